#include "daemon/config/settings.h"

#include "nodeb/schema/daemon.h"
#include "wire/address.h"
#include "wire/convert.h"

#include <grp.h>
#include <libgen.h>
#include <limits.h>
#include <openssl/ssl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Sets *path to `name` as seen from `folder`. `name` may lie within *path. */
static bool set_path(char **path, const char *folder, const char *name)
{
    char room[2 * PATH_MAX];
    char *joined =
        strdup(strcmp(name, ".") == 0 ? folder : nbs_path_from(folder, name, room, sizeof room));

    if (!joined)
        return false;
    free(*path);
    *path = joined;
    return true;
}

static bool resolve(char **path, const char *folder)
{
    return !*path || set_path(path, folder, *path);
}

static bool resolve_socket(char **address, const char *folder, const char *run_dir,
                           const char *name)
{
    if (!*address)
        return set_path(address, run_dir, name);
    const char *path = nbs_address_path(*address);
    return !path || set_path(address, folder, path);
}

static bool resolve_run_dir(char **run_dir, const char *folder)
{
    const char *from_systemd = getenv("RUNTIME_DIRECTORY");
    char own[PATH_MAX];

    if (*run_dir)
        return resolve(run_dir, folder);
    *run_dir = from_systemd && *from_systemd == '/'
                   ? strndup(from_systemd, strcspn(from_systemd, ":"))
                   : strdup(nbs_user_run_dir(own, sizeof(own)));
    return *run_dir != NULL;
}

static bool resolve_paths(Nodeb__DaemonConfig *config, const char *folder)
{
    Nodeb__DaemonTls *tls = config->tls;
    bool done =
        resolve_run_dir(&config->run_dir, folder) &&
        resolve_socket(&config->control_socket, folder, config->run_dir, NBS_CONTROL_SOCKET) &&
        resolve_socket(&config->l1_socket, folder, config->run_dir, NBS_L1_SOCKET) &&
        set_path(&config->state_dir, folder,
                 config->state_dir ? config->state_dir : config->run_dir) &&
        resolve(&config->cells_dir, folder) &&
        (!config->record || resolve(&config->record->file, folder)) &&
        (!tls || (resolve(&tls->certificate, folder) && resolve(&tls->key, folder) &&
                  resolve(&tls->ca, folder)));

    for (size_t i = 0; done && i < config->n_plugins; i++)
        done = resolve(&config->plugins[i], folder);
    return done;
}

static bool resolve_from_file(Nodeb__DaemonConfig *config, const char *path,
                              struct nbs_error *error)
{
    char copy[PATH_MAX];
    char folder[PATH_MAX];

    snprintf(copy, sizeof(copy), "%s", path);
    return (realpath(dirname(copy), folder) && resolve_paths(config, folder)) ||
           nbs_fail(error, "%s: cannot work out its paths: %m", path);
}

static bool check_socket(const struct settings *settings, const char *key, const char *text,
                         struct nbs_error *error)
{
    struct nbs_address address;
    struct nbs_error cause;

    if (!nbs_address_parse(text, &address, &cause))
        return nbs_settings_fail(settings->source, error, key, "%s", cause.text);
    return nbs_address_is_local(&address) || settings->config->tls ||
           nbs_settings_fail(settings->source, error, key,
                             "%s is not a loopback address, so it needs the group tls", text);
}

static bool check_metrics(const struct settings *settings, struct nbs_error *error)
{
    const char *text = settings->config->metrics_address;
    struct nbs_address address;
    struct nbs_error cause;

    if (!text)
        return true;
    if (!nbs_address_parse(text, &address, &cause))
        return nbs_settings_fail(settings->source, error, "metrics_address", "%s", cause.text);
    return (address.any.sa_family != AF_UNIX && nbs_address_is_local(&address)) ||
           nbs_settings_fail(settings->source, error, "metrics_address",
                             "%s is not a loopback address such as tcp:127.0.0.1:9214", text);
}

SSL_CTX *settings_tls_context(const Nodeb__DaemonTls *tls, struct nbs_error *error)
{
    const struct nbs_tls_files files = {tls->certificate, tls->key, tls->ca};

    return nbs_tls_context(&files, NBS_TLS_SERVER, error);
}

static bool check_tls(const struct settings *settings, struct nbs_error *error)
{
    struct nbs_error cause;

    if (!settings->config->tls)
        return true;
    SSL_CTX *context = settings_tls_context(settings->config->tls, &cause);
    if (!context)
        return nbs_settings_fail(settings->source, error, "tls", "%s", cause.text);
    SSL_CTX_free(context);
    return true;
}

