#include "sim/core/scenario.h"

#include "sim/channel/hexagons.h"

#include <math.h>
#include <stdlib.h>

#define MAX_CELLS 512
#define SCRAMBLING_CODES 512

uint32_t sim_layout_copies(const Nodeb__Scenario *scenario)
{
    const Nodeb__Layout *layout = scenario->model_keys->layout;

    return layout ? layout->sites * layout->sectors : 1;
}

static bool check_pattern(struct sim_run *run, const Nodeb__ScenarioCell *pattern, size_t index)
{
    const Nodeb__ModelCell *keys = pattern->model_keys;
    const char *key = pattern->has_node_b       ? "node_b"
                      : keys->position->has_x_m ? "x_m"
                      : keys->position->has_y_m ? "y_m"
                      : keys->has_azimuth_deg   ? "azimuth_deg"
                                                : NULL;

    return !key || sim_reject(run, sim_text("cells[%zu]", index), key,
                              "the layout sets it; give one or the other");
}

static Nodeb__ScenarioCell *duplicate(const Nodeb__ScenarioCell *pattern)
{
    uint8_t *bytes = sim_alloc(nodeb__scenario_cell__get_packed_size(pattern), 1);
    const size_t size = nodeb__scenario_cell__pack(pattern, bytes);
    Nodeb__ScenarioCell *cell = sim_allocated(nodeb__scenario_cell__unpack(NULL, size, bytes));

    free(bytes);
    return cell;
}

static Nodeb__ScenarioCell *make_copy(const Nodeb__Layout *layout,
                                      const Nodeb__ScenarioCell *pattern, uint32_t copy)
{
    const uint32_t site = copy / layout->sectors;
    const uint32_t sector = copy % layout->sectors;
    const struct sim_point place = sim_hexagons_site(layout, site);
    Nodeb__ScenarioCell *cell = duplicate(pattern);
    Nodeb__CellConfig *config = cell->config;
    Nodeb__ModelCell *keys = cell->model_keys;

    config->id += copy;
    config->local_cell_id += copy;
    config->has_primary_scrambling_code = true;
    config->primary_scrambling_code = (config->primary_scrambling_code + copy) % SCRAMBLING_CODES;
    cell->node_b = site + 1;
    keys->position->x_m = place.x_m;
    keys->position->y_m = place.y_m;
    keys->has_azimuth_deg = layout->sectors > 1;
    keys->azimuth_deg = fmod(layout->azimuth_deg + 360.0 * sector / layout->sectors, 360);
    return cell;
}

bool sim_layout_expand(struct sim_run *run, Nodeb__Scenario *scenario)
{
    const Nodeb__Layout *layout = scenario->model_keys->layout;
    const uint32_t copies = sim_layout_copies(scenario);
    const size_t count = scenario->n_cells * copies;

    if (!layout)
        return true;
    if (count > MAX_CELLS)
        return sim_reject(run, "", "cells", "the layout makes %zu of them; allowed: up to %d",
                          count, MAX_CELLS);
    for (size_t i = 0; i < scenario->n_cells; i++)
        if (!check_pattern(run, scenario->cells[i], i))
            return false;

    Nodeb__ScenarioCell **cells = sim_alloc(count, sizeof(Nodeb__ScenarioCell *));
    for (size_t i = 0; i < scenario->n_cells; i++) {
        for (uint32_t copy = 0; copy < copies; copy++)
            cells[i * copies + copy] = make_copy(layout, scenario->cells[i], copy);
        nodeb__scenario_cell__free_unpacked(scenario->cells[i], NULL);
    }
    free(scenario->cells);
    scenario->cells = cells;
    scenario->n_cells = count;
    return true;
}
