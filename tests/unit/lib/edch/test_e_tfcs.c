/* Block sizes, gain factors (5.1.2.5B.2) and grants, by hand. Amplitudes are in fifteenths. */
#include "features/edch/air/e_tfc.h"
#include "features/edch/air/gain_factors.h"
#include "features/edch/air/serving_grant.h"
#include "tests/support/unit.h"

#include <math.h>

static struct nb_e_dch_config config_for(uint32_t tti_ms)
{
    struct nb_e_dch_config config = nb_e_dch_config_defaults();

    config.tti_ms = tti_ms;
    return config;
}

static void with_references(struct nb_e_dch_config *config, struct nb_reference_e_tfci first,
                            struct nb_reference_e_tfci second)
{
    config->reference_e_tfcis[0] = first;
    config->reference_e_tfcis[1] = second;
    config->n_reference_e_tfcis = 2;
}

static void expect(const struct nb_e_dch_config *config, uint32_t e_tfci, const double expected[4])
{
    double gains[NB_MAX_E_DPDCHS];

    ck_assert(nb_e_dpdch_gains(config, e_tfci, config->tti_ms == 2 ? 3 : 15, 1, gains));
    for (int k = 0; k < NB_MAX_E_DPDCHS; k++)
        ck_assert_double_eq_tol(15 * gains[k], expected[k], 0.001);
}

#define EXPECT(config, e_tfci, ...) expect(config, e_tfci, (const double[4]){__VA_ARGS__})

TEST_EACH(tables_0_and_2_follow_their_formula, 3)
{
    const double largest = (const double[]){11484, 20000, 22995.999}[_i];
    struct nb_e_dch_config config = config_for(_i == 1 ? 10 : 2);

    config.e_tfci_table = _i == 2 ? 2 : 0;
    ck_assert_uint_eq(nb_e_tfc_bits(&config, 0), 18);
    for (uint32_t k = 1; k < NB_E_TFCIS; k++) {
        const double bits = floor(120 * pow(largest / 120, (k - 1) / 126.0) + 1e-6);

        ck_assert_uint_eq(nb_e_tfc_bits(&config, k), !_i && k == 120 ? 0 : (uint32_t)bits);
    }
    ck_assert_uint_eq(nb_e_tfc_bits(&config, 128), 0);
}

TEST(a_set_grows_when_puncturing_would_pass_its_limit)
{
    struct nb_e_dch_config config = config_for(10);
    enum nb_e_dpdch_set set;

    /* A block of K bits is coded into 3 * (K + 24) + 12. SF 8 carries 4800, and SF 4 9600. */
    ck_assert(nb_e_tfc_set(&config, 1572, 15, &set) && set == NB_E_DPDCH_SET_SF8);
    ck_assert(nb_e_tfc_set(&config, 1573, 15, &set) && set == NB_E_DPDCH_SET_SF4);
    ck_assert(nb_e_tfc_set(&config, 3781, 15, &set) && set == NB_E_DPDCH_SET_SF4);
    ck_assert(nb_e_tfc_set(&config, 3782, 15, &set) && set == NB_E_DPDCH_SET_TWO_SF4);
    config.max_e_dpdchs = NB_E_DPDCH_SET_SF8;
    ck_assert(nb_e_tfc_set(&config, 3608, 15, &set) && set == NB_E_DPDCH_SET_SF8);
    ck_assert(!nb_e_tfc_set(&config, 3609, 15, &set));
    /* From 5091 bits on there are two code blocks, with 24 tail bits: 15372, not 15357. */
    config.max_e_dpdchs = NB_E_DPDCH_SET_TWO_SF2;
    config.puncture_limit = 1;
    ck_assert(nb_e_tfc_set(&config, 5090, 12, &set) && set == NB_E_DPDCH_SET_TWO_SF4);
    ck_assert(nb_e_tfc_set(&config, 5091, 12, &set) && set == NB_E_DPDCH_SET_TWO_SF2);
    /* Four codes may be punctured to 0.33. They carry 11520 bits in 3 slots, and twice that as
     * 16QAM. */
    config.max_e_dpdchs = NB_E_DPDCH_SET_TWO_SF2_TWO_SF4;
    ck_assert(nb_e_tfc_set(&config, 11598, 3, &set) && !nb_e_tfc_set(&config, 11599, 3, &set));
    config.max_e_dpdchs = NB_E_DPDCH_SET_TWO_M2_TWO_M4;
    ck_assert(nb_e_tfc_set(&config, 23226, 3, &set) && !nb_e_tfc_set(&config, 23227, 3, &set));
}

