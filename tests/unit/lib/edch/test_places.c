/* The E-RNTIs, codes and signatures that links hold, through changes and restarts. */
#include "tests/support/memory.h"
#include "tests/unit/lib/edch/driver.h"

FIXTURE(NULL, tear_down)

#define PLAIN "e_dch! links[0].e_dch! links[1].cell=2"
#define PREPARE                                                                                    \
    "reconfiguration_prepare e_dch links[0].e_dch.serving=1 links[1].id=1 links[1].e_dch"
#define CODES "e_dch.e_rgch_e_hich_codes"
#define FULL NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE

/* Cells 1 and 2 have an E-DCH and cell 3 has none. The edits are cell 1's and UE 0's. */
static void start(const char *cell_edits, const char *ue_edits)
{
    node = node_with_cells();
    node_request(node, cell_change(1, cell_edits));
    add_ue(0, ue_edits);
}

/* Of the UE's first link that has a place; 0 if none has. */
static uint32_t e_rnti(uint32_t id)
{
    return node_context(node, id)->has_e_dch ? node_context(node, id)->e_dch.links[0].e_rnti : 0;
}

static void add_ues(uint32_t first, uint32_t last)
{
    for (uint32_t id = first; id <= last; id++)
        add_ue(id, "");
}

TEST(a_code_serves_twenty_and_stays_while_it_is_used)
{
    start("", "");
    add_ues(8, 26);
    node_deny(node, E_DCH_UE "id=27", "links[0].e_dch", FULL);
    node_ask(node, "reconfiguration context_id=26 e_dch.tti_ms=10");
    node_refused(node, cell_change(1, CODES "[0]=124"), WRONG_STATE, CODES);
    node_request(node, cell_change(1, CODES "[1]=124"));
    node_refused(node, cell_change(1, CODES "[1]!"), WRONG_STATE, CODES);
    add_ue(27, "");

    struct nb_e_dch_link_state chosen = node_context(node, 26)->e_dch.links[0];
    ck_assert(chosen.e_rgch_e_hich_code == 125 && chosen.e_hich_signature == 38 &&
              chosen.e_rgch_signature == 39);
    chosen = node_context(node, 27)->e_dch.links[0];
    ck_assert(chosen.e_rgch_e_hich_code == 124 && chosen.e_hich_signature == 0 &&
              chosen.e_rnti == 21);
}

TEST_EACH(a_prepared_change_holds_its_place_until_it_is_cancelled, 2)
{
    start("", PLAIN);
    node_ask(node, PREPARE);
    run_to(10);
    add_ues(8, 26);
    node_deny(node, E_DCH_UE "id=27", "links[0].e_dch", FULL);
    ck_assert(e_rnti(0) == 1 && !node_context(node, 0)->e_dch.links[0].has_serving_grant);
    node_ask(node, _i ? "reconfiguration_commit cfn=2" : "reconfiguration_cancel");
    if (!_i)
        add_ue(27, "");
    ck_assert_uint_eq(e_rnti(_i ? 0 : 27), 1);
    receive_in(45, (struct nb_uplink_slot){
                       .has_e_dch = true,
                       .e_dch = {&(struct nb_edch_block){.cfn = 2, .flags = NB_EDCH_GOOD}, 1}});
    ck_assert_uint_eq(status()->counters.e_dch.good_blocks, (uint64_t)_i);
    ck_assert_uint_eq(e_rnti(0), (uint32_t)_i);
}

TEST(a_cancelled_change_holds_nothing)
{
    start("", PLAIN);
    node_ask(node, PREPARE);
    node_refused(node, cell_change(1, "e_dch.e_agch_codes[0]=251"), WRONG_STATE,
                 "e_dch.e_agch_codes");
    node_refused(node, cell_change(1, "e_dch! remove[0]=e_dch"), WRONG_STATE, "e_dch");
    node_ask(node, "reconfiguration_cancel");
    node_request(node, cell_change(1, "e_dch! remove[0]=e_dch"));
    node_ask(node, "reconfiguration_prepare links[0].max_dl_power_db=1");
    ck_assert_uint_eq(e_rnti(0), 0);
    node = node_restart(node);
}

