/* Time series and distributions for report.html. Its tables come from the summary. */
#ifndef SIM_REPORT_REPORT_H
#define SIM_REPORT_REPORT_H

#include "sim/output/output.h"

enum sim_plot_style {
    SIM_PLOT_LINE,
    SIM_PLOT_POWER, /* a line in dB or dBm, whose means are taken in watts */
    SIM_PLOT_DOTS,
    SIM_PLOT_STATES, /* a coloured band for each series; a value is an index into `states` */
};

/* A panel on the time axis; keep it static. One subject's series with the same title share it. */
struct sim_plot {
    const char *title;
    const char *unit;
    enum sim_plot_style style;
    double resolution;         /* values are rounded to it; 0 for 0.01 */
    uint32_t hold_slots;       /* a value lasts this long, as 3 for a subframe; 0 for one slot */
    const char *const *states; /* ends with NULL */
};

/*
 * A chart of how often values occur; keep it static. `low` and `high` are the centres of the end
 * bins, in which values outside fall too.
 */
struct sim_distribution {
    const char *title;
    const char *unit;
    double low;
    double high;
    double bin_width;
};

/* The core's panels, to which modules may add series. */
extern const struct sim_plot sim_plot_dl_power;   /* dB relative to the P-CPICH */
extern const struct sim_plot sim_plot_cell_power; /* dBm */

/*
 * Both find or make the one of that name for a UE, else for a cell, else for the whole run. It is
 * NULL for a UE that is not plotted or a run with no report.
 */
struct sim_series *sim_series(struct sim_run *run, struct sim_subject subject,
                              const struct sim_plot *plot, const char *name);
struct sim_histogram *sim_histogram(struct sim_run *run, struct sim_subject subject,
                                    const struct sim_distribution *distribution, const char *name);

/* Both take NULL. `slot` is run->slot or the one before; a slot with no value is left blank. */
void sim_series_put(struct sim_series *series, uint64_t slot, double value);
void sim_histogram_add(struct sim_histogram *histogram, double value);

/* Puts a value in the series of a link's UE that is named by the prefix and the link's cell. */
void sim_plot_link(struct sim_run *run, const struct sim_link *link, const struct sim_plot *plot,
                   const char *prefix, uint64_t slot, double value);

#endif
