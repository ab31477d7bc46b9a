/* Radio links are set up, added and deleted. Clauses are TS 25.214's. */
#include "nodeb/configuration.h"
#include "tests/unit/lib/node/fixture.h"

FIXTURE(set_up, tear_down)

#define TAKEN NB_CAUSE_RL_ALREADY_ALLOCATED
#define POWER NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED
#define APART NB_CAUSE_COMBINING_NOT_SUPPORTED
#define NO_ROOM NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE

TEST(each_link_of_a_set_up_is_checked)
{
    static const struct verdict rows[] = {
        {"links[1].cell=9", "links[1].cell", NB_CAUSE_UNKNOWN_CELL_ID},
        {"links[1].cell=1", "links[1].cell", TAKEN},
        {"links[0].id=4 links[1].id=4", "links[1].id", TAKEN},
        {"links[0].initial_dl_power_db!", "links[0].initial_dl_power_db", SEMANTIC},
        {"links[1].initial_dl_power_db=5.1", "links[1].initial_dl_power_db", POWER},
        {"links[1].initial_dl_power_db=5.1 links[1].min_dl_power_db=5.1",
         "links[1].min_dl_power_db", POWER},
        {"links[1].initial_dl_power_db=4 links[1].min_dl_power_db=5",
         "links[1].initial_dl_power_db", POWER},
        {"links[1].min_dl_power_db=5", ACCEPTED},
        /* From a slot before the UE's first slot to the end of its second, rounded to 256 chips. */
        {"links[1].chip_offset=4991", ACCEPTED},
        {"links[1].chip_offset=4992", "links[1].chip_offset", APART},
        {"links[0].chip_offset=5120 links[1].chip_offset=2560", ACCEPTED},
        {"links[0].chip_offset=5120 links[1].chip_offset=2304", "links[1].chip_offset", APART},
        {"links[1].frame_offset=1", "links[1].frame_offset", APART},
        {"links[1].frame_offset=255", "links[1].frame_offset", APART},
        {"tx_diversity=closed_loop_1 dl_channel=f_dpch", "tx_diversity",
         NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED},
        {"balancing links[1].reference_power_db=-3", "links[0].reference_power_db", BALANCING},
    };

    try_ues("links[1].cell=2", rows, COUNT(rows));
    ASK("radio_link_setup links[0].frame_offset=2 links[0].chip_offset=2600");
    DENY("radio_link_setup", "id", TAKEN);
    SAYS(DENY("radio_link_addition links[0].cell=2 links[0].chip_offset=8960",
              "links[0].chip_offset", APART),
         "8960 puts the link 6400 chips from the UE's frame, but its links share one CFN; stay "
         "within a slot of frame_offset 2, chip_offset 2560");
    DENY("radio_link_addition links[0].cell=2 links[1].cell=9", "links[1].cell",
         NB_CAUSE_UNKNOWN_CELL_ID);
    DENY("radio_link_addition links[0].cell=2 links[0].initial_dl_power_db=6",
         "links[0].initial_dl_power_db", POWER);
}

/* TS 25.211 Table 2, with Release 5's formats 4 and 5 under SSDT. */
static const struct {
    const char *edits, *allowed;
    uint32_t by_default;
} slot_formats[] = {
    {"dl_channel=f_dpch", "01234", 0},
    {"", "0123", 0},
    {"tx_diversity=closed_loop_1", "23", 2},
    {"ssdt.fbi_bits=1 links[0].ssdt_id=a", "2345", 2},
    {"ssdt.fbi_bits=2 links[0].ssdt_id=a", "45", 5},
    {"frame_early_termination dl_slot_format=17", "5", 5},
};

TEST_EACH(the_uplink_slot_format_has_the_fbi_bits_that_are_needed, COUNT(slot_formats))
{
    ASK("radio_link_setup %s", slot_formats[_i].edits);
    ck_assert_uint_eq(UE->config.dpch.ul_slot_format, slot_formats[_i].by_default);
    ck_assert(UE->config.dpch.has_ul_slot_format);
    for (int format = 0; format <= 5; format++) {
        char text[128];

        snprintf(text, sizeof text, "radio_link_setup id=%d ul_slot_format=%d %s", 1 + format,
                 format, slot_formats[_i].edits);
        if (strchr(slot_formats[_i].allowed, '0' + format))
            ASK("%s", text);
        else
            DENY(text, "ul_slot_format", UNSUPPORTED);
    }
}

