/* A UE's E-DCH. The RNC's direction always sends it whole, never as a modification. */
#include "nbap/map/ue.h"
#include "nodeb/edch.h"

#define NO_BOOST 127

static void map_e_dpch(struct nbap_map *map, struct per_value *part, struct nb_e_dch_config *next,
                       bool with_hs_dsch)
{
    const struct nbap_record record = RECORD(e_dch_config, next);

    if (map->writing)
        nb_e_dch_config_complete(next);
    map_all_parts(map, part);
    map_keys(map, part, record);
    map_number(map, part, "with_hs_dsch", with_hs_dsch);
    map_key_if(map, per_find(part, "e_tfcs.boost"), "delta_t2tp_db", next->boost_e_tfci != NO_BOOST,
               record);
}

/* The daemon has one HARQ profile for a UE: that of the flow with the lowest ID. */
static void map_harq_profile(struct nbap_map *map, struct per_value *message,
                             struct nb_e_dch_config *next)
{
    for (const char *const *path =
             NAMES("e_dch.traffic.flows", "e_flows_added.flows", "e_dch_change.flows");
         *path != NULL; path++)
        for (struct per_value *flow = per_first(message, *path); flow != NULL; flow = flow->next)
            if (map->writing || map_id(flow) == next->mac_d_flows[0])
                map_keys(map, flow, RECORD(e_dch_config, next));
}

/* E-DCH FDD Information, or its modification. */
static void map_information(struct nbap_map *map, struct per_value *part,
                            struct nb_e_dch_config *next)
{
    map_keys(map, part, RECORD(e_dch_config, next));
    if (map_number_if(map, part, "grant_table", next->qam16, 0) != 0)
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "e_dch",
                 "absolute grants follow Table 16B of TS 25.212, and not 16B.1");
}

void map_e_dch(struct nbap_map *map, const struct nbap_ue *ue)
{
    const struct nbap_group group = map_group_of(map, "e_dch", RECORD(context_config, ue->present));
    struct nb_e_dch_config *next = &ue->features->e_dch;
    struct per_value *message = ue->message;

    map_removed_flows(map, message, "e_flows_deleted", group);
    if (!map_group(map, message, group,
                   NAMES("e_dpch", "e_dch", "e_dch_change", "e_flows_added", "e_flows_deleted")))
        return;

    struct per_value *whole = map_part(map, message, "e_dch");
    struct per_value *e_dpch = map_part(map, message, "e_dpch");
    /* TS 25.433 8.3.2.2: only with E-DCH FDD Information does an absent IE mean "off". */
    if (!map->writing && whole != NULL) {
        next->boost_e_tfci = NO_BOOST;
        next->interpolation = next->qam16 = false;
    }
    map_e_dpch(map, e_dpch, next, ue->features->has_hs_dsch || ue->present->features.has_hs_dsch);
    map_information(map, whole, next);
    map_information(map, per_find(message, "e_dch_change"), next);
    map_flow_ids(map, whole, per_find(message, "e_flows_added"),
                 per_find(message, "e_flows_deleted"), next->mac_d_flows, &next->n_mac_d_flows);
    map_harq_profile(map, message, next);
    if (next->n_mac_d_flows == 0)
        map_remove(map, group);
    else if (group.present == NULL && (whole == NULL || e_dpch == NULL))
        map_fail(map, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "e_dch",
                 "none is known, and a new one needs both E-DPCH and E-DCH FDD Information");
}