/* The place was the 21st, for which the cell then has no code. */
TEST(a_change_that_is_prepared_again_gets_a_place_that_the_cell_has)
{
    start(CODES "[0]=125 " CODES "[1]=124", PLAIN);
    add_ues(8, 27);
    node_ask(node, PREPARE);
    node_ask(node, "reconfiguration_cancel");
    for (uint32_t id = 8; id <= 27; id++)
        node_ask(node, "radio_link_deletion context_id=%u", id);
    node_request(node, cell_change(1, CODES "[1]!"));
    node_ask(node, PREPARE);
    ck_assert_uint_eq(e_rnti(0), 1);
}

/*
 * Link 1 is replaced under a prepared change. In cell 3 the change no longer fits. In cell 2 it
 * does, but the place that it would take is now UE 8's.
 */
TEST_EACH(a_restart_keeps_the_places_of_a_change_that_links_have_overtaken, 2)
{
    start("", PLAIN);
    node_ask(node, PREPARE);
    node_ask(node, "radio_link_deletion link_ids[0]=1");
    node_ask(node, "radio_link_addition links[0].cell=%d", _i ? 2 : 3);
    add_ue(8, "links[0].cell=2");
    node = node_restart(node);
    ck_assert(e_rnti(0) == 1 && node_context(node, 0)->e_dch.n_links == 1 && e_rnti(8) == 1);
    node_ask(node, "radio_link_deletion link_ids[0]=1");
    node_ask(node, "reconfiguration_commit cfn=1");
    run_to(18);
    ck_assert_uint_eq(node_context(node, 0)->e_dch.links[0].has_serving_grant, true);
}

TEST(a_restored_link_goes_back_to_its_place_if_that_is_free)
{
    static const struct verdict rows[] = {
        {"e_dch.links[0].e_rnti=1", "e_dch.links[0].e_rnti", SEMANTIC},
        {"e_dch.links[0].e_rnti=21", "e_dch.links[0].e_rnti", SEMANTIC},
        {"e_dch.links[0].link_id=1", "e_dch.links[0].e_rnti", SEMANTIC},
        {"e_dch.links[0].link_id=2", "e_dch.links[0].e_rnti", SEMANTIC},
        {"e_dch.links[0].e_rnti=20 e_dch.links[0].e_agch_code=240 e_dch.links[0].serving_grant=17",
         ACCEPTED},
    };
    struct nb_refusal refusal;

    start("e_dch.e_agch_codes[0]=240 e_dch.e_agch_codes[1]=241", "");
    add_ue(8, "links[1].cell=2");

    const struct nb_context_state saved = *node_context(node, 8);
    node_ask(node, "radio_link_deletion context_id=8");
    for (int i = 0; i < COUNT(rows); i++) {
        struct nb_context_state state = saved;

        edit(&nb_context_state_schema, &state, rows[i].edits);
        expect_verdict(&rows[i], nb_context_restore(node, &state, &refusal), &refusal);
    }

    const struct nb_e_dch_link_state link = node_context(node, 8)->e_dch.links[0];
    ck_assert(link.e_rnti == 20 && link.e_agch_code == 240 && link.serving_grant == 17);
    add_ue(9, "");
    ck_assert_uint_eq(e_rnti(9), 2);
}

/* Cell 2 moves to the UE's first frequency. On the second, the serving set is the first RLS. */
TEST(a_restart_keeps_a_ue_whose_cell_has_changed_frequency)
{
    start("ul_uarfcn=9750", "");
    node_request(node, cell_change(3, "hsdpa e_dch"));
    add_ue(8, "dl_channel=f_dpch secondary_uplink.active=1 hs_dsch.category=24 "
              "hs_dsch.secondary_cell=3 links[1].cell=2 links[1].secondary_uplink=1 links[1].e_dch "
              "links[2].cell=3 links[2].secondary_uplink=1 links[2].e_dch.serving=1 "
              "links[2].combining=must_not");
    ck_assert(!node_context(node, 8)->sets[1].first_rls &&
              node_context(node, 8)->sets[2].first_rls);
    node_request(node, cell_change(2, "ul_uarfcn=9750"));
    node = node_restart(node);
    ck_assert_uint_eq(node_context(node, 8)->e_dch.n_links, 3);
}

TEST(the_first_cell_brings_the_nodes_memory_and_a_deleted_one_is_passed_over)
{
    const struct nb_request setup = request_of("cell_setup e_dch");

    ck_assert_uint_gt(starve_request(node_new, &setup), 0);
    start("", "");
    node_ask(node, "cell_deletion cell=1");
    ck_assert(!run_to(3)->has_e_dch);
}
