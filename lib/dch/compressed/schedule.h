/* TS 25.433 8.3.3 and 8.3.14: which gap sequences run in which frames. */
#ifndef NODEB_DCH_COMPRESSED_SCHEDULE_H
#define NODEB_DCH_COMPRESSED_SCHEDULE_H

#include "dch/compressed/pattern.h"

static inline const struct nb_gap_sequences *
nb_schedule_in_force(const struct nb_gap_schedule *schedule, uint64_t frame)
{
    if (frame < schedule->change_frame)
        return schedule->has_earlier && frame < schedule->before_frame ? &schedule->earlier
                                                                       : &schedule->before;
    for (uint32_t i = schedule->n_later; i-- > 0;) {
        if (frame >= schedule->later[i].frame)
            return &schedule->later[i].sequences;
    }
    return &schedule->after;
}

/* Finds the pattern and the first frame, from `change_frame` on, of each listed sequence. */
bool nb_schedule_resolve(struct nb_gap_sequences *sequences,
                         const struct nb_active_sequences *active,
                         const struct nb_gap_pattern *patterns, uint32_t n_patterns,
                         uint64_t change_frame, struct nb_refusal *refusal);

/* Drops the changes that lie ahead, from frame `first` to frame `last`. */
void nb_schedule_withdraw(struct nb_gap_schedule *schedule, uint64_t present_frame, uint64_t first,
                          uint64_t last);
/* From `change_frame` until the next change only these run. At most two others may lie ahead. */
void nb_schedule_change(struct nb_gap_schedule *schedule, uint64_t present_frame,
                        uint64_t change_frame, const struct nb_gap_sequences *sequences);
/* The changes after `frame` start these patterns in place of those with the same ids, or none. */
void nb_schedule_replace_patterns(struct nb_gap_schedule *schedule, uint64_t frame,
                                  const struct nb_gap_pattern *patterns, uint32_t n_patterns);
/* Makes `after` the next change that lies ahead. False if it was, or there is none. */
bool nb_schedule_advance(struct nb_gap_schedule *schedule, uint64_t present_frame);
/* The present frame turns out to be another: everything waits for its CFN from there. */
void nb_schedule_anchor(struct nb_gap_schedule *schedule, uint64_t assumed_frame,
                        uint64_t present_frame);

/* Whether the sequences of a schedule from outside are complete, sound and in order. */
bool nb_schedule_is_sound(const struct nb_gap_schedule *schedule);

#endif
