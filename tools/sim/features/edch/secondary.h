/* A modelled UE's DPCCH on its secondary uplink frequency, with that frequency's own loops. */
#ifndef SIM_FEATURES_EDCH_SECONDARY_H
#define SIM_FEATURES_EDCH_SECONDARY_H

#include "sim/features/edch/dpcch.h"
#include "sim/model/model.h"
#include "sim/ue/ul_power.h"

struct sim_secondary_link {
    const struct sim_link *link;
    const struct sim_path *path;
    float dl_sinr; /* of a chip at 0 dB */
    float ul_gain;
    float ul_sinr; /* of a chip of the DPCCH */
};

struct sim_secondary {
    struct sim_secondary_link links[SIM_MAX_ACTIVE_SET];
    unsigned n_links;
    bool configured_active; /* as the Node B last showed it */
    bool active;
    bool running; /* it is active, and its F-DPCH has begun */
    bool on;      /* the transmitter */
    bool transmitted;
    struct sim_dpcch dpcch;
    struct sim_ue_ul_power power;
    struct sim_ue_ul_power_config config;
    double total_mw;
};

void sim_secondary_configure(struct sim_secondary *secondary, struct sim_model_ue *ue);

/* Takes the downlink slot. If `transmitted` is then set, power.dpcch_dbm is the power wanted. */
void sim_secondary_receive(struct sim_secondary *secondary, struct sim_run *run,
                           const struct sim_model_ue *ue, struct sim_noise_source *noise);
/* Sends the slot, with this much in all as a ratio to the DPCCH. */
void sim_secondary_transmit(struct sim_secondary *secondary, double ratio);
/* In the uplink hook: fills in the sets' records. */
void sim_secondary_measure(struct sim_secondary *secondary, const struct sim_model_ue *ue,
                           struct sim_noise_source *noise);

/* NULL if the link is not on this frequency. */
const struct sim_secondary_link *sim_secondary_link(const struct sim_secondary *secondary,
                                                    const struct sim_link *link);

#endif
