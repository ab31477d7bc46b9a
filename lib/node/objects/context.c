#include "node/objects/context.h"

#include "base/refusal.h"
#include "node/node.h"
#include "node/objects/links.h"
#include "node/slot/plan.h"

#include <stdlib.h>
#include <string.h>

#define MOVING_SLOT 7

static const struct nb_features no_features;

struct nb_context *nb_context_find(const struct nb_node *node, uint32_t id)
{
    if (id >= NB_CONTEXT_IDS || node->context_places[id] == 0)
        return NULL;
    return &node->contexts[node->context_places[id] - 1];
}

struct nb_context *nb_context_require(const struct nb_node *node, uint32_t id,
                                      struct nb_refusal *refusal)
{
    struct nb_context *context = nb_context_find(node, id);

    if (!context)
        nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "context_id",
                  "there is no context %u; name one that Radio Link Setup made", id);
    return context;
}

struct nb_link *nb_context_link(const struct nb_node *node, const struct nb_context *context,
                                uint32_t link_id)
{
    for (uint32_t i = 0; i < context->n_links; i++) {
        if (node->links[context->links[i]].config.id == link_id)
            return &node->links[context->links[i]];
    }
    return NULL;
}

struct nb_link *nb_context_require_link(const struct nb_node *node,
                                        const struct nb_context *context, uint32_t link_id,
                                        const char *field, struct nb_refusal *refusal)
{
    struct nb_link *link = nb_context_link(node, context, link_id);

    if (!link)
        nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, field,
                  "context %u has no link %u; name one of its links, such as %u", context->id,
                  link_id, node->links[context->links[0]].config.id);
    return link;
}

void nb_context_want_frames(struct nb_context *context, uint32_t feature, bool wanted)
{
    const uint32_t bit = 1U << feature;

    context->frame_hooks = (uint16_t)((context->frame_hooks & ~bit) | (wanted ? bit : 0));
}

void nb_context_config(const struct nb_node *node, const struct nb_context *context,
                       struct nb_context_config *config)
{
    config->dpch = context->dpch;
    config->features = *context->features;
    config->has_transport =
        nb_packed_load(context->transport, &nb_context_transport_schema, &config->transport);
    config->n_gap_patterns = context->gaps ? context->gaps->n_patterns : 0;
    for (uint32_t i = 0; i < config->n_gap_patterns; i++)
        config->gap_patterns[i] = context->gaps->patterns[i];
    config->n_links = context->n_links;
    for (uint32_t i = 0; i < context->n_links; i++)
        config->links[i] = node->links[context->links[i]].config;
}

static bool has_any_feature(const struct nb_features *features)
{
    for (uint32_t i = 0; i < nb_features_schema.n_fields; i++) {
        if (nb_field_count(&nb_features_schema.fields[i], features) > 0)
            return true;
    }
    return false;
}

static bool reserve(struct nb_node *node, struct nb_context *context,
                    const struct nb_context_config *config)
{
    if (!context->own_features && has_any_feature(&config->features)) {
        context->own_features = calloc(1, sizeof *context->own_features);
        if (!context->own_features)
            return false;
    }
    if (config->has_transport &&
        !nb_packed_reserve(&context->transport, &nb_context_transport_schema, &config->transport))
        return false;
    NB_FEATURES_TRY(reserve_context, node, context, config);
    /* Last, as the exported state shows whether there is room for gaps. */
    return nb_gaps_reserve(&context->gaps, config->n_gap_patterns);
}

bool nb_context_reserve(struct nb_node *node, struct nb_context *context,
                        const struct nb_context_config *config, struct nb_refusal *refusal)
{
    return reserve(node, context, config) || nb_refuse_memory(refusal);
}

static bool lists_link(const struct nb_context_config *config, uint32_t link_id)
{
    for (uint32_t i = 0; i < config->n_links; i++) {
        if (config->links[i].id == link_id)
            return true;
    }
    return false;
}