TEST(extrapolation)
{
    struct nb_e_dch_config config = config_for(10);

    EXPECT(&config, 1, 9);
    EXPECT(&config, 0, 5);       /* 9 * sqrt(18 / 120) = 3.5 */
    EXPECT(&config, 60, 27);     /* 9 * sqrt(1316 / 120) = 29.8 */
    EXPECT(&config, 89, 34, 34); /* 9 * sqrt(4275 / 120 / 2) = 37.98 */
    config.max_e_dpdchs = NB_E_DPDCH_SET_TWO_SF2_TWO_SF4;
    EXPECT(&config, 127, 67, 67, 47, 47); /* 9 * sqrt(20000 / 120 / 6) = 47.4 */
    config.harq_offset_db = NB_DB(3);
    EXPECT(&config, 60, 42);
    ck_assert(!nb_e_dpdch_gains(&config, 128, 15, 1, (double[4]){0}));
    /* The usual reference is filled in only if there is none. */
    nb_e_dch_config_complete(&config);
    nb_e_dch_config_complete(&config);
    ck_assert(config.n_reference_e_tfcis == 1 && config.reference_e_tfcis[0].power_offset == 4);
}

TEST(two_references)
{
    struct nb_e_dch_config config = config_for(10);

    with_references(&config, (struct nb_reference_e_tfci){1, 7},
                    (struct nb_reference_e_tfci){60, 18});
    EXPECT(&config, 40, 27); /* 13 * sqrt(584 / 120) = 28.7 */
    EXPECT(&config, 59, 42); /* 13 * sqrt(1264 / 120) = 42.2 */
    EXPECT(&config, 60, 47);
    config.interpolation = true;
    EXPECT(&config, 40, 30);     /* sqrt(13^2 + (47^2 - 13^2) * 464 / 1196) = 31.0 */
    EXPECT(&config, 89, 60, 60); /* sqrt((13^2 + (47^2 - 13^2) * 4155 / 1196) / 2) = 60.2 */
    with_references(&config, (struct nb_reference_e_tfci){40, 8},
                    (struct nb_reference_e_tfci){60, 29});
    EXPECT(&config, 1, 5); /* below zero */
    with_references(&config, (struct nb_reference_e_tfci){1, 18},
                    (struct nb_reference_e_tfci){60, 19});
    EXPECT(&config, 59, 47); /* sqrt(47^2 + (53^2 - 47^2) * 1144 / 1196) = 52.8 */
}

TEST(qam16_takes_over_where_four_codes_would_be_punctured_too_much)
{
    struct nb_e_dch_config config = config_for(2);
    enum nb_e_dpdch_set set;

    /* Four codes carry 11520 bits. 8172 are coded into 24612 < 11520 / 0.468, 8173 into 24618. */
    config.e_tfci_table = 2;
    config.max_e_dpdchs = NB_E_DPDCH_SET_TWO_M2_TWO_M4;
    ck_assert(nb_e_tfc_set(&config, 8172, 3, &set) && set == NB_E_DPDCH_SET_TWO_SF2_TWO_SF4);
    ck_assert(nb_e_tfc_set(&config, 8173, 3, &set) && set == NB_E_DPDCH_SET_TWO_M2_TWO_M4);
    /* 21 * sqrt(22995 / 120 / 6) = 118.7, and 167.8 at spreading factor 2. */
    EXPECT(&config, 127, 150, 150, 106, 106);
    config.boost_e_tfci = 100;
    config.harq_offset_db = NB_DB(6);
    EXPECT(&config, 127, 299, 299, 212, 212); /* 334.9 and 236.8, by Table 1B.2B */
    config.max_e_dpdchs = NB_E_DPDCH_SET_TWO_SF2_TWO_SF4;
    ck_assert_double_eq(nb_e_tfc_ratio(&config, 127), 0);
}

TEST(absolute_grants_are_serving_grants)
{
    static const uint32_t pairs[][2] = {{0, 38}, {1, 38}, {2, 2},   {3, 5},  {4, 8},
                                        {5, 10}, {6, 12}, {23, 29}, {31, 37}};
    const struct nb_e_dch_config config = config_for(2);

    for (int i = 0; i < COUNT(pairs); i++)
        ck_assert_uint_eq(nb_serving_grant_absolute(&config, pairs[i][0]), pairs[i][1]);
    ck_assert_double_eq(nb_serving_grant_ratio(&config, NB_ZERO_GRANT), 0);
}

