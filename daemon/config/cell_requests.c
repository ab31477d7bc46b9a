#include "daemon/config/cell_requests.h"

#include "nodeb/edch.h"
#include "nodeb/hsdpa_settings.h"
#include "wire/convert.h"

#include <string.h>

#define MAX_CELL_KEYS 64
#define REMOVED_AT_ONCE                                                                            \
    (sizeof((struct nb_cell_reconfiguration *)0)->remove /                                         \
     sizeof((struct nb_cell_reconfiguration *)0)->remove[0])

static Nodeb__CellConfig *to_message(struct engine *engine, const struct nb_cell_config *config)
{
    return nbs_to_message(&nb_cell_config_schema, &nodeb__cell_config__descriptor, config,
                          &engine->object);
}

static bool run(struct engine *engine, const Nodeb__Request *request, struct nb_refusal *refusal)
{
    engine_set_lenient(engine, true);
    const Nodeb__Response *response = engine_request(engine, request);
    engine_set_lenient(engine, false);
    if (response->kind_case != NODEB__RESPONSE__KIND_REFUSAL)
        return true;
    nbs_to_struct(&nb_refusal_schema, &response->refusal->base, refusal, refusal);
    return false;
}

bool cell_check(struct engine *engine, const struct nb_cell_config *config, bool is_change,
                struct nb_refusal *refusal)
{
    engine_set_lenient(engine, true);
    const bool right = is_change ? nb_cell_change_check(engine->node, config, refusal)
                                 : nb_cell_config_check(engine->node, config, refusal);
    engine_set_lenient(engine, false);
    return right;
}

bool cell_set_up(struct engine *engine, const struct nb_cell_config *config,
                 struct nb_refusal *refusal)
{
    Nodeb__Request request = NODEB__REQUEST__INIT;

    nbs_arena_reset(&engine->object);
    request.kind_case = NODEB__REQUEST__KIND_CELL_SETUP;
    request.cell_setup = to_message(engine, config);
    return run(engine, &request, refusal);
}

/* Lists the keys that `from` has and `to` lacks, as a cell file names them. */
static void list_removed(const struct nb_schema *schema, const void *from, const void *to,
                         Nodeb__CellReconfiguration *change)
{
    for (uint32_t i = 0; i < schema->n_fields && change->n_remove < MAX_CELL_KEYS; i++) {
        const struct nb_field *field = &schema->fields[i];

        if (field->flags & NB_FIELD_INLINE)
            list_removed(field->message, (const char *)from + field->offset,
                         (const char *)to + field->offset, change);
        else if (nb_field_count(field, from) > 0 && nb_field_count(field, to) == 0)
            change->remove[change->n_remove++] = (char *)field->name;
    }
}

bool cell_replace(struct engine *engine, const struct nb_cell_config *from,
                  const struct nb_cell_config *to, struct nb_refusal *refusal)
{
    Nodeb__Request request = NODEB__REQUEST__INIT;
    Nodeb__CellReconfiguration change = NODEB__CELL_RECONFIGURATION__INIT;
    Nodeb__CellConfig id_alone = NODEB__CELL_CONFIG__INIT;
    char *removed[MAX_CELL_KEYS];

    request.kind_case = NODEB__REQUEST__KIND_CELL_RECONFIGURATION;
    request.cell_reconfiguration = &change;
    change.remove = removed;
    list_removed(&nb_cell_config_schema, from, to, &change);

    /* Those that one request has no room for go first, from the last: they need earlier keys. */
    size_t left = change.n_remove;
    id_alone.has_id = true;
    id_alone.id = to->id;
    change.config = &id_alone;
    for (change.n_remove = 1; left > REMOVED_AT_ONCE;) {
        change.remove = &removed[--left];
        if (!run(engine, &request, refusal))
            return false;
    }
    nbs_arena_reset(&engine->object);
    change.config = to_message(engine, to);
    change.remove = removed;
    change.n_remove = left;
    return run(engine, &request, refusal);
}

void cell_delete(struct engine *engine, uint32_t id)
{
    Nodeb__Request request = NODEB__REQUEST__INIT;
    Nodeb__CellRef cell = NODEB__CELL_REF__INIT;

    cell.has_cell = true;
    cell.cell = id;
    request.kind_case = NODEB__REQUEST__KIND_CELL_DELETION;
    request.cell_deletion = &cell;
    engine_request(engine, &request);
}

static ProtobufCBinaryData pack(struct engine *engine, const struct nb_cell_config *config)
{
    const Nodeb__CellConfig *message = to_message(engine, config);
    uint8_t *bytes = nbs_arena_alloc(&engine->object, nodeb__cell_config__get_packed_size(message));

    return (ProtobufCBinaryData){nodeb__cell_config__pack(message, bytes), bytes};
}

bool cell_is_unchanged(struct engine *engine, const struct nb_cell_config *present,
                       const struct nb_cell_config *wanted)
{
    struct nb_cell_config complete = *wanted;

    if (complete.has_hsdpa)
        nb_hsdpa_cell_config_complete(&complete);
    if (complete.has_e_dch)
        nb_e_dch_cell_config_complete(&complete.e_dch);
    nbs_arena_reset(&engine->object);
    const ProtobufCBinaryData first = pack(engine, present);
    const ProtobufCBinaryData second = pack(engine, &complete);
    return first.len == second.len && memcmp(first.data, second.data, first.len) == 0;
}
