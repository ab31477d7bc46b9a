/* What another feature may know of SSDT. */
#ifndef NODEB_FEATURES_SSDT_SSDT_API_H
#define NODEB_FEATURES_SSDT_SSDT_API_H

#include "features/ssdt/codes.h"
#include "nodeb/nodeb.h"

/* How many IDs named the cell of a link with SSDT, in the last 1 to 10 whole uplink frames. */
uint32_t nb_ssdt_own_ids(const struct nb_node *node, uint32_t link_index, uint32_t frames);

#endif
