/* Which of layer 1's blocks count, and which get their E-HICH in time (6B.1, 6B.3, 6B.4.1). */
#include "tests/unit/lib/edch/watcher.h"

FIXTURE(NULL, tear_down)

#define COUNTS (status()->counters.e_dch)

/* TTI 5's E-HICH starts in slot 29, and is planned in 27. The second report is a repeat. */
TEST_EACH(a_block_must_come_before_its_e_hich_is_planned, 2)
{
    const struct nb_edch_block twice[] = {{.cfn = 1, .flags = NB_EDCH_GOOD}, {.cfn = 1}};
    const bool late = _i;

    start("", "");
    receive_in(27U + late, (struct nb_uplink_slot){.has_e_dch = true, .e_dch = {twice, 2}});
    ck_assert_str_eq(signals_in(29), late ? "" : "H1");
    ck_assert_uint_eq(COUNTS.ignored_blocks, 1 + late);
    ck_assert_uint_eq(COUNTS.good_bits, late ? 0 : 18);
}

/*
 * That TTI's last slot is 17, so its E-HICH allows a delay of 10. CFN 1 of a 10 ms TTI ends with
 * slot 29, and its E-HICH is planned in 51: 22.
 */
TEST_EACH(an_e_hich_is_in_its_own_slots_or_is_counted, 2)
{
    const uint32_t last_slot = _i ? 29 : 17;
    const uint32_t e_hich_slot = _i ? 53 : 29;
    const uint32_t largest = _i ? 22 : 10;

    for (uint32_t delay = 1; delay <= NB_MAX_UPLINK_DELAY_SLOTS; delay += delay < 24 ? 1 : 24) {
        uint32_t sent = 0;

        start("", _i ? "e_dch.tti_ms=10" : "");
        set_delay(delay);
        block_in(last_slot + delay, (struct nb_edch_block){.cfn = 1, .flags = NB_EDCH_GOOD});
        for (uint32_t slot = last_slot + delay + 1; slot < delay + 90; slot++) {
            const struct nb_downlink_slot *downlink = run_to(slot);

            sent += downlink->has_e_dch;
            ck_assert(!downlink->has_e_dch || slot == e_hich_slot + downlink->e_dch.signals->slot);
        }
        ck_assert_uint_eq(sent, delay > largest ? 0 : _i ? 12 : 3);
        ck_assert_uint_eq(COUNTS.good_blocks, 1);
        ck_assert_uint_eq(status()->n_too_late, delay > largest);
        ck_assert(delay <= largest || status()->too_late[0].largest_delay_slots == largest);
    }
}

/* T is 9 in cell 1 and 10 in cell 2, so their E-HICHs for TTI 5 start in slots 29 and 32. */
TEST_EACH(a_sets_first_e_hich_sets_the_deadline, 2)
{
    const struct nb_edch_block block = {.cfn = 1, .flags = NB_EDCH_GOOD};
    const char *links =
        _i ? "links[0].chip_offset=2304 links[1].cell=2 links[1].e_dch"
           : "links[0].chip_offset=2560 links[0].cell=2 links[1].cell=1 links[1].e_dch";

    start("t_cell_chips=256", links);
    block_in(28, block);
    ck_assert_uint_eq(COUNTS.ignored_blocks, 1);
    node_ask(node, "radio_link_deletion link_ids[0]=%d", !_i);
    block_in(30, block);
    ck_assert_str_eq(signals_in(32), "H1");
}

