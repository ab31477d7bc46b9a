/* What a grant scheduler is told, and which of its grants are sent (6B.2, 6B.4.2 and 6C.3). */
#include "tests/unit/lib/edch/watcher.h"

FIXTURE(NULL, tear_down)

#define UE (seen[1].ue)
#define FOUR_CODES "e_dch.max_e_dpdchs=two_sf2_two_sf4"
#define WITH_BUFFER(bytes) .flags = NB_EDCH_GOOD | NB_EDCH_BUFFER, .buffer_bytes = (bytes)

enum {
    HOLD = 1 << NB_GRANT_HOLD,
    UP = 1 << NB_GRANT_UP,
    DOWN = 1 << NB_GRANT_DOWN,
    ABSOLUTE = 1 << NB_GRANT_ABSOLUTE,
    ALL = HOLD | UP | DOWN | ABSOLUTE
};

static bool add_scheduler(const struct nb_grant_scheduler *scheduler)
{
    return nb_node_add_grant_scheduler(node, scheduler, &(struct nb_refusal){0});
}

TEST(a_node_takes_16_whole_schedulers_with_names_of_their_own)
{
    static const char names[] = "abcdefghijklmno";
    static struct nb_grant_scheduler list[15];

    start("", "");
    node_refused(node, cell_change(1, "e_dch.scheduler=no"), UNSUPPORTED, "e_dch.scheduler");
    ck_assert(!add_scheduler(&(struct nb_grant_scheduler){2, "new", 0, watch}));
    ck_assert(!add_scheduler(&(struct nb_grant_scheduler){1, NULL, 0, watch}));
    ck_assert(!add_scheduler(&(struct nb_grant_scheduler){1, "new", 0, NULL}));
    ck_assert(!add_scheduler(&(struct nb_grant_scheduler){1, "watcher", 0, watch}));
    for (int i = 0; i < COUNT(list); i++) {
        list[i] = (struct nb_grant_scheduler){1, names + i, 4096, watch};
        ck_assert_int_eq(add_scheduler(&list[i]), i < 14);
    }

    /* A scheduler's state starts as zero, and lasts through the cell's other changes. */
    run_to(5);
    node_request(node, cell_change(1, "e_dch.target_noise_rise_db=3"));
    run_to(6);
    ck_assert_uint_eq(seen[1].calls, 3);
    node_request(node, cell_change(1, "e_dch.scheduler=no"));
    run_to(9);
    ck_assert_uint_eq(seen[1].calls, 1);
}

/* E-TFCI 1 has 15 bytes, at an amplitude of 21 / 15. */
TEST_EACH(blocks_give_the_load_and_drain_the_buffer, 2)
{
    const struct nb_grant_cell *cell = &seen[1].cell;

    start("", "ul_sir_target_db=10");
    report(20, (struct nb_edch_block){.e_tfci = 1, WITH_BUFFER(29)});
    ck_assert(UE.place == 0 && UE.buffer_bytes == 29 && !UE.happy && UE.granted_ratio == 0);
    ck_assert_double_eq_tol(UE.used_ratio, 1.96, 1e-9);
    ck_assert_double_eq_tol(UE.dpcch_load, 10 / 256.0, 1e-4);
    ck_assert_double_eq_tol(cell->reference_rtwp_mw / cell->rtwp_mw, 1 - 2.96 * 10 / 256, 1e-3);
    report(21, (struct nb_edch_block){.e_tfci = 1, .flags = NB_EDCH_HAPPY});
    ck_assert(UE.buffer_bytes == 29 && UE.happy);
    report(22, GOOD);
    ck_assert_uint_eq(UE.buffer_bytes, 14);
    /* The subframe that starts in slot 134 is within 60 slots of slot 74, but not of 73. */
    block_in(73U + (uint32_t)_i,
             (struct nb_edch_block){.cfn = 4, .subframe = 3, .e_tfci = 1, .flags = NB_EDCH_GOOD});
    run_to(132);
    ck_assert(UE.buffer_bytes == 0 && (UE.used_ratio > 0) == _i);
    ck_assert_uint_eq(UE.allowed, _i ? ALL : HOLD | ABSOLUTE);
    /* No load is taken for more than 0.99. */
    report(45, (struct nb_edch_block){.e_tfci = 108});
    ck_assert_double_eq_tol(cell->rtwp_mw / cell->reference_rtwp_mw, 100, 1e-6);
}

/* -103 dBm is the reference, and 6 dB the target. A subframe's measurements are averaged in mW. */
TEST(the_rtwp_is_the_mean_of_what_was_measured)
{
    const struct nb_grant_cell *cell = &seen[1].cell;
    struct nb_cell_uplink record = {-9300, NB_CELL_UPLINK_RTWP};
    struct nb_uplink_slot uplink = {.has_measurement = true,
                                    .measurement = {.cells = &record, .n_cells = 1}};

    start("", "links[1].cell=2 links[1].e_dch");
    receive_in(3, uplink);
    ck_assert_double_eq_tol(cell->rtwp_mw / cell->reference_rtwp_mw, 10, 1e-6);
    ck_assert_double_eq_tol(cell->target_rtwp_mw / cell->reference_rtwp_mw, 3.981, 1e-3);
    receive_in(4, uplink);
    record.rtwp_cdbm = -10300;
    receive_in(5, uplink);
    uplink.has_measurement = false;
    receive_in(6, uplink);
    ck_assert_double_eq_tol(cell->rtwp_mw / cell->reference_rtwp_mw, 5.5, 1e-6);
}

