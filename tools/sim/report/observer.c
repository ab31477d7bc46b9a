/* Sums up what passed over the L1 socket, for scripted and modelled UEs alike. */
#include "sim/channel/decibel.h"
#include "sim/core/module.h"
#include "sim/report/collect.h"
#include "sim/report/plots.h"

static const struct sim_distribution sir_error_chart = {"Uplink SIR minus its target", "dB", -20,
                                                        20, 0.25};
static const struct sim_distribution power_chart = {"Downlink power", "dB over P-CPICH", -36, 24,
                                                    1};

/* A UE's link in one cell, however often it comes and goes. */
struct link_record {
    struct link_record *next;
    const struct sim_cell *cell;
    /* Kept here, as the way through the link costs a cache miss at each step. */
    struct ue_record *ue;
    const struct nb_set_uplink *uplink;
    bool plotted;
    bool leads_set;
    struct sim_histogram *powers;
    struct link_figures {
        struct sim_moments power_db;
        struct sim_moments power_ratio;
        int16_t least_power_cdb;
        int16_t greatest_power_cdb;
    } counted;
};

struct ue_record {
    struct link_record *links;
    uint64_t failures;
    struct sim_histogram *sir_errors;
    /* One more than the last slot counted in each, as several links may show the same slot. */
    uint64_t stamp;
    uint64_t stamp_in_sync;
    struct ue_figures {
        uint64_t slots;
        uint64_t slots_in_sync;
        /* Of its best set in each slot that was received in sync. */
        struct sim_moments sir_db;
        struct sim_moments sir_error_db;
    } counted;
};

struct cell_record {
    struct sim_moments power_mw;
    float greatest_power_mw;
    uint64_t congested_slots;
};

struct observer {
    struct sim_run *run;
    struct ue_record *ues;
    struct cell_record *cells;
    struct sim_series **cell_powers;
    struct link_record **links; /* beside run->links */
    struct sim_histogram *sir_errors;
    struct sim_histogram *powers;
};

static void *start(struct sim_run *run)
{
    struct observer *observer = sim_keep(1, sizeof *observer);
    const struct sim_subject all = {0};

    observer->run = run;
    observer->ues = sim_keep(run->n_ues, sizeof *observer->ues);
    observer->cells = sim_keep(run->n_cells, sizeof *observer->cells);
    observer->sir_errors = sim_histogram(run, all, &sir_error_chart, "all UEs");
    observer->powers = sim_histogram(run, all, &power_chart, "all links");
    for (uint32_t i = 0; i < run->n_ues; i++) {
        struct ue_record *ue = &observer->ues[i];

        ue->sir_errors = sim_histogram(run, (struct sim_subject){.ue = &run->ues[i]},
                                       &sir_error_chart, "best set");
        sim_forget_warm_up(run, &ue->counted, sizeof ue->counted);
    }
    observer->cell_powers = sim_keep(run->n_cells, sizeof(struct sim_series *));
    for (uint32_t i = 0; i < run->n_cells; i++)
        observer->cell_powers[i] = sim_series(run, (struct sim_subject){.cell = &run->cells[i]},
                                              &sim_plot_cell_power, "all channels");
    sim_forget_warm_up(run, observer->cells, run->n_cells * sizeof *observer->cells);
    return observer;
}

static struct link_record *record_of(struct observer *observer, const struct sim_link *link)
{
    const struct sim_ue *ue = link->context->ue;
    struct link_record **place = &observer->ues[ue->index].links;

    while (*place && (*place)->cell != link->cell)
        place = &(*place)->next;
    if (*place)
        return *place;
    *place = sim_keep(1, sizeof **place);
    (*place)->cell = link->cell;
    (*place)->ue = &observer->ues[ue->index];
    (*place)->plotted = observer->run->report && ue->plotted;
    (*place)->powers = sim_histogram(observer->run, (struct sim_subject){.ue = ue}, &power_chart,
                                     sim_text("cell %u", link->cell->id));
    sim_forget_warm_up(observer->run, &(*place)->counted, sizeof(struct link_figures));
    return *place;
}

