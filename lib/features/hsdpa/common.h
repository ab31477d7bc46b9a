/* What the HS-DSCH outside CELL_DCH has in common: QPSK, fixed powers and no context. */
#ifndef NODEB_FEATURES_HSDPA_COMMON_H
#define NODEB_FEATURES_HSDPA_COMMON_H

#include "features/hsdpa/hsdpa_state.h"

/* The least block that holds these bits, on as many of these codes as can name it. */
struct nb_hs_format nb_hs_qpsk_format(uint32_t bits, uint32_t codes);
uint32_t nb_hs_qpsk_most_bits(uint32_t codes);
float nb_hs_common_power_mw(const struct nb_hs_cell *cell, nb_db above_cpich);

/* The cell, if it has that group and room for one more message; else NULL, with a refusal. */
struct nb_hs_cell *nb_hs_common_require(const struct nb_node *node, uint32_t id, bool paging,
                                        struct nb_refusal *refusal);
void nb_hs_common_tell_dropped(struct nb_hs_cell *cell, uint32_t bits);

#endif
