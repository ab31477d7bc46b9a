#include "features/measurement/table.h"

#include <stdlib.h>

#define MEASUREMENT_IDS 1048576
#define SCOPES 2
#define WATCHES_PER_LINK 2
#define WATCHES_PER_CELL 8

/* Pages of these arrays cost memory only once an index in them is used. */
bool nb_measurements_create(struct nb_node *node)
{
    const uint32_t cells = node->limits.max_cells;
    const uint32_t most = WATCHES_PER_LINK * node->limits.max_links + WATCHES_PER_CELL * cells;
    struct nb_measurements *table = calloc(1, sizeof *table);

    node->feature_state[NB_FEATURE_MEASUREMENT] = table;
    if (!table)
        return false;
    table->measurements = calloc(most, sizeof *table->measurements);
    table->places = calloc((size_t)SCOPES * MEASUREMENT_IDS, sizeof *table->places);
    table->watches = calloc(most, sizeof *table->watches);
    table->tallies = calloc(most, sizeof *table->tallies);
    return table->measurements && table->places && table->watches && table->tallies &&
           nb_meter_init(&table->meter, &node->limits) && nb_bitset_init(&table->used, most) &&
           nb_bitset_init(&table->on_all_contexts, most) && nb_bitset_init(&table->walking, most) &&
           nb_bitset_init(&table->used_watches, most) &&
           nb_bitset_init(&table->due_watches, most) &&
           nb_bitset_init(&table->watched_cells, cells);
}

void nb_measurements_destroy(struct nb_node *node)
{
    struct nb_measurements *table = nb_measurements(node);

    if (!table)
        return;
    nb_bitset_free(&table->used);
    nb_bitset_free(&table->on_all_contexts);
    nb_bitset_free(&table->walking);
    nb_bitset_free(&table->used_watches);
    nb_bitset_free(&table->due_watches);
    nb_bitset_free(&table->watched_cells);
    free(table->measurements);
    free(table->places);
    free(table->watches);
    free(table->tallies);
    nb_meter_free(&table->meter);
    free(table);
}

static void set_first_watch(struct nb_node *node, struct nb_owner owner, struct nb_watch *watch)
{
    if (owner.cell) {
        owner.cell->feature_state[NB_FEATURE_MEASUREMENT] = watch;
        nb_bitset_put(&nb_measurements(node)->watched_cells, owner.cell->index, watch != NULL);
    } else {
        owner.context->feature_state[NB_CONTEXT_STATE_MEASUREMENT] = watch;
        nb_context_want_frames(owner.context, NB_FEATURE_MEASUREMENT, watch != NULL);
    }
}

static struct nb_watch *take_free_watch(struct nb_measurements *table)
{
    struct nb_watch *watch = table->free_watches;

    if (!watch)
        return &table->watches[table->used_watches.count];
    table->free_watches = watch->next;
    return watch;
}

bool nb_watch_add(struct nb_node *node, struct nb_measurement *measurement, struct nb_owner owner,
                  uint32_t object_id, uint32_t object_index)
{
    struct nb_measurements *table = nb_measurements(node);
    struct nb_watch *before = NULL; /* its last sibling, or else the list's end */
    uint32_t count = 0;

    for (struct nb_watch *other = nb_first_watch(owner); other; other = other->next, count++) {
        if (other->measurement == measurement && other->object_id == object_id)
            return true;
        if (!before || other->measurement == measurement || before->measurement != measurement)
            before = other;
    }
    if (count == NB_WATCHES_PER_OWNER || table->used_watches.count == table->used_watches.capacity)
        return false;

    struct nb_watch *watch = take_free_watch(table);
    *watch = (struct nb_watch){
        .next = before ? before->next : NULL,
        .measurement = measurement,
        .owner = owner,
        .object_id = (uint8_t)object_id,
    };
    if (before)
        before->next = watch;
    else
        set_first_watch(node, owner, watch);
    table->tallies[nb_watch_index(table, watch)] = (struct nb_tally){
        .index = (uint16_t)object_index, .type = (uint8_t)measurement->request.type};
    nb_bitset_put(&table->used_watches, nb_watch_index(table, watch), true);
    measurement->n_watches++;
    return true;
}

