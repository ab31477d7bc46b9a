/* 5.1.2.5A, 5.1.2.5B and 5.1.2.6. Amplitudes are in fifteenths, and were worked out by hand. */
#include "sim/features/edch/gain_factors.h"
#include "sim/features/hsdpa/hs_dpcch_gain.h"
#include "tests/support/unit.h"

#include <math.h>

static struct nb_e_dch_config config_for(uint32_t tti_ms)
{
    struct nb_e_dch_config config = nb_e_dch_config_defaults();

    config.tti_ms = tti_ms;
    return config;
}

static void assert_gains(const struct sim_edch_gains *gains, const double expected[5])
{
    ck_assert_double_eq_tol(15 * gains->ec, expected[0], 0.001);
    for (int k = 0; k < NB_MAX_E_DPDCHS; k++)
        ck_assert_double_eq_tol(15 * gains->ed[k], expected[k + 1], 0.001);
}

static void expect_in(const struct nb_e_dch_config *config, uint32_t e_tfci,
                      struct sim_edch_frame frame, const double expected[5])
{
    struct sim_edch_gains gains;

    ck_assert(sim_edch_gains(config, e_tfci, frame, &gains));
    assert_gains(&gains, expected);
}

#define GAINS(...) ((const double[5]){__VA_ARGS__})
#define EXPECT(config, e_tfci, ...)                                                                \
    expect_in(config, e_tfci, (struct sim_edch_frame){15, 15, 1, 1}, GAINS(__VA_ARGS__))

TEST(the_e_dpcch_has_its_offset)
{
    struct nb_e_dch_config config = config_for(10);

    EXPECT(&config, 60, 12, 27);
    config.e_dpcch_power_offset = 7;
    EXPECT(&config, 60, 24, 27);
}

TEST(boosting)
{
    struct nb_e_dch_config config = config_for(2);

    config.boost_e_tfci = 90;
    EXPECT(&config, 90, 12, 67, 67); /* 21 * sqrt(3008 / 120 / 4 * 2) = 74.3 */
    config.boost_e_tfci = 89;
    EXPECT(&config, 90, 24, 67, 67); /* 15 * sqrt(39.9 / 10 - 1) = 25.9 */
    config.delta_t2tp_db = NB_DB(16);
    EXPECT(&config, 90, 12, 67, 67);
    /* The boosted table goes higher, and gives a reference above the limit another A_ed. */
    config.delta_t2tp_db = NB_DB(10);
    config.reference_e_tfcis[0] = (struct nb_reference_e_tfci){90, 24};
    config.n_reference_e_tfcis = 1;
    EXPECT(&config, 90, 95, 237, 237); /* 168 * sqrt(2) = 237.6; 15 * sqrt(49.9 - 1) = 104.9 */
}

TEST(compressed_frames)
{
    struct nb_e_dch_config config = config_for(10);

    /* 29.8 and 12, times the roots of 15 * 4 / (8 * 6), of 15 / 8, and of 4 / 6. */
    expect_in(&config, 60, (struct sim_edch_frame){8, 8, 4, 6}, GAINS(13.416, 30));
    expect_in(&config, 60, (struct sim_edch_frame){15, 8, 6, 6}, GAINS(12, 38));
    expect_in(&config, 60, (struct sim_edch_frame){8, 15, 4, 6}, GAINS(13.416, 24));
    config = config_for(2);
    expect_in(&config, 1, (struct sim_edch_frame){8, 8, 4, 6}, GAINS(9.798, 17));
}

TEST(the_power_limit)
{
    static const struct {
        double scale;
        bool has_dpdch;
        double expected[5];
    } cases[] = {
        {1.5, true, {24, 67, 67, 47, 6}},  {0.9, true, {24, 60.3, 60.3, 42.3, 5.4}},
        {0.1, true, {24, 6.7, 6.7, 0, 0}}, {0.15, false, {24, 10.05, 10.05, 8, 6}},
        {-1, true, {24, 0, 0, 0, 0}},      {-1, false, {24, 8, 8, 8, 6}},
    };

    for (int i = 0; i < COUNT(cases); i++) {
        struct sim_edch_gains gains = {24 / 15.0, {67 / 15.0, 67 / 15.0, 47 / 15.0, 6 / 15.0}};
        const double room = nb_e_dpdch_ratio(gains.ed) * cases[i].scale * fabs(cases[i].scale);

        sim_edch_reduce(&gains, room, cases[i].has_dpdch, 8 / 15.0);
        assert_gains(&gains, cases[i].expected);
    }
}

TEST(hs_dpcch)
{
    static const struct {
        struct sim_harq_ack_content content;
        bool secondary_cell;
        double expected;
    } cases[] = {
        {{true, false, false}, false, 8},   {{false, true, false}, false, 15},
        {{false, false, false}, false, 15}, {{true, false, true}, false, 9},
        {{false, true, true}, false, 19},   {{true, true, true}, false, 19},
        {{false, false, true}, false, 19},  {{true, false, true}, true, 8},
        {{true, true, false}, true, 15},
    };
    const struct sim_hs_dpcch_offsets offsets = {.ack = 2, .nack = 5, .cqi = 8};

    for (int i = 0; i < COUNT(cases); i++)
        ck_assert_double_eq_tol(
            15 * sim_hs_dpcch_ack_amplitude(offsets, cases[i].content, cases[i].secondary_cell),
            cases[i].expected, 1e-9);
    ck_assert_double_eq_tol(15 * sim_hs_dpcch_cqi_amplitude(offsets, false, false), 30, 1e-9);
    ck_assert_double_eq_tol(15 * sim_hs_dpcch_cqi_amplitude(offsets, true, false), 38, 1e-9);
    ck_assert_double_eq_tol(15 * sim_hs_dpcch_cqi_amplitude(offsets, false, true), 38, 1e-9);
    ck_assert_double_eq_tol(sim_hs_dpcch_gain(2, 4, 6), 1.633, 0.001);
}
