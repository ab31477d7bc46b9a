#include "features/cpc/pattern.h"

#define LONGEST_BURST_SUBFRAMES 5

uint32_t nb_cpc_tti_ms(const struct nb_features *features)
{
    if (features->dtx_drx.has_e_dch_tti_ms)
        return features->dtx_drx.e_dch_tti_ms;
    return features->has_e_dch ? features->e_dch.tti_ms : 2;
}

static uint32_t inactivity_slots(const struct nb_cpc *cpc)
{
    return cpc->config.cycle_2_inactivity_ttis * cpc->tti_slots;
}

/* TS 25.331 8.5.34 and TS 25.433 8.3.2.2. */
static bool is_new_timing(const struct nb_dtx_drx_config *was, const struct nb_dtx_drx_config *next)
{
    return was->offset_subframes != next->offset_subframes ||
           was->enabling_delay_frames != next->enabling_delay_frames ||
           was->timing_count != next->timing_count;
}

void nb_cpc_configure(struct nb_cpc *cpc, const struct nb_features *features, uint64_t slot)
{
    if (!features->has_dtx_drx) {
        *cpc = (struct nb_cpc){.tti_slots = NB_SLOTS_PER_SUBFRAME};
        return;
    }

    const bool starts = !cpc->configured || is_new_timing(&cpc->config, &features->dtx_drx);
    cpc->config = features->dtx_drx;
    cpc->tti_slots = nb_cpc_tti_ms(features) / 2 * NB_SLOTS_PER_SUBFRAME;
    if (starts) {
        cpc->configured = true;
        cpc->enabled = false;
        cpc->frames_left = cpc->config.enabling_delay_frames;
        /* The count of TTIs without E-DCH starts with the next frame. */
        cpc->idle_from =
            (slot + NB_LAST_SLOT) / NB_SLOTS_PER_FRAME * NB_SLOTS_PER_FRAME + inactivity_slots(cpc);
    }
}

bool nb_cpc_frame(struct nb_cpc *cpc)
{
    if (!cpc->configured || cpc->enabled)
        return false;
    cpc->enabled = cpc->frames_left == 0;
    cpc->frames_left -= !cpc->enabled;
    return cpc->enabled;
}

void nb_cpc_e_dch_sent(struct nb_cpc *cpc, uint64_t end_slot)
{
    const uint64_t start_slot = end_slot - cpc->tti_slots;

    if (start_slot >= cpc->idle_from) {
        cpc->was_idle_from = cpc->idle_from;
        cpc->was_idle_to = start_slot;
    }
    cpc->e_dch_end = end_slot;
    cpc->idle_from = end_slot + inactivity_slots(cpc);
}

/* The length of the burst that starts with this DPCCH subframe, or 0. It keeps that length. */
static uint32_t burst_from(const struct nb_cpc *cpc, uint64_t subframe)
{
    const struct nb_dtx_drx_config *config = &cpc->config;
    const uint32_t count =
        (uint32_t)((subframe - config->offset_subframes) % NB_SUBFRAMES_PER_CFN_CYCLE);

    if (nb_cpc_in_cycle_2(cpc, subframe * NB_SLOTS_PER_SUBFRAME))
        return count % config->cycle_2_subframes == 0 ? config->burst_2_subframes : 0;
    return count % config->cycle_1_subframes == 0 ? config->burst_1_subframes : 0;
}

bool nb_dtx_in_burst(const struct nb_cpc *cpc, uint64_t slot)
{
    for (uint32_t back = 0; back < LONGEST_BURST_SUBFRAMES; back++) {
        if (burst_from(cpc, slot / NB_SLOTS_PER_SUBFRAME - back) > back)
            return true;
    }
    return false;
}

nb_slots nb_dtx_burst_slots(const struct nb_cpc *cpc, uint64_t frame, nb_slots gap)
{
    /* From the frame before to the first subframe of the next. Bit 0 starts the first preamble. */
    const uint64_t first = (frame - 1) * NB_SUBFRAMES_PER_FRAME;
    uint64_t sent = 0;

    for (uint32_t i = 0; i <= 2 * NB_SUBFRAMES_PER_FRAME; i++) {
        const uint32_t burst = burst_from(cpc, first + i);
        const uint32_t slots =
            NB_DTX_PREAMBLE_SLOTS + burst * NB_SLOTS_PER_SUBFRAME + NB_DTX_POSTAMBLE_SLOTS;

        if (burst > 0)
            sent |= ((UINT64_C(1) << slots) - 1) << i * NB_SLOTS_PER_SUBFRAME;
    }

    const nb_slots slots = sent >> (NB_DTX_PREAMBLE_SLOTS + NB_SLOTS_PER_FRAME) & NB_ALL_SLOTS;
    return slots & gap ? nb_slots_other(gap) : slots;
}

uint32_t nb_drx_shift(int32_t lead_chips)
{
    const int64_t cycle = NB_SUBFRAMES_PER_CFN_CYCLE;
    /* The first subframe with tau_DRX - T0 >= -3840, two cycles on so that it is not negative. */
    const int64_t earliest_chips =
        2 * cycle * NB_CHIPS_PER_SUBFRAME + NB_T0_CHIPS - NB_CHIPS_PER_SUBFRAME / 2 - lead_chips;
    const int64_t first = (earliest_chips + NB_CHIPS_PER_SUBFRAME - 1) / NB_CHIPS_PER_SUBFRAME;

    return (uint32_t)((cycle - first % cycle) % cycle);
}

bool nb_drx_in_pattern(const struct nb_cpc *cpc, int32_t lead_chips, uint64_t subframe)
{
    const uint64_t count = subframe + nb_drx_shift(lead_chips) - cpc->config.offset_subframes;

    return (uint32_t)(count % NB_SUBFRAMES_PER_CFN_CYCLE) % cpc->config.drx.cycle_subframes == 0;
}
