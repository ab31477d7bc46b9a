#include "features/measurement/objects.h"

#include "features/access/access_api.h"

static bool is_on_sets(const struct nb_measurement_initiation *request)
{
    return nb_measurement_object_of(request) == NB_MEASUREMENT_OBJECT_SETS;
}

static bool names(const struct nb_measurement_initiation *request, uint32_t id)
{
    for (uint32_t i = 0; i < request->n_object_ids; i++) {
        if (request->object_ids[i] == id)
            return true;
    }
    return request->n_object_ids == 0;
}

static void list(struct nb_measured_objects *objects,
                 const struct nb_measurement_initiation *request, uint32_t id, uint32_t index)
{
    if (!names(request, id))
        return;
    objects->ids[objects->count] = id;
    objects->indices[objects->count++] = index;
}

/* Layer 1 measures the SIR after combining, so a link's is that of its set. */
struct nb_measured_objects nb_measured_objects(const struct nb_node *node,
                                               const struct nb_measurement_initiation *request,
                                               struct nb_owner owner)
{
    const struct nb_context *context = owner.context;
    struct nb_measured_objects objects = {0};

    if (owner.cell) {
        list(&objects, request, 0, owner.cell->index);
    } else if (is_on_sets(request)) {
        for (uint32_t i = 0; i < context->n_sets; i++)
            list(&objects, request, node->sets[context->sets[i]].id, context->sets[i]);
    } else {
        for (uint32_t i = 0; i < context->n_links; i++) {
            const uint32_t index = context->links[i];

            list(&objects, request, node->links[index].config.id,
                 nb_measurement_is_sir(request->type) ? NB_LINK_LOOP(node, index, set_index)
                                                      : index);
        }
    }
    return objects;
}

static bool cover_owner(struct nb_node *node, struct nb_measurement *measurement,
                        struct nb_owner owner)
{
    const struct nb_measured_objects objects =
        nb_measured_objects(node, &measurement->request, owner);

    for (uint32_t i = 0; i < objects.count; i++) {
        if (!nb_watch_add(node, measurement, owner, objects.ids[i], objects.indices[i]))
            return false;
    }
    return true;
}

bool nb_measurement_cover(struct nb_node *node, struct nb_measurement *measurement)
{
    struct nb_measurements *table = nb_measurements(node);
    struct nb_owner owner = {0};

    if (!nb_covers_all_contexts(&measurement->request))
        return cover_owner(node, measurement, measurement->owner);
    for (uint32_t i = 0; i < NB_CONTEXTS_PER_STEP; i++) {
        owner.context = nb_measurement_next_context(node, measurement);
        if (!owner.context)
            break;
        if (!cover_owner(node, measurement, owner))
            return false;
    }
    nb_bitset_put(&table->walking, nb_measurement_index(table, measurement), owner.context != NULL);
    return true;
}

/* 8.3.11: a measurement that cannot take in an object fails whole. */
static void fail(struct nb_node *node, struct nb_measurement *measurement)
{
    const struct nb_measurement_initiation *request = &measurement->request;

    nb_indicate(node, &(struct nb_indication){
                          .kind = NB_INDICATION_MEASUREMENT_FAILURE,
                          .measurement_failure = {.id = request->id,
                                                  .scope = NB_MEASUREMENT_SCOPE_DEDICATED,
                                                  .type = request->type,
                                                  .context_id = request->context_id,
                                                  .has_context_id = true,
                                                  .cause = NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE},
                      });
    nb_measurement_end(node, measurement);
}

static void cover_or_fail(struct nb_node *node, struct nb_measurement *measurement,
                          struct nb_context *context)
{
    if (!cover_owner(node, measurement, (struct nb_owner){.context = context}))
        fail(node, measurement);
}

void nb_measurements_walk(struct nb_node *node)
{
    struct nb_measurements *table = nb_measurements(node);

    if (table->walking.count == 0)
        return;

    struct nb_measurement *measurement = &table->measurements[nb_bitset_next(&table->walking, 0)];
    if (measurement->ended)
        nb_measurement_leave(node, measurement);
    else if (!nb_measurement_cover(node, measurement))
        fail(node, measurement);
}

static uint32_t count_objects(const struct nb_node *node,
                              const struct nb_measurement_initiation *request,
                              struct nb_owner owner)
{
    if (!nb_covers_all_contexts(request))
        return nb_measured_objects(node, request, owner).count;
    return is_on_sets(request) ? node->used_sets.count : node->used_links.count;
}

bool nb_measurement_make_room(struct nb_node *node, const struct nb_measurement_initiation *request,
                              struct nb_owner owner)
{
    struct nb_measurements *table = nb_measurements(node);
    const struct nb_bitset *watches = &table->used_watches;
    uint32_t wanted = count_objects(node, request, owner);
    uint32_t leaving = 0;

