/* The HS-DSCH outside CELL_DCH. Sizes are TS 25.321's octet-aligned ones: 112 + 8 k up to k = 39.
 */
#include "tests/unit/lib/hsdpa/radio.h"

#define CELL                                                                                       \
    "hsdpa.first_code=3 hsdpa.codes=6 hsdpa.fach.max_size_index=10 hsdpa.fach.harq_processes=2 "   \
    "hsdpa.paging.size_indices[0]=9 hsdpa.paging.size_indices[1]=4 hsdpa.paging.transmissions=5 "
#define FACH "hsdpa fach.cell=1 "
#define PAGE "hsdpa page.cell=1 "
#define CHANGE "cell_reconfiguration id=1 "

static void set_up(void)
{
    start(CELL, NULL);
}

FIXTURE(set_up, stop)

TEST(a_message_is_cut_into_blocks_that_take_the_processes_in_turn)
{
    ASK(FACH "fach.h_rnti=77 fach.bits=1153");
    run_to(40);
    ck_assert(n_sent == 14 && counters().common_transmissions == 14 &&
              counters().dropped_blocks == 0);
    for (uint32_t i = 0; i < n_sent; i++) {
        const struct nb_hs_block *block = sent[i].blocks;

        ck_assert(sent[i].h_rnti == 77 && sent[i].hs_scch_type == 1 && sent[i].hs_scch_code == 4);
        ck_assert(sent[i].first_code == 3 && sent[i].codes == 1);
        ck_assert(sent[i].n_blocks == 1 && sent[i].crc_method == 1);
        ck_assert_uint_eq(block->data_bits, i < 12 ? 192 : 1);
        ck_assert_uint_eq(block->bits, i < 12 ? 192 : 120);
        ck_assert_uint_eq(block->tfri, i < 12 ? 9 : 0);
        ck_assert_uint_eq(block->harq_process, i / 2 % 2);
        ck_assert_uint_eq(block->new_data, i / 4 % 2 == 0);
        ck_assert_uint_eq(block->transmission, 1 + i % 2);
        ck_assert_uint_eq(block->redundancy_version, i % 2 * 2);
    }
}

/* The least block on two codes, with k = 58, has 608 bits; on five, with k = 109, 1512. */
TEST_EACH(a_block_takes_as_many_of_five_codes_as_can_name_it, 4)
{
    static const uint32_t rows[][2] = {{607, 1}, {608, 2}, {664, 2}, {3000, 5}};

    ASK(CHANGE "hsdpa.fach.max_size_index=157");
    ASK(FACH "fach.bits=%u", rows[_i][0]);
    EXPECT(21, "20:fach");
    ck_assert_uint_eq(sent->codes, rows[_i][1]);
    /* One code carries 664 bits at the most. */
    ASK(CHANGE "hsdpa.fach.max_size_index=1 hsdpa.codes=1");
    EXPECT(22, _i < 3 ? "21:fach" : "21:drop");
}

/* TS 25.211 7.2A: the PICH frame of frame 6, which starts in slot 90, does so 18 slots before. */
TEST(a_page_without_a_name_takes_the_least_size_and_no_hs_scch)
{
    static const uint8_t versions[] = {0, 2, 5, 6, 1};

    run_to(24);
    node_deny(node, PAGE "page.bits=185", "page.bits", SEMANTIC);
    ASK(PAGE "page.bits=144");
    step((struct nb_hsdpa_uplink){0});
    ck_assert_uint_eq(downlink->hsdpa.n_pages, 1);
    ASK(PAGE "page.bits=145");
    EXPECT(45, "30:page 31:page 32:page 33:page 34:page 35:page 36:page 37:page 38:page 39:page");
    for (uint32_t i = 0; i < n_sent; i++) {
        const struct nb_hs_block *block = sent[i].blocks;

        ck_assert(sent[i].h_rnti == 0 && sent[i].hs_scch_type == 0 &&
                  sent[i].hs_scch_power_mw == 0);
        ck_assert(sent[i].first_code == 8 && sent[i].codes == 1);
        ck_assert(sent[i].n_blocks == 1 && sent[i].crc_method == 1);
        ck_assert_uint_eq(block->bits, i < 5 ? 144 : 184);
        ck_assert_uint_eq(block->tfri, i < 5);
        ck_assert_uint_eq(block->redundancy_version, versions[i % 5]);
        ck_assert_uint_eq(block->transmission, 1 + i % 5);
    }
}

