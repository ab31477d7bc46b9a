/* A modelled UE's feedback in closed loop mode 2. */
#include "sim/features/mode2/feedback.h"
#include "sim/features/ue_features.h"

static bool used_by(const struct sim_context *context)
{
    return context->state.config.dpch.tx_diversity == NB_TX_DIVERSITY_CLOSED_LOOP_2;
}

/* A.2: the cells count by the power that they arrive with. */
static struct sim_antenna_channel estimate(const struct sim_model_ue *ue)
{
    struct sim_antenna_channel channel = {0};

    for (const struct sim_model_link *link = ue->links; link < ue->links + ue->n_links; link++) {
        for (unsigned tap = 0; tap < link->downlink.n_taps; tap++) {
            const float complex h1 = link->downlink.h[0][tap];
            const float complex h2 = link->downlink.h[1][tap];

            channel.power[0] += link->path->dl_gain * sim_power_of(h1);
            channel.power[1] += link->path->dl_gain * sim_power_of(h2);
            channel.correlation += link->path->dl_gain * sim_product(h1, conjf(h2));
        }
    }
    return channel;
}

static void downlink(const struct sim_user *user)
{
    struct sim_model_ue *ue = user->ue->model;

    /* 7.3.3.3: after an uplink gap, the bits sent before it count as the message's first. */
    if (!ue || !ue->received.active || (ue->received.ul_gap && !ue->received.dl_gap))
        return;

    const struct sim_antenna_channel channel = estimate(ue);
    const bool bit = sim_ue_mode2_feedback(user->state, ue->received.slot,
                                           ue->received.dl_gap ? NULL : &channel);
    ue->next.fbi[0] = bit ? 1 : -1;
}

const struct sim_ue_feature sim_mode2_feature = {
    .used_by = used_by,
    .state_size = sizeof(struct sim_ue_mode2),
    .downlink = downlink,
};
