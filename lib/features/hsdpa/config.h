/* Checking the HSDPA settings of cells and contexts, and filling in what they leave open. */
#ifndef NODEB_FEATURES_HSDPA_CONFIG_H
#define NODEB_FEATURES_HSDPA_CONFIG_H

#include "features/hsdpa/hsdpa_state.h"
#include "nodeb/hsdpa_settings.h"

#define NB_HS_EXTERNAL "external"

/* NULL for an unknown name, and for NB_HS_EXTERNAL. */
const struct nb_hs_scheduler *nb_hs_find_scheduler(const struct nb_node *node, const char *name);

bool nb_hs_check_cell(const struct nb_node *node, const struct nb_cell *cell,
                      const struct nb_cell_config *config, struct nb_refusal *refusal);

bool nb_hs_check_context(const struct nb_node *node, const struct nb_context *context,
                         const struct nb_context_config *config, struct nb_refusal *refusal);
/* Whether this cell, with the secondary one that `config` names, could serve the UE. */
bool nb_hs_check_serving(const struct nb_node *node, const struct nb_context *context,
                         const struct nb_hs_dsch_config *config, uint32_t cell_id,
                         struct nb_refusal *refusal);
/* Refuses an H-RNTI that a UE of the cell other than `context`, which may be NULL, has. */
bool nb_hs_check_identity(const struct nb_hs_cell *cell, const struct nb_context *context,
                          uint32_t h_rnti, struct nb_refusal *refusal);

/* Fills in what the Node B chooses for a UE that this cell serves; and the same as a hook. */
void nb_hs_complete(const struct nb_context *context, const struct nb_hs_cell *serving,
                    struct nb_hs_dsch_config *config);
void nb_hs_complete_context(const struct nb_node *node, const struct nb_context *context,
                            struct nb_context_config *whole);

/* NULL unless the cell has an S-CPICH with this id under the primary scrambling code. */
const struct nb_s_cpich_config *nb_hs_find_s_cpich(const struct nb_cell_config *cell, uint32_t id);

/* The HS-PDSCH codes that a UE's HS-SCCH-less blocks may take. */
uint32_t nb_hs_scch_less_codes(const struct nb_hs_scch_less_config *config);

#endif
