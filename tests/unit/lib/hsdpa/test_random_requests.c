/*
 * Random requests among slots. Whatever they leave can be restored, the built-in schedulers break
 * no rule, and each bit taken from a queue ends as acknowledged or dropped.
 */
#include "tests/support/node.h"
#include "tests/support/unit.h"

#include <stdio.h>
#include <string.h>

#define CELLS 3
#define UES 6

static uint64_t seed;
static int64_t bits_under_way;

static uint8_t any(uint32_t bound)
{
    return (uint8_t)random_below(&seed, bound);
}

static struct nb_cell_config any_cell(void)
{
    static const char *const names[] = {"round_robin", "max_ci", "proportional_fair"};
    struct nb_cell_config cell = cell_setup(any(CELLS)).cell_setup;

    cell.cpich_power_dbm = NB_DB(30);
    cell.max_tx_power_dbm = NB_DB_ONE * (38 + any(6));
    cell.has_hsdpa = any(8);
    cell.hsdpa = nb_hsdpa_cell_config_defaults();
    snprintf(cell.hsdpa.scheduler, sizeof cell.hsdpa.scheduler, "%s", names[any(COUNT(names))]);
    cell.hsdpa.first_code = 1U + any(12);
    cell.hsdpa.max_transmissions = 1U + any(4);
    cell.hsdpa.has_fach = any(4);
    cell.hsdpa.fach = nb_hs_fach_config_defaults();
    cell.hsdpa.has_paging = any(4);
    cell.hsdpa.paging = nb_hs_paging_config_defaults();
    return cell;
}

static void any_features(struct nb_features *features)
{
    struct nb_hs_dsch_config *hs = &features->hs_dsch;

    features->has_hs_dsch = any(8);
    *hs = nb_hs_dsch_config_defaults();
    hs->category = any(2) ? 1U + any(24) : 19U + any(6);
    hs->qam64 = !any(4);
    hs->has_mimo = hs->category <= 20 && hs->category >= 15 && any(2);
    hs->mimo = nb_hs_mimo_config_defaults();
    hs->has_secondary_cell = hs->category > 20 && any(2);
    hs->secondary_cell = any(CELLS);
    hs->has_serving_link = any(2);
    hs->serving_link = any(2);
    hs->has_target_link = !any(3);
    hs->target_link = any(2);
    hs->ack_repetitions = 1U + any(2);
    hs->has_hs_scch_less = !any(4);
    hs->hs_scch_less = (struct nb_hs_scch_less_config){.blocks = {{50, true}}, .n_blocks = 1};
    features->has_dtx_drx = !any(3);
    features->dtx_drx = nb_dtx_drx_config_defaults();
    features->dtx_drx.enabling_delay_frames = any(3);
    features->dtx_drx.has_drx = any(2);
    features->dtx_drx.drx = nb_drx_config_defaults();
}

static struct nb_hsdpa_request any_hsdpa_request(void)
{
    const uint32_t which = any(5);

    if (any(3)) {
        return (struct nb_hsdpa_request){.kind = NB_HSDPA_REQUEST_ORDER,
                                         .order = {.context_id = any(UES),
                                                   .has_dtx = which == 0,
                                                   .dtx = any(2),
                                                   .has_drx = which == 1,
                                                   .drx = any(2),
                                                   .has_hs_scch_less = which == 2,
                                                   .hs_scch_less = any(2),
                                                   .has_secondary_cell = which == 3,
                                                   .secondary_cell = any(2),
                                                   .serving_cell_change = which == 4}};
    }
    if (any(2))
        return (struct nb_hsdpa_request){
            .kind = NB_HSDPA_REQUEST_FACH,
            .fach = {.cell = any(CELLS), .h_rnti = 1000, .bits = 1U + 8U * any(200)}};
    return (struct nb_hsdpa_request){
        .kind = NB_HSDPA_REQUEST_PAGE,
        .page = {.cell = any(CELLS), .h_rnti = 1000, .has_h_rnti = any(2), .bits = 1U + any(250)}};
}

