/* Frame early termination (Release 12). */
#include "features/fet/frames.h"
#include "tests/unit/lib/scene.h"

FIXTURE(NULL, end_scene)

#define FET "frame_early_termination dl_slot_format=17 "
#define SHORT NB_FET_UPLINK_10_MS_MODE
#define BLOCKS NB_FET_UPLINK_BLOCKS
#define SRB NB_FET_UPLINK_DL_SRB

/* 6C.0.1.1, for CFN 252 to 255: u for UL_DPCH_DYN_DTX, d for DL_DPCH_DYN_DRX, g for both. */
static const struct {
    struct nb_fet_config config;
    uint32_t known;
    const char *frames;
} cases[] = {
    {{false, false}, BLOCKS, "...."},
    {{false, false}, 0, "...."},
    {{false, false}, SHORT | BLOCKS, ".g.g"},
    {{false, false}, SHORT | BLOCKS | SRB, ".u.u"},
    {{true, true}, BLOCKS, "...."},
    {{true, true}, 0, ".ggg"},
    {{true, true}, SRB, ".uuu"},
    {{true, false}, 0, ".uuu"},
    {{false, true}, 0, ".ddd"},
    {{false, true}, SHORT, ".gdg"},
};

TEST_EACH(frames_rest_as_the_clause_says, COUNT(cases))
{
    char frames[5] = "";

    for (uint32_t i = 0; i < 4; i++)
        frames[i] = ".ud????g"[nb_fet_frame(&cases[_i].config, 252 + i, cases[_i].known)];
    ck_assert_str_eq(frames, cases[_i].frames);
}

/* Layer 1 gives a set's TFCI with the downlink slot. In frame 2 it rests slots 45 to 59. */
static void give_tfci(int32_t slot, uint16_t set_index, uint16_t flags)
{
    const struct nb_fet_uplink tfci = {set_index, flags};

    run_to(slot - 1);
    extra.has_dch_options = true;
    extra.dch_options = (struct nb_dch_options_uplink){.fet = &tfci, .n_fet = 1};
    run_to(slot);
    extra = (struct nb_uplink_slot){0};
}

/* The flags of the last set that is announced. */
static char decision(void)
{
    const struct nb_dch_options_downlink *options = &downlink->dch_options;

    ck_assert_uint_le(options->n_fet, node->used_sets.count - 1);
    return (char)(options->n_fet ? '0' + options->fet[options->n_fet - 1].flags : '.');
}

/* Downlink slots 44 to 61, of a set with two links. A UE with other channels keeps its DPCCH on. */
static const struct {
    char (*mark)(void);
    bool detected;
    const char *picture;
} rests[] = {
    {decision, false, ".7..............0."}, {dpdch, false, "#...............##"},
    {counts, false, "##...............#"},   {taken_as_silent, false, "..###############."},
    {no_tpc, false, "..##############.."},   {dpdch, true, "#...............##"},
    {counts, true, "##################"},    {taken_as_silent, true, ".................."},
    {no_tpc, true, ".................."},
};

TEST_EACH(both_ends_rest_in_the_frame_after_the_tfci, COUNT(rests))
{
    const struct nb_fet_uplink tfci = {1, SHORT | BLOCKS};

    start_scene(1, FET "links[1].cell=2");
    record.flags |= rests[_i].detected ? NB_UPLINK_DETECTED : 0;
    run_to(39);
    extra.has_dch_options = true;
    extra.dch_options = (struct nb_dch_options_uplink){.fet = &tfci, .n_fet = 1};
    expect_picture(rests[_i].mark, 44, rests[_i].picture);
}

TEST_EACH(the_first_slot_after_a_pause_repeats_the_last_command, 2)
{
    start_scene(1, FET);
    record.sir_cdb = _i ? 500 : 700;
    give_tfci(45, 1, SHORT | BLOCKS);
    record.sir_cdb = _i ? 700 : 500;
    expect_picture(tpc, 60, _i ? "10" : "01");
}

/*
 * At a delay of 16 the TFCI of slot 40 comes in slot 56. For 60 slots the UE is taken to go on
 * pausing in the odd frames, the last of which starts in slot 105.
 */
TEST(a_late_tfci_foretells_the_pauses_of_four_frames)
{
    start_scene(16, FET);
    give_tfci(56, 1, SHORT | BLOCKS);
    expect_picture(taken_as_silent, 74, "..###############.");
    expect_picture(taken_as_silent, 104, "..###########.....");
}

TEST_EACH(only_a_downlink_rest_can_come_too_late, 2)
{
    struct nb_node_status status;

    start_scene(16, FET);
    give_tfci(56, 1, SHORT | (_i ? SRB : 0));
    run_to(80);
    nb_node_status(node, &status);
    ck_assert_uint_eq(status.n_too_late, !_i);
}

#define OFF "remove[0]=frame_early_termination dl_slot_format=11 ul_slot_format=0"

/* Uplink slots 49 to 52, after one or two reconfigurations in the pause. */
static const char *const changes[][3] = {
    {"dpc_mode=1", "", "...."}, {OFF, "", "####"}, {OFF, FET "ul_slot_format=5", "####"}};

TEST_EACH(a_pause_ends_only_with_the_feature, COUNT(changes))
{
    start_scene(1, FET);
    give_tfci(45, 1, SHORT | BLOCKS);
    run_to(49);
    node_ask(node, "reconfiguration %s", changes[_i][0]);
    node_ask(node, "reconfiguration %s", changes[_i][1]);
    expect_picture(counts, 50, changes[_i][2]);
    ck_assert(dpdch() == counts() && taken_as_silent() != counts());
}

TEST_EACH(a_new_set_does_not_inherit_a_tfci, 2)
{
    start_scene(1, FET OWN_SET);
    give_tfci(40, 2, SHORT | BLOCKS);
    if (_i) {
        node_ask(node, "radio_link_deletion link_ids[0]=1");
        run_to(41);
        node_ask(node, "radio_link_addition links[0].cell=2 links[0].combining=must_not");
    }
    expect_picture(decision, 45, _i ? "0" : "7");
}

TEST(a_link_that_waits_for_activation_is_left_alone)
{
    start_scene(1, FET "links[0].delayed_activation");
    expect_picture(decision, 29, "...");
}

/* 5.1.2.2.1. The algorithm shows in how the commands allow for a delay. */
TEST(the_ue_follows_algorithm_1_whichever_it_was_told)
{
    char by_algorithm_1[31] = "";

    start_scene(4, "power_control_algorithm=1");
    record.sir_cdb = 450;
    for (int32_t i = 0; i < 30; i++) {
        run_to(30 + i);
        by_algorithm_1[i] = tpc();
    }
    start_scene(4, FET "power_control_algorithm=2");
    record.sir_cdb = 450;
    expect_picture(tpc, 30, by_algorithm_1);
}
