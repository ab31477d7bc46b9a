/* Timing adjustments (TS 25.214 4.3.4), and links that are started and stopped. */
#include "tests/unit/lib/node/fixture.h"

FIXTURE(set_up, tear_down)

#define ADJUST "reconfiguration links[0].timing_adjustment="

TEST(a_timing_adjustment_wraps_into_the_frame_offset)
{
    ASK("radio_link_setup");
    for (uint32_t steps = 1; steps <= 10; steps++) {
        ASK(ADJUST "advance");
        ck_assert_uint_eq(UE->config.links[0].frame_offset, 255);
        ck_assert_uint_eq(UE->config.links[0].chip_offset, 38400 - 256 * steps);
    }
}

/* Each way, across the end of the CFN cycle. 35 steps are 3.5 slots, of which one is slack. */
static const struct {
    const char *direction;
    uint32_t frame_offset, chip_offset;
    uint32_t slot_offset;
    int32_t cycles, moves;
} drifts[] = {
    {"advance", 0, 0, 3837, -1, -3},
    {"delay", 255, 38400 - 256, 2, 1, 3},
    {"delay", 3, 0, 47, 0, 2},
};

TEST_EACH(a_context_follows_its_links_beyond_a_slot, COUNT(drifts))
{
    int32_t moves = 0;

    ASK("radio_link_setup links[0].frame_offset=%u links[0].chip_offset=%u",
        drifts[_i].frame_offset, drifts[_i].chip_offset);

    uint32_t last = node_run_to(node, 59, heard(0, true))->links[0].slot;
    uint64_t frame = UE->frame;
    for (uint32_t slot = 0; slot < 36 * 15; slot++) {
        if (slot % 15 == 0 && slot < 35 * 15) {
            ASK(ADJUST "%s", drifts[_i].direction);
            node = node_restart(node);
        }

        const struct nb_link_downlink sent = node_slot(node, heard(0, true), NULL)->links[0];
        const int32_t move = 1 - (int32_t)((sent.slot + 15 - last) % 15);
        if (!(sent.flags & NB_DOWNLINK_TRANSMIT) || sent.state != NB_SYNC_STATE_IN_SYNC ||
            (move != 0 && last != 6))
            ck_abort_msg("the link stops in slot %u, or moves in another than its slot 7", slot);
        moves += move;
        frame += sent.slot == 0;
        last = sent.slot;
    }
    ck_assert_int_eq(moves, drifts[_i].moves);
    ck_assert_uint_eq(UE->slot_offset, drifts[_i].slot_offset);
    ck_assert_int_eq(UE->slot_offset_cycles, drifts[_i].cycles);
    ck_assert_uint_eq(UE->frame, frame);
    ck_assert_uint_eq(last, (60 + 36 * 15 - 1 + 3840 - UE->slot_offset) % 15);
}

TEST(links_cannot_drift_apart_without_end)
{
    ASK("radio_link_setup links[1].cell=2");
    /* The other link lets the context move one slot, and this one may then be one slot early. */
    for (uint64_t step = 1; step <= 20; step++) {
        ASK(ADJUST "advance");
        node_run_to(node, 15 * step, heard(0, true));
    }
    DENY(ADJUST "advance", "links[id = 1].chip_offset", NB_CAUSE_COMBINING_NOT_SUPPORTED);
}

static bool transmits(uint64_t slot, struct nb_set_uplink record)
{
    return node_run_to(node, slot, record)->links[0].flags & NB_DOWNLINK_TRANSMIT;
}

