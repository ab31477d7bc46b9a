/*
 * The hooks by which everything beyond the dedicated channel joins a node. Each may be NULL.
 * Features are called in the order of their list, which says what rests on that order.
 */
#ifndef NODEB_NODE_HOOKS_H
#define NODEB_NODE_HOOKS_H

#include "nodeb/state.h"

struct nb_cell;
struct nb_context;

/* A feature's id is its place in the list, and in the node's and each cell's feature_state. */
#define NB_MAX_FEATURES 13
/* Of those, so many may have a place in each context's. */
#define NB_MAX_CONTEXT_STATES 5

/*
 * Every cell and context passes through check, reserve and apply when it is set up and whenever it
 * changes, also if it does not use the feature. Only check and reserve may fail (reserve: for want
 * of memory), and only reserve may allocate. What it allocates goes in the object's feature_state
 * and stays until release, which may come without any apply. Reserve may also come long before its
 * apply, with other configurations applied in between, so it only ever adds.
 */
struct nb_feature {
    /* With a state_size, the node keeps a roster by link, context or cell as its feature_state. */
    struct {
        size_t state_size;
        size_t record_size;
        bool of_cells;
    } roster;
    bool (*create)(struct nb_node *node);
    void (*destroy)(struct nb_node *node);

    /* `cell` is NULL at set-up. */
    bool (*check_cell)(const struct nb_node *node, const struct nb_cell *cell,
                       const struct nb_cell_config *config, struct nb_refusal *refusal);
    bool (*reserve_cell)(struct nb_node *node, struct nb_cell *cell,
                         const struct nb_cell_config *config);
    void (*apply_cell)(struct nb_node *node, struct nb_cell *cell);
    void (*release_cell)(struct nb_node *node, struct nb_cell *cell);
    void (*export_cell)(const struct nb_cell *cell, struct nb_cell_state *state);
    /* After apply_cell. */
    bool (*restore_cell)(struct nb_node *node, struct nb_cell *cell,
                         const struct nb_cell_state *state, struct nb_refusal *refusal);

    /* `context` is NULL at set-up. The links' cells exist, and their defaults are filled in. */
    bool (*check_context)(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *config, struct nb_refusal *refusal);
    /* Fills in what the Node B chooses, in a checked configuration that is being prepared. */
    void (*complete_context)(const struct nb_node *node, const struct nb_context *context,
                             struct nb_context_config *config);
    bool (*reserve_context)(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_config *config);
    /* Also called when a link's cell has changed, and on the slot path by a commit. */
    void (*apply_context)(struct nb_node *node, struct nb_context *context);
    /* Called before a link's index is freed, and before release_context. */
    void (*release_link)(struct nb_node *node, struct nb_context *context, uint32_t link_index);
    void (*release_context)(struct nb_node *node, struct nb_context *context);
    /* A Reset has deleted all contexts. */
    void (*reset)(struct nb_node *node);
    void (*export_context)(const struct nb_node *node, const struct nb_context *context,
                           struct nb_context_state *state);
    /* After apply_context. The state has passed nb_schema_check() and no other check. */
    bool (*restore_context)(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_state *state, struct nb_refusal *refusal);

    /* The uplink's delay is about to become `slots`. This may allocate, and only ever adds. */
    bool (*reserve_delay)(struct nb_node *node, uint32_t slots, struct nb_refusal *refusal);
    /* node->uplink_delay_slots has changed. */
    void (*apply_delay)(struct nb_node *node);

    /* Slots were skipped. node->clock.time_slots is already the new time. */
    void (*jump)(struct nb_node *node);
    /* The slot path, in this order. First, before the sets take their uplink records: */
    void (*receive)(struct nb_node *node, const struct nb_uplink_slot *uplink);
    /* A UE's frame starts, and its gaps are known. Only after nb_context_want_frames(). */
    void (*frame)(struct nb_node *node, struct nb_context *context);
    /* Add what the feature sends in this slot to each cell's power.reserved_mw. */
    void (*before_power)(struct nb_node *node, const struct nb_uplink_slot *uplink);
    /* node->link_records and the cells' power are worked out. Fill in node->downlink. */
    void (*after_power)(struct nb_node *node, const struct nb_uplink_slot *uplink);
};

/* Ends with NULL. */
extern const struct nb_feature *const nb_feature_list[NB_MAX_FEATURES + 1];

/* Calls a hook that returns nothing, in each feature that has it. */
#define NB_FEATURES_CALL(hook, ...)                                                                \
    for (uint32_t each = 0; nb_feature_list[each]; each++)                                         \
        if (nb_feature_list[each]->hook)                                                           \
    nb_feature_list[each]->hook(__VA_ARGS__)

/* Calls a hook that may fail, and returns false from the caller if it does. */
#define NB_FEATURES_TRY(hook, ...)                                                                 \
    for (uint32_t each = 0; nb_feature_list[each]; each++)                                         \
        if (nb_feature_list[each]->hook && !nb_feature_list[each]->hook(__VA_ARGS__))              \
    return false

/* What the list answers on its features' behalf. The fields have passed nb_schema_check(). */
bool nb_features_request(struct nb_node *node, const struct nb_request *request,
                         struct nb_response *response);
/* Fills in a page that is empty, for a scope that is not the core's. */
void nb_features_audit(const struct nb_node *node, const struct nb_audit *request,
                       struct nb_audit_page *page);
/* As nb_node_next_object(), for the objects that are not the core's. */
bool nb_features_next_object(const struct nb_node *node, uint32_t *cursor, uint32_t *id);

#endif
