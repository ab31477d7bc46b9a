/*
 * The default grant scheduler's rules, worked by hand. Every DPCCH has a load of 0.01, so budgets
 * are given as ratios. TS 25.212 Table 16B: grants 2, 4, 10 and 12 to 16 allow ratios of
 * 0.218, 1, 6.42, 9.82, 12.48, 16, 19.95 and 25.
 */
#include "features/edch/noise_rise.h"
#include "tests/support/unit.h"

#include <stdlib.h>
#include <string.h>

#define LEAST (49 / 225.0)

/* An absolute grant is written as its value. */
enum {
    HOLD = -NB_GRANT_HOLD,
    UP = -NB_GRANT_UP,
    DOWN = -NB_GRANT_DOWN
};

static struct nb_grant_ue ues[2];
static struct nb_grant_cell cell;
static void *state;
static int given[2];

static void set_up(void)
{
    static const struct nb_grant_ue *const list[] = {&ues[0], &ues[1]};

    state = calloc(1, nb_noise_rise_scheduler.state_bytes);
    cell = (struct nb_grant_cell){.rtwp_mw = 1,
                                  .reference_rtwp_mw = 1,
                                  .target_non_serving_ratio = 0.2,
                                  .n_ues = 1,
                                  .ues = list};
}

static void tear_down(void)
{
    free(state);
}

FIXTURE(set_up, tear_down)

static struct nb_grant_ue served(bool happy, uint32_t buffer_bytes, double granted, double used)
{
    return (struct nb_grant_ue){.role = NB_GRANT_SERVING,
                                .allowed = 0xf,
                                .settled = true,
                                .happy = happy,
                                .buffer_bytes = buffer_bytes,
                                .granted_ratio = granted,
                                .used_ratio = used,
                                .min_ratio = LEAST,
                                .max_ratio = 100,
                                .dpcch_load = 0.01};
}

static void call(int times)
{
    while (times-- > 0) {
        struct nb_grant grants[2] = {0};

        nb_noise_rise_scheduler.schedule(state, &cell, grants);
        for (int i = 0; i < 2; i++)
            given[i] = grants[i].command == NB_GRANT_ABSOLUTE ? (int)grants[i].absolute_grant
                                                              : -(int)grants[i].command;
    }
}

/* In a first call the budget is the target's load, and a tenth of what the served UEs use. */
static int first_call(double budget)
{
    for (uint32_t i = 0; i < cell.n_ues; i++)
        budget -= ues[i].role == NB_GRANT_SERVING ? ues[i].used_ratio / 10 : 0;
    cell.target_rtwp_mw = 1 / (1 - budget / 100);
    memset(state, 0, nb_noise_rise_scheduler.state_bytes);
    call(1);
    return given[0];
}

TEST(a_ue_alone_follows_the_budget_and_its_need)
{
    static const struct {
        bool happy;
        uint32_t buffer_bytes;
        double granted, used, budget;
        int expected;
    } rows[] = {
        /* The largest grant within 5 % of the budget. */
        {false, 1, 0, 0, 15.3, 14},
        {false, 1, 0, 0, 15.2, 13},
        /* Less than a step holds, up to two go on the E-RGCH, and more on the E-AGCH. */
        {false, 1, 16, 16, 19, HOLD},
        {false, 1, 16, 16, 19.3, UP},
        {false, 1, 16, 16, 25, UP},
        {false, 1, 16, 16, 26, 16},
        {false, 1, 16, 16, 15.5, HOLD},
        {false, 1, 16, 16, 15, DOWN},
        {false, 1, 16, 16, 10.2, DOWN},
        {false, 1, 16, 16, 10, 12},
        /* A step would start from what it uses. */
        {false, 1, 16, 12, 21, 15},
        /* Nothing to send, a stale report, and a happy UE, which keeps 2 dB over its use. */
        {true, 0, 16, 0, 50, NB_ABSOLUTE_GRANT_ZERO},
        {true, 1, 16, 0, 50, 2},
        {true, 0, 16, 4, 50, 10},
        {true, 1, 0.6, 0, 50, 2},
        {true, 0, 16, 0.64, 50, 4},
        {true, 1, 16, 9, 50, HOLD},
        {true, 1, 16, 16, 50, HOLD},
        /* Its blocks show that it missed a command. */
        {false, 1, 16, 4, 16, 14},
        {false, 1, 4, 16, 16, HOLD},
        {false, 1, 4, 16, 10, 12},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        ues[0] = served(rows[i].happy, rows[i].buffer_bytes, rows[i].granted, rows[i].used);
        ck_assert_msg(first_call(rows[i].budget) == rows[i].expected, "row %d: %d", i, given[0]);
        ues[0].allowed = 1U << NB_GRANT_HOLD;
        ck_assert_int_eq(first_call(rows[i].budget), HOLD);
        ues[0].allowed = 0xf;
        ues[0].settled = false;
        ck_assert_int_eq(first_call(rows[i].budget), HOLD);
    }
    ues[0] = served(false, 1, 0, 0);
    ues[0].max_ratio = 5;
    ck_assert_int_eq(first_call(50), 10);
}