TEST(a_refused_slot_format_comes_with_advice)
{
    SAYS(DENY("radio_link_setup ul_slot_format=5", "ul_slot_format", UNSUPPORTED),
         "0 FBI bits; use 0 to 4");
    SAYS(DENY("radio_link_setup ul_slot_format=1 tx_diversity=closed_loop_1", "ul_slot_format",
              UNSUPPORTED),
         "1 FBI bit; use 2 or 3");
    SAYS(DENY("radio_link_setup ul_slot_format=2 dl_channel=f_dpch dtx_drx", "ul_slot_format",
              UNSUPPORTED),
         "use 3");
}

/* Slot 0 of frame 4096 has been sent, and the frames of UE 1 lag by five. */
TEST(a_link_starts_with_the_first_frame_that_has_not_begun)
{
    node_slot(node, QUIET, NULL);
    ASK("radio_link_setup");
    ASK("radio_link_setup id=1 links[0].frame_offset=5");
    ck_assert(UE->frame == 4096 && node_context(node, 1)->frame == 4091);
}

TEST(the_link_limit_holds_and_indices_are_used_again)
{
    for (uint32_t id = 100; id < 164; id++)
        ASK("radio_link_setup id=%u", id);
    DENY("radio_link_setup id=1048574", "links", NO_ROOM);
    ASK("reset context_ids[0]=105 context_ids[1]=99");
    ASK("radio_link_setup id=1048574");
    ck_assert_uint_eq(node_context(node, 1048574)->links[0].link_index, 5);
    ASK("reset");
    ck_assert_uint_eq(nb_node_link_span(node), 0);
}

TEST(a_node_has_its_number_of_cells_and_a_ue_sixteen_links)
{
    ASK("radio_link_setup");
    for (uint32_t id = 2; id <= 16; id++) {
        if (id > 3)
            ASK("cell_setup id=%u", id);
        ASK("radio_link_addition links[0].cell=%u", id);
    }
    DENY("cell_setup id=17", "id", NO_ROOM);
    DENY("cell_setup id=16", "id", WRONG_STATE);
    DENY("radio_link_addition links[0].cell=1", "links",
         NB_CAUSE_COMBINING_RESOURCES_NOT_AVAILABLE);
    ck_assert_ptr_null(nb_node_create(&(struct nb_limits){.max_cells = 4097, .max_links = 1}));
}

/* 4.3.2.1. */
TEST_EACH(only_a_first_set_without_maintained_timing_uses_procedure_a, 3)
{
    ASK("radio_link_setup first_rls=%d timing_maintained=%d links[1].cell=2 "
        "links[1].combining=must_not",
        _i != 1, _i == 2);
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(UE->sets[i].procedure,
                         _i == 0 ? NB_SYNC_PROCEDURE_A : NB_SYNC_PROCEDURE_B);
        ck_assert_int_eq(UE->sets[i].state, NB_SYNC_STATE_INITIAL);
        ck_assert_int_eq(UE->sets[i].first_rls, i == 0 && _i != 1);
    }
}

/* Cell 4 is set up with `cell`. Cell 1 is on uplink carrier 9612 and downlink carrier 10562. */
static const struct {
    const char *cell, *addition;
    uint32_t set;
    enum nb_sync_procedure procedure;
    bool first_rls;
} additions[] = {
    {"", "", 0, NB_SYNC_PROCEDURE_A, true},
    {"ul_uarfcn=9612 dl_uarfcn=10562", "links[0].combining=must_not", 1, NB_SYNC_PROCEDURE_B,
     false},
    {"ul_uarfcn=9637", "", 1, NB_SYNC_PROCEDURE_A, false},
    {"dl_uarfcn=10587", "", 1, NB_SYNC_PROCEDURE_A, false},
    {"dl_uarfcn=10587", "timing_maintained=1", 1, NB_SYNC_PROCEDURE_B, true},
};

