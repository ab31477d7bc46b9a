/* HSDPA's state in a node, its cells and its contexts, and what its files share. */
#ifndef NODEB_FEATURES_HSDPA_HSDPA_STATE_H
#define NODEB_FEATURES_HSDPA_HSDPA_STATE_H

#include "features/hsdpa/adaptation.h"
#include "features/hsdpa/air/terminal.h"
#include "features/hsdpa/common_state.h"
#include "features/hsdpa/harq.h"
#include "features/hsdpa/hsdpa_api.h"
#include "features/hsdpa/output.h"
#include "features/hsdpa/resources.h"
#include "features/list.h"
#include "node/node.h"
#include "nodeb/hs_scheduler.h"

#define NB_HS_MAX_SCHEDULERS 16
#define NB_HS_SUBFRAMES_PER_SECOND 500

enum nb_hs_carrier {
    NB_HS_SERVING,
    NB_HS_SECONDARY,
    NB_HS_CARRIERS,
};

/* A UE's HS-DSCH in one cell. In this struct and the next, what each subframe needs comes first. */
struct nb_hs_flow {
    struct nb_hs_flow *next; /* in its cell, by rising context */
    struct nb_hs_user *user;
    uint64_t addressed_subframe; /* of its latest block or order */
    uint64_t served_subframe;
    uint8_t kept_hs_scch;   /* the only one that it monitors in the subframe after; or none */
    float per_reference_mw; /* 1 / (P_CPICH + Gamma) */
    struct nb_hs_candidate candidate; /* with what does not change filled in */
    struct nb_hs_channel channel;
    uint8_t fsm; /* closed loop mode 2: the latest, and its weights */
    uint8_t weights;
    struct nb_harq harq;
    struct nb_hs_flow *previous;
    struct nb_hs_cell *cell; /* NULL while it is not in use */
};

/* The HS-SCCH orders for a UE. One at a time is under way. */
struct nb_hs_ordering {
    uint8_t wanted; /* modes */
    bool from_secondary_cell;
    bool sent; /* and not yet answered */
    uint8_t transmissions;
    uint8_t carrier; /* that sent it */
    struct nb_harq_votes votes;
    uint64_t subframe;
};

/* A serving cell change by an order of the target cell. */
struct nb_hs_cell_change {
    bool wanted;       /* and not yet made */
    uint8_t repeats;   /* of the order, still to go */
    uint64_t subframe; /* of the first order; 0 before it */
    uint64_t activation_frame;
};

/* A UE with an HS-DSCH. */
struct nb_hs_user {
    struct nb_context *context;
    uint32_t link_index; /* the serving link, or else the first */
    uint32_t queue_bits;
    float average_bits;
    float guaranteed_bits; /* a subframe */
    struct nb_hs_capability capability;
    bool mode1; /* closed loop transmit diversity */
    bool mode2;
    uint16_t h_rnti;
    uint64_t ready_subframe;    /* after a serving cell change */
    uint64_t reports_from_slot; /* a CQI from before is about another cell or other settings */
    struct nb_hs_ordering ordering;
    struct nb_hs_terminal terminal;
    struct nb_hs_flow flows[NB_HS_CARRIERS];
    uint64_t sent_bits;
    uint64_t acknowledged_bits;
    uint64_t dropped_bits;
    struct nb_hs_cell_change change;
    bool chose_processes; /* the RNC left their number to the Node B */
};

struct nb_hs_cell {
    struct nb_node *node;
    struct nb_cell *cell;
    const struct nb_hsdpa_cell_config *config; /* with its defaults filled in */
    const struct nb_hs_scheduler *scheduler;   /* NULL if the choices come from layer 1 */
    struct nb_hs_flow *first;
    struct nb_hs_flow *last;
    float forgetting; /* the weight of one subframe in an average rate */
    struct nb_hs_margin_steps margin_steps;
    struct nb_hs_resources resources;
    struct nb_hs_common common;
    uint64_t acknowledged_bits[NB_HSDPA_PRIORITIES];
    max_align_t scheduler_state[]; /* the node's state_bytes */
};

