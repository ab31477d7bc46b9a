#include "client/tables.h"

#include "nodeb/refusal.h"
#include "wire/convert.h"

#include <stdlib.h>
#include <sys/queue.h>

/* The ranges of the messages. Pages of the arrays are touched only as they are used. */
#define CELL_IDS 65536
#define CELL_INDICES 4096
#define CONTEXT_IDS 1048576
#define LINK_INDICES 65536
#define ARENA_BYTES ((size_t)1 << 20)

struct cell {
    LIST_ENTRY(cell) others;
    uint32_t listing; /* the last in which it was told of */
    struct nb_cell_state state;
};

/* A struct nb_context_state has room for 16 links and more, so the message is kept packed. */
struct context {
    LIST_ENTRY(context) others;
    uint32_t listing;
    uint32_t id;
    uint32_t n_links;
    uint16_t
        link_indices[sizeof((struct nb_context_state *)0)->links / sizeof(struct nb_link_state)];
    size_t size;
    uint8_t packed[];
};

struct link {
    const struct context *owner; /* NULL: the index is free */
    struct nb_l1_link entry;
};

struct nbs_tables {
    struct nb_l1_options options;
    uint32_t listing;
    LIST_HEAD(, cell) cells;
    LIST_HEAD(, context) contexts;
    struct nbs_arena arena;
    struct nb_context_state scratch;
    struct cell *cell_by_id[CELL_IDS];
    struct cell *cell_by_index[CELL_INDICES];
    struct context *context_by_id[CONTEXT_IDS];
    struct link links[LINK_INDICES];
};

struct nbs_tables *nbs_tables_create(const struct nb_l1_options *options)
{
    struct nbs_tables *tables = calloc(1, sizeof *tables);

    if (!tables || !nbs_arena_init(&tables->arena, ARENA_BYTES)) {
        free(tables);
        return NULL;
    }
    tables->options = *options;
    return tables;
}

void nbs_tables_destroy(struct nbs_tables *tables)
{
    if (!tables)
        return;
    tables->options = (struct nb_l1_options){0};
    nbs_tables_begin_listing(tables);
    nbs_tables_end_listing(tables);
    nbs_arena_destroy(&tables->arena);
    free(tables);
}

static bool no_memory(struct nb_refusal *fault)
{
    return nb_refuse(fault, NB_CAUSE_SEMANTIC_ERROR, "", "there is no memory to keep it");
}

/* An index may have its next owner before the news of the last one's end has come. */
static bool forget_cell(struct nbs_tables *tables, uint32_t id)
{
    struct cell *cell = id < CELL_IDS ? tables->cell_by_id[id] : NULL;

    if (!cell)
        return false;
    if (tables->cell_by_index[cell->state.cell_index] == cell)
        tables->cell_by_index[cell->state.cell_index] = NULL;
    tables->cell_by_id[id] = NULL;
    LIST_REMOVE(cell, others);
    free(cell);
    return true;
}

static bool forget_context(struct nbs_tables *tables, uint32_t id)
{
    struct context *context = id < CONTEXT_IDS ? tables->context_by_id[id] : NULL;

    if (!context)
        return false;
    for (uint32_t i = 0; i < context->n_links; i++) {
        if (tables->links[context->link_indices[i]].owner == context)
            tables->links[context->link_indices[i]].owner = NULL;
    }
    tables->context_by_id[id] = NULL;
    LIST_REMOVE(context, others);
    free(context);
    return true;
}

bool nbs_tables_put_cell(struct nbs_tables *tables, const ProtobufCMessage *state,
                         struct nb_refusal *fault)
{
    struct cell *cell = calloc(1, sizeof *cell);

    if (!cell)
        return no_memory(fault);
    if (!nbs_reply_to_struct(&nb_cell_state_schema, state, &cell->state, fault) ||
        (cell->state.cell_index >= CELL_INDICES &&
         !nb_refuse(fault, NB_CAUSE_SEMANTIC_ERROR, "cell_index", "it is out of range"))) {
        free(cell);
        return false;
    }

    const uint32_t id = cell->state.config.id;
    forget_cell(tables, id);
    cell->listing = tables->listing;
    tables->cell_by_id[id] = tables->cell_by_index[cell->state.cell_index] = cell;
    LIST_INSERT_HEAD(&tables->cells, cell, others);
    if (tables->options.on_cell)
        tables->options.on_cell(tables->options.client.user, id, &cell->state);
    return true;
}

