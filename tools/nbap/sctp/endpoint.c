#include "nbap/sctp/endpoint.h"

#include "nbap/sctp/stack.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool nbap_kernel_has_sctp(void)
{
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);

    return fd >= 0 && close(fd) == 0;
}

struct nbap_endpoint *nbap_endpoint_open(struct event_base *base,
                                         struct nbap_endpoint_options *options,
                                         struct nbs_error *error)
{
    struct nbap_endpoint *endpoint = calloc(1, sizeof *endpoint);

    if (endpoint == NULL) {
        nbs_fail(error, "out of memory");
        return NULL;
    }
    endpoint->options = options;
    endpoint->stack = options->over_udp ? &nbap_udp_stack : &nbap_kernel_stack;
    endpoint->fd =
        nbap_host_bind(&options->local, endpoint->stack->type, endpoint->stack->protocol);
    if (endpoint->fd >= 0 && endpoint->stack->start(endpoint, base)) {
        endpoint->readable = event_new(base, endpoint->fd, EV_READ | EV_PERSIST,
                                       endpoint->stack->on_readable, endpoint);
        if (endpoint->readable != NULL && event_add(endpoint->readable, NULL) == 0)
            return endpoint;
    }

    const int cause = errno;
    nbs_fail(error, "cannot use %s at %s: %s", options->over_udp ? "UDP" : "the kernel's SCTP",
             nbap_host_text(&options->local).text, strerror(cause));
    nbap_endpoint_close(endpoint);
    errno = cause;
    return NULL;
}

void nbap_endpoint_close(struct nbap_endpoint *endpoint)
{
    if (endpoint == NULL)
        return;
    for (unsigned i = 0; i < NBAP_MAX_ASSOCIATIONS; i++)
        if (endpoint->associations[i].up)
            endpoint->stack->send(endpoint,
                                  &(struct nbap_piece){.id = endpoint->associations[i].id});
    endpoint->stack->stop(endpoint);
    nbap_event_free(endpoint->readable);
    if (endpoint->fd >= 0)
        close(endpoint->fd);
    free(endpoint);
}

const union nbap_host *nbap_endpoint_peer(const struct nbap_endpoint *endpoint,
                                          unsigned association)
{
    return endpoint->associations[association].up ? &endpoint->associations[association].peer
                                                  : NULL;
}

bool nbap_endpoint_send(struct nbap_endpoint *endpoint, unsigned association, uint16_t stream,
                        const uint8_t *data, size_t size)
{
    struct nbap_piece piece = {.id = endpoint->associations[association].id,
                               .protocol = NBAP_PAYLOAD_PROTOCOL,
                               .stream = stream,
                               .data = data,
                               .size = size};

    if (!endpoint->associations[association].up)
        return false;
    if (endpoint->stack->send(endpoint, &piece))
        return true;
    /* A peer may take fewer streams than it sends on. */
    piece.stream = 0;
    if (errno == EINVAL && endpoint->stack->send(endpoint, &piece))
        return true;
    nbap_endpoint_drop(endpoint, association,
                       errno == EAGAIN ? "it has stopped reading" : strerror(errno));
    return false;
}
