#include "node/requests/cell.h"

#include "base/refusal.h"
#include "node/node.h"
#include "node/objects/links.h"
#include "node/requests/suspects.h"
#include "nodeb/configuration.h"

#include <math.h>

#define POWER_STEP_DB 0.1
/* So that a change to a cell with thousands of links makes no slot late. */
#define REFRESHED_AT_ONCE 128
#define REFRESHED_IN_A_SLOT 64

static bool check(const struct nb_node *node, const struct nb_cell *cell,
                  const struct nb_cell_config *config, struct nb_refusal *refusal)
{
    const int64_t floor_share = cell ? node->cell_power[cell->index].floor_share : 0;
    const nb_db least_dbm =
        config->cpich_power_dbm + nb_db_from_linear(1 + (double)floor_share / NB_SHARE_OF_CPICH);

    if (config->max_tx_power_dbm < least_dbm) {
        return nb_refuse(refusal, NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED, "max_tx_power_dbm",
                         "%g is too little for the P-CPICH%s; use at least %g",
                         nb_db_to_double(config->max_tx_power_dbm),
                         floor_share > 0 ? " and the links' minimum powers" : "",
                         ceil((double)least_dbm / NB_DB(POWER_STEP_DB)) * POWER_STEP_DB);
    }
    if (config->qout_db > config->qin_db) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "qout_db",
                         "%g is above qin_db; use at most %g", nb_db_to_double(config->qout_db),
                         nb_db_to_double(config->qin_db));
    }
    if (cell && config->t_cell_chips != cell->config.t_cell_chips) {
        return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "t_cell_chips",
                         "cannot become %u while the cell is set up; keep %u, or delete the cell",
                         config->t_cell_chips, cell->config.t_cell_chips);
    }
    nb_review_tolerate(node, cell && cell->tolerated);
    NB_FEATURES_TRY(check_cell, node, cell, config, refusal);
    nb_suspect_cell(node, config);
    return true;
}

bool nb_cell_config_check(const struct nb_node *node, const struct nb_cell_config *config,
                          struct nb_refusal *refusal)
{
    nb_review_begin(node, false);
    return nb_schema_check(&nb_cell_config_schema, config, refusal) &&
           check(node, NULL, config, refusal);
}

bool nb_cell_change_check(const struct nb_node *node, const struct nb_cell_config *config,
                          struct nb_refusal *refusal)
{
    const struct nb_cell *cell = nb_cell_require(node, config->id, "id", refusal);

    nb_review_begin(node, false);
    return cell && nb_schema_check(&nb_cell_config_schema, config, refusal) &&
           check(node, cell, config, refusal);
}

/* Carries the cell's settings into up to `count` more links. Gives what is left of the count. */
static uint32_t refresh(struct nb_node *node, struct nb_cell *cell, uint32_t count)
{
    for (; count > 0 && cell->next_stale_link < cell->links.span; count--) {
        const uint32_t index = nb_bitset_next(&cell->links, cell->next_stale_link);

        nb_links_configure(node, node->links[index].context);
        cell->next_stale_link = index + 1;
    }
    if (cell->next_stale_link >= cell->links.span)
        cell->next_stale_link = UINT32_MAX;
    return count;
}

static void apply(struct nb_node *node, struct nb_cell *cell, const struct nb_cell_config *config)
{
    cell->tolerated = nb_review_tolerated(node);
    nb_cell_apply(node, cell, config);
    cell->next_stale_link = 0;
    refresh(node, cell, REFRESHED_AT_ONCE);
    node->has_stale_cells |= cell->next_stale_link < cell->links.span;
}

void nb_cells_refresh(struct nb_node *node)
{
    uint32_t left = REFRESHED_IN_A_SLOT;

    NB_BITSET_FOR_EACH(each, &node->used_cells)
        left = refresh(node, node->cells[each.number], left);
    node->has_stale_cells = left == 0;
}

static bool create(struct nb_node *node, const struct nb_cell_config *config, uint32_t index,
                   struct nb_refusal *refusal)
{
    if (nb_cell_find(node, config->id)) {
        return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "id",
                         "cell %u is already set up; use another id, or reconfigure it",
                         config->id);
    }
    if (index >= node->limits.max_cells || nb_bitset_has(&node->used_cells, index)) {
        return nb_refuse(refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "id",
                         "no room for cell %u; max_cells allows %u", config->id,
                         node->limits.max_cells);
    }
    if (!check(node, NULL, config, refusal))
        return false;

    struct nb_cell *cell = nb_cell_create(node, index, config);
    if (!cell)
        return nb_refuse_memory(refusal);
    apply(node, cell, config);
    return true;
}

bool nb_cell_setup(struct nb_node *node, const struct nb_cell_config *config,
                   struct nb_refusal *refusal)
{
    return create(node, config, nb_bitset_first_free(&node->used_cells), refusal);
}

static bool restore_features(struct nb_node *node, struct nb_cell *cell,
                             const struct nb_cell_state *state, struct nb_refusal *refusal)
{
    NB_FEATURES_TRY(restore_cell, node, cell, state, refusal);
    return true;
}

bool nb_cell_restore(struct nb_node *node, const struct nb_cell_state *state,
                     struct nb_refusal *refusal)
{
    nb_review_begin(node, true);
    if (!nb_schema_check(&nb_cell_state_schema, state, refusal) ||
        !create(node, &state->config, state->cell_index, refusal))
        return false;
    if (restore_features(node, node->cells[state->cell_index], state, refusal))
        return true;
    nb_cell_destroy(node, node->cells[state->cell_index]);
    return false;
}

bool nb_cell_change(struct nb_node *node, struct nb_cell *cell, const struct nb_cell_config *config,
                    struct nb_refusal *refusal)
{
    if (!check(node, cell, config, refusal))
        return false;
    if (!nb_cell_reserve(node, cell, config))
        return nb_refuse_memory(refusal);
    apply(node, cell, config);
    return true;
}

bool nb_cell_reconfiguration(struct nb_node *node, const struct nb_cell_reconfiguration *request,
                             struct nb_refusal *refusal)
{
    struct nb_cell *cell = nb_cell_require(node, request->config.id, "id", refusal);

    if (!cell)
        return false;

    struct nb_cell_config config = cell->config;
    return nb_cell_config_change(&config, request, refusal) &&
           nb_cell_change(node, cell, &config, refusal);
}
