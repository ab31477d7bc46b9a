/* The slow part of the channel: routes, path loss, sector antennas, shadowing and outages. */
#ifndef SIM_CHANNEL_PROPAGATION_H
#define SIM_CHANNEL_PROPAGATION_H

#include "sim/channel/hexagons.h"
#include "sim/core/random.h"

/* Where a cell stands. */
struct sim_site {
    uint32_t cell_id;
    uint32_t mast; /* the index of the first cell of its Node B at this place: they share shadows */
    struct sim_point place;
    bool sector;
    double azimuth_deg;
};

/* Between a station and a cell that it hears. */
struct sim_coupling {
    uint32_t cell_index;
    float shadow_db;
    float dl_gain;
    float ul_gain;
    struct sim_path *path; /* the station's; NULL until asked for */
};

/* One station's. Fill in the first group, then call sim_propagation_start(). */
struct sim_propagation {
    const Nodeb__ModelScenario *world;
    const Nodeb__ModelChannel *keys;
    const struct sim_site *sites;
    uint32_t n_sites;
    double speed_kmh;
    double fixed_loss_db; /* off the map */
    bool dropped;         /* by the layout, at the next one's place */
    struct sim_point home;
    struct sim_random random;

    /* On the map, of all cells in their order; otherwise of those heard so far. */
    struct sim_coupling *couplings;
    uint32_t n_couplings;
    uint64_t frame;
    struct sim_point shift;   /* of the route, or where it was dropped */
    struct sim_point heading; /* of one metre */
    struct sim_point place;
    size_t leg;         /* the point of the route last passed */
    double leg_start_m; /* the distance gone there */
};

static inline bool sim_propagation_on_map(const struct sim_propagation *propagation)
{
    return propagation->dropped || propagation->keys->n_route > 0;
}

void sim_propagation_start(struct sim_propagation *propagation);
/* Moves on to a later frame. */
void sim_propagation_advance(struct sim_propagation *propagation, uint64_t frame);
/* NULL for a cell that is not heard. */
struct sim_coupling *sim_propagation_find(const struct sim_propagation *propagation,
                                          uint32_t cell_index);
/* Off the map, a cell is heard only from this call on, which may move the couplings. */
struct sim_coupling *sim_propagation_hear(struct sim_propagation *propagation, uint32_t cell_index);

#endif
