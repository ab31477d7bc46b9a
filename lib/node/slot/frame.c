#include "node/slot/frame.h"

#include "dch/power/balancing.h"
#include "node/node.h"
#include "node/requests/orders.h"
#include "node/slot/plan.h"

#include <string.h>

/* Contexts from a prefetch to its use. */
#define AHEAD 8

/* 4.3.1.3: layer 1's verdict on the frame that has ended, or else our own. */
static enum nb_verdict verdict_of(struct nb_node *node, uint32_t index,
                                  const struct nb_set_uplink *record)
{
    struct nb_set *set = &node->sets[index];
    const uint8_t slots = NB_SET_LOOP(node, index, quality_slots);
    const struct nb_quality_frame frame = {
        .sum = {NB_SET_LOOP(node, index, quality_cdb), slots},
        .discontinuous = slots < NB_SET_LOOP(node, index, held) / NB_HELD_FRAME_SLOT,
        .crc_good = set->ignores_crcs ? 0 : record->crc_good,
        .crc_bad = set->ignores_crcs ? 0 : record->crc_bad,
    };
    const enum nb_verdict given = record->flags & NB_UPLINK_VERDICT_MASK;
    const enum nb_verdict derived = nb_quality_verdict(&set->quality, &frame, &set->thresholds,
                                                       set->sync.state != NB_SYNC_STATE_INITIAL);

    /* A frame in which the UE was to send nothing says nothing about synchronisation. */
    return given == NB_VERDICT_DERIVE || slots == 0 ? derived : given;
}

/* The sets whose frames start in this slot of the Node B's. Unused indices may be among them. */
static uint32_t list_sets(const struct nb_node *node, uint8_t phase, uint16_t *indices)
{
    uint32_t count = 0;

    for (uint32_t first = 0; first < node->used_sets.span; first += NB_LANES) {
        const uint8_t *phases = node->set_blocks[first / NB_LANES].phase;

        if (!memchr(phases, phase, NB_LANES))
            continue;
        for (uint32_t i = 0; i < NB_LANES; i++) {
            indices[count] = (uint16_t)(first + i);
            count += phases[i] == phase;
        }
    }
    return count;
}

/*
 * For the sets whose uplink slot at hand is a slot 14. True if some set has an event to be told.
 * It reads no context, as under a delay that would fetch each from memory twice a frame. Its time
 * serves to fetch those that are `starting`, which have left the cache since their last frame.
 */
static bool end_uplink_frames(struct nb_node *node, const struct nb_uplink_slot *uplink,
                              const struct nb_bitset *starting)
{
    struct nb_bitset_walk fetched = {0};
    uint16_t *due = node->due_sets;
    const uint32_t count =
        list_sets(node, (uint8_t)((nb_uplink_time(node) + 1) % NB_SLOTS_PER_FRAME), due);
    bool any = false;

    for (uint32_t i = 0; i < count; i++) {
        const uint32_t index = due[i];
        struct nb_set *set = &node->sets[index];

        if (i + 2 * AHEAD < count)
            nb_prefetch(&node->sets[due[i + 2 * AHEAD]], sizeof *set);
        if (nb_bitset_step(starting, &fetched))
            __builtin_prefetch(&node->contexts[fetched.number]);
        if (nb_set_ran(node, index)) {
            const enum nb_verdict verdict = verdict_of(node, index, nb_set_record(uplink, index));

            set->event = nb_sync_frame(&set->sync, &set->sync_config, verdict);
            any |= set->event != NB_SYNC_NO_EVENT;
        }
        nb_set_drop_sums(node, index);
    }
    return any;
}

/* True if there were any, and so the context needs a new plan. */
static bool tell_events(struct nb_node *node, const struct nb_context *context)
{
    bool any = false;

    for (uint32_t i = 0; i < context->n_sets; i++) {
        struct nb_set *set = &node->sets[context->sets[i]];

        if (set->event == NB_SYNC_NO_EVENT)
            continue;
        nb_indicate_set(node, context, context->sets[i], set->event,
                        NB_CAUSE_SYNCHRONISATION_FAILURE);
        set->event = NB_SYNC_NO_EVENT;
        any = true;
    }
    return any;
}

/* TS 25.433 8.3.12.2: two gaps in one frame stop the downlink for good. */
static void fail_on_conflict(struct nb_node *node, struct nb_context *context)
{
    if (!context->gap_frame.conflict)
        return;
    context->failed = true;
    context->gap_frame = (struct nb_gap_frame){0};
    for (uint32_t i = 0; i < context->n_sets; i++)
        node->sets[context->sets[i]].sync = (struct nb_sync){.state = NB_SYNC_STATE_OUT_OF_SYNC};
    nb_indicate_failure(node, context, NB_CAUSE_INVALID_CM_SETTINGS);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

static void start_links(struct nb_node *node, const struct nb_context *context, uint64_t time_slots)
{
    /* A frame that is caught up on starts before the present slot has counted `wait` down. */
    const uint64_t uplink_time = nb_uplink_time(node) - (time_slots < node->clock.time_slots);

    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t index = context->links[i];
        struct nb_link *link = &node->links[index];
        struct nb_set *set = nb_link_set(node, index);

        if (set->suspended)
            continue;
        set->started = true;
        if (link->held)
            continue;
        link->in_first_frame = !link->started;
        if (link->in_first_frame)
            NB_LINK_LOOP(node, index, wait) =
                (uint8_t)(time_slots > uplink_time ? time_slots - uplink_time : 0);
        link->started = true;
    }
}

