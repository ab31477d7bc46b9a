#include "nbap/procedures.h"

#include "nbap/ies/messages.h"
#include "nbap/map/mappings.h"
#include "nodeb/measurement_bins.h"

#define COMMON(number, ddmode) .code = (number), .mode = NBAP_##ddmode
#define DEDICATED(number, ddmode) COMMON(number, ddmode), .dedicated = true
#define REQUEST(kind, ...) .request = NB_REQUEST_##kind, .messages = {__VA_ARGS__}
#define INDICATION(kind, message) .indication = NB_INDICATION_##kind, .messages = {message}
#define PLAIN_OUTCOMES &nbap_plain_response, &nbap_plain_failure

const struct nbap_procedure nbap_procedures[] = {
    {"Audit", COMMON(0, COMMON),
     REQUEST(AUDIT, &nbap_audit_request, &nbap_audit_response, &nbap_plain_failure), map_audit,
     map_audit_response},
    {"Audit Required", COMMON(1, COMMON), INDICATION(AUDIT_REQUIRED, &nbap_audit_required)},
    {"Resource Status", COMMON(NBAP_RESOURCE_STATUS, COMMON), .messages = {&nbap_resource_status}},
    {"Reset", COMMON(13, COMMON), REQUEST(RESET, &nbap_reset_request, &nbap_plain_response),
     map_reset},
    {"Error", COMMON(NBAP_COMMON_ERROR_INDICATION, COMMON), .messages = {&nbap_error_indication}},
    {"Error", DEDICATED(NBAP_DEDICATED_ERROR_INDICATION, COMMON),
     .messages = {&nbap_error_indication}},

    {"Cell Setup", COMMON(5, FDD), REQUEST(CELL_SETUP, &nbap_cell_setup_request, PLAIN_OUTCOMES),
     map_cell_setup},
    {"Cell Reconfiguration", COMMON(4, FDD),
     REQUEST(CELL_RECONFIGURATION, &nbap_cell_reconfiguration_request, PLAIN_OUTCOMES),
     map_cell_reconfiguration},
    {"Cell Deletion", COMMON(3, COMMON),
     REQUEST(CELL_DELETION, &nbap_cell_deletion_request, &nbap_plain_response)},
    {"Physical Shared Channel Reconfiguration", COMMON(NBAP_SHARED_CHANNEL_RECONFIGURATION, FDD),
     REQUEST(CELL_RECONFIGURATION, &nbap_shared_channel_request, &nbap_shared_channel_response,
             &nbap_shared_channel_failure),
     map_shared_channels, map_shared_channels_response},
    {"Common Transport Channel Setup", COMMON(12, FDD),
     REQUEST(COMMON_CHANNEL_SETUP, &nbap_channel_setup_request, &nbap_channel_setup_response,
             &nbap_plain_failure),
     map_channel_setup, map_channel_setup_response},
    {"Common Transport Channel Reconfiguration", COMMON(NBAP_CHANNEL_RECONFIGURATION, FDD),
     REQUEST(COMMON_CHANNEL_SETUP, &nbap_channel_reconfiguration_request, PLAIN_OUTCOMES),
     map_channel_reconfiguration},
    {"Common Transport Channel Deletion", COMMON(10, COMMON),
     REQUEST(COMMON_CHANNEL_DELETION, &nbap_channel_deletion_request, &nbap_plain_response),
     map_channel_deletion},
    {"System Information Update", COMMON(32, COMMON),
     REQUEST(SYSTEM_INFORMATION_UPDATE, &nbap_system_information_request, PLAIN_OUTCOMES),
     map_system_information},

    {"Radio Link Setup", COMMON(27, FDD),
     REQUEST(RADIO_LINK_SETUP, &nbap_link_setup_request, &nbap_link_setup_response,
             &nbap_link_setup_failure),
     map_link_setup, map_links_placed},
    {"Radio Link Addition", DEDICATED(23, FDD),
     REQUEST(RADIO_LINK_ADDITION, &nbap_link_addition_request, &nbap_link_addition_response,
             &nbap_link_addition_failure),
     map_link_addition, map_links_placed},
    {"Radio Link Deletion", DEDICATED(24, COMMON),
     REQUEST(RADIO_LINK_DELETION, &nbap_link_deletion_request, &nbap_link_deletion_response),
     map_link_deletion},
    {"Synchronised Radio Link Reconfiguration", DEDICATED(31, FDD),
     REQUEST(RECONFIGURATION_PREPARE, &nbap_reconfiguration_prepare, &nbap_reconfiguration_ready,
             &nbap_reconfiguration_failure),
     map_reconfiguration, map_reconfiguration_response},
    {"Synchronised Radio Link Reconfiguration", DEDICATED(30, COMMON),
     REQUEST(RECONFIGURATION_COMMIT, &nbap_reconfiguration_commit)},
    {"Synchronised Radio Link Reconfiguration", DEDICATED(29, COMMON),
     REQUEST(RECONFIGURATION_CANCEL, &nbap_reconfiguration_cancel)},
    {"Unsynchronised Radio Link Reconfiguration", DEDICATED(34, FDD),
     REQUEST(RECONFIGURATION, &nbap_reconfiguration_request, &nbap_reconfiguration_response,
             &nbap_reconfiguration_failure),
     map_reconfiguration, map_reconfiguration_response},
    {"Compressed Mode", DEDICATED(14, FDD),
     REQUEST(COMPRESSED_MODE_COMMAND, &nbap_compressed_mode_command)},
    {"DL Power Control", DEDICATED(20, FDD),
     REQUEST(DL_POWER_CONTROL, &nbap_dl_power_control_request), map_dl_power_control},
    {"Radio Link Activation", DEDICATED(51, FDD),
     REQUEST(RADIO_LINK_ACTIVATION, &nbap_link_activation_command), map_link_activation},
    {"Radio Link Failure", DEDICATED(25, COMMON),
     INDICATION(RADIO_LINK_FAILURE, &nbap_link_failure_indication), map_set_indication},
    {"Radio Link Restore", DEDICATED(26, COMMON),
     INDICATION(RADIO_LINK_RESTORE, &nbap_link_restore_indication), map_set_indication},

    {"Common Measurement Initiation", COMMON(7, COMMON),
     REQUEST(MEASUREMENT_INITIATION, &nbap_common_measurement_request,
             &nbap_common_measurement_response, &nbap_common_measurement_failure),
     map_measurement_initiation, map_measurement_response},
    {"Common Measurement", COMMON(8, COMMON),
     INDICATION(MEASUREMENT_REPORT, &nbap_common_measurement_report), map_measurement_report},
    {"Common Measurement Termination", COMMON(9, COMMON),
     REQUEST(MEASUREMENT_TERMINATION, &nbap_common_measurement_termination),
     map_measurement_termination},
    {"Common Measurement Failure", COMMON(6, COMMON),
     INDICATION(MEASUREMENT_FAILURE, &nbap_common_measurement_indication), map_measurement_failure},
    {"Dedicated Measurement Initiation", DEDICATED(17, COMMON),
     REQUEST(MEASUREMENT_INITIATION, &nbap_dedicated_measurement_request,
             &nbap_dedicated_measurement_response, &nbap_dedicated_measurement_failure),
     map_measurement_initiation, map_measurement_response},
    {"Dedicated Measurement", DEDICATED(18, COMMON),
     INDICATION(MEASUREMENT_REPORT, &nbap_dedicated_measurement_report), map_measurement_report},
    {"Dedicated Measurement Termination", DEDICATED(19, COMMON),
     REQUEST(MEASUREMENT_TERMINATION, &nbap_dedicated_measurement_termination),
     map_measurement_termination},
    {"Dedicated Measurement Failure", DEDICATED(16, COMMON),
     INDICATION(MEASUREMENT_FAILURE, &nbap_dedicated_measurement_indication),
     map_measurement_failure},
    {.name = NULL},
};

