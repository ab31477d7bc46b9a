/* Cell Setup and Cell Reconfiguration (TS 25.433 8.2.12 and 8.2.13). */
#include "nbap/map/mappings.h"
#include "nodeb/configuration.h"

#include <string.h>

void map_cell_keys(struct nbap_map *map, struct per_value *parent, struct nb_cell_config *cell)
{
    cell->local_cell_id = nb_local_cell_id(cell);
    cell->has_local_cell_id = true;
    map_keys(map, parent, RECORD(cell_config, cell));
}

struct nb_broadcast_ids nbap_broadcast_ids(const struct nb_cell_config *cell)
{
    return cell != NULL && cell->has_broadcast_ids ? cell->broadcast_ids
                                                   : nb_broadcast_ids_defaults();
}

static void map_broadcast_ids(struct nbap_map *map, struct per_value *message,
                              struct nb_broadcast_ids *ids)
{
    for (const char *const *name = NAMES("p_sch", "s_sch", "p_cpich", "p_ccpch"); *name; name++)
        map_keys(map, per_find(message, *name), RECORD(broadcast_ids, ids));
    map_keys(map, map_part_if(map, message, "mimo_pilots", ids->has_mimo_pilot),
             RECORD(broadcast_ids, ids));
}

void map_check_local_cell(struct nbap_map *map, const struct nb_cell_config *present,
                          const struct nb_cell_config *next, uint64_t given)
{
    const Nodeb__NbapLocalCell *local = map->site.local_cells;
    const Nodeb__NbapLocalCell *const end = local + map->site.n_local_cells;
    const double power_dbm = nb_db_to_double(next->max_tx_power_dbm);

    if (map->writing || map->site.any_local_cell || present == NULL)
        return;

    const uint32_t id = nb_local_cell_id(present);
    while (local < end && local->id != id)
        local++;
    if (local == end && present == next)
        map_fail(map, NB_CAUSE_UNKNOWN_LOCAL_CELL_ID, "local_cell_id",
                 "%u is not among the stub's local_cells", id);
    if (local == end)
        return;
    if ((given & NB_CELL_CONFIG_MAX_TX_POWER_DBM_GIVEN) &&
        (power_dbm > local->max_power_dbm + 0.01 || power_dbm < local->min_power_dbm - 0.01))
        map_fail(map, NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED, "max_tx_power_dbm",
                 "local cell %u allows %g to %g", id, local->min_power_dbm, local->max_power_dbm);
    if ((next->has_hsdpa && !local->hsdpa) || (next->has_e_dch && !local->e_dch))
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED,
                 next->has_hsdpa && !local->hsdpa ? "hsdpa" : "e_dch",
                 "local cell %u is not capable of it", id);
}

void map_cell_setup(struct nbap_map *map, struct per_value *message)
{
    struct nb_cell_config *cell = &map->request.cell_setup;
    const struct nb_broadcast_ids usual = nb_broadcast_ids_defaults();

    map_cell_keys(map, message, cell);
    cell->broadcast_ids = nbap_broadcast_ids(cell);
    map_broadcast_ids(map, message, &cell->broadcast_ids);
    cell->has_broadcast_ids = !nbap_same(&nb_broadcast_ids_schema, &cell->broadcast_ids, &usual);
    map_check_local_cell(map, cell, cell, UINT64_MAX);
}

const struct nb_cell_state *map_cell_change(struct nbap_map *map, struct per_value *message)
{
    struct nb_cell_config *config = &map->request.cell_reconfiguration.config;

    config->id = map_number(map, message, "id", config->id);

    const struct nb_cell_state *cell = map_cell_state(map, config->id);
    map->unpatched = cell != NULL ? &cell->config : NULL;
    map_keys(map, message, map->body);
    return cell;
}

/* The message names only the pilots that change, but the daemon's list is replaced whole. */
static void merge_s_cpichs(struct nbap_map *map, struct nb_common_channels_config *channels,
                           const struct nb_common_channels_config *present)
{
    const struct nb_common_channels_config named = *channels;

    channels->n_s_cpichs = present->n_s_cpichs;
    memcpy(channels->s_cpichs, present->s_cpichs, sizeof channels->s_cpichs);
    for (uint32_t i = 0; i < named.n_s_cpichs; i++) {
        struct nb_s_cpich_config *pilot = nbap_find_entry(RECORD(common_channels_config, channels),
                                                          "s_cpichs", named.s_cpichs[i].id);

        if (pilot != NULL)
            pilot->power_db = named.s_cpichs[i].power_db;
        else
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "s_cpichs", "the cell has none with id %u",
                     named.s_cpichs[i].id);
    }
}

/* 8.2.13.4. With no parameters, the indicator switches those that the cell has. */
static void merge_ipdl(struct nbap_map *map, const struct per_value *part,
                       struct nb_cell_reconfiguration *change, const struct nb_cell_config *present)
{
    const bool stored = present != NULL && present->has_ipdl;
    const bool active = change->config.ipdl.active;

    if (active && stored && present->ipdl.active)
        map_fail(map, NB_CAUSE_IPDL_ALREADY_ACTIVATED, "ipdl", "NBAP has it switched off first");
    if (per_has(part, "parameters"))
        return;
    if (stored) {
        change->config.ipdl = present->ipdl;
        change->config.ipdl.active = active;
    } else if (active) {
        map_fail(map, NB_CAUSE_IPDL_PARAMETERS_NOT_AVAILABLE, "ipdl", "no parameters are known");
    } else {
        change->config.has_ipdl = false;
        change->config_given &= ~NB_CELL_CONFIG_IPDL_GIVEN;
    }
}

static void merge_mimo_pilot(struct nb_cell_reconfiguration *change,
                             const struct nb_cell_config *present, struct nb_broadcast_ids ids)
{
    change->config.broadcast_ids = ids;
    change->config.has_broadcast_ids = true;
    change->config_given |= NB_CELL_CONFIG_BROADCAST_IDS_GIVEN;
    if (present == NULL || !present->has_hsdpa)
        return;
    change->config.hsdpa = present->hsdpa;
    change->config.hsdpa.mimo_s_cpich = ids.mimo_pilot;
    change->config.hsdpa.has_mimo_s_cpich = ids.has_mimo_pilot;
    change->config.has_hsdpa = true;
    change->config_given |= NB_CELL_CONFIG_HSDPA_GIVEN;
}

void map_cell_reconfiguration(struct nbap_map *map, struct per_value *message)
{
    struct nb_cell_reconfiguration *change = &map->request.cell_reconfiguration;
    const struct nb_cell_state *cell = map_cell_change(map, message);
    const struct nb_cell_config *present = cell != NULL ? &cell->config : NULL;
    struct nb_broadcast_ids ids = nbap_broadcast_ids(present);

    ids.has_mimo_pilot = ids.has_mimo_pilot && !map->writing;
    map_broadcast_ids(map, message, &ids);
    map_check_local_cell(map, present, &change->config, change->config_given);
    if (map->writing)
        return;
    if (present != NULL && change->config.common_channels.n_s_cpichs > 0)
        merge_s_cpichs(map, &change->config.common_channels, &present->common_channels);
    if (per_has(message, "mimo_pilots"))
        merge_mimo_pilot(change, present, ids);
    if (change->config.has_ipdl)
        merge_ipdl(map, per_find(message, "ipdl"), change, present);
}
