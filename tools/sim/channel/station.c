/* The UEs' side of the channel. */
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"

#define LIGHT_M_PER_S 299792458.0
#define DEFAULT_LOSS_DB 120.0
#define PERFECT_LOSS_DB 90.0
#define TAPS_PER_PATH (SIM_ANTENNA_PAIRS * SIM_MAX_TAPS)

/* The cases of TS 25.141. A RAKE resolves all these taps, so their delays play no part. */
static const struct profile {
    double speed_kmh;
    unsigned n_taps; /* 0 for one that does not fade */
    double powers_db[SIM_MAX_TAPS];
} profiles[] = {
    [NODEB__MULTIPATH__MULTIPATH_PERFECT] = {0, 0, {0}},
    [NODEB__MULTIPATH__MULTIPATH_STATIC] = {0, 0, {0}},
    [NODEB__MULTIPATH__MULTIPATH_FLAT] = {3, 1, {0}},
    [NODEB__MULTIPATH__MULTIPATH_CASE_1] = {3, 2, {0, -10}},
    [NODEB__MULTIPATH__MULTIPATH_CASE_2] = {3, 3, {0, 0, 0}},
    [NODEB__MULTIPATH__MULTIPATH_CASE_3] = {120, 4, {0, -3, -6, -9}},
    [NODEB__MULTIPATH__MULTIPATH_CASE_4] = {250, 4, {0, -3, -6, -9}},
};

static void set_taps(struct sim_station *station, const struct profile *profile)
{
    double total = 0;

    station->fades = profile->n_taps > 0;
    station->n_taps = station->fades ? profile->n_taps : 1;
    for (unsigned tap = 0; tap < station->n_taps; tap++)
        total += sim_from_db(profile->powers_db[tap]);
    for (unsigned tap = 0; tap < station->n_taps; tap++) {
        const float power = (float)(sim_from_db(profile->powers_db[tap]) / total);

        station->amplitudes[tap] = sqrtf(power);
        station->orthogonal_share += power * power;
    }
}

static sim_fading_place slot_distance(double speed_kmh, double carrier_mhz)
{
    const double doppler_hz = speed_kmh / 3.6 * carrier_mhz * 1e6 / LIGHT_M_PER_S;

    return sim_fading_distance(doppler_hz / NB_SLOTS_PER_SECOND);
}

static double fixed_loss_db(const Nodeb__ModelChannel *keys, bool perfect,
                            struct sim_station_identity identity)
{
    const double usual_db = perfect ? PERFECT_LOSS_DB : DEFAULT_LOSS_DB;
    const double share = identity.copies > 1 ? (double)identity.copy / (identity.copies - 1) : 0;

    return (keys->has_path_loss_db ? keys->path_loss_db : usual_db) +
           share * keys->path_loss_spread_db;
}

struct sim_station *sim_station_create(struct sim_medium *medium, const Nodeb__ModelChannel *keys,
                                       struct sim_station_identity identity)
{
    const struct sim_run *run = medium->run;
    const Nodeb__ModelScenario *world = run->scenario->model_keys;
    const struct profile *profile = &profiles[keys->multipath];
    const double speed_kmh = keys->has_speed_kmh ? keys->speed_kmh : profile->speed_kmh;
    struct sim_station *station = sim_keep(1, sizeof(*station));

    station->medium = medium;
    station->perfect = keys->multipath == NODEB__MULTIPATH__MULTIPATH_PERFECT;
    station->noise_mw = sim_from_db(keys->dl_noise_dbm);
    station->dl_step = slot_distance(speed_kmh, world->dl_carrier_mhz);
    station->ul_step = slot_distance(speed_kmh, world->ul_carrier_mhz);
    station->propagation = (struct sim_propagation){
        .world = world,
        .keys = keys,
        .sites = medium->sites,
        .n_sites = run->n_cells,
        .speed_kmh = speed_kmh,
        .fixed_loss_db = fixed_loss_db(keys, station->perfect, identity),
        .dropped = identity.dropped,
        .home = identity.dropped ? sim_hexagons_drop(world->layout, run->seed, identity.id)
                                 : (struct sim_point){0},
        .random = sim_random_stream(run->seed, identity.purpose, identity.id),
        .frame = medium->slot / NB_SLOTS_PER_FRAME,
    };
    station->start = sim_random_bits(&station->propagation.random);
    sim_propagation_start(&station->propagation);
    set_taps(station, profile);
    if (station->fades && !medium->fading)
        medium->fading = sim_fading_create(run->seed);
    station->next = medium->stations;
    medium->stations = station;
    return station;
}

