/* TS 25.214 7.2: the Node B's half of closed loop mode 1. Inline, for the slot path. */
#ifndef NODEB_DCH_DIVERSITY_MODE1_H
#define NODEB_DCH_DIVERSITY_MODE1_H

#include "base/slots.h"
#include "nodeb/records.h"

/*
 * Formula (3) averages the phases of two slots: w2 = (cos phi_a + cos phi_b)/2 + j (sin phi_a +
 * sin phi_b)/2. By Table 9 an even slot's phase is 0 or pi, so it gives only the cosine, and an odd
 * slot's is pi/2 or -pi/2, so it gives only the sine. The latest command of each kind is therefore
 * all that w2 needs, also at the end of a frame (7.2.1) and after a gap (7.2.3.2). Command "1"
 * makes its part negative, so with neither flag w2 is the initial (1 + j)/2 of 7.2.2.
 */
enum nb_mode1_sign {
    NB_MODE1_COS_NEGATIVE = 1,
    NB_MODE1_SIN_NEGATIVE = 2,
    NB_MODE1_SIGNS = NB_MODE1_COS_NEGATIVE | NB_MODE1_SIN_NEGATIVE,
};

/* The latest signs, and this many bits above them the signs of a slot earlier. */
typedef uint8_t nb_mode1;
#define NB_MODE1_EARLIER 2

/*
 * 7.2.4.1: until the UE has had a downlink slot to measure, it sends "0" and that is no feedback.
 * `age` counts the slots from the first that was sent in mode 1, up to 255.
 */
static inline nb_bit nb_mode1_feedback_counts(uint8_t age, uint8_t uplink_delay_slots)
{
    return age >= uplink_delay_slots;
}

static inline uint8_t nb_mode1_age(uint8_t age, nb_bit sending)
{
    return (uint8_t)(age + (((age > 0) | sending) & (age < UINT8_MAX)));
}

/* Takes the soft feedback bit of an uplink slot; 0 if there was none. */
static inline nb_mode1 nb_mode1_feedback(nb_mode1 commands, uint8_t ul_slot, int8_t soft_bit)
{
    const uint8_t earlier = commands & NB_MODE1_SIGNS;
    const uint8_t part = ul_slot % 2 == 0 ? NB_MODE1_COS_NEGATIVE : NB_MODE1_SIN_NEGATIVE;
    const uint8_t latest =
        (uint8_t)((earlier & ~nb_if(soft_bit < 0, part)) | nb_if(soft_bit > 0, part));

    return (nb_mode1)(earlier << NB_MODE1_EARLIER | latest);
}

/* 7.1: the weights of the next downlink slot, for a timing of 1 or 2 slots. */
static inline uint8_t nb_mode1_weights(nb_mode1 commands, uint8_t timing_slots)
{
    const uint8_t signs = timing_slots == 1 ? commands : commands >> NB_MODE1_EARLIER;
    /* The phase of w2 in steps of pi/4: that of 1 + j or -1 + j, or its negative. */
    const uint8_t phase = signs & NB_MODE1_COS_NEGATIVE ? 3 : 1;

    return (uint8_t)(NB_WEIGHTS_CLOSED_LOOP | (signs & NB_MODE1_SIN_NEGATIVE ? 8 - phase : phase));
}

#endif
