/* What to do and to answer, by TS 25.433 clause 10. */
#include "nbap/gateway.h"

#include "nbap/answer.h"
#include "nbap/map/mappings.h"
#include "nodeb/refusal.h"

#include <stdio.h>

static void conclude(struct nbap_result *result, const struct nbap_pdu *pdu, enum nbap_fate fate,
                     const char *detail)
{
    static const char *const words[] = {"done", "refused", "passed over"};

    result->fate = fate;
    snprintf(result->text, sizeof result->text, "%s: %s%s%s", nbap_pdu_title(pdu).text, words[fate],
             detail[0] != '\0' ? ": " : "", detail);
}

/* With the first of what is odd about it. */
static void conclude_done(struct nbap_result *result, const struct nbap_pdu *pdu,
                          const struct nbap_map *map)
{
    const struct nb_warning *warning = map->response.warnings;
    char detail[512];

    if (map->response.n_warnings > 0)
        snprintf(detail, sizeof detail, "warning: %s: %s", warning->field, warning->reason);
    else if (map->remark[0] != '\0')
        snprintf(detail, sizeof detail, "warning: %s", map->remark);
    result->warned = map->response.n_warnings > 0 || map->remark[0] != '\0';
    conclude(result, pdu, NBAP_DONE, result->warned ? detail : pdu->report.reason);
}

/* 10.3.4.1. The Node B's own procedures, sent to it, are as good as unknown. */
static void handle_unknown(struct nbap_translator *translator, const struct nbap_pdu *pdu,
                           struct nbap_result *result)
{
    const bool reject = pdu->header.criticality == PER_REJECT;

    conclude(result, pdu, reject ? NBAP_REFUSED : NBAP_PASSED_OVER,
             "this Node B does not take that procedure");
    if (pdu->header.criticality != PER_IGNORE)
        nbap_answer_error(translator, pdu,
                          reject ? NB_CAUSE_ABSTRACT_SYNTAX_ERROR_REJECT
                                 : NB_CAUSE_ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY,
                          &result->answer);
}

/* 8.2.19.2.1. */
static void reset_ports(struct nbap_map *map)
{
    struct nb_request audit = {.kind = NB_REQUEST_AUDIT, .audit.scope = NB_AUDIT_SCOPE_CONTEXTS};
    struct nb_reset *reset = &map->request.reset;
    const struct nb_audit_page *page = &map->response.audit;

    for (bool more = true; more && map->response.kind != NB_RESPONSE_REFUSAL;) {
        map_run(map, &audit, &map->response);
        if (map->response.kind != NB_RESPONSE_AUDIT)
            return;
        more = page->has_next_cursor;
        audit.audit.cursor = page->next_cursor;
        reset->n_context_ids = 0;
        for (uint32_t i = 0; i < page->n_contexts; i++)
            if (map->reset_ports >> nbap_context_port(&map->site, &page->contexts[i].config) & 1)
                reset->context_ids[reset->n_context_ids++] = page->contexts[i].id;
        if (reset->n_context_ids > 0)
            map_run(map, &map->request, &map->response);
    }
}

/* False with the reason in the map's refusal. */
static bool run(struct nbap_map *map, struct nbap_session *session)
{
    if (map->request.kind == NB_REQUEST_AUDIT && map->request.audit.cursor != 0) {
        if (session->audit_cursor == 0)
            return nb_refuse(&map->refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "",
                             "no audit is under way");
        map->request.audit.cursor = session->audit_cursor;
    }
    if (map->reset_ports != 0)
        reset_ports(map);
    else if (!map->moot)
        map_run(map, &map->request, &map->response);
    /* 8.2.14.4: a cell that is not there is as good as deleted. */
    if (map->request.kind == NB_REQUEST_CELL_DELETION &&
        map->response.kind == NB_RESPONSE_REFUSAL &&
        map->response.refusal.cause == NB_CAUSE_UNKNOWN_CELL_ID)
        map->response.kind = NB_RESPONSE_NONE;
    if (map->response.kind == NB_RESPONSE_REFUSAL)
        map->refusal = map->response.refusal;
    return map->response.kind != NB_RESPONSE_REFUSAL;
}

/* Takes the measurement off the list. NULL if it is not on it. */
static const struct nbap_waiting *take_waiting(struct nbap_session *session,
                                               enum nb_measurement_scope scope, uint32_t id)
{
    for (struct nbap_waiting *each = session->waiting; each < session->waiting + NBAP_MAX_WAITING;
         each++) {
        if (each->used && each->scope == scope && each->id == id) {
            each->used = false;
            return each;
        }
    }
    return NULL;
}

