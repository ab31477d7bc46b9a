#include "features/hsdpa/air/terminal.h"

static uint32_t configured_modes(const struct nb_features *features, bool dtx_drx_enabled)
{
    const struct nb_hs_dsch_config *hs = &features->hs_dsch;
    const bool served = features->has_hs_dsch;

    return (uint32_t)(nb_if(dtx_drx_enabled, NB_HS_MODE_DTX) |
                      nb_if(dtx_drx_enabled && features->dtx_drx.has_drx, NB_HS_MODE_DRX) |
                      nb_if(served && hs->has_hs_scch_less, NB_HS_MODE_SCCH_LESS) |
                      nb_if(served && hs->has_secondary_cell, NB_HS_MODE_SECONDARY_CELL) |
                      nb_if(features->has_secondary_uplink, NB_HS_MODE_SECONDARY_UPLINK));
}

bool nb_hs_same_scch_less(const struct nb_hs_scch_less_config *a,
                          const struct nb_hs_scch_less_config *b)
{
    bool same = a->first_code == b->first_code && a->n_blocks == b->n_blocks;

    for (uint32_t i = 0; same && i < a->n_blocks; i++) {
        same = a->blocks[i].size_index == b->blocks[i].size_index &&
               a->blocks[i].second_code == b->blocks[i].second_code;
    }
    return same;
}

uint32_t nb_hs_terminal_configure(struct nb_hs_terminal *terminal,
                                  const struct nb_features *features, int32_t lead_chips,
                                  bool dtx_drx_enabled, uint64_t subframe)
{
    const struct nb_hs_dsch_config *hs = &features->hs_dsch;
    const bool uplink_off = features->has_secondary_uplink && !features->secondary_uplink.active;

    /* 6C.1: CQI starts with priority. This is the HS-DPCCH subframe that is about to begin. */
    if (!(terminal->switches.configured & NB_HS_MODE_DTX))
        terminal->dtx_since_subframe = subframe - NB_HS_ACK_CHIPS / NB_CHIPS_PER_SUBFRAME;
    /* TS 25.331 8.5.35: new HS-SCCH-less settings undo the orders about them. */
    if (!nb_hs_same_scch_less(&terminal->scch_less, &hs->hs_scch_less))
        terminal->switches.configured &= (uint8_t)~NB_HS_MODE_SCCH_LESS;
    terminal->scch_less = hs->hs_scch_less;

    const uint32_t continued = terminal->switches.configured;
    nb_hs_switches_configure(&terminal->switches, configured_modes(features, dtx_drx_enabled),
                             ~(uint32_t)nb_if(uplink_off, NB_HS_MODE_SECONDARY_UPLINK));
    terminal->timing.lead_chips = lead_chips;
    if (!features->has_hs_dsch) {
        terminal->cqi = (struct nb_cqi_cycle){0};
        return continued;
    }
    terminal->cqi =
        nb_cqi_cycle(hs, features->has_dtx_drx ? &features->dtx_drx : NULL, &terminal->timing);
    terminal->ack_repetitions = (uint8_t)hs->ack_repetitions;
    terminal->preamble = hs->harq_preamble;
    terminal->postamble =
        hs->harq_preamble && nb_hs_capability(hs).inter_tti <= hs->ack_repetitions;
    return continued;
}

void nb_hs_terminal_block(struct nb_hs_terminal *terminal, uint64_t subframe, bool has_hs_scch)
{
    nb_hs_history_add(&terminal->answered, subframe);
    nb_hs_history_add(&terminal->data, subframe);
    if (!has_hs_scch)
        nb_hs_history_add(&terminal->blind, subframe);
}

void nb_hs_terminal_order(struct nb_hs_terminal *terminal, uint64_t subframe, uint32_t order,
                          uint32_t e_dch_tti_slots)
{
    struct nb_hs_switches *switches = &terminal->switches;

    nb_hs_history_add(&terminal->answered, subframe);
    nb_hs_order_apply(switches, order, &terminal->timing, subframe, e_dch_tti_slots);
    if (switches->after & ~switches->before & NB_HS_MODE_DTX)
        terminal->dtx_since_subframe = subframe;
}

bool nb_hs_terminal_in_gap(const struct nb_hs_terminal *terminal, uint64_t subframe)
{
    if (nb_hs_reception_in_gap(&terminal->timing, subframe))
        return true;
    for (uint32_t i = 0; i < terminal->ack_repetitions; i++) {
        if (!nb_hs_ack_in_gap(&terminal->timing, subframe + i))
            return false;
    }
    return true;
}

/* Only an HS-SCCH brings a preamble about. */
static bool announced(const struct nb_hs_terminal *terminal, uint64_t subframe)
{
    return nb_hs_history_has(&terminal->answered, subframe) &&
           !nb_hs_history_has(&terminal->blind, subframe);
}

static enum nb_hs_ack_field wanted_field(const struct nb_hs_terminal *terminal, uint64_t subframe)
{
    const struct nb_hs_history *answered = &terminal->answered;
    const uint32_t n = terminal->ack_repetitions;

    if (subframe - nb_hs_history_latest(answered, subframe) < n)
        return NB_HS_FIELD_ANSWER;
    if (terminal->preamble && announced(terminal, subframe + 1))
        return NB_HS_FIELD_PRE;
    if (terminal->preamble && n > 1 && announced(terminal, subframe + 2))
        return NB_HS_FIELD_EARLY_PRE;
    if (terminal->postamble && (nb_hs_history_has(answered, subframe - (2 * n - 1)) ||
                                (n > 1 && nb_hs_history_has(answered, subframe - (2 * n - 2)))))
        return NB_HS_FIELD_POST;
    return NB_HS_FIELD_DTX;
}

enum nb_hs_ack_field nb_hs_terminal_ack_field(const struct nb_hs_terminal *terminal,
                                              uint64_t subframe)
{
    const enum nb_hs_ack_field field = wanted_field(terminal, subframe);

    return field != NB_HS_FIELD_DTX && nb_hs_ack_in_gap(&terminal->timing, subframe)
               ? NB_HS_FIELD_DTX
               : field;
}

struct nb_cqi_turn nb_hs_terminal_cqi_turn(const struct nb_hs_terminal *terminal, uint64_t subframe)
{
    struct nb_cqi_turn turn = nb_cqi_turn(&terminal->cqi, subframe);

    turn.due = turn.due && !nb_hs_cqi_in_gap(&terminal->timing, subframe) &&
               !nb_hs_reference_in_gap(&terminal->timing, subframe - turn.repetition);
    return turn;
}
