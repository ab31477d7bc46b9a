#include "node/objects/links.h"

#include "dch/power/slot_format.h"
#include "node/node.h"
#include "node/objects/link_timing.h"
#include "node/slot/limited.h"
#include "node/slot/plan.h"

#include <stdlib.h>
#include <string.h>

void nb_set_create(struct nb_node *node, struct nb_context *context, uint32_t set_index,
                   uint32_t set_id, bool secondary_uplink)
{
    nb_bitset_put(&node->used_sets, set_index, true);
    context->sets[context->n_sets++] = (uint16_t)set_index;
    node->sets[set_index] = (struct nb_set){
        .id = (uint8_t)set_id,
        .ul_sir_target_db = context->dpch.ul_sir_target_db,
        .procedure = NB_SYNC_PROCEDURE_B,
        .secondary_uplink = secondary_uplink,
    };
    NB_SET_LOOP(node, set_index, phase) = nb_phase(context->slot_offset);
    NB_SET_LOOP(node, set_index, expected_gap) = false;
}

void nb_link_create(struct nb_node *node, struct nb_context *context, uint32_t link_index,
                    uint32_t set_index, const struct nb_link_config *config)
{
    struct nb_cell *cell = nb_cell_find(node, config->cell);

    nb_bitset_put(&node->used_links, link_index, true);
    context->links[context->n_links++] = (uint16_t)link_index;
    nb_bitset_put(&cell->links, link_index, true);
    node->links[link_index] =
        (struct nb_link){.context = context, .context_id = context->id, .config = *config};
    node->links[link_index].config.has_delayed_activation = false;
    nb_plan_start_link(node, link_index, config->initial_dl_power_db);
    NB_LINK_LOOP(node, link_index, set_index) = (uint16_t)set_index;
    NB_LINK_LOOP(node, link_index, cell_index) = (uint16_t)cell->index;
}

bool nb_links_share_carrier(const struct nb_node *node, const struct nb_link_config *a,
                            const struct nb_link_config *b)
{
    return a->secondary_uplink == b->secondary_uplink &&
           !nb_carriers_differ(&nb_cell_find(node, a->cell)->config,
                               &nb_cell_find(node, b->cell)->config);
}

int32_t nb_links_shift(const struct nb_node *node, const struct nb_link_config *links,
                       uint32_t n_links, uint64_t slot_offset)
{
    bool early = false;
    bool late = false;

    for (uint32_t i = 0; i < n_links; i++) {
        const int32_t lag = nb_link_lag_chips(
            &links[i], nb_cell_find(node, links[i].cell)->config.t_cell_chips, slot_offset);

        early |= nb_lag_is_early(lag);
        late |= nb_lag_is_late(lag);
    }

    const int32_t shift = late - early;
    return abs((int32_t)slot_offset + shift) < NB_MOST_MOVED_CYCLES * NB_CFN_CYCLE_SLOTS ? shift
                                                                                         : 0;
}

/* TS 25.433 8.2.17: links that share their TPC commands share a set, so they share a carrier. */
static uint32_t set_for(struct nb_node *node, struct nb_context *context,
                        const struct nb_link_config *config)
{
    uint32_t used_ids = 0;

    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t other = context->links[i];

        if (config->combining != NB_COMBINING_MUST_NOT &&
            nb_links_share_carrier(node, config, &node->links[other].config))
            return NB_LINK_LOOP(node, other, set_index);
        used_ids |= 1U << nb_link_set(node, other)->id;
    }

    const uint32_t index =
        nb_index_choose(&node->used_sets, &node->set_phases, nb_phase(context->slot_offset));
    nb_set_create(node, context, index, (uint32_t)__builtin_ctz(~used_ids),
                  config->secondary_uplink);
    return index;
}

void nb_link_add(struct nb_node *node, struct nb_context *context,
                 const struct nb_link_config *config)
{
    const uint32_t index =
        nb_index_choose(&node->used_links, &node->link_phases, nb_phase(context->slot_offset));
    struct nb_balancing balancing = context->balancing;

    nb_link_create(node, context, index, set_for(node, context, config), config);
    node->links[index].held = config->has_delayed_activation;
    if (config->has_delayed_activation && config->delayed_activation.has_cfn) {
        nb_link_order(&node->links[index],
                      &(struct nb_link_activation){.id = config->id,
                                                   .active = true,
                                                   .cfn = config->delayed_activation.cfn,
                                                   .has_cfn = true});
    }
    if (config->has_reference_power_db) {
        balancing.reference_power_db = config->reference_power_db;
        balancing.has_reference_power_db = true;
    }
    if (config->has_reference_power_db || context->balancing_type == NB_BALANCING_TYPE_COMMON)
        nb_link_balance(node, &node->links[index], &balancing);
}

