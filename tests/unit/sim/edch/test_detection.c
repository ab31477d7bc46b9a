/* The UE's detection (6B.1 and 6B.2). */
#include "sim/features/edch/detection.h"
#include "tests/support/unit.h"

TEST(only_what_is_reliable_counts)
{
    ck_assert(sim_edch_detect_ack((struct sim_edch_soft){6.3, 4}));
    ck_assert(!sim_edch_detect_ack((struct sim_edch_soft){6.1, 4}));
    ck_assert(!sim_edch_detect_ack((struct sim_edch_soft){-7, 4}));
    ck_assert_int_eq(sim_edch_detect_grant((struct sim_edch_soft){7, 4}, true), 1);
    ck_assert_int_eq(sim_edch_detect_grant((struct sim_edch_soft){7, 4}, false), 0);
    ck_assert_int_eq(sim_edch_detect_grant((struct sim_edch_soft){-7, 4}, false), -1);
    ck_assert_int_eq(sim_edch_detect_grant((struct sim_edch_soft){-6, 4}, true), 0);
}
