/*
 * SCTP over UDP (RFC 6951) with libusrsctp. Left to itself that library binds every address and
 * opens raw sockets, so it is started with no sockets or network threads of its own (AF_CONN),
 * and its packets pass through ours.
 */
#include "nbap/sctp/stack.h"

#include <linux/errqueue.h>
#include <stdlib.h>
#include <string.h>
#include <usrsctp.h>

#define MAX_PATHS (4 * NBAP_MAX_ASSOCIATIONS)
#define TICK_US 50000
#define PORTS_AND_TAG 8

/* A peer's UDP port. Its place in memory is the address that the library knows. */
struct path {
    int fd;
    union nbap_host remote;
    uint64_t heard;               /* 0 until it is first used */
    uint8_t start[PORTS_AND_TAG]; /* of the last packet sent */
};

struct nbap_tunnel {
    struct socket *socket;
    struct event *tick;
    struct path paths[MAX_PATHS];
};

/* The library is one for the process. */
static struct {
    bool running;
    unsigned users;
    uint64_t time_ms;
} library;

static uint64_t now_ms(void)
{
    return (uint64_t)nbap_now_us() / 1000;
}

/* A packet that cannot be sent is lost, and SCTP sends it again. */
static int output(void *address, void *packet, size_t size, uint8_t tos, uint8_t dont_fragment)
{
    struct path *path = address;

    (void)tos;
    (void)dont_fragment;
    memcpy(path->start, packet, sizeof path->start);
    /* The first try may only fetch an ICMP error about another peer. */
    for (int tries = 0; tries < 2; tries++)
        if (sendto(path->fd, packet, size, 0, &path->remote.any, nbap_host_size(&path->remote)) >=
            0)
            break;
    return 0;
}

static void use_library(void)
{
    library.users++;
    if (library.running)
        return;
    library.running = true;
    library.time_ms = now_ms();
    usrsctp_init_nothreads(0, output, NULL);
    usrsctp_sysctl_set_sctp_asconf_enable(0);
    usrsctp_sysctl_set_sctp_auto_asconf(0);
    usrsctp_sysctl_set_sctp_ecn_enable(0);
    usrsctp_sysctl_set_sctp_nr_outgoing_streams_default(NBAP_STREAMS);
    usrsctp_sysctl_set_sctp_nr_incoming_streams_default(NBAP_STREAMS);
    usrsctp_sysctl_set_sctp_sendspace(NBAP_SEND_BUFFER_OCTETS);
    usrsctp_sysctl_set_sctp_max_chunks_on_queue(NBAP_SEND_BUFFER_OCTETS / 64);
    /* Acknowledge at once: the simulator turns its loop only while it waits for a PDU. */
    usrsctp_sysctl_set_sctp_sack_freq_default(1);
    usrsctp_sysctl_set_sctp_rto_initial_default(1000);
    usrsctp_sysctl_set_sctp_rto_min_default(200);
    usrsctp_sysctl_set_sctp_rto_max_default(5000);
}

static bool in_use(const struct nbap_endpoint *endpoint, const struct path *path)
{
    for (unsigned i = 0; i < NBAP_MAX_ASSOCIATIONS; i++)
        if (endpoint->associations[i].up &&
            nbap_host_equal(&endpoint->associations[i].peer, &path->remote))
            return true;
    return false;
}

/* A new one takes the place of the oldest that has no association. */
static struct path *path_to(struct nbap_endpoint *endpoint, const union nbap_host *remote)
{
    struct path *paths = endpoint->tunnel->paths;
    struct path *found = paths;

    while (found < paths + MAX_PATHS && !nbap_host_equal(&found->remote, remote))
        found++;
    if (found == paths + MAX_PATHS) {
        uint64_t oldest = UINT64_MAX;

        for (struct path *path = paths; path < paths + MAX_PATHS; path++) {
            if (path->heard < oldest && !in_use(endpoint, path)) {
                found = path;
                oldest = path->heard;
            }
        }
        if (oldest == 0)
            usrsctp_register_address(found);
    }
    found->fd = endpoint->fd;
    found->remote = *remote;
    found->heard = ++endpoint->events;
    return found;
}

static void take_change(struct nbap_endpoint *endpoint, const struct sctp_assoc_change *change)
{
    struct sockaddr_conn peer = {0};
    struct sockaddr *addresses;

    if ((change->sac_state == SCTP_COMM_UP || change->sac_state == SCTP_RESTART) &&
        usrsctp_getpaddrs(endpoint->tunnel->socket, change->sac_assoc_id, &addresses) > 0) {
        memcpy(&peer, addresses, sizeof peer);
        usrsctp_freepaddrs(addresses);
    }

    const struct path *path = peer.sconn_addr;
    nbap_endpoint_changed(endpoint, change->sac_assoc_id, path != NULL ? &path->remote : NULL,
                          ntohs(peer.sconn_port));
}

