/* A frame, its fields, and what becomes of it. */
#ifndef NBAP_FRAMES_FRAME_H
#define NBAP_FRAMES_FRAME_H

#include <stddef.h>
#include <stdint.h>

struct fp_frame {
    const uint8_t *data;
    size_t size;
};

/* The stub counts each. */
enum fp_fate {
    FP_GOOD, /* so far; not counted */
    FP_CONTROL_TAKEN,
    FP_CONTROL_SENT,
    FP_DOWNLINK_PASSED,
    FP_UPLINK_PASSED,

    /* Bad frames, which change nothing. */
    FP_FROM_STRANGER,
    FP_TOO_SHORT,
    FP_HEADER_CRC,
    FP_PAYLOAD_CRC,
    FP_UNKNOWN_FORMAT,
    FP_UNEXPECTED, /* on that bearer, or in that direction */
    FP_NO_BEARER,

    /* Good frames that got no further. */
    FP_NO_STACK,
    FP_STACK_FULL,
    FP_NO_RNC,
    FP_NO_DAEMON,
    FP_REFUSED,
    FP_FATES
};

static inline size_t fp_octets(size_t bits)
{
    return (bits + 7) / 8;
}

/* Bits are counted from the start, most significant first. Those beyond the end count as 0. */
static inline uint32_t fp_field(struct fp_frame frame, size_t start, unsigned width)
{
    uint32_t value = 0;

    for (size_t bit = start; bit < start + width; bit++)
        value = value << 1 | (bit / 8 < frame.size && frame.data[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

/* The field must hold zeros. */
static inline void fp_set_field(uint8_t *frame, size_t start, unsigned width, uint32_t value)
{
    for (size_t bit = start + width; bit-- > start; value >>= 1)
        frame[bit / 8] |= (uint8_t)((value & 1) << (7 - bit % 8));
}

#endif
