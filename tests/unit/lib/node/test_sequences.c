/* How requests start and stop gap sequences. Clauses are TS 25.433's. */
#include "tests/unit/lib/node/fixture.h"

FIXTURE(set_up, tear_down)

#define CM NB_CAUSE_INVALID_CM_SETTINGS
/* A gap in slots 4 to 6 of every frame. */
#define PATTERN " gap_patterns[0].tgsn=4 gap_patterns[0].tgl1=3 gap_patterns[0].tgpl1=1"
#define FROM(cfn) PATTERN " gap_patterns[0].tgcfn=" #cfn
#define COMMAND(cfn)                                                                               \
    "compressed_mode_command cfn=" #cfn " sequences[0].id=1 sequences[0].tgcfn=" #cfn
#define START_AT(cfn)                                                                              \
    "reconfiguration_commit cfn=" #cfn                                                             \
    " compressed_mode.sequences[0].id=1 compressed_mode.sequences[0].tgcfn=" #cfn
#define PREPARE_OTHER "reconfiguration_prepare" PATTERN " gap_patterns[0].tgsn=9"
#define ELSEWHERE "radio_link_addition without_gaps=1 links[0].cell=2"

static void part_carriers(void)
{
    ASK("cell_reconfiguration id=1 dl_uarfcn=10562");
    ASK("cell_reconfiguration id=2 dl_uarfcn=10587");
}

/* A letter for each frame whose slot 5 is still to come: G if the link has a gap there. */
static void expect_gaps(uint32_t link_index, const char *frames)
{
    const uint64_t first = (nb_clock_export(node).next_slot + 9) / 15;
    char seen[16] = "";

    for (uint64_t i = 0; frames[i]; i++) {
        const uint8_t flags =
            node_run_to(node, (first + i) * 15 + 5, QUIET)->links[link_index].flags;

        seen[i] = flags & NB_DOWNLINK_UL_GAP ? 'G' : '.';
    }
    ck_assert_str_eq(seen, frames);
}

TEST(patterns_are_checked_and_only_a_set_up_starts_them)
{
    static const struct verdict rows[] = {
        {"gap_patterns[0].ul_method=puncturing", "gap_patterns[0].ul_method", CM},
        {"gap_patterns[1].id=1 gap_patterns[1].tgl1=1 gap_patterns[1].tgpl1=1",
         "gap_patterns[1].id", CM},
    };

    try_ues(PATTERN, rows, COUNT(rows));
    ASK("radio_link_setup" FROM(1) " gap_patterns[0].tgprc=2");
    ck_assert(!UE->config.gap_patterns[0].has_tgcfn && UE->config.gap_patterns[0].tgprc == 0);
    expect_gaps(0, ".GG.");
    DENY("reconfiguration" FROM(9), "gap_patterns[0].tgcfn", CM);
    DENY("compressed_mode_command sequences[0].id=2", "sequences[0].id", CM);
    ASK("reconfiguration_prepare remove[0]=gap_patterns");
    DENY(START_AT(9), "compressed_mode.sequences[0].id", CM);
}

/* 8.2.17.2. The next frame is number 2, and a past CFN of 3 was 255 frames before it. */
TEST_EACH(a_set_up_counts_each_tgcfn_from_a_past_change, 4)
{
    static const char *const rows[][2] = {{"", ".G"},
                                          {"past_change_cfn=4", ".G"},
                                          {"past_change_cfn=3", "GG"},
                                          {"past_change_cfn=2", ".G"}};

    node_run_to(node, 29, QUIET);
    ASK("radio_link_setup %s" FROM(3), rows[_i][0]);
    expect_gaps(0, rows[_i][1]);
    /* The frame in progress is number 3, so its CFN is a whole cycle away. */
    ASK("radio_link_setup id=1" FROM(3));
    expect_gaps(1, ".");
}

TEST(a_ue_without_patterns_may_be_told_to_stop_them)
{
    ASK("radio_link_setup");
    ASK("compressed_mode_command cfn=1");
    ASK("reconfiguration remove[0]=gap_patterns");
    ASK("reconfiguration_prepare remove[0]=gap_patterns");
    ASK("reconfiguration_commit cfn=1");
    expect_gaps(0, "..");
    ck_assert(!UE->has_gaps);
}

