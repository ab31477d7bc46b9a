/* The Node Bs' layer 1 receives one uplink slot of a call. */
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/channel/noise.h"
#include "sim/core/transport.h"
#include "sim/rnc/rnc.h"
#include "sim/ue/call.h"

#define TPC_BITS 2
/* A record's soft bits count log odds in these steps. */
#define STEPS_PER_NAT 2.0F
#define HIGHEST_SIR_DB 100.0F

static int8_t quantise(float soft)
{
    const float size = fminf(1 + STEPS_PER_NAT * fabsf(soft), INT8_MAX);

    return (int8_t)copysignf(size, soft);
}

/* The UE's own power interferes only through its other taps. */
static float link_sinr(const struct sim_call *call, unsigned index)
{
    const struct sim_model_ue *ue = &call->shown;
    const struct sim_call_link *link = &call->links[index];
    const struct sim_medium_cell *cell = &ue->station->medium->cells[link->cell_index];
    const double own_mw = ue->sent.total_mw * link->ul_gain / cell->rx_antennas;
    const double interference_mw = cell->rtwp_mw - own_mw * ue->station->orthogonal_share;

    return (float)(ue->sent.dpcch_mw * link->ul_gain / interference_mw);
}

static void read_bits(struct sim_call *call, struct nb_set_uplink *record, float sir)
{
    record->tpc =
        quantise(sim_soft_bit(&call->random, call->tpc, TPC_BITS * sir, call->tpc_error_rate));
    sim_tally_add(&call->figures.counted.uplink.commands, (record->tpc > 0) != call->tpc);
    for (unsigned i = 0; i < 2; i++) {
        if (call->fbi[i] != 0)
            record->fbi[i] = quantise(
                sim_soft_bit(&call->random, call->fbi[i] > 0, sir, call->feedback_error_rate));
    }
}

/* A receiver that expects a slot reports a SIR, even if the UE is silent. */
static void receive_slot(struct sim_call *call, struct sim_call_set *set, float sir)
{
    struct nb_set_uplink *record = set->record;
    const float sir_db = fminf(fmaxf(sim_to_db(sir), SIM_LOCK_SIR_DB), HIGHEST_SIR_DB);

    record->flags |= NB_UPLINK_RECEIVED;
    record->sir_cdb = (int16_t)(100 * (sir_db + call->sir_error_db * sim_noise(&call->random)));
    if (sir_db > SIM_LOCK_SIR_DB)
        read_bits(call, record, sir);
    if (call->dpdch_sent)
        sim_block_add(&set->block, sir * call->frame.ul_eb_n0, call->frame.ul_share);
    if (sir_db >= call->ul_sir_db) {
        call->ul_sir_db = sir_db;
        call->ul_target_db = (float)set->first_link->downlink.sir_target_cdb / 100;
    }
}

/* TS 25.133's steps for a transport channel's bit error rate. */
static uint8_t quality_estimate(double bit_error_rate)
{
    if (bit_error_rate == 0)
        return 0;
    return (uint8_t)fmin(fmax(2 + floor((log10(bit_error_rate) + 2.06375) / 0.008125), 1), 255);
}

/* The set's CRC result as it reaches the RNC. */
static bool carried_good(const struct sim_call *call, const struct sim_call_set *set)
{
    struct sim_transport *transport = set->first_link->context->node_b->transport;

    if (!transport->carry_block)
        return set->crc_good;

    struct sim_ul_block block = {
        .context_id = call->shown.ue->id,
        .link_id = set->first_link->id,
        .cfn = (uint8_t)(call->shown.received.frame + 1 - call->transmitter_config.tti_frames),
        .crc_good = set->crc_good,
        .qe = quality_estimate(sim_block_bit_error_rate(&set->block)),
    };
    return transport->carry_block(transport, &block) && block.crc_good;
}

/* Each set decodes the block, and the RNC takes any good copy. */
static void end_block(struct sim_call *call)
{
    bool good = false;

    for (unsigned i = 0; i < call->n_sets; i++) {
        struct sim_call_set *set = &call->sets[i];

        if (call->ul_block_sent && sim_link_running(set->first_link)) {
            set->crc_good = sim_block_decodable(&set->block);
            set->crc_bad = !set->crc_good;
            good |= carried_good(call, set);
        }
        sim_block_start(&set->block, call->curve, &call->random);
    }
    if (call->ul_block_sent) {
        sim_figures_block(call, true, good);
        sim_rnc_take_block(call, good);
    }
    call->ul_block_bad = call->ul_block_sent && !good;
    call->ul_block_sent = false;
    call->ul_pause = sim_call_pauses(call, call->ul_pause, call->transmitter_config.tti_frames);
}

void sim_call_measure(struct sim_call *call)
{
    struct sim_model_ue *ue = &call->shown;
    const struct sim_model_received *now = &ue->received;
    const bool expected = !now->ul_gap && !ue->next.dtx;
    float sinr[SIM_MAX_ACTIVE_SET] = {0};

    for (unsigned i = 0; i < ue->n_links; i++) {
        const bool heard = ue->sent.transmitted && sim_link_running(ue->links[i].link);

        ue->links[i].ul_sinr = heard ? link_sinr(call, i) : 0;
        sinr[call->links[i].set] += ue->links[i].ul_sinr;
    }
    call->ul_sir_db = SIM_LOCK_SIR_DB;
    call->ul_block_sent |= call->dpdch_sent;
    for (unsigned i = 0; i < call->n_sets && expected; i++) {
        if (sim_link_running(call->sets[i].first_link))
            receive_slot(call, &call->sets[i], SIM_DPCCH_SPREADING * sinr[i]);
    }
    if (expected)
        call->rnc.mean_sir_db += (call->ul_sir_db - call->rnc.mean_sir_db) / SIM_MEAN_SIR_SLOTS;
    if (now->slot == NB_LAST_SLOT && (now->frame + 1) % call->transmitter_config.tti_frames == 0)
        end_block(call);
    for (unsigned i = 0; i < call->n_sets; i++) {
        struct sim_call_set *set = &call->sets[i];

        if (set->first_link->downlink.slot != NB_LAST_SLOT)
            continue;
        set->record->crc_good = set->crc_good;
        set->record->crc_bad = set->crc_bad;
        set->crc_good = set->crc_bad = 0;
    }
}
