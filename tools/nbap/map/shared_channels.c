/*
 * Physical Shared Channel Reconfiguration (TS 25.433 8.2.18). The daemon replaces a group whole,
 * so reading starts each from the cell as it stands.
 */
#include "nbap/map/mappings.h"
#include "nodeb/access.h"
#include "nodeb/configuration.h"
#include "nodeb/edch.h"
#include "nodeb/hsdpa_settings.h"
#include "nodeb/measurement_bins.h"

#include <string.h>

#define MAX_COLLISION_TTIS 24

bool nbap_concerns_shared_channels(const struct nb_cell_reconfiguration *change)
{
    const struct nbap_record record = RECORD(cell_reconfiguration, change);

    return (change->config_given & NB_SHARED_CHANNEL_KEYS) != 0 ||
           nbap_is_removed(record, "hsdpa") || nbap_is_removed(record, "e_dch");
}

/* A list of codes, or their removal. True for the latter. */
static bool map_codes(struct nbap_map *map, struct per_value *message, const char *name,
                      struct nbap_record group, bool sent, bool removed)
{
    struct per_value *choice = map_part_if(map, message, name, sent || removed);

    if (map_choice(map, choice, removed) == 1)
        return choice != NULL;
    map_keys(map, choice, group);
    return false;
}

/* What NBAP leaves out stays as it is, so the daemon's defaults are spelt out. */
static void complete_hsdpa(struct nbap_map *map, struct nb_cell_reconfiguration *change,
                           const struct nb_cell_config *present)
{
    struct nb_hsdpa_cell_config *hsdpa = &change->config.hsdpa;
    struct nb_cell_config after = present != NULL ? *present : nb_cell_config_defaults();

    nb_cell_config_change(&after, change, &(struct nb_refusal){0});
    after.hsdpa = *hsdpa;
    after.has_hsdpa = true;
    nb_hsdpa_cell_config_complete(&after);
    hsdpa->codes = after.hsdpa.codes;
    hsdpa->has_codes = true;
    hsdpa->n_hs_scch_codes = after.hsdpa.n_hs_scch_codes;
    memcpy(hsdpa->hs_scch_codes, after.hsdpa.hs_scch_codes, sizeof hsdpa->hs_scch_codes);
    if (present != NULL && present->has_hsdpa && !change->config.has_common_flows &&
        (present->hsdpa.has_fach > hsdpa->has_fach ||
         present->hsdpa.has_paging > hsdpa->has_paging))
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "hsdpa",
                 "fach and paging go only with their common_flows");
}

static void map_hsdpa(struct nbap_map *map, struct per_value *message,
                      struct nb_cell_reconfiguration *change, const struct nb_cell_config *present)
{
    const struct nbap_group group = map_group_of(map, "hsdpa", RECORD(cell_config, present));
    struct nb_hsdpa_cell_config *hsdpa = &change->config.hsdpa;
    const struct nbap_record record = RECORD(hsdpa_cell_config, hsdpa);
    const bool given =
        map_group(map, message, group, NAMES("hs_pdsch", "hs_scch", "fach", "paging"));

    if (map->writing && given)
        complete_hsdpa(map, change, present);
    if (!map->writing && group.present == NULL) {
        hsdpa->mimo_s_cpich = nbap_broadcast_ids(present).mimo_pilot;
        hsdpa->has_mimo_s_cpich = nbap_broadcast_ids(present).has_mimo_pilot;
    }

    struct per_value *hs_pdsch = map_part_if(map, message, "hs_pdsch", given);
    map_part_if(map, hs_pdsch, "first_code", hsdpa->codes > 0);
    map_keys(map, hs_pdsch, record);
    map_key_if(map, message, "fach", given && hsdpa->has_fach, record);
    map_key_if(map, message, "paging", given && hsdpa->has_paging, record);
    if (map_codes(map, message, "hs_scch", record, given, group.removed))
        map_remove(map, group);
}

static nb_db map_rtwp(struct nbap_map *map, struct per_value *part, nb_db level_dbm)
{
    const enum nb_measurement_type type = NB_MEASUREMENT_TYPE_RTWP;

    if (part == NULL)
        return level_dbm;

    /* A level on a bin's edge belongs to that bin, however it was rounded. */
    const uint32_t bin = (uint32_t)map_quantity(
        map, part, nb_measurement_bin(type, nb_db_to_double(level_dbm) + 0.01));
    return map->writing ? level_dbm
                        : nb_db_max(NB_DB(-112), NB_DB(nb_measurement_bin_value(type, bin)));
}