    NB_BITSET_FOR_EACH(each, &table->walking) {
        const struct nb_measurement *other = &table->measurements[each.number];

        if (other->ended)
            leaving += other->n_watches;
        else
            wanted += count_objects(node, &other->request, other->owner) - other->n_watches;
    }
    if (watches->count - leaving + wanted > watches->capacity)
        return false;
    /* In a full table, what is needed of the room that ended ones hold cannot wait. */
    NB_BITSET_FOR_EACH(each, &table->walking) {
        struct nb_measurement *other = &table->measurements[each.number];

        while (other->ended && other->n_watches > 0 && watches->count + wanted > watches->capacity)
            nb_measurement_leave(node, other);
    }
    return true;
}

/* The first watch after this one that belongs to another measurement. */
static struct nb_watch *next_measurement(struct nb_watch *watch)
{
    const struct nb_measurement *measurement = watch->measurement;

    while (watch && watch->measurement == measurement)
        watch = watch->next;
    return watch;
}

void nb_measurement_apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_measurements *table = nb_measurements(node);

    nb_meter_configure(&table->meter, node, context);
    for (struct nb_watch *watch = context->feature_state[NB_CONTEXT_STATE_MEASUREMENT], *next;
         watch; watch = next) {
        next = next_measurement(watch);
        if (!nb_covers_all_contexts(&watch->measurement->request))
            cover_or_fail(node, watch->measurement, context);
    }
    NB_BITSET_FOR_EACH(each, &table->on_all_contexts)
        cover_or_fail(node, &table->measurements[each.number], context);
}

/* So that a later object with the same number is not taken for this one. */
static void forget(struct nb_node *node, struct nb_measurement *measurement, uint32_t id)
{
    struct nb_measurement_initiation *request = &measurement->request;
    uint32_t kept = 0;

    for (uint32_t i = 0; i < request->n_object_ids; i++) {
        if (request->object_ids[i] != id)
            request->object_ids[kept++] = request->object_ids[i];
    }
    if (kept < request->n_object_ids)
        nb_mark_changed(node, NB_OBJECT_MEASUREMENT,
                        nb_measurement_index(nb_measurements(node), measurement));
    request->n_object_ids = kept;
}

/* 8.2.8.2 and 8.3.8.2: a measurement ends without a word when its last object goes. */
static void lose_object(struct nb_node *node, struct nb_watch *watch)
{
    struct nb_measurement *measurement = watch->measurement;

    if (measurement->n_watches == 1 && !nb_covers_all_contexts(&measurement->request)) {
        nb_measurement_end(node, measurement);
        return;
    }
    forget(node, measurement, watch->object_id);
    nb_watch_remove(node, watch);
}

void nb_measurement_release_link(struct nb_node *node, struct nb_context *context,
                                 uint32_t link_index)
{
    struct nb_meter *meter = &nb_measurements(node)->meter;
    const struct nb_set *set = nb_link_set(node, link_index);
    uint32_t links_in_set = 0;

    for (uint32_t i = 0; i < context->n_links; i++)
        links_in_set += nb_link_set(node, context->links[i]) == set;
    meter->round_trips[link_index].last_slot = 0;
    nb_link_history_forget_link(meter->links, link_index);
    if (links_in_set == 1)
        nb_link_history_forget_set(meter->links, NB_LINK_LOOP(node, link_index, set_index));
    for (struct nb_watch *watch = context->feature_state[NB_CONTEXT_STATE_MEASUREMENT], *next;
         watch; watch = next) {
        next = watch->next;
        if (is_on_sets(&watch->measurement->request)
                ? links_in_set == 1 && watch->object_id == set->id
                : watch->object_id == node->links[link_index].config.id)
            lose_object(node, watch);
    }
}

void nb_measurement_apply_cell(struct nb_node *node, struct nb_cell *cell)
{
    nb_measurements(node)->meter.cells[cell->index].unsent_ratio =
        nb_common_channels_unsent_ratio(&cell->config.common_channels);
    for (struct nb_watch *watch = cell->feature_state[NB_FEATURE_MEASUREMENT], *next; watch;
         watch = next) {
        next = watch->next;
        if (nb_meter_lacks_rach(node, cell, &watch->measurement->request))
            lose_object(node, watch);
    }
}

void nb_measurement_release_cell(struct nb_node *node, struct nb_cell *cell)
{
    struct nb_watch *watch;

    while ((watch = cell->feature_state[NB_FEATURE_MEASUREMENT]))
        lose_object(node, watch);
    nb_measurements(node)->meter.cells[cell->index] = (struct nb_cell_history){0};
}

void nb_measurement_reset(struct nb_node *node)
{
    struct nb_measurements *table = nb_measurements(node);

    NB_BITSET_FOR_EACH(each, &table->on_all_contexts)
        nb_measurement_end(node, &table->measurements[each.number]);
}