static const struct nb_set_state *set_of(const struct nb_context_state *state, uint32_t link)
{
    for (uint32_t i = 0; i < state->n_sets; i++) {
        if (state->sets[i].id == state->links[link].set_id)
            return &state->sets[i];
    }
    return NULL;
}

static bool check_links(const struct nb_context_state *state, struct nb_refusal *fault)
{
    bool sound = state->n_links == state->config.n_links;

    for (uint32_t i = 0; sound && i < state->n_links; i++) {
        const struct nb_set_state *set = set_of(state, i);

        sound = set && set->set_index < LINK_INDICES && state->links[i].link_index < LINK_INDICES;
    }
    return sound || nb_refuse(fault, NB_CAUSE_SEMANTIC_ERROR, "links",
                              "they do not fit the configuration, the sets or the records");
}

bool nbs_tables_put_context(struct nbs_tables *tables, const ProtobufCMessage *state,
                            struct nb_refusal *fault)
{
    const struct nb_context_state *value = &tables->scratch;

    if (!nbs_reply_to_struct(&nb_context_state_schema, state, &tables->scratch, fault) ||
        !check_links(value, fault))
        return false;

    struct context *context = malloc(sizeof *context + protobuf_c_message_get_packed_size(state));
    if (!context)
        return no_memory(fault);
    forget_context(tables, value->id);
    context->listing = tables->listing;
    context->id = value->id;
    context->n_links = value->n_links;
    context->size = protobuf_c_message_pack(state, context->packed);
    for (uint32_t i = 0; i < value->n_links; i++) {
        const struct nb_link_config *config = &value->config.links[i];
        const struct nb_set_state *set = set_of(value, i);

        context->link_indices[i] = (uint16_t)value->links[i].link_index;
        tables->links[context->link_indices[i]] = (struct link){
            context,
            {value->id, config->id, config->cell, set->id, set->set_index, value->slot_offset}};
    }
    tables->context_by_id[value->id] = context;
    LIST_INSERT_HEAD(&tables->contexts, context, others);
    if (tables->options.on_context)
        tables->options.on_context(tables->options.client.user, value->id, value);
    return true;
}

void nbs_tables_remove_cell(struct nbs_tables *tables, uint32_t id)
{
    if (forget_cell(tables, id) && tables->options.on_cell)
        tables->options.on_cell(tables->options.client.user, id, NULL);
}

void nbs_tables_remove_context(struct nbs_tables *tables, uint32_t id)
{
    if (forget_context(tables, id) && tables->options.on_context)
        tables->options.on_context(tables->options.client.user, id, NULL);
}

void nbs_tables_begin_listing(struct nbs_tables *tables)
{
    tables->listing++;
}

void nbs_tables_end_listing(struct nbs_tables *tables)
{
    for (struct context *each = LIST_FIRST(&tables->contexts), *next; each; each = next) {
        next = LIST_NEXT(each, others);
        if (each->listing != tables->listing)
            nbs_tables_remove_context(tables, each->id);
    }
    for (struct cell *each = LIST_FIRST(&tables->cells), *next; each; each = next) {
        next = LIST_NEXT(each, others);
        if (each->listing != tables->listing)
            nbs_tables_remove_cell(tables, each->state.config.id);
    }
}

const struct nb_cell_state *nbs_tables_cell(const struct nbs_tables *tables, uint32_t cell_index)
{
    const struct cell *cell = cell_index < CELL_INDICES ? tables->cell_by_index[cell_index] : NULL;

    return cell ? &cell->state : NULL;
}

const struct nb_l1_link *nbs_tables_link(const struct nbs_tables *tables, uint32_t link_index)
{
    return link_index < LINK_INDICES && tables->links[link_index].owner
               ? &tables->links[link_index].entry
               : NULL;
}

bool nbs_tables_context(struct nbs_tables *tables, uint32_t id, struct nb_context_state *state)
{
    const struct context *context = id < CONTEXT_IDS ? tables->context_by_id[id] : NULL;
    struct nb_refusal fault;

    if (!context)
        return false;
    nbs_arena_reset(&tables->arena);

    const ProtobufCMessage *message = nbs_arena_unpack(
        &tables->arena, &nodeb__context_state__descriptor, context->packed, context->size);
    return message && nbs_reply_to_struct(&nb_context_state_schema, message, state, &fault);
}
