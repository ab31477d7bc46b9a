/* TS 25.214 6C.2 and 6C.3: the DTX and DRX patterns, for a UE and for its Node Bs alike. */
#ifndef NODEB_FEATURES_CPC_PATTERN_H
#define NODEB_FEATURES_CPC_PATTERN_H

#include "base/slots.h"
#include "nodeb/feature_settings.h"

#define NB_SUBFRAMES_PER_FRAME 5
#define NB_SUBFRAMES_PER_CFN_CYCLE (NB_SUBFRAMES_PER_FRAME * NB_CFN_CYCLE)
#define NB_DTX_PREAMBLE_SLOTS 2
#define NB_DTX_POSTAMBLE_SLOTS 1

/* Slots are the UE's uplink slots, counted on from slot 0 of its frame 0. */
struct nb_cpc {
    bool configured;      /* DTX_DRX_STATUS */
    bool enabled;         /* UE_DTX_DRX_Enabled */
    uint32_t frames_left; /* of the enabling delay, after the one in progress */
    uint32_t tti_slots;   /* of the E-DCH */
    struct nb_dtx_drx_config config;
    /* Cycle 2 applies from idle_from on, and did in the stretch before. */
    uint64_t e_dch_end;
    uint64_t idle_from;
    uint64_t was_idle_from;
    uint64_t was_idle_to;
};

/* Takes a configuration in this slot. If its timing is new, the enabling delay starts. */
void nb_cpc_configure(struct nb_cpc *cpc, const struct nb_features *features, uint64_t slot);
/* Call it as each of the UE's frames starts. True if that one enables DTX and DRX (6A.1). */
bool nb_cpc_frame(struct nb_cpc *cpc);
/* Notes an E-DCH TTI, by the slot that follows it. */
void nb_cpc_e_dch_sent(struct nb_cpc *cpc, uint64_t end_slot);

static inline bool nb_cpc_in_cycle_2(const struct nb_cpc *cpc, uint64_t slot)
{
    return slot >= cpc->idle_from || (slot >= cpc->was_idle_from && slot <= cpc->was_idle_to);
}

/* 6C.2.2: the preamble of an E-DCH TTI that starts in this slot. A CQI's is one longer. */
static inline uint32_t nb_dtx_preamble_slots(const struct nb_cpc *cpc, uint64_t slot)
{
    return nb_cpc_in_cycle_2(cpc, slot) ? cpc->config.long_preamble_slots : NB_DTX_PREAMBLE_SLOTS;
}

/* 6C.2.1: the bursts alone. */
bool nb_dtx_in_burst(const struct nb_cpc *cpc, uint64_t slot);
/* With 6C.2.2.1 and 6C.5: the slots that they fill in a frame with this uplink gap. */
nb_slots nb_dtx_burst_slots(const struct nb_cpc *cpc, uint64_t frame, nb_slots gap);

/*
 * 6C.3: add this to an HS-SCCH subframe for 5 CFN_DRX + S_DRX, modulo the CFN cycle. The cell's
 * frame f starts `lead_chips` after the UE's downlink frame f.
 */
uint32_t nb_drx_shift(int32_t lead_chips);
/* Whether a subframe is in the HS-SCCH reception pattern. */
bool nb_drx_in_pattern(const struct nb_cpc *cpc, int32_t lead_chips, uint64_t subframe);

#endif
