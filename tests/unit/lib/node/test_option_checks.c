/* Slot formats, the DCH options that exclude each other, and what is only warned of. */
#include "dch/power/slot_format.h"
#include "node/objects/codes.h"
#include "tests/unit/lib/edits.h"

#define SSDT "ssdt links[0].ssdt_id=a "
#define FET "frame_early_termination dl_slot_format=17 "
#define WINDOW "pdsch.ssdt.window_frames=3 pdsch.ssdt.primary_commands="
#define CODE "links[0].dl_channelisation_code="

/* TS 25.211 Table 11. Offsets of 3, 5 and 6 dB are factors of 1.9953, 3.1623 and 3.9811. */
TEST(downlink_slot_formats_have_their_fields)
{
    static const struct {
        uint32_t sf, tpc, tfci, pilot;
    } rows[] = {{512, 2, 0, 4}, {512, 2, 2, 4}, {256, 2, 0, 2}, {256, 2, 2, 2}, {256, 2, 0, 4},
                {256, 2, 2, 4}, {256, 2, 0, 8}, {256, 2, 2, 8}, {128, 2, 0, 4}, {128, 2, 2, 4},
                {128, 2, 0, 8}, {128, 2, 2, 8}, {64, 4, 8, 8},  {32, 4, 8, 8},  {16, 8, 8, 16},
                {8, 8, 8, 16},  {4, 8, 8, 16}};

    for (uint32_t i = 0; i < COUNT(rows); i++) {
        const struct nb_dpch_config dpch = {.dl_channel = NB_DL_CHANNEL_DPCH, .dl_slot_format = i};
        const double more = 0.9953 * rows[i].tfci + 2.1623 * rows[i].tpc + 2.9811 * rows[i].pilot;

        ck_assert_uint_eq(nb_dl_spreading_factor(i), rows[i].sf);
        ck_assert_uint_eq(nb_link_code(&dpch, &(struct nb_link_config){0}).sf, rows[i].sf);
        ck_assert_uint_eq(nb_dl_pilot_chips(i), rows[i].pilot * rows[i].sf / 2);
        ck_assert_double_eq_tol(nb_dl_mean_power(i, NB_DB(3), NB_DB(5), NB_DB(6)),
                                1 + more * rows[i].sf / 5120, 1e-4);
    }
}

/* TS 25.211 Table 2: the A and B forms of a format with a TFCI each give it one pilot bit. */
TEST(uplink_slot_formats_have_their_pilots)
{
    static const uint32_t pilots[] = {6, 8, 5, 7, 6, 5};

    for (uint32_t format = 0; format < COUNT(pilots); format++) {
        const uint32_t tfci = format == 0 || format == 2 || format == 5;

        ck_assert_uint_eq(nb_ul_pilot_bits(format, 15), pilots[format]);
        ck_assert_uint_eq(nb_ul_pilot_bits(format, 14), pilots[format] - tfci);
        ck_assert_uint_eq(nb_ul_pilot_bits(format, 10), pilots[format] - tfci);
        ck_assert_uint_eq(nb_ul_pilot_bits(format, 9), pilots[format] - 2 * tfci);
    }
}

TEST(options_need_their_channels_and_slot_formats)
{
    static const struct verdict rows[] = {
        {"ul_slot_format=4 dl_channel=f_dpch", ACCEPTED},
        {"ul_slot_format=4", "ul_slot_format", UNSUPPORTED},
        {"ul_slot_format=5", "ul_slot_format", UNSUPPORTED},
        {"ul_slot_format=1 tx_diversity=closed_loop_1", "ul_slot_format", UNSUPPORTED},
        {"ul_slot_format=4 tx_diversity=closed_loop_1", "ul_slot_format", UNSUPPORTED},
        {"ul_slot_format=3 tx_diversity=closed_loop_1", ACCEPTED},
        {SSDT "ul_slot_format=4 tx_diversity=sttd", ACCEPTED},
        {SSDT "ul_slot_format=1", "ul_slot_format", UNSUPPORTED},
        {SSDT "ssdt.fbi_bits=2 ul_slot_format=3", "ul_slot_format", UNSUPPORTED},
        {SSDT "dl_channel=f_dpch", "dl_channel", UNSUPPORTED},
        {SSDT "tx_diversity=closed_loop_1", "tx_diversity",
         NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED},
        {SSDT "links[1].cell=2", "ssdt", SEMANTIC},
        {SSDT "dpcch2", "dpcch2", UNSUPPORTED},
        {"pdsch dl_channel=f_dpch", "dl_channel", UNSUPPORTED},
        {WINDOW "1", "pdsch.ssdt", SEMANTIC},
        {SSDT WINDOW "3", ACCEPTED},
        {SSDT WINDOW "4", "pdsch.ssdt.primary_commands", SEMANTIC},
        {"dl_slot_format=16", ACCEPTED},
        {"dl_slot_format=17", "dl_slot_format", UNSUPPORTED},
        {FET "tx_diversity=sttd", ACCEPTED},
        {FET "dl_slot_format=16", "dl_slot_format", UNSUPPORTED},
        {FET "ul_slot_format=1", "ul_slot_format", UNSUPPORTED},
        {FET "dl_channel=f_dpch", "frame_early_termination", UNSUPPORTED},
        {FET "tx_diversity=closed_loop_1", "frame_early_termination", UNSUPPORTED},
        {FET SSDT, "frame_early_termination", UNSUPPORTED},
    };

    try_ues("", rows, COUNT(rows));
}