void nb_link_order(struct nb_link *link, const struct nb_link_activation *order)
{
    link->activation = *order;
    link->has_activation = true;
    link->activation_frame = nb_context_next_frame(link->context, order->has_cfn, order->cfn);
    link->context->has_orders = true;
}

static void remove_index(uint16_t *list, uint8_t *count, uint32_t index)
{
    uint32_t at = 0;

    while (list[at] != index)
        at++;
    (*count)--;
    memmove(&list[at], &list[at + 1], (*count - at) * sizeof *list);
}

void nb_link_remove(struct nb_node *node, struct nb_context *context, uint32_t link_index)
{
    const uint32_t set_index = NB_LINK_LOOP(node, link_index, set_index);
    struct nb_cell *cell = nb_link_cell(node, link_index);

    NB_FEATURES_CALL(release_link, node, context, link_index);
    nb_bitset_put(&cell->links, link_index, false);
    node->cell_power[cell->index].floor_share -= node->links[link_index].floor_share;
    remove_index(context->links, &context->n_links, link_index);
    nb_bitset_put(&node->used_links, link_index, false);
    nb_limited_give_up(node, link_index);
    node->links[link_index].context = NULL;
    /* The slot path walks free indices too, and must find nothing to send there. */
    NB_LINK_LOOP(node, link_index, sending) = 0;
    NB_LINK_LOOP(node, link_index, ul_gap) = 0;
    NB_LINK_LOOP(node, link_index, flags) = 0;
    NB_LINK_LOOP(node, link_index, state) = NB_SYNC_STATE_INITIAL;
    NB_LINK_LOOP(node, link_index, mode1_timing) = 0;

    for (uint32_t i = 0; i < context->n_links; i++) {
        if (NB_LINK_LOOP(node, context->links[i], set_index) == set_index)
            return;
    }
    remove_index(context->sets, &context->n_sets, set_index);
    nb_bitset_put(&node->used_sets, set_index, false);
    nb_plan_stop_set(node, set_index);
}

void nb_link_balance(struct nb_node *node, struct nb_link *link,
                     const struct nb_balancing *balancing)
{
    const uint32_t index = nb_link_index(node, link);

    link->balanced = balancing != NULL;
    link->balancing_active &= link->balanced;
    if (balancing)
        link->balancing = *balancing;
    NB_LINK_LOOP(node, index, balancing_left) = 0;
}

nb_db nb_present_power_db(const struct nb_node *node, const struct nb_context *context)
{
    uint32_t index = context->links[0];

    for (uint32_t i = context->n_links; i-- > 0;)
        index = node->links[context->links[i]].started ? context->links[i] : index;

    const struct nb_link_checkpoint link = nb_link_checkpoint_export(node, index);
    return link.dl_power_db - link.delta_p_db;
}

float nb_link_weight(const struct nb_dpch_config *dpch)
{
    /* 5.2.1.1: no offsets on an F-DPCH. */
    if (dpch->dl_channel == NB_DL_CHANNEL_F_DPCH)
        return (float)NB_F_DPCH_MEAN_POWER;
    return (float)nb_dl_mean_power(dpch->dl_slot_format, dpch->po1_db, dpch->po2_db, dpch->po3_db);
}

/* 7.2.4.1: the initial weights hold until the UE has had a slot to measure. */
static void start_mode1(struct nb_node *node, uint32_t index)
{
    NB_LINK_LOOP(node, index, mode1_commands) = 0;
    NB_LINK_LOOP(node, index, mode1_age) = 0;
}

/* An option's state starts afresh when the link takes it up. */
static void configure_options(struct nb_node *node, const struct nb_dpch_config *dpch,
                              uint32_t index)
{
    const struct nb_cell_config *cell = &nb_link_cell(node, index)->config;
    const bool mode1 = dpch->tx_diversity == NB_TX_DIVERSITY_CLOSED_LOOP_1 &&
                       !node->links[index].config.tx_diversity_off;

    if (dpch->limited_power_increase)
        nb_limited_increase_configure(nb_limited_take_up(node, index), cell->power_raise_limit_db,
                                      cell->dl_power_averaging_window_size);
    else
        nb_limited_give_up(node, index);

    if (NB_LINK_LOOP(node, index, mode1_timing) == 0)
        start_mode1(node, index);
    NB_LINK_LOOP(node, index, mode1_timing) = mode1 ? (uint8_t)cell->closed_loop_timing : 0;
}

