/* HS-SCCH orders, and the serving cell change by one. Orders are in octal: the type, then the bits.
 */
#include "features/cpc/cpc_api.h"
#include "node/node.h"
#include "tests/unit/lib/hsdpa/radio.h"

FIXTURE(NULL, stop)

#define DTX "dl_channel=f_dpch dtx_drx.enabling_delay_frames=0 "
#define TARGET "links[1].cell=2 " H "serving_link=0 " H "target_link=1 "
#define CHANGE "hsdpa order.serving_cell_change=1"
#define ONE_HS_SCCH "hsdpa.hs_scch_codes[0]=4 hsdpa.fach.transmissions=1 "

TEST(an_order_needs_a_ue_that_has_what_it_switches)
{
    start("", DTX "dtx_drx.enabling_delay_frames=8");
    node_deny(node, "hsdpa order.context_id=1", "order.context_id",
              NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE);
    node_deny(node, CHANGE, "order.serving_cell_change", WRONG_STATE);
    run_to(40);
    node_deny(node, "hsdpa order.dtx=0", "order.dtx", WRONG_STATE);
    step((struct nb_hsdpa_uplink){0});
    ASK("hsdpa order.dtx=0");
    node_deny(node, "hsdpa order.drx=0", "order.drx", WRONG_STATE);
    node_deny(node, "hsdpa order.from_secondary_cell=1", "order.from_secondary_cell", WRONG_STATE);
    ASK("reconfiguration " H "target_link=0");
    node_deny(node, "hsdpa order.hs_scch_less=0", "order.hs_scch_less", WRONG_STATE);
}

TEST(each_order_has_max_transmissions_of_its_own)
{
    start("hsdpa.max_transmissions=3", DUAL);
    ASK("hsdpa order.secondary_cell=0");
    EXPECT(26, "20:order10");
    ck_assert(sent->hs_scch_type == 1 && STATE.has_ordered && STATE.modes.secondary_cell);
    ASK("hsdpa order.secondary_cell=1");
    EXPECT(30, "");
    ASK("hsdpa order.secondary_cell=0");
    EXPECT(50, "30:order10 36:order10 42:order10 47:failed");
    ck_assert(outcome.transmissions == 3 && !STATE.has_ordered && STATE.modes.secondary_cell);

    report.ack[0] = NB_HS_ACK;
    ASK("hsdpa order.secondary_cell=0");
    EXPECT(60, "50:order10 55:done");
    ck_assert(counters().orders == 5 && counters().failed_orders == 1);
}

TEST(orders_of_two_types_go_one_after_the_other)
{
    start("", DTX LESS DUAL);
    report.ack[0] = NB_HS_ACK;
    ASK("hsdpa order.secondary_cell=0 order.dtx=0");
    node = node_restart(node);
    EXPECT(40, "20:order1 25:done 26:order10 31:done");
    ck_assert(outcome.transmissions == 1 && counters().failed_orders == 0);
}

/* 6A.1.1: either cell may send it. Here CELL_FACH takes the preferred cell's only HS-SCCH. */
TEST_EACH(the_other_cell_sends_an_order_that_finds_no_room, 2)
{
    start(ONE_HS_SCCH, DTX DUAL);
    ASK("hsdpa fach.cell=%d fach.h_rnti=9 fach.bits=8", 1 + _i);
    ASK("hsdpa order.dtx=0 order.from_secondary_cell=%d", _i);
    EXPECT(21, _i ? "20:fach@2 20:order0" : "20:fach 20:order0@2");
}

/* Type 001 has the bits 2 for the secondary uplink and 1 for the secondary cell. */
TEST(the_secondary_uplink_follows_orders_and_its_key)
{
    start("e_dch", NULL);
    ASK("radio_link_setup " DTX DUAL "e_dch.tti_ms=2 secondary_uplink links[0].e_dch.serving=1 "
        "links[1].cell=2 links[1].secondary_uplink=1 links[1].e_dch.serving=1");
    report.ack[0] = NB_HS_ACK;
    ASK("reconfiguration secondary_uplink.active=1");
    ck_assert(STATE.modes.secondary_uplink && !STATE.has_ordered);
    run_to(25);
    ASK("hsdpa order.secondary_cell=0");
    EXPECT(35, "25:order10 30:done");
    ck_assert(!node_context(node, 0)->config.features.secondary_uplink.active);
    node_deny(node, "hsdpa order.secondary_uplink=1", "order.secondary_uplink", SEMANTIC);
    ASK("hsdpa order.secondary_uplink=0");
    ASK("hsdpa order.secondary_cell=1 order.secondary_uplink=1");
    ASK("reconfiguration dl_inner_loop=0");
    EXPECT(45, "35:order13 40:done");
    ASK("reconfiguration secondary_uplink.active=0");
    ck_assert(!STATE.modes.secondary_uplink && !STATE.has_ordered);

    /* Without a secondary cell no order can switch it. */
    ASK("hsdpa order.secondary_uplink=1");
    ASK("reconfiguration hs_dsch");
    EXPECT(50, "");
    node_deny(node, "hsdpa order.secondary_uplink=1", "order.secondary_uplink", SEMANTIC);
}

