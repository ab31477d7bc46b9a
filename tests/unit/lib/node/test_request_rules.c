/* Runs of requests to one UE: what each needs, what it fills in, and what it leaves alone. */
#include "tests/unit/lib/node/fixture.h"

FIXTURE(set_up, tear_down)

TEST(each_type_of_balancing_has_its_keys)
{
    ASK("radio_link_setup links[1].cell=2");
    DENY("dl_power_control type=common", "reference_power_db", SEMANTIC);
    DENY("dl_power_control type=individual", "links", SEMANTIC);
    DENY("dl_power_control reference_power_db=-3", "reference_power_db", SEMANTIC);
    DENY("dl_power_control type=none links[0].id=0", "links", SEMANTIC);
    DENY("reconfiguration links[0].reference_power_db=-4", "links[0].reference_power_db",
         BALANCING);
    ASK("dl_power_control type=common reference_power_db=-3");
    DENY("reconfiguration links[0].reference_power_db=-4 links[1].id=1 "
         "links[1].reference_power_db=-4",
         "links[1].reference_power_db", BALANCING);
    ASK("reconfiguration links[0].id=1 links[0].reference_power_db=-4 links[1].id=0");
    ASK("dl_power_control dl_inner_loop=0");
    ck_assert(UE->balancing.reference_power_db == NB_DB(-4) && !UE->config.dpch.dl_inner_loop);
    ck_assert_int_eq(UE->links[0].balancing.reference_power_db, NB_DB(-4));
    ck_assert(!UE->config.links[1].has_reference_power_db);

    ASK("dl_power_control type=individual links[0].reference_power_db=-5 links[1].id=1 "
        "links[1].reference_power_db=-6");
    ASK("reconfiguration links[0].id=1 links[0].reference_power_db=-7");
    ck_assert_int_eq(UE->links[0].balancing.reference_power_db, NB_DB(-5));
    ck_assert_int_eq(UE->links[1].balancing.reference_power_db, NB_DB(-7));
    ck_assert(UE->links[0].balancing.has_reference_power_db &&
              UE->config.links[0].has_reference_power_db);
    ASK("dl_power_control type=none");
    ck_assert(!UE->links[0].has_balancing && !UE->config.links[0].has_reference_power_db);
}

TEST(references_go_with_individual_balancing)
{
    ASK("radio_link_setup");
    ASK("dl_power_control type=common reference_power_db=-12");
    SAYS(DENY("radio_link_addition links[0].cell=2 links[0].reference_power_db=0",
              "links[0].reference_power_db", BALANCING),
         "is common");
    ASK("radio_link_addition links[0].cell=2");
    ck_assert(UE->links[1].has_balancing);

    /* Link 1 gets its own reference, link 0 keeps the common one, and link 2 has none. */
    ASK("dl_power_control type=individual links[0].id=1 links[0].reference_power_db=-7");
    ASK("cell_setup id=4");
    SAYS(DENY("radio_link_addition links[0].cell=3 links[1].cell=4 links[1].reference_power_db=0",
              "links[1].reference_power_db", BALANCING),
         "only some");
    ASK("radio_link_addition links[0].cell=3");
    ASK("radio_link_addition links[0].cell=4 links[0].reference_power_db=-9");
    ck_assert(UE->links[3].balancing.has_reference_power_db);

    const struct nb_link_downlink *links = node_run_to(node, 59, (struct nb_set_uplink){0})->links;
    for (int i = 0; i < 4; i++)
        ck_assert_int_eq(links[i].power_cdb, ((int[]){-1200, -700, -1000, -900})[i]);
}

/* TS 25.433 8.3.5.4. */
TEST(a_code_may_be_repeated_or_first_named_without_a_cfn)
{
    ASK("radio_link_setup links[0].dl_channelisation_code=9 links[0].cell=3 links[1].cell=2");
    ASK("reconfiguration links[0].dl_channelisation_code=9 links[0].dl_scrambling_code=0");
    DENY("reconfiguration links[0].dl_channelisation_code=8", "links[0].dl_channelisation_code",
         SEMANTIC);
    DENY("reconfiguration links[0].dl_scrambling_code=1", "links[0].dl_scrambling_code", SEMANTIC);
    ASK("reconfiguration links[0].id=1 links[0].dl_channelisation_code=3");
}

