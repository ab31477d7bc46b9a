#include "sim/channel/propagation.h"
#include "sim/core/moments.h"
#include "tests/support/unit.h"

static const Nodeb__ModelScenario world = NODEB__MODEL_SCENARIO__INIT;
/* An omnidirectional cell and a sector that faces east share a mast; a third cell stands apart. */
static const struct sim_site sites[] = {
    {.cell_id = 10},
    {.cell_id = 20, .sector = true, .azimuth_deg = 90},
    {.cell_id = 30, .mast = 2, .place = {1000, 100}},
};

/* At 36 km/h, which is 0.1 m a frame. */
static struct sim_propagation start(const Nodeb__ModelChannel *keys)
{
    struct sim_propagation propagation = {
        .world = &world,
        .keys = keys,
        .sites = sites,
        .n_sites = COUNT(sites),
        .speed_kmh = 36,
        .fixed_loss_db = 100,
        .random = sim_random_stream(3, "test", 0),
    };

    sim_propagation_start(&propagation);
    for (uint32_t i = 0; i < COUNT(sites); i++)
        sim_propagation_hear(&propagation, i);
    return propagation;
}

static double loss_db(float gain)
{
    return -10 * log10((double)gain);
}

/* 128.1 + 37.6 log(km), at least 70; the sector adds 12 (angle / 70)^2, at most 20. */
static const struct {
    uint64_t frame;
    double losses_db[3];
} journey[] = {
    {0, {70, 89.84, 128.18}},          /* (0, 0) */
    {1000, {90.5, 90.5, 126.48}},      /* (100, 0) */
    {11000, {128.18, 128.26, 70}},     /* (1000, 100) */
    {20000, {133.76, 138.72, 126.38}}, /* (1000, 1000), the end */
    {90000, {133.76, 138.72, 126.38}},
};

TEST(the_loss_follows_the_route)
{
    Nodeb__Position places[] = {
        {.x_m = 0}, {.x_m = 1000}, {.x_m = 1000}, {.x_m = 1000, .y_m = 1000}};
    Nodeb__Position *route[] = {&places[0], &places[1], &places[2], &places[3]};
    Nodeb__ModelChannel keys = NODEB__MODEL_CHANNEL__INIT;

    keys.route = route;
    keys.n_route = COUNT(route);
    struct sim_propagation propagation = start(&keys);

    for (int step = 0; step < COUNT(journey); step++) {
        sim_propagation_advance(&propagation, journey[step].frame);
        for (int i = 0; i < COUNT(sites); i++)
            ck_assert_double_eq_tol(loss_db(propagation.couplings[i].dl_gain),
                                    journey[step].losses_db[i], 0.02);
    }
}

TEST(an_outage_ramps_and_strikes_only_what_it_names)
{
    static const double further_db[] = {0, 0, 10, 20, 30, 30, 30, 20, 10, 0};
    Nodeb__Outage outage = {.start_frame = 2,
                            .frames = 7,
                            .loss_db = 30,
                            .ramp_frames = 2,
                            .direction = NODEB__OUTAGE_DIRECTION__OUTAGE_DIRECTION_UL,
                            .has_cell = true,
                            .cell = 20};
    Nodeb__Outage *outages[] = {&outage};
    Nodeb__ModelChannel keys = NODEB__MODEL_CHANNEL__INIT;

    keys.outages = outages;
    keys.n_outages = 1;
    struct sim_propagation propagation = start(&keys);

    for (uint64_t frame = 0; frame < COUNT(further_db); frame++) {
        sim_propagation_advance(&propagation, frame);
        ck_assert_double_eq_tol(loss_db(propagation.couplings[1].ul_gain), 100 + further_db[frame],
                                0.01);
        ck_assert_double_eq_tol(loss_db(propagation.couplings[1].dl_gain), 100, 0.01);
        ck_assert_double_eq_tol(loss_db(propagation.couplings[0].ul_gain), 100, 0.01);
    }
}

TEST(shadows_have_their_spread_and_distance_and_are_shared_on_a_mast)
{
    Nodeb__ModelChannel keys = NODEB__MODEL_CHANNEL__INIT;
    struct sim_moments shadow = {0};
    struct sim_moments lagged = {0};
    struct sim_moments crossed = {0};
    double before_db = 0;

    keys.shadowing_db = 8;
    keys.shadowing_distance_m = 20;
    struct sim_propagation propagation = start(&keys);
    const struct sim_coupling *couplings = propagation.couplings;

    for (uint64_t step = 1; step <= 10000; step++) {
        sim_propagation_advance(&propagation, 200 * step);
        const double now_db = loss_db(couplings[0].dl_gain) - 100;

        sim_moments_add(&shadow, now_db);
        sim_moments_add(&lagged, now_db * before_db / 64);
        sim_moments_add(&crossed, now_db * (loss_db(couplings[2].dl_gain) - 100) / 64);
        before_db = now_db;
    }
    ck_assert_float_eq(couplings[0].dl_gain, couplings[1].ul_gain);
    ck_assert_double_eq_tol(sim_moments_deviation(&shadow), 8, 0.25);
    ck_assert_double_eq_tol(sim_moments_mean(&lagged), exp(-1), 0.05);
    ck_assert_double_eq_tol(sim_moments_mean(&crossed), 0, 0.05);
}
