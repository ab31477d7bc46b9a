#include "tests/support/node.h"

#include "tests/support/unit.h"

#include <math.h>
#include <string.h>

#define MAX_LINKS 64
#define FNV_PRIME UINT64_C(0x100000001b3)

static struct nb_response response;
static struct nb_cell_state cell_state;
static struct nb_context_state context_state;
static struct nb_measurement_state measurement_state;

struct nb_node *node_new(void)
{
    struct nb_node *node =
        nb_node_create(&(struct nb_limits){.max_cells = 16, .max_links = MAX_LINKS});

    ck_assert_ptr_nonnull(node);
    return node;
}

struct nb_node *node_restart(struct nb_node *node)
{
    const struct nb_clock_state clock = nb_clock_export(node);
    struct nb_node *next = node_new();
    struct nb_refusal refusal = {0};
    bool good = nb_clock_restore(next, &clock, &refusal);
    uint32_t id;

    for (uint32_t at = 0; good && nb_node_next_object(node, NB_OBJECT_CELL, &at, &id);)
        good =
            nb_cell_export(node, id, &cell_state) && nb_cell_restore(next, &cell_state, &refusal);
    for (uint32_t at = 0; good && nb_node_next_object(node, NB_OBJECT_CONTEXT, &at, &id);)
        good = nb_context_export(node, id, &context_state) &&
               nb_context_restore(next, &context_state, &refusal);
    for (uint32_t at = 0; good && nb_node_next_object(node, NB_OBJECT_MEASUREMENT, &at, &id);)
        good = nb_measurement_export(node, id, &measurement_state) &&
               nb_measurement_restore(next, &measurement_state, &refusal);
    ck_assert_msg(good, "not restored: %s: %s", refusal.field, refusal.reason);
    nb_node_destroy(node);
    return next;
}

static void litter(const struct nb_schema *schema, char *value)
{
    for (uint32_t i = 0; i < schema->n_fields; i++) {
        const struct nb_field *field = &schema->fields[i];
        const bool list = field->flags & NB_FIELD_REPEATED;
        const uint32_t count = nb_field_count(field, value);

        if (list && count >= field->max_count)
            continue;
        if (list)
            memset(value + field->offset + count * field->size, 1, field->size);
        for (uint32_t k = 0; field->type == NB_FIELD_MESSAGE && k < count; k++)
            litter(field->message, value + field->offset + k * field->size);
    }
}

bool node_try(struct nb_node *node, const struct nb_request *request, struct nb_response *answer)
{
    struct nb_request littered = *request;

    litter(&nb_request_schema, (char *)&littered);
    return nb_node_request(node, &littered, answer);
}

const struct nb_response *node_request(struct nb_node *node, const struct nb_request *request)
{
    if (!node_try(node, request, &response))
        ck_abort_msg("refused: %s: %s", response.refusal.field, response.refusal.reason);
    return &response;
}

const struct nb_refusal *node_refused(struct nb_node *node, const struct nb_request *request,
                                      enum nb_cause cause, const char *field)
{
    struct nb_change change;

    while (nb_node_next_change(node, &change))
        continue;
    ck_assert_msg(!node_try(node, request, &response), "%s was not refused", field);
    ck_assert(response.kind == NB_RESPONSE_REFUSAL && response.n_warnings == 0);
    ck_assert_str_eq(response.refusal.field, field);
    ck_assert_int_eq(response.refusal.cause, cause);
    ck_assert_str_ne(response.refusal.reason, "");
    ck_assert(!nb_node_next_change(node, &change));
    return &response.refusal;
}

struct nb_request cell_setup(uint32_t id)
{
    struct nb_request request = {.kind = NB_REQUEST_CELL_SETUP,
                                 .cell_setup = nb_cell_config_defaults()};

    request.cell_setup.id = id;
    request.cell_setup.cpich_power_dbm = NB_DB(20);
    request.cell_setup.max_tx_power_dbm = NB_DB(46);
    request.cell_setup.n_insync_ind = 1;
    return request;
}

struct nb_link_config link_in(uint32_t cell)
{
    struct nb_link_config link = nb_link_config_defaults();

