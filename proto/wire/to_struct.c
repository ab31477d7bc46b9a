/* From a message to a struct. With no struct to fill in, the same walk only checks. */
#include "wire/convert.h"

#include "nodeb/refusal.h"
#include "wire/member.h"
#include "wire/text.h"

#include <string.h>

struct group {
    const struct nb_schema *schema;
    const ProtobufCMessage *message; /* NULL stands for one with nothing set */
    char *value;                     /* NULL to check alone */
    bool patch;
    bool any_enum;  /* also one that has no word in this release */
    uint64_t given; /* the result: a bit for each field that was set */
};

static bool take_group(struct group *group, struct nb_refusal *refusal);

static bool take_number(const struct nb_field *field, const ProtobufCFieldDescriptor *member,
                        const void *from, void *to, bool any_enum, struct nb_refusal *refusal)
{
    const double number = nbs_member_load(member, from);

    if (!(any_enum && field->type == NB_FIELD_ENUM) && !nb_field_allows(field, number)) {
        *refusal = (struct nb_refusal){.cause = NB_CAUSE_SEMANTIC_ERROR};
        nb_field_explain_value(field, number, refusal->reason, sizeof refusal->reason);
        return false;
    }
    if (to && field->type == NB_FIELD_U64)
        *(uint64_t *)to = *(const uint64_t *)from;
    else if (to)
        nb_field_store(field, to, number);
    return true;
}

static bool take_text(const struct nb_field *field, const char *text, char *to,
                      struct nb_refusal *refusal)
{
    const size_t length = strlen(text);

    if (length > field->max_length)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "", "the text is longer than %u bytes",
                         field->max_length);
    if (!nbs_utf8_is_valid(text, length))
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "", "the text is not UTF-8");
    if (to)
        strncpy(to, text, field->size);
    return true;
}

static bool check_count(const struct nb_field *field, size_t count, struct nb_refusal *refusal)
{
    if (count >= field->min_count && count <= field->max_count)
        return true;
    *refusal = (struct nb_refusal){.cause = NB_CAUSE_SEMANTIC_ERROR};
    nb_field_explain_count(field, count, refusal->reason, sizeof refusal->reason);
    return false;
}

static bool take_records(const struct nb_field *field, const ProtobufCBinaryData *bytes,
                         char *parent, struct nb_refusal *refusal)
{
    /* Only the library's tables know the size of a record. */
    const size_t size = field->size > 0 ? field->size : 1;

    if (bytes->len % size != 0)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "",
                         "%zu bytes are not a whole number of records of %zu bytes", bytes->len,
                         size);
    if (field->size > 0 && !check_count(field, bytes->len / size, refusal))
        return false;
    if (parent) {
        memcpy(parent + field->offset, (const void *)&bytes->data, sizeof bytes->data);
        nb_field_set_count(field, parent, (uint32_t)(bytes->len / size));
    }
    return true;
}

static bool take_subgroup(struct group *parent, const struct nb_field *field,
                          const ProtobufCMessage *message, void *to, struct nb_refusal *refusal)
{
    const bool is_inline = field->flags & NB_FIELD_INLINE;
    struct group group = {
        .schema = field->message,
        .message = message,
        .value = to,
        .patch = (field->flags & NB_FIELD_PATCH) || (is_inline && parent->patch),
        .any_enum = parent->any_enum,
    };

    if (!take_group(&group, refusal))
        return false;
    if (to && (field->flags & NB_FIELD_PATCH))
        memcpy(parent->value + field->companion_offset, &group.given, sizeof group.given);
    /* An inline group counts as given only through its keys. */
    if (is_inline && group.given == 0 && field->number < 64)
        parent->given &= ~(UINT64_C(1) << field->number);
    return true;
}

static bool take_element(struct group *group, const struct nb_field *field,
                         const ProtobufCFieldDescriptor *member, size_t index,
                         struct nb_refusal *refusal)
{
    const void *from = nbs_member_element(member, group->message, index);
    char *to = group->value ? group->value + field->offset + index * field->size : NULL;

    switch (field->type) {
    case NB_FIELD_MESSAGE:
        return take_subgroup(group, field, *(const ProtobufCMessage *const *)from, to, refusal);
    case NB_FIELD_STRING:
        return take_text(field, *(const char *const *)from, to, refusal);
    case NB_FIELD_RECORDS:
        return take_records(field, from, group->value, refusal);
    case NB_FIELD_BYTES:
        return ((const ProtobufCBinaryData *)from)->len <= field->max_length ||
               nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "", "it is longer than %u bytes",
                         field->max_length);
    default:
        return take_number(field, member, from, to, group->any_enum, refusal);
    }
}