static bool check(struct settings *settings, struct nbs_error *error)
{
    const Nodeb__DaemonConfig *config = settings->config;
    struct nb_refusal refusal;

    if (!nbs_to_struct(&nb_limits_schema, &config->limits->base, &settings->limits, &refusal))
        return nbs_settings_refused(settings->source, error, "", &refusal);
    if (strcmp(config->control_socket, config->l1_socket) == 0)
        return nbs_settings_fail(settings->source, error, "l1_socket",
                                 "it must differ from control_socket");
    if (config->socket_group && !getgrnam(config->socket_group))
        return nbs_settings_fail(settings->source, error, "socket_group",
                                 "there is no group \"%s\"", config->socket_group);
    return check_socket(settings, "control_socket", config->control_socket, error) &&
           check_socket(settings, "l1_socket", config->l1_socket, error) &&
           check_metrics(settings, error) && check_tls(settings, error);
}

static bool check_kind_of_file(const struct nbs_settings *source, struct nbs_error *error)
{
    if (nbs_settings_has(source, "id"))
        return nbs_settings_fail(source, error, "id",
                                 "this is a cell file; put it in the folder that cells_dir names, "
                                 "and give nodebd its own settings, nodebd.conf");
    return !nbs_settings_has(source, "ues") ||
           nbs_settings_fail(source, error, "ues",
                             "this is a scenario; give it to `nodeb-sim run`");
}

bool settings_read(const char *path, struct settings *settings, struct nbs_error *error)
{
    *settings = (struct settings){.source = nbs_settings_read(path, NBS_SETTINGS_SINGLE, error)};
    if (settings->source && check_kind_of_file(settings->source, error))
        settings->config = nbs_settings_message(settings->source, &nb_daemon_config_schema,
                                                &nodeb__daemon_config__descriptor, error);
    if (settings->config) {
        settings->default_run_dir = !settings->config->run_dir && !getenv("RUNTIME_DIRECTORY");
        if (resolve_from_file(settings->config, path, error) && check(settings, error))
            return true;
    }
    settings_free(settings);
    return false;
}

void settings_free(struct settings *settings)
{
    if (settings->config)
        protobuf_c_message_free_unpacked(&settings->config->base, NULL);
    if (settings->source)
        nbs_settings_free(settings->source);
    *settings = (struct settings){0};
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool same_tls(const Nodeb__DaemonTls *a, const Nodeb__DaemonTls *b)
{
    return a && b ? same_text(a->certificate, b->certificate) && same_text(a->key, b->key) &&
                        same_text(a->ca, b->ca)
                  : a == b;
}

static bool same_record(const Nodeb__RecordConfig *a, const Nodeb__RecordConfig *b)
{
    return a && b ? same_text(a->file, b->file) && a->max_size_mib == b->max_size_mib : a == b;
}

static bool same_plugins(const Nodeb__DaemonConfig *a, const Nodeb__DaemonConfig *b)
{
    bool same = a->n_plugins == b->n_plugins;

    for (size_t i = 0; same && i < a->n_plugins; i++)
        same = same_text(a->plugins[i], b->plugins[i]);
    return same;
}

bool settings_check_live(const struct settings *running, const struct settings *next,
                         struct nbs_error *error)
{
    const Nodeb__DaemonConfig *a = running->config;
    const Nodeb__DaemonConfig *b = next->config;
    const struct {
        const char *key;
        bool same;
    } fixed[] = {
        {"run_dir", same_text(a->run_dir, b->run_dir)},
        {"control_socket", same_text(a->control_socket, b->control_socket)},
        {"l1_socket", same_text(a->l1_socket, b->l1_socket)},
        {"socket_group", same_text(a->socket_group, b->socket_group)},
        {"tls", same_tls(a->tls, b->tls)},
        {"save_state", a->save_state == b->save_state},
        {"state_dir", same_text(a->state_dir, b->state_dir)},
        {"max_cells", running->limits.max_cells == next->limits.max_cells},
        {"max_links", running->limits.max_links == next->limits.max_links},
        {"realtime_priority", a->realtime_priority == b->realtime_priority},
        {"lock_memory", a->lock_memory == b->lock_memory},
        {"metrics_address", same_text(a->metrics_address, b->metrics_address)},
        {"record", same_record(a->record, b->record)},
        {"plugins", same_plugins(a, b)},
    };

    for (size_t i = 0; i < sizeof(fixed) / sizeof(fixed[0]); i++)
        if (!fixed[i].same)
            return nbs_settings_fail(next->source, error, fixed[i].key,
                                     "it cannot change while the daemon runs; restart it");
    return true;
}
