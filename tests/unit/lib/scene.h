/*
 * One UE, followed slot by slot. It is context 0, and slots are counted from its first frame, which
 * starts 4 slots after the Node B's. A plain UE has the indices 0, and no feature may touch it.
 */
#ifndef TESTS_UNIT_LIB_SCENE_H
#define TESTS_UNIT_LIB_SCENE_H

#include "node/node.h"
#include "tests/unit/lib/edits.h"

#define LAG_SLOTS 4
#define OWN_SET " links[1].cell=2 links[1].combining=must_not "

static struct nb_node *node;
/* What layer 1 gives in each slot: the same record for every set, and whatever else. */
static struct nb_set_uplink record;
static struct nb_uplink_slot extra;
static const struct nb_downlink_slot *downlink;

static inline void end_scene(void)
{
    nb_node_destroy(node);
    node = NULL;
}

static inline void set_delay(uint32_t slots)
{
    ck_assert(nb_node_set_uplink_delay(node, slots, &(struct nb_refusal){0}));
}

/* The UE's link is in cell 1. Its records are in sync, at the target of 6 dB, with no command. */
static inline void start_scene(uint32_t delay_slots, const char *ue)
{
    end_scene();
    node = node_with_cells();
    record = heard(6, true);
    record.tpc = 0;
    extra = (struct nb_uplink_slot){0};
    set_delay(delay_slots);
    node_ask(node, "radio_link_setup id=9 links[0].cell=3");
    node_ask(node, "radio_link_setup links[0].chip_offset=10240 %s", ue);
}

static inline bool link_has(uint32_t index, enum nb_link_downlink_flag flag)
{
    return downlink->links[index].flags & flag;
}

/* Works out the downlink slots up to and including this one. */
static inline void run_to(int32_t slot)
{
    while ((int64_t)nb_clock_export(node).next_slot <= slot + LAG_SLOTS) {
        downlink = node_slot(node, record, &extra);
        if (NB_SET_LOOP(node, 0, expected_gap) || NB_SET_LOOP(node, 0, ue_silent) ||
            link_has(0, NB_DOWNLINK_NO_TPC) || !link_has(0, NB_DOWNLINK_DPDCH) ||
            downlink->links[0].weights)
            ck_abort_msg("the plain UE is disturbed before slot %d", slot);
    }
}

/* Layer 1 misses all slots before this one. */
static inline void jump_to(uint32_t slot)
{
    const struct nb_set_uplink records[] = {record, record, record};

    downlink = nb_node_slot(
        node, &(struct nb_uplink_slot){.slot = slot + LAG_SLOTS, .sets = records, .n_sets = 3});
}

/* Runs on, and expects one character of the picture in each downlink slot from `first` on. */
static inline void expect_picture(char (*mark)(void), int32_t first, const char *picture)
{
    char drawn[128] = "";

    for (int32_t i = 0; picture[i]; i++) {
        run_to(first + i);
        drawn[i] = mark();
    }
    ck_assert_str_eq(drawn, picture);
}

/* These mark the UE's last link or set. The first is about the uplink slot at hand. */
static inline char counts(void)
{
    return nb_slot_expected(node, node->used_sets.span - 1) ? '#' : '.';
}

static inline char taken_as_silent(void)
{
    return NB_SET_LOOP(node, node->used_sets.span - 1, ue_silent) ? '#' : '.';
}

static inline char no_tpc(void)
{
    return link_has(downlink->n_links - 1, NB_DOWNLINK_NO_TPC) ? '#' : '.';
}

static inline char dpdch(void)
{
    return link_has(downlink->n_links - 1, NB_DOWNLINK_DPDCH) ? '#' : '.';
}

static inline char tpc(void)
{
    return link_has(downlink->n_links - 1, NB_DOWNLINK_TPC) ? '1' : '0';
}

#endif
