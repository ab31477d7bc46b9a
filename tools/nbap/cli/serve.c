/*
 * `nodeb-nbap serve`. Callbacks of the one libevent loop run SCTP and the frame protocol. NBAP's
 * procedures run one at a time between its turns, and turn it themselves while they wait.
 */
#include "nbap/cli/settings.h"
#include "nbap/log.h"
#include "nbap/rncs.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define RETRY_US 250000
#define INDICATIONS_PER_TURN 64

static const int signal_numbers[] = {SIGINT, SIGTERM, SIGUSR1};

struct server {
    struct nbap_settings settings;
    struct event_base *base;
    struct event *signals[LENGTH(signal_numbers)];
    struct nbap_upstream *upstream;
    struct nbap_recorder *recorder;
    struct fp_plane *plane;
    struct nbap_rncs rncs;
    bool stopping; /* once the procedure at hand has its true answer */
};

static void on_signal(evutil_socket_t number, short what, void *user)
{
    struct server *server = user;

    (void)what;
    if (number != SIGUSR1)
        server->stopping = true;
    else if (server->plane != NULL)
        fp_plane_log_counts(server->plane);
}

static void on_doubt(void *user)
{
    const struct server *server = user;

    fp_stack_listen(&server->plane->stack);
    fp_owners_relearn(&server->plane->owners);
}

static void settle(const struct server *server)
{
    while (!fp_owners_settled(&server->plane->owners) && nbap_upstream_wait(server->upstream))
        continue;
}

/* The bearers work by the time that the RNC has its answer. */
static void run(void *user, const struct nb_request *request, struct nb_response *response)
{
    const struct server *server = user;

    nbap_upstream_run(server->upstream, request, response);
    if (response->kind != NB_RESPONSE_REFUSAL) {
        fp_owners_follow(&server->plane->owners, request);
        settle(server);
    }
}

/* False if nothing was waiting. */
static bool work(struct server *server)
{
    struct nb_indication indication;
    unsigned count = 0;
    bool running;

    while (count < INDICATIONS_PER_TURN &&
           nbap_upstream_next_indication(server->upstream, &indication)) {
        nbap_upstream_begin(server->upstream, 0);
        nbap_rncs_indicate(&server->rncs, &indication);
        count++;
    }
    if (nbap_upstream_next_clock(server->upstream, &running)) {
        nbap_upstream_begin(server->upstream, 0);
        nbap_rncs_set_clock(&server->rncs, running);
        count++;
    }

    const struct nbap_event *event = nbap_inbox_next(&server->rncs.inbox);
    if (event == NULL) {
        const int64_t now_us = nbap_now_us();

        if (nbap_rncs_clock_overdue(&server->rncs, now_us))
            nbap_upstream_begin(server->upstream, 0);
        nbap_rncs_tick(&server->rncs, now_us);
        return count > 0;
    }
    nbap_upstream_begin(server->upstream, event->time_us);
    settle(server);
    nbap_rncs_take(&server->rncs, event);
    fp_bearers_close_unowned(&server->plane->bearers); /* ports that were taken and not used */
    return true;
}

static bool serve(struct server *server, struct nbs_error *error)
{
    while (!server->stopping) {
        const int flags = EVLOOP_ONCE | (work(server) ? EVLOOP_NONBLOCK : 0);

        if (!server->stopping && event_base_loop(server->base, flags) != 0)
            return nbs_fail(error, "the event loop failed");
    }
    return true;
}

static bool start_loop(struct server *server)
{
    struct event_config *config = event_config_new();
    struct rlimit files;

    signal(SIGPIPE, SIG_IGN);
    /* Each bearer has a socket. */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    if (config == NULL)
        return false;
    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER);
    server->base = event_base_new_with_config(config);
    event_config_free(config);
    for (size_t i = 0; i < LENGTH(signal_numbers) && server->base != NULL; i++) {
        server->signals[i] = evsignal_new(server->base, signal_numbers[i], on_signal, server);
        if (server->signals[i] == NULL || event_add(server->signals[i], NULL) != 0)
            return false;
    }
    return server->base != NULL;
}

