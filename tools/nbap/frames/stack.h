/* The local socket on which a base-station stack gets and gives data frames. */
#ifndef NBAP_FRAMES_STACK_H
#define NBAP_FRAMES_STACK_H

#include "nbap/frames/bearers.h"

struct fp_stack {
    struct fp_bearers *bearers;

    /* The rest starts as zeros. */
    struct event *listener;
    struct event *connection;
    bool failure_logged;
};

/* Does nothing if it already listens. The first failure is logged. */
void fp_stack_listen(struct fp_stack *stack);
void fp_stack_close(struct fp_stack *stack);
/* It never waits for the stack. */
enum fp_fate fp_stack_pass(struct fp_stack *stack, const struct fp_bearer *bearer,
                           struct fp_frame frame);

#endif
