/* A call's settings, its start, and the turn of its frames. */
#include "sim/ue/call.h"

#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/channel/noise.h"
#include "sim/model/model.h"
#include "sim/rnc/rnc.h"

#define USUAL_SIR_ERROR_DB 0.5
#define USUAL_BLER 0.01
#define FIRST_TARGET_MARGIN_DB 1.0
/* The SIR at which 4 % of an F-DPCH's commands are wrong is 1.9 dB. */
#define FIRST_F_DPCH_TARGET_DB 3.0
#define HIGHEST_DL_TARGET_DB 30.0
/* An F-DPCH has many errors, so each moves the target little. */
#define F_DPCH_STEP_DB 0.1

static double error_rate(bool given, double rate, bool perfect)
{
    if (given)
        return rate;
    return perfect ? 0 : SIM_ERRORS_FROM_SIR;
}

static void set_errors(struct sim_call *call)
{
    const Nodeb__ModelUe *keys = call->keys;
    const bool perfect = call->shown.station->perfect;
    const double usual_db = perfect ? 0 : USUAL_SIR_ERROR_DB;

    call->sir_error_db = (float)(keys->has_sir_error_db ? keys->sir_error_db : usual_db);
    call->tpc_error_rate = error_rate(keys->has_tpc_error_rate, keys->tpc_error_rate, perfect);
    call->feedback_error_rate =
        error_rate(keys->has_feedback_error_rate, keys->feedback_error_rate, perfect);
}

static const Nodeb__Handover *usual_handover(void)
{
    static Nodeb__Balancing balancing = NODEB__BALANCING__INIT;
    static Nodeb__Handover handover = NODEB__HANDOVER__INIT;

    handover.balancing = &balancing;
    return &handover;
}

void sim_call_init(struct sim_call *call, struct sim_run *run, struct sim_ue *ue)
{
    static const Nodeb__BlockErrorCurve usual_curve = NODEB__BLOCK_ERROR_CURVE__INIT;
    const Nodeb__BlockErrorCurve *curve = run->scenario->model_keys->block_errors;
    const Nodeb__ModelUe *keys = ue->spec->model_keys;
    const struct sim_station_identity identity = {"channel", ue->id, ue->copy, ue->spec->count,
                                                  sim_ue_dropped(run, ue)};
    const bool moves = keys->channel->n_route > 1 || keys->channel->roam;

    ue->model = &call->shown;
    call->shown.ue = ue;
    call->shown.station = sim_station_create(run->medium, keys->channel, identity);
    call->shown.max_power_mw = sim_from_db(keys->max_ul_power_dbm);
    call->shown.hs_reference_ratio = 1;
    call->limit_mw = call->shown.max_power_mw;
    call->run = run;
    call->keys = keys;
    call->handover =
        !keys->handover && ue->on_best_cell && moves ? usual_handover() : keys->handover;
    call->curve = curve ? curve : &usual_curve;
    call->random = sim_random_stream(run->seed, "receivers", ue->id);
    call->traffic_random = sim_random_stream(run->seed, "traffic", ue->id);
    call->thresholds = (struct nb_quality_thresholds){.qin_db = NB_DB(keys->dl_qin_db),
                                                      .qout_db = NB_DB(keys->dl_qout_db)};
    call->transmitter_config = (struct sim_ue_transmitter_config){
        .preamble_frames = keys->pc_preamble_frames,
        .tti_frames = keys->ul_tti_ms / SIM_FRAME_MS,
        .post_verification = keys->post_verification,
    };
    call->power_config = (struct sim_ue_ul_power_config){
        .itp = (uint8_t)keys->itp,
        .limits = {NB_DB(keys->min_ul_power_dbm), NB_DB(keys->max_ul_power_dbm)},
    };
    set_errors(call);
    sim_figures_start(call);
}

static double first_dl_target_db(const struct sim_call *call)
{
    const Nodeb__ModelUe *keys = call->keys;
    const double bler = keys->dl_bler_target > 0 ? keys->dl_bler_target : USUAL_BLER;

    if (keys->has_dl_sir_target_db)
        return keys->dl_sir_target_db;
    if (call->frame.dl_eb_n0 == 0)
        return FIRST_F_DPCH_TARGET_DB;
    const double needed_db =
        sim_block_eb_n0_db(call->curve, bler) -
        sim_to_db(SIM_CHIP_RATE_KCPS / keys->dl_rate_kbps / call->frame.dl_spreading);

    return fmax(needed_db, keys->dl_qin_db) + FIRST_TARGET_MARGIN_DB;
}

static void start_dl_loop(struct sim_call *call)
{
    const Nodeb__ModelUe *keys = call->keys;
    const bool f_dpch = call->frame.f_dpch;
    const double rate = f_dpch ? keys->f_dpch_error_target : keys->dl_bler_target;

    call->dl_loop = (struct sim_ue_outer_loop){
        .error_rate = call->shown.station->perfect ? 0 : rate,
        .step_db = f_dpch ? F_DPCH_STEP_DB : keys->outer_loop_step_db,
        .min_db = keys->dl_qin_db,
        .max_db = HIGHEST_DL_TARGET_DB,
        .target_db = first_dl_target_db(call),
    };
    call->dl_mean_sir_db = call->dl_loop.target_db;
}

