/*
 * The radio channel between stations (the radios of UEs) and cells. Powers are in mW and gains are
 * power ratios.
 *
 * The channel moves on in the model's downlink hook. It therefore shows slot n in the other
 * modules' downlink hooks of slot n, and still in their uplink hooks, which ask for that slot.
 *
 * Cells with the same dl_uarfcn, or with none, share a carrier and interfere with each other.
 */
#ifndef SIM_CHANNEL_CHANNEL_H
#define SIM_CHANNEL_CHANNEL_H

#include "sim/channel/fading.h"
#include "sim/channel/propagation.h"
#include "sim/core/run.h"

#define SIM_MAX_TAPS 4
/* A path has four downlink and two uplink antenna pairs. */
#define SIM_ANTENNA_PAIRS 6

struct sim_medium_cell {
    uint32_t carrier; /* the index of the first cell on the same one */
    unsigned rx_antennas;
    double cpich_mw; /* these three are 0 while the cell is absent */
    double max_mw;
    double sent_mw;
    double noise_mw;
    double distant_mw;  /* from UEs that have no link here, as their mean over the last frame */
    double arriving_mw; /* in the slot being worked out */
    double rtwp_mw;     /* at one antenna, in the latest uplink slot */
};

struct sim_station {
    struct sim_medium *medium;
    struct sim_station *next;
    struct sim_propagation propagation;
    bool perfect; /* the scenario asks for no estimation noise and no bit errors */
    bool fades;
    unsigned n_taps;
    float amplitudes[SIM_MAX_TAPS];
    float orthogonal_share; /* of its own uplink, which does not interfere with itself */
    double noise_mw;
    sim_fading_place start;
    /* The distance gone in a slot. */
    sim_fading_place dl_step;
    sim_fading_place ul_step;
};

struct sim_medium {
    const struct sim_run *run;
    uint64_t slot;
    struct sim_fading *fading; /* NULL until a station fades */
    struct sim_site *sites;    /* by cell index, as is the next */
    struct sim_medium_cell *cells;
    double *carrier_mw; /* scratch */
    struct sim_station *stations;
};

/* Between one station and one cell. It changes once a frame, and lasts as long as the run. */
struct sim_path {
    const struct sim_cell *cell;
    /* Path loss, antenna pattern, shadowing and outages, without the fading. */
    float dl_gain;
    float ul_gain;
    /* Ioc: the station's noise and the other cells of the carrier. */
    float other_mw;

    /* The rest is the channel's own. */
    const struct sim_station *station;
    sim_fading_place start;
    struct sim_fading_span *spans; /* one for each antenna pair and tap */
};

/* One slot's downlink from one cell, at one receive antenna. */
struct sim_downlink {
    unsigned n_taps;
    /* The fading by transmit antenna and tap. Each antenna's mean power is 1. */
    float complex h[2][SIM_MAX_TAPS];
    /* A RAKE finger's SINR for a chip, for 1 mW sent and |h| = 1. The other taps interfere. */
    float finger[SIM_MAX_TAPS];
};

static inline struct sim_medium_cell *sim_cell_radio(const struct sim_station *station,
                                                     const struct sim_cell *cell)
{
    return &station->medium->cells[cell->index];
}

/* The fading's power over all taps and transmit antennas. */
static inline float sim_downlink_fading(const struct sim_downlink *downlink)
{
    float sum = 0;

    for (unsigned tap = 0; tap < downlink->n_taps; tap++)
        sum += sim_power_of(downlink->h[0][tap]) + sim_power_of(downlink->h[1][tap]);
    return sum;
}

/* Judges a ModelChannel of the scenario's group at `group`, in a module's check hook. */
bool sim_channel_check(struct sim_run *run, const char *group, const Nodeb__ModelChannel *keys);

/* Which of `copies` stations alike this is. `purpose` and `id` name its random numbers. */
struct sim_station_identity {
    const char *purpose;
    uint32_t id;
    uint32_t copy;
    uint32_t copies;
    bool dropped; /* at a random place in the scenario's layout */
};

struct sim_station *sim_station_create(struct sim_medium *medium, const Nodeb__ModelChannel *keys,
                                       struct sim_station_identity identity);
/* A station that is not on the map hears a cell from the first call for it. */
const struct sim_path *sim_station_path(struct sim_station *station, const struct sim_cell *cell);
/* The P-CPICH's received power without the fading; 0 if the cell is absent or not heard. */
double sim_station_rscp_mw(const struct sim_station *station, const struct sim_cell *cell);
/* The cell's power over the rest of its carrier and the noise: all at full load, without fading. */
double sim_station_geometry(const struct sim_station *station, const struct sim_cell *cell);
/* The cell heard best, of those that count, which are all if `counts` is NULL; or NULL. */
const struct sim_cell *sim_station_best_cell(const struct sim_station *station,
                                             bool (*counts)(const void *, const struct sim_cell *),
                                             const void *context);

/* `rx_antenna` is 0 or 1. With one transmit antenna, h[1] is zero. */
void sim_path_downlink(const struct sim_path *path, unsigned rx_antenna, unsigned tx_antennas,
                       struct sim_downlink *downlink);
/*
 * The SINR for a chip, for 1 mW sent with these weights: 1 and 0 for antenna 1 alone. Multiply by
 * the power and the spreading factor, and add over receive antennas.
 */
float sim_downlink_sinr(const struct sim_downlink *downlink, float complex w1, float complex w2);
float sim_downlink_sinr_sttd(const struct sim_downlink *downlink);

/*
 * Adds a transmission in this slot to the cell's received power; from an uplink hook it counts a
 * slot late. Returns the gain with the fading, summed over the taps and the receive antennas.
 */
float sim_path_transmit(const struct sim_path *path, double power_mw);

/* The rest is for the model, which runs the channel. */
struct sim_medium *sim_medium_create(const struct sim_run *run);
void sim_medium_cell_changed(struct sim_medium *medium, const struct sim_cell *cell);
/* Moves to the run's present slot. */
void sim_medium_advance(struct sim_medium *medium);
/* Ends an uplink slot: what has arrived becomes the RTWP. */
void sim_medium_close_uplink(struct sim_medium *medium);

/* Brings a station's paths up to the present frame. */
void sim_station_update(struct sim_station *station);
/* Adds a mean power to the RTWP of the cells of a carrier that hear it, but for some paths'. */
void sim_station_interfere(const struct sim_station *station, uint32_t carrier, double power_mw,
                           const struct sim_path *const *spared, unsigned n_spared);

#endif
