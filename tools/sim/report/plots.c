#include "sim/report/plots.h"

#include <math.h>

const struct sim_plot sim_plot_dl_power = {
    .title = "Downlink power", .unit = "dB over P-CPICH", .style = SIM_PLOT_POWER};
const struct sim_plot sim_plot_cell_power = {
    .title = "Cell power", .unit = "dBm", .style = SIM_PLOT_POWER};

static const struct sim_plot sir_plot = {.title = "Uplink SIR", .unit = "dB"};
static const struct sim_plot state_plot = {
    .title = "Synchronisation",
    .style = SIM_PLOT_STATES,
    .states = (const char *const[]){"initial", "in sync", "out of sync", NULL},
};
static const struct sim_plot gap_plot = {
    .title = "Transmission gaps",
    .style = SIM_PLOT_STATES,
    .states = (const char *const[]){"none", "compressed frame", "uplink gap", "downlink gap",
                                    "both", NULL},
};
static const struct sim_plot tpc_plot = {
    .title = "TPC commands",
    .style = SIM_PLOT_STATES,
    .states = (const char *const[]){"down", "up", NULL},
};
static const struct sim_plot phase_plot = {
    .title = "Antenna weights: phase of w2", .unit = "degrees", .resolution = 1};
static const struct sim_plot share_plot = {
    .title = "Antenna weights: power on antenna 1", .unit = "%", .resolution = 1};

/* An index into gap_plot's states. */
static int gap_state(uint8_t flags)
{
    const bool uplink_gap = flags & NB_DOWNLINK_UL_GAP;
    const bool compressed = flags & NB_DOWNLINK_COMPRESSED;

    if (compressed && !(flags & NB_DOWNLINK_TRANSMIT))
        return uplink_gap ? 4 : 3;
    return uplink_gap ? 2 : compressed;
}

static void plot_weights(struct sim_run *run, const struct sim_link *link)
{
    const struct nb_weights weights = nb_weights_decode(link->downlink.weights);

    sim_plot_link(run, link, &phase_plot, "", run->slot,
                  atan2(weights.w2_im, weights.w2_re) * 180 / M_PI);
    if (link->context->state.config.dpch.tx_diversity == NB_TX_DIVERSITY_CLOSED_LOOP_2)
        sim_plot_link(run, link, &share_plot, "", run->slot, 100 * weights.w1 * weights.w1);
}

void sim_plot_downlink(struct sim_run *run, const struct sim_link *link, bool leads_set)
{
    const struct nb_link_downlink *record = &link->downlink;
    const bool sent = record->flags & NB_DOWNLINK_TRANSMIT;
    const uint64_t slot = run->slot;

    sim_plot_link(run, link, &state_plot, "", slot, record->state);
    if (leads_set && link->context->state.config.n_gap_patterns)
        sim_plot_link(run, link, &gap_plot, "", slot, gap_state(record->flags));
    if (sent)
        sim_plot_link(run, link, &sim_plot_dl_power, "", slot, record->power_cdb / 100.0);
    if (leads_set)
        sim_plot_link(run, link, &sir_plot, "target, ", slot, record->sir_target_cdb / 100.0);
    if (sent && record->weights)
        plot_weights(run, link);
    if (sent && leads_set)
        sim_plot_link(run, link, &tpc_plot, "from ", slot, (record->flags & NB_DOWNLINK_TPC) != 0);
}

void sim_plot_uplink(struct sim_run *run, const struct sim_link *link)
{
    const struct nb_set_uplink *record = link->set->uplink;

    sim_plot_link(run, link, &sir_plot, "", run->slot - 1, record->sir_cdb / 100.0);
    if (record->tpc)
        sim_plot_link(run, link, &tpc_plot, "to ", run->slot - 1, record->tpc > 0);
}
