/* What a set makes of the uplink slot just taken, in one word for each of its links to fetch. */
#ifndef NODEB_NODE_SLOT_OUTCOME_H
#define NODEB_NODE_SLOT_OUTCOME_H

#include "dch/power/downlink.h"

enum nb_outcome_part {
    NB_OUTCOME_SLOT = 0x0f, /* the number of the downlink's slot, in the UE's frame */
    NB_OUTCOME_RECEIVED = 0x10,
    NB_OUTCOME_TPC = 0x20,   /* the command for the UE is "1" */
    NB_OUTCOME_FBI_0 = 0x40, /* the first FBI bit; neither if it was not received */
    NB_OUTCOME_FBI_1 = 0x80,
    NB_OUTCOME_ADJUSTS = 0x100, /* a TPC command has ended, so an inner loop adjustment is due */
};
/* The bits above these are P_TPC by formula (1), which is 0 unless an adjustment is due. */
#define NB_OUTCOME_P_TPC_SHIFT 9

typedef int16_t nb_outcome;

static inline nb_bit nb_outcome_has(nb_outcome outcome, int16_t part)
{
    return (int16_t)(outcome & part) != 0;
}

static inline uint8_t nb_outcome_slot(nb_outcome outcome)
{
    return outcome & NB_OUTCOME_SLOT;
}

static inline nb_bit nb_outcome_in(nb_outcome outcome, nb_slots slots)
{
    return nb_slots_meet(slots, nb_slot_alone(nb_outcome_slot(outcome)));
}

static inline nb_bit nb_outcome_received(nb_outcome outcome)
{
    return nb_outcome_has(outcome, NB_OUTCOME_RECEIVED);
}

static inline nb_bit nb_outcome_tpc(nb_outcome outcome)
{
    return nb_outcome_has(outcome, NB_OUTCOME_TPC);
}

/* As a soft bit. */
static inline int8_t nb_outcome_fbi(nb_outcome outcome)
{
    return (int8_t)(nb_outcome_has(outcome, NB_OUTCOME_FBI_1) -
                    nb_outcome_has(outcome, NB_OUTCOME_FBI_0));
}

static inline nb_half_db nb_outcome_p_tpc(nb_outcome outcome)
{
    return (nb_half_db)(outcome >> NB_OUTCOME_P_TPC_SHIFT);
}

static inline nb_outcome nb_outcome_with_tpc(nb_outcome outcome, nb_bit tpc)
{
    return (nb_outcome)((outcome & ~NB_OUTCOME_TPC) | tpc * NB_OUTCOME_TPC);
}

static inline nb_outcome nb_outcome_with_p_tpc(nb_outcome outcome, nb_half_db p_tpc)
{
    const int16_t unit = 1 << NB_OUTCOME_P_TPC_SHIFT;

    return (nb_outcome)((outcome & (unit - 1)) | p_tpc * unit);
}

#endif
