/* TS 25.214 6A.2.2, worked out by hand. */
#include "sim/features/hsdpa/receiver.h"
#include "tests/support/unit.h"

TEST(a_type_a_report_holds_two_cqis)
{
    ck_assert_uint_eq(sim_cqi_dual(0, 0), 31);
    ck_assert_uint_eq(sim_cqi_dual(9, 4), 170);
    ck_assert_uint_eq(sim_cqi_dual(14, 14), 255);
}