/* Layer 1 turns out to start at SFN 250, and the node restarts while the orders wait. */
TEST(what_is_ordered_before_the_first_slot_waits_for_its_cfn)
{
    ASK("radio_link_setup links[0].delayed_activation.cfn=3");
    ASK("radio_parameter_update dpc_mode=1 cfn=3");
    ASK("reconfiguration_prepare po1_db=2");
    ASK("reconfiguration_commit cfn=3");
    nb_node_slot(node, &(struct nb_uplink_slot){.slot = 250 * 15});
    node = node_restart(node);
    ck_assert(!(node_run_to(node, 259 * 15 - 1, heard(0, true))->links[0].flags &
                (NB_DOWNLINK_ACTIVE | NB_DOWNLINK_TRANSMIT)));
    ck_assert_int_eq(UE->sets[0].state, NB_SYNC_STATE_IN_SYNC);
    ck_assert(UE->config.dpch.dpc_mode == 0 && UE->config.dpch.po1_db == 0);
    ck_assert(transmits(259 * 15, heard(0, true)));
    ck_assert(UE->config.dpch.dpc_mode == 1 && UE->config.dpch.po1_db == NB_DB(2));
    ck_assert(!UE->links[0].has_activation && !UE->config.links[0].has_delayed_activation);
}

TEST(only_a_start_of_a_silent_link_takes_the_orders_settings)
{
    const char *const order =
        "radio_link_activation links[0].initial_dl_power_db=-4 links[0].first_rls=0";

    ASK("radio_link_setup");
    node_run_to(node, 3, QUIET);
    ASK("%s", order);
    ck_assert_int_eq(node_run_to(node, 15, QUIET)->links[0].power_cdb, -1000);
    ASK("%s links[0].active=0 links[0].cfn=2", order);
    ck_assert(transmits(29, QUIET) && !transmits(30, QUIET));
    ASK("radio_link_activation links[0]");
    ck_assert(!transmits(44, QUIET) && transmits(45, QUIET));
    ck_assert(UE->sets[0].first_rls && UE->links[0].dl_power_db == NB_DB(-10));
    ASK("radio_link_activation links[0].active=0");
    ck_assert(!transmits(46, QUIET) && UE->links[0].delta_p_db == 0);
    ASK("%s", order);
    ck_assert_int_eq(node_run_to(node, 60, QUIET)->links[0].power_cdb, -400);
    ck_assert(!UE->sets[0].first_rls && UE->sets[0].state == NB_SYNC_STATE_IN_SYNC);
}

/* The set is lost with frame 1. Link 1 is in it too, and transmits only in the first case. */
TEST_EACH(a_lost_set_starts_afresh_only_if_all_its_links_were_silent, 3)
{
    const struct nb_set_uplink lost = {.flags = NB_VERDICT_OUT_OF_SYNC};

    ASK("cell_setup id=4 n_outsync_ind=1 t_rlfailure_s=0");
    ASK("cell_reconfiguration id=3 n_outsync_ind=1 t_rlfailure_s=0");
    ASK("radio_link_setup links[0].cell=3 links[1].cell=4 links[1].delayed_activation "
        "links[2].cell=1 links[2].combining=must_not");
    node_run_to(node, 15, QUIET);
    ASK("radio_link_activation links[0].active=%d", _i == 0);
    node_run_to(node, 30, lost);
    ASK("radio_link_activation links[0].id=1 links[0].active=%d", _i != 2);
    node_run_to(node, 45, lost);
    ck_assert_int_eq(UE->sets[0].state,
                     _i == 1 ? NB_SYNC_STATE_INITIAL : NB_SYNC_STATE_OUT_OF_SYNC);
}

/* 7.2.2: the initial w2 has the phase pi/4, and commands "1" turn it to 5 pi/4. */
TEST_EACH(mode_1_starts_afresh_when_a_link_takes_it_up_or_is_activated, 2)
{
    struct nb_set_uplink ones = heard(6, true);

    ones.fbi[0] = 1;
    ASK("radio_link_setup tx_diversity=closed_loop_1");
    node_run_to(node, 20, ones);
    ASK("reconfiguration dpc_mode=1");
    ck_assert_uint_eq(node_run_to(node, 29, QUIET)->links[0].weights, NB_WEIGHTS_CLOSED_LOOP | 5);
    ASK(_i == 0 ? "radio_link_activation links[0].active=0" : "reconfiguration tx_diversity=sttd");
    ASK(_i == 0 ? "radio_link_activation links[0]" : "reconfiguration tx_diversity=closed_loop_1");
    ck_assert_uint_eq(node_slot(node, ones, NULL)->links[0].weights, NB_WEIGHTS_CLOSED_LOOP | 1);
    ck_assert_uint_eq(node_slot(node, ones, NULL)->links[0].weights, NB_WEIGHTS_CLOSED_LOOP | 3);
}

