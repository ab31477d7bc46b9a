#include "nbap/frames/bearers.h"

#include "nbap/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* So that no bearer can keep the loop to itself. */
#define FRAMES_PER_TURN 32
/* An RNC may use all of its HS-DSCH credits at once. The kernel may grant less. */
#define RECEIVE_BUFFER_OCTETS (1 << 20)
/* Bearers leave these to the daemon's connection, the RNCs' and the stack's. */
#define SPARE_DESCRIPTORS 32

struct event *fp_watch(struct event_base *base, int fd, event_callback_fn on_readable, void *user)
{
    struct event *event = event_new(base, fd, EV_READ | EV_PERSIST, on_readable, user);

    if (event == NULL)
        close(fd);
    else if (event_add(event, NULL) != 0)
        fp_unwatch(&event);
    return event;
}

void fp_unwatch(struct event **event)
{
    if (*event == NULL)
        return;

    const int fd = event_get_fd(*event);
    event_free(*event);
    close(fd);
    *event = NULL;
}

static void record(const struct fp_bearer *bearer, const union nbap_host *rnc,
                   enum fp_direction direction, struct fp_frame frame)
{
    const struct fp_bearers *bearers = bearer->bearers;
    const union nbap_host own = nbap_host_at_port(&bearers->options->local, bearer->envelope.port);

    if (bearers->options->config->record_data || fp_is_control(frame))
        nbap_record_datagram(bearers->recorder, direction == FP_UPLINK ? &own : rnc,
                             direction == FP_UPLINK ? rnc : &own, frame.data, frame.size);
}

static void on_readable(evutil_socket_t fd, short what, void *user)
{
    struct fp_bearer *bearer = user;
    struct fp_bearers *bearers = bearer->bearers;
    uint8_t data[UINT16_MAX];

    (void)what;
    for (unsigned i = 0; i < FRAMES_PER_TURN; i++) {
        union nbap_host from = {0};
        socklen_t from_size = sizeof from;
        const ssize_t size = recvfrom(fd, data, sizeof data, 0, &from.any, &from_size);

        if (size < 0)
            break;

        const struct fp_frame frame = {data, (size_t)size};
        if (!nbap_peers_have(bearers->options->peers, &from)) {
            bearers->counts[FP_FROM_STRANGER]++;
        } else if (frame.size > FP_MAX_FRAME_OCTETS) {
            bearers->counts[FP_UNEXPECTED]++;
        } else if (bearer->layout == NULL) {
            bearers->counts[FP_NO_BEARER]++;
        } else {
            record(bearer, &from, FP_DOWNLINK, frame);
            bearers->on_frame(bearers->user, bearer, frame, &from);
        }
    }
}

/* False with errno set. */
static bool bind_port(struct fp_bearer *bearer)
{
    const struct fp_bearers *bearers = bearer->bearers;
    const uint16_t port = bearer->envelope.port;
    union nbap_host own = nbap_host_at_port(&bearers->options->local, port);

    errno = ERANGE;
    if (port < bearers->options->config->first_port || port > bearers->options->config->last_port)
        return false;

    const int fd = nbap_host_bind(&own, SOCK_DGRAM, IPPROTO_UDP);
    if (fd < 0)
        return false;
    if (fd >= getdtablesize() - SPARE_DESCRIPTORS) {
        close(fd);
        errno = EMFILE;
        return false;
    }
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){RECEIVE_BUFFER_OCTETS}, sizeof(int));
    bearer->readable = fp_watch(bearers->base, fd, on_readable, bearer);
    errno = ENOMEM;
    return bearer->readable != NULL;
}

static struct fp_bearer *create(struct fp_bearers *bearers, uint16_t port)
{
    struct fp_bearer *bearer = calloc(1, sizeof *bearer);

    if (bearer != NULL) {
        bearer->bearers = bearers;
        bearer->envelope.port = port;
        bearers->by_port[port] = bearer;
        LIST_INSERT_HEAD(&bearers->unowned, bearer, link);
    }
    return bearer;
}

/* Ports are taken in turn, so that a late frame does not meet its bearer's successor. */
struct fp_bearer *fp_bearer_on_free_port(struct fp_bearers *bearers)
{
    const uint32_t first = bearers->options->config->first_port;
    const uint32_t count = 1U + bearers->options->config->last_port - first;
    int cause = EADDRINUSE;

