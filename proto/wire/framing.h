/* Messages on a stream or in a file: each stands behind its length as a varint. */
#ifndef NODEB_WIRE_FRAMING_H
#define NODEB_WIRE_FRAMING_H

#include <protobuf-c/protobuf-c.h>
#include <stdbool.h>

#define NBS_FRAME_MAX_PREFIX 10

struct evbuffer;

enum nbs_frame_status {
    NBS_FRAME_COMPLETE,
    NBS_FRAME_PARTIAL,   /* more bytes are needed */
    NBS_FRAME_TOO_LARGE, /* known from the prefix alone; the stream cannot go on */
    NBS_FRAME_MALFORMED, /* the prefix is no varint; the stream cannot go on */
};

struct nbs_frame {
    const uint8_t *body; /* set once the frame is complete */
    size_t body_size;    /* set, like `size`, once the prefix is complete; 0 until then */
    size_t size;         /* prefix and body */
};

/* Looks at the frame that starts at `bytes`. `limit` bounds the body. */
enum nbs_frame_status nbs_frame_parse(const uint8_t *bytes, size_t size, size_t limit,
                                      struct nbs_frame *frame);
/* The same for a buffer's first frame, made contiguous. Drain frame->size when done with it. */
enum nbs_frame_status nbs_frame_peek(struct evbuffer *input, size_t limit, struct nbs_frame *frame);

/* Writes a length, in at most NBS_FRAME_MAX_PREFIX bytes. Returns how many. */
size_t nbs_frame_prefix(size_t body_size, uint8_t *out);
/* Writes the frame of a message whose packed size is known. Returns the frame's size. */
size_t nbs_frame_write(const ProtobufCMessage *message, size_t body_size, uint8_t *out);
/* Returns the size of the message's frame, and writes the frame only if `capacity` holds it. */
size_t nbs_frame_pack(const ProtobufCMessage *message, uint8_t *out, size_t capacity);
/* False if memory is short. */
bool nbs_frame_append(struct evbuffer *output, const ProtobufCMessage *message);

#endif