/* True if the response has to wait. */
static bool note_measurement(struct nbap_session *session, const struct nbap_pdu *pdu,
                             const struct nb_request *request)
{
    const struct nb_measurement_initiation *asked = &request->measurement_initiation;

    if (request->kind != NB_REQUEST_MEASUREMENT_INITIATION)
        return false;
    /* One that has been terminated, or whose object has gone, may still be listed. */
    take_waiting(session, nbap_scope_of(pdu->message), asked->id);
    if (!nbap_is_answered_late(request))
        return false;
    session->waiting[session->next_waiting++ % NBAP_MAX_WAITING] = (struct nbap_waiting){
        true, nbap_scope_of(pdu->message), asked->id, asked->context_id, pdu->header};
    return true;
}

bool nbap_gateway_answer_late(struct nbap_translator *translator, struct nbap_session *session,
                              const struct nb_indication *indication, struct nbap_encoded *out)
{
    const struct nb_measurement_report *report = &indication->measurement_report;
    const struct nb_measurement_failure *failure = &indication->measurement_failure;
    const struct nbap_waiting *waiting = NULL;
    struct nbap_map *map = &translator->map;
    enum nb_cause cause = NB_CAUSE_MEASUREMENT_TEMPORARILY_NOT_AVAILABLE;

    if (indication->kind == NB_INDICATION_MEASUREMENT_REPORT)
        waiting = take_waiting(session, report->scope, report->id);
    if (indication->kind == NB_INDICATION_MEASUREMENT_FAILURE)
        waiting = take_waiting(session, failure->scope, failure->id);
    if (waiting == NULL)
        return false;

    /* As much of the request as an answer repeats. */
    per_pool_clear(&translator->pool);
    struct nbap_pdu asked = nbap_pdu_start(nbap_find_procedure(waiting->header.code, NBAP_COMMON),
                                           NBAP_INITIATING, 0, &translator->pool);
    asked.header = waiting->header;
    map->writing = true;
    map_number(map, asked.message, "id", waiting->id);
    map_number(map, asked.message, "context_id", waiting->context_id);

    if (indication->kind == NB_INDICATION_MEASUREMENT_FAILURE) {
        cause = failure->cause;
    } else {
        map->response =
            (struct nb_response){.kind = NB_RESPONSE_MEASUREMENT, .measurement = *report};
        if (nbap_answer_success(translator, &asked, out))
            return true;
    }
    nbap_answer_failure(translator, &asked, cause, out);
    return true;
}

static void handle_request(struct nbap_translator *translator, struct nbap_session *session,
                           const struct nbap_pdu *pdu, struct nbap_result *result)
{
    struct nbap_map *map = &translator->map;

    if (!nbap_read(translator, pdu) || !run(map, session)) {
        conclude(result, pdu, NBAP_REFUSED, nbap_refusal_text(&map->refusal).text);
        nbap_answer_failure(translator, pdu, map->refusal.cause, &result->answer);
        return;
    }
    conclude_done(result, pdu, map);
    result->starts_afresh = per_has(pdu->message, "scope.node_b");
    if (note_measurement(session, pdu, &map->request) || !nbap_has_response(pdu->procedure)) {
        if (pdu->report.verdict == PER_NOTIFY_SENDER)
            nbap_answer_error(translator, pdu, NB_CAUSE_ABSTRACT_SYNTAX_ERROR_IGNORE_AND_NOTIFY,
                              &result->answer);
    } else if (!nbap_answer_success(translator, pdu, &result->answer)) {
        conclude(result, pdu, NBAP_DONE, "but its response could not be made");
        nbap_answer_error(translator, pdu, NB_CAUSE_UNSPECIFIED, &result->answer);
    } else if (map->request.kind == NB_REQUEST_AUDIT) {
        session->audit_cursor =
            map->response.audit.has_next_cursor ? map->response.audit.next_cursor : 0;
    }
}

void nbap_gateway_handle(struct nbap_translator *translator, struct nbap_session *session,
                         const uint8_t *data, size_t size, struct nbap_result *result)
{
    const struct nbap_pdu pdu = nbap_unpack(translator, data, size);
    const struct nbap_map *map = &translator->map;

    result->header = pdu.has_header ? pdu.header : (struct nbap_header){0};
    result->answer.size = 0;
    result->warned = result->starts_afresh = false;
    if (nbap_is_error_indication(pdu.procedure)) {
        /* 10.5: whatever is wrong with it, it never causes another. */
        conclude(
            result, &pdu, NBAP_PASSED_OVER,
            nbap_refusal_text(nbap_read(translator, &pdu) ? &map->response.refusal : &map->refusal)
                .text);
    } else if (pdu.report.verdict == PER_UNREADABLE) {
        nbap_read(translator, &pdu);
        conclude(result, &pdu, NBAP_REFUSED, nbap_refusal_text(&map->refusal).text);
        nbap_answer_error(translator, &pdu, NB_CAUSE_TRANSFER_SYNTAX_ERROR, &result->answer);
    } else if (nbap_is_request(&pdu)) {
        handle_request(translator, session, &pdu, result);
    } else if (pdu.message != NULL && pdu.header.type != NBAP_INITIATING) {
        conclude(result, &pdu, NBAP_PASSED_OVER, "it answers nothing that was asked");
    } else {
        handle_unknown(translator, &pdu, result);
    }
}
