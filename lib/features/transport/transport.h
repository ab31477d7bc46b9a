/* Transport channels, bearers and system information: checked and kept for others to use. */
#ifndef NODEB_FEATURES_TRANSPORT_TRANSPORT_H
#define NODEB_FEATURES_TRANSPORT_TRANSPORT_H

#include "node/node.h"
#include "nodeb/feature_settings.h"
#include "nodeb/refusal.h"

/* Adds a number below 32 to those that a list has used, or refuses it. */
static inline bool nb_take_number(uint32_t *used, uint32_t number, const char *key,
                                  struct nb_refusal *refusal)
{
    if (*used >> number & 1)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, key,
                         "%u is taken by an earlier entry; give each its own", number);
    *used |= 1U << number;
    return true;
}

/* dedicated.c */
bool nb_transport_check_context(const struct nb_node *node, const struct nb_context *context,
                                const struct nb_context_config *config, struct nb_refusal *refusal);
/* Gives new bearers their set, and drops whatever belongs to a set or channel that has gone. */
void nb_transport_settle_context(struct nb_node *node, struct nb_context *context);

/* common.c */
bool nb_transport_check_cell(const struct nb_cell_config *config, struct nb_refusal *refusal);
/* Drops the entries of channels that the cell no longer has. */
void nb_transport_settle_cell(struct nb_cell_config *config);

/* common_flows.c */
bool nb_common_flows_check(const struct nb_common_flows *flows, struct nb_refusal *refusal);
/* Drops the flows of what the cell no longer has. */
void nb_common_flows_settle(struct nb_cell_config *config);

/* system_information.c */
bool nb_system_information_check(const struct nb_system_information *information,
                                 struct nb_refusal *refusal);

/* timed.c: hooks. */
void nb_timed_apply(struct nb_node *node, struct nb_cell *cell);
void nb_timed_release(struct nb_node *node, struct nb_cell *cell);
void nb_timed_export(const struct nb_cell *cell, struct nb_cell_state *state);
bool nb_timed_restore(struct nb_node *node, struct nb_cell *cell, const struct nb_cell_state *state,
                      struct nb_refusal *refusal);
void nb_timed_slot(struct nb_node *node, const struct nb_uplink_slot *uplink);

#endif
