/* Completing and checking a UE's configuration as a whole. */
#ifndef NODEB_NODE_REQUESTS_CONTEXT_CHECK_H
#define NODEB_NODE_REQUESTS_CONTEXT_CHECK_H

#include "node/objects/context.h"

/*
 * Fills in what the links from `first_new` on and the gap patterns leave out, then checks it all.
 * `context` is NULL at set-up. A refusal counts those links from 0, as their request did.
 */
bool nb_context_check(const struct nb_node *node, const struct nb_context *context,
                      struct nb_context_config *config, uint32_t first_new,
                      struct nb_refusal *refusal);

/* The same for a restored context, whose slot offset is given. */
bool nb_context_check_restored(const struct nb_node *node, struct nb_context_config *config,
                               uint64_t slot_offset, struct nb_refusal *refusal);

/* TS 25.433 8.2.17.4, 8.3.2.4 and 8.3.5.4, if the request names its uplink slot format. */
bool nb_named_format_check(const struct nb_node *node, const struct nb_context_config *config,
                           struct nb_refusal *refusal);
/* Refuses a power to start at that lies outside the link's limits. */
bool nb_initial_power_check(const struct nb_link_config *link, nb_db power_db,
                            struct nb_refusal *refusal);
/* Refuses a TPC power offset at which a cell could not carry the UE's link at its minimum. */
bool nb_po2_check(const struct nb_node *node, const struct nb_context *context, nb_db po2_db,
                  struct nb_refusal *refusal);

/* The slot offset of a new context with this checked configuration. */
uint32_t nb_context_slot_offset(const struct nb_node *node, const struct nb_context_config *config);

#endif
