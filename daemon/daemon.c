#include "daemon/daemon.h"

#include "daemon/base/log.h"
#include "daemon/base/realtime.h"
#include "daemon/hub/status.h"

#include <openssl/ssl.h>
#include <string.h>

#define TICK_US 25000
#define STATUS_PERIOD_NS MILLISECONDS(250)

static bool short_of_memory(struct nbs_error *error)
{
    return nbs_fail(error, "there is not enough memory to start");
}

/* The files must be right by themselves, whatever state is restored beside them. */
static bool check_cells(const struct settings *settings, const struct cell_files *files,
                        struct nbs_error *error)
{
    struct engine engine;
    struct store no_store = {0};
    struct cells cells = {.engine = &engine, .store = &no_store};
    struct cells_outcome outcome;

    if (!engine_init(&engine, &settings->limits, settings->config->plugins,
                     settings->config->n_plugins, error))
        return false;
    const bool right = cells_apply(&cells, files, CELLS_AT_TRIAL, &outcome, error);
    engine_destroy(&engine);
    return right;
}

/* Release 1.0 took "localhost:7214" for a file's name, so that cannot be refused. */
static void warn_of_bare_port(const struct settings *settings, const char *key, const char *address)
{
    const char *path = nbs_address_path(address);
    struct nbs_error line;

    if (!path || !strchr(basename(path), ':'))
        return;
    nbs_settings_fail(settings->source, &line, key,
                      "this is the file %s; for TCP write tcp:HOST:PORT", path);
    LOG(LOG_WARNING, "%s", line.text);
}

static bool read_files(const char *path, struct settings *settings, struct cell_files *files,
                       struct nbs_error *error)
{
    *files = (struct cell_files){0};
    if (!settings_read(path, settings, error))
        return false;
    warn_of_bare_port(settings, "control_socket", settings->config->control_socket);
    warn_of_bare_port(settings, "l1_socket", settings->config->l1_socket);
    return cell_files_read(settings, files, error) && check_cells(settings, files, error);
}

bool daemon_check(const char *path, size_t *n_cells, struct nbs_error *error)
{
    struct settings settings;
    struct cell_files files;
    const bool right = read_files(path, &settings, &files, error);

    *n_cells = files.count;
    cell_files_free(&files);
    settings_free(&settings);
    return right;
}

static void tell_l1(void *user, const Nodeb__StoredObject *change)
{
    l1_tell(((struct daemon *)user)->l1, change);
}

static void flush_l1(void *user)
{
    l1_flush(((struct daemon *)user)->l1);
}

static void wake_clients(void *user)
{
    control_wake(((struct daemon *)user)->control);
}

static void answer(void *user, uint64_t chore, const Nodeb__ControlReply *reply)
{
    control_answer(((struct daemon *)user)->control, chore, reply);
}

static void on_control_peer(void *user, struct peer peer)
{
    control_accept(user, peer);
}

static void on_l1_peer(void *user, struct peer peer)
{
    l1_accept(user, peer);
}

static bool open_listener(struct daemon *daemon, struct listener *listener, int from_systemd,
                          const char *address, struct nbs_error *error)
{
    listener->tls = daemon->tls;
    if (from_systemd >= 0)
        return listener_adopt(listener, daemon->hub.base, from_systemd, error);
    return listener_open(listener, daemon->hub.base, address,
                         daemon->hub.settings.config->socket_group, error);
}

static bool open_sockets(struct daemon *daemon, struct nbs_error *error)
{
    const Nodeb__DaemonConfig *config = daemon->hub.settings.config;
    int control_fd;
    int l1_fd;

    daemon->hub.outlets = (struct hub_outlets){tell_l1, flush_l1, wake_clients, answer, daemon};
    daemon->reload = reload_create(&daemon->hub);
    daemon->control = control_create(&daemon->hub, daemon->reload);
    daemon->l1 = l1_create(&daemon->hub);
    if (!daemon->reload || !daemon->control || !daemon->l1 || !hub_start_chores(&daemon->hub))
        return short_of_memory(error);
    daemon->control_listener =
        (struct listener){.on_peer = on_control_peer, .user = daemon->control};
    daemon->l1_listener = (struct listener){.on_peer = on_l1_peer, .user = daemon->l1};
    if (config->tls)
        daemon->tls = settings_tls_context(config->tls, error);
    if ((config->tls && !daemon->tls) || !service_take_sockets(&control_fd, &l1_fd, error) ||
        !open_listener(daemon, &daemon->l1_listener, l1_fd, config->l1_socket, error))
        return false;
    if (config->metrics_address)
        daemon->metrics = metrics_create(&daemon->hub, error);
    /* Last, so that whoever waits for it finds the others open. */
    return (!config->metrics_address || daemon->metrics) &&
           open_listener(daemon, &daemon->control_listener, control_fd, config->control_socket,
                         error);
}

/* All that a second daemon would clash on comes before the first file is changed. */
static bool claim(struct daemon *daemon, struct nbs_error *error)
{
    const Nodeb__DaemonConfig *config = daemon->hub.settings.config;

    if (!listener_make_run_dir(config, daemon->hub.settings.default_run_dir, error) ||
        (config->save_state && !store_lock(&daemon->hub.store, config->state_dir, error)) ||
        !open_sockets(daemon, error))
        return false;
    if (config->record)
        daemon->hub.recorder = recorder_create(daemon->hub.base, &daemon->hub.settings, error);
    return !config->record || daemon->hub.recorder;
}