static bool may_sleep(uint64_t slot)
{
    return nb_cpc_drx_active(nb_context_find(node, 0),
                             slot + node->clock.time_slots - node->clock.next_slot);
}

/* The order of subframe 20 applies in slot 75, and an E-DCH TTI's border is at most a frame later.
 */
TEST(grants_count_on_a_waking_ue_only_once_it_has_answered)
{
    start("", DTX LESS "dtx_drx.drx");
    report.ack[0] = NB_HS_ACK;
    ASK("hsdpa order.drx=0");
    EXPECT(25, "20:order3");
    ck_assert(may_sleep(200));
    EXPECT(26, "25:done");
    ck_assert(may_sleep(89) && !may_sleep(90));
    ASK("hsdpa order.hs_scch_less=0");
    EXPECT(27, "26:order2");
    ck_assert(!may_sleep(81));
    ASK("hsdpa order.drx=1");
    EXPECT(33, "31:done 32:order6");
    ck_assert(may_sleep(200));
}

/* 6C.3: the UE wakes in every tenth subframe, and stays awake for eight after a block. */
TEST_EACH(only_a_block_that_was_heard_keeps_the_ue_awake, 2)
{
    start("", DTX "dtx_drx.drx");
    report.ack[0] = _i ? NB_HS_NACK : NB_HS_DTX;
    ASK("hsdpa queue.bits=8");
    EXPECT(31, _i ? "20:block 25:nack 26:block" : "20:block 25:silence 30:block");
}

TEST(a_change_for_now_drops_the_blocks_and_takes_40_ms)
{
    start("hsdpa.max_transmissions=2 hsdpa.max_hs_scch_power_db=-3", TARGET);
    ASK("hsdpa queue.bits=8");
    EXPECT(21, "20:block");
    ASK("hsdpa queue.bits=8");
    ASK(CHANGE);
    EXPECT(44, "21:change@2 21:drop 22:change@2 43:block@2");
    ck_assert(sent->hs_scch_code == 4 && sent->hs_scch_type == 1 && sent->order == 0);
    EXPECT_MW(sent->hs_scch_power_mw, 50.1);
}

/* TS 25.212 4.6C: with MIMO an order is of type 3, but for the target cell's. */
TEST(a_change_for_now_waits_for_an_orders_answer_and_repeats_for_five_subframes)
{
    start("hsdpa.max_transmissions=16", DTX MIMO TARGET);
    report.ack[0] = NB_HS_ACK;
    ASK("hsdpa order.dtx=0");
    EXPECT(21, "20:order0");
    ck_assert_uint_eq(sent->hs_scch_type, 3);
    ASK(CHANGE);
    EXPECT(40, "25:done 26:change@2 27:change@2 28:change@2 29:change@2 30:change@2");
    ck_assert(sent->hs_scch_type == 1 && STATE.modes.dtx);
    ASK("hsdpa order.dtx=0");
    EXPECT(52, "51:order0@2");
}

/* The UE's frames start four slots late, so CFN 4 does in slot 64: the second of subframe 21. */
TEST_EACH(a_change_with_a_cfn_comes_as_that_frame_starts, 3)
{
    start("", TARGET "links[0].chip_offset=10240 " H "target_activation_cfn=4");
    ASK(CHANGE);
    ck_assert(STATE.changing_cell && !STATE.has_cell_change_frame);
    node = _i == 1 ? node_restart(node) : node;
    EXPECT(21, "20:change@2");
    node = _i == 2 ? node_restart(node) : node;
    ck_assert_str_eq(step((struct nb_hsdpa_uplink){0}), _i == 2 ? "" : "21:change@2");
    ck_assert_uint_eq(CONFIG.serving_link, 0);
    step((struct nb_hsdpa_uplink){0});
    ck_assert(CONFIG.serving_link == 1 && !STATE.changing_cell);
    ASK("hsdpa queue.bits=8");
    EXPECT(26, "22:block@2");
}

/* A Node B that is only the target was told the new cell's codes, and keeps them. */
TEST_EACH(the_new_cells_codes_are_chosen_afresh, 2)
{
    start("", LESS TARGET DUAL H "target_secondary_cell=3 " H "hs_scch_codes[0]=6 " H
                                 "hs_scch_less.first_code=3 " H "h_rnti=77");
    if (_i)
        ASK("reconfiguration " H "target_link=1 " H "hs_scch_codes[0]=6 " H "h_rnti=78");
    node = node_restart(node);
    EXPECT(21, "");
    ASK(CHANGE);
    run_to(22);

    const struct nb_hs_dsch_config config = CONFIG;
    ck_assert(config.serving_link == 1 && !config.has_target_link);
    ck_assert(config.h_rnti == (_i ? 78 : 77) && sent->h_rnti == config.h_rnti);
    ck_assert(config.hs_scch_codes[0] == (_i ? 6 : 4) && !config.has_target_secondary_cell);
    ck_assert(_i || (config.secondary_cell == 3 && config.hs_scch_less.first_code == 15));
}

