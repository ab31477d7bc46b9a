/* The default grant scheduler, which shares out the load that a noise rise target allows. */
#ifndef NODEB_FEATURES_EDCH_NOISE_RISE_H
#define NODEB_FEATURES_EDCH_NOISE_RISE_H

#include "nodeb/grant_scheduler.h"

extern const struct nb_grant_scheduler nb_noise_rise_scheduler;

#endif
