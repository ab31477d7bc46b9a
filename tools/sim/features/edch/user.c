#include "sim/features/edch/user.h"

#include "dch/compressed/gaps.h"
#include "sim/channel/decibel.h"

#include <limits.h>

#define FULL_BUFFER_BITS 1e8
#define MARGIN 1.26 /* E-TFC selection leaves 1 dB for the inner loop */

static const struct nb_context_state *context_of(const struct sim_mac *mac)
{
    return &mac->legs[0].link->context->state;
}

static void reduce_mac(const struct sim_edch_user *user, struct sim_mac *mac, double room)
{
    const Nodeb__ScenarioUe *spec = user->ue->ue->spec;

    if (nb_e_dpdch_ratio(mac->sent.ed) <= room)
        return;
    sim_edch_reduce(&mac->sent, room, spec->model_keys->ul_rate_kbps > 0,
                    spec->uplink_keys->min_reduced_beta_ed / 15.0);
    mac->reduced = true;
    mac->figures.reduced_slots++;
}

static double reduce(void *context, double room)
{
    struct sim_edch_user *user = context;

    reduce_mac(user, &user->macs[SIM_PRIMARY], room);
    return nb_e_dpdch_ratio(user->macs[SIM_PRIMARY].sent.ed);
}

struct sim_edch_user *sim_edch_user_create(struct sim_run *run, struct sim_model_ue *ue)
{
    struct sim_edch_user *user = sim_keep(1, sizeof *user);

    user->run = run;
    user->ue = ue;
    user->noise = (struct sim_noise_source){sim_random_stream(run->seed, "e_dch", ue->ue->id),
                                            ue->station->perfect};
    ue->reduce = reduce;
    ue->reduce_context = user;
    for (unsigned frequency = 0; frequency < SIM_FREQUENCIES; frequency++)
        sim_forget_warm_up(run, &user->macs[frequency].figures, sizeof(struct sim_edch_figures));
    sim_table(run, &sim_edch_csv);
    return user;
}

void sim_edch_user_configure(struct sim_edch_user *user)
{
    sim_mac_configure(&user->macs[SIM_PRIMARY], user->ue->ue, false);
    sim_mac_configure(&user->macs[SIM_SECONDARY], user->ue->ue, true);
    sim_secondary_configure(&user->secondary, user->ue);
}

static void take_traffic(struct sim_edch_user *user)
{
    const Nodeb__EDchTraffic *traffic = user->ue->ue->spec->uplink_keys->e_dch_traffic;
    const uint64_t frame = sim_frame(user->run);
    const bool coming = !traffic || (frame >= traffic->start_frame &&
                                     (!traffic->has_stop_frame || frame < traffic->stop_frame));

    if (!traffic || !traffic->has_rate_kbps)
        user->buffer_bits = coming ? FULL_BUFFER_BITS : 0;
    else if (coming)
        user->buffer_bits = fmin(FULL_BUFFER_BITS, user->buffer_bits + traffic->rate_kbps * 1000 /
                                                                           NB_SLOTS_PER_SECOND);
}

void sim_edch_user_begin(struct sim_edch_user *user)
{
    const bool was_running = user->secondary.running;

    take_traffic(user);
    if (user->secondary.n_links > 0 || was_running)
        sim_secondary_receive(&user->secondary, user->run, user->ue, &user->noise);
    if (user->secondary.running != was_running)
        sim_mac_reset(&user->macs[SIM_SECONDARY]);
}

static float dl_sinr(const struct sim_edch_user *user, const struct sim_link *link)
{
    const struct sim_secondary_link *second = sim_secondary_link(&user->secondary, link);
    const struct sim_model_link *first = sim_model_link(user->ue, link->cell);

    if (second || !first)
        return second ? second->dl_sinr : 0;
    return sim_from_db(nb_db_to_double(link->cell->state.config.cpich_power_dbm)) *
           (link->context->state.config.dpch.tx_diversity == NB_TX_DIVERSITY_NONE
                ? sim_downlink_sinr(&first->downlink, 1, 0)
                : sim_downlink_sinr_sttd(&first->downlink));
}

