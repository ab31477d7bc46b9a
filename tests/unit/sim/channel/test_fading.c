/* The fading against Clarke's theory. It prints the figures that the manual gives. */
#include "sim/channel/fading.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#define SLOTS 600000
/* Every seventh slot is enough for a correlation. */
#define STRIDE 7
/* The Doppler shifts of 10 and 120 km/h at 2140 MHz. */
static const double dopplers_hz[] = {19.8, 237.9};

static float complex taps[2][SLOTS];

static float complex gain_at(const struct sim_fading *fading, sim_fading_place place)
{
    return sim_fading_near(fading, place, &(struct sim_fading_span){0});
}

/* Two neighbouring taps, sampled once a slot as the channel does. */
static void sample(uint64_t seed, double doppler_hz)
{
    struct sim_fading *fading = sim_fading_create(seed);
    const sim_fading_place step = sim_fading_distance(doppler_hz / 1500);

    for (unsigned tap = 0; tap < 2; tap++) {
        for (uint64_t slot = 0; slot < SLOTS; slot++)
            taps[tap][slot] = gain_at(fading, sim_fading_start(tap) + slot * step);
    }
}

static double complex correlation(unsigned other_tap, int lag)
{
    double complex sum = 0;

    for (int slot = 0; slot + lag < SLOTS; slot += STRIDE)
        sum += sim_product(taps[0][slot], conjf(taps[other_tap][slot + lag]));
    return sum * STRIDE / (SLOTS - lag);
}

TEST_EACH(the_autocorrelation_follows_j0, COUNT(dopplers_hz))
{
    const double wavelengths_a_slot = dopplers_hz[_i] / 1500;
    double worst = 0;

    sample(11 + (unsigned)_i, dopplers_hz[_i]);
    for (int lag = 0; lag * wavelengths_a_slot < 3; lag++)
        worst = fmax(worst, cabs(correlation(0, lag) - j0(2 * M_PI * wavelengths_a_slot * lag)));
    printf("%g Hz: the autocorrelation is within %.3f of J0\n", dopplers_hz[_i], worst);
    ck_assert_double_lt(worst, 0.05);
    ck_assert_double_lt(cabs(correlation(1, 0)), 0.05);
}

/* At 10 km/h, so that few fades are shorter than a slot. */
TEST(levels_are_crossed_at_rayleighs_rate)
{
    sample(13, dopplers_hz[0]);
    for (int level_db = -15; level_db <= 5; level_db += 5) {
        const double level = pow(10, level_db / 10.0);
        const double theory_hz = sqrt(2 * M_PI * level) * dopplers_hz[0] * exp(-level);
        double crossings = 0;
        double below = 0;

        for (int slot = 1; slot < SLOTS; slot++) {
            const bool low = sim_power_of(taps[0][slot]) < level;

            below += low;
            crossings += low && sim_power_of(taps[0][slot - 1]) >= level;
        }
        printf("%d dB: %.1f crossings a second, in theory %.1f\n", level_db,
               crossings * 1500 / SLOTS, theory_hz);
        ck_assert_double_eq_tol(crossings * 1500 / SLOTS / theory_hz, 1, 0.1);
        ck_assert_double_eq_tol(below / SLOTS / (1 - exp(-level)), 1, 0.1);
    }
}

TEST(the_field_has_no_seam_where_it_wraps)
{
    struct sim_fading *fading = sim_fading_create(14);

    ck_assert_float_lt(cabsf(gain_at(fading, UINT64_MAX) - gain_at(fading, 0)), 1e-3F);
}
