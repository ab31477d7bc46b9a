#include "sim/features/hsdpa/figures.h"

#include "sim/core/moments.h"
#include "sim/report/report.h"

#define WINDOW_SUBFRAMES 50
#define WINDOW_SLOTS (WINDOW_SUBFRAMES * NB_SLOTS_PER_SUBFRAME)
#define SUBFRAME_MS 2.0

static const struct sim_plot throughput_plot = {"HSDPA throughput", "Mbit/s", .resolution = 0.001,
                                                .hold_slots = WINDOW_SLOTS};
static const struct sim_plot cqi_plot = {"CQI", "", SIM_PLOT_DOTS, 1, NB_SLOTS_PER_SUBFRAME, NULL};
static const struct sim_plot codes_plot = {"HS-PDSCH codes in use", "", .resolution = 1,
                                           .hold_slots = NB_SLOTS_PER_SUBFRAME};
static const struct sim_distribution cqi_distribution = {"CQI", "", 0, 30, 1};
static const struct sim_distribution codes_distribution = {"HS-PDSCH codes in use", "codes", 0, 15,
                                                           1};

/* Of one UE, one cell or the whole run. */
struct tally {
    uint64_t subframes; /* in which it had HSDPA */
    uint64_t acknowledged_bits;
    uint64_t window_bits;
    uint64_t first_answers;
    uint64_t first_failures;
    uint64_t dropped_blocks;
    struct sim_moments cqi;
    struct sim_moments codes;
    uint64_t offered_codes;
    uint32_t codes_now;
    uint64_t rejected_choices; /* last, as it alone outlasts the warm-up */
};

struct sim_hs_figures {
    struct sim_run *run;
    struct tally *cells;
    struct tally *ues;
    struct tally *whole;
};

struct sim_hs_figures *sim_hs_figures_create(struct sim_run *run)
{
    struct sim_hs_figures *figures = sim_keep(1, sizeof *figures);
    const size_t count = (size_t)run->n_cells + run->n_ues + 1;
    struct tally *tallies = sim_keep(count, sizeof *tallies);

    *figures = (struct sim_hs_figures){run, tallies, tallies + run->n_cells, tallies + count - 1};
    for (size_t i = 0; i < count; i++)
        sim_forget_warm_up(run, &tallies[i], offsetof(struct tally, rejected_choices));
    return figures;
}

void sim_hs_count_transmission(struct sim_hs_figures *figures, const struct sim_cell *cell,
                               const struct nb_hs_transmission *transmission)
{
    figures->cells[cell->index].codes_now += transmission->codes;
}

void sim_hs_count_report(struct sim_hs_figures *figures, const struct sim_handset *handset,
                         const struct nb_hs_report *report)
{
    const struct sim_subject subject = {.ue = handset->ue};
    const uint64_t slot = figures->run->slot;
    struct tally *tally = &figures->ues[handset->ue->index];

    if (!(report->flags & NB_HS_REPORT_CQI))
        return;
    if (report->cqi > NB_CQI_MAX) {
        sim_series_put(sim_series(figures->run, subject, &cqi_plot, "first of two blocks"), slot,
                       nb_cqi_of_block(report->cqi, 0));
        sim_series_put(sim_series(figures->run, subject, &cqi_plot, "second of two blocks"), slot,
                       nb_cqi_of_block(report->cqi, 1));
        return;
    }
    sim_series_put(sim_series(figures->run, subject, &cqi_plot, "serving cell"), slot, report->cqi);
    sim_histogram_add(sim_histogram(figures->run, subject, &cqi_distribution, "serving cell"),
                      report->cqi);
    sim_moments_add(&tally->cqi, report->cqi);
    sim_moments_add(&figures->cells[handset->carriers[0].cell->index].cqi, report->cqi);
    sim_moments_add(&figures->whole->cqi, report->cqi);
    if (report->secondary_cqi > 0)
        sim_series_put(sim_series(figures->run, subject, &cqi_plot, "secondary cell"), slot,
                       report->secondary_cqi);
}

static void add_outcome(struct tally *tally, const struct nb_hs_outcome *outcome)
{
    const bool first = outcome->result <= NB_HS_UNANSWERED && outcome->transmissions == 1;

    if (outcome->result == NB_HS_ACKNOWLEDGED) {
        tally->acknowledged_bits += outcome->data_bits;
        tally->window_bits += outcome->data_bits;
    }
    tally->first_answers += first;
    tally->first_failures += first && outcome->result != NB_HS_ACKNOWLEDGED;
    tally->dropped_blocks += outcome->result == NB_HS_DROPPED;
    tally->rejected_choices += outcome->result == NB_HS_REJECTED;
}

void sim_hs_count_outcome(struct sim_hs_figures *figures, const struct nb_hs_outcome *outcome)
{
    const struct sim_cell *cell = sim_find_cell(figures->run, outcome->cell);
    const struct sim_ue *ue = outcome->context_id == NB_HS_NO_CONTEXT
                                  ? NULL
                                  : sim_find_ue(figures->run, outcome->context_id);

    add_outcome(figures->whole, outcome);
    if (cell)
        add_outcome(&figures->cells[cell->index], outcome);
    if (ue)
        add_outcome(&figures->ues[ue->index], outcome);
    if (outcome->result == NB_HS_ORDER_FAILED || outcome->result == NB_HS_CUT) {
        sim_event(figures->run, (struct sim_subject){.cell = cell, .ue = ue},
                  outcome->result == NB_HS_CUT ? "hsdpa_cut" : "hs_scch_order_failed", "%s", "");
    }
}

