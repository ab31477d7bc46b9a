/* Holds back what a Node B's layer 1 has measured, as a buffered radio does. */
#ifndef SIM_CORE_DELAY_LINE_H
#define SIM_CORE_DELAY_LINE_H

#include "nodeb/schema/slot.h"

struct sim_delay_line;

struct sim_delay_line *sim_delay_line_create(uint32_t uplink_delay_slots);

/*
 * Swaps the measured records of a message for those given uplink_delay_slots - 1 calls ago, or
 * for none at first. Records about the downlink stay. The result lasts until the next call.
 */
void sim_delay_line_pass(struct sim_delay_line *line, struct nb_uplink_slot *uplink);

#endif