TEST_EACH(a_named_page_has_the_first_hs_scch_and_its_ue_gets_nothing_else, 2)
{
    node_deny(node, PAGE "page.h_rnti=5 page.bits=665", "page.bits", SEMANTIC);
    node_deny(node, PAGE "page.h_rnti=5 page.bits=65544", "page.bits", SEMANTIC);
    ASK(PAGE "page.h_rnti=5 page.bits=664");
    run_to(34);
    ASK(FACH "fach.h_rnti=%d fach.bits=8", 5 + _i);
    EXPECT(40, _i ? "34:page 34:fach 35:fach" : "34:page 35:fach 36:fach");
    ck_assert(sent[0].hs_scch_code == 4 && sent[0].blocks[0].tfri == 62);
    /* A UE keeps its HS-SCCH from one subframe to the next. */
    ck_assert(sent[1].hs_scch_code == 4 + _i && sent[2].hs_scch_code == 4 + _i);
}

/* A block binds the UE in CELL_DCH to its HS-SCCH: the first, or the second beside a page. */
TEST_EACH(cell_fach_takes_a_bound_hs_scch_only_if_it_must, 2)
{
    start(CELL "hsdpa.hs_scch_codes[0]=4 hsdpa.hs_scch_codes[1]=5", H "category=6");
    if (_i)
        ASK(PAGE "page.h_rnti=5 page.bits=8");
    run_to(30);
    ASK("hsdpa queue.bits=8");
    run_to(31);
    ASK(FACH "fach.h_rnti=6 fach.bits=8");
    EXPECT(32, _i ? "31:page 31:fach" : "31:fach");
    ck_assert_uint_eq(sent[_i].hs_scch_code, 5);
}

TEST(a_page_needs_a_free_frame_in_the_next_half_cycle)
{
    node_deny(node, PAGE "page.bits=8 page.sfn=5", "page.sfn", NO_ROOM);
    ASK(PAGE "page.bits=8 page.sfn=6");
    node_deny(node, PAGE "page.bits=8 page.sfn=6", "page.sfn", NO_ROOM);
    ASK(PAGE "page.bits=8 page.sfn=2053");
    node_deny(node, PAGE "page.bits=8 page.sfn=2054", "page.sfn", NO_ROOM);
}

TEST_EACH(a_cell_holds_32_of_each_and_reports_them_when_their_group_goes, 2)
{
    node_deny(node, FACH "fach.cell=4 fach.bits=1", "fach.cell", NB_CAUSE_UNKNOWN_CELL_ID);
    for (int i = 0; i < 32; i++) {
        ASK(FACH "fach.bits=1");
        ASK(PAGE "page.bits=100");
    }
    node_deny(node, FACH "fach.bits=1", "fach.cell", NO_ROOM);
    node_deny(node, PAGE "page.bits=1", "page.cell", NO_ROOM);
    /* The first page makes room as soon as it has gone. */
    run_to(35);
    ASK(PAGE "page.bits=100");
    ASK(CHANGE "%s", _i ? "hsdpa" : "remove[0]=hsdpa");
    run_to(50);
    /* Seven messages have had their two transmissions. */
    ck_assert(n_sent == 0 && counters().dropped_blocks == 25 + 32 && outcome.data_bits == 100);
    node_deny(node, FACH "fach.bits=1", "fach.cell", UNSUPPORTED);
    node_deny(node, PAGE "page.bits=1", "page.cell", UNSUPPORTED);
}

TEST_EACH(a_page_is_dropped_if_no_size_is_left_for_it_or_it_finds_no_power, 2)
{
    ASK(PAGE "page.bits=184");
    ASK(CHANGE "%s", _i ? "max_shared_power_dbm=10" : "hsdpa.paging.size_indices[0]=8");
    EXPECT(40, _i ? "34:drop" : "20:drop");
}

