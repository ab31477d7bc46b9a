/*
 * 6C.3, with TS 25.321 11.8.1.8: the E-DCH signals that a UE listens to. It is worked out from the
 * UE's own state, and shares nothing with the Node B's rule.
 */
#include "sim/features/edch/user.h"

#define CYCLE_SUBFRAMES 1280 /* of the CFN */

/* Whether the signal is on the code and signature, or under the E-RNTI, that the UE was given. */
static bool is_addressed(const struct sim_link *link, const struct nb_edch_signal *signal)
{
    const struct nb_e_dch_state *told = &link->context->state.e_dch;
    const struct nb_e_dch_link_state *own = told->links;

    while (own < told->links + told->n_links && own->link_id != link->id)
        own++;
    if (own == told->links + told->n_links)
        return false;
    if (signal->channel == NB_E_AGCH)
        return signal->code == own->e_agch_code && signal->e_rnti == own->e_rnti;
    return signal->code == own->e_rgch_e_hich_code &&
           signal->signature ==
               (signal->channel == NB_E_HICH ? own->e_hich_signature : own->e_rgch_signature);
}

/* Whether an HS-SCCH subframe of the reception pattern starts in one of these slots of the cell. */
static bool overlaps_pattern(const struct nb_dtx_drx_config *config, int32_t f_dpch_chips,
                             uint64_t first_slot, uint32_t slots)
{
    /* S_DRX 0 of CFN_DRX 0 starts within half a subframe of T0 after the F-DPCH's CFN 0. */
    const int64_t origin = (int64_t)ceil((f_dpch_chips + NB_T0_CHIPS - 3840) / 7680.0);

    for (uint64_t slot = first_slot; slot < first_slot + slots; slot++) {
        const int64_t count =
            (int64_t)(slot / NB_SLOTS_PER_SUBFRAME) - origin - config->offset_subframes;

        if (slot % NB_SLOTS_PER_SUBFRAME == 0 &&
            count % CYCLE_SUBFRAMES % config->drx.cycle_subframes == 0)
            return true;
    }
    return false;
}

/* Items 5 and 6: the serving cell's E-AGCH or E-RGCH for the same TTI decides. */
static bool is_monitored(const struct sim_mac *mac, const struct sim_edch_leg *leg,
                         const struct nb_edch_signal *signal, uint64_t slot)
{
    const struct nb_dtx_drx_config *config = &leg->link->context->state.config.features.dtx_drx;
    const enum nb_edch_timing_kind kind =
        signal->channel == NB_E_AGCH ? NB_TIMING_E_AGCH : NB_TIMING_SERVING_E_RGCH;
    const struct sim_edch_leg *serving = mac->legs;

    if (!config->drx.grant_monitoring || !leg->in_serving_set)
        return false;
    while (!serving->link->config->e_dch.serving)
        serving++;
    return overlaps_pattern(
        config, serving->timing.offset_chips,
        nb_edch_signal_start(&serving->timing, kind, nb_edch_moment(&leg->timing, kind, slot).tti),
        serving->timing.tti_slots);
}

static bool is_awake(const struct sim_edch_user *user, const struct sim_mac *mac,
                     const struct sim_edch_leg *leg, const struct nb_edch_signal *signal)
{
    const struct nb_drx_config *drx = &leg->link->context->state.config.features.dtx_drx.drx;
    const uint64_t tti = sim_edch_ue_slot(user) / sim_mac_tti_slots(mac);

    return signal->channel == NB_E_HICH || !user->ue->dl_drx_active || user->buffer_bits >= 1 ||
           tti - mac->last_data_tti <= drx->grant_inactivity_ttis ||
           is_monitored(mac, leg, signal, sim_cell_slot(user->run));
}

bool sim_edch_listens(struct sim_edch_user *user, struct sim_mac *mac, struct sim_edch_leg *leg,
                      const struct nb_edch_signal *signal)
{
    /* A grant from the cell that served until now was on its way, and is nobody's fault. */
    if (signal->channel == NB_E_AGCH && !leg->link->config->e_dch.serving)
        return false;

    const bool listens = is_addressed(leg->link, signal) && is_awake(user, mac, leg, signal);
    bool *counted = &leg->missing[signal->channel];

    *counted &= signal->slot > 0;
    mac->figures.missed_signals += !listens && !*counted;
    *counted |= !listens;
    return listens;
}
