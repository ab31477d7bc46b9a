#include "tests/support/node.h"
#include "tests/support/unit.h"

#define SFN_CYCLE_SLOTS 61440

static struct nb_node *node;

static void set_up(void)
{
    const struct nb_request cell = cell_setup(1);

    node = node_new();
    node_request(node, &cell);
}

static void tear_down(void)
{
    nb_node_destroy(node);
}

FIXTURE(set_up, tear_down)

static const struct nb_downlink_slot *tick(uint64_t slot)
{
    const struct nb_set_uplink record = heard(0, true);

    return nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot, .sets = &record, .n_sets = 1});
}

/* A gap in slots 2 to 4 of every third frame from CFN `tgcfn` on. */
static void set_up_link_with_gaps(uint32_t tgcfn)
{
    struct nb_request request = link_setup(1, 1);
    struct nb_gap_pattern *pattern = &request.radio_link_setup.config.gap_patterns[0];

    *pattern = nb_gap_pattern_defaults();
    pattern->tgsn = 2;
    pattern->tgl1 = 3;
    pattern->tgpl1 = 3;
    pattern->dl_method = NB_GAP_METHOD_HIGHER_LAYER;
    pattern->tgcfn = tgcfn;
    pattern->has_tgcfn = true;
    request.radio_link_setup.config.n_gap_patterns = 1;
    node_request(node, &request);
}

static bool sends(uint64_t slot)
{
    return tick(slot)->links[0].flags & NB_DOWNLINK_TRANSMIT;
}

static const struct {
    uint64_t first;
    uint64_t second;
    enum nb_tick tick;
    uint64_t missed;
} pairs[] = {
    {100, 101, NB_TICK_NEXT, 0},
    {100, 100, NB_TICK_REPEATED, 0},
    {100, 102, NB_TICK_MISSED, 1},
    {100, 101 + SFN_CYCLE_SLOTS, NB_TICK_MISSED, SFN_CYCLE_SLOTS},
    {100, 99, NB_TICK_STALE, 0},
    {100, 86, NB_TICK_STALE, 0},
    {100, 85, NB_TICK_RESTARTED, 0},
    /* A layer 1 that counts only within the SFN cycle. */
    {SFN_CYCLE_SLOTS - 1, 0, NB_TICK_NEXT, 0},
    /* Long uptimes. */
    {UINT32_MAX, (uint64_t)UINT32_MAX + 1, NB_TICK_NEXT, 0},
    {UINT64_MAX - 1, UINT64_MAX, NB_TICK_NEXT, 0},
    {100, 100 + SFN_CYCLE_SLOTS, NB_TICK_MISSED, SFN_CYCLE_SLOTS - 1},
    {100 + SFN_CYCLE_SLOTS, 100, NB_TICK_STALE, 0},
    {0, 1 << 24, NB_TICK_MISSED, (1 << 24) - 1},
    {0, 1 + (1 << 24), NB_TICK_MISSED, (1 << 24) % SFN_CYCLE_SLOTS},
    /* A leap keeps the SFN and slot, and no more. */
    {0, 1 + 7 + (uint64_t)SFN_CYCLE_SLOTS * 1000000000, NB_TICK_MISSED, 7},
};

TEST_EACH(each_slot_number_has_its_result, COUNT(pairs))
{
    struct nb_node_status status;

    ck_assert_int_eq(tick(pairs[_i].first)->tick, NB_TICK_NEXT);

    const uint64_t time_before = nb_clock_export(node).time_slots;
    const struct nb_downlink_slot *answer = tick(pairs[_i].second);
    const bool ignored = pairs[_i].tick == NB_TICK_STALE || pairs[_i].tick == NB_TICK_REPEATED;
    nb_node_status(node, &status);
    ck_assert_int_eq(answer->tick, pairs[_i].tick);
    ck_assert_uint_eq(answer->slot, pairs[_i].second);
    ck_assert_uint_eq(answer->n_cells, pairs[_i].tick != NB_TICK_STALE);
    ck_assert_uint_eq(status.counters.missed_slots, pairs[_i].missed);
    ck_assert_uint_eq(status.counters.repeated_slots, pairs[_i].tick == NB_TICK_REPEATED);
    ck_assert_uint_eq(status.counters.backward_slots,
                      pairs[_i].tick == NB_TICK_STALE || pairs[_i].tick == NB_TICK_RESTARTED);
    ck_assert_uint_ge(status.clock.time_slots, time_before + !ignored);
    ck_assert_uint_eq((status.clock.time_slots - 1) % SFN_CYCLE_SLOTS,
                      (ignored ? pairs[_i].first : pairs[_i].second) % SFN_CYCLE_SLOTS);
}

