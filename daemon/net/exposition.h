/* The metrics, in Prometheus's text format. */
#ifndef DAEMON_NET_EXPOSITION_H
#define DAEMON_NET_EXPOSITION_H

#include "daemon/hub/hub.h"

#include <event2/buffer.h>

enum exposition_part {
    EXPOSITION_STATUS,
    EXPOSITION_NODE_COUNTERS,
    EXPOSITION_DAEMON_COUNTERS,
    EXPOSITION_SLOT_TIMES,
    EXPOSITION_CELL_POWER,
    EXPOSITION_CELL_MAX_POWER,
    EXPOSITION_CELL_LINKS,
    EXPOSITION_PARTS,
};

/* How far a page has come. Start it all zero. */
struct exposition {
    enum exposition_part part;
    uint32_t cursor;
    struct nb_node_status node; /* taken once, as that walks all links */
};

/* Adds a small part of the page. False once it is complete. */
bool exposition_step(struct exposition *exposition, const struct hub *hub, struct evbuffer *page);

#endif
