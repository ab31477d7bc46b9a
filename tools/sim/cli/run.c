/* nodeb-sim run and nodeb-sim check. */
#include "sim/core/run.h"
#include "sim/cli/commands.h"
#include "sim/core/play.h"
#include "wire/address.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

static bool take_seed(void *setting, const char *text)
{
    uint32_t seed;

    if (!sim_parse_count("--seed", text, 0, UINT32_MAX, &seed))
        return false;
    *(const char **)setting = sim_text("seed=%u", seed);
    return true;
}

static const char *socket_address(const char *given, const char *folder, const char *name)
{
    return nbs_client_address(given ? given : folder, name, sim_keep(PATH_MAX, 1), PATH_MAX);
}

static bool choose_daemon(struct sim_options *options, bool connect, const char *folder)
{
    const bool tls = options->tls.certificate || options->tls.key || options->tls.ca;

    if (!connect)
        return !(options->control_address || options->l1_address || tls) ||
               sim_usage_error("--control, --l1 and the TLS files go with --connect");
    if (options->check_only)
        return sim_usage_error("a check uses a daemon of its own, so it takes no --connect");
    options->control_address = socket_address(options->control_address, folder, NBS_CONTROL_SOCKET);
    options->l1_address = socket_address(options->l1_address, folder, NBS_L1_SOCKET);
    return strcmp(options->control_address, options->l1_address) != 0 ||
           sim_usage_error("--connect: %s is not a daemon's folder; name single sockets with "
                           "--control and --l1",
                           options->l1_address);
}

static bool parse(int argc, char **argv, struct sim_options *options)
{
    const char *seed = NULL;
    const char *folder = NULL;
    bool connect = false;
    bool no_report = false;
    const struct sim_flag flags[] = {
        {"out", .text = &options->out_folder},
        {"set", .take = sim_add_override, .target = options},
        {"seed", .take = take_seed, .target = &seed},
        {"check", .set = &options->check_only},
        {"csv-every", .count = &options->csv_every, 1, UINT32_MAX},
        {"no-csv", .count = &options->csv_every},
        {"no-report", .set = &no_report},
        {"quiet", .set = &options->quiet},
        {"realtime", .set = &options->realtime},
        {"nbap", .set = &options->nbap},
        {"connect", .set = &connect, .text = &folder},
        {"control", .text = &options->control_address},
        {"l1", .text = &options->l1_address},
        {"tls-certificate", .text = &options->tls.certificate},
        {"tls-key", .text = &options->tls.key},
        {"tls-ca", .text = &options->tls.ca},
        {0},
    };

    if (!sim_parse_flags(argc, argv, flags) || !sim_take_scenario(argc, argv, options) ||
        (seed && !sim_add_override(options, seed)))
        return false;
    options->report = !no_report;
    if (options->check_only)
        options->out_folder = NULL;
    else if (!options->out_folder || !*options->out_folder)
        return sim_usage_error("run needs --out DIR");
    return choose_daemon(options, connect, folder);
}

int sim_run_command(int argc, char **argv)
{
    struct sim_options *options =
        &(struct sim_options){.csv_every = 1, .check_only = strcmp(argv[0], "check") == 0};

    if (!parse(argc, argv, options))
        return SIM_EXIT_BAD_INPUT;

    const struct sim_result result = sim_play(options);
    if (options->quiet || result.exit_status == SIM_EXIT_FAILED ||
        result.exit_status == SIM_EXIT_BAD_INPUT)
        return result.exit_status;
    if (options->check_only)
        printf("%s: valid\n", options->scenario_path);
    else
        printf("%s %.2f s in %.2f s (%.1f times real time). Results: %s/%s\n",
               result.exit_status ? "Stopped early, after" : "Simulated", result.simulated_s,
               result.elapsed_s, result.simulated_s / result.elapsed_s, options->out_folder,
               options->report ? "report.html" : "");
    return result.exit_status;
}
