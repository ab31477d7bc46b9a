#include "features/cpc/cpc_api.h"

#include "features/cpc/cpc_state.h"

const struct nb_cpc *nb_cpc_of(const struct nb_context *context)
{
    static const struct nb_cpc none = {.tti_slots = NB_SLOTS_PER_SUBFRAME};

    return nb_cpc_ue(context) ? &nb_cpc_ue(context)->present.cpc : &none;
}

void nb_cpc_note_serving_cell(struct nb_context *context, int32_t lead_chips)
{
    if (nb_cpc_ue(context))
        nb_cpc_ue(context)->lead_chips = lead_chips;
}

void nb_cpc_note_orders(const struct nb_node *node, struct nb_context *context,
                        struct nb_cpc_orders orders)
{
    struct nb_cpc_ue *ue = nb_cpc_ue(context);

    if (!ue)
        return;

    /* A new serving cell has undone an order, which still holds for the slots before. */
    const struct nb_cpc_orders *was = &ue->present.orders;
    if (was->dtx_off && !was->unanswered && !orders.dtx_was_off && !orders.dtx_off)
        nb_cpc_end_period(ue, &ue->present, node->clock.time_slots - 1 - context->slot_offset);
    ue->present.orders = orders;
}

void nb_cpc_note_hs_dpcch(struct nb_context *context, uint64_t slot)
{
    struct nb_cpc_ue *ue = nb_cpc_ue(context);

    if (ue)
        ue->frames[slot / NB_SLOTS_PER_FRAME % NB_CPC_FRAMES].hs_dpcch |=
            (nb_slots)(1U << slot % NB_SLOTS_PER_FRAME);
}

static void note_e_dch(struct nb_cpc_period *period, uint64_t end_slot)
{
    if (period->cpc.configured && end_slot > period->cpc.e_dch_end)
        nb_cpc_e_dch_sent(&period->cpc, end_slot);
}

void nb_cpc_note_e_dch(struct nb_context *context, uint64_t end_slot)
{
    struct nb_cpc_ue *ue = nb_cpc_ue(context);

    if (!ue)
        return;
    note_e_dch(&ue->earlier, end_slot - context->slot_offset);
    note_e_dch(&ue->present, end_slot - context->slot_offset);
    nb_cpc_forget_bursts(ue);
}

bool nb_cpc_drx_active(const struct nb_context *context, uint64_t slot)
{
    const struct nb_cpc *cpc = nb_cpc_of(context);

    if (!cpc->config.has_drx)
        return false;
    if (!cpc->enabled)
        return (slot - context->slot_offset) / NB_SLOTS_PER_FRAME >
               context->frame + cpc->frames_left;

    const uint64_t awake_slot = nb_cpc_ue(context)->present.orders.awake_slot;
    return awake_slot == 0 || slot < awake_slot;
}

bool nb_cpc_pattern_starts_within(const struct nb_context *context, uint64_t first_slot,
                                  uint32_t n_slots)
{
    const struct nb_cpc *cpc = nb_cpc_of(context);

    for (uint64_t slot = first_slot; cpc->config.has_drx && slot < first_slot + n_slots; slot++) {
        if (slot % NB_SLOTS_PER_SUBFRAME == 0 &&
            nb_drx_in_pattern(cpc, nb_cpc_ue(context)->lead_chips, slot / NB_SLOTS_PER_SUBFRAME))
            return true;
    }
    return false;
}
