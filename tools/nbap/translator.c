#include "nbap/translator.h"

#include "nbap/map/mappings.h"
#include "nodeb/refusal.h"

#include <stdio.h>
#include <stdlib.h>

struct nbap_translator *nbap_translator_create(struct nbap_daemon daemon)
{
    struct nbap_translator *translator = calloc(1, sizeof *translator);

    if (translator == NULL)
        return NULL;
    translator->map.daemon = daemon;
    translator->map.site = nbap_default_site();
    translator->map.pool = &translator->pool;
    return translator;
}

struct nbap_pdu nbap_unpack(struct nbap_translator *translator, const uint8_t *data, size_t size)
{
    struct nbap_pdu pdu;

    per_pool_clear(&translator->pool);
    nbap_pdu_decode(data, size, &translator->pool, &pdu);
    return pdu;
}

static void map_initiating(struct nbap_map *map, const struct nbap_pdu *pdu)
{
    if (nbap_is_request(pdu)) {
        map->request.kind = pdu->procedure->request;
        map->body = nbap_body(RECORD(request, &map->request));
    } else {
        map->indication.kind = pdu->procedure->indication;
        map->body = nbap_body(RECORD(indication, &map->indication));
    }
    if (!map->writing)
        nb_schema_init(map->body.schema, map->body.value);
    if (pdu->procedure->map != NULL)
        pdu->procedure->map(map, pdu->message);
    else
        map_keys(map, pdu->message, map->body);
}

static bool map_pdu(struct nbap_map *map, const struct nbap_pdu *pdu, bool writing)
{
    map->writing = writing;
    map->failed = false;
    map->unpatched = NULL;
    if (!writing) {
        map->response.kind = NB_RESPONSE_NONE;
        map->response.n_warnings = 0;
        map->indication.kind = NB_INDICATION_NONE;
        map->remark[0] = '\0';
        map->moot = false;
        map->reset_ports = 0;
    }

    if (pdu->message == NULL)
        map_fail(map, NB_CAUSE_CONTROL_PROCESSING_OVERLOAD, "", "the message is too large");
    else if (pdu->header.type == NBAP_UNSUCCESSFUL || nbap_is_error_indication(pdu->procedure))
        map_failure(map, pdu->message);
    else if (pdu->header.code == NBAP_RESOURCE_STATUS)
        return true;
    else if (pdu->header.type == NBAP_INITIATING)
        map_initiating(map, pdu);
    else if (pdu->procedure->map_response != NULL)
        pdu->procedure->map_response(map, pdu->message);
    return !map->failed;
}

bool nbap_read(struct nbap_translator *translator, const struct nbap_pdu *pdu)
{
    static const enum nb_cause causes[] = {
        [PER_REJECTED] = NB_CAUSE_ABSTRACT_SYNTAX_ERROR_REJECT,
        [PER_OLD_RELEASE] = NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED,
        [PER_FALSELY_CONSTRUCTED] = NB_CAUSE_FALSELY_CONSTRUCTED_MESSAGE,
        [PER_TOO_LARGE] = NB_CAUSE_CONTROL_PROCESSING_OVERLOAD,
        [PER_UNREADABLE] = NB_CAUSE_TRANSFER_SYNTAX_ERROR,
    };
    struct nbap_map *map = &translator->map;

    if (pdu->report.verdict >= PER_REJECTED)
        return nb_refuse(&map->refusal, causes[pdu->report.verdict], "", "%s", pdu->report.reason);
    if (!map_pdu(map, pdu, false))
        return false;
    return !nbap_is_request(pdu) ||
           nb_schema_check(&nb_request_schema, &map->request, &map->refusal);
}

bool nbap_write(struct nbap_translator *translator, const struct nbap_pdu *pdu)
{
    return map_pdu(&translator->map, pdu, true);
}

static bool encode(struct nbap_translator *translator, const struct nbap_procedure *procedure,
                   uint16_t transaction, struct nbap_encoded *out)
{
    struct nb_refusal *refusal = &translator->map.refusal;

    if (procedure == NULL)
        return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "",
                         "NBAP has no such procedure");
    per_pool_clear(&translator->pool);

    const struct nbap_pdu pdu =
        nbap_pdu_start(procedure, NBAP_INITIATING, transaction, &translator->pool);
    return nbap_write(translator, &pdu) &&
           (nbap_pdu_encode(&pdu, out) ||
            nb_refuse(refusal, NB_CAUSE_UNSPECIFIED, "", "the message cannot be encoded"));
}

bool nbap_encode_request(struct nbap_translator *translator, const struct nb_request *request,
                         uint16_t transaction, struct nbap_encoded *out)
{
    struct nbap_map *map = &translator->map;

    map->request = *request;
    if (!nb_schema_check(&nb_request_schema, request, &map->refusal) ||
        !encode(translator, nbap_procedure_for_request(request), transaction, out))
        return false;

    const struct nb_request meant = map->request;
    const struct nbap_pdu pdu = nbap_unpack(translator, out->data, out->size);
    return nbap_read(translator, &pdu) &&
           nbap_compare(&meant, &map->request, pdu.procedure->name, &map->refusal);
}

bool nbap_encode_indication(struct nbap_translator *translator,
                            const struct nb_indication *indication, uint16_t transaction,
                            struct nbap_encoded *out)
{
    translator->map.indication = *indication;
    return encode(translator, nbap_procedure_for_indication(indication), transaction, out);
}

bool nbap_encode_status(struct nbap_translator *translator,
                        void (*write)(struct nbap_map *map, struct per_value *message),
                        uint16_t transaction, struct nbap_encoded *out)
{
    per_pool_clear(&translator->pool);

    const struct nbap_pdu pdu =
        nbap_pdu_start(nbap_find_procedure(NBAP_RESOURCE_STATUS, NBAP_COMMON), NBAP_INITIATING,
                       transaction, &translator->pool);
    nbap_write(translator, &pdu);
    write(&translator->map, pdu.message);
    return !translator->map.failed && nbap_pdu_encode(&pdu, out);
}

bool nbap_encode_cell_status(struct nbap_translator *translator, uint32_t *cursor,
                             uint16_t transaction, struct nbap_encoded *out)
{
    struct nbap_map *map = &translator->map;
    const struct nb_audit_page *page = &map->response.audit;

    map->request = (struct nb_request){.kind = NB_REQUEST_AUDIT, .audit = {.cursor = *cursor}};
    map_run(map, &map->request, &map->response);

    const bool made = map->response.kind == NB_RESPONSE_AUDIT && page->n_cells > 0 &&
                      nbap_encode_status(translator, map_cells_changed, transaction, out);
    *cursor = made && page->has_next_cursor ? page->next_cursor : 0;
    return made;
}

struct nbap_refusal_text nbap_refusal_text(const struct nb_refusal *refusal)
{
    const char *cause = nb_words_text(&nb_cause_words, (int32_t)refusal->cause);
    char number[sizeof "cause 4294967295"];
    struct nbap_refusal_text whole;

    snprintf(number, sizeof number, "cause %u", refusal->cause);
    snprintf(whole.text, sizeof whole.text, "%s%s%s%s%s", cause != NULL ? cause : number,
             refusal->field[0] != '\0' ? ": " : "", refusal->field,
             refusal->reason[0] != '\0' ? ": " : "", refusal->reason);
    return whole;
}
