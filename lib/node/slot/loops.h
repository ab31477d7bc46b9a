/* The inner loops of all sets and links, a block at a time. */
#ifndef NODEB_NODE_SLOT_LOOPS_H
#define NODEB_NODE_SLOT_LOOPS_H

#include "node/slot/blocks.h"
#include "node/slot/outcome.h"
#include "nodeb/nodeb.h"

#define NB_LOOPS_VERSIONS 3

/* In the order of a slot. */
struct nb_loops {
    /* Each set learns what held in the uplink slot at hand. */
    void (*recall)(struct nb_node *node);
    /* Each set takes that slot's record. */
    void (*receive)(struct nb_node *node, const struct nb_uplink_slot *uplink);
    /* At a delay of more than 1, once the frames have turned: each set allows for it. */
    void (*compensate)(struct nb_node *node);
    /* Each link works out its downlink slot, and adds its share to its cell's power. */
    void (*transmit)(struct nb_node *node);
};

/* Lists the versions that this processor can run, the fastest last. All give the same results. */
uint32_t nb_loops_versions(struct nb_loops versions[NB_LOOPS_VERSIONS]);

#endif