TEST(sequences_stop_with_the_frame_in_which_their_patterns_are_taken_away)
{
    ASK("radio_link_setup" FROM(0));
    node_run_to(node, 16, QUIET);
    ASK(COMMAND(3));
    ASK("reconfiguration remove[0]=gap_patterns");
    node = node_restart(node);
    expect_gaps(0, "G...");
}

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): the macros join literals */
/* Each row's requests come in frame 0, to a UE with a pattern that does not run. */
static const struct {
    const char *requests[5], *frames;
} orders[] = {
    {{COMMAND(1), COMMAND(3)}, "...GG"},
    {{COMMAND(1), "reconfiguration remove[0]=gap_patterns"}, "..."},
    /* A command replaces another only on its own side of a commit, whose CFN counts as after. */
    {{"reconfiguration_prepare", "reconfiguration_commit cfn=3", COMMAND(2), COMMAND(1),
      "compressed_mode_command cfn=3"},
     ".GG.."},
    {{"reconfiguration_prepare", "reconfiguration_commit cfn=3", COMMAND(2),
      "compressed_mode_command cfn=1"},
     "...."},
    {{"reconfiguration_prepare", START_AT(2), "compressed_mode_command cfn=3",
      "compressed_mode_command cfn=4", "compressed_mode_command cfn=1"},
     "..GG."},
    {{PREPARE_OTHER, "reconfiguration_commit cfn=2", COMMAND(1), COMMAND(2)}, ".G.."},
    {{COMMAND(3), "reconfiguration_prepare remove[0]=gap_patterns", "reconfiguration_commit cfn=1"},
     "....."},
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

TEST_EACH(orders_that_wait_together_each_have_their_frames, COUNT(orders))
{
    node_run_to(node, 0, QUIET);
    ASK("radio_link_setup" PATTERN);
    for (int i = 0; i < COUNT(orders[_i].requests) && orders[_i].requests[i]; i++)
        ASK("%s", orders[_i].requests[i]);
    expect_gaps(0, orders[_i].frames);
    ck_assert(!UE->gaps.n_later);
}

/* 8.3.1.4. The sequence runs in frames 1 and 2, and another is ordered for frame 5. */
TEST(a_link_on_the_same_carrier_goes_without_gaps_only_if_none_are_to_come)
{
    ASK("radio_link_setup" FROM(1) " gap_patterns[0].tgprc=2 gap_patterns[0].direction=ul");
    node_run_to(node, 29, QUIET);
    DENY(ELSEWHERE, "without_gaps", CM);
    node_run_to(node, 30, QUIET);
    ASK(ELSEWHERE);
    ASK(COMMAND(5));
    DENY("radio_link_addition without_gaps=1 links[0].cell=3", "without_gaps", CM);
}

/* 8.3.1.2. */
TEST_EACH(a_link_without_gaps_joins_with_the_first_order_that_stands, 2)
{
    part_carriers();
    ASK("cell_reconfiguration id=3 dl_uarfcn=10587");
    ASK("radio_link_setup" FROM(0));
    ASK(ELSEWHERE);
    ASK("radio_link_addition without_gaps=1 links[0].cell=3");
    ASK(COMMAND(1));
    ASK("reconfiguration_prepare");
    ASK(START_AT(4));
    ASK(COMMAND(3));
    ASK(COMMAND(5));
    /* Layer 1 turns out to start one CFN cycle on. */
    nb_node_slot(node, &(struct nb_uplink_slot){.slot = 256 * 15});
    expect_gaps(1, ".");
    if (_i == 1)
        ASK("radio_link_deletion link_ids[0]=0");
    node = node_restart(node);
    ck_assert_uint_eq(UE->gaps.before.n_list, _i == 0);
    expect_gaps(1, "..GGG");
    ck_assert(!UE->links[1].without_gaps);
}

/* Link 0 alone has the gaps. Deleting another link leaves them, and deleting it ends them. */
TEST(sequences_last_as_long_as_a_link_has_them)
{
    part_carriers();
    ASK("radio_link_setup links[1].cell=3" FROM(0));
    ASK("cell_reconfiguration id=3 dl_uarfcn=10562");
    ASK(ELSEWHERE);
    ASK("radio_link_deletion link_ids[0]=1");
    expect_gaps(0, "G");
    ASK("radio_link_deletion link_ids[0]=0");
    ASK("reconfiguration_prepare");
    ASK("reconfiguration_commit cfn=1");
    ASK(COMMAND(2));
    ASK(COMMAND(3));
    ck_assert_uint_eq(UE->links[0].gaps_frame, 4096 + 3);
    expect_gaps(2, "..G");
}

/* 8.2.17.4, 8.3.1.4 and 8.3.14.3. */
TEST(only_sf_2_in_the_downlink_needs_a_links_code)
{
    const char *const add =
        "radio_link_addition links[0].cell=2 links[1].cell=3 links[1].sf_2_code_unknown=1";

    ASK("radio_link_setup id=1 links[0].sf_2_code_unknown=1" FROM(
        0) " gap_patterns[0].dl_method=higher_layer");
    ASK("%s context_id=1", add);
    ASK(COMMAND(1) " context_id=1");
    ASK("radio_link_setup" FROM(0));
    ASK("compressed_mode_command cfn=2");
    DENY(add, "links[1].sf_2_code_unknown", CM);
    node_run_to(node, 15, QUIET);
    ASK("%s", add);
    ASK("reconfiguration links[0].id=2 links[0].max_dl_power_db=0");
    ck_assert_int_eq(next_failure(), -1);
    ASK(COMMAND(3));
    ck_assert_int_eq(next_failure(), CM);
}

/* 8.3.12.2. The first gap runs on into the frame of the second. */
TEST(a_ue_that_two_gaps_have_stopped_takes_no_more_links)
{
    ASK("radio_link_setup gap_patterns[0].tgsn=12 gap_patterns[0].tgl1=5 gap_patterns[0].tgd=15 "
        "gap_patterns[0].tgpl1=4 gap_patterns[0].tgcfn=0");
    node_run_to(node, 15, QUIET);
    ck_assert_int_eq(next_failure(), CM);
    node = node_restart(node);
    DENY("radio_link_addition links[0].cell=2", "context_id", CM);
}
