/*
 * When the UE may transmit: step d of procedures A and AA (TS 25.214 4.3.2.3, 4.3.2.3A), the power
 * control preamble (5.1.2.4) and out-of-sync handling (5.1.2.2.1.1). Frames are counted so that
 * the CFN is the count modulo 256.
 */
#ifndef SIM_UE_TRANSMITTER_H
#define SIM_UE_TRANSMITTER_H

#include "sim/ue/dl_sync.h"

struct sim_ue_transmitter_config {
    uint32_t preamble_frames; /* N_pcp */
    uint32_t tti_frames;      /* the longest uplink TTI, at whose boundary the DPDCH starts */
    bool post_verification;
    bool procedure_aa; /* post-verification, whose failure is final */
};

enum sim_ue_transmitter_state {
    SIM_UE_TRANSMITTER_WAITING, /* for the downlink to be established */
    SIM_UE_TRANSMITTER_VERIFYING,
    SIM_UE_TRANSMITTER_ON,
    SIM_UE_TRANSMITTER_OFF,
    SIM_UE_TRANSMITTER_FAILED, /* procedure AA: higher layers must act */
};

struct sim_ue_transmitter {
    enum sim_ue_transmitter_state state;
    uint64_t data_frame; /* the first one after the preamble */
};

/* The procedure begins with `frame`. */
void sim_ue_transmitter_start(struct sim_ue_transmitter *transmitter,
                              const struct sim_ue_transmitter_config *config, uint64_t frame);

/* Call it before each later frame, once `sync` has taken the frame before. */
void sim_ue_transmitter_frame(struct sim_ue_transmitter *transmitter,
                              const struct sim_ue_transmitter_config *config,
                              const struct sim_ue_dl_sync *sync,
                              const struct nb_quality_thresholds *thresholds, uint64_t frame);

static inline bool sim_ue_transmitter_on(const struct sim_ue_transmitter *transmitter)
{
    return transmitter->state == SIM_UE_TRANSMITTER_VERIFYING ||
           transmitter->state == SIM_UE_TRANSMITTER_ON;
}

#endif
