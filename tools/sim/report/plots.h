/* The time series of a UE's dedicated channel. */
#ifndef SIM_REPORT_PLOTS_H
#define SIM_REPORT_PLOTS_H

#include "sim/report/report.h"

/* A set's series go with its first link, which `leads_set`. */
void sim_plot_downlink(struct sim_run *run, const struct sim_link *link, bool leads_set);
/* For a set's first link, in a slot that was received. */
void sim_plot_uplink(struct sim_run *run, const struct sim_link *link);

#endif