TEST(an_update_reaches_only_what_it_names)
{
    ASK("radio_link_setup po2_db=2 links[1].cell=2 links[1].combining=must_not");
    ASK("outer_loop_update set_id=1 ul_sir_target_db=9");
    ASK("outer_loop_update set_id=0 ul_sir_target_db=7");
    SAYS(DENY("outer_loop_update set_id=2 ul_sir_target_db=8", "set_id", SEMANTIC), "such as 0");
    ASK("radio_parameter_update dpc_mode=1 cfn=2");
    node_run_to(node, 29, heard(6, true));
    ck_assert_uint_eq(UE->config.dpch.dpc_mode, 0);
    node_run_to(node, 30, heard(6, true));
    ck_assert(UE->config.dpch.dpc_mode == 1 && UE->config.dpch.po2_db == NB_DB(2));
    ck_assert(!UE->has_parameter_update && UE->config.dpch.ul_sir_target_db == NB_DB(7));
    ck_assert(UE->sets[0].ul_sir_target_db == NB_DB(7) && UE->sets[1].ul_sir_target_db == NB_DB(9));
    ASK("radio_parameter_update po2_db=4");
    node_run_to(node, 45, heard(6, true));
    ck_assert(UE->config.dpch.dpc_mode == 1 && UE->config.dpch.po2_db == NB_DB(4));
    ASK("outer_loop_update ul_sir_target_db=5");
    ck_assert(UE->sets[0].ul_sir_target_db == NB_DB(5) && UE->sets[1].ul_sir_target_db == NB_DB(5));
}

#define T "transport."

TEST(bearers_queues_and_flows_go_with_what_carries_them)
{
    ASK("radio_link_setup hs_dsch e_dch links[0].e_dch links[1].cell=2 "
        "links[1].combining=must_not " T "dchs[0].ul.formats[0] " T "hs_queues[0] " T
        "e_flows[0] " T "e_channels[0].id=1 " T "bearers[0].link_id=0 " T "bearers[1].link_id=1 " T
        "bearers[2].set_id=1 " T "bearers[3].kind=hs_dsch " T "bearers[4].kind=hs_dsch " T
        "bearers[4].id=1 " T "bearers[5].kind=e_dch " T "bearers[5].link_id=0");
    ck_assert_uint_eq(UE->config.transport.n_bearers, 5);
    ck_assert(UE->config.transport.bearers[1].set_id == 1 &&
              !UE->config.transport.bearers[1].has_link_id);
    ASK("reconfiguration remove[0]=e_dch");
    ck_assert(UE->config.transport.n_bearers == 4 && UE->config.transport.n_hs_queues == 1);
    ck_assert(UE->config.transport.n_e_flows == 0 && UE->config.transport.n_e_channels == 0);
    ASK("reconfiguration remove[0]=hs_dsch");
    ASK("radio_link_deletion link_ids[0]=0");
    ck_assert(UE->config.transport.n_bearers == 1 && UE->config.transport.n_hs_queues == 0);
    ck_assert_uint_eq(UE->config.transport.bearers[0].set_id, 1);
}

TEST(a_cell_is_checked_at_its_limits)
{
    static const struct verdict rows[] = {
        {"max_tx_power_dbm=20", ACCEPTED},
        {"max_tx_power_dbm=19.9", "max_tx_power_dbm", NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED},
        {"qin_db=-2 qout_db=-2", ACCEPTED},
        {"qin_db=-2 qout_db=-1", "qout_db", SEMANTIC},
    };

    try_cells("", rows, COUNT(rows));
    SAYS(DENY("cell_reconfiguration id=1 max_tx_power_dbm=19", "max_tx_power_dbm",
              NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED),
         "P-CPICH; use at least 20");
    /* A link at -30 dB adds 0.004 dB, and the key's step is 0.1. */
    ASK("radio_link_setup");
    SAYS(DENY("cell_reconfiguration id=1 max_tx_power_dbm=20", "max_tx_power_dbm",
              NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED),
         "powers; use at least 20.1");
    DENY("cell_reconfiguration id=1 t_cell_chips=256", "t_cell_chips", UNSUPPORTED);
    DENY("cell_reconfiguration id=1 remove[0]=ipdl remove[1]=qin_db", "remove[1]", SEMANTIC);
    DENY("reconfiguration remove[0]=links", "remove[0]", SEMANTIC);
}

