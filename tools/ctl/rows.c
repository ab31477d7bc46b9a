#include "ctl/rows.h"

#include "wire/print.h"

const struct ctl_column ctl_cell_columns[] = {
    {"CELL", "id", 5, 0},
    {"LINKS", "links", 6, 0},
    {"POWER_DBM", "tx_power_dbm", 10, 1},
    {"MAX_DBM", "max_tx_power_dbm", 8, 1},
    {"CPICH_DBM", "cpich_power_dbm", 10, 1},
    {"T_CELL", "t_cell_chips", 7, 0},
    {"USES", "uses", -1, 0},
    {0},
};

const struct ctl_column ctl_link_columns[] = {
    {"CONTEXT", "context_id", 7, 0},
    {"LINK", "id", 4, 0},
    {"CELL", "cell", 5, 0},
    {"SET", "set_id", 3, 0},
    {"STATE", "state", -11, 0},
    {"DL_DB", "dl_power_db", 6, 2},
    {"MIN", "min_dl_power_db", 5, 1},
    {"MAX", "max_dl_power_db", 5, 1},
    {"SIR_TGT", "ul_sir_target_db", 7, 1},
    {"USES", "uses", -1, 0},
    {0},
};

/* Names the groups, and the lists of groups, that a configuration has. */
static void name_groups(json_t *uses, json_t *config)
{
    for (void *at = json_object_iter(config); at; at = json_object_iter_next(config, at)) {
        const json_t *value = json_object_iter_value(at);

        if (json_is_object(value) || json_is_object(json_array_get(value, 0)))
            json_array_append_new(uses, json_string(json_object_iter_key(at)));
    }
}

static bool give_row(struct ctl_listing *listing, json_t *row, json_t *uses)
{
    json_object_set_new(row, "uses", uses);

    const bool more = listing->on_row(listing->user, row);
    json_decref(row);
    return more;
}

static bool give_cell(struct ctl_listing *listing, const Nodeb__CellState *cell)
{
    json_t *state = nbs_to_json(&nb_cell_state_schema, &cell->base);
    json_t *row = json_incref(json_object_get(state, "config"));
    json_t *uses = json_array();

    name_groups(uses, row);
    json_object_del(state, "config");
    json_object_update_new(row, state);
    return give_row(listing, row, uses);
}

static const Nodeb__SetState *set_of(const Nodeb__ContextState *context, uint32_t id)
{
    for (size_t i = 0; i < context->n_sets; i++) {
        if (context->sets[i]->id == id)
            return context->sets[i];
    }
    return NULL;
}

static void name_uses(json_t *uses, const Nodeb__ContextState *context,
                      const Nodeb__LinkState *link)
{
    const Nodeb__DpchConfig *dpch = context->config->dpch;
    json_t *config = nbs_to_json(&nb_context_config_schema, &context->config->base);

    if (dpch && dpch->dl_channel != NODEB__DL_CHANNEL__DL_CHANNEL_DPCH)
        json_array_append(uses, json_object_get(config, "dl_channel"));
    if (dpch && dpch->tx_diversity != NODEB__TX_DIVERSITY__TX_DIVERSITY_NONE)
        json_array_append(uses, json_object_get(config, "tx_diversity"));
    if (link->balancing)
        json_array_append_new(uses, json_string("balancing"));
    json_object_del(config, "links");
    name_groups(uses, config);
    json_decref(config);
}

static bool give_link(struct ctl_listing *listing, const Nodeb__ContextState *context, size_t index)
{
    const Nodeb__LinkState *link = context->links[index];
    const Nodeb__SetState *set = set_of(context, link->set_id);
    json_t *row = json_pack("{s:I}", "context_id", (json_int_t)context->id);
    json_t *uses = json_array();

    json_object_update_new(
        row, nbs_to_json(&nb_link_config_schema, &context->config->links[index]->base));
    json_object_update_new(row, nbs_to_json(&nb_link_state_schema, &link->base));
    if (set) {
        const char *state = nbs_word(&nb_sync_state_words, (int32_t)set->state);

        json_object_set_new(row, "state", json_string(context->failed ? "failed" : state));
        json_object_set_new(row, "ul_sir_target_db", json_real(set->ul_sir_target_db));
    }
    name_uses(uses, context, link);
    return give_row(listing, row, uses);
}

static bool take_page(void *user, const Nodeb__AuditPage *page)
{
    struct ctl_listing *listing = user;
    bool more = true;

    for (size_t i = 0; more && i < page->n_cells; i++)
        more = give_cell(listing, page->cells[i]);
    for (size_t i = 0; more && i < page->n_contexts; i++) {
        const Nodeb__ContextState *context = page->contexts[i];

        for (size_t n = 0; more && n < context->n_links && n < context->config->n_links; n++) {
            if (!listing->cell.given || context->config->links[n]->cell == listing->cell.value)
                more = give_link(listing, context, n);
        }
    }
    return more;
}

static bool list(struct nbs_client *client, Nodeb__AuditScope scope, struct ctl_number id,
                 struct ctl_listing *listing, struct nbs_error *error)
{
    Nodeb__Audit audit = NODEB__AUDIT__INIT;

    audit.has_scope = true;
    audit.scope = scope;
    audit.has_id = id.given;
    audit.id = (uint32_t)id.value;
    return nbs_client_audit(client, &audit, take_page, listing, error);
}

bool ctl_list_cells(struct nbs_client *client, struct ctl_listing *listing, struct nbs_error *error)
{
    return list(client, NODEB__AUDIT_SCOPE__AUDIT_SCOPE_CELLS, listing->cell, listing, error);
}

bool ctl_list_links(struct nbs_client *client, struct ctl_listing *listing, struct nbs_error *error)
{
    return list(client, NODEB__AUDIT_SCOPE__AUDIT_SCOPE_CONTEXTS, listing->context, listing, error);
}
