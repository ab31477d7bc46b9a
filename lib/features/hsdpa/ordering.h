/* Sending HS-SCCH orders until the UE has acknowledged them (6A.1 and 6C.4). */
#ifndef NODEB_FEATURES_HSDPA_ORDERING_H
#define NODEB_FEATURES_HSDPA_ORDERING_H

#include "features/hsdpa/hsdpa_state.h"

/* Works out the modes that a request asks for; and then has the orders sent that lead there. */
bool nb_hs_orders_check(const struct nb_node *node, const struct nb_hs_user *user,
                        const struct nb_hs_scch_order *request, uint32_t *modes,
                        struct nb_refusal *refusal);
void nb_hs_orders_start(struct nb_node *node, struct nb_hs_user *user, uint32_t modes,
                        bool from_secondary_cell);
/* After the UE's terminal has been configured, with the modes whose orders still hold. */
void nb_hs_ordering_configure(struct nb_node *node, struct nb_hs_user *user, uint32_t continued);

/* In a subframe's first slot, before the schedulers; and when a subframe's answers are in. */
void nb_hs_orders_send(struct nb_node *node);
void nb_hs_orders_settle(struct nb_node *node);

/* Puts one order on an HS-SCCH. False if that is taken, or has no power. */
bool nb_hs_order_transmit(struct nb_hs_cell *cell, const struct nb_hs_user *user,
                          uint32_t hs_scch_code, double power_mw, enum nb_hs_purpose purpose,
                          uint32_t order);
/* Tells layer 1 what became of an order. */
void nb_hs_order_tell(struct nb_node *node, const struct nb_hs_user *user,
                      enum nb_hs_result result);

void nb_hs_ordering_export(const struct nb_hs_user *user, struct nb_hsdpa_state *state);
void nb_hs_ordering_restore(struct nb_node *node, struct nb_hs_user *user,
                            const struct nb_hsdpa_state *state);

#endif
