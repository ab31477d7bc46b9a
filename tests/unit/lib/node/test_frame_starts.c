/* What a UE's frame brings about, also when layer 1 skips its start. */
#include "node/node.h"
#include "tests/unit/lib/edits.h"

#define GAP "gap_patterns[0].tgpl1=4 gap_patterns[0].tgcfn=2 gap_patterns[0].tgl1="
#define SECOND_SET "links[1].cell=2 links[1].combining=must_not "

static struct nb_node *node;
static const struct nb_set_uplink no_command = {.flags = NB_UPLINK_RECEIVED | NB_VERDICT_IN_SYNC};

static void set_up(void)
{
    node = node_new();
    node_ask(node, "cell_setup id=1");
    node_ask(node, "cell_setup id=2");
}

static void tear_down(void)
{
    nb_node_destroy(node);
}

FIXTURE(set_up, tear_down)

static const struct nb_link_downlink *jump_to(uint64_t slot, struct nb_set_uplink record)
{
    const struct nb_set_uplink sets[] = {record, record};

    return nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot, .sets = sets, .n_sets = 2})
        ->links;
}

/* A gap in slot 0 of frame 2. The flags are those of its slots 0 and 1, without the TPC bit. */
#define SENT (NB_DOWNLINK_ACTIVE | NB_DOWNLINK_TRANSMIT)
static const struct {
    const char *edits;
    uint8_t in_gap, after;
} frames[] = {
    {"gap_patterns[0].direction=dl", NB_DOWNLINK_ACTIVE | NB_DOWNLINK_COMPRESSED,
     SENT | NB_DOWNLINK_DPDCH | NB_DOWNLINK_COMPRESSED},
    {"gap_patterns[0].direction=ul", SENT | NB_DOWNLINK_DPDCH | NB_DOWNLINK_UL_GAP,
     SENT | NB_DOWNLINK_DPDCH},
    {"gap_patterns[0].direction=ul dl_channel=f_dpch", SENT | NB_DOWNLINK_UL_GAP, SENT},
};

TEST_EACH(the_flags_tell_the_kind_of_frame, COUNT(frames))
{
    node_ask(node, "radio_link_setup " GAP "1 %s", frames[_i].edits);
    ck_assert_int_eq(node_run_to(node, 30, no_command)->links[0].flags & ~NB_DOWNLINK_TPC,
                     frames[_i].in_gap);
    ck_assert_int_eq(node_run_to(node, 31, no_command)->links[0].flags & ~NB_DOWNLINK_TPC,
                     frames[_i].after);
}

/* 5.2.1.3: deltaP is for a DPCH. */
TEST(an_f_dpch_has_no_p_sir)
{
    node_ask(node, "radio_link_setup dl_channel=f_dpch " GAP
                   "3 gap_patterns[0].tgsn=5 gap_patterns[0].delta_sir1_db=2");
    ck_assert_int_eq(node_run_to(node, 31, no_command)->links[0].power_cdb, -1000);
}

/* TS 25.433 8.3.12.2. Periods of 4 and 5 frames, from CFN 2 and 5, first meet in frame 10. */
TEST(gaps_that_meet_stop_every_set_for_good)
{
    node_ask(node, "radio_link_setup id=7");
    node_ask(node, "radio_link_setup " SECOND_SET GAP
                   "3 gap_patterns[1].tgpl1=5 gap_patterns[1].tgcfn=5 gap_patterns[1].tgl1=3 "
                   "gap_patterns[1].tgsn=8");
    ck_assert_uint_eq(node_run_to(node, 149, no_command)->links[1].state, NB_SYNC_STATE_IN_SYNC);
    for (uint64_t slot = 150; slot < 240; slot++) {
        const struct nb_link_downlink *links = node_slot(node, no_command, NULL)->links;

        ck_assert_uint_eq(links[0].state, NB_SYNC_STATE_IN_SYNC);
        for (uint32_t i = 1; i <= 2; i++)
            ck_assert(links[i].state == NB_SYNC_STATE_OUT_OF_SYNC &&
                      links[i].flags == NB_DOWNLINK_ACTIVE);
    }
}

/* TS 25.433 8.2.17: balancing starts the inner loop, also before the set is in sync. */
TEST(only_a_balanced_link_moves_before_it_is_in_sync)
{
    const struct nb_set_uplink up = {.tpc = 1, .flags = NB_UPLINK_RECEIVED | NB_VERDICT_NONE};

    node_ask(node, "radio_link_setup links[1].cell=2 links[1].initial_dl_power_db=-10 "
                   "links[1].max_dl_power_db=5");
    node_ask(node,
             "dl_power_control type=individual links[0].id=1 links[0].reference_power_db=-10");
    ck_assert_int_eq(node_run_to(node, 3, up)->links[0].power_cdb, -1000);
    ck_assert_int_eq(node_run_to(node, 4, up)->links[1].power_cdb, -600);
}

/* The last slot before the jump, and the first after it, which is in the gap of frame 2. */
static const uint64_t jumps[][2] = {{29, 31}, {28, 31}, {29, 44}, {14, 44}, {29, 30 + 60 * 9 + 1}};

TEST_EACH(a_frame_whose_start_was_missed_has_its_gap, COUNT(jumps))
{
    const uint64_t slot = jumps[_i][1] % NB_SLOTS_PER_FRAME;

    node_ask(node, "radio_link_setup " GAP "1 gap_patterns[0].tgsn=%u", (uint32_t)slot);
    node_run_to(node, jumps[_i][0], no_command);
    ck_assert(!(jump_to(jumps[_i][1], no_command)->flags & NB_DOWNLINK_TRANSMIT));
}

