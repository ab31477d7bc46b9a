/* What a sweep shows: runs.csv, sweep.csv, seeds.csv, sweep.html and the table on the terminal. */
#include "sim/output/files.h"
#include "sim/report/page.h"
#include "sim/sweep/figures.h"
#include "sim/sweep/results.h"

#include <errno.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#define DECIMALS 6
#define PRINTED_METRICS 4
/* In place of a point, for the row of headings. */
#define HEADINGS SIZE_MAX

/* The CSV files have those up to SIM_CI95. */
static const char *const statistics[SIM_STATISTICS] = {"mean", "deviation", "ci95", "min", "max"};

struct tables {
    const struct sim_sweep *sweep;
    struct sim_results results;
    size_t repeats;
    bool seeds_alone; /* the points differ only in the seed */
    /* The figures that were asked for, then those that change. */
    const struct sim_figure **plotted;
    size_t n_plotted;
    size_t n_printed;
};

static bool changes(const struct sim_figure *figure, size_t n_runs)
{
    const double *values = figure->values;

    for (size_t run = 1; run < n_runs; run++)
        if (values[run] != values[0] && !(isnan(values[run]) && isnan(values[0])))
            return true;
    return false;
}

/* False if a name that was asked for is unknown. */
static bool choose_plotted(struct tables *tables)
{
    const struct sim_sweep *sweep = tables->sweep;
    const struct sim_results *results = &tables->results;

    for (size_t i = 0; i < sweep->n_metrics; i++) {
        const struct sim_figure *figure = sim_results_find(results, sweep->metrics[i]);

        if (figure)
            SIM_APPEND(tables->plotted, tables->n_plotted) = figure;
        else
            sim_print_error("no run has the figure %s; the head of runs.csv names them",
                            sweep->metrics[i]);
    }

    const size_t asked = tables->n_plotted;
    for (size_t i = 0; i < results->n_figures; i++) {
        bool wanted = changes(&results->figures[i], results->n_runs);

        for (size_t k = 0; k < asked; k++)
            wanted &= tables->plotted[k] != &results->figures[i];
        if (wanted)
            SIM_APPEND(tables->plotted, tables->n_plotted) = &results->figures[i];
    }
    tables->n_printed =
        MIN(tables->n_plotted, sweep->n_metrics ? sweep->n_metrics : PRINTED_METRICS);
    return asked == sweep->n_metrics;
}

static const char *key_text(const struct sim_sweep *sweep, size_t point, size_t key)
{
    return point == HEADINGS ? sweep->keys[key].name : sim_sweep_value(sweep, point, key);
}

static const char *heading(const struct sim_figure *figure, enum sim_statistic which)
{
    return which == SIM_MEAN ? figure->name : sim_text("%s:%s", figure->name, statistics[which]);
}

static void put_keys(const struct sim_sweep *sweep, size_t point, struct sim_csv *csv)
{
    for (size_t k = 0; k < sweep->n_keys; k++)
        sim_csv_text(csv, key_text(sweep, point, k));
}

static void fill_runs(const struct tables *tables, struct sim_csv *csv)
{
    const struct sim_results *results = &tables->results;

    sim_csv_text(csv, "run");
    put_keys(tables->sweep, HEADINGS, csv);
    sim_csv_text(csv, "seed");
    for (size_t i = 0; i < results->n_figures; i++)
        sim_csv_text(csv, results->figures[i].name);
    sim_csv_end_row(csv);
    for (size_t run = 0; run < results->n_runs; run++) {
        sim_csv_int(csv, (int64_t)run + 1);
        put_keys(tables->sweep, run / tables->repeats, csv);
        sim_csv_int(csv, results->seeds[run]);
        for (size_t i = 0; i < results->n_figures; i++)
            sim_csv_number(csv, results->figures[i].values[run], DECIMALS);
        sim_csv_end_row(csv);
    }
}

