/* Transport channels, MAC flows and the BCCH's schedule, on both sides of each rule. */
#include "tests/unit/lib/edits.h"

#define S0 "segments[0]."
#define S1 "segments[1]."
#define SCHEDULE NB_CAUSE_BCCH_SCHEDULING_ERROR
#define OCTETS_12 "0123456789abcdefABCDEF00"

/* Each row is a set-up with the id 4, whose group has the base's edits and then the row's. */
static void try_group(const char *set_up, const char *group, const char *base,
                      const struct verdict *rows, int count)
{
    for (const struct verdict *row = rows; row < rows + count; row++) {
        struct nb_node *node = node_with_cells();
        char text[2048];
        char edits[1024];
        char field[128];
        int used = snprintf(text, sizeof text, "%s id=4", set_up);

        snprintf(edits, sizeof edits, "%s %s", base, row->edits);
        for (const char *word = strtok(edits, " "); word; word = strtok(NULL, " "))
            used += snprintf(text + used, sizeof text - (size_t)used, " %s.%s", group, word);
        snprintf(field, sizeof field, "%s.%s", group, row->field ? row->field : "");

        const struct nb_request request = request_of(text);
        expect_answer(node, &request,
                      &(struct verdict){row->edits, row->field ? field : NULL, row->cause});
        nb_node_destroy(node);
    }
}

TEST(a_ues_channels_fit_together)
{
    static const char ue[] =
        "dchs[0].id=4 dchs[0].set=4 dchs[0].ul.formats[0] dchs[0].dl.formats[0] "
        "dchs[1].id=5 dchs[1].set=4 dchs[1].ul.formats[0] dchs[1].dl.formats[0] "
        "ul_ctfcs[0]=0 ul_ctfcs[1]=1 ul_gains[0].tfci=0 ul_gains[0].beta_c=8 ul_gains[0].beta_d=15 "
        "ul_gains[1].tfci=1 ul_gains[1].reference=0 hs_queues[0].id=0 hs_queues[1].id=1 "
        "e_flows[0].id=0 e_flows[1].id=1 e_channels[0].id=1 e_channels[1].id=2 "
        "e_channels[1].flow=1 "
        "bearers[0].id=4 bearers[0].link_id=0";
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {"dchs[1].id=4", "dchs[1].id", SEMANTIC},
        {"dchs[0].set=6", "dchs[0].set", SEMANTIC},
        {"dchs[1].set=5", ACCEPTED},
        {"dchs[0].set=5", "dchs[0].set", SEMANTIC},
        {"dchs[1].ul! dchs[1].dl!", "dchs[1].ul", SEMANTIC},
        {"dchs[1].ul.tti_ms=20", "dchs[1].set", SEMANTIC},
        {"dchs[1].dl.tti_ms=20", "dchs[1].set", SEMANTIC},
        {"dchs[1].ul.tti_ms=20 dchs[0].ul!", ACCEPTED},
        {"dchs[0].dl.tti_ms=20 dchs[1].dl!", ACCEPTED},
        {"ul_gains[1].tfci=2", "ul_gains[1].tfci", SEMANTIC},
        {"ul_gains[1].tfci=0", "ul_gains[1].tfci", SEMANTIC},
        {"ul_gains[2].tfci=1 ul_gains[2].reference=0", "ul_gains[2].tfci", SEMANTIC},
        {"ul_gains[0].beta_d!", "ul_gains[0].beta_c", SEMANTIC},
        {"ul_gains[1].reference!", "ul_gains[1].beta_c", SEMANTIC},
        {"hs_queues[1].id=0", "hs_queues[1].id", SEMANTIC},
        {"e_flows[1].id=0", "e_flows[1].id", SEMANTIC},
        {"e_channels[1].id=1", "e_channels[1].id", SEMANTIC},
        {"e_channels[0].flow=2", "e_channels[0].flow", SEMANTIC},
        {"e_flows[0].id=2", "e_channels[0].flow", SEMANTIC},
        {"bearers[0].kind=fach", "bearers[0].kind", SEMANTIC},
        {"bearers[0].id=5", "bearers[0].id", SEMANTIC},
        {"bearers[0].id=6", "bearers[0].id", SEMANTIC},
        {"bearers[0].kind=e_dch bearers[0].id=7", ACCEPTED},
        {"bearers[0].kind=e_dch bearers[0].id=8", "bearers[0].id", SEMANTIC},
        {"bearers[0].link_id!", "bearers[0].link_id", SEMANTIC},
        {"bearers[0].link_id! bearers[0].set_id=0", ACCEPTED},
        {"bearers[0].link_id! bearers[0].kind=hs_dsch", ACCEPTED},
    };

    try_group("radio_link_setup", "transport", ue, rows, COUNT(rows));
}

