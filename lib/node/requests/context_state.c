/* A context as a message, and back. */
#include "base/refusal.h"
#include "base/schema.h"
#include "dch/compressed/schedule.h"
#include "node/node.h"
#include "node/objects/link_timing.h"
#include "node/objects/links.h"
#include "node/requests/context_check.h"
#include "node/requests/radio_link.h"
#include "node/requests/reconfiguration.h"
#include "node/slot/plan.h"

static struct nb_link_state export_link(const struct nb_node *node, uint32_t index)
{
    const struct nb_link *link = &node->links[index];
    const struct nb_link_checkpoint now = nb_link_checkpoint_export(node, index);

    return (struct nb_link_state){
        .link_index = index,
        .set_id = nb_link_set(node, index)->id,
        .started = link->started,
        .dl_power_db = NB_LINK_LOOP(node, index, power),
        .withheld_db = now.dl_power_db - NB_LINK_LOOP(node, index, power),
        .delta_p_db = now.delta_p_db,
        .balancing = link->balancing,
        .has_balancing = link->balanced,
        .balancing_active = link->balancing_active,
        .held = link->held,
        .activation = link->activation,
        .has_activation = link->has_activation,
        .activation_frame = link->has_activation ? link->activation_frame : 0,
        .without_gaps = link->without_gaps,
        .gaps_frame = link->gaps_frame,
        .has_gaps_frame = link->without_gaps && link->gaps_frame != NB_NEVER,
    };
}

static struct nb_set_state export_set(const struct nb_node *node, uint32_t index)
{
    const struct nb_set *set = &node->sets[index];

    return (struct nb_set_state){
        .id = set->id,
        .set_index = index,
        .state = set->sync.state,
        .procedure = set->procedure,
        .first_rls = set->first_rls,
        .ul_sir_target_db = set->ul_sir_target_db,
        .in_sync_run = set->sync.in_sync_run,
        .out_of_sync_run = set->sync.out_of_sync_run,
        .failure_timer_frames = set->sync.timer_frames,
        .suspended = set->suspended,
    };
}

/* A first link's offsets can reach just past the end of the cycle, and that is kept as it is. */
static void export_slot_offset(int32_t slots, struct nb_context_state *state)
{
    state->slot_offset_cycles =
        (slots < 0 ? slots + 1 - NB_CFN_CYCLE_SLOTS : slots - 2) / NB_CFN_CYCLE_SLOTS;
    state->slot_offset = (uint32_t)(slots - state->slot_offset_cycles * NB_CFN_CYCLE_SLOTS);
}

/* The state is large, so only the parts in use are written. */
bool nb_context_export(const struct nb_node *node, uint32_t id, struct nb_context_state *state)
{
    const struct nb_context *context = nb_context_find(node, id);

    if (!context)
        return false;
    nb_schema_clear(&nb_context_state_schema, state);
    state->id = id;
    nb_context_config(node, context, &state->config);
    for (uint32_t i = 0; i < context->n_links; i++)
        state->links[state->n_links++] = export_link(node, context->links[i]);
    for (uint32_t i = 0; i < context->n_sets; i++)
        state->sets[state->n_sets++] = export_set(node, context->sets[i]);
    state->frame = context->frame;
    export_slot_offset((int32_t)context->slot_offset, state);
    state->failed = context->failed;
    state->has_gaps = nb_gaps_load(context->gaps, &state->gaps) != NULL;
    state->balancing_type = context->balancing_type;
    state->balancing = context->balancing;
    state->has_balancing = context->balancing_type != NB_BALANCING_TYPE_NONE;
    state->has_prepared = context->is_prepared;
    if (state->has_prepared)
        nb_reconfiguration_load(context, &state->prepared);
    state->commit_frame = context->commit_frame;
    state->has_commit_frame = context->committed;
    state->parameter_update = context->parameter_update;
    state->has_parameter_update = context->has_parameter_update;
    state->parameter_update_frame = context->parameter_update_frame;
    NB_FEATURES_CALL(export_context, node, context, state);
    return true;
}

static bool refuse_state(struct nb_refusal *refusal, const char *field)
{
    return nb_refuse(
        refusal, NB_CAUSE_SEMANTIC_ERROR, field,
        "does not fit the rest of the state, or an index is taken or beyond max_links");
}

static bool is_free(const struct nb_bitset *used, uint32_t index)
{
    return index < used->capacity && !nb_bitset_has(used, index);
}

static bool check_parts(const struct nb_context_state *state, struct nb_refusal *refusal)
{
    if (state->n_links != state->config.n_links)
        return refuse_state(refusal, "links");
    if (state->has_commit_frame && !state->has_prepared)
        return refuse_state(refusal, "commit_frame");
    if (state->has_balancing != (state->balancing_type != NB_BALANCING_TYPE_NONE))
        return refuse_state(refusal, "balancing");
    return !state->has_gaps || nb_schedule_is_sound(&state->gaps) || refuse_state(refusal, "gaps");
}

