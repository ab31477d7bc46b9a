/*
 * Each association has a one-to-one socket (RFC 6458 4). On a one-to-many socket Linux gives them
 * one send buffer, which a single peer that stops reading would fill.
 */
#include "nbap/sctp/stack.h"

#include <errno.h>
#include <event2/buffer.h>
#include <linux/sctp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A newcomer is accepted before another makes way for it. */
#define MAX_CONNECTIONS (NBAP_MAX_ASSOCIATIONS + 1)

/* Its place is its ID. */
struct connection {
    struct nbap_endpoint *endpoint;
    int fd;
    union nbap_host peer;
    struct event *readable; /* NULL while the place is free */
    struct event *writable;
    /* Pieces, each with its data, that the socket has not taken. Linux caps its buffer. */
    struct evbuffer *backlog;
};

struct nbap_connections {
    struct event_base *base;
    struct connection list[MAX_CONNECTIONS];
};

union ancillary {
    struct cmsghdr header;
    uint8_t space[CMSG_SPACE(sizeof(struct sctp_rcvinfo))];
};

static uint32_t id_of(const struct connection *connection)
{
    return (uint32_t)(connection - connection->endpoint->connections->list);
}

/* With SO_LINGER at 0, closing aborts. */
static void abort_connection(struct connection *connection)
{
    nbap_event_free(connection->readable);
    nbap_event_free(connection->writable);
    if (connection->backlog != NULL)
        evbuffer_free(connection->backlog);
    close(connection->fd);
    *connection = (struct connection){0};
}

static void lose(struct connection *connection)
{
    nbap_endpoint_changed(connection->endpoint, id_of(connection), NULL, 0);
    abort_connection(connection);
}

static void announce(const struct connection *connection)
{
    const union nbap_host peer = connection->peer;

    nbap_endpoint_changed(connection->endpoint, id_of(connection), &peer, nbap_host_port(&peer));
}

static bool receive(struct connection *connection)
{
    union {
        struct sctp_assoc_change change;
        uint8_t data[8192];
    } buffer;
    union ancillary ancillary;
    struct msghdr message = {.msg_iov = &(struct iovec){&buffer, sizeof buffer},
                             .msg_iovlen = 1,
                             .msg_control = &ancillary,
                             .msg_controllen = sizeof ancillary};
    const ssize_t size = recvmsg(connection->fd, &message, 0);

    if (size < 0 && errno == EAGAIN)
        return false;
    if (size <= 0) {
        lose(connection);
    } else if (message.msg_flags & MSG_NOTIFICATION) {
        const bool changed = buffer.change.sac_type == SCTP_ASSOC_CHANGE;

        if (changed && buffer.change.sac_state == SCTP_RESTART) {
            evbuffer_drain(connection->backlog, evbuffer_get_length(connection->backlog));
            announce(connection);
        } else if (changed && buffer.change.sac_state != SCTP_COMM_UP) {
            lose(connection);
        } else if (!changed && evbuffer_get_length(connection->backlog) == 0) {
            nbap_endpoint_drained(connection->endpoint, id_of(connection));
        }
    } else if (CMSG_FIRSTHDR(&message) != NULL && ancillary.header.cmsg_type == SCTP_RCVINFO) {
        struct sctp_rcvinfo info;

        memcpy(&info, CMSG_DATA(&ancillary.header), sizeof info);
        nbap_endpoint_received(
            connection->endpoint,
            &(struct nbap_piece){id_of(connection), ntohl(info.rcv_ppid), info.rcv_sid,
                                 (message.msg_flags & MSG_EOR) != 0, buffer.data, (size_t)size});
    }
    return connection->readable != NULL;
}

static void on_readable(evutil_socket_t fd, short what, void *connection)
{
    (void)fd;
    (void)what;
    for (unsigned i = 0; i < NBAP_READS_PER_TURN; i++)
        if (!receive(connection))
            break;
}

static bool send_now(const struct connection *connection, const struct nbap_piece *piece)
{
    const struct sctp_sndinfo info = {.snd_sid = piece->stream, .snd_ppid = htonl(piece->protocol)};
    union ancillary ancillary = {.space = {0}};
    const struct msghdr message = {.msg_iov = &(struct iovec){(void *)piece->data, piece->size},
                                   .msg_iovlen = 1,
                                   .msg_control = &ancillary,
                                   .msg_controllen = CMSG_SPACE(sizeof info)};

    ancillary.header.cmsg_len = CMSG_LEN(sizeof info);
    ancillary.header.cmsg_level = IPPROTO_SCTP;
    ancillary.header.cmsg_type = SCTP_SNDINFO;
    memcpy(CMSG_DATA(&ancillary.header), &info, sizeof info);
    return sendmsg(connection->fd, &message, MSG_NOSIGNAL) >= 0;
}

