/* What HSDPA refuses, what it fills in, and what goes when a link or a cell does. */
#include "nodeb/hs_scheduler.h"
#include "tests/support/memory.h"
#include "tests/unit/lib/hsdpa/radio.h"

FIXTURE(NULL, stop)

#define PILOT "common_channels.s_cpichs[0].id=3 "
#define NO_CYCLE NB_CAUSE_UE_DTX_CYCLE_NOT_AVAILABLE
#define DIVERSITY NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED
#define SIX_HS_SCCHS                                                                               \
    "hsdpa.hs_scch_codes[0]=1 hsdpa.hs_scch_codes[1]=2 hsdpa.hs_scch_codes[2]=3 "                  \
    "hsdpa.hs_scch_codes[3]=4 hsdpa.hs_scch_codes[4]=5 hsdpa.hs_scch_codes[5]=6 "

TEST(a_cells_settings_have_limits)
{
    static const struct verdict rows[] = {
        {"hsdpa.min_hs_scch_power_db=0", ACCEPTED},
        {"hsdpa.min_hs_scch_power_db=0.1", "hsdpa.min_hs_scch_power_db", SEMANTIC},
        {"hsdpa.scheduler=external", ACCEPTED},
        {"hsdpa.first_code=6 hsdpa.codes=10 hsdpa.hs_scch_codes[0]=47", ACCEPTED},
        {"hsdpa.first_code=6 hsdpa.hs_scch_codes[0]=48", "hsdpa.hs_scch_codes", SEMANTIC},
        {"hsdpa.hs_scch_codes[0]=5 hsdpa.hs_scch_codes[1]=5", "hsdpa.hs_scch_codes", SEMANTIC},
        {PILOT "hsdpa.mimo_s_cpich=3", ACCEPTED},
        {PILOT "hsdpa.mimo_s_cpich=4", "hsdpa.mimo_s_cpich", SEMANTIC},
        {PILOT "hsdpa.mimo_s_cpich=3 common_channels.s_cpichs[0].scrambling_code=1",
         "hsdpa.mimo_s_cpich", SEMANTIC},
    };

    try_cells("", rows, COUNT(rows));
}

TEST(a_ues_settings_have_limits)
{
    static const struct verdict rows[] = {
        {H "cqi_cycle_ms=0 " H "cqi_repetitions=4", ACCEPTED},
        {"links[0].cell=3", "hs_dsch", NO_ROOM},
        {H "serving_link=7", H "serving_link", SEMANTIC},
        {H "hs_scch_codes[0]=3", H "hs_scch_codes", SEMANTIC},
        {H "cqi_cycle_ms=4 " H "cqi_repetitions=2", ACCEPTED},
        {H "cqi_cycle_ms=2 " H "cqi_repetitions=2", H "cqi_repetitions", SEMANTIC},
        {H "hs_scch_codes[0]=5 " H "hs_scch_codes[1]=5", H "hs_scch_codes", SEMANTIC},
        {H "harq_processes=8", ACCEPTED},
        {H "harq_processes=12", H "harq_processes", SEMANTIC},
        {MIMO H "harq_processes=8", H "harq_processes", SEMANTIC},
        {H "category=14 " H "qam64=1 " H "octet_aligned=1", ACCEPTED},
        {H "category=14 " H "qam64=1 " H "octet_aligned=0", H "octet_aligned", SEMANTIC},
        {H "s_cpich=3", H "s_cpich", SEMANTIC},
        {MIMO "tx_diversity=sttd", ACCEPTED},
        {MIMO "tx_diversity=closed_loop_1", H "mimo", DIVERSITY},
        {MIMO H "mimo.n_cqi_type_a=2", H "mimo.n_cqi_type_a", SEMANTIC},
        {MIMO H "category=18 " H "qam64=1", H "qam64", UNSUPPORTED},
        {MIMO LESS, H "hs_scch_less", SEMANTIC},
        {H "secondary_hs_scch_codes[0]=5", H "secondary_hs_scch_codes", SEMANTIC},
        {DUAL H "secondary_hs_scch_codes[0]=5", ACCEPTED},
        {DUAL H "secondary_hs_scch_codes[0]=3", H "secondary_hs_scch_codes", SEMANTIC},
        {DUAL H "secondary_cell=1", H "secondary_cell", SEMANTIC},
        {DUAL H "secondary_cell=4", H "secondary_cell", NB_CAUSE_UNKNOWN_CELL_ID},
        {DUAL H "secondary_cell=3", H "secondary_cell", NO_ROOM},
        {DUAL "tx_diversity=closed_loop_1", ACCEPTED},
        {DUAL "tx_diversity=closed_loop_2", H "secondary_cell", DIVERSITY},
        {H "target_link=0 " H "serving_link=0", H "target_link", SEMANTIC},
        {H "target_link=1 " H "serving_link=0", H "target_link", SEMANTIC},
        {H "target_link=1 " H "serving_link=0 links[1].cell=2", ACCEPTED},
        {H "target_link=0", ACCEPTED},
        {LESS H "hs_scch_less.blocks[0].size_index=64", ACCEPTED},
        {LESS H "hs_scch_less.blocks[0].size_index=65", H "hs_scch_less.blocks[0].size_index",
         SEMANTIC},
        {LESS "dl_channel=dpch", H "hs_scch_less", SEMANTIC},
    };

    try_ues("hs_dsch", rows, COUNT(rows));
}

