#include "dch/power/balancing.h"
#include "dch/power/downlink.h"
#include "dch/power/limited_increase.h"
#include "dch/power/slot_format.h"
#include "tests/support/unit.h"

#include <string.h>

TEST(the_recovery_step_is_double_up_to_3_db)
{
    const nb_half_db steps[] = {1, 2, 3, 4};
    const nb_db recovery_steps[] = {NB_DB(1), NB_DB(2), NB_DB(3), NB_DB(3)};

    for (int32_t i = 0; i < COUNT(steps); i++) {
        ck_assert_int_eq(nb_dl_step(steps[i], true) * NB_HALF_DB, recovery_steps[i]);
        ck_assert_int_eq(nb_dl_step(steps[i], false), steps[i]);
    }
}

/* A sign an adjustment, of 1 dB. */
static const struct {
    int32_t limit_db;
    uint32_t window;
    const char *asked;
    const char *given;
} increases[] = {
    /* The first W - 1 are free. A sum that would only reach the limit is already too much. */
    {3, 4, "++++++++++", "+++000++00"},
    {3, 4, "+++-++++", "+++-0+++"},
    /* Zeros take a place in the window. */
    {2, 3, "+000++++", "+000+000"},
    {0, 1, "+-++", "0-00"},
    {0, 2, "---++", "---+0"},
    {2, 1, "+++++", "+0+0+"},
};

TEST_EACH(limited_increase_follows_formula_2, COUNT(increases))
{
    struct nb_limited_increase state = {0};
    char given[16] = "";

    nb_limited_increase_configure(&state, NB_DB(increases[_i].limit_db), increases[_i].window);
    for (size_t k = 0; k < strlen(increases[_i].asked); k++) {
        const char sign = increases[_i].asked[k];
        const nb_half_db p_tpc = (nb_half_db)(2 * ((sign == '+') - (sign == '-')));

        given[k] = "-0+"[1 + nb_limited_increase_adjust(&state, p_tpc) / 2];
    }
    ck_assert_str_eq(given, increases[_i].given);
}

/* Against the formula written out, for long enough to wrap the history, with a window change. */
TEST_EACH(limited_increase_sums_the_last_window, 4)
{
    struct nb_limited_increase state = {0};
    nb_db past[400];
    uint64_t seed = (uint64_t)_i;
    int32_t window = 60;

    for (int32_t k = 0; k < COUNT(past); k++) {
        const nb_db asked = NB_DB(0.5) * ((int32_t)random_below(&seed, 11) - 4);
        nb_db sum = 0;

        if (k % 200 == 0) {
            window = k == 0 ? 60 : 1 + (int32_t)random_below(&seed, 60);
            nb_limited_increase_configure(&state, NB_DB(7), (uint32_t)window);
        }
        for (int32_t i = k < window ? 0 : k - window; i < k; i++)
            sum += past[i];
        past[k] = k >= window - 1 && asked > 0 && sum + asked >= NB_DB(7) ? 0 : asked;
        ck_assert_int_eq(nb_limited_increase_adjust(&state, nb_half_db_of(asked)) * NB_HALF_DB,
                         past[k]);
    }
}

static nb_db take_step(struct nb_balancer *balancer)
{
    const nb_db p_bal = nb_balancer_p_bal(*balancer);

    balancer->left -= p_bal;
    return p_bal;
}

TEST(balancing_meets_its_sum_at_its_rate)
{
    const struct nb_balancing config = {
        .reference_power_db = NB_DB(-12), .adjustment_ratio = 0.6, .max_adjustment_step_slots = 7};
    struct nb_balancer balancer = nb_balancer_start(&config, NB_DB(-9));
    nb_db sum = 0;

    /* 0.4 of -3 dB is -1.2 dB: 1 dB in seven slots, and the rest in two more. */
    for (uint32_t slot = 0; slot < 7; slot++)
        sum += take_step(&balancer);
    ck_assert_int_eq(sum, NB_DB(-1));
    ck_assert_int_eq(take_step(&balancer), -NB_DB(1) / 7);
    ck_assert_int_eq(take_step(&balancer), NB_DB(-0.2) + NB_DB(1) / 7);
    ck_assert_int_eq(take_step(&balancer), 0);
}

/* TS 25.211 Table 11: each format's spreading factor, and its TFCI, TPC and pilot bits. */
static const uint16_t formats[][4] = {
    {512, 0, 2, 4}, {512, 2, 2, 4}, {256, 0, 2, 2}, {256, 2, 2, 2}, {256, 0, 2, 4},
    {256, 2, 2, 4}, {256, 0, 2, 8}, {256, 2, 2, 8}, {128, 0, 2, 4}, {128, 2, 2, 4},
    {128, 0, 2, 8}, {128, 2, 2, 8}, {64, 8, 4, 8},  {32, 8, 4, 8},  {16, 8, 8, 16},
    {8, 8, 8, 16},  {4, 8, 8, 16},  {256, 0, 2, 0}, {128, 0, 2, 0},
};

TEST(the_offsets_count_by_their_share_of_the_slot)
{
    for (uint32_t i = 0; i < COUNT(formats); i++) {
        const uint16_t *row = formats[i];
        const double bits = 5120.0 / row[0];

        ck_assert_uint_eq(nb_dl_spreading_factor(i), row[0]);
        ck_assert_uint_eq(nb_dl_pilot_chips(i), row[3] * row[0] / 2U);
        ck_assert_double_eq_tol(nb_dl_mean_power(i, NB_DB(1), NB_DB(3), NB_DB(6)) * bits,
                                bits + row[1] * 0.2589 + row[2] * 0.9953 + row[3] * 2.9811, 1e-3);
    }
}
