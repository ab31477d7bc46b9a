/*
 * Serving a UE: its reports and queue, what the Node B proposes, and what a change leaves of it.
 * P_CPICH + Gamma is 501.2 mW. At that power a report meets its row's need, which for b bits on c
 * codes is c (2^((b + 24) / 480 c) - 1): 0.262 for CQI 1, 2.571 for CQI 10 and 8.131 for CQI 15.
 */
#include "features/hsdpa/hsdpa_api.h"
#include "node/node.h"
#include "tests/unit/lib/hsdpa/radio.h"

FIXTURE(NULL, stop)

#define CQI NB_HS_REPORT_CQI
#define MODE_2 "tx_diversity=closed_loop_2 ul_slot_format=2"
/* Table 7H: twice 5101 bits. */
#define TWO_BLOCKS (31 + 15 * 2 + 2)

TEST_EACH(a_report_out_of_range_or_out_of_turn_is_ignored, 11)
{
    static const struct {
        const char *ue;
        struct nb_hs_report report;
        bool ignored;
    } rows[] = {
        {"", {.context_id = 1048576}, true},
        {H "cqi_cycle_ms=0", {.flags = CQI}, true},
        {DUAL, {.flags = CQI, .cqi = 30, .secondary_cqi = 30}, false},
        {DUAL, {.flags = CQI, .cqi = 31}, true},
        {DUAL, {.flags = CQI, .secondary_cqi = 31}, true},
        {MIMO, {.flags = CQI, .cqi = 255, .pci = 3}, false},
        {MIMO, {.flags = CQI, .pci = 4}, true},
        /* 6A.1.2.2: subframe 15 is counted as 20, so one in three is not of type A there. */
        {MIMO H "mimo.m_cqi=3", {.flags = CQI, .cqi = 31}, true},
        {"", {.flags = NB_HS_REPORT_FSM}, true},
        {MODE_2, {.flags = NB_HS_REPORT_FSM, .fsm = 15}, false},
        {MODE_2, {.flags = NB_HS_REPORT_FSM, .fsm = 16}, true},
    };

    start("", rows[_i].ue);

    const uint64_t before = counters().ignored_records;
    report = rows[_i].report;
    run_to(21);
    ck_assert_uint_eq(counters().ignored_records - before, rows[_i].ignored);
}

/* 6A.1: the order applies in subframe 25, as HS-DPCCH subframe 21 starts. That is reported in 26.
 */
TEST(the_second_cqi_ends_when_the_order_applies)
{
    start("", DUAL);
    report = (struct nb_hs_report){.ack = {NB_HS_ACK}, .flags = CQI, .secondary_cqi = 31};
    ASK("hsdpa order.secondary_cell=0");
    run_to(30);
    ck_assert_uint_eq(counters().ignored_records, 6);
}

TEST(each_cell_has_its_field_of_the_answer_and_all_bits_are_accounted_for)
{
    start("hsdpa.max_transmissions=1 hsdpa.codes=1", DUAL);
    report = (struct nb_hs_report){0, {NB_HS_NACK, NB_HS_ACK}, CQI, 15, 15, 0, 0, 0};
    /* One code carries 296 (2085 / 2048)^102 bits at the most. */
    ASK("hsdpa queue.bits=2000");
    EXPECT(26, "20:block 20:block@2 25:nack 25:drop 25:ack@2");
    ck_assert(STATE.dropped_bits == 1838 && STATE.acknowledged_bits == 162);
    ck_assert_uint_eq(counters().acknowledged_bits, 162);
}

static uint32_t queue_after(uint32_t context_id, uint32_t added_bits)
{
    const struct nb_hs_queue queue = {context_id, added_bits, true, {0}};

    step((struct nb_hsdpa_uplink){.queues = &queue, .n_queues = 1});
    return STATE.queue_bits;
}

TEST(a_queue_is_full_only_if_it_is_said_to_be)
{
    start("hsdpa.scheduler=external", "");
    ck_assert_uint_eq(queue_after(0, 5), 5);
    ck_assert(queue_after(1, 5) == 5 && counters().ignored_records == 1);
    ck_assert_uint_eq(queue_after(0, UINT32_MAX - 5), UINT32_MAX - 1);
    ck_assert(queue_after(0, UINT32_MAX) == 0 && STATE.full_queue);
    ck_assert(queue_after(0, 5) == 0 && STATE.full_queue);
    ASK("hsdpa queue.full=0");
    ck_assert(queue_after(0, 7) == 7 && !STATE.full_queue);
    ASK("reconfiguration remove[0]=hs_dsch");
    node_deny(node, "hsdpa queue.bits=1", "queue.context_id", WRONG_STATE);
    ASK("reconfiguration hs_dsch");
    ck_assert(STATE.queue_bits == 0 && !STATE.has_cqi);
}

