/* One scenario run over every mix of some keys' values, each with several seeds. */
#ifndef SIM_SWEEP_SWEEP_H
#define SIM_SWEEP_SWEEP_H

#include "sim/core/options.h"
#include "wire/error.h"

#include <jansson.h>

#define SIM_SWEEP_MAX_KEYS 4
#define SIM_SWEEP_MAX_METRICS 16
#define SIM_SWEEP_MAX_RUNS 10000
#define SIM_SWEEP_MAX_SETTINGS (SIM_SWEEP_MAX_KEYS + 1)

struct sim_sweep_key {
    const char *name;
    const char **values;
    size_t n_values;
};

struct sim_sweep {
    struct sim_options options; /* what all runs share */
    struct sim_sweep_key keys[SIM_SWEEP_MAX_KEYS];
    size_t n_keys;
    uint32_t seeds; /* 0 for the scenario's own seed alone */
    uint32_t jobs;
    bool keep;
    bool fresh;      /* play again what is done already */
    uint32_t shard;  /* from 1: it has the runs shard, shard + shards and so on */
    uint32_t shards; /* 0 if the sweep is not split */
    const char *digest;
    const char *metrics[SIM_SWEEP_MAX_METRICS];
    size_t n_metrics;
};

/* Reads "key=a,b,c", where each item may be a range, "first:last:step". */
bool sim_sweep_key_parse(struct sim_sweep_key *key, const char *text, struct nbs_error *error);

/* A point is one mix of values; the last key changes fastest. Run r is of point r / repeats. */
size_t sim_sweep_repeats(const struct sim_sweep *sweep);
const char *sim_sweep_value(const struct sim_sweep *sweep, size_t point, size_t key);
/* The number of runs, in a type that holds too many as well. */
double sim_sweep_size(const struct sim_sweep *sweep);
/* A run's "key=value" texts. Returns how many. */
size_t sim_sweep_settings(const struct sim_sweep *sweep, size_t run,
                          const char *settings[SIM_SWEEP_MAX_SETTINGS]);

/* Both return an exit status, and have printed their errors. */
int sim_sweep_run(struct sim_sweep *sweep);
/* Each run is taken from the first of the folders that has it. */
int sim_sweep_tabulate(const struct sim_sweep *sweep, const char *const *folders, size_t n_folders);

#endif
