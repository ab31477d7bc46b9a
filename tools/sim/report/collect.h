/* The core's side of the report. Each function does nothing in a run without one. */
#ifndef SIM_REPORT_COLLECT_H
#define SIM_REPORT_COLLECT_H

#include "sim/report/report.h"

#include <stdio.h>

struct sim_report *sim_report_create(const struct sim_run *run);
void sim_report_free(struct sim_report *report);

/* `subject` has its ue_id and node_b filled in. */
void sim_report_event(struct sim_run *run, struct sim_subject subject, const char *name,
                      const char *detail);
/* After all else in each slot. */
void sim_report_slot(struct sim_run *run);
/* Once, after the summary is complete. */
bool sim_report_write(struct sim_run *run, FILE *file);

/* observer.c: adds to the summary what passed over the L1 socket, with a report or without. */
void sim_observer_summarise(struct sim_run *run);

#endif
