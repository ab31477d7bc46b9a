/* TS 25.433 8.2.8.2 and 8.3.8.2: filtering one object's samples, and when to report them. */
#ifndef NODEB_FEATURES_MEASUREMENT_REPORTER_H
#define NODEB_FEATURES_MEASUREMENT_REPORTER_H

#include "features/measurement/change.h"
#include "features/measurement/types.h"

/* Each class's part of a value, for the types that have them. */
struct nb_by_class {
    uint16_t present; /* a bit for each class */
    double values[NB_PRIORITY_CLASSES];
};

/* Times are frames of the object, in a count that never wraps. */
struct nb_reporter {
    double filtered;       /* F_n; not a number before the first sample */
    bool available;        /* the last measurement period gave a sample */
    bool raised;           /* the event has been reported and has not ended */
    bool beyond;           /* the value lies past the threshold that would start or end the event */
    bool changed;          /* the last sample met event C or D */
    uint64_t beyond_until; /* when the hysteresis time will have passed */
    uint64_t next_report;  /* when a timed report is due; for C and D, the earliest allowed */
    union {
        struct nb_change_window window;
        struct nb_by_class classes; /* filtered; such a type has no event C or D */
    };
};

void nb_reporter_start(struct nb_reporter *reporter,
                       const struct nb_measurement_initiation *request, uint64_t frame);
/* For a type with classes, before nb_reporter_sample() takes their sum. */
void nb_reporter_sample_classes(struct nb_reporter *reporter,
                                const struct nb_measurement_initiation *request,
                                const struct nb_by_class *sample);
/* Takes the sample that ends as `frame` starts: not a number if there is none. */
void nb_reporter_sample(struct nb_reporter *reporter,
                        const struct nb_measurement_initiation *request, uint64_t frame,
                        double sample);
/* Whether to report in this frame. Call it once a frame, after any sample of that frame. */
bool nb_reporter_due(struct nb_reporter *reporter, const struct nb_measurement_initiation *request,
                     uint64_t frame);

#endif
