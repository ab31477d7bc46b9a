/*
 * What the slot path touches in every slot. Sets and links lie in blocks of 64, a member an array,
 * so that the compiler can work on many at once. plan.c fills in each frame's part, so that a slot
 * needs no branch and no pointer to reach the settings.
 */
#ifndef NODEB_NODE_SLOT_BLOCKS_H
#define NODEB_NODE_SLOT_BLOCKS_H

#include "base/slots.h"
#include "dch/power/downlink.h"
#include "dch/sync/quality.h"
#include "nodeb/nodeb.h"

#include <string.h>

#define NB_LANES 64
#define NB_CACHE_LINE 64
/* A loop that the compiler must vectorise. `make lint` checks that it does. */
#define NB_EACH_LANE(i) for (size_t i = 0; (i) < NB_LANES; (i)++)
/* Part of a loop over a block, which is compiled for each instruction set. */
#define NB_KERNEL static inline __attribute__((always_inline))

/* One member of one set's or link's loop, to read or to write. */
#define NB_SET_LOOP(node, index, member)                                                           \
    ((node)->set_blocks[(index) / NB_LANES].member[(index) % NB_LANES])
#define NB_DELAY_LOOP(node, index, member)                                                         \
    ((node)->delay_blocks[(index) / NB_LANES].member[(index) % NB_LANES])
#define NB_LINK_LOOP(node, index, member)                                                          \
    ((node)->link_blocks[(index) / NB_LANES].member[(index) % NB_LANES])

/* For the cache lines from `start` on. Inlined by force, as gcc drops a call that only prefetches.
 */
NB_KERNEL void nb_prefetch(const void *start, size_t size)
{
#pragma GCC unroll 8
    for (size_t offset = 0; offset < size; offset += NB_CACHE_LINE)
        __builtin_prefetch((const char *)start + offset);
}

/* The first cache line of memory that was allocated a line too large. */
static inline void *nb_line_aligned(void *memory)
{
    return (char *)memory + (NB_CACHE_LINE - (uintptr_t)memory % NB_CACHE_LINE);
}

/* As `condition ? yes : no`, with both worked out first, so that a loop needs no branch. */
static inline int32_t nb_choose(nb_bit condition, int32_t yes, int32_t no)
{
    return condition ? yes : no;
}

static inline nb_bit nb_choose_bit(nb_bit condition, nb_bit yes, nb_bit no)
{
    return condition ? yes : no;
}

static inline uint32_t nb_blocks_for(uint32_t count)
{
    return (count + NB_LANES - 1) / NB_LANES;
}

/* A record as the two words that it is in memory: vectors cannot be loaded from mixed members. */
typedef uint32_t __attribute__((may_alias, aligned(2))) nb_record_word;
/* In the low bits. */
#define NB_RECORD_MEMBER(words, type, member)                                                      \
    ((words)[offsetof(type, member) / 4] >> offsetof(type, member) % 4 * 8)

/* The records of the block that starts at set `first`. Those that layer 1 left out are all zero. */
static inline const nb_record_word *nb_block_records(const struct nb_uplink_slot *uplink,
                                                     uint32_t first,
                                                     struct nb_set_uplink padded[NB_LANES])
{
    if (first + NB_LANES <= uplink->n_sets)
        return (const nb_record_word *)&uplink->sets[first];
    memset(padded, 0, NB_LANES * sizeof *padded);
    if (first < uplink->n_sets)
        memcpy(padded, &uplink->sets[first], (uplink->n_sets - first) * sizeof *padded);
    return (const nb_record_word *)padded;
}

/* What held for a set in one slot. All zero: it did not run, and a record counts for nothing. */
enum nb_held {
    NB_HELD_LISTENING = 0x01,   /* no uplink gap */
    NB_HELD_SENDING = 0x02,     /* no downlink gap */
    NB_HELD_RECOVERY = 0x04,    /* one of the RPL slots after a gap */
    NB_HELD_COMMAND_END = 0x08, /* the last slot of one of the UE's TPC commands */
    NB_HELD_FRAME_SLOT = 0x10,  /* times the number of uplink slots in the frame */
};

struct nb_set_block {
    /* For the frame. */
    nb_db target[NB_LANES];       /* with the compressed mode terms */
    nb_slots listening[NB_LANES]; /* uplink slots in which the UE sends */
    nb_slots sending[NB_LANES];   /* downlink slots outside the gaps */
    nb_slots recovery[NB_LANES];
    nb_slots command_ends[NB_LANES];
    nb_half_db step[NB_LANES];
    uint8_t phase[NB_LANES];       /* the Node B's slot in which the UE's frame starts */
    uint8_t frame_slots[NB_LANES]; /* how many are `listening`; 0 while the set does not run */

