#include "sim/features/access/results.h"

#include "features/access/air/access_slots.h"
#include "sim/channel/decibel.h"
#include "sim/core/moments.h"
#include "sim/report/report.h"

#define PREAMBLE_SLOTS 2

static const struct sim_table indicators_csv = {
    "indicators.csv", "frame,slot,cell,channel,kind,access_slot,signature,value,granted,power_db"};
static const struct sim_table preambles_csv = {
    "preambles.csv", "frame,slot,cell,ue,channel,kind,access_slot,sub_channel,signature,ratio_db"};
static const struct sim_table ues_csv = {
    "idle_ues.csv", "frame,slot,ue,cell,activity,control_power_dbm,total_power_dbm"};
static const struct sim_table channels_csv = {
    "access_channels.csv", "frame,slot,cell,kind,number,state,dl_power_db,dl_tpc"};

static const char *const outcomes[SIM_OUTCOMES] = {"sent",     "no_ack",  "nack",
                                                   "collided", "cut_off", "moved"};

struct cell_results {
    uint64_t outcomes[SIM_OUTCOMES];
    struct sim_moments preambles;
    struct sim_moments duration_ms;
    struct sim_series *in_use;
    uint32_t channels; /* in use in this slot */
};

struct sim_access_results {
    struct sim_run *run;
    struct cell_results cells[];
};

struct sim_access_results *sim_access_results_create(struct sim_run *run)
{
    struct sim_access_results *results =
        sim_keep(1, sizeof *results + run->n_cells * sizeof(struct cell_results));

    results->run = run;
    sim_table(run, &indicators_csv);
    if (run->scenario->uplink_keys->n_idle_ues > 0) {
        sim_table(run, &preambles_csv);
        sim_table(run, &ues_csv);
    }
    return results;
}

static void write_indicator(struct sim_csv *csv, const struct nb_access_indicator *indicator)
{
    static const char *const kinds[] = {"ai", "e_ai", "ap_aich", "cd_ich"};

    if (!csv)
        return;
    sim_csv_int(csv, indicator->channel_id);
    sim_csv_text(csv, kinds[indicator->kind % 4]);
    sim_csv_int(csv, indicator->access_slot);
    sim_csv_int(csv, indicator->signature);
    sim_csv_int(csv, indicator->value);
    sim_csv_int_if(csv, indicator->granted != NB_NO_ACCESS_CHANNEL, indicator->granted);
    sim_csv_number(csv, indicator->power_cdb * 0.01, 2);
    sim_csv_end_row(csv);
}

static void write_channel(struct sim_csv *csv, const struct nb_access_channel_downlink *channel)
{
    const bool sent = channel->flags & NB_DOWNLINK_TRANSMIT;

    if (!csv)
        return;
    sim_csv_text(csv, channel->kind == NB_ACCESS_PCPCH ? "pcpch" : "common_e_dch");
    sim_csv_int(csv, channel->number);
    sim_csv_text(csv, nb_words_text(&nb_sync_state_words, channel->state));
    sim_csv_number(csv, sent ? channel->power_cdb * 0.01 : NAN, 2);
    sim_csv_int_if(csv, sent, (channel->flags & NB_DOWNLINK_TPC) != 0);
    sim_csv_end_row(csv);
}

static void plot_channels(struct sim_access_results *results, const struct sim_node_b *node_b)
{
    static const struct sim_plot plot = {.title = "Common E-DCH resources and PCPCHs",
                                         .unit = "in use"};
    struct sim_run *run = results->run;

    for (const struct sim_cell *cell = run->cells; cell < run->cells + run->n_cells; cell++) {
        struct cell_results *own = &results->cells[cell->index];

        if (cell->node_b != node_b)
            continue;
        if (own->channels > 0 && !own->in_use)
            own->in_use = sim_series(run, (struct sim_subject){.cell = cell}, &plot, "channels");
        sim_series_put(own->in_use, run->slot, own->channels);
        own->channels = 0;
    }
}

void sim_access_note_downlink(struct sim_access_results *results, const struct sim_node_b *node_b)
{
    struct sim_run *run = results->run;
    const struct nb_downlink_slot *downlink = &node_b->downlink;

    for (uint32_t i = 0; downlink->has_access && i < downlink->access.n_indicators; i++) {
        const struct nb_access_indicator *indicator = &downlink->access.indicators[i];

        if (indicator->slot == 0)
            write_indicator(sim_slot_row(run, &indicators_csv, run->slot,
                                         downlink->cells[indicator->cell_index].cell),
                            indicator);
    }
    for (uint32_t i = 0; downlink->has_access && i < downlink->access.n_channels; i++) {
        const struct nb_access_channel_downlink *channel = &downlink->access.channels[i];
        const struct sim_cell *cell = sim_find_cell(run, downlink->cells[channel->cell_index].cell);

        if (!cell)
            continue;
        results->cells[cell->index].channels++;
        write_channel(sim_slot_row(run, &channels_csv, run->slot, cell->id), channel);
    }
    plot_channels(results, node_b);
}