static void match_links(struct observer *observer)
{
    const struct sim_run *run = observer->run;

    observer->links = sim_keep_more(observer->links, run->n_links, sizeof(struct link_record *));
    for (uint32_t i = 0; i < run->n_links; i++) {
        const struct sim_link *link = run->links[i];
        const struct sim_link *first = link->context->links;

        while (first->set != link->set)
            first++;
        observer->links[i] = record_of(observer, link);
        observer->links[i]->leads_set = first == link;
        observer->links[i]->uplink = link->set->uplink;
    }
}

/* `place` is the link's in run->links. */
static void count_sir(struct observer *observer, uint32_t place)
{
    const struct sim_link *link = observer->run->links[place];
    struct ue_record *ue = observer->links[place]->ue;
    const int sir_cdb = observer->links[place]->uplink->sir_cdb;
    const double error_db = (sir_cdb - link->downlink.sir_target_cdb) / 100.0;

    sim_moments_add(&ue->counted.sir_db, sir_cdb / 100.0);
    sim_moments_add(&ue->counted.sir_error_db, error_db);
    sim_histogram_add(ue->sir_errors, error_db);
    sim_histogram_add(observer->sir_errors, error_db);
}

static void uplink(void *self)
{
    struct observer *observer = self;
    struct sim_run *run = observer->run;
    const struct link_record *best = NULL;
    uint32_t best_place = 0;

    for (uint32_t i = 0; i < run->n_links; i++) {
        struct link_record *record = observer->links[i];

        if (best && best->ue != record->ue) {
            count_sir(observer, best_place);
            best = NULL;
        }
        if (!(record->uplink->flags & NB_UPLINK_RECEIVED) || !record->leads_set)
            continue;
        if (record->plotted)
            sim_plot_uplink(run, run->links[i]);
        if (run->links[i]->downlink.state == NB_SYNC_STATE_IN_SYNC &&
            (!best || record->uplink->sir_cdb > best->uplink->sir_cdb)) {
            best = record;
            best_place = i;
        }
    }
    if (best)
        count_sir(observer, best_place);
}

static void count_link(struct observer *observer, struct link_record *record,
                       const struct sim_link *link)
{
    struct ue_record *ue = record->ue;
    const uint64_t stamp = observer->run->slot + 1;
    const int16_t power_cdb = link->downlink.power_cdb;
    struct link_figures *counted = &record->counted;

    ue->counted.slots += ue->stamp != stamp;
    ue->stamp = stamp;
    if (link->downlink.state == NB_SYNC_STATE_IN_SYNC) {
        ue->counted.slots_in_sync += ue->stamp_in_sync != stamp;
        ue->stamp_in_sync = stamp;
    }
    if (!(link->downlink.flags & NB_DOWNLINK_TRANSMIT))
        return;
    if (counted->power_db.count == 0 || power_cdb < counted->least_power_cdb)
        counted->least_power_cdb = power_cdb;
    if (counted->power_db.count == 0 || power_cdb > counted->greatest_power_cdb)
        counted->greatest_power_cdb = power_cdb;
    sim_moments_add(&counted->power_db, power_cdb / 100.0);
    sim_moments_add(&counted->power_ratio, sim_from_db(power_cdb / 100.0));
    sim_histogram_add(record->powers, power_cdb / 100.0);
    sim_histogram_add(observer->powers, power_cdb / 100.0);
}

static void count_cell(struct observer *observer, const struct sim_cell *cell)
{
    struct cell_record *record = &observer->cells[cell->index];
    const float power_mw = cell->downlink.power_mw;

    sim_moments_add(&record->power_mw, power_mw);
    record->greatest_power_mw = fmaxf(record->greatest_power_mw, power_mw);
    record->congested_slots += (cell->downlink.flags & NB_CELL_CONGESTED) != 0;
    if (observer->cell_powers[cell->index])
        sim_series_put(observer->cell_powers[cell->index], observer->run->slot,
                       10 * log10((double)power_mw));
}

