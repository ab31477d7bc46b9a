/* What a run tells of a modelled call: its summary, its plots and its rows of ues.csv. */
#ifndef SIM_OUTPUT_CALL_FIGURES_H
#define SIM_OUTPUT_CALL_FIGURES_H

#include "sim/channel/channel.h"
#include "sim/core/moments.h"
#include "sim/report/report.h"

#define SIM_UES_CSV_HEADER                                                                         \
    "frame,slot,ue,ul_dpcch_dbm,ul_total_dbm,ul_sir_db,dl_sir_db,dl_sir_target_db,dl_sync"

struct sim_call;

struct sim_tally {
    uint64_t count;
    uint64_t errors;
};

struct sim_direction_figures {
    struct sim_tally blocks;
    struct sim_tally commands; /* the TPC commands that this direction carries */
    struct sim_moments sir_db;
    struct sim_moments sir_error_db; /* the true SIR less its target */
};

struct sim_direction_charts {
    uint64_t n_bad_blocks;
    struct sim_series *bad_blocks;
    struct sim_histogram *sir_errors;
};

/* Received power for each unit sent, without the path loss, summed over links and slots. */
struct sim_diversity_sums {
    double weighted;
    double one_antenna;
};

/* Since the warm-up. */
struct sim_counted {
    struct sim_direction_figures uplink;
    struct sim_direction_figures downlink;
    struct sim_moments power_dbm;
    struct sim_moments power_mw;
    struct sim_moments imbalance_db;
    struct sim_moments geometry_db;
    struct sim_diversity_sums diversity;
    uint64_t active_set_updates;
    uint64_t serving_cell_changes;
    uint64_t carrier_handovers;
};

struct sim_call_figures {
    struct sim_counted counted;
    uint64_t releases;

    struct sim_direction_charts uplink;
    struct sim_direction_charts downlink;
    struct sim_series *total_power;
    struct sim_series *dpcch_power;
    struct sim_series *dl_sir;
    struct sim_series *dl_target;
    struct sim_series *transmitter;
    struct sim_histogram *powers;
};

static inline void sim_tally_add(struct sim_tally *tally, bool error)
{
    tally->count++;
    tally->errors += error;
}

/* call_figures.c */
void sim_figures_start(struct sim_call *call);
void sim_figures_weights(struct sim_call_figures *figures, const struct sim_downlink *downlink,
                         float w1, float complex w2);
void sim_figures_block(struct sim_call *call, bool uplink, bool good);
void sim_figures_geometry(struct sim_call *call);
/* Once a slot's uplink is done. `csv` may be NULL. */
void sim_figures_slot(struct sim_call *call, struct sim_csv *csv);

/* call_summary.c */
void sim_summarise_calls(struct sim_run *run, const struct sim_call *calls, uint32_t n_calls);

#endif
