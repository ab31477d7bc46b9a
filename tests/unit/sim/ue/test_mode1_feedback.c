#include "sim/ue/antenna_verification.h"
#include "sim/ue/mode1_feedback.h"
#include "tests/support/unit.h"

#include <math.h>

/* 7.2, equations (1) and (2), at every multiple of pi/4 from 0. */
static const struct {
    float re, im;
    bool even, odd;
} phases[] = {
    {1, 0, 0, 1},  {1, 1, 0, 0},   {0, 1, 0, 0},  {-1, 1, 1, 0},
    {-1, 0, 1, 0}, {-1, -1, 1, 1}, {0, -1, 1, 1}, {1, -1, 0, 1},
};

TEST_EACH(the_command_quantises_the_rotated_phase, COUNT(phases))
{
    struct sim_ue_mode1_feedback feedback = {0};

    for (unsigned slot = 0; slot < 15; slot++)
        ck_assert_int_eq(
            sim_ue_mode1_feedback(&feedback, slot, CMPLXF(phases[_i].re, phases[_i].im)),
            slot % 2 ? phases[_i].odd : phases[_i].even);
}

TEST(a_downlink_gap_repeats_earlier_commands)
{
    struct sim_ue_mode1_feedback feedback = {0};

    /* 7.2.4.1 */
    ck_assert(!sim_ue_mode1_feedback_in_gap(&feedback, 11));
    ck_assert(!sim_ue_mode1_feedback_in_gap(&feedback, 12));
    /* 7.2.3.1: slot 0 repeats slot 14, and slot 1 repeats slot 13. */
    ck_assert(!sim_ue_mode1_feedback(&feedback, 13, CMPLXF(1, 1)));
    ck_assert(sim_ue_mode1_feedback(&feedback, 14, CMPLXF(-1, -1)));
    for (unsigned slot = 0; slot < 7; slot++)
        ck_assert_int_eq(sim_ue_mode1_feedback_in_gap(&feedback, slot), slot % 2 == 0);
}

TEST_EACH(two_commands_give_the_weight_nearest_the_best_phase, 16)
{
    const float complex best = cexpf(I * (0.1F + (float)_i * 0.4F));
    struct sim_ue_mode1_feedback feedback = {0};
    struct sim_ue_verification verification = {0};

    ck_assert(sim_ue_verified_weight(&verification) == CMPLXF(0.5F, 0.5F));
    for (unsigned slot = 3; slot < 5; slot++)
        sim_ue_assume_feedback(&verification, slot, sim_ue_mode1_feedback(&feedback, slot, best));
    ck_assert_double_le(fabsf(cargf(sim_ue_verified_weight(&verification) / best)), M_PI / 4);
}

/* A.1: the pilots overrule the command from ln(0.96 / 0.04) / (2 sqrt(2)) = 1.1236 on. */
static const struct {
    unsigned slot;
    bool sent;
    float re, im, w2_re, w2_im;
} checks[] = {
    {4, 0, -1.12F, -9, 0.5F, 0.5F}, {4, 0, -1.13F, 9, -0.5F, 0.5F}, {0, 1, 1.12F, 9, -0.5F, 0.5F},
    {0, 1, 1.13F, -9, 0.5F, 0.5F},  {7, 0, -9, -1.12F, 0.5F, 0.5F}, {7, 0, 9, -1.13F, 0.5F, -0.5F},
    {1, 1, 9, 1.12F, 0.5F, -0.5F},  {1, 1, -9, 1.13F, 0.5F, 0.5F},
};

TEST_EACH(verification_weighs_the_pilots_against_the_command, COUNT(checks))
{
    struct sim_ue_verification verification = {0};

    sim_ue_verify_feedback(&verification, checks[_i].slot, checks[_i].sent,
                           CMPLXF(checks[_i].re, checks[_i].im));
    ck_assert(sim_ue_verified_weight(&verification) == CMPLXF(checks[_i].w2_re, checks[_i].w2_im));
}
