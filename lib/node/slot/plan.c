#include "node/slot/plan.h"

#include "dch/power/downlink.h"
#include "dch/power/ul_compensation.h"
#include "dch/power/uplink.h"
#include "node/node.h"

/* TS 25.433 8.3.1.2: a link may be added without the UE's gaps. */
static const struct nb_gap_frame *gap_frame(const struct nb_context *context, bool without_gaps)
{
    static const struct nb_gap_frame none;

    return without_gaps ? &none : &context->gap_frame;
}

/* 5.1.2.3, 5.2.1.2.2 and 5.2.1.3: UE_DTX_DRX_Enabled voids the DeltaSIR terms and DPC mode 1. */
static nb_db coding_terms(const struct nb_context *context, const struct nb_gap_frame *frame)
{
    return context->dtx_drx_enabled ? 0 : frame->coding;
}

static uint32_t dpc_mode(const struct nb_context *context)
{
    return context->dtx_drx_enabled ? 0 : context->dpch.dpc_mode;
}

void nb_plan_configure(struct nb_node *node, const struct nb_context *context)
{
    const struct nb_dpch_config *own = &context->dpch;
    const struct nb_cell_config *cell = &nb_link_cell(node, context->links[0])->config;
#define SETTING(key) (own->has_##key ? own->key : cell->key)
    const uint32_t algorithm = SETTING(power_control_algorithm);
    const nb_db step = nb_ul_step(algorithm, SETTING(tpc_ul_step_db));
    const nb_db rpp_step = SETTING(rpp) == 1 ? nb_ul_recovery_step(algorithm, step) : 0;

    for (uint32_t i = 0; i < context->n_sets; i++) {
        const uint32_t index = context->sets[i];

        NB_DELAY_LOOP(node, index, ul_algorithm) = (uint8_t)algorithm;
        NB_DELAY_LOOP(node, index, ul_step) = (uint8_t)(step / NB_UL_LEVEL_DB);
        NB_DELAY_LOOP(node, index, ul_rpp_step) = (uint8_t)(rpp_step / NB_UL_LEVEL_DB);
        NB_DELAY_LOOP(node, index, ul_compensated) = SETTING(ul_delay_compensation);
        NB_DELAY_LOOP(node, index, dl_compensated) = SETTING(dl_delay_compensation);
    }
#undef SETTING
}

void nb_plan_start_link(struct nb_node *node, uint32_t index, nb_db power)
{
    NB_LINK_LOOP(node, index, power) = power;
    NB_LINK_LOOP(node, index, p_sir) = 0;
    NB_LINK_LOOP(node, index, withheld) = 0;
    NB_LINK_LOOP(node, index, balancing_left) = 0;
    NB_LINK_LOOP(node, index, wait) = 0;
}

void nb_plan_stop_set(struct nb_node *node, uint32_t index)
{
    if (NB_SET_LOOP(node, index, frame_slots) > 0)
        nb_history_forget(&node->history, index);
    NB_SET_LOOP(node, index, frame_slots) = 0;
    NB_SET_LOOP(node, index, listening) = 0;
    NB_SET_LOOP(node, index, sending) = 0;
    NB_SET_LOOP(node, index, recovery) = 0;
    NB_SET_LOOP(node, index, command_ends) = 0;
    NB_SET_LOOP(node, index, held) = 0;
    NB_SET_LOOP(node, index, ue_silent) = false;
    nb_set_drop_sums(node, index);
}

/* A set that joins others starts in full doubt. Of one that has long run, that is no longer known.
 */
static void start_compensation(struct nb_node *node, const struct nb_context *context,
                               uint32_t index)
{
    const struct nb_set *set = &node->sets[index];
    bool alone = set->first_rls || set->procedure == NB_SYNC_PROCEDURE_A ||
                 set->sync.state != NB_SYNC_STATE_INITIAL;

    for (uint32_t i = 0; context->sets[i] != index; i++)
        alone &= node->sets[context->sets[i]].secondary_uplink != set->secondary_uplink;

    const struct nb_ul_compensator start =
        nb_ul_compensator_start(nb_db_to_cdb(set->ul_sir_target_db), alone);
    NB_DELAY_LOOP(node, index, sir_cdb) = start.sir_cdb;
    NB_DELAY_LOOP(node, index, doubt) = start.doubt;
    NB_DELAY_LOOP(node, index, votes) = 0;
    NB_DELAY_LOOP(node, index, dl_run) = 0;
    NB_DELAY_LOOP(node, index, holding_tpc) = 0;
    NB_DELAY_LOOP(node, index, last_taken) = 0;
}