static double rate_kbps(uint64_t bits, uint64_t subframes)
{
    return subframes > 0 ? (double)bits / (SUBFRAME_MS * (double)subframes) : NAN;
}

static void count_time(struct sim_run *run, struct tally *tally, struct sim_subject subject)
{
    if (++tally->subframes % WINDOW_SUBFRAMES != 0)
        return;
    sim_series_put(sim_series(run, subject, &throughput_plot, "acknowledged in the last 100 ms"),
                   run->slot, rate_kbps(tally->window_bits, WINDOW_SUBFRAMES) / 1000);
    tally->window_bits = 0;
}

static void count_codes(struct sim_run *run, struct tally *tally, const struct sim_cell *cell)
{
    const struct sim_subject subject = {.cell = cell};

    sim_series_put(sim_series(run, subject, &codes_plot, "codes"), run->slot, tally->codes_now);
    sim_histogram_add(sim_histogram(run, subject, &codes_distribution, "subframes"),
                      tally->codes_now);
    sim_moments_add(&tally->codes, tally->codes_now);
    tally->offered_codes += cell->state.config.hsdpa.codes;
    tally->codes_now = 0;
    count_time(run, tally, subject);
}

void sim_hs_count_subframe(struct sim_hs_figures *figures, struct sim_handset *const *handsets)
{
    struct sim_run *run = figures->run;

    figures->whole->subframes++;
    for (uint32_t i = 0; i < run->n_cells; i++) {
        if (run->cells[i].present && run->cells[i].state.config.has_hsdpa)
            count_codes(run, &figures->cells[i], &run->cells[i]);
    }
    for (uint32_t i = 0; i < run->n_ues; i++) {
        if (handsets[i] && sim_handset_served(handsets[i]))
            count_time(run, &figures->ues[i], (struct sim_subject){.ue = &run->ues[i]});
    }
}

static json_t *summarise(json_t *object, const struct tally *tally)
{
    json_t *group = sim_summary_group(object, "hsdpa");

    sim_summary_number(group, "throughput_kbps",
                       rate_kbps(tally->acknowledged_bits, tally->subframes));
    sim_summary_number(group, "mean_cqi", sim_moments_mean(&tally->cqi));
    sim_summary_number(group, "first_transmissions_failed_percent",
                       sim_percent(tally->first_failures, tally->first_answers));
    sim_summary_count(group, "dropped_blocks", tally->dropped_blocks);
    sim_summary_count(group, "rejected_choices", tally->rejected_choices);
    return group;
}

static void summarise_ue(struct sim_run *run, const struct sim_handset *handset,
                         const struct tally *tally)
{
    json_t *object = sim_summary_ue(run, handset->ue);

    if (tally->subframes > 0) {
        json_t *group = summarise(object, tally);

        sim_summary_count(group, "sent_while_not_listening", handset->unheard);
        sim_summary_count(group, "missed", handset->missed);
    }
    if (handset->counted.dtx_slots > 0) {
        sim_summary_number(sim_summary_group(object, "dtx"), "dpcch_off_percent",
                           sim_percent(handset->counted.silent_slots, handset->counted.dtx_slots));
    }
}

void sim_hs_summarise(const struct sim_hs_figures *figures, struct sim_handset *const *handsets)
{
    struct sim_run *run = figures->run;
    struct sim_moments rates = {0};
    uint64_t missed = 0;

    for (uint32_t i = 0; i < run->n_cells; i++) {
        const struct tally *tally = &figures->cells[i];

        if (tally->subframes > 0) {
            sim_summary_number(summarise(sim_summary_cell(run, &run->cells[i]), tally),
                               "codes_used_percent",
                               sim_percent((uint64_t)tally->codes.sum, tally->offered_codes));
        }
    }
    for (uint32_t i = 0; i < run->n_ues; i++) {
        const struct tally *tally = &figures->ues[i];

        if (handsets[i]) {
            summarise_ue(run, handsets[i], tally);
            missed += handsets[i]->missed;
        }
        if (tally->subframes > 0)
            sim_moments_add(&rates, rate_kbps(tally->acknowledged_bits, tally->subframes));
    }
    if (rates.count > 0) {
        sim_summary_number(sim_summary(run), "hsdpa_throughput_mbps",
                           rate_kbps(figures->whole->acknowledged_bits, figures->whole->subframes) /
                               1000);
        /* Jain's index of the UEs' throughputs: 1 if all are equal, 1/n if one has all. */
        sim_summary_number(summarise(sim_summary(run), figures->whole), "fairness",
                           rates.sum > 0 ? rates.sum * rates.sum /
                                               ((double)rates.count * rates.sum_of_squares)
                                         : NAN);
        sim_summary_count(sim_summary_group(sim_summary(run), "hsdpa"), "missed", missed);
    }
}
