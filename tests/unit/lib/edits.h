/* Messages written as edits, for tables of what is accepted and what is refused. */
#ifndef TESTS_UNIT_LIB_EDITS_H
#define TESTS_UNIT_LIB_EDITS_H

#include "tests/support/node.h"
#include "tests/support/unit.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SEMANTIC NB_CAUSE_SEMANTIC_ERROR
#define UNSUPPORTED NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED
#define WRONG_STATE NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE
#define ACCEPTED NULL, 0

struct verdict {
    const char *edits;
    const char *field; /* the one to blame */
    enum nb_cause cause;
};

/* Moves *value into any inline group that holds the key, and marks a patch's key as given. */
static inline const struct nb_field *find_key(const struct nb_schema *schema, char **value,
                                              const char *key, uint64_t *given)
{
    for (uint32_t i = 0; i < schema->n_fields; i++) {
        const struct nb_field *field = &schema->fields[i];
        const struct nb_field *found = strcmp(field->name, key) == 0 ? field : NULL;
        void *mask = field->flags & NB_FIELD_PATCH ? *value + field->companion_offset : NULL;
        char *inner = *value + field->offset;

        if (!found && (field->flags & NB_FIELD_INLINE) &&
            (found = find_key(field->message, &inner, key, mask)))
            *value = inner;
        if (found && given)
            *given |= UINT64_C(1) << field->number;
        if (found)
            return found;
    }
    return NULL;
}

static inline void store_text(const struct nb_field *field, char *element, const char *text)
{
    char *end;
    double number = strtod(text, &end);

    if (field->type == NB_FIELD_STRING) {
        snprintf(element, field->size, "%s", text);
        return;
    }
    for (uint32_t i = 0; field->words && i < field->words->count; i++) {
        if (strcmp(field->words->list[i].text, text) == 0) {
            number = field->words->list[i].value;
            end += strlen(end);
        }
    }
    ck_assert_msg(*end == '\0', "%s cannot be %s", field->name, text);
    nb_field_store(field, element, number);
}

static inline void edit_path(const struct nb_schema *schema, char *value, const char *path)
{
    char key[64];
    const int length = (int)strcspn(path, "[.=!");
    const char *rest = path + length;

    snprintf(key, sizeof key, "%.*s", length, path);

    const struct nb_field *field = find_key(schema, &value, key, NULL);
    const uint32_t index = *rest == '[' ? (uint32_t)strtoul(rest + 1, NULL, 10) : 0;
    ck_assert_msg(field, "%s has no %s", schema->name, key);
    rest += *rest == '[' ? strcspn(rest, "]") + 1 : 0;
    if (*rest == '!') {
        nb_field_set_count(field, value, index);
        return;
    }

    char *element = value + field->offset + index * field->size;
    if (nb_field_count(field, value) <= index) {
        nb_field_set_count(field, value, index + 1);
        if (field->type == NB_FIELD_MESSAGE)
            nb_schema_init(field->message, element);
    }
    if (*rest == '.')
        edit_path(field->message, element, rest + 1);
    else if (*rest == '=')
        store_text(field, element, rest + 1);
}

/*
 * Spaces part the edits. "a.b[1].c=3" sets a key, and makes what is missing on the way from its
 * defaults. "a.b" only makes it. "a.b!" takes it away, and "a.b[1]!" cuts a list off there.
 */
static inline void edit(const struct nb_schema *schema, void *value, const char *edits)
{
    char path[160];

    for (int used = 0; sscanf(edits, "%159s%n", path, &used) == 1; edits += used)
        edit_path(schema, value, path);
}

/*
 * The procedure that the first word names, with the rest as edits to its defaults. A set-up starts
 * from cell_setup(1) or link_setup(0, 1), so a request that names no context is about that UE.
 */
static inline struct nb_request request_of(const char *text)
{
    struct nb_request request = {0};
    char name[64];
    int used = 0;

    sscanf(text, "%63s%n", name, &used);
    edit(&nb_request_schema, &request, name);
    if (request.kind == NB_REQUEST_CELL_SETUP)
        request = cell_setup(1);
    if (request.kind == NB_REQUEST_RADIO_LINK_SETUP)
        request = link_setup(0, 1);

    const struct nb_field *kind = nb_schema_find(&nb_request_schema, name);
    edit(kind->message, (char *)&request + kind->offset, text + used);
    return request;
}

/* node_request() and node_refused() for such a text. The first formats it as printf() does. */
__attribute__((format(printf, 2, 3))) static inline const struct nb_response *
node_ask(struct nb_node *node, const char *format, ...)
{
    char text[2048];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    const struct nb_request request = request_of(text);
    return node_request(node, &request);
}

static inline const struct nb_refusal *node_deny(struct nb_node *node, const char *text,
                                                 const char *field, enum nb_cause cause)
{
    const struct nb_request request = request_of(text);

    return node_refused(node, &request, cause, field);
}

static inline void expect_verdict(const struct verdict *verdict, bool accepted,
                                  const struct nb_refusal *refusal)
{
    ck_assert_msg(verdict->field ? !accepted && refusal->cause == verdict->cause &&
                                       strcmp(refusal->field, verdict->field) == 0
                                 : accepted,
                  "%s: %s, cause %d: %s", verdict->edits, accepted ? "accepted" : refusal->field,
                  accepted ? 0 : (int)refusal->cause, accepted ? "" : refusal->reason);
}

static inline void expect_answer(struct nb_node *node, const struct nb_request *request,
                                 const struct verdict *verdict)
{
    static struct nb_response response;

    expect_verdict(verdict, node_try(node, request, &response), &response.refusal);
}

/* Each row is a Cell Setup in a new node. `base` and the row's edits apply to cell_setup(1). */
static inline void try_cells(const char *base, const struct verdict *rows, int count)
{
    for (int i = 0; i < count; i++) {
        struct nb_node *node = node_new();
        struct nb_request request = cell_setup(1);

        edit(&nb_cell_config_schema, &request.cell_setup, base);
        edit(&nb_cell_config_schema, &request.cell_setup, rows[i].edits);
        expect_answer(node, &request, &rows[i]);
        nb_node_destroy(node);
    }
}

/* Cells 1 and 2 have HSDPA and an E-DCH, and cell 3 has neither. */
static inline struct nb_node *node_with_cells(void)
{
    struct nb_node *node = node_new();

    for (uint32_t id = 1; id <= 3; id++)
        node_ask(node, "cell_setup id=%u %s", id, id < 3 ? "hsdpa e_dch" : "");
    return node;
}

/* Each row is a Radio Link Setup in such a node. The edits apply to link_setup(1, 1). */
static inline void try_ues(const char *base, const struct verdict *rows, int count)
{
    for (int i = 0; i < count; i++) {
        struct nb_node *node = node_with_cells();
        struct nb_request request = link_setup(1, 1);

        edit(&nb_radio_link_setup_schema, &request.radio_link_setup, base);
        edit(&nb_radio_link_setup_schema, &request.radio_link_setup, rows[i].edits);
        expect_answer(node, &request, &rows[i]);
        nb_node_destroy(node);
    }
}

#endif
