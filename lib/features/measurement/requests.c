/* Initiating and terminating measurements, and saving and restoring them. */
#include "base/refusal.h"
#include "features/measurement/check.h"
#include "features/measurement/objects.h"
#include "features/measurement/report.h"

#define WRONG_STATE NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE
#define WRONG_OBJECT NB_CAUSE_MEASUREMENT_NOT_SUPPORTED_FOR_THE_OBJECT

static bool check_named_objects(const struct nb_node *node,
                                const struct nb_measurement_initiation *request,
                                struct nb_owner owner, struct nb_refusal *refusal)
{
    const struct nb_measured_objects objects = nb_measured_objects(node, request, owner);
    const bool sets = nb_measurement_object_of(request) == NB_MEASUREMENT_OBJECT_SETS;
    uint32_t found = 0;

    for (uint32_t i = 0; i < objects.count; i++)
        found |= 1U << objects.ids[i];
    for (uint32_t i = 0; i < request->n_object_ids; i++) {
        if (!(found >> request->object_ids[i] & 1))
            return nb_refuse(refusal, WRONG_OBJECT, "object_ids",
                             "context %u has no %s %u; name its own, or none for all of them",
                             request->context_id, sets ? "set" : "link", request->object_ids[i]);
    }
    return true;
}

/* Leaves `owner` empty for a measurement on all contexts. */
static bool find_owner(const struct nb_node *node, const struct nb_measurement_initiation *request,
                       struct nb_owner *owner, struct nb_refusal *refusal)
{
    *owner = (struct nb_owner){0};
    if (nb_covers_all_contexts(request))
        return true;
    if (!request->has_cell) {
        owner->context = nb_context_require(node, request->context_id, refusal);
        return owner->context && check_named_objects(node, request, *owner, refusal);
    }
    owner->cell = nb_cell_require(node, request->cell, "cell", refusal);
    if (!owner->cell)
        return false;
    if (nb_meter_lacks_rach(node, owner->cell, request))
        return nb_refuse(refusal, WRONG_OBJECT, request->has_rach_id ? "rach_id" : "cell",
                         "cell %u has no %sRACH; set one up first", request->cell,
                         request->has_rach_id ? "such " : "");
    return true;
}

static bool check(const struct nb_node *node, const struct nb_measurement_initiation *request,
                  struct nb_owner *owner, struct nb_refusal *refusal)
{
    if (!nb_measurement_check(request, refusal) || !find_owner(node, request, owner, refusal))
        return false;
    return !nb_measurement_find(node, nb_scope_of(request), request->id) ||
           nb_refuse(refusal, WRONG_STATE, "id",
                     "%s measurement %u is running; use another id, or terminate it",
                     request->has_cell ? "common" : "dedicated", request->id);
}

static bool start(struct nb_node *node, uint32_t index,
                  const struct nb_measurement_initiation *request, struct nb_owner owner,
                  struct nb_refusal *refusal)
{
    const struct nb_measurements *table = nb_measurements(node);
    /* Each of those puts at least one watch on every new context. */
    const bool crowded =
        nb_covers_all_contexts(request) && table->on_all_contexts.count == NB_WATCHES_PER_OWNER;

    if (index < table->used.capacity && !nb_bitset_has(&table->used, index) && !crowded &&
        nb_measurement_make_room(node, request, owner)) {
        struct nb_measurement *measurement = nb_measurement_add(node, index, request, owner);

        if (nb_measurement_cover(node, measurement)) {
            nb_mark_changed(node, NB_OBJECT_MEASUREMENT, index);
            return true;
        }
        nb_measurement_remove(node, measurement);
    }
    return nb_refuse(refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "id",
                     "no room for measurement %u; at most %u objects are measured, and %u in one "
                     "cell or context",
                     request->id, table->used.capacity, NB_WATCHES_PER_OWNER);
}

/* It fails only if no object has a value. */
static bool answer_at_once(const struct nb_node *node,
                           const struct nb_measurement_initiation *request, struct nb_owner owner,
                           struct nb_response *response)
{
    const struct nb_measured_objects objects = nb_measured_objects(node, request, owner);
    const uint64_t frame =
        owner.context ? owner.context->frame : (node->clock.time_slots - 1) / NB_SLOTS_PER_FRAME;
    struct nb_measurement_report report =
        nb_report_begin(request, owner, nb_report_frame_number(owner, frame));
    bool available = false;

