/*
 * 6C.3, with TS 25.321 11.8.1.8: whether a UE listens to a grant. Under DRX it does so while it has
 * data, for a while after it has sent some, and with grant monitoring in its reception pattern.
 */
#include "features/cpc/cpc_api.h"
#include "features/edch/edch_state.h"

#include <math.h>

#define HARQ_ROUND_TRIP_2_MS 8 /* TTIs */
#define HARQ_ROUND_TRIP_10_MS 4
#define TTIS_FILLED_AHEAD 2

/* Whether the buffer that the UE reported cannot have run out before slot `end`. */
static bool still_has_data(const struct nb_node *node, const struct nb_edch_set *set, uint64_t end)
{
    const struct nb_e_dch_config *config = &set->context->features->e_dch;
    const uint32_t tti_slots = set->timing.tti_slots;

    if (set->waits_for_grant)
        return set->buffer_bytes > 0;
    /* A UE that could send and does not has dropped its data. */
    if (node->clock.time_slots > set->data_slot + tti_slots)
        return false;

    /* The report is as old as its block's first transmission. */
    const uint64_t ttis = (end - set->data_end_slot) / tti_slots + TTIS_FILLED_AHEAD +
                          (uint64_t)config->max_retransmissions *
                              (config->tti_ms == 2 ? HARQ_ROUND_TRIP_2_MS : HARQ_ROUND_TRIP_10_MS);
    const double granted = set->serving ? nb_serving_grant_ratio(config, set->serving_grant) : 0;
    const uint32_t e_tfci = nb_edch_largest_e_tfci(set->context, fmax(granted, set->used_ratio));

    return set->buffer_bytes > ttis * nb_e_tfc_bits(config, e_tfci) / 8;
}

bool nb_edch_ue_listens(const struct nb_node *node, const struct nb_edch_leg *leg,
                        enum nb_edch_timing_kind kind, uint64_t tti)
{
    const struct nb_context *context = leg->context;
    const struct nb_edch_set *set = &nb_edch_node(node)->sets[leg->set_index];
    const struct nb_drx_config *drx = &context->features->dtx_drx.drx;
    const uint64_t start = nb_edch_signal_start(&leg->timing, kind, tti);
    const uint32_t slots = nb_edch_signal_slots(&leg->timing, kind);
    /* Another link of the serving set may send the same a subframe later. */
    const bool shared = kind == NB_TIMING_SERVING_E_RGCH && set->n_legs > 1;
    const uint64_t end = start + slots + (shared ? NB_SLOTS_PER_SUBFRAME : 0);

    if (!nb_cpc_drx_active(context, start) && !nb_cpc_drx_active(context, end - 1))
        return true;
    if (end <= set->data_end_slot + (uint64_t)drx->grant_inactivity_ttis * set->timing.tti_slots)
        return true;
    if (drx->grant_monitoring && kind != NB_TIMING_OTHER_E_RGCH &&
        nb_cpc_pattern_starts_within(context, start, slots))
        return true;
    return still_has_data(node, set, end);
}
