#include "wire/framing.h"

#include <string.h>

#define MAX_DIRECT_BYTES 4096

enum nbs_frame_status nbs_frame_parse(const uint8_t *bytes, size_t size, size_t limit,
                                      struct nbs_frame *frame)
{
    uint64_t length = 0;
    size_t prefix = 0;

    *frame = (struct nbs_frame){0};
    do {
        if (prefix == size)
            return NBS_FRAME_PARTIAL;
        if (prefix == NBS_FRAME_MAX_PREFIX - 1 && bytes[prefix] > 1)
            return NBS_FRAME_MALFORMED;
        length |= (uint64_t)(bytes[prefix] & 0x7F) << (7 * prefix);
    } while (bytes[prefix++] & 0x80);

    frame->body_size = length < SIZE_MAX ? (size_t)length : SIZE_MAX;
    if (length > limit || length > SIZE_MAX - prefix)
        return NBS_FRAME_TOO_LARGE;
    frame->size = prefix + frame->body_size;
    if (size < frame->size)
        return NBS_FRAME_PARTIAL;
    frame->body = bytes + prefix;
    return NBS_FRAME_COMPLETE;
}

size_t nbs_frame_prefix(size_t body_size, uint8_t *out)
{
    size_t length = 0;

    for (; body_size >= 0x80; body_size >>= 7)
        out[length++] = (uint8_t)(body_size | 0x80);
    out[length++] = (uint8_t)body_size;
    return length;
}

struct writer {
    ProtobufCBuffer base;
    uint8_t *next;
};

static void write_bytes(ProtobufCBuffer *buffer, size_t size, const uint8_t *bytes)
{
    struct writer *writer = (struct writer *)buffer;

    if (size > 0)
        memcpy(writer->next, bytes, size);
    writer->next += size;
}

/*
 * protobuf-c's direct way moves a part again for each message around it, which is slow for a slot's
 * records. Its way through a buffer measures the part again instead, which is slow for a context.
 */
size_t nbs_frame_write(const ProtobufCMessage *message, size_t body_size, uint8_t *out)
{
    const size_t prefix = nbs_frame_prefix(body_size, out);
    struct writer writer = {{write_bytes}, out + prefix};

    return prefix + (body_size <= MAX_DIRECT_BYTES
                         ? protobuf_c_message_pack(message, out + prefix)
                         : protobuf_c_message_pack_to_buffer(message, &writer.base));
}

size_t nbs_frame_pack(const ProtobufCMessage *message, uint8_t *out, size_t capacity)
{
    const size_t body_size = protobuf_c_message_get_packed_size(message);
    uint8_t prefix[NBS_FRAME_MAX_PREFIX];
    const size_t size = nbs_frame_prefix(body_size, prefix) + body_size;

    return size <= capacity ? nbs_frame_write(message, body_size, out) : size;
}