static void update_paths(struct sim_station *station)
{
    const struct sim_medium_cell *cells = station->medium->cells;
    double *carrier_mw = station->medium->carrier_mw;
    const struct sim_coupling *first = station->propagation.couplings;
    const uint32_t count = station->propagation.n_couplings;

    for (uint32_t i = 0; i < count; i++)
        carrier_mw[cells[first[i].cell_index].carrier] = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct sim_medium_cell *cell = &cells[first[i].cell_index];

        carrier_mw[cell->carrier] += cell->sent_mw * first[i].dl_gain;
    }
    for (uint32_t i = 0; i < count; i++) {
        const struct sim_medium_cell *cell = &cells[first[i].cell_index];
        struct sim_path *path = first[i].path;

        if (!path)
            continue;
        path->dl_gain = first[i].dl_gain;
        path->ul_gain = first[i].ul_gain;
        path->other_mw =
            (float)(carrier_mw[cell->carrier] - cell->sent_mw * path->dl_gain + station->noise_mw);
    }
}

void sim_station_update(struct sim_station *station)
{
    sim_propagation_advance(&station->propagation, station->medium->slot / NB_SLOTS_PER_FRAME);
    update_paths(station);
}

const struct sim_path *sim_station_path(struct sim_station *station, const struct sim_cell *cell)
{
    struct sim_path **path = &sim_propagation_hear(&station->propagation, cell->index)->path;

    if (!*path) {
        *path = sim_keep(1, sizeof(**path) + sizeof(struct sim_fading_span) * SIM_ANTENNA_PAIRS *
                                                 station->n_taps);
        (*path)->spans = (struct sim_fading_span *)(*path + 1);
        (*path)->cell = cell;
        (*path)->station = station;
        (*path)->start = station->start + sim_fading_start((uint64_t)cell->index * TAPS_PER_PATH);
        update_paths(station);
    }
    return *path;
}

void sim_station_interfere(const struct sim_station *station, uint32_t carrier, double power_mw,
                           const struct sim_path *const *spared, unsigned n_spared)
{
    for (uint32_t i = 0; i < station->propagation.n_couplings; i++) {
        const struct sim_coupling *coupling = &station->propagation.couplings[i];
        struct sim_medium_cell *cell = &station->medium->cells[coupling->cell_index];
        bool reached = cell->carrier == carrier;

        for (unsigned k = 0; coupling->path && k < n_spared; k++)
            reached &= coupling->path != spared[k];
        if (reached)
            cell->distant_mw += power_mw * coupling->ul_gain;
    }
}

double sim_station_rscp_mw(const struct sim_station *station, const struct sim_cell *cell)
{
    const struct sim_coupling *coupling = sim_propagation_find(&station->propagation, cell->index);

    return coupling ? sim_cell_radio(station, cell)->cpich_mw * coupling->dl_gain : 0;
}

double sim_station_geometry(const struct sim_station *station, const struct sim_cell *cell)
{
    const struct sim_medium_cell *cells = station->medium->cells;
    double own_mw = 0;
    double other_mw = station->noise_mw;

    for (uint32_t i = 0; i < station->propagation.n_couplings; i++) {
        const struct sim_coupling *coupling = &station->propagation.couplings[i];
        const struct sim_medium_cell *heard = &cells[coupling->cell_index];

        if (coupling->cell_index == cell->index)
            own_mw = heard->max_mw * coupling->dl_gain;
        else if (heard->carrier == cells[cell->index].carrier)
            other_mw += heard->max_mw * coupling->dl_gain;
    }
    return own_mw / other_mw;
}

const struct sim_cell *sim_station_best_cell(const struct sim_station *station,
                                             bool (*counts)(const void *, const struct sim_cell *),
                                             const void *context)
{
    const struct sim_cell *best = NULL;
    double best_mw = 0;

    for (uint32_t i = 0; i < station->propagation.n_couplings; i++) {
        const struct sim_coupling *coupling = &station->propagation.couplings[i];
        const struct sim_cell *cell = &station->medium->run->cells[coupling->cell_index];
        const double rscp_mw =
            station->medium->cells[coupling->cell_index].cpich_mw * coupling->dl_gain;

        if (rscp_mw > best_mw && (!counts || counts(context, cell))) {
            best = cell;
            best_mw = rscp_mw;
        }
    }
    return best;
}

bool sim_channel_check(struct sim_run *run, const char *group, const Nodeb__ModelChannel *keys)
{
    if (keys->n_route > 0 && (keys->has_path_loss_db || keys->path_loss_spread_db > 0))
        return sim_reject(run, group,
                          keys->has_path_loss_db ? "path_loss_db" : "path_loss_spread_db",
                          "the route sets the path loss; give one or the other");
    if (keys->n_route == 0 && keys->scatter_m > 0)
        return sim_reject(run, group, "scatter_m", "needs a route");
    if ((keys->n_route > 1 || keys->roam) && !keys->has_speed_kmh &&
        profiles[keys->multipath].speed_kmh == 0)
        return sim_reject(run, group, keys->roam ? "roam" : "route",
                          "needs speed_kmh on a channel that does not fade");
    for (size_t i = 0; i < keys->n_outages; i++) {
        const Nodeb__Outage *outage = keys->outages[i];

        if (outage->has_cell &&
            !sim_check_cell(run, group, sim_text("outages[%zu].cell", i), outage->cell))
            return false;
    }
    return true;
}
