/* What goes with its channel, and what waits for an SFN. */
#include "tests/support/memory.h"
#include "tests/unit/lib/edits.h"

static struct nb_node *node;

static void set_up(void)
{
    node = node_with_cells();
}

static void tear_down(void)
{
    nb_node_destroy(node);
}

FIXTURE(set_up, tear_down)

static const struct nb_cell_state *cell(uint32_t id)
{
    static struct nb_cell_state state;

    ck_assert(nb_cell_export(node, id, &state));
    return &state;
}

/* After a request: each bearer's port, then the numbers of HS-DSCH queues and of E-DCH flows. */
static const char *const remains[][2] = {
    {"reconfiguration", "1 2 3 4 5 7: 1 1"},
    {"reconfiguration remove[0]=hs_dsch", "1 2 3 7: 0 1"},
    {"reconfiguration remove[0]=e_dch", "1 2 4 5: 1 0"},
    {"radio_link_deletion link_ids[0]=1", "1 4 5 7: 1 1"},
    /* The HS-DSCH goes with its serving link. */
    {"radio_link_deletion link_ids[0]=0", "2 3: 0 1"},
};

/* Link 0 serves the HS-DSCH, and link 1 has a set of its own. Ports 6 and 8 have nothing to carry.
 */
TEST_EACH(a_bearer_goes_with_its_set_or_its_channel, COUNT(remains))
{
    static const struct {
        const char *kind;
        uint32_t id, link_id;
    } bearers[] = {{"dch", 0, 0},     {"dch", 0, 1},     {"e_dch", 0, 1}, {"hs_dsch", 0, 0},
                   {"hs_dsch", 1, 0}, {"hs_dsch", 1, 1}, {"e_dch", 0, 0}, {"dch", 0, 2}};
    struct nb_request request = request_of(
        "radio_link_setup hs_dsch e_dch links[0].e_dch links[1].cell=2 links[1].combining=must_not "
        "links[1].e_dch transport.dchs[0].ul.formats[0] transport.hs_queues[0] "
        "transport.e_flows[0] "
        "transport.e_channels[0].id=1");
    char text[128] = "";

    for (int i = 0; i < COUNT(bearers); i++) {
        snprintf(text, sizeof text, "bearers[%d].kind=%s", i, bearers[i].kind);
        edit(&nb_context_transport_schema, &request.radio_link_setup.config.transport, text);

        struct nb_bearer *bearer = &request.radio_link_setup.config.transport.bearers[i];
        bearer->id = bearers[i].id;
        bearer->link_id = bearers[i].link_id;
        bearer->has_link_id = true;
        bearer->ends.port = (uint32_t)i + 1;
    }
    node_request(node, &request);
    node_ask(node, "%s", remains[_i][0]);

    const struct nb_context_transport *left = &node_context(node, 0)->config.transport;
    int used = 0;
    for (uint32_t i = 0; i < left->n_bearers; i++) {
        ck_assert(!left->bearers[i].has_link_id);
        used += sprintf(text + used, i ? " %u" : "%u", left->bearers[i].ends.port);
    }
    sprintf(text + used, ": %u %u", left->n_hs_queues, left->n_e_flows);
    ck_assert_str_eq(text, remains[_i][1]);
    ck_assert_uint_eq(left->n_e_channels, left->n_e_flows);
}

#define PRACH "prachs[0].id=1 prachs[0].signatures[0]=0 prachs[0].sub_channels[0]=0 prachs[0].aich "

/* The flows that stay: of CELL_FACH, of paging, in the uplink and on top of those. */
static const char *const services[][2] = {
    {"", "0000"},
    {"hsdpa.fach", "1000"},
    {"hsdpa.paging", "0100"},
    {"hsdpa.fach e_dch " PRACH "common_e_dch.prach=1 common_e_dch.signatures[0]=8 "
     "common_e_dch.resources[0]",
     "1011"},
};

TEST_EACH(common_flows_need_their_service, COUNT(services))
{
    char counts[64];

    node_ask(
        node,
        "cell_setup id=4 %s common_flows.fach[0] common_flows.paging[0] common_flows.uplink[0] "
        "common_flows.mac_d_flows[0].channels[0].id=1",
        services[_i][0]);

    const struct nb_common_flows *flows = &cell(4)->config.common_flows;
    sprintf(counts, "%u%u%u%u", flows->n_fach, flows->n_paging, flows->n_uplink,
            flows->n_mac_d_flows);
    ck_assert_str_eq(counts, services[_i][1]);
    node_ask(node, "cell_reconfiguration id=4 remove[0]=hsdpa remove[1]=common_e_dch");
    flows = &cell(4)->config.common_flows;
    ck_assert_uint_eq(flows->n_fach + flows->n_paging + flows->n_uplink, 0);
}

