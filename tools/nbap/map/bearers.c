/*
 * A UE's bearers. Only the daemon knows whether a new link will be combined, so each is given
 * bearers, and the daemon drops those that its set has already.
 */
#include "nbap/map/ue.h"

static bool is_in_set(const struct nb_context_transport *transport, uint32_t dch_id, uint32_t set)
{
    for (uint32_t i = 0; i < transport->n_dchs; i++)
        if (transport->dchs[i].id == dch_id)
            return transport->dchs[i].set == set;
    return false;
}

/* The item that adds or modifies the bearer's channel, if the message has one. */
static struct per_value *channel_item(const struct nbap_ue *ue, const struct nb_bearer *bearer,
                                      bool added)
{
    const struct per_value *message = ue->message;
    const bool hs = bearer->kind == NB_BEARER_KIND_HS_DSCH;

    if (bearer->kind != NB_BEARER_KIND_DCH) {
        const char *name = added ? (hs ? "hs_flows_added" : "e_flows_added")
                                 : (hs ? "hs_dsch_change" : "e_dch_change");

        return map_item_with(per_find(message, name), "flows", bearer->id);
    }

    for (struct per_value *group = per_first(message, added ? "dch_groups" : "dch_changes");
         group != NULL; group = group->next)
        if (is_in_set(ue->transport, map_id(per_first(group, "dchs")), bearer->id))
            return group;
    return NULL;
}

/* The flow's item in HS-DSCH or E-DCH FDD Information, which start a channel afresh. */
static struct per_value *whole_item(const struct nbap_ue *ue, const struct nb_bearer *bearer)
{
    if (bearer->kind == NB_BEARER_KIND_HS_DSCH)
        return map_item_with(ue->hs_parent, "hs_dsch.traffic.flows", bearer->id);
    return bearer->kind == NB_BEARER_KIND_E_DCH
               ? map_item_with(ue->message, "e_dch.traffic.flows", bearer->id)
               : NULL;
}

/* Reads the RNC's end from the item of any link of the bearer's set. */
static void read_link_end(struct nbap_map *map, const struct nbap_ue *ue, struct nb_bearer *bearer)
{
    const bool of_dchs = bearer->kind == NB_BEARER_KIND_DCH;

    for (struct per_value *link = per_first(ue->message, "links"); link; link = link->next) {
        const struct nb_link_state *state = nbap_link_state(ue->context, map_id(link));
        struct per_value *item = per_first(link, of_dchs ? "dch_bearers" : "e_dch_offsets.flows");

        if (bearer->has_set_id ? state == NULL || state->set_id != bearer->set_id
                               : map_id(link) != bearer->link_id)
            continue;
        for (; item != NULL; item = item->next)
            if (of_dchs ? is_in_set(ue->transport, map_id(item), bearer->id)
                        : map_id(item) == bearer->id)
                map_rnc_end(map, item, &bearer->ends);
    }
}

static const struct nb_bearer *find_bearer(const struct nb_context_transport *transport,
                                           const struct nb_bearer *like)
{
    for (const struct nb_bearer *each = transport->bearers;
         each < transport->bearers + transport->n_bearers; each++)
        if (each->kind == like->kind && each->id == like->id &&
            (like->kind == NB_BEARER_KIND_HS_DSCH ||
             (like->has_set_id && each->has_set_id && each->set_id == like->set_id)))
            return each;
    return NULL;
}

/*
 * Keeps the bearer that there is, unless the message asks for a new one. A channel that is started
 * afresh with the RNC's end unchanged keeps its port, which the response then repeats.
 */
