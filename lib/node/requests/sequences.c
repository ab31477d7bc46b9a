#include "node/requests/sequences.h"

#include "base/refusal.h"
#include "dch/compressed/schedule.h"
#include "node/node.h"
#include "node/objects/links.h"

void nb_sequences_start(struct nb_context *context, struct nb_context_config *config,
                        const struct nb_radio_link_setup *request)
{
    const uint64_t from =
        request->has_past_change_cfn
            ? nb_frame_with_cfn(context->frame + 2 - NB_CFN_CYCLE, request->past_change_cfn)
            : context->frame + 1;
    struct nb_gap_schedule schedule;

    if (!nb_gaps_load(context->gaps, &schedule))
        return;
    for (uint32_t i = 0; i < config->n_gap_patterns; i++) {
        struct nb_gap_sequences *sequences = &schedule.after;
        struct nb_gap_pattern *pattern = &config->gap_patterns[i];
        const struct nb_gap_pattern given = *pattern;

        pattern->has_tgcfn = false;
        pattern->tgprc = 0;
        if (given.has_tgcfn)
            sequences->list[sequences->n_list++] = (struct nb_gap_sequence){
                .pattern = *pattern,
                .start_frame = nb_frame_with_cfn(from, given.tgcfn),
                .tgprc = given.tgprc,
            };
    }
    nb_gaps_store(context->gaps, &schedule);
}

void nb_sequences_replace_patterns(struct nb_context *context,
                                   const struct nb_context_config *config, uint64_t frame)
{
    struct nb_gap_schedule schedule;

    if (!nb_gaps_load(context->gaps, &schedule))
        return;
    nb_schedule_replace_patterns(&schedule, frame, config->gap_patterns, config->n_gap_patterns);
    nb_gaps_store(context->gaps, &schedule);
}

/* The place of the first link from `first` on that lacks its code, or n_links. */
static uint32_t first_without_code(const struct nb_context_config *config, uint32_t first)
{
    if (config->dpch.dl_channel != NB_DL_CHANNEL_DPCH)
        return config->n_links;
    while (first < config->n_links && !config->links[first].sf_2_code_unknown)
        first++;
    return first;
}

/* Whether a sequence, or one that halves the downlink's spreading factor, reaches `frame`. */
static bool any_goes_on(const struct nb_gap_sequences *sequences, uint64_t frame, bool only_sf_2)
{
    for (uint32_t i = 0; i < sequences->n_list; i++) {
        const struct nb_gap_sequence *sequence = &sequences->list[i];

        if (!nb_sequence_has_ended(sequence, frame) &&
            (!only_sf_2 || nb_pattern_compresses_by(&sequence->pattern, NB_GAP_METHOD_SF_2)))
            return true;
    }
    return false;
}

void nb_sequences_order(struct nb_node *node, struct nb_context *context,
                        const struct nb_context_config *config, uint64_t frame,
                        const struct nb_gap_sequences *sequences)
{
    struct nb_gap_schedule schedule;

    if (!nb_gaps_load(context->gaps, &schedule))
        return;
    nb_schedule_change(&schedule, context->frame, frame, sequences);
    nb_gaps_store(context->gaps, &schedule);
    context->has_orders = true;
    for (uint32_t i = 0; i < context->n_links; i++) {
        struct nb_link *link = &node->links[context->links[i]];

        if (link->without_gaps && frame < link->gaps_frame)
            link->gaps_frame = frame;
    }
    if (any_goes_on(sequences, frame, true) && first_without_code(config, 0) < config->n_links)
        nb_indicate_failure(node, context, NB_CAUSE_INVALID_CM_SETTINGS);
}

void nb_sequences_withdraw(struct nb_node *node, struct nb_context *context, uint64_t first,
                           uint64_t last)
{
    struct nb_gap_schedule schedule;

    if (!nb_gaps_load(context->gaps, &schedule))
        return;
    nb_schedule_withdraw(&schedule, context->frame, first, last);
    nb_gaps_store(context->gaps, &schedule);
    for (uint32_t i = 0; i < context->n_links; i++) {
        struct nb_link *link = &node->links[context->links[i]];

        if (link->gaps_frame >= first && link->gaps_frame <= last)
            link->gaps_frame = NB_NEVER;
    }
}