static void put_statistics(const struct sim_figure *figure, size_t first_run, size_t n_runs,
                           struct sim_csv *csv)
{
    for (enum sim_statistic which = SIM_MEAN; which <= SIM_CI95; which++)
        sim_csv_number(csv, sim_statistic(figure, first_run, n_runs, which), DECIMALS);
}

static void fill_points(const struct tables *tables, struct sim_csv *csv)
{
    const struct sim_results *results = &tables->results;

    put_keys(tables->sweep, HEADINGS, csv);
    for (size_t i = 0; i < results->n_figures; i++)
        for (enum sim_statistic which = SIM_MEAN; which <= SIM_CI95; which++)
            sim_csv_text(csv, heading(&results->figures[i], which));
    sim_csv_end_row(csv);
    for (size_t run = 0; run < results->n_runs; run += tables->repeats) {
        put_keys(tables->sweep, run / tables->repeats, csv);
        for (size_t i = 0; i < results->n_figures; i++)
            put_statistics(&results->figures[i], run, tables->repeats, csv);
        sim_csv_end_row(csv);
    }
}

static void fill_seeds(const struct tables *tables, struct sim_csv *csv)
{
    const struct sim_results *results = &tables->results;

    for (size_t i = 0; i < results->n_figures; i++) {
        if (isnan(sim_statistic(&results->figures[i], 0, results->n_runs, SIM_MEAN)))
            continue;
        sim_csv_text(csv, results->figures[i].name);
        put_statistics(&results->figures[i], 0, results->n_runs, csv);
        sim_csv_end_row(csv);
    }
}

static const char *path_of(const struct tables *tables, const char *name)
{
    return sim_text("%s/%s", tables->sweep->options.out_folder, name);
}

static bool check_written(bool written, const char *path)
{
    if (!written)
        sim_print_error("cannot write %s: %s", path, strerror(errno));
    return written;
}

static bool write_csv(const struct tables *tables, const char *name, const char *header,
                      void (*fill)(const struct tables *tables, struct sim_csv *csv))
{
    const char *path = path_of(tables, name);
    struct sim_csv *csv = sim_csv_create(path, header);

    if (csv)
        fill(tables, csv);
    return check_written(csv && sim_csv_close(csv), path);
}

static json_t *statistics_of(const struct sim_results *results, size_t first_run, size_t n_runs)
{
    json_t *figures = json_object();

    for (size_t i = 0; i < results->n_figures; i++) {
        const struct sim_figure *figure = &results->figures[i];

        if (isnan(sim_statistic(figure, first_run, n_runs, SIM_MEAN)))
            continue;
        for (enum sim_statistic which = SIM_MEAN; which < SIM_STATISTICS; which++)
            sim_summary_number(sim_summary_group(figures, figure->name), statistics[which],
                               sim_statistic(figure, first_run, n_runs, which));
    }
    return figures;
}

static json_t *key_texts(const struct sim_sweep *sweep, size_t point)
{
    json_t *texts = json_array();

    for (size_t k = 0; k < sweep->n_keys; k++)
        json_array_append_new(texts, sim_json_text(key_text(sweep, point, k)));
    return texts;
}

static bool write_page(const struct tables *tables)
{
    const struct sim_sweep *sweep = tables->sweep;
    const struct sim_results *results = &tables->results;
    const char *path = path_of(tables, "sweep.html");
    json_t *metrics = json_array();
    json_t *points = json_array();

    for (size_t i = 0; i < tables->n_plotted; i++)
        json_array_append_new(metrics, json_string(tables->plotted[i]->name));
    for (size_t run = 0; run < results->n_runs; run += tables->repeats)
        json_array_append_new(points, json_pack("{so so}", "values",
                                                key_texts(sweep, run / tables->repeats), "figures",
                                                statistics_of(results, run, tables->repeats)));

    json_t *data = json_pack(
        "{ss so si so so so*}", "title", results->title, "keys", key_texts(sweep, HEADINGS),
        "seeds", (int)sweep->seeds, "metrics", metrics, "points", points, "overall",
        tables->seeds_alone ? statistics_of(results, 0, results->n_runs) : NULL);
    FILE *file = fopen(path, "we");
    const bool written = file && sim_page_write(file, SIM_PAGE_SWEEP, data);
    json_decref(data);
    return check_written(file && fclose(file) == 0 && written, path);
}

