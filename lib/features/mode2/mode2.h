/* TS 25.214 Release 99, 7.3 (Release 5, 8.3): the Node B's half of closed loop mode 2. */
#ifndef NODEB_FEATURES_MODE2_MODE2_H
#define NODEB_FEATURES_MODE2_MODE2_H

#include "features/mode2/mode2_api.h"

struct nb_mode2 {
    uint8_t phase_bits;   /* z3 z2 z1 */
    uint8_t n_phase_bits; /* how many of them have come since the start or the last gap */
    bool partial;         /* in the part of a message period that follows a gap */
    bool listening;       /* the UE had a downlink slot to answer */
    uint8_t latest;       /* the weights by all feedback so far */
    uint8_t applied;      /* those of the last slot sent */
};

/* 7.3.2: equal powers and a phase of pi. */
struct nb_mode2 nb_mode2_start(void);

/*
 * Takes the soft feedback bit of an uplink slot (0 if there was none), and gives the weights of
 * the next downlink slot, for a timing of 1 or 2 slots. `sending`: the downlink slot that followed
 * the uplink slot was not in a gap.
 */
uint8_t nb_mode2_slot(struct nb_mode2 *state, uint32_t ul_slot, int32_t soft_bit,
                      uint32_t timing_slots, bool sending);

#endif
