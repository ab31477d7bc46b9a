/* What waits for a frame, also when a restart, missed slots or other UEs come in between. */
#include "nodeb/grant_scheduler.h"
#include "tests/unit/lib/node/fixture.h"

FIXTURE(set_up, tear_down)

TEST(a_commit_applies_at_its_cfn_and_not_before)
{
    ASK("radio_link_setup");
    DENY("reconfiguration_commit", "context_id", WRONG_STATE);
    ASK("reconfiguration_prepare");
    DENY("reconfiguration_prepare", "context_id", WRONG_STATE);
    DENY("reconfiguration", "context_id", WRONG_STATE);
    ASK("reconfiguration_cancel");
    DENY("reconfiguration_cancel", "context_id", WRONG_STATE);

    /* CFN 1 has begun, so the commit waits a whole cycle. */
    node_run_to(node, 15, QUIET);
    ASK("reconfiguration_prepare tpc_dl_step_db=2");
    ASK("reconfiguration_commit cfn=1");
    DENY("reconfiguration_prepare", "context_id", NOT_ELAPSED);
    DENY("reconfiguration_cancel", "context_id", NOT_ELAPSED);
    DENY("radio_link_addition links[0].cell=2", "context_id", NOT_ELAPSED);
    node_run_to(node, 15 * 257 - 1, QUIET);
    /* The command of slot 14 still belongs to the old frame. */
    ck_assert_int_eq(node_slot(node, heard(0, true), NULL)->links[0].power_cdb, -900);
    ck_assert_int_eq(node_slot(node, heard(0, true), NULL)->links[0].power_cdb, -700);
    ASK("reconfiguration tpc_dl_step_db=0.5");
    ck_assert_int_eq(node_slot(node, heard(0, true), NULL)->links[0].power_cdb, -650);
}

TEST(a_commit_leaves_a_newer_outer_loop_target_alone)
{
    ASK("radio_link_setup links[1].cell=2 links[1].combining=must_not");
    ASK("reconfiguration_prepare tpc_dl_step_db=2");
    ASK("reconfiguration_commit cfn=2");
    ASK("outer_loop_update set_id=1 ul_sir_target_db=9.3");
    ck_assert_int_eq(node_run_to(node, 40, heard(0, true))->links[1].sir_target_cdb, 930);
    ASK("reconfiguration ul_sir_target_db=4");
    ck_assert(UE->sets[0].ul_sir_target_db == NB_DB(4) && UE->sets[1].ul_sir_target_db == NB_DB(4));
}

/* A rival takes the H-RNTI. It goes again before the CFN, or stays. */
TEST_EACH(a_commit_takes_effect_if_it_fits_at_its_cfn_though_not_at_a_restart, 2)
{
    ASK("radio_link_setup id=1");
    node_run_to(node, 20, heard(6, true));
    ASK("reconfiguration_prepare context_id=1 hs_dsch.h_rnti=500 gap_patterns[0].tgl1=3 "
        "gap_patterns[0].tgpl1=1");
    ASK("radio_link_setup hs_dsch.h_rnti=500");
    DENY("reconfiguration_commit context_id=1", "hs_dsch.h_rnti", SEMANTIC);
    ASK("radio_link_deletion");
    ASK("reconfiguration_commit context_id=1 cfn=4 compressed_mode.sequences[0].id=1 "
        "compressed_mode.sequences[0].tgcfn=4");
    ASK("radio_link_setup hs_dsch.h_rnti=500");
    /* The rival is restored first. */
    static struct nb_context_state waiting;
    waiting = *node_context(node, 1);
    ASK("radio_link_deletion context_id=1");
    ck_assert(nb_context_restore(node, &waiting, &(struct nb_refusal){0}));
    if (_i == 0)
        ASK("radio_link_deletion");
    ck_assert(node_run_to(node, 60, heard(6, true))->links[0].flags & NB_DOWNLINK_UL_GAP);
    ck_assert_int_eq(node_context(node, 1)->config.features.has_hs_dsch, _i == 0);
    ck_assert_int_eq(next_failure(), _i == 0 ? -1 : SEMANTIC);
}

/*
 * Cell 3 has 200 mW beside its P-CPICH of 100 mW. In slot format 0 a fifth of the bits are TPC, so
 * a PO2 of 6 dB raises the mean power by 0.8 + 0.2 * 3.98 = 1.6, and one of 7.75 dB by 1.99.
 */
TEST_EACH(a_tpc_offset_must_leave_the_cell_room_for_its_links, 2)
{
    ASK("cell_reconfiguration id=3 max_tx_power_dbm=24.8");
    ASK("radio_link_setup dl_slot_format=0 links[0].cell=3 links[0].min_dl_power_db=0.5 "
        "links[0].initial_dl_power_db=0.5");
    SAYS(DENY("radio_parameter_update po2_db=7.75", "links[id = 0].min_dl_power_db", NO_DL_ROOM),
         "has 202 mW left");
    ASK("radio_parameter_update po2_db=6 cfn=1");
    if (_i == 1)
        ASK("radio_link_setup id=1 links[0].cell=3 links[0].min_dl_power_db=-3 "
            "links[0].initial_dl_power_db=-3");
    node_run_to(node, 15, QUIET);
    ck_assert_int_eq(UE->config.dpch.po2_db, _i == 0 ? NB_DB(6) : 0);
    ck_assert_int_eq(next_failure(), _i == 0 ? -1 : NO_DL_ROOM);
    node = node_restart(node);
}

static void hold_all(void *state, const struct nb_grant_cell *cell, struct nb_grant *grants)
{
    (void)state;
    (void)cell;
    (void)grants;
}

TEST(a_cell_change_whose_plug_in_has_gone_fails_at_its_sfn)
{
    static const struct nb_grant_scheduler plugin = {NB_GRANT_SCHEDULER_VERSION, "own", 0,
                                                     hold_all};
    struct nb_indication indication;

    ck_assert(nb_node_add_grant_scheduler(node, &plugin, &(struct nb_refusal){0}));
    ASK("cell_reconfiguration id=3 e_dch.scheduler=own sfn=2");
    node = node_restart(node);
    node_run_to(node, 29, heard(6, true));
    ck_assert(!nb_node_next_indication(node, &indication));
    node_run_to(node, 30, heard(6, true));
    ck_assert(nb_node_next_indication(node, &indication));
    ck_assert_int_eq(indication.kind, NB_INDICATION_AUDIT_REQUIRED);
}

#define DTX_AFTER_16_FRAMES "radio_link_setup dl_channel=f_dpch dtx_drx.enabling_delay_frames=16"

static void skip_to_dtx(uint64_t slot, uint64_t dtx_frame)
{
    nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot});
    node_run_to(node, dtx_frame * NB_SLOTS_PER_FRAME - 1, heard(6, true));
    ck_assert(!UE->hsdpa.modes.dtx);
    node_slot(node, heard(6, true), NULL);
    ck_assert(UE->hsdpa.modes.dtx);
}

/* The UE counts the frames that layer 1 missed. Its first frame is number 1. */
TEST_EACH(the_enabling_delay_runs_on_through_missed_slots, 2)
{
    node_run_to(node, 3, heard(6, true));
    ASK(DTX_AFTER_16_FRAMES);
    node_run_to(node, 40, heard(6, true));
    if (_i == 1)
        node = node_restart(node);
    skip_to_dtx(200, 1 + 16);
}

TEST(the_enabling_delay_waits_for_the_first_slot)
{
    ASK(DTX_AFTER_16_FRAMES);
    skip_to_dtx(100 * NB_SLOTS_PER_FRAME, 100 + 16);
}