const struct nbap_procedure *nbap_find_procedure(uint8_t code, enum nbap_mode mode)
{
    for (const struct nbap_procedure *each = nbap_procedures; each->name != NULL; each++)
        if (each->code == code && each->mode == mode)
            return each;
    return NULL;
}

/* Of a kind that has a common and a dedicated procedure, the one of that class. */
static const struct nbap_procedure *find_kind(enum nb_request_kind request,
                                              enum nb_indication_kind indication, bool dedicated)
{
    const struct nbap_procedure *found = NULL;

    if (request == NB_REQUEST_NONE && indication == NB_INDICATION_NONE)
        return NULL;
    for (const struct nbap_procedure *each = nbap_procedures; each->name != NULL; each++)
        if (each->request == request && each->indication == indication &&
            (found == NULL || (found->dedicated != dedicated && each->dedicated == dedicated)))
            found = each;
    return found;
}

const struct nbap_procedure *nbap_procedure_for_request(const struct nb_request *request)
{
    const bool dedicated =
        (request->kind == NB_REQUEST_MEASUREMENT_INITIATION &&
         nb_measurement_is_dedicated(request->measurement_initiation.type)) ||
        (request->kind == NB_REQUEST_MEASUREMENT_TERMINATION &&
         request->measurement_termination.scope == NB_MEASUREMENT_SCOPE_DEDICATED);

    if (request->kind == NB_REQUEST_CELL_RECONFIGURATION &&
        nbap_concerns_shared_channels(&request->cell_reconfiguration))
        return nbap_find_procedure(NBAP_SHARED_CHANNEL_RECONFIGURATION, NBAP_FDD);
    if (request->kind == NB_REQUEST_COMMON_CHANNEL_SETUP &&
        request->common_channel_setup.n_changes > 0)
        return nbap_find_procedure(NBAP_CHANNEL_RECONFIGURATION, NBAP_FDD);
    return find_kind(request->kind, NB_INDICATION_NONE, dedicated);
}

const struct nbap_procedure *nbap_procedure_for_indication(const struct nb_indication *indication)
{
    const bool dedicated = (indication->kind == NB_INDICATION_MEASUREMENT_REPORT &&
                            nb_measurement_is_dedicated(indication->measurement_report.type)) ||
                           (indication->kind == NB_INDICATION_MEASUREMENT_FAILURE &&
                            nb_measurement_is_dedicated(indication->measurement_failure.type));

    return find_kind(NB_REQUEST_NONE, indication->kind, dedicated);
}
