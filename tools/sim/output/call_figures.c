#include "sim/output/call_figures.h"

#include "sim/channel/channel.h"
#include "sim/channel/decibel.h"
#include "sim/ue/call.h"

enum {
    SHOWN_WAITING,
    SHOWN_PREAMBLE,
    SHOWN_ON,
    SHOWN_OFF
};
static const char *const transmitter_states[] = {"waiting", "preamble", "on", "off", NULL};

static const struct sim_plot plot_power = {
    .title = "UE transmit power", .unit = "dBm", .style = SIM_PLOT_POWER};
static const struct sim_plot plot_dl_sir = {.title = "Downlink SIR", .unit = "dB"};
static const struct sim_plot plot_pilots = {
    .title = "P-CPICH at the UE", .unit = "dBm", .resolution = 0.1, .style = SIM_PLOT_POWER};
static const struct sim_plot plot_transmitter = {
    .title = "UE transmitter", .unit = "", .style = SIM_PLOT_STATES, .states = transmitter_states};
static const struct sim_plot plot_bad_blocks = {
    .title = "Bad blocks so far", .unit = "", .style = SIM_PLOT_DOTS, .resolution = 1};
static const struct sim_distribution power_distribution = {"UE transmit power", "dBm", -60, 34, 1};
static const struct sim_distribution sir_distribution = {"True SIR less its target", "dB", -12, 12,
                                                         0.25};

void sim_figures_start(struct sim_call *call)
{
    const struct sim_subject subject = {.ue = call->shown.ue};
    struct sim_call_figures *figures = &call->figures;
    struct sim_run *run = call->run;

    figures->total_power = sim_series(run, subject, &plot_power, "total");
    figures->dpcch_power = sim_series(run, subject, &plot_power, "DPCCH");
    figures->dl_sir = sim_series(run, subject, &plot_dl_sir, "SIR");
    figures->dl_target = sim_series(run, subject, &plot_dl_sir, "target");
    figures->transmitter = sim_series(run, subject, &plot_transmitter, "UE");
    figures->uplink.bad_blocks = sim_series(run, subject, &plot_bad_blocks, "uplink");
    figures->downlink.bad_blocks = sim_series(run, subject, &plot_bad_blocks, "downlink");
    figures->powers = sim_histogram(run, subject, &power_distribution, "total");
    figures->uplink.sir_errors = sim_histogram(run, subject, &sir_distribution, "uplink");
    figures->downlink.sir_errors = sim_histogram(run, subject, &sir_distribution, "downlink");
    sim_forget_warm_up(run, &figures->counted, sizeof figures->counted);
}

void sim_figures_weights(struct sim_call_figures *figures, const struct sim_downlink *downlink,
                         float w1, float complex w2)
{
    for (unsigned tap = 0; tap < downlink->n_taps; tap++) {
        const float complex h1 = downlink->h[0][tap];
        const float complex h2 = downlink->h[1][tap];

        figures->counted.diversity.weighted += sim_power_of(w1 * h1 + sim_product(w2, h2));
        /* Either antenna could be the one, so both give the comparison. */
        figures->counted.diversity.one_antenna += (sim_power_of(h1) + sim_power_of(h2)) / 2;
    }
}

static uint64_t present_slot(const struct sim_call *call)
{
    return call->shown.station->medium->slot;
}

void sim_figures_block(struct sim_call *call, bool uplink, bool good)
{
    struct sim_call_figures *figures = &call->figures;
    struct sim_direction_charts *charts = uplink ? &figures->uplink : &figures->downlink;

    sim_tally_add(uplink ? &figures->counted.uplink.blocks : &figures->counted.downlink.blocks,
                  !good);
    if (!good)
        sim_series_put(charts->bad_blocks, present_slot(call), (double)++charts->n_bad_blocks);
}

void sim_figures_geometry(struct sim_call *call)
{
    const struct sim_station *station = call->shown.station;
    const struct sim_cell *best = sim_station_best_cell(station, NULL, NULL);

    if (best)
        sim_moments_add(&call->figures.counted.geometry_db,
                        sim_to_db(sim_station_geometry(station, best)));
}

static void add_sir(struct sim_direction_figures *direction, struct sim_histogram *errors,
                    double sir_db, double target_db)
{
    sim_moments_add(&direction->sir_db, sir_db);
    sim_moments_add(&direction->sir_error_db, sir_db - target_db);
    if (errors)
        sim_histogram_add(errors, sir_db - target_db);
}

/* One slot's values; NAN where there is none. */
struct row {
    double dpcch_dbm;
    double total_dbm;
    double ul_sir_db;
    double dl_sir_db;
    double dl_target_db;
};

static struct row row_of(const struct sim_call *call)
{
    const bool sent = call->shown.sent.transmitted;

