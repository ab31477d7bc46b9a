#include "sim/report/collect.h"

#include "sim/output/files.h"
#include "sim/report/charts.h"
#include "sim/report/page.h"

#include <string.h>

#define MAX_CHARTS 2048
#define BUCKETS 1021
#define MAX_PLOTTED_CELLS 64
/* For each name, so that a frequent kind of event does not crowd out a rare one. */
#define MAX_EVENTS_OF_A_KIND 5000
#define MAX_DETAIL_BYTES 600

/* A series or a histogram. */
struct chart {
    const struct sim_ue *ue;
    const struct sim_cell *cell;
    const void *kind; /* its sim_plot or sim_distribution */
    const char *name;
    const struct sim_cell *named_cell; /* "cell N" ends the name */
    struct sim_series *series;
    struct sim_histogram *histogram;
    struct chart *next; /* in its bucket */
};

struct sim_report {
    struct chart charts[MAX_CHARTS];
    size_t n_charts;
    struct chart *buckets[BUCKETS];
    json_t *events;
    uint64_t bin_slots;
    uint64_t chunk;          /* the one being filled */
    bool chunk_has_event[2]; /* by the chunk's parity */
    uint64_t first_detail_chunk;
    size_t detail_room;
    size_t detail_used;
    json_t *kept_chunks;
};

struct sim_report *sim_report_create(const struct sim_run *run)
{
    static const Nodeb__ReportSettings defaults = NODEB__REPORT_SETTINGS__INIT;
    const Nodeb__ReportSettings *settings =
        run->scenario->report ? run->scenario->report : &defaults;
    struct sim_report *report = sim_keep(1, sizeof *report);

    report->events = json_array();
    report->kept_chunks = json_array();
    report->bin_slots = (run->slots + SIM_OVERVIEW_BINS - 1) / SIM_OVERVIEW_BINS;
    report->first_detail_chunk =
        (uint64_t)settings->detail_from_frame * NB_SLOTS_PER_FRAME / SIM_CHUNK_SLOTS;
    report->detail_room = (size_t)settings->detail_mib << 20;
    return report;
}

void sim_report_free(struct sim_report *report)
{
    if (!report)
        return;
    for (struct chart *chart = report->charts; chart < report->charts + report->n_charts; chart++)
        if (chart->series)
            sim_series_free(chart->series);
    json_decref(report->events);
    json_decref(report->kept_chunks);
}

static struct chart *find_chart(struct sim_run *run, struct sim_subject subject, const void *kind,
                                const char *name, const struct sim_cell *named_cell)
{
    struct sim_report *report = run->report;
    const struct sim_cell *cell = subject.ue ? NULL : subject.cell;

    if (!report || (subject.ue && !subject.ue->plotted) ||
        (cell && cell->index >= MAX_PLOTTED_CELLS))
        return NULL;

    const uintptr_t hash =
        (uintptr_t)kind + (uintptr_t)subject.ue + (uintptr_t)cell + (uintptr_t)named_cell;
    struct chart **place = &report->buckets[hash % BUCKETS];

    for (; *place; place = &(*place)->next)
        if ((*place)->kind == kind && (*place)->ue == subject.ue && (*place)->cell == cell &&
            (*place)->named_cell == named_cell && strcmp((*place)->name, name) == 0)
            return *place;
    if (report->n_charts == MAX_CHARTS)
        return NULL;
    *place = &report->charts[report->n_charts++];
    **place =
        (struct chart){subject.ue, cell, kind, sim_text("%s", name), .named_cell = named_cell};
    return *place;
}

static struct sim_series *series_of(const struct sim_run *run, struct chart *chart)
{
    if (chart && !chart->series)
        chart->series = sim_series_create(chart->kind, run->report->bin_slots);
    return chart ? chart->series : NULL;
}

struct sim_series *sim_series(struct sim_run *run, struct sim_subject subject,
                              const struct sim_plot *plot, const char *name)
{
    return series_of(run, find_chart(run, subject, plot, name, NULL));
}

void sim_plot_link(struct sim_run *run, const struct sim_link *link, const struct sim_plot *plot,
                   const char *prefix, uint64_t slot, double value)
{
    const struct sim_subject subject = {.ue = link->context->ue};

    sim_series_put(series_of(run, find_chart(run, subject, plot, prefix, link->cell)), slot, value);
}

struct sim_histogram *sim_histogram(struct sim_run *run, struct sim_subject subject,
                                    const struct sim_distribution *distribution, const char *name)
{
    struct chart *chart = find_chart(run, subject, distribution, name, NULL);

    if (chart && !chart->histogram)
        chart->histogram = sim_histogram_create(run, distribution);
    return chart ? chart->histogram : NULL;
}

