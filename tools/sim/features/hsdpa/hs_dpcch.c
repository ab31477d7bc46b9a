/* A UE's HS-DPCCH and its discontinuous DPCCH (6A.1, 6C.1 and 6C.2), and their reception. */
#include "sim/features/hsdpa/handset.h"

#include "features/hsdpa/air/discontinuous.h"
#include "sim/features/edch/edch_module.h"
#include "sim/features/hsdpa/e_dch_preamble.h"
#include "sim/features/hsdpa/hs_dpcch_gain.h"
#include "sim/features/hsdpa/receiver.h"

#include <math.h>

/* The HS-DPCCH subframe whose HARQ-ACK lies in the first slot of subframe n is n - 4. */
#define LATER_SUBFRAMES (NB_HS_ACK_CHIPS / NB_CHIPS_PER_SUBFRAME)
#define DEFAULT_CQI 15
/* In deviations of the noise: below it the Node B takes the HARQ-ACK field for DTX. */
#define ACK_THRESHOLD 2.6
/* With less energy over the noise, a report is lost. */
#define CQI_ENERGY 8.0

static uint8_t scripted(const struct sim_handset *handset, const uint32_t *list, size_t count,
                        uint32_t otherwise)
{
    /* The run's first reports go with subframes from before its start. */
    const uint64_t now = handset->run->slot / NB_SLOTS_PER_SUBFRAME;
    const uint64_t subframe = now > LATER_SUBFRAMES ? now - LATER_SUBFRAMES : 0;

    return (uint8_t)(count > 0 ? list[subframe % count] : otherwise);
}

static struct nb_hs_report new_report(const struct sim_handset *handset, bool type_a)
{
    const Nodeb__HsdpaScript *script = handset->script;
    struct nb_hs_report report = {.flags = NB_HS_REPORT_CQI};

    if (!script) {
        sim_hs_derive_report(handset, type_a, &report);
        return report;
    }
    report.cqi = scripted(handset, script->cqi, script->n_cqi, DEFAULT_CQI);
    report.secondary_cqi =
        scripted(handset, script->secondary_cqi, script->n_secondary_cqi, DEFAULT_CQI);
    report.pci = scripted(handset, script->pci, script->n_pci, 0);
    report.fsm = scripted(handset, script->fsm, script->n_fsm, 0);
    report.flags |= script->n_fsm > 0 ? NB_HS_REPORT_FSM : 0;
    return report;
}

static struct sim_hs_dpcch_offsets offsets_of(const struct sim_handset *handset)
{
    const struct nb_hs_dsch_config *config = &handset->features.hs_dsch;

    return (struct sim_hs_dpcch_offsets){config->ack_power_offset, config->nack_power_offset,
                                         config->cqi_power_offset};
}

static void plan_answer(struct sim_handset *handset, uint64_t subframe, bool dual_cell)
{
    const enum nb_hs_ack_field field = nb_hs_terminal_ack_field(&handset->terminal, subframe);
    const bool ahead = field == NB_HS_FIELD_PRE || field == NB_HS_FIELD_EARLY_PRE;
    const uint64_t about =
        nb_hs_history_latest(&handset->terminal.answered, subframe + (ahead ? 2 : 0)) % SIM_HS_RING;
    uint8_t *ack = handset->dpcch.report.ack;

    if (field == NB_HS_FIELD_DTX)
        return;
    ack[0] = field == NB_HS_FIELD_ANSWER ? handset->answers[about][0]
             : ahead                     ? NB_HS_PRE
                                         : NB_HS_POST;
    ack[1] = field == NB_HS_FIELD_ANSWER ? handset->answers[about][1] : NB_HS_DTX;

    const struct sim_harq_ack_content content = {ack[0] == NB_HS_ACK || ack[1] == NB_HS_ACK,
                                                 ack[0] == NB_HS_NACK || ack[1] == NB_HS_NACK,
                                                 handset->two_blocks[about]};
    handset->dpcch.ack_amplitude =
        sim_hs_dpcch_ack_amplitude(offsets_of(handset), content, dual_cell);
}

static void plan_dpcch(struct sim_handset *handset, uint64_t now)
{
    const uint64_t subframe = now - LATER_SUBFRAMES;
    const struct nb_cqi_turn turn = nb_dtx_cqi_turn(&handset->cpc, &handset->terminal, subframe);
    const bool dual_cell =
        nb_hs_modes_in(&handset->terminal.switches, now) & NB_HS_MODE_SECONDARY_CELL;
    struct sim_hs_dpcch *dpcch = &handset->dpcch;

    *dpcch = (struct sim_hs_dpcch){0};
    /* A report whose start falls in an uplink gap is still derived for its repetitions. */
    if (turn.repetition == 0 && (turn.due || handset->terminal.cqi.repetitions > 1))
        handset->measured = new_report(handset, turn.type_a);
    if (turn.due) {
        dpcch->report = handset->measured;
        dpcch->report.secondary_cqi = dual_cell ? dpcch->report.secondary_cqi : 0;
        dpcch->cqi_amplitude =
            sim_hs_dpcch_cqi_amplitude(offsets_of(handset), turn.type_a, dual_cell);
    }
    dpcch->report.context_id = handset->ue->id;
    plan_answer(handset, subframe, dual_cell);
}