static void stop(struct nb_context *context, uint64_t frame, uint64_t last_dropped)
{
    static const struct nb_gap_sequences none;
    struct nb_gap_schedule schedule;

    nb_gaps_load(context->gaps, &schedule);
    nb_schedule_withdraw(&schedule, context->frame, 0, last_dropped);
    nb_schedule_change(&schedule, context->frame, frame, &none);
    nb_gaps_store(context->gaps, &schedule);
}

/* Until the clock runs, a frame that lies ahead stands for its CFN, which may be far off. */
void nb_sequences_stop(const struct nb_node *node, struct nb_context *context)
{
    if (context->gaps)
        stop(context, context->frame + node->clock.running, NB_NEVER);
}

/* Whether one runs or is ordered. No commit waits when links are added, so `after` is the last. */
static bool any_to_join(const struct nb_context *context, bool only_sf_2)
{
    const uint64_t frame = context->frame + 1;
    struct nb_gap_schedule schedule;

    return nb_gaps_load(context->gaps, &schedule) &&
           (any_goes_on(nb_schedule_in_force(&schedule, frame), frame, only_sf_2) ||
            any_goes_on(&schedule.after, frame, only_sf_2));
}

bool nb_sequences_may_leave_out(const struct nb_node *node, const struct nb_context *context,
                                const struct nb_context_config *config, struct nb_refusal *refusal)
{
    if (!any_to_join(context, false))
        return true;
    for (uint32_t old = 0; old < context->n_links; old++) {
        if (node->links[context->links[old]].without_gaps)
            continue;
        for (uint32_t i = context->n_links; i < config->n_links; i++) {
            if (nb_links_share_carrier(node, &config->links[old], &config->links[i]))
                return nb_forbid(node, refusal, NB_CAUSE_INVALID_CM_SETTINGS, "without_gaps",
                                 "is for another carrier, but cell %u is on that of link %u, "
                                 "which has gaps; leave it out",
                                 config->links[i].cell, config->links[old].id);
        }
    }
    return true;
}

void nb_sequences_leave_out(struct nb_node *node, struct nb_context *context, uint32_t first_new)
{
    for (uint32_t i = first_new; i < context->n_links; i++) {
        node->links[context->links[i]].without_gaps = true;
        node->links[context->links[i]].gaps_frame = NB_NEVER;
    }
    nb_links_configure(node, context);
}

void nb_sequences_prune(struct nb_node *node, struct nb_context *context)
{
    uint64_t needed_from = NB_NEVER;

    for (uint32_t i = 0; i < context->n_links; i++) {
        const struct nb_link *link = &node->links[context->links[i]];

        if (!link->without_gaps)
            return;
        needed_from = link->gaps_frame < needed_from ? link->gaps_frame : needed_from;
    }
    if (context->gaps)
        stop(context, context->frame, needed_from - 1);
}

static bool halves_sf(const struct nb_context *context, const struct nb_context_config *config)
{
    for (uint32_t i = 0; i < config->n_gap_patterns; i++) {
        if (config->gap_patterns[i].has_tgcfn &&
            nb_pattern_compresses_by(&config->gap_patterns[i], NB_GAP_METHOD_SF_2))
            return true;
    }
    return context && any_to_join(context, true);
}

bool nb_sequences_admit(const struct nb_node *node, const struct nb_context *context,
                        const struct nb_context_config *config, struct nb_refusal *refusal)
{
    const uint32_t first_new = context ? context->n_links : 0;
    const uint32_t place = first_without_code(config, first_new);

    return place == config->n_links || !halves_sf(context, config) ||
           nb_forbid(node, refusal, NB_CAUSE_INVALID_CM_SETTINGS, "sf_2_code_unknown",
                     "is set, but a sequence with dl_method sf_2 runs; give sf_2_code_change") ||
           nb_refuse_within(refusal, "links[%u]", place - first_new);
}