TEST(a_repeated_or_missed_slot_moves_no_power)
{
    const struct nb_request request = link_setup(1, 1);

    node_request(node, &request);
    /* In sync from slot 15: steps in slots 15, 16 and 17. */
    ck_assert_int_eq(node_run_to(node, 17, heard(0, true))->links[0].power_cdb, -700);
    ck_assert_int_eq(tick(17)->links[0].power_cdb, -700);
    ck_assert_int_eq(tick(18)->links[0].power_cdb, -600);
    ck_assert_int_eq(tick(64)->links[0].power_cdb, -500);
    ck_assert_uint_eq(tick(65)->links[0].slot, 5);
}

TEST(gap_patterns_run_on_through_missed_slots)
{
    set_up_link_with_gaps(1);
    ck_assert(sends(0));
    /* Frames 1, 4, ... 5998, 6001: the pattern keeps its place over the SFN wrap. */
    ck_assert(!sends(15 * 4 + 3));
    ck_assert(sends(15 * 5999 + 3));
    ck_assert(!sends(15 * 6001 + 2));
    ck_assert(sends(15 * 6001 + 5));
}

TEST(a_link_set_up_before_the_clock_counts_its_cfns_from_the_first_slot)
{
    const uint64_t frame = 256 * 1000 + 200;

    set_up_link_with_gaps(202);
    /* It waits for the start of a frame. */
    ck_assert(!(tick(15 * frame - 2)->links[0].flags & NB_DOWNLINK_ACTIVE));
    ck_assert(!sends(15 * frame - 1));
    for (uint64_t slot = 0; slot < 90; slot++)
        ck_assert_int_eq(sends(15 * frame + slot), slot % 45 < 32 || slot % 45 > 34);
}

/* Chip offset 5100 rounds to 5120. With T_cell 2304 that is 2.9 slots; 255 frames make CFN 1. */
TEST_EACH(a_link_has_its_own_frame, 2)
{
    struct nb_request cell = cell_setup(2);
    struct nb_request request = link_setup(1, 2);
    struct nb_link_config *link = &request.radio_link_setup.config.links[0];

    cell.cell_setup.t_cell_chips = 2304;
    node_request(node, &cell);
    link->frame_offset = 255;
    link->chip_offset = _i == 0 ? 5100 : 5248;
    link->has_frame_offset = link->has_chip_offset = true;
    node_request(node, &request);

    /* 5248 rounds up to 5376, which makes three slots. */
    const uint64_t first = _i == 0 ? 2 : 3;
    ck_assert(!(node_run_to(node, first - 1, heard(0, true))->links[0].flags & NB_DOWNLINK_ACTIVE));
    ck_assert(sends(first));
    ck_assert_uint_eq(tick(first + 1)->links[0].slot, 1);
    ck_assert_uint_eq(node_context(node, 1)->frame % 256, 1);
}

TEST_EACH(a_clock_is_restored_only_into_an_idle_node, 4)
{
    const struct nb_request request = link_setup(1, 1);
    const struct nb_clock_state saved = {
        .running = true, .next_slot = 101, .time_slots = _i == 3 ? 0 : 101 + SFN_CYCLE_SLOTS};
    struct nb_refusal refusal;

    if (_i == 1)
        node_request(node, &request);
    if (_i == 2)
        tick(0);
    ck_assert_int_eq(nb_clock_restore(node, &saved, &refusal), _i == 0);
    /* The answer to slot 100 went with the old node, so it cannot be repeated. */
    ck_assert(_i > 0 || tick(100)->tick == NB_TICK_STALE);
}
