/* The HS-DSCH's priority queues, and the E-DCH's MAC-d flows and logical channels. */
#include "nbap/map/ue.h"

uint32_t nbap_flow_mask(const uint32_t *flows, uint32_t count)
{
    return count == 0 ? 1 : map_mask_of(flows, count);
}

static uint32_t map_ids(struct nbap_map *map, struct per_value *list, uint32_t mask)
{
    uint32_t found = 0;

    for (uint32_t i = 0; map->writing && mask != 0; mask &= mask - 1)
        map_number(map, map_nth(map, list, i++), "id", (uint32_t)__builtin_ctz(mask));
    for (const struct per_value *item = list ? list->first : NULL; item != NULL; item = item->next)
        found |= 1U << map_id(item);
    return found;
}

void map_removed_flows(struct nbap_map *map, struct per_value *message, const char *deleted,
                       struct nbap_group group)
{
    uint32_t flows = 1;

    if (group.present != NULL) {
        const struct nbap_key list = nbap_find_key(
            (struct nbap_record){group.key.field->message, (void *)group.present}, "mac_d_flows");

        flows = nbap_flow_mask(nbap_key_element(list, 0), nbap_key_count(list));
    }
    map_ids(map, map_part_if(map, message, deleted, group.removed), flows);
}

void map_flow_ids(struct nbap_map *map, struct per_value *whole, struct per_value *added,
                  struct per_value *deleted, uint32_t *flows, uint32_t *count)
{
    uint32_t mask = nbap_flow_mask(flows, *count);

    if (whole != NULL)
        mask = map_ids(map, map_part(map, whole, "traffic.flows"), mask);
    if (!map->writing)
        mask = (mask & ~map_ids(map, deleted, 0)) | map_ids(map, per_find(added, "flows"), 0);
    *count = map_list_of(mask, flows);
}

void map_hs_queues(struct nbap_map *map, const struct nbap_ue *ue)
{
    struct nb_context_transport *next = ue->transport;
    const struct nbap_record record = RECORD(context_transport, next);
    struct per_value *whole = per_find(ue->hs_parent, "hs_dsch.traffic");
    struct per_value *item;

    if (map->writing) {
        for (uint32_t i = 0; i < next->n_hs_queues; i++)
            map_keys(map, map_append(map, whole, "queues"),
                     RECORD(hs_queue_config, &next->hs_queues[i]));
        return;
    }
    if (whole != NULL || !ue->after.features.has_hs_dsch)
        next->n_hs_queues = 0;
    map_drop_listed(ue->message, "hs_flows_deleted", record, "hs_queues", "flow");
    for (item = per_first(whole, "queues"); item != NULL; item = item->next)
        map_entry(map, item, record, "hs_queues", true);
    for (item = per_first(ue->message, "hs_flows_added.queues"); item != NULL; item = item->next)
        map_entry(map, item, record, "hs_queues", true);
    /* A synchronised reconfiguration may also add and delete them. */
    for (item = per_first(ue->message, "hs_dsch_change.queues"); item != NULL; item = item->next)
        if (per_has(item, "delete"))
            nbap_drop_entries(record, "hs_queues", "id", per_number(item, "delete", 0));
        else
            map_entry(map, item->field->kind == PER_CHOICE ? item->first : item, record,
                      "hs_queues", per_has(item, "add"));
}

static void read_e_flows(struct nbap_map *map, struct per_value *item, bool added,
                         struct nbap_record transport)
{
    for (; item != NULL; item = item->next) {
        struct per_value *each;

        if (map_entry(map, item, transport, "e_flows", added) == NULL)
            continue;
        map_drop_listed(item, "deleted", transport, "e_channels", "id");
        for (each = per_first(item, "changed"); each != NULL; each = each->next)
            map_entry(map, each, transport, "e_channels", false);
        for (each = per_first(item, added ? "channels" : "added"); each; each = each->next) {
            struct nb_e_logical_channel *channel =
                map_entry(map, each, transport, "e_channels", true);

            if (channel != NULL)
                channel->flow = map_id(item);
        }
    }
}

static void write_e_flow(struct nbap_map *map, struct per_value *item,
                         struct nb_context_transport *next)
{
    if (map_entry(map, item, RECORD(context_transport, next), "e_flows", false) == NULL)
        return;
    for (uint32_t i = 0; i < next->n_e_channels; i++)
        if (next->e_channels[i].flow == map_id(item))
            map_keys(map, map_append(map, item, "channels"),
                     RECORD(e_logical_channel, &next->e_channels[i]));
}

void map_e_flows(struct nbap_map *map, const struct nbap_ue *ue)
{
    const struct nbap_record record = RECORD(context_transport, ue->transport);
    struct per_value *first = per_first(ue->message, "e_dch.traffic.flows");

    if (map->writing) {
        for (struct per_value *item = first; item != NULL; item = item->next)
            write_e_flow(map, item, ue->transport);
        return;
    }
    if (first != NULL || !ue->after.features.has_e_dch)
        ue->transport->n_e_flows = ue->transport->n_e_channels = 0;
    map_drop_listed(ue->message, "e_flows_deleted", record, "e_flows", "id");
    map_drop_listed(ue->message, "e_flows_deleted", record, "e_channels", "flow");
    read_e_flows(map, first, true, record);
    read_e_flows(map, per_first(ue->message, "e_flows_added.flows"), true, record);
    read_e_flows(map, per_first(ue->message, "e_dch_change.flows"), false, record);
}

static void make_up_queues(struct nb_context_transport *transport,
                           const struct nb_hs_dsch_config *hs_dsch)
{
    transport->n_hs_queues = hs_dsch->n_mac_d_flows;
    for (uint32_t i = 0; i < hs_dsch->n_mac_d_flows; i++) {
        struct nb_hs_queue_config *queue = &transport->hs_queues[i];

        *queue = nb_hs_queue_config_defaults();
        queue->id = i;
        queue->flow = hs_dsch->mac_d_flows[i];
        queue->priority = hs_dsch->priority;
        queue->guaranteed_bit_rate_bps = hs_dsch->guaranteed_bit_rate_bps;
        queue->has_guaranteed_bit_rate_bps = i == 0 && queue->guaranteed_bit_rate_bps > 0;
        queue->sizes[queue->n_sizes++] = (struct nb_hs_pdu_size){.size_bits = NBAP_USUAL_PDU_BITS};
    }
}

static void make_up_e_flows(struct nb_context_transport *transport,
                            const struct nb_e_dch_config *e_dch)
{
    transport->n_e_flows = transport->n_e_channels = e_dch->n_mac_d_flows;
    for (uint32_t i = 0; i < e_dch->n_mac_d_flows; i++) {
        transport->e_flows[i] =
            (struct nb_e_flow_config){.id = e_dch->mac_d_flows[i],
                                      .payload_crc = true,
                                      .max_retransmissions = e_dch->max_retransmissions,
                                      .harq_offset_db = e_dch->harq_offset_db};
        transport->e_channels[i] =
            (struct nb_e_logical_channel){.id = i + 1,
                                          .flow = e_dch->mac_d_flows[i],
                                          .ddi = i,
                                          .sizes_bits = {NBAP_USUAL_PDU_BITS},
                                          .n_sizes_bits = 1};
    }
}

void nbap_make_up_flows(struct nb_context_transport *transport, const struct nb_features *features)
{
    if (features->has_hs_dsch)
        make_up_queues(transport, &features->hs_dsch);
    if (features->has_e_dch)
        make_up_e_flows(transport, &features->e_dch);
}
