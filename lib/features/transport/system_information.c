/* The BCCH's schedule, and System Information Update (TS 25.433 8.2.16). */
#include "features/list.h"
#include "features/transport/transport.h"
#include "node/requests/cell.h"

#include <string.h>

#define BAD_SCHEDULE NB_CAUSE_BCCH_SCHEDULING_ERROR
#define SIB_7 9
/* TS 25.331 11.2: what a BCH block has left for segments, and the least header of a short one. */
#define PAYLOAD_BITS 231
#define SHORT_HEADER_BITS 13

static bool same_block(struct nb_block_ref a, struct nb_block_ref b)
{
    return a.block == b.block && a.occurrence == b.occurrence;
}

static bool is_short(const struct nb_broadcast_segment *segment)
{
    return !segment->has_type || segment->type == NB_SEGMENT_TYPE_FIRST_SHORT ||
           segment->type == NB_SEGMENT_TYPE_LAST_SHORT ||
           segment->type == NB_SEGMENT_TYPE_COMPLETE_SHORT;
}

static bool check_segment(const struct nb_broadcast_segment *segment, struct nb_refusal *refusal)
{
    const size_t digits = 2 * (((size_t)segment->size_bits + 7) / 8);

    if (!segment->has_repetition_frames || !segment->has_position)
        return nb_refuse(refusal, BAD_SCHEDULE, "position",
                         "a new block needs it, and repetition_frames");
    if (segment->position >= segment->repetition_frames)
        return nb_refuse(refusal, BAD_SCHEDULE, "position", "%u never comes; use less than %u",
                         segment->position, segment->repetition_frames);
    /* The others have a value tag in the MIB, which is the RNC's. */
    if (!segment->has_type && segment->of.block != SIB_7)
        return nb_refuse(refusal, NB_CAUSE_SIB_ORIGINATION_NOT_SUPPORTED, "type",
                         "is missing, but layer 1 makes only SIB 7 (block %d)", SIB_7);
    if (segment->has_type != (digits > 0) || strlen(segment->data) != digits ||
        strspn(segment->data, "0123456789abcdefABCDEF") != digits)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "data",
                         "goes with a type, and needs two hexadecimal digits for each octet of "
                         "size_bits");
    return true;
}

/*
 * TS 25.331 8.1.1.1.3: only short segments share a block, with at most one first and one last.
 * Periods are powers of two, so all that meet a segment with a period no longer than its own
 * meet each other too.
 */
static bool fits(const struct nb_system_information *information,
                 const struct nb_broadcast_segment *segment)
{
    uint32_t of_type[NB_SEGMENT_TYPE_COMPLETE_SHORT + 1] = {0};
    uint32_t count = 0;
    uint32_t bits = 0;
    bool all_short = true;

    for (uint32_t i = 0; i < information->n_segments; i++) {
        const struct nb_broadcast_segment *other = &information->segments[i];

        if (other->repetition_frames > segment->repetition_frames ||
            segment->position % other->repetition_frames != other->position)
            continue;
        count++;
        bits += SHORT_HEADER_BITS + other->size_bits;
        all_short &= is_short(other);
        of_type[other->has_type ? other->type : NB_SEGMENT_TYPE_COMPLETE_SHORT]++;
    }
    return count == 1 ||
           (all_short && bits <= PAYLOAD_BITS && of_type[NB_SEGMENT_TYPE_FIRST_SHORT] <= 1 &&
            of_type[NB_SEGMENT_TYPE_LAST_SHORT] <= 1);
}

bool nb_system_information_check(const struct nb_system_information *information,
                                 struct nb_refusal *refusal)
{
    const struct nb_broadcast_segment *const end = information->segments + information->n_segments;

    for (const struct nb_broadcast_segment *each = information->segments; each < end; each++) {
        if (!check_segment(each, refusal))
            return nb_refuse_within(refusal, "segments[block = %u]", each->of.block);
    }
    for (const struct nb_broadcast_segment *each = information->segments; each < end; each++) {
        if (fits(information, each))
            continue;
        nb_refuse(refusal, BAD_SCHEDULE, "position",
                  "%u meets segments with which it cannot share a BCH block", each->position);
        return nb_refuse_within(refusal, "segments[block = %u]", each->of.block);
    }
    return true;
}

static void delete_block(struct nb_system_information *schedule, struct nb_block_ref block)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < schedule->n_segments; i++) {
        if (!same_block(schedule->segments[i].of, block))
            schedule->segments[kept++] = schedule->segments[i];
    }
    schedule->n_segments = kept;
}

/* The block's segments among the first `count`, as places. */
static uint32_t find_block(const struct nb_broadcast_segment *segments, uint32_t count,
                           struct nb_block_ref block, uint8_t *places)
{
    uint32_t found = 0;

    for (uint32_t i = 0; i < count; i++) {
        if (same_block(segments[i].of, block))
            places[found++] = (uint8_t)i;
    }
    return found;
}

/* 8.2.16.4. The schedule's first `n_old` segments are those that stood before the update. */
static bool take_segment(struct nb_system_information *schedule, uint32_t n_old,
                         const struct nb_system_information *added, uint32_t index,
                         struct nb_refusal *refusal)
{
    const uint32_t capacity = sizeof schedule->segments / sizeof schedule->segments[0];
    const struct nb_broadcast_segment *segment = &added->segments[index];
    uint8_t places[sizeof schedule->segments / sizeof schedule->segments[0]];
    const uint32_t n_given = find_block(added->segments, added->n_segments, segment->of, places);
    const uint32_t n_before = find_block(added->segments, index, segment->of, places);
    const uint32_t n_present = find_block(schedule->segments, n_old, segment->of, places);

    if (n_present == 0) {
        if (schedule->n_segments == capacity)
            return nb_refuse(refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "block",
                             "no room for %u; a cell may have %u segments", segment->of.block,
                             capacity);
        schedule->segments[schedule->n_segments++] = *segment;
        return true;
    }
    if (segment->has_repetition_frames || segment->has_position || n_given != n_present)
        return nb_refuse(refusal, BAD_SCHEDULE, "block",
                         "%u has a schedule of %u segment%s; give only their contents, or delete "
                         "it first",
                         segment->of.block, n_present, n_present == 1 ? "" : "s");

    struct nb_broadcast_segment *present = &schedule->segments[places[n_before]];
    present->type = segment->type;
    present->has_type = segment->has_type;
    present->size_bits = segment->size_bits;
    memcpy(present->data, segment->data, sizeof present->data);
    return true;
}

bool nb_system_information_update(struct nb_node *node,
                                  const struct nb_system_information_update *request,
                                  struct nb_refusal *refusal)
{
    struct nb_cell *cell = nb_cell_require(node, request->cell, "cell", refusal);

    if (!cell)
        return false;

    struct nb_cell_config config = cell->config;
    struct nb_system_information *schedule = &config.system_information;
    if (!config.has_system_information)
        schedule->n_segments = 0;
    for (uint32_t i = 0; i < request->n_deleted; i++)
        delete_block(schedule, request->deleted[i]);

    const uint32_t n_old = schedule->n_segments;
    for (uint32_t i = 0; i < request->added.n_segments; i++) {
        if (!take_segment(schedule, n_old, &request->added, i, refusal))
            return nb_refuse_within(refusal, "segments[%u]", i);
    }
    schedule->modification_sfn = request->added.modification_sfn;
    schedule->has_modification_sfn = request->added.has_modification_sfn;
    config.has_system_information = true;
    return nb_system_information_check(schedule, refusal) &&
           nb_cell_change(node, cell, &config, refusal);
}
