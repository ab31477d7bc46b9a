#include "nbap/map/record.h"

#include <stdio.h>
#include <string.h>

struct nbap_key nbap_find_key(struct nbap_record record, const char *name)
{
    struct nbap_key key = {nb_schema_find(record.schema, name), record.value, NULL, NULL, 0};

    for (uint32_t i = 0; key.field == NULL && i < record.schema->n_fields; i++) {
        const struct nb_field *group = &record.schema->fields[i];
        char *inside = (char *)record.value + group->offset;

        if ((group->flags & NB_FIELD_INLINE) == 0)
            continue;
        key = nbap_find_key((struct nbap_record){group->message, inside}, name);
        if (key.field == NULL)
            continue;
        if (group->flags & NB_FIELD_PATCH) {
            key.patch = inside;
            key.given = (uint64_t *)(void *)((char *)record.value + group->companion_offset);
        } else if (key.patch == NULL) {
            key.bit = UINT64_C(1) << group->number;
        }
        return key;
    }
    key.bit = key.field != NULL ? UINT64_C(1) << key.field->number : 0;
    return key;
}

bool nbap_key_is_given(struct nbap_key key)
{
    const struct nb_field *field = key.field;

    if (nbap_key_count(key) == 0)
        return false;
    if (key.patch != NULL)
        return (*key.given & key.bit) != 0 || (field->flags & NB_FIELD_REQUIRED) != 0;
    return (field->flags & NB_FIELD_DEFAULT) == 0 ||
           nb_field_load(field, nbap_key_element(key, 0)) != field->default_value;
}

void nbap_key_set_count(struct nbap_key key, uint32_t count)
{
    nb_field_set_count(key.field, key.parent, count);
    if (key.patch != NULL)
        *key.given = count > 0 ? *key.given | key.bit : *key.given & ~key.bit;
}

struct nbap_record nbap_body(struct nbap_record whole)
{
    const struct nb_field *field = whole.schema->fields;

    while ((field->flags & NB_FIELD_ONEOF) == 0 || nb_field_count(field, whole.value) == 0)
        field++;
    return (struct nbap_record){field->message, (char *)whole.value + field->offset};
}

uint32_t nbap_key_number(struct nbap_record record, const char *name)
{
    return *(const uint32_t *)nbap_key_element(nbap_find_key(record, name), 0);
}

bool nbap_subject_of(const struct nb_request *request, struct nb_audit *audit)
{
    static const struct {
        const char *key;
        bool is_cell;
    } subjects[] = {
        [NB_REQUEST_CELL_SETUP] = {"id", true},
        [NB_REQUEST_CELL_RECONFIGURATION] = {"id", true},
        [NB_REQUEST_COMMON_CHANNEL_SETUP] = {"cell", true},
        [NB_REQUEST_COMMON_CHANNEL_DELETION] = {"cell", true},
        [NB_REQUEST_RADIO_LINK_SETUP] = {"id", false},
        [NB_REQUEST_RADIO_LINK_ADDITION] = {"context_id", false},
        [NB_REQUEST_RADIO_LINK_DELETION] = {"context_id", false},
        [NB_REQUEST_RECONFIGURATION] = {"context_id", false},
        [NB_REQUEST_RECONFIGURATION_PREPARE] = {"context_id", false},
        [NB_REQUEST_RECONFIGURATION_COMMIT] = {"context_id", false},
        [NB_REQUEST_RECONFIGURATION_CANCEL] = {"context_id", false},
    };

    if (request->kind >= LENGTH(subjects) || subjects[request->kind].key == NULL)
        return false;
    *audit = (struct nb_audit){
        .scope = subjects[request->kind].is_cell ? NB_AUDIT_SCOPE_CELLS : NB_AUDIT_SCOPE_CONTEXTS,
        .id = nbap_key_number(nbap_body(RECORD(request, request)), subjects[request->kind].key),
        .has_id = true};
    return true;
}

void *nbap_find_entry(struct nbap_record record, const char *list, uint32_t id)
{
    const struct nbap_key key = nbap_find_key(record, list);

    for (uint32_t i = 0; i < nbap_key_count(key); i++)
        if (memcmp(nbap_key_element(key, i), &id, sizeof id) == 0)
            return nbap_key_element(key, i);
    return NULL;
}

void nbap_drop_entries(struct nbap_record record, const char *list, const char *key, uint32_t value)
{
    const struct nbap_key entries = nbap_find_key(record, list);
    uint32_t kept = 0;

    for (uint32_t i = 0; i < nbap_key_count(entries); i++) {
        const struct nbap_record entry = {entries.field->message, nbap_key_element(entries, i)};

        if (nbap_key_number(entry, key) != value)
            memmove(nbap_key_element(entries, kept++), entry.value, entries.field->size);
    }
    nbap_key_set_count(entries, kept);
}

bool nbap_is_removed(struct nbap_record request, const char *key)
{
    const struct nbap_key list = nbap_find_key(request, "remove");

    for (uint32_t i = 0; i < nbap_key_count(list); i++)
        if (strcmp(nbap_key_element(list, i), key) == 0)
            return true;
    return false;
}

void nbap_add_removal(struct nbap_record request, const char *key)
{
    const struct nbap_key list = nbap_find_key(request, "remove");

    if (list.field == NULL)
        return;
    snprintf(nbap_key_element(list, nbap_key_count(list)), list.field->size, "%s", key);
    nbap_key_set_count(list, nbap_key_count(list) + 1);
}
