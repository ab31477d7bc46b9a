/* An attempt, from its first preamble to the indicator that decides it. */
#include "sim/features/access/idle_ue.h"

#include "features/access/air/access_slots.h"
#include "features/access/air/common_e_dch.h"
#include "sim/channel/decibel.h"
#include "sim/model/model.h"
#include "sim/ue/gain_factors.h"

#define INDICATOR_CHIPS 4096
#define ALL_SIGNATURES 0xffff
#define ALL_SUB_CHANNELS 0xfff

static uint32_t draw(struct sim_idle_ue *ue)
{
    return (uint32_t)(sim_random_bits(&ue->noise.random) >> 32);
}

void sim_idle_ue_wait(struct sim_idle_ue *ue, uint64_t from_slot)
{
    const double mean_slots = ue->keys->mean_pause_ms * NB_SLOTS_PER_SECOND / 1000;

    ue->activity = SIM_IDLE;
    ue->start_slot = from_slot + (uint64_t)(mean_slots * sim_random_exponential(&ue->noise.random));
}

void sim_idle_ue_end(struct sim_idle_ue *ue, enum sim_outcome outcome)
{
    ue->ended = true;
    ue->outcome = outcome;
    sim_idle_ue_wait(ue, sim_cell_slot(ue->run) + 1);
    if (!ue->keys->has_mean_pause_ms)
        ue->start_slot = UINT64_MAX;
}

/* NULL if the cell has none for this UE. */
static const struct nb_prach_config *find_prach(const struct sim_idle_ue *ue)
{
    const struct nb_cell_config *cell = &ue->cell->state.config;
    const bool e_dch = ue->keys->uses == NODEB__ACCESS_USE__ACCESS_USE_COMMON_E_DCH;

    for (uint32_t i = 0; i < cell->common_channels.n_prachs; i++) {
        const struct nb_prach_config *prach = &cell->common_channels.prachs[i];

        if (e_dch ? cell->has_common_e_dch && prach->id == cell->common_e_dch.prach
                  : !ue->keys->has_prach || prach->id == ue->keys->prach)
            return prach;
    }
    return NULL;
}

static uint16_t pool_signatures(const struct sim_idle_ue *ue)
{
    const struct nb_common_e_dch_config *pool = &ue->cell->state.config.common_e_dch;

    return nb_access_mask(pool->signatures, pool->n_signatures);
}

/* What the system information would tell the UE. False if it leaves the UE no choice at all. */
static bool read_settings(struct sim_idle_ue *ue)
{
    const Nodeb__IdleUe *keys = ue->keys;
    const struct nb_common_channels_config *common = &ue->cell->state.config.common_channels;
    const struct nb_prach_config *prach = find_prach(ue);
    struct sim_ramping_config *config = &ue->config;

    *config = (struct sim_ramping_config){
        .step_db = NB_DB(keys->power_ramp_step_db),
        .retrans_max = keys->preamble_retrans_max,
        .limits = {NB_DB(keys->min_ul_power_dbm), NB_DB(keys->max_ul_power_dbm)},
    };
    if (keys->uses == NODEB__ACCESS_USE__ACCESS_USE_CPCH && common->has_cpch) {
        ue->channel_id = common->cpch.id;
        config->signatures = (uint16_t)((1U << common->cpch.pcpchs) - 1);
        config->sub_channels = ALL_SUB_CHANNELS;
        config->timing = common->cpch.transmission_timing;
    } else if (keys->uses != NODEB__ACCESS_USE__ACCESS_USE_CPCH && prach) {
        ue->channel_id = prach->id;
        config->signatures = keys->uses == NODEB__ACCESS_USE__ACCESS_USE_RACH
                                 ? nb_access_mask(prach->signatures, prach->n_signatures)
                                 : pool_signatures(ue);
        config->sub_channels = nb_access_mask(prach->sub_channels, prach->n_sub_channels);
        config->timing = prach->aich.transmission_timing;
    }
    if (keys->n_signatures > 0)
        config->signatures &= nb_access_mask(keys->signatures, keys->n_signatures);
    if (keys->n_sub_channels > 0)
        config->sub_channels &= nb_access_mask(keys->sub_channels, keys->n_sub_channels);
    return config->signatures != 0 && config->sub_channels != 0;
}

/* TS 25.331 8.5.7 gives the first power. A UE with no channel to use looks again a frame later. */
static void begin(struct sim_idle_ue *ue, uint64_t slot)
{
    const double rscp_mw = sim_station_rscp_mw(ue->station, ue->cell);

    if (rscp_mw == 0 || !read_settings(ue)) {
        ue->start_slot = slot + NB_SLOTS_PER_FRAME;
        return;
    }

    const double rtwp_mw = sim_cell_radio(ue->station, ue->cell)->rtwp_mw;
    const nb_db initial_dbm = ue->cell->state.config.cpich_power_dbm +
                              nb_db_from_linear(rtwp_mw / rscp_mw) +
                              NB_DB(ue->keys->constant_value_db);
    const uint32_t slot_draw = draw(ue);
    ue->ramping = sim_ramping_start(&ue->config, slot, initial_dbm, slot_draw, draw(ue));
    ue->activity = SIM_PREAMBLE;
    ue->attempt_slot = slot;
    ue->preambles = 1;
}