    return (struct row){
        .dpcch_dbm = sent ? nb_db_to_double(call->power.dpcch_dbm) : NAN,
        .total_dbm = sent ? nb_db_to_double(call->power.total_dbm) : NAN,
        .ul_sir_db = sent ? call->ul_sir_db : NAN,
        .dl_sir_db = call->dl_measured ? call->dl_sir_db : NAN,
        .dl_target_db = call->dl_loop.target_db + nb_db_to_double(call->frame.dl_offset_db),
    };
}

static void write_row(const struct sim_call *call, const struct row *row, struct sim_csv *csv)
{
    static const char *const verdicts[] = {[NB_VERDICT_IN_SYNC] = "in_sync",
                                           [NB_VERDICT_OUT_OF_SYNC] = "out_of_sync",
                                           [NB_VERDICT_NONE] = ""};

    sim_csv_time(csv, present_slot(call));
    sim_csv_int(csv, call->shown.ue->id);
    sim_csv_number(csv, row->dpcch_dbm, 2);
    sim_csv_number(csv, row->total_dbm, 2);
    sim_csv_number(csv, row->ul_sir_db, 2);
    sim_csv_number(csv, row->dl_sir_db, 2);
    sim_csv_number(csv, row->dl_target_db, 2);
    sim_csv_text(csv, verdicts[call->verdict]);
    sim_csv_end_row(csv);
}

static void plot_pilot(struct sim_call *call, const struct sim_model_link *link)
{
    const float fading = sim_downlink_fading(&link->downlink) /
                         (call->frame.diversity == NB_TX_DIVERSITY_NONE ? 1.0F : 2.0F);

    sim_plot_link(call->run, link->link, &plot_pilots, "", present_slot(call),
                  sim_to_db(fading * sim_station_rscp_mw(call->shown.station, link->path->cell)));
}

static int shown_transmitter(const struct sim_call *call)
{
    const struct sim_model_received *now = &call->shown.received;

    if (now->transmitter_on)
        return now->data_allowed ? SHOWN_ON : SHOWN_PREAMBLE;
    return call->transmitter.state == SIM_UE_TRANSMITTER_WAITING ? SHOWN_WAITING : SHOWN_OFF;
}

static void plot(struct sim_call *call, const struct row *row)
{
    struct sim_call_figures *figures = &call->figures;
    const uint64_t slot = present_slot(call);

    if (call->shown.sent.transmitted) {
        sim_series_put(figures->total_power, slot, row->total_dbm);
        sim_series_put(figures->dpcch_power, slot, row->dpcch_dbm);
        sim_histogram_add(figures->powers, row->total_dbm);
    }
    if (call->dl_measured)
        sim_series_put(figures->dl_sir, slot, row->dl_sir_db);
    sim_series_put(figures->dl_target, slot, row->dl_target_db);
    sim_series_put(figures->transmitter, slot, shown_transmitter(call));
    for (unsigned i = 0; i < call->shown.n_links; i++)
        plot_pilot(call, &call->shown.links[i]);
}

/* In soft handover: how far the downlink powers of the sets lie apart. */
static void add_imbalance(struct sim_call *call)
{
    int low_cdb = INT16_MAX;
    int high_cdb = INT16_MIN;

    for (unsigned i = 0; i < call->n_sets; i++) {
        const struct nb_link_downlink *record = &call->sets[i].first_link->downlink;

        if (!(record->flags & NB_DOWNLINK_TRANSMIT))
            return;
        low_cdb = record->power_cdb < low_cdb ? record->power_cdb : low_cdb;
        high_cdb = record->power_cdb > high_cdb ? record->power_cdb : high_cdb;
    }
    sim_moments_add(&call->figures.counted.imbalance_db, (high_cdb - low_cdb) / 100.0);
}

void sim_figures_slot(struct sim_call *call, struct sim_csv *csv)
{
    struct sim_call_figures *figures = &call->figures;
    const struct row row = row_of(call);

    if (call->shown.sent.transmitted) {
        sim_moments_add(&figures->counted.power_dbm, row.total_dbm);
        sim_moments_add(&figures->counted.power_mw, call->shown.sent.total_mw);
    }
    /* The spreads are those of a running call. */
    if (call->rnc.connected && call->shown.sent.transmitted)
        add_sir(&figures->counted.uplink, figures->uplink.sir_errors, row.ul_sir_db,
                call->ul_target_db);
    if (call->rnc.connected && call->shown.received.transmitter_on && call->dl_measured)
        add_sir(&figures->counted.downlink, figures->downlink.sir_errors, row.dl_sir_db,
                row.dl_target_db);
    if (call->n_sets > 1)
        add_imbalance(call);
    if (figures->total_power)
        plot(call, &row);
    if (csv)
        write_row(call, &row, csv);
}
