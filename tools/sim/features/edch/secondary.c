#include "sim/features/edch/secondary.h"

#include "sim/channel/decibel.h"
#include "sim/output/output.h"

#define HALF_DB 3.02 /* each frequency may have half of the UE's power */

void sim_secondary_configure(struct sim_secondary *secondary, struct sim_model_ue *ue)
{
    const Nodeb__ModelUe *keys = ue->ue->spec->model_keys;
    bool active = false;

    secondary->n_links = 0;
    for (const struct sim_link *link = NULL; (link = sim_next_link(ue->ue, link));) {
        if (!link->config->secondary_uplink || secondary->n_links == SIM_MAX_ACTIVE_SET)
            continue;
        if (secondary->n_links == 0 || sim_link_serves_e_dch(link))
            active = link->context->state.config.features.secondary_uplink.active;
        secondary->links[secondary->n_links++] = (struct sim_secondary_link){
            .link = link, .path = sim_station_path(ue->station, link->cell)};
    }
    /* What the RNC changes, the UE is told too. */
    if (active != secondary->configured_active)
        secondary->active = active;
    secondary->configured_active = active;
    if (secondary->n_links == 0)
        return;

    const struct sim_ul_loop_keys loop = sim_ul_loop_keys(secondary->links[0].link->context);
    secondary->config = (struct sim_ue_ul_power_config){
        .algorithm = loop.algorithm,
        .f_dpch = true,
        .step_db = loop.step_db,
        .limits = {NB_DB(keys->min_ul_power_dbm), NB_DB(keys->max_ul_power_dbm - HALF_DB)},
    };
}

const struct sim_secondary_link *sim_secondary_link(const struct sim_secondary *secondary,
                                                    const struct sim_link *link)
{
    for (unsigned i = 0; i < secondary->n_links; i++) {
        if (secondary->links[i].link == link)
            return &secondary->links[i];
    }
    return NULL;
}

/* The place of the first link in the same radio link set. */
static unsigned set_of(const struct sim_secondary *secondary, unsigned place)
{
    unsigned first = 0;

    while (secondary->links[first].link->set != secondary->links[place].link->set)
        first++;
    return first;
}

/* The later change request's 4.3.2.3: the DPCCH starts from the primary frequency's power. */
static void follow_activation(struct sim_secondary *secondary, struct sim_run *run,
                              const struct sim_model_ue *ue)
{
    const double backoff_db = ue->ue->spec->uplink_keys->secondary_backoff_db;
    bool begun = false;

    if (ue->next.secondary_order != 0)
        secondary->active = ue->next.secondary_order > 0;
    for (unsigned i = 0; i < secondary->n_links; i++)
        begun |= sim_link_running(secondary->links[i].link);

    const bool running = secondary->active && begun && ue->sent.dpcch_mw > 0;
    if (running == secondary->running || (running && ue->received.slot != 0))
        return;
    secondary->running = running;
    sim_event(run, (struct sim_subject){.ue = ue->ue}, "secondary_uplink", "the UE %s",
              running ? "starts to transmit" : "stops transmitting");
    if (!running)
        return;
    sim_dpcch_start(&secondary->dpcch, false);
    sim_ue_ul_power_start(&secondary->power, NB_DB(sim_to_db(ue->sent.dpcch_mw) - backoff_db),
                          ue->received.normal_pilot_bits);
}

/* Returns the SIR of the strongest link. */
static float read_commands(struct sim_secondary *secondary, struct sim_noise_source *noise,
                           struct sim_ue_tpc_commands *commands)
{
    float sirs[SIM_MAX_ACTIVE_SET] = {0};
    float strongest = 0;

    for (unsigned i = 0; i < secondary->n_links; i++) {
        const struct sim_secondary_link *link = &secondary->links[i];
        const struct nb_link_downlink *record = &link->link->downlink;

        if ((record->flags & (NB_DOWNLINK_TRANSMIT | NB_DOWNLINK_NO_TPC)) != NB_DOWNLINK_TRANSMIT)
            continue;

        const float sir =
            SIM_CONTROL_SPREADING * link->dl_sinr * sim_from_db(record->power_cdb * 0.01);
        sirs[set_of(secondary, i)] += sir;
        strongest = fmaxf(strongest, sir);
    }
    for (unsigned i = 0; i < secondary->n_links; i++) {
        if (sirs[i] > 0)
            commands->soft[commands->n_sets++] = sim_soft_command(
                noise, secondary->links[i].link->downlink.flags & NB_DOWNLINK_TPC, sirs[i]);
    }
    return strongest;
}

void sim_secondary_receive(struct sim_secondary *secondary, struct sim_run *run,
                           const struct sim_model_ue *ue, struct sim_noise_source *noise)
{
    struct sim_ue_ul_slot slot = {
        .number = ue->received.slot,
        .pilot_bits = ue->received.pilot_bits,
        .ul_gap = ue->received.ul_gap,
        .dl_gap = ue->received.dl_gap,
    };

    secondary->on = secondary->transmitted = false;
    secondary->total_mw = 0;
    follow_activation(secondary, run, ue);
    if (!secondary->running)
        return;
    for (unsigned i = 0; i < secondary->n_links; i++)
        secondary->links[i].dl_sinr = sim_cpich_sinr(secondary->links[i].path);

    const float sir = read_commands(secondary, noise, &slot.commands);
    secondary->on = sim_dpcch_receive(&secondary->dpcch, noise, sir, slot.commands.n_sets > 0);
    secondary->transmitted =
        secondary->on && sim_ue_ul_power_adjust(&secondary->power, &secondary->config, &slot);
}

void sim_secondary_transmit(struct sim_secondary *secondary, double ratio)
{
    sim_ue_ul_power_transmit(&secondary->power, &secondary->config, NB_DB(sim_to_db(ratio)));
    secondary->total_mw = nb_db_to_linear(secondary->power.dpcch_dbm) * ratio;
    for (unsigned i = 0; i < secondary->n_links; i++)
        secondary->links[i].ul_gain =
            sim_path_transmit(secondary->links[i].path, secondary->total_mw);
}

void sim_secondary_measure(struct sim_secondary *secondary, const struct sim_model_ue *ue,
                           struct sim_noise_source *noise)
{
    const float dpcch_mw =
        secondary->transmitted ? (float)nb_db_to_linear(secondary->power.dpcch_dbm) : 0;
    float sinrs[SIM_MAX_ACTIVE_SET] = {0};

    for (unsigned i = 0; i < secondary->n_links; i++) {
        struct sim_secondary_link *link = &secondary->links[i];

        link->ul_sinr = dpcch_mw * sim_uplink_sinr(link->path, link->ul_gain, secondary->total_mw);
        sinrs[set_of(secondary, i)] += link->ul_sinr;
    }
    for (unsigned i = 0; i < secondary->n_links && !ue->received.ul_gap; i++) {
        const struct sim_link *link = secondary->links[i].link;

        if (set_of(secondary, i) != i || !sim_link_running(link))
            continue;
        *link->set->uplink =
            sim_dpcch_report(&secondary->dpcch, noise, SIM_CONTROL_SPREADING * sinrs[i]);
        if (secondary->transmitted)
            link->set->uplink->flags |= NB_UPLINK_DETECTED;
    }
}
