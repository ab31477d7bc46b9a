#include "features/edch/air/serving_grant.h"

#include "nodeb/grant_scheduler.h"

#define TOP_GRANT 37
/* From here on Scheduling Grant Table 1 has the entries of the absolute grants' table. */
#define FIRST_COMMON_GRANT 12
#define FIRST_COMMON_ABSOLUTE_GRANT 6
/* Table 2, for 16QAM, lacks this many of Table 1's lowest entries, and has as many above it. */
#define TABLE_2_SHIFT 5

double nb_serving_grant_ratio(const struct nb_e_dch_config *config, uint32_t grant)
{
    static const uint8_t lowest[FIRST_COMMON_GRANT] = {5, 6, 7, 8, 9, 11, 12, 13, 15, 17, 19, 21};
    static const uint32_t highest[TABLE_2_SHIFT] = {237 * 237 * 4, 212 * 212 * 6, 237 * 237 * 6,
                                                    336 * 336 * 4, 377 * 377 * 4};
    const uint32_t step = grant + (config->qam16 ? TABLE_2_SHIFT : 0);

    if (grant == NB_ZERO_GRANT)
        return 0;
    if (step < FIRST_COMMON_GRANT)
        return lowest[step] * lowest[step] / 225.0;
    if (step > TOP_GRANT)
        return highest[step - TOP_GRANT - 1] / 225.0;
    return nb_absolute_grant_ratio(step - FIRST_COMMON_GRANT + FIRST_COMMON_ABSOLUTE_GRANT);
}

/* The lowest grant that allows this ratio. */
static uint32_t grant_for(const struct nb_e_dch_config *config, double ratio)
{
    uint32_t grant = 0;

    while (grant < TOP_GRANT && nb_serving_grant_ratio(config, grant) < ratio * (1 - 1e-9))
        grant++;
    return grant;
}

uint32_t nb_serving_grant_absolute(const struct nb_e_dch_config *config, uint32_t absolute_grant)
{
    return absolute_grant <= NB_ABSOLUTE_GRANT_ZERO
               ? NB_ZERO_GRANT
               : grant_for(config, nb_absolute_grant_ratio(absolute_grant));
}

uint32_t nb_serving_grant_relative(const struct nb_e_dch_config *config, double used_ratio,
                                   int direction)
{
    const uint32_t used = grant_for(config, used_ratio);
    uint32_t steps = 1;

    if (direction < 0)
        return used > 0 ? used - 1 : 0;
    if (used < config->three_step_threshold)
        steps = 3;
    else if (used < config->two_step_threshold)
        steps = 2;
    return used + steps < TOP_GRANT ? used + steps : TOP_GRANT;
}
