#include "sim/ue/ul_power.h"
#include "tests/support/unit.h"

#include <string.h>

#define OFF 99 /* the slot is not transmitted */
#define WIDE .limits = {NB_DB(-50), NB_DB(24)}
#define ALGORITHM_1(step) .algorithm = 1, .step_db = NB_DB(step)
#define ALGORITHM_2 .algorithm = 2, .step_db = NB_DB(2)

/*
 * Runs from slot 0 and 0 dBm. In `slots`, u is an uplink gap, d a downlink gap, b both, x a DTX
 * gap, r a slot that follows a recovery slot, p the preamble and c a slot with 4 pilot bits, not 6.
 */
static const struct run {
    struct sim_ue_ul_power_config config;
    const char *slots;
    const char *commands;
    double dpcch_dbm[15];
} runs[] = {
    {{ALGORITHM_1(1), WIDE}, ".....", "110-0", {1, 2, 1, 1, 0}},
    {{ALGORITHM_1(2), WIDE}, "....", "0010", {-2, -4, -2, -4}},
    /* 5.1.2.2.1: algorithm 2 always steps by 1 dB, and gives way to algorithm 1 under DTX. */
    {{ALGORITHM_2, WIDE}, "..........", "1111100000", {0, 0, 0, 0, 1, 1, 1, 1, 1, 0}},
    {{ALGORITHM_2, .dtx_drx_enabled = true, WIDE}, "...", "110", {1, 2, 1}},
    {{ALGORITHM_2, .early_termination = true, WIDE}, "...", "001", {-1, -2, -1}},
    /* 5.1.2.4 */
    {{ALGORITHM_2, WIDE}, "ppppp.....", "1101111111", {1, 2, 1, 2, 3, 3, 3, 3, 3, 4}},
    /* ITP 0: only the command of the gap's first slot is kept. */
    {{ALGORITHM_1(2), WIDE}, ".uuu.r", "110000", {2, OFF, OFF, OFF, 4, 2}},
    {{ALGORITHM_1(1), WIDE}, ".bbb.r", "1---11", {1, OFF, OFF, OFF, 1, 2}},
    {{ALGORITHM_1(1), WIDE}, ".ddd.r", "1---11", {1, 1, 1, 1, 1, 2}},
    /* ITP 1: delta is -0.96875, then -1.87695, and with the gap's first command -2.72839. */
    {{ALGORITHM_1(1), .itp = 1, WIDE}, "..bb.", "11--1", {1, 2, OFF, OFF, 0.12305}},
    {{ALGORITHM_1(1), .itp = 1, WIDE}, "..uu.", "11111", {1, 2, OFF, OFF, -0.72839}},
    {{ALGORITHM_1(1), .itp = 1, .dtx_drx_enabled = true, WIDE}, "..u.", "1111", {1, 2, OFF, 3}},
    /* It starts afresh after a gap; after a downlink gap, the first slot's value lasts one slot. */
    {{ALGORITHM_1(1), .itp = 1, WIDE}, ".b.b.", "1-1-1", {1, OFF, 0.03125, OFF, 0.03125}},
    {{ALGORITHM_1(1), .itp = 1, WIDE}, ".d.d.", "1-1-1", {1, 1, 0.03125, 0.03125, -1.8457}},
    {{ALGORITHM_1(1), .itp = 1, WIDE}, ".d..d.", "1-10-1", {1, 1, 0.03125, -0.96875, -0.96875, 0}},
    /* k_sc: the second slot in a row at the limit adds nothing, so delta is 0.9375 x -1.87695. */
    {{ALGORITHM_1(1), .itp = 1, .limits = {NB_DB(-50), NB_DB(1)}},
     "...b.",
     "111-1",
     {1, 1, 1, OFF, -0.75964}},
    /* RPP 1: twice the step, up to 3 dB; 1 dB and algorithm 1 in place of algorithm 2. */
    {{ALGORITHM_1(1), .rpp = 1, WIDE}, "bb.rr.", "--1111", {OFF, OFF, 0, 2, 4, 5}},
    {{ALGORITHM_1(2), .rpp = 1, WIDE}, "bb.rr.", "--0000", {OFF, OFF, 0, -3, -6, -8}},
    {{ALGORITHM_1(1), .rpp = 1, .dtx_drx_enabled = true, WIDE}, "b.r", "-11", {OFF, 0, 1}},
    {{ALGORITHM_2, .rpp = 1, WIDE},
     "bbb.rrr........",
     "---111111111111",
     {OFF, OFF, OFF, 0, 1, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4}},
    {{ALGORITHM_2, WIDE}, "dd.rr.....", "--11111111", {0, 0, 0, 0, 0, 0, 0, 0, 0, 1}},
    /* An F-DPCH's command that starts in the gap's last slot is ignored, which spoils its set. */
    {{ALGORITHM_2, WIDE}, "...uu.....", "1011111111", {0, 0, 0, OFF, OFF, 0, 0, 0, 0, 1}},
    {{ALGORITHM_2, .f_dpch = true, WIDE},
     "...uu.....",
     "1011111111",
     {0, 0, 0, OFF, OFF, 0, 0, 0, 0, 0}},
    /* 10 log(6 / 4) is 1.76091 dB. */
    {{ALGORITHM_1(1), WIDE}, ".cc.", "1100", {1, 3.76091, 2.76091, 0}},
    {{ALGORITHM_1(1), WIDE}, ".bc", "1-1", {1, OFF, 2.76091}},
    /* 5.1.2.2.1: a DTX gap keeps the command that could not be applied, and ignores the rest. */
    {{ALGORITHM_1(1), .itp = 1, WIDE}, ".xxx..", "110000", {1, OFF, OFF, OFF, 2, 1}},
    /* 5.1.2.6: scaling is carried into the next slot. */
    {{ALGORITHM_1(2), .limits = {NB_DB(-3), NB_DB(3)}},
     "........",
     "11100001",
     {2, 3, 3, 1, -1, -3, -3, -1}},
};

