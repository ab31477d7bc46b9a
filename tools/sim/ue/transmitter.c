#include "sim/ue/transmitter.h"

/* The first frame for data after a preamble that may start with `frame`. */
static uint64_t data_frame(const struct sim_ue_transmitter_config *config, uint64_t frame)
{
    const uint64_t end = frame + config->preamble_frames;

    return (end + config->tti_frames - 1) / config->tti_frames * config->tti_frames;
}

void sim_ue_transmitter_start(struct sim_ue_transmitter *transmitter,
                              const struct sim_ue_transmitter_config *config, uint64_t frame)
{
    /* With post-verification the preamble starts at once, and is as much longer as that takes. */
    transmitter->state = config->post_verification || config->procedure_aa
                             ? SIM_UE_TRANSMITTER_VERIFYING
                             : SIM_UE_TRANSMITTER_WAITING;
    transmitter->data_frame = data_frame(config, frame);
}

static enum sim_ue_transmitter_state verify(const struct sim_ue_transmitter_config *config,
                                            const struct nb_quality *quality, nb_db qin_db)
{
    if (quality->n_parts < NB_QUALITY_SHORT_FRAMES)
        return SIM_UE_TRANSMITTER_VERIFYING;
    if (!nb_quality_worse(quality, NB_QUALITY_SHORT_FRAMES, qin_db))
        return SIM_UE_TRANSMITTER_ON;
    return config->procedure_aa ? SIM_UE_TRANSMITTER_FAILED : SIM_UE_TRANSMITTER_WAITING;
}

void sim_ue_transmitter_frame(struct sim_ue_transmitter *transmitter,
                              const struct sim_ue_transmitter_config *config,
                              const struct sim_ue_dl_sync *sync,
                              const struct nb_quality_thresholds *thresholds, uint64_t frame)
{
    const struct nb_quality *quality = &sync->quality;

    switch (transmitter->state) {
    case SIM_UE_TRANSMITTER_WAITING:
        transmitter->data_frame = data_frame(config, frame);
        if (sync->established && transmitter->data_frame == frame + config->preamble_frames)
            transmitter->state = SIM_UE_TRANSMITTER_ON;
        break;
    case SIM_UE_TRANSMITTER_VERIFYING:
        transmitter->state = verify(config, quality, thresholds->qin_db);
        break;
    case SIM_UE_TRANSMITTER_ON:
        if (nb_quality_second_phase(quality) &&
            nb_quality_worse(quality, NB_QUALITY_LONG_FRAMES, thresholds->qout_db))
            transmitter->state = SIM_UE_TRANSMITTER_OFF;
        break;
    case SIM_UE_TRANSMITTER_OFF:
        if (nb_quality_better(quality, NB_QUALITY_LONG_FRAMES, thresholds->qin_db))
            transmitter->state = SIM_UE_TRANSMITTER_ON;
        break;
    case SIM_UE_TRANSMITTER_FAILED:
        break;
    }
}
