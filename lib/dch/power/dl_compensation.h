/*
 * The downlink inner loop under delay. A TPC command answers the power of L slots ago, and the UE
 * repeats it until it sees a change. So one that two steps since have already met is disregarded.
 * Just after the commands have turned, one step meets it, which narrows the swing on a still
 * channel. All this rests on the commands alone, so links that share them keep their distance.
 */
#ifndef NODEB_DCH_POWER_DL_COMPENSATION_H
#define NODEB_DCH_POWER_DL_COMPENSATION_H

#include "dch/power/downlink.h"

/* The slots since the commands last turned, up to 127, with their sign. It takes each slot's. */
static inline int8_t nb_dl_run_after(int8_t run, nb_half_db p_tpc)
{
    const nb_bit turns = ((p_tpc > 0) & (run < 0)) | ((p_tpc < 0) & (run > 0));
    const int8_t kept = (int8_t)nb_if(1 - turns, run);
    const nb_bit up = ((kept > 0) | (p_tpc > 0)) & (kept < INT8_MAX);
    const nb_bit down = ((kept < 0) | (p_tpc < 0)) & (kept > -INT8_MAX);

    return (int8_t)(kept + up - down);
}

/* A run as long as this is no longer just after a turn. */
static inline int8_t nb_dl_turning_slots(uint32_t delay_slots)
{
    return (int8_t)((delay_slots + 1) / 2);
}

/*
 * P_TPC, for a command that the UE made at `level_then`. `step` is Delta_TPC. A level is the low
 * byte of the sum of all P_TPC so far.
 */
static inline nb_half_db nb_dl_compensated_p_tpc(nb_half_db p_tpc, nb_half_db step, uint8_t level,
                                                 uint8_t level_then, int8_t run,
                                                 int8_t turning_slots)
{
    const nb_half_db since = (nb_half_db)(level - level_then);
    const nb_bit insists = (run > turning_slots) | (run < (int8_t)-turning_slots);
    const nb_half_db meets = (nb_half_db)(step + nb_if(insists, step));
    const nb_bit stands =
        ((p_tpc > 0) & (since < meets)) | ((p_tpc < 0) & (since > (nb_half_db)-meets));

    return (nb_half_db)nb_if(stands, p_tpc);
}

#endif
