/*
 * HS-DSCH flow control (TS 25.435 5.10 and 5.11). The RNC gets credits for the room that is left in
 * the UE's queue, each time that it says it has data.
 */
#ifndef NBAP_FRAMES_CAPACITY_H
#define NBAP_FRAMES_CAPACITY_H

#include "nbap/frames/bearers.h"

/* A request is answered even if there is no room. */
void fp_capacity_requested(struct fp_bearer *bearer, const struct fp_control *request);
void fp_capacity_used(struct fp_bearer *bearer, const struct fp_data *data);
/* Shares the room among the flows and priorities that wait for it. */
void fp_capacity_allocate(struct fp_owner *owner, uint32_t queue_bits, uint32_t limit_kib);

#endif
