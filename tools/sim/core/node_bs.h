/* Starting or joining the run's daemons, and leaving them. */
#ifndef SIM_CORE_NODE_BS_H
#define SIM_CORE_NODE_BS_H

#include "sim/core/daemon.h"
#include "sim/core/run.h"
#include "wire/connection.h"

#define SIM_TIMEOUT_MS 60000

struct sim_daemons {
    struct sim_daemon list[SIM_MAX_NODE_BS];
    bool joined;    /* a running daemon, which has none of the scenario's UEs */
    bool displaced; /* a cell of its files may have given way to a run's */
};

/* Opens both sockets of every Node B. Close them whether or not this succeeds. */
bool sim_node_bs_open(struct sim_run *run, struct sim_daemons *daemons);
/* Stops our own daemons, or takes what the run set up out of a running one. */
void sim_node_bs_close(struct sim_run *run, struct sim_daemons *daemons);

struct nbs_endpoint sim_endpoint(const struct sim_run *run, const char *address);
/* A further connection to its control socket, for the caller to close. NULL on failure. */
struct nbs_client *sim_node_b_client(const struct sim_run *run, const struct sim_node_b *node_b,
                                     struct nbs_error *error);

/* Reads what the uplink delay has ruled out since the last call, and may warn of each kind. */
bool sim_read_too_late(struct sim_run *run, struct sim_node_b *node_b, bool warn);

#endif
