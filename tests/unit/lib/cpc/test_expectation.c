/* Which slots a Node B expects of a UE under DTX, and when it takes it to listen. By hand from 6C.
 */
#include "features/cpc/cpc_api.h"
#include "tests/unit/lib/scene.h"

FIXTURE(NULL, end_scene)

/* From frame 0, bursts in subframes 0, 4, 8 and so on: slots -2 to 3 of every 12. */
#define DTX                                                                                        \
    "dl_channel=f_dpch dtx_drx.enabling_delay_frames=0 dtx_drx.cycle_1_subframes=4 "               \
    "dtx_drx.cycle_2_subframes=8 dtx_drx.cycle_2_inactivity_ttis=256 "
#define BURSTS "####......######......##"
#define ALWAYS "########################"
#define NEVER "........................"
#define IN_GAPS ".....######......######." /* the downlink slots that start in the gaps */

#define RECEIVED (NB_UPLINK_RECEIVED | NB_VERDICT_IN_SYNC)
#define DETECTED (NB_UPLINK_DETECTED | RECEIVED)
/* The library's count of the UE's slot 0, and of the Node B's. */
#define ZERO (UINT64_C(4096) * 15)

static struct nb_context *ue(void)
{
    return nb_context_find(node, 0);
}

static const struct {
    int32_t delay;
    uint8_t flags;
    const char *ue;
    char (*mark)(void);
    const char *picture;
} slots[] = {
    {1, 0, DTX, counts, BURSTS},
    {1, RECEIVED, DTX, counts, BURSTS},
    {1, DETECTED, DTX OWN_SET, counts, ALWAYS},
    {16, RECEIVED, DTX OWN_SET, counts, BURSTS},
    /* 5.1.2.2.1. With a delay it goes by the pattern alone, but an E-DCH may fill any slot. */
    {1, RECEIVED, DTX OWN_SET "e_dch.tti_ms=2 links[0].e_dch.serving=1", no_tpc, IN_GAPS},
    {1, DETECTED, DTX, no_tpc, NEVER},
    {16, DETECTED, DTX, no_tpc, IN_GAPS},
    {16, RECEIVED, DTX "e_dch.tti_ms=2 links[0].e_dch.serving=1", no_tpc, NEVER},
    {1, RECEIVED, DTX OWN_SET, taken_as_silent, IN_GAPS},
    {1, DETECTED, DTX, taken_as_silent, NEVER},
    {16, DETECTED, DTX, taken_as_silent, IN_GAPS},
};

TEST_EACH(only_bursts_and_detected_slots_count, COUNT(slots))
{
    start_scene((uint32_t)slots[_i].delay, slots[_i].ue);
    record.flags = slots[_i].flags;
    expect_picture(slots[_i].mark, 24 + (slots[_i].mark == counts ? slots[_i].delay : 0),
                   slots[_i].picture);
}

/* With a delay of four frames, DTX starts in slot 60, whatever happens after frame 0 has begun. */
TEST_EACH(the_enabling_delay_outlasts_missed_slots_and_restarts, 3)
{
    start_scene(1, DTX "dtx_drx.enabling_delay_frames=4");
    run_to(5);

    const struct nb_hsdpa_state *state = &node_context(node, 0)->hsdpa;
    ck_assert(state->has_modes && !state->modes.dtx && state->has_enabling_frame);
    ck_assert_uint_eq(state->enabling_frame, 4096 + 4);
    if (_i == 0)
        node = node_restart(node);
    else
        jump_to(_i == 1 ? 47 : 62);
    if (_i < 2)
        expect_picture(counts, 49, "############");
    /* A restarted Node B assumes cycle 2, with bursts around slots 72 and 96. */
    expect_picture(counts, 65,
                   _i == 0 ? "......######.............." : "......######......######..");
    state = &node_context(node, 0)->hsdpa;
    ck_assert(state->modes.dtx && !state->modes.drx && !state->has_enabling_frame);
}

TEST(an_enabling_frame_that_has_passed_means_the_next)
{
    struct nb_context_state state;

    start_scene(1, DTX "dtx_drx.enabling_delay_frames=4");
    run_to(5);
    state = *node_context(node, 0);
    state.hsdpa.enabling_frame = 4096;
    node_ask(node, "radio_link_deletion");
    ck_assert(nb_context_restore(node, &state, &(struct nb_refusal){0}));
    expect_picture(counts, 13, "###.......##");
}

#define IDLE DTX "dtx_drx.cycle_2_inactivity_ttis=1 dtx_drx.cycle_2_subframes=4 "