    /* For the uplink slot at hand. A feature may clear NB_HELD_RECOVERY in its receive hook. */
    nb_db held_target[NB_LANES];
    int16_t held_sir_cdb[NB_LANES]; /* the record's, once it is taken */
    uint8_t held[NB_LANES];         /* enum nb_held */
    /* A feature sets this in its receive hook if the UE left that slot out on purpose, */
    uint8_t expected_gap[NB_LANES];
    /* and this if the UE is likely to leave out slot n - 1, and so to ignore the next TPC command.
     */
    uint8_t ue_silent[NB_LANES];

    /* Gathered over several slots. */
    uint8_t quality_slots[NB_LANES];
    int16_t tpc_soft_sum[NB_LANES];
    int32_t quality_cdb[NB_LANES];
};

/* Whether the UE was to send the uplink slot at hand. */
NB_KERNEL nb_bit nb_set_expects(const struct nb_set_block *sets, size_t lane)
{
    return sets->held[lane] & NB_HELD_LISTENING & ~sets->expected_gap[lane];
}

/* What the same sets need to allow for a delay. No slot at a delay of 1 reads it. */
struct nb_delay_block {
    /* The uplink's struct nb_ul_compensator, and the downlink's level and run. */
    int32_t sir_cdb[NB_LANES];
    int32_t doubt[NB_LANES];
    uint16_t ul_level[NB_LANES];
    int8_t votes[NB_LANES];
    uint8_t dl_level[NB_LANES];
    int8_t dl_run[NB_LANES];
    uint8_t holding_tpc[NB_LANES]; /* it alternates as it is sent, which leaves the UE's power */

    /* For the uplink slot at hand. */
    int16_t held_target_cdb[NB_LANES];
    uint16_t ul_level_then[NB_LANES];
    uint8_t dl_level_then[NB_LANES];
    uint8_t last_taken[NB_LANES]; /* its enum nb_held, kept for the next */
    uint8_t last_sent[NB_LANES];  /* that of slot n - 1 */

    /* For the frame. */
    int16_t target_cdb[NB_LANES];
    nb_slots tpc_pattern[NB_LANES];  /* 0 after the initial state */
    uint8_t pilot[NB_LANES];         /* DeltaSIR_PILOT, in levels */
    uint8_t ul_group[NB_LANES];      /* commands that the UE takes together */
    uint8_t recovery_step[NB_LANES]; /* in levels; 0 in RPP mode 0 */

    /* By the configuration. A feature may change the algorithm in apply_context. */
    uint8_t ul_algorithm[NB_LANES];
    uint8_t ul_step[NB_LANES];     /* in levels */
    uint8_t ul_rpp_step[NB_LANES]; /* recovery_step, but for DTX */
    uint8_t ul_compensated[NB_LANES];
    uint8_t dl_compensated[NB_LANES];
};

struct nb_link_block {
    nb_db power[NB_LANES];      /* the last one sent */
    nb_db previous[NB_LANES];   /* the one before, to fall back on in congestion */
    nb_db p_sir[NB_LANES];      /* for the next slot sent */
    nb_db p_sir_sent[NB_LANES]; /* the part of the last change that was P_SIR */
    nb_db balancing_left[NB_LANES];

    /* For the frame. */
    nb_db min[NB_LANES];
    nb_db max[NB_LANES];    /* with deltaP */
    float weight[NB_LANES]; /* mean power of a slot, as a ratio to `power` */
    int16_t sir_target_cdb[NB_LANES];
    uint16_t balancing_rate[NB_LANES];
    uint16_t set_index[NB_LANES];
    uint16_t cell_index[NB_LANES];
    nb_slots sending[NB_LANES];
    nb_slots moving[NB_LANES];   /* sent, and not the first slot of all or after a gap */
    nb_slots adjusted[NB_LANES]; /* those of them in which the inner loop runs */
    nb_slots ul_gap[NB_LANES];
    nb_slots tpc_pattern[NB_LANES]; /* slots that carry "1" in the initial state */
    uint8_t state[NB_LANES];        /* the set's enum nb_sync_state */
    uint8_t flags[NB_LANES];        /* those of the record's that hold for the whole frame */
    /* Slots until the uplink at hand is that of the link's first slot. */
    uint8_t wait[NB_LANES];

    /* Closed loop mode 1. */
    uint8_t mode1_timing[NB_LANES]; /* in slots; 0 without it */
    uint8_t mode1_commands[NB_LANES];
    uint8_t mode1_age[NB_LANES];

    /* What congestion took, and the inner loop will not make up. No kernel reads it. */
    nb_db withheld[NB_LANES];
};

/* The number of the slot that lies `back` slots, at most a frame, before this one. */
static inline uint8_t nb_slot_back(uint8_t slot, uint8_t back)
{
    return (uint8_t)(slot - back + (slot < back ? NB_SLOTS_PER_FRAME : 0));
}

/* What an uplink slot that was expected adds to quality_cdb. */
static inline int16_t nb_slot_quality_cdb(nb_bit received, int16_t sir_cdb)
{
    return (int16_t)nb_choose(received & (sir_cdb > NB_QUALITY_FLOOR_CDB), sir_cdb,
                              NB_QUALITY_FLOOR_CDB);
}

#endif
