#include "node/requests/radio_link.h"

#include "base/refusal.h"
#include "base/schema.h"
#include "node/node.h"
#include "node/objects/links.h"
#include "node/requests/configuration.h"
#include "node/requests/context_check.h"
#include "node/requests/power_control.h"
#include "node/requests/reconfiguration.h"
#include "node/requests/sequences.h"
#include "node/requests/suspects.h"

bool nb_context_id_is_free(const struct nb_node *node, uint32_t id, struct nb_refusal *refusal)
{
    return !nb_context_find(node, id) ||
           nb_refuse(refusal, NB_CAUSE_RL_ALREADY_ALLOCATED, "id",
                     "context %u exists; use a free id, or Radio Link Addition", id);
}

static void answer(const struct nb_node *node, const struct nb_context *context, uint32_t first_new,
                   struct nb_response *response)
{
    struct nb_links_placed *placed = &response->links_placed;

    response->kind = NB_RESPONSE_LINKS_PLACED;
    placed->n_links = 0;
    for (uint32_t i = first_new; i < context->n_links; i++) {
        placed->links[placed->n_links++] = (struct nb_link_placement){
            .link_id = node->links[context->links[i]].config.id,
            .set_id = nb_link_set(node, context->links[i])->id,
        };
    }
}

/* What waits for the CFN of a set-up or an addition, and the configuration that it leads to. */
struct later {
    struct nb_reconfiguration change;
    struct nb_context_config config;
};

/*
 * Moves from `config` to `later` the groups beyond `now`, and the links' new parts in the E-DCH.
 * Then it checks what is left. `context` is NULL at set-up.
 */
static bool hold_back(const struct nb_node *node, const struct nb_context *context,
                      const struct nb_features *now, struct nb_context_config *config,
                      struct later *later, struct nb_refusal *refusal)
{
    const uint32_t first_new = context ? context->n_links : 0;

    later->change = nb_reconfiguration_defaults();
    later->config = *config;
    config->features = *now;
    for (uint32_t i = 0; i < config->n_links; i++) {
        struct nb_link_config *link = &config->links[i];
        const bool served =
            i < first_new && nb_serves_e_dch(&node->links[context->links[i]].config);

        if (!link->has_e_dch || (now->has_e_dch && nb_serves_e_dch(link) == served))
            continue;
        later->change.links[later->change.n_links++] =
            (struct nb_link_change){.id = link->id, .e_dch = link->e_dch, .has_e_dch = true};
        link->e_dch.serving = served;
        link->has_e_dch = now->has_e_dch;
    }
    return nb_context_check(node, context, config, first_new, refusal);
}

static enum nb_balancing_type balancing_type_of(const struct nb_radio_link_setup *request)
{
    if (!request->has_balancing)
        return NB_BALANCING_TYPE_NONE;
    return request->balancing.has_reference_power_db ? NB_BALANCING_TYPE_COMMON
                                                     : NB_BALANCING_TYPE_INDIVIDUAL;
}

static bool check_setup(const struct nb_node *node, const struct nb_radio_link_setup *request,
                        struct nb_context_config *config, struct nb_refusal *refusal)
{
    if (!nb_context_id_is_free(node, request->id, refusal))
        return false;
    /* 8.2.17.4. */
    if (request->timing_maintained && !request->first_rls &&
        !nb_forbid(node, refusal, NB_CAUSE_SEMANTIC_ERROR, "timing_maintained",
                   "is for a UE's first links; leave it out, or set first_rls"))
        return false;
    return nb_context_check(node, NULL, config, 0, refusal) &&
           (!request->config.dpch.has_ul_slot_format ||
            nb_named_format_check(node, config, refusal)) &&
           nb_new_references_check(config->links, config->n_links, balancing_type_of(request), true,
                                   refusal) &&
           nb_sequences_admit(node, NULL, config, refusal);
}

/* 8.2.17.2, Serving Cell Change CFN: the UE starts as one that this Node B does not serve. */
static bool hold_back_serving(const struct nb_node *node, const struct nb_radio_link_setup *request,
                              struct nb_context_config *config, struct later *later,
                              struct nb_refusal *refusal)
{
    struct nb_features now = config->features;

    now.has_hs_dsch = now.has_dtx_drx = now.has_dpcch2 = now.has_secondary_uplink = false;
    if (!hold_back(node, NULL, &now, config, later, refusal))
        return false;
    later->change.context_id = request->id;
    later->change.features = request->config.features;
    later->change.transport = request->config.transport;
    later->change.has_transport = request->config.has_transport;
    return true;
}

static void start(struct nb_node *node, struct nb_context *context,
                  const struct nb_radio_link_setup *request, struct nb_context_config *config)
{
    context->balancing_type = balancing_type_of(request);
    context->balancing = request->balancing;
    nb_sequences_start(context, config, request);
    nb_context_apply(node, context, config);

    /* 4.3.2.1: procedure A is for a UE that had no link, unless its timing is maintained. */
    for (uint32_t i = 0; i < context->n_sets; i++) {
        if (request->first_rls && !request->timing_maintained)
            node->sets[context->sets[i]].procedure = NB_SYNC_PROCEDURE_A;
    }
    node->sets[context->sets[0]].first_rls = request->first_rls;
}

static bool any_serves_e_dch(const struct nb_link_config *links, uint32_t n_links)
{
    for (uint32_t i = 0; i < n_links; i++) {
        if (nb_serves_e_dch(&links[i]))
            return true;
    }
    return false;
}