static struct sim_ue_ul_slot slot_of(const struct run *run, unsigned number)
{
    const char kind = run->slots[number];
    const char command = run->commands[number];

    return (struct sim_ue_ul_slot){
        .number = number,
        .pilot_bits = kind == 'c' ? 4 : 6,
        .ul_gap = kind == 'u' || kind == 'b',
        .dl_gap = kind == 'd' || kind == 'b',
        .dtx_gap = kind == 'x',
        .recovering = kind == 'r',
        .preamble = kind == 'p',
        .commands = {command != '-', {command == '1' ? 9 : -9}},
    };
}

TEST_EACH(the_dpcch_follows_the_clauses, COUNT(runs))
{
    const struct run *run = &runs[_i];
    struct sim_ue_ul_power power;

    sim_ue_ul_power_start(&power, 0, 6);
    for (unsigned n = 0; n < strlen(run->slots); n++) {
        const struct sim_ue_ul_slot slot = slot_of(run, n);
        double sent_dbm = OFF;

        if (sim_ue_ul_power_adjust(&power, &run->config, &slot)) {
            sim_ue_ul_power_transmit(&power, &run->config, 0);
            sent_dbm = nb_db_to_double(power.dpcch_dbm);
        }
        ck_assert_double_eq_tol(sent_dbm, run->dpcch_dbm[n], 1e-3);
    }
}

TEST(the_limit_holds_for_the_total_and_keeps_the_ratio)
{
    const struct sim_ue_ul_power_config config = {ALGORITHM_1(1), WIDE};
    const struct sim_ue_ul_slot up = {.pilot_bits = 6, .commands = {1, {9}}};
    struct sim_ue_ul_power power;

    sim_ue_ul_power_start(&power, NB_DB(20), 6);
    ck_assert(sim_ue_ul_power_adjust(&power, &config, &up));
    sim_ue_ul_power_transmit(&power, &config, NB_DB(4.5));
    ck_assert_int_eq(power.total_dbm, NB_DB(24));
    ck_assert_int_eq(power.dpcch_dbm, NB_DB(19.5));
}

/* 5.1.2.6, with limits of -50 and 21 dBm. */
static const struct {
    double wanted, previous, sent;
} limited[] = {
    {21, 20, 21},    {22, 21, 21},    {20, 23, 20},    {-50, -49, -50},
    {-51, -49, -50}, {-51, -50, -50}, {-56, -55, -55}, {-54, -55, -54},
};

TEST_EACH(scaling_at_the_minimum_never_raises_the_power, COUNT(limited))
{
    const struct sim_ue_power_limits limits = {NB_DB(-50), NB_DB(21)};

    ck_assert_int_eq(
        sim_ue_limit_power(&limits, NB_DB(limited[_i].wanted), NB_DB(limited[_i].previous)),
        NB_DB(limited[_i].sent));
}
