/* What the Node B chooses for a UE whose hs_dsch group leaves it open. */
#ifndef NODEB_FEATURES_HSDPA_CHOICES_H
#define NODEB_FEATURES_HSDPA_CHOICES_H

#include "features/hsdpa/hsdpa_state.h"

void nb_hs_complete(const struct nb_context *context, struct nb_hs_cell *serving,
                    struct nb_hs_dsch_config *config);
/* The same, as the hook complete_context. */
void nb_hs_complete_context(const struct nb_node *node, const struct nb_context *context,
                            struct nb_context_config *whole);

#endif
