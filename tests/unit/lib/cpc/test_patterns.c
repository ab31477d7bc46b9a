/* The DPCCH burst pattern, its preambles, CQI priority and DRX, worked out by hand from 6C. */
#include "features/hsdpa/air/discontinuous.h"
#include "sim/features/hsdpa/e_dch_preamble.h"
#include "tests/support/unit.h"

/* A frame with CFN 0, its first subframe and its first slot. */
#define FRAME UINT64_C(4096)
#define SUBFRAME (5 * FRAME)
#define SLOT (15 * FRAME)

static struct nb_features features;
static struct nb_cpc cpc;
static struct nb_hs_terminal terminal;
static nb_slots ul_gap; /* in FRAME */
static char text[64];

static void set_up(void)
{
    features = (struct nb_features){.hs_dsch = nb_hs_dsch_config_defaults(),
                                    .has_hs_dsch = true,
                                    .dtx_drx = nb_dtx_drx_config_defaults(),
                                    .has_dtx_drx = true};
    features.hs_dsch.cqi_cycle_ms = 0;
    features.dtx_drx.enabling_delay_frames = 0;
    features.dtx_drx.cycle_1_subframes = 4;
    features.dtx_drx.cycle_2_subframes = 8;
    features.dtx_drx.cycle_2_inactivity_ttis = 256;
}

FIXTURE(set_up, NULL)

/* Enables DTX two frames before FRAME. */
static void start(void)
{
    ul_gap = 0;
    cpc = (struct nb_cpc){0};
    terminal = (struct nb_hs_terminal){0};
    nb_cpc_configure(&cpc, &features, SLOT - 30);
    ck_assert(nb_cpc_frame(&cpc));
    nb_hs_terminal_configure(&terminal, &features, 0, true, SUBFRAME - 10);
}

static const char *draw(bool (*marked)(uint64_t), uint64_t first, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        text[i] = marked(first + i) ? '#' : '.';
    text[count] = '\0';
    return text;
}

static bool bursts(uint64_t slot)
{
    return nb_slots_has(nb_dtx_burst_slots(&cpc, slot / 15, slot / 15 == FRAME ? ul_gap : 0),
                        (uint32_t)(slot % 15));
}

static bool hs_dpcch(uint64_t slot)
{
    return nb_dtx_for_hs_dpcch(&cpc, &terminal, slot);
}

static bool reports(uint64_t subframe)
{
    return nb_dtx_cqi_turn(&cpc, &terminal, subframe).due;
}

static bool listens(uint64_t subframe)
{
    return nb_drx_listens(&cpc, &terminal, subframe);
}

TEST(a_burst_has_two_slots_before_it_and_one_after)
{
    features.dtx_drx.offset_subframes = 6;
    start();
    ck_assert_str_eq(draw(bursts, SLOT, 30), "....######......######......##");
    /* Across the CFN's wrap. */
    ck_assert_str_eq(draw(bursts, SLOT - 12, 18), "....######......##");
}

TEST(cycle_2_follows_inactivity_and_ends_with_the_e_dch)
{
    features.dtx_drx.cycle_2_inactivity_ttis = 8;
    features.dtx_drx.burst_2_subframes = 2;
    start();
    ck_assert_str_eq(draw(bursts, SLOT, 45), "#######...............#########..............");
    /* The burst that began at slot 24 keeps its length; the next is cycle 1's. */
    nb_cpc_e_dch_sent(&cpc, SLOT + 27);
    ck_assert_str_eq(draw(bursts, SLOT + 15, 45), ".......#########...######......######........");
    ck_assert(!nb_cpc_in_cycle_2(&cpc, SLOT + 27 + 23));
    ck_assert(nb_cpc_in_cycle_2(&cpc, SLOT + 27 + 24));
}

TEST(an_e_dch_tti_has_a_long_preamble_only_after_inactivity)
{
    features.dtx_drx.cycle_2_inactivity_ttis = 8;
    features.dtx_drx.long_preamble_slots = 15;
    start();
    ck_assert(sim_dtx_for_e_dch(&cpc, SLOT, 15));
    ck_assert(!sim_dtx_for_e_dch(&cpc, SLOT - 1, 16));
    nb_cpc_e_dch_sent(&cpc, SLOT + 18);
    ck_assert(sim_dtx_for_e_dch(&cpc, SLOT + 18, UINT32_MAX));
    ck_assert(!sim_dtx_for_e_dch(&cpc, SLOT + 19, UINT32_MAX));
    ck_assert(!sim_dtx_for_e_dch(&cpc, SLOT + 24, 3));
    ck_assert(sim_dtx_for_e_dch(&cpc, SLOT + 25, 2));
}

TEST(a_gap_on_a_burst_fills_the_frame)
{
    start();
    ul_gap = 07 << 4;
    ck_assert_str_eq(draw(bursts, SLOT, 30), "####......######......######..");
    /* Slot 3 is the postamble. */
    ul_gap = 07 << 3;
    ck_assert_str_eq(draw(bursts, SLOT, 30), "###...##########......######..");
}

/* Subframe 0's HARQ-ACK covers uplink slots 12.1 to 13.1, and its CQI goes on to 15.1. */
TEST(an_answer_has_its_preamble_and_postamble)
{
    start();
    nb_hs_terminal_block(&terminal, SUBFRAME, true);
    ck_assert_str_eq(draw(hs_dpcch, SLOT, 20), "..........#####.....");
    features.hs_dsch.harq_preamble = true;
    features.hs_dsch.ack_repetitions = 2;
    start();
    nb_hs_terminal_block(&terminal, SUBFRAME, true);
    /* The PRE two subframes ahead, at 6.1, has no preamble of its own. The last POST is at 21.1. */
    ck_assert_str_eq(draw(hs_dpcch, SLOT, 26), "......##################..");
}

