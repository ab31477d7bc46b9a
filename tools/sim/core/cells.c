/* Setting up the scenario's cells. */
#include "client/control.h"
#include "sim/core/node_bs.h"
#include "sim/core/requests.h"
#include "sim/output/output.h"
#include "wire/convert.h"
#include "wire/print.h"

#include <math.h>

#define ARENA_BYTES ((size_t)1 << 20)

/* Whether `actual` has all that `wanted` gives. A list that is left out shows as an empty one. */
static bool covers(json_t *actual, json_t *wanted)
{
    bool all = actual || (json_is_array(wanted) && !json_array_size(wanted));
    const char *key;
    json_t *member;
    size_t index;

    if (json_is_number(wanted))
        return actual && fabs(json_number_value(actual) - json_number_value(wanted)) < 1e-6;
    if (!json_is_object(wanted) && !json_is_array(wanted))
        return json_equal(actual, wanted);
    if (json_array_size(wanted) && json_array_size(wanted) != json_array_size(actual))
        return false;
    json_object_foreach(wanted, key, member) all =
        all && covers(json_object_get(actual, key), member);
    json_array_foreach(wanted, index, member) all =
        all && covers(json_array_get(actual, index), member);
    return all;
}

static bool suits_as_it_is(const struct sim_cell *cell)
{
    struct nbs_arena arena;

    if (!cell->existed || !nbs_arena_init(&arena, ARENA_BYTES))
        return false;

    const ProtobufCMessage *config = sim_allocated(nbs_to_message(
        &nb_cell_config_schema, &nodeb__cell_config__descriptor, &cell->state.config, &arena));
    json_t *actual = sim_allocated(nbs_to_json(&nb_cell_config_schema, config));
    json_t *wanted = sim_allocated(nbs_to_json(&nb_cell_config_schema, &cell->spec->config->base));
    const bool suits = covers(actual, wanted);

    json_decref(actual);
    json_decref(wanted);
    nbs_arena_destroy(&arena);
    return suits;
}

static bool take_page(void *user, const Nodeb__AuditPage *page)
{
    struct nb_refusal refusal;

    for (size_t i = 0; i < page->n_cells; i++) {
        struct sim_cell *cell = sim_find_cell(user, page->cells[i]->config->id);

        if (cell && cell->ours)
            (void)nbs_to_struct(&nb_cell_config_schema, &page->cells[i]->config->base,
                                &cell->state.config, &refusal);
    }
    return true;
}

/* The RNC needs the daemon's choices, such as the HSDPA codes, before layer 1 hears of a cell. */
static bool read_back(struct sim_run *run, const struct sim_node_b *node_b)
{
    struct nbs_error error;
    struct nbs_client *client = sim_node_b_client(run, node_b, &error);
    const bool read = client && nbs_client_audit(client, &(Nodeb__Audit)NODEB__AUDIT__INIT,
                                                 take_page, run, &error);

    if (client)
        nbs_client_close(client);
    return read || sim_fail(run, "Node B %u: %s", node_b->number, error.text);
}

bool sim_set_up_cells(struct sim_run *run)
{
    struct nb_request request = {.kind = NB_REQUEST_CELL_SETUP};
    struct nb_refusal refusal;

    for (struct sim_cell *cell = run->cells; cell < run->cells + run->scenario->n_cells; cell++) {
        if (suits_as_it_is(cell)) {
            sim_event(run, (struct sim_subject){.cell = cell}, "cell_found",
                      "the daemon's own settings apply");
            continue;
        }
        if (!nbs_to_struct(&nb_cell_config_schema, &cell->spec->config->base, &request.cell_setup,
                           &refusal))
            return sim_reject(run, cell->path, refusal.field, "%s", refusal.reason);
        if (!sim_request_for(run, cell->node_b, &request,
                             (struct sim_origin){cell->path, .required = true}))
            return false;
    }
    for (uint32_t n = 0; n < run->n_node_bs; n++)
        if (!read_back(run, &run->node_bs[n]))
            return false;
    return true;
}