/* The indicator of this kind with one of these signatures on the UE's channel, or NULL. */
static const struct nb_access_indicator *
find_indicator(const struct sim_idle_ue *ue, enum nb_indicator_kind kind, uint32_t signatures)
{
    const struct nb_downlink_slot *downlink = &ue->cell->node_b->downlink;

    for (uint32_t i = 0; downlink->has_access && i < downlink->access.n_indicators; i++) {
        const struct nb_access_indicator *indicator = &downlink->access.indicators[i];

        if (indicator->cell_index == ue->cell->state.cell_index && indicator->kind == kind &&
            indicator->channel_id == ue->channel_id && (signatures >> indicator->signature & 1))
            return indicator;
    }
    return NULL;
}

/* The one that the UE is looking for. */
static const struct nb_access_indicator *on_air(const struct sim_idle_ue *ue,
                                                enum nb_indicator_kind kind)
{
    return find_indicator(ue, kind,
                          kind == NB_INDICATOR_E_AI ? UINT16_MAX : 1U << ue->ramping.signature);
}

static int detect(struct sim_idle_ue *ue, const struct nb_access_indicator *indicator)
{
    struct sim_edch_soft soft = {0};

    if (indicator)
        sim_soft_add(&soft, indicator->value, indicator->power_cdb, sim_cpich_sinr(ue->path),
                     INDICATOR_CHIPS);
    return sim_edch_detect(sim_soft_heard(soft, &ue->noise));
}

/* The slot in which what follows an acknowledged preamble starts. */
static uint64_t following_slot(const struct sim_idle_ue *ue)
{
    return nb_uplink_access_slot_start(
        ue->ramping.access_slot + nb_access_spacing(ue->config.timing), ue->config.timing);
}

/* 6.1A steps 7 to 9. */
static void take_resource(struct sim_idle_ue *ue, int ai)
{
    const struct nb_common_e_dch_config *pool = &ue->cell->state.config.common_e_dch;
    const struct nb_access_indicator *e_ai = on_air(ue, NB_INDICATOR_E_AI);
    uint32_t step = 0;

    if (ai < 0 && e_ai && detect(ue, e_ai) != 0)
        step = nb_e_ai_step((struct nb_e_ai){e_ai->signature, e_ai->value});
    if ((ai < 0 && step == 0) || !ue->cell->state.config.has_common_e_dch) {
        sim_idle_ue_end(ue, SIM_NACK);
        return;
    }

    const uint32_t usual =
        nb_default_resource(pool_signatures(ue), ue->ramping.signature, pool->n_resources);
    sim_access_channel_begin(ue, SIM_COMMON_E_DCH, (usual + step) % pool->n_resources,
                             nb_common_e_dch_start(ue->ramping.access_slot));
}

/* 6.1 steps 6 to 8. */
static void take_answer(struct sim_idle_ue *ue)
{
    const bool cpch = ue->keys->uses == NODEB__ACCESS_USE__ACCESS_USE_CPCH;
    const int ai = detect(ue, on_air(ue, cpch ? NB_INDICATOR_AP_AICH : NB_INDICATOR_AI));
    const struct nb_prach_config *prach = find_prach(ue);

    if (ai == 0) {
        if (sim_ramping_retry(&ue->ramping, &ue->config, draw(ue)))
            ue->preambles++;
        else
            sim_idle_ue_end(ue, SIM_NO_ACK);
    } else if (ue->keys->uses == NODEB__ACCESS_USE__ACCESS_USE_COMMON_E_DCH) {
        take_resource(ue, ai);
    } else if (ai < 0) {
        sim_idle_ue_end(ue, SIM_NACK);
    } else if (cpch) {
        ue->activity = SIM_COLLISION_PREAMBLE;
        ue->channel.number = ue->ramping.signature;
        ue->ramping.access_slot += nb_access_spacing(ue->config.timing);
        ue->ramping.signature = sim_draw_bit(ALL_SIGNATURES, draw(ue));
    } else {
        ue->activity = SIM_RACH_MESSAGE;
        ue->start_slot = following_slot(ue);
        ue->end_slot =
            ue->start_slot + (prach ? prach->message_length_ms / 10 : 1) * NB_SLOTS_PER_FRAME;
    }
}