TEST(relative_grants_start_from_the_ratio_used)
{
    static const struct {
        double used;
        int direction;
        uint32_t expected;
    } cases[] = {
        {0.64, 1, 9}, {1, 1, 10},  {1.01, 1, 11}, {4, 1, 15},    {4, -1, 13},
        {0.1, -1, 0}, {0.1, 1, 3}, {0.16, -1, 0}, {1000, 1, 37}, {1000, -1, 36},
    };
    const struct nb_e_dch_config config = {.three_step_threshold = 8, .two_step_threshold = 14};

    for (int i = 0; i < COUNT(cases); i++)
        ck_assert_uint_eq(nb_serving_grant_relative(&config, cases[i].used, cases[i].direction),
                          cases[i].expected);
}

TEST(qam16_has_its_own_grant_table)
{
    const struct nb_e_dch_config config = {.qam16 = true};

    ck_assert_double_eq_tol(225 * nb_serving_grant_ratio(&config, 0), 11 * 11, 1e-6);
    ck_assert_double_eq(nb_serving_grant_ratio(&config, NB_ZERO_GRANT), 0);
    ck_assert_uint_eq(nb_serving_grant_absolute(&config, 31), 32);
    ck_assert_uint_eq(nb_serving_grant_relative(&config, 168 * 168 * 6 / 225.0, 1), 33);
}

/* TS 25.321 B.2 and B.4. The sums of (E-TFCI + 1) times the size come from another's copy. */
TEST(the_tables_without_a_formula_have_their_sums)
{
    uint32_t sums[2] = {0};

    for (uint32_t k = 0; k < NB_E_TFCIS; k++) {
        sums[0] +=
            (k + 1) * nb_e_tfc_bits(&(struct nb_e_dch_config){.tti_ms = 2, .e_tfci_table = 1}, k);
        sums[1] +=
            (k + 1) * nb_e_tfc_bits(&(struct nb_e_dch_config){.tti_ms = 10, .e_tfci_table = 1}, k);
    }
    ck_assert_uint_eq(sums[0], 55244992);
    ck_assert_uint_eq(sums[1], 86773710);
}

/*
 * TS 25.213 Table 1B.1 has the first 30, whose squares are also the first 30 serving grants. Table
 * 1B.2A has 8 and 11, and then all from 13 on.
 */
TEST(each_signalled_offset_has_its_amplitude)
{
    static const double fifteenths[] = {
        5,  6,  7,  8,  9,  11, 12,  13,  15,  17,  19,  21,  24,  27,  30,  34,  38,  42, 47,
        53, 60, 67, 75, 84, 95, 106, 119, 134, 150, 168, 189, 212, 237, 267, 299, 336, 377};
    struct nb_e_dch_config config = nb_e_dch_config_defaults();

    config.n_reference_e_tfcis = 1;
    for (uint32_t i = 0; i < 32; i++) {
        config.reference_e_tfcis[0] = (struct nb_reference_e_tfci){1, i};
        config.boost_e_tfci = 0;
        EXPECT(&config, 1, fifteenths[i < 2 ? 3 + 2 * i : i + 5]);
        config.boost_e_tfci = 1;
        if (i < 30) {
            EXPECT(&config, 1, fifteenths[i]);
            ck_assert_double_eq_tol(15 * sqrt(nb_serving_grant_ratio(&config, i)), fifteenths[i],
                                    1e-9);
        }
    }
}

/* TS 25.321 9.2.5.2, from memory: grants 30 to 37 of Table 1, and then 33 to 37 of Table 2. */
TEST(the_largest_grants_are_for_several_codes)
{
    static const double grants[][2] = {{95, 4},  {150, 2}, {119, 4}, {134, 4}, {150, 4},
                                       {168, 4}, {150, 6}, {168, 6}, {237, 4}, {212, 6},
                                       {237, 6}, {336, 4}, {377, 4}};

    for (uint32_t i = 0; i < COUNT(grants); i++) {
        const struct nb_e_dch_config config = {.qam16 = i >= 8};

        ck_assert_double_eq_tol(225 *
                                    nb_serving_grant_ratio(&config, config.qam16 ? 25 + i : 30 + i),
                                grants[i][0] * grants[i][0] * grants[i][1], 1e-6);
    }
}
