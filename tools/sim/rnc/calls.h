/* The RNC's view of all modelled calls: they arrive, are admitted, and end well or badly. */
#ifndef SIM_RNC_CALLS_H
#define SIM_RNC_CALLS_H

#include "sim/ue/call.h"

enum sim_shortage {
    SIM_SHORT_OF_NOTHING,
    SIM_SHORT_OF_CODES,
    SIM_SHORT_OF_DL_POWER,
    SIM_SHORT_OF_UL_LOAD,
    SIM_SHORT_OF_NODE_B, /* it refused the set-up */
    SIM_SHORTAGES
};

/* Since the warm-up. */
struct sim_call_counts {
    uint64_t attempts;
    uint64_t blocked[SIM_SHORTAGES];
    uint64_t carried; /* admitted, or running when the warm-up ended */
    uint64_t never_started;
    uint64_t dropped;
    uint64_t without_service;
    struct sim_moments running;
};

struct sim_calls {
    struct sim_run *run;
    struct sim_call *list;
    uint32_t count;
    struct sim_arrivals *arrivals;
    uint32_t n_arrivals;
    double *mean_rtwp_mw; /* by cell index */
    struct sim_call_counts counts;
};

/* calls.c */
void sim_calls_start(struct sim_calls *calls);
/* Before each of the Node Bs' frames. */
void sim_calls_frame(struct sim_calls *calls);
/* Whether a set-up goes ahead. */
bool sim_calls_admit(struct sim_call *call, const struct nb_radio_link_setup *setup);
/* The RNC has taken the call's last links away. */
void sim_calls_drop(struct sim_call *call, const char *reason);
/* Judges the calls that still run, and adds to the summary. */
void sim_calls_finish(struct sim_calls *calls);

/* admission.c */
struct sim_link_cost sim_link_cost(const struct sim_call *call, const struct nb_dpch_config *dpch);
void sim_admission_measure(struct sim_calls *calls);
/* What a cell lacks for a new link. Only a call's first links add to the uplink load. */
enum sim_shortage sim_admission_judge(const struct sim_call *call,
                                      const struct nb_dpch_config *dpch,
                                      const struct nb_link_config *link, bool first);

#endif
