/*
 * A control channel pair that the model's calls do not cover: a UE's F-DPCH or DL-DPCCH with its
 * uplink control part, on a secondary frequency or on a channel gained by random access.
 */
#ifndef SIM_FEATURES_EDCH_DPCCH_H
#define SIM_FEATURES_EDCH_DPCCH_H

#include "sim/channel/channel.h"
#include "sim/core/random.h"
#include "sim/features/edch/detection.h"
#include "sim/ue/dl_tpc.h"
#include "sim/ue/transmitter.h"

#define SIM_CONTROL_SPREADING 256
#define SIM_F_DPCH_PILOT_BITS 8 /* of the uplink slot format that goes with it */

/* One UE's receivers, and those that receive it. */
struct sim_noise_source {
    struct sim_random random;
    bool perfect;
};

struct sim_dpcch {
    struct sim_ue_dl_sync sync;
    struct sim_ue_transmitter transmitter;
    struct sim_ue_transmitter_config config;
    struct sim_ue_dl_tpc dl_tpc;
    uint64_t slots; /* since the start */
};

/* Both procedures use post-verification, but only AA gives up for good. */
void sim_dpcch_start(struct sim_dpcch *dpcch, bool procedure_aa);
/* Takes a downlink slot with this SIR, or one that was not `measured`. False: do not transmit. */
bool sim_dpcch_receive(struct sim_dpcch *dpcch, struct sim_noise_source *noise, float sir,
                       bool measured);

/* The log odds of a TPC command that comes with this SIR. */
float sim_soft_command(struct sim_noise_source *noise, bool command, float sir);

/* What layer 1 reports of an uplink slot with this SIR. */
struct nb_set_uplink sim_dpcch_report(const struct sim_dpcch *dpcch, struct sim_noise_source *noise,
                                      float sir);

/* The SINR of a chip from a cell, for a power of 0 dB relative to its P-CPICH. */
float sim_cpich_sinr(const struct sim_path *path);
/* The SINR of a chip at a cell, for 1 mW of the `total_mw` sent with this gain. */
float sim_uplink_sinr(const struct sim_path *path, float gain, double total_mw);

/* Adds `chips` of an indicator, where a chip at 0 dB has this SINR. */
void sim_soft_add(struct sim_edch_soft *soft, int value, int32_t power_cdb, float sinr,
                  uint32_t chips);
/* What the UE has of it, with the noise. */
struct sim_edch_soft sim_soft_heard(struct sim_edch_soft soft, struct sim_noise_source *noise);

/* The sum of the chips' SINRs in one slot of a signal. */
double sim_slot_energy(const struct nb_edch_signal *signal, float sinr);
/* Whether an E-AGCH can be decoded from the sum over its slots. */
bool sim_e_agch_decodable(double energy, struct sim_noise_source *noise);

#endif
