/* A UE follows its configuration, its serving cell and its frames. */
#include "sim/features/hsdpa/handset.h"

#include <string.h>

#define CFN_CYCLE_CHIPS (NB_CFN_CYCLE * NB_CHIPS_PER_FRAME)

static const struct sim_link *serving_link(const struct sim_context *context)
{
    for (uint32_t i = 0; i < context->n_links; i++)
        if (sim_link_serves_hs_dsch(&context->links[i]))
            return &context->links[i];
    return NULL;
}

/* A Node B that has just taken the UE over wins over one that still believes that it serves it. */
static const struct sim_context *find_context(const struct sim_handset *handset)
{
    const struct sim_context *served = NULL;
    const struct sim_context *with_dtx = NULL;

    for (const struct sim_context *context = NULL;
         (context = sim_next_context(handset->ue, context));) {
        if (serving_link(context) && (!served || handset->serving_since[context->node_b->index] >
                                                     handset->serving_since[served->node_b->index]))
            served = context;
        if (!with_dtx && context->state.config.features.has_dtx_drx)
            with_dtx = context;
    }
    return served ? served : with_dtx;
}

static int32_t lead_chips(const struct sim_link *link)
{
    const int32_t offset = sim_link_offset_chips(link);
    const int32_t lag =
        offset - (int32_t)nb_state_slot_offset(&link->context->state) * NB_CHIPS_PER_SLOT;

    /* The offsets wrap with the CFN, but the UE's slots are counted from slot_offset. */
    return -offset + CFN_CYCLE_CHIPS * ((lag > CFN_CYCLE_CHIPS / 2) - (lag < -CFN_CYCLE_CHIPS / 2));
}

static uint64_t own_slot(const struct sim_handset *handset)
{
    return sim_cell_slot(handset->run) - nb_state_slot_offset(&handset->context->state);
}

static void follow_gaps(struct sim_handset *handset)
{
    const struct nb_context_state *state = &handset->context->state;
    const uint64_t shift = handset->frame_shifts[handset->context->node_b->index];
    struct nb_hs_timing *timing = &handset->terminal.timing;

    nb_hs_timing_follow(timing, state->has_gaps ? &state->gaps : NULL,
                        own_slot(handset) / NB_SLOTS_PER_FRAME + shift);
    timing->first_slot -= shift * NB_SLOTS_PER_FRAME;
}

static void configure_terminal(struct sim_handset *handset)
{
    nb_hs_terminal_configure(&handset->terminal, &handset->features, handset->lead_chips,
                             handset->cpc.enabled, sim_cell_subframe(handset->run));
}

static void tune(struct sim_hs_carrier *carrier, const struct sim_cell *cell, bool two_antennas)
{
    /* Only a change of Node B has the RNC reset the MAC-hs. */
    if (!cell || !carrier->cell || carrier->cell->node_b != cell->node_b)
        *carrier = (struct sim_hs_carrier){0};
    if (carrier->cell != cell)
        carrier->control_subframe = 0;
    carrier->cell = cell;
    carrier->tx_antennas = two_antennas ? 2 : 1;
}

static void follow_context(struct sim_handset *handset, const struct sim_context *context)
{
    const struct sim_link *link = serving_link(context);
    const struct nb_hs_dsch_config *config = &handset->features.hs_dsch;
    const enum nb_tx_diversity diversity = link && link->config->tx_diversity_off
                                               ? NB_TX_DIVERSITY_NONE
                                               : context->state.config.dpch.tx_diversity;
    const Nodeb__HsdpaScenarioUe *keys = handset->ue->spec->hsdpa_keys;

    handset->diversity = diversity;
    handset->features = context->state.config.features;
    handset->features.has_hs_dsch = link != NULL;
    handset->lead_chips = lead_chips(link ? link : &context->links[0]);
    if (link && link->cell != handset->carriers[0].cell)
        nb_hs_switches_new_cell(&handset->terminal.switches);
    if (link)
        handset->capability = nb_hs_capability(config);
    handset->rx_antennas = keys->has_hs_rx_antennas   ? keys->hs_rx_antennas
                           : link && config->has_mimo ? 2
                                                      : 1;
    tune(&handset->carriers[0], link ? link->cell : NULL,
         diversity != NB_TX_DIVERSITY_NONE || handset->capability.mimo);
    tune(&handset->carriers[1],
         link && config->has_secondary_cell ? sim_find_cell(handset->run, config->secondary_cell)
                                            : NULL,
         diversity == NB_TX_DIVERSITY_STTD);
    nb_cpc_configure(&handset->cpc, &handset->features, own_slot(handset));
    configure_terminal(handset);
    follow_gaps(handset);
}