TEST(an_added_link_that_is_delayed_without_a_cfn_stays_silent)
{
    ASK("radio_link_setup links[0].delayed_activation links[1].cell=2 "
        "links[1].initial_dl_power_db=-20");
    node_run_to(node, 3, QUIET);
    ASK("radio_link_addition links[0].cell=3 links[0].delayed_activation");
    ck_assert(!(node_run_to(node, 15, QUIET)->links[2].flags & NB_DOWNLINK_ACTIVE));
    ck_assert(!UE->links[2].has_activation);
    ck_assert_int_eq(UE->config.links[2].initial_dl_power_db, NB_DB(-20));
}

/* 4.3.2.1: the secondary uplink frequency comes back by procedure A, and the primary goes on. */
TEST(a_set_that_was_switched_off_starts_as_a_new_one)
{
    ASK("radio_link_setup" DUAL_CELL);
    node_run_to(node, 20, heard(6, true));
    ASK("reconfiguration secondary_uplink.active=0");
    ck_assert(UE->sets[1].suspended && UE->links[0].started && !UE->links[1].started);
    node_run_to(node, 35, QUIET);
    ASK("reconfiguration secondary_uplink.active=1");
    node_run_to(node, 59, QUIET);
    ck_assert(UE->sets[1].state == NB_SYNC_STATE_INITIAL &&
              UE->sets[0].state == NB_SYNC_STATE_IN_SYNC);
    ck_assert(UE->links[1].dl_power_db == NB_DB(-10) && UE->links[0].dl_power_db == NB_DB(-4));
    node_run_to(node, 60, QUIET);
    ASK("reconfiguration dpc_mode=1");
    ck_assert_int_eq(UE->sets[1].state, NB_SYNC_STATE_IN_SYNC);
    ASK("radio_link_deletion link_ids[0]=6");
    ck_assert(UE->sets[1].suspended && !UE->config.features.hs_dsch.has_secondary_cell);
}

TEST(an_ssdt_link_that_is_activated_again_starts_as_primary)
{
    struct nb_set_uplink names_a = heard(20, true);

    names_a.fbi[0] = names_a.fbi[1] = -100;
    ASK("radio_link_setup ssdt links[0].ssdt_id=b");
    ck_assert(!(node_run_to(node, 40, names_a)->links[0].flags & NB_DOWNLINK_DPDCH));
    ASK("radio_link_activation links[0].active=0");
    node_run_to(node, 70, names_a);
    ASK("radio_link_activation links[0].active=1");
    ck_assert(node_run_to(node, 75, names_a)->links[0].flags & NB_DOWNLINK_DPDCH);
}

/* Links 0 and 2 make the first set, so it stays the first when link 1 has become the first link. */
TEST_EACH(a_new_set_starts_from_the_target_of_the_first_set_that_is_left, 2)
{
    ASK("radio_link_setup links[1].cell=2 links[1].combining=must_not links[2].cell=3");
    ASK("outer_loop_update set_id=0 ul_sir_target_db=3");
    ASK("outer_loop_update set_id=1 ul_sir_target_db=9");
    ASK("radio_link_deletion link_ids[0]=%d", _i ? 0 : 2);
    if (_i)
        node = node_restart(node);
    else
        ASK("radio_link_deletion link_ids[0]=0");
    ASK("radio_link_addition links[0].cell=1 links[0].combining=must_not");
    ck_assert_uint_eq(UE->sets[0].id, _i ? 0 : 1);
    ck_assert_int_eq(UE->sets[UE->n_sets - 1].ul_sir_target_db, NB_DB(_i ? 3 : 9));
}
