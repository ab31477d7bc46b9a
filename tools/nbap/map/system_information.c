/* System Information Update (TS 25.433 8.2.16). */
#include "nbap/map/mappings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LAST_SCHEDULING_BLOCK 2

static bool same_block(struct nb_block_ref a, struct nb_block_ref b)
{
    return a.block == b.block && a.occurrence == b.occurrence;
}

static void write_data(struct nbap_map *map, struct per_value *item,
                       const struct nb_broadcast_segment *segment)
{
    uint8_t octets[sizeof segment->data / 2] = {0};

    for (size_t i = 0; i < strlen(segment->data) / 2; i++)
        octets[i] = (uint8_t)strtoul(
            (const char[]){segment->data[2 * i], segment->data[2 * i + 1], '\0'}, NULL, 16);
    map_write_string(map, map_part_if(map, item, "data", segment->size_bits > 0), octets,
                     segment->size_bits);
}

static void read_data(struct nbap_map *map, const struct per_value *data,
                      struct nb_broadcast_segment *segment)
{
    segment->size_bits = data != NULL ? (uint32_t)data->number : 0;
    if (segment->size_bits > 4 * (sizeof segment->data - 1)) {
        map_fail(map, NB_CAUSE_BCCH_SCHEDULING_ERROR, "data", "%u bits do not fit in a BCH block",
                 segment->size_bits);
        return;
    }
    for (size_t i = 0; data != NULL && 8 * i < segment->size_bits; i++) {
        const size_t left = segment->size_bits - 8 * i;

        snprintf(segment->data + 2 * i, 3, "%02x",
                 (uint8_t)(data->octets[i] & (left < 8 ? 0xff00U >> left : 0xffU)));
    }
}

static void write_blocks(struct nbap_map *map, struct per_value *message,
                         struct nb_system_information_update *update)
{
    struct nb_broadcast_segment *const first = update->added.segments;
    struct per_value *put = NULL;

    for (uint32_t i = 0; i < update->n_deleted; i++) {
        struct per_value *block = map_append(map, message, "blocks");

        map_keys(map, block, RECORD(block_ref, &update->deleted[i]));
        map_part(map, block, "action.delete");
    }
    for (struct nb_broadcast_segment *each = first; each < first + update->added.n_segments;
         each++) {
        if (each == first || !same_block(each->of, each[-1].of)) {
            struct per_value *block = map_append(map, message, "blocks");

            map_keys(map, block, RECORD(block_ref, &each->of));
            put = map_part(map, block, "action.put");
            map_keys(map, put, RECORD(broadcast_segment, each));
            map_number_if(map, put, "from_rnc", each->of.block > LAST_SCHEDULING_BLOCK,
                          each->has_type);
        }

        struct per_value *item = map_append(map, put, "segments");
        map_keys(map, item, RECORD(broadcast_segment, each));
        write_data(map, item, each);
    }
    if (update->n_deleted + update->added.n_segments == 0)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "segments", "NBAP needs a block to add or delete");
}

/* Drops what the message has brought of that block so far. Whether there was any. */
static bool take_back(struct nb_system_information *added, struct nb_block_ref block)
{
    const uint32_t before = added->n_segments;

    added->n_segments = 0;
    for (uint32_t i = 0; i < before; i++)
        if (!same_block(added->segments[i].of, block))
            added->segments[added->n_segments++] = added->segments[i];
    return added->n_segments < before;
}

static void read_segments(struct nbap_map *map, struct per_value *put, struct nb_block_ref block,
                          struct nb_system_information *added)
{
    const uint32_t most = LENGTH(added->segments);
    const bool from_rnc = per_number(put, "from_rnc", true);

    for (struct per_value *item = map_item(map, put, "segments", 0); item; item = item->next) {
        struct nb_broadcast_segment segment = {.of = block};

        map_keys(map, put, RECORD(broadcast_segment, &segment));
        map_keys(map, item, RECORD(broadcast_segment, &segment));
        segment.has_type = from_rnc && map_conditional(map, item, "type", true) != NULL;
        read_data(map, map_conditional(map, item, "data", from_rnc), &segment);
        if (added->n_segments < most)
            added->segments[added->n_segments++] = segment;
        else
            map_fail(map, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "segments", "a cell may have %u",
                     most);
    }
}

/* NBAP takes the blocks in their order, and the daemon its deletions first. */
static void read_blocks(struct nbap_map *map, struct per_value *message,
                        struct nb_system_information_update *update)
{
    for (struct per_value *item = map_item(map, message, "blocks", 0); item; item = item->next) {
        struct per_value *put = per_find(item, "action.put");
        struct nb_block_ref block = {0};

        map_keys(map, item, RECORD(block_ref, &block));
        if (take_back(&update->added, block) && put != NULL)
            map_fail(map, NB_CAUSE_BCCH_SCHEDULING_ERROR, "segments",
                     "block %u comes twice with no deletion between", block.block);
        if (put != NULL)
            read_segments(map, put, block, &update->added);
        else
            update->deleted[update->n_deleted++] = block;
    }
}

void map_system_information(struct nbap_map *map, struct per_value *message)
{
    struct nb_system_information_update *update = &map->request.system_information_update;

    map_keys(map, message, map->body);
    if (map->writing)
        write_blocks(map, message, update);
    else
        read_blocks(map, message, update);
}
