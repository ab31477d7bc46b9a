#include "dch/compressed/schedule.h"

#include "base/refusal.h"

#include <string.h>

#define MOST_LATER (sizeof((struct nb_gap_schedule *)0)->later / sizeof(struct nb_gap_change))
/* An 80 ms TTI and the longest uplink delay both look back less far. */
#define REMEMBERED_FRAMES 32

/* A schedule as a plain list, in the order of its frames. */
struct timeline {
    uint32_t count;
    struct nb_gap_change changes[3 + MOST_LATER + 1];
};

static const struct nb_gap_pattern *find_pattern(const struct nb_gap_pattern *patterns,
                                                 uint32_t n_patterns, uint32_t id)
{
    for (uint32_t i = 0; i < n_patterns; i++) {
        if (patterns[i].id == id)
            return &patterns[i];
    }
    return NULL;
}

bool nb_schedule_resolve(struct nb_gap_sequences *sequences,
                         const struct nb_active_sequences *active,
                         const struct nb_gap_pattern *patterns, uint32_t n_patterns,
                         uint64_t change_frame, struct nb_refusal *refusal)
{
    uint32_t started = 0;

    for (uint32_t i = 0; i < active->n_sequences; i++) {
        const struct nb_sequence_start *start = &active->sequences[i];
        const struct nb_gap_pattern *pattern = find_pattern(patterns, n_patterns, start->id);

        if (!pattern || (started >> start->id & 1)) {
            nb_refuse(refusal, NB_CAUSE_INVALID_CM_SETTINGS, "id",
                      "%u is %s; name each of the context's gap_patterns at most once", start->id,
                      pattern ? "listed twice" : "unknown");
            return nb_refuse_within(refusal, "sequences[%u]", i);
        }
        started |= 1U << start->id;
        sequences->list[i] = (struct nb_gap_sequence){
            .pattern = *pattern,
            .start_frame = nb_frame_with_cfn(change_frame, start->tgcfn),
            .tgprc = start->tgprc,
        };
    }
    sequences->n_list = active->n_sequences;
    return true;
}

/* It takes the place of a change in the same frame. */
static void insert(struct timeline *line, uint64_t frame, const struct nb_gap_sequences *sequences)
{
    uint32_t at = 0;

    while (at < line->count && line->changes[at].frame < frame)
        at++;
    if (at == line->count || line->changes[at].frame != frame) {
        memmove(&line->changes[at + 1], &line->changes[at],
                (line->count++ - at) * sizeof *line->changes);
    }
    line->changes[at] = (struct nb_gap_change){frame, *sequences};
}

static void unfold(const struct nb_gap_schedule *schedule, struct timeline *line)
{
    line->count = 0;
    if (schedule->has_earlier)
        insert(line, 0, &schedule->earlier);
    insert(line, schedule->has_earlier ? schedule->before_frame : 0, &schedule->before);
    insert(line, schedule->change_frame, &schedule->after);
    for (uint32_t i = 0; i < schedule->n_later; i++)
        insert(line, schedule->later[i].frame, &schedule->later[i].sequences);
}

/* `after` is the next change, or the last if none lies ahead. */
static void fold(const struct timeline *line, uint64_t present_frame,
                 struct nb_gap_schedule *schedule)
{
    const struct nb_gap_change *next = line->changes;
    const struct nb_gap_change *last = &line->changes[line->count - 1];

    while (next < last && next->frame <= present_frame)
        next++;
    *schedule = (struct nb_gap_schedule){.change_frame = next->frame, .after = next->sequences};
    if (next > line->changes)
        schedule->before = next[-1].sequences;
    if (next > line->changes + 1 && next[-1].frame + REMEMBERED_FRAMES > present_frame) {
        schedule->earlier = next[-2].sequences;
        schedule->has_earlier = true;
        schedule->before_frame = next[-1].frame;
    }
    while (next < last && schedule->n_later < MOST_LATER)
        schedule->later[schedule->n_later++] = *++next;
}

