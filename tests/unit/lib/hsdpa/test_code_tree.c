/* TS 25.213 4.3.1: code n at spreading factor SF is the parent of 2n and 2n + 1 at 2 SF. */
#include "tests/unit/lib/hsdpa/radio.h"

FIXTURE(NULL, stop)

/* HS-PDSCH codes 6 to 9, and HS-SCCH codes 4 to 7. */
#define CODES "hsdpa.first_code=6 hsdpa.codes=4 "
#define GAPS "gap_patterns[0].tgl1=7 gap_patterns[0].tgpl1=4 "
#define S_CCPCH "common_channels.s_ccpchs[0]."
#define FACH S_CCPCH "fachs[0].id=1 "
#define PRACH                                                                                      \
    "common_channels.prachs[0].id=2 common_channels.prachs[0].sub_channels[0]=0 "                  \
    "common_channels.prachs[0].signatures[0]=0 common_channels.prachs[0].aich.id=3 "
#define POOL "e_dch " PRACH "common_e_dch.prach=2 common_e_dch.signatures[0]=9 common_e_dch."

/*
 * Slot formats 0, 2, 11, 13, 14, 15 and 16 have SF 512, 256, 128, 32, 16, 8 and 4. An F-DPCH has
 * 256. A frame that is compressed by SF/2 takes the parent code.
 */
static const struct {
    uint32_t format, code;
    bool clashes;
    const char *more;
} links[] = {
    {11, 3, false, ""},
    {11, 4, true, ""},
    {11, 7, true, ""},
    {11, 8, false, ""},
    {11, 47, false, ""},
    {11, 48, true, ""},
    {11, 79, true, ""},
    {11, 80, false, ""},
    {0, 15, false, ""},
    {0, 16, true, ""},
    {0, 319, true, ""},
    {0, 320, false, ""},
    {2, 15, true, ""},
    {2, 16, false, ""},
    {13, 1, true, ""},
    {13, 11, false, ""},
    {15, 2, false, ""},
    {15, 3, true, ""},
    {15, 5, false, ""},
    {16, 1, true, ""},
    {16, 3, false, ""},
    {11, 159, true, "dl_channel=f_dpch"},
    {11, 48, false, "links[0].dl_scrambling_code=1"},
    {14, 10, false, GAPS},
    {14, 1, true, GAPS},
    {14, 1, false, GAPS "links[0].sf_2_code_change=1"},
};

TEST_EACH(a_link_keeps_off_the_shared_codes, COUNT(links))
{
    char text[256];

    start(CODES, NULL);
    snprintf(text, sizeof text,
             "radio_link_setup dl_slot_format=%u links[0].dl_channelisation_code=%u %s",
             links[_i].format, links[_i].code, links[_i].more);
    if (links[_i].clashes)
        node_deny(node, text, "links[0].dl_channelisation_code", NO_ROOM);
    else
        ASK("%s", text);
}

TEST(the_shared_codes_cannot_grow_over_a_dpch)
{
    start(CODES, "dl_slot_format=11 links[0].dl_channelisation_code=88");
    node_deny(node, "cell_reconfiguration id=1 " CODES "hsdpa.codes=6", "hsdpa.codes", NO_ROOM);
    ASK("cell_reconfiguration id=1 " CODES "hsdpa.codes=5");
}

/* Each ends in the key of the channel's code. The S-CCPCH's SF is by TS 25.211 Table 18. */
static const struct {
    const char *name;
    uint32_t sf;
    const char *edits;
} channels[] = {
    {"S-CPICH", 256, "common_channels.s_cpichs[0].channelisation_code"},
    {"S-CCPCH", 256, FACH S_CCPCH "slot_format=3 " S_CCPCH "channelisation_code"},
    {"S-CCPCH", 128, FACH S_CCPCH "slot_format=4 " S_CCPCH "channelisation_code"},
    {"S-CCPCH", 64, FACH S_CCPCH "slot_format=8 " S_CCPCH "channelisation_code"},
    {"S-CCPCH", 32, FACH S_CCPCH "slot_format=11 " S_CCPCH "channelisation_code"},
    {"S-CCPCH", 4, FACH S_CCPCH "slot_format=16 " S_CCPCH "channelisation_code"},
    {"PICH", 256, S_CCPCH "pch.id=1 " S_CCPCH "pich.id=2 " S_CCPCH "pich.channelisation_code"},
    {"MICH", 256, FACH S_CCPCH "mich.id=2 " S_CCPCH "mich.channelisation_code"},
    {"AICH", 256, PRACH "common_channels.prachs[0].aich.channelisation_code"},
    {"E-AGCH", 256, "e_dch.e_agch_codes[0]"},
    {"E-HICH", 128, "e_dch.e_rgch_e_hich_codes[0]"},
    {"common E-AGCH", 256, POOL "resources[0] common_e_dch.e_agch_code"},
    {"common E-HICH", 128, POOL "resources[0].e_hich_code"},
    {"common F-DPCH", 256, POOL "resources[0].f_dpch_code"},
};

/* The channel has the first code under HS-PDSCH code 8. */
TEST_EACH(the_shared_codes_keep_off_the_cells_other_channels, COUNT(channels))
{
    const uint32_t code = channels[_i].sf / 2;
    struct nb_cell_state state;
    char text[512];
    char reason[64];

    node = node_new();
    snprintf(text, sizeof text, "cell_setup hsdpa.first_code=8 %s=%u", channels[_i].edits, code);
    snprintf(reason, sizeof reason, "the %s, code %u at SF %u;", channels[_i].name, code,
             channels[_i].sf);
    ck_assert_ptr_nonnull(strstr(node_deny(node, text, "hsdpa.codes", SEMANTIC)->reason, reason));
    ASK("%s hsdpa.first_code=3", text);
    ck_assert(nb_cell_export(node, 1, &state));
    ck_assert_uint_eq(state.config.hsdpa.codes, 5);
}

/* The E-DCH's usual codes, 252 at SF 256 and 125 at SF 128, both lie under code 15. */
TEST(only_codes_that_are_given_under_the_primary_scrambling_code_count)
{
    static const struct verdict rows[] = {
        {"e_dch hsdpa.codes=9", ACCEPTED},
        {"e_dch hsdpa.codes=10", "hsdpa.codes", SEMANTIC},
        {FACH S_CCPCH "channelisation_code=1", ACCEPTED},
        {FACH S_CCPCH "channelisation_code=2", "hsdpa.hs_scch_codes", SEMANTIC},
        {FACH S_CCPCH "channelisation_code=2 " S_CCPCH "scrambling_code=1", ACCEPTED},
        {FACH S_CCPCH "slot_format=16", ACCEPTED},
        {"common_channels.s_cpichs[0].channelisation_code=8 "
         "common_channels.s_cpichs[0].scrambling_code=1",
         ACCEPTED},
    };

    try_cells(CODES, rows, COUNT(rows));
}
