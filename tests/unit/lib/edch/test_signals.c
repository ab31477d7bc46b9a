/* The E-HICH, E-RGCH and E-AGCH on the air: their records and their power (5.2.11 to 5.2.14). */
#include "tests/unit/lib/edch/watcher.h"

FIXTURE(NULL, tear_down)

/* UE 8 has the second place. Its link is at -10 dB, and its pilot bits 2 dB higher. */
TEST(each_signal_has_its_code_signature_and_offset)
{
    static const struct nb_edch_signal expected[] = {
        {0, 1, NB_E_HICH, -1, -900, 125, 2, 2, 1, 0, 1, 0},
        {0, 1, NB_E_RGCH, 1, -1300, 125, 3, 2, 1, 0, 2, 3},
        {0, 1, NB_E_AGCH, 31, -400, 241, 0, 2, 1, 0, 2, 4},
    };

    start("e_dch.e_agch_codes[0]=240 e_dch.e_agch_codes[1]=241", "links[0].e_dch.serving=0");
    add_ue(8, "po3_db=2 links[0].e_dch.e_hich_power_offset_db=-1 "
              "links[0].e_dch.e_rgch_power_offset_db=-5 links[0].e_dch.e_agch_power_offset_db=4");
    report(5, (struct nb_edch_block){.set_index = 1, .e_tfci = 1});
    order_in(27, 1, NB_GRANT_UP, 0);
    order_in(30, 1, NB_GRANT_ABSOLUTE, 31);

    const struct nb_e_dch_downlink *sent = &run_to(30)->e_dch;
    ck_assert_uint_eq(sent->n_signals, 2);
    ck_assert_mem_eq(sent->signals, expected, 2 * sizeof *expected);
    ck_assert_mem_eq(run_to(33)->e_dch.signals, &expected[2], sizeof *expected);
}

/* Four E-HICHs at -13 dB from 100 mW want 20.05 mW. A cut may go 0.015 dB too far. */
TEST_EACH(signals_give_way_alike_to_the_cells_limits, 4)
{
    static const struct {
        const char *cell;
        double most_cdb;
    } rows[] = {
        {"max_shared_power_dbm=13.1", -1300},
        {"max_shared_power_dbm=10", -1602.1}, /* 10 mW / 4 */
        {"max_tx_power_dbm=21.6", -1944.6},   /* 144.544 mW, less the P-CPICH and the links */
        {"max_shared_power_dbm=0 cpich_power_dbm=40", -4602.1},
    };
    const struct nb_edch_block blocks[] = {
        {.set_index = 0}, {.set_index = 1}, {.set_index = 2}, {.set_index = 3}};

    start(rows[_i].cell, "links[0].min_dl_power_db=-10");
    for (uint32_t id = 8; id <= 10; id++)
        add_ue(id, "links[0].min_dl_power_db=-10");
    receive_in(3, (struct nb_uplink_slot){.has_e_dch = true, .e_dch = {blocks, 4}});

    const struct nb_downlink_slot *downlink = run_to(14);
    ck_assert_uint_eq(downlink->e_dch.n_signals, 4);
    for (int i = 0; i < 4; i++)
        ck_assert_double_eq_tol(downlink->e_dch.signals[i].power_cdb,
                                rows[_i].most_cdb - 0.75 * (_i > 0), 0.75);
    if (_i < 2)
        ck_assert_double_eq_tol(downlink->cells[0].power_mw, _i ? 149.98 : 160.05, 0.01);
    ck_assert_uint_eq(status()->counters.e_dch.limited_subframes, _i > 0);
}

#define FAINT                                                                                      \
    "links[0].min_dl_power_db=-35 links[0].initial_dl_power_db=-35 "                               \
    "links[0].e_dch.e_hich_power_offset_db=-32"

/* No signal goes below -64 dB. Under a P-CPICH of 49 dBm, 30 of them make 0.95 mW and 32 make 1.01.
 */
