/* The E-DCH's hooks. Its slot path walks only the cells that have an e_dch group. */
#include "base/refusal.h"
#include "features/edch/edch_state.h"
#include "features/edch/noise_rise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool nb_node_add_grant_scheduler(struct nb_node *node, const struct nb_grant_scheduler *scheduler,
                                 struct nb_refusal *refusal)
{
    struct nb_edch_node *all = nb_edch_node(node);

    if (scheduler->version != NB_GRANT_SCHEDULER_VERSION) {
        return nb_refuse(
            refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "version",
            "the grant scheduler is for version %u of the interface; this is version %d",
            scheduler->version, NB_GRANT_SCHEDULER_VERSION);
    }
    if (!scheduler->name || !scheduler->schedule || nb_edch_find_scheduler(node, scheduler->name)) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "",
                         "a grant scheduler needs a function and a name of its own");
    }
    if (all->n_schedulers == NB_MAX_GRANT_SCHEDULERS) {
        return nb_refuse(refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "",
                         "a node takes up to %d grant schedulers", NB_MAX_GRANT_SCHEDULERS);
    }
    all->schedulers[all->n_schedulers++] = scheduler;
    return true;
}

static bool create(struct nb_node *node)
{
    struct nb_edch_node *all = calloc(1, sizeof *all);
    struct nb_refusal refusal;

    node->feature_state[NB_FEATURE_EDCH] = all;
    return all && nb_bitset_init(&all->cells, node->limits.max_cells) &&
           nb_node_add_grant_scheduler(node, &nb_noise_rise_scheduler, &refusal);
}

static void destroy(struct nb_node *node)
{
    struct nb_edch_node *all = nb_edch_node(node);

    if (!all)
        return;
    nb_bitset_free(&all->cells);
    free(all->sets);
    free(all->legs);
    free(all->records);
    free(all);
}

static bool reserve_node(struct nb_node *node)
{
    struct nb_edch_node *all = nb_edch_node(node);

    if (!all->sets)
        all->sets = calloc(node->limits.max_links, sizeof *all->sets);
    if (!all->legs)
        all->legs = calloc(node->limits.max_links, sizeof(struct nb_edch_leg *));
    if (!all->records)
        all->records = calloc(node->limits.max_cells, NB_MAX_EDCH_SIGNALS * sizeof *all->records);
    return all->sets && all->legs && all->records;
}

static bool reserve_cell(struct nb_node *node, struct nb_cell *cell,
                         const struct nb_cell_config *config)
{
    if (!config->has_e_dch)
        return true;
    if (!nb_edch_cell(cell))
        cell->feature_state[NB_FEATURE_EDCH] = calloc(1, sizeof(struct nb_edch_cell));

    struct nb_edch_cell *state = nb_edch_cell(cell);
    const size_t size = nb_edch_find_scheduler(node, config->e_dch.scheduler)->state_bytes;
    if (!state || !reserve_node(node))
        return false;
    if (size <= state->scheduler_state_size)
        return true;

    void *memory = realloc(state->scheduler_state, size);
    if (!memory)
        return false;
    state->scheduler_state = memory;
    state->scheduler_state_size = size;
    return true;
}

static void apply_cell(struct nb_node *node, struct nb_cell *cell)
{
    struct nb_e_dch_cell_config *config = &cell->config.e_dch;
    struct nb_edch_cell *state = nb_edch_cell(cell);
    struct nb_bitset *cells = &nb_edch_node(node)->cells;
    const bool was_on = nb_bitset_has(cells, cell->index);

    nb_bitset_put(cells, cell->index, cell->config.has_e_dch);
    if (was_on)
        nb_edch_free_lapsed_places(node, state);
    if (!cell->config.has_e_dch)
        return;
    if (!was_on)
        state->air = (struct nb_edch_air){0};
    nb_e_dch_cell_config_complete(config);
    state->max_shared_mw = cell->config.has_max_shared_power_dbm
                               ? nb_db_to_linear(cell->config.max_shared_power_dbm)
                               : INFINITY;
    state->reference_rtwp_mw = nb_db_to_linear(config->reference_rtwp_dbm);
    state->target_rtwp_mw =
        nb_db_to_linear(config->reference_rtwp_dbm + config->target_noise_rise_db);

    const struct nb_grant_scheduler *scheduler = nb_edch_find_scheduler(node, config->scheduler);
    if (scheduler != state->scheduler && state->scheduler_state)
        memset(state->scheduler_state, 0, state->scheduler_state_size);
    state->scheduler = scheduler;
}

