#include "sim/output/files.h"

#include "sim/core/options.h"
#include "sim/report/collect.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct sim_table summary_json = {.name = "summary.json"};
static const struct sim_table report_html = {.name = "report.html"};
static const struct sim_table events_csv = {"events.csv", "frame,slot,node_b,ue,cell,event,detail"};

struct sim_file {
    const struct sim_table *table;
    const char *path;
    const char *partial_path;
    bool written;        /* false for one that this run leaves out */
    struct sim_csv *csv; /* NULL for the other files, which are written at once */
};

bool sim_make_folder(const char *path)
{
    char *prefix = sim_text("%s/", path);
    bool made = true;

    for (char *slash = strchr(prefix + 1, '/'); made && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        made = mkdir(prefix, 0777) == 0 || errno == EEXIST;
        *slash = '/';
    }
    return made && access(prefix, W_OK) == 0;
}

static bool cannot_write(struct sim_run *run, const char *path)
{
    return sim_fail(run, "cannot write %s: %s", path, strerror(errno));
}

static struct sim_file *file_of(struct sim_run *run, const struct sim_table *table)
{
    struct sim_output *output = run->output;

    for (size_t i = 0; i < output->n_files; i++)
        if (output->files[i].table == table)
            return &output->files[i];

    struct sim_file *file = &SIM_APPEND(output->files, output->n_files);
    file->table = table;
    file->path = sim_text("%s/%s", run->options->out_folder, table->name);
    file->partial_path = sim_text("%s.part", file->path);
    if (table->header && (run->options->csv_every || table == &events_csv)) {
        file->csv = sim_csv_create(file->partial_path, table->header);
        file->written = file->csv || cannot_write(run, file->path);
    }
    return file;
}

struct sim_csv *sim_table(struct sim_run *run, const struct sim_table *table)
{
    return run->options->out_folder ? file_of(run, table)->csv : NULL;
}

struct sim_csv *sim_row(struct sim_run *run, const struct sim_table *table)
{
    struct sim_csv *csv = sim_table(run, table);

    return csv && sim_frame(run) % run->options->csv_every == 0 ? csv : NULL;
}

struct sim_csv *sim_slot_row(struct sim_run *run, const struct sim_table *table, uint64_t slot,
                             uint32_t id)
{
    struct sim_csv *csv = sim_row(run, table);

    if (csv) {
        sim_csv_time(csv, slot);
        sim_csv_int(csv, id);
    }
    return csv;
}

bool sim_output_open(struct sim_run *run)
{
    const char *folder = run->options->out_folder;

    run->output = sim_keep(1, sizeof *run->output);
    run->output->summary = sim_summary_create(run);
    run->output->event_counts = json_object();
    if (!folder)
        return true;
    if (!sim_make_folder(folder))
        return cannot_write(run, folder);
    file_of(run, &summary_json);
    file_of(run, &report_html);
    if (run->options->report)
        run->report = sim_report_create(run);
    run->output->events = sim_table(run, &events_csv);
    return run->output->events != NULL;
}

void sim_output_check(struct sim_run *run)
{
    for (size_t i = 0; i < run->output->n_files; i++) {
        const struct sim_file *file = &run->output->files[i];

        if (file->csv && sim_csv_error(file->csv)) {
            errno = sim_csv_error(file->csv);
            cannot_write(run, file->path);
        }
    }
}

static bool write_summary(struct sim_run *run, FILE *file)
{
    return json_dumpf(run->output->summary, file, JSON_INDENT(2) | SIM_JSON_PRECISION) == 0 &&
           fputc('\n', file) != EOF;
}

static void write_file(struct sim_run *run, struct sim_file *entry,
                       bool (*write_content)(struct sim_run *run, FILE *file))
{
    FILE *file = fopen(entry->partial_path, "we");
    const bool whole = file && write_content(run, file);

    entry->written = file && fclose(file) == 0 && whole;
    if (!entry->written)
        cannot_write(run, entry->path);
}

static json_t *csv_names(const struct sim_output *output)
{
    json_t *names = json_array();

    for (size_t i = 0; i < output->n_files; i++)
        if (output->files[i].csv)
            json_array_append_new(names, json_string(output->files[i].table->name));
    return names;
}

void sim_output_results(struct sim_run *run)
{
    sim_summary_complete(run);
    json_object_set_new(run->output->summary, "csv_files", csv_names(run->output));
    if (run->options->out_folder)
        write_file(run, file_of(run, &summary_json), write_summary);
    if (run->report)
        write_file(run, file_of(run, &report_html), sim_report_write);
}

/* An earlier run's files must not pass for this one's. Its summary says which they are. */
static void remove_earlier_csvs(struct sim_run *run)
{
    json_t *earlier = json_load_file(file_of(run, &summary_json)->path, 0, NULL);
    const json_t *names = json_object_get(earlier, "csv_files");

    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));

        if (name && fnmatch("*.csv", name, FNM_PATHNAME) == 0)
            unlink(sim_text("%s/%s", run->options->out_folder, name));
    }
    json_decref(earlier);
}

static void settle(struct sim_run *run, struct sim_file *file, bool keep)
{
    if (file->csv && !sim_csv_close(file->csv))
        cannot_write(run, file->path);
    if (keep && !file->written)
        unlink(file->path);
    if (keep && file->written && rename(file->partial_path, file->path) != 0)
        cannot_write(run, file->path);
    unlink(file->partial_path);
}

void sim_output_close(struct sim_run *run)
{
    struct sim_output *output = run->output;

    if (!output)
        return;

    const bool keep = run->slot > 0 && run->exit_status != SIM_EXIT_BAD_INPUT;
    if (keep && run->options->out_folder)
        remove_earlier_csvs(run);
    for (size_t i = 0; i < output->n_files; i++)
        settle(run, &output->files[i], keep);
    sim_report_free(run->report);
    json_decref(output->summary);
    json_decref(output->event_counts);
}