/* For after start_links(): a link that has not started is not balanced yet. */
static void start_balancing_periods(struct nb_node *node, const struct nb_context *context)
{
    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t index = context->links[i];
        struct nb_link *link = &node->links[index];

        if (!link->started || !link->balanced ||
            !nb_balancing_period_starts(&link->balancing, nb_cfn(context->frame)))
            continue;

        const struct nb_balancer balancer =
            nb_balancer_start(&link->balancing, NB_LINK_LOOP(node, index, power));
        NB_LINK_LOOP(node, index, balancing_left) = balancer.left;
        NB_LINK_LOOP(node, index, balancing_rate) = (uint16_t)balancer.rate;
        link->balancing_active = true;
    }
}

/* False if that is all that the frame's start asks of this context. */
static bool count_frame(struct nb_context *context, uint64_t time_slots)
{
    context->frame = (time_slots - context->slot_offset) / NB_SLOTS_PER_FRAME;
    return context->has_orders | (context->gaps != NULL) | !context->steady | context->balanced |
           (context->frame_hooks != 0);
}

static void start_frame(struct nb_node *node, struct nb_context *context, uint64_t time_slots)
{
    if (context->has_orders) {
        nb_orders_frame(node, context);
        context->steady = false;
    }
    if (context->gaps)
        nb_plan_gaps(context);
    if (!context->steady) {
        fail_on_conflict(node, context);
        start_links(node, context, time_slots);
    }
    if (context->balanced)
        start_balancing_periods(node, context);
    if (!context->steady)
        nb_plan(node, context);
    for (uint32_t hooks = context->frame_hooks; hooks != 0; hooks &= hooks - 1)
        nb_feature_list[__builtin_ctz(hooks)]->frame(node, context);
}

/* What a frame's start will read beyond the context's first two cache lines. */
NB_KERNEL void prefetch_parts(const struct nb_node *node, const struct nb_context *context)
{
    const struct nb_link *link = &node->links[context->links[0]];

    __builtin_prefetch(link);
    if (!context->steady || context->gaps) {
        __builtin_prefetch(&node->sets[context->sets[0]]);
        __builtin_prefetch(&link->config.max_dl_power_db);
        nb_prefetch((const char *)context + 2 * NB_CACHE_LINE, 2 * NB_CACHE_LINE);
    }
    if (context->gaps)
        nb_prefetch(context->gaps, 3 * NB_CACHE_LINE);
}

static void start_frames(struct nb_node *node, const struct nb_bitset *contexts, bool with_events)
{
    struct nb_context **due = node->due;
    uint32_t count = 0;

    NB_BITSET_FOR_EACH(each, contexts) {
        due[count] = &node->contexts[each.number];
        count += count_frame(due[count], node->clock.time_slots) | with_events;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (i + 2 * AHEAD < count)
            __builtin_prefetch(due[i + 2 * AHEAD]->sets);
        if (i + AHEAD < count)
            prefetch_parts(node, due[i + AHEAD]);
        if (with_events && tell_events(node, due[i]))
            due[i]->steady = false;
        start_frame(node, due[i], node->clock.time_slots);
    }
}

static const struct nb_bitset *starting(const struct nb_node *node, uint64_t time_slots)
{
    return &node->frame_starts[time_slots % NB_SLOTS_PER_FRAME];
}

/* The contexts for which the uplink that comes with this slot is a slot 14. */
static const struct nb_bitset *ending(const struct nb_node *node, uint64_t time_slots)
{
    return starting(node, time_slots - node->uplink_delay_slots + 1);
}

void nb_frames_turn(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_bitset *ends = ending(node, node->clock.time_slots);
    const struct nb_bitset *starts = starting(node, node->clock.time_slots);
    const bool has_events = end_uplink_frames(node, uplink, starts);

    if (has_events && ends != starts) {
        NB_BITSET_FOR_EACH(each, ends) {
            if (tell_events(node, &node->contexts[each.number]))
                nb_plan(node, &node->contexts[each.number]);
        }
    }
    start_frames(node, starts, has_events && ends == starts);
}

void nb_frames_catch_up(struct nb_node *node, uint64_t skipped_slots)
{
    for (uint32_t i = 0; i < node->used_sets.span; i++)
        NB_SET_LOOP(node, i, tpc_soft_sum) = 0;
    for (uint32_t i = 0; i < node->used_links.span; i++) {
        uint8_t *wait = &NB_LINK_LOOP(node, i, wait);

        *wait = (uint8_t)(*wait > skipped_slots ? *wait - skipped_slots : 0);
    }
    for (uint64_t back = 1; back <= skipped_slots && back <= NB_SLOTS_PER_FRAME; back++) {
        const uint64_t then = node->clock.time_slots - back;

        NB_BITSET_FOR_EACH(each, ending(node, then)) {
            const struct nb_context *context = &node->contexts[each.number];

            for (uint32_t i = 0; i < context->n_sets; i++)
                nb_set_drop_sums(node, context->sets[i]);
        }
        NB_BITSET_FOR_EACH(each, starting(node, then)) {
            if (count_frame(&node->contexts[each.number], then))
                start_frame(node, &node->contexts[each.number], then);
        }
    }
}

void nb_frames_anchor(struct nb_node *node)
{
    NB_BITSET_FOR_EACH(each, &node->used_contexts) {
        struct nb_context *context = &node->contexts[each.number];

        nb_orders_anchor(node, context,
                         (node->clock.time_slots - 1 - context->slot_offset) / NB_SLOTS_PER_FRAME);
    }
}
