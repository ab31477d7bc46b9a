/* A UE's transport channels and bearers (TS 25.433 8.2.17 and 8.3). */
#include "features/hsdpa/hsdpa_api.h"
#include "features/transport/transport.h"

#define SEMANTIC NB_CAUSE_SEMANTIC_ERROR
#define MAC_D_FLOWS 8

static const struct nb_dch_config *find_dch(const struct nb_context_transport *transport,
                                            uint32_t id)
{
    for (uint32_t i = 0; i < transport->n_dchs; i++) {
        if (transport->dchs[i].id == id)
            return &transport->dchs[i];
    }
    return NULL;
}

/* 8.2.17.4: coordinated DCHs share their frames, and so their TTIs. */
static bool check_dch(const struct nb_context_transport *transport, const struct nb_dch_config *dch,
                      struct nb_refusal *refusal)
{
    const struct nb_dch_config *first = find_dch(transport, dch->set);

    if (find_dch(transport, dch->id) != dch)
        return nb_refuse(refusal, SEMANTIC, "id", "the UE already has a DCH %u; use a free id",
                         dch->id);
    if (!first || first->set != first->id)
        return nb_refuse(refusal, SEMANTIC, "set",
                         "%u is not the first DCH of a set; name one that is", dch->set);
    if (!dch->has_ul && !dch->has_dl)
        return nb_refuse(refusal, SEMANTIC, "ul", "is missing, and so is dl; give one or both");
    if ((dch->has_ul && first->has_ul && dch->ul.tti_ms != first->ul.tti_ms) ||
        (dch->has_dl && first->has_dl && dch->dl.tti_ms != first->dl.tti_ms))
        return nb_refuse(refusal, SEMANTIC, "set", "DCH %u has other TTIs; use the same in a set",
                         dch->set);
    return true;
}

static bool check_gains(const struct nb_context_transport *transport, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < transport->n_ul_gains; i++) {
        const struct nb_gain_factors *gains = &transport->ul_gains[i];

        if (gains->tfci >= transport->n_ul_ctfcs || (i > 0 && gains->tfci <= gains[-1].tfci))
            nb_refuse(refusal, SEMANTIC, "tfci", "%u must rise, and stay below the %u of ul_ctfcs",
                      gains->tfci, transport->n_ul_ctfcs);
        else if (gains->has_beta_c != gains->has_beta_d ||
                 (!gains->has_beta_c && !gains->has_reference))
            nb_refuse(refusal, SEMANTIC, "beta_c", "give it with beta_d, or else only a reference");
        else
            continue;
        return nb_refuse_within(refusal, "ul_gains[%u]", i);
    }
    return true;
}

static bool check_e_channel(const struct nb_e_logical_channel *channel, uint32_t *ids,
                            uint32_t flows, struct nb_refusal *refusal)
{
    return nb_take_number(ids, channel->id, "id", refusal) &&
           ((flows >> channel->flow & 1) ||
            nb_refuse(refusal, SEMANTIC, "flow", "%u is not among the e_flows", channel->flow));
}

static bool check_flows(const struct nb_context_transport *transport, struct nb_refusal *refusal)
{
    uint32_t flows = 0;

    for (uint32_t i = 0, ids = 0; i < transport->n_hs_queues; i++) {
        if (!nb_take_number(&ids, transport->hs_queues[i].id, "id", refusal))
            return nb_refuse_within(refusal, "hs_queues[%u]", i);
    }
    for (uint32_t i = 0; i < transport->n_e_flows; i++) {
        if (!nb_take_number(&flows, transport->e_flows[i].id, "id", refusal))
            return nb_refuse_within(refusal, "e_flows[%u]", i);
    }
    for (uint32_t i = 0, ids = 0; i < transport->n_e_channels; i++) {
        if (!check_e_channel(&transport->e_channels[i], &ids, flows, refusal))
            return nb_refuse_within(refusal, "e_channels[%u]", i);
    }
    return true;
}

static bool check_bearer(const struct nb_context_transport *transport,
                         const struct nb_bearer *bearer, struct nb_refusal *refusal)
{
    const struct nb_dch_config *dch = find_dch(transport, bearer->id);

    if (bearer->kind > NB_BEARER_KIND_E_DCH)
        return nb_refuse(refusal, SEMANTIC, "kind", "is a cell's; use dch, hs_dsch or e_dch");
    if (bearer->kind == NB_BEARER_KIND_DCH ? !dch || dch->set != bearer->id
                                           : bearer->id >= MAC_D_FLOWS)
        return nb_refuse(refusal, SEMANTIC, "id", "%u is not the UE's set of DCHs or MAC-d flow",
                         bearer->id);
    if (bearer->kind != NB_BEARER_KIND_HS_DSCH && !bearer->has_link_id && !bearer->has_set_id)
        return nb_refuse(refusal, SEMANTIC, "link_id",
                         "is missing; name a link of its radio link set");
    return true;
}

