/* The E-DCH feature's state, and the calls between its files. */
#ifndef NODEB_FEATURES_EDCH_EDCH_STATE_H
#define NODEB_FEATURES_EDCH_EDCH_STATE_H

#include "features/edch/air/e_tfc.h"
#include "features/edch/air/serving_grant.h"
#include "features/edch/edch_api.h"
#include "features/list.h"
#include "node/node.h"
#include "nodeb/grant_scheduler.h"

#define NB_MAX_E_AGCHS 4
/* Two for each of 80 UEs; one for each of 4 E-AGCHs, 32 common resources and their E-AGCH. */
#define NB_MAX_EDCH_SIGNALS 197

struct nb_edch_subframe {
    int64_t share; /* of all its signals */
    double power_mw;
    uint32_t count;
    struct nb_edch_signal signals[NB_MAX_EDCH_SIGNALS];
    uint8_t gap_slots[NB_MAX_EDCH_SIGNALS];
};

/* The subframe on the air, and the next. */
struct nb_edch_air {
    struct nb_edch_subframe subframes[2];
    uint32_t present;
    double planned_mw;
};

/* What all links of a radio link set have in common (6B.1 and 6B.2). */
struct nb_edch_set {
    struct nb_context *context;
    uint32_t n_legs;
    bool serving;
    bool has_run;        /* the uplink at hand has come as far as its first slot */
    uint64_t since_slot; /* from which its blocks have had this TTI and these sizes */
    /* Of the link whose E-HICH and E-RGCH come first: their content is fixed by then. */
    struct nb_edch_timing timing;
    uint64_t reported[NB_EDCH_HISTORY]; /* the TTIs that layer 1 has told of */
    struct nb_edch_command e_hich[NB_EDCH_HISTORY];
    struct nb_edch_command e_rgch[NB_EDCH_HISTORY];
    uint32_t serving_grant;
    bool happy;
    uint32_t buffer_bytes;
    double used_ratio;
    uint64_t data_slot;     /* when the latest block with data was reported */
    uint64_t data_end_slot; /* the slot that followed its TTI */
    uint64_t granted_tti;   /* the first under the latest grant */
    bool waits_for_grant;   /* under that grant it has sent a report, and could send no data */
};

/* A link that carries E-DCH, in its place in the cell. */
struct nb_edch_leg {
    struct nb_context *context; /* NULL while the place is free */
    bool active;                /* false while only a prepared reconfiguration holds the place */
    uint32_t link_index;
    uint32_t set_index;
    uint32_t e_agch;
    struct nb_edch_timing timing;
    struct nb_edch_command absolute_grant;
    struct nb_edch_command other_grant; /* from outside the serving set */
    uint64_t granted_slot;              /* in which the first TTI under its latest grant starts */
};

struct nb_edch_cell {
    struct nb_edch_air air;
    double max_shared_mw;
    double reference_rtwp_mw;
    double target_rtwp_mw;
    struct nb_edch_leg legs[NB_MAX_GRANT_UES];
    uint32_t span; /* one more than the highest place in use */
    uint64_t e_agch_free_slot[NB_MAX_E_AGCHS];
    /* Measured since the scheduler last ran. */
    double rtwp_sum_mw;
    uint32_t rtwp_slots;
    const struct nb_grant_scheduler *scheduler;
    void *scheduler_state;
    size_t scheduler_state_size;
};

struct nb_edch_context {
    /* These two as last applied, to tell a change by. */
    uint32_t tti_ms;
    uint32_t e_tfci_table;
    double min_ratio;
    double max_ratio;
    double data_ratios[NB_E_TFCIS]; /* by E-TFCI; 0 until a block has used it */
};

struct nb_edch_node {
    struct nb_bitset cells; /* those with an e_dch group */
    const struct nb_grant_scheduler *schedulers[NB_MAX_GRANT_SCHEDULERS];
    uint32_t n_schedulers;
    /* These come with the first such cell. */
    struct nb_edch_set *sets;  /* by set index */
    struct nb_edch_leg **legs; /* by link index */
    struct nb_edch_signal *records;
    uint32_t n_records;
};

static inline struct nb_edch_node *nb_edch_node(const struct nb_node *node)
{
    return node->feature_state[NB_FEATURE_EDCH];
}

