#include "nbap/sctp/host.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_ipv4(const union nbap_host *host)
{
    return host->any.sa_family == AF_INET;
}

uint16_t nbap_host_port(const union nbap_host *host)
{
    return ntohs(is_ipv4(host) ? host->ipv4.sin_port : host->ipv6.sin6_port);
}

bool nbap_host_parse(const char *text, union nbap_host *host)
{
    memset(host, 0, sizeof *host);
    host->any.sa_family = strchr(text, ':') == NULL ? AF_INET : AF_INET6;
    if (is_ipv4(host))
        return inet_pton(AF_INET, text, &host->ipv4.sin_addr) == 1;
    return inet_pton(AF_INET6, text, &host->ipv6.sin6_addr) == 1;
}

struct nbap_host_text nbap_host_text(const union nbap_host *host)
{
    struct nbap_host_text result;
    char address[INET6_ADDRSTRLEN] = "?";
    size_t count;

    inet_ntop(host->any.sa_family, nbap_host_octets(host, &count), address, sizeof address);
    snprintf(result.text, sizeof result.text, is_ipv4(host) ? "%s:%u" : "[%s]:%u", address,
             nbap_host_port(host));
    return result;
}

socklen_t nbap_host_size(const union nbap_host *host)
{
    return is_ipv4(host) ? sizeof host->ipv4 : sizeof host->ipv6;
}

const uint8_t *nbap_host_octets(const union nbap_host *host, size_t *count)
{
    *count = is_ipv4(host) ? sizeof host->ipv4.sin_addr : sizeof host->ipv6.sin6_addr;
    return is_ipv4(host) ? (const uint8_t *)&host->ipv4.sin_addr : host->ipv6.sin6_addr.s6_addr;
}

union nbap_host nbap_host_at_port(const union nbap_host *host, uint16_t port)
{
    union nbap_host result = *host;

    *(is_ipv4(host) ? &result.ipv4.sin_port : &result.ipv6.sin6_port) = htons(port);
    return result;
}

bool nbap_host_is_wildcard(const union nbap_host *host)
{
    return is_ipv4(host) ? host->ipv4.sin_addr.s_addr == INADDR_ANY
                         : IN6_IS_ADDR_UNSPECIFIED(&host->ipv6.sin6_addr);
}

static bool same_address(const union nbap_host *a, const union nbap_host *b)
{
    size_t count;
    const uint8_t *octets_a = nbap_host_octets(a, &count);
    const uint8_t *octets_b = nbap_host_octets(b, &count);

    return a->any.sa_family == b->any.sa_family && memcmp(octets_a, octets_b, count) == 0;
}

bool nbap_host_equal(const union nbap_host *a, const union nbap_host *b)
{
    return same_address(a, b) && nbap_host_port(a) == nbap_host_port(b);
}

bool nbap_peers_have(const struct nbap_peers *peers, const union nbap_host *host)
{
    for (uint32_t i = 0; i < peers->count; i++)
        if (same_address(host, &peers->hosts[i]))
            return true;
    return false;
}

int nbap_host_bind(union nbap_host *host, int type, int protocol)
{
    const int fd = socket(host->any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
    socklen_t size = nbap_host_size(host);
    const int on = 1;

    if (fd < 0)
        return -1;
    /* A killed stub's associations may linger on its port. */
    if ((type != SOCK_STREAM || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0) &&
        (is_ipv4(host) || setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof on) == 0) &&
        bind(fd, &host->any, size) == 0 && getsockname(fd, &host->any, &size) == 0)
        return fd;

    const int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}