void sim_edch_user_hear(struct sim_edch_user *user, const struct sim_link *link,
                        const struct nb_edch_signal *signal)
{
    struct sim_mac *mac = &user->macs[link->config->secondary_uplink];
    struct sim_edch_leg *leg = sim_mac_leg(mac, link);

    if (leg && sim_edch_listens(user, mac, leg, signal))
        sim_mac_hear(mac, leg, signal, dl_sinr(user, link), sim_cell_slot(user->run));
}

/* 6B.4.1. */
static bool overlaps_gap(const struct sim_mac *mac, uint64_t tti)
{
    const struct nb_context_state *state = context_of(mac);

    return mac->config.tti_ms == 2 && state->has_gaps &&
           nb_edch_subframe_in_gap(nb_gap_slots(&state->gaps, tti / 5).ul, (uint32_t)(tti % 5));
}

/* 6C.2.2.2: after a pause, a TTI waits for the long preamble. */
static uint64_t first_tti(const struct sim_edch_user *user, const struct sim_mac *mac, uint64_t tti)
{
    const struct nb_dtx_drx_config *dtx = &context_of(mac)->config.features.dtx_drx;
    const uint32_t slots = sim_mac_tti_slots(mac);

    if (!user->ue->ul_dtx_active || tti - mac->last_tti <= dtx->cycle_2_inactivity_ttis)
        return tti;
    return tti + (dtx->long_preamble_slots + slots - SIM_DECISION_SLOTS) / slots;
}

/* The power ratio that is left for the E-DPDCHs of a frequency. */
static double room_for(const struct sim_edch_user *user, unsigned frequency)
{
    const struct sim_model_ue *ue = user->ue;
    const struct sim_mac *mac = &user->macs[frequency];
    const double max_mw = sim_from_db(ue->ue->spec->model_keys->max_ul_power_dbm) /
                          (user->secondary.running ? 2 : 1) / MARGIN;
    const double dpdch = (double)ue->received.beta_d / ue->received.beta_c;
    const double control = 1 + mac->gains.ec * mac->gains.ec;

    if (frequency == SIM_SECONDARY)
        return max_mw / nb_db_to_linear(user->secondary.power.dpcch_dbm) - control;
    return max_mw / fmax(ue->sent.dpcch_mw, 1e-9) - control - dpdch * dpdch;
}

/* Sets mac->sent for the coming slot: all zero if it carries no E-DCH. */
static void run_mac(struct sim_edch_user *user, unsigned frequency, bool on)
{
    const struct sim_model_received *now = &user->ue->received;
    const uint64_t slot = sim_edch_ue_slot(user);
    struct sim_mac *mac = &user->macs[frequency];
    const uint32_t slots = sim_mac_tti_slots(mac);

    mac->sent = (struct sim_edch_gains){0};
    if (mac->n_legs == 0)
        return;
    mac->figures.slots++;
    if (slot % slots == 0)
        sim_mac_start_tti(mac, slot / slots,
                          (struct sim_edch_frame){.slots = now->ul_slots,
                                                  .pilot_bits = now->pilot_bits,
                                                  .normal_pilot_bits = now->normal_pilot_bits});
    if (mac->sending && on && !now->ul_gap && mac->slots_left > 0) {
        mac->sent = mac->gains;
        mac->slots_left--;
        mac->figures.sent_slots++;
    }
    if ((slot + SIM_DECISION_SLOTS) % slots != 0)
        return;

    const uint64_t tti = (slot + SIM_DECISION_SLOTS) / slots;
    const struct sim_mac_means means = {
        .buffer_bits = &user->buffer_bits,
        .room = room_for(user, frequency),
        .may_send = on && !overlaps_gap(mac, tti),
        .first = first_tti(user, mac, tti),
    };
    sim_mac_decide(mac, &user->noise, tti, &means);
}

unsigned sim_edch_user_slots_until_tti(const struct sim_edch_user *user)
{
    const struct sim_mac *mac = &user->macs[SIM_PRIMARY];
    const uint64_t slot = sim_edch_ue_slot(user);
    const uint64_t start = mac->planned_tti * sim_mac_tti_slots(mac);

    if (mac->sending && slot / sim_mac_tti_slots(mac) == mac->tti)
        return 0;
    return start >= slot ? (unsigned)(start - slot) : UINT_MAX;
}

