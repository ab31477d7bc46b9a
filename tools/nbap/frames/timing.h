/*
 * Node and transport channel synchronisation, and Timing Adjustment (TS 25.402 6.1.1 and 7.2).
 * Layer 1 is the clock, so each frame waits for the daemon to tell the time.
 */
#ifndef NBAP_FRAMES_TIMING_H
#define NBAP_FRAMES_TIMING_H

#include "nbap/frames/bearers.h"
#include "nbap/upstream.h"

#define FP_MAX_ARRIVALS 8192

struct fp_arrival {
    uint16_t port;
    enum fp_control_type answer;
    uint32_t value; /* its CFN, or T1 */
    int64_t time_us;
};

struct fp_timing {
    struct fp_bearers *bearers;
    struct nbap_upstream *upstream;

    /* The rest starts as zeros. The counts never wrap. */
    struct event *timer;
    int64_t asked_us;
    uint64_t n_arrived;
    uint64_t n_answered;
    struct fp_arrival arrivals[FP_MAX_ARRIVALS];
};

bool fp_timing_start(struct fp_timing *timing);
/* A Timing Adjustment goes only if the frame has missed its window. False if too many wait. */
bool fp_timing_answer(struct fp_timing *timing, const struct fp_bearer *bearer,
                      enum fp_control_type answer, uint32_t value);

#endif
