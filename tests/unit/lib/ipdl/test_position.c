#include "features/ipdl/position.h"
#include "tests/unit/lib/edits.h"

#define IPDL "ipdl.spacing_frames=5 ipdl.length_symbols=10 "
#define SYMBOLS_PER_CYCLE 614400 /* 4096 frames of 150 */

/* From seed 20, rand() goes 3403, 3576; and rand(64 mod 64) is the seed again. */
TEST(positions_follow_the_formula)
{
    const struct nb_ipdl_config config = {
        .spacing_frames = 7, .length_symbols = 10, .offset = 3, .seed = 20};

    ck_assert_int_eq(nb_ipdl_position(&config, 0), NB_NO_IDLE_PERIOD);
    ck_assert_int_eq(nb_ipdl_position(&config, 7), 3403 % 140 + 3);
    ck_assert_int_eq(nb_ipdl_position(&config, 8), NB_NO_IDLE_PERIOD);
    ck_assert_int_eq(nb_ipdl_position(&config, 14), 3576 % 140 + 3);
    ck_assert_int_eq(nb_ipdl_position(&config, 64 * 7), 20 + 3);
}

/* Marks the symbols of one SFN cycle and the next, burst by burst as 8.3 goes. */
static void mark_idle(const struct nb_ipdl_config *config, bool *idle)
{
    const struct nb_ipdl_burst burst =
        config->has_burst ? config->burst : (struct nb_ipdl_burst){0, 4096, 16};
    uint32_t random[64] = {config->seed};

    for (int m = 1; m < 64; m++)
        random[m] = (106 * random[m - 1] + 1283) % 6075;
    for (uint32_t sfn = 256 * burst.start; sfn < 4096; sfn += 256 * burst.freq) {
        for (uint32_t x = 1; x <= burst.length; x++) {
            const uint32_t start = 150 * (sfn + x * config->spacing_frames) + config->offset +
                                   random[x % 64] % (150 - config->length_symbols);

            for (uint32_t i = 0; start < SYMBOLS_PER_CYCLE && i < config->length_symbols; i++)
                idle[(start + i) % SYMBOLS_PER_CYCLE] = true;
        }
    }
}

static struct nb_ipdl_config some_config(uint32_t number)
{
    static const uint32_t spacings[] = {5, 7, 10, 15, 20, 30, 40, 50};
    uint64_t seed = number + 1;
    struct nb_ipdl_config config = nb_ipdl_config_defaults();

    config.spacing_frames = spacings[random_below(&seed, 8)];
    config.length_symbols = 5 + 5 * random_below(&seed, 2);
    config.offset = random_below(&seed, 10);
    config.seed = random_below(&seed, 64);
    config.has_burst = number % 4 != 0;
    config.burst.start = random_below(&seed, 16);
    config.burst.length = 10 + random_below(&seed, 16);
    config.burst.freq = 1 + random_below(&seed, 4);
    return config;
}

/* Missed slots shift nothing, so most of those that should have no idle symbol are left out. */
static void expect_silence(const struct nb_ipdl_config *config, uint64_t first, uint64_t last)
{
    static bool idle[SYMBOLS_PER_CYCLE];
    struct nb_node *node = node_new();
    struct nb_request setup = cell_setup(9);

    memset(idle, 0, sizeof idle);
    mark_idle(config, idle);
    setup.cell_setup.ipdl = *config;
    setup.cell_setup.has_ipdl = true;
    node_request(node, &setup);
    for (uint64_t slot = first; slot < last; slot++) {
        uint32_t silent = 0;
        uint32_t expected = 0;

        for (uint32_t i = 0; i < 10; i++)
            expected |= (uint32_t)idle[(10 * slot + i) % SYMBOLS_PER_CYCLE] << i;
        if (expected == 0 && slot > first + 60 && slot % 7 != 0)
            continue;

        const struct nb_downlink_slot *sent =
            nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot});
        for (uint32_t i = 0; i < sent->ipdl.n_periods; i++)
            silent |= sent->ipdl.periods[i].silent;
        if (silent != expected || sent->has_ipdl != (expected != 0))
            ck_abort_msg("slot %u has %#x, not %#x", (unsigned)slot, silent, expected);
    }
    nb_node_destroy(node);
}

/* Some of the bursts here run on into the next. */
TEST_EACH(layer_1_is_told_each_symbol, 16)
{
    const struct nb_ipdl_config config = some_config((uint32_t)_i);

    expect_silence(&config, 0, 15 * (uint64_t)4200);
}

/* With a spacing of 5, frame 4095 has a period: it may fit, run over the wrap, or be dropped. */
TEST(the_cycle_ends_with_sfn_4095)
{
    struct nb_ipdl_config config = {.spacing_frames = 5, .offset = 9, .active = true};
    uint32_t dropped = 0;
    uint32_t running_over = 0;

    for (uint32_t i = 0; i < 128; i++) {
        config.seed = i / 2;
        config.length_symbols = 5 + 5 * (i % 2);

        const int32_t position = nb_ipdl_position(&config, 4095);
        dropped += position == NB_NO_IDLE_PERIOD;
        running_over += position + (int32_t)config.length_symbols > 150;
        if (position == NB_NO_IDLE_PERIOD || position > 130)
            expect_silence(&config, 15 * (uint64_t)4094, 15 * (uint64_t)4098);
    }
    ck_assert_uint_gt(dropped, 0);
    ck_assert_uint_gt(running_over, 0);
}

/* With seed 0 the first period starts at symbol 23 of frame 5: in slot 77, or with seed 1 in 87. */
TEST_EACH(a_change_applies_from_the_next_slot, 3)
{
    static const char *const changes[] = {"cell_reconfiguration id=1", "cell_deletion cell=1",
                                          "cell_reconfiguration id=1 " IPDL "ipdl.seed=1"};
    struct nb_node *node = node_new();

    node_ask(node, "cell_setup " IPDL);
    node_run_to(node, 76, heard(6, true));
    node_ask(node, "%s", changes[_i]);
    ck_assert_int_eq(node_run_to(node, 77, heard(6, true))->has_ipdl, _i == 0);
    ck_assert_int_eq(node_run_to(node, 87, heard(6, true))->has_ipdl, _i == 2);
    nb_node_destroy(node);
}
