/* Reading a scenario, and listing its Node Bs, cells and UEs. */
#ifndef SIM_CORE_SCENARIO_H
#define SIM_CORE_SCENARIO_H

#include "sim/core/run.h"

/* Fills in a run that has only its options. Free it whether or not this succeeds. */
bool sim_scenario_load(struct sim_run *run);
void sim_scenario_free(struct sim_run *run);

const char *sim_scenario_title(const struct sim_run *run);
/* NULL if no cell lies in that Node B. */
struct sim_node_b *sim_find_node_b(const struct sim_run *run, uint32_t number);

/* layout.c: how many cells each entry of the scenario's `cells` stands for. */
uint32_t sim_layout_copies(const Nodeb__Scenario *scenario);
/* Under a layout, replaces each of those entries by a copy for each sector of each site. */
bool sim_layout_expand(struct sim_run *run, Nodeb__Scenario *scenario);

#endif
