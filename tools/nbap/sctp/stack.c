#include "nbap/sctp/stack.h"

#include "nbap/log.h"

#include <string.h>

static void send_abort(struct nbap_endpoint *endpoint, uint32_t id)
{
    endpoint->stack->send(endpoint, &(struct nbap_piece){.id = id});
}

bool nbap_endpoint_admits(const struct nbap_endpoint *endpoint, const union nbap_host *host)
{
    if (nbap_peers_have(&endpoint->options->peers, host))
        return true;
    nbap_log("%s: turned away, as it is not among the peers", nbap_host_text(host).text);
    return false;
}

/* NBAP_MAX_ASSOCIATIONS if there is none. */
static unsigned find(const struct nbap_endpoint *endpoint, uint32_t id)
{
    unsigned i = 0;

    while (i < NBAP_MAX_ASSOCIATIONS &&
           !(endpoint->associations[i].up && endpoint->associations[i].id == id))
        i++;
    return i;
}

static void tell(const struct nbap_endpoint *endpoint, unsigned place, struct nbap_event event)
{
    event.association = place;
    event.peer = endpoint->associations[place].peer;
    event.sctp_port = endpoint->associations[place].sctp_port;
    event.time_us = nbap_now_us();
    endpoint->options->on_event(endpoint->options->user, event);
}

static void forget(struct nbap_endpoint *endpoint, unsigned place)
{
    tell(endpoint, place, (struct nbap_event){.kind = NBAP_EVENT_DOWN});
    endpoint->associations[place].up = false;
    endpoint->associations[place].heard = 0;
}

void nbap_endpoint_drop(struct nbap_endpoint *endpoint, unsigned place, const char *why)
{
    nbap_log("%s: aborted: %s", nbap_host_text(&endpoint->associations[place].peer).text, why);
    send_abort(endpoint, endpoint->associations[place].id);
    forget(endpoint, place);
}

static unsigned make_room(struct nbap_endpoint *endpoint)
{
    unsigned oldest = 0;

    for (unsigned i = 1; i < NBAP_MAX_ASSOCIATIONS; i++)
        if (endpoint->associations[i].heard < endpoint->associations[oldest].heard)
            oldest = i;
    if (endpoint->associations[oldest].up)
        nbap_endpoint_drop(endpoint, oldest, "a new association needs its place");
    return oldest;
}

void nbap_endpoint_changed(struct nbap_endpoint *endpoint, uint32_t id, const union nbap_host *peer,
                           uint16_t sctp_port)
{
    unsigned place = find(endpoint, id);

    if (place < NBAP_MAX_ASSOCIATIONS)
        forget(endpoint, place);
    if (peer == NULL)
        return;
    if (!nbap_endpoint_admits(endpoint, peer)) {
        send_abort(endpoint, id);
        return;
    }
    place = make_room(endpoint);

    struct nbap_association *association = &endpoint->associations[place];
    association->up = true;
    association->id = id;
    association->peer = *peer;
    association->sctp_port = sctp_port;
    association->heard = ++endpoint->events;
    association->size = 0;
    tell(endpoint, place, (struct nbap_event){.kind = NBAP_EVENT_UP});
}

void nbap_endpoint_received(struct nbap_endpoint *endpoint, const struct nbap_piece *piece)
{
    const unsigned place = find(endpoint, piece->id);

    if (place == NBAP_MAX_ASSOCIATIONS)
        return;

    struct nbap_association *association = &endpoint->associations[place];
    const size_t room = sizeof association->message - association->size;
    const size_t taken = piece->size < room ? piece->size : room;
    const size_t size = association->size + taken;

    memcpy(association->message + association->size, piece->data, taken);
    association->size = piece->last ? 0 : size;
    association->heard = ++endpoint->events;
    if (!piece->last)
        return;
    if (piece->protocol == NBAP_PAYLOAD_PROTOCOL)
        tell(endpoint, place,
             (struct nbap_event){.kind = NBAP_EVENT_MESSAGE,
                                 .stream = piece->stream,
                                 .data = association->message,
                                 .size = size});
    else
        nbap_log("%s: dropped a message with payload protocol %u; NBAP's is %d",
                 nbap_host_text(&association->peer).text, piece->protocol, NBAP_PAYLOAD_PROTOCOL);
}

void nbap_endpoint_drained(struct nbap_endpoint *endpoint, uint32_t id)
{
    const unsigned place = find(endpoint, id);

    if (place < NBAP_MAX_ASSOCIATIONS)
        tell(endpoint, place, (struct nbap_event){.kind = NBAP_EVENT_DRAINED});
}