static void downlink(void *self)
{
    struct observer *observer = self;
    struct sim_run *run = observer->run;

    if (run->links_changed)
        match_links(observer);
    for (uint32_t i = 0; i < run->n_links; i++) {
        const struct sim_link *link = run->links[i];
        struct link_record *record = observer->links[i];

        if (!sim_link_running(link))
            continue;
        count_link(observer, record, link);
        if (record->plotted)
            sim_plot_downlink(run, link, record->leads_set);
    }
    for (uint32_t i = 0; i < run->n_cells; i++)
        if (run->cells[i].downlink.flags & NB_CELL_ACTIVE)
            count_cell(observer, &run->cells[i]);
}

static void indication(void *self, struct sim_node_b *node_b,
                       const struct nb_indication *indication)
{
    struct observer *observer = self;
    const struct sim_ue *ue =
        indication->kind == NB_INDICATION_RADIO_LINK_FAILURE
            ? sim_find_ue(observer->run, indication->radio_link_failure.context_id)
            : NULL;

    (void)node_b;
    if (ue)
        observer->ues[ue->index].failures++;
}

static json_t *summarise_link(const struct sim_ue *ue, const struct link_record *record)
{
    const struct link_figures *counted = &record->counted;
    json_t *link = json_pack("{si si}", "ue", (int)ue->id, "cell", (int)record->cell->id);

    sim_summary_count(link, "slots_sent", counted->power_db.count);
    sim_summary_level(link, "dl_power_linear_mean_db", &counted->power_ratio);
    sim_summary_number(link, "dl_power_mean_db", sim_moments_mean(&counted->power_db));
    sim_summary_number(link, "dl_power_deviation_db", sim_moments_deviation(&counted->power_db));
    sim_summary_number(link, "dl_power_min_db", counted->least_power_cdb / 100.0);
    sim_summary_number(link, "dl_power_max_db", counted->greatest_power_cdb / 100.0);
    return link;
}

static void summarise_sync(json_t *object, const struct ue_record *record)
{
    sim_summary_number(object, "in_sync_percent",
                       sim_percent(record->counted.slots_in_sync, record->counted.slots));
    sim_summary_count(object, "radio_link_failures", record->failures);
}

static void summarise_ue(json_t *ue, const struct ue_record *record)
{
    summarise_sync(ue, record);
    sim_summary_number(ue, "sir_mean_db", sim_moments_mean(&record->counted.sir_db));
    sim_summary_number(ue, "sir_error_mean_db", sim_moments_mean(&record->counted.sir_error_db));
    sim_summary_number(ue, "sir_error_deviation_db",
                       sim_moments_deviation(&record->counted.sir_error_db));
}

static void summarise_cell(json_t *cell, const struct cell_record *record)
{
    sim_summary_level(cell, "power_mean_dbm", &record->power_mw);
    sim_summary_number(cell, "power_max_dbm", 10 * log10((double)record->greatest_power_mw));
    sim_summary_number(cell, "congested_percent",
                       sim_percent(record->congested_slots, record->power_mw.count));
}

void sim_observer_summarise(struct sim_run *run)
{
    const struct observer *observer = sim_module_self(run, &sim_observer_module);
    json_t *links = json_array();
    struct ue_record all = {0};
    struct sim_moments power_ratio = {0};

    for (uint32_t i = 0; i < run->n_cells; i++)
        summarise_cell(sim_summary_cell(run, &run->cells[i]), &observer->cells[i]);
    for (uint32_t i = 0; i < run->n_ues; i++) {
        const struct ue_record *ue = &observer->ues[i];

        summarise_ue(sim_summary_ue(run, &run->ues[i]), ue);
        for (const struct link_record *link = ue->links; link; link = link->next) {
            sim_moments_join(&power_ratio, &link->counted.power_ratio);
            if (link->counted.power_db.count)
                json_array_append_new(links, summarise_link(&run->ues[i], link));
        }
        all.counted.slots += ue->counted.slots;
        all.counted.slots_in_sync += ue->counted.slots_in_sync;
        all.failures += ue->failures;
    }
    json_object_set_new(sim_summary(run), "links", links);
    summarise_sync(sim_summary(run), &all);
    if (run->n_ues > 0)
        sim_summary_level(sim_summary(run), "dl_power_linear_mean_db", &power_ratio);
}

const struct sim_module sim_observer_module = {
    .start = start,
    .uplink = uplink,
    .downlink = downlink,
    .indication = indication,
};