TEST(a_ue_monitors_six_hs_scchs_in_two_cells)
{
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {H "hs_scch_codes[3]=7", H "secondary_hs_scch_codes", SEMANTIC},
    };

    try_ues(DUAL H "hs_scch_codes[0]=4 " H "hs_scch_codes[1]=5 " H "hs_scch_codes[2]=6 " H
                   "secondary_hs_scch_codes[0]=4 " H "secondary_hs_scch_codes[1]=5 " H
                   "secondary_hs_scch_codes[2]=6",
            rows, COUNT(rows));
}

TEST(a_refusal_says_what_would_do)
{
    static const struct {
        struct verdict verdict;
        const char *advice;
    } rows[] = {
        {{"cell_setup id=4 hsdpa.scheduler=best", "hsdpa.scheduler", UNSUPPORTED}, "round_robin"},
        {{"cell_setup id=4 hsdpa.first_code=6 hsdpa.codes=11", "hsdpa.codes", SEMANTIC}, "most 10"},
        {{"cell_setup id=4 hsdpa.hs_scch_codes[0]=48", "hsdpa.hs_scch_codes", SEMANTIC}, "under"},
        {{"radio_link_setup " H "cqi_cycle_ms=4 " H "cqi_repetitions=3", H "cqi_repetitions",
          SEMANTIC},
         "most 2"},
        {{"radio_link_setup " DUAL H "secondary_cell=5", H "secondary_cell", SEMANTIC}, "t_cell"},
    };

    start("", NULL);
    ASK("cell_setup id=5 hsdpa t_cell_chips=256");
    for (int i = 0; i < COUNT(rows); i++) {
        const struct verdict *row = &rows[i].verdict;

        ck_assert_ptr_nonnull(
            strstr(node_deny(node, row->edits, row->field, row->cause)->reason, rows[i].advice));
    }
}

/* UE 1's sets start at the place that is their size, and wrap around. A UE monitors six in all. */
TEST_EACH(the_node_b_spreads_ues_over_the_hs_scchs, 6)
{
    static const struct {
        const char *cell, *ue, *sets;
    } rows[] = {
        {"", "hs_dsch", "4567/"},
        {"hsdpa.hs_scch_codes[0]=3", DUAL, "3/3"},
        {SIX_HS_SCCHS, "hs_dsch", "5612/"},
        {SIX_HS_SCCHS, DUAL, "456/456"},
        {SIX_HS_SCCHS, DUAL H "hs_scch_codes[0]=2", "2/5612"},
        {SIX_HS_SCCHS, DUAL H "secondary_hs_scch_codes[0]=2", "5612/2"},
    };
    char sets[16] = "";

    start(rows[_i].cell, NULL);
    ASK("radio_link_setup id=1 %s", rows[_i].ue);

    const struct nb_hs_dsch_config *config = &node_context(node, 1)->config.features.hs_dsch;
    for (uint32_t i = 0; i < config->n_hs_scch_codes; i++)
        sets[i] = (char)('0' + config->hs_scch_codes[i]);
    sets[strlen(sets)] = '/';
    for (uint32_t i = 0; i < config->n_secondary_hs_scch_codes; i++)
        sets[strlen(sets)] = (char)('0' + config->secondary_hs_scch_codes[i]);
    ck_assert_str_eq(sets, rows[_i].sets);
}

