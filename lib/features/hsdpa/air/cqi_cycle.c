#include "features/hsdpa/air/cqi_cycle.h"

#define CYCLE NB_SUBFRAMES_PER_CFN_CYCLE

/* The count is 5 CFN + ceil(m * 256 / 7680), with m as in TS 25.211 7.7. */
static void count_from_dpch(struct nb_cqi_cycle *cycle, const struct nb_hs_timing *timing)
{
    const uint64_t slot = CYCLE * NB_SLOTS_PER_SUBFRAME; /* starts a frame with CFN 0 */
    const uint64_t first = nb_hs_subframe_after(timing, slot, -NB_HS_PDSCH_CHIPS);
    const int64_t t_diff_chips =
        ((int64_t)first - CYCLE) * NB_CHIPS_PER_SUBFRAME + timing->lead_chips + NB_HS_PDSCH_CHIPS;
    const int64_t m = t_diff_chips / NB_CHIPS_PER_SYMBOL + 101;

    cycle->shift = (uint16_t)((CYCLE - first % CYCLE) % CYCLE);
    cycle->base =
        (uint16_t)((m * NB_CHIPS_PER_SYMBOL + NB_CHIPS_PER_SUBFRAME - 1) / NB_CHIPS_PER_SUBFRAME);
}

/* The count is 5 CFN_DRX + S_DRX less the offset, raised by whole sequences to stay positive. */
static void count_from_drx(struct nb_cqi_cycle *cycle, const struct nb_hs_timing *timing,
                           uint32_t offset)
{
    const uint32_t sequence = cycle->subframes * cycle->m;
    /* 6C.3: the HS-DPCCH subframe that starts 1280 chips after HS-SCCH subframe n is n - 4. */
    const uint32_t later = NB_HS_ACK_CHIPS / NB_CHIPS_PER_SUBFRAME;

    cycle->shift = (uint16_t)((nb_drx_shift(timing->lead_chips) + later) % CYCLE);
    cycle->base = (uint16_t)(sequence - offset % sequence);
}

struct nb_cqi_cycle nb_cqi_cycle(const struct nb_hs_dsch_config *config,
                                 const struct nb_dtx_drx_config *dtx_drx,
                                 const struct nb_hs_timing *timing)
{
    struct nb_cqi_cycle cycle = {
        .subframes = (uint8_t)(config->cqi_cycle_ms / NB_HS_SUBFRAME_MS),
        .repetitions = (uint8_t)config->cqi_repetitions,
        .n_type_a = (uint8_t)(config->has_mimo ? config->mimo.n_cqi_type_a : 0),
        .m = (uint8_t)(config->has_mimo ? config->mimo.m_cqi : 1),
    };

    if (dtx_drx && cycle.subframes > 0)
        count_from_drx(&cycle, timing, dtx_drx->offset_subframes);
    else
        count_from_dpch(&cycle, timing);
    return cycle;
}
