/* The UE transmits one uplink slot. */
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/ue/call.h"

static bool adjust_power(struct sim_call *call)
{
    const struct sim_model_ue *ue = &call->shown;
    const struct sim_model_received *now = &ue->received;
    const struct sim_ue_ul_slot slot = {
        .number = now->slot,
        .pilot_bits = now->pilot_bits,
        .ul_gap = now->ul_gap,
        .dl_gap = now->dl_gap,
        .dtx_gap = ue->next.dtx,
        .recovering = call->recovering,
        .preamble = !now->data_allowed,
        .commands = call->commands,
    };

    call->recovering = nb_slots_has(call->frame.gaps.recovery, now->slot);
    call->power_config.dtx_drx_enabled = ue->dtx_drx_enabled;
    return now->transmitter_on && sim_ue_ul_power_adjust(&call->power, &call->power_config, &slot);
}

/* 5.1.2.6: the E-DPDCHs give way first. `fixed_ratio` is all the rest, with the DPCCH. */
static double reduced_ratio(const struct sim_call *call, double fixed_ratio)
{
    const struct sim_model_ue *ue = &call->shown;

    if (ue->next.reducible_ratio == 0 || !ue->reduce)
        return ue->next.reducible_ratio;
    const double room =
        ue->max_power_mw / sim_from_db(nb_db_to_double(call->power.dpcch_dbm)) - fixed_ratio;

    return ue->next.reducible_ratio > room ? ue->reduce(ue->reduce_context, room)
                                           : ue->next.reducible_ratio;
}

static void follow_limit(struct sim_call *call)
{
    struct sim_ue_power_limits *limits = &call->power_config.limits;

    if (call->limit_mw == call->shown.max_power_mw)
        return;
    call->limit_mw = call->shown.max_power_mw;
    limits->max_dbm = nb_db_max(nb_db_from_linear(call->limit_mw), limits->min_dbm);
}

static void set_power(struct sim_call *call)
{
    struct sim_model_ue *ue = &call->shown;
    const double dch_ratio = 1 + call->frame.dpdch_ratio;

    call->dpdch_sent = ue->received.data_allowed && !ue->next.no_dpdch && !call->ul_pause &&
                       call->frame.dpdch_ratio > 0;
    const double fixed_ratio = (call->dpdch_sent ? dch_ratio : 1) + ue->next.extra_ratio;

    ue->sent.reducible_ratio = reduced_ratio(call, fixed_ratio);
    const double ratio = fixed_ratio + ue->sent.reducible_ratio;

    sim_ue_ul_power_transmit(&call->power, &call->power_config,
                             ratio == dch_ratio ? call->frame.dpdch_gain_db
                                                : NB_DB(sim_to_db(ratio)));
    ue->sent.dpcch_mw = sim_from_db(nb_db_to_double(call->power.dpcch_dbm));
    ue->sent.total_mw = ue->sent.dpcch_mw * ratio;
}

static void choose_tpc(struct sim_call *call)
{
    const struct sim_ue_dl_tpc_slot slot = {
        .number = call->shown.received.slot,
        .repeat = call->frame.repeat_tpc && !call->shown.dtx_drx_enabled,
        .measured = call->dl_measured,
        .sent = call->shown.sent.transmitted,
        .sir_db = NB_DB(call->dl_estimate_db),
        .target_db = NB_DB(call->dl_loop.target_db) + call->frame.dl_offset_db,
    };

    call->tpc = sim_ue_dl_tpc_next(&call->dl_tpc, &slot);
}

static void choose_feedback(struct sim_call *call)
{
    const struct sim_model_ue *ue = &call->shown;
    const unsigned slot = ue->received.slot;

    call->fbi[0] = ue->next.fbi[0];
    call->fbi[1] = ue->next.fbi[1];
    call->feedback_sent[1] = call->feedback_sent[0];
    call->feedback_sent[0] = -1;
    if (call->frame.diversity != NB_TX_DIVERSITY_CLOSED_LOOP_1 || !ue->sent.transmitted)
        return;
    const bool bit = ue->received.dl_gap
                         ? sim_ue_mode1_feedback_in_gap(&call->feedback, slot)
                         : sim_ue_mode1_feedback(&call->feedback, slot, call->antenna_correlation);

    call->feedback_sent[0] = (int8_t)bit;
    call->fbi[0] = bit ? 1 : -1;
}

void sim_call_transmit(struct sim_call *call)
{
    struct sim_model_ue *ue = &call->shown;

    call->dpdch_sent = false;
    ue->sent.reducible_ratio = 0;
    ue->sent.transmitted = adjust_power(call);
    choose_tpc(call);
    choose_feedback(call);
    if (!ue->sent.transmitted)
        return;
    follow_limit(call);
    set_power(call);
    call->frame_energy += ue->sent.total_mw;
    for (unsigned i = 0; i < ue->n_links; i++)
        call->links[i].ul_gain = sim_path_transmit(ue->links[i].path, ue->sent.total_mw);
}

void sim_call_interfere(struct sim_call *call)
{
    const struct sim_model_ue *ue = &call->shown;
    const struct sim_path *linked[SIM_MAX_ACTIVE_SET];

    for (unsigned i = 0; i < ue->n_links; i++)
        linked[i] = ue->links[i].path;
    if (ue->n_links > 0 && call->frame_energy > 0)
        sim_station_interfere(ue->station, sim_call_carrier(call),
                              call->frame_energy / NB_SLOTS_PER_FRAME, linked, ue->n_links);
    call->frame_energy = 0;
}
