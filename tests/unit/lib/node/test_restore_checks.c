/* Saved state comes back as it was, and state that contradicts itself is refused whole. */
#include "tests/unit/lib/node/fixture.h"

static struct nb_context_state saved;

/* Keeps a UE with links in cells 1 and 2, in one set, and leaves a node without it. */
static void save(void)
{
    set_up();
    ASK("radio_link_setup id=7 links[1].cell=2");
    node_run_to(node, 40, heard(6, true));
    saved = *node_context(node, 7);
    ASK("reset");
}

FIXTURE(save, tear_down)

static void restore(const struct verdict *row)
{
    struct nb_context_state state = saved;
    struct nb_refusal refusal;

    edit(&nb_context_state_schema, &state, row->edits);
    expect_verdict(row, nb_context_restore(node, &state, &refusal), &refusal);
}

TEST(a_context_that_contradicts_itself_leaves_nothing_behind)
{
    static const struct verdict rows[] = {
        {"links[1]!", "links", SEMANTIC},
        {"commit_frame=9", "commit_frame", SEMANTIC},
        {"balancing_type=common", "balancing", SEMANTIC},
        {"slot_offset_cycles=99", "slot_offset_cycles", SEMANTIC},
        {"links[1].set_id=9", "links", SEMANTIC},
        {"links[1].link_index=0", "links", SEMANTIC},
        {"links[1].link_index=64", "links", SEMANTIC},
        {"sets[0].set_index=64", "links", SEMANTIC},
        {"sets[0].in_sync_run=257", "sets[0].in_sync_run", SEMANTIC},
        {"config.links[0].id!", "links", SEMANTIC},
        {"config.links[0].initial_dl_power_db!", "links", SEMANTIC},
        {"config.links[0].min_dl_power_db!", "links", SEMANTIC},
        {"config.links[1].max_dl_power_db!", "links", SEMANTIC},
        {"config.links[1].frame_offset!", "links", SEMANTIC},
        {"config.links[1].chip_offset!", "links", SEMANTIC},
        {"config.links[1].cell=9", "links[1].cell", NB_CAUSE_UNKNOWN_CELL_ID},
        {"config.links[1].cell=1", "links[1].cell", NB_CAUSE_RL_ALREADY_ALLOCATED},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        restore(&rows[i]);
        ck_assert_uint_eq(nb_node_link_span(node), 0);
    }
    restore(&(struct verdict){"links[1].link_index=63 sets[0].set_index=63", ACCEPTED});
    ck_assert_uint_eq(nb_node_link_span(node), 64);
}

TEST(what_a_link_waits_for_comes_back)
{
    restore(&(struct verdict){"links[0].without_gaps=1 links[0].gaps_frame=77 links[1].held=1 "
                              "links[0].dl_power_db=-7 links[0].withheld_db=2",
                              ACCEPTED});

    const struct nb_context_state *state = node_context(node, 7);
    ck_assert(state->links[0].started && !state->links[1].started && state->links[1].held);
    ck_assert(state->links[0].has_gaps_frame && !state->links[1].has_gaps_frame);
    ck_assert_uint_eq(state->links[0].gaps_frame, 77);
    ck_assert_uint_eq(state->links[0].activation_frame, 0);
    ck_assert_int_eq(state->links[0].dl_power_db + state->links[0].withheld_db, NB_DB(-5));
}

TEST(a_checkpoint_must_be_the_links_own_and_in_range)
{
    restore(&(struct verdict){"", ACCEPTED});

    struct nb_link_checkpoint good = nb_link_checkpoint_export(node, 1);
    good.dl_power_db = NB_DB(-4);
    good.delta_p_db = NB_DB(1);
    good.ul_sir_target_db = NB_DB(9);
    good.in_sync_run = 3;
    good.out_of_sync_run = 5;
    good.failure_timer_frames = 2550;

    struct nb_link_checkpoint bad[] = {good, good, good, good, good};
    bad[0].flags = NB_CHECKPOINT_STARTED;
    bad[1].context_id++;
    bad[2].link_id++;
    bad[3].failure_timer_frames++;
    bad[4].delta_p_db = NB_DB(-1);
    for (int i = 0; i < COUNT(bad); i++)
        ck_assert(!nb_link_checkpoint_restore(node, 1, &bad[i]));
    ck_assert(!nb_link_checkpoint_restore(node, 2, &good));
    ck_assert_uint_eq(nb_link_checkpoint_export(node, 2).context_id, 0);
    ck_assert(nb_link_checkpoint_restore(node, 1, &good));

    const struct nb_link_checkpoint back = nb_link_checkpoint_export(node, 1);
    ck_assert_mem_eq(&back, &good, sizeof good);
    ck_assert_int_eq(node_context(node, 7)->config.dpch.ul_sir_target_db, NB_DB(9));
}

TEST(a_checkpoint_starts_and_balances_only_a_link_that_may)
{
    restore(&(struct verdict){"links[0].balancing links[1].held=1", ACCEPTED});
    for (uint32_t i = 0; i < 4; i++) {
        struct nb_link_checkpoint given = nb_link_checkpoint_export(node, i % 2);

        given.flags = i < 2 ? NB_CHECKPOINT_USED | NB_CHECKPOINT_STARTED | NB_CHECKPOINT_BALANCING
                            : NB_CHECKPOINT_USED;
        ck_assert(nb_link_checkpoint_restore(node, i % 2, &given));
        ck_assert_uint_eq(nb_link_checkpoint_export(node, i % 2).flags,
                          i == 0 ? given.flags : NB_CHECKPOINT_USED);
    }
}

/* 3840 slots make a CFN cycle, and a UE follows its links for just under 100 of them. */
TEST_EACH(a_ue_keeps_its_moved_cycles_and_moves_no_further_than_their_limit, 2)
{
    const char *const advance = "reconfiguration context_id=7 links[0].timing_adjustment=advance "
                                "links[1].id=1 links[1].timing_adjustment=advance";

    restore(&(struct verdict){
        _i == 0 ? "slot_offset_cycles=-100 slot_offset=1" : "slot_offset_cycles=-1", ACCEPTED});
    ck_assert_int_eq(node_context(node, 7)->slot_offset_cycles, _i == 0 ? -100 : -1);
    if (_i == 0)
        DENY(advance, "links[id = 0].chip_offset", NB_CAUSE_COMBINING_NOT_SUPPORTED);
}

/* These three and the P-CPICH of 20 dBm make 22.4 dBm, to within the rounding of a level. */
TEST(links_that_just_fit_a_changed_cell_come_back)
{
    static const double least_db[] = {-3.3, -6.6, -12.9};

    for (int i = 0; i < COUNT(least_db); i++)
        ASK("radio_link_setup id=%d links[0].initial_dl_power_db=0 links[0].max_dl_power_db=0 "
            "links[0].min_dl_power_db=%g",
            i, least_db[i]);
    ASK("cell_reconfiguration id=1 max_tx_power_dbm=22.4");
    node = node_restart(node);
    restore(&(struct verdict){"links[0].link_index=8 links[1].link_index=9 sets[0].set_index=8 "
                              "config.links[0].min_dl_power_db=-25",
                              "links[0].min_dl_power_db", NO_DL_ROOM});
}
