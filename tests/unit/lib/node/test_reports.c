/* What a node tells its user: changes, audits, indications and warnings. */
#include "tests/unit/lib/node/fixture.h"

FIXTURE(set_up, tear_down)

/* "C1" for cell 1 and "U7" for UE 7, in the order in which they come. */
static const char *changes(void)
{
    static char text[64];
    struct nb_change change;
    char *end = text;

    for (*end = '\0'; nb_node_next_change(node, &change);)
        end += sprintf(end, "%c%u ", "CUM"[change.object], change.id);
    return text;
}

TEST(a_deleted_cell_takes_its_links_and_changes_come_in_order)
{
    ASK("radio_link_setup links[1].cell=2");
    ASK("radio_link_setup id=8");
    ck_assert_str_eq(changes(), "C3 C2 C1 U8 U0 ");
    ASK("cell_deletion cell=1");
    ck_assert_str_eq(changes(), "U8 C1 U0 ");
    ck_assert(UE->n_links == 1 && UE->config.links[0].cell == 2);
    ASK("cell_setup id=9");
    DENY("cell_deletion cell=1", "cell", NB_CAUSE_UNKNOWN_CELL_ID);

    /* An object comes once, whatever happened to it. */
    ASK("radio_link_setup id=8 links[0].cell=2");
    ASK("reset");
    ASK("radio_link_setup links[0].cell=2");
    ASK("measurement_initiation context_id=0 type=sir reporting=periodic period_ms=10");
    ck_assert_int_eq(strncmp(changes(), "U8 U0 M", 7), 0);
}

TEST_EACH(an_audit_lists_everything_once, 12)
{
    const struct nb_audit_page *page = NULL;
    const bool of_cells = _i % 2;
    const uint32_t count = 4 + (uint32_t)_i / 2;
    uint32_t pages = 0;
    uint32_t sum = 0;

    for (uint32_t id = of_cells ? 4 : 1; id <= count; id++)
        ASK("%s id=%u", of_cells ? "cell_setup" : "radio_link_setup", id);
    do {
        page = &ASK("audit scope=%s cursor=%u", of_cells ? "cells" : "contexts",
                    page ? page->next_cursor : 0)
                    ->audit;
        for (uint32_t i = 0; i < page->n_contexts; i++)
            sum += 1U << page->contexts[i].id;
        for (uint32_t i = 0; i < page->n_cells; i++)
            sum += 1U << page->cells[i].config.id;
        ck_assert_uint_eq(page->n_measurements, 0);
        pages++;
    } while (page->has_next_cursor);
    ck_assert_uint_eq(sum, (2U << count) - 2);
    ck_assert_uint_eq(pages, (count + 3) / 4);

    page = &ASK("audit scope=%s id=2", of_cells ? "cells" : "contexts")->audit;
    ck_assert(page->n_cells == of_cells && page->n_contexts == !of_cells);
    page = &ASK("audit scope=%s id=65536", of_cells ? "cells" : "contexts")->audit;
    ck_assert(page->n_cells == 0 && page->n_contexts == 0 && !page->has_next_cursor);
}

/* The P-CPICH has 100 mW and the link 10 mW. */
TEST(an_export_gives_what_holds_now)
{
    static struct nb_cell_state cell;
    static struct nb_context_state context;

    ASK("radio_link_setup links[0].cell=3");
    ASK("reconfiguration_prepare dpc_mode=1");
    ASK("reconfiguration_cancel");
    ck_assert_uint_eq(
        ASK("audit scope=contexts prepared=1")->audit.contexts[0].config.dpch.dpc_mode, 0);
    node_slot(node, QUIET, NULL);
    ck_assert(nb_cell_export(node, 3, &cell) && cell.links == 1);
    ck_assert_int_eq(nb_db_to_cdb(cell.tx_power_dbm), 2041);
    ck_assert(!nb_cell_export(node, UINT32_MAX, &cell));
    ck_assert(!nb_context_export(node, UINT32_MAX, &context));
}

TEST(an_indication_names_the_links_of_its_set)
{
    struct nb_indication told;
    const struct nb_set_indication *set = &told.radio_link_restore;

    ASK("radio_link_setup links[0].id=5 links[1].cell=2 links[1].combining=must_not "
        "links[2].cell=3");
    node_run_to(node, 15, QUIET);
    ck_assert(nb_node_next_indication(node, &told) && told.slot == 15 && !set->has_cause);
    ck_assert(set->n_link_ids == 2 && set->link_ids[0] == 5 && set->link_ids[1] == 1);
    ck_assert(nb_node_next_indication(node, &told) && set->set_id == 1);
    ck_assert(set->n_link_ids == 1 && set->link_ids[0] == 0);
}

/* The queue holds 4096 and two for each link. Each of 100 frames turns 64 sets. */
TEST(indications_that_are_not_collected_end_in_audit_required)
{
    struct nb_indication indication;
    struct nb_node_status status;
    uint64_t taken = 0;

    ASK("cell_reconfiguration id=3 n_outsync_ind=1 t_rlfailure_s=0");
    for (uint32_t id = 0; id < 64; id++)
        ASK("radio_link_setup id=%u links[0].cell=3", id);
    for (uint64_t frame = 1; frame <= 100; frame++)
        node_run_to(node, 15 * frame,
                    (struct nb_set_uplink){.flags = frame % 2 ? NB_VERDICT_IN_SYNC
                                                              : NB_VERDICT_OUT_OF_SYNC});
    while (nb_node_next_indication(node, &indication))
        taken++;
    nb_node_status(node, &status);
    ck_assert_int_eq(indication.kind, NB_INDICATION_AUDIT_REQUIRED);
    ck_assert_uint_eq(taken, 4224 + 1);
    ck_assert_uint_eq(status.counters.lost_indications, 6400 - 4224);
}

