/* The RNC's end of an NBAP association with the stub. What fails has called sim_fail(). */
#ifndef SIM_RNC_NBAP_IUB_H
#define SIM_RNC_NBAP_IUB_H

#include "nbap/sctp/endpoint.h"
#include "nbap/translator.h"
#include "sim/rnc/nbap/frames.h"

struct sim_iub {
    struct sim_run *run;
    uint32_t number; /* the Node B's */
    struct sim_stub stub;
    struct sim_frames *frames;
    struct event_base *base;
    struct nbap_endpoint_options options;
    struct nbap_endpoint *endpoint;
    struct nbap_translator *translator;
    unsigned association;
    bool up;
    bool ended;

    uint16_t transaction; /* the latest; its answer ends a wait */
    bool answered;
    uint16_t asked; /* the transaction whose outcome is wanted */
    struct nb_response *response;

    struct nb_indication *indications;
    size_t n_indications;
    size_t n_taken;
    bool has_indication;
};

/* Starts the stub. `daemon` is audited for what NBAP repeats. NULL on failure. */
struct sim_iub *sim_iub_open(struct sim_run *run, const struct sim_node_b *node_b,
                             struct nbap_daemon daemon);
void sim_iub_close(struct sim_iub *iub);

/*
 * Runs the request's one procedure, and returns when the daemon has applied or refused it. A
 * request with a key that the procedure does not carry is refused without being sent, and
 * `unsendable` is then set.
 */
bool sim_iub_request(struct sim_iub *iub, const struct nb_request *request,
                     struct nb_response *response, bool *unsendable);
bool sim_iub_next_indication(struct sim_iub *iub, struct nb_indication *indication);

#endif
