#include "node/node.h"
#include "tests/unit/lib/edits.h"

#include <math.h>

static struct nb_node *node;

/* 100 mW of P-CPICH in 199.5 mW: the links share 0.995 of the P-CPICH's power. */
static void set_up(void)
{
    struct nb_request cell = cell_setup(1);

    node = node_new();
    cell.cell_setup.max_tx_power_dbm = NB_DB(23);
    node_request(node, &cell);
}

static void tear_down(void)
{
    nb_node_destroy(node);
}

FIXTURE(set_up, tear_down)

#define LINK "radio_link_setup id=%u links[0].initial_dl_power_db=%g links[0].min_dl_power_db=%g "

static void add_link(uint32_t id, double initial_db, double min_db)
{
    node_ask(node, LINK, id, initial_db, min_db);
}

TEST(raises_are_disregarded_and_falls_are_not)
{
    add_link(1, -10, -30);
    add_link(2, -10, -30);

    /* Two links at -4 dB take 0.796. At -3 dB they would take 1.002. */
    const struct nb_downlink_slot *downlink = node_run_to(node, 40, heard(0, true));
    ck_assert_int_eq(downlink->links[0].power_cdb, -400);
    ck_assert_int_eq(downlink->links[1].power_cdb, -400);
    ck_assert(downlink->cells[0].flags & NB_CELL_CONGESTED);
    ck_assert_double_eq_tol(downlink->cells[0].power_mw, 179.62, 0.01);

    downlink = node_slot(node, heard(0, false), NULL);
    ck_assert_int_eq(downlink->links[0].power_cdb, -500);
    ck_assert(!(downlink->cells[0].flags & NB_CELL_CONGESTED));
    /* The first step is in slot 15, so the seventh is disregarded in slots 21 to 40. */
    ck_assert_uint_eq(node->counters.congested_cell_slots, 20);
}

TEST(links_that_start_too_high_keep_their_minimum)
{
    add_link(1, 0, -10);
    add_link(2, -3, -3);

    /* The second holds 0.5012, which leaves 0.4941, or -3.06 dB. */
    const struct nb_downlink_slot *downlink = node_run_to(node, 0, heard(0, true));
    ck_assert_int_eq(downlink->links[1].power_cdb, -300);
    ck_assert_double_eq_tol(downlink->links[0].power_cdb, -307.5, 1);
}

TEST(power_offsets_count_in_the_total)
{
    /* Format 11: 28 data, 2 TFCI, 2 TPC and 8 pilot bits. */
    node_ask(node, "radio_link_setup po3_db=6");
    ck_assert_double_eq_tol(node_run_to(node, 0, heard(0, true))->cells[0].power_mw,
                            100 + 10 * (32 + 8 * pow(10, 0.6)) / 40, 0.01);
}

TEST(a_cell_takes_only_minima_that_fit)
{
    add_link(1, -3, -3);
    node_deny(node, "radio_link_setup links[0].initial_dl_power_db=-3 links[0].min_dl_power_db=-3",
              "links[0].min_dl_power_db", NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE);
    /* 150.1 mW are 21.76 dBm. */
    node_deny(node, "cell_reconfiguration id=1 max_tx_power_dbm=21.7", "max_tx_power_dbm",
              NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED);
    node_ask(node, "cell_reconfiguration id=1 max_tx_power_dbm=21.8");
    node_ask(node, "cell_reconfiguration id=1 max_tx_power_dbm=23");
    add_link(2, -3.1, -3.1);
}

/* SF/2 adds 3 dB in frames 2 and 6, with the gap in their slots 4 to 10. */
static void add_compressed_link(uint32_t id, double initial_db)
{
    node_ask(node,
             LINK "gap_patterns[0].tgsn=4 gap_patterns[0].tgl1=7 gap_patterns[0].tgpl1=4 "
                  "gap_patterns[0].tgcfn=2",
             id, initial_db, -30.0);
}

static void delete_link(uint32_t id)
{
    node_ask(node, "radio_link_deletion context_id=%u", id);
}

static const struct nb_set_uplink no_command = {.flags = NB_UPLINK_RECEIVED | NB_VERDICT_IN_SYNC};

static int32_t power_at(uint64_t slot, struct nb_set_uplink record)
{
    return node_run_to(node, slot, record)->links[0].power_cdb;
}

TEST(p_sir_that_was_cut_is_not_taken_back)
{
    add_compressed_link(1, -2);
    ck_assert_int_eq(power_at(30, no_command), -200);
    ck_assert(node_run_to(node, 44, no_command)->cells[0].flags & NB_CELL_CONGESTED);
    ck_assert_int_eq(power_at(45, no_command), -200);
    ck_assert_int_eq(power_at(105, no_command), -200);
}

