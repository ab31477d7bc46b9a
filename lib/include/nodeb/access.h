/* The slot records of random access. They follow the rules of nodeb/records.h. */
#ifndef NODEB_ACCESS_H
#define NODEB_ACCESS_H

#include "nodeb/units.h"

enum nb_preamble_kind {
    NB_PREAMBLE_PRACH = 0, /* for the RACH or a common E-DCH resource */
    NB_PREAMBLE_CPCH_ACCESS = 1,
    NB_PREAMBLE_CPCH_COLLISION = 2,
};

/* One signature that layer 1 detected in one uplink access slot. */
struct nb_preamble {
    uint16_t cell_index;
    uint8_t channel_id;  /* the ID of the PRACH or the CPCH set */
    uint8_t kind;        /* an enum nb_preamble_kind */
    uint8_t access_slot; /* 0..14 */
    uint8_t signature;   /* 0..15 */
    int16_t ratio_cdb;   /* its power over the interference */
};
static_assert(sizeof(struct nb_preamble) == 8, "wire format");

enum nb_indicator_kind {
    NB_INDICATOR_AI = 0,
    NB_INDICATOR_E_AI = 1,
    NB_INDICATOR_AP_AICH = 2,
    NB_INDICATOR_CD_ICH = 3,
};

#define NB_NO_ACCESS_CHANNEL 255

/* One indicator. It is listed in both slots of its downlink access slot. */
struct nb_access_indicator {
    uint16_t cell_index;
    uint8_t channel_id;  /* the ID of the PRACH or the CPCH set */
    uint8_t kind;        /* an enum nb_indicator_kind */
    uint8_t access_slot; /* 0..14 */
    uint8_t signature;   /* 0..15 */
    int8_t value;        /* 1 or -1 */
    /* The common E-DCH resource or PCPCH that it gives, or 255 for none. */
    uint8_t granted;
    int16_t power_cdb; /* relative to the P-CPICH */
    uint8_t slot;      /* 0 or 1 in the access slot */
    uint8_t reserved;
};
static_assert(sizeof(struct nb_access_indicator) == 12, "wire format");

enum nb_access_channel_kind {
    NB_ACCESS_COMMON_E_DCH = 0,
    NB_ACCESS_PCPCH = 1,
};

enum nb_access_uplink_flag {
    NB_ACCESS_RECEIVED = 0x01,   /* sir_cdb and tpc hold a measurement */
    NB_ACCESS_BLOCK = 0x02,      /* an E-DCH block of the TTI that cfn and subframe name */
    NB_ACCESS_BLOCK_GOOD = 0x04, /* it passed its CRC */
    NB_ACCESS_IDENTITY = 0x08,   /* that good block held e_rnti */
    NB_ACCESS_END = 0x10,        /* that good block reported an empty buffer; or a PCPCH ended */
};

/* One uplink slot of a common E-DCH resource or a PCPCH. */
struct nb_access_channel_uplink {
    uint16_t cell_index;
    uint8_t kind;     /* an enum nb_access_channel_kind */
    uint8_t number;   /* which resource or PCPCH */
    int16_t sir_cdb;  /* the SIR of its control channel */
    int8_t tpc;       /* a soft bit, as in struct nb_set_uplink */
    uint8_t flags;    /* bits of enum nb_access_uplink_flag */
    uint16_t e_rnti;  /* the UE's identity, with NB_ACCESS_IDENTITY */
    uint8_t cfn;      /* the low bits of the SFN in which the block's frame started */
    uint8_t subframe; /* the block's subframe in that frame */
};
static_assert(sizeof(struct nb_access_channel_uplink) == 12, "wire format");

/* One downlink slot of a common E-DCH resource's F-DPCH or a PCPCH's DL-DPCCH. */
struct nb_access_channel_downlink {
    uint16_t cell_index;
    uint8_t kind;      /* an enum nb_access_channel_kind */
    uint8_t number;    /* which resource or PCPCH */
    int16_t power_cdb; /* relative to the P-CPICH; of a DL-DPCCH, the pilot and CCC fields' */
    /* NB_DOWNLINK_TRANSMIT and NB_DOWNLINK_TPC, of enum nb_link_downlink_flag. */
    uint8_t flags;
    uint8_t slot;  /* 0..14 in the channel's own frame */
    uint8_t state; /* an nb_sync_state: 0 initial, 1 in sync, 2 out of sync */
    uint8_t reserved[3];
};
static_assert(sizeof(struct nb_access_channel_downlink) == 12, "wire format");

struct nb_common_e_dch_config;

/* The E-HICH signature of one of a pool's resources: the one given, or else its number. */
NB_API uint32_t nb_resource_e_hich_signature(const struct nb_common_e_dch_config *pool,
                                             uint32_t number);

#endif
