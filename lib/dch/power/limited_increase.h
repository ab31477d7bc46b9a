/* TS 25.214 5.2.1.2.2, formula (2): limited power increase. */
#ifndef NODEB_DCH_POWER_LIMITED_INCREASE_H
#define NODEB_DCH_POWER_LIMITED_INCREASE_H

#include "dch/power/downlink.h"

#define NB_INCREASE_HISTORY 64

/* All zero when the method is activated; then configure it. Levels count half decibels. */
struct nb_limited_increase {
    int16_t delta_sum; /* of the last window_size adjustments */
    uint8_t power_raise_limit;
    uint8_t window_size; /* DL_Power_Averaging_Window_Size */
    uint8_t adjustments; /* so far, up to NB_INCREASE_HISTORY */
    uint8_t next;
    nb_half_db history[NB_INCREASE_HISTORY];
};

/* Sets the cell's parameters. The history stays, so they may change at any time. */
void nb_limited_increase_configure(struct nb_limited_increase *state, nb_db power_raise_limit_db,
                                   uint32_t window_size);

/* Counts an adjustment. The first window_size - 1 use formula (1). */
static inline bool nb_limited_increase_applies(struct nb_limited_increase *state)
{
    return state->adjustments == NB_INCREASE_HISTORY || ++state->adjustments >= state->window_size;
}

/* Turns formula (1)'s P_TPC into formula (2)'s. No branch on the command, which is random. */
static inline nb_half_db nb_limited_increase_adjust(struct nb_limited_increase *state,
                                                    nb_half_db asked)
{
    const uint32_t next = state->next++;
    const int32_t least_barred = nb_db_max(state->power_raise_limit - state->delta_sum, 1);
    const int32_t given =
        nb_limited_increase_applies(state) ? nb_if(asked < least_barred, asked) : asked;
    const nb_half_db oldest = state->history[(next - state->window_size) % NB_INCREASE_HISTORY];

    state->delta_sum = (int16_t)(state->delta_sum + given - oldest);
    state->history[next % NB_INCREASE_HISTORY] = (nb_half_db)given;
    return (nb_half_db)given;
}

#endif
