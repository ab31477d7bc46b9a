/* Driving the library from a test. */
#ifndef TESTS_SUPPORT_NODE_H
#define TESTS_SUPPORT_NODE_H

#include "nodeb/state.h"

/* A node without cells, made for 16 cells and 64 links. */
struct nb_node *node_new(void);
/* Ends the node, and gives a new one with its clock, cells, contexts and measurements. */
struct nb_node *node_restart(struct nb_node *node);

/* nb_node_request(), with rubbish after each list's last entry, which the node must not read. */
bool node_try(struct nb_node *node, const struct nb_request *request, struct nb_response *answer);
/* Fails the test unless the request succeeds. The response lasts until the next request. */
const struct nb_response *node_request(struct nb_node *node, const struct nb_request *request);
/* Fails the test unless it is refused with this cause and field, and no object changes. */
const struct nb_refusal *node_refused(struct nb_node *node, const struct nb_request *request,
                                      enum nb_cause cause, const char *field);

/* A cell with a 20 dBm P-CPICH and 46 dBm in all, in which one in-sync frame is enough. */
struct nb_request cell_setup(uint32_t id);
/* A link at -10 dB, between -30 and 5. */
struct nb_link_config link_in(uint32_t cell);
/* A UE with one such link and otherwise the defaults. */
struct nb_request link_setup(uint32_t id, uint32_t cell);

/* A received slot with this SIR and TPC bit, in a frame that layer 1 calls in sync. */
struct nb_set_uplink heard(double sir_db, bool tpc);
/* Runs the next slot with this record for each set, and whatever else `extra` (or NULL) holds. */
const struct nb_downlink_slot *node_slot(struct nb_node *node, struct nb_set_uplink record,
                                         const struct nb_uplink_slot *extra);
/* Runs such slots up to and including number `last`. */
const struct nb_downlink_slot *node_run_to(struct nb_node *node, uint64_t last,
                                           struct nb_set_uplink record);

/* The context's state, which must exist. It lasts until the next call. */
const struct nb_context_state *node_context(const struct nb_node *node, uint32_t id);
/* A hash of the node's status and of all that it exports. */
uint64_t node_digest(const struct nb_node *node);

#endif
