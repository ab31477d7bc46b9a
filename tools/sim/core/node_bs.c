#include "sim/core/node_bs.h"

#include "client/control.h"
#include "settings/settings.h"
#include "sim/core/leftovers.h"
#include "sim/core/options.h"
#include "sim/core/process.h"
#include "sim/core/radio.h"
#include "sim/core/transport.h"
#include "sim/output/output.h"

#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MAX_CELLS 4096
#define MAX_LINKS 65536
#define SPARE_LINKS 256
#define LISTEN_WAIT_MS 5000

struct nbs_endpoint sim_endpoint(const struct sim_run *run, const char *address)
{
    return (struct nbs_endpoint){
        .address = address,
        .tls = run->options->tls,
        .wait_ms = run->options->control_address ? 0 : LISTEN_WAIT_MS,
        .timeout_ms = SIM_TIMEOUT_MS,
    };
}

struct nbs_client *sim_node_b_client(const struct sim_run *run, const struct sim_node_b *node_b,
                                     struct nbs_error *error)
{
    const struct nbs_endpoint endpoint = sim_endpoint(run, node_b->control_address);

    return nbs_client_open(&endpoint, &(struct nbs_client_options){.name = "nodeb-sim"}, error);
}

/* The daemon only adds to its list, so an entry keeps its place. */
bool sim_read_too_late(struct sim_run *run, struct sim_node_b *node_b, bool warn)
{
    struct nbs_error error;
    struct nbs_client *client = sim_node_b_client(run, node_b, &error);
    const Nodeb__DaemonStatus *status = client ? nbs_client_status(client, &error) : NULL;

    for (size_t i = 0; status && i < status->node->n_too_late && i < SIM_TOO_LATE_KINDS; i++) {
        const Nodeb__TooLate *kind = status->node->too_late[i];
        const uint64_t count = kind->count - node_b->too_late_seen[i];

        node_b->too_late_seen[i] = kind->count;
        if (warn && count > 0)
            sim_warn(run, (struct sim_subject){.node_b = node_b}, "too_late",
                     "the uplink came too late for %s %" PRIu64 " times: its %s allows an "
                     "uplink_delay_slots of up to %u, not %u",
                     kind->what, count, kind->setting, kind->largest_delay_slots,
                     run->scenario->uplink_delay_slots);
    }
    if (client)
        nbs_client_close(client);
    return status || sim_fail(run, "Node B %u: %s", node_b->number, error.text);
}

static bool find_plugins(struct sim_run *run, char **paths)
{
    const char *folder = dirname(sim_text("%s", run->options->scenario_path));

    for (size_t i = 0; i < run->scenario->n_plugins; i++) {
        const char *path =
            nbs_path_from(folder, run->scenario->plugins[i], sim_keep(PATH_MAX, 1), PATH_MAX);

        paths[i] = realpath(path, sim_keep(PATH_MAX, 1));
        if (!paths[i])
            return sim_reject(run, "", "plugins", "%s: %s", path, strerror(errno));
    }
    return true;
}

/* A simulation has no deadline and nothing to resume, so its daemons ask for no privileges. */
static bool start_daemon(struct sim_run *run, struct sim_daemon *daemon, uint32_t number,
                         char **plugins)
{
    const uint32_t links = run->n_ues * SIM_MAX_LINKS + SPARE_LINKS;
    Nodeb__DaemonConfig config = NODEB__DAEMON_CONFIG__INIT;
    Nodeb__Limits limits = NODEB__LIMITS__INIT;
    struct nbs_error error;

    limits.has_max_cells = limits.has_max_links = true;
    limits.max_cells = run->n_cells < MAX_CELLS ? run->n_cells + 1 : MAX_CELLS;
    limits.max_links = links < MAX_LINKS ? links : MAX_LINKS;
    config.limits = &limits;
    config.has_save_state = config.has_realtime_priority = config.has_lock_memory = true;
    config.save_state = config.lock_memory = false;
    config.realtime_priority = 0;
    config.plugins = plugins;
    config.n_plugins = run->scenario->n_plugins;
    return sim_daemon_start(daemon, run->scratch_folder, sim_text("%u", number), &config, &error) ||
           sim_fail(run, "%s", error.text);
}

static bool attach(struct sim_run *run, struct sim_node_b *node_b, const char *control_address,
                   const char *l1_address)
{
    const struct nbs_endpoint endpoint = sim_endpoint(run, l1_address);

    node_b->control_address = control_address;
    if (!sim_radio_open(run, node_b, &endpoint))
        return false;
    node_b->transport = (run->options->nbap ? sim_nbap_open : sim_control_open)(run, node_b);
    return node_b->transport != NULL;
}