/* By the CQI it is 0.35 x 501.2 mW over the need. */
TEST_EACH(the_hs_scch_follows_the_cqi_or_the_link_within_its_limits, 8)
{
    static const struct {
        const char *cell, *ue;
        uint8_t cqi;
        double power_mw;
    } rows[] = {
        {"", "", 15, 21.57},
        {"", "", 30, 3.16},
        {"common_channels.s_cpichs[0].power_db=-3", "", 15, 21.57},
        {"common_channels.s_cpichs[0].power_db=-3", H "s_cpich=0", 15, 10.81},
        {"", "", 1, 99.9},
        {"max_shared_power_dbm=20", "", 10, 24.85},
        {"", "po3_db=3 " H "hs_scch_power_offset_db=2", 15, 31.62},
        {"", "po3_db=3 dl_channel=f_dpch " H "hs_scch_power_offset_db=2", 15, 15.85},
    };

    start(rows[_i].cell, rows[_i].ue);
    report.cqi = rows[_i].cqi;
    ASK("hsdpa queue.bits=8");
    EXPECT(21, "20:block");
    EXPECT_MW(sent->hs_scch_power_mw, rows[_i].power_mw);
}

/* The first transmission of these bits. The UE answers each as `answers` says: a, n or -. */
static struct nb_hs_transmission deliver(uint32_t bits, const char *answers)
{
    struct nb_hs_transmission first = {.hs_scch_type = UINT8_MAX};

    ASK("hsdpa queue.bits=%u", bits);
    for (const char *answer = answers; *answer; answer++) {
        report.ack[0] = report.ack[1] = *answer == 'a'   ? NB_HS_ACK
                                        : *answer == 'n' ? NB_HS_NACK
                                                         : 0;
        run_to(now() + 1);
        first = answer == answers && n_sent > 0 ? sent[0] : first;
        ASK("hsdpa queue.bits=0");
        run_to(now() + 5);
    }
    return first;
}

/* The least block needs 501.2 x 0.262 / 8.131 mW. Half a decibel more is 18.11. */
TEST_EACH(only_the_answer_to_a_first_transmission_moves_the_margin, 2)
{
    start("", _i ? LESS H "hs_scch_less.blocks[0].size_index=1" : "");
    EXPECT_MW(deliver(8, _i ? "-a" : "nna").hs_pdsch_power_mw, 16.14);
    EXPECT_MW(deliver(8, _i ? "a" : "-na").hs_pdsch_power_mw, 18.11);
    EXPECT_MW(deliver(8, "a").hs_pdsch_power_mw, _i ? 17.88 : 18.11);
}

TEST(two_blocks_need_the_data_and_the_power_and_have_their_own_margin)
{
    start("max_shared_power_dbm=28 hsdpa.max_transmissions=1", MIMO);
    report.cqi = TWO_BLOCKS;
    ck_assert_uint_eq(deliver(10201, "a").n_blocks, 1);
    report.cqi = 15;
    ck_assert_uint_eq(deliver(20000, "a").n_blocks, 1);
    report.cqi = TWO_BLOCKS;

    const float one_mw = deliver(8, "-").hs_pdsch_power_mw;
    const struct nb_hs_transmission two = deliver(10202, "n");
    ck_assert_uint_eq(two.n_blocks, 2);
    ck_assert_float_eq(deliver(8, "-").hs_pdsch_power_mw, one_mw);
    /* A decibel less leaves too little for the 4581 bits that are the least on 15 codes. */
    ck_assert_uint_eq(deliver(10202, "a").n_blocks, 1);
}

