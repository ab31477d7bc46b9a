/* Where a scheduler meets the HS-SCCH: who can hear a subframe, and what becomes of a choice. */
#ifndef NODEB_FEATURES_HSDPA_HS_SCCH_HOOKS_H
#define NODEB_FEATURES_HSDPA_HS_SCCH_HOOKS_H

#include "features/hsdpa/hsdpa_state.h"

/* Why the UE could not hear or answer this subframe in this cell; if it could, how it stands. */
enum nb_hs_fault nb_hs_examine(const struct nb_hs_flow *flow, uint64_t subframe,
                               struct nb_hs_candidate *candidate);

/* In a subframe's first slot: runs the cell's own scheduler. */
void nb_hs_schedule(struct nb_hs_cell *cell);
/* In its last: tells a stack with its own MAC-hs what the next has, once its resources are open. */
void nb_hs_make_offer(struct nb_hs_cell *cell);
/* In any slot: takes that stack's choices. */
void nb_hs_take_choices(struct nb_node *node, const struct nb_hsdpa_uplink *uplink);

#endif