static void configure_link(struct nb_node *node, const struct nb_context *context, uint32_t index,
                           float weight)
{
    struct nb_link *link = &node->links[index];
    const int64_t floor_share = nb_share(nb_db_to_cdb(link->config.min_dl_power_db), weight);

    NB_LINK_LOOP(node, index, weight) = weight;
    NB_LINK_LOOP(node, index, min) = link->config.min_dl_power_db;
    node->cell_power[NB_LINK_LOOP(node, index, cell_index)].floor_share +=
        floor_share - link->floor_share;
    link->floor_share = floor_share;
    link->offset_chips =
        (int32_t)context->slot_offset * NB_CHIPS_PER_SLOT +
        nb_link_lag_chips(&link->config, nb_link_cell(node, index)->config.t_cell_chips,
                          context->slot_offset);
    configure_options(node, &context->dpch, index);
}

/* Qin, Qout and the TPC pattern come from the cell of the set's first link. */
static void configure_set(struct nb_node *node, const struct nb_context *context, uint32_t index)
{
    struct nb_set *set = &node->sets[index];
    const uint16_t t_rlfailure_frames = set->sync_config.t_rlfailure_frames;
    bool first = true;

    set->ignores_crcs = false;
    set->without_gaps = true;
    for (uint32_t i = 0; i < context->n_links; i++) {
        const struct nb_cell_config *cell = &nb_link_cell(node, context->links[i])->config;
        const struct nb_sync_config config =
            nb_sync_config_of_cell(cell->n_insync_ind, cell->n_outsync_ind, cell->t_rlfailure_s);

        if (NB_LINK_LOOP(node, context->links[i], set_index) != index)
            continue;
        set->sync_config = first ? config : nb_sync_config_combine(set->sync_config, config);
        if (first) {
            set->thresholds = (struct nb_quality_thresholds){cell->qin_db, cell->qout_db};
            set->pattern_01_count = (uint8_t)cell->dl_tpc_pattern_01_count;
        }
        set->without_gaps &= node->links[context->links[i]].without_gaps;
        first = false;
    }
    nb_sync_retime(&set->sync, t_rlfailure_frames, set->sync_config.t_rlfailure_frames);
}

void nb_links_configure(struct nb_node *node, struct nb_context *context)
{
    const float weight = nb_link_weight(&context->dpch);

    nb_sets_note_target(node, context);
    for (uint32_t i = 0; i < context->n_links; i++)
        configure_link(node, context, context->links[i], weight);
    for (uint32_t i = 0; i < context->n_sets; i++)
        configure_set(node, context, context->sets[i]);
    nb_plan_configure(node, context);
    NB_FEATURES_CALL(apply_context, node, context);
    nb_plan(node, context);
}

void nb_link_stop(struct nb_node *node, uint32_t link_index)
{
    struct nb_link *link = &node->links[link_index];

    link->started = false;
    link->balancing_active = false;
    link->delta_p = 0;
    start_mode1(node, link_index);
    nb_plan_start_link(node, link_index, link->config.initial_dl_power_db);
}

void nb_link_continue(struct nb_node *node, struct nb_context *context, uint32_t link_index,
                      nb_db dl_power_db)
{
    const struct nb_link_config *config = &node->links[link_index].config;
    struct nb_set *set = nb_link_set(node, link_index);

    NB_LINK_LOOP(node, link_index, power) =
        nb_db_clamp(dl_power_db, config->min_dl_power_db, config->max_dl_power_db);
    set->procedure = NB_SYNC_PROCEDURE_AA;
    if (set->sync.state != NB_SYNC_STATE_IN_SYNC) {
        set->sync = (struct nb_sync){.state = NB_SYNC_STATE_IN_SYNC};
        nb_indicate_set(node, context, NB_LINK_LOOP(node, link_index, set_index), NB_SYNC_RESTORE,
                        NB_CAUSE_UNSPECIFIED);
    }
    nb_plan(node, context);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

void nb_set_suspend(struct nb_node *node, struct nb_context *context, uint32_t set_index,
                    bool suspended)
{
    struct nb_set *set = &node->sets[set_index];

    if (set->suspended == suspended)
        return;
    set->suspended = suspended;
    set->started = false;
    set->procedure = NB_SYNC_PROCEDURE_A;
    set->sync = (struct nb_sync){0};
    set->quality = (struct nb_quality){0};
    for (uint32_t i = 0; i < context->n_links; i++) {
        if (NB_LINK_LOOP(node, context->links[i], set_index) == set_index)
            nb_link_stop(node, context->links[i]);
    }
    nb_plan(node, context);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}
