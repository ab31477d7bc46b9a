/* A UE's communication context, with its radio link sets and radio links. */
#ifndef NODEB_NODE_OBJECTS_CONTEXT_H
#define NODEB_NODE_OBJECTS_CONTEXT_H

#include "base/packed.h"
#include "dch/sync/quality.h"
#include "dch/sync/state_machine.h"
#include "node/hooks.h"
#include "node/objects/context_gaps.h"
#include "node/slot/loops.h"

#define NB_CONTEXT_IDS 1048576
#define NB_LINKS_PER_CONTEXT 16
#define NB_PATTERNS_PER_CONTEXT 6
#define NB_NEVER UINT64_MAX /* a frame */

/* Two cache lines, which every frame reads. */
struct nb_set {
    struct nb_sync sync;
    struct nb_sync_config sync_config;
    uint8_t id;
    uint8_t pattern_01_count;
    struct nb_quality_thresholds thresholds;
    bool started;
    bool suspended;
    bool ignores_crcs; /* a feature may set it in apply_context */
    bool first_rls;
    bool without_gaps; /* all its links are */
    bool secondary_uplink;
    enum nb_sync_procedure procedure : 8;
    enum nb_sync_event event : 8; /* within a slot: what its frame ended in, until that is told */
    nb_db ul_sir_target_db;
    struct nb_quality quality;
};

/* Here and in the context, what every frame needs comes first. */
struct nb_link {
    struct nb_context *context;
    uint32_t context_id;
    bool started;
    bool in_first_frame;
    bool balanced;
    bool balancing_active; /* its first period has come */
    bool held;             /* it waits for activation: its set receives, but it does not start */
    bool without_gaps;     /* the UE's gap sequences leave it out */
    nb_db delta_p;
    struct nb_balancing balancing;
    /* Its frame f starts f * 38400 + offset_chips after the Node B's time 0. */
    int32_t offset_chips;
    int64_t floor_share;
    struct nb_link_config config;
    /* What waits for a frame. */
    bool has_activation;
    struct nb_link_activation activation;
    uint64_t activation_frame;
    uint64_t gaps_frame; /* ends without_gaps; NB_NEVER until new sequences are ordered */
};

/* Six cache lines. A frame that asks nothing of it reads only the first. */
struct nb_context {
    _Alignas(NB_CACHE_LINE) uint64_t frame; /* in progress: (time - slot_offset) / 15 */
    /* From the first link. Modulo 2^64, as timing adjustments may take it below 0. */
    uint64_t slot_offset;
    uint16_t frame_hooks; /* a bit for each feature */
    uint8_t n_sets;
    uint8_t n_links;
    bool failed;
    bool steady;     /* the last plan holds for any frame that compressed mode leaves alone */
    bool balanced;   /* some link is */
    bool has_orders; /* something may wait for a frame: see requests/orders.h */
    bool is_prepared;
    bool committed;
    bool tolerated; /* it breaks a rule of nb_forbid() */
    bool has_parameter_update;
    bool dtx_drx_enabled;                 /* UE_DTX_DRX_Enabled, which a feature sets */
    struct nb_context_gaps *gaps;         /* NULL until it has a gap pattern */
    uint16_t links[NB_LINKS_PER_CONTEXT]; /* indices */
    uint16_t sets[NB_LINKS_PER_CONTEXT];
    struct nb_gap_frame gap_frame;
    struct nb_dpch_config dpch;

    uint32_t id;
    enum nb_balancing_type balancing_type;
    const struct nb_features *features; /* never NULL */
    struct nb_features *own_features;   /* NULL until it has a feature */
    struct nb_packed *transport;        /* NULL until it has any */
    void *feature_state[NB_MAX_CONTEXT_STATES];
    struct nb_balancing balancing;
    struct nb_packed *prepared; /* a reconfiguration; kept for reuse: a commit may not free it */
    uint64_t commit_frame;
    uint32_t index;
    struct nb_radio_parameter_update parameter_update;
    uint64_t parameter_update_frame;
};

/* NULL if there is none. */
struct nb_context *nb_context_find(const struct nb_node *node, uint32_t id);
/* The same, with a refusal that blames "context_id". */
struct nb_context *nb_context_require(const struct nb_node *node, uint32_t id,
                                      struct nb_refusal *refusal);
/* The link with this RL ID; NULL if there is none. */
struct nb_link *nb_context_link(const struct nb_node *node, const struct nb_context *context,
                                uint32_t link_id);
/* As nb_context_link(), with a refusal that blames `field`. */
struct nb_link *nb_context_require_link(const struct nb_node *node,
                                        const struct nb_context *context, uint32_t link_id,
                                        const char *field, struct nb_refusal *refusal);

/* Whether the feature's frame hook is called for this context. */
void nb_context_want_frames(struct nb_context *context, uint32_t feature, bool wanted);

/* The Node B's slot in which the frames of a context with this slot_offset start. */
static inline uint8_t nb_phase(uint64_t slot_offset)
{
    return (uint8_t)(((int64_t)slot_offset % NB_SLOTS_PER_FRAME + NB_SLOTS_PER_FRAME) %
                     NB_SLOTS_PER_FRAME);
}

/* The next frame, or with a CFN the next that has it. */
static inline uint64_t nb_context_next_frame(const struct nb_context *context, bool has_cfn,
                                             uint32_t cfn)
{
    return has_cfn ? nb_frame_with_cfn(context->frame + 1, cfn) : context->frame + 1;
}

/* The gaps of any frame from 16 back on, as far as they have been ordered. */
static inline struct nb_gap_slots nb_context_gap_slots(const struct nb_context *context,
                                                       uint64_t frame)
{
    struct nb_gap_schedule schedule;

    return nb_gaps_load(context->gaps, &schedule) ? nb_gap_slots(&schedule, frame)
                                                  : (struct nb_gap_slots){0};
}

/*
 * A change goes: take the configuration, alter it, check it (context_check.h), reserve, apply.
 * Applying deletes the links that the configuration lacks and adds the new ones.
 */
void nb_context_config(const struct nb_node *node, const struct nb_context *context,
                       struct nb_context_config *config);
bool nb_context_reserve(struct nb_node *node, struct nb_context *context,
                        const struct nb_context_config *config, struct nb_refusal *refusal);
void nb_context_apply(struct nb_node *node, struct nb_context *context,
                      const struct nb_context_config *config);

/* A context without links, with memory reserved for `config`. NULL, with a refusal, on failure. */
struct nb_context *nb_context_create(struct nb_node *node, uint32_t id, uint64_t slot_offset,
                                     const struct nb_context_config *config,
                                     struct nb_refusal *refusal);
/* Before a slot, for the node's moving_contexts: their slots follow their links' timing. */
void nb_contexts_move(struct nb_node *node);
void nb_context_destroy(struct nb_node *node, struct nb_context *context);

#endif
