/*
 * Cells whose grant scheduler is the test. Without offsets, TS 25.211 7.10 to 7.12 and 6B.3 give
 * these first slots for TTI t. A subframe is planned two slots before it starts.
 *
 *            TTI   E-HICH     serving E-RGCH   other E-RGCH   E-AGCH
 *     2 ms   3t    3t + 14    3t - 10          3t - 31        3t - 10
 *     10 ms  15t   15t + 38   15t - 22         15t - 43       15t - 28
 */
#ifndef TESTS_UNIT_LIB_EDCH_WATCHER_H
#define TESTS_UNIT_LIB_EDCH_WATCHER_H

#include "nodeb/grant_scheduler.h"
#include "tests/unit/lib/edch/driver.h"

/* By cell ID: the latest call with its first UE, and what the next call gives each UE. */
static struct {
    struct nb_grant_cell cell;
    struct nb_grant_ue ue;
    uint32_t calls;
    struct nb_grant order;
} seen[4];

static inline void watch(void *state, const struct nb_grant_cell *cell, struct nb_grant *grants)
{
    seen[cell->cell].cell = *cell;
    seen[cell->cell].ue = *cell->ues[0];
    seen[cell->cell].calls = ++*(uint32_t *)state;
    for (uint32_t i = 0; i < cell->n_ues; i++)
        grants[i] = seen[cell->cell].order;
    seen[cell->cell].order = (struct nb_grant){0};
}

/* A new node with cells 1 to 3, and UE 0. The edits are cell 1's and the UE's. */
static inline void start(const char *cell_edits, const char *ue_edits)
{
    static const struct nb_grant_scheduler watcher = {NB_GRANT_SCHEDULER_VERSION, "watcher",
                                                      sizeof(uint32_t), watch};

    tear_down();
    memset(seen, 0, sizeof seen);
    node = node_new();
    ck_assert(nb_node_add_grant_scheduler(node, &watcher, &(struct nb_refusal){0}));
    for (uint32_t id = 1; id <= 3; id++)
        node_ask(node, "cell_setup id=%u e_dch.scheduler=watcher %s", id,
                 id == 1 ? cell_edits : "");
    add_ue(0, ue_edits);
}

static inline const struct nb_downlink_slot *block_in(uint64_t slot, struct nb_edch_block block)
{
    return receive_in(slot, (struct nb_uplink_slot){.has_e_dch = true, .e_dch = {&block, 1}});
}

/* Reports a 2 ms TTI in the slot after it, in which the scheduler runs too. */
static inline void report(uint32_t tti, struct nb_edch_block block)
{
    block.cfn = (uint8_t)(tti / 5);
    block.subframe = (uint8_t)(tti % 5);
    block_in(3 * tti + 3, block);
}

/* For the scheduler's call in this slot, which is yet to run. */
static inline void order_in(uint64_t slot, uint32_t cell, enum nb_grant_command command,
                            uint32_t value)
{
    if (nb_clock_export(node).next_slot < slot)
        run_to(slot - 1);
    seen[cell].order = (struct nb_grant){command, value};
}

#define GOOD ((struct nb_edch_block){.e_tfci = 1, .flags = NB_EDCH_GOOD})
/* Slots 34 to 40. */
#define GAP                                                                                        \
    "gap_patterns[0].tgcfn=2 gap_patterns[0].tgpl1=8 gap_patterns[0].tgsn=4 "                      \
    "gap_patterns[0].tgl1=7 gap_patterns[0].direction=both "

#endif
