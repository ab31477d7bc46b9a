/* The Iub transport bearers (TS 25.426): a UDP socket each, known by its port. */
#ifndef NBAP_FRAMES_BEARERS_H
#define NBAP_FRAMES_BEARERS_H

#include "nbap/capture/recorder.h"
#include "nbap/frames/data.h"
#include "nbap/frames/envelope.h"
#include "nbap/timer.h"
#include "nodeb/nbap.pb-c.h"
#include "nodeb/schema/procedures.h"

#include <sys/queue.h>

struct fp_options {
    const Nodeb__NbapFrames *config;
    union nbap_host local;
    const struct nbap_peers *peers;
    const char *socket; /* for the stack */
};

struct fp_bearer {
    struct fp_bearers *bearers;
    struct event *readable;      /* NULL while the port cannot be bound */
    struct fp_envelope envelope; /* its identity */
    union nbap_host rnc;         /* of no family while it is not known */
    bool rnc_named;              /* in NBAP; if not, it is where the last good frame came from */

    /* From the daemon's configuration. */
    struct fp_owner *owner; /* NULL until the daemon has it */
    LIST_ENTRY(fp_bearer) link;
    bool listed;
    struct fp_layout *layout;
    struct fp_layout *prepared; /* NULL, or one that frames may have as well */
    uint32_t offset_chips;      /* by which its frames lag the Node B's */

    /* HS-DSCH: a bit for each priority. */
    uint16_t has_data; /* in the RNC, which has no capacity for it yet */
    uint16_t has_asked;
};

LIST_HEAD(fp_bearer_list, fp_bearer);

/* The cell or context that bearers belong to. */
struct fp_owner {
    struct fp_owners *owners;
    LIST_ENTRY(fp_owner) link;
    enum nb_audit_scope scope;
    uint32_t id;
    struct fp_bearer_list bearers;
    struct event *timer; /* for its next audit */
    uint32_t sweep;      /* the one during which it was last seen */
    bool committed;      /* a reconfiguration waits for its CFN */
};

struct fp_bearers {
    struct event_base *base;
    const struct fp_options *options;
    struct nbap_recorder *recorder; /* may be NULL */
    /* A frame from a peer. If it is good, call fp_bearer_heard(). */
    void (*on_frame)(void *user, struct fp_bearer *bearer, struct fp_frame frame,
                     const union nbap_host *from);
    void *user;

    /* The rest starts as zeros. */
    uint64_t counts[FP_FATES];
    uint32_t ports_tried;
    struct fp_bearer_list unowned;
    struct fp_bearer *by_port[UINT16_MAX + 1];
};

/* A socket in the loop. The event owns the descriptor; NULL, with that closed, on failure. */
struct event *fp_watch(struct event_base *base, int fd, event_callback_fn on_readable, void *user);
/* Closes it, if there is one, and leaves NULL. */
void fp_unwatch(struct event **event);

/* A new bearer on a port that is free and now bound, or NULL. */
struct fp_bearer *fp_bearer_on_free_port(struct fp_bearers *bearers);
/* The bearer on that port, which is made and bound if need be. NULL if memory is short. */
struct fp_bearer *fp_bearer_on_port(struct fp_bearers *bearers, uint16_t port);
void fp_bearer_close(struct fp_bearer *bearer);
void fp_bearers_close_unowned(struct fp_bearers *bearers);

/* An address that is empty, or not among the peers, names no RNC. */
void fp_bearer_name_rnc(struct fp_bearer *bearer, const char *address, uint16_t port);
void fp_bearer_heard(struct fp_bearer *bearer, const union nbap_host *from);
/* By the present layout, or else the prepared one. */
enum fp_fate fp_bearer_check(const struct fp_bearer *bearer, struct fp_frame frame,
                             enum fp_direction direction, struct fp_data *data);

/* These count the frame's fate. */
void fp_bearer_send(struct fp_bearer *bearer, struct fp_frame frame);
void fp_bearer_send_control(struct fp_bearer *bearer, const struct fp_control *control);

#endif
