#include "daemon/net/peer.h"

#include "daemon/base/clock.h"
#include "daemon/base/refusal.h"
#include "wire/address.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PARTING_NS SECONDS(2)
#define KEEPALIVE_S 2
#define KEEPALIVE_PROBES 3
/* tcp(7): no probe is sent while data waits for its acknowledgement. */
#define UNACKNOWLEDGED_MS (1000 * KEEPALIVE_S * (1 + KEEPALIVE_PROBES))

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof(value));
}

void peer_tune_tcp(struct peer peer)
{
    set_option(peer.fd, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(peer.fd, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(peer.fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_S);
    set_option(peer.fd, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_S);
    set_option(peer.fd, IPPROTO_TCP, TCP_KEEPCNT, KEEPALIVE_PROBES);
    set_option(peer.fd, IPPROTO_TCP, TCP_USER_TIMEOUT, UNACKNOWLEDGED_MS);
}

const char *peer_name(int fd, char name[PEER_NAME_BYTES])
{
    struct nbs_address address = {.length = sizeof(address.local)};
    struct ucred process;
    socklen_t size = sizeof(process);
    char host[INET6_ADDRSTRLEN];
    char port[sizeof("65535")];

    if (getpeername(fd, &address.any, &address.length) == 0 && address.any.sa_family != AF_UNIX &&
        getnameinfo(&address.any, address.length, host, sizeof(host), port, sizeof(port),
                    NI_NUMERICHOST | NI_NUMERICSERV) == 0)
        snprintf(name, PEER_NAME_BYTES, strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
    else if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &process, &size) == 0 && process.pid > 0)
        snprintf(name, PEER_NAME_BYTES, "process %d", process.pid);
    else
        snprintf(name, PEER_NAME_BYTES, "an unknown peer");
    return name;
}

static struct bufferevent *tls_stream(struct event_base *base, struct peer peer)
{
    SSL *session = SSL_new(peer.tls);

    if (!session)
        return NULL;
    struct bufferevent *stream = bufferevent_openssl_socket_new(
        base, peer.fd, session, BUFFEREVENT_SSL_ACCEPTING, BEV_OPT_CLOSE_ON_FREE);
    if (stream)
        bufferevent_openssl_set_allow_dirty_shutdown(stream, 1);
    return stream;
}

struct bufferevent *peer_stream(struct event_base *base, struct peer peer)
{
    struct bufferevent *stream = peer.tls
                                     ? tls_stream(base, peer)
                                     : bufferevent_socket_new(base, peer.fd, BEV_OPT_CLOSE_ON_FREE);

    if (!stream)
        close(peer.fd);
    return stream;
}

const char *peer_failure(struct bufferevent *stream)
{
    const int cause = errno;

    for (unsigned long code; (code = bufferevent_get_openssl_error(stream)) != 0;)
        if (ERR_GET_LIB(code) == ERR_LIB_SSL && ERR_reason_error_string(code))
            return ERR_reason_error_string(code);
    return cause ? strerror(cause) : "the connection failed";
}

bool peer_refuse_frame(enum nbs_frame_status status, const struct nbs_frame *frame, size_t limit,
                       struct nb_refusal *refusal)
{
    if (status == NBS_FRAME_TOO_LARGE)
        return refuse(refusal, NB_CAUSE_TRANSFER_SYNTAX_ERROR, "",
                      "a message of %zu bytes is too large; the limit is %zu", frame->body_size,
                      limit);
    return refuse(refusal, NB_CAUSE_TRANSFER_SYNTAX_ERROR, "",
                  "each message must stand behind its length as a varint");
}

bool peer_check_version(uint32_t given, uint32_t spoken, struct nb_refusal *refusal)
{
    return given == spoken || refuse(refusal, NB_CAUSE_ABSTRACT_SYNTAX_ERROR_REJECT, "version",
                                     "%u is not spoken here; allowed: %u", given, spoken);
}

void *peer_unpack(struct nbs_arena *arena, const ProtobufCMessageDescriptor *descriptor,
                  const struct nbs_frame *frame, struct nb_refusal *refusal)
{
    nbs_arena_reset(arena);
    void *message = nbs_arena_unpack(arena, descriptor, frame->body, frame->body_size);
    if (!message)
        refuse(refusal, NB_CAUSE_TRANSFER_SYNTAX_ERROR, "",
               arena->exhausted ? "the message has too many parts for a %s"
                                : "the message is not a well-formed %s",
               descriptor->short_name);
    return message;
}

static void end_parting(struct parting *parting)
{
    if (parting->stream)
        bufferevent_free(parting->stream);
    parting->stream = NULL;
}

static void discard_input(struct bufferevent *stream, void *user)
{
    struct evbuffer *input = bufferevent_get_input(stream);

    (void)user;
    evbuffer_drain(input, evbuffer_get_length(input));
}

static void close_output(struct bufferevent *stream, void *user)
{
    (void)user;
    if (evbuffer_get_length(bufferevent_get_output(stream)) == 0)
        shutdown(bufferevent_getfd(stream), SHUT_WR);
}

static void on_parting_event(struct bufferevent *stream, short events, void *user)
{
    const bool said_all = evbuffer_get_length(bufferevent_get_output(stream)) == 0;

    if (events & BEV_EVENT_ERROR || (events & BEV_EVENT_EOF && said_all))
        end_parting(user);
}

void partings_add(struct partings *partings, struct bufferevent *stream,
                  const ProtobufCMessage *last_word)
{
    struct parting *parting = &partings->list[partings->next];

    if (!stream)
        return;
    partings->next = (partings->next + 1) % MAX_PARTINGS;
    end_parting(parting);
    *parting = (struct parting){stream, clock_now_ns() + PARTING_NS};
    bufferevent_setcb(stream, discard_input, close_output, on_parting_event, parting);
    bufferevent_enable(stream, EV_READ | EV_WRITE);
    if (last_word)
        nbs_frame_append(bufferevent_get_output(stream), last_word);
    close_output(stream, NULL);
}

void partings_tick(struct partings *partings, int64_t now_ns)
{
    for (size_t i = 0; i < MAX_PARTINGS; i++)
        if (now_ns >= partings->list[i].deadline_ns)
            end_parting(&partings->list[i]);
}