/* Cell 1 names one carrier, cell 2 another, and cell 3 none. */
TEST(only_what_is_named_can_be_suspect)
{
    static const char *const rows[][2] = {
        {"cell_reconfiguration id=1 dl_uarfcn=0", ""},
        {"cell_reconfiguration id=2 ul_uarfcn=9612", ""},
        {"cell_reconfiguration id=2 dl_uarfcn=9612", "9612 is not below"},
        {"radio_link_setup links[0].combining=must links[1].cell=3 links[1].combining=must", ""},
        {"radio_link_setup id=1 links[1].cell=2", ""},
        {"radio_link_setup id=2 links[1].cell=2 links[1].combining=must", "cell 2 is on another"},
        {"radio_link_setup id=3 dl_channel=f_dpch links[0].dl_channelisation_code=256", "0 to 255"},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        const struct nb_response *answer = ASK("%s", rows[i][0]);

        ck_assert_msg(answer->n_warnings == (rows[i][1][0] != '\0'), "%s", rows[i][0]);
        SAYS(answer->warnings, rows[i][1]);
    }
}

TEST(only_the_first_four_warnings_are_listed)
{
    for (uint32_t id = 4; id <= 8; id++)
        ck_assert_uint_eq(ASK("cell_setup id=%u local_cell_id=1", id)->n_warnings,
                          id < 8 ? id - 3 : 4);
}

/* 8.2.1.4 forbids a MICH without a FACH, and release 1.0 accepted it. */
TEST(a_cell_is_checked_strictly_but_restored_leniently)
{
    static struct nb_cell_state state;
    struct nb_refusal refusal;

    ck_assert(nb_cell_export(node, 3, &state) &&
              nb_cell_change_check(node, &state.config, &refusal));
    edit(&nb_cell_config_schema, &state.config,
         "s_ccpchs[0].mich.id=1 s_ccpchs[0].pch s_ccpchs[0].pich.id=2");
    ck_assert(!nb_cell_change_check(node, &state.config, &refusal));
    ck_assert(!nb_cell_config_check(node, &state.config, &refusal));
    ck_assert(!nb_cell_restore(node, &state, &refusal) && refusal.cause == WRONG_STATE);
    ASK("cell_deletion cell=3");
    ck_assert(!nb_cell_change_check(node, &state.config, &refusal));
    ck_assert_int_eq(refusal.cause, NB_CAUSE_UNKNOWN_CELL_ID);
    state.config.n_insync_ind = 0;
    ck_assert(!nb_cell_restore(node, &state, &refusal));
    state.config.n_insync_ind = 1;
    ck_assert(nb_cell_restore(node, &state, &refusal));
    ck_assert_uint_eq(ASK("cell_reconfiguration id=3 n_insync_ind=2")->n_warnings, 1);
}

/* The UE's two uplink frequencies must differ, but its cells are changed under it. */
TEST_EACH(a_commit_or_a_deletion_is_not_held_up_by_a_rule_broken_meanwhile, 2)
{
    ASK("radio_link_setup" DUAL_CELL " links[2].cell=3");
    ASK("reconfiguration_prepare po1_db=1");
    ASK("cell_reconfiguration id=1 ul_uarfcn=9612");
    ASK("cell_reconfiguration id=2 ul_uarfcn=9612");
    ASK(_i == 0 ? "reconfiguration_commit cfn=1" : "radio_link_deletion link_ids[0]=2");
    node_run_to(node, 15, QUIET);
    ck_assert(_i == 0 ? UE->config.dpch.po1_db == NB_DB(1) : UE->n_links == 2);
}

#define FORMAT_4 "ul_slot_format=4"

TEST(what_release_1_0_stored_loads_and_can_still_be_changed)
{
    const struct nb_warning *warnings;

    nb_node_set_lenient(node, true);
    ck_assert_str_eq(ASK("radio_link_setup " FORMAT_4)->warnings[0].field, "ul_slot_format");
    node = node_restart(node);
    ck_assert_uint_eq(nb_node_warnings(node, &warnings), 1);
    ck_assert_str_eq(warnings[0].field, "ul_slot_format");
    ck_assert_uint_eq(ASK("radio_link_addition links[0].cell=2 cfn=1 hs_dsch")->n_warnings, 1);
    node_run_to(node, 15, QUIET);
    ck_assert(UE->config.features.has_hs_dsch);

    /* Neither a new UE is let off, nor one whose link goes in the same request, nor this one once
     * it has mended. */
    DENY("radio_link_setup id=8 " FORMAT_4, "ul_slot_format", UNSUPPORTED);
    ASK("radio_link_setup id=8 links[1].cell=2");
    ASK("cell_deletion cell=2");
    DENY("reconfiguration context_id=8 " FORMAT_4, "ul_slot_format", UNSUPPORTED);
    ASK("reconfiguration dpc_mode=1");
    ASK("reconfiguration ul_slot_format=0");
    DENY("reconfiguration " FORMAT_4, "ul_slot_format", UNSUPPORTED);
    node = node_restart(node);
    DENY("reconfiguration " FORMAT_4, "ul_slot_format", UNSUPPORTED);
}
