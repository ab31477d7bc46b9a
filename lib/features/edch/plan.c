/* 6B.3: what each link's E-HICH, E-RGCH and E-AGCH carry in a subframe, and at what power. */
#include "features/edch/edch_state.h"

static bool in_gap(const struct nb_context *context, uint64_t ue_slot)
{
    return nb_slots_has(nb_context_gap_slots(context, ue_slot / NB_SLOTS_PER_FRAME).dl,
                        (uint32_t)(ue_slot % NB_SLOTS_PER_FRAME));
}

uint8_t nb_edch_gap_slots(const struct nb_edch_leg *leg, uint64_t start)
{
    if (!leg->context->gaps)
        return 0;

    /* Unless the two are aligned, a slot of the cell also overlaps the link's slot before. */
    const uint64_t first = start - nb_edch_tti_start(&leg->timing, 0);
    const bool aligned = leg->timing.offset_chips % NB_CHIPS_PER_SLOT == 0;
    uint32_t slots = 0;

    for (uint32_t i = 0; i < NB_SLOTS_PER_SUBFRAME; i++) {
        if (in_gap(leg->context, first + i) || (!aligned && in_gap(leg->context, first + i - 1)))
            slots |= 1U << i;
    }
    return (uint8_t)slots;
}

/* The command for the TTI that a channel concerns at this moment, if there is one. */
static const struct nb_edch_command *command_for(const struct nb_edch_set *set,
                                                 const struct nb_edch_leg *leg,
                                                 enum nb_edch_timing_kind kind, uint64_t tti)
{
    const struct nb_edch_command *const commands[NB_TIMING_KINDS] = {
        [NB_TIMING_E_HICH] = &set->e_hich[tti % NB_EDCH_HISTORY],
        [NB_TIMING_SERVING_E_RGCH] = &set->e_rgch[tti % NB_EDCH_HISTORY],
        [NB_TIMING_OTHER_E_RGCH] = &leg->other_grant,
        [NB_TIMING_E_AGCH] = &leg->absolute_grant,
    };

    return commands[kind]->tti == tti ? commands[kind] : NULL;
}

/* 5.2.12 to 5.2.14: each follows the link's own power, at its offset (TS 25.433 9.2.2.13Id). */
static struct nb_edch_signal signal_of(const struct nb_node *node, const struct nb_cell *cell,
                                       const struct nb_edch_leg *leg, enum nb_edch_timing_kind kind)
{
    const struct nb_e_dch_link_state names = nb_edch_names(cell, leg);
    const struct nb_e_dch_link_config *config = &node->links[leg->link_index].config.e_dch;
    const struct nb_dpch_config *dpch = &leg->context->dpch;
    nb_db power = NB_LINK_LOOP(node, leg->link_index, power) +
                  nb_if(dpch->dl_channel == NB_DL_CHANNEL_DPCH, dpch->po3_db);
    struct nb_edch_signal signal = {
        .link_index = (uint16_t)leg->link_index,
        .code = (uint8_t)names.e_rgch_e_hich_code,
        .e_rnti = (uint16_t)names.e_rnti,
    };

    if (kind == NB_TIMING_E_HICH) {
        signal.channel = NB_E_HICH;
        signal.signature = (uint8_t)names.e_hich_signature;
        power += config->e_hich_power_offset_db;
    } else if (kind == NB_TIMING_E_AGCH) {
        signal.channel = NB_E_AGCH;
        signal.code = (uint8_t)names.e_agch_code;
        power += config->e_agch_power_offset_db;
    } else {
        signal.channel = NB_E_RGCH;
        signal.signature = (uint8_t)names.e_rgch_signature;
        power += config->e_rgch_power_offset_db;
    }
    signal.power_cdb = (int16_t)nb_db_to_cdb(power);
    return signal;
}

static void plan_leg(const struct nb_node *node, const struct nb_cell *cell,
                     const struct nb_edch_leg *leg, uint64_t start)
{
    const struct nb_edch_set *set = &nb_edch_node(node)->sets[leg->set_index];

    for (enum nb_edch_timing_kind kind = 0; kind < NB_TIMING_KINDS; kind++) {
        const struct nb_edch_moment moment = nb_edch_moment(&leg->timing, kind, start);
        const struct nb_edch_command *command = command_for(set, leg, kind, moment.tti);

        if (!command || moment.slot >= nb_edch_signal_slots(&leg->timing, kind))
            continue;

        struct nb_edch_signal signal = signal_of(node, cell, leg, kind);
        signal.value = command->value;
        nb_edch_add_signal(cell, signal, &leg->timing, moment, nb_edch_gap_slots(leg, start));
    }
}

void nb_edch_plan_cell(struct nb_node *node, const struct nb_cell *cell, uint64_t start)
{
    const struct nb_edch_cell *state = nb_edch_cell(cell);

    for (uint32_t place = 0; place < state->span; place++) {
        if (nb_edch_leg_runs(node, &state->legs[place]))
            plan_leg(node, cell, &state->legs[place], start);
    }
    nb_edch_finish_plan(node, cell);
}
