/* The RNC chooses the cell and the power of a call's first link. */
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/rnc/rnc.h"

#define USUAL_MAX_POWER_DB 0
/* In soft handover, a link that sinks much further no longer gets its TPC commands through. */
#define USUAL_RANGE_DB 20
#define LOWEST_POWER_DB (-35)
/* The first power aims this far above the UE's Qin. */
#define MARGIN_DB 3
/* The share of the cell's own power that is taken to interfere. */
#define NOT_ORTHOGONAL 0.5

bool sim_rnc_cell_suits(const struct sim_call *call, const struct sim_cell *cell)
{
    const Nodeb__Features *wanted = call->shown.ue->spec->setup->config->features;

    return (!wanted->hs_dsch || cell->state.config.has_hsdpa) &&
           (!wanted->e_dch || cell->state.config.has_e_dch);
}

/* How well a cell is heard. Off the map, all are alike. */
static double merit(const struct sim_call *call, const struct sim_cell *cell)
{
    const struct sim_station *station = call->shown.station;

    if (!sim_rnc_cell_suits(call, cell))
        return 0;
    return sim_propagation_on_map(&station->propagation)
               ? sim_station_rscp_mw(station, cell)
               : sim_cell_radio(station, cell)->cpich_mw > 0;
}

/* UEs take turns among cells that are equally good, such as one sector's carriers. */
static const struct sim_cell *best_cell(const struct sim_call *call)
{
    const struct sim_run *run = call->run;
    const struct sim_cell *cell = run->cells;
    double best = 0;
    uint32_t equals = 0;

    for (uint32_t i = 0; i < run->n_cells; i++) {
        const double value = merit(call, &run->cells[i]);

        equals = value > best ? 1 : equals + (value == best);
        best = fmax(best, value);
    }
    for (uint32_t turn = call->shown.ue->index % (equals ? equals : 1);; cell++)
        if (merit(call, cell) == best && turn-- == 0)
            return cell;
}

/* The open loop: what would reach the UE if all cells were at full load. */
static nb_db first_power_db(const struct sim_call *call, const struct sim_cell *cell,
                            const struct nb_dpch_config *dpch)
{
    struct sim_station *station = call->shown.station;
    const struct sim_medium_cell *radio = sim_cell_radio(station, cell);

    (void)sim_station_path(station, cell);

    const double over_cpich = radio->max_mw / (radio->cpich_mw + 1e-30) *
                              (NOT_ORTHOGONAL + 1 / (sim_station_geometry(station, cell) + 1e-30));
    const double power_db =
        call->keys->dl_qin_db + MARGIN_DB + sim_to_db(over_cpich / sim_dl_spreading(dpch));
    return NB_DB(round(power_db));
}

/* They leave room for the powers that the scenario gives. */
static void complete_limits(struct nb_link_config *link)
{
    if (!link->has_max_dl_power_db) {
        link->max_dl_power_db = nb_db_max(
            NB_DB(USUAL_MAX_POWER_DB), nb_db_max(link->initial_dl_power_db, link->min_dl_power_db));
    }
    if (!link->has_min_dl_power_db) {
        link->min_dl_power_db = nb_db_clamp(
            link->max_dl_power_db - NB_DB(USUAL_RANGE_DB), NB_DB(LOWEST_POWER_DB),
            link->has_initial_dl_power_db ? link->initial_dl_power_db : link->max_dl_power_db);
    }
    link->has_max_dl_power_db = link->has_min_dl_power_db = true;
}

void sim_rnc_first_link(const struct sim_call *call, const struct sim_cell *cell,
                        struct nb_context_config *config)
{
    struct nb_link_config *link = &config->links[0];
    struct nb_features *features = &config->features;
    const bool moves = cell != NULL;

    if (!cell)
        cell = best_cell(call);
    config->n_links = 1;
    link->cell = cell->id;
    if (call->shown.ue->on_best_cell)
        complete_limits(link);
    if (moves || !link->has_initial_dl_power_db) {
        link->has_initial_dl_power_db = true;
        link->initial_dl_power_db = nb_db_clamp(
            first_power_db(call, cell, &config->dpch),
            link->has_min_dl_power_db ? link->min_dl_power_db : NB_DB(LOWEST_POWER_DB),
            link->has_max_dl_power_db ? link->max_dl_power_db : NB_DB(USUAL_MAX_POWER_DB));
    }
    if (features->has_e_dch && !link->has_e_dch)
        link->e_dch = nb_e_dch_link_config_defaults();
    link->has_e_dch = link->e_dch.serving = features->has_e_dch;
    if (!moves)
        return;
    /* What belonged to the old cell. */
    link->has_dl_channelisation_code = false;
    sim_rnc_forget_serving_cell(&features->hs_dsch);
    features->has_secondary_uplink = false;
}
