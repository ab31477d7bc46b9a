/* Checking a UE's dtx_drx group. */
#ifndef NODEB_FEATURES_CPC_CHECK_H
#define NODEB_FEATURES_CPC_CHECK_H

#include "node/hooks.h"

bool nb_cpc_check_context(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *config, struct nb_refusal *refusal);

#endif
