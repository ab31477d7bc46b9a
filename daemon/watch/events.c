#include "daemon/watch/events.h"

#include "daemon/base/log.h"
#include "nodeb/state.h"
#include "wire/member.h"

#include <stdio.h>

#define TEXT_BYTES 384

struct text {
    char bytes[TEXT_BYTES];
};

static bool find_number(const ProtobufCMessage *message, const char *name, uint32_t *number)
{
    const ProtobufCFieldDescriptor *member =
        protobuf_c_message_descriptor_get_field_by_name(message->descriptor, name);

    if (!member || member->type != PROTOBUF_C_TYPE_UINT32 || nbs_member_count(member, message) == 0)
        return false;
    *number = *(const uint32_t *)nbs_member_element(member, message, 0);
    return true;
}

/* As in "context 7: radio_link_addition". */
static const char *name_request(const Nodeb__Request *request, struct text *text)
{
    const ProtobufCFieldDescriptor *kind =
        protobuf_c_message_descriptor_get_field(request->base.descriptor, request->kind_case);
    uint32_t id;

    if (!kind)
        return "an unknown request";
    const ProtobufCMessage *body =
        *(ProtobufCMessage *const *)nbs_member_element(kind, &request->base, 0);
    if (request->kind_case == NODEB__REQUEST__KIND_CELL_RECONFIGURATION &&
        request->cell_reconfiguration->config)
        body = &request->cell_reconfiguration->config->base;
    const bool is_setup = request->kind_case == NODEB__REQUEST__KIND_RADIO_LINK_SETUP;
    const bool is_cell = body->descriptor == &nodeb__cell_config__descriptor;
    if (find_number(body, is_setup ? "id" : "context_id", &id))
        snprintf(text->bytes, TEXT_BYTES, "context %u: %s", id, kind->name);
    else if (find_number(body, is_cell ? "id" : "cell", &id))
        snprintf(text->bytes, TEXT_BYTES, "cell %u: %s", id, kind->name);
    else
        return kind->name;
    return text->bytes;
}

void events_log_request(const char *client, const Nodeb__Request *request,
                        const Nodeb__Response *response)
{
    struct text text;

    for (size_t i = 0; i < response->n_warnings; i++)
        LOG(LOG_WARNING, "%s from \"%s\" is suspect: %s: %s", name_request(request, &text), client,
            response->warnings[i]->field, response->warnings[i]->reason);
    if (response->kind_case == NODEB__RESPONSE__KIND_REFUSAL) {
        const Nodeb__Refusal *refusal = response->refusal;

        LOG(LOG_NOTICE, "%s from \"%s\" is refused (%s): %s%s%s", name_request(request, &text),
            client, nb_words_text(&nb_cause_words, (int32_t)refusal->cause), refusal->field,
            *refusal->field ? ": " : "", refusal->reason);
    } else if (request->kind_case == NODEB__REQUEST__KIND_CELL_SETUP ||
               request->kind_case == NODEB__REQUEST__KIND_CELL_RECONFIGURATION ||
               request->kind_case == NODEB__REQUEST__KIND_CELL_DELETION ||
               request->kind_case == NODEB__REQUEST__KIND_RESET) {
        LOG(LOG_INFO, "%s from \"%s\"", name_request(request, &text), client);
    } else {
        LOG(LOG_DEBUG, "%s from \"%s\"", name_request(request, &text), client);
    }
}

/* As in "context 7, link 0 in cell 1, link 1 in cell 2". */
static const char *name_set(const struct nb_node *node, const Nodeb__SetIndication *set,
                            struct text *text)
{
    struct nb_context_state context;
    int length = snprintf(text->bytes, TEXT_BYTES, "context %u", set->context_id);

    if (!nb_context_export(node, set->context_id, &context))
        return text->bytes;
    for (uint32_t i = 0; i < context.n_links && length < TEXT_BYTES; i++)
        if (context.links[i].set_id == set->set_id)
            length +=
                snprintf(text->bytes + length, TEXT_BYTES - (size_t)length, ", link %u in cell %u",
                         context.config.links[i].id, context.config.links[i].cell);
    return text->bytes;
}

void events_log_indication(const struct nb_node *node, const Nodeb__Indication *indication)
{
    struct text text;

    if (indication->kind_case == NODEB__INDICATION__KIND_RADIO_LINK_FAILURE)
        LOG(LOG_NOTICE, "%s: radio link failure (%s)",
            name_set(node, indication->radio_link_failure, &text),
            nb_words_text(&nb_cause_words, (int32_t)indication->radio_link_failure->cause));
    else if (indication->kind_case == NODEB__INDICATION__KIND_RADIO_LINK_RESTORE)
        LOG(LOG_INFO, "%s: in sync", name_set(node, indication->radio_link_restore, &text));
    else if (indication->kind_case == NODEB__INDICATION__KIND_AUDIT_REQUIRED)
        LOG(LOG_NOTICE, "the RNC is asked to audit: %s", indication->audit_required->reason);
}
