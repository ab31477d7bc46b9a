/* The cells' side of the channel. */
#include "sim/channel/channel.h"

#include "sim/channel/decibel.h"

static void place_cell(struct sim_medium *medium, const struct sim_cell *cell)
{
    static const Nodeb__ModelCell defaults = NODEB__MODEL_CELL__INIT;
    const Nodeb__ModelCell *keys = cell->spec ? cell->spec->model_keys : &defaults;
    struct sim_site *site = &medium->sites[cell->index];
    struct sim_medium_cell *radio = &medium->cells[cell->index];

    *site = (struct sim_site){
        .cell_id = cell->id,
        .sector = keys->has_azimuth_deg,
        .azimuth_deg = keys->azimuth_deg,
    };
    if (keys->position)
        site->place = (struct sim_point){keys->position->x_m, keys->position->y_m};
    while (medium->run->cells[site->mast].node_b != cell->node_b ||
           medium->sites[site->mast].place.x_m != site->place.x_m ||
           medium->sites[site->mast].place.y_m != site->place.y_m)
        site->mast++;

    radio->rx_antennas = keys->rx_antennas;
    radio->noise_mw = sim_from_db(keys->ul_noise_dbm);
    radio->rtwp_mw = radio->noise_mw;
}

static bool same_carrier(const struct nb_cell_config *a, const struct nb_cell_config *b)
{
    return a->has_dl_uarfcn == b->has_dl_uarfcn &&
           (!a->has_dl_uarfcn || a->dl_uarfcn == b->dl_uarfcn);
}

static void find_carriers(struct sim_medium *medium)
{
    const struct sim_cell *cells = medium->run->cells;

    for (uint32_t i = 0; i < medium->run->n_cells; i++) {
        uint32_t first = 0;

        while (!same_carrier(&cells[first].state.config, &cells[i].state.config))
            first++;
        medium->cells[i].carrier = first;
    }
}

static void take_powers(struct sim_medium *medium, const struct sim_cell *cell, bool on_air)
{
    struct sim_medium_cell *radio = &medium->cells[cell->index];

    radio->cpich_mw = on_air ? nb_db_to_linear(cell->state.config.cpich_power_dbm) : 0;
    radio->max_mw = on_air ? nb_db_to_linear(cell->state.config.max_tx_power_dbm) : 0;
}

struct sim_medium *sim_medium_create(const struct sim_run *run)
{
    struct sim_medium *medium = sim_keep(1, sizeof(*medium));

    medium->run = run;
    medium->sites = sim_keep(run->n_cells, sizeof(*medium->sites));
    medium->cells = sim_keep(run->n_cells, sizeof(*medium->cells));
    medium->carrier_mw = sim_keep(run->n_cells, sizeof(*medium->carrier_mw));
    for (const struct sim_cell *cell = run->cells; cell < run->cells + run->n_cells; cell++) {
        place_cell(medium, cell);
        take_powers(medium, cell, cell->present || cell->ours);
    }
    find_carriers(medium);
    return medium;
}

void sim_medium_cell_changed(struct sim_medium *medium, const struct sim_cell *cell)
{
    take_powers(medium, cell, cell->present);
    find_carriers(medium);
}

void sim_medium_advance(struct sim_medium *medium)
{
    medium->slot = medium->run->slot;
    for (uint32_t i = 0; i < medium->run->n_cells; i++)
        medium->cells[i].sent_mw = medium->run->cells[i].downlink.power_mw;
    if (medium->slot % NB_SLOTS_PER_FRAME != 0)
        return;
    for (struct sim_station *station = medium->stations; station; station = station->next)
        sim_station_update(station);
}

void sim_medium_close_uplink(struct sim_medium *medium)
{
    for (uint32_t i = 0; i < medium->run->n_cells; i++) {
        struct sim_medium_cell *cell = &medium->cells[i];

        cell->rtwp_mw = cell->noise_mw + cell->distant_mw + cell->arriving_mw / cell->rx_antennas;
        cell->arriving_mw = 0;
    }
}
