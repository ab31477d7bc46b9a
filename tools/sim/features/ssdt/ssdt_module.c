/* SSDT: a modelled UE's choice of its primary cell, and for any UE which cells send its DPDCH. */
#include "features/ssdt/codes.h"
#include "sim/features/ue_features.h"

struct figures {
    uint64_t primary_changes;
    uint64_t slots;
    uint64_t slots_without_dpdch;
    uint64_t dpdchs;
};

static bool used_by(const struct sim_context *context)
{
    return context->state.config.features.has_ssdt;
}

/* 5.2.1.4.3: the cell whose P-CPICH is received best, with the fading. */
static enum nb_ssdt_id best_cell(const struct sim_model_ue *ue)
{
    enum nb_ssdt_id best = NB_SSDT_ID_A;
    double most_mw = -1;

    for (const struct sim_model_link *link = ue->links; link < ue->links + ue->n_links; link++) {
        const double rscp_mw = sim_downlink_fading(&link->downlink) *
                               sim_station_rscp_mw(ue->station, link->link->cell);

        if (rscp_mw > most_mw) {
            most_mw = rscp_mw;
            best = link->link->config->ssdt_id;
        }
    }
    return best;
}

static void send_id(const struct sim_user *user, struct sim_model_ue *ue)
{
    enum nb_ssdt_id *primary = user->state;
    struct figures *figures = user->counted;
    const struct nb_ssdt_config *config = &user->context->state.config.features.ssdt;
    const struct nb_ssdt_place place = nb_ssdt_place(config, ue->received.slot);

    if (place.slots_left == place.slots - 1 && !ue->received.dl_gap) {
        const enum nb_ssdt_id best = best_cell(ue);

        figures->primary_changes += figures->slots > 0 && best != *primary;
        *primary = best;
    }
    for (uint32_t i = 0; i < config->fbi_bits; i++)
        ue->next.fbi[i] = nb_ssdt_code_bit(config, *primary, place, i) ? 1 : -1;
}

static void downlink(const struct sim_user *user)
{
    static const char *const states[] = {"DPCCH only", "DPDCH", NULL};
    static const struct sim_plot sites = {
        .title = "Site selection", .unit = "", .style = SIM_PLOT_STATES, .states = states};
    struct figures *figures = user->counted;
    const struct sim_link *link = sim_next_running_link(user->ue, NULL);
    uint32_t dpdchs = 0;

    if (user->ue->model && user->ue->model->received.active)
        send_id(user, user->ue->model);
    if (!link || !(link->downlink.flags & NB_DOWNLINK_TRANSMIT))
        return;
    for (; link; link = sim_next_running_link(user->ue, link)) {
        const bool dpdch = link->downlink.flags & NB_DOWNLINK_DPDCH;

        dpdchs += dpdch;
        sim_plot_link(user->run, link, &sites, "", user->run->slot, dpdch);
    }
    figures->slots++;
    figures->dpdchs += dpdchs;
    figures->slots_without_dpdch += dpdchs == 0;
}

static void finish(const struct sim_user *user)
{
    const struct figures *figures = user->counted;
    json_t *group = sim_summary_group(sim_summary_ue(user->run, user->ue), "ssdt");

    sim_summary_number(group, "mean_dpdchs", (double)figures->dpdchs / (double)figures->slots);
    sim_summary_number(group, "no_dpdch_percent",
                       sim_percent(figures->slots_without_dpdch, figures->slots));
    if (user->ue->model)
        sim_summary_count(group, "primary_changes", figures->primary_changes);
}

const struct sim_ue_feature sim_ssdt_feature = {
    .used_by = used_by,
    .state_size = sizeof(enum nb_ssdt_id), /* its primary cell */
    .counted_size = sizeof(struct figures),
    .downlink = downlink,
    .finish = finish,
};
