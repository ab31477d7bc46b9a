/* The rules of docs/power-control.md, worked by hand for a UE that ignores its commands. */
#include "dch/power/delayed_loops.h"
#include "dch/power/dl_compensation.h"
#include "tests/support/unit.h"

#include <math.h>
#include <string.h>

/*
 * A letter a slot: m(easured), l(ost), u(nexpected, but received), d(eaf: the UE will not hear the
 * command), or the digit that a pattern forces. The prediction adds the last L - 1 commands.
 */
static const struct {
    uint32_t delay;
    bool compensated;
    uint32_t algorithm;
    int32_t over_target_cdb;
    const char *slots;
    const char *commands;
} uplinks[] = {
    {1, true, 1, 50, "mmludm", "001100"},
    {2, true, 1, -50, "mmmm", "1010"},
    {4, true, 1, -250, "mmmmmmmm", "11101110"},
    {4, true, 1, 250, "mmmmmmmm", "00010001"},
    /* Only five equal commands move the UE. */
    {2, true, 2, -50, "mmmmmmmmmmmmmmmm", "1111101111111110"},
    /* Across a pause the prediction goes on from the last SIR. */
    {4, true, 1, -250, "muuuuu", "111010"},
    /* A lost slot lies 6 dB below the target. */
    {9, true, 1, 900, "llllllll", "11111110"},
    {2, true, 1, -250, "mddddm", "110101"},
    {4, true, 1, -250, "0000m", "00001"},
    {4, true, 1, -250, "1111m", "11110"},
    {2, false, 1, 50, "mmmluuud", "00010100"},
};

TEST_EACH(the_uplink_counts_the_commands_on_their_way, COUNT(uplinks))
{
    struct nb_ul_loop loop;
    char commands[20] = "";

    nb_ul_loop_start(&loop, NB_DB(3));
    for (uint32_t n = 0; uplinks[_i].slots[n]; n++) {
        const char letter = uplinks[_i].slots[n];
        const struct nb_ul_loop_slot slot = {
            .delay_slots = uplinks[_i].delay,
            .compensated = uplinks[_i].compensated,
            .algorithm = uplinks[_i].algorithm,
            .step_db = uplinks[_i].algorithm == 2 ? NB_DB(2) : NB_DB(1),
            .expected = letter != 'u',
            .received = letter != 'l',
            .sir_cdb = 300 + uplinks[_i].over_target_cdb,
            .target_db = NB_DB(3),
            .number = n % NB_SLOTS_PER_FRAME,
            .heard = letter != 'd',
            .forced = letter == '0' || letter == '1',
            .forced_tpc = letter == '1',
        };

        commands[n] = "01"[nb_ul_loop_command(&loop, &slot)];
    }
    ck_assert_str_eq(commands, uplinks[_i].commands);
}

TEST(groups_of_five_end_in_slots_4_9_and_14)
{
    for (uint8_t slot = 0; slot < NB_SLOTS_PER_FRAME; slot++) {
        ck_assert_uint_eq(nb_slot_alone(slot), 1U << slot);
        ck_assert_int_eq(nb_ul_group_ends(5, nb_slot_alone(slot)), slot % 5 == 4);
    }
}

/*
 * With 1 dB steps, a slot moves the doubt by (shortfall - 0.5 dB) / (L^2 + 256) of its range for
 * each dB. The shortfall counts up to 4 dB, or L / 4 dB.
 */
static const struct {
    uint32_t delay;
    int32_t shortfall_cdb;
    int32_t predicted_shortfall_cdb;
    double change;
} doubts[] = {
    {4, 250, 200, 2.0 / 272},  {4, 250, 201, 0},           {4, 49, 900, -0.01 / 272},
    {4, -900, 0, -4.5 / 272},  {15, 900, 0, 3.5 / 481},    {17, 900, 0, 3.75 / 545},
    {40, 1100, 0, 9.5 / 1856}, {40, -900, 0, -9.5 / 1856},
};

TEST_EACH(the_doubt_follows_the_shortfall, COUNT(doubts))
{
    const int32_t half = NB_UL_FULL_DOUBT / 2;
    const int32_t doubt =
        nb_ul_doubt(half, nb_ul_tuning_for(doubts[_i].delay), doubts[_i].shortfall_cdb,
                    doubts[_i].predicted_shortfall_cdb, 100 / NB_UL_LEVEL_CDB);

    ck_assert_double_eq_tol((double)(doubt - half) / NB_UL_FULL_DOUBT, doubts[_i].change,
                            1e-9 + 3e-4 * fabs(doubts[_i].change));
}

TEST(a_ue_raised_more_than_6_db_ends_the_doubt)
{
    ck_assert_int_eq(nb_ul_initial_doubt(NB_UL_FULL_DOUBT, -600), NB_UL_FULL_DOUBT);
    ck_assert_int_lt(nb_ul_initial_doubt(NB_UL_FULL_DOUBT, -601), 0);
}

/* Two steps in the last L - 1 slots meet a command; for L / 2 slots after a turn, one does. */
static const struct {
    uint32_t delay;
    const char *asked;
    const char *given;
} downlinks[] = {
    {1, "++-0-+", "++-0-+"},         {3, "++++++++", "+0++0++0"},
    {4, "++++++", "+0+0+0"},         {8, "+++++++++++++", "+000+000+000+"},
    {4, "+++----", "+0+---0"},       {4, "+0+", "+0+"},
    {8, "+0-+-+++++", "+0-+-+00++"},
};

/* With _i odd, all is upside down. */
TEST_EACH(the_downlink_disregards_what_is_met, 2 * COUNT(downlinks))
{
    const char *signs = _i % 2 ? "+0-" : "-0+";
    const char *asked = downlinks[_i / 2].asked;
    struct nb_dl_loop loop = {0};
    char given[20] = "";

    for (size_t n = 0; asked[n]; n++) {
        const nb_db p_tpc = NB_DB(1.5) * (int32_t)(strchr(signs, asked[n]) - signs - 1);

        given[n] = signs[1 + nb_dl_loop_p_tpc(&loop, downlinks[_i / 2].delay, p_tpc, NB_DB(1.5)) /
                                 NB_DB(1.5)];
    }
    ck_assert_str_eq(given, downlinks[_i / 2].given);
}

TEST(a_long_run_keeps_its_sign)
{
    ck_assert_int_eq(nb_dl_run_after(126, 1), 127);
    ck_assert_int_eq(nb_dl_run_after(127, 1), 127);
    ck_assert_int_eq(nb_dl_run_after(-126, 0), -127);
    ck_assert_int_eq(nb_dl_run_after(-127, -1), -127);
    ck_assert_int_eq(nb_dl_run_after(0, 0), 0);
    ck_assert_int_eq(nb_dl_run_after(1, -1), -1);
    ck_assert_int_eq(nb_dl_run_after(-1, 1), 1);
}
