/* A UE's HS-DSCH. The RNC's direction always sends it whole, never as a modification. */
#include "nbap/map/ue.h"
#include "nodeb/hsdpa_settings.h"

/* NBAP leaves the identity and the serving link to the RNC, which takes what the Node B would. */
static void complete(struct nb_hs_dsch_config *next, const struct nb_hs_dsch_config *present,
                     const struct nbap_ue *ue)
{
    if (!next->has_h_rnti)
        next->h_rnti = present != NULL ? present->h_rnti : nb_hsdpa_first_h_rnti(ue->id);
    next->has_h_rnti = true;
    if (ue->after.n_links == 0 || next->has_target_link)
        return;
    next->serving_link = nb_hsdpa_serving_link_id(next, ue->after.links[0].id);
    next->has_serving_link = true;
}

/*
 * Two IEs say so. The later one's first bit is that of different HS-SCCHs in consecutive TTIs, its
 * second that of orders.
 */
static void map_support(struct nbap_map *map, struct per_value *parent,
                        struct nb_hs_dsch_config *next)
{
    struct per_value *bits = map_part_if(map, parent, "ue_support", next->enhanced_hs_scch);

    if (map->writing)
        map_write_string(map, bits, (const uint8_t[4]){0xc0}, 32);
    else if (bits != NULL)
        next->enhanced_hs_scch = (bits->octets[0] & 0x80) != 0;
    if (map_part_if(map, parent, "enhanced_support", next->enhanced_hs_scch) != NULL)
        next->enhanced_hs_scch = true;
}

/* HS-DSCH Information starts afresh all that it can carry. */
static void map_whole(struct nbap_map *map, struct per_value *part, struct nb_hs_dsch_config *next)
{
    if (part == NULL)
        return;
    if (!map->writing) {
        const struct nb_hs_dsch_config defaults = nb_hs_dsch_config_defaults();

        next->cqi_repetitions = defaults.cqi_repetitions;
        next->harq_preamble = next->qam64 = next->has_mimo = next->enhanced_hs_scch = false;
        next->has_hs_scch_power_offset_db = false;
    }
    map_part_if(map, part, "cqi_repetitions", next->cqi_cycle_ms > 0);
    map_keys(map, part, RECORD(hs_dsch_config, next));
    map_support(map, part, next);
}

static void map_secondary_cell(struct nbap_map *map, struct per_value *message,
                               struct nb_hs_dsch_config *next, bool had_one)
{
    struct per_value *list =
        map_part_if(map, message, "secondary_cells", next->has_secondary_cell || had_one);
    struct per_value *item = map_count(map, list, 1, 1) == 1 ? map_nth(map, list, 0) : NULL;

    map_key_if(map, item, "secondary_cell", next->has_secondary_cell, RECORD(hs_dsch_config, next));
    if (map_part_if(map, item, "remove", !next->has_secondary_cell) != NULL)
        next->has_secondary_cell = false;
    next->secondary_link = map_number(map, item, "link", next->secondary_link);
    if (map->writing)
        map_keys(map, map_part_if(map, item, "settings", next->has_secondary_cell),
                 RECORD(hs_dsch_config, next));
}

/* A reconfiguration has the blocks in CPC Information. */
static void map_hs_scch_less(struct nbap_map *map, struct per_value *message,
                             struct nb_hs_dsch_config *next, bool was_on)
{
    struct per_value *cpc = map_part_if(map, message, "cpc", next->has_hs_scch_less || was_on);
    struct per_value *parent = cpc != NULL ? cpc : message;

    map_key_if(map, parent, "blocks", next->has_hs_scch_less,
               RECORD(hs_scch_less_config, &next->hs_scch_less));
    next->has_hs_scch_less |= per_has(parent, "blocks");
    if (map_part_if(map, cpc, "hs_scch_less_off", !next->has_hs_scch_less) != NULL)
        next->has_hs_scch_less = false;
}

/* NBAP names a phase reference for each link. The daemon keeps that of the serving one. */
static void map_phase_reference(struct nbap_map *map, struct per_value *message,
                                struct nb_hs_dsch_config *next,
                                const struct nb_hs_dsch_config *present)
{
    const bool stays = present != NULL && present->serving_link == next->serving_link;
    const bool had_one = stays && present->has_s_cpich;
    const bool changes =
        next->has_s_cpich != had_one || (had_one && next->s_cpich != present->s_cpich);
    struct per_value *item = map_item_with(message, "links", next->serving_link);

    if (!map->writing && !stays)
        next->has_s_cpich = false;
    map_keys(map, map_part_if(map, item, "s_cpich_change", changes), RECORD(hs_dsch_config, next));
    map_key_if(map, item, "s_cpich", next->has_s_cpich, RECORD(hs_dsch_config, next));
    map_number_if(map, item, "without_p_cpich", changes, next->has_s_cpich);
}