static inline struct nb_edch_cell *nb_edch_cell(const struct nb_cell *cell)
{
    return cell->feature_state[NB_FEATURE_EDCH];
}

static inline struct nb_edch_context *nb_edch_context(const struct nb_context *context)
{
    return context->feature_state[NB_CONTEXT_STATE_EDCH];
}

static inline bool nb_edch_link_enabled(const struct nb_link_config *link)
{
    return link->has_e_dch && link->e_dch.enabled;
}

static inline bool nb_edch_leg_runs(const struct nb_node *node, const struct nb_edch_leg *leg)
{
    return leg->context && leg->active && node->links[leg->link_index].started &&
           !leg->context->failed;
}

/* check.c */
const struct nb_grant_scheduler *nb_edch_find_scheduler(const struct nb_node *node,
                                                        const char *name);
bool nb_edch_check_cell(const struct nb_node *node, const struct nb_cell *cell,
                        const struct nb_cell_config *config, struct nb_refusal *refusal);
bool nb_edch_check_context(const struct nb_node *node, const struct nb_context *context,
                           const struct nb_context_config *config, struct nb_refusal *refusal);

/* places.c */
uint32_t nb_edch_places(const struct nb_cell *cell);
uint32_t nb_edch_places_held(const struct nb_cell *cell);
/* NULL if the link has no place. */
struct nb_edch_leg *nb_edch_leg(const struct nb_node *node, uint32_t link_index);
/* The leg's E-RNTI, codes and signatures. */
struct nb_e_dch_link_state nb_edch_names(const struct nb_cell *cell, const struct nb_edch_leg *leg);
/* The link's place, or else the first that is free. The cell has been checked for room. */
struct nb_edch_leg *nb_edch_hold_place(struct nb_node *node, uint32_t link_index);
/* For the present links that a change would add to the E-DCH, so that the RNC can be told. */
void nb_edch_hold_places(struct nb_node *node, const struct nb_context *context,
                         const struct nb_context_config *config);
void nb_edch_leave_place(struct nb_node *node, struct nb_edch_leg *leg);
void nb_edch_free_lapsed_places(struct nb_node *node, struct nb_edch_cell *cell);
void nb_edch_export(const struct nb_node *node, const struct nb_context *context,
                    struct nb_context_state *state);
bool nb_edch_restore(struct nb_node *node, struct nb_context *context,
                     const struct nb_context_state *state, struct nb_refusal *refusal);

/* legs.c */
void nb_edch_apply_context(struct nb_node *node, struct nb_context *context);
void nb_edch_release_link(struct nb_node *node, struct nb_context *context, uint32_t link_index);

/* monitoring.c: whether the UE will hear all of the leg's grant for this TTI. */
bool nb_edch_ue_listens(const struct nb_node *node, const struct nb_edch_leg *leg,
                        enum nb_edch_timing_kind kind, uint64_t tti);

/* blocks.c */
/* 5.1.2.5B.2.3, worked out once for each E-TFC. 0 if the UE has no such E-TFC. */
double nb_edch_data_ratio(const struct nb_context *context, uint32_t e_tfci);
/* The largest E-TFC within a ratio, or else the smallest that has data. */
uint32_t nb_edch_largest_e_tfci(const struct nb_context *context, double ratio);
void nb_edch_take_block(struct nb_node *node, const struct nb_edch_block *block);

/* These two work on the subframe that starts in slot `start`. grants.c, then plan.c: */
void nb_edch_schedule(struct nb_node *node, const struct nb_cell *cell, uint64_t start);
void nb_edch_plan_cell(struct nb_node *node, const struct nb_cell *cell, uint64_t start);
/* 6B.4.2: a bit for each slot of that subframe that overlaps one of the link's downlink gaps. */
uint8_t nb_edch_gap_slots(const struct nb_edch_leg *leg, uint64_t start);

/* signals.c */
/* Brings the plan within the cell's limits. */
void nb_edch_finish_plan(struct nb_node *node, const struct nb_cell *cell);
/* Reserves this slot's power and lists its signals. */
void nb_edch_transmit(struct nb_node *node, const struct nb_cell *cell);
/* Takes a link's signals off the air. */
void nb_edch_withdraw(const struct nb_cell *cell, uint32_t link_index);

#endif