static bool start_own(struct sim_run *run, struct sim_daemons *daemons)
{
    char **plugins = sim_keep(run->scenario->n_plugins, sizeof(char *));
    bool ok = find_plugins(run, plugins);

    for (uint32_t n = 0; ok && n < run->n_node_bs; n++) {
        struct sim_daemon *daemon = &daemons->list[n];

        ok = start_daemon(run, daemon, run->node_bs[n].number, plugins) &&
             attach(run, &run->node_bs[n], daemon->control_address, daemon->l1_address);
    }
    return ok;
}

static bool join(struct sim_run *run, struct sim_daemons *daemons)
{
    for (uint32_t i = 0; i < run->n_cells; i++)
        if (run->cells[i].node_b->index != 0)
            return sim_reject(run, run->cells[i].path, "node_b",
                              "--connect reaches one Node B, and this is a second");
    if (!attach(run, run->node_bs, run->options->control_address, run->options->l1_address) ||
        !sim_leftovers_remove(run, &daemons->displaced) ||
        !sim_read_too_late(run, run->node_bs, false))
        return false;
    for (uint32_t i = 0; i < run->n_ues; i++)
        if (run->ues[i].holders)
            return sim_reject(run, run->ues[i].path, "id", "the daemon already has a UE %u",
                              run->ues[i].id);
    for (uint32_t i = 0; i < run->n_cells; i++)
        run->cells[i].existed = run->cells[i].present;
    daemons->joined = true;
    return true;
}

bool sim_node_bs_open(struct sim_run *run, struct sim_daemons *daemons)
{
    run->scratch_folder = sim_scratch_create();
    if (!run->scratch_folder)
        return sim_fail(run, "cannot make a temporary folder: %s", strerror(errno));
    return run->options->control_address ? join(run, daemons) : start_own(run, daemons);
}

/* Only a cell from a file gives way to a Cell Setup, and a reload brings it back. */
static void restore_cell_files(struct sim_run *run)
{
    Nodeb__ReloadRequest reload = NODEB__RELOAD_REQUEST__INIT;
    Nodeb__ControlRequest request = NODEB__CONTROL_REQUEST__INIT;
    struct nbs_error error;
    struct nbs_client *client = sim_node_b_client(run, run->node_bs, &error);

    request.kind_case = NODEB__CONTROL_REQUEST__KIND_RELOAD;
    request.reload = &reload;

    const Nodeb__ControlReply *reply = client ? nbs_client_call(client, &request, &error) : NULL;
    const bool refused = reply && reply->kind_case == NODEB__CONTROL_REPLY__KIND_RESPONSE &&
                         reply->response->kind_case == NODEB__RESPONSE__KIND_REFUSAL;
    if (!reply || refused)
        sim_fail(run, "the daemon's own cells are not back until it reloads its files: %s",
                 refused ? reply->response->refusal->reason : error.text);
    if (client)
        nbs_client_close(client);
}

/* What the run has deleted itself is refused here, which does no harm. */
static void tidy_up(struct sim_run *run, bool displaced)
{
    struct sim_transport *transport = run->node_bs->transport;
    struct nb_request request = {.kind = NB_REQUEST_RADIO_LINK_DELETION};
    struct nb_response response;
    bool connected = true;

    for (uint32_t i = 0; connected && i < run->n_ues; i++) {
        request.radio_link_deletion.context_id = run->ues[i].id;
        connected = !run->ues[i].holders || transport->request(transport, &request, &response);
    }
    request.kind = NB_REQUEST_CELL_DELETION;
    for (uint32_t i = 0; connected && i < run->n_cells; i++) {
        request.cell_deletion.cell = run->cells[i].id;
        connected = !run->cells[i].ours || transport->request(transport, &request, &response);
        displaced |= run->cells[i].ours && run->cells[i].existed;
    }
    if (connected && displaced)
        restore_cell_files(run);
}

void sim_node_bs_close(struct sim_run *run, struct sim_daemons *daemons)
{
    if (daemons->joined)
        tidy_up(run, daemons->displaced);
    for (uint32_t n = 0; n < run->n_node_bs; n++) {
        struct sim_node_b *node_b = &run->node_bs[n];

        if (node_b->transport)
            node_b->transport->close(node_b->transport);
        sim_radio_close(node_b);
        if (!sim_daemon_stop(&daemons->list[n]))
            sim_fail(run, "the daemon of Node B %u ended badly", node_b->number);
    }
    sim_scratch_remove(run->scratch_folder);
}
