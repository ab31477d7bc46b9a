/*
 * The running measurements. Each has a watch on every object that it covers. The watches of one
 * cell or context form a list in its feature_state, with those of one measurement side by side.
 */
#ifndef NODEB_FEATURES_MEASUREMENT_TABLE_H
#define NODEB_FEATURES_MEASUREMENT_TABLE_H

#include "features/list.h"
#include "features/measurement/meter.h"
#include "features/measurement/reporter.h"

#define NB_WATCHES_PER_OWNER 64
/* A measurement on all contexts comes to this many, or leaves them, in one request or slot. */
#define NB_CONTEXTS_PER_STEP 128

/* The cell of a common measurement or a context of a dedicated one. The other is NULL. */
struct nb_owner {
    struct nb_cell *cell;
    struct nb_context *context;
};

struct nb_measurement {
    struct nb_measurement_initiation request;
    struct nb_owner owner; /* empty if it covers all contexts */
    uint32_t n_watches;
    uint32_t next_context; /* the index at which its walk over all contexts goes on */
    bool ended;            /* it is silent, and keeps its index until its last watch is gone */
};

struct nb_watch {
    struct nb_watch *next; /* in its owner's list, or among the free ones */
    struct nb_measurement *measurement;
    struct nb_owner owner;
    uint8_t object_id;
    bool started;
    uint16_t due_frame; /* of the report that waits to be sent */
    double due_value;
    uint64_t next_sample;
    struct nb_reporter reporter;
};

struct nb_measurements {
    struct nb_bitset used;
    struct nb_bitset on_all_contexts;
    struct nb_bitset walking; /* those that have contexts still to cover or, once ended, to leave */
    struct nb_measurement *measurements;
    uint32_t *places; /* by scope and id: the index plus one, or 0 */

    struct nb_bitset used_watches;
    struct nb_bitset due_watches;
    uint32_t next_due; /* where the search for reports goes on */
    struct nb_watch *watches;
    struct nb_tally *tallies;      /* beside the watches */
    struct nb_watch *free_watches; /* if there are none, those from the count on are free */

    struct nb_bitset watched_cells;
    struct nb_meter meter;
};

bool nb_measurements_create(struct nb_node *node);
void nb_measurements_destroy(struct nb_node *node);

static inline struct nb_measurements *nb_measurements(const struct nb_node *node)
{
    return node->feature_state[NB_FEATURE_MEASUREMENT];
}

static inline struct nb_watch *nb_first_watch(struct nb_owner owner)
{
    return owner.cell ? owner.cell->feature_state[NB_FEATURE_MEASUREMENT]
                      : owner.context->feature_state[NB_CONTEXT_STATE_MEASUREMENT];
}

static inline uint32_t nb_watch_index(const struct nb_measurements *table,
                                      const struct nb_watch *watch)
{
    return (uint32_t)(watch - table->watches);
}

static inline uint32_t nb_measurement_index(const struct nb_measurements *table,
                                            const struct nb_measurement *measurement)
{
    return (uint32_t)(measurement - table->measurements);
}

static inline enum nb_measurement_scope nb_scope_of(const struct nb_measurement_initiation *request)
{
    return request->has_cell ? NB_MEASUREMENT_SCOPE_COMMON : NB_MEASUREMENT_SCOPE_DEDICATED;
}

static inline bool nb_covers_all_contexts(const struct nb_measurement_initiation *request)
{
    return request->has_context_id && request->context_id == NB_ALL_CONTEXTS;
}

/* NULL if there is none. */
struct nb_measurement *nb_measurement_find(const struct nb_node *node,
                                           enum nb_measurement_scope scope, uint32_t id);
/* Enters a measurement without watches at a free index. */
struct nb_measurement *nb_measurement_add(struct nb_node *node, uint32_t index,
                                          const struct nb_measurement_initiation *request,
                                          struct nb_owner owner);
/* Ends it, and takes the first step of leaving. Neither this nor adding marks a change. */
void nb_measurement_remove(struct nb_node *node, struct nb_measurement *measurement);
/* Removes it and marks that. */
void nb_measurement_end(struct nb_node *node, struct nb_measurement *measurement);
/* Takes an ended measurement's watches from the next few contexts. The last step frees it. */
void nb_measurement_leave(struct nb_node *node, struct nb_measurement *measurement);
/* The next context of its walk, or NULL at the end. */
struct nb_context *nb_measurement_next_context(const struct nb_node *node,
                                               struct nb_measurement *measurement);

/* Gives a measurement a watch on an object, unless it has one. False if there is no room. */
bool nb_watch_add(struct nb_node *node, struct nb_measurement *measurement, struct nb_owner owner,
                  uint32_t object_id, uint32_t object_index);
void nb_watch_remove(struct nb_node *node, struct nb_watch *watch);

#endif