/* Takes all that the library has ready. */
static void deliver(struct nbap_endpoint *endpoint)
{
    for (;;) {
        union {
            struct sctp_assoc_change change;
            struct sctp_sender_dry_event dry;
            uint8_t data[8192];
        } buffer;
        struct sctp_rcvinfo info = {0};
        socklen_t info_size = sizeof info;
        unsigned info_type = 0;
        int flags = 0;
        const ssize_t size = usrsctp_recvv(endpoint->tunnel->socket, &buffer, sizeof buffer, NULL,
                                           NULL, &info, &info_size, &info_type, &flags);

        if (size <= 0)
            return;
        if ((flags & MSG_NOTIFICATION) == 0)
            nbap_endpoint_received(endpoint,
                                   &(struct nbap_piece){info.rcv_assoc_id, ntohl(info.rcv_ppid),
                                                        info.rcv_sid, (flags & MSG_EOR) != 0,
                                                        buffer.data, (size_t)size});
        else if (buffer.change.sac_type == SCTP_ASSOC_CHANGE)
            take_change(endpoint, &buffer.change);
        else if (buffer.dry.sender_dry_type == SCTP_SENDER_DRY_EVENT)
            nbap_endpoint_drained(endpoint, buffer.dry.sender_dry_assoc_id);
    }
}

/* RFC 6951 5.5: "port unreachable" counts as an abort, if it quotes our verification tag. */
static void take_unreachable(struct nbap_endpoint *endpoint, const union nbap_host *remote,
                             const uint8_t start[PORTS_AND_TAG])
{
    const struct path *path = path_to(endpoint, remote);

    for (unsigned i = 0; i < NBAP_MAX_ASSOCIATIONS; i++)
        if (endpoint->associations[i].up &&
            nbap_host_equal(&endpoint->associations[i].peer, remote) &&
            memcmp(path->start, start, PORTS_AND_TAG) == 0)
            nbap_endpoint_drop(endpoint, i, "nothing listens there any more");
}

/* False if no ICMP error waits. */
static bool take_error(struct nbap_endpoint *endpoint)
{
    union nbap_host remote = {0};
    uint8_t start[PORTS_AND_TAG] = {0};
    union {
        struct cmsghdr header;
        uint8_t space[CMSG_SPACE(sizeof(struct sock_extended_err) + sizeof remote)];
    } ancillary = {.space = {0}};
    struct sock_extended_err error;
    struct msghdr message = {.msg_name = &remote,
                             .msg_namelen = sizeof remote,
                             .msg_iov = &(struct iovec){start, sizeof start},
                             .msg_iovlen = 1,
                             .msg_control = &ancillary,
                             .msg_controllen = sizeof ancillary};

    if (recvmsg(endpoint->fd, &message, MSG_ERRQUEUE) < 0)
        return false;
    memcpy(&error, CMSG_DATA(&ancillary.header), sizeof error);
    if (error.ee_errno == ECONNREFUSED && nbap_peers_have(&endpoint->options->peers, &remote))
        take_unreachable(endpoint, &remote, start);
    return true;
}

static void on_readable(evutil_socket_t fd, short what, void *endpoint)
{
    uint8_t packet[UINT16_MAX];

    (void)what;
    for (unsigned i = 0; i < NBAP_READS_PER_TURN; i++) {
        union nbap_host from = {0};
        socklen_t from_size = sizeof from;
        const ssize_t size = recvfrom(fd, packet, sizeof packet, 0, &from.any, &from_size);

        if (size < 0 && !take_error(endpoint))
            break;
        if (size > 0 && nbap_endpoint_admits(endpoint, &from)) {
            usrsctp_conninput(path_to(endpoint, &from), packet, (size_t)size, 0);
            deliver(endpoint);
        }
    }
}

static void on_tick(evutil_socket_t fd, short what, void *endpoint)
{
    const uint64_t now = now_ms();

    (void)fd;
    (void)what;
    usrsctp_handle_timers((uint32_t)(now - library.time_ms));
    library.time_ms = now;
    deliver(endpoint);
}