struct nb_hs_node {
    struct nb_bitset cells;          /* with HSDPA */
    struct nb_bitset dtx_users;      /* served contexts with UE_DTX_DRX_Enabled */
    struct nb_bitset order_users;    /* contexts with orders to send or to hear from */
    struct nb_bitset changing_users; /* contexts with a serving cell change under way */
    struct nb_hs_user **users;       /* by context index */
    const struct nb_hs_scheduler *schedulers[NB_HS_MAX_SCHEDULERS];
    uint32_t n_schedulers;
    size_t state_bytes; /* the most that any of them needs */
    struct nb_hs_output output;
    struct nb_cqi_scale scales[NB_CQI_TABLES];
};

static inline struct nb_hs_node *nb_hs_node(const struct nb_node *node)
{
    return node->feature_state[NB_FEATURE_HSDPA];
}

/* NULL if there is no cell, or it has no HSDPA. */
static inline struct nb_hs_cell *nb_hs_cell(const struct nb_cell *cell)
{
    return cell && cell->config.has_hsdpa ? cell->feature_state[NB_FEATURE_HSDPA] : NULL;
}

/* NULL unless that context has a serving cell here. */
static inline struct nb_hs_user *nb_hs_served_user(const struct nb_node *node, uint32_t context_id)
{
    const uint32_t place = context_id < NB_CONTEXT_IDS ? node->context_places[context_id] : 0;
    struct nb_hs_user *user = place ? nb_hs_node(node)->users[place - 1] : NULL;

    return user && user->flows[NB_HS_SERVING].cell ? user : NULL;
}

static inline const struct nb_hs_dsch_config *nb_hs_config(const struct nb_hs_user *user)
{
    return &user->context->features->hs_dsch;
}

static inline struct nb_hs_cell *nb_hs_secondary_cell(const struct nb_node *node,
                                                      const struct nb_hs_dsch_config *config)
{
    return config->has_secondary_cell ? nb_hs_cell(nb_cell_find(node, config->secondary_cell))
                                      : NULL;
}

static inline enum nb_hs_carrier nb_hs_carrier_of(const struct nb_hs_flow *flow)
{
    return flow == flow->user->flows ? NB_HS_SERVING : NB_HS_SECONDARY;
}

/* How long after the link's downlink frame its cell's frame of the same number starts. */
static inline int32_t nb_hs_lead_chips(const struct nb_node *node, const struct nb_link *link)
{
    return (int32_t)nb_cell_find(node, link->config.cell)->config.t_cell_chips - link->offset_chips;
}

/* The subframe that the slot being worked out belongs to. */
static inline uint64_t nb_hs_now(const struct nb_node *node)
{
    return node->clock.time_slots / NB_SLOTS_PER_SUBFRAME;
}

/* The slot whose message would hold the uplink records at hand if they had no extra delay. */
static inline uint64_t nb_hs_prompt_slot(const struct nb_node *node)
{
    return nb_uplink_time(node) + 1;
}

/* The HS-DPCCH subframe that the uplink records at hand are about. */
static inline uint64_t nb_hs_reported_subframe(const struct nb_node *node)
{
    return nb_hs_prompt_slot(node) / NB_SLOTS_PER_SUBFRAME - NB_HS_REPORT_SUBFRAMES;
}

static inline uint16_t nb_hs_free_processes(const struct nb_hs_flow *flow)
{
    return flow->candidate.free_processes & (uint16_t) ~(flow->harq.sent | flow->harq.waiting);
}

/* The modes that surely hold: one that an unanswered order switches either way does not. */
static inline uint32_t nb_hs_sure_modes(const struct nb_hs_user *user, uint64_t subframe)
{
    const struct nb_hs_switches *switches = &user->terminal.switches;

    return nb_hs_modes_in(switches, subframe) &
           (user->ordering.sent ? switches->before : UINT8_MAX);
}

static inline void nb_hs_follow_gaps(struct nb_hs_user *user)
{
    const struct nb_context *context = user->context;
    struct nb_gap_schedule schedule;

    nb_hs_timing_follow(&user->terminal.timing, nb_gaps_load(context->gaps, &schedule),
                        context->frame);
}

#endif
