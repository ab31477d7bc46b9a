/* The slot records of the E-DCH. They follow the rules of nodeb/records.h. */
#ifndef NODEB_EDCH_H
#define NODEB_EDCH_H

#include "nodeb/units.h"

enum nb_edch_block_flag {
    NB_EDCH_GOOD = 0x01,   /* the block passed its CRC */
    NB_EDCH_HAPPY = 0x02,  /* the E-DPCCH's happy bit */
    NB_EDCH_BUFFER = 0x04, /* the block held scheduling information: buffer_bytes is set */
};

/* One E-DCH TTI of one radio link set, combined over its cells. */
struct nb_edch_block {
    uint16_t set_index;
    uint8_t cfn;      /* the frame in which the TTI lies */
    uint8_t subframe; /* 0..4; 0 for a 10 ms TTI */
    uint8_t e_tfci;   /* the block's size, as the E-DPCCH gave it */
    uint8_t flags;    /* bits of enum nb_edch_block_flag */
    uint16_t reserved;
    uint32_t buffer_bytes; /* the data that the UE has waiting, with NB_EDCH_BUFFER */
};
static_assert(sizeof(struct nb_edch_block) == 12, "wire format");

enum nb_edch_channel {
    NB_E_HICH = 0, /* value: 1 for ACK, -1 for NACK */
    NB_E_RGCH = 1, /* value: 1 for UP, -1 for DOWN */
    NB_E_AGCH = 2, /* value: the absolute grant, 0..31, for all HARQ processes */
};

enum nb_edch_signal_flag {
    NB_EDCH_COMMON = 0x01, /* link_index is that of a common E-DCH resource in the cell */
    NB_EDCH_DL_GAP = 0x02, /* the slot overlaps a downlink gap: the UE may discard it (6B.4.2) */
};

/* One downlink slot of one E-HICH, E-RGCH or E-AGCH. What is sent as DTX has no record. */
struct nb_edch_signal {
    uint16_t cell_index;
    uint16_t link_index;
    uint8_t channel;   /* an enum nb_edch_channel */
    int8_t value;      /* what is sent; its meaning goes by the channel */
    int16_t power_cdb; /* relative to the P-CPICH */
    uint8_t code;      /* the channelisation code */
    uint8_t signature; /* the signature sequence; 0 on an E-AGCH */
    uint16_t e_rnti;   /* the UE's identity */
    uint8_t slot;      /* counted from the signal's start */
    uint8_t flags;     /* bits of enum nb_edch_signal_flag */
    /* The frame of the uplink TTI that is acknowledged, or of the first under the grant. */
    uint8_t cfn;
    uint8_t subframe; /* that TTI's subframe */
};
static_assert(sizeof(struct nb_edch_signal) == 16, "wire format");

struct nb_e_dch_cell_config;
struct nb_e_dch_config;

/* These fill in the lists that a group leaves empty, as the Node B takes them. */
NB_API void nb_e_dch_cell_config_complete(struct nb_e_dch_cell_config *config);
NB_API void nb_e_dch_config_complete(struct nb_e_dch_config *config);

#endif