/* Amplitudes are in fifteenths. The least is that of an absolute grant. */
TEST_EACH(a_ues_least_and_greatest_ratios_follow_its_e_tfcs, 4)
{
    static const struct {
        const char *ue;
        double least, greatest;
    } rows[] = {
        /* Two codes hold 5772 bits: 21 * sqrt(5772 / 120 / 2) = 103. */
        {"", 24 * 24, 2 * 95 * 95},
        /* E-TFCI 1 is at 19 / 15, and E-TFCI 2 at 38 / 15: 38 * sqrt(5772 / 124 / 2) = 183. */
        {"e_dch.reference_e_tfcis[0].e_tfci=1 e_dch.reference_e_tfcis[0].power_offset=10 "
         "e_dch.reference_e_tfcis[1].e_tfci=2 e_dch.reference_e_tfcis[1].power_offset=16",
         19 * 19, 2 * 168 * 168},
        /* 2 dB make 26.4 of 21, and 21 * sqrt(11484 / 120 / 6) becomes 105.6, or 149.3 on SF 2. */
        {"e_dch.harq_offset_db=2 " FOUR_CODES, 24 * 24, 2 * 134 * 134 + 2 * 95 * 95},
        /* SF 32 holds 240 bits, which is 0.44 of a block of 153: 5 * sqrt(149 / 120) = 5.6. */
        {"e_dch.max_e_dpdchs=sf32 e_dch.reference_e_tfcis[0].e_tfci=1", 7 * 7, 5 * 5},
    };

    start("", rows[_i].ue);
    run_to(0);
    ck_assert_double_eq_tol(225 * UE.min_ratio, rows[_i].least, 1e-6);
    ck_assert_double_eq_tol(225 * UE.max_ratio, rows[_i].greatest, 1e-6);
}

/* Both UEs ask for the one E-AGCH. Grants 0 and 32 do not exist, and UP needs data. */
TEST(a_scheduler_gets_only_what_is_allowed)
{
    static const struct nb_grant refused[] = {{NB_GRANT_ABSOLUTE, 0},
                                              {NB_GRANT_ABSOLUTE, 32},
                                              {NB_GRANT_UP, 0},
                                              {(enum nb_grant_command)32, 9}};

    start("", "");
    add_ue(8, "");
    order_in(0, 1, NB_GRANT_ABSOLUTE, 9);
    ck_assert_str_eq(signals_in(2), "A9");
    for (uint32_t i = 0; i < COUNT(refused); i++)
        order_in(3 + 3 * i, 1, refused[i].command, refused[i].absolute_grant);
    run_to(30);
    ck_assert_uint_eq(status()->counters.e_dch.rejected_grants, 1 + 2 * COUNT(refused));
    ck_assert_uint_eq(node_context(node, 0)->e_dch.links[0].serving_grant, 15);
}

/*
 * Cell 1 serves, cell 2 is in its set and cell 3 is not. The serving E-RGCH starts in slot 8 of a
 * frame, and the other two signals in slot 2.
 */
TEST(each_cell_may_give_its_own_commands_at_their_own_times)
{
    start("", "e_dch.tti_ms=10 e_dch.initial_serving_grant=8 links[1].cell=2 links[1].e_dch "
              "links[2].cell=3 links[2].combining=must_not links[2].e_dch");
    run_to(0);
    ck_assert(UE.allowed == (HOLD | ABSOLUTE) && seen[3].ue.allowed == HOLD);
    ck_assert(UE.role == NB_GRANT_SERVING && seen[2].ue.role == NB_GRANT_SERVING_SET &&
              seen[3].ue.role == NB_GRANT_NON_SERVING);
    ck_assert(seen[2].ue.granted_ratio == 1 && seen[3].ue.granted_ratio == 0);
    block_in(15, (struct nb_edch_block){.set_index = 0, .e_tfci = 1});
    block_in(16, (struct nb_edch_block){.set_index = 1, .e_tfci = 1});
    for (uint64_t slot = 18; slot <= 30; slot += 3) {
        run_to(slot);
        ck_assert_int_eq(UE.allowed, HOLD | (slot == 21 ? UP | DOWN : slot == 30 ? ABSOLUTE : 0));
        ck_assert_int_eq(seen[2].ue.allowed, HOLD);
        ck_assert_int_eq(seen[3].ue.allowed, HOLD | (slot == 30 ? DOWN : 0));
    }
    order_in(45, 3, NB_GRANT_DOWN, 0);
    ck_assert_str_eq(signals_in(61), "R-1");
}

