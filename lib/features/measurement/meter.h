/*
 * TS 25.215 5.2: a measurement's value. It is that of the last measurement period, in whole
 * frames, whoever asks.
 */
#ifndef NODEB_FEATURES_MEASUREMENT_METER_H
#define NODEB_FEATURES_MEASUREMENT_METER_H

#include "features/measurement/cell_history.h"
#include "features/measurement/tally.h"

/* The latest that is known of a link. */
struct nb_round_trip_time {
    uint64_t last_slot; /* in which it still holds; 0 if the link has never had one */
    uint32_t sixteenths;
};

struct nb_meter {
    uint64_t open_frame;
    struct nb_link_history *links;
    struct nb_cell_history *cells;          /* by cell index */
    struct nb_round_trip_time *round_trips; /* by link index */
};

bool nb_meter_init(struct nb_meter *meter, const struct nb_limits *limits);
void nb_meter_free(struct nb_meter *meter);

/* For the receive hook. It closes the frame that has ended, before any watch is judged. */
void nb_meter_receive(struct nb_meter *meter, const struct nb_node *node,
                      const struct nb_uplink_slot *uplink);
/* For the after_power hook. */
void nb_meter_transmit(struct nb_meter *meter, const struct nb_node *node);

/* For apply_context: a new link's propagation delay stands in for its round trip time. */
void nb_meter_configure(struct nb_meter *meter, const struct nb_node *node,
                        const struct nb_context *context);

/*
 * A value in the unit of the type, or not a number. `index` is a set's for the SIRs, a link's for
 * the other dedicated types, and else a cell's. For a type with classes it is their sum.
 */
double nb_meter_read(const struct nb_meter *meter, const struct nb_node *node,
                     const struct nb_measurement_initiation *request, uint32_t index,
                     struct nb_by_class *classes);

/* The same for a running measurement, whose tally then starts afresh. */
double nb_meter_take(const struct nb_meter *meter, const struct nb_node *node,
                     const struct nb_measurement_initiation *request, struct nb_tally *tally,
                     struct nb_by_class *classes);

/* Whether the request is for the preambles of a RACH that the cell does not have. */
bool nb_meter_lacks_rach(const struct nb_node *node, const struct nb_cell *cell,
                         const struct nb_measurement_initiation *request);

#endif
