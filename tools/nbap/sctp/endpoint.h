/* An SCTP endpoint for NBAP (TS 25.432), in the kernel or over UDP, on a libevent loop. */
#ifndef NBAP_SCTP_ENDPOINT_H
#define NBAP_SCTP_ENDPOINT_H

#include "nbap/sctp/host.h"
#include "wire/error.h"

#define NBAP_PAYLOAD_PROTOCOL 25
/* One more takes the place of the association that has been silent longest. */
#define NBAP_MAX_ASSOCIATIONS 16

struct event_base;
struct nbap_endpoint;

struct nbap_event {
    enum nbap_event_kind {
        NBAP_EVENT_UP,
        NBAP_EVENT_DOWN,
        NBAP_EVENT_MESSAGE,
        NBAP_EVENT_DRAINED /* the peer has acknowledged all that was sent */
    } kind;
    unsigned association; /* its place, which is below NBAP_MAX_ASSOCIATIONS */
    union nbap_host peer;
    uint16_t sctp_port; /* the peer's, which over UDP is not the host's */
    int64_t time_us;
    uint16_t stream;
    const uint8_t *data; /* a message that is too long is cut to PER_MAX_OCTETS */
    size_t size;
    bool missed_indication; /* for the inbox: it went down before it acknowledged one */
};

struct nbap_endpoint_options {
    bool over_udp;
    union nbap_host local; /* with the UDP port, or in the kernel the SCTP port; 0 for any */
    uint16_t sctp_port;    /* over UDP: the one to listen on, or else the server's */
    /* Over UDP: connect to the first peer, at its port, in place of listening. */
    bool connect;
    struct nbap_peers peers;
    uint32_t heartbeat_s;
    void (*on_event)(void *user, struct nbap_event event);
    void *user;
};

bool nbap_kernel_has_sctp(void);

/*
 * It binds the one address that it is given, and fills in the port. The options must outlast it.
 * NULL on failure, with errno set.
 */
struct nbap_endpoint *nbap_endpoint_open(struct event_base *base,
                                         struct nbap_endpoint_options *options,
                                         struct nbs_error *error);
/* Aborts the associations, so that the peers know at once. */
void nbap_endpoint_close(struct nbap_endpoint *endpoint);

/* NULL if that association is not up. */
const union nbap_host *nbap_endpoint_peer(const struct nbap_endpoint *endpoint,
                                          unsigned association);
/* If the peer has stopped reading, its association is aborted and the result is false. */
bool nbap_endpoint_send(struct nbap_endpoint *endpoint, unsigned association, uint16_t stream,
                        const uint8_t *data, size_t size);

#endif
