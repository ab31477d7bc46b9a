/*
 * What the report's charts hold. A time series keeps an overview of the whole run, of a fixed size,
 * and the single slots of those chunks that the report has room for.
 */
#ifndef SIM_REPORT_CHARTS_H
#define SIM_REPORT_CHARTS_H

#include "sim/report/report.h"

#define SIM_CHUNK_SLOTS NB_SLOTS_PER_SECOND
#define SIM_OVERVIEW_BINS 4096

/* Each bin of the overview covers `bin_slots`. */
struct sim_series *sim_series_create(const struct sim_plot *plot, uint64_t bin_slots);
void sim_series_free(struct sim_series *series);

/* Ends a chunk, of which `slots` were run. Returns the bytes that keeping it takes. */
size_t sim_series_end_chunk(struct sim_series *series, uint64_t chunk, uint32_t slots, bool keep);
/* Adds its samples to `object`. False if it never had a value. */
bool sim_series_export(const struct sim_series *series, json_t *object);

double sim_plot_resolution(const struct sim_plot *plot);

struct sim_histogram *sim_histogram_create(struct sim_run *run,
                                           const struct sim_distribution *distribution);
/* Adds its bins and moments to `object`. False if it is empty. */
bool sim_histogram_export(const struct sim_histogram *histogram, json_t *object);

#endif
