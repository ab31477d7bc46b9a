#include "features/hsdpa/user.h"

#include "features/hsdpa/config.h"
#include "features/hsdpa/fach.h"
#include "features/hsdpa/feedback.h"
#include "features/hsdpa/ordering.h"
#include "features/hsdpa/paging.h"

#include <string.h>

/* Closed loop mode 2 starts with equal powers and a phase of pi. */
#define INITIAL_FSM_WEIGHTS (NB_WEIGHTS_CLOSED_LOOP | 4)

static void detach(struct nb_hs_flow *flow)
{
    struct nb_hs_cell *cell = flow->cell;

    if (!cell)
        return;
    for (uint32_t busy = flow->harq.sent | flow->harq.waiting; busy != 0; busy &= busy - 1)
        nb_hs_drop(flow, (uint32_t)__builtin_ctz(busy));
    *(flow->previous ? &flow->previous->next : &cell->first) = flow->next;
    *(flow->next ? &flow->next->previous : &cell->last) = flow->previous;
    flow->cell = NULL;
}

void nb_hs_user_detach(struct nb_hs_user *user)
{
    detach(&user->flows[NB_HS_SERVING]);
    detach(&user->flows[NB_HS_SECONDARY]);
}

static void attach(struct nb_hs_flow *flow, struct nb_hs_user *user, struct nb_hs_cell *cell)
{
    struct nb_hs_flow *previous = cell->last;

    while (previous && previous->candidate.context_id > user->context->id)
        previous = previous->previous;
    *flow = (struct nb_hs_flow){
        .next = previous ? previous->next : cell->first,
        .previous = previous,
        .user = user,
        .cell = cell,
        .addressed_subframe = flow->addressed_subframe,
        .served_subframe = nb_hs_now(cell->node) - 1,
        .channel = nb_hs_channel_unknown(),
        .kept_hs_scch = flow->kept_hs_scch,
        .weights = INITIAL_FSM_WEIGHTS,
        /* Its processes are free, but the UE remembers their new data indicators. */
        .harq = flow->harq,
    };
    user->reports_from_slot = cell->node->clock.time_slots;
    *(previous ? &previous->next : &cell->first) = flow;
    *(flow->next ? &flow->next->previous : &cell->last) = flow;
}

static void configure_flow(struct nb_hs_flow *flow)
{
    const bool secondary = nb_hs_carrier_of(flow) == NB_HS_SECONDARY;
    const struct nb_hs_capability *capability = &flow->user->capability;
    const struct nb_hs_dsch_config *config = nb_hs_config(flow->user);
    const struct nb_cell_config *cell = &flow->cell->cell->config;
    /* 6A.2.1: P_CPICH is the power of the phase reference. */
    const struct nb_s_cpich_config *s_cpich =
        config->has_s_cpich && !secondary ? nb_hs_find_s_cpich(cell, config->s_cpich) : NULL;
    const nb_db pilot_dbm = cell->cpich_power_dbm + (s_cpich ? s_cpich->power_db : 0);
    const float per_reference_mw =
        (float)nb_db_to_linear(-pilot_dbm - config->measurement_power_offset_db);

    if (flow->per_reference_mw != per_reference_mw)
        flow->user->reports_from_slot = flow->cell->node->clock.time_slots;
    flow->per_reference_mw = per_reference_mw;
    flow->candidate = (struct nb_hs_candidate){
        .context_id = flow->user->context->id,
        .cell = (uint16_t)cell->id,
        .max_bits = capability->max_bits,
        .free_processes = (uint16_t)((1U << capability->processes) - 1),
        .max_codes = capability->max_codes,
        .max_modulation = capability->max_modulation,
        .flags = (uint8_t)(nb_if(capability->mimo, NB_HS_CANDIDATE_MIMO) |
                           nb_if(capability->octet_aligned, NB_HS_CANDIDATE_OCTET_ALIGNED) |
                           nb_if(secondary, NB_HS_CANDIDATE_SECONDARY)),
    };

    const uint32_t *codes = secondary ? config->secondary_hs_scch_codes : config->hs_scch_codes;
    const uint32_t n_codes =
        secondary ? config->n_secondary_hs_scch_codes : config->n_hs_scch_codes;
    for (uint32_t i = 0; i < n_codes; i++)
        flow->candidate.hs_scch_codes[i] = (uint8_t)codes[i];
    if (config->cqi_cycle_ms == 0) {
        nb_hs_channel_report(&flow->channel,
                             &nb_hs_node(flow->cell->node)->scales[capability->table],
                             (uint8_t)cell->hsdpa.assumed_cqi);
    }
}

/* Whether blocks that are under way mean the same to the UE afterwards. */
static bool keeps_blocks(const struct nb_hs_user *user, const struct nb_hs_capability *next)
{
    const struct nb_hs_capability *last = &user->capability;
    const struct nb_hs_dsch_config *config = nb_hs_config(user);

    return next->max_bits == last->max_bits && next->table == last->table &&
           next->processes == last->processes && next->max_tfri == last->max_tfri &&
           next->octet_aligned == last->octet_aligned &&
           (!config->has_hs_scch_less ||
            nb_hs_same_scch_less(&config->hs_scch_less, &user->terminal.scch_less));
}

