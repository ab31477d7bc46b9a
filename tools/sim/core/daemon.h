/* A nodebd of our own, in a private folder. */
#ifndef SIM_CORE_DAEMON_H
#define SIM_CORE_DAEMON_H

#include "nodeb/daemon.pb-c.h"
#include "wire/error.h"

#include <sys/types.h>

struct sim_daemon {
    pid_t pid; /* 0 if it was never started */
    const char *folder;
    const char *control_address;
    const char *l1_address;
    const char *log_path;
};

/* Makes the folder `name` in `parent`, and returns once both sockets are there. */
bool sim_daemon_start(struct sim_daemon *daemon, const char *parent, const char *name,
                      const Nodeb__DaemonConfig *config, struct nbs_error *error);
/* Call it also after a failed start. False, with its log shown, if the daemon ended badly. */
bool sim_daemon_stop(struct sim_daemon *daemon);

#endif
