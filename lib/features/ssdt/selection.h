/* TS 25.214 Release 5, 5.2.1.4.4: how a cell learns whether it is a UE's primary cell. */
#ifndef NODEB_FEATURES_SSDT_SELECTION_H
#define NODEB_FEATURES_SSDT_SELECTION_H

#include "features/ssdt/codes.h"
#include "nodeb/records.h"

enum nb_ssdt_outcome {
    NB_SSDT_NO_ID,   /* no ID ended in this slot */
    NB_SSDT_UNCLEAR, /* too weak, too much of it lost, or as near to another code as to ours */
    NB_SSDT_OWN_ID,
    NB_SSDT_OTHER_ID,
};

/* All zero at the start, when the cell is primary. */
struct nb_ssdt {
    /* Of the ID that is coming in. */
    int16_t correlations[NB_SSDT_IDS];
    int32_t sir_sum_cdb;
    uint8_t slots_received;
    /* Bit n: non-primary by the IDs that had ended n slots ago. */
    uint8_t history;
};

#define NB_SSDT_MOST_WINDOW_FRAMES 10

/* 5.2.2: how many IDs named the cell in each frame, the one in progress first. */
struct nb_ssdt_window {
    uint8_t own_ids[1 + NB_SSDT_MOST_WINDOW_FRAMES];
};

/* Takes an uplink slot, and whether an ID that names the cell ended in it. */
void nb_ssdt_window_count(struct nb_ssdt_window *window, uint32_t ul_slot, bool own_id);
/* Over the last frames that have ended. */
uint32_t nb_ssdt_window_sum(const struct nb_ssdt_window *window, uint32_t frames);

/* Takes an uplink slot; `record` is NULL if it was not received. */
enum nb_ssdt_outcome nb_ssdt_receive(struct nb_ssdt *state, const struct nb_ssdt_config *config,
                                     enum nb_ssdt_id own_id, nb_db ul_sir_target, uint32_t ul_slot,
                                     const struct nb_set_uplink *record);

/* Forgets what has come of the present ID, when slots were skipped. */
void nb_ssdt_drop_id(struct nb_ssdt *state);

/* The cell's state in the downlink slot after the uplink slot last taken. */
bool nb_ssdt_is_primary(const struct nb_ssdt *state);

#endif