TEST(a_cells_channels_are_common_ones_with_their_own_ids)
{
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {"channels[1].kind=fach", "channels[1].id", SEMANTIC},
        {"channels[1].kind=fach channels[1].id=1", ACCEPTED},
        {"channels[0].kind=e_dch", "channels[0].kind", SEMANTIC},
        {"channels[1].kind=hs_fach", "channels[1].kind", SEMANTIC},
    };

    try_group(
        "cell_setup", "transport",
        "channels[0].kind=fach channels[0].formats[0] channels[1].kind=rach channels[1].formats[0]",
        rows, COUNT(rows));
}

/* TS 25.433 8.2.18.4. */
TEST(common_flows_have_their_own_ids_and_queues_their_own_priorities)
{
    static const char cell[] =
        "fach[0].id=0 fach[1].id=1 fach[0].queues[0].id=0 fach[0].queues[1].id=1 "
        "fach[0].queues[1].priority=15 paging[0].id=0 paging[1].id=1 paging[1].queues[0].id=0 "
        "uplink[0].id=0 uplink[1].id=7 mac_d_flows[0].id=0 mac_d_flows[0].channels[0].id=1 "
        "mac_d_flows[1].id=1 mac_d_flows[1].flow=7 mac_d_flows[1].channels[0].id=1 "
        "mac_d_flows[1].channels[1].id=2";
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {"fach[1].id=0", "fach[1].id", SEMANTIC},
        {"fach[0].queues[1].id=0", "fach[0].queues[1].id", SEMANTIC},
        {"fach[0].queues[1].priority=0", "fach[0].queues[1].priority", SEMANTIC},
        {"paging[1].id=0", "paging[1].id", SEMANTIC},
        {"paging[1].queues[1].id=1", "paging[1].queues[1].priority", SEMANTIC},
        {"uplink[1].id=0", "uplink[1].id", SEMANTIC},
        {"uplink[0].id=1", "mac_d_flows[0].flow", SEMANTIC},
        {"mac_d_flows[1].id=0", "mac_d_flows[1].id", SEMANTIC},
        {"mac_d_flows[1].channels[1].id=1", "mac_d_flows[1].channels[1].id", SEMANTIC},
    };

    try_group("cell_setup", "common_flows", cell, rows, COUNT(rows));
}

/* The two meet in frame 10 of 16. With their headers they have 13 + 104 + 13 + 101 = 231 bits. */
TEST(only_short_segments_that_fit_share_a_bch_block)
{
    static const char cell[] =
        "segments[0].block=1 segments[0].repetition_frames=8 segments[0].position=2 "
        "segments[0].type=last_short segments[0].size_bits=104 segments[0].data=" OCTETS_12 "00 "
        "segments[1].block=2 segments[1].repetition_frames=16 segments[1].position=10 "
        "segments[1].type=first_short segments[1].size_bits=101 segments[1].data=" OCTETS_12 "00";
    static const char first[] = "segments[block = 1].position";
    static const char second[] = "segments[block = 2].position";
    static const char data[] = "segments[block = 2].data";
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {S1 "size_bits=102", second, SCHEDULE},
        {S1 "size_bits=102 " S1 "position=12", ACCEPTED},
        {S1 "size_bits=102 " S1 "position=2 " S1 "repetition_frames=8", first, SCHEDULE},
        {S1 "size_bits=102 " S1 "position=2", second, SCHEDULE},
        {S1 "type=last_short", second, SCHEDULE},
        {S0 "type=first_short", second, SCHEDULE},
        {S0 "type=complete_short " S1 "type=complete_short", ACCEPTED},
        {S1 "type=complete", second, SCHEDULE},
        {S0 "position=8", first, SCHEDULE},
        {S0 "position!", first, SCHEDULE},
        {S0 "repetition_frames!", first, SCHEDULE},
        {S1 "size_bits=97", ACCEPTED},
        {S1 "size_bits=96", data, SEMANTIC},
        {S1 "data=" OCTETS_12 "0g", data, SEMANTIC},
        {S1 "data=" OCTETS_12 "00g", data, SEMANTIC},
        {S1 "size_bits=0 " S1 "data=", data, SEMANTIC},
        {S1 "size_bits=0 " S1 "data= " S1 "type! " S1 "block=9", ACCEPTED},
        {S1 "size_bits=0 " S1 "data= " S1 "type!", "segments[block = 2].type",
         NB_CAUSE_SIB_ORIGINATION_NOT_SUPPORTED},
    };

    try_group("cell_setup", "system_information", cell, rows, COUNT(rows));
}
