/* Runs a sweep's scenarios side by side, each in a process of its own. */
#include "sim/sweep/sweep.h"

#include "sim/core/play.h"
#include "sim/core/process.h"
#include "sim/core/run.h"
#include "sim/output/progress.h"
#include "sim/sweep/figures.h"
#include "sim/sweep/plan.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <unistd.h>

#define POLL_US 2000
#define MOST_PROBES 32

struct job {
    pid_t pid; /* 0 if the place is free */
    size_t run;
};

static int complain(const struct nbs_error *error, int status)
{
    sim_print_error("%s", error->text);
    return status;
}

static int play(const struct sim_sweep *sweep, size_t run, struct sim_options options)
{
    options.n_overrides += sim_sweep_settings(sweep, run, options.overrides + options.n_overrides);
    options.quiet = true;
    return sim_play(&options).exit_status;
}

static int check_run(const struct sim_sweep *sweep, size_t run)
{
    struct sim_options options = sweep->options;

    options.check_only = true;
    options.out_folder = NULL;
    return play(sweep, run, options);
}

static int play_run(const struct sim_sweep *sweep, size_t run)
{
    struct sim_options options = sweep->options;
    struct nbs_error error;

    if (!sim_sweep_mark(sweep, run, false, &error))
        return complain(&error, SIM_EXIT_FAILED);
    options.out_folder = sim_text("%s/runs/%zu", options.out_folder, run + 1);
    options.csv_every = sweep->keep;
    options.report = sweep->keep;

    const int status = play(sweep, run, options);
    if (status == 0 && !sim_sweep_mark(sweep, run, true, &error))
        return complain(&error, SIM_EXIT_FAILED);
    return status;
}

static void name_failed_run(const struct sim_sweep *sweep, size_t run)
{
    fprintf(stderr, "nodeb-sim: the sweep ends at run %zu:", run + 1);
    for (size_t k = 0; k < sweep->n_keys; k++)
        fprintf(stderr, " %s=%s", sweep->keys[k].name,
                sim_sweep_value(sweep, run / sim_sweep_repeats(sweep), k));
    fputc('\n', stderr);
}

struct pool {
    const struct sim_sweep *sweep;
    int (*work)(const struct sim_sweep *sweep, size_t run);
    const size_t *runs;
    size_t started;
    size_t ended;
    int status;
};

static void start_job(struct pool *pool, struct job *job)
{
    const size_t run = pool->runs[pool->started];
    const pid_t pid = sim_process_fork();

    if (pid == 0) {
        sim_catch_signals();
        _exit(pool->work(pool->sweep, run));
    }
    if (pid < 0) {
        sim_print_error("cannot start a run: %s", strerror(errno));
        pool->status = SIM_EXIT_FAILED;
        return;
    }
    *job = (struct job){pid, run};
    pool->started++;
}

static void watch_job(struct pool *pool, struct job *job)
{
    int status;

    if (pool->status)
        kill(job->pid, SIGTERM);
    if (waitpid(job->pid, &status, WNOHANG) != job->pid)
        return;
    if (status != 0 && !pool->status) {
        name_failed_run(pool->sweep, job->run);
        pool->status = WIFEXITED(status) ? WEXITSTATUS(status) : SIM_EXIT_FAILED;
    }
    job->pid = 0;
    pool->ended++;
}

static int run_pool(struct pool pool, size_t total, const char *unit)
{
    const struct sim_sweep *sweep = pool.sweep;
    struct job *jobs = sim_keep(sweep->jobs, sizeof *jobs);
    struct sim_progress progress = sim_progress_start(total, unit, sweep->options.quiet);

    while (pool.ended < (pool.status ? pool.started : total)) {
        for (struct job *job = jobs; job < jobs + sweep->jobs; job++) {
            if (job->pid)
                watch_job(&pool, job);
            if (!job->pid && !pool.status && pool.started < total)
                start_job(&pool, job);
        }
        if (!pool.status)
            pool.status = sim_signal_status();
        sim_progress_show(&progress, pool.ended);
        usleep(POLL_US);
    }
    sim_progress_end(&progress);
    return pool.status;
}

