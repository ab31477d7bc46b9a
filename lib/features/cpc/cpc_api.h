/* What HSDPA and the E-DCH tell CPC, and ask of it. Each function takes any UE. */
#ifndef NODEB_FEATURES_CPC_CPC_API_H
#define NODEB_FEATURES_CPC_CPC_API_H

#include "features/cpc/pattern.h"

struct nb_context;
struct nb_node;

/* What HS-SCCH orders have made of DTX and DRX. All zero if there were none. */
struct nb_cpc_orders {
    uint64_t dtx_slot; /* the UE's uplink slot in which the latest order applies */
    bool dtx_was_off;  /* before it */
    bool dtx_off;
    bool unanswered; /* so the UE may have missed it */
    /* From this slot of the Node B, DL_DRX_Active is surely FALSE. 0 for never. */
    uint64_t awake_slot;
};

/* The UE's DTX and DRX as they stand. Never NULL. */
const struct nb_cpc *nb_cpc_of(const struct nb_context *context);

/* 6C.3: DRX follows the serving HS-DSCH cell. `lead_chips` is as nb_drx_shift() takes it. */
void nb_cpc_note_serving_cell(struct nb_context *context, int32_t lead_chips);
void nb_cpc_note_orders(const struct nb_node *node, struct nb_context *context,
                        struct nb_cpc_orders orders);
/* The HS-DPCCH should make the UE send this uplink slot of its own, which is on the air. */
void nb_cpc_note_hs_dpcch(struct nb_context *context, uint64_t slot);
/* An E-DCH TTI has been received. `end_slot` is the Node B's slot that followed it. */
void nb_cpc_note_e_dch(struct nb_context *context, uint64_t end_slot);

/* Whether DL_DRX_Active may be TRUE in this slot of the Node B, which has not passed. */
bool nb_cpc_drx_active(const struct nb_context *context, uint64_t slot);
/* While it is: whether a subframe of the HS-SCCH reception pattern starts in these slots. */
bool nb_cpc_pattern_starts_within(const struct nb_context *context, uint64_t first_slot,
                                  uint32_t n_slots);

#endif
