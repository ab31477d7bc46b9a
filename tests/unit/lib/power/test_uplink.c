#include "dch/power/uplink.h"
#include "tests/support/unit.h"

static const struct {
    bool first_rls;
    uint32_t count;
    uint32_t cfn;
    const char *commands;
} patterns[] = {
    {true, 2, 0, "010110101101011"},  {true, 3, 0, "010101101010110"},
    {true, 3, 1, "101011010101101"},  {true, 3, 3, "101101010110101"},
    {true, 3, 4, "010101101010110"},  {true, 3, 255, "101101010110101"},
    {true, 30, 3, "101010101010101"}, {true, 0, 0, "111111111111111"},
    {false, 3, 0, "111111111111111"},
};

TEST_EACH(the_initial_pattern_restarts_every_four_frames, COUNT(patterns))
{
    const nb_slots ones =
        nb_ul_initial_pattern(patterns[_i].first_rls, patterns[_i].count, patterns[_i].cfn);
    char commands[NB_SLOTS_PER_FRAME + 1] = "";

    for (uint32_t slot = 0; slot < NB_SLOTS_PER_FRAME; slot++)
        commands[slot] = "01"[nb_slots_has(ones, slot)];
    ck_assert_str_eq(commands, patterns[_i].commands);
    ck_assert_uint_le(ones, NB_ALL_SLOTS);
}

TEST(the_command_is_0_only_above_the_target)
{
    ck_assert(!nb_ul_tpc_command(true, NB_DB(4.01), NB_DB(4)));
    ck_assert(nb_ul_tpc_command(true, NB_DB(4), NB_DB(4)));
    ck_assert(nb_ul_tpc_command(true, NB_DB(3.99), NB_DB(4)));
    ck_assert(nb_ul_tpc_command(false, NB_DB(20), NB_DB(4)));
}

/* 10 log(6/5) = 0.792, 10 log(6/4) = 1.761, 10 log(5/4) = 0.969 and 10 log(5/3) = 2.218. */
static const struct {
    uint32_t format;
    nb_slots gap;
    double pilot_db;
} targets[] = {
    {0, 0x00, 0},     {0, 0x01, 0.792}, {0, 0x1f, 0.792}, {0, 0x3f, 1.761}, {0, 0x7f, 1.761},
    {1, 0x7f, 0},     {2, 0x1f, 0.969}, {2, 0x3f, 2.218}, {3, 0x7f, 0},     {4, 0x7f, 0},
    {5, 0x7f, 2.218}, {5, 0x01, 0.969}, {1, 0x01, 0},     {3, 0x01, 0},     {4, 0x01, 0},
};

TEST_EACH(the_compressed_target_makes_up_for_lost_pilot_bits, COUNT(targets))
{
    const nb_db target =
        nb_ul_compressed_target(NB_DB(5), targets[_i].format, targets[_i].gap, NB_DB(0.3));

    ck_assert_double_eq_tol(nb_db_to_double(target), 5.3 + targets[_i].pilot_db, 0.001);
}

/* 5.1.2.2.1 and 5.1.2.3. */
TEST(the_ues_steps)
{
    ck_assert_int_eq(nb_ul_step(1, NB_DB(2)), NB_DB(2));
    ck_assert_int_eq(nb_ul_step(2, NB_DB(2)), NB_DB(1));
    ck_assert_int_eq(nb_ul_recovery_step(1, NB_DB(1)), NB_DB(2));
    ck_assert_int_eq(nb_ul_recovery_step(1, NB_DB(2)), NB_DB(3));
    ck_assert_int_eq(nb_ul_recovery_step(2, NB_DB(2)), NB_DB(1));
}
