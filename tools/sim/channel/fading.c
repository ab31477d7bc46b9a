#include "sim/channel/fading.h"

#include "sim/core/random.h"
#include "sim/core/run.h"

#include <math.h>
#include <stdlib.h>

#define WAVELENGTHS ((int32_t)(SIM_FADING_SAMPLES / SIM_FADING_SAMPLES_PER_WAVELENGTH))

static float complex unit_phasor(double turns)
{
    const float angle = (float)(2 * M_PI * turns);

    return CMPLXF(cosf(angle), sinf(angle));
}

static uint32_t reverse_bits(uint32_t index)
{
    uint32_t reversed = 0;

    for (unsigned bit = 0; bit < SIM_FADING_SAMPLE_BITS; bit++)
        reversed = reversed << 1 | (index >> bit & 1);
    return reversed;
}

/* The share of the power, from scatterers all around, that lies below a spectral line's edge. */
static double power_below(double line)
{
    return asin(fmax(-1, fmin(line / WAVELENGTHS, 1))) / M_PI;
}

/* Adds up the sinusoids of a spectrum that is stored in bit-reversed order. */
static void inverse_fft(float complex *values)
{
    float complex *twiddles = sim_alloc(SIM_FADING_SAMPLES / 2, sizeof(*twiddles));

    for (uint32_t half = 1; half < SIM_FADING_SAMPLES; half *= 2) {
        for (uint32_t i = 0; i < half; i++)
            twiddles[i] = unit_phasor(0.5 * i / half);
        for (float complex *low = values; low < values + SIM_FADING_SAMPLES; low += 2UL * half) {
            for (uint32_t i = 0; i < half; i++) {
                const float complex turned = sim_product(low[half + i], twiddles[i]);

                low[half + i] = low[i] - turned;
                low[i] += turned;
            }
        }
    }
    free(twiddles);
}

struct sim_fading *sim_fading_create(uint64_t seed)
{
    struct sim_fading *fading = sim_keep(1, sizeof(*fading));
    struct sim_random random = sim_random_stream(seed, "fading", 0);
    /* Straight lines between the samples keep this much of their power. */
    const double kept = (2 + j0(2 * M_PI / SIM_FADING_SAMPLES_PER_WAVELENGTH)) / 3;

    /* Exact powers and random phases: the autocorrelation is then J0 for every seed. */
    for (int32_t line = -WAVELENGTHS; line <= WAVELENGTHS; line++) {
        const double power = (power_below(line + 0.5) - power_below(line - 0.5)) / kept;

        fading->samples[reverse_bits((uint32_t)line)] =
            (float)sqrt(power) * unit_phasor(sim_random_uniform(&random));
    }
    inverse_fft(fading->samples);
    fading->samples[SIM_FADING_SAMPLES] = fading->samples[0];
    return fading;
}

sim_fading_place sim_fading_distance(double wavelengths)
{
    return (sim_fading_place)ldexp(fmod(wavelengths / WAVELENGTHS, 1), 64);
}
