#include "sim/core/leftovers.h"

#include "client/control.h"
#include "sim/core/node_bs.h"
#include "sim/core/options.h"
#include "sim/output/output.h"

#include <stdlib.h>

#define CELL_IDS 65536

struct found {
    const struct sim_run *run;
    uint32_t *ues;
    size_t n_ues;
    bool marked_cells[CELL_IDS]; /* and not in use by others */
};

/* A marked UE's uplink scrambling code, and a marked cell's local cell ID. */
static uint32_t ue_mark(uint32_t id)
{
    return 0xd51a00U ^ id;
}

static uint32_t cell_mark(uint32_t id)
{
    return 0xd510000U ^ id;
}

void sim_leftovers_mark(const struct sim_run *run, struct nb_request *request)
{
    struct nb_radio_link_setup *setup = &request->radio_link_setup;
    struct nb_cell_config *cell = &request->cell_setup;

    if (request->kind == NB_REQUEST_RADIO_LINK_SETUP && setup->config.dpch.ul_scrambling_code == 0)
        setup->config.dpch.ul_scrambling_code = ue_mark(setup->id);
    /* Over NBAP, the local cell is the Node B's to name. */
    if (request->kind == NB_REQUEST_CELL_SETUP && !cell->has_local_cell_id && !run->options->nbap) {
        cell->has_local_cell_id = true;
        cell->local_cell_id = cell_mark(cell->id);
    }
}

/* A code that the scenario gives is as good as a mark. */
static bool is_marked(const struct sim_run *run, const Nodeb__ContextState *context)
{
    const uint32_t code = context->config->dpch->ul_scrambling_code;
    const struct sim_ue *ue = sim_find_ue(run, context->id);

    return code == ue_mark(context->id) ||
           (code != 0 && ue && ue->spec &&
            code == ue->spec->setup->config->dpch->ul_scrambling_code);
}

static bool take_page(void *user, const Nodeb__AuditPage *page)
{
    struct found *found = user;

    for (size_t i = 0; i < page->n_cells; i++) {
        const Nodeb__CellConfig *cell = page->cells[i]->config;

        found->marked_cells[cell->id % CELL_IDS] = cell->local_cell_id == cell_mark(cell->id);
    }
    for (size_t i = 0; i < page->n_contexts; i++) {
        const Nodeb__ContextState *context = page->contexts[i];

        if (is_marked(found->run, context)) {
            SIM_APPEND(found->ues, found->n_ues) = context->id;
            continue;
        }
        for (size_t k = 0; k < context->config->n_links; k++)
            found->marked_cells[context->config->links[k]->cell % CELL_IDS] = false;
    }
    return true;
}

static bool find(struct nbs_client *client, struct found *found, struct nbs_error *error)
{
    Nodeb__Audit audit = NODEB__AUDIT__INIT;

    if (!nbs_client_audit(client, &audit, take_page, found, error))
        return false;
    audit.has_scope = true;
    audit.scope = NODEB__AUDIT_SCOPE__AUDIT_SCOPE_CONTEXTS;
    return nbs_client_audit(client, &audit, take_page, found, error);
}

/* Layer 1 hears of these deletions only with the first slot, so the view is put right here. */
static bool remove_ue(struct sim_run *run, struct nbs_client *client, uint32_t id,
                      struct nbs_error *error)
{
    const struct nb_request request = {.kind = NB_REQUEST_RADIO_LINK_DELETION,
                                       .radio_link_deletion.context_id = id};
    struct sim_ue *ue = sim_find_ue(run, id);
    struct nb_response response;

    if (ue) {
        free(ue->contexts[0]);
        ue->contexts[0] = NULL;
        ue->holders = 0;
    }
    sim_event(run, (struct sim_subject){.has_ue_id = true, .ue_id = id}, "leftover_removed",
              "UE %u of an earlier run", id);
    return nbs_client_run(client, &request, &response, error);
}

static bool remove_cell(struct sim_run *run, struct nbs_client *client, uint32_t id,
                        struct nbs_error *error)
{
    const struct nb_request request = {.kind = NB_REQUEST_CELL_DELETION, .cell_deletion.cell = id};
    struct sim_cell *cell = sim_find_cell(run, id);
    struct nb_response response;

    if (cell)
        cell->present = false;
    sim_event(run, (struct sim_subject){.cell = cell}, "leftover_removed",
              "cell %u of an earlier run", id);
    return nbs_client_run(client, &request, &response, error);
}

bool sim_leftovers_remove(struct sim_run *run, bool *removed_cells)
{
    struct nbs_error error;
    struct nbs_client *client = sim_node_b_client(run, run->node_bs, &error);
    struct found *found = sim_keep(1, sizeof *found);

    found->run = run;

    bool ok = client && find(client, found, &error);
    for (size_t i = 0; ok && i < found->n_ues; i++)
        ok = remove_ue(run, client, found->ues[i], &error);
    for (uint32_t id = 0; ok && id < CELL_IDS; id++) {
        *removed_cells |= found->marked_cells[id];
        ok = !found->marked_cells[id] || remove_cell(run, client, id, &error);
    }
    if (client)
        nbs_client_close(client);
    return ok || sim_fail(run, "%s", error.text);
}
