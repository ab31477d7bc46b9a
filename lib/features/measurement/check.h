/* TS 25.433 8.2.8.4 and 8.3.8.4: the keys that go together in a measurement's initiation. */
#ifndef NODEB_FEATURES_MEASUREMENT_CHECK_H
#define NODEB_FEATURES_MEASUREMENT_CHECK_H

#include "nodeb/schema/measurement.h"

/* The request has passed nb_schema_check(). Whether its objects exist is not checked. */
bool nb_measurement_check(const struct nb_measurement_initiation *request,
                          struct nb_refusal *refusal);

#endif
