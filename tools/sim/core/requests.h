/* The RNC half: requests to the Node Bs. The view shows their effect from the next answer on. */
#ifndef SIM_CORE_REQUESTS_H
#define SIM_CORE_REQUESTS_H

#include "sim/core/run.h"

/*
 * Both send a request and wait for its answer. False if it was refused, or if the Node B is lost,
 * which fails the run. Each outcome is an event, but for the modelled RNC's outer loop updates.
 */
bool sim_request(struct sim_run *run, struct sim_node_b *node_b, const struct nb_request *request);

/* Where the scenario asks for a request. It is rejected there if NBAP cannot carry that. */
struct sim_origin {
    const char *group;
    bool required; /* any other refusal rejects it too */
    /* For a Node B's part of a set-up: each link's place among those of the scenario. */
    const uint32_t *places;
};
bool sim_request_for(struct sim_run *run, struct sim_node_b *node_b,
                     const struct nb_request *request, struct sim_origin origin);

/* A scenario UE's Radio Link Setup over all its Node Bs, with its own id and numbered links. */
void sim_ue_setup(const struct sim_ue *ue, struct nb_radio_link_setup *setup);
/* Gives each link that has no id the one that a single Node B would. */
void sim_number_links(struct nb_context_config *config);
/* Hands the indications up to the latest slot to the event log and the modules. */
bool sim_collect_indications(struct sim_run *run);

/* split.c: one Node B's part of a set-up with numbered links, and its `places`. False for none. */
bool sim_split_setup(const struct sim_run *run, const struct nb_radio_link_setup *whole,
                     const struct sim_node_b *node_b, struct nb_radio_link_setup *part,
                     uint32_t places[SIM_MAX_LINKS]);

/* cells.c: sets up the scenario's cells, but for those that a running daemon has as they are. */
bool sim_set_up_cells(struct sim_run *run);

#endif