static void restore_set(struct nb_set *set, const struct nb_set_state *state)
{
    set->sync =
        (struct nb_sync){state->state, (uint16_t)state->in_sync_run,
                         (uint16_t)state->out_of_sync_run, (uint16_t)state->failure_timer_frames};
    set->procedure = state->procedure;
    set->first_rls = state->first_rls;
    set->ul_sir_target_db = state->ul_sir_target_db;
    set->suspended = state->suspended;
}

/* Makes the link, and with its first link the set, at the indices that they had. */
static bool restore_link(struct nb_node *node, struct nb_context *context,
                         const struct nb_context_state *state, uint32_t place)
{
    const struct nb_link_state *saved = &state->links[place];
    const struct nb_link_config *config = &state->config.links[place];
    const struct nb_set_state *set = NULL;
    bool set_exists = false;

    for (uint32_t i = 0; i < state->n_sets; i++)
        set = state->sets[i].id == saved->set_id ? &state->sets[i] : set;
    for (uint32_t i = 0; i < context->n_sets; i++)
        set_exists |= node->sets[context->sets[i]].id == saved->set_id;
    if (!set || !is_free(&node->used_links, saved->link_index) ||
        (!set_exists && !is_free(&node->used_sets, set->set_index)))
        return false;
    if (!set_exists) {
        nb_set_create(node, context, set->set_index, set->id, config->secondary_uplink);
        restore_set(&node->sets[set->set_index], set);
    }
    nb_link_create(node, context, saved->link_index, set->set_index, config);

    struct nb_link *link = &node->links[saved->link_index];
    link->started = saved->started && !saved->held;
    link->held = saved->held;
    link->activation = saved->activation;
    link->has_activation = saved->has_activation;
    link->activation_frame = saved->activation_frame;
    link->without_gaps = saved->without_gaps;
    link->gaps_frame = saved->has_gaps_frame ? saved->gaps_frame : NB_NEVER;
    link->delta_p = saved->delta_p_db;
    link->balancing_active = saved->balancing_active;
    nb_link_balance(node, link, saved->has_balancing ? &saved->balancing : NULL);
    node->sets[set->set_index].started |= saved->started;
    NB_LINK_LOOP(node, saved->link_index, power) = saved->dl_power_db + saved->withheld_db;
    return true;
}

/* Sets are made in the order of their links, which a deletion may have parted from their own. */
static void order_sets(const struct nb_node *node, struct nb_context *context,
                       const struct nb_context_state *state)
{
    uint32_t placed = 0;

    for (uint32_t i = 0; i < state->n_sets; i++) {
        for (uint32_t j = placed; j < context->n_sets; j++) {
            const uint16_t index = context->sets[j];

            if (node->sets[index].id == state->sets[i].id) {
                context->sets[j] = context->sets[placed];
                context->sets[placed++] = index;
            }
        }
    }
}

static bool restore_parts(struct nb_node *node, struct nb_context *context,
                          const struct nb_context_state *state,
                          const struct nb_context_config *config, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < state->n_links; i++) {
        if (!restore_link(node, context, state, i))
            return refuse_state(refusal, "links");
    }
    order_sets(node, context, state);
    context->failed = state->failed;
    context->has_orders = true;
    context->balancing_type = state->balancing_type;
    context->balancing = state->has_balancing ? state->balancing : nb_balancing_defaults();
    context->committed = state->has_commit_frame;
    context->commit_frame = state->commit_frame;
    context->has_parameter_update = state->has_parameter_update;
    if (state->has_parameter_update)
        context->parameter_update = state->parameter_update;
    context->parameter_update_frame = state->parameter_update_frame;
    nb_context_apply(node, context, config);
    if (state->has_prepared &&
        !nb_reconfiguration_restore(node, context, &state->prepared, refusal))
        return false;
    if (state->has_gaps && !nb_gaps_reserve_schedule(&context->gaps, &state->gaps))
        return nb_refuse_memory(refusal);
    if (state->has_gaps && context->gaps)
        nb_gaps_store(context->gaps, &state->gaps);
    NB_FEATURES_TRY(restore_context, node, context, state, refusal);
    nb_plan_gaps(context);
    nb_plan(node, context);
    return true;
}

bool nb_context_restore(struct nb_node *node, const struct nb_context_state *state,
                        struct nb_refusal *refusal)
{
    nb_review_begin(node, true);
    if (!nb_schema_check(&nb_context_state_schema, state, refusal) ||
        !nb_context_id_is_free(node, state->id, refusal) || !check_parts(state, refusal))
        return false;

    if ((int64_t)nb_state_slot_offset(state) >= (int64_t)node->clock.time_slots)
        return refuse_state(refusal, "slot_offset_cycles");

    struct nb_context_config config = state->config;
    if (!nb_context_check_restored(node, &config, nb_state_slot_offset(state), refusal))
        return false;

    struct nb_context *context =
        nb_context_create(node, state->id, nb_state_slot_offset(state), &config, refusal);
    if (!context)
        return false;
    if (restore_parts(node, context, state, &config, refusal))
        return true;
    nb_context_destroy(node, context);
    return false;
}
