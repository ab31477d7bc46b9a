/*
 * The stub's SCTP endpoint, with a queue of what happens on it. SCTP thus goes on while a
 * procedure waits for the daemon.
 */
#ifndef NBAP_INBOX_H
#define NBAP_INBOX_H

#include "nbap/capture/recorder.h"
#include "nbap/sctp/endpoint.h"

#include <sys/queue.h>

struct nbap_inbox {
    struct nbap_endpoint *endpoint;
    const union nbap_host *local;
    struct nbap_recorder
        *recorder; /* once it is set, PDUs are recorded as they are taken and sent */
    STAILQ_HEAD(, nbap_queued) queue;
    size_t waiting_octets;
    struct nbap_queued *taken;
    struct {
        uint32_t changes_waiting;
        bool unacknowledged; /* an indication is */
    } associations[NBAP_MAX_ASSOCIATIONS];
};

/* It starts as zeros, and sets the options' callback. False with errno set. */
bool nbap_inbox_open(struct nbap_inbox *inbox, struct event_base *base,
                     struct nbap_endpoint_options *options, struct nbs_error *error);
/* Also for one that is not open. */
void nbap_inbox_close(struct nbap_inbox *inbox);

/* NULL if none waits. It lasts until the next call. */
const struct nbap_event *nbap_inbox_next(struct nbap_inbox *inbox);
/* False if the association is no longer the one that the events taken so far know. */
bool nbap_inbox_send(struct nbap_inbox *inbox, unsigned association, uint16_t stream,
                     const uint8_t *pdu, size_t size, bool is_indication);

#endif
