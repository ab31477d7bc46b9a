/* TS 25.433 8.2.14, 8.2.19 and 8.3.6: links, contexts and cells go. */
#ifndef NODEB_NODE_REQUESTS_DELETION_H
#define NODEB_NODE_REQUESTS_DELETION_H

#include "node/objects/context.h"

bool nb_radio_link_deletion(struct nb_node *node, const struct nb_radio_link_deletion *request,
                            struct nb_refusal *refusal);
bool nb_cell_deletion(struct nb_node *node, const struct nb_cell_ref *request,
                      struct nb_refusal *refusal);
void nb_reset(struct nb_node *node, const struct nb_reset *request);
bool nb_clearing(struct nb_node *node, const struct nb_clearing *request,
                 struct nb_refusal *refusal);

#endif
