/* nodeb-sim bench. */
#include "sim/bench/bench.h"

#include "nodeb/nodeb.h"
#include "sim/cli/commands.h"
#include "sim/core/process.h"
#include "sim/output/files.h"

#include <getopt.h>

#define FORMAT_VERSION 1
#define MAX_LINKS 65536
#define MAX_MODELLED_UES 16384
#define MAX_SLOTS (3600 * NB_SLOTS_PER_SECOND)

enum mode {
    DAEMON,
    PACED,
    LIBRARY,
    CLOSED_LOOP
};

typedef bool bench_run(const struct sim_bench *bench, json_t *figures, struct nbs_error *error);

static const struct {
    const char *name;
    uint32_t default_seconds;
    bench_run *run;
    bench_run *run_delay;
} modes[] = {
    [DAEMON] = {"daemon", 10, sim_bench_daemon, sim_bench_daemon_delay},
    [PACED] = {"paced", 60, sim_bench_paced, NULL},
    [LIBRARY] = {"library", 10, sim_bench_library, sim_bench_library_delay},
    [CLOSED_LOOP] = {"closed_loop", 30, sim_bench_closed_loop, NULL},
};

struct arguments {
    struct sim_bench bench;
    enum mode mode;
    bool json;
};

static bool parse(int argc, char **argv, struct arguments *arguments)
{
    struct sim_bench *bench = &arguments->bench;
    bool chosen[CLOSED_LOOP + 1] = {0};
    const struct sim_flag flags[] = {
        {"paced", .set = &chosen[PACED]},
        {"library", .set = &chosen[LIBRARY]},
        {"closed-loop", .set = &chosen[CLOSED_LOOP]},
        {"links", .count = &bench->links, 1, MAX_LINKS},
        {"hs-users", .count = &bench->hs_users, 0, MAX_LINKS},
        {"slots", .count = &bench->slots, NB_SLOTS_PER_FRAME, MAX_SLOTS},
        {"delay", .count = &bench->delay_slots, 1, NB_MAX_UPLINK_DELAY_SLOTS},
        {"cores", .count = &bench->cores, 1, 2},
        {"json", .set = &arguments->json},
        {0},
    };

    if (!sim_parse_flags(argc, argv, flags))
        return false;
    if (chosen[PACED] + chosen[LIBRARY] + chosen[CLOSED_LOOP] > 1)
        return sim_usage_error("choose one of --paced, --library and --closed-loop");
    for (enum mode mode = PACED; mode <= CLOSED_LOOP; mode++)
        arguments->mode = chosen[mode] ? mode : arguments->mode;
    if (optind < argc)
        return sim_usage_error("bench takes no argument such as \"%s\"", argv[optind]);
    if (!bench->links)
        return sim_usage_error("bench needs --links N");
    if (bench->hs_users > bench->links)
        return sim_usage_error("--hs-users: each is one of the links, so at most %u", bench->links);
    if (arguments->mode == PACED && bench->hs_users == bench->links)
        return sim_usage_error("--paced needs a link without HSDPA, to delete and set up");
    if (arguments->mode == CLOSED_LOOP &&
        (bench->hs_users % bench->links != 0 || bench->links > MAX_MODELLED_UES))
        return sim_usage_error("--closed-loop takes up to %d links, all or none of them --hs-users",
                               MAX_MODELLED_UES);
    if (bench->delay_slots && (!modes[arguments->mode].run_delay || bench->hs_users))
        return sim_usage_error("--delay goes with --links, --slots, --library and --json alone");
    if (bench->cores > 1 && (bench->delay_slots || arguments->mode > PACED))
        return sim_usage_error("--cores 2 does not go with --library, --closed-loop or --delay");
    if (!bench->slots)
        bench->slots = modes[arguments->mode].default_seconds * NB_SLOTS_PER_SECOND;
    return true;
}

static void print_figure(const char *name, const json_t *value)
{
    const double number = json_number_value(value);

    if (json_is_number(value))
        printf("%-22s %.*f\n", name, json_is_real(value) && number < 1000 ? 2 : 0, number);
    else if (json_is_boolean(value))
        printf("%-22s %s\n", name, json_is_true(value) ? "yes" : "no");
}

static double member(const json_t *group, const char *name)
{
    return json_number_value(json_object_get(group, name));
}

static void print_text(json_t *figures)
{
    bool headed = false;
    const char *name;
    json_t *value;

    json_object_del(figures, "version");
    json_object_foreach(figures, name, value) print_figure(name, value);
    json_object_foreach(figures, name, value)
    {
        const bool paced = json_object_get(value, "late_percent") != NULL;

        if (!json_is_object(value))
            continue;
        if (!headed)
            printf("\n%-8s %12s %12s %12s%s\n", "", "median", "99th", "99.9th",
                   paced ? "       late" : "");
        headed = true;
        printf("%-8s %9.1f us %9.1f us %9.1f us", name, member(value, "p50_us"),
               member(value, "p99_us"), member(value, "p999_us"));
        if (paced)
            printf(" %8.3f %%", member(value, "late_percent"));
        putchar('\n');
    }
}

int sim_bench_command(int argc, char **argv)
{
    struct arguments arguments = {.bench.cores = 1};
    const struct sim_bench *bench = &arguments.bench;
    struct nbs_error error;

    if (!parse(argc, argv, &arguments))
        return SIM_EXIT_BAD_INPUT;

    json_t *figures = sim_allocated(json_pack(
        "{si ss si si si}", "version", FORMAT_VERSION, "mode", modes[arguments.mode].name, "links",
        (int)bench->links, "hs_users", (int)bench->hs_users, "slots", (int)bench->slots));
    bench_run *run =
        bench->delay_slots ? modes[arguments.mode].run_delay : modes[arguments.mode].run;
    int status = run(bench, figures, &error) ? 0 : SIM_EXIT_FAILED;
    if (sim_signal_status()) {
        status = sim_signal_status();
    } else if (status) {
        fprintf(stderr, "nodeb-sim: %s\n", error.text);
    } else if (arguments.json) {
        json_dumpf(figures, stdout, JSON_INDENT(2) | SIM_JSON_PRECISION);
        putchar('\n');
    } else {
        print_text(figures);
    }
    json_decref(figures);
    return status;
}