static bool sends_dpcch(struct sim_handset *handset, uint64_t slot)
{
    struct nb_cpc *cpc = &handset->cpc;
    const unsigned until_tti =
        handset->model ? sim_edch_slots_until_tti(handset->run, handset->ue) : UINT32_MAX;

    if (until_tti == 0)
        nb_cpc_e_dch_sent(cpc, (slot / cpc->tti_slots + 1) * cpc->tti_slots);
    if (!nb_hs_dtx_active(&handset->terminal.switches, slot))
        return true;

    const uint64_t frame = slot / NB_SLOTS_PER_FRAME;
    const uint64_t place = frame * NB_SLOTS_PER_FRAME - handset->terminal.timing.first_slot;
    const nb_slots gap =
        (nb_slots)(place < 64 ? handset->terminal.timing.ul_gaps >> place & NB_ALL_SLOTS : 0);
    return nb_slots_has(nb_dtx_burst_slots(cpc, frame, gap),
                        (uint32_t)(slot % NB_SLOTS_PER_FRAME)) ||
           sim_dtx_for_e_dch(cpc, slot, until_tti) ||
           (sim_handset_served(handset) && nb_dtx_for_hs_dpcch(cpc, &handset->terminal, slot));
}

/* The HS-DPCCH's power in a slot of the Node B, as a ratio to the DPCCH's. */
static double power_ratio(const struct sim_handset *handset, uint64_t time)
{
    const struct sim_model_received *now = &handset->model->received;
    const double amplitude = time % NB_SLOTS_PER_SUBFRAME == 0 ? handset->dpcch.ack_amplitude
                                                               : handset->dpcch.cqi_amplitude;
    const double gain =
        amplitude > 0 ? sim_hs_dpcch_gain(amplitude, now->pilot_bits, now->normal_pilot_bits) : 0;

    return gain * gain * handset->model->hs_reference_ratio;
}

void sim_handset_plan_uplink(struct sim_handset *handset)
{
    const uint64_t time = sim_cell_slot(handset->run);
    const uint64_t slot = time - nb_state_slot_offset(&handset->context->state);
    struct sim_model_ue *model = handset->model;

    if (!sim_handset_served(handset))
        handset->dpcch = (struct sim_hs_dpcch){0};
    else if (time % NB_SLOTS_PER_SUBFRAME == 0)
        plan_dpcch(handset, time / NB_SLOTS_PER_SUBFRAME);

    const bool silent = handset->cpc.configured && !sends_dpcch(handset, slot);
    handset->counted.dtx_slots += handset->cpc.configured;
    handset->counted.silent_slots += silent;
    if (!model || !model->received.active)
        return;
    model->dtx_drx_enabled = handset->cpc.enabled;
    model->ul_dtx_active = nb_hs_dtx_active(&handset->terminal.switches, slot);
    model->dl_drx_active = handset->cpc.enabled &&
                           nb_drx_active(&handset->terminal.switches, &handset->terminal.timing,
                                         time / NB_SLOTS_PER_SUBFRAME);
    model->next.dtx |= silent;
    model->next.extra_ratio += power_ratio(handset, time);
}

/* Only the serving cell's radio link set receives the HS-DPCCH. */
static double serving_sinr(const struct sim_handset *handset)
{
    const struct sim_model_ue *model = handset->model;
    const struct sim_model_link *serving = sim_model_link(model, handset->carriers[0].cell);
    double sinr = 0;

    for (unsigned i = 0; serving && i < model->n_links; i++)
        sinr += model->links[i].link->set == serving->link->set ? model->links[i].ul_sinr : 0;
    return sinr;
}

static void gather(struct sim_handset *handset, uint64_t time)
{
    const struct sim_model_ue *model = handset->model;
    double *energy =
        time % NB_SLOTS_PER_SUBFRAME == 0 ? &handset->dpcch.ack_energy : &handset->dpcch.cqi_energy;

    if (!model->received.active || !model->sent.transmitted)
        return;
    if (sim_handset_served(handset))
        *energy += NB_CHIPS_PER_SLOT * serving_sinr(handset) * power_ratio(handset, time);
    for (unsigned i = 0; handset->cpc.enabled && i < model->n_links; i++)
        model->links[i].link->set->uplink->flags |= NB_UPLINK_DETECTED;
}

/* A field that is too weak is lost. One that is heard is taken to be read right. */
static void lose_weak_fields(struct sim_handset *handset, struct nb_hs_report *report)
{
    const struct sim_hs_dpcch *dpcch = &handset->dpcch;
    const bool noisy = dpcch->ack_energy > 0 && !handset->model->station->perfect;

    if (sqrt(2 * dpcch->ack_energy) + (noisy ? sim_random_normal(&handset->random) : 0) <
        ACK_THRESHOLD)
        report->ack[0] = report->ack[1] = NB_HS_DTX;
    if (dpcch->cqi_energy < CQI_ENERGY)
        report->flags = 0;
}

bool sim_handset_uplink(struct sim_handset *handset, struct nb_hs_report *report)
{
    const uint64_t time = sim_cell_slot(handset->run) - 1;

    if (handset->model)
        gather(handset, time);
    if (time % NB_SLOTS_PER_SUBFRAME != NB_SLOTS_PER_SUBFRAME - 1 || !sim_handset_served(handset))
        return false;
    *report = handset->dpcch.report;
    if (handset->model)
        lose_weak_fields(handset, report);
    return report->ack[0] != NB_HS_DTX || report->ack[1] != NB_HS_DTX || report->flags != 0;
}
