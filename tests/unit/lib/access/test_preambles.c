/* Which preambles are answered, when, and how if they meet or find nothing free (6.1, 6.1A). */
#include "tests/unit/lib/access/access_cell.h"

FIXTURE(NULL, tear_down)

#define TIMING_1 P "aich.transmission_timing=1"

static const struct nb_preamble in_10 = {.channel_id = 3, .access_slot = 10, .signature = 1};

static void expect_counts(uint64_t acknowledged, uint64_t refused, uint64_t unanswered)
{
    ck_assert_uint_eq(COUNTS.acknowledged_preambles, acknowledged);
    ck_assert_uint_eq(COUNTS.refused_preambles, refused);
    ck_assert_uint_eq(COUNTS.unanswered_preambles, unanswered);
}

/* Access slot 10's indicator takes slots 20 and 21, and its preamble starts in slot 17 or 15. */
TEST_EACH(a_preamble_counts_from_its_start_until_its_indicator, 2)
{
    for (uint64_t slot = 14; slot <= 22; slot++) {
        const bool in_time = slot >= (_i ? 16 : 18) && slot <= 20;

        start(_i ? TIMING_1 : "");
        preamble_in(slot, in_10);
        if (in_time) {
            const struct nb_downlink_slot *downlink = run_to(21);

            ck_assert(strcmp(indicators(downlink), "1+") == 0 &&
                      downlink->access.indicators->slot == 1);
            ck_assert_double_eq_tol(downlink->cells[0].power_mw, 110 + 25.119, 0.001);
        }
        ck_assert(!run_to(60)->has_access);
        ck_assert(COUNTS.acknowledged_preambles == in_time && COUNTS.ignored_records == !in_time);
    }
}

/* That preamble ends in slot 18 or 16, which allows a delay of 2 or 4. */
TEST_EACH(an_indicator_is_in_its_own_slots_or_is_counted, 2)
{
    const uint32_t largest = _i ? 4 : 2;

    /* Access slot numbers repeat after 30 slots, which makes 31 to 34 the delays to fear. */
    for (uint32_t delay = 1; delay <= NB_MAX_UPLINK_DELAY_SLOTS; delay += delay < 36 ? 1 : 29) {
        const uint64_t arrival = 20 - largest + delay;

        start(_i ? TIMING_1 : "");
        set_delay(delay);
        for (uint64_t slot = arrival; slot < arrival + 40; slot++)
            ck_assert_int_eq(
                (slot == arrival ? preamble_in(slot, in_10) : run_to(slot))->has_access,
                delay <= largest && slot / 2 == 10);
        ck_assert(status()->n_too_late == (delay > largest) && COUNTS.ignored_records == 0);
        ck_assert(delay <= largest || status()->too_late[0].largest_delay_slots == largest);
    }
}

TEST(a_preamble_for_what_the_cell_lacks_is_ignored)
{
    static const struct nb_preamble records[] = {
        {1, 3, NB_PREAMBLE_PRACH, 0, 1, 0},       {0, 9, NB_PREAMBLE_PRACH, 0, 1, 0},
        {0, 3, NB_PREAMBLE_CPCH_ACCESS, 0, 1, 0}, {0, 9, 3, 0, 1, 0},
        {0, 3, NB_PREAMBLE_PRACH, 15, 1, 0},      {0, 3, NB_PREAMBLE_PRACH, 0, 2, 0},
        {0, 3, NB_PREAMBLE_PRACH, 0, 33, 0},      {0, 9, NB_PREAMBLE_CPCH_ACCESS, 0, 4, 0},
    };

    start("");
    receive_in(30, (struct nb_uplink_slot){
                       .has_access = true,
                       .access = {.preambles = records, .n_preambles = COUNT(records)}});
    node_ask(node, "common_channel_deletion cell=1 id=9");
    EXPECT_ANSWER(16, CPCH_ACCESS, "0", "");
    ck_assert_uint_eq(COUNTS.ignored_records, COUNT(records) + 1);
    expect_counts(0, 0, 0);
}

