/* Frames in libevent's buffers. They stand apart so that libnodeb-client needs no libevent. */
#include "wire/framing.h"

#include <event2/buffer.h>

enum nbs_frame_status nbs_frame_peek(struct evbuffer *input, size_t limit, struct nbs_frame *frame)
{
    uint8_t prefix[NBS_FRAME_MAX_PREFIX];
    const ev_ssize_t copied = evbuffer_copyout(input, prefix, sizeof prefix);
    const enum nbs_frame_status status =
        nbs_frame_parse(prefix, copied > 0 ? (size_t)copied : 0, limit, frame);

    if (frame->size == 0 || evbuffer_get_length(input) < frame->size)
        return status;

    const uint8_t *bytes = evbuffer_pullup(input, (ev_ssize_t)frame->size);
    if (bytes)
        return nbs_frame_parse(bytes, frame->size, limit, frame);
    frame->body = NULL;
    return NBS_FRAME_TOO_LARGE;
}

bool nbs_frame_append(struct evbuffer *output, const ProtobufCMessage *message)
{
    const size_t size = protobuf_c_message_get_packed_size(message);
    struct evbuffer_iovec space;

    if (evbuffer_reserve_space(output, (ev_ssize_t)(NBS_FRAME_MAX_PREFIX + size), &space, 1) != 1)
        return false;
    space.iov_len = nbs_frame_write(message, size, space.iov_base);
    return evbuffer_commit_space(output, &space, 1) == 0;
}
