/* 6B.3's formulas as they are printed, in SFNs and subframes, against ours for every offset. */
#include "features/edch/air/timing.h"
#include "tests/support/unit.h"

#include <math.h>

#define SFN 5000
#define FRAME_OFFSET 7

static struct nb_edch_timing timing_at(int tau, uint32_t tti_ms)
{
    return nb_edch_timing(FRAME_OFFSET * 38400 + 256 * tau, tti_ms);
}

/* The signal starts `chips` into the SFN, lasts `slots`, and concerns subframe t of frame `sfn`. */
static void expect(const struct nb_edch_timing *timing, enum nb_edch_timing_kind kind, double chips,
                   uint32_t slots, double sfn, double t)
{
    const uint64_t start = (uint64_t)(15 * SFN + chips / 2560);
    const uint64_t tti = (uint64_t)((sfn - FRAME_OFFSET) * nb_edch_ttis_per_frame(timing) + t);

    ck_assert(nb_edch_signal_slots(timing, kind) == slots && start % 3 == NB_EDCH_SUBFRAME_PHASE &&
              nb_edch_signal_start(timing, kind, tti) == start);
    for (uint32_t slot = 0; slot < slots; slot += slots - 1) {
        const struct nb_edch_moment moment = nb_edch_moment(timing, kind, start + slot);

        ck_assert(moment.tti == tti && moment.slot == slot);
    }
}

TEST(ten_milliseconds)
{
    for (int tau = 0; tau < 150; tau++) {
        const struct nb_edch_timing timing = timing_at(tau, 10);
        const double e_hich = 5120 + 7680 * floor((tau - 70) / 30.0);

        expect(&timing, NB_TIMING_E_HICH, e_hich, 12, SFN - 3, 0);
        expect(&timing, NB_TIMING_SERVING_E_RGCH, e_hich, 12, SFN + 1, 0);
        expect(&timing, NB_TIMING_OTHER_E_RGCH, 5120, 15, SFN + 1 + ceil((160 - tau) / 150.0), 0);
        expect(&timing, NB_TIMING_E_AGCH, 5120, 15, SFN + 1 + ceil((100 - tau) / 150.0), 0);
    }
}

TEST_EACH(two_milliseconds, 5)
{
    const int j = _i;

    for (int tau = 0; tau < 150; tau++) {
        const struct nb_edch_timing timing = timing_at(tau, 2);
        const double e_hich = 5120 + 7680 * floor((tau + 50) / 30.0) + 7680 * j;
        double s = floor(ceil((160 - tau) / 30.0) / 5);

        expect(&timing, NB_TIMING_E_HICH, e_hich, 3, SFN - (1 - floor(j / 3.0)), (j + 2) % 5);
        expect(&timing, NB_TIMING_SERVING_E_RGCH, e_hich, 3, SFN + 1, j);
        expect(&timing, NB_TIMING_OTHER_E_RGCH, 5120, 15, SFN + 1 + s,
               ceil((160 - tau - 150 * s) / 30));
        s = floor(ceil((30 * j + 100 - tau) / 30.0) / 5);
        expect(&timing, NB_TIMING_E_AGCH, 5120 + 7680 * j, 3, SFN + s,
               ceil((30 * j + 100 - tau - 150 * s) / 30));
    }
}

TEST(a_link_may_start_before_its_cells_frame)
{
    const struct nb_edch_timing early = nb_edch_timing(-256, 10);
    const struct nb_edch_timing late = nb_edch_timing(149 * 256, 10);

    for (enum nb_edch_timing_kind kind = 0; kind < NB_TIMING_KINDS; kind++)
        ck_assert_uint_eq(nb_edch_signal_start(&early, kind, 101),
                          nb_edch_signal_start(&late, kind, 100));
    ck_assert_uint_eq(nb_edch_tti_start(&early, 100), 1499);
}

TEST(a_cfn_names_the_latest_such_tti)
{
    const struct nb_edch_timing timing = nb_edch_timing(0, 2);
    uint64_t tti;

    ck_assert(nb_edch_find_tti(&timing, 255, 4, 15 * 512 + 1, &tti));
    ck_assert_uint_eq(tti, 5 * 511 + 4);
    ck_assert(nb_edch_find_tti(&timing, 0, 0, 15 * 512 + 1, &tti));
    ck_assert_uint_eq(tti, 5 * 512);
    ck_assert(nb_edch_find_tti(&timing, 0, 0, 15 * 512, &tti));
    ck_assert_uint_eq(tti, 5 * 256);
    ck_assert(!nb_edch_find_tti(&timing, 0, 5, 15 * 512, &tti));
}