static void serve(struct nb_node *node, struct nb_hs_user *user, struct nb_hs_dsch_config *config)
{
    struct nb_hs_cell *const cells[NB_HS_CARRIERS] = {
        nb_link_cell(node, user->link_index)->feature_state[NB_FEATURE_HSDPA],
        nb_hs_secondary_cell(node, config),
    };

    user->chose_processes =
        !config->has_harq_processes ||
        (user->chose_processes && config->harq_processes == user->capability.processes);
    nb_hs_complete(user->context, cells[NB_HS_SERVING], config);

    const struct nb_hs_capability capability = nb_hs_capability(config);
    if (user->flows[NB_HS_SERVING].cell != cells[NB_HS_SERVING]) {
        user->ordering.wanted |= (uint8_t)nb_hs_switches_new_cell(&user->terminal.switches);
        user->change = (struct nb_hs_cell_change){0};
    }
    if (!keeps_blocks(user, &capability))
        nb_hs_user_detach(user);
    user->capability = capability;
    user->guaranteed_bits = (float)config->guaranteed_bit_rate_bps / NB_HS_SUBFRAMES_PER_SECOND;
    user->h_rnti = (uint16_t)config->h_rnti;

    const enum nb_tx_diversity diversity = node->links[user->link_index].config.tx_diversity_off
                                               ? NB_TX_DIVERSITY_NONE
                                               : user->context->dpch.tx_diversity;
    user->mode1 = diversity == NB_TX_DIVERSITY_CLOSED_LOOP_1;
    user->mode2 = diversity == NB_TX_DIVERSITY_CLOSED_LOOP_2;
    /* Both leave first, as the two cells may swap their parts. */
    for (uint32_t i = 0; i < NB_HS_CARRIERS; i++) {
        if (user->flows[i].cell != cells[i])
            detach(&user->flows[i]);
    }
    for (uint32_t i = 0; i < NB_HS_CARRIERS && cells[i]; i++) {
        if (!user->flows[i].cell)
            attach(&user->flows[i], user, cells[i]);
        configure_flow(&user->flows[i]);
        nb_hs_fach_forget(cells[i], user->h_rnti);
        nb_hs_paging_forget(cells[i], user->h_rnti);
    }
}

/* Names the serving link, and takes away what hung on a link that has been deleted. */
static const struct nb_link *settle_links(const struct nb_node *node, struct nb_context *context)
{
    struct nb_features *features = context->own_features;
    struct nb_hs_dsch_config *config = &features->hs_dsch;
    const struct nb_link *link = nb_hsdpa_serving_link(node, context);

    features->has_hs_dsch = nb_hsdpa_has_hs_dsch(node, context);
    config->has_serving_link = link != NULL;
    if (link)
        config->serving_link = link->config.id;
    config->has_target_link = features->has_hs_dsch && config->has_target_link &&
                              nb_context_link(node, context, config->target_link);
    return link;
}

void nb_hs_user_configure(struct nb_node *node, struct nb_hs_user *user)
{
    struct nb_context *context = user->context;
    const struct nb_link *serving = settle_links(node, context);
    const struct nb_cqi_cycle cycle = user->terminal.cqi;
    const struct nb_cpc *cpc = nb_cpc_of(context);

    user->link_index = serving ? nb_link_index(node, serving) : context->links[0];
    if (serving) {
        serve(node, user, &context->own_features->hs_dsch);
    } else {
        /* Its serving cell is now another Node B's, which undoes this one's orders. */
        nb_hs_switches_new_cell(&user->terminal.switches);
        nb_hs_user_detach(user);
        user->queue_bits = context->features->has_hs_dsch ? user->queue_bits : 0;
    }

    /* Only the serving Node B follows the HS-DPCCH. */
    struct nb_features features = *context->features;
    features.has_hs_dsch = serving != NULL;

    const uint32_t modes = nb_hs_terminal_configure(
        &user->terminal, &features, nb_hs_lead_chips(node, &node->links[user->link_index]),
        cpc->enabled, nb_hs_now(node));
    if (memcmp(&cycle, &user->terminal.cqi, sizeof cycle) != 0)
        user->reports_from_slot = node->clock.time_slots;
    if (user->change.wanted && !nb_hs_config(user)->has_target_link)
        user->change = (struct nb_hs_cell_change){0};
    nb_bitset_put(&nb_hs_node(node)->dtx_users, context->index, serving && cpc->enabled);
    nb_cpc_note_serving_cell(context, user->terminal.timing.lead_chips);
    nb_hs_ordering_configure(node, user, modes);
    nb_hs_follow_gaps(user);
    nb_context_want_frames(context, NB_FEATURE_HSDPA,
                           context->gaps || (cpc->configured && !cpc->enabled));
}