TEST(a_rach_goes_with_its_prach)
{
    node_ask(node, "cell_setup id=4 " PRACH
                   "transport.channels[0].kind=rach transport.channels[0].formats[0] "
                   "transport.channels[0].physical_channel=1 transport.multiplexes[0].id=1");
    ck_assert_uint_eq(cell(4)->config.transport.n_channels, 1);
    node_ask(node, "cell_reconfiguration id=4 remove[0]=prachs");
    ck_assert(cell(4)->config.transport.n_channels == 0 &&
              cell(4)->config.transport.n_multiplexes == 0);
}

/* Frame 2 starts in slot 30. Once it has, SFN 2 means the next cycle's. */
TEST_EACH(a_change_waits_for_the_next_frame_with_its_sfn, 2)
{
    const uint64_t due = _i ? 15 * 4098 : 30;

    node_run_to(node, 29 + (uint32_t)_i, heard(6, true));
    node_ask(node, "cell_reconfiguration id=1 sfn=2 remove[0]=e_dch max_shared_power_dbm=30");
    node = node_restart(node);
    ck_assert(!cell(2)->has_held);
    nb_node_slot(node, &(struct nb_uplink_slot){.slot = due - 1});
    ck_assert(cell(1)->has_held && cell(1)->config.has_e_dch);
    node_slot(node, heard(6, true), NULL);
    ck_assert(!cell(1)->has_held && !cell(1)->config.has_e_dch && cell(1)->config.has_hsdpa);
    ck_assert_int_eq(cell(1)->config.max_shared_power_dbm, NB_DB(30));
    node_ask(node, "cell_reconfiguration id=1 sfn=3 e_dch");
    node_ask(node, "cell_deletion cell=1");
    node_run_to(node, due + 15, heard(6, true));
}

TEST(only_a_good_change_of_the_shared_channels_can_wait)
{
    const struct nb_request request = request_of("cell_reconfiguration id=3 sfn=2 hsdpa");

    node_deny(node, "cell_reconfiguration id=4 sfn=2", "id", NB_CAUSE_UNKNOWN_CELL_ID);
    node_deny(node, "cell_reconfiguration id=1 sfn=2 remove[0]=ipdl", "sfn", UNSUPPORTED);
    node_deny(node, "cell_reconfiguration id=1 sfn=2 remove[0]=frame", "remove[0]", SEMANTIC);
    node_deny(node, "cell_reconfiguration id=1 sfn=2 common_flows.fach[0] common_flows.fach[1]",
              "common_flows.fach[1].id", SEMANTIC);
    ck_assert_uint_gt(starve_request(node_with_cells, &request), 1);
}

/* The 96 segments lie in different frames. */
TEST(a_schedule_has_room_for_96_segments)
{
#define SEGMENT(occurrence)                                                                        \
    "system_information_update cell=1 segments[0].occurrence=" occurrence " "                      \
    "segments[0].repetition_frames=256 segments[0].type=complete segments[0].size_bits=8 "         \
    "segments[0].data=a5 "

    for (uint32_t i = 0; i < 96; i++)
        node_ask(node, SEGMENT("%u") "segments[0].block=%u segments[0].position=%u", 1 + i % 2,
                 i / 2, 2 * i);
    node_deny(node, SEGMENT("3") "segments[0].position=200", "segments[0].block",
              NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE);
    ck_assert(strstr(
        node_deny(node, SEGMENT("1"), "segments[0].block", NB_CAUSE_BCCH_SCHEDULING_ERROR)->reason,
        "a schedule of 1 segment;"));
    node_deny(node, "system_information_update cell=4", "cell", NB_CAUSE_UNKNOWN_CELL_ID);
    node_ask(node, SEGMENT("3") "segments[0].position=2 deleted[0].occurrence=2");
    ck_assert_uint_eq(cell(1)->config.system_information.n_segments, 96);

    node_ask(node, "cell_reconfiguration id=1 remove[0]=system_information");
    node_ask(node, SEGMENT("1") "segments[0].position=0");
    ck_assert_uint_eq(cell(1)->config.system_information.n_segments, 1);
}