/* The Node B chooses again whatever hung on something that has changed. */
static void forget_choices(struct nb_hs_dsch_config *next, const struct nb_hs_dsch_config *present)
{
    if (next->serving_link != present->serving_link) {
        next->n_hs_scch_codes = 0;
        next->hs_scch_less.has_first_code = false;
    }
    if (!next->has_secondary_cell || next->secondary_cell != present->secondary_cell)
        next->n_secondary_hs_scch_codes = 0;
    if (next->has_secondary_cell != present->has_secondary_cell)
        next->n_hs_scch_codes = 0;
    if (next->category != present->category || next->has_mimo != present->has_mimo)
        next->has_harq_processes = false;
    if (next->qam64 != present->qam64)
        next->has_octet_aligned = false;
}

static void read_change(struct nbap_map *map, struct per_value *change,
                        struct nb_hs_dsch_config *next, const struct nb_hs_dsch_config *present)
{
    map_keys(map, change, RECORD(hs_dsch_config, next));
    map_support(map, change, next);
    next->has_mimo = per_number(change, "mimo_mode", next->has_mimo);
    /* TS 25.433 8.2.17.2: the RNC only allows 64QAM, and the response says whether it is used. */
    next->qam64 = next->qam64 && nb_hsdpa_category_has_64qam(next->category, next->has_mimo);
    if (present != NULL)
        forget_choices(next, present);
}

void map_hs_dsch(struct nbap_map *map, struct nbap_ue *ue)
{
    const struct nbap_group group =
        map_group_of(map, "hs_dsch", RECORD(context_config, ue->present));
    const struct nb_hs_dsch_config *present = group.present;
    struct nb_hs_dsch_config *next = &ue->features->hs_dsch;
    struct per_value *message = ue->message;

    if (map->request.kind == NB_REQUEST_RADIO_LINK_ADDITION)
        ue->hs_parent = map_part_if(map, message, "cell_change", ue->features->has_hs_dsch);
    map_removed_flows(map, message, "hs_flows_deleted", group);
    if (present != NULL)
        map_group(map, map_item_with(message, "links", present->serving_link), group,
                  NAMES("s_cpich_change"));
    if (!map_group(map, message, group,
                   NAMES("hs_dsch", "hs_dsch_change", "hs_flows_added", "hs_flows_deleted",
                         "h_rnti", "serving_link", "blocks", "cpc.blocks", "cpc.hs_scch_less_off",
                         "secondary_cells", "cell_change")))
        return;
    if (map->writing)
        complete(next, present, ue);
    if (map->writing && next->qam64 && !nb_hsdpa_category_has_64qam(next->category, next->has_mimo))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "hs_dsch.qam64", "category %u lacks it",
                 next->category);

    struct per_value *whole = map_part(map, ue->hs_parent, "hs_dsch");
    map_whole(map, whole, next);
    map_flow_ids(map, whole, per_find(message, "hs_flows_added"),
                 per_find(message, "hs_flows_deleted"), next->mac_d_flows, &next->n_mac_d_flows);
    map_key(map, ue->hs_parent, "h_rnti", RECORD(hs_dsch_config, next));
    map_key(map, ue->hs_parent, "serving_link", RECORD(hs_dsch_config, next));
    map_phase_reference(map, message, next, present);
    map_secondary_cell(map, message, next, present != NULL && present->has_secondary_cell);
    map_hs_scch_less(map, ue->hs_parent, next, present != NULL && present->has_hs_scch_less);
    if (!map->writing)
        read_change(map, per_find(message, "hs_dsch_change"), next, present);

    if (next->n_mac_d_flows == 0)
        map_remove(map, group);
    else if (whole == NULL && present == NULL)
        map_fail(map, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "hs_dsch",
                 "the message changes one that is not known");
    else if (present != NULL && next->has_serving_link &&
             !nbap_link(&ue->after, next->serving_link))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "hs_dsch.serving_link", "there is no such link");
}