static int key_width(const struct sim_sweep_key *key)
{
    size_t width = strlen(key->name);

    for (size_t i = 0; i < key->n_values; i++)
        width = MAX(width, strlen(key->values[i]));
    return (int)width;
}

static void print_columns(const struct tables *tables, size_t point, enum sim_statistic which)
{
    for (size_t i = 0; i < tables->n_printed; i++) {
        const char *name = heading(tables->plotted[i], which);
        const int width = (int)MAX(10, strlen(name));
        const double value = point == HEADINGS
                                 ? NAN
                                 : sim_statistic(tables->plotted[i], point * tables->repeats,
                                                 tables->repeats, which);

        if (isnan(value))
            printf("  %*s", width, point == HEADINGS ? name : "-");
        else
            printf("  %*.3f", width, value);
    }
}

static void print_row(const struct tables *tables, size_t point)
{
    const struct sim_sweep *sweep = tables->sweep;

    for (size_t k = 0; k < sweep->n_keys; k++)
        printf("%s%-*s", k ? "  " : "", key_width(&sweep->keys[k]), key_text(sweep, point, k));
    print_columns(tables, point, SIM_MEAN);
    if (sweep->seeds > 1)
        print_columns(tables, point, SIM_CI95);
    putchar('\n');
}

static void print_warning(const struct sim_results *results, const struct sim_first_warning *first)
{
    const struct sim_figure *counts =
        sim_results_find(results, sim_text(SIM_EVENTS_PREFIX "%s", first->kind));
    size_t count = 0;

    for (size_t run = 0; counts && run < results->n_runs; run++)
        count += counts->values[run] > 0;
    sim_print_error("warning: %s in %zu of %zu runs, first in run %zu: %s", first->kind, count,
                    results->n_runs, first->run + 1, first->text);
}

static void print_results(const struct tables *tables)
{
    const struct sim_results *results = &tables->results;

    for (size_t i = 0; i < results->n_warnings; i++)
        print_warning(results, &results->warnings[i]);
    print_row(tables, HEADINGS);
    for (size_t point = 0; point < results->n_runs / tables->repeats; point++)
        print_row(tables, point);
    for (size_t i = 0; tables->seeds_alone && i < tables->n_printed; i++)
        printf("%s: %.3f +/- %.3f, with 95 %% confidence\n", tables->plotted[i]->name,
               sim_statistic(tables->plotted[i], 0, results->n_runs, SIM_MEAN),
               sim_statistic(tables->plotted[i], 0, results->n_runs, SIM_CI95));
    printf("Results: %s\n", path_of(tables, "sweep.html"));
}

int sim_sweep_tabulate(const struct sim_sweep *sweep, const char *const *folders, size_t n_folders)
{
    struct tables tables = {
        .sweep = sweep,
        .results.sweep = sweep,
        .repeats = sim_sweep_repeats(sweep),
        .seeds_alone = sweep->n_keys == 1 && strcmp(sweep->keys[0].name, "seed") == 0 &&
                       sweep->keys[0].n_values > 1,
    };

    if (!sim_results_load(&tables.results, folders, n_folders))
        return SIM_EXIT_FAILED;

    const bool metrics_known = choose_plotted(&tables);
    /* An earlier sweep's must not pass for this one's. */
    unlink(path_of(&tables, "seeds.csv"));
    if (!write_csv(&tables, "runs.csv", NULL, fill_runs) ||
        !write_csv(&tables, "sweep.csv", NULL, fill_points) || !write_page(&tables) ||
        (tables.seeds_alone &&
         !write_csv(&tables, "seeds.csv", "figure,mean,deviation,ci95", fill_seeds)))
        return SIM_EXIT_FAILED;
    if (!sweep->options.quiet)
        print_results(&tables);
    return metrics_known ? 0 : SIM_EXIT_BAD_INPUT;
}