TEST_EACH(a_context_ends_what_waits_for_its_h_rnti_alone, 2)
{
    ASK(FACH "fach.h_rnti=%d fach.bits=8", 5 + _i);
    ASK(FACH "fach.h_rnti=5 fach.bits=8");
    ASK(FACH "fach.h_rnti=6 fach.bits=100000");
    ASK(FACH "fach.h_rnti=7 fach.bits=8");
    ASK(PAGE "page.h_rnti=6 page.bits=8");
    ASK(PAGE "page.h_rnti=5 page.bits=8");
    EXPECT(21, "20:fach");
    ASK("radio_link_setup " H "h_rnti=6");
    step((struct nb_hsdpa_uplink){0});
    ck_assert(downlink->hsdpa.n_outcomes == (_i ? 3 : 2) &&
              downlink->hsdpa.outcomes->data_bits == 65535);
    run_to(36);
    /* Left are the blocks for 5, of which one has just gone, two for 7, and the page for 5. */
    ck_assert_uint_eq(n_sent, _i ? 4 : 5);
    ck_assert(sent[0].h_rnti == 5 && sent[2].h_rnti == 7 && sent[n_sent - 1].h_rnti == 5);
}

/* With QPSK, k_0 is 1 on one code and 58 on two, and the TFRI adds up to 62. */
TEST(their_settings_fit_the_cells_codes)
{
    static const struct verdict rows[] = {
        {"hsdpa.codes=1 hsdpa.fach.max_size_index=63", ACCEPTED},
        {"hsdpa.codes=1 hsdpa.fach.max_size_index=64", "hsdpa.fach.max_size_index", SEMANTIC},
        {"hsdpa.fach.max_size_index=120", ACCEPTED},
        {"hsdpa.fach.max_size_index=121", "hsdpa.fach.max_size_index", SEMANTIC},
        {"hsdpa.paging.hs_pdsch_code=2", "hsdpa.paging.hs_pdsch_code", SEMANTIC},
        {"hsdpa.paging.hs_pdsch_code=3", ACCEPTED},
        {"hsdpa.paging.hs_pdsch_code=4", ACCEPTED},
        {"hsdpa.paging.hs_pdsch_code=5", "hsdpa.paging.hs_pdsch_code", SEMANTIC},
    };

    try_cells("hsdpa.first_code=3 hsdpa.codes=2", rows, COUNT(rows));
}

/* A block that was sent once is no loss. One that never went leaves its process to the next. */
TEST_EACH(a_block_waits_discard_ms_for_room, 3)
{
    ASK(CHANGE "hsdpa.fach hsdpa.discard_ms=20");
    ASK(FACH "fach.bits=8");
    if (_i < 2)
        EXPECT(21, "20:fach");
    ASK(CHANGE "max_shared_power_dbm=0");
    EXPECT(_i == 1 ? 31 : 30, _i < 2 ? "21:cut" : "29:drop");
    ASK(CHANGE "max_shared_power_dbm=40");
    ASK(FACH "fach.bits=8");
    run_to(32);
    ck_assert(sent->blocks[0].transmission == (_i ? 1 : 2) &&
              sent->blocks[0].harq_process == (_i == 1));
}

TEST(an_audit_shows_what_the_cell_has_filled_in)
{
    struct nb_cell_state state;

    ASK(CHANGE "hsdpa.paging");
    ck_assert(nb_cell_export(node, 1, &state));

    const struct nb_hs_paging_config *paging = &state.config.hsdpa.paging;
    ck_assert(state.config.hsdpa.has_codes && state.config.hsdpa.codes == 15);
    ck_assert(paging->has_hs_pdsch_code && paging->hs_pdsch_code == 15 &&
              paging->size_indices[0] == 16);
}

/* The limit of 126 mW holds the page's 100 mW, but not an HS-SCCH's 50 beside it. */
TEST(a_page_without_a_name_keeps_no_power_for_an_hs_scch)
{
    ASK(CHANGE "max_shared_power_dbm=21");
    ASK(PAGE "page.bits=8");
    EXPECT(40, "30:page 31:page 32:page 33:page 34:page");
}

