/* The fields that the tables mark KEY, matched by name with the descriptions of the structs. */
#include "nbap/map/map.h"
#include "nodeb/refusal.h"

#include <string.h>

/* The most that a record has of the keys at or below a field. */
enum share {
    NO_KEY,
    KEY_LEFT_OUT,
    KEY_GIVEN
};

static enum share share_below(const struct per_field *field, struct nbap_record record);

static enum share share_of(const struct per_field *field, struct nbap_record record)
{
    if (field->role != PER_KEY)
        return field->role == PER_INLINE ? share_below(field, record) : NO_KEY;

    const struct nbap_key key = nbap_find_key(record, field->name);
    return key.field == NULL ? NO_KEY : nbap_key_is_given(key) ? KEY_GIVEN : KEY_LEFT_OUT;
}

static enum share share_below(const struct per_field *field, struct nbap_record record)
{
    enum share most = NO_KEY;

    for (const struct per_field *part = field->fields; part->name != NULL; part++) {
        const enum share share = share_of(part, record);

        most = share > most ? share : most;
    }
    return most;
}

bool map_wants(const struct per_value *parent, const char *name, struct nbap_record record)
{
    const struct per_field *field = per_find_field(parent->field, name);

    return field != NULL && share_below(field, record) == KEY_GIVEN;
}

/* A number beyond the field's range stands in its extension, beside the field's highest. */
static double map_continued(struct nbap_map *map, struct per_value *parent, struct per_value *part,
                            double quantity)
{
    const double most = per_quantity(&(struct per_value){part->field, .number = part->field->high});
    const double plain = map_quantity(map, part, quantity > most ? most : quantity);
    struct per_value *more = map_part_if(map, parent, part->field->continued, quantity > most);

    return more != NULL ? map_quantity(map, more, quantity) : plain;
}

static void map_element(struct nbap_map *map, struct per_value *parent, struct per_value *part,
                        const struct nb_field *field, char *element)
{
    if (field->type == NB_FIELD_MESSAGE) {
        map_keys(map, part, (struct nbap_record){field->message, element});
        return;
    }
    /* NBAP often wraps a list's number in a group of its own. */
    if (part != NULL && part->field->kind == PER_GROUP)
        part = map_part(map, part, part->field->fields[0].name);

    const double given = nb_field_load(field, element);
    nb_field_store(field, element,
                   part != NULL && part->field->continued ? map_continued(map, parent, part, given)
                                                          : map_quantity(map, part, given));
}

static void map_list(struct nbap_map *map, struct per_value *list, struct nbap_key key)
{
    const struct nb_field *field = key.field;
    uint32_t count = nbap_key_count(key);

    /* Signatures and sub-channels are a bit string, whose last bit stands for number 0. */
    if (list->field->kind == PER_BITS) {
        const double mask = map_quantity(map, list, map_mask_of(nbap_key_element(key, 0), count));

        nbap_key_set_count(key, map_list_of((uint32_t)mask, nbap_key_element(key, 0)));
        return;
    }
    count = map_count(map, list, count, field->max_count);
    for (uint32_t i = 0; i < count && !map->failed; i++) {
        if (!map->writing && field->type == NB_FIELD_MESSAGE)
            nb_schema_init(field->message, nbap_key_element(key, i));
        map_element(map, list, map_nth(map, list, i), field, nbap_key_element(key, i));
        if (map->failed)
            nb_refuse_within(&map->refusal, "%s[%u]", field->name, i);
    }
    if (!map->writing)
        nbap_key_set_count(key, count);
}

/* NBAP sends some keys only together: those that a patch leaves out repeat their present values. */
static void complete_patch(struct nbap_map *map, struct nbap_key key)
{
    if (map->unpatched == NULL) {
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, key.field->name,
                 "NBAP sends it with the keys given, and its present value is not known");
        return;
    }
    const char *present = (const char *)map->unpatched + (key.parent - key.patch);
    memcpy(nbap_key_element(key, 0), present + key.field->offset, key.field->size);
    nb_field_set_count(key.field, key.parent, nb_field_count(key.field, present));
}

void map_key_if(struct nbap_map *map, struct per_value *parent, const char *name, bool wanted,
                struct nbap_record record)
{
    struct per_value *part = map_part_if(map, parent, name, wanted);
    const struct nbap_key key = nbap_find_key(record, name);

    if (part == NULL || key.field == NULL || map->failed)
        return;
    if (key.field->flags & NB_FIELD_REPEATED) {
        map_list(map, part, key);
        return;
    }
    if (!map->writing)
        nbap_key_set_count(key, 1);
    else if (key.patch != NULL && !nbap_key_is_given(key))
        complete_patch(map, key);
    if (nbap_key_count(key) == 0 || map->failed)
        return;
    map_element(map, parent, part, key.field, nbap_key_element(key, 0));
    if (map->failed && key.field->type == NB_FIELD_MESSAGE)
        nb_refuse_within(&map->refusal, "%s", key.field->name);
}