TEST(a_report_has_a_longer_preamble_in_cycle_2)
{
    /* HS-DPCCH subframe 4 has S_DRX + 5 CFN_DRX = 8: its CQI covers slots 25.1 to 27.1. */
    features.hs_dsch.cqi_cycle_ms = 160;
    features.dtx_drx.offset_subframes = 8;
    features.dtx_drx.long_preamble_slots = 15;
    start();
    ck_assert_str_eq(draw(hs_dpcch, SLOT, 31), "......................#######..");
    features.dtx_drx.cycle_2_inactivity_ttis = 1;
    start();
    ck_assert_str_eq(draw(hs_dpcch, SLOT, 31), ".........####################..");
}

TEST(reports_yield_to_the_pattern_when_their_timer_runs_out)
{
    features.hs_dsch.cqi_cycle_ms = 2;
    features.dtx_drx.cqi_timer_subframes = 4;
    features.dtx_drx.has_cqi_timer_subframes = true;
    start();
    ck_assert_str_eq(draw(reports, SUBFRAME - 14, 8), "####..#.");
    /* The CQI of subframe n starts in DPCCH subframe n + 4, so a burst holds each fourth. */
    nb_hs_terminal_block(&terminal, SUBFRAME + 6, true);
    ck_assert_str_eq(draw(reports, SUBFRAME, 14), "#...#.####..#.");
}

TEST(drx_listens_in_its_pattern_and_after_a_block)
{
    features.dtx_drx.offset_subframes = 3;
    features.dtx_drx.has_drx = true;
    features.dtx_drx.drx = (struct nb_drx_config){.cycle_subframes = 5, .inactivity_subframes = 2};
    start();
    ck_assert_str_eq(draw(listens, SUBFRAME, 15), "...#....#....#.");
    nb_hs_terminal_block(&terminal, SUBFRAME + 3, true);
    nb_hs_terminal_order(&terminal, SUBFRAME + 8, 06, 3);
    ck_assert_str_eq(draw(listens, SUBFRAME, 15), "...###..#....#.");
    /* CFN_DRX starts with the HS-SCCH subframe that is 2816 chips before to 4863 after the F-DPCH.
     */
    terminal.timing.lead_chips = -2816;
    ck_assert_str_eq(draw(listens, SUBFRAME + 10, 5), "...#.");
    terminal.timing.lead_chips = -3072;
    ck_assert_str_eq(draw(listens, SUBFRAME + 10, 5), "....#");
}

TEST(a_turn_in_a_downlink_gap_moves_behind_it)
{
    features.dtx_drx.has_drx = true;
    features.dtx_drx.drx = (struct nb_drx_config){.cycle_subframes = 10};
    start();
    terminal.timing.first_slot = SLOT;
    terminal.timing.dl_gaps = 037 << 2;
    ck_assert(listens(SUBFRAME + 3));
    ck_assert_str_eq(draw(listens, SUBFRAME + 4, 8), "......#.");
}

TEST(the_enabling_delay_counts_whole_frames)
{
    features.dtx_drx.enabling_delay_frames = 2;
    cpc = (struct nb_cpc){0};
    nb_cpc_configure(&cpc, &features, SLOT);
    ck_assert(!nb_cpc_frame(&cpc));
    ck_assert(!nb_cpc_frame(&cpc));
    ck_assert(nb_cpc_frame(&cpc));
    nb_cpc_configure(&cpc, &features, SLOT + 40);
    ck_assert(cpc.enabled && !nb_cpc_frame(&cpc));
    features.has_dtx_drx = false;
    nb_cpc_configure(&cpc, &features, SLOT + 40);
    ck_assert(!cpc.configured && !nb_cpc_frame(&cpc));
}

static bool in_burst(uint64_t slot)
{
    return nb_dtx_in_burst(&cpc, slot);
}

/* The burst of subframes 16 to 20 runs on into the next frame, at slot 60. */
TEST(a_burst_keeps_its_length_across_frames)
{
    features.dtx_drx.cycle_1_subframes = 8;
    features.dtx_drx.burst_1_subframes = 5;
    start();
    ck_assert_str_eq(draw(in_burst, SLOT + 45, 21), "...###############...");
    ck_assert_str_eq(draw(bursts, SLOT + 45, 21), ".##################..");
    features.dtx_drx.offset_subframes = 7;
    start();
    ck_assert_str_eq(draw(bursts, SLOT + 57, 6), "####..");
}

static bool in_cycle_2(uint64_t slot)
{
    return nb_cpc_in_cycle_2(&cpc, slot);
}

/* One TTI of 2 ms, counted from the next frame. A TTI that starts in cycle 2 leaves its start
 * there. */
TEST(inactivity_is_counted_in_whole_ttis)
{
    features.dtx_drx.cycle_2_inactivity_ttis = 1;
    cpc = (struct nb_cpc){0};
    nb_cpc_configure(&cpc, &features, SLOT - 14);
    ck_assert_uint_eq(nb_cpc_tti_ms(&features), 2);
    ck_assert_str_eq(draw(in_cycle_2, SLOT, 12), "...#########");
    nb_cpc_e_dch_sent(&cpc, SLOT + 6);
    ck_assert_str_eq(draw(in_cycle_2, SLOT, 12), "...#.....###");
}
