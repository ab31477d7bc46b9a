#include "sim/core/daemon.h"

#include "nodeb/schema/daemon.h"
#include "sim/core/memory.h"
#include "sim/core/process.h"
#include "wire/print.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define START_WAIT_MS 60000

static bool write_config(const char *path, const Nodeb__DaemonConfig *config)
{
    Nodeb__DaemonConfig own = *config;
    FILE *file = fopen(path, "we");

    if (!file)
        return false;
    own.run_dir = ".";
    own.has_log_level = true;
    own.log_level = NODEB__LOG_LEVEL__LOG_LEVEL_WARNING;
    nbs_print_settings(file, &nb_daemon_config_schema, &own.base, NBS_LAYOUT_LINES);
    return fclose(file) == 0;
}

static bool wait_for_sockets(const struct sim_daemon *daemon, struct nbs_error *error)
{
    for (int waited_ms = 0; waited_ms < START_WAIT_MS; waited_ms++) {
        if (access(daemon->control_address, F_OK) == 0 && access(daemon->l1_address, F_OK) == 0)
            return true;
        if (!sim_process_running(daemon->pid))
            return nbs_fail(error, "nodebd ended as it started");
        usleep(1000);
    }
    return nbs_fail(error, "nodebd did not open its sockets in %d s", START_WAIT_MS / 1000);
}

bool sim_daemon_start(struct sim_daemon *daemon, const char *parent, const char *name,
                      const Nodeb__DaemonConfig *config, struct nbs_error *error)
{
    const char *folder = sim_text("%s/%s", parent, name);
    const char *config_path = sim_text("%s/nodebd.conf", folder);

    *daemon = (struct sim_daemon){
        .folder = folder,
        .control_address = sim_text("%s/control.sock", folder),
        .l1_address = sim_text("%s/l1.sock", folder),
        .log_path = sim_text("%s/nodebd.log", folder),
    };
    if (mkdir(daemon->folder, 0700) != 0 || !write_config(config_path, config))
        return nbs_fail(error, "cannot write %s: %s", config_path, strerror(errno));

    const pid_t pid =
        sim_process_start((const char *[]){"nodebd", "-c", config_path, NULL}, daemon->log_path);
    if (pid < 0)
        return nbs_fail(error, "cannot start nodebd, beside nodeb-sim or on PATH: %s",
                        strerror(errno));
    daemon->pid = pid;
    return wait_for_sockets(daemon, error);
}

bool sim_daemon_stop(struct sim_daemon *daemon)
{
    const bool ended_well = !daemon->pid || sim_process_stop(daemon->pid);

    if (!ended_well)
        sim_process_show_log(daemon->log_path);
    *daemon = (struct sim_daemon){0};
    return ended_well;
}