static bool configure(struct socket *socket, uint32_t heartbeat_s)
{
    const int on = 1;
    const struct linger abort_on_close = {.l_onoff = 1};
    const struct sctp_event changes = {.se_type = SCTP_ASSOC_CHANGE, .se_on = 1};
    const struct sctp_event dry = {.se_type = SCTP_SENDER_DRY_EVENT, .se_on = 1};
    const struct sctp_paddrparams heartbeat = {.spp_hbinterval = 1000 * heartbeat_s,
                                               .spp_flags = heartbeat_s > 0 ? SPP_HB_ENABLE
                                                                            : SPP_HB_DISABLE};

    return usrsctp_set_non_blocking(socket, 1) == 0 &&
           !usrsctp_setsockopt(socket, SOL_SOCKET, SO_LINGER, &abort_on_close,
                               sizeof abort_on_close) &&
           !usrsctp_setsockopt(socket, IPPROTO_SCTP, SCTP_NODELAY, &on, sizeof on) &&
           !usrsctp_setsockopt(socket, IPPROTO_SCTP, SCTP_RECVRCVINFO, &on, sizeof on) &&
           !usrsctp_setsockopt(socket, IPPROTO_SCTP, SCTP_EVENT, &changes, sizeof changes) &&
           !usrsctp_setsockopt(socket, IPPROTO_SCTP, SCTP_EVENT, &dry, sizeof dry) &&
           !usrsctp_setsockopt(socket, IPPROTO_SCTP, SCTP_PEER_ADDR_PARAMS, &heartbeat,
                               sizeof heartbeat);
}

static bool start(struct nbap_endpoint *endpoint, struct event_base *base)
{
    const struct nbap_endpoint_options *options = endpoint->options;
    struct sockaddr_conn address = {.sconn_family = AF_CONN,
                                    .sconn_port = htons(options->sctp_port)};
    const bool ipv4 = options->local.any.sa_family == AF_INET;
    struct nbap_tunnel *tunnel = calloc(1, sizeof *tunnel);

    if (tunnel == NULL)
        return false;
    endpoint->tunnel = tunnel;
    use_library();
    tunnel->socket = usrsctp_socket(AF_CONN, SOCK_SEQPACKET, IPPROTO_SCTP, NULL, NULL, 0, NULL);
    tunnel->tick = event_new(base, -1, EV_PERSIST, on_tick, endpoint);
    if (tunnel->socket == NULL || tunnel->tick == NULL ||
        setsockopt(endpoint->fd, ipv4 ? IPPROTO_IP : IPPROTO_IPV6, ipv4 ? IP_RECVERR : IPV6_RECVERR,
                   &(int){1}, sizeof(int)) != 0 ||
        !configure(tunnel->socket, options->heartbeat_s) ||
        event_add(tunnel->tick, &(struct timeval){.tv_usec = TICK_US}) != 0)
        return false;
    if (!options->connect)
        return usrsctp_bind(tunnel->socket, (struct sockaddr *)&address, sizeof address) == 0 &&
               usrsctp_listen(tunnel->socket, NBAP_MAX_ASSOCIATIONS) == 0;
    address.sconn_addr = path_to(endpoint, &options->peers.hosts[0]);
    return usrsctp_connect(tunnel->socket, (struct sockaddr *)&address, sizeof address) == 0 ||
           errno == EINPROGRESS;
}

static bool send_piece(struct nbap_endpoint *endpoint, const struct nbap_piece *piece)
{
    struct sctp_sndinfo info = {.snd_sid = piece->stream,
                                .snd_flags = piece->data == NULL ? SCTP_ABORT : 0,
                                .snd_ppid = htonl(piece->protocol),
                                .snd_assoc_id = piece->id};

    return usrsctp_sendv(endpoint->tunnel->socket,
                         piece->data != NULL ? (const void *)piece->data : "", piece->size, NULL, 0,
                         &info, sizeof info, SCTP_SENDV_SNDINFO, 0) >= 0;
}

static void stop(struct nbap_endpoint *endpoint)
{
    struct nbap_tunnel *tunnel = endpoint->tunnel;

    if (tunnel == NULL)
        return;
    nbap_event_free(tunnel->tick);
    if (tunnel->socket != NULL)
        usrsctp_close(tunnel->socket);
    for (unsigned i = 0; i < MAX_PATHS; i++)
        if (tunnel->paths[i].heard > 0)
            usrsctp_deregister_address(&tunnel->paths[i]);
    if (--library.users == 0) {
        usrsctp_handle_timers(1000); /* it frees a closed socket from a timer */
        library.running = usrsctp_finish() != 0;
    }
    free(tunnel);
}

const struct nbap_stack nbap_udp_stack = {
    SOCK_DGRAM, IPPROTO_UDP, start, on_readable, send_piece, stop,
};
