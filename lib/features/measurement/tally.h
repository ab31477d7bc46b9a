/*
 * A running measurement's sums of a SIR or a code power. They hold what link_history.h holds, but
 * exactly and over the UE's own frames, which costs too much for the links that nobody measures.
 * A recording replays only if each report comes out the same, so the history cannot stand in.
 */
#ifndef NODEB_FEATURES_MEASUREMENT_TALLY_H
#define NODEB_FEATURES_MEASUREMENT_TALLY_H

#include "features/measurement/link_history.h"

/* Small, since each is visited in every slot. The sums are linear. */
struct nb_tally {
    int64_t sum;
    int64_t target_sum;
    uint32_t slots;
    uint16_t index; /* as nb_meter_read() takes it */
    uint8_t type;   /* enum nb_measurement_type */
};

/* Adds the uplink slot at hand, or the downlink slot last sent. Other types add nothing. */
void nb_tally_gather(struct nb_tally *tally, const struct nb_node *node,
                     const struct nb_uplink_slot *uplink);

/* Gives the means, and starts afresh. */
struct nb_link_means nb_tally_take(struct nb_tally *tally);

#endif