TEST_EACH(an_added_links_set_and_procedure_depend_on_its_carrier, COUNT(additions))
{
    ASK("cell_reconfiguration id=1 ul_uarfcn=9612 dl_uarfcn=10562");
    ASK("cell_setup id=4 %s", additions[_i].cell);
    ASK("radio_link_setup");

    const struct nb_links_placed placed =
        ASK("radio_link_addition links[0].cell=4 %s", additions[_i].addition)->links_placed;
    ck_assert(placed.n_links == 1 && placed.links[0].link_id == 1);
    ck_assert_uint_eq(placed.links[0].set_id, additions[_i].set);
    ck_assert_int_eq(UE->sets[additions[_i].set].procedure, additions[_i].procedure);
    ck_assert_int_eq(UE->sets[additions[_i].set].first_rls, additions[_i].first_rls);
}

/* 4.3.2.4 a). */
TEST(an_added_link_takes_the_state_of_its_set)
{
    ASK("radio_link_setup");
    node_run_to(node, 17, heard(0, true));
    ASK("radio_link_addition links[0].cell=2 links[1].cell=3 links[1].combining=must_not");
    ck_assert(
        !(node_run_to(node, 29, (struct nb_set_uplink){0})->links[1].flags & NB_DOWNLINK_ACTIVE));

    /* Both start at the first link's -7 dB. Only the one in the old set then follows the UE. */
    const struct nb_link_downlink *links = node_slot(node, heard(30, true), NULL)->links;
    ck_assert_int_eq(links[1].power_cdb, -700);
    links = node_slot(node, heard(30, true), NULL)->links;
    ck_assert_int_eq(links[1].state, NB_SYNC_STATE_IN_SYNC);
    ck_assert_int_eq(links[1].power_cdb, -600);
    ck_assert(!(links[1].flags & NB_DOWNLINK_TPC));
    ck_assert_int_eq(links[2].state, NB_SYNC_STATE_INITIAL);
    ck_assert_int_eq(links[2].power_cdb, -700);
    ck_assert(links[2].flags & NB_DOWNLINK_TPC);
}

TEST(later_links_take_what_they_lack_from_the_first)
{
    static const uint32_t t_cell_chips[] = {256, 2304, 0, 0};
    struct nb_link_config links[] = {
        {.chip_offset = 1000, .has_chip_offset = true},
        {.max_dl_power_db = NB_DB(-15), .has_max_dl_power_db = true},
        {.id = 0, .has_id = true, .frame_offset = 9, .has_frame_offset = true},
        {.chip_offset = 768, .has_chip_offset = true, .frame_offset = 9}};

    nb_links_complete(links, 0, 4, t_cell_chips, NB_DB(-7.25));
    ck_assert(links[0].id == 1 && links[1].id == 2 && links[2].id == 0 && links[3].id == 3);
    /* 1024 + 256 - 2304 chips lie in the frame before. */
    ck_assert(links[1].frame_offset == 255 && links[1].chip_offset == 38400 - 1024);
    ck_assert(links[2].chip_offset == 1000 && links[3].frame_offset == 0);
    ck_assert(links[2].min_dl_power_db == NB_DB(-35) && links[2].max_dl_power_db == NB_DB(15));
    ck_assert_int_eq(links[1].initial_dl_power_db, NB_DB(-15));
    ck_assert_int_eq(links[2].initial_dl_power_db, NB_DB(-7.2));

    ASK("radio_link_setup links[0].frame_offset=3 links[1].cell=2 links[1].initial_dl_power_db=-20 "
        "links[1].max_dl_power_db=0 links[1].min_dl_power_db=-25");
    ASK("radio_link_addition links[0].cell=3 links[0].chip_offset=256");
    links[2] = UE->config.links[2];
    ck_assert(links[2].frame_offset == 3 && links[2].initial_dl_power_db == NB_DB(-10));
    ck_assert(links[2].min_dl_power_db == NB_DB(-30) && links[2].max_dl_power_db == NB_DB(5));

    ck_assert_uint_eq(ASK("radio_link_setup id=1 links[0].chip_offset=512 links[1].cell=2 "
                          "links[1].frame_offset=0")
                          ->links_placed.n_links,
                      2);
    links[1] = node_context(node, 1)->config.links[1];
    ck_assert(links[1].chip_offset == 512 && links[1].min_dl_power_db == NB_DB(-30));
    ck_assert_int_eq(links[1].initial_dl_power_db, NB_DB(-10));
}