/* The open loop of TS 25.331 8.5.3, from the mean gain to the best cell. */
static double first_dpcch_dbm(const struct sim_call *call)
{
    const struct sim_model_ue *ue = &call->shown;
    double best = 0;

    if (ue->in_cell_fach)
        return ue->cell_fach_dpcch_dbm;
    if (call->keys->has_initial_ul_power_dbm)
        return call->keys->initial_ul_power_dbm;
    for (unsigned i = 0; i < ue->n_links; i++) {
        const struct sim_medium_cell *cell = &ue->station->medium->cells[call->links[i].cell_index];

        best = fmax(best, (double)ue->links[i].path->dl_gain * cell->rx_antennas / cell->rtwp_mw);
    }
    return call->rnc.loop.target_db - sim_to_db(best * SIM_DPCCH_SPREADING);
}

static void start_uplink(struct sim_call *call)
{
    sim_ue_ul_power_start(&call->power, NB_DB(first_dpcch_dbm(call)),
                          call->shown.received.normal_pilot_bits);
}

/* Procedure A (4.3.2.3), which a UE that comes from a common E-DCH leaves out (4.3.2.1). */
static void start_call(struct sim_call *call)
{
    call->sync = (struct sim_ue_dl_sync){0};
    call->verdict = NB_VERDICT_NONE;
    call->feedback = (struct sim_ue_mode1_feedback){0};
    call->feedback_sent[0] = call->feedback_sent[1] = -1;
    call->dl_block_sent = call->ul_block_sent = call->recovering = false;
    call->dl_block_bad = call->ul_block_bad = false;
    call->dl_pause = sim_call_pauses_now(call);
    call->ul_pause = sim_call_pauses_now(call);
    sim_block_start(&call->dl_block, call->curve, &call->random);
    sim_rnc_start(call);
    start_dl_loop(call);
    start_uplink(call);
    sim_ue_transmitter_start(&call->transmitter, &call->transmitter_config,
                             call->shown.received.frame);
    if (call->shown.in_cell_fach) {
        call->sync.established = call->rnc.connected = true;
        call->transmitter =
            (struct sim_ue_transmitter){SIM_UE_TRANSMITTER_ON, call->shown.received.frame};
    }
}

static void switch_transmitter(struct sim_call *call)
{
    const enum sim_ue_transmitter_state before = call->transmitter.state;
    const struct sim_subject subject = {.ue = call->shown.ue};

    sim_ue_transmitter_frame(&call->transmitter, &call->transmitter_config, &call->sync,
                             &call->thresholds, call->shown.received.frame);
    if (call->transmitter.state == before)
        return;
    if (before == SIM_UE_TRANSMITTER_WAITING) {
        start_uplink(call);
        sim_event(call->run, subject, "ue_transmitter_on", "the downlink is established");
    } else if (before == SIM_UE_TRANSMITTER_OFF) {
        sim_event(call->run, subject, "ue_transmitter_on", "the downlink is above Qin again");
    } else if (call->transmitter.state == SIM_UE_TRANSMITTER_OFF) {
        sim_event(call->run, subject, "ue_transmitter_off", "the downlink is below Qout");
    } else if (call->transmitter.state == SIM_UE_TRANSMITTER_WAITING) {
        sim_event(call->run, subject, "ue_transmitter_off", "post-verification failed");
    }
}

static void begin_frame(struct sim_call *call, bool first)
{
    struct sim_model_received *now = &call->shown.received;
    const bool f_dpch = call->frame.f_dpch;

    sim_call_plan_frame(call);
    if (first)
        start_call(call);
    else if (now->slot == 0)
        switch_transmitter(call);
    /* 5.2.1.2.1.1: the target is set afresh when the kind of channel changes. */
    if (call->frame.f_dpch != f_dpch)
        start_dl_loop(call);
    now->transmitter_on = sim_ue_transmitter_on(&call->transmitter);
    now->data_allowed = now->transmitter_on && now->frame >= call->transmitter.data_frame;
}

bool sim_call_begin_slot(struct sim_call *call)
{
    struct sim_model_ue *ue = &call->shown;
    struct sim_model_received *now = &ue->received;
    const bool first = !now->active;
    unsigned i = 0;

    while (i < ue->n_links && !sim_link_running(ue->links[i].link))
        i++;
    now->active = i < ue->n_links;
    if (!now->active) {
        now->transmitter_on = now->data_allowed = false;
        return false;
    }
    const struct sim_link *link = ue->links[i].link;

    now->slot = link->downlink.slot;
    if (first || now->slot == 0 || call->frame_stale) {
        const uint64_t frame =
            sim_context_frame(link->context, call->run->first_slot + call->run->slot);

        /* Node Bs agree on the CFN, but their counts of frames may differ by a whole cycle. */
        if (!first && frame + NB_CFN_CYCLE / 2 < now->frame)
            call->transmitter.data_frame -= NB_CFN_CYCLE;
        call->context = link->context;
        now->frame = frame;
        begin_frame(call, first);
    }
    now->dl_gap = nb_slots_has(call->frame.gaps.gap.dl, now->slot);
    now->ul_gap = nb_slots_has(call->frame.gaps.gap.ul, now->slot);
    return true;
}
