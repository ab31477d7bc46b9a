/* Any message as text. Inline groups are flattened, and only fields that are set appear. */
#ifndef NODEB_WIRE_PRINT_H
#define NODEB_WIRE_PRINT_H

#include "nodeb/schema.h"

#include <jansson.h>
#include <protobuf-c/protobuf-c.h>
#include <stdio.h>

enum nbs_layout {
    NBS_LAYOUT_LINES,    /* a key a line, indented, each line ended */
    NBS_LAYOUT_ONE_LINE, /* with no newline */
};

/* A later release may send a value that has no word here. */
static inline const char *nbs_word(const struct nb_words *words, int32_t value)
{
    const char *word = nb_words_text(words, value);

    return word ? word : "unknown";
}

/* In the configuration syntax, which reads back as the same message. */
void nbs_print_settings(FILE *out, const struct nb_schema *schema, const ProtobufCMessage *message,
                        enum nbs_layout layout);

/*
 * As a JSON object, with enumerations as words and bytes in hexadecimal. A list is there even when
 * empty. An integer of 2^63 or more becomes a string. NULL if memory is short.
 */
json_t *nbs_to_json(const struct nb_schema *schema, const ProtobufCMessage *message);

/* Flags for json_dumpf() that print 0.1 as 0.1 and keep control characters from a terminal. */
#define NBS_JSON_FLAGS (JSON_REAL_PRECISION(15) | JSON_ENSURE_ASCII)

#endif
