/* Control frames (TS 25.427 6.3 and TS 25.435 6.3), in both directions. */
#ifndef NBAP_FRAMES_CONTROL_H
#define NBAP_FRAMES_CONTROL_H

#include "nbap/frames/frame.h"
#include "nodeb/schema/transport.h"

#define FP_MAX_CONTROL_OCTETS 11
/* Times count in 125 us. */
#define FP_TICKS_PER_MS 8

enum fp_control_type {
    FP_OUTER_LOOP = 1,
    FP_TIMING_ADJUSTMENT = 2,
    FP_DL_SYNC = 3,
    FP_UL_SYNC = 4,
    FP_DL_NODE_SYNC = 6,
    FP_UL_NODE_SYNC = 7,
    FP_PARAMETER_UPDATE = 9,
    FP_CAPACITY_REQUEST = 10,
    FP_CAPACITY_ALLOCATION = 11,
    FP_CAPACITY_ALLOCATION_2 = 12,
};

/* The flags of a Radio Interface Parameter Update that concern this Node B. */
enum {
    FP_HAS_CFN = 1,
    FP_HAS_TPC_PO = 2,
    FP_HAS_DPC_MODE = 4,
};

#define FP_LOWEST_SIR_TARGET NB_DB(-8.2)
#define FP_SIR_TARGET_STEP NB_DB(0.1)
#define FP_TPC_PO_STEP NB_DB(0.25)

/* Each frame has some of these, as they stand in it. */
struct fp_control {
    enum fp_control_type type;
    uint32_t cfn;
    uint32_t toa_ticks; /* in two's complement */
    uint32_t t1_ticks;
    uint32_t t2_ticks;
    uint32_t t3_ticks;
    uint32_t sir_target;
    uint32_t flags;
    uint32_t dpc_mode;
    uint32_t tpc_po;
    uint32_t priority;
    uint32_t user_buffer_octets;
    uint32_t max_pdu_length; /* in bits, but octets in type 2 */
    uint32_t credits;
    uint32_t interval_frames;
    uint32_t repetitions;
};

enum fp_direction {
    FP_DOWNLINK,
    FP_UPLINK
};

static inline bool fp_is_control(struct fp_frame frame)
{
    return fp_field(frame, 7, 1) == 1;
}

/* Octets after the last field are a spare extension, and are passed over. */
enum fp_fate fp_control_read(struct fp_frame frame, enum nb_bearer_kind kind,
                             enum fp_direction direction, struct fp_control *control);
/* Returns the size; 0 if such a bearer has no such frame. */
size_t fp_control_write(const struct fp_control *control, enum nb_bearer_kind kind,
                        uint8_t frame[FP_MAX_CONTROL_OCTETS]);

#endif
