/*
 * A modelled UE's HSDPA receiver: a RAKE, and for two blocks a linear MMSE stage behind it. A block
 * fails one time in ten at 1.7 dB above what an ideal code needs.
 */
#ifndef SIM_FEATURES_HSDPA_RECEIVER_H
#define SIM_FEATURES_HSDPA_RECEIVER_H

#include "features/hsdpa/air/cqi_table.h"
#include "sim/features/hsdpa/handset.h"

/* By CQI. Each ratio is the least, at P_CPICH + Gamma, that allows the report. */
struct sim_cqi_scale {
    float ratios[NB_CQI_MAX + 1];
    float mimo_ratios[NB_CQI_MAX + 1]; /* for one block, on its share of 15 codes */
    uint16_t bits[NB_CQI_MAX + 1];
};

void sim_cqi_scale_init(struct sim_cqi_scale *scale, enum nb_cqi_table table);

/* Looks at the channel. The others work on what it last saw. */
void sim_hs_measure(const struct sim_handset *handset, struct sim_hs_carrier *carrier);

/* What arrives of an HS-SCCH, or of a block on the air, as a share of what it needs. */
float sim_hs_scch_share(const struct sim_handset *handset, const struct sim_hs_carrier *carrier,
                        float power_mw);
float sim_hs_block_share(const struct sim_handset *handset, const struct sim_hs_carrier *carrier,
                         uint32_t block);
bool sim_hs_decodes(struct sim_handset *handset, float share);

/* The same for a steady channel with this SINR for a chip. `luck` is a standard normal number. */
float sim_hs_scch_share_at(float sinr);
float sim_hs_block_share_at(float sinr, struct nb_hs_format format);
uint8_t sim_hs_cqi_at(float sinr, const struct sim_cqi_scale *scale);
bool sim_hs_share_decodes(float share, double luck);

/* 6A.2.2: the value of a type A report for two blocks. */
static inline uint32_t sim_cqi_dual(uint32_t primary, uint32_t secondary)
{
    return 15 * primary + secondary + 31;
}

/* 6A.2 and 6A.4: fills in the CQIs, and the PCI or the FSM. */
void sim_hs_derive_report(const struct sim_handset *handset, bool type_a,
                          struct nb_hs_report *report);

#endif
