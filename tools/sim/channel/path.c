/* One slot of the fading between a station and a cell, and what a RAKE receiver makes of it. */
#include "sim/channel/channel.h"

/* Even on one tap, this share of a cell's own signal interferes: no radio is ideal. */
#define LEAKAGE 1e-4F
/* Antenna pairs 0 to 3 are the downlink's. */
#define FIRST_UPLINK_PAIR 4

static inline void read_taps(const struct sim_path *path, unsigned pair, sim_fading_place step,
                             float complex taps[SIM_MAX_TAPS])
{
    const struct sim_station *station = path->station;
    const sim_fading_place place = path->start + sim_fading_start((uint64_t)pair * SIM_MAX_TAPS) +
                                   step * station->medium->slot;
    /* Those that every path uses lie together: the uplink's, then the downlink's first. */
    struct sim_fading_span *spans =
        &path->spans[(size_t)((pair + 2) % SIM_ANTENNA_PAIRS) * station->n_taps];

    if (!station->fades) {
        /* The downlink's pairs make an orthogonal matrix, so that two streams can pass. */
        taps[0] = pair == 3 ? -1 : 1;
        return;
    }
    for (unsigned tap = 0; tap < station->n_taps; tap++)
        taps[tap] =
            station->amplitudes[tap] *
            sim_fading_near(station->medium->fading, place + sim_fading_start(tap), &spans[tap]);
}

static float tap_power_of_both(const struct sim_downlink *downlink, unsigned tap)
{
    return sim_power_of(downlink->h[0][tap]) + sim_power_of(downlink->h[1][tap]);
}

/* TS 25.214 8.1: the share of this slot that the cell's idle periods leave. */
static float share_sent(const struct sim_cell *cell)
{
    const struct nb_downlink_slot *slot = &cell->node_b->downlink;
    unsigned silent = 0;

    for (uint32_t i = 0; slot->has_ipdl && i < slot->ipdl.n_periods; i++) {
        if (slot->ipdl.periods[i].cell == cell->id)
            silent |= slot->ipdl.periods[i].silent;
    }
    return silent ? 1 - (float)__builtin_popcount(silent) / NB_SYMBOLS_PER_SLOT : 1;
}

void sim_path_downlink(const struct sim_path *path, unsigned rx_antenna, unsigned tx_antennas,
                       struct sim_downlink *downlink)
{
    const float own_mw = path->cell->downlink.power_mw * path->dl_gain / (float)tx_antennas;
    const float gain = path->dl_gain * share_sent(path->cell);
    float powers[SIM_MAX_TAPS] = {0};
    float total = 0;

    *downlink = (struct sim_downlink){.n_taps = path->station->n_taps};
    for (unsigned tx = 0; tx < tx_antennas; tx++)
        read_taps(path, 2 * rx_antenna + tx, path->station->dl_step, downlink->h[tx]);
    for (unsigned tap = 0; tap < downlink->n_taps; tap++) {
        powers[tap] = tap_power_of_both(downlink, tap);
        total += powers[tap];
    }
    /* A cell's codes are orthogonal within a tap, but not between taps. */
    for (unsigned tap = 0; tap < downlink->n_taps; tap++)
        downlink->finger[tap] =
            gain / (path->other_mw + own_mw * (total - powers[tap] + LEAKAGE * total));
}

float sim_downlink_sinr(const struct sim_downlink *downlink, float complex w1, float complex w2)
{
    float sinr = 0;

    for (unsigned tap = 0; tap < downlink->n_taps; tap++)
        sinr += downlink->finger[tap] * sim_power_of(sim_product(w1, downlink->h[0][tap]) +
                                                     sim_product(w2, downlink->h[1][tap]));
    return sinr;
}

float sim_downlink_sinr_sttd(const struct sim_downlink *downlink)
{
    float sinr = 0;

    for (unsigned tap = 0; tap < downlink->n_taps; tap++)
        sinr += downlink->finger[tap] * tap_power_of_both(downlink, tap);
    return sinr / 2;
}

float sim_path_transmit(const struct sim_path *path, double power_mw)
{
    const struct sim_station *station = path->station;
    struct sim_medium_cell *cell = sim_cell_radio(station, path->cell);
    float fading = 0;

    for (unsigned antenna = 0; antenna < cell->rx_antennas; antenna++) {
        float complex taps[SIM_MAX_TAPS] = {0};

        read_taps(path, FIRST_UPLINK_PAIR + antenna, station->ul_step, taps);
        for (unsigned tap = 0; tap < station->n_taps; tap++)
            fading += sim_power_of(taps[tap]);
    }

    const float gain = fading * path->ul_gain;
    cell->arriving_mw += power_mw * gain;
    return gain;
}
