/*
 * The cells and contexts that own bearers. The daemon alone remembers them: the stub audits it,
 * and makes its sockets match.
 */
#ifndef NBAP_FRAMES_OWNERS_H
#define NBAP_FRAMES_OWNERS_H

#include "nbap/frames/bearers.h"
#include "nbap/upstream.h"

#define FP_OWNER_BUCKETS 4096

struct fp_owners {
    struct fp_bearers *bearers;
    struct nbap_upstream *upstream;

    /* The rest starts as zeros. */
    struct event *timer; /* for the sweep's next page */
    uint32_t sweep;      /* a walk through all cells and contexts */
    struct nb_audit page;
    bool hurried;
    bool known; /* a sweep has ended since the daemon was last away */
    uint32_t awaited;
    LIST_HEAD(, fp_owner) buckets[FP_OWNER_BUCKETS];
};

bool fp_owners_start(struct fp_owners *owners);
void fp_owners_stop(struct fp_owners *owners);

/* Anything may have changed. Until all is known again, the owners are not settled. */
void fp_owners_relearn(struct fp_owners *owners);
/* Looks at what this request, which the daemon has accepted, may have changed. */
void fp_owners_follow(struct fp_owners *owners, const struct nb_request *request);
/* Whether the bearers match all that the daemon has accepted. Ask before and after a procedure. */
bool fp_owners_settled(const struct fp_owners *owners);

#endif
