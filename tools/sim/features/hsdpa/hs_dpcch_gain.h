/* TS 25.214 5.1.2.5A: the gain factor of the HS-DPCCH. */
#ifndef SIM_FEATURES_HSDPA_HS_DPCCH_GAIN_H
#define SIM_FEATURES_HSDPA_HS_DPCCH_GAIN_H

#include <stdbool.h>
#include <stdint.h>

/* The signalled values, 0..10. */
struct sim_hs_dpcch_offsets {
    uint32_t ack;
    uint32_t nack;
    uint32_t cqi;
};

/* A HARQ-ACK message. PRE and POST have neither an ACK nor a NACK. */
struct sim_harq_ack_content {
    bool any_ack;
    bool any_nack;
    bool dual_block; /* it answers, precedes or follows two MIMO blocks */
};

/* Both give A_hs, which is beta_hs / beta_c in a normal frame. */
double sim_hs_dpcch_ack_amplitude(struct sim_hs_dpcch_offsets offsets,
                                  struct sim_harq_ack_content content, bool secondary_cell_active);
double sim_hs_dpcch_cqi_amplitude(struct sim_hs_dpcch_offsets offsets, bool type_a,
                                  bool secondary_cell_active);

/* beta_hs / beta_c while the DPCCH's frame has this many pilot bits a slot. */
double sim_hs_dpcch_gain(double amplitude, uint32_t pilot_bits, uint32_t normal_pilot_bits);

#endif
