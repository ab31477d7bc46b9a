/* Checks data frames (TS 25.427 6.2 and TS 25.435 6.2). Their blocks and PDUs are not read. */
#ifndef NBAP_FRAMES_DATA_H
#define NBAP_FRAMES_DATA_H

#include "nbap/frames/control.h"

#define FP_MAX_FORMATS 32
#define FP_PRIORITIES 16

/* A transport channel's formats in one direction, by TFI. */
struct fp_formats {
    uint8_t count; /* 0 if the channel does not run that way */
    struct {
        uint16_t blocks;
        uint16_t block_octets;
    } by_tfi[FP_MAX_FORMATS];
};

/* What NBAP has settled about the data frames of one bearer. */
struct fp_layout {
    enum nb_bearer_kind kind;
    bool payload_crc;
    bool type_2;                            /* HS-DSCH and E-DCH: flexible PDU sizes */
    uint8_t paging_indicators;              /* PCH */
    uint16_t max_pdu_length[FP_PRIORITIES]; /* HS-DSCH: as in an allocation */
    struct nb_arrival_window window;
    uint8_t n_channels;
    struct fp_formats channels[][2]; /* by direction */
};

struct fp_data {
    size_t header_octets;
    uint32_t cfn;
    /* An uplink DCH frame's QE stands here, and the CRC indicators follow it. */
    size_t end_of_blocks;
    /* HS-DSCH */
    uint32_t priority;
    uint32_t user_buffer_octets;
    uint32_t pdu_bits;
};

static inline bool fp_has_flow_control(enum nb_bearer_kind kind)
{
    return kind == NB_BEARER_KIND_HS_DSCH || kind == NB_BEARER_KIND_HS_FACH;
}

/* Its data frames have a header CRC of 11 bits. */
static inline bool fp_is_e_dch(enum nb_bearer_kind kind)
{
    return kind == NB_BEARER_KIND_E_DCH || kind == NB_BEARER_KIND_COMMON_E_DCH;
}

enum fp_fate fp_data_check(struct fp_frame frame, const struct fp_layout *layout,
                           enum fp_direction direction, struct fp_data *data);

#endif
