#include "nbap/cli/settings.h"

#include "nbap/frames/envelope.h"
#include "nodeb/schema/nbap.h"
#include "settings/settings.h"
#include "wire/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A path as the settings' file means it. NULL and TCP addresses stay as they are. */
static const char *resolve(const char *file, const char *path, char out[NBAP_PATH_SIZE])
{
    const char *local = path != NULL ? nbs_address_path(path) : NULL;
    const char *slash = file != NULL ? strrchr(file, '/') : NULL;
    char folder[NBAP_PATH_SIZE];

    if (local == NULL || slash == NULL)
        return local != NULL ? local : path;
    snprintf(folder, sizeof folder, "%.*s", (int)(slash - file), file);
    return nbs_path_from(folder, local, out, NBAP_PATH_SIZE);
}

static void take_paths(const struct nbap_arguments *arguments, const Nodeb__NbapConfig *config,
                       struct nbap_settings *settings)
{
    const char *file = arguments->config;

    settings->daemon.address = arguments->socket != NULL
                                   ? arguments->socket
                                   : resolve(file, config->control_socket, settings->paths[0]);
    settings->pcap =
        arguments->pcap != NULL ? arguments->pcap : resolve(file, config->pcap, settings->paths[1]);
    if (config->tls != NULL)
        settings->daemon.tls =
            (struct nbs_tls_files){resolve(file, config->tls->certificate, settings->paths[2]),
                                   resolve(file, config->tls->key, settings->paths[3]),
                                   resolve(file, config->tls->ca, settings->paths[4])};
}

static bool take_host(const struct nbs_settings *text, const char *key, const char *address,
                      union nbap_host *host, struct nbs_error *error)
{
    return nbap_host_parse(address, host) ||
           nbs_settings_fail(text, error, key, "\"%s\" is not an IPv4 or IPv6 address", address);
}

static bool take_peers(const struct nbs_settings *text, const Nodeb__NbapConfig *config,
                       struct nbap_endpoint_options *sctp, struct nbs_error *error)
{
    const bool ipv4 = sctp->local.any.sa_family == AF_INET;
    const bool on_loopback = ipv4 ? ntohl(sctp->local.ipv4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET
                                  : IN6_IS_ADDR_LOOPBACK(&sctp->local.ipv6.sin6_addr);

    if (config->n_peers == 0 && !on_loopback)
        return nbs_settings_fail(text, error, "address",
                                 "beyond loopback, list the RNCs' addresses in peers");
    if (config->n_peers == 0)
        nbap_host_parse(ipv4 ? "127.0.0.1" : "::1", &sctp->peers.hosts[sctp->peers.count++]);
    for (size_t i = 0; i < config->n_peers; i++) {
        union nbap_host *peer = &sctp->peers.hosts[sctp->peers.count++];
        char key[32];

        snprintf(key, sizeof key, "peers[%zu]", i);
        if (!take_host(text, key, config->peers[i], peer, error))
            return false;
        if (peer->any.sa_family != sctp->local.any.sa_family)
            return nbs_settings_fail(text, error, key, "it must be IPv%d, as address is",
                                     ipv4 ? 4 : 6);
    }
    return true;
}

static bool take_sctp(const struct nbs_settings *text, const Nodeb__NbapConfig *config,
                      struct nbap_endpoint_options *sctp, struct nbs_error *error)
{
    sctp->over_udp = config->transport == NODEB__NBAP_TRANSPORT__NBAP_TRANSPORT_AUTO
                         ? !nbap_kernel_has_sctp()
                         : config->transport == NODEB__NBAP_TRANSPORT__NBAP_TRANSPORT_UDP;
    sctp->sctp_port = (uint16_t)config->sctp_port;
    sctp->heartbeat_s = config->heartbeat_s;
    if (!take_host(text, "address", config->address, &sctp->local, error))
        return false;
    sctp->local = nbap_host_at_port(&sctp->local,
                                    sctp->over_udp ? (uint16_t)config->udp_port : sctp->sctp_port);
    return take_peers(text, config, sctp, error);
}

/* Under systemd the stub is not the daemon's user, and has folders of its own. */
static const char *usual_stack_socket(const char *daemon, char out[NBAP_PATH_SIZE])
{
    char found[NBAP_PATH_SIZE / 2];
    const char *folders = getenv("RUNTIME_DIRECTORY");
    const char *control = nbs_client_address(daemon, NBS_CONTROL_SOCKET, found, sizeof found);

    if (folders != NULL)
        snprintf(out, NBAP_PATH_SIZE, "%.*s/" FP_SOCKET_NAME, (int)strcspn(folders, ":"), folders);
    else if (nbs_address_path(control) != NULL)
        return resolve(nbs_address_path(control), FP_SOCKET_NAME, out);
    else
        snprintf(out, NBAP_PATH_SIZE, "%s/" FP_SOCKET_NAME, nbs_user_run_dir(found, sizeof found));
    return out;
}

static bool take_frames(const struct nbs_settings *text, const char *file,
                        const Nodeb__NbapFrames *given, struct nbap_settings *settings,
                        struct nbs_error *error)
{
    static const Nodeb__NbapFrames usual = NODEB__NBAP_FRAMES__INIT;
    const Nodeb__NbapFrames *config = given != NULL ? given : &usual;
    struct fp_options *frames = &settings->frames;

