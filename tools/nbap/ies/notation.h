/*
 * The notation of the tables, which describe what we need of TS 25.433 V9.2.0. A field is its
 * name, its type and, in any order, its other marks. What the tables leave out at the level of
 * whole IEs is "not understood"; inside an IE every component of the root must be there.
 */
#ifndef NBAP_IES_NOTATION_H
#define NBAP_IES_NOTATION_H

#include "nbap/per/field.h"

#define END {.name = NULL}
#define FIELDS(...) ((const struct per_field[]){__VA_ARGS__, END})
#define COUNT_OF(...) ((int32_t)(sizeof((double[]){__VA_ARGS__}) / sizeof(double)))

/* Types. _EXT has an extension marker; `known` counts, or is the highest of, the values we know. */
#define NOTHING .kind = PER_NULL
#define INT(least, most) .kind = PER_INTEGER, .low = (least), .high = (most)
#define INT_EXT(least, most, known) INT(least, most), .extensible = true, .top = (known)
#define ENUM(count) .kind = PER_ENUMERATED, .high = (count)-1
#define ENUM_EXT(count, known) ENUM(count), .extensible = true, .top = (known)-1
#define BITS(count) .kind = PER_BITS, .high = (count)
#define BOOLEAN BITS(1)
#define STRING(least, most, unit_bits)                                                             \
    .kind = PER_STRING, .low = (least), .high = (most), .top = (unit_bits)
#define STRING_EXT(least, most, unit_bits) STRING(least, most, unit_bits), .extensible = true
#define SKIPPED .kind = PER_SKIPPED, OPTIONAL
#define RETIRED .kind = PER_RETIRED, OPTIONAL

/* An enumeration, by what its values stand for. _ADDED has some after its first `count`. */
#define MEANING(...) .values = ((const double[]){__VA_ARGS__})
#define ONE_OF(...) ENUM(COUNT_OF(__VA_ARGS__)), MEANING(__VA_ARGS__)
#define ONE_OF_EXT(...) ONE_OF(__VA_ARGS__), .extensible = true
#define ONE_OF_ADDED(count, ...) ENUM_EXT(count, COUNT_OF(__VA_ARGS__)), MEANING(__VA_ARGS__)

/* _OF takes an array of fields that is defined elsewhere. */
#define GROUP_OF(array) .kind = PER_GROUP, .extensible = true, .fields = (array)
#define GROUP(...) GROUP_OF(FIELDS(__VA_ARGS__))
#define SEQUENCE(...) .kind = PER_SEQUENCE, .extensible = true, .fields = FIELDS(__VA_ARGS__)
#define CLOSED_SEQUENCE(...) .kind = PER_SEQUENCE, .fields = FIELDS(__VA_ARGS__)
#define CHOICE_OF(array) .kind = PER_CHOICE, .extensible = true, .fields = (array)
#define CHOICE(...) CHOICE_OF(FIELDS(__VA_ARGS__))
#define CLOSED_CHOICE(...) .kind = PER_CHOICE, .fields = FIELDS(__VA_ARGS__)
#define LIST(least, most, ...)                                                                     \
    .kind = PER_LIST, .low = (least), .high = (most), .fields = FIELDS({"item", __VA_ARGS__})
#define MESSAGE(title, ...)                                                                        \
    {                                                                                              \
        title, .kind = PER_MESSAGE, .extensible = true, .fields = FIELDS(__VA_ARGS__)              \
    }

/* Places, with the identifier and the criticality that we send. */
#define PLACED(where, number, level) .place = (where), .id = (number), .criticality = PER_##level
#define IE(number, level) PLACED(PER_IE, number, level)
#define EXT(number, level) PLACED(PER_EXTENSION, number, level)
#define WRAPPED(number, level) PLACED(PER_WRAPPED, number, level)

#define OPTIONAL .presence = PER_OPTIONAL
#define SENT .presence = PER_SENT
#define USUAL(above_least) .usual = (above_least)
#define STEP(size) .step = (size)
#define FROM(zero) .origin = (zero)
#define CONTINUED(extension) .continued = (extension)

/* map/map.h copies these to and from the control protocol. */
#define KEY .role = PER_KEY
#define INLINE .role = PER_INLINE

#endif
