/* The UE's preambles (6.1) and its PCPCH (Release 5, 5.1.3). */
#include "sim/features/access/pcpch_power.h"
#include "sim/features/access/ramping.h"
#include "tests/support/unit.h"

#define CYCLE_SLOTS 61440

static const struct sim_ramping_config usual = {
    .signatures = 0x0124,
    .sub_channels = 0xfff,
    .step_db = NB_DB(3),
    .retrans_max = 5,
    .limits = {NB_DB(-50), NB_DB(21)},
};

TEST(the_first_preamble_lies_in_the_next_full_set)
{
    static const struct {
        uint32_t timing;
        uint16_t sub_channels;
        int slot; /* from SFN 0 */
        uint32_t draw;
        uint64_t expected;
    } cases[] = {
        {0, 0xfff, -3, 0, 0},        {0, 0xfff, -3, UINT32_MAX, 7},
        {0, 0xfff, -2, 0, 8},        {0, 0xfff, 13, UINT32_MAX, 14},
        {0, 0xfff, 14, 0, 15},       {1, 0xfff, -5, 0, 0},
        {1, 0xfff, -4, 0, 8},        {0, 0x200, -3, 0, 9},
        {0, 0x022, -3, 1U << 31, 5}, {0, 0x022, -3, (1U << 31) - 1, 1},
    };

    for (int i = 0; i < COUNT(cases); i++) {
        struct sim_ramping_config config = usual;

        config.timing = cases[i].timing;
        config.sub_channels = cases[i].sub_channels;
        ck_assert_uint_eq(
            sim_ramping_start(&config, (uint64_t)(CYCLE_SLOTS + cases[i].slot), 0, cases[i].draw, 0)
                .access_slot,
            CYCLE_SLOTS / 2 + cases[i].expected);
    }
}

TEST_EACH(the_power_ramps_until_the_counter_runs_out, 2)
{
    struct sim_ramping_config config = usual;

    config.timing = (uint32_t)_i;
    struct sim_ramping ramping = sim_ramping_start(&config, CYCLE_SLOTS - 5, NB_DB(-60), 0, 0);
    ck_assert_uint_eq(ramping.signature, 2);
    for (uint32_t sent = 0; sent < 5; sent++) {
        ck_assert_int_eq(sim_ramping_power(&ramping, &config), NB_DB(-50) + (nb_db)sent * NB_DB(3));
        ck_assert_uint_eq(ramping.access_slot, CYCLE_SLOTS / 2 + sent * (_i ? 4 : 3));
        ck_assert(sim_ramping_retry(&ramping, &config, UINT32_MAX) == (sent < 4));
        ck_assert_uint_eq(ramping.signature, 8);
    }
}

TEST(the_ue_gives_up_6_db_above_its_maximum)
{
    struct sim_ramping_config config = usual;

    config.sub_channels = 0x003;
    struct sim_ramping ramping = sim_ramping_start(&config, CYCLE_SLOTS - 3, NB_DB(21), 0, 0);
    ck_assert(sim_ramping_retry(&ramping, &config, 0));
    ck_assert_uint_eq(ramping.access_slot, CYCLE_SLOTS / 2 + 12);
    ck_assert_int_eq(sim_ramping_power(&ramping, &config), NB_DB(21));
    ck_assert(!sim_ramping_retry(&ramping, &config, 0));
}

TEST_EACH(the_pcpch_preamble_takes_larger_steps, 4)
{
    /* Slots 8 to 14 are the rest of the preamble, and the message starts with slot 0. */
    static const struct {
        uint32_t algorithm;
        int step_db;
        const char *commands;
        int expected_db[12];
    } cases[] = {
        {1, 1, "111011111000", {2, 2, 2, -1, 1, 1, 1, 1, 1, -1, -1, -1}},
        {1, 2, "000000000111", {-3, -3, -3, -3, -3, -3, -3, -2, -2, 2, 2, 2}},
        {2, 1, "111111111111", {2, 2, 2, 2, 2, 2, 2, 0, 0, 0, 0, 1}},
        {2, 1, "100000010000", {2, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0}},
    };
    struct sim_pcpch_power power = {0};

    for (unsigned i = 0; i < 12; i++) {
        const struct sim_pcpch_slot slot = {cases[_i].algorithm, NB_DB(cases[_i].step_db),
                                            (8 + i) % 15, i < 7,
                                            cases[_i].commands[i] == '1' ? 9 : -9};

        ck_assert_int_eq(sim_pcpch_power_step(&power, &slot), NB_DB(cases[_i].expected_db[i]));
    }
}
