/*
 * Reads text in libconfig's syntax as a message of any type. docs/configuration.md has the rules.
 * An error reads "file:line: key: reason".
 */
#ifndef NODEB_SETTINGS_SETTINGS_H
#define NODEB_SETTINGS_SETTINGS_H

#include "nodeb/schema/common.h"
#include "wire/error.h"

#include <protobuf-c/protobuf-c.h>

#define NBS_SETTINGS_MAX_BYTES ((size_t)16 << 20)
#define NBS_SETTINGS_MAX_VALUES 1000000
#define NBS_SETTINGS_MAX_DEPTH 16
#define NBS_SETTINGS_MAX_KEYS 256 /* in one group */

enum nbs_settings_form {
    NBS_SETTINGS_SINGLE,   /* the text is one message */
    NBS_SETTINGS_SEQUENCE, /* each key at the top is a message of its own, and may come again */
};

struct nbs_settings;

/* Both check the syntax alone, and give NULL on failure. The path "-" is standard input. */
struct nbs_settings *nbs_settings_read(const char *path, enum nbs_settings_form form,
                                       struct nbs_error *error);
struct nbs_settings *nbs_settings_parse(const char *name, const void *bytes, size_t size,
                                        enum nbs_settings_form form, struct nbs_error *error);
void nbs_settings_free(struct nbs_settings *settings);

/* A path that a file in `folder` gives: `out`, or `path` itself if it is absolute. */
const char *nbs_path_from(const char *folder, const char *path, char *out, size_t size);

/* In a sequence: makes the functions below work on one message. Its key; NULL past the last. */
const char *nbs_settings_select(struct nbs_settings *settings, size_t index);

/* Applies "ues[0].links[*].key = value". Missing groups are made, and a word needs no quotes. */
bool nbs_settings_override(struct nbs_settings *settings, const char *assignment,
                           struct nbs_error *error);

/*
 * A message that passes nbs_check_message(), or NULL. Only the keys given are set, and each inline
 * group is there. It outlives the settings: free it with protobuf_c_message_free_unpacked(m, NULL).
 */
void *nbs_settings_message(const struct nbs_settings *settings, const struct nb_schema *schema,
                           const ProtobufCMessageDescriptor *descriptor, struct nbs_error *error);
/* The same as one of the library's structs, which must hold no records. */
bool nbs_settings_struct(const struct nbs_settings *settings, const struct nb_schema *schema,
                         const ProtobufCMessageDescriptor *descriptor, void *value,
                         struct nbs_error *error);

/* Whether the text has this path. A message cannot tell an empty list from none; this can. */
bool nbs_settings_has(const struct nbs_settings *settings, const char *path);

/*
 * Both report a fault that was found later, and return false. The line is that of the path, such
 * as "ues[0].links[1].cell", or of as much of it as the text has.
 */
__attribute__((format(printf, 4, 5))) bool nbs_settings_fail(const struct nbs_settings *settings,
                                                             struct nbs_error *error,
                                                             const char *path, const char *format,
                                                             ...);
/* `within` is the path of the group that was refused; "" for the top. */
bool nbs_settings_refused(const struct nbs_settings *settings, struct nbs_error *error,
                          const char *within, const struct nb_refusal *refusal);

#endif
