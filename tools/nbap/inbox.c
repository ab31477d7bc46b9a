#include "nbap/inbox.h"

#include "nbap/log.h"

#include <stdlib.h>
#include <string.h>

#define MAX_WAITING_OCTETS ((size_t)16 << 20)

struct nbap_queued {
    STAILQ_ENTRY(nbap_queued) link;
    struct nbap_event event;
    uint8_t data[];
};

static bool add(struct nbap_inbox *inbox, struct nbap_event event)
{
    const size_t octets = sizeof(struct nbap_queued) + event.size;
    /* Changes have some room of their own, so that a flood of PDUs cannot hide one. */
    const size_t room = MAX_WAITING_OCTETS * (event.kind == NBAP_EVENT_MESSAGE ? 1 : 2);
    struct nbap_queued *entry = inbox->waiting_octets + octets <= room ? malloc(octets) : NULL;

    if (entry == NULL) {
        nbap_log("%s: dropped a message, as too many wait", nbap_host_text(&event.peer).text);
        return false;
    }
    if (event.data != NULL)
        event.data = memcpy(entry->data, event.data, event.size);
    entry->event = event;
    inbox->waiting_octets += octets;
    STAILQ_INSERT_TAIL(&inbox->queue, entry, link);
    return true;
}

static void on_event(void *user, struct nbap_event event)
{
    struct nbap_inbox *inbox = user;

    if (event.kind == NBAP_EVENT_MESSAGE) {
        add(inbox, event);
        return;
    }
    event.missed_indication = inbox->associations[event.association].unacknowledged;
    inbox->associations[event.association].unacknowledged = false;
    if (event.kind == NBAP_EVENT_DRAINED)
        return;
    nbap_log("%s: association %s", nbap_host_text(&event.peer).text,
             event.kind == NBAP_EVENT_UP ? "up" : "down");
    inbox->associations[event.association].changes_waiting += add(inbox, event);
}

bool nbap_inbox_open(struct nbap_inbox *inbox, struct event_base *base,
                     struct nbap_endpoint_options *options, struct nbs_error *error)
{
    STAILQ_INIT(&inbox->queue);
    options->on_event = on_event;
    options->user = inbox;
    inbox->local = &options->local;
    inbox->endpoint = nbap_endpoint_open(base, options, error);
    return inbox->endpoint != NULL;
}

void nbap_inbox_close(struct nbap_inbox *inbox)
{
    while (nbap_inbox_next(inbox) != NULL)
        continue;
    nbap_endpoint_close(inbox->endpoint);
}

const struct nbap_event *nbap_inbox_next(struct nbap_inbox *inbox)
{
    free(inbox->taken);
    inbox->taken = STAILQ_FIRST(&inbox->queue);
    if (inbox->taken == NULL)
        return NULL;

    const struct nbap_event *event = &inbox->taken->event;
    STAILQ_REMOVE_HEAD(&inbox->queue, link);
    inbox->waiting_octets -= sizeof(struct nbap_queued) + event->size;
    if (event->kind == NBAP_EVENT_MESSAGE)
        nbap_record(inbox->recorder, &event->peer, inbox->local, event->data, event->size);
    else
        inbox->associations[event->association].changes_waiting--;
    return event;
}

bool nbap_inbox_send(struct nbap_inbox *inbox, unsigned association, uint16_t stream,
                     const uint8_t *pdu, size_t size, bool is_indication)
{
    const union nbap_host *peer = nbap_endpoint_peer(inbox->endpoint, association);

    if (peer == NULL || inbox->associations[association].changes_waiting > 0)
        return false;
    inbox->associations[association].unacknowledged |= is_indication;
    nbap_record(inbox->recorder, inbox->local, peer, pdu, size);
    return nbap_endpoint_send(inbox->endpoint, association, stream, pdu, size);
}