/* A change before slot 40, when slots 24 to 39 are still on their way. Slots 24 to 59. */
static const char *const changes[][3] = {
    {DTX, DTX "dtx_drx.cycle_1_subframes=8", "####......######......######........"},
    {DTX, DTX "dtx_drx.burst_1_subframes=2", "####......#########...#########...##"},
    {IDLE, IDLE "dtx_drx.cycle_2_subframes=8", "####......######......######........"},
    {IDLE, IDLE "dtx_drx.burst_2_subframes=2", "####......#########...#########...##"},
    {DTX, DTX "dtx_drx.timing_count=1", "####......###########.######......##"},
    {DTX, "remove[0]=dtx_drx", "####......##########################"},
};

TEST_EACH(a_late_slot_is_judged_by_the_pattern_of_its_time, COUNT(changes))
{
    start_scene(16, changes[_i][0]);
    run_to(39);
    node_ask(node, "reconfiguration %s", changes[_i][1]);
    expect_picture(counts, 24 + 16, changes[_i][2]);
}

/* The first of two changes comes before slot 36, or together with the second, before slot 40. */
TEST_EACH(after_two_changes_an_earlier_slot_counts_if_it_is_received, 3)
{
    static const char *const pictures[] = {"............#######...", "###################...",
                                           "####......######......"};

    start_scene(16, DTX);
    record.flags = _i == 1 ? RECEIVED : 0;
    run_to(_i < 2 ? 35 : 39);
    node_ask(node, "reconfiguration " DTX "dtx_drx.burst_1_subframes=2");
    run_to(39);
    node_ask(node,
             "reconfiguration " DTX "dtx_drx.burst_%d_subframes=2 dtx_drx.cycle_2_subframes=16",
             _i < 2 ? 1 : 2);
    expect_picture(counts, 24 + 16, pictures[_i]);
}

/* Eight TTIs without E-DCH end in slot 24. One that ends in slot 60 puts that off until slot 84. */
TEST(the_latest_e_dch_tti_brings_back_cycle_1)
{
    start_scene(1, DTX "dtx_drx.cycle_2_inactivity_ttis=8");
    expect_picture(counts, 25, "####..................######");
    run_to(60);
    nb_cpc_note_e_dch(ue(), ZERO + LAG_SLOTS + 60);
    nb_cpc_note_e_dch(ue(), ZERO + LAG_SLOTS + 30);
    expect_picture(counts, 61, "####......######..................######");
}

/* The TTI that ends in slot 33 brings the burst of slots 34 to 39, though the pattern has changed.
 */
TEST(a_late_e_dch_tti_counts_for_the_pattern_of_its_time)
{
    start_scene(16, DTX "dtx_drx.cycle_2_inactivity_ttis=8");
    run_to(39);
    node_ask(node, "reconfiguration remove[0]=dtx_drx");
    run_to(48);
    nb_cpc_note_e_dch(ue(), ZERO + LAG_SLOTS + 33);
    expect_picture(counts, 33 + 16, ".#######");
}

/* The TTI ends in slot 12. Two more would end in slot 18, which is at hand in slot 34. */
TEST_EACH(a_ue_whose_latest_slot_was_e_dch_is_taken_to_go_on, 2)
{
    start_scene(_i ? 16 : 1, DTX);
    run_to(_i ? 27 : 12);
    nb_cpc_note_e_dch(ue(), ZERO + LAG_SLOTS + 12);
    expect_picture(taken_as_silent, _i ? 28 : 16, _i ? "......#......######." : ".######.");
}

/* An order applies in slot 18. Slots 12 to 35. */
static const struct {
    struct nb_cpc_orders orders;
    uint8_t flags;
    const char *picture;
} orders[] = {
    {{.dtx_off = true}, 0, "####..##################"},
    {{.dtx_off = true, .unanswered = true}, 0, BURSTS},
    {{.dtx_off = true, .unanswered = true}, RECEIVED, "####..##################"},
    {{.dtx_was_off = true, .unanswered = true}, 0, "######....######......##"},
    {{.dtx_was_off = true, .dtx_off = true}, 0, ALWAYS},
};

TEST_EACH(an_unanswered_order_may_not_have_been_heard, COUNT(orders))
{
    struct nb_cpc_orders given = orders[_i].orders;

    start_scene(1, DTX);
    record.flags = orders[_i].flags;
    run_to(3);
    given.dtx_slot = ZERO + 18;
    nb_cpc_note_orders(node, ue(), given);
    expect_picture(counts, 13, orders[_i].picture);
}