    for (uint32_t i = 0; i < objects.count; i++) {
        struct nb_by_class classes;
        const double value = nb_meter_read(&nb_measurements(node)->meter, node, request,
                                           objects.indices[i], &classes);

        nb_report_add(&report, objects.ids[i], value, &classes);
        available |= report.values[i].has_value;
    }
    if (!available)
        return nb_refuse(&response->refusal, NB_CAUSE_MEASUREMENT_TEMPORARILY_NOT_AVAILABLE, "type",
                         "layer 1's slots have given no %s of late; ask again later",
                         nb_words_text(&nb_measurement_type_words, (int32_t)request->type));
    response->kind = NB_RESPONSE_MEASUREMENT;
    response->measurement = report;
    return true;
}

bool nb_measurement_initiation(struct nb_node *node,
                               const struct nb_measurement_initiation *request,
                               struct nb_response *response)
{
    struct nb_owner owner;

    if (!check(node, request, &owner, &response->refusal))
        return false;
    if (request->reporting == NB_REPORTING_ON_DEMAND && !request->has_frame)
        return answer_at_once(node, request, owner, response);
    return start(node, nb_bitset_first_free(&nb_measurements(node)->used), request, owner,
                 &response->refusal);
}

/* The measurement of this scope that a termination fits, or NULL. */
static struct nb_measurement *to_terminate(const struct nb_node *node,
                                           const struct nb_measurement_termination *request,
                                           enum nb_measurement_scope scope)
{
    struct nb_measurement *found = nb_measurement_find(node, scope, request->id);

    if (!found || (request->has_scope && request->scope != scope))
        return NULL;
    if (request->has_context_id &&
        (!found->request.has_context_id || found->request.context_id != request->context_id))
        return NULL;
    return found;
}

bool nb_measurement_termination(struct nb_node *node,
                                const struct nb_measurement_termination *request,
                                struct nb_refusal *refusal)
{
    struct nb_measurement *common = to_terminate(node, request, NB_MEASUREMENT_SCOPE_COMMON);
    struct nb_measurement *dedicated = to_terminate(node, request, NB_MEASUREMENT_SCOPE_DEDICATED);

    if (common && dedicated)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "scope",
                         "is missing, and two measurements have id %u; use common or dedicated",
                         request->id);
    if (!common && !dedicated)
        return nb_refuse(refusal, WRONG_STATE, "id",
                         "there is no such measurement %u; name one that is running", request->id);
    nb_measurement_end(node, common ? common : dedicated);
    return true;
}

bool nb_measurement_next(const struct nb_node *node, uint32_t *cursor, uint32_t *id)
{
    const struct nb_measurements *table = nb_measurements(node);
    uint32_t index = nb_bitset_next(&table->used, *cursor);

    while (index < table->used.capacity && table->measurements[index].ended)
        index = nb_bitset_next(&table->used, index + 1);
    if (index == table->used.capacity)
        return false;
    *id = index;
    *cursor = index + 1;
    return true;
}

void nb_measurement_audit(const struct nb_node *node, const struct nb_audit *request,
                          struct nb_audit_page *page)
{
    const struct nb_measurement *measurements = nb_measurements(node)->measurements;
    uint32_t index;

    if (request->has_id) {
        for (enum nb_measurement_scope scope = 0; scope <= NB_MEASUREMENT_SCOPE_DEDICATED;
             scope++) {
            const struct nb_measurement *found = nb_measurement_find(node, scope, request->id);

            if (found)
                page->measurements[page->n_measurements++] = found->request;
        }
        return;
    }
    for (uint32_t cursor = request->cursor; nb_measurement_next(node, &cursor, &index);) {
        if (page->n_measurements == sizeof page->measurements / sizeof page->measurements[0]) {
            page->next_cursor = index;
            page->has_next_cursor = true;
            return;
        }
        page->measurements[page->n_measurements++] = measurements[index].request;
    }
}

bool nb_measurement_export(const struct nb_node *node, uint32_t id,
                           struct nb_measurement_state *state)
{
    const struct nb_measurements *table = nb_measurements(node);

    if (!nb_bitset_has(&table->used, id) || table->measurements[id].ended)
        return false;
    *state = (struct nb_measurement_state){.index = id, .request = table->measurements[id].request};
    return true;
}

bool nb_measurement_restore(struct nb_node *node, const struct nb_measurement_state *state,
                            struct nb_refusal *refusal)
{
    struct nb_owner owner;

    return nb_schema_check(&nb_measurement_state_schema, state, refusal) &&
           check(node, &state->request, &owner, refusal) &&
           start(node, state->index, &state->request, owner, refusal);
}
