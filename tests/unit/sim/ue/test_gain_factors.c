#include "sim/ue/gain_factors.h"
#include "tests/support/unit.h"

static void assert_gains(double relation, unsigned beta_c, unsigned beta_d)
{
    const struct sim_ue_gain_factors gains = sim_ue_quantise_relation(relation);

    ck_assert_uint_eq(gains.beta_c, beta_c);
    ck_assert_uint_eq(gains.beta_d, beta_d);
}

TEST(quantising_never_weakens_the_dpdch)
{
    assert_gains(0, 15, 0);
    assert_gains(0.41, 15, 7);
    assert_gains(1, 15, 15);
    assert_gains(1.001, 14, 15);
    assert_gains(2, 7, 15);
    /* beta_c may not be zero. */
    assert_gains(16, 1, 15);
}

TEST_RANGE(a_combination_like_its_reference_keeps_the_signalled_values, 1, 16)
{
    const uint8_t n = (uint8_t)_i;
    const struct sim_ue_tfc tfc = {.weighted_bits = 777, .dpdchs = 3};

    assert_gains(sim_ue_computed_relation((struct sim_ue_gain_factors){n, 15}, tfc, tfc), n, 15);
    assert_gains(sim_ue_computed_relation((struct sim_ue_gain_factors){15, n}, tfc, tfc), 15, n);
}

TEST(the_computed_relation_follows_bits_and_codes)
{
    /* 15/10 x sqrt(1/4) x sqrt(900/100) */
    ck_assert_double_eq_tol(sim_ue_computed_relation((struct sim_ue_gain_factors){10, 15},
                                                     (struct sim_ue_tfc){100, 1},
                                                     (struct sim_ue_tfc){900, 4}),
                            2.25, 1e-12);
}

TEST(a_compressed_frame_makes_up_for_its_slots_and_pilots)
{
    /* 15/11 x sqrt(15 x 4 / (8 x 6)) = 1.5246, and 15 / 1.5246 = 9.84 */
    const double relation = sim_ue_compressed_relation(15.0 / 11, 8, 4, 6);

    ck_assert_double_eq_tol(relation, 1.5246, 1e-4);
    assert_gains(relation, 9, 15);
}
