/* What a run leaves in its output folder: CSV files, events and the summary. */
#ifndef SIM_OUTPUT_OUTPUT_H
#define SIM_OUTPUT_OUTPUT_H

#include "sim/core/moments.h"
#include "sim/core/run.h"
#include "sim/output/csv.h"

#include <jansson.h>

/* A slot-level CSV file; keep it static. It is made when it is first named. */
struct sim_table {
    const char *name;
    const char *header; /* as in "a,b" */
};

/* NULL if the run writes no such files, or on failure, which ends it. */
struct sim_csv *sim_table(struct sim_run *run, const struct sim_table *table);
/* The same for a row of the present slot: NULL too in the frames that thinning leaves out. */
struct sim_csv *sim_row(struct sim_run *run, const struct sim_table *table);
/* It also writes the row's first three fields: the frame and slot of `slot`, and an id. */
struct sim_csv *sim_slot_row(struct sim_run *run, const struct sim_table *table, uint64_t slot,
                             uint32_t id);

/* Whom an event concerns. Leave out what does not apply. */
struct sim_subject {
    const struct sim_node_b *node_b;
    const struct sim_cell *cell;
    const struct sim_ue *ue;
    /* For a UE that is not in run->ues. */
    bool has_ue_id;
    uint32_t ue_id;
};

/* Something in the present slot, for events.csv and the report. events.c lists the names. */
__attribute__((format(printf, 4, 5))) void sim_event(struct sim_run *run,
                                                     struct sim_subject subject, const char *name,
                                                     const char *detail_format, ...);
/*
 * An event that the run must say plainly: on the terminal, in summary.json and at the top of the
 * report. The text is a sentence without its subject.
 */
__attribute__((format(printf, 4, 5))) void sim_warn(struct sim_run *run, struct sim_subject subject,
                                                    const char *kind, const char *format, ...);
bool sim_is_event_name(const char *name);

/*
 * Objects of summary.json: the top, and the entries of its "cells" and "ues". The report shows
 * them all: the top's numbers as headline figures, a list of objects as a table, and a group
 * inside the top, the cells or the UEs (such as "hsdpa") as a table of its own. End each key with
 * its unit: _db, _dbm, _s, _ms, _kbps, _mbps, _kmh or _percent.
 */
json_t *sim_summary(struct sim_run *run);
json_t *sim_summary_cell(struct sim_run *run, const struct sim_cell *cell);
json_t *sim_summary_ue(struct sim_run *run, const struct sim_ue *ue);
/* The object under `key`, made if need be. */
json_t *sim_summary_group(json_t *object, const char *key);
/* A figure has six significant digits. */
double sim_rounded(double value);
/* What is not a finite number gives null. */
void sim_summary_number(json_t *object, const char *key, double value);
/* The mean of powers or power ratios, in dBm or dB. */
void sim_summary_level(json_t *object, const char *key, const struct sim_moments *linear);
void sim_summary_count(json_t *object, const char *key, uint64_t value);

#endif
