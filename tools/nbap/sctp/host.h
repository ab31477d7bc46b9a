/* An IP address with a port. */
#ifndef NBAP_SCTP_HOST_H
#define NBAP_SCTP_HOST_H

#include <netinet/in.h>
#include <stdbool.h>

union nbap_host {
    struct sockaddr any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
};

#define NBAP_MAX_PEERS 16

/* The addresses that may reach the stub. */
struct nbap_peers {
    union nbap_host hosts[NBAP_MAX_PEERS];
    uint32_t count;
};

struct nbap_host_text {
    char text[INET6_ADDRSTRLEN + sizeof "[]:65535"];
};

/* Takes numbers only: a name could come to stand for another machine. The port is 0. */
bool nbap_host_parse(const char *text, union nbap_host *host);
struct nbap_host_text nbap_host_text(const union nbap_host *host);

socklen_t nbap_host_size(const union nbap_host *host);
/* The address alone, in network order. */
const uint8_t *nbap_host_octets(const union nbap_host *host, size_t *count);
uint16_t nbap_host_port(const union nbap_host *host);
union nbap_host nbap_host_at_port(const union nbap_host *host, uint16_t port);
bool nbap_host_is_wildcard(const union nbap_host *host);
bool nbap_host_equal(const union nbap_host *a, const union nbap_host *b);
bool nbap_peers_have(const struct nbap_peers *peers, const union nbap_host *host);

/* A socket that does not block, or -1 with errno set. A port of 0 is filled in. */
int nbap_host_bind(union nbap_host *host, int type, int protocol);

#endif
