/* TS 25.433 8.3.2 to 8.3.5 and 8.3.14: changes to a context, at once or at a CFN. */
#ifndef NODEB_NODE_REQUESTS_RECONFIGURATION_H
#define NODEB_NODE_REQUESTS_RECONFIGURATION_H

#include "node/objects/context.h"

bool nb_reconfigure(struct nb_node *node, const struct nb_reconfiguration *request,
                    struct nb_refusal *refusal);
bool nb_reconfiguration_prepare(struct nb_node *node, const struct nb_reconfiguration *request,
                                struct nb_refusal *refusal);
bool nb_reconfiguration_commit(struct nb_node *node,
                               const struct nb_reconfiguration_commit *request,
                               struct nb_refusal *refusal);
bool nb_reconfiguration_cancel(struct nb_node *node, const struct nb_context_ref *request,
                               struct nb_refusal *refusal);
bool nb_compressed_mode_command(struct nb_node *node,
                                const struct nb_compressed_mode_command *request,
                                struct nb_refusal *refusal);

/* Refuses between a commit and its CFN: what was reserved for the switch must still do then. */
bool nb_context_is_settled(const struct nb_context *context, struct nb_refusal *refusal);

/*
 * For a set-up or an addition whose `change` waits for a CFN, and leads to the checked `config`.
 * The first is called before its links are added, and the second, which cannot fail, after.
 */
bool nb_reconfiguration_reserve(struct nb_node *node, struct nb_context *context,
                                struct nb_reconfiguration *change, struct nb_context_config *config,
                                struct nb_refusal *refusal);
void nb_reconfiguration_order(struct nb_node *node, struct nb_context *context,
                              const struct nb_reconfiguration *change,
                              const struct nb_context_config *config, uint32_t cfn);

/* Takes a saved reconfiguration as prepared, whether or not it still fits. */
bool nb_reconfiguration_restore(struct nb_node *node, struct nb_context *context,
                                const struct nb_reconfiguration *change,
                                struct nb_refusal *refusal);

/* Of a context that is_prepared. */
void nb_reconfiguration_load(const struct nb_context *context, struct nb_reconfiguration *change);
/* Makes the context's present `config` the one that it is prepared for, if any; unchecked. */
void nb_reconfiguration_foresee(const struct nb_context *context, struct nb_context_config *config);
/* The commit's CFN has come. */
void nb_reconfiguration_switch(struct nb_node *node, struct nb_context *context);

#endif
