/*
 * Between an NBAP message and the library's structs. One description serves both directions:
 * while *writing* the structs are copied into the message, and while *reading* the reverse. An
 * absent part of a message is NULL, and every function here takes that and does nothing.
 */
#ifndef NBAP_MAP_MAP_H
#define NBAP_MAP_MAP_H

#include "nbap/map/record.h"
#include "nbap/map/site.h"
#include "nbap/per/value.h"

/* Where requests go. Mappings only look, for what a message leaves as it stands. */
struct nbap_daemon {
    /* If the daemon cannot be reached, the response is a refusal that says so. */
    void (*run)(void *user, const struct nb_request *request, struct nb_response *response);
    void *user;
};

struct nbap_map {
    bool writing;
    struct per_pool *pool;
    struct nbap_daemon daemon;
    struct nbap_site site;

    /* Writing may fill in what these leave to the Node B. An answer's mapping has its request. */
    struct nb_request request;
    struct nb_response response;
    struct nb_indication indication;
    struct nbap_record body; /* the member of the request or the indication that is in use */
    const struct per_value *request_message; /* for an answer that is being written */

    bool failed;
    struct nb_refusal refusal; /* the first failure */
    char remark[96];           /* what is odd about a message that was read all the same */
    bool moot;                 /* it names nothing that can exist, and so succeeds as it is */
    uint32_t reset_ports;      /* a Reset of some control ports only: a bit for each one's place */

    const void *unpatched; /* writing a patch: the struct that it changes, if that is known */
    struct nb_response audits[NB_AUDIT_SCOPE_CONTEXTS + 1];
};

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

__attribute__((format(printf, 4, 5))) void map_fail(struct nbap_map *map, enum nb_cause cause,
                                                    const char *key, const char *format, ...);
__attribute__((format(printf, 2, 3))) void map_remark(struct nbap_map *map, const char *format,
                                                      ...);

/* The part at that path. Writing makes it; reading fails if it is mandatory and absent. */
struct per_value *map_part(struct nbap_map *map, struct per_value *parent, const char *path);
/* In each function with _if, writing makes the part only if it is `wanted`. */
struct per_value *map_part_if(struct nbap_map *map, struct per_value *parent, const char *path,
                              bool wanted);
/* A part that the standard requires when `needed`, and that is passed over otherwise. */
struct per_value *map_conditional(struct nbap_map *map, struct per_value *parent, const char *name,
                                  bool needed);
/* Writing makes each optional part that is no extension, so that nothing is left as it stands. */
void map_all_parts(struct nbap_map *map, struct per_value *parent);
/* The number of a choice's alternative. */
uint32_t map_choice(struct nbap_map *map, struct per_value *choice, uint32_t number);

/* A list's length, which is `count` while writing. Reading fails beyond `most`. */
uint32_t map_count(struct nbap_map *map, const struct per_value *list, uint32_t count,
                   uint32_t most);
/* An item of a list, or of the list at that path. Writing makes those up to it. */
struct per_value *map_nth(struct nbap_map *map, struct per_value *list, uint32_t index);
struct per_value *map_item(struct nbap_map *map, struct per_value *parent, const char *path,
                           uint32_t index);
/* Writing: a new item at the end of the list at that path, or the part itself if it is no list. */
struct per_value *map_append(struct nbap_map *map, struct per_value *parent, const char *path);
/* The same, with this "id". */
struct per_value *map_write_id(struct nbap_map *map, struct per_value *parent, const char *path,
                               uint32_t id);
/* The number of a part's "id", and the item of a list that has this one. */
uint32_t map_id(const struct per_value *part);
struct per_value *map_item_with(const struct per_value *parent, const char *path, uint32_t id);

/* These return the value read. While writing, or if the part is absent, they return the given. */
double map_quantity(struct nbap_map *map, struct per_value *part, double quantity);
uint32_t map_number(struct nbap_map *map, struct per_value *parent, const char *path,
                    uint32_t number);
uint32_t map_number_if(struct nbap_map *map, struct per_value *parent, const char *path,
                       bool wanted, uint32_t number);
/* `size` is in the string's own units. */
void map_write_string(struct nbap_map *map, struct per_value *part, const uint8_t *octets,
                      uint32_t size);
/* Between a list of small numbers and a mask with a bit for each. The second gives their count. */
uint32_t map_mask_of(const uint32_t *numbers, uint32_t count);
uint32_t map_list_of(uint32_t mask, uint32_t *numbers);

/*
 * keys.c. Copies each KEY below `parent` that the record has. An optional one is written only if it
 * is given or differs from its default. Where the caller has not picked a choice's alternative,
 * writing takes the first whose key is given.
 */
void map_keys(struct nbap_map *map, struct per_value *parent, struct nbap_record record);
/* Whether map_keys() would write anything optional into the part of that name. */
bool map_wants(const struct per_value *parent, const char *name, struct nbap_record record);
/* These copy one part, to or from the key of the same name. */
void map_key(struct nbap_map *map, struct per_value *parent, const char *name,
             struct nbap_record record);
void map_key_if(struct nbap_map *map, struct per_value *parent, const char *name, bool wanted,
                struct nbap_record record);
void map_conditional_key(struct nbap_map *map, struct per_value *parent, const char *name,
                         bool needed, struct nbap_record record);

/* An entry with its defaults, in place of any with this id. NULL, and a failure, if none fits. */
void *map_new_entry(struct nbap_map *map, struct nbap_record record, const char *list, uint32_t id);
/* Copies the keys of the entry with the part's id: a new one if `afresh`, else any that is there.
 */
void *map_entry(struct nbap_map *map, struct per_value *part, struct nbap_record record,
                const char *list, bool afresh);
/* Drops the entries whose `key` is the id of an item at that path. */
void map_drop_listed(const struct per_value *parent, const char *path, struct nbap_record record,
                     const char *list, const char *key);

/* An optional group of the request, which NBAP sets up, changes and ends through several IEs. */
struct nbap_group {
    struct nbap_key key;
    const void *present; /* the group as it stands; NULL if there is none */
    bool removed;        /* by a request that is being written */
};

/* `present` is what has the group as it stands. Its value may be NULL. */
struct nbap_group map_group_of(const struct nbap_map *map, const char *key,
                               struct nbap_record present);
/*
 * Whether the request gives the group. Reading, it does if the message has any of these parts, and
 * it then starts as it stands or from its defaults.
 */
bool map_group(struct nbap_map *map, const struct per_value *parent, struct nbap_group group,
               const char *const paths[]);
/* Reading: the request takes the group away in place of giving it. */
void map_remove(struct nbap_map *map, struct nbap_group group);

/* Has the daemon carry out a request. */
void map_run(const struct nbap_map *map, const struct nb_request *request,
             struct nb_response *response);
/* NULL if the daemon has none. The result lasts until the next cell, or the next context, is asked
 * for. */
const struct nb_cell_state *map_cell_state(struct nbap_map *map, uint32_t id);
const struct nb_cell_config *map_cell(struct nbap_map *map, uint32_t id);
const struct nb_context_state *map_context(struct nbap_map *map, uint32_t id);
/* With its configuration as it will be after what is prepared, and the Node B's choices for it. */
const struct nb_context_state *map_context_to_be(struct nbap_map *map, uint32_t id);

#endif
