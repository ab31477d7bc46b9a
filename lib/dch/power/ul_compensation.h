/*
 * The uplink inner loop under delay. A measured SIR is L slots old, so the Node B adds what its
 * commands since then will do (time delay compensation: Gunnarsson, Gustafsson and Blom, 2001), and
 * applies 5.1.2.2.1 to that. Inline, for the slot path. docs/power-control.md has the figures.
 */
#ifndef NODEB_DCH_POWER_UL_COMPENSATION_H
#define NODEB_DCH_POWER_UL_COMPENSATION_H

#include "base/slots.h"

/* In this unit, 16 bits hold all that a UE can be told to do within the longest delay. */
#define NB_UL_LEVEL_CDB 2
#define NB_UL_LEVEL_DB (NB_UL_LEVEL_CDB * NB_DB_PER_CDB)
/* A slot that should have come and did not is taken to lie this far below its target. */
#define NB_UL_LOST_SLOT_CDB 600

/*
 * A UE always obeys "0", but not a "1" that another radio link set overrules (5.1.2.2.2.3) or that
 * meets its maximum power. The doubt is the share of a step that a "1" is thought not to bring.
 * It rests below zero, so that fading alone does not bring it into play.
 */
#define NB_UL_FULL_DOUBT (1 << 28)
#define NB_UL_NO_DOUBT (-NB_UL_FULL_DOUBT / 4)
#define NB_UL_RAISED_CDB 600

#define NB_UL_ALGORITHM_2_SLOTS 5

struct nb_ul_compensator {
    int32_t sir_cdb; /* as it will be once the UE has obeyed all commands so far */
    int32_t doubt;
    uint16_t level; /* the low bits of the sum of those commands */
    int8_t votes;   /* of the commands that the UE takes together: "1"s less "0"s */
};

/* How the doubt follows the error. Its effect comes L slots late and is L steps large. */
struct nb_ul_tuning {
    int32_t gain; /* for each cdB and slot */
    int32_t most_cdb;
};

static inline struct nb_ul_tuning nb_ul_tuning_for(uint32_t delay_slots)
{
    const int32_t delay = (int32_t)delay_slots;

    return (struct nb_ul_tuning){.gain = NB_UL_FULL_DOUBT / 100 / (delay * delay + 256),
                                 .most_cdb = delay < 16 ? 400 : 25 * delay};
}

/* Until a slot is measured the SIR is taken to be on target, so the commands hold the power. */
static inline struct nb_ul_compensator nb_ul_compensator_start(int32_t target_cdb, bool alone)
{
    return (struct nb_ul_compensator){.sir_cdb = target_cdb,
                                      .doubt = alone ? NB_UL_NO_DOUBT : NB_UL_FULL_DOUBT};
}

static inline int32_t nb_ul_sir_or_guess(nb_bit received, int32_t sir_cdb, int32_t target_cdb)
{
    return received ? sir_cdb : target_cdb - NB_UL_LOST_SLOT_CDB;
}

/* What the commands since the slot that had `level_then` will add to that slot's SIR. */
static inline int32_t nb_ul_pending_cdb(uint16_t level, uint16_t level_then)
{
    return NB_UL_LEVEL_CDB * (int16_t)(level - level_then);
}

/*
 * An SIR that stays below its target raises the doubt, and any other lowers it. No more doubt is
 * needed while the prediction itself falls short, as every command is "1" already.
 */
static inline int32_t nb_ul_doubt(int32_t doubt, struct nb_ul_tuning tuning, int32_t shortfall_cdb,
                                  int32_t predicted_shortfall_cdb, int32_t step)
{
    const int32_t step_cdb = step * NB_UL_LEVEL_CDB;
    const int32_t error =
        nb_db_clamp(shortfall_cdb, -tuning.most_cdb, tuning.most_cdb) - (step_cdb >> 1);
    const nb_bit counts = (error < 0) | (predicted_shortfall_cdb <= 2 * step_cdb);

    return nb_db_clamp(doubt + nb_if(counts, error * tuning.gain), NB_UL_NO_DOUBT,
                       NB_UL_FULL_DOUBT);
}

/* A UE that the initial pattern has raised well above the target follows this set. */
static inline int32_t nb_ul_initial_doubt(int32_t doubt, int32_t shortfall_cdb)
{
    return shortfall_cdb < -NB_UL_RAISED_CDB ? NB_UL_NO_DOUBT : doubt;
}

/*
 * Counts the command of one downlink slot. The UE takes `group` commands together, one or five
 * (5.1.2.2.3), and moves by `step` levels after the last of them if it heard them all and alike.
 */
static inline struct nb_ul_compensator nb_ul_count_command(struct nb_ul_compensator state,
                                                           nb_bit tpc, nb_bit heard, int8_t group,
                                                           nb_bit group_ends, uint8_t step)
{
    const int8_t votes = (int8_t)(state.votes + nb_if(heard, 2 * tpc - 1));
    const uint16_t trust = (uint16_t)((NB_UL_FULL_DOUBT - nb_db_max(state.doubt, 0)) >> 13);
    const uint16_t rise = (uint16_t)((uint32_t)trust * (uint16_t)(2 * step) >> 16);
    const int16_t change = (int16_t)nb_if(group_ends, nb_if(votes == group, rise) -
                                                          nb_if(votes == (int8_t)-group, step));

    state.votes = (int8_t)nb_if(1 - group_ends, votes);
    state.level = (uint16_t)(state.level + change);
    state.sir_cdb += change * NB_UL_LEVEL_CDB;
    return state;
}

/* 5.1.2.2.3.1: the sets of five are aligned to the frame. */
static inline nb_bit nb_ul_group_ends(int8_t group, nb_slots slot)
{
    const nb_slots fifth_slots = 1 << 4 | 1 << 9 | 1 << 14;

    return (group == 1) | nb_slots_meet(fifth_slots, slot);
}

#endif