TEST(ues_are_spread_over_a_cells_hs_scchs)
{
    ASK("cell_setup id=4 hsdpa.hs_scch_codes[0]=2 hsdpa.hs_scch_codes[1]=3 "
        "hsdpa.hs_scch_codes[2]=4 hsdpa.hs_scch_codes[3]=5 hsdpa.hs_scch_codes[4]=6 "
        "hsdpa.first_code=4 hsdpa.codes=6");
    ASK("radio_link_setup id=1 links[0].cell=4 dl_channel=f_dpch hs_dsch.category=24 "
        "hs_dsch.secondary_cell=1 hs_dsch.secondary_hs_scch_codes[0]=7 "
        "hs_dsch.hs_scch_less.blocks[0].size_index=9 hs_dsch.hs_scch_less.blocks[0].second_code=1");

    const struct nb_hs_dsch_config *hs = &node_context(node, 1)->config.features.hs_dsch;
    ck_assert(hs->n_hs_scch_codes == 4 && hs->n_secondary_hs_scch_codes == 1);
    for (uint32_t i = 0; i < 4; i++)
        ck_assert_uint_eq(hs->hs_scch_codes[i], i == 0 ? 6 : 1 + i);
    ck_assert(hs->hs_scch_less.has_first_code && hs->hs_scch_less.first_code == 8);
    ck_assert(hs->has_harq_processes && hs->harq_processes == 6);
}

TEST(a_refused_measurement_names_the_kind_of_object_that_is_missing)
{
    ASK("radio_link_setup");
    SAYS(DENY("measurement_initiation context_id=0 type=sir object_ids[0]=5", "object_ids",
              NB_CAUSE_MEASUREMENT_NOT_SUPPORTED_FOR_THE_OBJECT),
         "no set 5");
}

#define NEW(place, block, position)                                                                \
    "segments[" #place "].block=" #block " segments[" #place "].position=" #position               \
    " segments[" #place "].repetition_frames=8 "
#define TEXT(place, hex)                                                                           \
    "segments[" #place "].type=subsequent segments[" #place "].size_bits=8 segments[" #place       \
    "].data=" #hex " "
#define UPDATE "system_information_update "

/* TS 25.433 8.2.16. */
TEST(a_block_that_has_a_schedule_takes_only_new_contents)
{
    struct nb_cell_state cell;
    const struct nb_system_information *schedule = &cell.config.system_information;

    ASK(UPDATE "cell=1 " NEW(0, 1, 0) TEXT(0, 0a) NEW(1, 2, 2) TEXT(1, 0b) NEW(2, 2, 4)
            TEXT(2, 0c));
    DENY(UPDATE "cell=1 segments[0].block=2 " TEXT(0, 1b), "segments[0].block",
         NB_CAUSE_BCCH_SCHEDULING_ERROR);
    DENY(UPDATE "cell=1 segments[0].block=1 segments[0].position=0 " TEXT(0, 1a),
         "segments[0].block", NB_CAUSE_BCCH_SCHEDULING_ERROR);
    DENY(UPDATE "cell=1 segments[0].block=1 segments[0].repetition_frames=8 " TEXT(0, 1a),
         "segments[0].block", NB_CAUSE_BCCH_SCHEDULING_ERROR);
    ASK(UPDATE "cell=1 " NEW(0, 1, 6) TEXT(0, 0d) "segments[0].occurrence=2");
    ASK(UPDATE "cell=1 deleted[0].block=1 segments[0].block=2 segments[1].block=2 " TEXT(0, 1b)
            TEXT(1, 1c) "modification_sfn=8");
    node_run_to(node, 8 * 15 - 1, heard(6, true));
    ck_assert(nb_cell_export(node, 1, &cell) && schedule->has_modification_sfn);
    ck_assert_uint_eq(schedule->n_segments, 3);
    for (uint32_t i = 0; i < 3; i++) {
        ck_assert_uint_eq(schedule->segments[i].position, 2 + 2 * i);
        ck_assert_str_eq(schedule->segments[i].data, ((const char *[]){"1b", "1c", "0d"})[i]);
    }
    node_run_to(node, 8 * 15, heard(6, true));
    ck_assert(nb_cell_export(node, 1, &cell) && !schedule->has_modification_sfn);
}
