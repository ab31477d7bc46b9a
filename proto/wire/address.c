#include "wire/address.h"

#include <errno.h>
#include <limits.h>
#include <netdb.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNIX_PREFIX "unix:"
#define TCP_PREFIX "tcp:"

const char *nbs_address_path(const char *text)
{
    if (strncmp(text, TCP_PREFIX, strlen(TCP_PREFIX)) == 0)
        return NULL;
    return strncmp(text, UNIX_PREFIX, strlen(UNIX_PREFIX)) == 0 ? text + strlen(UNIX_PREFIX) : text;
}

static bool parse_path(const char *path, struct nbs_address *address, struct nbs_error *error)
{
    const size_t length = strlen(path);

    if (length == 0)
        return nbs_fail(error, "the socket's path is empty");
    if (length >= sizeof address->local.sun_path)
        return nbs_fail(error, "a socket's path may have at most %zu bytes, and %s has %zu",
                        sizeof address->local.sun_path - 1, path, length);
    address->local.sun_family = AF_UNIX;
    memcpy(address->local.sun_path, path, length + 1);
    address->length = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length + 1);
    return true;
}

static bool is_port(const char *text)
{
    const unsigned long port = strtoul(text, NULL, 10);

    return text[strspn(text, "0123456789")] == '\0' && port >= 1 && port <= UINT16_MAX;
}

static bool resolve(const char *port, struct nbs_address *address, struct nbs_error *error)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found;
    const int status = getaddrinfo(address->host, port, &hints, &found);

    if (status != 0)
        return nbs_fail(error, "cannot find the host %s: %s", address->host, gai_strerror(status));
    address->length = found->ai_addrlen;
    memcpy(&address->ipv6, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

static bool parse_tcp(const char *text, struct nbs_address *address, struct nbs_error *error)
{
    const char *host = text + strlen(TCP_PREFIX);
    const char *colon = strrchr(host, ':');
    size_t length = colon ? (size_t)(colon - host) : 0;

    if (length >= 2 && host[0] == '[' && host[length - 1] == ']') {
        host++;
        length -= 2;
    } else if (memchr(host, ':', length)) {
        return nbs_fail(error, "%s: put an IPv6 host in brackets, as in tcp:[::1]:5214", text);
    }
    if (length == 0 || length >= sizeof address->host || !is_port(colon + 1))
        return nbs_fail(error, "%s is not tcp:HOST:PORT with a port from 1 to 65535", text);
    memcpy(address->host, host, length);
    return resolve(colon + 1, address, error);
}

bool nbs_address_parse(const char *text, struct nbs_address *address, struct nbs_error *error)
{
    const char *path = nbs_address_path(text);

    memset(address, 0, sizeof *address);
    if (!path)
        return parse_tcp(text, address, error);
    /* "localhost:5214" must not quietly become a file of that name. */
    if (path == text && strchr(text, ':') && !strchr(text, '/'))
        return nbs_fail(error, "%s is no address; use unix:PATH or tcp:HOST:PORT", text);
    return parse_path(path, address, error);
}

bool nbs_address_is_local(const struct nbs_address *address)
{
    const struct in6_addr *ipv6 = &address->ipv6.sin6_addr;

    if (address->any.sa_family == AF_INET)
        return ntohl(address->ipv4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    if (address->any.sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(ipv6) ||
               (IN6_IS_ADDR_V4MAPPED(ipv6) && ipv6->s6_addr[12] == IN_LOOPBACKNET);
    return address->any.sa_family == AF_UNIX;
}

/* A datagram's connect() tells a dead socket from a live one without joining it. */
void nbs_remove_dead_socket(const struct sockaddr_un *address)
{
    const int probe = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    struct stat file;

    if (probe < 0)
        return;
    if (lstat(address->sun_path, &file) == 0 && S_ISSOCK(file.st_mode) &&
        connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
        errno == ECONNREFUSED)
        unlink(address->sun_path);
    close(probe);
}

const char *nbs_user_run_dir(char *out, size_t size)
{
    const char *runtime = getenv("XDG_RUNTIME_DIR");

    if (geteuid() == 0)
        snprintf(out, size, "%s", NBS_SYSTEM_RUN_DIR);
    else if (runtime && runtime[0] == '/')
        snprintf(out, size, "%s/nodeb", runtime);
    else
        snprintf(out, size, "/tmp/nodeb-%u", geteuid());
    return out;
}

/* Anyone can make a folder in /tmp, so one that another user made is not believed. */
static bool is_own_socket(const char *folder, const char *path)
{
    struct stat status;

    return lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           access(path, F_OK) == 0;
}

const char *nbs_client_address(const char *given, const char *name, char *out, size_t size)
{
    char folder[PATH_MAX];
    struct stat status;

    if (!given) {
        snprintf(out, size, "%s/%s", nbs_user_run_dir(folder, sizeof folder), name);
        if (!is_own_socket(folder, out))
            snprintf(out, size, "%s/%s", NBS_SYSTEM_RUN_DIR, name);
    } else if (stat(given, &status) == 0 && S_ISDIR(status.st_mode)) {
        snprintf(out, size, "%s/%s", given, name);
    } else {
        snprintf(out, size, "%s", given);
    }
    return out;
}
