/* Release 5, 5.2.2. The link stands at -10 dB, and the P-CPICH has 100 mW. */
#include "tests/unit/lib/scene.h"

FIXTURE(NULL, end_scene)

#define NONE INT16_MIN
/* The UE's bits are all 0, so each of a frame's three IDs names a. */
#define SSDT                                                                                       \
    "ssdt.code_length=short pdsch.ssdt.window_frames=2 pdsch.ssdt.primary_commands=6 "             \
    "pdsch.ssdt.primary_offset_db=-7 links[0].ssdt_id="

static const struct {
    const char *ue;
    double cell_max_dbm;
    int16_t offset_cdb, power_cdb;
    uint8_t flags;
} sendings[] = {
    {"pdsch", 46, 250, -750, 0},
    {"pdsch", 46, INT16_MIN, -4200, 0},
    {"pdsch", 46, INT16_MAX, 2175, 0},
    {SSDT "a", 46, 250, -1450, NB_PDSCH_PRIMARY},
    {SSDT "b", 46, 250, -750, 0},
    /* 1 W leaves 884.2 mW beside a link 2 dB higher: 9.465 dB, of which 0.01 is kept back. */
    {"pdsch", 30, 1945, 945, 0},
    {"pdsch", 30, 1946, 946, NB_PDSCH_LIMITED},
    {"pdsch", 20.4, 0, NONE, 0},
    {"pdsch.link_id=1", 46, 0, NONE, 0},
    {"pdsch links[0].delayed_activation", 46, 0, NONE, 0},
};

TEST_EACH(the_offsets_add_to_the_dpdch_within_the_cells_power, COUNT(sendings))
{
    const struct nb_pdsch_data data = {1, sendings[_i].offset_cdb};

    start_scene(1, sendings[_i].ue);
    record.fbi[0] = -9;
    extra.has_dch_options = true;
    extra.dch_options = (struct nb_dch_options_uplink){.pdsch = &data, .n_pdsch = 1};
    run_to(29);
    node_ask(node, "cell_reconfiguration id=1 max_tx_power_dbm=%g", sendings[_i].cell_max_dbm);
    run_to(30);
    ck_assert_int_eq(downlink->has_dch_options, sendings[_i].power_cdb != NONE);
    if (downlink->has_dch_options) {
        ck_assert_int_eq(downlink->dch_options.pdsch->power_cdb, sendings[_i].power_cdb);
        ck_assert_int_eq(downlink->dch_options.pdsch->flags, sendings[_i].flags);
    }
}

/*
 * Two links that may rise by 2 dB leave 868.3 mW of 1 W. The first PDSCH takes 100, which leaves
 * 8.855 dB. Though the second takes all that, the links can go on rising.
 */
TEST(it_takes_only_what_the_links_and_other_pdschs_leave)
{
    const struct nb_pdsch_data data[] = {{1, 1000}, {2, 3000}};

    start_scene(1, "pdsch tpc_dl_step_db=2");
    node_ask(node, "radio_link_setup id=1 pdsch tpc_dl_step_db=2");
    node_ask(node, "cell_reconfiguration id=1 max_tx_power_dbm=30");
    run_to(29);
    extra.has_dch_options = true;
    extra.dch_options = (struct nb_dch_options_uplink){.pdsch = data, .n_pdsch = 2};
    record.tpc = 1;
    run_to(30);
    const int16_t second_cdb = downlink->dch_options.pdsch[1].power_cdb;
    run_to(32);
    ck_assert(downlink->links[1].power_cdb == -400 && downlink->links[2].power_cdb == -400);
    ck_assert_int_eq(second_cdb, 885);
}

/* The new UE's first frame starts in the very next slot, at the index of the one before. */
TEST_EACH(a_links_first_slot_has_its_own_weights, 4)
{
    static const char *const modes[] = {"closed_loop_1", "none", "closed_loop_2", "closed_loop_1"};
    const struct nb_pdsch_data data = {1, 0};

    start_scene(1, _i == 0 ? "" : "tx_diversity=closed_loop_1");
    run_to(29);
    node_ask(node, "radio_link_deletion");
    node_ask(node, "radio_link_setup links[0].chip_offset=10240 pdsch tx_diversity=%s", modes[_i]);
    extra.has_dch_options = true;
    extra.dch_options = (struct nb_dch_options_uplink){.pdsch = &data, .n_pdsch = 1};
    run_to(30);
    if (_i == 3) {
        node = node_restart(node);
        run_to(31);
    }
    ck_assert_uint_eq(downlink->dch_options.n_pdsch, 1);
    ck_assert_int_eq(downlink->dch_options.pdsch->weights != 0, _i != 1);
    ck_assert_uint_eq(downlink->dch_options.pdsch->weights, downlink->links[1].weights);
}
