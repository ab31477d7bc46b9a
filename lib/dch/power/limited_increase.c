#include "dch/power/limited_increase.h"

void nb_limited_increase_configure(struct nb_limited_increase *state, nb_db power_raise_limit_db,
                                   uint32_t window_size)
{
    int32_t sum = 0;

    for (uint32_t back = 1; back <= window_size; back++)
        sum += state->history[(state->next - back) % NB_INCREASE_HISTORY];
    state->delta_sum = (int16_t)sum;
    state->power_raise_limit = (uint8_t)nb_half_db_of(power_raise_limit_db);
    state->window_size = (uint8_t)window_size;
}
