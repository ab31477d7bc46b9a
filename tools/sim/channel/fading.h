/*
 * Rayleigh fading with the classical Doppler spectrum.
 *
 * One long stretch of a fading field is worked out for the run. Each tap reads it from a starting
 * place of its own, at the distance that its UE has gone, so a tap costs one interpolation.
 */
#ifndef SIM_CHANNEL_FADING_H
#define SIM_CHANNEL_FADING_H

#include "sim/channel/complex.h"

#include <stdint.h>

#define SIM_FADING_SAMPLE_BITS 18
#define SIM_FADING_SAMPLES (1U << SIM_FADING_SAMPLE_BITS)
#define SIM_FADING_SAMPLES_PER_WAVELENGTH 16

/* A place in the field, as a fraction of its length. The field is a loop, so this may wrap. */
typedef uint64_t sim_fading_place;

struct sim_fading {
    float complex samples[SIM_FADING_SAMPLES + 1];
};

struct sim_fading *sim_fading_create(uint64_t seed);

/* A distance, from wavelengths. */
sim_fading_place sim_fading_distance(double wavelengths);

/* A tap's starting place. Those of near numbers lie far apart, so their taps are independent. */
static inline sim_fading_place sim_fading_start(uint64_t number)
{
    const uint64_t golden_ratio = UINT64_C(0x9e3779b97f4a7c15);

    return number * golden_ratio;
}

/* The two samples around a place, between which a slow tap stays for long. Zero at first. */
struct sim_fading_span {
    uint32_t end; /* the index of the second */
    float complex samples[2];
};

/* The complex gain, whose mean power is 1. `span` is the tap's own, and saves reading the field. */
static inline float complex sim_fading_near(const struct sim_fading *fading, sim_fading_place place,
                                            struct sim_fading_span *span)
{
    const uint32_t end = (uint32_t)(place >> (64 - SIM_FADING_SAMPLE_BITS)) + 1;
    const float share = (float)(uint16_t)(place >> (48 - SIM_FADING_SAMPLE_BITS)) * 0x1p-16F;

    if (span->end != end)
        *span = (struct sim_fading_span){end, {fading->samples[end - 1], fading->samples[end]}};
    return span->samples[0] + (span->samples[1] - span->samples[0]) * share;
}

static inline float sim_power_of(float complex gain)
{
    return crealf(gain) * crealf(gain) + cimagf(gain) * cimagf(gain);
}

/* a times b, without the care for infinities that makes C's own product slow. */
static inline float complex sim_product(float complex a, float complex b)
{
    return CMPLXF(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                  crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

#endif