static nb_slots tpc_pattern(const struct nb_context *context, const struct nb_set *set)
{
    return set->sync.state == NB_SYNC_STATE_INITIAL
               ? nb_ul_initial_pattern(set->first_rls, set->pattern_01_count,
                                       nb_cfn(context->frame))
               : 0;
}

/* 5.1.2.2.1 and 5.1.2.3: UE_DTX_DRX_Enabled also means algorithm 1 and RPP mode 0. */
static void plan_compensation(struct nb_node *node, const struct nb_context *context,
                              uint32_t index)
{
    const struct nb_set *set = &node->sets[index];
    const nb_db target = NB_SET_LOOP(node, index, target);
    const nb_db pilot = target - set->ul_sir_target_db -
                        coding_terms(context, gap_frame(context, set->without_gaps));
    const bool fives = NB_DELAY_LOOP(node, index, ul_algorithm) == 2 && !context->dtx_drx_enabled;

    NB_DELAY_LOOP(node, index, target_cdb) = (int16_t)nb_db_to_cdb(target);
    NB_DELAY_LOOP(node, index, pilot) = (uint8_t)(pilot / NB_UL_LEVEL_DB);
    NB_DELAY_LOOP(node, index, ul_group) = fives ? NB_UL_ALGORITHM_2_SLOTS : 1;
    NB_DELAY_LOOP(node, index, recovery_step) =
        context->dtx_drx_enabled ? 0 : NB_DELAY_LOOP(node, index, ul_rpp_step);
    NB_DELAY_LOOP(node, index, tpc_pattern) = tpc_pattern(context, set);
}

static void plan_set(struct nb_node *node, const struct nb_context *context, uint32_t index)
{
    const struct nb_set *set = &node->sets[index];
    const struct nb_gap_frame *frame = gap_frame(context, set->without_gaps);
    const nb_slots listening = nb_slots_other(frame->gap.ul);

    NB_SET_LOOP(node, index, target) =
        nb_ul_compressed_target(set->ul_sir_target_db, context->dpch.ul_slot_format, frame->gap.ul,
                                coding_terms(context, frame));
    if (!set->started || context->failed) {
        nb_plan_stop_set(node, index);
        return;
    }
    if (node->uplink_delay_slots > 1) {
        if (NB_SET_LOOP(node, index, frame_slots) == 0)
            start_compensation(node, context, index);
        plan_compensation(node, context, index);
    }
    NB_SET_LOOP(node, index, step) = nb_half_db_of(context->dpch.tpc_dl_step_db);
    NB_SET_LOOP(node, index, frame_slots) = (uint8_t)nb_slots_count(listening);
    NB_SET_LOOP(node, index, listening) = listening;
    NB_SET_LOOP(node, index, sending) = nb_slots_other(frame->gap.dl);
    NB_SET_LOOP(node, index, recovery) = frame->recovery;
    NB_SET_LOOP(node, index, command_ends) = nb_dl_command_ends(dpc_mode(context));
}

/*
 * 5.2.1.3: P_SIR, and the maximum that rises with deltaP. What congestion withheld is not taken
 * back when deltaP falls. A link whose inner loop runs is owed no more than deltaP.
 */
static void plan_power(struct nb_node *node, const struct nb_context *context, uint32_t index,
                       bool inner_loop)
{
    struct nb_link *link = &node->links[index];
    const bool applies = link->started && context->dpch.dl_channel == NB_DL_CHANNEL_DPCH;
    const struct nb_gap_frame *frame = gap_frame(context, link->without_gaps);
    const nb_db delta_p = applies ? frame->compression + coding_terms(context, frame) : 0;
    const nb_db p_sir = nb_dl_p_sir(delta_p, link->delta_p);
    const nb_db withheld = NB_LINK_LOOP(node, index, withheld);
    const nb_db never_given = nb_db_clamp(-p_sir, 0, withheld);

    NB_LINK_LOOP(node, index, p_sir) += p_sir + never_given;
    NB_LINK_LOOP(node, index, withheld) =
        nb_db_min(withheld - never_given, inner_loop ? delta_p : withheld);
    link->delta_p = delta_p;
    NB_LINK_LOOP(node, index, max) = link->config.max_dl_power_db + delta_p;
}

