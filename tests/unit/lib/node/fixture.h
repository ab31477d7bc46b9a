/* A node_with_cells() for each test, and short ways to drive its UE 0. */
#ifndef TESTS_UNIT_LIB_NODE_FIXTURE_H
#define TESTS_UNIT_LIB_NODE_FIXTURE_H

#include "tests/unit/lib/edits.h"

#define BALANCING NB_CAUSE_POWER_BALANCING_STATUS_NOT_COMPATIBLE
#define NO_DL_ROOM NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE
#define NOT_ELAPSED NB_CAUSE_RECONFIGURATION_CFN_NOT_ELAPSED

#define ASK(...) node_ask(node, __VA_ARGS__)
#define DENY(...) node_deny(node, __VA_ARGS__)
#define UE node_context(node, 0)
/* In sync, but without a SIR or a TPC command, so that no power moves. */
#define QUIET ((struct nb_set_uplink){.flags = NB_VERDICT_IN_SYNC})
#define SAYS(refusal, words) ck_assert_ptr_nonnull(strstr((refusal)->reason, words))
/* Link 1 is on the secondary uplink frequency, and cell 2 is also the secondary HS-DSCH cell. */
#define DUAL_CELL                                                                                  \
    " dl_channel=f_dpch e_dch.tti_ms=2 secondary_uplink.active=1 hs_dsch.category=24 "             \
    "hs_dsch.secondary_cell=2 hs_dsch.secondary_link=6 links[0].e_dch.serving=1 links[1].cell=2 "  \
    "links[1].secondary_uplink=1 links[1].e_dch.serving=1"

static struct nb_node *node;

static inline void set_up(void)
{
    node = node_with_cells();
}

static inline void tear_down(void)
{
    nb_node_destroy(node);
}

/* The cause of the next Radio Link Failure, or -1 if there is none. */
static inline int next_failure(void)
{
    struct nb_indication indication;

    while (nb_node_next_indication(node, &indication)) {
        if (indication.kind == NB_INDICATION_RADIO_LINK_FAILURE)
            return (int)indication.radio_link_failure.cause;
    }
    return -1;
}

#endif