static void send_preamble(struct sim_idle_ue *ue, uint64_t slot)
{
    const uint64_t start = nb_uplink_access_slot_start(ue->ramping.access_slot, ue->config.timing);

    if (slot == start || slot == start + 1)
        ue->control_mw = ue->total_mw =
            nb_db_to_linear(sim_ramping_power(&ue->ramping, &ue->config));
    if (slot != 2 * ue->ramping.access_slot + 1)
        return;
    if (ue->activity == SIM_PREAMBLE)
        take_answer(ue);
    else if (detect(ue, on_air(ue, NB_INDICATOR_CD_ICH)) > 0)
        sim_access_channel_begin(ue, SIM_PCPCH, ue->channel.number, following_slot(ue));
    else if (find_indicator(ue, NB_INDICATOR_CD_ICH, ~(1U << ue->ramping.signature)))
        sim_idle_ue_end(ue, SIM_COLLIDED);
    else
        sim_idle_ue_end(ue, SIM_NO_ACK);
}

double sim_message_ratio(const struct sim_idle_ue *ue)
{
    const double relation = sim_ue_signalled_relation(
        (struct sim_ue_gain_factors){(uint8_t)ue->keys->beta_c, (uint8_t)ue->keys->beta_d});

    return 1 + relation * relation;
}

/* 6.1 step 8 and 5.1.1.2: the power is set once, since there is no inner loop. */
static void send_message(struct sim_idle_ue *ue, uint64_t slot)
{
    const nb_db control_dbm =
        sim_ramping_power(&ue->ramping, &ue->config) + NB_DB(ue->keys->power_offset_db);

    if (slot >= ue->end_slot) {
        sim_idle_ue_end(ue, ue->shared ? SIM_COLLIDED : SIM_SENT);
    } else if (slot >= ue->start_slot) {
        ue->total_mw = fmin(nb_db_to_linear(control_dbm) * sim_message_ratio(ue),
                            nb_db_to_linear(ue->config.limits.max_dbm));
        ue->control_mw = ue->total_mw / sim_message_ratio(ue);
    }
}

void sim_idle_ue_slot(struct sim_idle_ue *ue)
{
    const uint64_t slot = sim_cell_slot(ue->run);

    ue->control_mw = ue->total_mw = 0;
    if (ue->activity != SIM_IDLE && !ue->cell->present)
        sim_idle_ue_end(ue, SIM_CUT_OFF);
    /* A phone with a call makes no attempt. */
    if (ue->call && ue->call->received.active) {
        if (ue->activity != SIM_IDLE)
            sim_idle_ue_end(ue, sim_idle_ue_is_resolved(ue) ? SIM_MOVED : SIM_CUT_OFF);
    } else if (ue->activity == SIM_IDLE && slot >= ue->start_slot) {
        begin(ue, slot);
    }
    if (ue->activity == SIM_PREAMBLE || ue->activity == SIM_COLLISION_PREAMBLE)
        send_preamble(ue, slot);
    else if (ue->activity == SIM_RACH_MESSAGE)
        send_message(ue, slot);
    else if (ue->activity != SIM_IDLE && slot >= ue->start_slot)
        sim_access_channel_slot(ue);
    if (ue->total_mw > 0)
        ue->gain = sim_path_transmit(ue->path, ue->total_mw);
    if (ue->call) {
        ue->call->in_cell_fach = sim_idle_ue_is_resolved(ue);
        ue->call->cell_fach_dpcch_dbm = nb_db_to_double(ue->channel.power.dpcch_dbm);
    }
}

bool sim_idle_ue_preamble(const struct sim_idle_ue *ue, struct nb_preamble *preamble)
{
    const uint64_t start = nb_uplink_access_slot_start(ue->ramping.access_slot, ue->config.timing);

    if ((ue->activity != SIM_PREAMBLE && ue->activity != SIM_COLLISION_PREAMBLE) ||
        sim_cell_slot(ue->run) != start + 2)
        return false;

    const double ratio = ue->total_mw * sim_uplink_sinr(ue->path, ue->gain, ue->total_mw) /
                         sim_cell_radio(ue->station, ue->cell)->rx_antennas;
    *preamble = (struct nb_preamble){
        .cell_index = (uint16_t)ue->cell->state.cell_index,
        .channel_id = (uint8_t)ue->channel_id,
        .kind = ue->keys->uses == NODEB__ACCESS_USE__ACCESS_USE_CPCH ? NB_PREAMBLE_CPCH_ACCESS
                                                                     : NB_PREAMBLE_PRACH,
        .access_slot = (uint8_t)(ue->ramping.access_slot % NB_ACCESS_SLOTS),
        .signature = (uint8_t)ue->ramping.signature,
        .ratio_cdb = (int16_t)lroundf(100 * sim_to_db(ratio)),
    };
    if (ue->activity == SIM_COLLISION_PREAMBLE)
        preamble->kind = NB_PREAMBLE_CPCH_COLLISION;
    return true;
}