/* The link's RL ID is its cell's. */
#define SERVING(cell)                                                                              \
    "links[0].cell=" #cell " links[0].id=" #cell                                                   \
    " links[0].e_dch.serving=1 e_dch hs_dsch.serving_link=" #cell

static void assert_served_by(uint32_t link_id)
{
    const struct nb_context_config *config = &UE->config;

    ck_assert(config->features.has_hs_dsch && config->features.has_e_dch);
    ck_assert_uint_eq(config->features.hs_dsch.serving_link, link_id);
    for (uint32_t i = 0; i < config->n_links; i++)
        ck_assert((config->links[i].has_e_dch && config->links[i].e_dch.serving) ==
                  (config->links[i].id == link_id));
}

TEST(an_addition_brings_groups_and_moves_the_serving_cell)
{
    ASK("radio_link_setup links[0].cell=3");
    ASK("radio_link_addition " SERVING(1) " transport.hs_queues[0].id=4");
    assert_served_by(1);
    ASK("radio_link_addition " SERVING(2));
    assert_served_by(2);
    ck_assert(UE->config.has_transport && UE->config.transport.hs_queues[0].id == 4);
}

TEST_EACH(what_serves_the_ue_waits_for_the_cfn_of_a_set_up_or_an_addition, 2)
{
    if (_i == 1)
        ASK("radio_link_setup links[0].cell=3");
    ASK("%s cfn=2 " SERVING(1) " transport.hs_queues[0].id=4",
        _i == 0 ? "radio_link_setup" : "radio_link_addition");
    ck_assert(node_run_to(node, 29, QUIET)->links[_i].flags & NB_DOWNLINK_ACTIVE);
    ck_assert(!UE->config.features.has_hs_dsch && !UE->config.links[_i].e_dch.serving);
    ck_assert(UE->prepared.features.hs_dsch.has_h_rnti && UE->e_dch.n_links == 1);
    node_run_to(node, 30, QUIET);
    assert_served_by(1);
    ck_assert_uint_eq(UE->config.transport.n_hs_queues, 1);

    /* CFN 1 comes next in frame 257. */
    ASK("radio_link_addition cfn=1 " SERVING(2));
    node_run_to(node, 257 * 15 - 1, QUIET);
    assert_served_by(1);
    ck_assert(UE->config.links[_i + 1].has_e_dch);
    node_run_to(node, 257 * 15, QUIET);
    assert_served_by(2);
}

TEST(a_set_up_waits_for_its_cfn_only_if_this_node_b_is_to_serve)
{
    ASK("radio_link_setup id=1 cfn=2 e_dch links[0].e_dch");
    ck_assert(!node_context(node, 1)->has_prepared);
    ASK("radio_link_setup cfn=2 e_dch links[0].e_dch links[1].cell=2 links[1].e_dch.serving=1");
    ck_assert(UE->has_commit_frame && UE->prepared.n_links == 1 && UE->prepared.links[0].id == 1);
    DENY("radio_link_setup id=2 cfn=2" DUAL_CELL, "links[1].secondary_uplink", SEMANTIC);
    ASK("radio_link_setup id=2" DUAL_CELL " links[1]! secondary_uplink!");
    DENY("radio_link_addition context_id=2 cfn=2 secondary_uplink links[0].cell=2 "
         "links[0].secondary_uplink=1",
         "links[id = 1].secondary_uplink", SEMANTIC);
}

TEST(an_addition_with_groups_is_refused_whole)
{
    ASK("radio_link_setup links[0].cell=3");
    DENY("radio_link_addition " SERVING(1) " hs_dsch.serving_link=9", "hs_dsch.serving_link",
         SEMANTIC);
    DENY("radio_link_addition " SERVING(1) " hs_dsch.serving_link=9 cfn=0", "hs_dsch.serving_link",
         SEMANTIC);
    DENY("radio_link_addition links[0].cell=1 cfn=0 links[0].e_dch.serving=1 links[0].e_dch!",
         "cfn", SEMANTIC);
    ASK("reconfiguration_prepare");
    DENY("radio_link_addition links[0].cell=1 hs_dsch", "context_id", WRONG_STATE);
    DENY("radio_link_addition links[0].cell=1 links[0].e_dch.serving=1", "context_id", WRONG_STATE);
    ASK("radio_link_addition links[0].cell=1");
}

