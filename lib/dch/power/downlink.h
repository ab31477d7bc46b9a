/*
 * TS 25.214 5.2.1.2.2 and 5.2.1.3: the downlink power P(k). Inline, for the slot path.
 * Formula (2) is in limited_increase.h, and P_bal in balancing.h.
 */
#ifndef NODEB_DCH_POWER_DOWNLINK_H
#define NODEB_DCH_POWER_DOWNLINK_H

#include "base/slots.h"

/* P_TPC or a step, in units of 0.5 dB. Every step is a whole number of them, and fits a byte. */
typedef int8_t nb_half_db;
#define NB_HALF_DB NB_DB(0.5)

static inline nb_half_db nb_half_db_of(nb_db level)
{
    return (nb_half_db)(level / NB_HALF_DB);
}

/* 5.2.1.2.1: in DPC mode 1 the UE repeats each command over a set of three slots. */
static inline nb_slots nb_dl_command_ends(uint32_t dpc_mode)
{
    const nb_slots third_slots = 1 << 2 | 1 << 5 | 1 << 8 | 1 << 11 | 1 << 14;

    return dpc_mode == 0 ? NB_ALL_SLOTS : third_slots;
}

/* 5.2.1.3: Delta_STEP is Delta_TPC, or in a recovery period Delta_RP-TPC: double, up to 3 dB. */
static inline nb_half_db nb_dl_step(nb_half_db step, nb_bit recovering)
{
    const nb_half_db most = NB_DB(3) / NB_HALF_DB;
    const nb_half_db asked = (nb_half_db)(step + nb_if(recovering, step));

    return (nb_half_db)(asked < most ? asked : most);
}

/* Formula (1) in the step's unit, from the sum of a command's soft bits. A tie, or none, gives 0.
 */
static inline int32_t nb_dl_p_tpc(int32_t soft_sum, int32_t step)
{
    return nb_if(soft_sum > 0, step) - nb_if(soft_sum < 0, step);
}

/* 5.2.1.3: the change in deltaP since the last slot sent. */
static inline nb_db nb_dl_p_sir(nb_db delta_p_curr, nb_db delta_p_prev)
{
    return delta_p_curr - delta_p_prev;
}

/* P(k) from P(k - 1), within the link's limits. In compressed mode `max` includes deltaP_curr. */
static inline nb_db nb_dl_power_k(nb_db previous, nb_db p_tpc, nb_db p_sir, nb_db p_bal, nb_db min,
                                  nb_db max)
{
    return nb_db_clamp(previous + p_tpc + p_sir + p_bal, min, max);
}

#endif
