#include "nbap/answer.h"

enum {
    IE_CRNC_CONTEXT = 44,
    IE_MEASUREMENT = 133,
    IE_NODE_B_CONTEXT = 143
};

/* The two identifiers of a context are one number here, so either will do. */
static bool names_context(const struct per_field *field)
{
    return field->id == IE_CRNC_CONTEXT || field->id == IE_NODE_B_CONTEXT;
}

static const struct per_value *find_identifier(const struct per_value *message,
                                               const struct per_field *wanted)
{
    const struct per_value *ie = message != NULL ? message->first : NULL;
    const struct per_value *other = NULL;

    for (; ie != NULL && ie->field->id != wanted->id; ie = ie->next)
        other = names_context(ie->field) && names_context(wanted) ? ie : other;
    return ie != NULL ? ie : other;
}

/* False if the answer needs an identifier that the request did not give. */
static bool echo_identifiers(struct nbap_map *map, struct per_value *answer,
                             const struct per_value *request)
{
    for (const struct per_field *field = answer->field->fields; field->name != NULL; field++) {
        if (!names_context(field) && field->id != IE_MEASUREMENT)
            continue;

        const struct per_value *given = find_identifier(request, field);
        if (given != NULL)
            map_quantity(map, map_part(map, answer, field->name), given->number);
        else if (field->presence == PER_MANDATORY)
            return false;
    }
    return true;
}

static void put_level(struct nbap_map *map, struct per_value *item, struct per_level level)
{
    map_number(map, item, "id", level.id);
    if (level.repetition <= UINT8_MAX)
        map_number(map, item, "repetition", level.repetition);
}

/* TS 25.433 9.2.1.17. */
static void put_problems(struct nbap_map *map, struct per_value *answer,
                         const struct per_report *report)
{
    for (uint32_t i = 0; i < report->n_problems && report->verdict != PER_UNREADABLE; i++) {
        const struct per_problem *problem = &report->problems[i];
        struct per_value *item = map_append(map, answer, "diagnostics.ies");

        put_level(map, item, problem->ie);
        map_number(map, item, "criticality", problem->criticality);
        map_number(map, item, "missing", problem->missing);
        for (uint32_t level = 0; level < problem->n_above; level++)
            put_level(map, map_append(map, item, "above"), problem->above[level]);
    }
}

static void put_procedure(struct nbap_map *map, struct per_value *answer,
                          const struct nbap_header *header)
{
    struct per_value *diagnostics = map_part(map, answer, "diagnostics");

    map_number(map, diagnostics, "procedure.code", header->code);
    map_number(map, diagnostics, "procedure.mode", header->mode);
    map_number(map, diagnostics, "type", header->type);
    map_number(map, diagnostics, "criticality", header->criticality);
    map_number(map, diagnostics,
               header->long_transaction ? "transaction.long" : "transaction.short",
               header->transaction);
}

static bool answer_with(struct nbap_translator *translator, const struct nbap_pdu *asked,
                        const struct nbap_procedure *procedure, enum nbap_type type,
                        struct nbap_encoded *out)
{
    struct nbap_map *map = &translator->map;
    const uint16_t transaction = asked->has_header ? asked->header.transaction : 0;
    struct nbap_pdu pdu = nbap_pdu_start(procedure, type, transaction, &translator->pool);

    pdu.header.long_transaction = asked->has_header && asked->header.long_transaction;
    map->request_message = asked->message;
    if (nbap_write(translator, &pdu) && echo_identifiers(map, pdu.message, asked->message)) {
        put_problems(map, pdu.message, &asked->report);
        if (type == NBAP_INITIATING && asked->has_header)
            put_procedure(map, pdu.message, &asked->header);
        if (nbap_pdu_encode(&pdu, out))
            return true;
    }
    out->size = 0;
    return false;
}

bool nbap_answer_success(struct nbap_translator *translator, const struct nbap_pdu *asked,
                         struct nbap_encoded *out)
{
    return answer_with(translator, asked, asked->procedure, NBAP_SUCCESSFUL, out);
}

void nbap_answer_failure(struct nbap_translator *translator, const struct nbap_pdu *asked,
                         enum nb_cause cause, struct nbap_encoded *out)
{
    translator->map.response.refusal.cause = cause;
    if (asked->procedure->messages[NBAP_UNSUCCESSFUL] == NULL ||
        !answer_with(translator, asked, asked->procedure, NBAP_UNSUCCESSFUL, out))
        nbap_answer_error(translator, asked, cause, out);
}

void nbap_answer_error(struct nbap_translator *translator, const struct nbap_pdu *asked,
                       enum nb_cause cause, struct nbap_encoded *out)
{
    const bool dedicated = asked->has_header && asked->header.dedicated;
    const uint8_t code = dedicated ? NBAP_DEDICATED_ERROR_INDICATION : NBAP_COMMON_ERROR_INDICATION;

    translator->map.response.refusal.cause = cause;
    answer_with(translator, asked, nbap_find_procedure(code, NBAP_COMMON), NBAP_INITIATING, out);
}