TEST_EACH(a_change_fails_if_the_target_can_no_longer_serve, 2)
{
    start("hsdpa.max_transmissions=1", TARGET H "target_activation_cfn=6");
    ASK(CHANGE);
    if (_i)
        EXPECT(25, "20:change@2");
    ASK("cell_reconfiguration id=2 remove[0]=hsdpa");
    EXPECT(40, _i ? "30:failed" : "20:failed");
    ck_assert(CONFIG.serving_link == 0 && !STATE.changing_cell);
}

TEST(no_order_goes_on_a_link_that_has_not_started)
{
    start("", TARGET "links[1].delayed_activation.cfn=5");
    ASK(CHANGE);
    EXPECT(26, "25:change@2");
}

TEST_EACH(orders_end_with_their_ue_or_its_hs_dsch, 2)
{
    start("", DTX TARGET);
    ASK(CHANGE);
    EXPECT(21, "20:change@2");
    ASK("hsdpa order.dtx=0");
    ASK("%s", _i ? "radio_link_deletion" : "reconfiguration remove[0]=hs_dsch");
    EXPECT(50, "");
}

/* All zeros on the FBI bits are SSDT's ID a, which neither link has. */
TEST_EACH(a_change_leaves_a_dpdch_off, 2)
{
    struct nb_set_uplink naming_a = heard(6, true);

    naming_a.fbi[0] = -9;
    start("", TARGET "ssdt ul_slot_format=2 links[0].ssdt_id=b links[1].ssdt_id=c");
    if (_i)
        ASK("reconfiguration " H "serving_link=0 " H "target_link=1 " H "target_activation_cfn=8");

    const float power_mw = node_run_to(node, 100, naming_a)->cells[0].power_mw;
    ASK(CHANGE);
    for (int i = 0; i < 30; i++) {
        downlink = node_slot(node, naming_a, NULL);
        ck_assert(!(downlink->links[0].flags & NB_DOWNLINK_DPDCH));
        ck_assert_float_eq(downlink->cells[0].power_mw, power_mw);
    }
    ck_assert_uint_eq(CONFIG.serving_link, 1);
}

TEST(a_change_needs_the_ues_h_rnti_to_be_free_in_the_target_cell)
{
    start("", TARGET);
    ASK("radio_link_setup id=1 links[0].cell=2 " H "h_rnti=0");
    node_deny(node, CHANGE, "order.serving_cell_change.h_rnti", SEMANTIC);
}

TEST_EACH(taking_the_target_away_ends_a_change, 2)
{
    start("", TARGET H "target_activation_cfn=6");
    ASK(CHANGE);
    EXPECT(21, "20:change@2");
    ASK("%s", _i ? "radio_link_deletion link_ids[0]=1" : "reconfiguration hs_dsch");
    ck_assert(!STATE.changing_cell);
    EXPECT(40, "");
}

/*
 * 6C.2.2.3. The UE is four slots late, so its answer to subframe 40 touches its slots 128 and 129.
 * It sends from two before to one after, and from three more for the PRE that an HS-SCCH brings
 * about. Each is followed by a TPC command, five of the Node B's slots on.
 */
TEST_EACH(dtx_expects_the_slots_around_an_answer, 2)
{
    start("", DTX LESS "links[0].chip_offset=10240 dtx_drx.offset_subframes=10 " H
                       "harq_preamble=1 " H "cqi_cycle_ms=0 " H "category=1");
    run_to(40);
    ASK("hsdpa queue.bits=%d", _i ? 318 : 317);
    for (int slot = 120; slot < 137; slot++) {
        step((struct nb_hsdpa_uplink){0});
        ck_assert_int_eq(!(downlink->links[0].flags & NB_DOWNLINK_NO_TPC),
                         slot >= (_i ? 128 : 131) && slot <= 135);
    }
}

TEST_EACH(a_target_cell_keeps_its_first_hs_scch, 3)
{
    static const char *const namings[] = {"reconfiguration " H "serving_link=0", "reconfiguration",
                                          "reconfiguration_prepare " H "serving_link=0"};
    const char *const replace =
        "cell_reconfiguration id=2 hsdpa.hs_scch_codes[0]=5 hsdpa.hs_scch_codes[1]=4";

    start("", "links[1].cell=2 links[2].cell=3");
    ASK("%s " H "target_link=1", namings[_i]);
    node_deny(node, replace, "hsdpa.hs_scch_codes", WRONG_STATE);
    ASK("cell_reconfiguration id=2 hsdpa.hs_scch_codes[0]=4");
    ASK("cell_reconfiguration id=3 hsdpa.hs_scch_codes[0]=5");
    ASK("%s", _i == 2 ? "reconfiguration_cancel" : "reconfiguration remove[0]=hs_dsch");
    ASK("%s", replace);
}
