#include "node/node.h"

#include "node/objects/roster.h"
#include "node/slot/clock.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)
/* In a smaller node, the unused part of each array's last huge page would cost too much memory. */
#define HUGE_PAGE_LINKS 32768

/* Whole blocks, on cache lines. A page costs memory only once an index in it is used. */
static void *lay_out(char *base, size_t *size, size_t count, size_t element_size)
{
    const size_t start = *size;

    *size += (count * element_size + NB_CACHE_LINE - 1) / NB_CACHE_LINE * NB_CACHE_LINE;
    return base ? base + start : NULL;
}

#define LAY_OUT(array, count) ((array) = lay_out(base, &size, count, sizeof *(array)))

/* Places the arrays one after another from `base`, if there is one, and gives their size. */
static size_t lay_out_arrays(struct nb_node *node, char *base)
{
    const uint32_t cells = node->limits.max_cells;
    const uint32_t blocks = nb_blocks_for(node->limits.max_links);
    const uint32_t links = blocks * NB_LANES;
    size_t size = 0;

    LAY_OUT(node->cell_places, NB_CELL_IDS);
    LAY_OUT(node->cells, cells);
    LAY_OUT(node->cell_memory, cells);
    LAY_OUT(node->cell_power, cells);
    LAY_OUT(node->cell_records, cells);
    LAY_OUT(node->context_places, NB_CONTEXT_IDS);
    LAY_OUT(node->contexts, links);
    LAY_OUT(node->due, links);
    LAY_OUT(node->sets, links);
    LAY_OUT(node->set_blocks, blocks);
    LAY_OUT(node->delay_blocks, blocks);
    LAY_OUT(node->outcomes, links);
    LAY_OUT(node->due_sets, links);
    LAY_OUT(node->links, links);
    LAY_OUT(node->link_blocks, blocks);
    LAY_OUT(node->link_records, links);
    LAY_OUT(node->limited, links + NB_LANES);
    return size;
}

/* With small pages, a large node's slot spends a tenth of its time on translating addresses. */
static void ask_for_huge_pages(char *memory, size_t size)
{
    const size_t before = -(uintptr_t)memory % HUGE_PAGE_BYTES;

    madvise(memory + before, (size - before) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES, MADV_HUGEPAGE);
}

static bool allocate(struct nb_node *node)
{
    const uint32_t links = node->limits.max_links;
    const size_t size = lay_out_arrays(node, NULL);

    node->arrays = calloc(1, size + NB_CACHE_LINE);
    if (!node->arrays)
        return false;
    if (links >= HUGE_PAGE_LINKS)
        ask_for_huge_pages(node->arrays, size);
    lay_out_arrays(node, nb_line_aligned(node->arrays));
    for (uint32_t slot = 0; slot < NB_SLOTS_PER_FRAME; slot++) {
        if (!nb_bitset_init(&node->frame_starts[slot], links))
            return false;
    }
    return nb_events_init(&node->events, links) &&
           nb_bitset_init(&node->used_cells, node->limits.max_cells) &&
           nb_bitset_init(&node->used_contexts, links) &&
           nb_bitset_init(&node->moving_contexts, links) &&
           nb_bitset_init(&node->used_sets, links) && nb_bitset_init(&node->used_links, links) &&
           nb_bitset_init(&node->limited_links, links);
}

static bool create_features(struct nb_node *node)
{
    for (uint32_t id = 0; nb_feature_list[id]; id++) {
        const struct nb_feature *feature = nb_feature_list[id];

        if (feature->roster.state_size == 0)
            continue;
        node->feature_state[id] = nb_roster_create(
            feature->roster.of_cells ? node->limits.max_cells : node->limits.max_links,
            feature->roster.state_size, feature->roster.record_size);
        if (!node->feature_state[id])
            return false;
    }
    NB_FEATURES_TRY(create, node);
    return true;
}

struct nb_node *nb_node_create(const struct nb_limits *limits)
{
    struct nb_loops versions[NB_LOOPS_VERSIONS];
    struct nb_refusal refusal;

    if (!nb_schema_check(&nb_limits_schema, limits, &refusal))
        return NULL;

    struct nb_node *node = calloc(1, sizeof *node);
    if (!node)
        return NULL;
    node->limits = *limits;
    node->clock.time_slots = NB_SFN_CYCLE_SLOTS;
    node->uplink_delay_slots = 1;
    node->loops = versions[nb_loops_versions(versions) - 1];
    if (!allocate(node) || !create_features(node)) {
        nb_node_destroy(node);
        return NULL;
    }
    return node;
}

void nb_node_destroy(struct nb_node *node)
{
    if (!node)
        return;
    NB_BITSET_FOR_EACH(each, &node->used_contexts)
        nb_context_destroy(node, &node->contexts[each.number]);
    NB_BITSET_FOR_EACH(each, &node->used_cells)
        nb_cell_destroy(node, node->cells[each.number]);
    NB_FEATURES_CALL(destroy, node);
    for (uint32_t id = 0; nb_feature_list[id]; id++) {
        if (nb_feature_list[id]->roster.state_size > 0)
            nb_roster_destroy(node->feature_state[id]);
    }

    nb_bitset_free(&node->used_cells);
    nb_bitset_free(&node->used_contexts);
    nb_bitset_free(&node->moving_contexts);
    nb_bitset_free(&node->used_sets);
    nb_bitset_free(&node->used_links);
    nb_bitset_free(&node->limited_links);
    for (uint32_t slot = 0; slot < NB_SLOTS_PER_FRAME; slot++)
        nb_bitset_free(&node->frame_starts[slot]);
    nb_events_free(&node->events);
    nb_history_free(&node->history);
    free(node->arrays);
    free(node);
}

void nb_node_status(const struct nb_node *node, struct nb_node_status *status)
{
    uint32_t in_sync = 0;
    uint32_t out_of_sync = 0;

    for (uint32_t i = 0; i < node->used_links.span; i++) {
        in_sync += NB_LINK_LOOP(node, i, state) == NB_SYNC_STATE_IN_SYNC;
        out_of_sync += NB_LINK_LOOP(node, i, state) == NB_SYNC_STATE_OUT_OF_SYNC;
    }
    *status = (struct nb_node_status){
        .clock = node->clock,
        .cells = node->used_cells.count,
        .contexts = node->used_contexts.count,
        .links_initial = node->used_links.count - in_sync - out_of_sync,
        .links_in_sync = in_sync,
        .links_out_of_sync = out_of_sync,
        .counters = node->counters,
        .uplink_delay_slots = node->uplink_delay_slots,
        .n_too_late = node->n_too_late,
    };
    memcpy(status->too_late, node->too_late, sizeof node->too_late);
}
