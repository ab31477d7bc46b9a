#include "nbap/history.h"

#include "nodeb/configuration.h"
#include "nodeb/feature_settings.h"

#include <search.h>
#include <stdlib.h>

/* Both start with their identifier, by which the trees are ordered. */
struct cell {
    uint32_t id;
    struct nb_cell_config config;
};

struct context {
    uint32_t id;
    struct nb_context_config config;
    struct nb_reconfiguration prepared; /* zeros change nothing */
};

static int by_id(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

static void *find(void *const *tree, uint32_t id)
{
    void *const *node = tfind(&id, tree, by_id);

    return node != NULL ? *node : NULL;
}

static void *find_or_add(struct nbap_history *history, void **tree, uint32_t id, size_t size)
{
    uint32_t *entry = find(tree, id);

    if (entry != NULL || history->count == NBAP_MAX_REMEMBERED)
        return entry;
    entry = calloc(1, size);
    if (entry == NULL)
        return NULL;
    *entry = id;
    if (tsearch(entry, tree, by_id) == NULL) {
        free(entry);
        return NULL;
    }
    history->count++;
    return entry;
}

static void add_channel(struct nb_cell_config *cell, const struct nb_common_channel_setup *setup)
{
    struct nb_common_channels_config *channels = &cell->common_channels;

    cell->configuration_generation = setup->configuration_generation;
    if (setup->has_prach && channels->n_prachs < LENGTH(channels->prachs))
        channels->prachs[channels->n_prachs++] = setup->prach;
    if (setup->has_s_ccpch && channels->n_s_ccpchs < LENGTH(channels->s_ccpchs))
        channels->s_ccpchs[channels->n_s_ccpchs++] = setup->s_ccpch;
    if (setup->has_transport)
        cell->transport = setup->transport;
    cell->has_transport |= setup->has_transport;
}

static void delete_channel(struct nb_cell_config *cell,
                           const struct nb_common_channel_deletion *deletion)
{
    const struct nbap_record transport = RECORD(cell_transport, &cell->transport);

    cell->configuration_generation = deletion->configuration_generation;
    nbap_drop_entries(RECORD(cell_config, cell), "prachs", "id", deletion->id);
    nbap_drop_entries(RECORD(cell_config, cell), "s_ccpchs", "id", deletion->id);
    nbap_drop_entries(transport, "multiplexes", "id", deletion->id);
    nbap_drop_entries(transport, "channels", "physical_channel", deletion->id);
}

static void delete_links(struct nbap_history *history, struct context *context,
                         const struct nb_radio_link_deletion *deletion)
{
    for (uint32_t i = 0; i < deletion->n_link_ids; i++)
        nbap_drop_entries(RECORD(context_config, &context->config), "links", "id",
                          deletion->link_ids[i]);
    if (context->config.n_links > 0)
        return;
    tdelete(context, &history->contexts, by_id);
    free(context);
    history->count--;
}

static void change_cell(struct nb_cell_config *cell, const struct nb_request *request)
{
    if (request->kind == NB_REQUEST_CELL_SETUP)
        *cell = request->cell_setup;
    else if (request->kind == NB_REQUEST_CELL_RECONFIGURATION)
        nb_cell_config_change(cell, &request->cell_reconfiguration, &(struct nb_refusal){0});
    else if (request->kind == NB_REQUEST_COMMON_CHANNEL_SETUP)
        add_channel(cell, &request->common_channel_setup);
    else
        delete_channel(cell, &request->common_channel_deletion);
}

static void change_context(struct context *context, const struct nb_request *request)
{
    struct nb_refusal unheeded;

    if (request->kind == NB_REQUEST_RADIO_LINK_ADDITION) {
        nb_context_config_add(&context->config, &request->radio_link_addition, &unheeded);
    } else if (request->kind == NB_REQUEST_RECONFIGURATION) {
        nb_context_config_change(&context->config, &request->reconfiguration, &unheeded);
    } else if (request->kind == NB_REQUEST_RECONFIGURATION_PREPARE) {
        context->prepared = request->reconfiguration_prepare;
    } else {
        if (request->kind == NB_REQUEST_RADIO_LINK_SETUP)
            context->config = request->radio_link_setup.config;
        if (request->kind == NB_REQUEST_RECONFIGURATION_COMMIT)
            nb_context_config_change(&context->config, &context->prepared, &unheeded);
        context->prepared = (struct nb_reconfiguration){0};
    }
}

void nbap_history_add(struct nbap_history *history, const struct nb_request *request)
{
    struct nb_audit subject;

    if (!nbap_subject_of(request, &subject))
        return;

    const bool of_cell = subject.scope == NB_AUDIT_SCOPE_CELLS;
    void **tree = of_cell ? &history->cells : &history->contexts;
    void *entry =
        request->kind == NB_REQUEST_CELL_SETUP || request->kind == NB_REQUEST_RADIO_LINK_SETUP
            ? find_or_add(history, tree, subject.id,
                          of_cell ? sizeof(struct cell) : sizeof(struct context))
            : find(tree, subject.id);
    if (entry != NULL && of_cell)
        change_cell(&((struct cell *)entry)->config, request);
    else if (entry != NULL && request->kind == NB_REQUEST_RADIO_LINK_DELETION)
        delete_links(history, entry, &request->radio_link_deletion);
    else if (entry != NULL)
        change_context(entry, request);
}

void nbap_history_clear(struct nbap_history *history)
{
    tdestroy(history->cells, free);
    tdestroy(history->contexts, free);
    *history = (struct nbap_history){0};
}

static void audit(void *user, const struct nb_request *request, struct nb_response *response)
{
    const struct nbap_history *history = user;
    const bool of_cells = request->audit.scope == NB_AUDIT_SCOPE_CELLS;
    const struct cell *cell = of_cells ? find(&history->cells, request->audit.id) : NULL;
    const struct context *context = of_cells ? NULL : find(&history->contexts, request->audit.id);

    response->kind = NB_RESPONSE_AUDIT;
    response->audit.n_cells = cell != NULL;
    response->audit.n_contexts = context != NULL;
    if (cell != NULL)
        response->audit.cells[0] = (struct nb_cell_state){.config = cell->config};
    if (context == NULL)
        return;

    struct nb_context_state *state = &response->audit.contexts[0];
    *state = (struct nb_context_state){
        .id = context->id, .config = context->config, .n_links = context->config.n_links};

    /* Combining is the daemon's choice, so here each link is a set of its own. */
    struct nb_context_transport *transport = &state->config.transport;
    for (uint32_t i = 0; i < state->n_links; i++) {
        const uint32_t id = state->links[i].set_id = state->config.links[i].id;

        nb_transport_place_bearers(transport,
                                   &(struct nb_link_placement){.link_id = id, .set_id = id}, 1);
    }
    for (uint32_t i = 0; i < transport->n_bearers; i++)
        transport->bearers[i].has_link_id = false;
}

struct nbap_daemon nbap_history_daemon(struct nbap_history *history)
{
    return (struct nbap_daemon){audit, history};
}
