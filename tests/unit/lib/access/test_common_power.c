/* What the common channels add to a cell's power (5.2.5, 5.2.6, 5.2.15 and Release 5's 5.2.7). */
#include "features/access/access_api.h"
#include "features/access/common_power.h"
#include "tests/unit/lib/access/access_cell.h"

FIXTURE(NULL, tear_down)

#define C "common_channels."
#define S C "s_ccpchs[0]."

static const char *refused_maximum(const char *edits)
{
    return node_refused(node, cell_change(1, edits), NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED,
                        "max_tx_power_dbm")
        ->reason;
}

/*
 * In mW: P-CPICH 100, SCH 5.012 + 3.981, BCH 56.786, S-CPICH 31.623, PICH 19.953, MICH 15.849,
 * CSICH 10, and the S-CCPCH 125.893 at its strongest FACH.
 */
TEST(common_channels_count_in_the_total)
{
    start(C "p_sch_power_db=-3 " C "s_sch_power_db=-4 " C "bch_power_db=-2 " C "s_cpichs[0].id=1 " C
            "s_cpichs[0].power_db=-5 " S "id=2 " S "fachs[0].power_db=-6 " S "fachs[1].id=1 " S
            "fachs[1].power_db=1 " S "pch.id=2 " S "pch.power_db=-1 " S "pich.id=4 " S
            "pich.power_db=-7 " S "mich.id=5 " S "mich.power_db=-8");
    ck_assert_double_eq_tol(run_to(0)->cells[0].power_mw, 369.097, 0.005);
    /* The CSICH is silent for 32 of 40 bits, and a PICH or MICH for 12 of 300. */
    ck_assert_double_eq_tol(
        100 * nb_common_channels_unsent_ratio(&cell_state(1)->config.common_channels), 8 + 1.432,
        0.001);
    /* That is 25.67 dBm, and 25.79 with a link's minimum of 10 mW. */
    ck_assert_ptr_null(strstr(refused_maximum("max_tx_power_dbm=25.6"), "links"));
    node_request(node, cell_change(1, "max_tx_power_dbm=25.7"));
    node_request(node, cell_change(1, "max_tx_power_dbm=25.8"));
    add_ue(7, "links[0].min_dl_power_db=-10");
    ck_assert_ptr_nonnull(strstr(refused_maximum("max_tx_power_dbm=25.7"), "links"));
}

/* TS 25.211 Table 18, from memory: the data, pilot and TFCI bits of each slot format. */
TEST(an_s_ccpchs_offsets_weigh_by_their_bits)
{
    static const double bits[18][3] = {
        {20, 0, 0},  {12, 8, 0},   {18, 0, 2},  {10, 8, 2},   {40, 0, 0},   {32, 8, 0},
        {38, 0, 2},  {30, 8, 2},   {72, 0, 8},  {64, 8, 8},   {152, 0, 8},  {144, 8, 8},
        {312, 0, 8}, {296, 16, 8}, {632, 0, 8}, {616, 16, 8}, {1272, 0, 8}, {1256, 16, 8},
    };
    struct nb_common_channels_config config = {
        .s_ccpchs = {{.po1_db = NB_DB(3), .po3_db = NB_DB(6), .n_fachs = 1}}, .n_s_ccpchs = 1};

    for (uint32_t format = 0; format < COUNT(bits); format++) {
        const double *n = bits[format];

        config.s_ccpchs[0].slot_format = format;
        ck_assert_double_eq_tol(nb_common_channels_ratio(&config),
                                (n[0] + 3.981072 * n[1] + 1.995262 * n[2]) / (n[0] + n[1] + n[2]),
                                1e-6);
    }
}
