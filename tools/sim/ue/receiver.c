/* The UE receives one downlink slot. */
#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/channel/noise.h"
#include "sim/ue/call.h"

/* The dedicated pilot field is taken to be this many symbols long. */
#define PILOT_SYMBOLS 4
/* A command of a stated error rate is still lost when its SIR is below the lock level. */
#define LOCK_SIR 0.0316F

/* The SIRs of one slot, as ratios. */
struct sums {
    float all;
    float data; /* of the links that send the DPDCH */
    float strongest;
    float serving;
    float tpc[SIM_MAX_ACTIVE_SET];
    bool tpc_bit[SIM_MAX_ACTIVE_SET];
    bool tpc_present[SIM_MAX_ACTIVE_SET];
    bool expected;
};

/* A.1, on the command that first acts in this slot. `scale` turns a chip's SINR into the SIR. */
static void verify_weight(struct sim_call *call, unsigned index, float complex w2, float scale)
{
    const struct sim_model_link *link = &call->shown.links[index];
    const unsigned delay = link->link->cell->state.config.closed_loop_timing;
    const unsigned slot =
        (call->shown.received.slot + NB_SLOTS_PER_FRAME - delay) % NB_SLOTS_PER_FRAME;
    const int8_t sent = call->feedback_sent[delay - 1];
    struct sim_ue_verification *verification = &call->links[index].verification;

    if (sent < 0)
        return;
    if (scale == 0 || !call->keys->antenna_verification || call->shown.station->perfect) {
        sim_ue_assume_feedback(verification, slot, sent);
        return;
    }
    /* The energy of antenna 2's pilots over the noise, and the correlation that goes with it. */
    const float energy = PILOT_SYMBOLS * call->frame.pilot_offset * scale *
                         sim_downlink_sinr(&link->downlink, 0, w2);
    const float noise_re = sim_noise(&call->random);
    const float complex noise = CMPLXF(noise_re, sim_noise(&call->random));

    sim_ue_verify_feedback(verification, slot, sent,
                           sqrtf(2) * energy * w2 + sqrtf(energy / 2) * noise);
}

/* The SINR of a RAKE that takes antenna 2's weight to be `assumed`. */
static float mismatched_sinr(const struct sim_downlink *downlink, float w1, float complex w2,
                             float complex assumed)
{
    float signal = 0;
    float noise = 0;

    for (unsigned tap = 0; tap < downlink->n_taps; tap++) {
        const float complex first = w1 * downlink->h[0][tap];
        const float complex real = first + sim_product(w2, downlink->h[1][tap]);
        const float complex guess = first + sim_product(assumed, downlink->h[1][tap]);

        signal += downlink->finger[tap] * crealf(sim_product(real, conjf(guess)));
        noise += downlink->finger[tap] * sim_power_of(guess);
    }
    return signal > 0 ? signal / noise * signal : 0;
}

static float closed_loop_sir(struct sim_call *call, unsigned index, float scale)
{
    const struct sim_model_link *link = &call->shown.links[index];
    const struct sim_downlink *downlink = &link->downlink;
    const struct nb_weights weights = nb_weights_decode(link->link->downlink.weights);
    const float w1 = (float)weights.w1;
    const float complex w2 = CMPLXF((float)weights.w2_re, (float)weights.w2_im);

    if (scale > 0)
        sim_figures_weights(&call->figures, downlink, w1, w2);
    if (call->frame.diversity != NB_TX_DIVERSITY_CLOSED_LOOP_1)
        return scale * sim_downlink_sinr(downlink, w1, w2);

    /* A.2: the cells count by the power that they arrive with. */
    for (unsigned tap = 0; tap < downlink->n_taps; tap++)
        call->antenna_correlation +=
            link->path->dl_gain * sim_product(downlink->h[0][tap], conjf(downlink->h[1][tap]));
    verify_weight(call, index, w2, scale);
    return scale * mismatched_sinr(downlink, w1, w2,
                                   sim_ue_verified_weight(&call->links[index].verification));
}

static float link_sir(struct sim_call *call, unsigned index)
{
    struct sim_model_link *link = &call->shown.links[index];
    const struct nb_link_downlink *record = &link->link->downlink;
    const enum nb_tx_diversity diversity = call->frame.diversity;
    const double cpich_mw =
        call->shown.station->medium->cells[call->links[index].cell_index].cpich_mw;
    float scale = 0;

    sim_path_downlink(link->path, 0, diversity == NB_TX_DIVERSITY_NONE ? 1 : 2, &link->downlink);
    if (record->flags & NB_DOWNLINK_TRANSMIT)
        scale = call->frame.dl_spreading * (float)cpich_mw * sim_from_db(record->power_cdb * 0.01);
    if (diversity == NB_TX_DIVERSITY_NONE)
        return scale * sim_downlink_sinr(&link->downlink, 1, 0);
    if (diversity == NB_TX_DIVERSITY_STTD)
        return scale * sim_downlink_sinr_sttd(&link->downlink);
    return closed_loop_sir(call, index, scale);
}

