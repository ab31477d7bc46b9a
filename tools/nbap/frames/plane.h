/* The Iub user plane: the frame protocols of TS 25.427 and TS 25.435, over UDP. */
#ifndef NBAP_FRAMES_PLANE_H
#define NBAP_FRAMES_PLANE_H

#include "nbap/frames/owners.h"
#include "nbap/frames/stack.h"
#include "nbap/frames/timing.h"

struct fp_plane {
    struct fp_bearers bearers;
    struct fp_owners owners;
    struct fp_timing timing;
    struct fp_stack stack;
    struct event *tick;
    uint32_t quiet_ticks;
    uint64_t logged_faults;
};

/* The options must outlast it. The recorder may be NULL. NULL if memory is short. */
struct fp_plane *fp_plane_open(struct event_base *base, const struct fp_options *options,
                               struct nbap_upstream *upstream, struct nbap_recorder *recorder);
/* The loop must not turn again, since replies of the daemon may still be due. It takes NULL. */
void fp_plane_close(struct fp_plane *plane);
void fp_plane_log_counts(const struct fp_plane *plane);

#endif
