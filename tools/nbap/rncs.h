/* The RNCs' associations: who is answered, and who is told what. */
#ifndef NBAP_RNCS_H
#define NBAP_RNCS_H

#include "nbap/gateway.h"
#include "nbap/inbox.h"

/* By the message discriminator: an RNC may keep common and dedicated procedures apart. */
struct nbap_port {
    bool used;
    uint16_t stream;
};

struct nbap_rnc {
    struct nbap_session session;
    struct nbap_port ports[2];
    bool up;
    bool announced; /* it has been told of the local cells */
    uint16_t sctp_port;
    int64_t up_us;
};

struct nbap_rncs {
    struct nbap_inbox inbox;
    struct nbap_translator *translator;

    /* The rest starts as zeros. */
    struct nbap_rnc list[NBAP_MAX_ASSOCIATIONS];
    uint16_t transaction;
    bool unheard;          /* an indication has reached no RNC */
    int64_t clock_stop_us; /* 0 while it runs */
};

/* None of these is called from within another. */
void nbap_rncs_take(struct nbap_rncs *rncs, const struct nbap_event *event);
void nbap_rncs_indicate(struct nbap_rncs *rncs, const struct nb_indication *indication);
/* To be called a few times a second, and only while no event waits. */
void nbap_rncs_tick(struct nbap_rncs *rncs, int64_t now_us);
/* Whether the next tick will ask the daemon for the cells. */
bool nbap_rncs_clock_overdue(const struct nbap_rncs *rncs, int64_t now_us);
/* False while layer 1's slots have stopped coming. */
void nbap_rncs_set_clock(struct nbap_rncs *rncs, bool running);

#endif
