#include "dch/compressed/pattern.h"

#include "base/refusal.h"
#include "nodeb/configuration.h"

/* TS 25.212 4.4: a compressed frame still sends eight slots. */
#define MOST_IDLE_SLOTS 7

struct gap {
    int32_t start_slot; /* from the start of the pattern */
    int32_t slots;
};

static struct gap gap_of(const struct nb_gap_pattern *pattern, uint32_t which)
{
    if (which == 0)
        return (struct gap){(int32_t)pattern->tgsn, (int32_t)pattern->tgl1};
    return (struct gap){(int32_t)(pattern->tgsn + pattern->tgd),
                        pattern->tgd == 0 ? 0 : (int32_t)pattern->tgl2};
}

void nb_pattern_complete(struct nb_gap_pattern *pattern, uint32_t place)
{
    pattern->id = nb_gap_pattern_id(pattern, place);
    if (!pattern->has_tgl2)
        pattern->tgl2 = pattern->tgl1;
    if (!pattern->has_delta_sir2_db)
        pattern->delta_sir2_db = pattern->delta_sir1_db;
    if (!pattern->has_delta_sir_after2_db)
        pattern->delta_sir_after2_db = pattern->delta_sir_after1_db;
    pattern->has_id = true;
    pattern->has_tgl2 = true;
    pattern->has_delta_sir2_db = true;
    pattern->has_delta_sir_after2_db = true;
}

static bool check_gap(const struct nb_gap_pattern *pattern, uint32_t which,
                      struct nb_refusal *refusal)
{
    const struct gap gap = gap_of(pattern, which);
    const int32_t room = NB_SLOTS_PER_FRAME - gap.start_slot % NB_SLOTS_PER_FRAME;
    const int32_t frames = (gap.start_slot + gap.slots - 1) / NB_SLOTS_PER_FRAME + 1;

    if (gap.slots > MOST_IDLE_SLOTS &&
        (room > MOST_IDLE_SLOTS || gap.slots - room > MOST_IDLE_SLOTS)) {
        return nb_refuse(refusal, NB_CAUSE_INVALID_CM_SETTINGS, which == 0 ? "tgl1" : "tgl2",
                         "%d slots from slot %d on leave a frame with more than %d idle; start "
                         "such a gap in slot %d to %d",
                         gap.slots, gap.start_slot % NB_SLOTS_PER_FRAME, MOST_IDLE_SLOTS,
                         NB_SLOTS_PER_FRAME - MOST_IDLE_SLOTS,
                         NB_SLOTS_PER_FRAME + MOST_IDLE_SLOTS - gap.slots);
    }
    if (frames > (int32_t)pattern->tgpl1) {
        return nb_refuse(refusal, NB_CAUSE_INVALID_CM_SETTINGS, "tgpl1",
                         "%u frames end before gap %u does; use at least %d", pattern->tgpl1,
                         which + 1, frames);
    }
    return true;
}

bool nb_pattern_check(const struct nb_gap_pattern *pattern, struct nb_refusal *refusal)
{
    if (pattern->ul_method == NB_GAP_METHOD_PUNCTURING) {
        return nb_refuse(refusal, NB_CAUSE_INVALID_CM_SETTINGS, "ul_method",
                         "puncturing is for the downlink only; use sf_2 or higher_layer");
    }
    return check_gap(pattern, 0, refusal) && check_gap(pattern, 1, refusal);
}

/* The slots of a frame that come before a slot number, which may lie outside the frame. */
static nb_slots slots_before(int32_t slot)
{
    const int32_t from_zero = slot < 0 ? 0 : slot;

    return (nb_slots)((1U << (from_zero < NB_SLOTS_PER_FRAME ? from_zero : NB_SLOTS_PER_FRAME)) -
                      1);
}

struct nb_pattern_frame nb_pattern_frame(const struct nb_gap_sequence *sequence, uint64_t frame)
{
    const struct nb_gap_pattern *pattern = &sequence->pattern;
    const uint64_t age = frame - sequence->start_frame;
    struct nb_pattern_frame result = {0};

    if (frame < sequence->start_frame || nb_sequence_has_ended(sequence, frame))
        return result;

    const int32_t frame_start = (int32_t)(age % pattern->tgpl1) * NB_SLOTS_PER_FRAME;
    for (uint32_t which = 0; which < NB_GAPS_PER_PATTERN; which++) {
        const struct gap gap = gap_of(pattern, which);
        const int32_t first = gap.start_slot - frame_start;

        result.slots[which] = slots_before(first + gap.slots) ^ slots_before(first);
        result.starts[which] = (first >= 0) & (result.slots[which] != 0);
    }
    return result;
}
