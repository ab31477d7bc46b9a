#include "dch/diversity/mode1.h"
#include "tests/support/unit.h"

#include <math.h>

/* Table 9. */
static double phase_of(uint32_t slot, bool command)
{
    if (slot % 2 == 0)
        return command ? M_PI : 0;
    return command ? -M_PI_2 : M_PI_2;
}

static void assert_average(int32_t code, double phase_a, double phase_b)
{
    const struct nb_weights weights = nb_weights_decode((uint8_t)code);

    ck_assert_double_eq_tol(weights.w1, M_SQRT1_2, 1e-9);
    ck_assert_double_eq_tol(weights.w2_re, (cos(phase_a) + cos(phase_b)) / 2, 1e-9);
    ck_assert_double_eq_tol(weights.w2_im, (sin(phase_a) + sin(phase_b)) / 2, 1e-9);
}

/* Formulas (3), (6) and (7), written out. */
TEST(the_weight_averages_two_phases)
{
    nb_mode1 state = 0;
    double phases[NB_SLOTS_PER_FRAME] = {[13] = M_PI_2};
    uint64_t seed = 7;

    assert_average(nb_mode1_weights(state, 1), 0, M_PI_2);
    for (uint32_t n = 0; n < 300; n++) {
        const uint8_t slot = (uint8_t)(n % NB_SLOTS_PER_FRAME);
        const bool command = random_below(&seed, 2);
        const int32_t before = nb_mode1_weights(state, 1);

        phases[slot] = phase_of(slot, command);
        state = nb_mode1_feedback(state, slot, command ? 20 : -90);
        assert_average(nb_mode1_weights(state, 1), phases[slot], phases[slot == 0 ? 13 : slot - 1]);
        ck_assert_int_eq(nb_mode1_weights(state, 2), before);
    }
}

/* 7.2.3.2: a gap in slots 5 to 7. Slot 8 pairs with slot 3, as slot 4 is even too. */
TEST(after_a_gap_the_last_command_of_the_other_kind_counts)
{
    nb_mode1 state = 0;

    state = nb_mode1_feedback(state, 3, 1);
    state = nb_mode1_feedback(state, 4, 1);
    for (uint8_t slot = 5; slot <= 7; slot++) {
        state = nb_mode1_feedback(state, slot, 0);
        assert_average(nb_mode1_weights(state, 1), -M_PI_2, M_PI);
    }
    state = nb_mode1_feedback(state, 8, -1);
    assert_average(nb_mode1_weights(state, 1), -M_PI_2, 0);
}

TEST(without_a_closed_loop_antenna_1_sends_alone)
{
    const struct nb_weights weights = nb_weights_decode(0);

    ck_assert(weights.w1 == 1 && weights.w2_re == 0 && weights.w2_im == 0);
}
