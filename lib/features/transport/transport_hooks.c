#include "features/list.h"
#include "features/transport/transport.h"

static bool check_cell(const struct nb_node *node, const struct nb_cell *cell,
                       const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    (void)node;
    (void)cell;
    if (config->has_system_information &&
        !nb_system_information_check(&config->system_information, refusal))
        return nb_refuse_within(refusal, "system_information");
    if (config->has_common_flows && !nb_common_flows_check(&config->common_flows, refusal))
        return nb_refuse_within(refusal, "common_flows");
    return nb_transport_check_cell(config, refusal);
}

static void apply_cell(struct nb_node *node, struct nb_cell *cell)
{
    nb_transport_settle_cell(&cell->config);
    nb_common_flows_settle(&cell->config);
    nb_timed_apply(node, cell);
}

const struct nb_feature nb_transport_feature = {
    /* The cells in which something waits for an SFN, and the frame of their system information. */
    .roster = {.state_size = sizeof(uint64_t), .of_cells = true},
    .check_cell = check_cell,
    .apply_cell = apply_cell,
    .release_cell = nb_timed_release,
    .export_cell = nb_timed_export,
    .restore_cell = nb_timed_restore,
    .check_context = nb_transport_check_context,
    .apply_context = nb_transport_settle_context,
    .receive = nb_timed_slot,
};
