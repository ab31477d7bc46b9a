/* TS 25.214 Release 5, 7.3 and A.2: the UE's feedback in closed loop mode 2. */
#ifndef SIM_FEATURES_MODE2_FEEDBACK_H
#define SIM_FEATURES_MODE2_FEEDBACK_H

#include "features/mode2/mode2_api.h"

#include <complex.h>

/* Sums over the taps of all cells in the active set. */
struct sim_antenna_channel {
    double power[2];            /* |h1|^2 and |h2|^2 */
    double complex correlation; /* h1 times the conjugate of h2 */
};

/* Starts as zero (7.3.4.1). */
struct sim_ue_mode2 {
    uint8_t message; /* the bit last sent in each place */
    bool partial;    /* in the part of a message period that follows a gap */
};

/* The bit to send in an uplink slot. `channel` is NULL if the downlink slot lay in a gap. */
bool sim_ue_mode2_feedback(struct sim_ue_mode2 *state, uint32_t slot,
                           const struct sim_antenna_channel *channel);

#endif