    for (uint32_t i = 0; i < count && cause == EADDRINUSE; i++) {
        const uint16_t port = (uint16_t)(first + bearers->ports_tried++ % count);

        if (bearers->by_port[port] != NULL)
            continue;

        struct fp_bearer *bearer = create(bearers, port);
        if (bearer != NULL && bind_port(bearer))
            return bearer;
        cause = errno;
        if (bearer != NULL)
            fp_bearer_close(bearer);
    }
    nbap_log("no port for a bearer from %u to %u: %s", first, first + count - 1,
             cause == EADDRINUSE ? "all are in use" : strerror(cause));
    return NULL;
}

struct fp_bearer *fp_bearer_on_port(struct fp_bearers *bearers, uint16_t port)
{
    const bool known = bearers->by_port[port] != NULL;
    struct fp_bearer *bearer = known ? bearers->by_port[port] : create(bearers, port);

    if (bearer == NULL || bearer->readable != NULL)
        return bearer;
    if (bind_port(bearer)) {
        if (known)
            nbap_log("the bearer on port %u is back", port);
    } else if (!known) {
        nbap_log("the bearer on port %u is down: %s", port,
                 errno == ERANGE ? "that is outside the range of ports" : strerror(errno));
    }
    return bearer;
}

void fp_bearer_close(struct fp_bearer *bearer)
{
    fp_unwatch(&bearer->readable);
    bearer->bearers->by_port[bearer->envelope.port] = NULL;
    LIST_REMOVE(bearer, link);
    free(bearer->layout);
    free(bearer->prepared);
    free(bearer);
}

void fp_bearers_close_unowned(struct fp_bearers *bearers)
{
    for (struct fp_bearer *bearer = LIST_FIRST(&bearers->unowned), *next; bearer != NULL;
         bearer = next) {
        next = LIST_NEXT(bearer, link);
        fp_bearer_close(bearer);
    }
}

void fp_bearer_name_rnc(struct fp_bearer *bearer, const char *address, uint16_t port)
{
    union nbap_host host;

    bearer->rnc_named = port != 0 && nbap_host_parse(address, &host) &&
                        nbap_peers_have(bearer->bearers->options->peers, &host);
    if (bearer->rnc_named)
        bearer->rnc = nbap_host_at_port(&host, port);
    else if (port != 0 && bearer->layout == NULL)
        nbap_log("the bearer on port %u will send nothing to %s, as it is not among the peers",
                 bearer->envelope.port, address);
}

void fp_bearer_heard(struct fp_bearer *bearer, const union nbap_host *from)
{
    if (!bearer->rnc_named)
        bearer->rnc = *from;
}

enum fp_fate fp_bearer_check(const struct fp_bearer *bearer, struct fp_frame frame,
                             enum fp_direction direction, struct fp_data *data)
{
    const enum fp_fate fate = fp_data_check(frame, bearer->layout, direction, data);

    if (fate != FP_GOOD && bearer->prepared != NULL &&
        fp_data_check(frame, bearer->prepared, direction, data) == FP_GOOD)
        return FP_GOOD;
    return fate;
}

void fp_bearer_send(struct fp_bearer *bearer, struct fp_frame frame)
{
    enum fp_fate fate = FP_NO_RNC;

    if (bearer->readable != NULL && bearer->rnc.any.sa_family != AF_UNSPEC &&
        sendto(event_get_fd(bearer->readable), frame.data, frame.size, 0, &bearer->rnc.any,
               nbap_host_size(&bearer->rnc)) >= 0) {
        record(bearer, &bearer->rnc, FP_UPLINK, frame);
        fate = fp_is_control(frame) ? FP_CONTROL_SENT : FP_UPLINK_PASSED;
    }
    bearer->bearers->counts[fate]++;
}

void fp_bearer_send_control(struct fp_bearer *bearer, const struct fp_control *control)
{
    uint8_t frame[FP_MAX_CONTROL_OCTETS];
    const size_t size = fp_control_write(control, bearer->layout->kind, frame);

    if (size > 0)
        fp_bearer_send(bearer, (struct fp_frame){frame, size});
}
