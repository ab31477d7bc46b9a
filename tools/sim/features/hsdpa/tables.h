/* hs.csv, hs_dpcch.csv and hs_outcomes.csv. */
#ifndef SIM_FEATURES_HSDPA_TABLES_H
#define SIM_FEATURES_HSDPA_TABLES_H

#include "sim/output/output.h"

#define SIM_HS_WEIGHT_DECIMALS 4

void sim_hs_tables_open(struct sim_run *run);
/* An order goes to the events. */
void sim_hs_write_transmission(struct sim_run *run, const struct sim_cell *cell,
                               const struct nb_hs_transmission *transmission);
void sim_hs_write_report(struct sim_run *run, const struct nb_hs_report *report);
void sim_hs_write_outcome(struct sim_run *run, const struct nb_hs_outcome *outcome);

#endif
