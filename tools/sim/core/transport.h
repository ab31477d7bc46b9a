/* How the RNC half reaches one Node B. A function that fails has called sim_fail(). */
#ifndef SIM_CORE_TRANSPORT_H
#define SIM_CORE_TRANSPORT_H

#include "sim/core/run.h"

/* One radio link set's verdict on an uplink TTI, as a DCH data frame carries it (TS 25.427). */
struct sim_ul_block {
    uint32_t context_id;
    uint32_t link_id; /* the set's first */
    uint8_t cfn;      /* of the TTI's first frame */
    bool crc_good;
    uint8_t qe;
};

/* The first member of each transport's own struct. */
struct sim_transport {
    /* Returns once the daemon has applied or refused the request. A refusal is no failure. */
    bool (*request)(struct sim_transport *self, const struct nb_request *request,
                    struct nb_response *response);
    /*
     * Waits for the next indication. It is called once for each that the daemon has numbered
     * since the transport was opened; one that the transport does not carry has no kind.
     */
    bool (*next_indication)(struct sim_transport *self, struct nb_indication *indication);
    /*
     * Takes a block from layer 1 to the RNC, and leaves in it what the RNC has read. NULL if it
     * needs no carrying.
     */
    bool (*carry_block)(struct sim_transport *self, struct sim_ul_block *block);
    void (*close)(struct sim_transport *self);
    /* The latest refusal was the transport's own, which rejects the scenario. */
    bool unsendable;
};

/* Both reach the daemon at node_b->control_address, which is up. NULL on failure. */
struct sim_transport *sim_control_open(struct sim_run *run, struct sim_node_b *node_b);
struct sim_transport *sim_nbap_open(struct sim_run *run, struct sim_node_b *node_b);

#endif