static void any_request(struct nb_node *node)
{
    static struct nb_request request;
    static struct nb_response response;
    const uint32_t kind = any(40);

    if (kind < 4) {
        request = (struct nb_request){.kind = NB_REQUEST_CELL_SETUP, .cell_setup = any_cell()};
    } else if (kind < 6) {
        request = (struct nb_request){.kind = NB_REQUEST_CELL_RECONFIGURATION,
                                      .cell_reconfiguration = {.config = any_cell(),
                                                               .config_given = UINT64_MAX,
                                                               .remove = {"hsdpa"},
                                                               .n_remove = any(2)}};
    } else if (kind < 7 && !any(3)) {
        request =
            (struct nb_request){.kind = NB_REQUEST_CELL_DELETION, .cell_deletion = {any(CELLS)}};
    } else if (kind < 16) {
        struct nb_context_config *config = &request.radio_link_setup.config;

        request = link_setup(any(UES), any(CELLS));
        config->dpch.dl_channel = NB_DL_CHANNEL_F_DPCH;
        config->links[config->n_links++] = link_in((config->links[0].cell + 1) % CELLS);
        any_features(&config->features);
    } else if (kind < 22) {
        request = (struct nb_request){.kind = NB_REQUEST_RECONFIGURATION,
                                      .reconfiguration = nb_reconfiguration_defaults()};
        request.reconfiguration.context_id = any(UES);
        request.reconfiguration.n_remove = any(3);
        strcpy(request.reconfiguration.remove[0], "dtx_drx");
        strcpy(request.reconfiguration.remove[1], "hs_dsch");
        any_features(&request.reconfiguration.features);
    } else if (kind < 24) {
        request = (struct nb_request){
            .kind = NB_REQUEST_RADIO_LINK_DELETION,
            .radio_link_deletion = {.context_id = any(UES), .link_ids = {any(2)}, .n_link_ids = 1}};
    } else {
        request = (struct nb_request){.kind = NB_REQUEST_HSDPA, .hsdpa = any_hsdpa_request()};
    }
    nb_node_request(node, &request, &response);
}

static void any_slot(struct nb_node *node)
{
    struct nb_hs_report reports[UES];
    const struct nb_hs_queue queue = {any(UES), any(2) ? any(250) : 90000, true, {0}};
    const struct nb_uplink_slot uplink = {
        .has_hsdpa = true,
        .hsdpa = {.reports = reports, .n_reports = UES, .queues = &queue, .n_queues = !any(4)}};

    for (uint32_t id = 0; id < UES; id++)
        reports[id] = (struct nb_hs_report){
            id, {any(2), any(3)}, NB_HS_REPORT_CQI, any(3) ? any(31) : any(256), any(31), any(4), 0,
            0};

    const struct nb_hsdpa_downlink *downlink =
        &node_slot(node, heard(6, any(3) == 0), &uplink)->hsdpa;
    for (const struct nb_hs_transmission *sent = downlink->transmissions;
         sent < downlink->transmissions + downlink->n_transmissions; sent++) {
        for (uint32_t i = 0; sent->purpose == NB_HS_FOR_DCH && i < sent->n_blocks; i++)
            bits_under_way += sent->blocks[i].transmission == 1 ? sent->blocks[i].data_bits : 0;
    }
    for (const struct nb_hs_outcome *outcome = downlink->outcomes;
         outcome < downlink->outcomes + downlink->n_outcomes; outcome++) {
        if (outcome->result == NB_HS_REJECTED)
            ck_abort_msg("UE %u had fault %u", outcome->context_id, outcome->fault);
        if (outcome->context_id != NB_HS_NO_CONTEXT &&
            (outcome->result == NB_HS_ACKNOWLEDGED || outcome->result == NB_HS_DROPPED))
            bits_under_way -= outcome->data_bits;
    }
}

static void restore_a_copy(const struct nb_node *node)
{
    static struct nb_cell_state cell;
    static struct nb_context_state context;
    const struct nb_clock_state clock = nb_clock_export(node);
    struct nb_node *copy = node_new();
    struct nb_refusal refusal;
    bool restored = nb_clock_restore(copy, &clock, &refusal);

    for (uint32_t id = 0; restored && id < CELLS; id++)
        restored = !nb_cell_export(node, id, &cell) || nb_cell_restore(copy, &cell, &refusal);
    for (uint32_t id = 0; restored && id < UES; id++)
        restored =
            !nb_context_export(node, id, &context) || nb_context_restore(copy, &context, &refusal);
    ck_assert_msg(restored, "%s: %s", refusal.field, refusal.reason);
    nb_node_destroy(copy);
}

TEST_EACH(any_order_of_requests_is_safe, 8)
{
    struct nb_node *node = node_new();
    struct nb_node_status status;

    seed = (uint64_t)_i + 1;
    for (int round = 1; round <= 2000; round++) {
        any_request(node);
        for (int slots = any(8); slots > 0; slots--)
            any_slot(node);
        if (round % 100 == 0)
            restore_a_copy(node);
    }
    node_request(node, &(struct nb_request){.kind = NB_REQUEST_RESET});
    any_slot(node);
    ck_assert_int_eq(bits_under_way, 0);
    nb_node_status(node, &status);
    ck_assert_uint_gt(status.counters.hsdpa.retransmissions, 100);
    ck_assert_uint_gt(status.counters.hsdpa.orders, 10);
    nb_node_destroy(node);
}
