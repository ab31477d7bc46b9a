/* TS 25.214 6A.1 and 6C.4, and TS 25.212 4.6C: what HS-SCCH orders switch, and from when. */
#ifndef NODEB_FEATURES_HSDPA_AIR_ORDERS_H
#define NODEB_FEATURES_HSDPA_AIR_ORDERS_H

#include "features/hsdpa/air/timing.h"

enum nb_hs_mode {
    NB_HS_MODE_SCCH_LESS = 0x01,
    NB_HS_MODE_DTX = 0x02,
    NB_HS_MODE_DRX = 0x04,
    NB_HS_MODE_SECONDARY_CELL = 0x08,
    NB_HS_MODE_SECONDARY_UPLINK = 0x10,
};

/* An order is its type above its three bits. */
#define NB_HS_ORDER_TYPE_1 0x08U
/* Twelve slots after the end of the order's own subframe. */
#define NB_HS_ORDER_DELAY_SUBFRAMES 5
/* From a cell that does not serve the UE. */
#define NB_HS_ORDER_CELL_CHANGE 0
/* The UE may take 40 ms from the end of that order's subframe. */
#define NB_HS_CELL_CHANGE_SUBFRAMES 21

/* Each member with modes holds a bit for each. One order at a time is under way. */
struct nb_hs_switches {
    uint8_t configured;
    uint8_t before;
    uint8_t after;
    uint64_t subframe; /* from which `after` holds, */
    uint64_t dtx_slot; /* but for DTX, from this uplink slot */
};

/* A mode that is newly configured starts as `initial` says; the others stay as they are. */
void nb_hs_switches_configure(struct nb_hs_switches *switches, uint32_t configured,
                              uint32_t initial);

/* TS 25.331 8.5.34: a new serving cell undoes the old one's orders. Returns what it activates. */
uint32_t nb_hs_switches_new_cell(struct nb_hs_switches *switches);

/* The order that leads from one set of modes towards another that differs. */
uint32_t nb_hs_order_towards(uint32_t modes, uint32_t wanted);
/* Carries out an order that came in this subframe. */
void nb_hs_order_apply(struct nb_hs_switches *switches, uint32_t order,
                       const struct nb_hs_timing *timing, uint64_t subframe,
                       uint32_t e_dch_tti_slots);

static inline uint32_t nb_hs_modes_in(const struct nb_hs_switches *switches, uint64_t subframe)
{
    return subframe >= switches->subframe ? switches->after : switches->before;
}

/* 6C: DRX has effect only together with DTX. */
static inline bool nb_hs_modes_let_sleep(uint32_t modes)
{
    return (modes & NB_HS_MODE_DTX) && (modes & NB_HS_MODE_DRX);
}

/* UL_DTX_Active. */
static inline bool nb_hs_dtx_active(const struct nb_hs_switches *switches, uint64_t slot)
{
    return (slot >= switches->dtx_slot ? switches->after : switches->before) & NB_HS_MODE_DTX;
}

#endif