static bool check(const struct nb_context_transport *transport, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < transport->n_dchs; i++) {
        if (!check_dch(transport, &transport->dchs[i], refusal))
            return nb_refuse_within(refusal, "dchs[%u]", i);
    }
    for (uint32_t i = 0; i < transport->n_bearers; i++) {
        if (!check_bearer(transport, &transport->bearers[i], refusal))
            return nb_refuse_within(refusal, "bearers[%u]", i);
    }
    return check_gains(transport, refusal) && check_flows(transport, refusal);
}

bool nb_transport_check_context(const struct nb_node *node, const struct nb_context *context,
                                const struct nb_context_config *config, struct nb_refusal *refusal)
{
    (void)node;
    (void)context;
    return !config->has_transport || check(&config->transport, refusal) ||
           nb_refuse_within(refusal, "transport");
}

static bool is_listed(const struct nb_bearer *bearers, uint32_t count,
                      const struct nb_bearer *bearer)
{
    for (const struct nb_bearer *other = bearers; other < bearers + count; other++) {
        const bool same_set =
            other->has_set_id && bearer->has_set_id && other->set_id == bearer->set_id;

        if (other->kind == bearer->kind && other->id == bearer->id &&
            (same_set || bearer->kind == NB_BEARER_KIND_HS_DSCH))
            return true;
    }
    return false;
}

void nb_transport_place_bearers(struct nb_context_transport *transport,
                                const struct nb_link_placement *links, uint32_t n_links)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < transport->n_bearers; i++) {
        struct nb_bearer bearer = transport->bearers[i];

        for (const struct nb_link_placement *link = links; link < links + n_links; link++) {
            if (bearer.kind != NB_BEARER_KIND_HS_DSCH && !bearer.has_set_id &&
                bearer.link_id == link->link_id) {
                bearer.set_id = link->set_id;
                bearer.has_set_id = true;
            }
        }
        if (!is_listed(transport->bearers, kept, &bearer))
            transport->bearers[kept++] = bearer;
    }
    transport->n_bearers = kept;
}

/* `set_ids` has a bit for each of the UE's sets. */
static bool has_load(const struct nb_bearer *bearer, uint32_t set_ids, bool has_hs_dsch,
                     bool has_e_dch)
{
    if (bearer->kind == NB_BEARER_KIND_HS_DSCH)
        return has_hs_dsch;
    return bearer->has_set_id && (set_ids >> bearer->set_id & 1) &&
           (bearer->kind == NB_BEARER_KIND_DCH || has_e_dch);
}

/* No bearer grows here, as a set takes the place of its link, so the room suffices. */
void nb_transport_settle_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_context_transport transport;
    struct nb_link_placement links[NB_LINKS_PER_CONTEXT];
    uint32_t set_ids = 0;
    uint32_t kept = 0;

    if (!nb_packed_load(context->transport, &nb_context_transport_schema, &transport))
        return;

    const bool has_hs_dsch = nb_hsdpa_has_hs_dsch(node, context);
    const bool has_e_dch = context->features->has_e_dch;
    for (uint32_t i = 0; i < context->n_links; i++) {
        links[i] = (struct nb_link_placement){.link_id = node->links[context->links[i]].config.id,
                                              .set_id = nb_link_set(node, context->links[i])->id};
        set_ids |= 1U << links[i].set_id;
    }
    nb_transport_place_bearers(&transport, links, context->n_links);
    for (uint32_t i = 0; i < transport.n_bearers; i++) {
        transport.bearers[i].has_link_id = false;
        if (has_load(&transport.bearers[i], set_ids, has_hs_dsch, has_e_dch))
            transport.bearers[kept++] = transport.bearers[i];
    }
    transport.n_bearers = kept;
    if (!has_hs_dsch)
        transport.n_hs_queues = 0;
    if (!has_e_dch)
        transport.n_e_flows = transport.n_e_channels = 0;
    nb_packed_store(context->transport, &nb_context_transport_schema, &transport);
}
