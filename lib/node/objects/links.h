/* Making, configuring and freeing a context's radio links and radio link sets. */
#ifndef NODEB_NODE_OBJECTS_LINKS_H
#define NODEB_NODE_OBJECTS_LINKS_H

#include "node/node.h"

/* These two take a free index, and leave the rest to nb_links_configure(). */
void nb_set_create(struct nb_node *node, struct nb_context *context, uint32_t set_index,
                   uint32_t set_id, bool secondary_uplink);
void nb_link_create(struct nb_node *node, struct nb_context *context, uint32_t link_index,
                    uint32_t set_index, const struct nb_link_config *config);

/* Adds a link at a free index, to the set that it combines with or to a new one (4.3.2.4). */
void nb_link_add(struct nb_node *node, struct nb_context *context,
                 const struct nb_link_config *config);
/* Whether two links, whose cells exist, can be combined. */
bool nb_links_share_carrier(const struct nb_node *node, const struct nb_link_config *a,
                            const struct nb_link_config *b);
/* The slots, -1, 0 or 1, by which a context must move for these links to stay near its frame. */
int32_t nb_links_shift(const struct nb_node *node, const struct nb_link_config *links,
                       uint32_t n_links, uint64_t slot_offset);
/* Its set goes with its last link. */
void nb_link_remove(struct nb_node *node, struct nb_context *context, uint32_t link_index);

/* Gives the context its first set's SIR target, from which a set that is added later starts. */
static inline void nb_sets_note_target(const struct nb_node *node, struct nb_context *context)
{
    context->dpch.ul_sir_target_db = node->sets[context->sets[0]].ul_sir_target_db;
}

/* Carries the settings of the context and its cells into its sets, links and features. */
void nb_links_configure(struct nb_node *node, struct nb_context *context);

/* Makes a link follow this balancing from its next period on, or none if NULL. */
void nb_link_balance(struct nb_node *node, struct nb_link *link,
                     const struct nb_balancing *balancing);

/* Keeps an activation or deactivation for its frame. */
void nb_link_order(struct nb_link *link, const struct nb_link_activation *order);
/* Takes a link back to before its start, from the next plan on. */
void nb_link_stop(struct nb_node *node, uint32_t link_index);
/*
 * 4.3.2.1: for a frame hook, in a link's first frame. It goes on from procedure AA, at this power
 * and with its set in sync.
 */
void nb_link_continue(struct nb_node *node, struct nb_context *context, uint32_t link_index,
                      nb_db dl_power_db);

/*
 * Switches a set off at once, or on again from its next frame, in the initial state and at its
 * links' initial power (procedure A for a secondary uplink frequency).
 */
void nb_set_suspend(struct nb_node *node, struct nb_context *context, uint32_t set_index,
                    bool suspended);

/* The mean power of a link's slot, as a ratio to P(k). */
float nb_link_weight(const struct nb_dpch_config *dpch);

/* That of the UE's first link that transmits, without deltaP or a cut in congestion. */
nb_db nb_present_power_db(const struct nb_node *node, const struct nb_context *context);

#endif
