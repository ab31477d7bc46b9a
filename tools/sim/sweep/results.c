#include "sim/sweep/results.h"

#include "sim/output/output.h"
#include "sim/sweep/figures.h"
#include "sim/sweep/plan.h"

#include <string.h>

struct sim_figure *sim_results_find(const struct sim_results *results, const char *name)
{
    for (size_t i = 0; i < results->n_figures; i++)
        if (strcmp(results->figures[i].name, name) == 0)
            return &results->figures[i];
    return NULL;
}

static void put(struct sim_results *results, size_t run, const char *name, double value)
{
    struct sim_figure *figure = sim_results_find(results, name);

    if (!figure) {
        const bool is_event = strncmp(name, SIM_EVENTS_PREFIX, strlen(SIM_EVENTS_PREFIX)) == 0;

        figure = &SIM_APPEND(results->figures, results->n_figures);
        *figure =
            (struct sim_figure){sim_text("%s", name), sim_keep(results->n_runs, sizeof(double))};
        for (size_t i = 0; i < results->n_runs; i++)
            figure->values[i] = is_event ? 0 : NAN;
    }
    figure->values[run] = value;
}

static void note_warning(struct sim_results *results, size_t run, json_t *warning)
{
    const char *kind;
    const char *text;

    if (json_unpack(warning, "{ss ss}", "kind", &kind, "text", &text) != 0)
        return;
    for (size_t i = 0; i < results->n_warnings; i++)
        if (strcmp(results->warnings[i].kind, kind) == 0)
            return;
    SIM_APPEND(results->warnings, results->n_warnings) =
        (struct sim_first_warning){sim_text("%s", kind), sim_text("%s", text), run};
}

static void add_run(struct sim_results *results, size_t run, json_t *summary)
{
    const struct sim_sweep *sweep = results->sweep;
    const json_t *warnings = json_object_get(summary, "warnings");
    const char *title = json_string_value(json_object_get(summary, "title"));
    json_t *figures = sim_sweep_figures(summary);
    const char *name;
    json_t *figure;
    double value;

    json_object_foreach(figures, name, figure) put(results, run, name, json_number_value(figure));
    json_decref(figures);
    for (size_t i = 0; i < sweep->n_metrics; i++)
        if (sim_sweep_figure(summary, sweep->metrics[i], &value, &(struct nbs_error){0}) ==
            SIM_FIGURE_FOUND)
            put(results, run, sweep->metrics[i], sim_rounded(value));
    for (size_t i = 0; i < json_array_size(warnings); i++)
        note_warning(results, run, json_array_get(warnings, i));
    results->seeds[run] = json_integer_value(json_object_get(summary, "seed"));
    if (run == 0)
        results->title = sim_text("%s", title ? title : "");
}

bool sim_results_load(struct sim_results *results, const char *const *folders, size_t n_folders)
{
    const struct sim_sweep *sweep = results->sweep;
    size_t missing = 0;
    size_t first_missing = 0;

    results->n_runs = (size_t)sim_sweep_size(sweep);
    results->seeds = sim_keep(results->n_runs, sizeof *results->seeds);
    for (size_t run = 0; run < results->n_runs; run++) {
        json_t *summary = NULL;

        for (size_t i = 0; i < n_folders && !summary; i++)
            summary = sim_sweep_summary(sweep, folders[i], run);
        if (summary)
            add_run(results, run, summary);
        else if (missing++ == 0)
            first_missing = run;
        json_decref(summary);
    }
    if (missing > 0)
        sim_print_error("%zu of %zu runs are missing, or of another sweep; the first is run %zu%s",
                        missing, results->n_runs, first_missing + 1,
                        sweep->shards ? sim_text(", of shard %zu/%u",
                                                 first_missing % sweep->shards + 1, sweep->shards)
                                      : "");
    return missing == 0;
}

double sim_statistic(const struct sim_figure *figure, size_t first_run, size_t n_runs,
                     enum sim_statistic which)
{
    struct sim_moments moments = {0};
    double least = NAN;
    double greatest = NAN;

    for (size_t run = first_run; run < first_run + n_runs; run++) {
        if (!isnan(figure->values[run]))
            sim_moments_add(&moments, figure->values[run]);
        least = fmin(least, figure->values[run]);
        greatest = fmax(greatest, figure->values[run]);
    }

    const double deviation = least == greatest ? 0 : sim_moments_deviation(&moments);
    const double all[SIM_STATISTICS] = {
        [SIM_MEAN] = sim_moments_mean(&moments),
        [SIM_DEVIATION] = deviation,
        [SIM_CI95] = which == SIM_CI95 ? sim_confidence_95(deviation, moments.count) : NAN,
        [SIM_MIN] = least,
        [SIM_MAX] = greatest,
    };
    return sim_rounded(all[which]);
}