TEST_EACH(none_is_sent_if_their_least_power_is_too_much, 2)
{
    struct nb_edch_block blocks[32] = {0};

    start("cpich_power_dbm=49 max_tx_power_dbm=50 max_shared_power_dbm=0 "
          "e_dch.e_rgch_e_hich_codes[0]=125 e_dch.e_rgch_e_hich_codes[1]=124",
          FAINT);
    for (uint16_t i = 1; i < 32; i++) {
        blocks[i].set_index = i;
        add_ue(i, FAINT);
    }
    receive_in(3, (struct nb_uplink_slot){.has_e_dch = true, .e_dch = {blocks, _i ? 32 : 30}});

    const struct nb_e_dch_downlink *sent = &run_to(14)->e_dch;
    ck_assert(_i ? sent->n_signals == 0
                 : sent->n_signals == 30 && sent->signals->power_cdb == -6400);
}

/* The gap is slots 34 to 40 of the link, which 1.5 slots later overlap 35 to 42 of the cell. */
TEST_EACH(a_slot_that_overlaps_a_gap_is_flagged, 2)
{
    start("", _i ? GAP "e_dch.tti_ms=10 links[0].chip_offset=3840" : GAP "e_dch.tti_ms=10");
    order_in(30, 1, NB_GRANT_ABSOLUTE, 9);
    for (int slot = 32; slot <= 46; slot++)
        ck_assert_int_eq(run_to((uint64_t)slot)->e_dch.signals->flags,
                         slot >= 34 + _i && slot <= 40 + 2 * _i ? NB_EDCH_DL_GAP : 0);
}

/* Slot 74 is the first of TTI 20's E-HICH, and TTI 21's is planned in 75. */
TEST(a_deleted_link_falls_silent_at_once_and_alone)
{
    start("", "");
    add_ue(8, "");
    for (uint8_t tti = 0; tti < 2; tti++) {
        block_in(66 + 2U * tti, (struct nb_edch_block){.cfn = 4, .subframe = tti});
        block_in(67 + 2U * tti, (struct nb_edch_block){1, 4, tti, .flags = NB_EDCH_GOOD});
    }
    ck_assert_str_eq(signals_in(75), "H-1 H1");
    node_ask(node, "radio_link_deletion");
    ck_assert_double_eq_tol(run_to(76)->cells[0].power_mw, 100 + 10 + 5.012, 0.002);
    ck_assert_str_eq(signals_in(77), "H1");
}

/* The E-AGCH frame takes slots 2 to 16. The subframe that starts in slot 8 is planned in 6. */
TEST(a_link_that_stops_serving_gives_up_its_grant)
{
    start("", "e_dch.tti_ms=10");
    order_in(0, 1, NB_GRANT_ABSOLUTE, 9);
    run_to(5);
    node_ask(node, "reconfiguration links[0].e_dch.serving=1");
    ck_assert_uint_eq(node_context(node, 0)->e_dch.links[0].serving_grant, 15);
    node_ask(node, "reconfiguration links[0].e_dch.serving=0");
    ck_assert_str_eq(signals_in(7), "A9");
    ck_assert_str_eq(signals_in(8), "");
    node_ask(node, "reconfiguration links[0].e_dch.serving=1");
    ck_assert_uint_eq(node_context(node, 0)->e_dch.links[0].serving_grant, 38);
}

static void skip_to(uint64_t slot)
{
    ck_assert(!nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot})->has_e_dch);
}

TEST(missed_slots_take_their_signals_with_them)
{
    start("", "");
    report(0, GOOD);
    ck_assert_str_eq(signals_in(14), "H1");
    skip_to(19);
}

/*
 * The Node B's count starts at frame 4096, so 2 ms TTI t has the number of 10 ms TTI 16384 + t.
 * Commands for TTIs 5 to 21 must not come again in those frames.
 */
TEST(no_command_outlasts_a_change_of_tti)
{
    start("", "links[1].cell=2 links[1].combining=must_not links[1].e_dch");
    report(5, GOOD);
    report(6, (struct nb_edch_block){.set_index = 1, .e_tfci = 1});
    order_in(24, 1, NB_GRANT_UP, 0);
    order_in(27, 1, NB_GRANT_ABSOLUTE, 9);
    order_in(30, 2, NB_GRANT_DOWN, 0);
    ck_assert_str_eq(signals_in(32), "R-1");
    node_ask(node, "reconfiguration e_dch.tti_ms=10");
    skip_to(UINT64_C(15) * 16384);
    for (uint64_t slot = 2; slot < 360; slot += 3)
        ck_assert_str_eq(signals_in(UINT64_C(15) * 16384 + slot), "");
}
