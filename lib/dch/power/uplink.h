/* TS 25.214 5.1.2: the Node B's half of the uplink inner loop. */
#ifndef NODEB_DCH_POWER_UPLINK_H
#define NODEB_DCH_POWER_UPLINK_H

#include "base/slots.h"

/*
 * 5.1.2.2.1: the TPC command is "0" above the target, else "1". With no measurement it is "1",
 * since a "0" would overrule the UE's other radio link sets (B.3).
 */
static inline nb_bit nb_ul_tpc_command(nb_bit measured, nb_db sir, nb_db target)
{
    return (sir <= target) | (measured ^ 1);
}

/* 5.1.2.2.1: Delta_TPC, which under algorithm 2 is 1 dB whatever was signalled. */
static inline nb_db nb_ul_step(uint32_t algorithm, nb_db signalled_db)
{
    return algorithm == 2 ? NB_DB(1) : signalled_db;
}

/* 5.1.2.3: Delta_RP-TPC, by which a UE in RPP mode 1 follows each command of a recovery period. */
static inline nb_db nb_ul_recovery_step(uint32_t algorithm, nb_db signalled_db)
{
    return algorithm == 2 ? NB_DB(1) : nb_db_min(NB_DB(3), 2 * signalled_db);
}

/* 5.1.2.2.1.2: the slots of a frame that carry "1" before the set has gained synchronisation. */
nb_slots nb_ul_initial_pattern(bool first_rls, uint32_t pattern_01_count, uint32_t cfn);

/* 5.1.2.3: SIR_cm_target, for a frame with these uplink gap slots and DeltaSIR terms. */
nb_db nb_ul_compressed_target(nb_db target, uint32_t ul_slot_format, nb_slots gap, nb_db coding);

#endif
