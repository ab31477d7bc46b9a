/* Socket addresses as users write them: "unix:PATH", a bare path, or "tcp:HOST:PORT". */
#ifndef NODEB_WIRE_ADDRESS_H
#define NODEB_WIRE_ADDRESS_H

#include "wire/error.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

#define NBS_SYSTEM_RUN_DIR "/run/nodeb"
#define NBS_CONTROL_SOCKET "control.sock"
#define NBS_L1_SOCKET "l1.sock"

struct nbs_address {
    union {
        struct sockaddr any; /* any.sa_family tells which */
        struct sockaddr_un local;
        struct sockaddr_in ipv4;
        struct sockaddr_in6 ipv6;
    };
    socklen_t length;
    char host[256]; /* as written, without brackets; empty for a Unix socket */
};

/* The path within the text; NULL for TCP. */
const char *nbs_address_path(const char *text);
/* An IPv6 host stands in brackets. A host name is resolved, which may block. */
bool nbs_address_parse(const char *text, struct nbs_address *address, struct nbs_error *error);
/* True for a Unix socket and for loopback: the addresses that need no TLS. */
bool nbs_address_is_local(const struct nbs_address *address);
/* A killed server leaves its socket behind. Anything else in its place is left alone. */
void nbs_remove_dead_socket(const struct sockaddr_un *address);

/* This user's folder for sockets: the system's for root, else $XDG_RUNTIME_DIR/nodeb, else
 * /tmp/nodeb-UID. It is not made. Returns `out`. */
const char *nbs_user_run_dir(char *out, size_t size);
/*
 * The address for a client of the socket `name`, from what its user gave: an address, a daemon's
 * folder, or NULL. NULL means the user's own daemon if there is one, else the system's.
 */
const char *nbs_client_address(const char *given, const char *name, char *out, size_t size);

#endif