/* Bearers need an address to name. For the wildcard it is the one that leads to the first peer. */
static bool find_bearers_address(struct fp_options *frames, struct nbs_error *error)
{
    union nbap_host local = frames->local;
    const union nbap_host peer =
        nbap_host_at_port(&frames->peers->hosts[0], (uint16_t)frames->config->first_port);
    socklen_t size = sizeof local;
    const int fd = nbap_host_bind(&local, SOCK_DGRAM, IPPROTO_UDP);
    const bool found = fd >= 0 && (!nbap_host_is_wildcard(&local) ||
                                   (connect(fd, &peer.any, nbap_host_size(&peer)) == 0 &&
                                    getsockname(fd, &local.any, &size) == 0));
    const int cause = errno;

    if (fd >= 0)
        close(fd);
    if (found)
        frames->local = nbap_host_at_port(&local, 0);
    else
        nbs_fail(error, "cannot have bearers at %s: %s", nbap_host_text(&frames->local).text,
                 strerror(cause));
    errno = cause;
    return found;
}

/* At boot, the network may come up after the stub. */
static bool start_listening(struct server *server, struct nbs_error *error)
{
    for (bool logged = false; !server->stopping; logged = true) {
        if ((server->rncs.inbox.endpoint != NULL ||
             nbap_inbox_open(&server->rncs.inbox, server->base, &server->settings.sctp, error)) &&
            find_bearers_address(&server->settings.frames, error))
            return true;
        if (errno != EADDRNOTAVAIL && errno != ENETUNREACH)
            return false;
        if (!logged)
            nbap_log("waiting for the address to come up: %s", error->text);
        event_base_loopexit(server->base, &(struct timeval){.tv_usec = RETRY_US});
        event_base_dispatch(server->base);
    }
    return true;
}

static uint16_t take_port(void *bearers)
{
    const struct fp_bearer *bearer = fp_bearer_on_free_port(bearers);

    return bearer != NULL ? bearer->envelope.port : 0;
}

static void equip(const struct server *server, struct nbap_site *site)
{
    *site = server->settings.site;
    site->take_port = take_port;
    site->user = &server->plane->bearers;

    const uint8_t *octets = nbap_host_octets(&server->settings.frames.local, &site->address_size);
    memcpy(site->address, octets, site->address_size);
}

static bool start(struct server *server, struct nbs_error *error)
{
    const struct nbap_settings *settings = &server->settings;
    const struct nbap_upstream_options upstream = {
        &settings->daemon, settings->config->request_timeout_s, on_doubt, server};

    if (settings->pcap != NULL) {
        server->recorder =
            nbap_recorder_resume(settings->pcap, settings->config->max_pcap_size_mib, error);
        if (server->recorder == NULL)
            return false;
        server->rncs.inbox.recorder = server->recorder;
    }
    server->upstream = nbap_upstream_open(server->base, &upstream, error);
    if (server->upstream == NULL)
        return false;
    server->plane =
        fp_plane_open(server->base, &settings->frames, server->upstream, server->recorder);
    server->rncs.translator = nbap_translator_create((struct nbap_daemon){run, server});
    if (server->plane == NULL || server->rncs.translator == NULL)
        return nbs_fail(error, "out of memory");
    equip(server, &server->rncs.translator->map.site);
    /* A daemon that is there gets one second, so that "listening" means that bearers are back. */
    nbap_upstream_begin(server->upstream,
                        nbap_now_us() -
                            (int64_t)(settings->config->request_timeout_s - 1) * 1000000);
    settle(server);
    nbap_log("listening on %s %s, SCTP port %u", settings->sctp.over_udp ? "UDP" : "the kernel's",
             nbap_host_text(&settings->sctp.local).text, settings->sctp.sctp_port);
    nbap_log_limit(settings->config->max_log_lines_per_s);
    return true;
}

static void stop(struct server *server)
{
    if (server->plane != NULL)
        fp_plane_log_counts(server->plane);
    nbap_inbox_close(&server->rncs.inbox);
    nbap_upstream_close(server->upstream);
    fp_plane_close(server->plane);
    nbap_recorder_close(server->recorder);
    free(server->rncs.translator);
    for (size_t i = 0; i < LENGTH(signal_numbers); i++)
        nbap_event_free(server->signals[i]);
    if (server->base != NULL)
        event_base_free(server->base);
}

static bool serve_all(struct server *server, struct nbs_error *error)
{
    const bool good = (start_loop(server) || nbs_fail(error, "cannot start the event loop")) &&
                      start_listening(server, error) &&
                      (server->stopping || (start(server, error) && serve(server, error)));

    stop(server);
    return good;
}

int nbap_serve(const struct nbap_arguments *arguments)
{
    struct server server = {0};
    struct nbs_error error;
    int status = 0;

    if (!nbap_settings_load(arguments, &server.settings, &error))
        status = nbap_complain(&error, NBAP_EXIT_BAD_INPUT);
    else if (!arguments->check && !serve_all(&server, &error))
        status = nbap_complain(&error, NBAP_EXIT_FAILED);
    nbap_settings_free(&server.settings);
    return status;
}
