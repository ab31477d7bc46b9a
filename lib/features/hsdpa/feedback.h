/* What comes back from the UEs and the user plane, and what follows from it for each block. */
#ifndef NODEB_FEATURES_HSDPA_FEEDBACK_H
#define NODEB_FEATURES_HSDPA_FEEDBACK_H

#include "features/hsdpa/hsdpa_state.h"

void nb_hs_receive(struct nb_node *node, const struct nb_hsdpa_uplink *uplink);
void nb_hs_set_queue(struct nb_node *node, struct nb_hs_user *user, uint32_t bits, bool add);

/* Once all of an HS-DPCCH subframe is in: settles the cell's blocks that it answers. */
void nb_hs_settle(struct nb_hs_cell *cell);
/* Gives up the block in a process. */
void nb_hs_drop(struct nb_hs_flow *flow, uint32_t process);

#endif
