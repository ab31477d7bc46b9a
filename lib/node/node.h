/* A Node B: all its objects, by index. Indices are dense and are layer 1's too. */
#ifndef NODEB_NODE_NODE_H
#define NODEB_NODE_NODE_H

#include "base/bitset.h"
#include "dch/power/limited_increase.h"
#include "node/objects/cell.h"
#include "node/objects/context.h"
#include "node/objects/events.h"
#include "node/objects/indices.h"
#include "node/slot/cell_power.h"
#include "node/slot/history.h"
#include "node/slot/loops.h"

#define NB_TOO_LATE_KINDS 16

struct nb_node {
    struct nb_limits limits;
    /* During a slot, time_slots and next_slot name the downlink slot being worked out. */
    struct nb_clock_state clock;
    uint32_t uplink_delay_slots; /* L */
    struct nb_counters counters;
    struct nb_loops loops;
    struct nb_events events;
    struct nb_downlink_slot downlink;
    struct nb_downlink_slot empty_downlink;
    bool has_downlink; /* of the slot before next_slot */
    void *feature_state[NB_MAX_FEATURES];

    struct nb_history history;
    uint32_t n_too_late;
    struct nb_too_late too_late[NB_TOO_LATE_KINDS];

    char *arrays; /* all those below */

    struct nb_bitset used_cells;
    bool has_stale_cells;
    uint16_t *cell_places;  /* by id: the index plus one, or 0 */
    struct nb_cell **cells; /* NULL where there is none */
    struct nb_cell *cell_memory;
    struct nb_cell_power *cell_power;
    struct nb_cell_downlink *cell_records;

    struct nb_bitset used_contexts;
    struct nb_bitset moving_contexts; /* whose slot_offset is about to change */
    struct nb_block_phases context_phases;
    struct nb_bitset frame_starts[NB_SLOTS_PER_FRAME]; /* contexts, by the Node B's slot */
    uint32_t *context_places;                          /* by id: the index plus one, or 0 */
    struct nb_context *contexts;
    struct nb_context **due; /* room to list one slot's frame starts */

    struct nb_bitset used_sets;
    struct nb_block_phases set_phases;
    struct nb_set *sets;
    struct nb_set_block *set_blocks;
    struct nb_delay_block *delay_blocks;
    nb_outcome *outcomes;
    uint16_t *due_sets; /* room to list one slot's uplink frame ends */

    struct nb_bitset used_links;
    struct nb_block_phases link_phases;
    struct nb_link *links;
    struct nb_link_block *link_blocks;
    struct nb_link_downlink *link_records;

    struct nb_bitset limited_links;
    struct nb_limited_increase *limited;
};

/* During a slot: the time of the uplink slot at hand, n - L. */
static inline uint64_t nb_uplink_time(const struct nb_node *node)
{
    return node->clock.time_slots - node->uplink_delay_slots;
}

/*
 * Counts one thing that the air's timing forbade. `what` is one word of at most 31 letters, and
 * `setting` the key, of at most 47, whose value sets the deadline. Each such pair is one kind.
 */
void nb_note_too_late(struct nb_node *node, const char *what, const char *setting,
                      uint32_t largest_delay_slots);

static inline uint32_t nb_link_index(const struct nb_node *node, const struct nb_link *link)
{
    return (uint32_t)(link - node->links);
}

static inline struct nb_cell *nb_link_cell(const struct nb_node *node, uint32_t link_index)
{
    return node->cells[NB_LINK_LOOP(node, link_index, cell_index)];
}

static inline struct nb_set *nb_link_set(const struct nb_node *node, uint32_t link_index)
{
    return &node->sets[NB_LINK_LOOP(node, link_index, set_index)];
}

/* What the link's set made of the uplink slot just taken. */
static inline nb_outcome nb_link_outcome(const struct nb_node *node, uint32_t link_index)
{
    return node->outcomes[NB_LINK_LOOP(node, link_index, set_index)];
}

/* The number, in the UE's frame, of the uplink slot at hand. */
static inline uint32_t nb_uplink_slot_number(const struct nb_node *node, uint32_t set_index)
{
    return (uint32_t)((nb_uplink_time(node) - NB_SET_LOOP(node, set_index, phase)) %
                      NB_SLOTS_PER_FRAME);
}

/* Whether the set ran in the uplink slot at hand. If not, any record for its index is void. */
static inline bool nb_set_ran(const struct nb_node *node, uint32_t set_index)
{
    return NB_SET_LOOP(node, set_index, held) != 0;
}

/* The same for a link, which may be younger than its set. The index must be in use. */
static inline bool nb_link_ran(const struct nb_node *node, uint32_t link_index)
{
    return (NB_LINK_LOOP(node, link_index, flags) & NB_DOWNLINK_ACTIVE) &&
           NB_LINK_LOOP(node, link_index, wait) == 0 &&
           nb_set_ran(node, NB_LINK_LOOP(node, link_index, set_index));
}

/* Once the frames have turned: whether the link sent the slot after the uplink slot at hand. */
bool nb_link_sent_next(const struct nb_node *node, uint32_t link_index);

/* Whether the UE was to send the uplink slot at hand. */
static inline bool nb_slot_expected(const struct nb_node *node, uint32_t set_index)
{
    return nb_set_expects(&node->set_blocks[set_index / NB_LANES], set_index % NB_LANES);
}

/* Drops what a set has gathered of an uplink frame. */
static inline void nb_set_drop_sums(struct nb_node *node, uint32_t set_index)
{
    NB_SET_LOOP(node, set_index, quality_cdb) = 0;
    NB_SET_LOOP(node, set_index, quality_slots) = 0;
    NB_SET_LOOP(node, set_index, tpc_soft_sum) = 0;
}

/* Sets or clears a flag of the link's records, until the next plan. */
static inline void nb_link_flag(struct nb_node *node, uint32_t link_index,
                                enum nb_link_downlink_flag flag, bool on)
{
    uint8_t *flags = &NB_LINK_LOOP(node, link_index, flags);

    *flags = (uint8_t)((*flags & ~flag) | (on ? flag : 0));
}

/* A set's record in an uplink slot: all zero if layer 1 sent none. */
static inline const struct nb_set_uplink *nb_set_record(const struct nb_uplink_slot *uplink,
                                                        uint32_t set_index)
{
    static const struct nb_set_uplink nothing;

    return set_index < uplink->n_sets ? &uplink->sets[set_index] : &nothing;
}

#endif
