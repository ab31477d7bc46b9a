/*
 * The loops, power and failure of a common E-DCH resource (4.3.2.3A, 4.3.3.2A) and of a PCPCH. A
 * resource that access slot 10 gives starts in slot 24.
 */
#include "tests/unit/lib/access/access_cell.h"

FIXTURE(NULL, tear_down)

static struct nb_access_channel_uplink from_resource_1(int sir_cdb, int8_t tpc)
{
    return (struct nb_access_channel_uplink){
        .number = 1, .sir_cdb = (int16_t)sir_cdb, .tpc = tpc, .flags = NB_ACCESS_RECEIVED};
}

TEST(a_resource_runs_both_loops)
{
    static const int16_t powers[] = {-1000, -900, -1100, -1300, -1400, -1400};
    const struct nb_access_channel_downlink *record;

    start(POOL "ul_sir_target_db=5 " POOL "initial_dl_power_db=-12 " POOL
               "min_dl_power_db=-14 " POOL "max_dl_power_db=-9 " POOL "tpc_dl_step_db=2");
    EXPECT_ANSWER(10, PRACH, "9", "9+1");
    ck_assert(!run_to(23)->has_access);
    /* Until the UE is heard, the commands alternate. */
    for (uint8_t slot = 0; slot < 4; slot++) {
        record = run_to(24U + slot)->access.channels;
        ck_assert(record->number == 1 && record->slot == slot && record->power_cdb == -1200);
        ck_assert_int_eq(record->flags, NB_DOWNLINK_TRANSMIT | (slot % 2 ? NB_DOWNLINK_TPC : 0));
    }
    for (int i = 0; i < COUNT(powers); i++) {
        record = uplink_in(28U + (uint32_t)i, from_resource_1(500 + i % 2, i < 2 ? 1 : -1))
                     ->access.channels;
        ck_assert_int_eq(record->power_cdb, powers[i]);
        ck_assert_int_eq(record->flags, NB_DOWNLINK_TRANSMIT | (i % 2 ? 0 : NB_DOWNLINK_TPC));
    }
}

/* Qin is -3 dB and Qout -6. Only frames below Qout in a row count towards the failure. */
TEST(each_frame_is_judged_by_its_mean_sir)
{
    static const struct {
        int sir_cdb;
        enum nb_sync_state state;
    } frames[] = {
        {-300, NB_SYNC_STATE_INITIAL},     {-601, NB_SYNC_STATE_INITIAL},
        {-299, NB_SYNC_STATE_IN_SYNC},     {-600, NB_SYNC_STATE_IN_SYNC},
        {-601, NB_SYNC_STATE_OUT_OF_SYNC}, {-300, NB_SYNC_STATE_OUT_OF_SYNC},
        {-601, NB_SYNC_STATE_OUT_OF_SYNC}, {-601, NB_SYNC_STATE_OUT_OF_SYNC},
    };
    enum nb_sync_state before = NB_SYNC_STATE_INITIAL;
    uint64_t slot = 25;

    start(POOL "max_bad_frames=3");
    EXPECT_ANSWER(10, PRACH, "9", "9+1");
    for (int i = 0; i < COUNT(frames); before = frames[i++].state) {
        for (int k = 0; k < 15; k++)
            ck_assert_int_eq(
                uplink_in(slot++, from_resource_1(frames[i].sir_cdb, 0))->access.channels->state,
                k < 14 ? before : frames[i].state);
    }
    ck_assert(run_to(slot + 13)->has_access && !run_to(slot + 14)->has_access);
    ck_assert(COUNTS.channels_failed == 1 && COUNTS.channels_released == 1);
}

/* At a delay of 2, slot 25 brings what the last UE sent in 23. Its last block is decoded later. */
TEST(a_resource_takes_nothing_from_before_its_start)
{
    start("");
    set_delay(2);
    EXPECT_ANSWER(10, PRACH, "9", "9+1");
    ck_assert_int_eq(uplink_in(25, from_resource_1(0, -1))->access.channels->power_cdb, -1000);
    /* An F-DPCH fills a tenth of the slot. */
    ck_assert_double_eq_tol(uplink_in(26, from_resource_1(0, -1))->cells[0].power_mw, 110.794,
                            0.001);
    uplink_in(
        27, (struct nb_access_channel_uplink){.number = 1, .flags = NAMED, .e_rnti = 5, .cfn = 0});
    ck_assert(!cell_state(1)->held_resources[0].has_e_rnti);
    uplink_in(28, (struct nb_access_channel_uplink){.number = 0});
    uplink_in(29, (struct nb_access_channel_uplink){.number = 32});
    uplink_in(30, (struct nb_access_channel_uplink){.number = 1, .kind = 2});
    uplink_in(31, from_resource_1(0, -1));
    ck_assert_uint_eq(COUNTS.ignored_records, 5);
}