/* In DPC mode 1 slots 30 to 32 carry one command. Those of an earlier one must not count in it. */
TEST(a_jump_ends_a_command_that_was_being_gathered)
{
    node_ask(node, "radio_link_setup dpc_mode=1");
    node_run_to(node, 21, no_command);
    node_slot(node, heard(0, true), NULL);
    ck_assert_int_eq(jump_to(27, no_command)->power_cdb, -1000);
}

/* With these offsets, a frame with CFN 200 begins at `start`. */
TEST_EACH(the_first_slot_decides_which_frame_has_begun, 2)
{
    const uint64_t start = NB_SLOTS_PER_FRAME * (256 * 10 + 203) + 7;

    node_ask(node, "radio_link_setup links[0].frame_offset=3 links[0].chip_offset=17920 " GAP
                   "3 gap_patterns[0].tgcfn=200 gap_patterns[0].tgsn=4");
    /* If slot 0 of frame 200 comes first, CFN 200 is still to come; a slot later it is past. */
    jump_to(start + (uint64_t)_i, no_command);
    ck_assert_int_eq(
        node_run_to(node, start + 64, no_command)->links[0].flags & NB_DOWNLINK_TRANSMIT, _i);
}

/* The link is added for slot 60. At a delay of 9 that slot's record comes with slot 69. */
static const uint64_t skips[][2] = {{60, 63}, {62, 69}, {60, 75}, {59, 62}, {59, 69}, {59, 72}};

TEST_EACH(skipped_slots_count_towards_a_new_links_first_record, COUNT(skips))
{
    struct nb_refusal refusal;

    ck_assert(nb_node_set_uplink_delay(node, 9, &refusal));
    node_ask(node, "radio_link_setup");
    node_run_to(node, 59, no_command);
    node_ask(node, "radio_link_addition links[0].cell=2");
    for (uint64_t slot = 60; slot <= skips[_i][0]; slot++)
        node_slot(node, no_command, NULL);
    for (uint64_t slot = skips[_i][1]; slot <= 75; slot++) {
        jump_to(slot, no_command);
        ck_assert_uint_eq(NB_LINK_LOOP(node, 1, wait), slot < 69 ? 69 - slot : 0);
    }
}

/* Mode 2 restarts after a slot that was not sent (7.3.3), which it learns of L - 1 slots late. */
TEST_EACH(a_link_knows_whether_it_sent_the_slot_after_the_uplink_at_hand, 3)
{
    const uint32_t delay = 1 + 3 * (uint32_t)_i;
    struct nb_refusal refusal;
    bool sent[150][3] = {0};

    ck_assert(nb_node_set_uplink_delay(node, delay, &refusal));
    node_ask(node, "cell_setup id=3 dl_uarfcn=10700");
    node_ask(node, "cell_setup id=5 dl_uarfcn=10700");
    node_ask(node, "cell_setup id=4 dl_uarfcn=10725");
    node_ask(node, "radio_link_setup links[0].cell=3 " GAP "5 gap_patterns[0].tgsn=6");
    for (uint32_t n = 0; n < COUNT(sent); n++) {
        if (n == 50) {
            node_ask(node, "radio_link_addition links[0].cell=5");
            node_ask(node, "radio_link_addition links[0].cell=4 without_gaps=1");
        }

        const struct nb_downlink_slot *downlink = node_slot(node, no_command, NULL);
        node->clock.time_slots--; /* as during the slot */
        for (uint32_t i = 0; i < downlink->n_links; i++) {
            sent[n][i] = downlink->links[i].flags & NB_DOWNLINK_TRANSMIT;
            ck_assert_msg(nb_link_sent_next(node, i) == (n + 1 >= delay && sent[n + 1 - delay][i]),
                          "link %u in slot %u", i, n);
        }
        node->clock.time_slots++;
    }
}

/* At a delay of 9 the added link would wait until slot 69. Without one it follows at once. */
TEST(a_new_delay_ends_a_new_links_wait)
{
    struct nb_refusal refusal;

    ck_assert(nb_node_set_uplink_delay(node, 9, &refusal));
    node_ask(node, "radio_link_setup");
    node_run_to(node, 59, no_command);
    node_ask(node, "radio_link_addition links[0].cell=2");
    node_run_to(node, 61, no_command);
    ck_assert(nb_node_set_uplink_delay(node, 1, &refusal));
    ck_assert(nb_link_ran(node, 1));
    ck_assert_int_eq(node_slot(node, heard(0, true), NULL)->links[1].power_cdb, -900);
}

/* 4.3.1.2: four frames must be better than Qin. Here they meet it, or pass it by 0.01 dB. */
TEST_EACH(a_frames_quality_is_that_of_its_own_slots, 2)
{
    const struct nb_set_uplink record = {.sir_cdb = (int16_t)(200 + _i),
                                         .flags = NB_UPLINK_RECEIVED};

    node_ask(node, "cell_reconfiguration id=1 qin_db=2");
    node_ask(node, "radio_link_setup");
    ck_assert_uint_eq(node_run_to(node, 90, record)->links[0].state,
                      _i ? NB_SYNC_STATE_IN_SYNC : NB_SYNC_STATE_INITIAL);
}