/* The summary of the mix in which each key has its nth value. NULL on failure. */
static json_t *probe(const struct sim_sweep *sweep, size_t n, enum sim_probe kind,
                     const char *folder)
{
    struct sim_options options = sweep->options;
    size_t point = 0;

    for (size_t k = 0; k < sweep->n_keys; k++)
        point = point * sweep->keys[k].n_values + n % sweep->keys[k].n_values;
    options.out_folder = folder;
    options.csv_every = 0;
    options.report = false;
    options.probe = kind;
    if (play(sweep, point * sim_sweep_repeats(sweep), options) != 0)
        return NULL;
    return json_load_file(sim_text("%s/summary.json", folder), 0, NULL);
}

static int check_metrics(const struct sim_sweep *sweep)
{
    struct nbs_error errors[SIM_SWEEP_MAX_METRICS];
    bool known[SIM_SWEEP_MAX_METRICS] = {0};
    size_t unknown = sweep->n_metrics;
    size_t values = 1;
    char *folder = unknown ? sim_scratch_create() : NULL;
    int status = 0;

    for (size_t k = 0; k < sweep->n_keys; k++)
        values = MAX(values, sweep->keys[k].n_values);

    /* The first value, the last and some between. Then the last again, with its actions. */
    const size_t probes = MIN(values, MOST_PROBES);
    for (size_t n = 0; n <= probes && unknown && !status; n++) {
        const size_t nth = MIN(n, probes - 1) * (values - 1) / MAX(probes - 1, 1);
        const enum sim_probe kind = n < probes ? SIM_PROBE_FIRST_FRAME : SIM_PROBE_ACTIONS;
        json_t *summary = folder ? probe(sweep, nth, kind, folder) : NULL;

        for (size_t i = 0; summary && i < sweep->n_metrics; i++) {
            if (!known[i] && sim_sweep_figure(summary, sweep->metrics[i], &(double){0},
                                              &errors[i]) < SIM_FIGURE_UNKNOWN) {
                known[i] = true;
                unknown--;
            }
        }
        status = summary ? 0 : SIM_EXIT_FAILED;
        json_decref(summary);
    }
    sim_scratch_remove(folder);
    if (status)
        return complain(&(struct nbs_error){"cannot try the metrics on a short run"}, status);
    for (size_t i = 0; i < sweep->n_metrics; i++)
        status = known[i] ? status : complain(&errors[i], SIM_EXIT_BAD_INPUT);
    return status;
}

static bool is_done(const struct sim_sweep *sweep, size_t run)
{
    json_t *summary =
        sweep->fresh ? NULL : sim_sweep_summary(sweep, sweep->options.out_folder, run);

    json_decref(summary);
    return summary != NULL;
}

/* Every mix and metric is checked first, so that a mistake does not show only after an hour. */
int sim_sweep_run(struct sim_sweep *sweep)
{
    const size_t total = (size_t)sim_sweep_size(sweep);
    const size_t repeats = sim_sweep_repeats(sweep);
    struct nbs_error error;

    if (!sim_sweep_identify(sweep, &error))
        return complain(&error, SIM_EXIT_BAD_INPUT);

    size_t *runs = sim_keep(total, sizeof *runs);
    size_t *checks = sim_keep(total, sizeof *checks);
    size_t n_runs = 0;
    size_t n_checks = 0;
    size_t n_done = 0;
    for (size_t run = sweep->shards ? sweep->shard - 1 : 0; run < total;
         run += sweep->shards ? sweep->shards : 1) {
        if (is_done(sweep, run)) {
            n_done++;
            continue;
        }
        if (n_runs == 0 || runs[n_runs - 1] / repeats != run / repeats)
            checks[n_checks++] = run;
        runs[n_runs++] = run;
    }

    int status = run_pool((struct pool){.sweep = sweep, .work = check_run, .runs = checks},
                          n_checks, "checks");
    if (!status)
        status = check_metrics(sweep);
    if (!status && !sim_sweep_save_plan(sweep, &error))
        status = complain(&error, SIM_EXIT_FAILED);
    if (!status && n_done && !sweep->options.quiet)
        sim_print_error("%zu of %zu runs are done already; --fresh would repeat them", n_done,
                        n_done + n_runs);
    if (!status)
        status =
            run_pool((struct pool){.sweep = sweep, .work = play_run, .runs = runs}, n_runs, "runs");
    return status;
}
