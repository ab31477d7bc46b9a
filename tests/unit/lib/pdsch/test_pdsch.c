/* Release 5, 5.2.2. The link stands at -10 dB, and the P-CPICH has 100 mW. */
#include "tests/unit/lib/scene.h"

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
    /* 1 W leaves 890 mW, or 9.494 dB, of which 0.01 is kept back. 20.4 dBm leaves nothing. */
    {"pdsch", 30, 1948, 948, 0},
    {"pdsch", 30, 1949, 948, NB_PDSCH_LIMITED},
    {"pdsch", 20.4, 0, NONE, 0},
    {"pdsch.link_id=1", 46, 0, NONE, 0},
    {"pdsch links[0].delayed_activation", 46, 0, NONE, 0},
};

START_TEST(the_offsets_add_to_the_dpdch_within_the_cells_power)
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
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, end_scene);
    tcase_add_loop_test(tests, the_offsets_add_to_the_dpdch_within_the_cells_power, 0,
                        COUNT(sendings));
}