nb_db nb_plan_delta_p_sent(const struct nb_node *node, uint32_t link_index)
{
    return nb_db_max(0, node->links[link_index].delta_p - NB_LINK_LOOP(node, link_index, p_sir) -
                            NB_LINK_LOOP(node, link_index, withheld));
}

static void plan_link(struct nb_node *node, const struct nb_context *context, uint32_t index)
{
    const struct nb_link *link = &node->links[index];
    const struct nb_gap_frame *frame = gap_frame(context, link->without_gaps);
    const uint32_t set_index = NB_LINK_LOOP(node, index, set_index);
    const struct nb_set *set = &node->sets[set_index];
    const bool initial = set->sync.state == NB_SYNC_STATE_INITIAL;
    /* TS 25.433 8.2.17: a new link holds its power until it is in sync or balanced. */
    const bool inner_loop = context->dpch.dl_inner_loop && (!initial || link->balancing_active);
    const nb_slots sending = link->started && !context->failed ? nb_slots_other(frame->gap.dl) : 0;
    /* A link's first slot has its initial power, as the first after a gap has the last. */
    const nb_slots moving = sending & nb_slots_other(frame->after_dl_gap | link->in_first_frame);

    plan_power(node, context, index, inner_loop);
    NB_LINK_LOOP(node, index, sending) = sending;
    NB_LINK_LOOP(node, index, moving) = moving;
    NB_LINK_LOOP(node, index, adjusted) = inner_loop ? moving : 0;
    NB_LINK_LOOP(node, index, ul_gap) = frame->gap.ul;
    NB_LINK_LOOP(node, index, tpc_pattern) = tpc_pattern(context, set);
    NB_LINK_LOOP(node, index, flags) =
        (uint8_t)(nb_if(link->started, NB_DOWNLINK_ACTIVE) |
                  nb_if(frame->gap.dl != 0, NB_DOWNLINK_COMPRESSED) |
                  nb_if(context->dpch.dl_channel == NB_DL_CHANNEL_DPCH, NB_DOWNLINK_DPDCH));

    NB_LINK_LOOP(node, index, state) = (uint8_t)set->sync.state;
    NB_LINK_LOOP(node, index, sir_target_cdb) =
        (int16_t)nb_db_to_cdb(NB_SET_LOOP(node, set_index, target));
}

/* Whether compressed mode leaves the frame alone. */
static bool is_plain(const struct nb_gap_frame *frame)
{
    return (frame->gap.ul | frame->gap.dl | frame->after_dl_gap | frame->recovery | frame->coding |
            frame->compression) == 0;
}

void nb_plan(struct nb_node *node, struct nb_context *context)
{
    bool steady = is_plain(&context->gap_frame);
    bool balanced = false;

    for (uint32_t i = 0; i < context->n_sets; i++)
        plan_set(node, context, context->sets[i]);
    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t index = context->links[i];
        const struct nb_link *link = &node->links[index];

        plan_link(node, context, index);
        steady &= link->started && !link->in_first_frame &&
                  NB_LINK_LOOP(node, index, state) != NB_SYNC_STATE_INITIAL;
        balanced |= link->balanced;
    }
    context->steady = steady;
    context->balanced = balanced;
}

void nb_plan_new_delay(struct nb_node *node, struct nb_context *context)
{
    for (uint32_t i = 0; i < context->n_sets; i++) {
        NB_SET_LOOP(node, context->sets[i], frame_slots) = 0;
        nb_set_drop_sums(node, context->sets[i]);
    }
    for (uint32_t i = 0; i < context->n_links; i++)
        NB_LINK_LOOP(node, context->links[i], wait) = 0;
    nb_plan(node, context);
}

void nb_plan_gaps(struct nb_context *context)
{
    struct nb_gap_schedule schedule;

    if (context->failed || !nb_gaps_load(context->gaps, &schedule))
        return;
    context->gap_frame =
        nb_gap_frame(&schedule, context->frame, context->dpch.dl_tti_ms, context->dpch.n_dl_tti_ms);
    context->steady &= is_plain(&context->gap_frame);
}
