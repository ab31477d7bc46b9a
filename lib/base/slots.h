/* Sets of a frame's slots, and frame numbers. */
#ifndef NODEB_BASE_SLOTS_H
#define NODEB_BASE_SLOTS_H

#include "nodeb/units.h"

/* Bit s stands for slot s. */
typedef uint16_t nb_slots;

#define NB_ALL_SLOTS ((nb_slots)0x7fff)
#define NB_LAST_SLOT (NB_SLOTS_PER_FRAME - 1)

/* 0 or 1. On the slot path it stands for bool, which gcc does not vectorise. */
typedef uint8_t nb_bit;

/* `value` or 0, without a branch: received bits are random, and would be mispredicted. */
static inline int32_t nb_if(int32_t condition, int32_t value)
{
    return value & -(int32_t)(condition != 0);
}

static inline nb_bit nb_slots_has(nb_slots slots, uint32_t slot)
{
    return (nb_bit)((uint32_t)slots >> slot & 1);
}

/* 1 << slot, for the loops: most processors' vectors cannot shift each lane by its own amount. */
static inline nb_slots nb_slot_alone(uint8_t slot)
{
    const nb_slots low = (nb_slots)((1 + (slot & 1)) * (1 + nb_if(slot & 2, 3)));
    const nb_slots high = (nb_slots)((1 + nb_if(slot & 4, 15)) * (1 + nb_if(slot & 8, 255)));

    return (nb_slots)(low * high);
}

static inline nb_bit nb_slots_meet(nb_slots a, nb_slots b)
{
    return (nb_slots)(a & b) != 0;
}

static inline uint32_t nb_slots_count(nb_slots slots)
{
    return slots == NB_ALL_SLOTS ? NB_SLOTS_PER_FRAME : (uint32_t)__builtin_popcount(slots);
}

/* Of a set that is not empty. */
static inline uint32_t nb_slots_last(nb_slots slots)
{
    return 31 - (uint32_t)__builtin_clz(slots);
}

static inline nb_slots nb_slots_other(nb_slots slots)
{
    return slots ^ NB_ALL_SLOTS;
}

static inline uint32_t nb_cfn(uint64_t frame)
{
    return (uint32_t)(frame % NB_CFN_CYCLE);
}

/* The first frame from `frame` on that has this CFN. */
static inline uint64_t nb_frame_with_cfn(uint64_t frame, uint32_t cfn)
{
    return frame + nb_cfn(cfn - frame);
}

#endif
