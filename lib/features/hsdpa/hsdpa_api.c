#include "features/hsdpa/hsdpa_api.h"

#include "features/hsdpa/hsdpa_state.h"
#include "nodeb/hsdpa_settings.h"

const struct nb_link *nb_hsdpa_serving_link(const struct nb_node *node,
                                            const struct nb_context *context)
{
    const uint32_t id = nb_hsdpa_serving_link_id(&context->features->hs_dsch,
                                                 node->links[context->links[0]].config.id);

    return context->features->has_hs_dsch ? nb_context_link(node, context, id) : NULL;
}

bool nb_hsdpa_has_hs_dsch(const struct nb_node *node, const struct nb_context *context)
{
    const struct nb_hs_dsch_config *config = &context->features->hs_dsch;

    return nb_hsdpa_serving_link(node, context) ||
           (context->features->has_hs_dsch && config->has_target_link &&
            nb_context_link(node, context, config->target_link));
}

double nb_hsdpa_power_mw(const struct nb_cell *cell)
{
    return nb_hs_cell(cell) ? nb_hs_cell(cell)->resources.on_air_mw : 0;
}

/*
 * The power at which the UE's latest report says that its row gets through, for the share of the
 * subframes that the rate takes. A UE that is out of range counts as at CQI 1.
 */
static double required_mw(const struct nb_hs_flow *flow)
{
    const struct nb_cqi_scale *scale =
        &nb_hs_node(flow->cell->node)->scales[flow->user->capability.table];
    const uint32_t cqi = flow->channel.cqi > 0 ? flow->channel.cqi : 1;
    const double gain = flow->channel.gain > 0 ? flow->channel.gain : scale->gain[cqi];
    const double row_mw = scale->need[cqi] / (gain * flow->per_reference_mw);

    return row_mw * nb_hs_config(flow->user)->guaranteed_bit_rate_bps /
           (NB_HS_SUBFRAMES_PER_SECOND * scale->formats[cqi].bits);
}

uint16_t nb_hsdpa_take_classes(const struct nb_cell *base,
                               struct nb_hsdpa_class classes[NB_HSDPA_PRIORITIES])
{
    const struct nb_hs_cell *cell = base->feature_state[NB_FEATURE_HSDPA];
    uint32_t present = 0;

    for (uint32_t i = 0; i < NB_HSDPA_PRIORITIES; i++)
        classes[i] =
            (struct nb_hsdpa_class){.acknowledged_bits = cell ? cell->acknowledged_bits[i] : 0};
    for (const struct nb_hs_flow *flow = cell ? cell->first : NULL; flow; flow = flow->next) {
        const uint32_t priority = nb_hs_config(flow->user)->priority;

        present |= 1U << priority;
        /* The guarantee is the serving cell's to keep. */
        if (nb_hs_carrier_of(flow) == NB_HS_SERVING &&
            (flow->channel.reported || flow->channel.dual))
            classes[priority].required_mw += required_mw(flow);
    }
    return (uint16_t)present;
}