TEST(p_sir_comes_once_there_is_room_but_a_disregarded_command_does_not)
{
    add_compressed_link(1, -6);
    add_link(2, -2, -30);
    power_at(29, no_command);
    ck_assert_int_eq(power_at(30, heard(0, true)), -600);
    delete_link(2);
    ck_assert_int_eq(power_at(31, no_command), -300);
    ck_assert_int_eq(power_at(45, no_command), -600);
}

/* The second link starts in frame 2, after the first has had its 3 dB. Both are cut by 2 dB. */
TEST(a_cut_in_a_compressed_frame_comes_out_of_delta_p)
{
    add_compressed_link(1, -4);
    ck_assert_int_eq(power_at(30, no_command), -100);
    node_ask(node, LINK "links[0].chip_offset=2560", 2, -1.0, -30.0);
    ck_assert_double_eq_tol(power_at(31, no_command), -304, 2);
    delete_link(2);
    ck_assert_int_eq(power_at(45, no_command), -400);
}

TEST(a_link_that_is_not_in_sync_gets_its_initial_power_back)
{
    const struct nb_set_uplink nothing = {0};

    add_link(1, -1, -30);
    add_link(2, -1, -30);
    ck_assert_double_eq_tol(power_at(20, nothing), -304, 2);
    delete_link(2);

    const struct nb_downlink_slot *downlink = node_slot(node, nothing, NULL);
    ck_assert_int_eq(downlink->links[0].power_cdb, -100);
    ck_assert(!(downlink->cells[0].flags & NB_CELL_CONGESTED));
}

/* From then on the UE's own commands say what it needs. */
TEST(a_link_in_sync_is_owed_nothing)
{
    add_link(1, -1, -30);
    add_link(2, -1, -30);
    power_at(20, no_command);
    delete_link(2);
    ck_assert_double_eq_tol(power_at(21, no_command), -304, 2);
}

TEST(an_f_dpch_fills_a_tenth_of_the_slot)
{
    node_ask(node, LINK "dl_channel=f_dpch", 1, 0.0, -30.0);
    ck_assert_double_eq_tol(node_run_to(node, 0, no_command)->cells[0].power_mw, 110, 0.01);
}

/* The second link starts in the first one's gap, and has the whole 0.995 to itself: -0.02 dB. */
TEST(a_link_in_a_gap_takes_no_room_and_gives_none)
{
    node_ask(node,
             LINK "gap_patterns[0].tgsn=4 gap_patterns[0].tgl1=7 gap_patterns[0].tgpl1=4 "
                  "gap_patterns[0].tgcfn=2",
             1, -4.0, -4.0);
    power_at(34, no_command);
    node_ask(node, LINK "links[0].chip_offset=12800", 2, 2.0, -30.0);

    const struct nb_link_downlink *links = node_slot(node, no_command, NULL)->links;
    ck_assert_int_eq(links[0].power_cdb, -100);
    ck_assert_int_eq(links[1].power_cdb, -3);
}

/* What features reserve leaves 0.495 for two links whose minima are 0.4 each: -6.06 dB each. */
TEST(the_cells_maximum_wins_over_the_minima)
{
    add_link(1, -4, -4);
    add_link(2, -4, -4);
    power_at(0, no_command);
    node->cell_power[0].reserved_mw = 50;
    nb_cell_power_finish(node);
    ck_assert_int_eq(node->link_records[0].power_cdb, -607);
    ck_assert_int_eq(node->link_records[1].power_cdb, -607);
}

TEST(features_learn_what_the_links_leave)
{
    struct nb_cell_power power = {.max_mw = 100,
                                  .cpich_mw = 8,
                                  .common_mw = 11,
                                  .reserved_mw = 3,
                                  .dedicated_mw = 20,
                                  .floor_share = 2 * (int64_t)NB_SHARE_OF_CPICH};

    ck_assert_double_eq(nb_cell_floor_room_mw(&power), 100 - 11 - 3 - 16);
    ck_assert_double_eq(nb_cell_spare_mw(&power), 100 - 11 - 20);
    power.dedicated_mw = 5;
    ck_assert_double_eq(nb_cell_spare_mw(&power), 100 - 11 - 16);
    power.dedicated_mw = 88.5;
    ck_assert_double_eq(nb_cell_spare_mw(&power), 0.5);
    power.dedicated_mw = 90;
    ck_assert_double_eq(nb_cell_spare_mw(&power), 0);
}
