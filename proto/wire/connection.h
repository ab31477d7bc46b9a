/* Messages over a client's stream. Nothing here blocks, and only the init function allocates. */
#ifndef NODEB_WIRE_CONNECTION_H
#define NODEB_WIRE_CONNECTION_H

#include "wire/arena.h"
#include "wire/stream.h"

/* Of one message, and of all that waits to be sent. Pages are touched only as they are used. */
#define NBS_CONNECTION_BUFFER_BYTES ((size_t)4 << 20)

/* How a tool reaches a daemon. */
struct nbs_endpoint {
    const char *address;
    struct nbs_tls_files tls; /* all NULL for none; TCP beyond loopback needs it */
    int wait_ms;              /* how long to retry while nothing listens: 0, more, or NBS_FOREVER */
    int timeout_ms;           /* how long the peer may stall; 0 stands for ten seconds */
};

struct nbs_bytes {
    uint8_t *memory;
    size_t start; /* what is held lies from here to `end` */
    size_t end;
};

struct nbs_connection {
    struct nbs_stream stream;
    struct nbs_bytes output;
    struct nbs_bytes input;
    struct nbs_arena arena;
    bool wants_room; /* output waits for the socket to become writable */
    /* A daemon that turns a client away says why and closes, so reading goes on after this. */
    enum nbs_io write_failure;
    struct nbs_error write_error;
};

/* False if memory is short. Destroy it in any case. */
bool nbs_connection_init(struct nbs_connection *connection);
void nbs_connection_destroy(struct nbs_connection *connection);
/* Forgets all that it holds. Its stream may then be opened again. */
void nbs_connection_close(struct nbs_connection *connection);

/* Sends what the socket takes and keeps the rest. False, sending nothing, if that has no room. */
bool nbs_connection_send(struct nbs_connection *connection, const ProtobufCMessage *message);

/* Whether nbs_connection_receive() has something to go on without the socket. */
bool nbs_connection_has_input(const struct nbs_connection *connection);
/* Goes on sending, and takes a message if a whole one is there. It lasts until the next call. */
enum nbs_io nbs_connection_receive(struct nbs_connection *connection,
                                   const ProtobufCMessageDescriptor *descriptor,
                                   const ProtobufCMessage **message, struct nbs_error *error);

#endif