TEST(the_least_agreed_size_that_empties_the_queue_goes_without_an_hs_scch)
{
    start("", LESS H "hs_scch_less.blocks[1].size_index=3");
    ck_assert_uint_eq(deliver(161, "a").blocks[0].bits, 161);
    ck_assert(deliver(162, "a").blocks[0].bits == 317 && deliver(317, "a").hs_scch_type == 0);
    ck_assert_uint_eq(deliver(318, "a").hs_scch_type, 1);
    /* 317 bits would need 39 mW, and the HS-PDSCHs are sure of 30. */
    ASK("cell_reconfiguration id=1 max_shared_power_dbm=16");
    ck_assert_uint_eq(deliver(317, "a").hs_scch_type, 1);
}

/*
 * The block had 501 mW. Of 995, the CELL_FACH block leaves it 995 - 50 - 100 less its own 562 or
 * 631. Alone it takes what there is.
 */
TEST_EACH(a_retransmission_waits_unless_it_gets_half_its_power_or_is_the_first, 3)
{
    static const char *const events[] = {"26:fach 26:block", "26:fach 27:block", "26:block"};

    start(
        _i ? "max_shared_power_dbm=30 hsdpa.fach.transmissions=1 hsdpa.fach.hs_pdsch_power_db=8"
           : "max_shared_power_dbm=30 hsdpa.fach.transmissions=1 hsdpa.fach.hs_pdsch_power_db=7.5",
        "");
    EXPECT_MW(deliver(3319, "n").hs_pdsch_power_mw, 501.2);
    ASK("%s", _i < 2 ? "hsdpa fach.cell=1 fach.h_rnti=9 fach.bits=8"
                     : "cell_reconfiguration id=1 max_shared_power_dbm=20");
    EXPECT(28, events[_i]);
}

TEST_EACH(a_change_drops_the_blocks_that_the_ue_would_misread, 11)
{
    static const struct {
        const char *before, *after;
        bool drops;
    } rows[] = {
        {"", H "priority=3 " H "ack_repetitions=2", false},
        {LESS, LESS, false},
        {H "category=15", H "category=9", true},
        {H "category=14", H "category=14 " H "qam64=1", true},
        {H "category=6", H "category=6 " H "harq_processes=5", true},
        {"", H "octet_aligned=1", true},
        {LESS, "hs_dsch", true},
        {LESS, LESS H "hs_scch_less.blocks[0].size_index=17", true},
        {LESS, LESS H "hs_scch_less.blocks[0].second_code=1 " H "hs_scch_less.first_code=14", true},
        {LESS, LESS H "hs_scch_less.blocks[1].size_index=17", true},
        {LESS, LESS H "hs_scch_less.first_code=3", true},
    };

    start("", rows[_i].before);
    deliver(8, "n");
    ASK("reconfiguration %s", rows[_i].after);
    EXPECT(27, rows[_i].drops ? "26:drop" : "26:block");
}

TEST_EACH(a_delayed_cqi_counts_unless_it_was_measured_for_other_settings, 3)
{
    static const char *const changes[] = {H "priority=1", H "measurement_power_offset_db=8",
                                          H "cqi_cycle_ms=4 " H "cqi_repetitions=2"};

    start("", "");
    set_delay(2);
    ASK("reconfiguration %s", changes[_i]);
    report.cqi = 20;
    run_to(21);
    ck_assert(STATE.cqi == (_i ? 15 : 20) && counters().ignored_records == 0);
}

TEST_EACH(only_a_number_of_processes_that_the_node_b_chose_follows_the_delay, 2)
{
    static const char *const changes[] = {"dl_inner_loop=0", H "harq_processes=4"};

    start("", "");
    ASK("reconfiguration %s", changes[_i]);
    set_delay(3);
    ck_assert_uint_eq(CONFIG.harq_processes, _i ? 4 : 7);
    /* An external scheduler counts as a slot more. */
    start("hsdpa.scheduler=external", LESS);
    set_delay(2);
    ck_assert(CONFIG.harq_processes == 7 && CONFIG.has_harq_processes);
    ck_assert(CONFIG.has_h_rnti && CONFIG.hs_scch_less.has_first_code);
}

/* The round trip is ceil((16 + L) / 3) subframes. Five processes would stall at any delay. */
TEST_EACH(a_stall_is_blamed_on_the_delay_if_a_shorter_one_would_do, 5)
{
    static const uint32_t rows[][3] = {{6, 2, 0}, {6, 3, 2}, {5, 3, 0}, {7, 5, 0}, {7, 6, 5}};
    struct nb_node_status status;

    start("", "");
    set_delay(rows[_i][1]);
    ASK("reconfiguration " H "harq_processes=%u", rows[_i][0]);
    ASK("hsdpa queue.full=1");
    report.ack[0] = NB_HS_ACK;
    run_to(40);
    nb_node_status(node, &status);
    ck_assert_uint_eq(status.n_too_late ? status.too_late[0].largest_delay_slots : 0, rows[_i][2]);
}

