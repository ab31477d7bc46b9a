/* The UE's loops on a common E-DCH resource (procedure AA) or a PCPCH (5.1.3 and 5.2.3.1). */
#include "features/access/air/common_e_dch.h"
#include "sim/channel/decibel.h"
#include "sim/features/access/idle_ue.h"

#define DL_DPCCH_SPREADING 512

static enum nb_access_channel_kind kind_of(const struct sim_idle_ue *ue)
{
    return ue->activity == SIM_PCPCH ? NB_ACCESS_PCPCH : NB_ACCESS_COMMON_E_DCH;
}

void sim_access_channel_begin(struct sim_idle_ue *ue, enum sim_activity activity, uint32_t number,
                              uint64_t start_slot)
{
    const struct nb_cpch_config *cpch = &ue->cell->state.config.common_channels.cpch;
    const struct nb_common_e_dch_config *pool = &ue->cell->state.config.common_e_dch;
    struct sim_access_channel *channel = &ue->channel;

    ue->activity = activity;
    ue->start_slot = start_slot;
    *channel = (struct sim_access_channel){.number = number};
    sim_dpcch_start(&channel->dpcch, true);
    sim_ue_ul_power_start(&channel->power,
                          sim_ramping_power(&ue->ramping, &ue->config) +
                              NB_DB(ue->keys->power_offset_db),
                          SIM_F_DPCH_PILOT_BITS);
    if (activity == SIM_PCPCH) {
        const uint32_t frames =
            ue->keys->blocks < cpch->max_frames ? ue->keys->blocks : cpch->max_frames;

        ue->end_slot =
            start_slot + cpch->power_control_preamble_slots + frames * NB_SLOTS_PER_FRAME;
        return;
    }
    channel->timing = nb_edch_timing(
        nb_common_e_dch_offset_chips(start_slot, pool->resources[number].s_offset), pool->tti_ms);
    channel->first_tti =
        start_slot / NB_SLOTS_PER_FRAME * nb_edch_ttis_per_frame(&channel->timing) +
        pool->dpcch_only_ttis;
    ue->end_slot =
        nb_edch_tti_start(&channel->timing, channel->first_tti + pool->max_unresolved_ttis);
}

/* All zero if the Node B sends nothing on the UE's channel. */
static struct nb_access_channel_downlink on_air(const struct sim_idle_ue *ue)
{
    const struct nb_downlink_slot *downlink = &ue->cell->node_b->downlink;

    for (uint32_t i = 0; downlink->has_access && i < downlink->access.n_channels; i++) {
        const struct nb_access_channel_downlink *record = &downlink->access.channels[i];

        if (record->cell_index == ue->cell->state.cell_index && record->kind == kind_of(ue) &&
            record->number == ue->channel.number)
            return *record;
    }
    return (struct nb_access_channel_downlink){0};
}

/* Each adjusts the control part, and returns the slot's power as a ratio to it. */
static double adjust_pcpch(struct sim_idle_ue *ue, const struct sim_ue_ul_power_config *config,
                           uint64_t slots, float soft_tpc)
{
    const uint32_t preamble_slots =
        ue->cell->state.config.common_channels.cpch.power_control_preamble_slots;
    const struct sim_pcpch_slot slot = {
        .algorithm = config->algorithm,
        .step_db = config->step_db,
        .number = (unsigned)((slots + NB_SLOTS_PER_FRAME - preamble_slots) % NB_SLOTS_PER_FRAME),
        .preamble = slots < preamble_slots,
        .soft_tpc = soft_tpc,
    };

    if (slots > 0)
        ue->channel.power.dpcch_dbm += sim_pcpch_power_step(&ue->channel.pcpch_power, &slot);
    return slot.preamble ? 1 : sim_message_ratio(ue);
}

static double adjust_dpcch(struct sim_idle_ue *ue, const struct sim_ue_ul_power_config *config,
                           uint64_t slots, float soft_tpc, float dl_sinr)
{
    const struct sim_ue_ul_slot slot = {
        .number = (unsigned)(slots % NB_SLOTS_PER_FRAME),
        .pilot_bits = SIM_F_DPCH_PILOT_BITS,
        .commands = {slots > 0, {soft_tpc}},
    };

    sim_ue_ul_power_adjust(&ue->channel.power, config, &slot);
    return 1 + sim_resource_slot(ue, dl_sinr);
}

void sim_access_channel_slot(struct sim_idle_ue *ue)
{
    const Nodeb__IdleUe *keys = ue->keys;
    const struct nb_cell_config *cell = &ue->cell->state.config;
    const struct sim_ue_ul_power_config config = {
        .algorithm = (uint8_t)(keys->has_power_control_algorithm ? keys->power_control_algorithm
                                                                 : cell->power_control_algorithm),
        .f_dpch = true,
        .step_db = keys->has_tpc_ul_step_db ? NB_DB(keys->tpc_ul_step_db) : cell->tpc_ul_step_db,
        .limits = ue->config.limits,
    };
    const struct nb_access_channel_downlink record = on_air(ue);
    const bool pcpch = ue->activity == SIM_PCPCH;
    const uint64_t slots = sim_cell_slot(ue->run) - ue->start_slot;
    const float dl_sinr = sim_cpich_sinr(ue->path);
    const float sir = record.flags & NB_DOWNLINK_TRANSMIT
                          ? (pcpch ? DL_DPCCH_SPREADING : SIM_CONTROL_SPREADING) * dl_sinr *
                                sim_from_db(record.power_cdb * 0.01)
                          : 0;
    const float soft_tpc = sim_soft_command(&ue->noise, record.flags & NB_DOWNLINK_TPC, sir);

    if (sim_cell_slot(ue->run) >= ue->end_slot) {
        sim_idle_ue_end(ue, pcpch && !ue->shared ? SIM_SENT : SIM_COLLIDED);
        return;
    }
    if (!sim_dpcch_receive(&ue->channel.dpcch, &ue->noise, sir, true)) {
        sim_idle_ue_end(ue, SIM_CUT_OFF);
        return;
    }

    const double ratio = pcpch ? adjust_pcpch(ue, &config, slots, soft_tpc)
                               : adjust_dpcch(ue, &config, slots, soft_tpc, dl_sinr);
    if (ue->activity == SIM_IDLE)
        return;
    sim_ue_ul_power_transmit(&ue->channel.power, &config, nb_db_from_linear(ratio));
    ue->control_mw = nb_db_to_linear(ue->channel.power.dpcch_dbm);
    ue->total_mw = ue->control_mw * ratio;
}

struct nb_access_channel_uplink sim_access_channel_report(struct sim_idle_ue *ue)
{
    const float sir = SIM_CONTROL_SPREADING * (float)ue->control_mw *
                      sim_uplink_sinr(ue->path, ue->gain, ue->total_mw);
    const struct nb_set_uplink heard = sim_dpcch_report(&ue->channel.dpcch, &ue->noise, sir);
    struct nb_access_channel_uplink record = {
        .cell_index = (uint16_t)ue->cell->state.cell_index,
        .kind = (uint8_t)kind_of(ue),
        .number = (uint8_t)ue->channel.number,
        .sir_cdb = heard.sir_cdb,
        .tpc = heard.tpc,
        .flags = NB_ACCESS_RECEIVED,
    };

    if (ue->activity == SIM_COMMON_E_DCH)
        sim_resource_report(ue, sir, &record);
    else if (sim_cell_slot(ue->run) == ue->end_slot)
        record.flags |= NB_ACCESS_END;
    return record;
}
