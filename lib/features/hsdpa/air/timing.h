/*
 * TS 25.211 7.7 and 7.8, and TS 25.214 6A.3: where a cell's subframes lie among a UE's slots, and
 * which of them compressed mode spoils. The HS-PDSCH and HS-DPCCH subframes that belong to HS-SCCH
 * subframe n are numbered n too. A UE's slots count on from slot 0 of its frame 0.
 */
#ifndef NODEB_FEATURES_HSDPA_AIR_TIMING_H
#define NODEB_FEATURES_HSDPA_AIR_TIMING_H

#include "dch/compressed/gaps.h"
#include "features/cpc/cpc_api.h"

#define NB_HS_SUBFRAME_MS 2
/* Chips from the start of the HS-SCCH subframe. */
#define NB_HS_PDSCH_CHIPS (2 * NB_CHIPS_PER_SLOT)
#define NB_HS_ACK_CHIPS (NB_HS_PDSCH_CHIPS + NB_CHIPS_PER_SUBFRAME + 19200)
#define NB_HS_CQI_CHIPS (NB_HS_ACK_CHIPS + NB_CHIPS_PER_SLOT)
/* By this many subframes after its HS-SCCH began, an HS-DPCCH subframe is all but over. */
#define NB_HS_REPORT_SUBFRAMES 5

struct nb_hs_timing {
    /* The gaps of four frames, a bit for each slot. Outside them none is known. */
    uint64_t dl_gaps;
    uint64_t ul_gaps;
    uint64_t first_slot;
    /* The cell's frame f starts this long after the UE's downlink frame f. */
    int32_t lead_chips;
};

/* The slots that something overlaps, and the first that starts at or after its end. */
struct nb_hs_span {
    uint64_t first;
    uint64_t after;
};

/* Looks up the gaps from the frame before this one on. `schedule` may be NULL. */
void nb_hs_timing_follow(struct nb_hs_timing *timing, const struct nb_gap_schedule *schedule,
                         uint64_t frame);

/* In uplink slots. */
struct nb_hs_span nb_hs_ack_span(const struct nb_hs_timing *timing, uint64_t subframe);
struct nb_hs_span nb_hs_cqi_span(const struct nb_hs_timing *timing, uint64_t subframe);
/* The first subframe that starts at least this long after the start of a downlink slot. */
uint64_t nb_hs_subframe_after(const struct nb_hs_timing *timing, uint64_t slot, int32_t chips);

bool nb_hs_scch_in_gap(const struct nb_hs_timing *timing, uint64_t subframe);
/* The four rules of 6A.3, in its order. */
bool nb_hs_reception_in_gap(const struct nb_hs_timing *timing, uint64_t subframe);
bool nb_hs_ack_in_gap(const struct nb_hs_timing *timing, uint64_t subframe);
bool nb_hs_cqi_in_gap(const struct nb_hs_timing *timing, uint64_t subframe);
bool nb_hs_reference_in_gap(const struct nb_hs_timing *timing, uint64_t subframe);

/*
 * 7.1: the HS-PDSCH takes the DPCH's weights at its first slot border after the DPCH's pilot field
 * starts. This is how many of the Node B's slots later that is. `lag_chips` is from the start of
 * the HS-PDSCH slot to that of the DPCH slot that belongs to the same slot of the Node B.
 */
uint32_t nb_hs_weight_delay_slots(int32_t lag_chips, uint32_t pilot_chips);

#endif
