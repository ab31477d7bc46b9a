#include "features/hsdpa/air/timing.h"

#define WINDOW_FRAMES 4
#define WINDOW_SLOTS (WINDOW_FRAMES * NB_SLOTS_PER_FRAME)

static int64_t floor_div(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor < 0);
}

static int64_t ceil_div(int64_t value, int64_t divisor)
{
    return -floor_div(-value, divisor);
}

void nb_hs_timing_follow(struct nb_hs_timing *timing, const struct nb_gap_schedule *schedule,
                         uint64_t frame)
{
    timing->first_slot = (frame - 1) * NB_SLOTS_PER_FRAME;
    timing->dl_gaps = 0;
    timing->ul_gaps = 0;
    for (uint32_t i = 0; schedule && i < WINDOW_FRAMES; i++) {
        const struct nb_gap_slots gaps = nb_gap_slots(schedule, frame - 1 + i);

        timing->dl_gaps |= (uint64_t)gaps.dl << i * NB_SLOTS_PER_FRAME;
        timing->ul_gaps |= (uint64_t)gaps.ul << i * NB_SLOTS_PER_FRAME;
    }
}

/* The downlink slots under a stretch that starts `chips` after the HS-SCCH subframe does. */
static struct nb_hs_span span(const struct nb_hs_timing *timing, uint64_t subframe, int32_t chips,
                              uint32_t slots)
{
    const uint64_t base = subframe * NB_SLOTS_PER_SUBFRAME;
    const int32_t start = timing->lead_chips + chips;

    return (struct nb_hs_span){base + (uint64_t)floor_div(start, NB_CHIPS_PER_SLOT),
                               base + (uint64_t)ceil_div(start, NB_CHIPS_PER_SLOT) + slots};
}

struct nb_hs_span nb_hs_ack_span(const struct nb_hs_timing *timing, uint64_t subframe)
{
    return span(timing, subframe, NB_HS_ACK_CHIPS - NB_T0_CHIPS, 1);
}

struct nb_hs_span nb_hs_cqi_span(const struct nb_hs_timing *timing, uint64_t subframe)
{
    return span(timing, subframe, NB_HS_CQI_CHIPS - NB_T0_CHIPS, 2);
}

uint64_t nb_hs_subframe_after(const struct nb_hs_timing *timing, uint64_t slot, int32_t chips)
{
    const int64_t within = (int64_t)(slot % NB_SLOTS_PER_SUBFRAME) * NB_CHIPS_PER_SLOT;

    return slot / NB_SLOTS_PER_SUBFRAME +
           (uint64_t)ceil_div(within + chips - timing->lead_chips, NB_CHIPS_PER_SUBFRAME);
}

static uint64_t gaps_from(const struct nb_hs_timing *timing, uint64_t gaps, uint64_t slot)
{
    if (slot < timing->first_slot)
        return timing->first_slot - slot < WINDOW_SLOTS ? gaps << (timing->first_slot - slot) : 0;
    return slot - timing->first_slot < WINDOW_SLOTS ? gaps >> (slot - timing->first_slot) : 0;
}

static bool overlaps(const struct nb_hs_timing *timing, uint64_t gaps, struct nb_hs_span slots)
{
    return gaps_from(timing, gaps, slots.first) & ((1U << (slots.after - slots.first)) - 1);
}

bool nb_hs_scch_in_gap(const struct nb_hs_timing *timing, uint64_t subframe)
{
    return overlaps(timing, timing->dl_gaps, span(timing, subframe, 0, 3));
}

bool nb_hs_reception_in_gap(const struct nb_hs_timing *timing, uint64_t subframe)
{
    return overlaps(timing, timing->dl_gaps, span(timing, subframe, 0, 5));
}

bool nb_hs_ack_in_gap(const struct nb_hs_timing *timing, uint64_t subframe)
{
    return overlaps(timing, timing->ul_gaps, nb_hs_ack_span(timing, subframe));
}

bool nb_hs_cqi_in_gap(const struct nb_hs_timing *timing, uint64_t subframe)
{
    return overlaps(timing, timing->ul_gaps, nb_hs_cqi_span(timing, subframe));
}

/* 6A.2.1: three slots, which end one slot before the report starts. */
bool nb_hs_reference_in_gap(const struct nb_hs_timing *timing, uint64_t subframe)
{
    return overlaps(timing, timing->dl_gaps,
                    span(timing, subframe, NB_HS_CQI_CHIPS - 4 * NB_CHIPS_PER_SLOT, 3));
}

uint32_t nb_hs_weight_delay_slots(int32_t lag_chips, uint32_t pilot_chips)
{
    const int64_t slots =
        ceil_div(lag_chips + NB_CHIPS_PER_SLOT - (int64_t)pilot_chips, NB_CHIPS_PER_SLOT);

    /* Beyond these the link's slots would not lie where the Node B numbers them. */
    return slots < 0 ? 0 : slots > 2 ? 2 : (uint32_t)slots;
}
