/* TS 25.214 Release 99, 7.3: the feedback message of closed loop mode 2, as both ends know it. */
#ifndef NODEB_FEATURES_MODE2_MODE2_API_H
#define NODEB_FEATURES_MODE2_MODE2_API_H

#include "nodeb/records.h"

/* A feedback message (FSM) is three phase bits, then a power bit. They start in slots 0, 4, ... */
#define NB_MODE2_MESSAGE_BITS 4
#define NB_MODE2_PHASE_BITS 3

/* Tables 10 and 11: the weights of a whole message, whose first bit is the highest. */
uint8_t nb_mode2_message_weights(uint32_t message);

#endif
