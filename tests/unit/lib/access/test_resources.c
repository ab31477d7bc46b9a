/*
 * A common E-DCH resource from its first block to its release (6.1A, TS 25.321 11.2.2A). One that
 * access slot 10 gives has T = 90: CFN f takes slots 15f + 9 to 15f + 23, its E-HICH starts in slot
 * 15f + 47, and an E-AGCH for it in 15f - 28.
 */
#include "tests/unit/lib/access/access_cell.h"

#define LAST (NB_ACCESS_BLOCK | NB_ACCESS_BLOCK_GOOD | NB_ACCESS_END)

static void set_up(void)
{
    start(POOL "max_bad_frames=256");
    EXPECT_ANSWER(10, PRACH, "89", "9+1 8+0");
}

FIXTURE(set_up, tear_down)

/* CFN 1 of resource 0 is reported in slot 39, and that of resource 1 a slot later. */
static void block(uint8_t number, uint8_t cfn, uint8_t flags, uint16_t e_rnti)
{
    uplink_in(15U * cfn + 24 + number,
              (struct nb_access_channel_uplink){
                  .number = number, .flags = flags, .e_rnti = e_rnti, .cfn = cfn});
}

static uint32_t in_use(uint64_t slot)
{
    return run_to(slot)->access.n_channels;
}

TEST(the_first_good_e_rnti_is_repeated_on_the_e_agch)
{
    static const struct nb_edch_signal expected[] = {
        {0, 1, NB_E_AGCH, 8, -700, 253, 0, 77, 0, NB_EDCH_COMMON, 6, 0},
        {0, 1, NB_E_HICH, -1, -1300, 127, 1, 77, 0, NB_EDCH_COMMON, 1, 0},
    };

    block(1, 1, NAMED & ~NB_ACCESS_BLOCK_GOOD, 66);
    block(1, 2, NAMED, 77);
    ck_assert_mem_eq(run_to(62)->e_dch.signals, expected, sizeof expected);
    block(1, 3, NAMED, 88);
    ck_assert_str_eq(signals_in(74), "A8");
    ck_assert_str_eq(signals_in(77), "H1");
    ck_assert(cell_state(1)->held_resources[1].e_rnti == 77 && COUNTS.ignored_records == 0);
    /* CFN 1 is past its E-HICH now. */
    uplink_in(78, (struct nb_access_channel_uplink){.number = 1, .flags = LAST, .cfn = 1});
    ck_assert_uint_eq(COUNTS.ignored_records, 1);
    /* Resource 0 has 2 + 24 TTIs in which to be named. */
    ck_assert(in_use(24 + 26 * 15 - 1) == 2 && in_use(24 + 26 * 15) == 1);
}

TEST(resources_take_turns_on_the_e_agch)
{
    block(0, 1, NAMED, 66);
    block(1, 1, NAMED, 77);
    ck_assert_str_eq(signals_in(61), "A8");
    ck_assert_str_eq(signals_in(62), "H1 A8 H1");
}

TEST(an_empty_buffer_ends_it_with_that_blocks_e_hich)
{
    block(0, 1, LAST, 0);
    block(0, 2, NAMED, 66);
    ck_assert(in_use(73) == 2 && in_use(74) == 1);
    node_request(node, cell_change(1, POOL "implicit_release=0"));
    block(1, 4, LAST, 0);
    ck_assert_uint_eq(in_use(150), 1);
}

/* INACTIVE is sent from slot 77, for CFN 7. A UE that has not named itself cannot be told. */
TEST(the_rnc_releases_it_by_the_e_agch_or_at_once)
{
    block(1, 1, NAMED, 77);
    run_to(70);
    node_deny(node, "access cell=1", "release_resource", SEMANTIC);
    node_deny(node, "access cell=2 release_resource=0", "cell", NB_CAUSE_UNKNOWN_CELL_ID);
    node_ask(node, "access cell=1 release_resource=0");
    node_deny(node, "access cell=1 release_resource=0", "release_resource", WRONG_STATE);
    node_ask(node, "access cell=1 release_resource=1");
    ck_assert_str_eq(signals_in(77), "A0");
    node_ask(node, "access cell=1 release_resource=1");
    ck_assert_str_eq(signals_in(92), "");
    ck_assert(in_use(113) == 1 && in_use(114) == 0);
}

