/* What random access leaves in the CSV files, the events, the report and the summary. */
#ifndef SIM_FEATURES_ACCESS_RESULTS_H
#define SIM_FEATURES_ACCESS_RESULTS_H

#include "sim/features/access/idle_ue.h"

struct sim_access_results;

struct sim_access_results *sim_access_results_create(struct sim_run *run);

/* In the downlink hook: what a Node B sends, and then what each UE does. */
void sim_access_note_downlink(struct sim_access_results *results, const struct sim_node_b *node_b);
void sim_access_note_ue(const struct sim_idle_ue *ue);
void sim_access_note_outcome(struct sim_access_results *results, const struct sim_idle_ue *ue);
/* In the uplink hook, when the preamble has ended. */
void sim_access_note_preamble(const struct sim_idle_ue *ue, const struct nb_preamble *preamble);

void sim_access_summarise(struct sim_access_results *results);

#endif