void sim_access_note_ue(const struct sim_idle_ue *ue)
{
    static const char *const activities[] = {
        "", "preamble", "collision_preamble", "rach_message", "common_e_dch", "pcpch"};
    struct sim_csv *csv =
        ue->total_mw > 0 ? sim_slot_row(ue->run, &ues_csv, ue->run->slot, ue->id) : NULL;

    if (!csv)
        return;
    sim_csv_int(csv, ue->cell->id);
    sim_csv_text(csv, activities[ue->activity]);
    sim_csv_number(csv, sim_to_db(ue->control_mw), 2);
    sim_csv_number(csv, sim_to_db(ue->total_mw), 2);
    sim_csv_end_row(csv);
}

void sim_access_note_outcome(struct sim_access_results *results, const struct sim_idle_ue *ue)
{
    static const struct sim_distribution distribution = {"Preambles in an attempt", "preambles", 1,
                                                         32, 1};
    const struct sim_subject cell = {.cell = ue->cell};
    const double duration_ms =
        (double)(sim_cell_slot(ue->run) - ue->attempt_slot) * 1000 / NB_SLOTS_PER_SECOND;
    struct cell_results *own = &results->cells[ue->cell->index];

    sim_event(ue->run, (struct sim_subject){.cell = ue->cell, .has_ue_id = true, .ue_id = ue->id},
              "random_access", "%s after %u preamble%s and %.1f ms", outcomes[ue->outcome],
              ue->preambles, ue->preambles == 1 ? "" : "s", duration_ms);
    if (!sim_warm(ue->run))
        return;
    own->outcomes[ue->outcome]++;
    sim_moments_add(&own->preambles, ue->preambles);
    sim_histogram_add(sim_histogram(ue->run, cell, &distribution, "attempts"), ue->preambles);
    if (ue->outcome == SIM_SENT)
        sim_moments_add(&own->duration_ms, duration_ms);
}

void sim_access_note_preamble(const struct sim_idle_ue *ue, const struct nb_preamble *preamble)
{
    static const char *const kinds[] = {"prach", "cpch_access", "cpch_collision"};
    static const struct sim_plot plot = {
        .title = "Preambles over the interference", .unit = "dB", .style = SIM_PLOT_DOTS};
    struct sim_run *run = ue->run;
    struct sim_csv *csv =
        sim_slot_row(run, &preambles_csv, run->slot - PREAMBLE_SLOTS, ue->cell->id);

    sim_series_put(sim_series(run, (struct sim_subject){.cell = ue->cell}, &plot, "preambles"),
                   run->slot - 1, preamble->ratio_cdb * 0.01);
    if (!csv)
        return;
    sim_csv_int(csv, ue->id);
    sim_csv_int(csv, preamble->channel_id);
    sim_csv_text(csv, kinds[preamble->kind]);
    sim_csv_int(csv, preamble->access_slot);
    sim_csv_int(csv, (int64_t)(ue->ramping.access_slot % NB_SUB_CHANNELS));
    sim_csv_int(csv, preamble->signature);
    sim_csv_number(csv, preamble->ratio_cdb * 0.01, 2);
    sim_csv_end_row(csv);
}

void sim_access_summarise(struct sim_access_results *results)
{
    struct sim_run *run = results->run;

    for (size_t i = 0; i < run->scenario->uplink_keys->n_idle_ues; i++) {
        const struct sim_cell *cell =
            sim_find_cell(run, run->scenario->uplink_keys->idle_ues[i]->cell);
        const struct cell_results *own = &results->cells[cell->index];
        json_t *group = sim_summary_group(sim_summary_cell(run, cell), "random_access");

        sim_summary_count(group, "attempts", own->preambles.count);
        for (enum sim_outcome outcome = 0; outcome < SIM_OUTCOMES; outcome++)
            sim_summary_count(group, outcomes[outcome], own->outcomes[outcome]);
        sim_summary_number(group, "preambles_per_attempt", sim_moments_mean(&own->preambles));
        sim_summary_number(group, "time_to_send_ms", sim_moments_mean(&own->duration_ms));
    }
}
