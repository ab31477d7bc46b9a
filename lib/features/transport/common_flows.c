/* The MAC flows of CELL_FACH, paging and the common E-DCH (TS 25.433 8.2.18). */
#include "features/transport/transport.h"

/* 8.2.18.4: a frame names its queue by the priority alone. */
static bool check_queues(const struct nb_common_queue *queues, uint32_t count,
                         struct nb_refusal *refusal)
{
    for (uint32_t i = 0, ids = 0, priorities = 0; i < count; i++) {
        if (!nb_take_number(&ids, queues[i].id, "id", refusal) ||
            !nb_take_number(&priorities, queues[i].priority, "priority", refusal))
            return nb_refuse_within(refusal, "queues[%u]", i);
    }
    return true;
}

static bool check_mac_d_flow(const struct nb_common_mac_d_flow *flow, uint32_t uplink_ids,
                             struct nb_refusal *refusal)
{
    for (uint32_t i = 0, ids = 0; i < flow->n_channels; i++) {
        if (!nb_take_number(&ids, flow->channels[i].id, "id", refusal))
            return nb_refuse_within(refusal, "channels[%u]", i);
    }
    return (uplink_ids >> flow->flow & 1) ||
           nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "flow", "%u is not among the uplink flows",
                     flow->flow);
}

bool nb_common_flows_check(const struct nb_common_flows *flows, struct nb_refusal *refusal)
{
    uint32_t uplink_ids = 0;

    for (uint32_t i = 0, ids = 0; i < flows->n_fach; i++) {
        if (!nb_take_number(&ids, flows->fach[i].id, "id", refusal) ||
            !check_queues(flows->fach[i].queues, flows->fach[i].n_queues, refusal))
            return nb_refuse_within(refusal, "fach[%u]", i);
    }
    for (uint32_t i = 0, ids = 0; i < flows->n_paging; i++) {
        if (!nb_take_number(&ids, flows->paging[i].id, "id", refusal) ||
            !check_queues(flows->paging[i].queues, flows->paging[i].n_queues, refusal))
            return nb_refuse_within(refusal, "paging[%u]", i);
    }
    for (uint32_t i = 0; i < flows->n_uplink; i++) {
        if (!nb_take_number(&uplink_ids, flows->uplink[i].id, "id", refusal))
            return nb_refuse_within(refusal, "uplink[%u]", i);
    }
    for (uint32_t i = 0, ids = 0; i < flows->n_mac_d_flows; i++) {
        if (!nb_take_number(&ids, flows->mac_d_flows[i].id, "id", refusal) ||
            !check_mac_d_flow(&flows->mac_d_flows[i], uplink_ids, refusal))
            return nb_refuse_within(refusal, "mac_d_flows[%u]", i);
    }
    return true;
}

void nb_common_flows_settle(struct nb_cell_config *config)
{
    struct nb_common_flows *flows = &config->common_flows;

    if (!config->has_hsdpa || !config->hsdpa.has_fach)
        flows->n_fach = 0;
    if (!config->has_hsdpa || !config->hsdpa.has_paging)
        flows->n_paging = 0;
    if (!config->has_common_e_dch)
        flows->n_uplink = flows->n_mac_d_flows = 0;
}