static void add_link(struct sim_call *call, unsigned index, struct sums *sums)
{
    const struct sim_link *link = call->shown.links[index].link;
    const unsigned flags = link->downlink.flags;
    const unsigned set = call->links[index].set;
    const float sir = link_sir(call, index);

    if (!sim_link_running(link) || call->shown.received.dl_gap)
        return;
    sums->all += sir;
    if (flags & NB_DOWNLINK_DPDCH)
        sums->data += sir;
    if (sir > sums->strongest)
        sums->strongest = sir;
    if (link->cell == call->shown.serving_cell)
        sums->serving = sir;
    if (flags & NB_DOWNLINK_NO_TPC)
        return;
    sums->expected = true;
    sums->tpc[set] += sir * call->frame.tpc_offset;
    sums->tpc_bit[set] = flags & NB_DOWNLINK_TPC;
    sums->tpc_present[set] = true;
}

/* 5.1.2.2.2.2: the links of one set are combined into one command. */
static void read_commands(struct sim_call *call, const struct sums *sums)
{
    call->commands.n_sets = 0;
    for (unsigned set = 0; set < call->n_sets; set++) {
        if (!sums->tpc_present[set])
            continue;
        const float sir = sums->tpc[set] + 1e-9F;
        const float soft =
            sim_soft_bit(&call->random, sums->tpc_bit[set], sir,
                         sir < LOCK_SIR ? SIM_ERRORS_FROM_SIR : call->tpc_error_rate);

        call->commands.soft[call->commands.n_sets++] = soft;
        sim_tally_add(&call->figures.counted.downlink.commands, (soft > 0) != sums->tpc_bit[set]);
    }
}

static void estimate_sir(struct sim_call *call, const struct sums *sums)
{
    const struct sim_call_frame *frame = &call->frame;
    /* Under SSDT the loop follows the primary cell alone. */
    const float primary = sums->data > 0 ? sums->data : sums->strongest;
    /* 4.3.1.2 and 5.2.1.2.1.1: of F-DPCHs, only the serving cell's counts. */
    const float serving = sums->serving > 0 ? sums->serving : sums->strongest;
    const float sir = frame->f_dpch ? serving : frame->ssdt ? primary : sums->all;
    const float error_db = call->sir_error_db * sim_noise(&call->random);

    call->dl_sir_db = fmaxf(sim_to_db(sir), SIM_LOCK_SIR_DB);
    call->dl_estimate_db = call->dl_sir_db + error_db;
    call->dl_mean_sir_db +=
        (call->dl_estimate_db - nb_db_to_double(frame->dl_offset_db) - call->dl_mean_sir_db) /
        SIM_MEAN_SIR_SLOTS;
    sim_ue_dl_sync_slot(&call->sync, NB_DB(call->dl_estimate_db));
    if (frame->f_dpch && call->dl_loop.error_rate > 0 && call->shown.received.transmitter_on)
        sim_ue_outer_loop_update(&call->dl_loop, erfcf(sqrtf(serving)) / 2, call->dl_mean_sir_db);
}

static void end_block(struct sim_call *call)
{
    const bool good = sim_block_decodable(&call->dl_block);

    if (call->dl_block_sent) {
        sim_ue_dl_sync_block(&call->sync, good);
        sim_figures_block(call, false, good);
        if (call->dl_loop.error_rate > 0 && call->shown.received.transmitter_on)
            sim_ue_outer_loop_update(&call->dl_loop, !good, call->dl_mean_sir_db);
    }
    call->dl_block_bad = call->dl_block_sent && !good;
    call->dl_pause = sim_call_pauses(call, call->dl_pause, call->frame.dl_tti_frames);
    call->dl_block_sent = call->rnc.connected && !call->dl_pause && call->frame.dl_eb_n0 > 0;
    sim_block_start(&call->dl_block, call->curve, &call->random);
}

void sim_call_receive(struct sim_call *call)
{
    const struct sim_model_received *now = &call->shown.received;
    const struct sim_call_frame *frame = &call->frame;
    struct sums sums = {0};

    call->antenna_correlation = 0;
    for (unsigned i = 0; i < call->shown.n_links; i++)
        add_link(call, i, &sums);
    read_commands(call, &sums);
    call->dl_measured = sums.expected;
    if (sums.expected)
        estimate_sir(call, &sums);
    /* Under frame early termination, a frame in which the DPDCH rests carries no block. */
    if (call->power_config.early_termination && !now->dl_gap && sums.data == 0)
        call->dl_block_sent = false;
    if (call->dl_block_sent)
        sim_block_add(&call->dl_block, sums.data * frame->dl_eb_n0, frame->dl_share);
    if (now->slot != NB_LAST_SLOT)
        return;
    if ((now->frame + 1) % frame->dl_tti_frames == 0)
        end_block(call);
    call->verdict = sim_ue_dl_sync_frame(&call->sync, &call->thresholds, call->shown.ul_dtx_active);
}
