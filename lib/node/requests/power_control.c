#include "node/requests/power_control.h"

#include "base/refusal.h"
#include "node/node.h"
#include "node/objects/links.h"
#include "node/requests/context_check.h"
#include "node/slot/plan.h"

/* A key that belongs to one type of balancing must be there with that type, and only then. */
static bool check_key(const struct nb_dl_power_control *request, enum nb_balancing_type type,
                      const char *key, bool given, struct nb_refusal *refusal)
{
    return given == (request->has_type && request->type == type) ||
           nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, key,
                     "is %s; give it with type \"%s\", and only then", given ? "given" : "missing",
                     nb_words_text(&nb_balancing_type_words, (int32_t)type));
}

static bool check(const struct nb_node *node, const struct nb_context *context,
                  const struct nb_dl_power_control *request, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < request->n_links; i++) {
        if (!nb_context_require_link(node, context, request->links[i].id, "id", refusal))
            return nb_refuse_within(refusal, "links[%u]", i);
    }
    return check_key(request, NB_BALANCING_TYPE_COMMON, "reference_power_db",
                     request->balancing.has_reference_power_db, refusal) &&
           check_key(request, NB_BALANCING_TYPE_INDIVIDUAL, "links", request->n_links > 0, refusal);
}

/* Under individual balancing, the links that are not named go on as before. */
static void balance(struct nb_node *node, struct nb_context *context,
                    const struct nb_dl_power_control *request)
{
    context->balancing_type = request->type;
    context->balancing = request->balancing;
    for (uint32_t i = 0; i < request->n_links; i++) {
        struct nb_link *link = nb_context_link(node, context, request->links[i].id);
        struct nb_balancing own = request->balancing;

        own.reference_power_db = request->links[i].reference_power_db;
        own.has_reference_power_db = true;
        link->config.reference_power_db = own.reference_power_db;
        link->config.has_reference_power_db = true;
        nb_link_balance(node, link, &own);
    }
    if (request->type == NB_BALANCING_TYPE_INDIVIDUAL)
        return;
    for (uint32_t i = 0; i < context->n_links; i++) {
        struct nb_link *link = &node->links[context->links[i]];

        link->config.has_reference_power_db = false;
        nb_link_balance(node, link,
                        request->type == NB_BALANCING_TYPE_COMMON ? &request->balancing : NULL);
    }
}

bool nb_dl_power_control(struct nb_node *node, const struct nb_dl_power_control *request,
                         struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);

    if (!context || !check(node, context, request, refusal))
        return false;
    if (request->has_type)
        balance(node, context, request);
    if (request->has_dl_inner_loop)
        context->dpch.dl_inner_loop = request->dl_inner_loop;
    nb_plan(node, context);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
    return true;
}

bool nb_new_references_check(const struct nb_link_config *links, uint32_t n_links,
                             enum nb_balancing_type type, bool needed, struct nb_refusal *refusal)
{
    const bool wanted =
        type == NB_BALANCING_TYPE_INDIVIDUAL && (needed || links[0].has_reference_power_db);

    for (uint32_t i = 0; i < n_links; i++) {
        if (links[i].has_reference_power_db == wanted)
            continue;
        if (type == NB_BALANCING_TYPE_INDIVIDUAL)
            nb_refuse(refusal, NB_CAUSE_POWER_BALANCING_STATUS_NOT_COMPATIBLE, "reference_power_db",
                      "is %s; give it for all the new links, or for the UE under balancing",
                      wanted ? "missing" : "given for only some");
        else
            nb_refuse(refusal, NB_CAUSE_POWER_BALANCING_STATUS_NOT_COMPATIBLE, "reference_power_db",
                      "%g needs individual balancing, but the UE's is %s; leave it out",
                      nb_db_to_double(links[i].reference_power_db),
                      nb_words_text(&nb_balancing_type_words, (int32_t)type));
        return nb_refuse_within(refusal, "links[%u]", i);
    }
    return true;
}

bool nb_references_check(const struct nb_node *node, const struct nb_context *context,
                         const struct nb_reconfiguration *change, struct nb_refusal *refusal)
{
    const enum nb_cause cause = NB_CAUSE_POWER_BALANCING_STATUS_NOT_COMPATIBLE;
    uint32_t given = 0;

    for (uint32_t i = 0; i < change->n_links; i++) {
        const double reference_db = nb_db_to_double(change->links[i].reference_power_db);

        if (!change->links[i].has_reference_power_db)
            continue;
        if (!nb_context_link(node, context, change->links[i].id)->balanced &&
            !nb_forbid(node, refusal, cause, "reference_power_db",
                       "%g is for a link that is not balanced; start that with dl_power_control",
                       reference_db))
            return nb_refuse_within(refusal, "links[%u]", i);
        if (++given > 1 && context->balancing_type == NB_BALANCING_TYPE_COMMON &&
            !nb_forbid(node, refusal, cause, "reference_power_db",
                       "%g is a second one, but the UE's balancing is common; give it for one link",
                       reference_db))
            return nb_refuse_within(refusal, "links[%u]", i);
    }
    return true;
}

/* A period that has begun keeps the sum that it started with. */
void nb_references_apply(struct nb_node *node, struct nb_context *context,
                         const struct nb_reconfiguration *change)
{
    const bool common = context->balancing_type == NB_BALANCING_TYPE_COMMON;

    for (uint32_t i = 0; i < change->n_links; i++) {
        const struct nb_link_change *named = &change->links[i];

        if (!named->has_reference_power_db)
            continue;
        if (common)
            context->balancing.reference_power_db = named->reference_power_db;
        for (uint32_t k = 0; k < context->n_links; k++) {
            struct nb_link *link = &node->links[context->links[k]];

            if (common || link->config.id == named->id)
                link->balancing.reference_power_db = named->reference_power_db;
        }
    }
}

bool nb_outer_loop_update(struct nb_node *node, const struct nb_outer_loop_update *request,
                          struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);
    bool found = false;

    if (!context)
        return false;
    for (uint32_t i = 0; i < context->n_sets; i++) {
        struct nb_set *set = &node->sets[context->sets[i]];

        if (!request->has_set_id || set->id == request->set_id) {
            set->ul_sir_target_db = request->ul_sir_target_db;
            found = true;
        }
    }
    if (!found) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "set_id",
                         "context %u has no set %u; name one of its sets, such as %u", context->id,
                         request->set_id, node->sets[context->sets[0]].id);
    }
    nb_sets_note_target(node, context);
    nb_plan(node, context);
    return true;
}

bool nb_radio_parameter_update(struct nb_node *node,
                               const struct nb_radio_parameter_update *request,
                               struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);

    if (!context || (request->has_po2_db && !nb_po2_check(node, context, request->po2_db, refusal)))
        return false;
    context->has_parameter_update = true;
    context->parameter_update = *request;
    context->parameter_update_frame =
        nb_context_next_frame(context, request->has_cfn, request->cfn);
    context->has_orders = true;
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
    return true;
}

/* As with a commit, other UEs may have taken the power since the request. */
void nb_parameters_switch(struct nb_node *node, struct nb_context *context)
{
    const struct nb_radio_parameter_update *update = &context->parameter_update;
    struct nb_refusal refusal;

    context->has_parameter_update = false;
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
    if (update->has_po2_db && !nb_po2_check(node, context, update->po2_db, &refusal)) {
        nb_indicate_failure(node, context, refusal.cause);
        return;
    }
    if (update->has_po2_db)
        context->dpch.po2_db = update->po2_db;
    if (update->has_dpc_mode)
        context->dpch.dpc_mode = update->dpc_mode;
    nb_links_configure(node, context);
}
