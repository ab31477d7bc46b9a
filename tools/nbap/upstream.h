/* The serving stub's connection to the daemon. It comes back by itself, and never blocks. */
#ifndef NBAP_UPSTREAM_H
#define NBAP_UPSTREAM_H

#include "nodeb/control.pb-c.h"
#include "nodeb/schema/procedures.h"
#include "wire/error.h"

struct event_base;
struct nbap_upstream;
struct nbs_endpoint;

struct nbap_upstream_options {
    const struct nbs_endpoint *endpoint;
    uint32_t timeout_s;
    /* The daemon's state may be other than the stub knows: it is back, or has answered late. */
    void (*on_doubt)(void *user);
    void *user;
};

/* One of these is set, unless the reply was lost with the connection. */
struct nbap_reply {
    const struct nb_response *response;
    const Nodeb__DaemonStatus *status;
};

/* Replies come in order, from the loop. */
typedef void nbap_on_reply(void *user, uint64_t tag, struct nbap_reply reply);

/* NULL on failure. That the daemon is not there yet is no failure. */
struct nbap_upstream *nbap_upstream_open(struct event_base *base,
                                         const struct nbap_upstream_options *options,
                                         struct nbs_error *error);
/* It takes NULL, and gives no further replies. */
void nbap_upstream_close(struct nbap_upstream *upstream);

/* A NULL request asks for the status. False if the daemon is away or too many wait. */
bool nbap_upstream_ask(struct nbap_upstream *upstream, const struct nb_request *request,
                       nbap_on_reply *on_reply, void *user, uint64_t tag);

/* False if none waits. After a break in which any may have been lost, one is Audit Required. */
bool nbap_upstream_next_indication(struct nbap_upstream *upstream,
                                   struct nb_indication *indication);
/* True if there is news of whether layer 1's slots are coming. */
bool nbap_upstream_next_clock(struct nbap_upstream *upstream, bool *running);

/*
 * A procedure. These turn the event loop while they wait, so no callback may call them. Its time
 * counts from its arrival or from the daemon's last word, whichever is later.
 */
void nbap_upstream_begin(struct nbap_upstream *upstream, int64_t arrival_us);
/* Turns the loop once. False if the daemon is away, or the procedure's time is up. */
bool nbap_upstream_wait(struct nbap_upstream *upstream);
/* If the daemon does not answer in time, the response is a refusal and it will not apply it. */
void nbap_upstream_run(struct nbap_upstream *upstream, const struct nb_request *request,
                       struct nb_response *response);

#endif
