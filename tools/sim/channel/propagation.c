#include "sim/channel/propagation.h"

#include "sim/channel/decibel.h"
#include "sim/core/run.h"

/* The usual three-sector antenna of system simulations. */
#define BEAMWIDTH_DEG 70.0
#define FRONT_TO_BACK_DB 20.0

static double distance_m(const struct sim_propagation *propagation, uint64_t frames)
{
    return propagation->speed_kmh / 3.6 * (double)frames / NB_FRAMES_PER_SECOND;
}

static void follow_route(struct sim_propagation *propagation)
{
    const Nodeb__ModelChannel *keys = propagation->keys;
    const double gone_m = distance_m(propagation, propagation->frame);
    struct sim_point ahead = {0, 0};

    for (; propagation->leg + 1 < keys->n_route; propagation->leg++) {
        const Nodeb__Position *from = keys->route[propagation->leg];
        const Nodeb__Position *to = keys->route[propagation->leg + 1];
        const double length_m = hypot(to->x_m - from->x_m, to->y_m - from->y_m);

        if (gone_m < propagation->leg_start_m + length_m) {
            const double share = (gone_m - propagation->leg_start_m) / length_m;

            ahead =
                (struct sim_point){share * (to->x_m - from->x_m), share * (to->y_m - from->y_m)};
            break;
        }
        propagation->leg_start_m += length_m;
    }
    propagation->place.x_m =
        keys->route[propagation->leg]->x_m + ahead.x_m + propagation->shift.x_m;
    propagation->place.y_m =
        keys->route[propagation->leg]->y_m + ahead.y_m + propagation->shift.y_m;
}

static void move(struct sim_propagation *propagation)
{
    const double gone_m = distance_m(propagation, propagation->frame);

    if (propagation->keys->n_route > 0)
        follow_route(propagation);
    else if (!propagation->keys->roam)
        propagation->place = propagation->shift;
    else
        propagation->place = sim_hexagons_wrap(
            propagation->world->layout,
            (struct sim_point){propagation->shift.x_m + gone_m * propagation->heading.x_m,
                               propagation->shift.y_m + gone_m * propagation->heading.y_m});
}

/* What the cells of one mast share. */
struct sight {
    uint32_t mast;
    double loss_db;
    double bearing_deg;
};

static struct sight sight_from(const struct sim_propagation *propagation,
                               const struct sim_site *site)
{
    const Nodeb__ModelScenario *world = propagation->world;
    const struct sim_point way = sim_hexagons_wrap(
        world->layout, (struct sim_point){propagation->place.x_m - site->place.x_m,
                                          propagation->place.y_m - site->place.y_m});
    const double square_km = (way.x_m * way.x_m + way.y_m * way.y_m) / 1e6;
    const double loss_db =
        world->path_loss_at_1_km_db + world->path_loss_exponent * sim_to_db(square_km) / 2;

    return (struct sight){site->mast, fmax(loss_db, world->min_path_loss_db),
                          atan2(way.x_m, way.y_m) * 180 / M_PI};
}

/* `sight` is kept from one cell to the next. */
static double path_loss_db(const struct sim_propagation *propagation, const struct sim_site *site,
                           struct sight *sight)
{
    if (!sim_propagation_on_map(propagation))
        return propagation->fixed_loss_db;
    if (sight->mast != site->mast)
        *sight = sight_from(propagation, site);
    if (!site->sector)
        return sight->loss_db;

    const double turns = (sight->bearing_deg - site->azimuth_deg) / 360;
    const double widths = (turns - rint(turns)) * 360 / BEAMWIDTH_DEG;
    return sight->loss_db + fmin(12 * widths * widths, FRONT_TO_BACK_DB);
}

static double outage_loss_db(const Nodeb__Outage *outage, uint32_t cell_id, uint64_t frame)
{
    const uint64_t end = (uint64_t)outage->start_frame + outage->frames;

    if (frame < outage->start_frame || frame >= end ||
        (outage->has_cell && outage->cell != cell_id))
        return 0;
    const double from_edge = fmin((double)(frame - outage->start_frame + 1), (double)(end - frame));

    return outage->loss_db * fmin(1, from_edge / (outage->ramp_frames + 1));
}

static void couple(const struct sim_propagation *propagation, struct sim_coupling *coupling,
                   struct sight *sight)
{
    const struct sim_site *site = &propagation->sites[coupling->cell_index];
    double dl_db = path_loss_db(propagation, site, sight) + coupling->shadow_db;
    double ul_db = dl_db;

    for (size_t i = 0; i < propagation->keys->n_outages; i++) {
        const Nodeb__Outage *outage = propagation->keys->outages[i];
        const double loss_db = outage_loss_db(outage, site->cell_id, propagation->frame);

        dl_db += outage->direction == NODEB__OUTAGE_DIRECTION__OUTAGE_DIRECTION_UL ? 0 : loss_db;
        ul_db += outage->direction == NODEB__OUTAGE_DIRECTION__OUTAGE_DIRECTION_DL ? 0 : loss_db;
    }
    coupling->dl_gain = sim_from_db(-dl_db);
    coupling->ul_gain = ul_db == dl_db ? coupling->dl_gain : sim_from_db(-ul_db);
}

