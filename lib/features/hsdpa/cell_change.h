/* TS 25.214 6A.1.1: changing the serving cell by an HS-SCCH order from the target cell. */
#ifndef NODEB_FEATURES_HSDPA_CELL_CHANGE_H
#define NODEB_FEATURES_HSDPA_CELL_CHANGE_H

#include "features/hsdpa/hsdpa_state.h"

bool nb_hs_cell_change_check(const struct nb_node *node, const struct nb_hs_user *user,
                             struct nb_refusal *refusal);
/* For a UE with a target_link. */
void nb_hs_cell_change_start(struct nb_node *node, struct nb_hs_user *user);
void nb_hs_cell_change_restore(struct nb_node *node, struct nb_hs_user *user,
                               const struct nb_hsdpa_state *state);
/* In a subframe's first slot. */
void nb_hs_cell_changes_send(struct nb_node *node);
/*
 * Makes the changes whose time has come. That configures their links anew, so it must come before
 * any feature has had its say in the slot's power.
 */
void nb_hs_cell_changes_make(struct nb_node *node);

#endif