static void store_default(const struct nb_field *field, char *parent)
{
    char *to = parent + field->offset;

    nb_field_set_count(field, parent, 0);
    if (field->flags & NB_FIELD_REPEATED)
        return;
    if (field->type == NB_FIELD_MESSAGE)
        nb_schema_init(field->message, to);
    else if (field->type == NB_FIELD_STRING)
        strncpy(to, field->default_text ? field->default_text : "", field->size);
    else if (field->type == NB_FIELD_RECORDS)
        memset(to, 0, sizeof(void *));
    else
        nb_field_store(field, to, field->default_value);
}

static bool take_absent(struct group *group, const struct nb_field *field,
                        struct nb_refusal *refusal)
{
    if (field->flags & NB_FIELD_ONEOF)
        return true;
    if (field->flags & (NB_FIELD_INLINE | NB_FIELD_PATCH))
        return take_subgroup(group, field, NULL, group->value ? group->value + field->offset : NULL,
                             refusal);
    if (field->flags & NB_FIELD_REQUIRED) {
        char allowed[sizeof refusal->reason];

        nb_field_describe(field, allowed, sizeof allowed);
        return nb_refuse(refusal, NB_CAUSE_ABSTRACT_SYNTAX_ERROR_REJECT, "",
                         "it is missing; give %s", allowed);
    }
    if (!group->patch && !check_count(field, 0, refusal))
        return false;
    if (group->value)
        store_default(field, group->value);
    return true;
}

/* As in nb_schema_check(), a path starts inside the chosen procedure and has no inline groups. */
static bool refuse_field(const struct nb_field *field, struct nb_refusal *refusal)
{
    if (field->type == NB_FIELD_MESSAGE && (field->flags & (NB_FIELD_INLINE | NB_FIELD_ONEOF)))
        return false;
    return nb_refuse_within(refusal, "%s", field->name);
}

static bool take_field(struct group *group, const struct nb_field *field,
                       struct nb_refusal *refusal)
{
    const ProtobufCFieldDescriptor *member =
        group->message ? nbs_member(group->schema, field, group->message->descriptor) : NULL;
    const size_t count = member ? nbs_member_count(member, group->message) : 0;
    const bool list = field->flags & NB_FIELD_REPEATED;

    if (count == 0)
        return take_absent(group, field, refusal) || refuse_field(field, refusal);
    if (list && !check_count(field, count, refusal))
        return refuse_field(field, refusal);
    if (field->number < 64)
        group->given |= UINT64_C(1) << field->number;
    if (group->value)
        nb_field_set_count(field, group->value, (uint32_t)count);
    for (size_t i = 0; i < count; i++) {
        if (!take_element(group, field, member, i, refusal))
            return list ? nb_refuse_within(refusal, "%s[%zu]", field->name, i)
                        : refuse_field(field, refusal);
    }
    return true;
}

static bool take_group(struct group *group, struct nb_refusal *refusal)
{
    bool kind_cleared = !group->value;

    for (uint32_t i = 0; i < group->schema->n_fields; i++) {
        const struct nb_field *field = &group->schema->fields[i];

        if ((field->flags & NB_FIELD_ONEOF) && !kind_cleared) {
            memset(group->value + field->companion_offset, 0, sizeof(uint32_t));
            kind_cleared = true;
        }
        if (!take_field(group, field, refusal))
            return false;
    }
    return true;
}

bool nbs_to_struct(const struct nb_schema *schema, const ProtobufCMessage *message, void *value,
                   struct nb_refusal *refusal)
{
    return take_group(&(struct group){.schema = schema, .message = message, .value = value},
                      refusal);
}

bool nbs_reply_to_struct(const struct nb_schema *schema, const ProtobufCMessage *message,
                         void *value, struct nb_refusal *refusal)
{
    struct group group = {.schema = schema, .message = message, .value = value, .any_enum = true};

    return take_group(&group, refusal);
}

bool nbs_check_message(const struct nb_schema *schema, const ProtobufCMessage *message,
                       struct nb_refusal *refusal)
{
    return nbs_to_struct(schema, message, NULL, refusal);
}