TEST(each_ue_of_a_cell_has_its_own_identity)
{
    start("", H "h_rnti=2");
    node_deny(node, "radio_link_setup id=2 " H "h_rnti=2", H "h_rnti", SEMANTIC);
    ASK("radio_link_setup id=2 links[0].cell=3 " DUAL H "secondary_cell=1");
    ck_assert_uint_eq(node_context(node, 2)->config.features.hs_dsch.h_rnti, 3);
}

/* The UE listens on codes 6 and 7 without an HS-SCCH, and has S-CPICH 3 as its reference. */
TEST(a_cell_keeps_the_codes_and_the_pilot_that_a_ue_was_told)
{
    start(PILOT "hsdpa.first_code=3 hsdpa.codes=5",
          LESS DUAL H "hs_scch_less.blocks[0].second_code=1 " H "s_cpich=3");
    node_deny(node, "reconfiguration " MIMO H "s_cpich=3", H "s_cpich", SEMANTIC);
    node_deny(node,
              "reconfiguration " LESS H "hs_scch_less.blocks[0].second_code=1 " H
              "hs_scch_less.first_code=7",
              H "hs_scch_less.first_code", NO_ROOM);
    node_deny(node, "cell_reconfiguration id=1 remove[0]=hsdpa", "hsdpa", WRONG_STATE);
    node_deny(node, "cell_reconfiguration id=1 hsdpa.codes=6", "hsdpa.codes", WRONG_STATE);
    node_deny(node, "cell_reconfiguration id=1 hsdpa.first_code=7", "hsdpa.codes", WRONG_STATE);
    node_deny(node, "cell_reconfiguration id=2 " SIX_HS_SCCHS "hsdpa.hs_scch_codes[3]=7",
              "hsdpa.hs_scch_codes", WRONG_STATE);
    node_deny(node, "cell_reconfiguration id=1 " PILOT "common_channels.s_cpichs[0].id=4", "hsdpa",
              WRONG_STATE);
    ASK("cell_reconfiguration id=1 hsdpa.first_code=6 hsdpa.codes=2");
    ASK("cell_reconfiguration id=2 hsdpa.first_code=9");
}

TEST(the_hs_dsch_goes_with_its_link_and_a_carrier_with_its_cell)
{
    start("", DUAL "links[1].cell=3");
    ASK("hsdpa queue.full=1");
    ASK("cell_deletion cell=2");
    ck_assert(node_context(node, 0)->has_hsdpa && !CONFIG.has_secondary_cell);
    ASK("cell_deletion cell=1");
    ck_assert(!node_context(node, 0)->config.features.has_hs_dsch);
    EXPECT(30, "");
}

TEST(a_cell_with_cell_fach_is_set_up_whole_or_not_at_all)
{
    const struct nb_request request = request_of("cell_setup hsdpa.fach");

    ck_assert_uint_ge(starve_request(node_new, &request), 2);
}

static void idle(const struct nb_hs_subframe *subframe)
{
    (void)subframe;
}