    link.cell = cell;
    link.initial_dl_power_db = NB_DB(-10);
    link.min_dl_power_db = NB_DB(-30);
    link.max_dl_power_db = NB_DB(5);
    link.has_initial_dl_power_db = true;
    link.has_min_dl_power_db = true;
    link.has_max_dl_power_db = true;
    return link;
}

struct nb_request link_setup(uint32_t id, uint32_t cell)
{
    struct nb_request request = {.kind = NB_REQUEST_RADIO_LINK_SETUP,
                                 .radio_link_setup = nb_radio_link_setup_defaults()};

    request.radio_link_setup.id = id;
    request.radio_link_setup.config.links[0] = link_in(cell);
    request.radio_link_setup.config.n_links = 1;
    return request;
}

struct nb_set_uplink heard(double sir_db, bool tpc)
{
    return (struct nb_set_uplink){.sir_cdb = (int16_t)lround(100 * sir_db),
                                  .tpc = tpc ? 1 : -1,
                                  .flags = NB_UPLINK_RECEIVED | NB_VERDICT_IN_SYNC};
}

const struct nb_downlink_slot *node_slot(struct nb_node *node, struct nb_set_uplink record,
                                         const struct nb_uplink_slot *extra)
{
    struct nb_set_uplink records[MAX_LINKS];
    struct nb_uplink_slot uplink = extra ? *extra : (struct nb_uplink_slot){0};

    for (uint32_t i = 0; i < MAX_LINKS; i++)
        records[i] = record;
    uplink.slot = nb_clock_export(node).next_slot;
    uplink.sets = records;
    uplink.n_sets = MAX_LINKS;
    return nb_node_slot(node, &uplink);
}

const struct nb_downlink_slot *node_run_to(struct nb_node *node, uint64_t last,
                                           struct nb_set_uplink record)
{
    ck_assert_uint_le(nb_clock_export(node).next_slot, last);
    while (nb_clock_export(node).next_slot < last)
        node_slot(node, record, NULL);
    return node_slot(node, record, NULL);
}

const struct nb_context_state *node_context(const struct nb_node *node, uint32_t id)
{
    static struct nb_context_state state;

    ck_assert_msg(nb_context_export(node, id, &state), "no context %u", id);
    return &state;
}

/* FNV-1a over the keys that are given, since padding and absent keys may hold anything. */
static void digest(uint64_t *hash, const struct nb_schema *schema, const void *value)
{
    for (uint32_t i = 0; i < schema->n_fields; i++) {
        const struct nb_field *field = &schema->fields[i];
        const uint32_t count = nb_field_count(field, value);

        *hash = (*hash ^ count) * FNV_PRIME;
        for (uint32_t k = 0; k < count; k++) {
            const char *element = (const char *)value + field->offset + k * field->size;
            const size_t size = field->type == NB_FIELD_STRING ? strlen(element) : field->size;

            if (field->type == NB_FIELD_MESSAGE)
                digest(hash, field->message, element);
            for (size_t at = 0; field->type != NB_FIELD_MESSAGE && at < size; at++)
                *hash = (*hash ^ (uint8_t)element[at]) * FNV_PRIME;
        }
    }
}

uint64_t node_digest(const struct nb_node *node)
{
    struct nb_node_status status;
    uint64_t hash = 1;
    uint32_t id;

    nb_node_status(node, &status);
    digest(&hash, &nb_node_status_schema, &status);
    for (uint32_t at = 0; nb_node_next_object(node, NB_OBJECT_CELL, &at, &id);) {
        nb_cell_export(node, id, &cell_state);
        digest(&hash, &nb_cell_state_schema, &cell_state);
    }
    for (uint32_t at = 0; nb_node_next_object(node, NB_OBJECT_CONTEXT, &at, &id);) {
        nb_context_export(node, id, &context_state);
        digest(&hash, &nb_context_state_schema, &context_state);
    }
    for (uint32_t at = 0; nb_node_next_object(node, NB_OBJECT_MEASUREMENT, &at, &id);) {
        nb_measurement_export(node, id, &measurement_state);
        digest(&hash, &nb_measurement_state_schema, &measurement_state);
    }
    return hash;
}
