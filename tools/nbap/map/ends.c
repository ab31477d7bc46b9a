/* A bearer's ends: a Binding ID that starts with the UDP port, and a Transport Layer Address. */
#include "nbap/map/transport.h"

#include <arpa/inet.h>
#include <string.h>

/* RFC 4548: an NSAP address holds an IP address after the identifier 35 and 0000 or 0001. */
#define NSAP_OCTETS 20
#define NSAP_PREFIX_OCTETS 3
#define IANA_ICP 0x35

static void write_end(struct nbap_map *map, struct per_value *item, const uint8_t *address,
                      size_t size, uint32_t port)
{
    const uint8_t binding[4] = {(uint8_t)(port >> 8), (uint8_t)port};
    uint8_t nsap[NSAP_OCTETS] = {IANA_ICP, 0, size == sizeof(struct in_addr)};

    memcpy(nsap + NSAP_PREFIX_OCTETS, address, size);
    map_write_string(map, map_part(map, item, "binding_id"), binding, sizeof binding);
    map_write_string(map, map_part(map, item, "address"), nsap, 8 * sizeof nsap);
}

/* Some RNCs send the bare IP address. False for an address of another kind, such as ATM's. */
static bool read_address(const struct per_value *address, char *text, socklen_t size)
{
    const uint8_t *octets = address->octets;

    if (address->number == 32 || address->number == 128)
        return inet_ntop(address->number == 32 ? AF_INET : AF_INET6, octets, text, size) != NULL;
    if (address->number < 8 * (NSAP_PREFIX_OCTETS + 4) || octets[0] != IANA_ICP || octets[1] != 0)
        return false;
    if (octets[2] == 1)
        return inet_ntop(AF_INET, octets + NSAP_PREFIX_OCTETS, text, size) != NULL;
    return octets[2] == 0 && address->number >= 8 * (NSAP_PREFIX_OCTETS + 16) &&
           inet_ntop(AF_INET6, octets + NSAP_PREFIX_OCTETS, text, size) != NULL;
}

void map_rnc_end(struct nbap_map *map, struct per_value *item, struct nb_bearer_ends *ends)
{
    const struct per_value *binding = per_find(item, "binding_id");
    const struct per_value *address = per_find(item, "address");
    uint8_t octets[sizeof(struct in6_addr)];

    if (map->writing) {
        if (inet_pton(AF_INET, ends->rnc_address, octets) == 1)
            write_end(map, item, octets, sizeof(struct in_addr), ends->rnc_port);
        else if (inet_pton(AF_INET6, ends->rnc_address, octets) == 1)
            write_end(map, item, octets, sizeof octets, ends->rnc_port);
    } else if ((binding == NULL) != (address == NULL)) {
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "transport",
                 "a Binding ID and a Transport Layer Address go together");
    } else if (binding != NULL && binding->number >= 2 &&
               read_address(address, ends->rnc_address, sizeof ends->rnc_address)) {
        ends->rnc_port = (uint32_t)binding->octets[0] << 8 | binding->octets[1];
    }
}

void map_take_port(struct nbap_map *map, struct nb_bearer_ends *ends)
{
    if (map->site.take_port == NULL || map->failed)
        return;
    ends->port = map->site.take_port(map->site.user);
    if (ends->port == 0)
        map_fail(map, NB_CAUSE_TRANSPORT_RESOURCE_UNAVAILABLE, "transport",
                 "no UDP port is left for a bearer");
}

void map_write_own_end(struct nbap_map *map, struct per_value *item,
                       const struct nb_bearer_ends *ends)
{
    if (ends->port != 0)
        write_end(map, item, map->site.address, map->site.address_size, ends->port);
}