TEST_EACH(it_goes_with_its_place_in_the_pool_or_with_its_cell, 2)
{
    EXPECT_ANSWER(11, CPCH_ACCESS, "0", "0+0");
    EXPECT_ANSWER(14, CPCH_COLLISION, "0", "0+0");
    node_request(node, cell_change(1, POOL "resources[1]!"));
    ck_assert_uint_eq(COUNTS.channels_released, 1);
    if (_i) {
        node_ask(node, "cell_deletion cell=1");
    } else {
        node_request(node, cell_change(1, "common_e_dch! remove[0]=common_e_dch"));
        node_ask(node, "common_channel_deletion cell=1 id=9");
    }
    ck_assert_uint_eq(COUNTS.channels_released, 3);
}

/* The restart comes before the E-AGCH of slot 47. A later release by the RNC would show in 62. */
TEST_EACH(a_restart_sends_the_e_agch_that_was_due, 4)
{
    static const struct {
        uint8_t flags;
        bool dismissed;
        const char *first, *second;
    } rows[] = {
        {NB_ACCESS_BLOCK, false, "", ""},
        {NAMED, false, "A8", "A0"},
        {NAMED, true, "A0", ""},
        {NAMED | NB_ACCESS_END, false, "", ""},
    };

    block(1, 1, rows[_i].flags, 77);
    if (rows[_i].dismissed)
        node_ask(node, "access cell=1 release_resource=1");
    node = node_restart(node);
    ck_assert_str_eq(signals_in(47), rows[_i].first);
    node_ask(node, "access cell=1 release_resource=1");
    ck_assert_str_eq(signals_in(62), rows[_i].second);
}

TEST(saved_resources_come_back_if_the_pool_has_them)
{
    static const struct verdict rows[] = {
        {"held_resources[1].number=3", "held_resources[1].number", SEMANTIC},
        {"held_resources[1].number=0", "held_resources[1].number", SEMANTIC},
        {"config.common_e_dch!", "held_resources[0].number", SEMANTIC},
        {"held_resources[0].end_slot=90 held_resources[0].dl_power_db=-7 "
         "held_resources[1].number=2 "
         "held_resources[1].e_rnti=77 held_resources[1].end_slot!",
         ACCEPTED},
    };
    const struct nb_cell_state saved = *cell_state(1);
    struct nb_refusal refusal;

    node_ask(node, "cell_deletion cell=1");
    for (int i = 0; i < COUNT(rows); i++) {
        struct nb_cell_state state = saved;

        edit(&nb_cell_state_schema, &state, rows[i].edits);
        expect_verdict(&rows[i], nb_cell_restore(node, &state, &refusal), &refusal);
    }

    const struct nb_held_resource *held = cell_state(1)->held_resources;
    ck_assert(held[0].end_slot == 90 && held[0].dl_power_db == NB_DB(-7) && !held[0].has_e_rnti);
    ck_assert(held[1].e_rnti == 77 && !held[1].has_end_slot && held[1].end_slot == 0);
}

/* 4.3.2.1. A restart leaves a named resource in sync. The link starts in slot 45, at -20 dB. */
TEST_EACH(a_link_takes_over_the_resource_that_it_names, 5)
{
    static const struct {
        uint32_t e_rnti;
        uint8_t flags;
        bool in_sync, frees, continues;
    } rows[] = {
        {77, NAMED, true, true, true},
        {77, NAMED, false, true, false},
        {78, NAMED, true, false, false},
        {0, NAMED, true, false, false},
        {77, NAMED | NB_ACCESS_END, true, false, false},
    };

    block(1, 1, rows[_i].flags, 77);
    if (rows[_i].in_sync)
        node = node_restart(node);
    node_ask(node,
             E_DCH_UE "id=0 links[0].initial_dl_power_db=-20 links[0].e_dch.cell_fach_e_rnti=%u",
             rows[_i].e_rnti);
    ck_assert(in_use(44) == 2 && in_use(45) == 2U - rows[_i].frees);
    ck_assert_int_eq(node_context(node, 0)->links[0].dl_power_db,
                     rows[_i].continues ? NB_DB(-10) : NB_DB(-20));
}

TEST(a_link_that_waits_for_its_cfn_leaves_the_resource_until_then)
{
    block(1, 1, NAMED, 77);
    add_ue(0, "links[0].e_dch.cell_fach_e_rnti=77 links[0].delayed_activation.cfn=5");
    ck_assert(in_use(74) == 2 && in_use(75) == 1);
}
