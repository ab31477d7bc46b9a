/* What a Node B keeps of a UE's DTX and DRX. Slots and frames are the UE's. */
#ifndef NODEB_FEATURES_CPC_CPC_STATE_H
#define NODEB_FEATURES_CPC_CPC_STATE_H

#include "features/cpc/cpc_api.h"
#include "features/list.h"
#include "node/node.h"

/* More than the longest uplink delay. */
#define NB_CPC_FRAMES 32

/* A stretch of time with one burst pattern. */
struct nb_cpc_period {
    uint64_t from_slot;
    uint64_t enabled_slot;
    struct nb_cpc cpc;
    struct nb_cpc_orders orders;
};

/* The slots that the bursts fill in one frame; 0 for the frame if they are not worked out. */
struct nb_cpc_bursts {
    uint64_t frame;
    nb_slots slots;
};

struct nb_cpc_ue {
    struct nb_cpc_period present;
    struct nb_cpc_period earlier; /* for the records that are still on their way */
    struct nb_cpc_bursts measured;
    struct nb_cpc_bursts on_air;
    struct {
        nb_slots ul_gap;
        nb_slots hs_dpcch;
    } frames[NB_CPC_FRAMES];
    uint64_t counted_frame; /* the latest of the enabling delay; NB_NEVER before the first slot */
    int32_t lead_chips;     /* as nb_drx_shift() takes it */
    bool recovery_ended;
    bool no_tpc;
};

/* NULL if the UE has never had DTX. */
static inline struct nb_cpc_ue *nb_cpc_ue(const struct nb_context *context)
{
    return context->feature_state[NB_CONTEXT_STATE_CPC];
}

/* `was` held up to this slot. Of two changes at once, the first has the state to keep. */
static inline void nb_cpc_end_period(struct nb_cpc_ue *ue, const struct nb_cpc_period *was,
                                     uint64_t slot)
{
    if (was->from_slot >= slot)
        return;
    ue->earlier = *was;
    ue->present.from_slot = slot;
}

static inline void nb_cpc_forget_bursts(struct nb_cpc_ue *ue)
{
    ue->measured.frame = 0;
    ue->on_air.frame = 0;
}

#endif
