/* Throughput, CQI and the use of codes, for the summary and the report. */
#ifndef SIM_FEATURES_HSDPA_FIGURES_H
#define SIM_FEATURES_HSDPA_FIGURES_H

#include "sim/features/hsdpa/handset.h"

struct sim_hs_figures;

struct sim_hs_figures *sim_hs_figures_create(struct sim_run *run);

void sim_hs_count_transmission(struct sim_hs_figures *figures, const struct sim_cell *cell,
                               const struct nb_hs_transmission *transmission);
void sim_hs_count_report(struct sim_hs_figures *figures, const struct sim_handset *handset,
                         const struct nb_hs_report *report);
void sim_hs_count_outcome(struct sim_hs_figures *figures, const struct nb_hs_outcome *outcome);
/* In each subframe's first slot, after its transmissions. `handsets` is by UE and may hold NULL. */
void sim_hs_count_subframe(struct sim_hs_figures *figures, struct sim_handset *const *handsets);
void sim_hs_summarise(const struct sim_hs_figures *figures, struct sim_handset *const *handsets);

#endif
