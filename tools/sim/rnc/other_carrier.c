/*
 * Compressed mode while the carrier is weak, the UE's measurement of another in its gaps, and the
 * handover to it: events 2D, 2F and 2A of TS 25.331 14.2.1.
 */
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/rnc/calls.h"
#include "sim/rnc/rnc.h"

/* Frames from a Compressed Mode Command to its CFN. */
#define NOTICE_FRAMES 4

static bool on_other_carrier(const void *context, const struct sim_cell *cell)
{
    const struct sim_call *call = context;

    return sim_cell_radio(call->shown.station, cell)->carrier != sim_call_carrier(call) &&
           sim_rnc_cell_suits(call, cell);
}

void sim_rnc_measure_in_gap(struct sim_call *call)
{
    struct sim_gap_measurement *measurement = &call->rnc.measurement;
    struct sim_station *station = call->shown.station;
    struct sim_downlink downlink;

    if (measurement->slots == 0)
        measurement->cell = sim_station_best_cell(station, on_other_carrier, call);
    if (!measurement->cell || measurement->slots == call->keys->compressed_mode->measurement_slots)
        return;
    sim_path_downlink(sim_station_path(station, measurement->cell), 0, 1, &downlink);
    for (unsigned tap = 0; tap < downlink.n_taps; tap++)
        measurement->sum_mw +=
            sim_power_of(downlink.h[0][tap]) * sim_station_rscp_mw(station, measurement->cell);
    measurement->slots++;
}

static bool has_room(const struct sim_call *call, const struct sim_cell *cell)
{
    struct nb_context_config config = call->context->state.config;

    sim_rnc_first_link(call, cell, &config);
    return sim_admission_judge(call, &config.dpch, config.links, true) == SIM_SHORT_OF_NOTHING;
}

static bool hand_over(struct sim_call *call, double own_dbm)
{
    const Nodeb__CompressedModeTrigger *keys = call->keys->compressed_mode;
    const struct sim_gap_measurement report = call->rnc.measurement;

    if (report.slots < keys->measurement_slots)
        return false;

    const double rscp_dbm = sim_to_db(report.sum_mw / report.slots);
    const struct sim_subject subject = {.cell = report.cell, .ue = call->shown.ue};

    call->rnc.measurement = (struct sim_gap_measurement){0};
    sim_event(call->run, subject, "other_carrier_measured",
              "cell %u arrives at %.1f dBm, and the UE's own at %.1f dBm", report.cell->id,
              rscp_dbm, own_dbm);
    if (rscp_dbm < own_dbm + keys->handover_margin_db || !has_room(call, report.cell))
        return false;
    call->life.move_to = report.cell;
    call->life.move_frame = sim_frame(call->run) + call->keys->signalling_delay_ms / SIM_FRAME_MS;
    call->figures.counted.carrier_handovers++;
    sim_event(call->run, subject, "carrier_handover", "to cell %u, in %u ms", report.cell->id,
              call->keys->signalling_delay_ms);
    return true;
}

bool sim_rnc_try_other_carrier(struct sim_call *call)
{
    const Nodeb__CompressedModeTrigger *trigger = call->keys->compressed_mode;
    const struct nb_context_config *config = &call->context->state.config;
    const double rscp_dbm =
        sim_rnc_rscp_dbm(call, call->shown.links[sim_rnc_best_link(call)].link->cell);
    const bool weak =
        rscp_dbm < trigger->start_below_dbm + (call->rnc.compressed ? trigger->hysteresis_db : 0);

    if (weak == call->rnc.compressed || config->n_gap_patterns == 0)
        return hand_over(call, rscp_dbm);
    const uint32_t cfn = nb_cfn(call->shown.received.frame + NOTICE_FRAMES);
    struct nb_request request;

    request.kind = NB_REQUEST_COMPRESSED_MODE_COMMAND;
    request.compressed_mode_command = (struct nb_compressed_mode_command){
        .context_id = call->shown.ue->id,
        .cfn = cfn,
        .active = {.sequences = {{.id = config->gap_patterns[0].id, .tgcfn = cfn}},
                   .n_sequences = weak},
    };
    sim_rnc_tell_all(call, &request);
    call->rnc.compressed = weak;
    call->rnc.measurement = (struct sim_gap_measurement){0};
    return true;
}