static json_t *cell_id(const struct sim_cell *cell)
{
    return cell ? json_integer(cell->id) : json_null();
}

void sim_report_event(struct sim_run *run, struct sim_subject subject, const char *name,
                      const char *detail)
{
    struct sim_report *report = run->report;
    char cut[MAX_DETAIL_BYTES];

    if (!report)
        return;
    if (!subject.ue || subject.ue->plotted)
        report->chunk_has_event[run->slot / SIM_CHUNK_SLOTS % 2] = true;
    if (json_integer_value(json_object_get(run->output->event_counts, name)) > MAX_EVENTS_OF_A_KIND)
        return;
    if (snprintf(cut, sizeof cut, "%s", detail) >= (int)sizeof cut)
        memcpy(cut + sizeof cut - sizeof "...", "...", sizeof "...");
    json_array_append_new(report->events,
                          json_pack("{sI so so ss so}", "slot", (json_int_t)run->slot, "ue",
                                    subject.has_ue_id ? json_integer(subject.ue_id) : json_null(),
                                    "cell", cell_id(subject.cell), "name", name, "detail",
                                    sim_json_text(cut)));
}

static void end_chunk(struct sim_report *report, uint32_t slots)
{
    bool *has_event = &report->chunk_has_event[report->chunk % 2];
    const size_t room = *has_event ? report->detail_room : report->detail_room / 2;
    const bool keep = report->chunk >= report->first_detail_chunk && report->detail_used < room;

    for (struct chart *chart = report->charts; chart < report->charts + report->n_charts; chart++)
        if (chart->series)
            report->detail_used += sim_series_end_chunk(chart->series, report->chunk, slots, keep);
    if (keep)
        json_array_append_new(report->kept_chunks, json_integer((json_int_t)report->chunk));
    *has_event = false;
    report->chunk++;
}

/* A chunk's last uplink comes with the first slot of the next. */
void sim_report_slot(struct sim_run *run)
{
    if (run->report && run->slot == (run->report->chunk + 1) * SIM_CHUNK_SLOTS)
        end_chunk(run->report, SIM_CHUNK_SLOTS);
}

static json_t *describe_plot(const struct sim_plot *plot)
{
    static const char *const styles[] = {[SIM_PLOT_LINE] = "line",
                                         [SIM_PLOT_POWER] = "power",
                                         [SIM_PLOT_DOTS] = "dots",
                                         [SIM_PLOT_STATES] = "states"};
    json_t *states = json_array();

    for (const char *const *state = plot->states; state && *state; state++)
        json_array_append_new(states, json_string(*state));
    return json_pack("{ss ss? ss sf so}", "title", plot->title, "unit", plot->unit, "style",
                     styles[plot->style], "resolution", sim_plot_resolution(plot), "states",
                     states);
}

static void export_chart(const struct chart *chart, json_t *series, json_t *histograms)
{
    const char *name =
        chart->named_cell ? sim_text("%scell %u", chart->name, chart->named_cell->id) : chart->name;
    json_t *object =
        json_pack("{so so ss}", "ue", chart->ue ? json_integer(chart->ue->id) : json_null(), "cell",
                  cell_id(chart->cell), "name", name);

    if (chart->histogram && sim_histogram_export(chart->histogram, object))
        json_array_append(histograms, object);
    if (chart->series && sim_series_export(chart->series, object)) {
        json_object_update_new(object, describe_plot(chart->kind));
        json_array_append(series, object);
    }
    json_decref(object);
}

bool sim_report_write(struct sim_run *run, FILE *file)
{
    struct sim_report *report = run->report;
    const char *description = run->scenario->description;
    json_t *series = json_array();
    json_t *histograms = json_array();

    end_chunk(report, (uint32_t)(run->slots - report->chunk * SIM_CHUNK_SLOTS));
    for (size_t i = 0; i < report->n_charts; i++)
        export_chart(&report->charts[i], series, histograms);

    json_t *data = sim_allocated(
        json_pack("{sO so sI si sI si sO so so sO}", "summary", sim_summary(run), "description",
                  sim_json_text(description ? description : ""), "slots", (json_int_t)run->slots,
                  "bins", SIM_OVERVIEW_BINS, "bin_slots", (json_int_t)report->bin_slots,
                  "chunk_slots", SIM_CHUNK_SLOTS, "kept_chunks", report->kept_chunks, "series",
                  series, "histograms", histograms, "events", report->events));
    const bool written = sim_page_write(file, SIM_PAGE_RUN, data);
    json_decref(data);
    return written;
}