/* `field` is part of the one warning's field, or NULL for none. */
static void expect_warning(struct nb_node *node, const struct nb_request *request,
                           const char *edits, const char *field)
{
    const struct nb_warning *warnings;

    node_request(node, request);

    const uint32_t count = nb_node_warnings(node, &warnings);
    ck_assert_msg(field ? count == 1 && strstr(warnings->field, field) : count == 0,
                  "%s: %u warnings", edits, count);
}

TEST(a_cell_that_repeats_another_is_warned_of)
{
    static const char *const rows[][2] = {
        {"dl_uarfcn=10700 ul_uarfcn=10699 primary_scrambling_code=8", NULL},
        {"dl_uarfcn=10725 ul_uarfcn=10725", "ul_uarfcn"},
        {"ul_uarfcn=9750 primary_scrambling_code=7", NULL},
        {"dl_uarfcn=10725 primary_scrambling_code=7", NULL},
        {"dl_uarfcn=10700 primary_scrambling_code=7", "primary_scrambling_code"},
        {"local_cell_id=1", "local_cell_id"},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        struct nb_node *node = node_new();
        struct nb_request request = cell_setup(1);

        edit(&nb_cell_config_schema, &request.cell_setup,
             "dl_uarfcn=10700 primary_scrambling_code=7");
        node_request(node, &request);
        request = cell_setup(2);
        edit(&nb_cell_config_schema, &request.cell_setup, rows[i][0]);
        expect_warning(node, &request, rows[i][0], rows[i][1]);
        nb_node_destroy(node);
    }
}

/* UE 1 has code 5 at SF 128, over 10 and 11 at SF 256. UE 2 has an F-DPCH on code 20. */
TEST(a_code_that_overlaps_another_is_warned_of)
{
    static const char *const rows[][2] = {
        {"dl_slot_format=2 " CODE "1", "code"},
        {"dl_slot_format=2 " CODE "1 links[0].dl_scrambling_code=1", NULL},
        {"dl_slot_format=2 " CODE "2", NULL},
        {"dl_slot_format=2 " CODE "9", NULL},
        {"dl_slot_format=2 " CODE "10", "code"},
        {"dl_slot_format=2 " CODE "10 links[0].dl_scrambling_code=1", NULL},
        {"dl_slot_format=2 " CODE "12", NULL},
        {"dl_slot_format=2 " CODE "20", "code"},
        {"dl_slot_format=8 " CODE "127", NULL},
        {"dl_slot_format=8 " CODE "128", "code"},
        {"dl_channel=f_dpch " CODE "11", "code"},
        {"dl_channel=f_dpch " CODE "20", NULL},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        const char *const ues[] = {"dl_slot_format=8 " CODE "5", "dl_channel=f_dpch " CODE "20",
                                   rows[i][0]};
        struct nb_node *node = node_with_cells();

        for (uint32_t ue = 0; ue < 3; ue++) {
            struct nb_request request = link_setup(ue + 1, 3);

            edit(&nb_radio_link_setup_schema, &request.radio_link_setup, ues[ue]);
            expect_warning(node, &request, ues[ue], ue == 2 ? rows[i][1] : NULL);
        }
        nb_node_destroy(node);
    }
}
