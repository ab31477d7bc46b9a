#include "node/objects/cell.h"

#include "base/refusal.h"
#include "base/schema.h"
#include "node/node.h"

#include <string.h>

#define PAGE_BYTES 4096

static_assert(offsetof(struct nb_cell, config) + sizeof(struct nb_cell_config) ==
                  sizeof(struct nb_cell),
              "a new cell is cleared only up to its config, so that comes last");

struct nb_cell *nb_cell_find(const struct nb_node *node, uint32_t id)
{
    return id < NB_CELL_IDS && node->cell_places[id] ? node->cells[node->cell_places[id] - 1]
                                                     : NULL;
}

struct nb_cell *nb_cell_require(const struct nb_node *node, uint32_t id, const char *field,
                                struct nb_refusal *refusal)
{
    struct nb_cell *cell = nb_cell_find(node, id);

    if (!cell)
        nb_refuse(refusal, NB_CAUSE_UNKNOWN_CELL_ID, field,
                  "there is no cell %u; name one that is set up", id);
    return cell;
}

bool nb_cell_reserve(struct nb_node *node, struct nb_cell *cell,
                     const struct nb_cell_config *config)
{
    NB_FEATURES_TRY(reserve_cell, node, cell, config);
    return true;
}

/*
 * Most of the struct is room for transport channels and system information. A large group that the
 * cell neither had nor gets is not written, and so costs no memory.
 */
static void store_config(struct nb_cell *cell, const struct nb_cell_config *config)
{
    const struct nb_schema *schema = &nb_cell_config_schema;

    /* A key's members reach from its offset to that of the next. */
    for (uint32_t i = 0; i < schema->n_fields; i++) {
        const struct nb_field *key = &schema->fields[i];
        const size_t end = i + 1 < schema->n_fields ? key[1].offset : sizeof *config;

        if (key->size < PAGE_BYTES || nb_field_count(key, config) ||
            nb_field_count(key, &cell->config))
            memmove((char *)&cell->config + key->offset, (const char *)config + key->offset,
                    end - key->offset);
    }
}

void nb_cell_apply(struct nb_node *node, struct nb_cell *cell, const struct nb_cell_config *config)
{
    struct nb_cell_power *power = &node->cell_power[cell->index];

    store_config(cell, config);
    power->max_mw = nb_db_to_linear(config->max_tx_power_dbm);
    power->cpich_mw = nb_db_to_linear(config->cpich_power_dbm);
    power->common_mw = power->cpich_mw;
    NB_FEATURES_CALL(apply_cell, node, cell);
    nb_mark_changed(node, NB_OBJECT_CELL, config->id);
}

static void release(struct nb_node *node, struct nb_cell *cell)
{
    NB_FEATURES_CALL(release_cell, node, cell);
    nb_bitset_free(&cell->links);
}

struct nb_cell *nb_cell_create(struct nb_node *node, uint32_t index,
                               const struct nb_cell_config *config)
{
    struct nb_cell *cell = &node->cell_memory[index];

    memset(cell, 0, offsetof(struct nb_cell, config));
    cell->index = index;
    cell->began_slot = node->clock.time_slots;
    store_config(cell, config);
    if (!nb_bitset_init(&cell->links, node->limits.max_links) ||
        !nb_cell_reserve(node, cell, config)) {
        release(node, cell);
        return NULL;
    }
    nb_bitset_put(&node->used_cells, index, true);
    node->cells[index] = cell;
    node->cell_places[config->id] = (uint16_t)(index + 1);
    node->cell_records[index] =
        (struct nb_cell_downlink){.cell = (uint16_t)config->id, .flags = NB_CELL_ACTIVE};
    return cell;
}

void nb_cell_destroy(struct nb_node *node, struct nb_cell *cell)
{
    const uint32_t index = cell->index;
    const uint32_t id = cell->config.id;

    release(node, cell);
    nb_bitset_put(&node->used_cells, index, false);
    node->cells[index] = NULL;
    node->cell_places[id] = 0;
    node->cell_power[index] = (struct nb_cell_power){0};
    node->cell_records[index] = (struct nb_cell_downlink){0};
    nb_mark_removed(node, NB_OBJECT_CELL, id);
}

bool nb_cell_export(const struct nb_node *node, uint32_t id, struct nb_cell_state *state)
{
    const struct nb_cell *cell = nb_cell_find(node, id);

    if (!cell)
        return false;

    const struct nb_cell_power *power = &node->cell_power[cell->index];
    nb_schema_clear(&nb_cell_state_schema, state);
    state->config = cell->config;
    state->cell_index = cell->index;
    state->links = cell->links.count;
    state->tx_power_dbm =
        nb_db_from_linear(power->common_mw + power->reserved_mw + power->dedicated_mw);
    NB_FEATURES_CALL(export_cell, cell, state);
    return true;
}
