#include "sim/features/mode2/feedback.h"

#define MESSAGES (1U << NB_MODE2_MESSAGE_BITS)
#define POWER_BIT 1U
#define LAST_MESSAGE_SLOT 12

/* A.2, equations (1) and (2). */
static double received_power(const struct sim_antenna_channel *channel, uint32_t message)
{
    const struct nb_weights w = nb_weights_decode(nb_mode2_message_weights(message));
    const double cross =
        w.w2_re * creal(channel->correlation) + w.w2_im * cimag(channel->correlation);

    return w.w1 * w.w1 * channel->power[0] + (1 - w.w1 * w.w1) * channel->power[1] +
           2 * w.w1 * cross;
}

/* The best of the messages that agree with `sent` in the bits of `fixed`. */
static uint32_t best_message(const struct sim_antenna_channel *channel, uint32_t sent,
                             uint32_t fixed)
{
    uint32_t best = sent;
    double most = -1;

    for (uint32_t message = 0; message < MESSAGES; message++) {
        const double power = (message ^ sent) & fixed ? -1 : received_power(channel, message);

        if (power > most) {
            most = power;
            best = message;
        }
    }
    return best;
}

bool sim_ue_mode2_feedback(struct sim_ue_mode2 *state, uint32_t slot,
                           const struct sim_antenna_channel *channel)
{
    const uint32_t first_bit = MESSAGES / 2;
    uint32_t bit = first_bit >> slot % NB_MODE2_MESSAGE_BITS;

    /* 7.3.3.1: old bits during a gap, then the first phase bit until a new period starts. */
    state->partial = !channel || (state->partial && bit != first_bit);
    if (!channel)
        return state->message & bit;
    if (state->partial)
        bit = first_bit;

    /* The bits already sent bind the choice, and so does the old power bit in slots 12 to 14. */
    const uint32_t fixed = (MESSAGES - 2 * bit) | (slot >= LAST_MESSAGE_SLOT ? POWER_BIT : 0);
    const uint32_t chosen = best_message(channel, state->message, fixed) & bit;

    state->message = (uint8_t)((state->message & ~bit) | chosen);
    return chosen;
}
