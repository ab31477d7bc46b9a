#include "sim/ue/tpc_combining.h"
#include "tests/support/unit.h"

static const struct {
    struct sim_ue_tpc_commands commands;
    int tpc_cmd;
} first[] = {
    {{0, {9}}, 0},
    /* 5.1.2.2.2.1: alone, even a faint command counts. */
    {{1, {0.1F}}, 1},
    {{1, {-0.1F}}, -1},
    /* 5.1.2.2.2.3 */
    {{3, {9, 5, 3}}, 1},
    {{3, {9, 5, -3}}, -1},
    {{2, {9, -2}}, -1},
    {{2, {9, -1.9F}}, 1},
    {{2, {0.5F, -1}}, -1},
    {{2, {-0.5F, 1}}, 1},
};

TEST_EACH(algorithm_1_turns_down_on_any_reliable_zero, COUNT(first))
{
    ck_assert_int_eq(sim_ue_algorithm_1(&first[_i].commands), first[_i].tpc_cmd);
}

/* 5.1.2.2.2.3: of all patterns of N commands, one at least gives 1 and half at least give -1. */
TEST_RANGE(algorithm_1_meets_the_criteria_for_random_commands, 2, 6)
{
    const unsigned n = (unsigned)_i;
    const unsigned patterns = 1U << n;
    uint64_t seed = n;

    for (int round = 0; round < 50; round++) {
        float sizes[SIM_UE_MAX_SETS];
        unsigned ups = 0;

        for (unsigned i = 0; i < n; i++)
            sizes[i] = (float)(1 + random_below(&seed, 400)) / 100;
        for (unsigned pattern = 0; pattern < patterns; pattern++) {
            struct sim_ue_tpc_commands commands = {.n_sets = n};

            for (unsigned i = 0; i < n; i++)
                commands.soft[i] = pattern >> i & 1 ? sizes[i] : -sizes[i];
            ups += sim_ue_algorithm_1(&commands) == 1;
        }
        ck_assert_uint_ge(ups, 1);
        ck_assert_uint_le(ups, patterns / 2);
    }
}

/* Five commands of each radio link set; "-" in the first is a slot with no command. */
static const struct {
    const char *sets[4];
    int tpc_cmd;
} second[] = {
    {{"11111"}, 1},
    {{"00000"}, -1},
    {{"11110"}, 0},
    {{"10000"}, 0},
    {{"11-11"}, 0},
    {{"-0000"}, 0},
    {{"11111", "11111", "00000"}, -1},
    {{"11111", "11011"}, 0},
    {{"11111", "11111", "01010"}, 1},
    {{"11111", "11111", "01010", "00001"}, 0},
};

TEST_EACH(algorithm_2_decides_in_each_fifth_slot, COUNT(second))
{
    struct sim_ue_algorithm_2 state = {0};

    for (unsigned slot = 0; slot < 15; slot++) {
        struct sim_ue_tpc_commands commands = {0};

        for (unsigned i = 0; i < 4 && second[_i].sets[i] && second[_i].sets[0][slot % 5] != '-';
             i++)
            commands.soft[commands.n_sets++] = second[_i].sets[i][slot % 5] == '1' ? 0.1F : -0.1F;
        ck_assert_int_eq(sim_ue_algorithm_2(&state, slot, &commands),
                         slot % 5 == 4 ? second[_i].tpc_cmd : 0);
    }
}
