/* The features, and the requests that they answer. */
#ifndef NODEB_FEATURES_LIST_H
#define NODEB_FEATURES_LIST_H

#include "nodeb/state.h"

/*
 * Hooks are called in this order, and these results rest on it:
 * - receive: transport first, as it applies a cell's change at its SFN. E-DCH before CPC, as a
 *   block ends DTX cycle 2. CPC and FET before DPCCH2, HSDPA and measurement, which read whether
 * the UE left the slot out.
 * - before_power: SSDT before the PDSCH, which counts its IDs. The PDSCH, access, E-DCH and HSDPA
 *   each take their power from what the former left, and access adds to the E-DCH subframe before
 *   E-DCH closes it.
 * - after_power: mode 2 before HSDPA, which uses its weights. CPC before DPCCH2, which sends no
 *   command where the link does not. Measurement last, as it reads the slot's final power.
 */
enum nb_feature_id {
    NB_FEATURE_TRANSPORT,
    NB_FEATURE_MODE2,
    NB_FEATURE_SSDT,
    NB_FEATURE_PDSCH,
    NB_FEATURE_ACCESS,
    NB_FEATURE_EDCH,
    NB_FEATURE_CPC,
    NB_FEATURE_FET,
    NB_FEATURE_DPCCH2,
    NB_FEATURE_HSDPA,
    NB_FEATURE_IPDL,
    NB_FEATURE_MEASUREMENT,
    NB_FEATURE_COUNT,
};

/* Places in a context's feature_state. There are many contexts, so only these features have one. */
enum nb_context_state_id {
    NB_CONTEXT_STATE_EDCH,
    NB_CONTEXT_STATE_CPC,
    NB_CONTEXT_STATE_MEASUREMENT,
    NB_CONTEXT_STATE_COUNT,
};

extern const struct nb_feature nb_transport_feature;
extern const struct nb_feature nb_mode2_feature;
extern const struct nb_feature nb_ssdt_feature;
extern const struct nb_feature nb_pdsch_feature;
extern const struct nb_feature nb_dpcch2_feature;
extern const struct nb_feature nb_access_feature;
extern const struct nb_feature nb_edch_feature;
extern const struct nb_feature nb_cpc_feature;
extern const struct nb_feature nb_fet_feature;
extern const struct nb_feature nb_hsdpa_feature;
extern const struct nb_feature nb_ipdl_feature;
extern const struct nb_feature nb_measurement_feature;

/* The requests' fields have passed nb_schema_check(). */
bool nb_common_channel_setup(struct nb_node *node, const struct nb_common_channel_setup *request,
                             struct nb_refusal *refusal);
bool nb_common_channel_deletion(struct nb_node *node,
                                const struct nb_common_channel_deletion *request,
                                struct nb_refusal *refusal);
bool nb_system_information_update(struct nb_node *node,
                                  const struct nb_system_information_update *request,
                                  struct nb_refusal *refusal);
bool nb_cell_reconfiguration_at_sfn(struct nb_node *node,
                                    const struct nb_cell_reconfiguration *request,
                                    struct nb_refusal *refusal);
bool nb_access_request(struct nb_node *node, const struct nb_access_request *request,
                       struct nb_refusal *refusal);
bool nb_hsdpa_request(struct nb_node *node, const struct nb_hsdpa_request *request,
                      struct nb_refusal *refusal);
/* Sets the response's kind if it answers with a report; a refusal goes in response->refusal. */
bool nb_measurement_initiation(struct nb_node *node,
                               const struct nb_measurement_initiation *request,
                               struct nb_response *response);
bool nb_measurement_termination(struct nb_node *node,
                                const struct nb_measurement_termination *request,
                                struct nb_refusal *refusal);
/* Fills in a page that is empty. */
void nb_measurement_audit(const struct nb_node *node, const struct nb_audit *request,
                          struct nb_audit_page *page);
/* As nb_node_next_object(). */
bool nb_measurement_next(const struct nb_node *node, uint32_t *cursor, uint32_t *id);

#endif