void nb_watch_remove(struct nb_node *node, struct nb_watch *watch)
{
    struct nb_measurements *table = nb_measurements(node);
    struct nb_watch *before = nb_first_watch(watch->owner);

    if (before == watch) {
        set_first_watch(node, watch->owner, watch->next);
    } else {
        while (before->next != watch)
            before = before->next;
        before->next = watch->next;
    }
    nb_bitset_put(&table->used_watches, nb_watch_index(table, watch), false);
    nb_bitset_put(&table->due_watches, nb_watch_index(table, watch), false);
    watch->measurement->n_watches--;
    watch->next = table->free_watches;
    table->free_watches = watch;
}

static uint32_t *place_of(const struct nb_node *node, enum nb_measurement_scope scope, uint32_t id)
{
    return &nb_measurements(node)->places[(size_t)SCOPES * id + scope];
}

struct nb_measurement *nb_measurement_find(const struct nb_node *node,
                                           enum nb_measurement_scope scope, uint32_t id)
{
    const uint32_t place = *place_of(node, scope, id);

    return place ? &nb_measurements(node)->measurements[place - 1] : NULL;
}

static void enlist(struct nb_node *node, uint32_t index, bool listed)
{
    struct nb_measurements *table = nb_measurements(node);
    const struct nb_measurement_initiation *request = &table->measurements[index].request;

    nb_bitset_put(&table->on_all_contexts, index, listed && nb_covers_all_contexts(request));
    *place_of(node, nb_scope_of(request), request->id) = listed ? index + 1 : 0;
}

struct nb_measurement *nb_measurement_add(struct nb_node *node, uint32_t index,
                                          const struct nb_measurement_initiation *request,
                                          struct nb_owner owner)
{
    struct nb_measurement *measurement = &nb_measurements(node)->measurements[index];

    *measurement = (struct nb_measurement){.request = *request, .owner = owner};
    nb_bitset_put(&nb_measurements(node)->used, index, true);
    enlist(node, index, true);
    return measurement;
}

static void remove_watches(struct nb_node *node, const struct nb_measurement *measurement,
                           struct nb_owner owner)
{
    for (struct nb_watch *watch = nb_first_watch(owner), *next; watch; watch = next) {
        next = watch->next;
        if (watch->measurement == measurement)
            nb_watch_remove(node, watch);
    }
}

struct nb_context *nb_measurement_next_context(const struct nb_node *node,
                                               struct nb_measurement *measurement)
{
    const uint32_t index = nb_bitset_next(&node->used_contexts, measurement->next_context);

    if (index == node->used_contexts.capacity)
        return NULL;
    measurement->next_context = index + 1;
    return &node->contexts[index];
}

/* Only contexts ahead of the walk can hold its watches, since it gets no new ones. */
void nb_measurement_leave(struct nb_node *node, struct nb_measurement *measurement)
{
    struct nb_measurements *table = nb_measurements(node);
    const uint32_t index = nb_measurement_index(table, measurement);

    for (uint32_t i = 0; i < NB_CONTEXTS_PER_STEP && measurement->n_watches > 0; i++) {
        struct nb_context *context = nb_measurement_next_context(node, measurement);

        if (context)
            remove_watches(node, measurement, (struct nb_owner){.context = context});
    }
    nb_bitset_put(&table->walking, index, measurement->n_watches > 0);
    nb_bitset_put(&table->used, index, measurement->n_watches > 0);
}

void nb_measurement_remove(struct nb_node *node, struct nb_measurement *measurement)
{
    enlist(node, nb_measurement_index(nb_measurements(node), measurement), false);
    measurement->ended = true;
    measurement->next_context = 0;
    if (!nb_covers_all_contexts(&measurement->request))
        remove_watches(node, measurement, measurement->owner);
    nb_measurement_leave(node, measurement);
}

void nb_measurement_end(struct nb_node *node, struct nb_measurement *measurement)
{
    nb_measurement_remove(node, measurement);
    nb_mark_removed(node, NB_OBJECT_MEASUREMENT,
                    nb_measurement_index(nb_measurements(node), measurement));
}
