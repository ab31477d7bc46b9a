/* Between an endpoint and the two SCTP stacks, whose headers cannot meet in one file. */
#ifndef NBAP_SCTP_STACK_H
#define NBAP_SCTP_STACK_H

#include "nbap/per/value.h"
#include "nbap/sctp/endpoint.h"
#include "nbap/timer.h"

#define NBAP_SEND_BUFFER_OCTETS (4 << 20)
#define NBAP_STREAMS 16
/* Packets taken in one turn of the loop, so that no peer can keep it to itself. */
#define NBAP_READS_PER_TURN 64

struct nbap_association {
    bool up;
    uint32_t id; /* the stack's */
    union nbap_host peer;
    uint16_t sctp_port;
    uint64_t heard; /* the endpoint's count of events when it last had one */
    size_t size;    /* of the message so far */
    uint8_t message[PER_MAX_OCTETS];
};

/* All or part of a message. */
struct nbap_piece {
    uint32_t id;
    uint32_t protocol;
    uint16_t stream;
    bool last;
    const uint8_t *data;
    size_t size;
};

struct nbap_stack {
    int type;
    int protocol;
    /* Takes over the bound socket. False with errno set. */
    bool (*start)(struct nbap_endpoint *endpoint, struct event_base *base);
    event_callback_fn on_readable;
    /* With no data, it aborts the association. */
    bool (*send)(struct nbap_endpoint *endpoint, const struct nbap_piece *piece);
    /* Also after a start that failed. */
    void (*stop)(struct nbap_endpoint *endpoint);
};

extern const struct nbap_stack nbap_kernel_stack;
extern const struct nbap_stack nbap_udp_stack;

struct nbap_endpoint {
    const struct nbap_endpoint_options *options;
    const struct nbap_stack *stack;
    struct nbap_tunnel *tunnel;           /* over UDP */
    struct nbap_connections *connections; /* in the kernel */
    int fd;
    struct event *readable;
    uint64_t events;
    struct nbap_association associations[NBAP_MAX_ASSOCIATIONS];
};

/* Logs a stranger. */
bool nbap_endpoint_admits(const struct nbap_endpoint *endpoint, const union nbap_host *host);
/* `peer` is NULL for an association that has ended. */
void nbap_endpoint_changed(struct nbap_endpoint *endpoint, uint32_t id, const union nbap_host *peer,
                           uint16_t sctp_port);
void nbap_endpoint_received(struct nbap_endpoint *endpoint, const struct nbap_piece *piece);
void nbap_endpoint_drained(struct nbap_endpoint *endpoint, uint32_t id);
/* Logs why, and aborts the association in that place. */
void nbap_endpoint_drop(struct nbap_endpoint *endpoint, unsigned place, const char *why);

#endif