TEST(a_scheduler_needs_a_function_a_short_new_name_and_at_most_16_mib)
{
    static const char name[] = "abcdefghijklmnopqrstuvwxyz012345";
    static const struct nb_hs_scheduler bad[] = {
        {NB_HS_SCHEDULER_VERSION, "mine", 0, NULL},
        {NB_HS_SCHEDULER_VERSION, NULL, 0, idle},
        {NB_HS_SCHEDULER_VERSION, "", 0, idle},
        {NB_HS_SCHEDULER_VERSION, name, 0, idle},
        {NB_HS_SCHEDULER_VERSION, "mine", 16777217, idle},
        {NB_HS_SCHEDULER_VERSION, "external", 0, idle},
    };
    static const struct nb_hs_scheduler good[] = {
        {NB_HS_SCHEDULER_VERSION, name + 1, 16777216, idle},
        {NB_HS_SCHEDULER_VERSION, "a", 0, idle},
    };
    struct nb_hs_scheduler other = {NB_HS_SCHEDULER_VERSION + 1, "mine", 0, idle};
    struct nb_refusal refusal;

    node = node_new();
    for (int i = 0; i < COUNT(bad); i++)
        ck_assert(!nb_node_add_hs_scheduler(node, &bad[i], &refusal) && refusal.cause == SEMANTIC);
    ck_assert(!nb_node_add_hs_scheduler(node, bad, &refusal) &&
              strstr(refusal.reason, "1 to 31 bytes"));
    for (int i = 0; i < COUNT(good); i++)
        ck_assert(nb_node_add_hs_scheduler(node, &good[i], &refusal));
    ck_assert(!nb_node_add_hs_scheduler(node, &good[1], &refusal));
    ck_assert_str_eq(refusal.field, "name");
    ck_assert(!nb_node_add_hs_scheduler(node, &other, &refusal));
    ck_assert_str_eq(refusal.field, "version");
    other.version--;
    ASK("cell_setup");
    ck_assert(!nb_node_add_hs_scheduler(node, &other, &refusal));
}

TEST(a_node_takes_13_schedulers_beside_its_own_three)
{
    static const char name[] = "abcdefghijklmn";
    struct nb_hs_scheduler schedulers[14];
    struct nb_refusal refusal;

    node = node_new();
    for (int i = 0; i < 14; i++) {
        schedulers[i] = (struct nb_hs_scheduler){NB_HS_SCHEDULER_VERSION, name + i, 0, idle};
        ck_assert_int_eq(nb_node_add_hs_scheduler(node, &schedulers[i], &refusal), i < 13);
    }
    stop();
}

TEST(dtx_cycles_suit_their_bursts_and_the_tti)
{
    static const struct verdict rows[] = {
        {"dtx_drx.cycle_1_subframes=5 dtx_drx.cycle_2_subframes=5 dtx_drx.burst_1_subframes=5 "
         "dtx_drx.burst_2_subframes=5",
         ACCEPTED},
        {"dtx_drx.cycle_1_subframes=4 dtx_drx.cycle_2_subframes=4 dtx_drx.burst_2_subframes=5",
         "dtx_drx.burst_2_subframes", SEMANTIC},
        {"dtx_drx dl_channel=dpch", "dtx_drx", NB_CAUSE_DTX_DRX_NOT_AVAILABLE},
        {"dtx_drx.cycle_1_subframes=8", "dtx_drx.cycle_2_subframes", NO_CYCLE},
        {"dtx_drx.cycle_1_subframes=4 dtx_drx.burst_1_subframes=5", "dtx_drx.burst_1_subframes",
         SEMANTIC},
        {"dtx_drx.e_dch_tti_ms=10 dtx_drx.cycle_1_subframes=4", "dtx_drx.cycle_1_subframes",
         NO_CYCLE},
        {"dtx_drx.e_dch_tti_ms=10 dtx_drx.cycle_1_subframes=5", ACCEPTED},
        {"e_dch.tti_ms=10 dtx_drx.cycle_1_subframes=1 dtx_drx.offset_subframes=5", ACCEPTED},
        {"e_dch.tti_ms=10 dtx_drx.cycle_1_subframes=1 dtx_drx.cycle_2_subframes=8",
         "dtx_drx.cycle_2_subframes", NO_CYCLE},
        {"e_dch.tti_ms=10 dtx_drx.offset_subframes=6", "dtx_drx.offset_subframes", NO_CYCLE},
        {"e_dch.tti_ms=2 dtx_drx.offset_subframes=6", ACCEPTED},
        {"e_dch.tti_ms=2 dtx_drx.e_dch_tti_ms=10", "dtx_drx.e_dch_tti_ms", SEMANTIC},
    };

    try_ues("dl_channel=f_dpch hs_dsch", rows, COUNT(rows));
}

TEST(the_first_link_serves_whatever_its_id)
{
    start("", "links[0].id=5 links[1].id=2 links[1].cell=2");
    ck_assert(CONFIG.has_serving_link && CONFIG.serving_link == 5);
}