/* The UE with H-RNTI 9 holds a common E-DCH resource under E-RNTI 41, and reports CQI 15. */
static void give_uplink(const char *edits)
{
    static struct nb_cell_state state;
    struct nb_refusal refusal;

    ASK("cell_setup id=4 e_dch " CELL "hsdpa.fach.hs_dpcch=1 common_channels.prachs[0].aich.id=3 "
        "common_channels.prachs[0].sub_channels[0]=0 common_e_dch.signatures[0]=9 "
        "common_e_dch.resources[0] common_e_dch.max_bad_frames=256 %s",
        edits);
    ck_assert(nb_cell_export(node, 4, &state));
    ASK("cell_deletion cell=4");
    ASK("cell_deletion cell=1");
    edit(&nb_cell_state_schema, &state, "config.id=1 held_resources[0].e_rnti=41");
    ck_assert_msg(nb_cell_restore(node, &state, &refusal), "%s: %s", refusal.field, refusal.reason);
    report.context_id = 1 << 16 | 41;
    report.flags |= NB_HS_REPORT_COMMON;
}

#define FOR_UE FACH "fach.h_rnti=9 fach.e_rnti=41 "

TEST(with_an_hs_dpcch_a_block_holds_its_process_until_it_is_answered)
{
    give_uplink("hsdpa.max_transmissions=2");
    report.ack[0] = NB_HS_NACK;
    ASK(FOR_UE "fach.bits=385");
    ASK(FACH "fach.h_rnti=8 fach.bits=8");
    EXPECT(27, "20:fach 21:fach 22:fach 23:fach 25:nack 26:fach 26:nack");
    ck_assert(sent[2].h_rnti == 8 && sent[4].blocks[0].redundancy_version == 2);
    EXPECT(32, "27:fach 31:nack 31:drop");
    report.ack[0] = NB_HS_ACK;
    EXPECT(40, "32:fach 32:ack 37:ack");
}

TEST(at_most_32_blocks_await_their_answers)
{
    give_uplink("");
    set_delay(240);
    for (int h_rnti = 0; h_rnti < 17; h_rnti++)
        ASK(FOR_UE "fach.h_rnti=%d fach.bits=384", h_rnti);
    run_to(60);
    ck_assert_uint_eq(n_sent, 32);
}

/* Twice 501.2 mW, times the 0.231 that 120 bits need, over what the CQI meets (Table 7E). */
TEST_EACH(a_cqi_of_the_last_160_ms_sets_the_power, 5)
{
    static const struct {
        uint8_t cqi, age_subframes;
        double power_mw;
    } rows[] = {{15, 80, 28.49}, {15, 81, 1000}, {1, 1, 885.2}, {0, 1, 1000}, {30, 1, 0.90}};

    give_uplink("hsdpa.fach.hs_pdsch_power_db=10");
    report.cqi = rows[_i].cqi;
    run_to(21);
    report = (struct nb_hs_report){
        .context_id = report.context_id, .flags = NB_HS_REPORT_COMMON, .cqi = 5};
    while (now() < 20U + rows[_i].age_subframes)
        run_to(now() + 1);
    ASK(FOR_UE "fach.bits=8");
    run_to(now() + 1);
    EXPECT_MW(sent->hs_pdsch_power_mw, rows[_i].power_mw);
}

TEST(a_report_counts_only_from_a_ue_that_has_a_resource_or_owes_an_answer)
{
    give_uplink("");

    const uint64_t ignored = counters().ignored_records;
    ASK(FOR_UE "fach.bits=8");
    report.cqi = 30;
    run_to(21);
    report.cqi = 31;
    run_to(22);
    ck_assert_uint_eq(counters().ignored_records, ignored + 1);
    /* Another UE's answer is not this one's. */
    report.context_id++;
    report.ack[0] = NB_HS_ACK;
    EXPECT(27, "25:silence 26:fach");
    report.context_id--;
    ASK(CHANGE "hsdpa.fach");
    EXPECT(33, "31:ack");
    ck_assert_uint_eq(counters().ignored_records, ignored + 1 + 5 + 1);
}

TEST(with_one_hs_scch_cell_fach_waits_for_a_page)
{
    ASK(CHANGE CELL "hsdpa.hs_scch_codes[0]=4");
    ASK(PAGE "page.h_rnti=5 page.bits=8");
    run_to(34);
    ASK(FACH "fach.bits=8");
    EXPECT(36, "34:page 35:fach");
}