static void couple_all(struct sim_propagation *propagation)
{
    struct sight sight = {.mast = UINT32_MAX};

    move(propagation);
    for (uint32_t i = 0; i < propagation->n_couplings; i++)
        couple(propagation, &propagation->couplings[i], &sight);
}

/* The layout, if it applies to this station. */
static const Nodeb__Layout *layout_of(const struct sim_propagation *propagation)
{
    return sim_propagation_on_map(propagation) ? propagation->world->layout : NULL;
}

static double shadowing_db(const struct sim_propagation *propagation)
{
    const Nodeb__Layout *layout = layout_of(propagation);

    return layout && !propagation->keys->has_shadowing_db ? layout->shadowing_db
                                                          : propagation->keys->shadowing_db;
}

/* The first coupling to the same mast. */
static uint32_t first_of_mast(const struct sim_propagation *propagation, uint32_t place)
{
    const uint32_t mast = propagation->sites[propagation->couplings[place].cell_index].mast;
    uint32_t first = sim_propagation_on_map(propagation) ? mast : 0;

    while (propagation->sites[propagation->couplings[first].cell_index].mast != mast)
        first++;
    return first;
}

/*
 * Gudmundson's model, from one coupling on: `kept` is the correlation with the shadows as they
 * were. One part of what is fresh is the same for all sites.
 */
static void move_shadows(struct sim_propagation *propagation, uint32_t from, double kept)
{
    const Nodeb__Layout *layout = layout_of(propagation);
    const double correlation = layout ? layout->site_correlation : 0;
    const double fresh_db = shadowing_db(propagation) * sqrt(1 - kept * kept);
    const double own_db = fresh_db * sqrt(1 - correlation);
    const double shared_db =
        layout ? fresh_db * sqrt(correlation) * sim_random_normal(&propagation->random) : 0;

    for (uint32_t i = from; i < propagation->n_couplings; i++) {
        const uint32_t first = first_of_mast(propagation, i);
        float *shadow_db = &propagation->couplings[i].shadow_db;

        *shadow_db = first < i ? propagation->couplings[first].shadow_db
                               : (float)(kept * *shadow_db + shared_db +
                                         own_db * sim_random_normal(&propagation->random));
    }
}

void sim_propagation_start(struct sim_propagation *propagation)
{
    const double radius_m =
        propagation->keys->scatter_m * sqrt(sim_random_uniform(&propagation->random));
    const double angle = 2 * M_PI * sim_random_uniform(&propagation->random);

    if (!sim_propagation_on_map(propagation))
        return;
    propagation->heading = (struct sim_point){cos(angle), sin(angle)};
    propagation->shift = propagation->dropped
                             ? propagation->home
                             : (struct sim_point){radius_m * cos(angle), radius_m * sin(angle)};
    propagation->couplings = sim_keep(propagation->n_sites, sizeof(*propagation->couplings));
    propagation->n_couplings = propagation->n_sites;
    for (uint32_t i = 0; i < propagation->n_sites; i++)
        propagation->couplings[i].cell_index = i;
    move_shadows(propagation, 0, 0);
    couple_all(propagation);
}

void sim_propagation_advance(struct sim_propagation *propagation, uint64_t frame)
{
    const Nodeb__ModelChannel *keys = propagation->keys;
    const double step_m = distance_m(propagation, frame - propagation->frame);
    const bool shadows_move =
        shadowing_db(propagation) > 0 && (!propagation->dropped || keys->roam);

    propagation->frame = frame;
    if (shadows_move)
        move_shadows(propagation, 0, exp(-step_m / keys->shadowing_distance_m));
    if (shadows_move || keys->roam || keys->n_route > 1 || keys->n_outages > 0)
        couple_all(propagation);
}

struct sim_coupling *sim_propagation_find(const struct sim_propagation *propagation,
                                          uint32_t cell_index)
{
    if (sim_propagation_on_map(propagation))
        return &propagation->couplings[cell_index];
    for (uint32_t i = 0; i < propagation->n_couplings; i++)
        if (propagation->couplings[i].cell_index == cell_index)
            return &propagation->couplings[i];
    return NULL;
}

struct sim_coupling *sim_propagation_hear(struct sim_propagation *propagation, uint32_t cell_index)
{
    struct sim_coupling *known = sim_propagation_find(propagation, cell_index);
    const uint32_t place = propagation->n_couplings;

    if (known)
        return known;
    SIM_APPEND(propagation->couplings, propagation->n_couplings) =
        (struct sim_coupling){.cell_index = cell_index};
    move_shadows(propagation, place, 0);
    couple_all(propagation);
    return &propagation->couplings[place];
}