    *frames = (struct fp_options){
        .config = config,
        .local = nbap_host_at_port(&settings->sctp.local, 0),
        .peers = &settings->sctp.peers,
        .socket = config->socket != NULL
                      ? resolve(file, config->socket, settings->paths[5])
                      : usual_stack_socket(settings->daemon.address, settings->paths[5])};
    if (config->address != NULL &&
        !take_host(text, "frames.address", config->address, &frames->local, error))
        return false;
    if (frames->local.any.sa_family != settings->sctp.local.any.sa_family)
        return nbs_settings_fail(text, error, "frames.address",
                                 "it must be of the same IP version as address");
    return config->first_port <= config->last_port ||
           nbs_settings_fail(text, error, "frames.first_port", "it is above last_port, %u",
                             config->last_port);
}

static bool take_local_cell(struct nbap_site *site, uint32_t place, const struct nbs_settings *text,
                            const Nodeb__NbapLocalCell *given, struct nbs_error *error)
{
    char key[32];

    snprintf(key, sizeof key, "local_cells[%u]", place);
    for (uint32_t i = 0; i < place; i++)
        if (site->local_cells[i].id == given->id)
            return nbs_settings_fail(text, error, key, "an earlier one has id %u", given->id);
    if (given->min_power_dbm > given->max_power_dbm)
        return nbs_settings_fail(text, error, key, "min_power_dbm is above max_power_dbm");
    site->local_cells[place] = *given;
    site->n_local_cells = place + 1;
    site->any_local_cell = false;
    return true;
}

static bool overlap(struct nbap_control_port a, struct nbap_control_port b)
{
    return (a.rnc_port == 0 || b.rnc_port == 0 || a.rnc_port == b.rnc_port) &&
           (!a.has_stream || !b.has_stream || a.stream == b.stream);
}

static bool take_port(struct nbap_site *site, uint32_t place, const struct nbs_settings *text,
                      const Nodeb__NbapControlPort *given, struct nbs_error *error)
{
    const struct nbap_control_port port = {.id = (uint16_t)given->id,
                                           .rnc_port = (uint16_t)given->rnc_port,
                                           .has_stream = given->has_stream,
                                           .stream = (uint16_t)given->stream,
                                           .down = true};
    char key[32];

    snprintf(key, sizeof key, "control_ports[%u]", place);
    if (!given->has_rnc_port && port.stream == 0)
        return nbs_settings_fail(text, error, key,
                                 "give its rnc_port, or a stream other than the Node B control "
                                 "port's 0");
    for (uint32_t i = 0; i < place; i++)
        if (site->control_ports[i].id == port.id || overlap(site->control_ports[i], port))
            return nbs_settings_fail(text, error, key,
                                     "an earlier one has its id, or its rnc_port and stream");
    site->control_ports[place] = port;
    site->n_control_ports = place + 1;
    site->any_control_port = false;
    return true;
}

static bool take_site(struct nbap_site *site, const struct nbs_settings *text,
                      const Nodeb__NbapConfig *config, struct nbs_error *error)
{
    if (config->costs != NULL)
        site->costs = *config->costs;
    for (uint32_t i = 0; i < config->n_local_cells; i++)
        if (!take_local_cell(site, i, text, config->local_cells[i], error))
            return false;
    for (uint32_t i = 0; i < config->n_control_ports; i++)
        if (!take_port(site, i, text, config->control_ports[i], error))
            return false;
    return true;
}

static bool take_all(const struct nbap_arguments *arguments, struct nbs_settings *text,
                     struct nbap_settings *settings, struct nbs_error *error)
{
    for (size_t i = 0; i < arguments->n_overrides; i++)
        if (!nbs_settings_override(text, arguments->overrides[i], error))
            return false;

    const Nodeb__NbapConfig *config = settings->config =
        nbs_settings_message(text, &nb_nbap_config_schema, &nodeb__nbap_config__descriptor, error);
    if (config == NULL)
        return false;
    take_paths(arguments, config, settings);
    return take_sctp(text, config, &settings->sctp, error) &&
           take_frames(text, arguments->config, config->frames, settings, error) &&
           take_site(&settings->site, text, config, error);
}

bool nbap_settings_load(const struct nbap_arguments *arguments, struct nbap_settings *settings,
                        struct nbs_error *error)
{
    struct nbs_settings *text =
        arguments->config != NULL
            ? nbs_settings_read(arguments->config, NBS_SETTINGS_SINGLE, error)
            : nbs_settings_parse("settings", "", 0, NBS_SETTINGS_SINGLE, error);

    *settings = (struct nbap_settings){.site = nbap_default_site()};
    if (text == NULL)
        return false;

    const bool good = take_all(arguments, text, settings, error);
    nbs_settings_free(text);
    return good;
}

void nbap_settings_free(struct nbap_settings *settings)
{
    protobuf_c_message_free_unpacked((ProtobufCMessage *)settings->config, NULL);
}