static void need(struct nbap_map *map, const struct nbap_ue *ue, struct nb_bearer bearer,
                 bool may_lack)
{
    struct nb_context_transport *next = ue->transport;
    const struct nb_bearer *present = find_bearer(ue->present_transport, &bearer);
    struct per_value *whole = whole_item(ue, &bearer);
    struct per_value *added = channel_item(ue, &bearer, true);
    struct per_value *changed = channel_item(ue, &bearer, false);
    const bool renewed = added != NULL || per_number(changed, "new_bearer", false);

    if (find_bearer(next, &bearer) != NULL)
        return;
    if (next->n_bearers == LENGTH(next->bearers)) {
        if (!may_lack)
            map_fail(map, NB_CAUSE_TRANSPORT_RESOURCE_UNAVAILABLE, "transport.bearers",
                     "a UE may have %u", next->n_bearers);
        return;
    }
    if (present != NULL && !renewed && whole == NULL) {
        next->bearers[next->n_bearers] = *present;
        next->bearers[next->n_bearers++].has_link_id = false;
        return;
    }
    if (bearer.kind == NB_BEARER_KIND_HS_DSCH)
        map_rnc_end(map, whole != NULL ? whole : added != NULL ? added : changed, &bearer.ends);
    else
        read_link_end(map, ue, &bearer);
    if (present != NULL && !renewed &&
        (bearer.ends.rnc_port == 0 || bearer.ends.rnc_port == present->ends.rnc_port))
        bearer.ends = present->ends;
    else
        map_take_port(map, &bearer.ends);
    next->bearers[next->n_bearers++] = bearer;
}

static void read_link_bearers(struct nbap_map *map, const struct nbap_ue *ue,
                              const struct nb_link_config *link)
{
    const struct nb_context_transport *next = ue->transport;
    const struct nb_link_state *state = nbap_link_state(ue->context, link->id);
    const bool joins = state == NULL && link != ue->after.links;
    const bool may_lack = joins && link->combining != NB_COMBINING_MUST_NOT;
    struct nb_bearer bearer = {.link_id = link->id,
                               .has_link_id = true,
                               .set_id = state != NULL ? state->set_id : 0,
                               .has_set_id = state != NULL};

    for (uint32_t i = 0; i < next->n_dchs; i++) {
        bearer.id = next->dchs[i].id;
        if (bearer.id == next->dchs[i].set && !(joins && link->combining == NB_COMBINING_MUST))
            need(map, ue, bearer, may_lack);
    }
    bearer.kind = NB_BEARER_KIND_E_DCH;
    for (uint32_t i = 0; i < next->n_e_flows && link->has_e_dch && link->e_dch.enabled; i++) {
        bearer.id = next->e_flows[i].id;
        need(map, ue, bearer, may_lack);
    }
}

static void read_bearers(struct nbap_map *map, const struct nbap_ue *ue)
{
    const struct nb_context_config *after = &ue->after;
    const struct nb_hs_dsch_config *hs_dsch = &after->features.hs_dsch;

    ue->transport->n_bearers = 0;
    for (uint32_t i = 0; after->features.has_hs_dsch && i < hs_dsch->n_mac_d_flows; i++)
        need(map, ue,
             (struct nb_bearer){.kind = NB_BEARER_KIND_HS_DSCH,
                                .id = hs_dsch->mac_d_flows[i],
                                .link_id = hs_dsch->serving_link,
                                .has_link_id = true},
             false);
    for (uint32_t i = 0; i < after->n_links; i++)
        read_link_bearers(map, ue, &after->links[i]);
}

static void write_rnc_end(struct nbap_map *map, const struct nbap_ue *ue, struct nb_bearer *bearer)
{
    struct per_value *link = map_item_with(ue->message, "links", bearer->link_id);
    struct per_value *item = whole_item(ue, bearer);

    map_number(map, channel_item(ue, bearer, false), "new_bearer", true);
    if (bearer->ends.rnc_address[0] == '\0')
        return;
    if (bearer->kind == NB_BEARER_KIND_DCH)
        item = map_write_id(map, link, "dch_bearers", bearer->id);
    else if (bearer->kind == NB_BEARER_KIND_E_DCH)
        item = map_write_id(map, per_find(link, "e_dch_offsets"), "flows", bearer->id);
    map_rnc_end(map, item, &bearer->ends);
}

void map_bearers(struct nbap_map *map, const struct nbap_ue *ue)
{
    if (!map->writing)
        read_bearers(map, ue);
    for (uint32_t i = 0; map->writing && i < ue->transport->n_bearers; i++)
        if (ue->transport->bearers[i].has_link_id)
            write_rnc_end(map, ue, &ue->transport->bearers[i]);
}
