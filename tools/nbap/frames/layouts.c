#include "nbap/frames/layouts.h"

#include "nbap/map/transport.h"

#include <stdlib.h>

struct fp_envelope fp_envelope_of(enum nb_bearer_kind kind, uint32_t id, uint32_t set_id,
                                  uint32_t owner, uint32_t port)
{
    return (struct fp_envelope){.version = FP_ENVELOPE_VERSION,
                                .kind = (uint8_t)kind,
                                .id = (uint8_t)id,
                                .set_id = (uint8_t)set_id,
                                .owner = owner,
                                .port = (uint16_t)port};
}

static struct fp_layout *create(enum nb_bearer_kind kind, size_t n_channels)
{
    struct fp_layout *layout = calloc(1, sizeof *layout + n_channels * sizeof layout->channels[0]);

    if (layout != NULL) {
        layout->kind = kind;
        layout->payload_crc = true;
    }
    return layout;
}

static void take_formats(struct fp_formats *formats, const struct nb_transport_format_set *set)
{
    for (size_t tfi = 0; tfi < set->n_formats; tfi++) {
        formats->by_tfi[tfi].blocks = (uint16_t)set->formats[tfi].blocks;
        formats->by_tfi[tfi].block_octets = (uint16_t)fp_octets(set->formats[tfi].size_bits);
        formats->count++;
    }
}

/* TS 25.427 6.2.2.1: coordinated DCHs stand in a frame by rising ID. */
static void take_dchs(struct fp_layout *layout, const struct nb_context_transport *transport,
                      uint32_t set)
{
    for (size_t i = 0; i < transport->n_dchs; i++) {
        const struct nb_dch_config *dch = &transport->dchs[i];
        size_t place = 0;

        if (dch->set != set)
            continue;
        for (size_t j = 0; j < transport->n_dchs; j++)
            place += transport->dchs[j].set == set && transport->dchs[j].id < dch->id;
        take_formats(&layout->channels[place][FP_DOWNLINK], &dch->dl);
        take_formats(&layout->channels[place][FP_UPLINK], &dch->ul);
        layout->window = dch->window;
        layout->payload_crc = dch->payload_crc;
        layout->n_channels++;
    }
}

/* A priority that no queue has takes the flow's greatest length, if it has any. */
static void complete_lengths(struct fp_layout *layout)
{
    uint16_t greatest = 0;

    for (size_t i = 0; i < FP_PRIORITIES; i++)
        greatest = layout->max_pdu_length[i] > greatest ? layout->max_pdu_length[i] : greatest;
    if (greatest == 0)
        greatest = layout->type_2 ? NBAP_USUAL_PDU_BITS / 8 : NBAP_USUAL_PDU_BITS;
    for (size_t i = 0; i < FP_PRIORITIES; i++)
        if (layout->max_pdu_length[i] == 0)
            layout->max_pdu_length[i] = greatest;
}

static void take_queues(struct fp_layout *layout, const struct nb_context_transport *transport,
                        uint32_t flow)
{
    for (size_t i = 0; i < transport->n_hs_queues; i++) {
        const struct nb_hs_queue_config *queue = &transport->hs_queues[i];
        uint16_t length = (uint16_t)queue->max_pdu_octets;

        if (queue->flow != flow)
            continue;
        for (size_t j = 0; j < queue->n_sizes && !queue->has_max_pdu_octets; j++)
            if (queue->sizes[j].size_bits > length)
                length = (uint16_t)queue->sizes[j].size_bits;
        layout->type_2 = queue->has_max_pdu_octets;
        layout->max_pdu_length[queue->priority] = length;
    }
    complete_lengths(layout);
}

static void take_e_flow(struct fp_layout *layout, const struct nb_context_transport *transport,
                        uint32_t flow)
{
    for (size_t i = 0; i < transport->n_e_flows; i++)
        if (transport->e_flows[i].id == flow)
            layout->payload_crc = transport->e_flows[i].payload_crc;
    for (size_t i = 0; i < transport->n_e_channels; i++)
        if (transport->e_channels[i].flow == flow)
            layout->type_2 = transport->e_channels[i].has_max_pdu_octets;
}

struct fp_layout *fp_layout_of_bearer(const struct nb_context_transport *transport,
                                      const struct nb_bearer *bearer)
{
    size_t n_channels = 0;

    for (size_t i = 0; i < transport->n_dchs && bearer->kind == NB_BEARER_KIND_DCH; i++)
        n_channels += transport->dchs[i].set == bearer->id;

    struct fp_layout *layout = create(bearer->kind, n_channels);
    if (layout != NULL && layout->kind == NB_BEARER_KIND_DCH)
        take_dchs(layout, transport, bearer->id);
    else if (layout != NULL && layout->kind == NB_BEARER_KIND_HS_DSCH)
        take_queues(layout, transport, bearer->id);
    else if (layout != NULL)
        take_e_flow(layout, transport, bearer->id);
    return layout;
}

struct fp_layout *fp_layout_of_channel(const struct nb_cell_transport *transport,
                                       const struct nb_common_transport *channel)
{
    struct fp_layout *layout = create(channel->kind, 1);

    if (layout == NULL)
        return NULL;
    layout->n_channels = 1;
    take_formats(
        &layout->channels[0][layout->kind == NB_BEARER_KIND_RACH ? FP_UPLINK : FP_DOWNLINK],
        &channel->format_set);
    layout->window = channel->window;
    for (size_t i = 0; i < transport->n_multiplexes; i++)
        if (transport->multiplexes[i].id == channel->physical_channel)
            layout->paging_indicators = (uint8_t)transport->multiplexes[i].paging_indicators;
    return layout;
}

struct fp_layout *fp_layout_of_fach_flow(const struct nb_fach_flow *flow)
{
    struct fp_layout *layout = create(NB_BEARER_KIND_HS_FACH, 0);

    if (layout == NULL)
        return NULL;
    layout->type_2 = true;
    for (size_t i = 0; i < flow->n_queues; i++)
        layout->max_pdu_length[flow->queues[i].priority] = (uint16_t)flow->queues[i].max_pdu_octets;
    complete_lengths(layout);
    return layout;
}

struct fp_layout *fp_layout_of_paging_flow(const struct nb_paging_flow *flow)
{
    struct fp_layout *layout = create(NB_BEARER_KIND_HS_PAGING, 0);

    if (layout != NULL)
        layout->window = flow->window;
    return layout;
}

struct fp_layout *fp_layout_of_uplink_flow(const struct nb_uplink_flow *flow)
{
    struct fp_layout *layout = create(NB_BEARER_KIND_COMMON_E_DCH, 0);

    if (layout != NULL)
        layout->payload_crc = flow->payload_crc;
    return layout;
}
