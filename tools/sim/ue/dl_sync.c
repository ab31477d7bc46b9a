#include "sim/ue/dl_sync.h"

void sim_ue_dl_sync_slot(struct sim_ue_dl_sync *sync, nb_db sir_db)
{
    sync->frame.sum.sir_cdb +=
        nb_db_to_cdb(nb_db_max(sir_db, nb_db_from_cdb(NB_QUALITY_FLOOR_CDB)));
    sync->frame.sum.slots++;
}

void sim_ue_dl_sync_block(struct sim_ue_dl_sync *sync, bool crc_good)
{
    uint8_t *count = crc_good ? &sync->frame.crc_good : &sync->frame.crc_bad;

    if (*count < UINT8_MAX)
        ++*count;
}

enum nb_verdict sim_ue_dl_sync_frame(struct sim_ue_dl_sync *sync,
                                     const struct nb_quality_thresholds *thresholds,
                                     bool ul_dtx_active)
{
    sync->frame.discontinuous = ul_dtx_active;
    const enum nb_verdict verdict =
        nb_quality_verdict(&sync->quality, &sync->frame, thresholds, sync->established);

    sync->frame = (struct nb_quality_frame){0};
    sync->established |= verdict == NB_VERDICT_IN_SYNC;
    return verdict;
}
