#include "features/list.h"

#include "base/refusal.h"
#include "node/hooks.h"

_Static_assert(NB_FEATURE_COUNT <= NB_MAX_FEATURES, "each object has a state for each feature");
_Static_assert(NB_CONTEXT_STATE_COUNT <= NB_MAX_CONTEXT_STATES, "raise NB_MAX_CONTEXT_STATES");

const struct nb_feature *const nb_feature_list[NB_MAX_FEATURES + 1] = {
    [NB_FEATURE_TRANSPORT] = &nb_transport_feature,
    [NB_FEATURE_MODE2] = &nb_mode2_feature,
    [NB_FEATURE_SSDT] = &nb_ssdt_feature,
    [NB_FEATURE_PDSCH] = &nb_pdsch_feature,
    [NB_FEATURE_DPCCH2] = &nb_dpcch2_feature,
    [NB_FEATURE_FET] = &nb_fet_feature,
    [NB_FEATURE_ACCESS] = &nb_access_feature,
    [NB_FEATURE_EDCH] = &nb_edch_feature,
    [NB_FEATURE_CPC] = &nb_cpc_feature,
    [NB_FEATURE_HSDPA] = &nb_hsdpa_feature,
    [NB_FEATURE_IPDL] = &nb_ipdl_feature,
    [NB_FEATURE_MEASUREMENT] = &nb_measurement_feature,
};

bool nb_features_request(struct nb_node *node, const struct nb_request *request,
                         struct nb_response *response)
{
    struct nb_refusal *refusal = &response->refusal;

    switch (request->kind) {
    case NB_REQUEST_COMMON_CHANNEL_SETUP:
        return nb_common_channel_setup(node, &request->common_channel_setup, refusal);
    case NB_REQUEST_COMMON_CHANNEL_DELETION:
        return nb_common_channel_deletion(node, &request->common_channel_deletion, refusal);
    case NB_REQUEST_SYSTEM_INFORMATION_UPDATE:
        return nb_system_information_update(node, &request->system_information_update, refusal);
    case NB_REQUEST_CELL_RECONFIGURATION:
        return nb_cell_reconfiguration_at_sfn(node, &request->cell_reconfiguration, refusal);
    case NB_REQUEST_MEASUREMENT_INITIATION:
        return nb_measurement_initiation(node, &request->measurement_initiation, response);
    case NB_REQUEST_MEASUREMENT_TERMINATION:
        return nb_measurement_termination(node, &request->measurement_termination, refusal);
    case NB_REQUEST_HSDPA:
        return nb_hsdpa_request(node, &request->hsdpa, refusal);
    case NB_REQUEST_ACCESS:
        return nb_access_request(node, &request->access, refusal);
    default:
        return nb_refuse(refusal, NB_CAUSE_ABSTRACT_SYNTAX_ERROR_REJECT, "",
                         "the request names no procedure that this release knows");
    }
}

void nb_features_audit(const struct nb_node *node, const struct nb_audit *request,
                       struct nb_audit_page *page)
{
    nb_measurement_audit(node, request, page);
}

bool nb_features_next_object(const struct nb_node *node, uint32_t *cursor, uint32_t *id)
{
    return nb_measurement_next(node, cursor, id);
}
