/*
 * The core's side of the output folder. Files get their names only when the run ends, so a
 * rejected scenario leaves an earlier run's results as they were.
 */
#ifndef SIM_OUTPUT_FILES_H
#define SIM_OUTPUT_FILES_H

#include "sim/output/output.h"

struct sim_output {
    struct sim_file *files;
    size_t n_files;
    struct sim_csv *events;
    struct sim_table links;
    json_t *summary;
    json_t *event_counts;
};

/* Makes a folder and those above it. */
bool sim_make_folder(const char *path);

/* Close it whether or not this succeeds. */
bool sim_output_open(struct sim_run *run);
/* So that a full disk ends a long run early. */
void sim_output_check(struct sim_run *run);
/* Writes summary.json and report.html. */
void sim_output_results(struct sim_run *run);
void sim_output_close(struct sim_run *run);

/* links.c. Its columns depend on the modules that have started. */
void sim_links_open(struct sim_run *run);
void sim_links_write(struct sim_run *run);
/* events.c: the first few warnings of each kind, on standard error. */
void sim_print_warnings(struct sim_run *run);
/* summary.c */
json_t *sim_summary_create(const struct sim_run *run);
void sim_summary_complete(struct sim_run *run);

/* A JSON string of any bytes: those that are not UTF-8 are escaped. */
json_t *sim_json_text(const char *text);
#define SIM_JSON_PRECISION JSON_REAL_PRECISION(12)

#endif
