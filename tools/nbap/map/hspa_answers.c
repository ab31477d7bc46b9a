/* What the Node B has chosen for a UE's HS-DSCH and E-DCH, written into a response. */
#include "nbap/map/ue.h"
#include "nodeb/hsdpa_settings.h"

#define ALL_TYPE_A 9

static void write_hs_scch_less(struct nbap_map *map, struct per_value *part,
                               struct nb_hs_scch_less_config *less)
{
    map_keys(map, part, RECORD(hs_scch_less_config, less));
    for (uint32_t i = 0; i < less->n_blocks; i++)
        map_number_if(map, part, "second_code", less->blocks[i].second_code, less->first_code + 1);
}

/* NBAP has the ratios 1/2, 2/3 and so on to 9/10, and then 1/1. */
static void write_type_a_ratio(struct nbap_map *map, struct per_value *answer,
                               const struct nb_hs_mimo_config *mimo)
{
    const bool all = mimo->n_cqi_type_a == mimo->m_cqi;

    map_number_if(map, answer, "type_a_ratio", all || mimo->n_cqi_type_a + 1 == mimo->m_cqi,
                  all ? ALL_TYPE_A : mimo->n_cqi_type_a - 1);
}

/* An addition's response wraps each answer in the outcome of a serving cell change. */
static struct per_value *success(struct nbap_map *map, struct per_value *parent, const char *name)
{
    struct per_value *change = map_part(map, parent, name);

    return change != NULL ? map_part(map, change, "outcome.done") : parent;
}

/* Whether the request's HS-DSCH Information, or its modification, has that IE. */
static bool asks_about(const struct per_value *request, const char *name)
{
    const struct per_value *change = per_find(request, "cell_change");
    const struct per_value *whole = per_find(change != NULL ? change : request, "hs_dsch");

    return per_has(whole != NULL ? whole : per_find(request, "hs_dsch_change"), name);
}

struct per_value *map_hs_dsch_answer(struct nbap_map *map, struct per_value *message,
                                     const struct nb_features *features)
{
    struct nb_hs_dsch_config chosen = features->hs_dsch;
    const struct nbap_record record = RECORD(hs_dsch_config, &chosen);
    const bool aligned = nb_hsdpa_octet_aligned(&chosen);
    struct per_value *parent = success(map, message, "cell_change");
    struct per_value *answer = map_part_if(map, parent, "hs_dsch", features->has_hs_dsch);

    if (answer == NULL)
        return NULL;
    /* TS 25.433 8.2.17.2 and 8.3.2.2: these two answer the request's IEs. */
    map_part_if(map, answer, "qam64", asks_about(map->request_message, "qam64"));
    chosen.harq_preamble &= asks_about(map->request_message, "harq_preamble");
    map_keys(map, answer, record);
    map_keys(map, map_part_if(map, answer, "memory.implicit", chosen.has_harq_processes), record);
    map_part_if(map, answer, "octet_aligned", aligned);
    if (chosen.has_mimo)
        write_type_a_ratio(map, answer, &chosen.mimo);
    if (chosen.has_hs_scch_less && chosen.hs_scch_less.has_first_code)
        write_hs_scch_less(map, map_part(map, parent, "hs_scch_less"), &chosen.hs_scch_less);

    struct per_value *secondary =
        map_nth(map, map_part_if(map, message, "secondary_cells", chosen.has_secondary_cell), 0);
    map_number(map, secondary, "link", chosen.secondary_link);

    struct per_value *settings = map_part(map, success(map, secondary, "cell_change"), "settings");
    map_keys(map, settings, record);
    map_part_if(map, settings, "octet_aligned", aligned);
    return answer;
}

struct per_value *map_link_answer(struct nbap_map *map, struct per_value *message, uint32_t link_id)
{
    struct per_value *list = map_part(map, message, "links");
    struct per_value *item = list != NULL ? list->first : NULL;

    while (item != NULL && per_number(item, "link_id", 0) != link_id)
        item = item->next;
    if (item == NULL && list != NULL && list->field->presence == PER_OPTIONAL) {
        item = map_append(map, message, "links");
        map_number(map, item, "link_id", link_id);
    }
    return item;
}

static void write_channels(struct nbap_map *map, struct per_value *item,
                           struct nb_e_dch_link_state chosen, bool serving)
{
    struct per_value *channels = map_part(map, item, "e_dch_channels");

    chosen.has_serving_grant = chosen.has_serving_grant && serving;
    map_keys(map, channels, RECORD(e_dch_link_state, &chosen));
    map_number_if(map, channels, "e_agch_code", serving, chosen.e_agch_code);
    map_number_if(map, channels, "e_rnti", serving, chosen.e_rnti);
    map_part_if(map, channels, "grant_selector", chosen.has_serving_grant);
}

/* TS 25.433 8.3.1.2: an addition names the serving link's channels, and older links', apart. */
static struct per_value *cell_change_list(struct nbap_map *map, struct per_value *message)
{
    if (map->request.kind != NB_REQUEST_RADIO_LINK_ADDITION ||
        !per_has(map->request_message, "e_dch_serving"))
        return NULL;
    return map_part(map, success(map, message, "e_dch_cell_change"), "links");
}

void map_e_dch_answer(struct nbap_map *map, struct per_value *message,
                      const struct nb_context_state *context)
{
    struct per_value *apart = cell_change_list(map, message);
    uint32_t n_apart = 0;

    for (uint32_t i = 0; context->has_e_dch && i < context->e_dch.n_links; i++) {
        const struct nb_e_dch_link_state chosen = context->e_dch.links[i];
        const struct nb_link_config *link = nbap_link(&context->config, chosen.link_id);

        if (link == NULL || !link->has_e_dch || !link->e_dch.enabled)
            continue;

        struct per_value *item = map_link_answer(map, message, link->id);
        write_channels(map, item, chosen, link->e_dch.serving && apart == NULL);
        map_number(map, item, "e_dch_set", nbap_link_state(context, link->id)->set_id);
        if (link->e_dch.serving || item == NULL) {
            struct per_value *entry = map_nth(map, apart, n_apart++);

            map_number(map, entry, "link_id", link->id);
            write_channels(map, entry, chosen, link->e_dch.serving);
        }
    }
}