/* Slots 28 to 47, when the orders are taken back after slot 43. An unanswered one never held. */
TEST_EACH(an_order_that_is_undone_holds_for_the_slots_before, 2)
{
    start_scene(16, DTX);
    run_to(3);
    nb_cpc_note_orders(node, ue(), (struct nb_cpc_orders){.dtx_off = true, .unanswered = _i});
    run_to(43);
    nb_cpc_note_orders(node, ue(), (struct nb_cpc_orders){0});
    expect_picture(counts, 28 + 16, _i ? "......######......##" : "###############...##");
}

TEST(new_timing_undoes_orders)
{
    start_scene(1, DTX);
    run_to(3);
    nb_cpc_note_orders(node, ue(), (struct nb_cpc_orders){.dtx_off = true});
    node_ask(node, "reconfiguration " DTX "dtx_drx.timing_count=1");
    expect_picture(counts, 25, BURSTS);
}

TEST_EACH(a_slot_of_the_hs_dpcch_counts_if_it_is_received, 2)
{
    start_scene(16, DTX);
    record.flags = _i ? RECEIVED : 0;
    run_to(17);
    nb_cpc_note_hs_dpcch(ue(), ZERO + 17);
    expect_picture(counts, 12 + 16, _i ? "####.#....##" : "####......##");
}

static char power_step_db(void)
{
    static int32_t before_cdb;
    const int32_t step_cdb = abs(downlink->links[1].power_cdb - before_cdb);

    before_cdb = downlink->links[1].power_cdb;
    record.tpc = (int8_t)(record.tpc > 0 ? -1 : 1);
    return (char)(step_cdb <= 200 ? '0' + step_cdb / 100 : '?');
}

/*
 * 5.2.1.3: steps are doubled for the 7 slots after the gap of slots 23 to 29. Bursts of two
 * subframes leave out slots 31 to 33, which ends that. The next gap is 60 slots later.
 */
TEST_EACH(a_recovery_period_ends_where_the_bursts_pause, 2)
{
#define GAP                                                                                        \
    "dtx_drx.burst_1_subframes=2 gap_patterns[0].tgcfn=1 gap_patterns[0].tgsn=8 "                  \
    "gap_patterns[0].tgl1=7 gap_patterns[0].tgpl1=4"

    start_scene(1, _i ? DTX OWN_SET GAP : DTX GAP);
    record.flags = DETECTED;
    for (int32_t first = 30; first <= 90; first += 60) {
        record.tpc = 0;
        run_to(first);
        power_step_db();
        expect_picture(power_step_db, first + 1, "21111111");
    }
}

/* DRX starts in the Node B's slot 34. An order that wakes the UE applies in its slot 50. */
TEST(drx_is_active_from_the_enabling_frame_until_an_order)
{
    start_scene(1, DTX "dtx_drx.enabling_delay_frames=2 dtx_drx.drx");
    run_to(0);
    ck_assert(!nb_cpc_drx_active(ue(), ZERO + 33) && nb_cpc_drx_active(ue(), ZERO + 34));
    run_to(30);
    ck_assert(node_context(node, 0)->hsdpa.modes.drx && nb_cpc_drx_active(ue(), ZERO + 50));
    nb_cpc_note_orders(node, ue(), (struct nb_cpc_orders){.awake_slot = ZERO + 50});
    ck_assert(nb_cpc_drx_active(ue(), ZERO + 49) && !nb_cpc_drx_active(ue(), ZERO + 50));
    node_ask(node, "reconfiguration " DTX "dtx_drx.enabling_delay_frames=2");
    ck_assert(!nb_cpc_drx_active(ue(), ZERO + 49));
}

/*
 * 6C.3: CFN_DRX starts with the subframe that is 2816 chips before to 4863 after the F-DPCH. For
 * the first link, at 10240 chips, that is subframe 1. For the second, at 10752, it is subframe 2.
 */
TEST_EACH(the_reception_pattern_follows_the_serving_link, 2)
{
    const uint64_t first = ZERO + 12 + (_i ? 6 : 3);

    start_scene(1, DTX "dtx_drx.drx.cycle_subframes=4 links[1].cell=2 links[1].chip_offset=10752");
    if (_i)
        node_ask(node, "reconfiguration hs_dsch.serving_link=1");
    ck_assert(nb_cpc_pattern_starts_within(ue(), first, 1));
    ck_assert(!nb_cpc_pattern_starts_within(ue(), first + 1, 11));
    ck_assert(nb_cpc_pattern_starts_within(ue(), first + 1, 12));
}
