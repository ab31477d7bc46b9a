/* nodeb-sim sweep and nodeb-sim merge. */
#include "sim/sweep/sweep.h"

#include "sim/cli/commands.h"
#include "sim/core/run.h"
#include "sim/output/files.h"
#include "sim/sweep/plan.h"

#include <errno.h>
#include <getopt.h>
#include <sched.h>
#include <string.h>

#define MAX_JOBS 1024

static bool take_shard(void *target, const char *text)
{
    struct sim_sweep *sweep = target;
    const char *slash = strchr(text, '/');

    if (!slash)
        return sim_usage_error("--shard: \"%s\" is not K/N, as in 2/8", text);
    return sim_parse_count("--shard's N", slash + 1, 1, SIM_SWEEP_MAX_RUNS, &sweep->shards) &&
           sim_parse_count("--shard's K", sim_text("%.*s", (int)(slash - text), text), 1,
                           sweep->shards, &sweep->shard);
}

static bool add_key(void *target, const char *text)
{
    struct sim_sweep *sweep = target;
    struct nbs_error error;

    if (sweep->n_keys == SIM_SWEEP_MAX_KEYS)
        return sim_usage_error("at most %d keys can be varied", SIM_SWEEP_MAX_KEYS);

    struct sim_sweep_key *key = &sweep->keys[sweep->n_keys++];
    if (!sim_sweep_key_parse(key, text, &error))
        return sim_usage_error("--vary: %s", error.text);
    for (const struct sim_sweep_key *earlier = sweep->keys; earlier < key; earlier++)
        if (strcmp(earlier->name, key->name) == 0)
            return sim_usage_error("--vary: %s is given twice", key->name);
    return true;
}

static bool add_metric(void *target, const char *name)
{
    struct sim_sweep *sweep = target;

    if (sweep->n_metrics == SIM_SWEEP_MAX_METRICS)
        return sim_usage_error("at most %d metrics can be named", SIM_SWEEP_MAX_METRICS);
    sweep->metrics[sweep->n_metrics++] = name;
    return true;
}

/* With no key to vary, the seeds themselves are the points. */
static bool vary_seeds(struct sim_sweep *sweep)
{
    const uint32_t seeds = sweep->seeds;

    sweep->seeds = 0;
    return seeds ? add_key(sweep, sim_text("seed=1:%u:1", seeds))
                 : sim_usage_error("sweep needs --vary KEY=VALUES or --seeds N");
}

static bool parse(int argc, char **argv, struct sim_sweep *sweep)
{
    const struct sim_flag flags[] = {
        {"out", .text = &sweep->options.out_folder},
        {"set", .take = sim_add_override, .target = &sweep->options},
        {"vary", .take = add_key, .target = sweep},
        {"seeds", .count = &sweep->seeds, 1, SIM_SWEEP_MAX_RUNS},
        {"metric", .take = add_metric, .target = sweep},
        {"jobs", .count = &sweep->jobs, 1, MAX_JOBS},
        {"keep", .set = &sweep->keep},
        {"shard", .take = take_shard, .target = sweep},
        {"fresh", .set = &sweep->fresh},
        {"quiet", .set = &sweep->options.quiet},
        {0},
    };

    if (!sim_parse_flags(argc, argv, flags) || !sim_take_scenario(argc, argv, &sweep->options) ||
        (!sweep->n_keys && !vary_seeds(sweep)))
        return false;
    if (!sweep->options.out_folder || !*sweep->options.out_folder)
        return sim_usage_error("sweep needs --out DIR");
    if (sweep->options.n_overrides + sweep->n_keys >= SIM_MAX_OVERRIDES)
        return sim_usage_error("at most %d keys can be set or varied", SIM_MAX_OVERRIDES - 1);

    const double runs = sim_sweep_size(sweep);
    for (size_t k = 0; k < sweep->n_keys; k++) {
        if (sweep->seeds && strcmp(sweep->keys[k].name, "seed") == 0)
            return sim_usage_error("--seeds and --vary seed=... both set the seed");
    }
    return runs <= SIM_SWEEP_MAX_RUNS ||
           sim_usage_error("that makes %.0f runs; allowed: up to %d", runs, SIM_SWEEP_MAX_RUNS);
}

static uint32_t usable_cores(void)
{
    cpu_set_t cores;

    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (uint32_t)CPU_COUNT(&cores) : 1;
}

int sim_sweep_command(int argc, char **argv)
{
    struct sim_sweep sweep = {.jobs = usable_cores()};
    int status = parse(argc, argv, &sweep) ? sim_sweep_run(&sweep) : SIM_EXIT_BAD_INPUT;

    if (!status && !sweep.shards)
        status = sim_sweep_tabulate(&sweep, &sweep.options.out_folder, 1);
    else if (!status && !sweep.options.quiet)
        printf("Shard %u/%u is done. After the last: nodeb-sim merge %s\n", sweep.shard,
               sweep.shards, sweep.options.out_folder);
    return status;
}

static bool parse_merge(int argc, char **argv, struct sim_sweep *sweep)
{
    const struct sim_flag flags[] = {
        {"out", .text = &sweep->options.out_folder},
        {"metric", .take = add_metric, .target = sweep},
        {"quiet", .set = &sweep->options.quiet},
        {0},
    };
    struct nbs_error error;

    if (!sim_parse_flags(argc, argv, flags))
        return false;
    if (optind == argc)
        return sim_usage_error("merge needs the folders that the shards wrote");
    if (!sweep->options.out_folder)
        sweep->options.out_folder = argv[optind];
    if (!sim_sweep_load_plan(sweep, argv[optind], &error))
        return sim_usage_error("%s", error.text);
    return (*sweep->options.out_folder && sim_make_folder(sweep->options.out_folder)) ||
           sim_usage_error("cannot write to \"%s\": %s", sweep->options.out_folder,
                           strerror(errno));
}

int sim_merge_command(int argc, char **argv)
{
    struct sim_sweep sweep = {0};

    if (!parse_merge(argc, argv, &sweep))
        return SIM_EXIT_BAD_INPUT;
    return sim_sweep_tabulate(&sweep, (const char *const *)argv + optind, (size_t)(argc - optind));
}