void map_key(struct nbap_map *map, struct per_value *parent, const char *name,
             struct nbap_record record)
{
    map_key_if(map, parent, name, true, record);
}

void map_conditional_key(struct nbap_map *map, struct per_value *parent, const char *name,
                         bool needed, struct nbap_record record)
{
    if (map_conditional(map, parent, name, needed) != NULL)
        map_key(map, parent, name, record);
}

static void leave_out_keys(const struct per_field *parent, struct nbap_record record)
{
    for (const struct per_field *field = parent->fields; field->name != NULL; field++)
        if (field->role == PER_INLINE)
            leave_out_keys(field, record);
        else if (share_of(field, record) == KEY_GIVEN)
            nbap_key_set_count(nbap_find_key(record, field->name), 0);
}

/* An empty alternative stands for the others' keys being left out. Such a one comes last. */
static void map_alternative(struct nbap_map *map, struct per_value *choice,
                            struct nbap_record record)
{
    const struct per_field *field = choice->field->fields;

    if (choice->first != NULL) {
        if (!map->writing && choice->first->field->kind == PER_NULL)
            leave_out_keys(choice->field, record);
    } else if (share_below(choice->field, record) != NO_KEY) {
        while (field[1].name != NULL && share_of(field, record) != KEY_GIVEN)
            field++;
        map_part(map, choice, field->name);
    }
}

void map_keys(struct nbap_map *map, struct per_value *parent, struct nbap_record record)
{
    if (parent == NULL)
        return;
    if (parent->field->kind == PER_CHOICE)
        map_alternative(map, parent, record);
    for (const struct per_field *field = parent->field->fields; field && field->name; field++) {
        const enum share share = share_of(field, record);
        const bool wanted = parent->field->kind != PER_CHOICE &&
                            (field->presence != PER_OPTIONAL || share == KEY_GIVEN);

        if (field->role == PER_INLINE)
            map_keys(map, map_part_if(map, parent, field->name, wanted), record);
        /* A request can do without an optional key, even if NBAP's IE is mandatory. */
        else if (share != NO_KEY &&
                 (map->writing || per_part(parent, field) != NULL ||
                  (nbap_find_key(record, field->name).field->flags & NB_FIELD_OPTIONAL) == 0))
            map_key_if(map, parent, field->name, wanted, record);
    }
}

void *map_entry(struct nbap_map *map, struct per_value *part, struct nbap_record record,
                const char *list, bool afresh)
{
    void *entry = afresh ? map_new_entry(map, record, list, map_id(part))
                         : nbap_find_entry(record, list, map_id(part));

    if (entry != NULL)
        map_keys(map, part,
                 (struct nbap_record){nb_schema_find(record.schema, list)->message, entry});
    return entry;
}

void *map_new_entry(struct nbap_map *map, struct nbap_record record, const char *list, uint32_t id)
{
    const struct nbap_key key = nbap_find_key(record, list);
    const uint32_t count = nbap_key_count(key);
    void *entry = nbap_find_entry(record, list, id);

    if (entry == NULL && count == key.field->max_count) {
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, list,
                 "there may be at most %u", count);
        return NULL;
    }
    if (entry == NULL) {
        entry = nbap_key_element(key, count);
        nbap_key_set_count(key, count + 1);
    }
    nb_schema_init(key.field->message, entry);
    return memcpy(entry, &id, sizeof id);
}

void map_drop_listed(const struct per_value *parent, const char *path, struct nbap_record record,
                     const char *list, const char *key)
{
    for (const struct per_value *item = per_first(parent, path); item != NULL; item = item->next)
        nbap_drop_entries(record, list, key, map_id(item));
}

struct nbap_group map_group_of(const struct nbap_map *map, const char *key,
                               struct nbap_record present)
{
    const struct nbap_key old = present.value ? nbap_find_key(present, key) : (struct nbap_key){0};

    return (struct nbap_group){nbap_find_key(map->body, key),
                               nbap_key_count(old) > 0 ? nbap_key_element(old, 0) : NULL,
                               map->writing && nbap_is_removed(map->body, key)};
}

bool map_group(struct nbap_map *map, const struct per_value *parent, struct nbap_group group,
               const char *const paths[])
{
    if (!map->writing && per_has_any(parent, paths) && !nbap_key_is_given(group.key)) {
        if (group.present != NULL)
            memcpy(nbap_key_element(group.key, 0), group.present, group.key.field->size);
        nbap_key_set_count(group.key, 1);
    }
    return nbap_key_is_given(group.key);
}

void map_remove(struct nbap_map *map, struct nbap_group group)
{
    if (map->writing)
        return;
    nbap_key_set_count(group.key, 0);
    nbap_add_removal(map->body, group.key.field->name);
}
