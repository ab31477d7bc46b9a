/* The two kernels that only a delay of more than one slot needs. For loops.c alone. */
#ifndef NODEB_NODE_SLOT_DELAYED_H
#define NODEB_NODE_SLOT_DELAYED_H

#include "dch/power/dl_compensation.h"
#include "dch/power/ul_compensation.h"
#include "dch/power/uplink.h"
#include "node/slot/history.h"
#include "node/slot/outcome.h"

/* Puts what was just noted of slot n - 1 into the history, and takes slot n - L in its place. */
NB_KERNEL void nb_exchange_block(struct nb_set_block *restrict sets,
                                 struct nb_delay_block *restrict state,
                                 struct nb_history_row *restrict row, nb_bit known)
{
    NB_EACH_LANE(i) {
        /* In DPC mode 1 the UE made its command in the first of the three slots. */
        const bool within_command =
            state->last_taken[i] != 0 && !(state->last_taken[i] & NB_HELD_COMMAND_END);
        const uint8_t held = (uint8_t)nb_if(known, row->held[i]);
        const uint8_t dl_level_then = state->dl_level_then[i];
        const uint8_t dl_level = row->dl_level[i];

        state->dl_level_then[i] = within_command ? dl_level_then : dl_level;
        state->ul_level_then[i] = row->ul_level[i];
        state->last_taken[i] = held;
        state->last_sent[i] = sets->held[i];
        state->held_target_cdb[i] = row->target_cdb[i];
        sets->held_target[i] = nb_db_from_cdb(row->target_cdb[i]);

        row->target_cdb[i] = state->target_cdb[i];
        row->ul_level[i] = (uint16_t)(state->ul_level[i] + state->pilot[i]);
        row->dl_level[i] = state->dl_level[i];
        row->held[i] = sets->held[i];
        sets->held[i] = held;
    }
}

/* Takes the uplink slot at hand into the prediction. The UE's own Delta_PILOT is taken out. */
NB_KERNEL struct nb_ul_compensator nb_predict_sir(const struct nb_set_block *sets,
                                                  const struct nb_delay_block *state, size_t i,
                                                  nb_bit received, int32_t target_cdb,
                                                  struct nb_ul_tuning tuning)
{
    const nb_bit expected = nb_set_expects(sets, i);
    const int32_t sir_cdb =
        nb_ul_sir_or_guess(received, sets->held_sir_cdb[i], state->held_target_cdb[i]);
    const int32_t shortfall_cdb = state->held_target_cdb[i] - sir_cdb;
    const int32_t predicted_cdb =
        sir_cdb + nb_ul_pending_cdb(state->ul_level[i], state->ul_level_then[i]);
    const int32_t doubt =
        nb_choose(state->tpc_pattern[i] != 0, nb_ul_initial_doubt(state->doubt[i], shortfall_cdb),
                  nb_ul_doubt(state->doubt[i], tuning, shortfall_cdb, target_cdb - predicted_cdb,
                              state->ul_step[i]));

    return (struct nb_ul_compensator){
        .sir_cdb = nb_choose(expected, predicted_cdb, state->sir_cdb[i]),
        .doubt = nb_choose(expected, doubt, state->doubt[i]),
        .level = state->ul_level[i],
        .votes = state->votes[i],
    };
}

/* 5.1.2.2.1 and 5.1.2.3: the UE ignores the command that follows a slot in any gap. */
NB_KERNEL nb_bit nb_ue_hears(const struct nb_set_block *sets, const struct nb_delay_block *state,
                             size_t i, nb_outcome outcome)
{
    const int32_t no_gap = NB_HELD_LISTENING | NB_HELD_SENDING;

    return nb_outcome_in(outcome, sets->sending[i]) &
           ((uint8_t)(state->last_sent[i] & no_gap) == no_gap) & ~sets->ue_silent[i];
}

