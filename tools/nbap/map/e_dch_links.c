/* Each link's part in its UE's E-DCH, and which of them serves it. */
#include "nbap/map/ue.h"

#define NO_LINK UINT32_MAX

/* True if the item has anything on it. Reading changes what the struct holds. */
static bool map_part_in_e_dch(struct nbap_map *map, struct per_value *item,
                              struct nb_e_dch_link_config *link, bool given)
{
    struct per_value *enabled = map_part_if(map, item, "e_dch_enabled", given);
    struct per_value *offsets = map_part_if(map, item, "e_dch_offsets", given);

    link->enabled = map_quantity(map, enabled, link->enabled) != 0;
    map_keys(map, offsets, RECORD(e_dch_link_config, link));
    map_key_if(map, item, "cell_fach_e_rnti", given && link->has_cell_fach_e_rnti,
               RECORD(e_dch_link_config, link));
    return enabled != NULL || offsets != NULL;
}

static uint32_t map_serving(struct nbap_map *map, struct per_value *message, bool wanted,
                            uint32_t link_id)
{
    struct per_value *choice = map_part_if(map, message, "e_dch_serving", wanted);

    if (map_choice(map, choice, link_id == NO_LINK) == 1)
        return NO_LINK;
    return map_number(map, per_find(choice, "here"), "id", link_id);
}

static uint32_t present_serving(const struct nb_context_config *present)
{
    for (uint32_t i = 0; i < present->n_links; i++)
        if (present->links[i].has_e_dch && present->links[i].e_dch.serving)
            return present->links[i].id;
    return NO_LINK;
}

void map_new_e_dch_links(struct nbap_map *map, const struct nbap_ue *ue,
                         struct nb_link_config *links, uint32_t count)
{
    struct per_value *message = ue->message;
    const bool at_setup = map->request.kind == NB_REQUEST_RADIO_LINK_SETUP;
    uint32_t serving = NO_LINK;
    bool any = false;

    for (uint32_t i = 0; i < count; i++) {
        struct nb_link_config *link = &links[i];
        struct per_value *item = map_item(map, message, "links", i);

        link->has_e_dch =
            map_part_in_e_dch(map, item, &link->e_dch, link->has_e_dch) && link->e_dch.enabled;
        any = any || link->has_e_dch;
        serving = link->has_e_dch && link->e_dch.serving ? link->id : serving;
    }
    serving = map_serving(map, message, at_setup ? any : serving != NO_LINK, serving);
    if (map->writing || !per_has(message, "e_dch_serving") ||
        serving == present_serving(ue->present))
        return;
    for (uint32_t i = 0; i < count; i++) {
        if (links[i].id == serving && links[i].has_e_dch) {
            links[i].e_dch.serving = true;
            map_key(map, message, "e_dpch.cell_fach_e_rnti",
                    RECORD(e_dch_link_config, &links[i].e_dch));
            return;
        }
    }
    map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "links",
             "the serving E-DCH link must stay, or be one of the new E-DCH links");
}

/* Reading: a link's part in the E-DCH starts as it stands. */
static void start_part(struct nb_link_change *link, const struct nb_context_config *present)
{
    const struct nb_link_config *before = nbap_link(present, link->id);

    if (!link->has_e_dch && before != NULL && before->has_e_dch)
        link->e_dch = before->e_dch;
}

/* Reading: makes a link the serving one or not, adding it to the request if need be. */
static void set_serving(struct nbap_map *map, const struct nbap_ue *ue, uint32_t id, bool serving)
{
    struct nb_reconfiguration *change = map->body.value;
    struct nb_link_change *link = nbap_find_entry(map->body, "links", id);

    if (id == NO_LINK)
        return;
    if (link == NULL && change->n_links == LENGTH(change->links)) {
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "links", "there is no link %u", id);
        return;
    }
    if (link == NULL)
        link = map_new_entry(map, map->body, "links", id);
    start_part(link, ue->present);
    link->has_e_dch = true;
    link->e_dch.serving = serving;
}

void map_e_dch_link_changes(struct nbap_map *map, const struct nbap_ue *ue,
                            struct nb_reconfiguration *change)
{
    const uint32_t before = present_serving(ue->present);
    uint32_t after = before;

    for (uint32_t i = 0; i < change->n_links; i++) {
        struct nb_link_change *link = &change->links[i];
        struct per_value *item = map_item(map, ue->message, "links", i);

        if (!map->writing)
            start_part(link, ue->present);
        link->has_e_dch = map_part_in_e_dch(map, item, &link->e_dch, link->has_e_dch);
        link->e_dch.serving = link->e_dch.serving && link->e_dch.enabled;
        if (link->has_e_dch && link->e_dch.serving)
            after = link->id;
        else if (link->has_e_dch && link->id == after)
            after = NO_LINK;
    }
    after = map_serving(map, ue->message, after != before, after);
    if (!map->writing && after != before) {
        set_serving(map, ue, before, false);
        set_serving(map, ue, after, true);
    }
}