/* The context of the UE's own serving cell, if that can go on serving it. */
static const struct sim_context *present_context(const struct sim_handset *handset)
{
    const struct sim_cell *cell = handset->carriers[0].cell;
    const struct sim_context *context = cell ? handset->ue->contexts[cell->node_b->index] : NULL;

    return context && context->state.config.features.has_hs_dsch ? context : NULL;
}

/* A Node B changes the serving cell when it has sent the order; the UE when it has decoded it. */
static bool is_held_back(struct sim_handset *handset)
{
    struct sim_hs_change *change = &handset->change;

    if (!change->cell)
        return false;

    const struct sim_context *target = handset->ue->contexts[change->cell->node_b->index];
    if (target && target->state.has_hsdpa && target->state.hsdpa.changing_cell)
        return false;
    if (handset->network_cell == change->cell && present_context(handset) &&
        !(change->decoded && sim_cell_slot(handset->run) >= change->activation_slot))
        return true;
    *change = (struct sim_hs_change){0};
    return false;
}

void sim_handset_follow(struct sim_handset *handset)
{
    handset->moved = false;
    if (is_held_back(handset)) {
        handset->context = present_context(handset);
        return;
    }
    handset->context = find_context(handset);
    if (handset->context) {
        follow_context(handset, handset->context);
    } else {
        memset(handset->carriers, 0, sizeof handset->carriers);
        handset->terminal = (struct nb_hs_terminal){0};
        handset->cpc = (struct nb_cpc){0};
    }
    if (handset->model) {
        handset->model->serving_cell = handset->carriers[0].cell;
        handset->model->dtx_drx_enabled = handset->cpc.enabled;
        handset->model->ul_dtx_active &= handset->cpc.enabled;
        handset->model->dl_drx_active &= handset->cpc.enabled;
    }
}

void sim_handset_context_changed(struct sim_handset *handset, const struct sim_node_b *node_b)
{
    const struct sim_context *changed = handset->ue->contexts[node_b->index];
    uint64_t *since = &handset->serving_since[node_b->index];

    if (!changed || !serving_link(changed))
        *since = 0;
    else if (*since == 0)
        *since = sim_cell_slot(handset->run);
    if (changed) {
        const uint64_t frame =
            sim_context_frame(changed, handset->run->first_slot + handset->run->slot);

        handset->frame_shifts[node_b->index] =
            (changed->state.frame - frame + NB_SFN_CYCLE / 2) & ~(uint64_t)(NB_SFN_CYCLE - 1);
    }

    const struct sim_context *next = find_context(handset);
    handset->network_cell = next && serving_link(next) ? serving_link(next)->cell : NULL;
    /* Whether RRC or an order has moved it shows only in the slot's transmissions. */
    handset->moved = handset->network_cell && handset->network_cell != handset->carriers[0].cell &&
                     present_context(handset);
    if (handset->moved)
        handset->context = present_context(handset);
    else
        sim_handset_follow(handset);
}

void sim_handset_begin_slot(struct sim_handset *handset)
{
    const struct sim_hs_change *change = &handset->change;

    if (handset->moved ||
        (change->decoded && sim_cell_slot(handset->run) == change->activation_slot))
        sim_handset_follow(handset);
    if (!handset->context || own_slot(handset) % NB_SLOTS_PER_FRAME != 0)
        return;
    if (nb_cpc_frame(&handset->cpc))
        configure_terminal(handset);
    follow_gaps(handset);
}

bool sim_handset_timing_in(const struct sim_handset *handset, const struct sim_cell *cell,
                           struct nb_hs_timing *timing)
{
    const struct sim_context *context = handset->ue->contexts[cell->node_b->index];

    *timing = handset->terminal.timing;
    for (uint32_t i = 0; context && i < context->n_links; i++) {
        if (context->links[i].cell == cell) {
            timing->lead_chips = lead_chips(&context->links[i]);
            return true;
        }
    }
    return false;
}
