/* The cells, contexts, sets and links as the radio half learns them from the L1 socket. */
#ifndef SIM_CORE_VIEW_H
#define SIM_CORE_VIEW_H

#include "nodeb/scenario.pb-c.h"
#include "nodeb/schema/procedures.h"
#include "nodeb/schema/slot.h"
#include "nodeb/state.h"
#include "sim/core/memory.h"

#include <string.h>

#define SIM_MAX_NODE_BS 64
#define SIM_MAX_LINKS 16 /* of one UE in one Node B */
#define SIM_TOO_LATE_KINDS 16
#define SIM_SFN_CYCLE_SLOTS ((uint64_t)NB_SFN_CYCLE * NB_SLOTS_PER_FRAME)

struct sim_node_b {
    uint32_t index;  /* in run->node_bs */
    uint32_t number; /* the cells' node_b key */
    const char *control_address;
    /* Cleared before each slot. Modules use SIM_ADD_RECORD(), and reach sets by sim_set. */
    struct nb_uplink_slot uplink;
    /* The latest answer. Its records last until the next one. */
    struct nb_downlink_slot downlink;
    /* By link_index, as run->links has them; NULL where the run has none. */
    const struct sim_link **links;
    uint32_t link_span;

    /* The rest is the core's own. */
    struct nb_uplink_slot room; /* the arrays that the records of `uplink` lie in */
    struct sim_radio *radio;
    struct sim_transport *transport;
    uint64_t indications_seen;
    uint64_t too_late_seen[SIM_TOO_LATE_KINDS];
};

struct sim_cell {
    uint32_t index; /* in run->cells */
    uint32_t id;
    const Nodeb__ScenarioCell *spec; /* NULL if an action sets it up */
    const char *path;                /* "cells[2]" */
    struct sim_node_b *node_b;
    bool present; /* the Node B has it, and the next two hold */
    struct nb_cell_state state;
    struct nb_cell_downlink downlink; /* of the latest slot */
    bool existed;                     /* a running daemon had it before the run */
    bool ours;                        /* the run has set it up */
};

struct sim_set {
    uint32_t id;
    uint32_t set_index;
    /* This slot's record, cleared before each slot. */
    struct nb_set_uplink *uplink;
};

struct sim_link {
    uint32_t id;
    uint32_t link_index;
    const struct nb_link_config *config;
    struct sim_context *context;
    struct sim_cell *cell;
    struct sim_set *set;
    /*
     * Of the latest slot; in the uplink hook, that is the slot whose uplink is wanted. A link
     * that has not started lacks NB_DOWNLINK_ACTIVE.
     */
    struct nb_link_downlink downlink;
};

/* One UE in one Node B. Its links and sets may change places whenever it changes. */
struct sim_context {
    struct sim_ue *ue;
    struct sim_node_b *node_b;
    uint32_t n_links;
    uint32_t n_sets;
    struct sim_set sets[SIM_MAX_LINKS];
    struct sim_link links[SIM_MAX_LINKS];
    struct nb_context_state state; /* as of its last change */
};

struct sim_ue {
    uint32_t index; /* in run->ues: modules keep their own state in arrays beside it */
    uint32_t id;
    const Nodeb__ScenarioUe *spec; /* NULL if an action sets it up: it then sends nothing */
    uint32_t copy;                 /* 0 to spec->count - 1 */
    const char *path;              /* "ues[2]" */
    bool on_best_cell;             /* it names no cell; its spec has a stand-in */
    bool plotted;                  /* the report has its series */
    struct sim_model_ue *model;    /* NULL unless it is modelled; set when the model starts */
    /* By Node B index; NULL where it has no link. */
    struct sim_context *contexts[SIM_MAX_NODE_BS];
    /* A bit for each Node B that has it, also before the view shows so. */
    uint64_t holders;
};

/* Adds to what a Node B's layer 1 reports in this slot, as in (node_b, hsdpa, reports, report). */
#define SIM_ADD_RECORD(node_b, part, list, record)                                                 \
    do {                                                                                           \
        struct sim_node_b *to_ = (node_b);                                                         \
        __typeof__(record) *list_ =                                                                \
            sim_keep_more(to_->room.part.list, to_->uplink.part.n_##list, sizeof *list_);          \
        to_->uplink.has_##part = true;                                                             \
        to_->uplink.part.list = to_->room.part.list = list_;                                       \
        memcpy((void *)&list_[to_->uplink.part.n_##list++], &(record), sizeof *list_);             \
    } while (0)

static inline uint64_t sim_node_b_bit(const struct sim_node_b *node_b)
{
    return UINT64_C(1) << node_b->index;
}

/* Steps through a UE's contexts in the order of their Node Bs. Start from NULL; NULL at the end. */
static inline struct sim_context *sim_next_context(const struct sim_ue *ue,
                                                   const struct sim_context *after)
{
    uint64_t rest = after ? ue->holders & ~(2 * sim_node_b_bit(after->node_b) - 1) : ue->holders;

    for (; rest; rest &= rest - 1)
        if (ue->contexts[__builtin_ctzll(rest)])
            return ue->contexts[__builtin_ctzll(rest)];
    return NULL;
}

/* The same for its links, in all its Node Bs. */
static inline struct sim_link *sim_next_link(const struct sim_ue *ue, const struct sim_link *after)
{
    struct sim_context *context = after ? after->context : NULL;

    if (after && after + 1 < context->links + context->n_links)
        return &context->links[after - context->links + 1];
    do
        context = sim_next_context(ue, context);
    while (context && context->n_links == 0);
    return context ? context->links : NULL;
}

static inline bool sim_link_running(const struct sim_link *link)
{
    return link->downlink.flags & NB_DOWNLINK_ACTIVE;
}

static inline const struct sim_link *sim_next_running_link(const struct sim_ue *ue,
                                                           const struct sim_link *link)
{
    do
        link = sim_next_link(ue, link);
    while (link && !sim_link_running(link));
    return link;
}

static inline bool sim_link_serves_hs_dsch(const struct sim_link *link)
{
    const struct nb_features *features = &link->context->state.config.features;

    return features->has_hs_dsch && features->hs_dsch.has_serving_link &&
           features->hs_dsch.serving_link == link->id;
}

static inline bool sim_link_serves_e_dch(const struct sim_link *link)
{
    return link->config->has_e_dch && link->config->e_dch.serving;
}

/* How long its frames follow its cell's: the frame and chip offsets, to the nearest symbol. */
static inline int32_t sim_link_offset_chips(const struct sim_link *link)
{
    const uint32_t chips = link->config->frame_offset * NB_CHIPS_PER_FRAME +
                           link->config->chip_offset + NB_CHIPS_PER_SYMBOL / 2;

    return (int32_t)(chips - chips % NB_CHIPS_PER_SYMBOL);
}

/* The UE's frame in the Node B's slot `l1_slot` (run->first_slot + slot). Its CFN is this % 256. */
static inline uint64_t sim_context_frame(const struct sim_context *context, uint64_t l1_slot)
{
    return (l1_slot + SIM_SFN_CYCLE_SLOTS - nb_state_slot_offset(&context->state)) /
           NB_SLOTS_PER_FRAME;
}

#endif
