/* A message's contents: a tree of values, all taken from one pool. */
#ifndef NBAP_PER_VALUE_H
#define NBAP_PER_VALUE_H

#include "nbap/per/field.h"

#define PER_MAX_VALUES 32768
/* What a received message may take of them; the rest is kept for its answer. */
#define PER_MAX_DECODED_VALUES 24576
#define PER_MAX_OCTETS 65536

struct per_value {
    const struct per_field *field;
    struct per_value *first; /* its parts, a list's items or a choice's alternative */
    struct per_value *last;
    struct per_value *next;
    const uint8_t *octets; /* of a string, whose `number` is its size */
    int32_t number;
};

struct per_pool {
    struct per_value values[PER_MAX_VALUES];
    size_t n_values;
    uint8_t joined[4 * PER_MAX_OCTETS]; /* open types' fragments put together, and strings */
    size_t n_joined;
};

/* Ends the life of every value. */
void per_pool_clear(struct per_pool *pool);
/* A new value with the field's usual number. `parent` may be NULL. NULL if the pool is full. */
struct per_value *per_add(struct per_pool *pool, struct per_value *parent,
                          const struct per_field *field);
/*
 * These give NULL if there is none, and take NULL for a parent. A path is a part's name, or several
 * with dots between them.
 */
struct per_value *per_part(const struct per_value *parent, const struct per_field *field);
struct per_value *per_find(const struct per_value *parent, const char *path);
/* A list's first item, or a choice's alternative. */
struct per_value *per_first(const struct per_value *parent, const char *path);
/* By the path's first name. */
const struct per_field *per_find_field(const struct per_field *parent, const char *path);

bool per_has(const struct per_value *parent, const char *path);
/* The paths end with NULL. */
bool per_has_any(const struct per_value *parent, const char *const paths[]);
/* What a part's number stands for, if that is whole and not negative. */
uint32_t per_number(const struct per_value *parent, const char *path, uint32_t if_absent);

/* Gives a string a copy of these units. False if the pool is full. */
bool per_set_string(struct per_pool *pool, struct per_value *value, const uint8_t *octets,
                    uint32_t size);

/* What the number stands for, in the unit of the control protocol. */
double per_quantity(const struct per_value *value);
/* False if no number of the field stands for it. */
bool per_set_quantity(struct per_value *value, double quantity);

#endif
