/*
 * The Abnormal Conditions of the radio link procedures (TS 25.433 8.2.17.4 and 8.3) that lie in
 * how a message is put together. Those about a configuration are the daemon's.
 */
#include "nbap/map/ue.h"

static void forbid_both(struct nbap_map *map, const struct per_value *parent, const char *whole,
                        const char *const changes[])
{
    if (per_has(parent, whole) && per_has_any(parent, changes))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, whole, "the message both sets it up and changes it");
}

static void check_quality_estimates(struct nbap_map *map, const struct nb_context_transport *next)
{
    for (const struct nb_dch_config *dch = next->dchs; dch < next->dchs + next->n_dchs; dch++)
        for (const struct nb_dch_config *other = next->dchs; other < dch; other++)
            if (dch->set == other->set && dch->qe_selected && other->qe_selected)
                map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "transport.dchs",
                         "DCHs %u and %u are both selected for their set's quality estimate",
                         other->id, dch->id);
}

static uint32_t flows_with_queues(const struct nb_context_transport *transport)
{
    uint32_t flows = 0;

    for (uint32_t i = 0; i < transport->n_hs_queues; i++)
        flows |= 1U << transport->hs_queues[i].flow;
    return flows;
}

static void check_queues(struct nbap_map *map, const struct nbap_ue *ue)
{
    const struct nb_context_transport *next = ue->transport;
    const struct nb_features *after = &ue->after.features;
    const uint32_t emptied =
        flows_with_queues(ue->present_transport) & ~flows_with_queues(next) &
        nbap_flow_mask(after->hs_dsch.mac_d_flows, after->hs_dsch.n_mac_d_flows);
    uint32_t priorities[8] = {0}; /* of each flow */

    for (const struct nb_hs_queue_config *queue = next->hs_queues;
         queue < next->hs_queues + next->n_hs_queues; queue++) {
        if (priorities[queue->flow] >> queue->priority & 1)
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "transport.hs_queues",
                     "flow %u has two of priority %u", queue->flow, queue->priority);
        priorities[queue->flow] |= 1U << queue->priority;
    }
    if (after->has_hs_dsch && emptied != 0 && per_has(ue->message, "hs_dsch_change"))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "transport.hs_queues",
                 "flow %d would be left with none", __builtin_ctz(emptied));
}

static void check_logical_channels(struct nbap_map *map, const struct nb_context_transport *next)
{
    uint32_t fed_flows = 0;

    for (uint32_t i = 0; i < next->n_e_channels; i++)
        fed_flows |= 1U << next->e_channels[i].flow;
    for (uint32_t i = 0; i < next->n_e_flows; i++)
        if (!(fed_flows >> next->e_flows[i].id & 1))
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "transport.e_channels",
                     "flow %u would be left with none", next->e_flows[i].id);
}

static void check_hs_dsch(struct nbap_map *map, const struct nbap_ue *ue)
{
    struct per_value *message = ue->message;
    struct per_value *whole = per_find(message, "hs_dsch");
    struct per_value *secondary = per_first(message, "secondary_cells");

    forbid_both(map, message, "hs_dsch",
                NAMES("hs_dsch_change", "hs_flows_added", "hs_flows_deleted"));
    map_conditional(map, whole, "measurement_power_offset_db", true);
    map_conditional(map, message, "serving_link", whole != NULL);
    map_conditional(map, secondary, "secondary_cell", per_has(secondary, "settings"));
    map_conditional(map, secondary, "settings", per_has(secondary, "secondary_cell"));
    if (per_has(ue->hs_parent, "serving_link") && !per_number(message, "e_dpch.with_hs_dsch", true))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "hs_dsch.serving_link",
                 "E-DPCH Information says that there is no HS-DSCH");
    check_queues(map, ue);
}

static void check_e_dch(struct nbap_map *map, const struct nbap_ue *ue)
{
    struct per_value *message = ue->message;
    struct per_value *e_dpch = per_find(message, "e_dpch");
    const bool whole = per_has(message, "e_dch");

    forbid_both(map, message, "e_dch", NAMES("e_dch_change", "e_flows_added", "e_flows_deleted"));
    map_conditional(map, message, "e_dpch", whole);
    for (uint32_t i = 0; whole && e_dpch != NULL && i < per_root_count(e_dpch->field); i++)
        map_conditional(map, e_dpch, e_dpch->field->fields[i].name, true);
    for (const char *const *name =
             NAMES("with_hs_dsch", "max_e_dpdchs", "puncture_limit", "tti_ms");
         *name != NULL && map->request.kind == NB_REQUEST_RECONFIGURATION && !whole; name++)
        if (per_has(e_dpch, *name))
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, *name,
                     "it changes only in a synchronised reconfiguration");
    if (map->request.kind == NB_REQUEST_RADIO_LINK_ADDITION && ue->context != NULL &&
        per_has(message, "e_dch_serving") && !ue->after.features.has_e_dch)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "e_dch", "a Serving E-DCH RL needs one");
    if (per_has(message, "e_dch_change.flows"))
        check_logical_channels(map, ue->transport);
}

static void check_phase_references(struct nbap_map *map, struct per_value *message)
{
    const bool at_setup = map->request.kind == NB_REQUEST_RADIO_LINK_SETUP;

    for (struct per_value *link = per_first(message, "links"); link != NULL; link = link->next)
        if (per_number(link, "without_p_cpich", false) &&
            (at_setup ? !per_has(link, "s_cpich") : per_has(link, "s_cpich_change.none")))
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "s_cpich",
                     "link %u would have no phase reference", map_id(link));
}

static void check_setup(struct nbap_map *map, struct per_value *message)
{
    map_conditional(map, message, "gap_patterns", per_has(message, "active"));
    if (per_has(message, "cfn") && !per_has_any(message, NAMES("hs_dsch", "e_dch_serving")))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "cfn", "NBAP has it only for a serving cell change");
}

void map_check_abnormal(struct nbap_map *map, const struct nbap_ue *ue)
{
    struct per_value *cpc = per_find(ue->message, "cpc");

    check_hs_dsch(map, ue);
    check_e_dch(map, ue);
    forbid_both(map, cpc, "dtx_drx", NAMES("dtx_drx_change"));
    forbid_both(map, cpc, "blocks", NAMES("hs_scch_less_off"));
    check_phase_references(map, ue->message);
    check_quality_estimates(map, ue->transport);
    if (map->request.kind == NB_REQUEST_RADIO_LINK_SETUP)
        check_setup(map, ue->message);
}