static bool restore_state(struct hub *hub, bool *is_restored, struct nbs_error *error)
{
    struct restored restored = {0};

    if (!hub_start_afresh(hub, error))
        return false;
    const enum store_finding finding =
        store_load(&hub->store, &hub->engine, &hub->cells.owners, &restored);
    if (finding == STORE_SET_ASIDE) {
        hub->doubt_at_start = "the saved state was set aside when the daemon started";
        if (!hub_start_afresh(hub, error))
            return false;
    } else if (finding == STORE_DOUBTFUL) {
        hub->doubt_at_start = "the state that the daemon started with may be out of date";
    }
    *is_restored = finding == STORE_RESTORED || finding == STORE_DOUBTFUL;
    if (!*is_restored) {
        restored = (struct restored){0};
        evutil_secure_rng_get_bytes(&restored.instance, sizeof(restored.instance));
    }
    hub->instance = restored.instance;
    return indications_init(&hub->indications, restored.last_indication) || short_of_memory(error);
}

static enum outcome fill_node(struct hub *hub, const struct cell_files *files,
                              struct nbs_error *error)
{
    struct cells_outcome outcome;
    bool is_restored;

    if (!restore_state(hub, &is_restored, error))
        return OUTCOME_FAILED;
    if (!cells_apply(&hub->cells, files, CELLS_AT_START, &outcome, error))
        return OUTCOME_BAD_INPUT;
    cells_log_overridden(&outcome);
    hub_settle(hub);
    const bool audit_is_due = hub->doubt_at_start || (is_restored && outcome.n_changed > 0);
    if (audit_is_due)
        hub_ask_for_audit(hub, hub->doubt_at_start
                                   ? hub->doubt_at_start
                                   : "cell files changed while the daemon was down");
    const struct journal_setup setup = {.base = hub->base,
                                        .engine = &hub->engine,
                                        .owners = &hub->cells.owners,
                                        .instance = hub->instance,
                                        .on_saved = hub->outlets.wake,
                                        .user = hub->outlets.user};
    return store_start(&hub->store, setup, hub->indications.last, audit_is_due, error)
               ? OUTCOME_OK
               : OUTCOME_FAILED;
}

/* All that goes by wall time. */
static void on_tick(evutil_socket_t fd, short events, void *user)
{
    struct daemon *daemon = user;
    struct hub *hub = &daemon->hub;
    const int64_t now_ns = clock_now_ns();

    (void)fd, (void)events;
    l1_tick(daemon->l1, now_ns);
    control_tick(daemon->control, now_ns);
    listener_tick(&daemon->control_listener);
    listener_tick(&daemon->l1_listener);
    store_tick(&hub->store, now_ns);
    if (hub->recorder)
        recorder_tick(hub->recorder);
    if (daemon->metrics)
        metrics_tick(daemon->metrics, now_ns);
    if (now_ns >= daemon->next_status_ns) {
        daemon->next_status_ns = now_ns + STATUS_PERIOD_NS;
        status_publish(hub);
    }
    service_tick(&hub->service, now_ns);
    log_tick(now_ns);
}

/* The threads come first, so that they do not inherit the loop's priority. */
static bool go_live(struct daemon *daemon, struct nbs_error *error)
{
    const Nodeb__DaemonConfig *config = daemon->hub.settings.config;
    struct nb_node_status node;

    daemon->tick = event_new(daemon->hub.base, -1, EV_PERSIST, on_tick, daemon);
    if (!daemon->tick || !service_start(&daemon->hub.service, daemon->hub.base) ||
        event_add(daemon->tick, &(struct timeval){.tv_usec = TICK_US}) != 0)
        return short_of_memory(error);
    if (daemon->hub.recorder && !recorder_go_live(daemon->hub.recorder, error))
        return false;
    realtime_release_start_up_memory();
    daemon->hub.memory_locked = config->lock_memory && realtime_lock_memory();
    daemon->hub.realtime = realtime_take_priority(config->realtime_priority);
    nb_node_status(daemon->hub.engine.node, &node);
    LOG(LOG_NOTICE, DAEMON_NAME " is ready; cells: %u, radio links: %u", node.cells,
        node.links_initial + node.links_in_sync + node.links_out_of_sync);
    service_ready(&daemon->hub.service);
    on_tick(-1, 0, daemon);
    return true;
}

enum outcome daemon_start(struct daemon *daemon, struct event_base *base, const char *path,
                          struct nbs_error *error)
{
    struct cell_files files;
    enum outcome outcome = OUTCOME_BAD_INPUT;

    daemon->hub.path = path;
    daemon->hub.base = base;
    daemon->hub.started_ns = clock_now_ns();
    if (read_files(path, &daemon->hub.settings, &files, error)) {
        log_set_level((int)daemon->hub.settings.config->log_level);
        outcome = claim(daemon, error) ? fill_node(&daemon->hub, &files, error) : OUTCOME_FAILED;
    }
    cell_files_free(&files);
    return outcome == OUTCOME_OK && !go_live(daemon, error) ? OUTCOME_FAILED : outcome;
}

void daemon_stop(struct daemon *daemon)
{
    hub_stop_chores(&daemon->hub);
    service_stop(&daemon->hub.service);
    listener_close(&daemon->control_listener);
    listener_close(&daemon->l1_listener);
    store_close(&daemon->hub.store);
    recorder_destroy(daemon->hub.recorder);
    reload_destroy(daemon->reload);
    metrics_destroy(daemon->metrics);
    control_destroy(daemon->control);
    l1_destroy(daemon->l1);
    SSL_CTX_free(daemon->tls);
    indications_destroy(&daemon->hub.indications);
    engine_destroy(&daemon->hub.engine);
    loop_free(daemon->tick);
    settings_free(&daemon->hub.settings);
}
