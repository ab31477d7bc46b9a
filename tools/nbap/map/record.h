/* The control protocol's structs, reached by the names of their keys. */
#ifndef NBAP_MAP_RECORD_H
#define NBAP_MAP_RECORD_H

#include "nodeb/schema/procedures.h"

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* A struct with its description. */
struct nbap_record {
    const struct nb_schema *schema;
    void *value;
};

#define RECORD(type, pointer)                                                                      \
    ((struct nbap_record){&nb_##type##_schema, (void *)(const struct nb_##type *){pointer}})

struct nbap_key {
    const struct nb_field *field; /* NULL if the record has none of that name */
    char *parent;
    char *patch; /* the patch that it stands in, if any, with its mask and its bit there */
    uint64_t *given;
    uint64_t bit;
};

/* It looks through inline groups and patches. */
struct nbap_key nbap_find_key(struct nbap_record record, const char *name);
/* In a patch, whether it is marked. Elsewhere, whether it is there and not at its default. */
bool nbap_key_is_given(struct nbap_key key);
void nbap_key_set_count(struct nbap_key key, uint32_t count);

static inline uint32_t nbap_key_count(struct nbap_key key)
{
    return key.field != NULL ? nb_field_count(key.field, key.parent) : 0;
}

static inline void *nbap_key_element(struct nbap_key key, uint32_t index)
{
    return key.parent + key.field->offset + index * key.field->size;
}

/* The member that a request or an indication has chosen. */
struct nbap_record nbap_body(struct nbap_record whole);
/* The audit that shows the cell or context whose settings a request changes. False if none. */
bool nbap_subject_of(const struct nb_request *request, struct nb_audit *audit);
/* The value of a key that holds one whole number. */
uint32_t nbap_key_number(struct nbap_record record, const char *name);

/* Of a list whose entries start with their id. NULL if it has none with this one. */
void *nbap_find_entry(struct nbap_record record, const char *list, uint32_t id);
/* Those whose key has this value. */
void nbap_drop_entries(struct nbap_record record, const char *list, const char *key,
                       uint32_t value);
/* Whether the request's `remove` has the key. */
bool nbap_is_removed(struct nbap_record request, const char *key);
/* It does nothing to a request that has no `remove`. */
void nbap_add_removal(struct nbap_record request, const char *key);

/* compare.c. Whether `got` has each key that `meant` gives, with its value. It may have more. */
bool nbap_compare(const struct nb_request *meant, const struct nb_request *got,
                  const char *procedure, struct nb_refusal *refusal);
/* Whether two structs have the same keys with the same values. */
bool nbap_same(const struct nb_schema *schema, const void *a, const void *b);
bool nbap_same_key(const struct nb_schema *schema, const char *name, const void *a, const void *b);

#endif
