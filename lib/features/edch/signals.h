/*
 * A cell's E-HICHs, E-RGCHs and E-AGCHs on the air, and their power (5.2.11 to 5.2.14). Each
 * subframe is planned two slots before it starts, so that HSDPA knows what is left for it.
 */
#ifndef NODEB_FEATURES_EDCH_SIGNALS_H
#define NODEB_FEATURES_EDCH_SIGNALS_H

#include "features/edch/edch_api.h"

/* Two for each of 80 UEs; one for each of 4 E-AGCHs, 32 common resources and their E-AGCH. */
#define NB_MAX_EDCH_SIGNALS 197

struct nb_edch_subframe {
    int64_t share; /* of all its signals */
    double power_mw;
    uint32_t count;
    struct nb_edch_signal signals[NB_MAX_EDCH_SIGNALS];
    uint8_t gap_slots[NB_MAX_EDCH_SIGNALS];
};

struct nb_edch_air {
    struct nb_edch_subframe subframes[2];
    uint32_t present;
    double planned_mw;
};

/* Brings the plan within the cell's limits. */
void nb_edch_finish_plan(struct nb_node *node, const struct nb_cell *cell);

/* Reserves this slot's power and lists its signals. */
void nb_edch_transmit(struct nb_node *node, const struct nb_cell *cell);

/* Takes a link's signals off the air. */
void nb_edch_withdraw(const struct nb_cell *cell, uint32_t link_index);

#endif
