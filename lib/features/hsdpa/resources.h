/*
 * TS 25.214 5.2.10 and 5.2.11: a cell's codes and power, and what a subframe has taken of them.
 * A subframe's HS-SCCHs lie beside the last one's HS-PDSCHs for two slots and beside its own for
 * one, so they must fit with either.
 */
#ifndef NODEB_FEATURES_HSDPA_RESOURCES_H
#define NODEB_FEATURES_HSDPA_RESOURCES_H

#include "nodeb/hsdpa.h"

#define NB_HS_SCCH_CODES 128

struct nb_hs_cell;

struct nb_hs_resources {
    struct nb_hs_offer whole; /* all the cell's codes */
    double shared_limit_mw;
    double link_margin;
    double min_hs_scch_mw;
    double max_hs_scch_mw;
    /* Recent peaks of the links, and of what other features send beside the E-DCH. */
    double links_peak_mw;
    double others_peak_mw;

    uint64_t subframe;
    struct nb_hs_offer left;
    double budget_mw;
    double hs_scch_budget_mw;
    double hs_scch_mw;
    double hs_pdsch_mw;
    double last_hs_pdsch_mw;
    double on_air_mw; /* in the slot last worked out */
    /* By code: the subframe in which a UE can be reached on that HS-SCCH alone. */
    uint64_t kept_subframes[NB_HS_SCCH_CODES];
};

void nb_hs_resources_configure(struct nb_hs_cell *cell);

/* In each slot, first: takes note of what the other channels use. */
void nb_hs_resources_watch(struct nb_hs_cell *cell);
/* Works out `left` for the subframe that starts in this slot or the next. */
void nb_hs_resources_open(struct nb_hs_cell *cell, double kept_mw);
/* In each slot, last: adds what is on the air to the cell's total, or else cuts it. */
void nb_hs_resources_reserve(struct nb_hs_cell *cell);
/* Has layer 1 stop the cell's subframes that are under way, if there are any. */
void nb_hs_resources_cut(struct nb_hs_cell *cell);

static inline bool nb_hs_scch_free(const struct nb_hs_offer *offer, uint32_t code)
{
    return code < NB_HS_SCCH_CODES && (offer->free_hs_scchs[code / 32] >> code % 32 & 1);
}

static inline bool nb_hs_scch_is_kept(const struct nb_hs_resources *resources, uint32_t code)
{
    return resources->kept_subframes[code] == resources->subframe;
}

/* Only the members that say what it takes count: its codes and its powers. */
enum nb_hs_fault nb_hs_resources_check(const struct nb_hs_resources *resources,
                                       const struct nb_hs_transmission *wanted);
/* Takes them, and hands the transmission to layer 1 with its HS-SCCH's fields filled in. */
void nb_hs_transmit(struct nb_hs_cell *cell, const struct nb_hs_transmission *transmission,
                    bool qam64);
/* Both, for what no scheduler has chosen: an order, or a block for a UE outside CELL_DCH. */
bool nb_hs_transmit_if_room(struct nb_hs_cell *cell, const struct nb_hs_transmission *transmission);

/* The most that the Node B proposes for one HS-SCCH. Proposals keep that much for the next. */
double nb_hs_scch_ceiling_mw(const struct nb_hs_resources *resources);
/* What a proposal may give to its HS-PDSCHs beside an HS-SCCH of this power. */
float nb_hs_pdsch_room_mw(const struct nb_hs_resources *resources, double hs_scch_mw);

#endif
