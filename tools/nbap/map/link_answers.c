/* The answers to the radio link procedures. Much of them is only written: the daemon's state. */
#include "nbap/map/ue.h"

#define UNLIKELY_MEASUREMENT_ID 1048574

/* The bin of a cell's received total wideband power, or 0 if layer 1 has given none. */
static uint32_t rtwp_bin(const struct nbap_map *map, uint32_t cell_id)
{
    struct nb_request request = {.kind = NB_REQUEST_MEASUREMENT_INITIATION,
                                 .measurement_initiation = nb_measurement_initiation_defaults()};
    struct nb_response answer;

    request.measurement_initiation.id = UNLIKELY_MEASUREMENT_ID;
    request.measurement_initiation.type = NB_MEASUREMENT_TYPE_RTWP;
    request.measurement_initiation.cell = cell_id;
    request.measurement_initiation.has_cell = true;
    map_run(map, &request, &answer);
    return answer.kind == NB_RESPONSE_MEASUREMENT ? answer.measurement.values[0].bin : 0;
}

/* A link is combined with the first of its set, unless it is that one. */
static void write_placement(struct nbap_map *map, struct per_value *item, uint32_t link_id,
                            const struct nb_context_state *context)
{
    const struct nb_link_state *link = nbap_link_state(context, link_id);
    const struct nb_link_state *first = link != NULL ? context->links : NULL;

    if (link != NULL) {
        map_part_if(map, item, "balancing_active", link->has_balancing);
        map_number(map, item, "wide_band_power",
                   rtwp_bin(map, nbap_link(&context->config, link_id)->cell));
        while (first->set_id != link->set_id)
            first++;
    }
    if (first == link)
        map_part(map, item, "diversity.alone");
    else
        map_number(map, item, "diversity.combined.link_id",
                   context->config.links[first - context->links].id);
}

/* A link that is not combined has to list a DCH, also where the UE has none that we know. */
static void list_a_dch(struct nbap_map *map, struct per_value *item)
{
    const struct per_value *group = per_first(map->request_message, "dch_groups");
    struct per_value *alone = per_find(item, "diversity.alone");

    if (group != NULL && !per_has(alone, "dchs"))
        map_write_id(map, alone, "dchs", map_id(per_first(group, "dchs")));
}

static void write_link_bearer(struct nbap_map *map, struct per_value *link,
                              const struct nb_bearer *bearer,
                              const struct nb_context_transport *asked)
{
    const bool of_dchs = bearer->kind == NB_BEARER_KIND_DCH;
    struct per_value *parent = per_has(link, "diversity") ? per_first(link, "diversity") : link;

    map_write_own_end(map,
                      map_write_id(map, parent, of_dchs ? "dchs" : "e_bearers.flows", bearer->id),
                      &bearer->ends);
    /* TS 25.433 8.2.17.2: all of a set's DCHs are listed, and one has the bearer. */
    for (uint32_t i = 0; of_dchs && i < asked->n_dchs; i++)
        if (asked->dchs[i].set == bearer->id && asked->dchs[i].id != bearer->id)
            map_write_id(map, parent, "dchs", asked->dchs[i].id);
}

/* What the Node B has chosen for the groups that the request gives, and for its new bearers. */
static void write_choices(struct nbap_map *map, struct per_value *message,
                          const struct nb_context_state *context, bool with_e_dch, bool with_port)
{
    const struct nb_context_transport *asked =
        nbap_key_element(nbap_find_key(map->body, "transport"), 0);
    struct per_value *hs_dsch = nbap_key_is_given(nbap_find_key(map->body, "hs_dsch"))
                                    ? map_hs_dsch_answer(map, message, &context->config.features)
                                    : NULL;

    if (with_e_dch)
        map_e_dch_answer(map, message, context);
    for (const struct nb_bearer *each = asked->bearers; each < asked->bearers + asked->n_bearers;
         each++) {
        if (!each->has_link_id)
            continue;
        if (each->kind == NB_BEARER_KIND_HS_DSCH)
            map_write_own_end(map, map_item_with(hs_dsch, "mac_d_flows", each->id), &each->ends);
        else
            write_link_bearer(map, map_link_answer(map, message, each->link_id), each, asked);
    }
    map_number_if(map, message, "port", with_port, asked->control_port);
}

void map_links_placed(struct nbap_map *map, struct per_value *message)
{
    struct nb_links_placed *placed = &map->response.links_placed;

    if (!map->writing) {
        map->response.kind = NB_RESPONSE_LINKS_PLACED;
        *placed = nb_links_placed_defaults();
    }
    map_keys(map, message, RECORD(links_placed, placed));
    if (!map->writing)
        return;

    const bool at_setup = map->request.kind == NB_REQUEST_RADIO_LINK_SETUP;
    const struct nb_context_state *context =
        map_context_to_be(map, nbap_key_number(map->body, at_setup ? "id" : "context_id"));
    for (uint32_t i = 0; i < placed->n_links; i++)
        write_placement(map, map_item(map, message, "links", i), placed->links[i].link_id, context);
    if (context == NULL)
        return;
    nb_transport_place_bearers(nbap_key_element(nbap_find_key(map->body, "transport"), 0),
                               placed->links, placed->n_links);
    write_choices(map, message, context, true, at_setup);
    for (uint32_t i = 0; i < placed->n_links; i++)
        list_a_dch(map, map_item(map, message, "links", i));
}

void map_reconfiguration_response(struct nbap_map *map, struct per_value *message)
{
    const struct nb_reconfiguration *change = map->body.value;
    const struct nb_context_state *context =
        map->writing ? map_context_to_be(map, change->context_id) : NULL;

    if (context == NULL)
        return;

    bool changes_e_dch = change->features.has_e_dch;
    for (uint32_t i = 0; i < change->n_links; i++)
        changes_e_dch |= change->links[i].has_e_dch;
    write_choices(map, message, context, changes_e_dch,
                  per_has(map->request_message, "signalling_bearer"));

    /* TS 25.433 8.3.2.2 and 8.3.5.2: only a link that is balanced takes a new reference. */
    for (uint32_t i = 0; i < change->n_links; i++) {
        const struct nb_link_state *link = nbap_link_state(context, change->links[i].id);

        if (change->links[i].has_reference_power_db && link != NULL && link->has_balancing)
            map_part(map, map_link_answer(map, message, change->links[i].id), "balancing_updated");
    }
}
