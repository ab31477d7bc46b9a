#include "sim/ue/outer_loop.h"
#include "tests/support/unit.h"

static const struct sim_ue_outer_loop start = {
    .error_rate = 0.05,
    .step_db = 0.38,
    .min_db = -2,
    .max_db = 9,
    .target_db = 4,
    .settled = true,
};

TEST(errors_at_the_wanted_rate_leave_the_target_where_it_was)
{
    struct sim_ue_outer_loop loop = start;

    sim_ue_outer_loop_update(&loop, 1, 4);
    ck_assert_double_eq_tol(loop.target_db, 4.38, 1e-9);
    for (int block = 0; block < 19; block++)
        sim_ue_outer_loop_update(&loop, 0, 4);
    ck_assert_double_eq_tol(loop.target_db, 4, 1e-9);
    sim_ue_outer_loop_update(&loop, 0.05, 4);
    ck_assert_double_eq_tol(loop.target_db, 4, 1e-9);
}

TEST(the_target_falls_faster_until_the_first_error)
{
    struct sim_ue_outer_loop loop = start;

    loop.settled = false;
    sim_ue_outer_loop_update(&loop, 0, 4);
    ck_assert_double_eq_tol(loop.target_db, 3.92, 1e-9);
    sim_ue_outer_loop_update(&loop, 1, 4);
    sim_ue_outer_loop_update(&loop, 0, 4);
    ck_assert_double_eq_tol(loop.target_db, 3.92 + 0.38 - 0.02, 1e-9);
}

/* 5.2.1.2.1.1 */
static const struct {
    double errors, mean_sir_db, target_db;
} steps[] = {
    {1, 1.1, 4.38}, {1, 0.9, 4}, {0, 0.9, 3.98}, {0, 6.9, 3.98}, {0, 7.1, 4}, {1, 7.1, 4.38},
};

TEST_EACH(the_target_waits_for_the_inner_loop, COUNT(steps))
{
    struct sim_ue_outer_loop loop = start;

    sim_ue_outer_loop_update(&loop, steps[_i].errors, steps[_i].mean_sir_db);
    ck_assert_double_eq_tol(loop.target_db, steps[_i].target_db, 1e-9);
}

TEST_EACH(the_target_stays_within_its_limits, 2)
{
    struct sim_ue_outer_loop loop = start;

    for (int block = 0; block < 1000; block++)
        sim_ue_outer_loop_update(&loop, _i, loop.target_db);
    ck_assert_double_eq(loop.target_db, _i ? 9 : -2);
}