/* The cell is set up before slot 18 or 19, and slot 19 brings uplink slot 17. */
TEST_EACH(a_preamble_from_before_its_cell_is_ignored, 2)
{
    start("");

    struct nb_request again = {.kind = NB_REQUEST_CELL_SETUP, .cell_setup = cell_state(1)->config};
    set_delay(2);
    run_to(17U + (uint32_t)_i);
    node_ask(node, "cell_deletion cell=1");
    node_request(node, &again);
    preamble_in(19, in_10);
    ck_assert_str_eq(indicators(run_to(20)), _i ? "" : "1+");
}

TEST(a_preamble_must_exceed_the_threshold)
{
    start(P "preamble_threshold_db=0");
    EXPECT_ANSWER(10, PRACH, "01", "1+");
    ck_assert(COUNTS.weak_preambles == 1 && COUNTS.ignored_records == 0);
}

TEST(preambles_are_refused_above_the_greatest_rtwp)
{
    struct nb_cell_uplink record = {-9000, NB_CELL_UPLINK_RTWP};
    const struct nb_uplink_slot uplink = {.has_measurement = true,
                                          .measurement = {.cells = &record, .n_cells = 1}};

    start(P "max_rtwp_dbm=-90");
    EXPECT_ANSWER(10, PRACH, "0", "0+");
    receive_in(21, uplink);
    EXPECT_ANSWER(11, PRACH, "0", "0+");
    record.rtwp_cdbm++;
    receive_in(23, uplink);
    EXPECT_ANSWER(12, PRACH, "08", "8- 0-");
    node_request(node, cell_change(1, P "max_rtwp_dbm!"));
    EXPECT_ANSWER(13, PRACH, "0", "0+");
}

/* Layer 1 misses the indicator's first slot, 50, or both. */
TEST_EACH(no_preamble_is_answered_late_or_without_has_access, 2)
{
    start("");
    receive_in(18, (struct nb_uplink_slot){.has_access = false,
                                           .access = {.preambles = &in_10, .n_preambles = 1}});
    ck_assert(!run_to(20)->has_access);
    preamble_in(48, in_10);
    for (uint64_t slot = _i ? 51 : 52; slot < 80; slot++)
        ck_assert(!nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot})->has_access);
}

/* 21 dBm leave 15.9 mW: enough for an indicator at -8 dB, but not at -7. */
TEST_EACH(an_indicator_needs_power, 2)
{
    start(_i ? "max_tx_power_dbm=21 " P "aich.power_db=-8 " CPCH "ap_aich_power_db=-8"
             : "max_tx_power_dbm=21 " P "aich.power_db=-7 " CPCH "ap_aich_power_db=-7");
    EXPECT_ANSWER(10, PRACH, "0", _i ? "0+" : "");
    EXPECT_ANSWER(11, CPCH_ACCESS, "0", _i ? "0+0" : "");
    expect_counts(_i ? 2 : 0, 0, _i ? 0 : 2);
    node_request(node, cell_change(1, "max_tx_power_dbm=46"));
    EXPECT_ANSWER(12, CPCH_ACCESS, "0", _i ? "0-" : "0+0");
}

TEST_EACH(a_message_holds_its_receiver_for_its_length, 2)
{
    const uint64_t access_slots = _i ? 15 : 8;

    start(_i ? P "max_messages=1" : P "max_messages=1 " P "message_length_ms=10");
    EXPECT_ANSWER(10, PRACH, "01", "1+ 0-");
    EXPECT_ANSWER(10 + access_slots - 1, PRACH, "0", "0-");
    EXPECT_ANSWER(10 + access_slots, PRACH, "10", "0+ 1-");
    expect_counts(2, 3, 0);
}

/* PRACH 4 comes after PRACH 3 in the list, until that one goes. */
TEST(a_prach_keeps_its_receivers_while_others_come_and_go)
{
    const struct nb_preamble first = {.channel_id = 4, .access_slot = 10, .signature = 2};
    const struct nb_preamble second = {.channel_id = 4, .access_slot = 11, .signature = 2};

    start("common_e_dch!");
    node_ask(node,
             "common_channel_setup cell=1 prach.id=4 prach.signatures[0]=2 prach.max_messages=1 "
             "prach.sub_channels[0]=10 prach.sub_channels[1]=11");
    ck_assert_str_eq(indicators(preamble_in(20, first)), "2+");
    node_ask(node, "common_channel_deletion cell=1 id=3");
    ck_assert_str_eq(indicators(preamble_in(22, second)), "2-");
    /* A cell that is left without any has no second half of an indicator to send later. */
    node_ask(node, "common_channel_deletion cell=1 id=4");
    node_ask(node, "common_channel_deletion cell=1 id=9");
    run_to(30);
    node_ask(node, "common_channel_setup cell=1 cpch.id=9");
    ck_assert(!run_to(31)->has_access);
}