/* A grant in slot 62 is for TTI 24, which starts in slot 72. It has shown 35 + L slots later. */
TEST_EACH(a_grant_moves_the_ratio_and_takes_time_to_show, 2)
{
    start("", "");
    set_delay(3U + (uint32_t)_i);
    order_in(60, 1, NB_GRANT_ABSOLUTE, 14);
    run_to(63);
    ck_assert(UE.granted_ratio == 16 && UE.allowed == (HOLD | ABSOLUTE));
    run_to(108);
    ck_assert_int_eq(UE.settled, !_i);
    /* Steps start from the 21 / 15 in use. */
    order_in(126, 1, _i ? NB_GRANT_UP : NB_GRANT_DOWN, 0);
    block_in(126, (struct nb_edch_block){.cfn = 8, .e_tfci = 1});
    ck_assert_str_eq(signals_in(129), _i ? "R1" : "R-1");
    ck_assert_double_eq_tol(225 * UE.granted_ratio, _i ? 24 * 24 : 19 * 19, 1e-6);
}

/* 6B.4.2. The subframes that start in slots 32, 35 and 38 touch the gap. */
TEST(no_short_grant_starts_in_a_gap)
{
    start("", GAP);
    for (uint64_t slot = 27; slot <= 42; slot += 3) {
        run_to(slot);
        ck_assert_int_eq(UE.allowed, slot < 30 || slot > 36 ? HOLD | ABSOLUTE : HOLD);
    }
}

#define DRX                                                                                        \
    "dl_channel=f_dpch dtx_drx.enabling_delay_frames=0 dtx_drx.drx.grant_monitoring=0 "            \
    "dtx_drx.drx.grant_inactivity_ttis=0 "

/*
 * The E-RGCH ends a whole TTI after the block. With two TTIs filled ahead and three retransmissions
 * 8 apart, that makes 27 TTIs, and 28 if a second cell may send it a subframe later.
 */
TEST_EACH(under_drx_a_ue_listens_while_its_buffer_cannot_have_run_out, 4)
{
    static const struct {
        const char *ue;
        uint64_t slot;
        uint32_t most_sent_bytes;
    } rows[] = {
        {DRX, 63, 519}, /* the largest block at E-TFCI 1's amplitude has 154 bits */
        {DRX "links[1].cell=2 links[1].e_dch", 63, 539},
        {DRX "e_dch.initial_serving_grant=37 " FOUR_CODES, 63, 38758}, /* 11484 bits */
        {DRX "e_dch.tti_ms=10", 81, 322}, /* 1 + 2 + 3 * 4 TTIs of 172 bits */
    };

    for (uint32_t more = 0; more < 2; more++) {
        start("", rows[_i].ue);
        block_in(rows[_i].slot,
                 (struct nb_edch_block){
                     .cfn = 4, .e_tfci = 1, WITH_BUFFER(rows[_i].most_sent_bytes + more)});
        ck_assert_uint_eq(UE.allowed & UP, more ? UP : 0);
    }
}

TEST(under_drx_a_ue_with_data_listens_while_it_sends_or_waits_for_a_grant)
{
    start("", DRX);
    report(20, (struct nb_edch_block){.e_tfci = 1, WITH_BUFFER(9999)});
    run_to(66);
    ck_assert_uint_eq(UE.allowed, ALL);
    run_to(69);
    ck_assert_uint_eq(UE.allowed, HOLD);
    order_in(78, 1, NB_GRANT_ABSOLUTE, 14);
    report(25, (struct nb_edch_block){WITH_BUFFER(1)});
    /* That grant is for TTI 30. Until then, a report without data shows nothing. */
    report(29, (struct nb_edch_block){WITH_BUFFER(1)});
    ck_assert_uint_eq(UE.allowed, HOLD);
    report(30, (struct nb_edch_block){WITH_BUFFER(1)});
    ck_assert_uint_eq(UE.allowed, ALL);
    report(31, (struct nb_edch_block){WITH_BUFFER(0)});
    ck_assert_uint_eq(UE.allowed, HOLD);
}

/* The E-AGCH takes slots 74 to 76. Four TTIs after TTI 20 end with 75 or 76, by the offset. */
TEST_EACH(under_drx_a_ue_listens_for_a_while_after_its_data, 2)
{
    start("", _i ? DRX "dtx_drx.drx.grant_inactivity_ttis=4 links[0].chip_offset=5120"
                 : DRX "dtx_drx.drx.grant_inactivity_ttis=4 links[0].chip_offset=2560");
    block_in(66, (struct nb_edch_block){.cfn = 4, .e_tfci = 1});
    run_to(72);
    ck_assert_uint_eq(UE.allowed, _i ? ALL : HOLD);
}

/* DRX begins with the third frame, in slot 30 or 31. An E-AGCH from slot 29 would reach into it. */
TEST_EACH(a_ue_without_data_is_scheduled_until_its_drx_begins, 2)
{
    start("", _i ? DRX "dtx_drx.enabling_delay_frames=2 links[0].chip_offset=2560"
                 : DRX "dtx_drx.enabling_delay_frames=2");
    run_to(60);
    ck_assert_uint_eq(seen[1].cell.slot % 61440, 26);
}
