/* The Node B's equipment, as the stub's settings and its sockets have it. */
#ifndef NBAP_MAP_SITE_H
#define NBAP_MAP_SITE_H

#include "nodeb/nbap_site.pb-c.h"

#include <stdbool.h>

#define NBAP_MAX_LOCAL_CELLS 24
#define NBAP_MAX_CONTROL_PORTS 15

struct nbap_control_port {
    uint16_t id;
    uint16_t rnc_port; /* 0 for any */
    bool has_stream;
    uint16_t stream;
    bool down; /* no association matches it */
};

struct nbap_site {
    /* A free UDP port for a new bearer, or 0 if none is left. If NULL, bearers get no port. */
    uint16_t (*take_port)(void *user);
    void *user;
    uint8_t address[16]; /* of the bearers */
    size_t address_size; /* 4 or 16 */

    Nodeb__NbapLocalCell local_cells[NBAP_MAX_LOCAL_CELLS];
    uint32_t n_local_cells;
    bool any_local_cell; /* none is configured, so those above are only what is announced */
    Nodeb__NbapCosts costs;

    struct nbap_control_port control_ports[NBAP_MAX_CONTROL_PORTS];
    uint32_t n_control_ports;
    bool any_control_port; /* none is configured: there is port 0, wherever the RNC uses it */

    bool clock_lost;
};

/* That of empty settings, on 127.0.0.1. resources.c has it. */
struct nbap_site nbap_default_site(void);

/* The place of the control port with this ID, or their number if there is none. */
static inline uint32_t nbap_port_place(const struct nbap_site *site, uint32_t id)
{
    uint32_t place = 0;

    while (place < site->n_control_ports && site->control_ports[place].id != id)
        place++;
    return place;
}

#endif