bool nb_radio_link_setup(struct nb_node *node, const struct nb_radio_link_setup *request,
                         struct nb_response *response)
{
    struct nb_refusal *refusal = &response->refusal;
    struct nb_context_config config = request->config;
    const bool waits = request->has_cfn && (config.features.has_hs_dsch ||
                                            any_serves_e_dch(config.links, config.n_links));
    struct later later;

    if (!check_setup(node, request, &config, refusal) ||
        (waits && !hold_back_serving(node, request, &config, &later, refusal)))
        return false;
    nb_suspect_links(node, NULL, &config);

    struct nb_context *context = nb_context_create(
        node, request->id, nb_context_slot_offset(node, &config), &config, refusal);
    if (!context)
        return false;
    if (waits &&
        !nb_reconfiguration_reserve(node, context, &later.change, &later.config, refusal)) {
        nb_context_destroy(node, context);
        return false;
    }
    start(node, context, request, &config);
    if (waits)
        nb_reconfiguration_order(node, context, &later.change, &later.config, request->cfn);
    answer(node, context, 0, response);
    return true;
}

static bool may_add(const struct nb_context *context, const struct nb_radio_link_addition *request,
                    struct nb_refusal *refusal)
{
    const bool changes = any_serves_e_dch(request->links, request->n_links) ||
                         nb_schema_present(&nb_features_schema, &request->features) != 0;

    if (context->failed) {
        return nb_refuse(refusal, NB_CAUSE_INVALID_CM_SETTINGS, "context_id",
                         "context %u has failed for good; delete it and set it up again",
                         context->id);
    }
    if (!nb_context_is_settled(context, refusal))
        return false;
    if (changes && context->is_prepared) {
        return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "context_id",
                         "context %u has a prepared reconfiguration, so only plain links can be "
                         "added; commit or cancel it first",
                         context->id);
    }
    if (request->has_cfn && !changes) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "cfn",
                         "%u has no group or serving E-DCH link to wait for it; leave it out",
                         request->cfn);
    }
    return true;
}

/* The links start at once. With a CFN, the rest of `config` is committed for it. */
static bool add(struct nb_node *node, struct nb_context *context,
                const struct nb_radio_link_addition *request, struct nb_context_config *config,
                struct nb_refusal *refusal)
{
    struct later later;

    if (request->has_cfn) {
        if (!hold_back(node, context, context->features, config, &later, refusal))
            return false;
        later.change.context_id = context->id;
        later.change.features = request->features;
        /* What belongs to groups that are not there yet is dropped now, so it is given again. */
        later.change.transport = request->transport;
        later.change.has_transport = request->has_transport;
        if (!nb_reconfiguration_reserve(node, context, &later.change, &later.config, refusal))
            return false;
    } else if (!nb_context_reserve(node, context, config, refusal)) {
        return false;
    }
    nb_context_apply(node, context, config);
    if (request->has_cfn)
        nb_reconfiguration_order(node, context, &later.change, &later.config, request->cfn);
    return true;
}

/* 4.3.2.1 and TS 25.433 8.3.1.2: how the set of an added link gains synchronisation. */
static void choose_procedure(struct nb_node *node, const struct nb_context *context, uint32_t place,
                             uint32_t first_new, bool timing_maintained)
{
    const struct nb_link_config *link = &node->links[context->links[place]].config;
    struct nb_set *set = nb_link_set(node, context->links[place]);
    bool new_carrier = !link->secondary_uplink;

    for (uint32_t i = 0; i < first_new; i++) {
        if (nb_link_set(node, context->links[i]) == set)
            return;
        new_carrier &= !nb_links_share_carrier(node, link, &node->links[context->links[i]].config);
    }
    set->first_rls = timing_maintained;
    if (new_carrier && !timing_maintained)
        set->procedure = NB_SYNC_PROCEDURE_A;
}

/* 8.3.1.2: the power "currently used" is that of the moment when the new link starts. */
static void start_at_present_power(struct nb_link *link)
{
    struct nb_link_activation order = {.id = link->config.id, .active = true};

    if (link->has_activation)
        order = link->activation;
    else if (link->held)
        return;
    order.at_present_power = true;
    nb_link_order(link, &order);
}

bool nb_radio_link_addition(struct nb_node *node, const struct nb_radio_link_addition *request,
                            struct nb_response *response)
{
    struct nb_refusal *refusal = &response->refusal;
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);
    struct nb_context_config config;

    if (!context || !may_add(context, request, refusal))
        return false;

    const uint32_t first_new = context->n_links;
    nb_context_config(node, context, &config);
    if (!nb_context_config_add(&config, request, refusal) ||
        !nb_context_check(node, context, &config, first_new, refusal) ||
        !nb_new_references_check(request->links, request->n_links, context->balancing_type, false,
                                 refusal) ||
        !(request->without_gaps ? nb_sequences_may_leave_out(node, context, &config, refusal)
                                : nb_sequences_admit(node, context, &config, refusal)))
        return false;
    nb_suspect_links(node, context, &config);
    if (!add(node, context, request, &config, refusal))
        return false;
    for (uint32_t i = first_new; i < context->n_links; i++) {
        choose_procedure(node, context, i, first_new, request->timing_maintained);
        if (!request->links[i - first_new].has_initial_dl_power_db)
            start_at_present_power(&node->links[context->links[i]]);
    }
    if (request->without_gaps)
        nb_sequences_leave_out(node, context, first_new);
    answer(node, context, first_new, response);
    return true;
}
