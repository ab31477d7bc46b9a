/* The numbers of a summary, by name. */
#ifndef SIM_SWEEP_FIGURES_H
#define SIM_SWEEP_FIGURES_H

#include "wire/error.h"

#include <jansson.h>
#include <stdint.h>

/* Of the counts of events. One that a run lacks is 0. */
#define SIM_EVENTS_PREFIX "events."

/* All of them: "a" for the top's, "a.b" within a group, and for a list of objects their mean. */
json_t *sim_sweep_figures(json_t *summary);

enum sim_figure_status {
    SIM_FIGURE_FOUND,     /* also as null, which gives NAN */
    SIM_FIGURE_NOT_YET,   /* absent, but the rest of a run may bring it */
    SIM_FIGURE_UNKNOWN,   /* this and the next set the error */
    SIM_FIGURE_MALFORMED, /* no summary could have it */
};

/*
 * One of them. Here "cells[id=2].a" or "cells[0].a" also picks one of a list, and "ues.a:p5" is a
 * percentile over it.
 */
enum sim_figure_status sim_sweep_figure(json_t *summary, const char *name, double *value,
                                        struct nbs_error *error);

/* Half the width of the 95 % confidence interval of a mean. `deviation` is divided by n. */
double sim_confidence_95(double deviation, uint64_t n);

#endif
