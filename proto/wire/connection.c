#include "wire/connection.h"

#include "wire/framing.h"

#include <stdlib.h>
#include <string.h>

#define MAX_BODY_BYTES (NBS_CONNECTION_BUFFER_BYTES - NBS_FRAME_MAX_PREFIX)
/* An unpacked message is larger than its bytes, most of all an audit's page. */
#define ARENA_BYTES (4 * NBS_CONNECTION_BUFFER_BYTES)

bool nbs_connection_init(struct nbs_connection *connection)
{
    *connection = (struct nbs_connection){
        .stream.fd = -1,
        .output.memory = malloc(NBS_CONNECTION_BUFFER_BYTES),
        .input.memory = malloc(NBS_CONNECTION_BUFFER_BYTES),
    };
    return connection->output.memory && connection->input.memory &&
           nbs_arena_init(&connection->arena, ARENA_BYTES);
}

void nbs_connection_destroy(struct nbs_connection *connection)
{
    nbs_connection_close(connection);
    nbs_arena_destroy(&connection->arena);
    free(connection->input.memory);
    free(connection->output.memory);
}

void nbs_connection_close(struct nbs_connection *connection)
{
    nbs_stream_close(&connection->stream);
    connection->input.start = connection->input.end = 0;
    connection->output.start = connection->output.end = 0;
    connection->wants_room = false;
    connection->write_failure = NBS_IO_OK;
}

/* Returns the room behind what is held. */
static size_t move_to_front(struct nbs_bytes *bytes)
{
    if (bytes->start > 0) {
        bytes->end -= bytes->start;
        memmove(bytes->memory, bytes->memory + bytes->start, bytes->end);
        bytes->start = 0;
    }
    return NBS_CONNECTION_BUFFER_BYTES - bytes->end;
}

static void flush(struct nbs_connection *connection)
{
    struct nbs_bytes *output = &connection->output;

    connection->wants_room = false;
    while (output->start < output->end && connection->write_failure == NBS_IO_OK) {
        size_t size = output->end - output->start;
        const enum nbs_io status = nbs_stream_write(
            &connection->stream, output->memory + output->start, &size, &connection->write_error);

        if (status == NBS_IO_TIMEOUT) {
            connection->wants_room = connection->stream.wants_room;
            return;
        }
        connection->write_failure = status;
        output->start += size;
    }
}

bool nbs_connection_send(struct nbs_connection *connection, const ProtobufCMessage *message)
{
    struct nbs_bytes *output = &connection->output;
    const size_t room = move_to_front(output);
    const size_t size = nbs_frame_pack(message, output->memory + output->end, room);

    if (size > room)
        return false;
    output->end += size;
    flush(connection);
    return true;
}

static enum nbs_frame_status first_frame(const struct nbs_bytes *input, struct nbs_frame *frame)
{
    return nbs_frame_parse(input->memory + input->start, input->end - input->start, MAX_BODY_BYTES,
                           frame);
}

bool nbs_connection_has_input(const struct nbs_connection *connection)
{
    struct nbs_frame frame;

    return first_frame(&connection->input, &frame) != NBS_FRAME_PARTIAL ||
           nbs_stream_has_input(&connection->stream) || connection->write_failure != NBS_IO_OK;
}

static enum nbs_io fill(struct nbs_connection *connection, struct nbs_error *error)
{
    struct nbs_bytes *input = &connection->input;
    size_t size = move_to_front(input);
    const enum nbs_io status =
        nbs_stream_read(&connection->stream, input->memory + input->end, &size, error);

    if (status == NBS_IO_OK) {
        input->end += size;
    } else if (connection->write_failure != NBS_IO_OK &&
               !(connection->write_failure == NBS_IO_CLOSED && status == NBS_IO_FAILED)) {
        *error = connection->write_error;
        return connection->write_failure;
    }
    return status;
}

enum nbs_io nbs_connection_receive(struct nbs_connection *connection,
                                   const ProtobufCMessageDescriptor *descriptor,
                                   const ProtobufCMessage **message, struct nbs_error *error)
{
    struct nbs_frame frame;
    enum nbs_frame_status found;

    flush(connection);
    while ((found = first_frame(&connection->input, &frame)) == NBS_FRAME_PARTIAL) {
        const enum nbs_io status = fill(connection, error);

        if (status == NBS_IO_TIMEOUT && connection->stream.tls)
            flush(connection); /* the read may have ended the handshake that held the output back */
        if (status != NBS_IO_OK)
            return status;
    }
    if (found != NBS_FRAME_COMPLETE) {
        nbs_fail(error, "the daemon sent no valid length of at most %zu bytes", MAX_BODY_BYTES);
        return NBS_IO_FAILED;
    }
    connection->input.start += frame.size;
    nbs_arena_reset(&connection->arena);
    *message = nbs_arena_unpack(&connection->arena, descriptor, frame.body, frame.body_size);
    if (*message)
        return NBS_IO_OK;
    nbs_fail(error, "the daemon sent %zu bytes that are no %s", frame.body_size,
             descriptor->short_name);
    return NBS_IO_FAILED;
}
