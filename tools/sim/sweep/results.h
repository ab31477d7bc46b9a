/* The figures of a sweep's runs, and their statistics. */
#ifndef SIM_SWEEP_RESULTS_H
#define SIM_SWEEP_RESULTS_H

#include "sim/sweep/sweep.h"

struct sim_figure {
    const char *name;
    double *values; /* by run; NAN where a run lacks it */
};

struct sim_results {
    const struct sim_sweep *sweep;
    size_t n_runs;
    const char *title;
    int64_t *seeds; /* by run */
    struct sim_figure *figures;
    size_t n_figures;
    /* The first warning of each kind. */
    struct sim_first_warning {
        const char *kind;
        const char *text;
        size_t run;
    } * warnings;
    size_t n_warnings;
};

enum sim_statistic {
    SIM_MEAN,
    SIM_DEVIATION,
    SIM_CI95,
    SIM_MIN,
    SIM_MAX,
    SIM_STATISTICS
};

/* Takes each run from the first folder that has it. False, with a message, if any is missing. */
bool sim_results_load(struct sim_results *results, const char *const *folders, size_t n_folders);
/* NULL if no run has it. */
struct sim_figure *sim_results_find(const struct sim_results *results, const char *name);
/* Over some runs in a row. NAN if they give none. */
double sim_statistic(const struct sim_figure *figure, size_t first_run, size_t n_runs,
                     enum sim_statistic which);

#endif
