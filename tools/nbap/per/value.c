#include "nbap/per/value.h"

#include <math.h>
#include <string.h>

void per_pool_clear(struct per_pool *pool)
{
    pool->n_values = 0;
    pool->n_joined = 0;
}

struct per_value *per_add(struct per_pool *pool, struct per_value *parent,
                          const struct per_field *field)
{
    if (pool->n_values == PER_MAX_VALUES)
        return NULL;

    struct per_value *value = &pool->values[pool->n_values++];
    *value = (struct per_value){.field = field, .number = field->low + field->usual};
    if (parent != NULL) {
        *(parent->first == NULL ? &parent->first : &parent->last->next) = value;
        parent->last = value;
    }
    return value;
}

struct per_value *per_part(const struct per_value *parent, const struct per_field *field)
{
    struct per_value *part = parent == NULL ? NULL : parent->first;

    while (part != NULL && part->field != field)
        part = part->next;
    return part;
}

const struct per_field *per_find_field(const struct per_field *parent, const char *path)
{
    const size_t length = strcspn(path, ".");

    for (const struct per_field *field = parent->fields; field && field->name; field++)
        if (strncmp(field->name, path, length) == 0 && field->name[length] == '\0')
            return field;
    return NULL;
}

struct per_value *per_find(const struct per_value *parent, const char *path)
{
    struct per_value *part = parent ? per_part(parent, per_find_field(parent->field, path)) : NULL;
    const char *dot = strchr(path, '.');

    return dot != NULL ? per_find(part, dot + 1) : part;
}

struct per_value *per_first(const struct per_value *parent, const char *path)
{
    const struct per_value *part = per_find(parent, path);

    return part != NULL ? part->first : NULL;
}

bool per_has(const struct per_value *parent, const char *path)
{
    return per_find(parent, path) != NULL;
}

bool per_has_any(const struct per_value *parent, const char *const paths[])
{
    return *paths != NULL && (per_has(parent, *paths) || per_has_any(parent, paths + 1));
}

uint32_t per_number(const struct per_value *parent, const char *path, uint32_t if_absent)
{
    return per_has(parent, path) ? (uint32_t)per_quantity(per_find(parent, path)) : if_absent;
}

bool per_set_string(struct per_pool *pool, struct per_value *value, const uint8_t *octets,
                    uint32_t size)
{
    const size_t length = ((size_t)size * (size_t)value->field->top + 7) / 8;

    if (length > sizeof pool->joined - pool->n_joined)
        return false;
    value->octets = memcpy(pool->joined + pool->n_joined, octets, length);
    value->number = (int32_t)size;
    pool->n_joined += length;
    return true;
}

static double step_of(const struct per_field *field)
{
    return field->step > 0 ? field->step : 1;
}

double per_quantity(const struct per_value *value)
{
    const struct per_field *field = value->field;

    if (field->values != NULL)
        return field->values[value->number - field->low];
    /* Rounded, so that three steps of 0.1 are the 0.3 that a user would write. */
    return round((field->origin + value->number * step_of(field)) * 1e4) / 1e4;
}

bool per_set_quantity(struct per_value *value, double quantity)
{
    const struct per_field *field = value->field;
    double number = round((quantity - field->origin) / step_of(field));

    if (field->values != NULL) {
        int32_t index = 0;

        while (field->low + index <= per_highest(field) && field->values[index] != quantity)
            index++;
        number = field->low + index;
    }
    if (!(number >= field->low && number <= per_highest(field)))
        return false;
    value->number = (int32_t)number;
    return fabs(per_quantity(value) - quantity) < 1e-6;
}
