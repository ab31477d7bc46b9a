/* TS 25.214 4.3.1.2: the UE's synchronisation primitives, and the establishment of its downlink. */
#ifndef SIM_UE_DL_SYNC_H
#define SIM_UE_DL_SYNC_H

#include "dch/sync/quality.h"

/* All zero when procedure A or AA starts. Procedure B leaves it as it is (4.3.2.4). */
struct sim_ue_dl_sync {
    struct nb_quality quality;
    struct nb_quality_frame frame;
    bool established; /* by one in-sync indication: N312 of TS 25.331 is 1 */
};

/* A slot whose DPCCH or F-DPCH is known to be present. */
void sim_ue_dl_sync_slot(struct sim_ue_dl_sync *sync, nb_db sir_db);
/* A transport block whose TTI ends in this frame. */
void sim_ue_dl_sync_block(struct sim_ue_dl_sync *sync, bool crc_good);
/* Ends the frame and gives its primitive. */
enum nb_verdict sim_ue_dl_sync_frame(struct sim_ue_dl_sync *sync,
                                     const struct nb_quality_thresholds *thresholds,
                                     bool ul_dtx_active);

#endif
