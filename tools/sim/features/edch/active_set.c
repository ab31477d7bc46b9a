/* The UE's E-DCH links, and what it hears on them (6B.1 to 6B.3). */
#include "features/edch/air/serving_grant.h"
#include "sim/features/edch/mac.h"

#include <string.h>

void sim_mac_reset(struct sim_mac *mac)
{
    for (struct sim_edch_leg *leg = mac->legs; leg < mac->legs + mac->n_legs; leg++) {
        memset(leg->e_hich, 0, sizeof leg->e_hich);
        memset(leg->e_rgch, 0, sizeof leg->e_rgch);
    }
    memset(mac->e_agch, 0, sizeof mac->e_agch);
    memset(mac->processes, 0, sizeof mac->processes);
    mac->serving_grant = mac->config.initial_serving_grant;
    mac->used_ratio = 0;
    mac->next_report_tti = 0;
    mac->last_tti = mac->last_data_tti = 0;
    mac->planned_tti = 0;
    mac->sending = false;
}

/* A link that stays keeps what was heard and gathered on it. */
static void add_leg(struct sim_mac *mac, const struct sim_mac *former, const struct sim_link *link)
{
    struct sim_edch_leg *leg = &mac->legs[mac->n_legs++];

    *leg = (struct sim_edch_leg){.cell_index = link->cell->index};
    for (unsigned i = 0; i < former->n_legs; i++) {
        if (former->legs[i].cell_index == leg->cell_index)
            *leg = former->legs[i];
    }
    mac->config = link->context->state.config.features.e_dch;
    leg->link = link;
    leg->timing = nb_edch_timing(sim_link_offset_chips(link), mac->config.tti_ms);
}

void sim_mac_configure(struct sim_mac *mac, const struct sim_ue *ue, bool secondary)
{
    const struct sim_mac former = *mac;
    const struct sim_set *serving = NULL;

    mac->n_legs = 0;
    for (const struct sim_link *link = NULL; (link = sim_next_link(ue, link));) {
        if (!sim_link_has_e_dch(link) || link->config->secondary_uplink != secondary ||
            mac->n_legs == SIM_MAX_ACTIVE_SET)
            continue;
        add_leg(mac, &former, link);
        serving = link->config->e_dch.serving ? link->set : serving;
    }
    for (unsigned i = 0; i < mac->n_legs; i++)
        mac->legs[i].in_serving_set = mac->legs[i].link->set == serving;
    if (former.n_legs == 0 || mac->n_legs == 0 || mac->config.tti_ms != former.config.tti_ms ||
        mac->config.e_tfci_table != former.config.e_tfci_table)
        sim_mac_reset(mac);
    for (uint32_t i = 0; i < NB_E_TFCIS && mac->n_legs > 0; i++) {
        const double ratio = nb_e_tfc_ratio(&mac->config, i);

        mac->ratios[i] = ratio > 0 ? ratio : INFINITY;
    }
}

/* The UE goes by its own timing, not by the TTI that the record names. */
static uint64_t place_of(const struct sim_edch_leg *leg, enum nb_edch_timing_kind kind,
                         uint64_t slot)
{
    return nb_edch_moment(&leg->timing, kind, slot).tti % SIM_HEARD_TTIS;
}

struct sim_edch_leg *sim_mac_leg(struct sim_mac *mac, const struct sim_link *link)
{
    for (struct sim_edch_leg *leg = mac->legs; leg < mac->legs + mac->n_legs; leg++) {
        if (leg->link == link)
            return leg;
    }
    return NULL;
}

void sim_mac_hear(struct sim_mac *mac, struct sim_edch_leg *leg,
                  const struct nb_edch_signal *signal, float sinr, uint64_t slot)
{
    if (signal->flags & NB_EDCH_DL_GAP)
        return;
    if (signal->channel == NB_E_AGCH) {
        const uint64_t place = place_of(leg, NB_TIMING_E_AGCH, slot);

        mac->e_agch[place].energy += sim_slot_energy(signal, sinr);
        mac->e_agch[place].value = (uint32_t)signal->value;
        return;
    }

    const enum nb_edch_timing_kind grants =
        leg->in_serving_set ? NB_TIMING_SERVING_E_RGCH : NB_TIMING_OTHER_E_RGCH;
    sim_soft_add(signal->channel == NB_E_HICH ? &leg->e_hich[place_of(leg, NB_TIMING_E_HICH, slot)]
                                              : &leg->e_rgch[place_of(leg, grants, slot)],
                 signal->value, signal->power_cdb, sinr, NB_CHIPS_PER_SLOT);
}

static void take(struct sim_edch_soft *sum, struct sim_edch_soft *part)
{
    sum->sum += part->sum;
    sum->variance += part->variance;
    *part = (struct sim_edch_soft){0};
}

bool sim_mac_acknowledged(struct sim_mac *mac, struct sim_noise_source *noise, uint64_t tti)
{
    bool acknowledged = false;

    for (unsigned i = 0; i < mac->n_legs; i++) {
        struct sim_edch_soft soft = {0};

        if (!sim_mac_leads_set(mac, &mac->legs[i]))
            continue;
        for (unsigned j = i; j < mac->n_legs; j++) {
            if (mac->legs[j].link->set == mac->legs[i].link->set)
                take(&soft, &mac->legs[j].e_hich[tti % SIM_HEARD_TTIS]);
        }
        acknowledged |= sim_edch_detect_ack(sim_soft_heard(soft, noise));
    }
    return acknowledged;
}

/* TS 25.321 11.8.1.3: an absolute grant wins over a relative one, and any DOWN over both. */
void sim_mac_update_grant(struct sim_mac *mac, struct sim_noise_source *noise, uint64_t tti)
{
    const uint64_t place = tti % SIM_HEARD_TTIS;
    const bool sends_data = mac->used_ratio > 0 && mac->serving_grant != NB_ZERO_GRANT;
    struct sim_edch_soft serving = {0};
    bool overload = false;

    for (struct sim_edch_leg *leg = mac->legs; leg < mac->legs + mac->n_legs; leg++) {
        struct sim_edch_soft other = {0};

        take(leg->in_serving_set ? &serving : &other, &leg->e_rgch[place]);
        if (!leg->in_serving_set)
            overload |= sim_edch_detect_grant(sim_soft_heard(other, noise), false) < 0;
    }

    const int step = sim_edch_detect_grant(sim_soft_heard(serving, noise), true);
    if (sim_e_agch_decodable(mac->e_agch[place].energy, noise))
        mac->serving_grant = nb_serving_grant_absolute(&mac->config, mac->e_agch[place].value);
    else if (step != 0 && sends_data)
        mac->serving_grant = nb_serving_grant_relative(&mac->config, mac->used_ratio, step);
    mac->e_agch[place].energy = 0;
    if (overload && sends_data && mac->serving_grant != NB_ZERO_GRANT) {
        const uint32_t most = nb_serving_grant_relative(&mac->config, mac->used_ratio, -1);

        mac->serving_grant = most < mac->serving_grant ? most : mac->serving_grant;
    }
}