TEST(a_link_that_the_ue_cannot_do_without_goes_only_with_its_cell)
{
    ASK("radio_link_setup" DUAL_CELL);
    DENY("radio_link_deletion link_ids[0]=0", "hs_dsch.serving_link", SEMANTIC);
    ASK("cell_deletion cell=1");
    ck_assert_int_eq(next_failure(), NB_CAUSE_CELL_NOT_AVAILABLE);
    ck_assert_uint_eq(nb_node_link_span(node), 0);
}

/* Cell 3 has 2.3 mW beside its P-CPICH, and a link at -20 dB takes 1 mW. */
TEST(a_link_holds_its_minimum_power_until_it_goes)
{
    const char *const third = "radio_link_setup id=2 links[0].cell=3 links[0].min_dl_power_db=-20";

    ASK("cell_reconfiguration id=3 max_tx_power_dbm=20.1");
    ASK("%s id=0 tx_diversity=closed_loop_1", third);
    ASK("%s id=1", third);
    SAYS(DENY(third, "links[0].min_dl_power_db", NO_DL_ROOM),
         "-20 needs 1 mW, but cell 3 has 0.329");
    ASK("reconfiguration links[0].min_dl_power_db=-19");
    node_run_to(node, 3, QUIET);
    ASK("radio_link_deletion");
    for (uint64_t slot = 4; slot <= 15; slot += 11) {
        const struct nb_link_downlink gone = node_run_to(node, slot, QUIET)->links[0];

        ck_assert(
            !(gone.flags & (NB_DOWNLINK_TRANSMIT | NB_DOWNLINK_ACTIVE | NB_DOWNLINK_UL_GAP)) &&
            gone.weights == 0);
    }
    ASK("%s", third);
}

TEST(a_set_goes_with_its_last_link_and_its_id_is_used_again)
{
    ASK("radio_link_setup links[1].cell=2 links[1].combining=must_not links[2].cell=3");
    ASK("radio_link_deletion link_ids[0]=0");
    ck_assert(UE->n_sets == 2 && UE->config.links[0].id == 1 && UE->config.links[1].id == 2);
    ASK("radio_link_deletion link_ids[0]=2");
    ck_assert(UE->n_sets == 1 && UE->sets[0].id == 1);
    ASK("radio_link_addition links[0].cell=1 links[0].combining=must_not");
    ck_assert(UE->sets[1].id == 0 && UE->sets[1].set_index == 0);
    ASK("radio_link_deletion link_ids[0]=0 link_ids[1]=1");
    ck_assert_uint_eq(nb_node_link_span(node), 0);
}

TEST(a_request_for_what_does_not_exist_is_refused)
{
    static const char *const for_a_ue[] = {
        "radio_link_addition links[0].cell=1",
        "radio_link_deletion",
        "radio_link_activation links[0]",
        "reconfiguration",
        "reconfiguration_prepare",
        "reconfiguration_commit",
        "reconfiguration_cancel",
        "compressed_mode_command",
        "dl_power_control",
        "outer_loop_update",
        "radio_parameter_update",
    };

    for (int i = 0; i < COUNT(for_a_ue); i++)
        DENY(for_a_ue[i], "context_id", WRONG_STATE);
    DENY("reconfiguration dpc_mode=2", "dpc_mode", SEMANTIC);
    DENY("cell_reconfiguration id=9", "id", NB_CAUSE_UNKNOWN_CELL_ID);
    DENY("cell_deletion cell=9", "cell", NB_CAUSE_UNKNOWN_CELL_ID);
    DENY("clearing cell=9 count=1", "cell", NB_CAUSE_UNKNOWN_CELL_ID);
    ASK("radio_link_setup links[0].id=6");
    SAYS(DENY("radio_link_activation links[0]", "links[0].id", SEMANTIC), "such as 6");
    DENY("reconfiguration links[0]", "links[0].id", SEMANTIC);
    DENY("dl_power_control type=individual links[0]", "links[0].id", SEMANTIC);
    DENY("radio_link_deletion link_ids[0]=0", "link_ids[0]", SEMANTIC);
}