static void map_e_dch_cell(struct nbap_map *map, struct per_value *message,
                           struct nb_cell_reconfiguration *change,
                           const struct nb_cell_config *present)
{
    const struct nbap_group group = map_group_of(map, "e_dch", RECORD(cell_config, present));
    struct nb_e_dch_cell_config *e_dch = &change->config.e_dch;
    const struct nbap_record record = RECORD(e_dch_cell_config, e_dch);
    const bool given = map_group(map, message, group,
                                 NAMES("e_agch", "e_rgch_e_hich", "target_rtwp", "reference_rtwp",
                                       "target_non_serving_ratio"));
    const nb_db target_dbm = map_rtwp(map, map_part_if(map, message, "target_rtwp", given),
                                      e_dch->reference_rtwp_dbm + e_dch->target_noise_rise_db);

    e_dch->reference_rtwp_dbm = map_rtwp(map, map_part_if(map, message, "reference_rtwp", given),
                                         e_dch->reference_rtwp_dbm);
    e_dch->target_noise_rise_db = target_dbm - e_dch->reference_rtwp_dbm;
    map_key_if(map, message, "target_non_serving_ratio", given, record);

    if (map->writing && given)
        nb_e_dch_cell_config_complete(e_dch);

    const bool no_e_agch = map_codes(map, message, "e_agch", record, given, group.removed);
    const bool no_e_hich = map_codes(map, message, "e_rgch_e_hich", record, given, group.removed);
    if (no_e_agch != no_e_hich)
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "e_dch",
                 "the codes of E-AGCH and of E-RGCH/E-HICH go only together");
    else if (no_e_agch)
        map_remove(map, group);
    else if (group.present == NULL && per_has_any(message, NAMES("e_agch", "e_rgch_e_hich")))
        map_conditional(map, message, "target_rtwp", true); /* 8.2.18.4 */
}

/* The preambles share a PRACH: the one with their ID, or else with their scrambling code. */
static void map_shared_prach(struct nbap_map *map, struct per_value *preambles,
                             struct nb_common_e_dch_config *common,
                             const struct nb_common_channels_config *channels)
{
    const struct nb_prach_config *found = NULL;

    for (uint32_t i = 0; i < channels->n_prachs; i++) {
        const struct nb_prach_config *prach = &channels->prachs[i];

        if (prach->id == common->prach ||
            (found == NULL && !map->writing &&
             prach->scrambling_code == per_number(preambles, "scrambling_code", 0)))
            found = prach;
    }
    if (found == NULL)
        return;
    common->prach = found->id;
    map_number(map, preambles, "scrambling_code", found->scrambling_code);
    map_quantity(map, map_part(map, preambles, "preamble_threshold_db"),
                 nb_db_to_double(found->preamble_threshold_db));
}

/* The daemon has one limit where NBAP has two: it takes the longer. */
static void map_unresolved_ttis(struct nbap_map *map, struct per_value *limits,
                                struct nb_common_e_dch_config *common)
{
    const bool short_enough = common->max_unresolved_ttis <= MAX_COLLISION_TTIS;
    const uint32_t collision =
        map_number(map, limits, "collision_ttis",
                   short_enough ? common->max_unresolved_ttis : MAX_COLLISION_TTIS);
    const uint32_t ccch = map_number_if(map, limits, "ccch_ttis", !short_enough,
                                        short_enough ? 0 : common->max_unresolved_ttis);

    common->max_unresolved_ttis = ccch > collision ? ccch : collision;
}

/* NBAP has it with the common E-DCH, and the daemon with the HS-DSCH of CELL_FACH. */
static void map_common_hs_dpcch(struct nbap_map *map, struct per_value *common,
                                struct nb_cell_reconfiguration *change,
                                const struct nb_cell_config *present)
{
    struct nb_hs_fach_config *fach = &change->config.hsdpa.fach;

    if (present != NULL && present->has_hsdpa && present->hsdpa.has_fach)
        map_group(map, common, map_group_of(map, "hsdpa", RECORD(cell_config, present)),
                  NAMES("hs_dpcch"));
    if (!change->config.has_hsdpa || !change->config.hsdpa.has_fach)
        return;

    struct per_value *part = map_part_if(map, common, "hs_dpcch", fach->hs_dpcch);
    fach->hs_dpcch = fach->hs_dpcch || part != NULL;
    map_keys(map, part, RECORD(hs_fach_config, fach));
    map_part_if(map, per_find(part, "cqi"), "repetitions", fach->cqi_cycle_ms > 0);
}

static void map_common_e_dch(struct nbap_map *map, struct per_value *message,
                             struct nb_cell_reconfiguration *change,
                             const struct nb_cell_config *present)
{
    const struct nbap_group group = map_group_of(map, "common_e_dch", RECORD(cell_config, present));
    struct nb_common_e_dch_config *common = &change->config.common_e_dch;

    if (!map_group(map, message, group, NAMES("common_e_dch")))
        return;
    for (uint32_t i = 0; i < common->n_resources; i++) {
        common->resources[i].e_hich_signature = nb_resource_e_hich_signature(common, i);
        common->resources[i].has_e_hich_signature = true;
    }

    struct per_value *part = map_part(map, message, "common_e_dch");
    map_keys(map, part, RECORD(common_e_dch_config, common));
    map_common_hs_dpcch(map, part, change, present);
    map_unresolved_ttis(map, per_find(part, "limits"), common);
    if (per_has(part, "preambles") && present != NULL)
        map_shared_prach(map, per_find(part, "preambles"), common, &present->common_channels);
}

void map_shared_channels(struct nbap_map *map, struct per_value *message)
{
    struct nb_cell_reconfiguration *change = &map->request.cell_reconfiguration;
    const struct nb_cell_state *cell = map_cell_change(map, message);
    const struct nb_cell_config *present = cell != NULL ? &cell->config : NULL;

    if (per_number(message, "hs_scrambling_code", 0) != 0 ||
        per_number(message, "e_scrambling_code", 0) != 0)
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "",
                 "shared channels use the primary scrambling code");
    map_hsdpa(map, message, change, present);
    map_e_dch_cell(map, message, change, present);
    map_common_e_dch(map, message, change, present);
    map_common_flows(map, message, cell);
    map_check_local_cell(map, present, &change->config, change->config_given);
}