static void release_cell(struct nb_node *node, struct nb_cell *cell)
{
    if (!nb_edch_cell(cell))
        return;
    nb_bitset_put(&nb_edch_node(node)->cells, cell->index, false);
    free(nb_edch_cell(cell)->scheduler_state);
    free(nb_edch_cell(cell));
}

static bool reserve_context(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_config *config)
{
    nb_edch_hold_places(node, context, config);
    if (!config->features.has_e_dch)
        return true;
    if (!nb_edch_context(context))
        context->feature_state[NB_CONTEXT_STATE_EDCH] = calloc(1, sizeof(struct nb_edch_context));
    return nb_edch_context(context) && reserve_node(node);
}

static void release_context(struct nb_node *node, struct nb_context *context)
{
    (void)node;
    free(nb_edch_context(context));
}

/* Commands name their TTIs, so those that were missed simply never come due. */
static void jump(struct nb_node *node)
{
    NB_BITSET_FOR_EACH(each, &nb_edch_node(node)->cells)
        nb_edch_cell(node->cells[each.number])->air = (struct nb_edch_air){0};
}

static void receive(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    NB_BITSET_FOR_EACH(each, &nb_edch_node(node)->cells) {
        struct nb_edch_cell *cell = nb_edch_cell(node->cells[each.number]);
        nb_db rtwp_dbm;

        if (cell->span > 0 && nb_cell_rtwp(node, node->cells[each.number], uplink, &rtwp_dbm)) {
            cell->rtwp_sum_mw += nb_db_to_linear(rtwp_dbm);
            cell->rtwp_slots++;
        }
    }
    for (uint32_t i = 0; uplink->has_e_dch && i < uplink->e_dch.n_blocks; i++)
        nb_edch_take_block(node, &uplink->e_dch.blocks[i]);
}

static void before_power(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    struct nb_edch_node *all = nb_edch_node(node);
    const uint64_t start = node->clock.time_slots + NB_EDCH_PLAN_LEAD_SLOTS;

    (void)uplink;
    /* All cells decide before any plans, since a set's cells send their serving cell's grant. */
    if (nb_edch_plans_now(node->clock.time_slots)) {
        NB_BITSET_FOR_EACH(each, &all->cells)
            nb_edch_schedule(node, node->cells[each.number], start);
        NB_BITSET_FOR_EACH(each, &all->cells)
            nb_edch_plan_cell(node, node->cells[each.number], start);
    }
    all->n_records = 0;
    NB_BITSET_FOR_EACH(each, &all->cells)
        nb_edch_transmit(node, node->cells[each.number]);
    node->downlink.has_e_dch = all->n_records > 0;
    node->downlink.e_dch = (struct nb_e_dch_downlink){all->records, all->n_records};
}

const struct nb_feature nb_edch_feature = {
    .create = create,
    .destroy = destroy,
    .check_cell = nb_edch_check_cell,
    .reserve_cell = reserve_cell,
    .apply_cell = apply_cell,
    .release_cell = release_cell,
    .check_context = nb_edch_check_context,
    .reserve_context = reserve_context,
    .apply_context = nb_edch_apply_context,
    .release_link = nb_edch_release_link,
    .release_context = release_context,
    .export_context = nb_edch_export,
    .restore_context = nb_edch_restore,
    .jump = jump,
    .receive = receive,
    .before_power = before_power,
};
