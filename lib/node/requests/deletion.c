#include "node/requests/deletion.h"

#include "base/refusal.h"
#include "node/node.h"
#include "node/requests/context_check.h"
#include "node/requests/sequences.h"

/* Contexts, or links of a cell, that one piece of a request deletes. */
#define PIECE 16

/* 8.3.6.2: the secondary serving HS-DSCH cell has an RL ID too. Gives it as a bit, or 0. */
static uint32_t secondary_cell_id(const struct nb_node *node, const struct nb_context *context)
{
    const struct nb_hs_dsch_config *hs_dsch = &context->features->hs_dsch;

    return context->features->has_hs_dsch && hs_dsch->has_secondary_cell &&
                   !nb_context_link(node, context, hs_dsch->secondary_link)
               ? 1U << hs_dsch->secondary_link
               : 0;
}

/* `link_ids` has a bit for each link to delete. The context goes with its last. */
static bool delete_links(struct nb_node *node, struct nb_context *context, uint32_t link_ids,
                         struct nb_refusal *refusal)
{
    struct nb_context_config config;
    uint32_t kept = 0;

    nb_context_config(node, context, &config);
    for (uint32_t i = 0; i < config.n_links; i++) {
        if (!(link_ids >> config.links[i].id & 1))
            config.links[kept++] = config.links[i];
    }
    config.n_links = kept;
    if (kept == 0) {
        nb_context_destroy(node, context);
        return true;
    }
    if (link_ids & secondary_cell_id(node, context)) {
        config.features.hs_dsch.has_secondary_cell = false;
        config.features.hs_dsch.n_secondary_hs_scch_codes = 0;
        config.features.secondary_uplink.active = false;
    }
    nb_review_tolerate(node, true);
    if (!nb_context_check(node, context, &config, kept, refusal) ||
        !nb_context_reserve(node, context, &config, refusal))
        return false;
    nb_context_apply(node, context, &config);
    nb_sequences_prune(node, context);
    return true;
}

bool nb_radio_link_deletion(struct nb_node *node, const struct nb_radio_link_deletion *request,
                            struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_require(node, request->context_id, refusal);
    uint32_t link_ids = request->n_link_ids == 0 ? UINT32_MAX : 0;

    if (!context)
        return request->ignore_unknown;
    for (uint32_t i = 0; i < request->n_link_ids; i++) {
        if (!request->ignore_unknown &&
            secondary_cell_id(node, context) != 1U << request->link_ids[i] &&
            !nb_context_require_link(node, context, request->link_ids[i], "", refusal))
            return nb_refuse_within(refusal, "link_ids[%u]", i);
        link_ids |= 1U << request->link_ids[i];
    }
    return delete_links(node, context, link_ids, refusal);
}

/* A context goes with its link in the cell if it cannot do without. */
static void clear_cell(struct nb_node *node, const struct nb_cell *cell, uint32_t count)
{
    for (uint32_t index = 0; count > 0 && cell->links.count > 0; count--) {
        index = nb_bitset_next(&cell->links, index);

        struct nb_context *context = node->links[index].context;
        struct nb_refusal refusal;
        if (delete_links(node, context, 1U << node->links[index].config.id, &refusal))
            continue;
        nb_indicate_failure(node, context, NB_CAUSE_CELL_NOT_AVAILABLE);
        nb_context_destroy(node, context);
    }
}

static void clear_node(struct nb_node *node, uint32_t count)
{
    for (uint32_t index = 0; count > 0 && node->used_contexts.count > 0; count--) {
        index = nb_bitset_next(&node->used_contexts, index);
        nb_context_destroy(node, &node->contexts[index]);
    }
}

/* 8.2.14.2: the cell's dedicated channels go with it. */
bool nb_cell_deletion(struct nb_node *node, const struct nb_cell_ref *request,
                      struct nb_refusal *refusal)
{
    struct nb_cell *cell = nb_cell_require(node, request->cell, "cell", refusal);

    if (!cell)
        return false;
    clear_cell(node, cell, UINT32_MAX);
    nb_cell_destroy(node, cell);
    return true;
}

void nb_reset(struct nb_node *node, const struct nb_reset *request)
{
    for (uint32_t i = 0; i < request->n_context_ids; i++) {
        struct nb_context *context = nb_context_find(node, request->context_ids[i]);

        if (context)
            nb_context_destroy(node, context);
    }
    if (request->n_context_ids == 0) {
        clear_node(node, UINT32_MAX);
        NB_FEATURES_CALL(reset, node);
    }
}

bool nb_clearing(struct nb_node *node, const struct nb_clearing *request,
                 struct nb_refusal *refusal)
{
    if (!request->has_cell) {
        clear_node(node, request->count);
        return true;
    }

    const struct nb_cell *cell = nb_cell_require(node, request->cell, "cell", refusal);
    if (cell)
        clear_cell(node, cell, request->count);
    return cell != NULL;
}

/* The first few of the listed contexts that exist, if there are more. */
static bool piece_of_list(const struct nb_node *node, const struct nb_reset *whole,
                          struct nb_request *piece)
{
    piece->kind = NB_REQUEST_RESET;
    piece->reset = nb_reset_defaults();
    for (uint32_t i = 0; i < whole->n_context_ids; i++) {
        if (!nb_context_find(node, whole->context_ids[i]))
            continue;
        if (piece->reset.n_context_ids == PIECE)
            return true;
        piece->reset.context_ids[piece->reset.n_context_ids++] = whole->context_ids[i];
    }
    return false;
}

bool nb_request_piece(const struct nb_node *node, const struct nb_request *request,
                      struct nb_request *piece)
{
    const bool of_cell = request->kind == NB_REQUEST_CELL_DELETION;

    if ((!of_cell && request->kind != NB_REQUEST_RESET) ||
        !nb_schema_check(&nb_request_schema, request, &(struct nb_refusal){0}))
        return false;
    if (!of_cell && request->reset.n_context_ids > 0)
        return piece_of_list(node, &request->reset, piece);
    piece->kind = NB_REQUEST_CLEARING;
    piece->clearing = (struct nb_clearing){.count = PIECE, .has_cell = of_cell};
    if (!of_cell)
        return node->used_contexts.count > PIECE;

    const struct nb_cell *cell = nb_cell_find(node, request->cell_deletion.cell);
    piece->clearing.cell = request->cell_deletion.cell;
    return cell && cell->links.count > PIECE;
}
