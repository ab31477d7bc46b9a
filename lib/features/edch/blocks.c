/* What layer 1 reports of each E-DCH TTI, and the acknowledgement that follows (6B.1, 6B.4.1). */
#include "features/cpc/cpc_api.h"
#include "features/edch/air/gain_factors.h"
#include "features/edch/edch_state.h"

static bool lies_in_gap(const struct nb_edch_set *set, uint64_t tti)
{
    const uint32_t per_frame = nb_edch_ttis_per_frame(&set->timing);

    return per_frame > 1 &&
           nb_edch_subframe_in_gap(nb_context_gap_slots(set->context, tti / per_frame).ul,
                                   nb_edch_subframe(&set->timing, tti));
}

/* The last slot whose message may bring a block: its E-HICH is planned then. */
static uint64_t deadline(const struct nb_edch_timing *timing, uint64_t tti)
{
    return nb_edch_signal_start(timing, NB_TIMING_E_HICH, tti) - NB_EDCH_PLAN_LEAD_SLOTS;
}

bool nb_edch_block_tti(const struct nb_node *node, const struct nb_edch_timing *timing,
                       uint32_t cfn, uint32_t subframe, uint64_t *tti)
{
    return nb_edch_find_tti(timing, cfn, subframe, nb_uplink_time(node) + 1, tti) &&
           nb_uplink_time(node) < deadline(timing, *tti);
}

bool nb_edch_can_answer(struct nb_node *node, const struct nb_edch_timing *timing, uint64_t tti,
                        const char *tti_key)
{
    if (node->clock.time_slots <= deadline(timing, tti))
        return true;
    nb_note_too_late(node, "e_hich", tti_key,
                     (uint32_t)(deadline(timing, tti) - nb_uplink_time(node)));
    return false;
}

/* The Node B's slot that follows a TTI. */
static uint64_t end_slot(const struct nb_edch_set *set, uint64_t tti)
{
    return (tti + 1) * set->timing.tti_slots + set->context->slot_offset;
}

/* Whether the block is of the set's present E-DCH, and not of an earlier one or another UE's. */
static bool is_current(const struct nb_node *node, const struct nb_edch_set *set, uint64_t tti)
{
    return nb_uplink_time(node) >= set->since_slot && end_slot(set, tti) > set->since_slot;
}

/* False if the report makes no sense, is stale or is a repeat. */
static bool find_tti(const struct nb_node *node, struct nb_edch_set *set,
                     const struct nb_edch_block *block, uint64_t *tti)
{
    if (set->n_legs == 0 || !node->sets[block->set_index].started)
        return false;
    /* A block names its own TTI, so from then on it counts in slots that the loops cannot place. */
    set->has_run |= nb_set_ran(node, block->set_index);
    return set->has_run &&
           nb_edch_block_tti(node, &set->timing, block->cfn, block->subframe, tti) &&
           is_current(node, set, *tti) && set->reported[*tti % NB_EDCH_HISTORY] < *tti &&
           !lies_in_gap(set, *tti);
}

double nb_edch_data_ratio(const struct nb_context *context, uint32_t e_tfci)
{
    double *ratios = nb_edch_context(context)->data_ratios;

    if (e_tfci >= NB_E_TFCIS)
        return 0;
    if (ratios[e_tfci] == 0)
        ratios[e_tfci] = nb_e_tfc_ratio(&context->features->e_dch, e_tfci);
    return ratios[e_tfci];
}

uint32_t nb_edch_largest_e_tfci(const struct nb_context *context, double ratio)
{
    for (uint32_t e_tfci = NB_E_TFCIS - 1; e_tfci > 1; e_tfci--) {
        const double needed = nb_edch_data_ratio(context, e_tfci);

        if (needed > 0 && needed <= ratio * (1 + 1e-9))
            return e_tfci;
    }
    return 1;
}

static void note_data(struct nb_node *node, struct nb_edch_set *set,
                      const struct nb_edch_block *block, uint64_t tti)
{
    const uint32_t bits = nb_e_tfc_bits(&set->context->features->e_dch, block->e_tfci);

    set->happy = block->flags & NB_EDCH_HAPPY;
    if (block->e_tfci > 0) {
        set->used_ratio = nb_edch_data_ratio(set->context, block->e_tfci);
        set->data_slot = node->clock.time_slots;
        set->data_end_slot = end_slot(set, tti);
    }
    set->waits_for_grant = block->e_tfci == 0 && tti >= set->granted_tti;
    if (!(block->flags & NB_EDCH_GOOD)) {
        node->counters.e_dch.bad_blocks++;
        return;
    }
    node->counters.e_dch.good_blocks++;
    node->counters.e_dch.good_bits += bits;
    if (block->flags & NB_EDCH_BUFFER)
        set->buffer_bytes = block->buffer_bytes;
    else
        set->buffer_bytes -= bits / 8 < set->buffer_bytes ? bits / 8 : set->buffer_bytes;
}

void nb_edch_take_block(struct nb_node *node, const struct nb_edch_block *block)
{
    struct nb_edch_set *sets = nb_edch_node(node)->sets;
    uint64_t tti;

    if (!sets || block->set_index >= node->limits.max_links ||
        !find_tti(node, &sets[block->set_index], block, &tti) ||
        nb_edch_data_ratio(sets[block->set_index].context, block->e_tfci) == 0) {
        node->counters.e_dch.ignored_blocks++;
        return;
    }

    struct nb_edch_set *set = &sets[block->set_index];
    const bool good = block->flags & NB_EDCH_GOOD;

    set->reported[tti % NB_EDCH_HISTORY] = tti;
    /* TS 25.212 4.12: only the serving set sends its NACK. */
    if ((good || set->serving) && nb_edch_can_answer(node, &set->timing, tti, "e_dch.tti_ms"))
        set->e_hich[tti % NB_EDCH_HISTORY] = (struct nb_edch_command){tti, good ? 1 : -1};
    nb_cpc_note_e_dch(set->context, nb_edch_tti_start(&set->timing, tti + 1));
    note_data(node, set, block, tti);
}