TEST(two_ues_share_the_budget_and_the_e_agch)
{
    cell.n_ues = 2;
    ues[0] = ues[1] = served(false, 1, 0, 0);
    /* The first may stand a step above its half, and who is first changes with the frame. */
    ck_assert(first_call(32) == 15 && given[1] == HOLD);
    ues[1].e_agch = 3;
    ck_assert(first_call(32) == 15 && given[1] == 13);
    cell.slot = 15;
    ck_assert(first_call(32) == 13 && given[1] == 15);
    /* Lowering goes first, however little it frees. */
    ues[1] = served(true, 0, 1, 0);
    ck_assert(first_call(32) == HOLD && given[1] == NB_ABSOLUTE_GRANT_ZERO);
    /* A happy UE leaves the other 16 of 20, which is less than two steps from 25. */
    ues[0] = served(false, 1, 25, 25);
    ues[1] = served(true, 1, 4, 4);
    ck_assert(first_call(20) == DOWN && given[1] == HOLD);
    /* A step up takes 4.16 of the 6 that are free, which leaves no second step. */
    cell.slot = 0;
    ues[0] = ues[1] = served(false, 1, 16, 16);
    ck_assert(first_call(38) == UP && given[1] == HOLD);
    ck_assert(first_call(40) == UP && given[1] == UP);
    /* A step down from 25 frees 5.16. The other's step up from 16 needs 3.2, within the 5 %. */
    ues[0] = served(false, 1, 25, 25);
    ck_assert(first_call(39.2) == DOWN && given[1] == UP);
    ck_assert(first_call(38.9) == DOWN && given[1] == HOLD);
}

TEST(half_the_least_grant_is_given_whole_for_half_of_each_second)
{
    cell.n_ues = 2;
    ues[0] = ues[1] = served(false, 1, LEAST, LEAST);
    cell.slot = 1500 + 749;
    ck_assert(first_call(LEAST) == HOLD && given[1] == NB_ABSOLUTE_GRANT_ZERO);
    cell.slot = 1500 + 751;
    ck_assert(first_call(LEAST) == NB_ABSOLUTE_GRANT_ZERO && given[1] == HOLD);
}

/* Ten times the reference is a load of 0.9, of which a first call sees 0.09. */
TEST(other_cells_ues_go_down_only_above_the_target_and_their_share)
{
    cell.n_ues = 2;
    cell.rtwp_mw = 10;
    ues[0] = served(false, 1, 0, 2.1);
    ues[0].role = NB_GRANT_NON_SERVING;
    ues[1] = served(false, 1, 8, 8);
    ck_assert_int_eq(first_call(0.8 + 8.9), DOWN);
    ck_assert_int_eq(first_call(0.8 + 9.1), HOLD);
    ues[0].allowed = 1U << NB_GRANT_HOLD;
    ck_assert_int_eq(first_call(0.8 + 8.9), HOLD);
    ues[0].allowed = 0xf;
    ues[0].used_ratio = 1.9;
    ck_assert_int_eq(first_call(0.8 + 8.9), HOLD);
}

TEST(loads_that_the_rtwp_does_not_show_stretch_the_budget_up_to_eight_times)
{
    cell.n_ues = 2;
    ues[0] = served(false, 1, 0, 0);
    ues[1] = served(false, 1, 0, 198);
    ues[1].role = NB_GRANT_SERVING_SET;
    ck_assert_int_eq(first_call(15.3 / 2), 14);
    ues[1].used_ratio = 1998;
    ck_assert_int_eq(first_call(15.3 / 8), 14);
    ck_assert_int_eq(first_call(15.2 / 8), 13);
}

/* The target is a load of 0.5. */
TEST(a_lasting_lack_near_the_target_adds_up_to_half)
{
    cell.target_rtwp_mw = 2;
    ues[0] = served(false, 1, 0, 0);
    cell.rtwp_mw = 1 / (1 - 0.33);
    call(500);
    ck_assert_int_eq(given[0], 14); /* 17, which is over a third of the target */
    cell.rtwp_mw = 1 / (1 - 0.34);
    call(500);
    ck_assert_int_eq(given[0], 16); /* 16 and half as much again */
    ues[0].buffer_bytes = 0;
    call(500);
    ues[0].buffer_bytes = 1;
    call(1);
    ck_assert_int_eq(given[0], 14);
}