TEST(a_block_counts_if_the_ue_can_have_sent_it)
{
    static const struct {
        const char *ue;
        uint64_t slot;
        struct nb_edch_block block;
        bool counts;
    } rows[] = {
        {"", 18, {.cfn = 1, .e_tfci = 108}, true},
        {"", 18, {.cfn = 1, .e_tfci = 109}, false}, /* 5985 bits do not fit on two codes */
        {"", 18, {.cfn = 1, .e_tfci = 128}, false},
        {"", 18, {.subframe = 5}, false},
        {"", 18, {.cfn = 1, .set_index = 1}, false},
        {"", 18, {.cfn = 1, .set_index = 64}, false},
        {"e_dch! links[0].e_dch!", 18, {.cfn = 1}, false},
        {"links[0].delayed_activation", 18, {.cfn = 1}, true}, /* its set receives already */
        /* The TTI must have begun in the uplink slot at hand. */
        {"", 15, {.cfn = 1}, false},
        {"", 16, {.cfn = 1}, true},
        {"links[0].chip_offset=7680", 18, {.cfn = 1}, false},
        {"links[0].chip_offset=7680", 19, {.cfn = 1}, true},
        /* 6B.4.1 stops only a 2 ms TTI. */
        {GAP, 45, {.cfn = 2, .subframe = 4}, true},
        {GAP, 45, {.cfn = 2, .subframe = 3}, false},
        {GAP "gap_patterns[0].tgsn=0 e_dch.tti_ms=10", 45, {.cfn = 2}, true},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        start("", rows[i].ue);
        block_in(rows[i].slot, rows[i].block);
        ck_assert_msg(COUNTS.bad_blocks == rows[i].counts &&
                          COUNTS.ignored_blocks == !rows[i].counts,
                      "row %d", i);
    }
    tear_down();
    node = node_new();
    block_in(0, GOOD);
    ck_assert_uint_eq(COUNTS.ignored_blocks, 1);
}

#define LONG "e_dch.tti_ms=10"
#define NEW_TABLE "e_dch.e_tfci_table=1"

/* With a 10 ms TTI, CFN 3 takes slots 45 to 59. The uplink is 20 slots old. */
TEST(a_block_from_before_a_change_counts_for_nothing)
{
    static const struct {
        const char *ue;
        const char *change; /* NULL: another UE takes the set's index */
        uint64_t change_slot, uplink_slot;
        uint8_t cfn;
        bool counts;
    } rows[] = {
        {"", NULL, 60, 59, 3, false},
        {"", NULL, 60, 74, 4, true},
        {"", LONG, 55, 47, 3, false},
        {"", LONG, 55, 74, 4, true},
        {LONG, NEW_TABLE, 60, 61, 3, false},
        {LONG, NEW_TABLE, 59, 59, 3, true},
        {LONG " links[0].chip_offset=7680", NEW_TABLE, 62, 62, 3, true},
        {LONG, "e_dch.harq_offset_db=1", 60, 59, 3, true},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        start("", rows[i].ue);
        set_delay(20);
        run_to(rows[i].change_slot - 1);
        if (rows[i].change) {
            node_ask(node, "reconfiguration %s", rows[i].change);
        } else {
            node_ask(node, "radio_link_deletion");
            add_ue(8, LONG);
        }
        block_in(rows[i].uplink_slot + 20, (struct nb_edch_block){.cfn = rows[i].cfn});
        ck_assert_msg(COUNTS.bad_blocks == rows[i].counts, "row %d", i);
    }
}

TEST(a_set_whose_last_link_leaves_the_e_dch_takes_no_more)
{
    start("", "");
    report(5, GOOD);
    node_ask(node, "reconfiguration links[0].e_dch.enabled=0");
    report(6, GOOD);
    ck_assert(COUNTS.good_blocks == 1 && COUNTS.good_bits == 120 && COUNTS.ignored_blocks == 1);
}

/* Whatever layer 1 reports, the cell keeps its maximum, and is not stopped. */
TEST(random_reports_keep_the_limits)
{
    uint64_t seed = 7;

    start("max_tx_power_dbm=21 e_dch.scheduler=noise_rise", "");
    for (uint32_t id = 8; id < 27; id++)
        add_ue(id, "");
    for (uint32_t slot = 0; slot < 3000; slot++) {
        struct nb_edch_block blocks[8];
        const struct nb_uplink_slot uplink = {.has_e_dch = true, .e_dch = {blocks, COUNT(blocks)}};

        for (int i = 0; i < COUNT(blocks); i++)
            blocks[i] = (struct nb_edch_block){
                .set_index = (uint16_t)random_below(&seed, i == 0 ? 65536 : 22),
                .cfn = (uint8_t)(slot / 15 + 1 - random_below(&seed, 3)),
                .subframe = (uint8_t)random_below(&seed, 6),
                .e_tfci = (uint8_t)random_below(&seed, 140),
                .flags = (uint8_t)random_below(&seed, 256),
                .buffer_bytes = random_below(&seed, UINT32_MAX),
            };
        ck_assert(receive_in(slot, uplink)->cells[0].power_mw <= 125.893);
    }
    ck_assert(COUNTS.good_blocks > 1000 && COUNTS.ignored_blocks > 1000);
    ck_assert_uint_eq(COUNTS.rejected_grants, 0);
}