void nb_schedule_withdraw(struct nb_gap_schedule *schedule, uint64_t present_frame, uint64_t first,
                          uint64_t last)
{
    struct timeline line;
    uint32_t kept = 0;

    unfold(schedule, &line);
    for (uint32_t i = 0; i < line.count; i++) {
        const uint64_t frame = line.changes[i].frame;

        if (frame <= present_frame || frame < first || frame > last)
            line.changes[kept++] = line.changes[i];
    }
    line.count = kept;
    fold(&line, present_frame, schedule);
}

void nb_schedule_change(struct nb_gap_schedule *schedule, uint64_t present_frame,
                        uint64_t change_frame, const struct nb_gap_sequences *sequences)
{
    struct timeline line;

    unfold(schedule, &line);
    insert(&line, change_frame, sequences);
    fold(&line, present_frame, schedule);
}

static void replace_patterns(struct nb_gap_sequences *sequences,
                             const struct nb_gap_pattern *patterns, uint32_t n_patterns)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < sequences->n_list; i++) {
        const struct nb_gap_pattern *pattern =
            find_pattern(patterns, n_patterns, sequences->list[i].pattern.id);

        if (!pattern)
            continue;
        sequences->list[kept] = sequences->list[i];
        sequences->list[kept++].pattern = *pattern;
    }
    sequences->n_list = kept;
}

void nb_schedule_replace_patterns(struct nb_gap_schedule *schedule, uint64_t frame,
                                  const struct nb_gap_pattern *patterns, uint32_t n_patterns)
{
    if (schedule->change_frame > frame)
        replace_patterns(&schedule->after, patterns, n_patterns);
    for (uint32_t i = 0; i < schedule->n_later; i++) {
        if (schedule->later[i].frame > frame)
            replace_patterns(&schedule->later[i].sequences, patterns, n_patterns);
    }
}

bool nb_schedule_advance(struct nb_gap_schedule *schedule, uint64_t present_frame)
{
    struct timeline line;

    if (schedule->n_later == 0 || schedule->change_frame > present_frame)
        return false;
    unfold(schedule, &line);
    fold(&line, present_frame, schedule);
    return true;
}

void nb_schedule_anchor(struct nb_gap_schedule *schedule, uint64_t assumed_frame,
                        uint64_t present_frame)
{
    struct timeline assumed;
    struct timeline line = {.count = 1};

    unfold(schedule, &assumed);
    for (uint32_t i = 0; i < assumed.count; i++) {
        struct nb_gap_change *change = &assumed.changes[i];
        const bool ahead = change->frame > assumed_frame;
        const uint64_t first =
            ahead ? nb_frame_with_cfn(present_frame + 1, nb_cfn(change->frame)) : present_frame + 1;

        for (uint32_t k = 0; k < change->sequences.n_list; k++) {
            uint64_t *start = &change->sequences.list[k].start_frame;

            *start = nb_frame_with_cfn(first, nb_cfn(*start));
        }
        insert(&line, ahead ? first : present_frame, &change->sequences);
    }
    fold(&line, present_frame, schedule);
}

static bool are_sound(const struct nb_gap_sequences *sequences)
{
    uint32_t ids = 0;

    for (uint32_t i = 0; i < sequences->n_list; i++) {
        const struct nb_gap_pattern *pattern = &sequences->list[i].pattern;

        if (!pattern->has_id || (ids >> pattern->id & 1) || !pattern->has_tgl2 ||
            !pattern->has_delta_sir2_db || !pattern->has_delta_sir_after2_db ||
            !nb_pattern_check(pattern, &(struct nb_refusal){0}))
            return false;
        ids |= 1U << pattern->id;
    }
    return true;
}

bool nb_schedule_is_sound(const struct nb_gap_schedule *schedule)
{
    uint64_t frame = schedule->change_frame;

    if (schedule->has_earlier && (!are_sound(&schedule->earlier) || schedule->before_frame > frame))
        return false;
    for (uint32_t i = 0; i < schedule->n_later; frame = schedule->later[i++].frame) {
        if (!are_sound(&schedule->later[i].sequences) || schedule->later[i].frame <= frame)
            return false;
    }
    return are_sound(&schedule->before) && are_sound(&schedule->after);
}