static void prepare_secondary(struct sim_edch_user *user)
{
    struct sim_secondary *secondary = &user->secondary;
    struct sim_mac *mac = &user->macs[SIM_SECONDARY];

    run_mac(user, SIM_SECONDARY, secondary->on);
    if (secondary->transmitted) {
        const double control = 1 + mac->sent.ec * mac->sent.ec;

        if (mac->sent.ec > 0)
            reduce_mac(
                user, mac,
                nb_db_to_linear(secondary->config.limits.max_dbm - secondary->power.dpcch_dbm) -
                    control);
        sim_secondary_transmit(secondary, control + nb_e_dpdch_ratio(mac->sent.ed));
    }
    user->ue->max_power_mw =
        sim_from_db(user->ue->ue->spec->model_keys->max_ul_power_dbm) - secondary->total_mw;
}

void sim_edch_user_prepare(struct sim_edch_user *user)
{
    struct sim_model_ue *ue = user->ue;
    const struct sim_mac *mac = &user->macs[SIM_PRIMARY];

    run_mac(user, SIM_PRIMARY, ue->received.transmitter_on && ue->received.data_allowed);
    prepare_secondary(user);
    ue->next.extra_ratio += mac->sent.ec * mac->sent.ec;
    ue->next.reducible_ratio = nb_e_dpdch_ratio(mac->sent.ed);
    /* 6C.2.2.2. */
    if (user->postamble || sim_edch_user_slots_until_tti(user) <= SIM_DECISION_SLOTS)
        ue->next.dtx = false;
    user->postamble = mac->sending;
}

static float ul_sinr(const struct sim_edch_user *user, const struct sim_link *link)
{
    const struct sim_secondary_link *second = sim_secondary_link(&user->secondary, link);
    const struct sim_model_link *first = sim_model_link(user->ue, link->cell);

    if (second)
        return second->ul_sinr;
    return first ? first->ul_sinr : 0;
}

static void report_mac(struct sim_edch_user *user, unsigned frequency)
{
    struct sim_mac *mac = &user->macs[frequency];
    bool decoded = false;

    for (unsigned i = 0; i < mac->n_legs && mac->sending; i++)
        sim_mac_gather(mac, &mac->legs[i], ul_sinr(user, mac->legs[i].link));
    if (mac->n_legs == 0 || (sim_edch_ue_slot(user) + 1) % sim_mac_tti_slots(mac) != 0)
        return;
    for (const struct sim_edch_leg *leg = mac->legs; leg < mac->legs + mac->n_legs; leg++) {
        struct nb_edch_block block;

        if (!mac->sending || !sim_mac_leads_set(mac, leg) ||
            !sim_mac_decode(mac, leg, &user->noise,
                            user->run->scenario->uplink_keys->e_dch_eb_n0_db, &block))
            continue;
        SIM_ADD_RECORD(leg->link->context->node_b, e_dch, blocks, block);
        decoded |= block.flags & NB_EDCH_GOOD;
    }
    sim_edch_note_tti(user, frequency, decoded);
}

static uint64_t delivered_bits(const struct sim_edch_user *user)
{
    return user->macs[SIM_PRIMARY].figures.delivered_bits +
           user->macs[SIM_SECONDARY].figures.delivered_bits;
}

void sim_edch_user_report(struct sim_edch_user *user)
{
    const uint64_t before = delivered_bits(user);

    sim_secondary_measure(&user->secondary, user->ue, &user->noise);
    report_mac(user, SIM_PRIMARY);
    report_mac(user, SIM_SECONDARY);
    if (delivered_bits(user) > before || user->macs[SIM_PRIMARY].n_legs == 0 ||
        !user->ue->received.data_allowed)
        user->hungry_slots = 0;
    else if (user->buffer_bits >= 1 && ++user->hungry_slots == SIM_NO_SERVICE_SLOTS)
        sim_model_no_service(user->ue, "the E-DCH has delivered nothing for two seconds");
}
