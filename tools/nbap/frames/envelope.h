/* What stands before each data frame on the stack's socket, as in docs/frame-protocol.md. */
#ifndef NBAP_FRAMES_ENVELOPE_H
#define NBAP_FRAMES_ENVELOPE_H

#include <assert.h>
#include <stdint.h>

#define FP_ENVELOPE_VERSION 1
#define FP_SOCKET_NAME "frames.sock"
/* The most that UDP carries over IPv4. */
#define FP_MAX_FRAME_OCTETS 65507

/* Little-endian, as the slot records are. */
struct fp_envelope {
    uint8_t version;
    uint8_t kind;   /* enum nb_bearer_kind */
    uint8_t id;     /* of the DCHs' set, the MAC flow or the common transport channel */
    uint8_t set_id; /* the radio link set of a DCH or E-DCH bearer; else 0 */
    uint32_t owner; /* the context, or a common channel's cell */
    uint16_t port;  /* the Node B's */
    uint16_t spare;
};

static_assert(sizeof(struct fp_envelope) == 12, "the envelope has no padding");

#endif
