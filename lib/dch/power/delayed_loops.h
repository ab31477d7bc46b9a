/*
 * Both compensations for a channel that is not a radio link set, each with its own history. Call
 * them once in every slot. At a delay of 1 they give what 5.1.2.2.1 and formula (1) give.
 */
#ifndef NODEB_DCH_POWER_DELAYED_LOOPS_H
#define NODEB_DCH_POWER_DELAYED_LOOPS_H

#include "dch/power/ul_compensation.h"

/* More than the longest delay. */
#define NB_LOOP_HISTORY_SLOTS 256

struct nb_ul_loop {
    struct nb_ul_compensator compensator;
    uint8_t next;
    uint16_t levels[NB_LOOP_HISTORY_SLOTS];
};

struct nb_ul_loop_slot {
    uint32_t delay_slots;
    bool compensated;
    uint32_t algorithm; /* the UE's: 1 or 2 */
    nb_db step_db;      /* of algorithm 1 */

    /* The uplink slot at hand. It is not expected in a gap, or from before the UE began. */
    bool expected;
    bool received;
    int32_t sir_cdb;
    nb_db target_db;

    /* The downlink slot to be sent. */
    uint32_t number; /* 0..14 in the channel's frame */
    bool heard;      /* the UE will act on its command */
    bool forced;     /* a pattern sets the command, which is then only counted */
    bool forced_tpc;
};

/* For a UE that follows this loop alone. */
void nb_ul_loop_start(struct nb_ul_loop *loop, nb_db target_db);
/* The TPC command to send. */
bool nb_ul_loop_command(struct nb_ul_loop *loop, const struct nb_ul_loop_slot *slot);

/* All zero at the start. */
struct nb_dl_loop {
    int8_t run;
    uint8_t next;
    uint8_t levels[NB_LOOP_HISTORY_SLOTS];
};

/* Takes formula (1)'s P_TPC, or 0 if there is no command, and gives the one to apply. */
nb_db nb_dl_loop_p_tpc(struct nb_dl_loop *loop, uint32_t delay_slots, nb_db p_tpc, nb_db step_db);

#endif
