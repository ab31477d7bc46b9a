/* What the codec knows of a message: a tree of fields. ies/notation.h writes them. */
#ifndef NBAP_PER_FIELD_H
#define NBAP_PER_FIELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum per_kind {
    PER_NULL,
    PER_INTEGER,
    PER_ENUMERATED,
    PER_BITS,     /* `high` bits, at most 16, read as a number; a boolean has one */
    PER_STRING,   /* from `low` to `high` units of `top` bits */
    PER_SEQUENCE, /* with no extension container */
    PER_GROUP,    /* a sequence that ends in an optional extension container */
    PER_MESSAGE,  /* an IE container, then an optional extension container */
    PER_CHOICE,
    PER_LIST,    /* from `low` to `high` times its one field */
    PER_SKIPPED, /* an IE that means nothing to the physical layer, and is not looked into */
    PER_RETIRED, /* a NULL that had contents up to Release 5: what follows it cannot be trusted */
};

/* Where a field stands in its parent. */
enum per_place {
    PER_ROOT,
    PER_WRAPPED,   /* in the root, inside a single container */
    PER_IE,        /* in a message's IE container */
    PER_EXTENSION, /* in the extension container; in a choice, in its first added alternative */
};

enum per_presence {
    PER_MANDATORY,
    PER_OPTIONAL,
    PER_SENT, /* optional, but sent like a mandatory field */
};

enum per_criticality {
    PER_REJECT,
    PER_IGNORE,
    PER_NOTIFY,
};

enum per_role {
    PER_PLAIN,
    PER_KEY,    /* it has the name and meaning of a key of the control protocol */
    PER_INLINE, /* it holds keys that stand beside those of its parent */
};

struct per_field {
    const char *name;               /* NULL ends an array of fields */
    const struct per_field *fields; /* those in the root come first */
    const double *values;           /* what each number stands for, from `low` on */
    double step;                    /* otherwise it stands for origin + number * step */
    double origin;
    const char *continued; /* the extension beside it that takes numbers beyond `high` */
    enum per_kind kind;
    enum per_place place;
    enum per_presence presence;
    enum per_criticality criticality;
    enum per_role role;
    int32_t low;
    int32_t high;
    int32_t top;   /* of an extensible number: the highest value that we know */
    int32_t usual; /* above `low`: the number or alternative sent when none is given */
    uint16_t id;
    bool extensible;
};

static inline bool per_in_root(const struct per_field *field)
{
    return field->name != NULL && (field->place == PER_ROOT || field->place == PER_WRAPPED);
}

static inline uint32_t per_root_count(const struct per_field *field)
{
    uint32_t count = 0;

    while (per_in_root(&field->fields[count]))
        count++;
    return count;
}

static inline uint32_t per_span(const struct per_field *field)
{
    return (uint32_t)(field->high - field->low);
}

static inline int32_t per_highest(const struct per_field *field)
{
    if (field->kind == PER_BITS)
        return (1 << field->high) - 1;
    return field->top > field->high ? field->top : field->high;
}

#endif