/* 21 dBm leave 15.89 mW, which is an F-DPCH at 2.01 dB. */
TEST(a_resource_gets_only_the_power_that_is_left)
{
    start("max_tx_power_dbm=21 " P "aich.power_db=-22 " POOL "max_dl_power_db=5 " POOL
          "min_dl_power_db=1 " POOL "initial_dl_power_db=2.1");
    EXPECT_ANSWER(9, PRACH, "9", "9-");
    node_request(node, cell_change(1, POOL "initial_dl_power_db=1.5"));
    EXPECT_ANSWER(10, PRACH, "9", "9+1");
    EXPECT_ANSWER(12, PRACH, "8", "8-");
    ck_assert_int_eq(uplink_in(26, from_resource_1(0, 1))->access.channels->power_cdb, 200);
    /* 20.8 dBm leave 10.2 mW, and its minimum is 12.6. */
    node_request(node, cell_change(1, "max_tx_power_dbm=20.8"));

    const struct nb_downlink_slot *downlink = run_to(27);
    ck_assert(!(downlink->access.channels->flags & NB_DOWNLINK_TRANSMIT));
    ck_assert_double_eq_tol(downlink->cells[0].power_mw, 110, 0.001);
}

/* It starts three access slots after the second preamble, with 8 slots before its first frame. */
TEST_EACH(a_pcpch_follows_its_collision_preamble_until_it_is_ended, 4)
{
    static const uint64_t last_slots[] = {29 + 8 + 30 - 1, 39, 39, 39};
    struct nb_access_channel_uplink uplink = {.kind = NB_ACCESS_PCPCH, .number = 2};

    start(CPCH "po2_db=6 " CPCH "cd_ca_ich_power_db=-3 " CPCH "max_frames=2");
    EXPECT_ANSWER(10, CPCH_ACCESS, "2", "2+2");
    ck_assert_double_eq_tol(run_to(21)->cells[0].power_mw, 110 + 25.119, 0.001);
    EXPECT_ANSWER(13, CPCH_COLLISION, "f", "f+2");

    const struct nb_downlink_slot *downlink = run_to(27);
    ck_assert_int_eq(downlink->access.indicators->kind, NB_INDICATOR_CD_ICH);
    ck_assert_double_eq_tol(downlink->cells[0].power_mw, 110 + 50.119, 0.001);
    ck_assert_int_eq(run_to(29)->access.channels->slot, 7);
    ck_assert_double_eq_tol(downlink->cells[0].power_mw, 110 + 10 * (0.8 + 0.2 * 3.981), 0.001);
    ck_assert(run_to(last_slots[_i])->has_access);
    uplink.flags = _i == 1 ? NB_ACCESS_END : 0;
    if (_i == 2)
        node_ask(node, "access cell=1 release_pcpch=2");
    if (_i == 3)
        node_ask(node, "common_channel_setup cell=1 replace=1 cpch.id=9 cpch.pcpchs=2");
    ck_assert(!uplink_in(last_slots[_i] + 1, uplink)->has_access);
    ck_assert(COUNTS.channels_released == 1 && COUNTS.channels_failed == 0);
    ck_assert_uint_eq(COUNTS.ignored_records, _i > 1);
}

/* Whatever layer 1 reports, the cell keeps its maximum, and is not stopped. */
TEST_EACH(random_reports_keep_the_maximum, 2)
{
    uint64_t seed = 11;

    start(_i ? POOL "e_ai=1 " POOL "tti_ms=2 max_tx_power_dbm=24" : POOL "e_ai=1 " POOL "tti_ms=2");
    for (uint32_t slot = 1; slot < 6000; slot++) {
        struct nb_preamble preambles[16];
        struct nb_access_channel_uplink channels[8];
        const struct nb_uplink_slot uplink = {
            .has_access = true, .access = {preambles, COUNT(preambles), channels, COUNT(channels)}};

        if (slot == 3000)
            add_ue(1, "dl_inner_loop=1");
        for (int i = 0; i < COUNT(preambles); i++) {
            uint8_t draws[8];

            for (int k = 0; k < COUNT(draws); k++)
                draws[k] = (uint8_t)random_below(&seed, 256);
            preambles[i] = (struct nb_preamble){
                i == 0 ? draws[0] : 0,
                draws[1] % 2 ? 3 : 9,
                draws[2] % 4,
                (uint8_t)((slot / 2 + draws[3] % 3) % 15 + (i == 1 ? draws[4] : 0)),
                draws[4] % 18,
                (int16_t)(20 * draws[5] - 3000)};
            channels[i / 2] = (struct nb_access_channel_uplink){
                .kind = draws[0] % 3,
                .number = i == 1 ? draws[1] : draws[1] % 4,
                .sir_cdb = (int16_t)(draws[2] * 250 - 32000),
                .tpc = (int8_t)(draws[3] / 2 - 20),
                .flags = draws[6] > 4 ? draws[7] & 0xef : draws[7],
                .e_rnti = draws[4],
                .cfn = (uint8_t)(slot / 15),
                .subframe = draws[5] % 6};
        }
        ck_assert(receive_in(slot, uplink)->cells[0].power_mw <= (_i ? 251.19 : 39811));
    }
    ck_assert(COUNTS.channels_released > 50 && COUNTS.refused_preambles > 50);
}
