/* TS 25.214 5.1.2.5 and 5.1.2.5C: the gain factors of the uplink DPCCH and DPDCH. */
#ifndef SIM_UE_GAIN_FACTORS_H
#define SIM_UE_GAIN_FACTORS_H

#include <stdint.h>

/* Amplitudes are fifteenths (TS 25.213 4.2.1, table 1). */
#define SIM_UE_BETA_ONE 15

struct sim_ue_gain_factors {
    uint8_t beta_c; /* 1..15 */
    uint8_t beta_d; /* 0..15 */
};

/* 5.1.2.5C */
#define SIM_UE_GAIN_FACTORS_WITHOUT_DPDCH ((struct sim_ue_gain_factors){SIM_UE_BETA_ONE, 0})

/* A transport format combination. */
struct sim_ue_tfc {
    uint32_t weighted_bits; /* K: each channel's bits a frame times its rate matching attribute */
    uint32_t dpdchs;        /* L, at least 1 */
};

/* 5.1.2.5.2: the nominal power relation A of signalled gain factors. */
double sim_ue_signalled_relation(struct sim_ue_gain_factors signalled);

/* 5.1.2.5.3: A of a combination, from a reference one that is not empty. */
double sim_ue_computed_relation(struct sim_ue_gain_factors signalled, struct sim_ue_tfc reference,
                                struct sim_ue_tfc tfc);

/* 5.1.2.5.4: A in a compressed frame that sends `slots` slots. */
double sim_ue_compressed_relation(double relation, unsigned slots, unsigned pilot_bits,
                                  unsigned normal_pilot_bits);

/* 5.1.2.5.3 and 5.1.2.5.4: the gain factors for a computed or compressed A. */
struct sim_ue_gain_factors sim_ue_quantise_relation(double relation);

#endif
