/* Without memory a request is refused and changes nothing, and a node gives back all it took. */
#include "tests/support/memory.h"
#include "tests/unit/lib/edits.h"

static struct nb_node *busy_node(void)
{
    static const char *const ues[] = {
        "dl_channel=f_dpch hs_dsch e_dch links[0].e_dch.serving=1 dtx_drx dpcch2 transport",
        "ssdt links[0].ssdt_id=a pdsch",
        "frame_early_termination dl_slot_format=17",
    };
    struct nb_node *node = node_new();
    struct nb_request request = cell_setup(1);

    edit(
        &nb_cell_config_schema, &request.cell_setup,
        "hsdpa.fach hsdpa.paging e_dch common_channels.cpch system_information.modification_sfn=8");
    node_request(node, &request);
    ck_assert(nb_node_set_uplink_delay(node, 5, &(struct nb_refusal){0}));
    for (uint32_t id = 0; id < COUNT(ues); id++) {
        request = link_setup(id, 1);
        edit(&nb_radio_link_setup_schema, &request.radio_link_setup, ues[id]);
        node_request(node, &request);
    }
    node_request(node, &(struct nb_request){.kind = NB_REQUEST_RECONFIGURATION_PREPARE});
    request = (struct nb_request){0};
    edit(&nb_request_schema, &request,
         "measurement_initiation.context_id=1 measurement_initiation.type=sir "
         "measurement_initiation.reporting=periodic measurement_initiation.period_ms=10");
    node_request(node, &request);
    node_run_to(node, 3, heard(6, true));
    return node;
}

START_TEST(a_cell_is_set_up_whole_or_not_at_all)
{
    struct nb_request request = cell_setup(2);

    edit(&nb_cell_config_schema, &request.cell_setup, "hsdpa.fach e_dch common_channels.cpch");
    ck_assert_uint_gt(starve_request(busy_node, &request), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_cell_is_set_up_whole_or_not_at_all);
}