static void on_writable(evutil_socket_t fd, short what, void *user)
{
    struct connection *connection = user;
    struct nbap_piece piece;

    (void)fd;
    (void)what;
    while (evbuffer_copyout(connection->backlog, &piece, sizeof piece) > 0) {
        const size_t size = sizeof piece + piece.size;
        const uint8_t *whole = evbuffer_pullup(connection->backlog, (ev_ssize_t)size);

        piece.data = whole != NULL ? whole + sizeof piece : NULL;
        if (whole != NULL && send_now(connection, &piece)) {
            evbuffer_drain(connection->backlog, size);
            continue;
        }
        if (errno != EAGAIN || event_add(connection->writable, NULL) != 0)
            lose(connection);
        return;
    }
}

static uint16_t outbound_streams(const struct connection *connection)
{
    struct sctp_status status = {0};
    socklen_t size = sizeof status;

    getsockopt(connection->fd, IPPROTO_SCTP, SCTP_STATUS, &status, &size);
    return status.sstat_outstrms;
}

static bool send_piece(struct nbap_endpoint *endpoint, const struct nbap_piece *piece)
{
    struct connection *connection = &endpoint->connections->list[piece->id];

    if (piece->data == NULL) {
        abort_connection(connection);
        return true;
    }

    const size_t waiting = evbuffer_get_length(connection->backlog);
    if (waiting == 0 && send_now(connection, piece))
        return true;
    if (waiting == 0 && errno != EAGAIN)
        return false;
    if (piece->stream > 0 && piece->stream >= outbound_streams(connection)) {
        errno = EINVAL;
        return false;
    }
    errno = EAGAIN;
    return waiting + piece->size <= NBAP_SEND_BUFFER_OCTETS &&
           evbuffer_add(connection->backlog, piece, sizeof *piece) == 0 &&
           evbuffer_add(connection->backlog, piece->data, piece->size) == 0 &&
           event_add(connection->writable, NULL) == 0;
}

static void on_listener(evutil_socket_t listener, short what, void *user)
{
    struct nbap_endpoint *endpoint = user;
    struct event_base *base = endpoint->connections->base;
    struct connection *connection = endpoint->connections->list;
    union nbap_host peer = {0};
    socklen_t size = sizeof peer;
    const int fd = accept4(listener, &peer.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);

    (void)what;
    if (fd < 0)
        return;
    while (connection->readable != NULL)
        connection++;
    *connection = (struct connection){
        .endpoint = endpoint,
        .fd = fd,
        .peer = peer,
        .readable = event_new(base, fd, EV_READ | EV_PERSIST, on_readable, connection),
        .writable = event_new(base, fd, EV_WRITE, on_writable, connection),
        .backlog = evbuffer_new()};
    if (setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1},
                   sizeof(struct linger)) == 0 &&
        connection->readable != NULL && connection->writable != NULL &&
        connection->backlog != NULL && event_add(connection->readable, NULL) == 0)
        announce(connection);
    else
        abort_connection(connection);
}

/* Accepted sockets inherit these options-> */
static bool start(struct nbap_endpoint *endpoint, struct event_base *base)
{
    const int fd = endpoint->fd;
    const int on = 1;
    const struct sctp_event changes = {.se_type = SCTP_ASSOC_CHANGE, .se_on = 1};
    const struct sctp_event dry = {.se_type = SCTP_SENDER_DRY_EVENT, .se_on = 1};
    const struct sctp_initmsg streams = {NBAP_STREAMS, NBAP_STREAMS, 0, 0};
    const struct sctp_paddrparams heartbeat = {
        .spp_hbinterval = 1000 * endpoint->options->heartbeat_s,
        .spp_flags = endpoint->options->heartbeat_s > 0 ? SPP_HB_ENABLE : SPP_HB_DISABLE};

    endpoint->connections = calloc(1, sizeof *endpoint->connections);
    if (endpoint->connections == NULL)
        return false;
    endpoint->connections->base = base;
    return setsockopt(fd, IPPROTO_SCTP, SCTP_NODELAY, &on, sizeof on) == 0 &&
           setsockopt(fd, IPPROTO_SCTP, SCTP_RECVRCVINFO, &on, sizeof on) == 0 &&
           setsockopt(fd, IPPROTO_SCTP, SCTP_EVENT, &changes, sizeof changes) == 0 &&
           setsockopt(fd, IPPROTO_SCTP, SCTP_EVENT, &dry, sizeof dry) == 0 &&
           setsockopt(fd, IPPROTO_SCTP, SCTP_INITMSG, &streams, sizeof streams) == 0 &&
           setsockopt(fd, IPPROTO_SCTP, SCTP_PEER_ADDR_PARAMS, &heartbeat, sizeof heartbeat) == 0 &&
           listen(fd, NBAP_MAX_ASSOCIATIONS) == 0;
}

/* The endpoint has aborted every association. */
static void stop(struct nbap_endpoint *endpoint)
{
    free(endpoint->connections);
}

const struct nbap_stack nbap_kernel_stack = {
    SOCK_STREAM, IPPROTO_SCTP, start, on_listener, send_piece, stop,
};