void nb_context_apply(struct nb_node *node, struct nb_context *context,
                      const struct nb_context_config *config)
{
    for (uint32_t i = context->n_links; i-- > 0;) {
        if (!lists_link(config, node->links[context->links[i]].config.id))
            nb_link_remove(node, context, context->links[i]);
    }
    context->tolerated = nb_review_tolerated(node);
    context->dpch = config->dpch;
    nb_packed_store(context->transport, &nb_context_transport_schema,
                    config->has_transport ? &config->transport : NULL);
    if (context->own_features) {
        *context->own_features = config->features;
        context->features = context->own_features;
    }
    if (context->gaps) {
        context->gaps->n_patterns = (uint8_t)config->n_gap_patterns;
        memcpy(context->gaps->patterns, config->gap_patterns,
               config->n_gap_patterns * sizeof config->gap_patterns[0]);
    }
    for (uint32_t i = 0; i < config->n_links; i++) {
        struct nb_link *link = nb_context_link(node, context, config->links[i].id);

        if (link)
            link->config = config->links[i];
        else
            nb_link_add(node, context, &config->links[i]);
    }
    nb_links_configure(node, context);
    nb_bitset_put(&node->moving_contexts, context->index,
                  nb_links_shift(node, config->links, config->n_links, context->slot_offset) != 0);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

static void enlist(struct nb_node *node, struct nb_context *context, bool listed)
{
    nb_bitset_put(&node->used_contexts, context->index, listed);
    nb_bitset_put(&node->frame_starts[nb_phase(context->slot_offset)], context->index, listed);
    node->context_places[context->id] = listed ? context->index + 1 : 0;
}

static void release(struct nb_node *node, struct nb_context *context)
{
    NB_FEATURES_CALL(release_context, node, context);
    enlist(node, context, false);
    nb_bitset_put(&node->moving_contexts, context->index, false);
    free(context->gaps);
    free(context->own_features);
    free(context->transport);
    free(context->prepared);
}

struct nb_context *nb_context_create(struct nb_node *node, uint32_t id, uint64_t slot_offset,
                                     const struct nb_context_config *config,
                                     struct nb_refusal *refusal)
{
    const uint32_t index =
        nb_index_choose(&node->used_contexts, &node->context_phases, nb_phase(slot_offset));
    struct nb_context *context = &node->contexts[index];

    *context = (struct nb_context){
        /* That of the slot last worked out, so that the next frame is the first not yet begun. */
        .frame = (node->clock.time_slots - 1 - slot_offset) / NB_SLOTS_PER_FRAME,
        .slot_offset = slot_offset,
        .id = id,
        .index = index,
        .features = &no_features,
    };
    enlist(node, context, true);
    if (!nb_context_reserve(node, context, config, refusal)) {
        release(node, context);
        return NULL;
    }
    return context;
}

/*
 * TS 25.214 4.3.4. One slot's number is repeated or left out, in the middle of a frame, so that
 * the frame starts and ends once. The uplink on its way was numbered the old way, and is dropped.
 */
static void move(struct nb_node *node, struct nb_context *context)
{
    struct nb_link_config links[NB_LINKS_PER_CONTEXT];

    for (uint32_t i = 0; i < context->n_links; i++)
        links[i] = node->links[context->links[i]].config;
    enlist(node, context, false);
    context->slot_offset +=
        (uint64_t)nb_links_shift(node, links, context->n_links, context->slot_offset);
    enlist(node, context, true);
    for (uint32_t i = 0; i < context->n_sets; i++) {
        NB_SET_LOOP(node, context->sets[i], phase) = nb_phase(context->slot_offset);
        nb_history_forget(&node->history, context->sets[i]);
    }
    nb_plan_new_delay(node, context);
    nb_links_configure(node, context);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

void nb_contexts_move(struct nb_node *node)
{
    NB_BITSET_FOR_EACH(each, &node->moving_contexts) {
        struct nb_context *context = &node->contexts[each.number];

        if ((node->clock.time_slots - context->slot_offset) % NB_SLOTS_PER_FRAME != MOVING_SLOT)
            continue;
        move(node, context);
        nb_bitset_put(&node->moving_contexts, each.number, false);
    }
}

void nb_context_destroy(struct nb_node *node, struct nb_context *context)
{
    if (context->n_links > 0) /* else its set-up failed, and nobody has heard of it */
        nb_mark_removed(node, NB_OBJECT_CONTEXT, context->id);
    while (context->n_links > 0)
        nb_link_remove(node, context, context->links[context->n_links - 1]);
    release(node, context);
}