/* Counts what the UE will make of a command. In RPP mode 1 it recovers by algorithm 1. */
NB_KERNEL void nb_count_tpc(struct nb_delay_block *state, size_t i, struct nb_ul_compensator loop,
                            nb_slots slot, nb_bit tpc, nb_bit heard)
{
    const uint8_t recovery_step =
        (uint8_t)nb_if((uint8_t)(state->last_sent[i] & NB_HELD_RECOVERY), state->recovery_step[i]);
    const nb_bit recovers = recovery_step != 0;
    const int8_t group = (int8_t)nb_choose(recovers, 1, state->ul_group[i]);

    loop.votes = (int8_t)nb_if(1 - recovers, loop.votes);
    loop = nb_ul_count_command(loop, tpc, heard, group, nb_ul_group_ends(group, slot),
                               (uint8_t)nb_choose(recovers, recovery_step, state->ul_step[i]));
    state->sir_cdb[i] = loop.sir_cdb;
    state->doubt[i] = loop.doubt;
    state->ul_level[i] = loop.level;
    state->votes[i] = loop.votes;
}

/*
 * The command for the UE. One that it should ignore holds its power, in case it does not. Without
 * compensation the same goes for the answer to a gap, which must not become a run of "1"s.
 */
NB_KERNEL nb_bit nb_compensate_uplink(const struct nb_set_block *sets, struct nb_delay_block *state,
                                      size_t i, nb_outcome outcome, struct nb_ul_tuning tuning)
{
    const nb_slots slot = nb_slot_alone(nb_outcome_slot(outcome));
    const int32_t target_cdb = state->target_cdb[i] - state->pilot[i] * NB_UL_LEVEL_CDB;
    const struct nb_ul_compensator loop =
        nb_predict_sir(sets, state, i, nb_outcome_received(outcome), target_cdb, tuning);
    const nb_bit compensated = state->ul_compensated[i];
    const nb_bit heard = nb_ue_hears(sets, state, i, outcome);
    const nb_bit holds = nb_choose_bit(compensated, heard, nb_set_expects(sets, i)) ^ 1;
    const nb_bit answer = nb_choose_bit(compensated, nb_ul_tpc_command(1, loop.sir_cdb, target_cdb),
                                        nb_outcome_tpc(outcome));
    const nb_bit tpc =
        nb_choose_bit(state->tpc_pattern[i] != 0, nb_outcome_in(outcome, state->tpc_pattern[i]),
                      nb_choose_bit(holds, state->holding_tpc[i], answer));

    state->holding_tpc[i] ^= (uint8_t)(holds & nb_outcome_in(outcome, sets->sending[i]));
    nb_count_tpc(state, i, loop, slot, tpc, heard);
    return tpc;
}

/* P_TPC. A command from a slot in a downlink gap answers nothing, and is disregarded too. */
NB_KERNEL nb_half_db nb_compensate_downlink(const struct nb_set_block *sets,
                                            struct nb_delay_block *state, size_t i,
                                            nb_outcome outcome, int8_t turning_slots)
{
    const nb_half_db asked = nb_outcome_p_tpc(outcome);
    const int8_t run = nb_dl_run_after(state->dl_run[i], asked);
    const nb_bit moving = nb_outcome_in(outcome, sets->sending[i]) &
                          ((uint8_t)(state->last_sent[i] & sets->held[i] & NB_HELD_SENDING) != 0);
    const nb_half_db p_tpc = (nb_half_db)nb_if(
        moving, nb_dl_compensated_p_tpc(asked, sets->step[i], state->dl_level[i],
                                        state->dl_level_then[i], run, turning_slots));

    state->dl_run[i] = run;
    state->dl_level[i] = (uint8_t)(state->dl_level[i] + p_tpc);
    return (nb_half_db)nb_choose(state->dl_compensated[i], p_tpc, asked);
}

NB_KERNEL void nb_compensate_block(const struct nb_set_block *restrict sets,
                                   struct nb_delay_block *restrict state,
                                   nb_outcome *restrict outcomes, uint32_t delay)
{
    const struct nb_ul_tuning tuning = nb_ul_tuning_for(delay);
    const int8_t turning_slots = nb_dl_turning_slots(delay);

    NB_EACH_LANE(i) {
        const nb_outcome outcome = outcomes[i];
        const nb_bit tpc = nb_compensate_uplink(sets, state, i, outcome, tuning);
        const nb_half_db p_tpc = nb_compensate_downlink(sets, state, i, outcome, turning_slots);

        outcomes[i] = nb_outcome_with_p_tpc(nb_outcome_with_tpc(outcome, tpc), p_tpc);
    }
}

#endif
