/* The modelled calls' part of summary.json. */
#include "sim/channel/channel.h"
#include "sim/ue/call.h"

static double percent(struct sim_tally tally)
{
    return sim_percent(tally.errors, tally.count);
}

static void add_tally(struct sim_tally *sum, struct sim_tally tally)
{
    sum->count += tally.count;
    sum->errors += tally.errors;
}

static const Nodeb__DpchConfig *dpch_of(const struct sim_call *call)
{
    return call->shown.ue->spec->setup->config->dpch;
}

/* A figure that the scenario calls for has its key even in a run too short to give it a value. */
static bool has_closed_loop(const struct sim_call *call)
{
    return call->figures.counted.diversity.one_antenna > 0 ||
           dpch_of(call)->tx_diversity >= NODEB__TX_DIVERSITY__TX_DIVERSITY_CLOSED_LOOP_1;
}

static void put_gain(json_t *object, struct sim_diversity_sums sums)
{
    sim_summary_number(object, "diversity_gain_db", 10 * log10(sums.weighted / sums.one_antenna));
}

static void put_direction(json_t *group, const struct sim_direction_figures *direction)
{
    sim_summary_count(group, "blocks", direction->blocks.count);
    sim_summary_number(group, "bler_percent", percent(direction->blocks));
    sim_summary_number(group, "tpc_errors_percent", percent(direction->commands));
    sim_summary_number(group, "sir_mean_db", sim_moments_mean(&direction->sir_db));
    sim_summary_number(group, "sir_spread_db", sim_moments_deviation(&direction->sir_error_db));
}

static void put_place(json_t *ue, const struct sim_call *call)
{
    const struct sim_station *station = call->shown.station;
    const struct sim_cell *best = sim_station_best_cell(station, NULL, NULL);

    sim_summary_number(ue, "geometry_db", sim_moments_mean(&call->figures.counted.geometry_db));
    if (!sim_propagation_on_map(&station->propagation))
        return;
    sim_summary_number(ue, "x_m", station->propagation.place.x_m);
    sim_summary_number(ue, "y_m", station->propagation.place.y_m);
    if (best)
        sim_summary_count(ue, "best_cell", best->id);
}

static void summarise_call(struct sim_run *run, const struct sim_call *call)
{
    const struct sim_counted *figures = &call->figures.counted;
    json_t *ue = sim_summary_ue(run, call->shown.ue);
    json_t *uplink = sim_summary_group(ue, "uplink");
    json_t *downlink = sim_summary_group(ue, "downlink");

    put_direction(uplink, &figures->uplink);
    sim_summary_number(uplink, "power_mean_dbm", sim_moments_mean(&figures->power_dbm));
    sim_summary_level(uplink, "power_linear_mean_dbm", &figures->power_mw);
    put_direction(downlink, &figures->downlink);
    if (has_closed_loop(call))
        put_gain(downlink, figures->diversity);
    if (figures->imbalance_db.count > 0 || call->handover || call->n_sets > 1)
        sim_summary_number(downlink, "imbalance_mean_db", sim_moments_mean(&figures->imbalance_db));
    if (call->handover) {
        sim_summary_count(ue, "active_set_updates", figures->active_set_updates);
        sim_summary_count(ue, "serving_cell_changes", figures->serving_cell_changes);
    }
    if (call->keys->compressed_mode)
        sim_summary_count(ue, "carrier_handovers", figures->carrier_handovers);
    put_place(ue, call);
}

void sim_summarise_calls(struct sim_run *run, const struct sim_call *calls, uint32_t n_calls)
{
    json_t *top = sim_summary(run);
    struct sim_tally ul_blocks = {0};
    struct sim_tally dl_blocks = {0};
    struct sim_diversity_sums diversity = {0};
    struct sim_moments power_mw = {0};
    uint64_t released = 0;
    bool has_ul_blocks = false;
    bool has_dl_blocks = false;
    bool any_closed_loop = false;

    for (uint32_t i = 0; i < n_calls; i++) {
        const struct sim_counted *figures = &calls[i].figures.counted;

        summarise_call(run, &calls[i]);
        has_ul_blocks |= calls[i].keys->ul_rate_kbps > 0;
        has_dl_blocks |= figures->downlink.blocks.count > 0 ||
                         (calls[i].keys->dl_rate_kbps > 0 &&
                          dpch_of(&calls[i])->dl_channel == NODEB__DL_CHANNEL__DL_CHANNEL_DPCH);
        any_closed_loop |= has_closed_loop(&calls[i]);
        add_tally(&ul_blocks, figures->uplink.blocks);
        add_tally(&dl_blocks, figures->downlink.blocks);
        diversity.weighted += figures->diversity.weighted;
        diversity.one_antenna += figures->diversity.one_antenna;
        sim_moments_join(&power_mw, &figures->power_mw);
        released += calls[i].figures.releases;
    }
    if (has_ul_blocks)
        sim_summary_number(top, "ul_bler_percent", percent(ul_blocks));
    if (has_dl_blocks)
        sim_summary_number(top, "dl_bler_percent", percent(dl_blocks));
    sim_summary_level(top, "ul_power_linear_mean_dbm", &power_mw);
    sim_summary_count(top, "released_calls", released);
    if (any_closed_loop)
        put_gain(top, diversity);
}