TEST(a_preamble_meets_the_cell_as_it_is_at_its_indicator)
{
    const struct nb_preamble records[] = {in_10, {0, 9, NB_PREAMBLE_CPCH_ACCESS, 10, 3, 0}};

    start("");
    receive_in(19, (struct nb_uplink_slot){.has_access = true,
                                           .access = {.preambles = records, .n_preambles = 2}});
    node_ask(
        node,
        "common_channel_setup cell=1 replace=1 cpch.id=9 cpch.pcpchs=3 changes[0].channel=prach "
        "changes[0].id=3 changes[0].signatures[0]=0");
    ck_assert_str_eq(indicators(run_to(20)), "3-");
    ck_assert_uint_eq(COUNTS.ignored_records, 1);
}

/* TS 25.211 5.3.3.7: signature 0 gives NACK with +1 and X + 1 with -1; signature 1, X + 2 with +1.
 */
TEST_EACH(an_e_ai_serves_one_ue_or_refuses_all, 2)
{
    start(POOL "e_ai=1");
    EXPECT_ANSWER(10, PRACH, "89", "9+1 8+0");
    EXPECT_ANSWER(11, PRACH, _i ? "98" : "89", _i ? "e1+2 8-2" : "e0-2 9-2");
    expect_counts(3, 0, 1);
    EXPECT_ANSWER(12, PRACH, "8a", "e0+ a- 8-");
    expect_counts(3, 2, 1);
}

/* Of 15.9 mW the AI takes 10 and the resource 1. That leaves an E-AI -14 dB, but not -12. */
TEST(a_busy_resource_is_refused_and_an_e_ai_needs_power_beside_its_ai)
{
    start("max_tx_power_dbm=21 " P "aich.power_db=-10");
    EXPECT_ANSWER(10, PRACH, "9", "9+1");
    EXPECT_ANSWER(11, PRACH, "9", "9-");
    node_request(node, cell_change(1, POOL "e_ai=1 " POOL "e_ai_power_db=-12"));
    EXPECT_ANSWER(12, PRACH, "9", "");
    expect_counts(1, 1, 1);
    node_request(node, cell_change(1, POOL "e_ai_power_db=-14"));
    EXPECT_ANSWER(13, PRACH, "9", "e0-2 9-2");
}

TEST(one_pcpch_is_offered_at_a_time_and_one_ue_wins_it)
{
    start("");
    EXPECT_ANSWER(10, CPCH_ACCESS, "134", "3+3");
    expect_counts(1, 0, 1);
    EXPECT_ANSWER(11, CPCH_ACCESS, "3", "3-");
    EXPECT_ANSWER(12, CPCH_COLLISION, "7", "");
    expect_counts(1, 1, 2);
    EXPECT_ANSWER(13, CPCH_COLLISION, "f7", "7+3");
    EXPECT_ANSWER(14, CPCH_ACCESS, "03", "3- 0+0");
    expect_counts(3, 2, 3);
    /* A PCPCH that nobody claims is free again. */
    EXPECT_ANSWER(16, CPCH_ACCESS, "0", "0-");
    EXPECT_ANSWER(17, CPCH_ACCESS, "0", "0+0");
    EXPECT_ANSWER(20, CPCH_COLLISION, "0", "0+0");
}

/* The first slot after the restart is 20, so channels are granted again from slot 980. */
TEST_EACH(a_restart_holds_the_channels_back, 2)
{
    start("");
    run_to(19);
    node = node_restart(node);
    EXPECT_ANSWER(10, PRACH, "0", "0+");
    if (_i) {
        EXPECT_ANSWER(489, PRACH, "8", "8-");
        EXPECT_ANSWER(490, PRACH, "8", "8+0");
    } else {
        EXPECT_ANSWER(489, CPCH_ACCESS, "0", "0-");
        EXPECT_ANSWER(490, CPCH_ACCESS, "0", "0+0");
    }
}
