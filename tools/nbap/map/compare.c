/* Finds what a request has lost on its way through NBAP. */
#include "nbap/map/record.h"
#include "nodeb/refusal.h"

#include <math.h>
#include <string.h>

/* The same struct of both requests, with the masks of the keys that count. */
struct pair {
    const char *meant;
    const char *got;
    uint64_t meant_given;
    uint64_t got_given;
};

static bool same_fields(const struct nb_schema *schema, struct pair pair,
                        struct nb_refusal *refusal);

static bool same_element(const struct nb_field *field, struct pair parent, uint32_t index,
                         struct nb_refusal *refusal)
{
    const size_t offset = field->offset + index * field->size;
    struct pair pair = {parent.meant + offset, parent.got + offset, UINT64_MAX, UINT64_MAX};

    if (field->flags & NB_FIELD_PATCH) {
        memcpy(&pair.meant_given, parent.meant + field->companion_offset, sizeof(uint64_t));
        memcpy(&pair.got_given, parent.got + field->companion_offset, sizeof(uint64_t));
    }
    if (field->type == NB_FIELD_MESSAGE)
        return same_fields(field->message, pair, refusal);
    if (field->type != NB_FIELD_STRING)
        return fabs(nb_field_load(field, pair.meant) - nb_field_load(field, pair.got)) < 1e-4;

    /* A list of names has no order. */
    for (uint32_t i = 0; i < nb_field_count(field, parent.got); i++)
        if (strcmp(pair.meant, parent.got + field->offset + i * field->size) == 0)
            return true;
    return false;
}

static bool same_field(const struct nb_field *field, struct pair pair, struct nb_refusal *refusal)
{
    const uint32_t count = nb_field_count(field, pair.meant);
    const bool nameless = (field->flags & (NB_FIELD_INLINE | NB_FIELD_ONEOF)) != 0;
    const bool arrived = nameless || (pair.got_given >> field->number & 1) != 0;

    if (count == 0 || (pair.meant_given >> field->number & 1) == 0)
        return true;
    if (!arrived || nb_field_count(field, pair.got) != count)
        return nb_refuse_within(refusal, "%s", field->name);
    for (uint32_t i = 0; i < count; i++) {
        if (same_element(field, pair, i, refusal))
            continue;
        if (field->flags & NB_FIELD_REPEATED)
            return nb_refuse_within(refusal, "%s[%u]", field->name, i);
        return !nameless && nb_refuse_within(refusal, "%s", field->name);
    }
    return true;
}

static bool same_fields(const struct nb_schema *schema, struct pair pair,
                        struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < schema->n_fields; i++)
        if (!same_field(&schema->fields[i], pair, refusal))
            return false;
    return true;
}

bool nbap_compare(const struct nb_request *meant, const struct nb_request *got,
                  const char *procedure, struct nb_refusal *refusal)
{
    const struct pair pair = {(const char *)meant, (const char *)got, UINT64_MAX, UINT64_MAX};

    nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "",
              "NBAP's %s does not carry this", procedure);
    return same_fields(&nb_request_schema, pair, refusal);
}

static bool same_both_ways(const struct nb_field *field, const void *a, const void *b)
{
    struct nb_refusal unused = {0};

    return same_field(field, (struct pair){a, b, UINT64_MAX, UINT64_MAX}, &unused) &&
           same_field(field, (struct pair){b, a, UINT64_MAX, UINT64_MAX}, &unused);
}

bool nbap_same(const struct nb_schema *schema, const void *a, const void *b)
{
    for (uint32_t i = 0; i < schema->n_fields; i++)
        if (!same_both_ways(&schema->fields[i], a, b))
            return false;
    return true;
}

bool nbap_same_key(const struct nb_schema *schema, const char *name, const void *a, const void *b)
{
    return same_both_ways(nb_schema_find(schema, name), a, b);
}