/* 68,500 bit/s are 137 bits in each subframe. */
TEST_EACH(a_guarantee_requires_the_power_of_the_cqis_row_for_its_share_of_the_time, 4)
{
    static const struct {
        const char *ue;
        uint8_t cqi;
        double power_mw;
    } rows[] = {
        {"", 0, 501.2},
        {"", 1, 501.2},
        {DUAL, 15, 501.2 * 137 / 3319},
        /* Alone, one of the two blocks would meet twice its need of 9.568. */
        {MIMO, TWO_BLOCKS, 501.2 * 0.262 / (2 * 9.568)},
    };
    struct nb_hsdpa_class classes[NB_HSDPA_PRIORITIES];

    start("", NULL);
    ASK("radio_link_setup %s " H "priority=2 " H "guaranteed_bit_rate_bps=68500", rows[_i].ue);
    report.cqi = rows[_i].cqi;
    run_to(25);
    deliver(8, "a");
    ck_assert_uint_eq(nb_hsdpa_take_classes(nb_cell_find(node, 1), classes), 1 << 2);
    EXPECT_MW(classes[2].required_mw, rows[_i].power_mw);
    ck_assert_uint_eq(classes[2].acknowledged_bits, _i ? 8 : 0);
    nb_hsdpa_take_classes(nb_cell_find(node, 2), classes);
    ck_assert(classes[2].required_mw == 0);
    ASK("cell_setup id=4");
    classes[0].acknowledged_bits = 1;
    ck_assert(!nb_hsdpa_take_classes(nb_cell_find(node, 4), classes) &&
              !classes[0].acknowledged_bits);
    ck_assert(nb_hsdpa_power_mw(nb_cell_find(node, 4)) == 0);
}

/*
 * UE 0 wants 99.9 mW for its HS-SCCH. The CELL_FACH block of the subframe before leaves the
 * HS-SCCHs 61.7 mW of 995, or 40. In the last case UE 1 is served first.
 */
TEST_EACH(only_a_subframes_first_hs_scch_makes_do_with_half_its_power, 3)
{
    static const char *const events[] = {"21:block", "22:block", "21:block 22:block"};

    start("", "");
    ASK("cell_reconfiguration id=1 max_shared_power_dbm=30 hsdpa.fach.transmissions=1 "
        "hsdpa.fach.hs_scch_power_db=-10 hsdpa.fach.hs_pdsch_power_db=%s hsdpa.assumed_cqi=30",
        _i == 1 ? "9.8" : "9.7");
    ASK("radio_link_setup id=1 " H "cqi_cycle_ms=0");
    ASK("hsdpa fach.cell=1 fach.h_rnti=9 fach.bits=8");
    EXPECT(21, "20:fach");
    report.cqi = 1;
    ASK("hsdpa queue.bits=8");
    ASK("hsdpa queue.context_id=1 queue.bits=%d", _i == 2);
    EXPECT(23, events[_i]);
    EXPECT_MW(sent[n_sent - 1].hs_scch_power_mw, _i ? 99.9 : 61.75);
}

/* Type 2 points back 13 subframes at most. Two answers take ceil((16 + L) / 3) + 1. */
TEST_EACH(a_block_goes_without_an_hs_scch_only_if_it_could_be_repeated, 2)
{
    start("", LESS H "ack_repetitions=2");
    set_delay(_i ? 21 : 20);
    run_to(30);
    ck_assert_uint_eq(deliver(8, "a").hs_scch_type, _i ? 1 : 0);
}

TEST(a_proposal_leaves_another_ue_the_hs_scch_that_it_is_bound_to)
{
    start("", "");
    ASK("radio_link_setup id=1 " H "cqi_cycle_ms=0");
    ASK("hsdpa queue.context_id=1 queue.bits=8");
    EXPECT(21, "20:block");
    ASK("hsdpa queue.bits=8");
    EXPECT(22, "21:block");
    ck_assert_uint_eq(sent->hs_scch_code, 5);
}
