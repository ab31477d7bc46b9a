/* Radio Link Reconfiguration (TS 25.433 8.3.2 to 8.3.5). */
#include "nbap/map/ue.h"

/* Only a prepared reconfiguration can change from one downlink channel to the other. */
static void map_dl_channel(struct nbap_map *map, struct per_value *message,
                           struct nb_reconfiguration *change, const struct nb_dpch_config *present)
{
    const struct nbap_record record = map->body;
    const bool named = (change->dpch_given & NB_DPCH_CONFIG_DL_CHANNEL_GIVEN) != 0;
    const struct nb_dpch_config *next = named || present == NULL ? &change->dpch : present;
    const bool fractional = next->dl_channel == NB_DL_CHANNEL_F_DPCH;
    struct per_value *f_dpch = map_part_if(
        map, message, "f_dpch", fractional && (named || map_wants(message, "f_dpch", record)));
    struct per_value *dl_dpch = map_part_if(
        map, message, "dl_dpch", !fractional && (named || map_wants(message, "dl_dpch", record)));
    struct per_value *power = map_part_if(map, dl_dpch, "power", named);

    if (f_dpch != NULL && dl_dpch != NULL)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "dl_channel", "give either a DPCH or an F-DPCH");
    map_keys(map, f_dpch != NULL ? f_dpch : dl_dpch, record);
    if (!map->writing && (f_dpch != NULL || power != NULL)) {
        change->dpch.dl_channel = f_dpch != NULL ? NB_DL_CHANNEL_F_DPCH : NB_DL_CHANNEL_DPCH;
        change->dpch_given |= NB_DPCH_CONFIG_DL_CHANNEL_GIVEN;
    }
}

static void map_changed_transport(struct nbap_map *map, struct nbap_ue *ue,
                                  struct nb_reconfiguration *change)
{
    map_transport(map, ue,
                  change->dpch_given & NB_DPCH_CONFIG_DL_TTI_MS_GIVEN ? &change->dpch : NULL);

    const bool has_dch_ies =
        per_has_any(ue->message, NAMES("dch_groups", "dch_changes", "dch_deletions"));
    /* TTIs that are those of the present DCHs need no IE, and so do not arrive. */
    if (map->writing && !has_dch_ies && ue->context != NULL &&
        nbap_same_key(&nb_dpch_config_schema, "dl_tti_ms", &change->dpch, &ue->present->dpch))
        change->dpch_given &= ~NB_DPCH_CONFIG_DL_TTI_MS_GIVEN;
    if (map->writing || !has_dch_ies)
        return;
    /* A context whose DCHs are not known keeps the TTIs that it has. */
    if (!ue->present->has_transport)
        nb_schema_merge(&nb_dpch_config_schema, &change->dpch, &ue->present->dpch,
                        NB_DPCH_CONFIG_DL_TTI_MS_GIVEN);
    nbap_add_dl_ttis(&change->dpch, &change->transport);
    if (change->dpch.n_dl_tti_ms > 0)
        change->dpch_given |= NB_DPCH_CONFIG_DL_TTI_MS_GIVEN;
}

static void map_link_change(struct nbap_map *map, struct per_value *item,
                            struct nb_link_change *link, const struct nb_link_config *present,
                            enum nb_tx_diversity mode)
{
    struct nb_link_config before = present != NULL ? *present : nb_link_config_defaults();
    const bool wanted = link->has_dl_channelisation_code || link->has_dl_scrambling_code ||
                        link->has_sf_2_code_change;

    /* NBAP sends a link's codes together, so those left out repeat their present values. */
    if (map->writing && wanted)
        map_link_code(map, item, RECORD(link_config, &before), !before.sf_2_code_unknown);
    if (map_part_if(map, item, "codes", wanted) != NULL)
        map_link_code(map, item, RECORD(link_change, link), link->has_sf_2_code_change);
    if (map_link_diversity(map, item, mode, before.tx_diversity_off) != before.tx_diversity_off)
        map_fail(map, NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED, "tx_diversity_off",
                 "it is chosen when a link is set up or added");
}

void map_reconfiguration(struct nbap_map *map, struct per_value *message)
{
    struct nb_reconfiguration *change = map->body.value;
    struct nbap_ue ue;

    map_ue(map, message, &ue);

    const struct nb_dpch_config *dpch = ue.context != NULL ? &ue.present->dpch : NULL;
    map->unpatched = dpch;
    map_keys(map, message, map->body);
    map_dl_channel(map, message, change, dpch);
    map_dpch_and_gaps(map, message, &change->dpch, change->gap_patterns, change->n_gap_patterns);
    map_foresee(map, &ue);
    for (uint32_t i = 0; i < change->n_links; i++)
        map_link_change(map, map_item(map, message, "links", i), &change->links[i],
                        nbap_link(ue.present, change->links[i].id), ue.after.dpch.tx_diversity);
    map_features(map, &ue);
    map_e_dch_link_changes(map, &ue, change);
    map_changed_transport(map, &ue, change);
}
