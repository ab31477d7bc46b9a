/* What sets one type of measurement apart from the others, beside how it is taken. */
#ifndef NODEB_FEATURES_MEASUREMENT_TYPES_H
#define NODEB_FEATURES_MEASUREMENT_TYPES_H

#include "nodeb/feature_settings.h"
#include "nodeb/measurement_bins.h"

#define NB_SIR_PERIOD_FRAMES 8
#define NB_PERIOD_FRAMES 10 /* of the others, but for preambles */
#define NB_PRIORITY_CLASSES 16

/* TS 25.133 9.2: the frames over which one sample is taken. */
uint32_t nb_measurement_period_frames(enum nb_measurement_type type);

/* Only these are made on radio link sets. */
static inline bool nb_measurement_is_sir(enum nb_measurement_type type)
{
    return type == NB_MEASUREMENT_TYPE_SIR || type == NB_MEASUREMENT_TYPE_SIR_ERROR;
}

/* These have a value for each priority class. */
static inline bool nb_measurement_is_by_class(enum nb_measurement_type type)
{
    return type == NB_MEASUREMENT_TYPE_HS_DSCH_REQUIRED_POWER ||
           type == NB_MEASUREMENT_TYPE_HS_DSCH_PROVIDED_BIT_RATE;
}

#endif
