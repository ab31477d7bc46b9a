/* A cell's common transport channels (TS 25.433 8.2.1). */
#include "features/transport/transport.h"

static bool has_physical_channel(const struct nb_common_channels_config *channels, uint32_t id)
{
    bool found = false;

    for (uint32_t i = 0; i < channels->n_s_ccpchs; i++)
        found |= channels->s_ccpchs[i].id == id;
    for (uint32_t i = 0; i < channels->n_prachs; i++)
        found |= channels->prachs[i].id == id;
    return found;
}

bool nb_transport_check_cell(const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    const struct nb_cell_transport *transport = &config->transport;

    for (uint32_t i = 0; config->has_transport && i < transport->n_channels; i++) {
        const struct nb_common_transport *channel = &transport->channels[i];
        uint32_t first = 0;

        while (transport->channels[first].id != channel->id ||
               transport->channels[first].kind != channel->kind)
            first++;
        if (channel->kind < NB_BEARER_KIND_FACH || channel->kind > NB_BEARER_KIND_RACH)
            nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "kind",
                      "is a UE's or a MAC flow's; use fach, pch or rach");
        else if (first < i)
            nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "id",
                      "%u is taken by an earlier channel; give each its own", channel->id);
        else
            continue;
        return nb_refuse_within(refusal, "transport.channels[%u]", i);
    }
    return true;
}

void nb_transport_settle_cell(struct nb_cell_config *config)
{
    struct nb_cell_transport *transport = &config->transport;
    uint32_t channels = 0;
    uint32_t multiplexes = 0;

    if (!config->has_transport)
        return;
    for (uint32_t i = 0; i < transport->n_channels; i++) {
        if (has_physical_channel(&config->common_channels, transport->channels[i].physical_channel))
            transport->channels[channels++] = transport->channels[i];
    }
    for (uint32_t i = 0; i < transport->n_multiplexes; i++) {
        if (has_physical_channel(&config->common_channels, transport->multiplexes[i].id))
            transport->multiplexes[multiplexes++] = transport->multiplexes[i];
    }
    transport->n_channels = channels;
    transport->n_multiplexes = multiplexes;
}
