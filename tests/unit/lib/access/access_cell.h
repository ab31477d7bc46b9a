/* A cell with every kind of random access, and its layer 1. */
#ifndef TESTS_UNIT_LIB_ACCESS_ACCESS_CELL_H
#define TESTS_UNIT_LIB_ACCESS_ACCESS_CELL_H

#include "tests/unit/lib/edch/driver.h"

#define P "common_channels.prachs[0]."
#define CPCH "common_channels.cpch."
#define POOL "common_e_dch."
#define COUNTS (status()->counters.access)
/* The flags of a good block that holds an E-RNTI. */
#define NAMED (NB_ACCESS_BLOCK | NB_ACCESS_BLOCK_GOOD | NB_ACCESS_IDENTITY)

/*
 * A new node. On PRACH 3, signatures 0 and 1 ask for the RACH, and 8 to 10 for resources 0 to 2.
 * The CPCH set is 9. The P-CPICH and the CSICH make 110 mW.
 */
static inline void start(const char *edits)
{
    struct nb_request request = cell_setup(1);
    struct nb_prach_config *prach = request.cell_setup.common_channels.prachs;

    edit(&nb_cell_config_schema, &request.cell_setup,
         P "id=3 " P "signatures[0]=0 " P "signatures[1]=1 " CPCH "id=9 e_dch " POOL "prach=3 " POOL
           "signatures[0]=8 " POOL "signatures[1]=9 " POOL "signatures[2]=10 " POOL
           "resources[0] " POOL "resources[1] " POOL "resources[2]");
    for (prach->n_sub_channels = 0; prach->n_sub_channels < 12; prach->n_sub_channels++)
        prach->sub_channels[prach->n_sub_channels] = prach->n_sub_channels;
    edit(&nb_cell_config_schema, &request.cell_setup, edits);
    tear_down();
    node = node_new();
    node_request(node, &request);
}

static inline const struct nb_downlink_slot *preamble_in(uint64_t slot, struct nb_preamble record)
{
    return receive_in(slot,
                      (struct nb_uplink_slot){.has_access = true,
                                              .access = {.preambles = &record, .n_preambles = 1}});
}

static inline const struct nb_downlink_slot *uplink_in(uint64_t slot,
                                                       struct nb_access_channel_uplink record)
{
    return receive_in(slot,
                      (struct nb_uplink_slot){.has_access = true,
                                              .access = {.channels = &record, .n_channels = 1}});
}

/* Each indicator's signature, its sign, and the channel that it gives; "e" marks an E-AI. */
static inline const char *indicators(const struct nb_downlink_slot *downlink)
{
    static char text[64];
    int used = 0;

    text[0] = '\0';
    for (uint32_t i = 0; i < downlink->access.n_indicators; i++) {
        const struct nb_access_indicator *each = &downlink->access.indicators[i];

        ck_assert_int_eq(abs(each->value), 1);
        used += sprintf(text + used, "%s%s%x%c", i > 0 ? " " : "",
                        each->kind == NB_INDICATOR_E_AI ? "e" : "", each->signature,
                        each->value > 0 ? '+' : '-');
        if (each->granted != NB_NO_ACCESS_CHANNEL)
            used += sprintf(text + used, "%u", each->granted);
    }
    return text;
}

/* The indicators for signatures that are given in hexadecimal, each stronger than the one before.
 */
static inline const char *answer(uint64_t access_slot, enum nb_preamble_kind kind,
                                 const char *signatures)
{
    struct nb_preamble preambles[4];
    struct nb_uplink_slot uplink = {.has_access = true, .access = {.preambles = preambles}};

    for (uint32_t i = 0; signatures[i]; i++)
        preambles[uplink.access.n_preambles++] = (struct nb_preamble){
            .channel_id = kind == NB_PREAMBLE_PRACH ? 3 : 9,
            .kind = (uint8_t)kind,
            .access_slot = (uint8_t)(access_slot % 15),
            .signature = (uint8_t)strtoul((char[]){signatures[i], '\0'}, NULL, 16),
            .ratio_cdb = (int16_t)i};
    return indicators(receive_in(2 * access_slot, uplink));
}

#define EXPECT_ANSWER(access_slot, kind, signatures, expected)                                     \
    ck_assert_str_eq(answer(access_slot, NB_PREAMBLE_##kind, signatures), expected)

#endif
