#include "dch/power/delayed_loops.h"

#include "dch/power/dl_compensation.h"
#include "dch/power/uplink.h"

void nb_ul_loop_start(struct nb_ul_loop *loop, nb_db target_db)
{
    *loop =
        (struct nb_ul_loop){.compensator = nb_ul_compensator_start(nb_db_to_cdb(target_db), true)};
}

static void measure(struct nb_ul_loop *loop, const struct nb_ul_loop_slot *slot, int32_t step)
{
    struct nb_ul_compensator *state = &loop->compensator;
    const int32_t target_cdb = nb_db_to_cdb(slot->target_db);
    const int32_t sir_cdb = nb_ul_sir_or_guess(slot->received, slot->sir_cdb, target_cdb);
    const uint16_t level_then = loop->levels[(uint8_t)(loop->next - slot->delay_slots)];

    state->sir_cdb = sir_cdb + nb_ul_pending_cdb(state->level, level_then);
    if (!slot->forced)
        state->doubt = nb_ul_doubt(state->doubt, nb_ul_tuning_for(slot->delay_slots),
                                   target_cdb - sir_cdb, target_cdb - state->sir_cdb, step);
}

static bool choose(const struct nb_ul_loop *loop, const struct nb_ul_loop_slot *slot)
{
    if (slot->forced)
        return slot->forced_tpc;
    if (slot->delay_slots > 1 && !(slot->compensated ? slot->heard : slot->expected))
        return loop->next % 2;
    if (slot->delay_slots > 1 && slot->compensated)
        return nb_ul_tpc_command(true, nb_db_from_cdb(loop->compensator.sir_cdb), slot->target_db);
    return nb_ul_tpc_command(slot->expected && slot->received, nb_db_from_cdb(slot->sir_cdb),
                             slot->target_db);
}

bool nb_ul_loop_command(struct nb_ul_loop *loop, const struct nb_ul_loop_slot *slot)
{
    const int8_t group = slot->algorithm == 2 ? NB_UL_ALGORITHM_2_SLOTS : 1;
    const uint8_t step = (uint8_t)(nb_ul_step(slot->algorithm, slot->step_db) / NB_UL_LEVEL_DB);

    if (slot->expected)
        measure(loop, slot, step);

    const bool tpc = choose(loop, slot);
    loop->compensator =
        nb_ul_count_command(loop->compensator, tpc, slot->heard, group,
                            nb_ul_group_ends(group, nb_slot_alone((uint8_t)slot->number)), step);
    loop->levels[loop->next++] = loop->compensator.level;
    return tpc;
}

nb_db nb_dl_loop_p_tpc(struct nb_dl_loop *loop, uint32_t delay_slots, nb_db p_tpc, nb_db step_db)
{
    const uint8_t level = loop->levels[(uint8_t)(loop->next - 1)];
    const uint8_t level_then = loop->levels[(uint8_t)(loop->next - delay_slots)];
    const nb_half_db step = nb_half_db_of(step_db);
    const nb_half_db asked = nb_half_db_of(p_tpc);

    loop->run = nb_dl_run_after(loop->run, asked);

    const nb_half_db given = nb_dl_compensated_p_tpc(asked, step, level, level_then, loop->run,
                                                     nb_dl_turning_slots(delay_slots));
    loop->levels[loop->next++] = (uint8_t)(level + given);
    return given * NB_HALF_DB;
}
