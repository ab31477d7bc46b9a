/* The part of a link's state that changes from slot to slot. */
#include "node/node.h"
#include "node/objects/links.h"
#include "node/slot/plan.h"

uint32_t nb_node_link_span(const struct nb_node *node)
{
    return node->used_links.span;
}

struct nb_link_checkpoint nb_link_checkpoint_export(const struct nb_node *node, uint32_t link_index)
{
    if (!nb_bitset_has(&node->used_links, link_index))
        return (struct nb_link_checkpoint){0};

    const struct nb_link *link = &node->links[link_index];
    const struct nb_set *set = nb_link_set(node, link_index);
    const nb_db delta_p = nb_plan_delta_p_sent(node, link_index);
    /* What congestion owes the link counts, so that it outlasts a restart. */
    const nb_db without_delta_p = NB_LINK_LOOP(node, link_index, power) +
                                  NB_LINK_LOOP(node, link_index, withheld) +
                                  NB_LINK_LOOP(node, link_index, p_sir) - link->delta_p;
    return (struct nb_link_checkpoint){
        .context_id = link->context_id,
        .dl_power_db = without_delta_p + delta_p,
        .delta_p_db = delta_p,
        .ul_sir_target_db = set->ul_sir_target_db,
        .in_sync_run = set->sync.in_sync_run,
        .out_of_sync_run = set->sync.out_of_sync_run,
        .failure_timer_frames = set->sync.timer_frames,
        .link_id = (uint8_t)link->config.id,
        .state = (uint8_t)set->sync.state,
        .flags = (uint8_t)(NB_CHECKPOINT_USED | nb_if(link->started, NB_CHECKPOINT_STARTED) |
                           nb_if(link->balancing_active, NB_CHECKPOINT_BALANCING)),
    };
}

static bool is_in_range(const struct nb_link_checkpoint *saved)
{
    const struct nb_link_state link = {.dl_power_db = saved->dl_power_db,
                                       .delta_p_db = saved->delta_p_db};
    const struct nb_set_state set = {
        .state = saved->state,
        .ul_sir_target_db = saved->ul_sir_target_db,
        .in_sync_run = saved->in_sync_run,
        .out_of_sync_run = saved->out_of_sync_run,
        .failure_timer_frames = saved->failure_timer_frames,
    };
    struct nb_refusal refusal;

    return nb_schema_check(&nb_link_state_schema, &link, &refusal) &&
           nb_schema_check(&nb_set_state_schema, &set, &refusal);
}

bool nb_link_checkpoint_restore(struct nb_node *node, uint32_t link_index,
                                const struct nb_link_checkpoint *checkpoint)
{
    const struct nb_link_checkpoint present = nb_link_checkpoint_export(node, link_index);

    if (!(present.flags & checkpoint->flags & NB_CHECKPOINT_USED) ||
        present.context_id != checkpoint->context_id || present.link_id != checkpoint->link_id ||
        !is_in_range(checkpoint))
        return false;

    struct nb_link *link = &node->links[link_index];
    struct nb_set *set = nb_link_set(node, link_index);
    link->started = (checkpoint->flags & NB_CHECKPOINT_STARTED) && !set->suspended && !link->held;
    link->balancing_active = (checkpoint->flags & NB_CHECKPOINT_BALANCING) && link->balanced;
    link->delta_p = checkpoint->delta_p_db;
    nb_plan_start_link(node, link_index, checkpoint->dl_power_db);
    set->started |= link->started;
    set->ul_sir_target_db = checkpoint->ul_sir_target_db;
    set->sync = (struct nb_sync){checkpoint->state, checkpoint->in_sync_run,
                                 checkpoint->out_of_sync_run, checkpoint->failure_timer_frames};
    nb_sets_note_target(node, link->context);
    nb_plan(node, link->context);
    return true;
}
