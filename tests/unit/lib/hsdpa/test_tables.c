/* The CQI tables, their choice by category, and block sizes. */
#include "features/hsdpa/adaptation.h"
#include "nodeb/hsdpa_settings.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>

/* TS 25.214 Tables 7A to 7K. A row is bits/codes/bits a symbol, and then Delta unless it is 0. */
static const char *const standard[NB_CQI_TABLES] = {
    "137/1/2 173/1/2 233/1/2 317/1/2 377/1/2 461/1/2 650/2/2 792/2/2 931/2/2 1262/3/2 1483/3/2 "
    "1742/3/2 2279/4/2 2583/4/2 3319/5/2 3565/5/4 4189/5/4 4664/5/4 5287/5/4 5887/5/4 6554/5/4 "
    "7168/5/4 7168/5/4-1 7168/5/4-2 7168/5/4-3 7168/5/4-4 7168/5/4-5 7168/5/4-6 7168/5/4-7 "
    "7168/5/4-8",
    "137/1/2 173/1/2 233/1/2 317/1/2 377/1/2 461/1/2 650/2/2 792/2/2 931/2/2 1262/3/2 1483/3/2 "
    "1742/3/2 2279/4/2 2583/4/2 3319/5/2 3565/5/4 4189/5/4 4664/5/4 5287/5/4 5887/5/4 6554/5/4 "
    "7168/5/4 9719/7/4 11418/8/4 14411/10/4 14411/10/4-1 14411/10/4-2 14411/10/4-3 14411/10/4-4 "
    "14411/10/4-5",
    "137/1/2 173/1/2 233/1/2 317/1/2 377/1/2 461/1/2 650/2/2 792/2/2 931/2/2 1262/3/2 1483/3/2 "
    "1742/3/2 2279/4/2 2583/4/2 3319/5/2 3565/5/4 4189/5/4 4664/5/4 5287/5/4 5887/5/4 6554/5/4 "
    "7168/5/4 9719/7/4 11418/8/4 14411/10/4 17237/12/4 17237/12/4-1 17237/12/4-2 17237/12/4-3 "
    "17237/12/4-4",
    "137/1/2 173/1/2 233/1/2 317/1/2 377/1/2 461/1/2 650/2/2 792/2/2 931/2/2 1262/3/2 1483/3/2 "
    "1742/3/2 2279/4/2 2583/4/2 3319/5/2 3565/5/4 4189/5/4 4664/5/4 5287/5/4 5887/5/4 6554/5/4 "
    "7168/5/4 9719/7/4 11418/8/4 14411/10/4 17237/12/4 21754/15/4 23370/15/4 24222/15/4 "
    "25558/15/4",
    "137/1/2 173/1/2 233/1/2 317/1/2 377/1/2 461/1/2 650/2/2 792/2/2 931/2/2 1262/3/2 1483/3/2 "
    "1742/3/2 2279/4/2 2583/4/2 3319/5/2 3319/5/2-1 3319/5/2-2 3319/5/2-3 3319/5/2-4 3319/5/2-5 "
    "3319/5/2-6 3319/5/2-7 3319/5/2-8 3319/5/2-9 3319/5/2-10 3319/5/2-11 3319/5/2-12 "
    "3319/5/2-13 3319/5/2-14 3319/5/2-15",
    "136/1/2 176/1/2 232/1/2 320/1/2 376/1/2 464/1/2 648/2/2 792/2/2 928/2/2 1264/3/2 1488/3/2 "
    "1744/3/2 2288/4/2 2592/4/2 3328/5/2 3576/5/4 4200/5/4 4672/5/4 5296/5/4 5896/5/4 6568/5/4 "
    "7184/5/4 9736/7/4 11432/8/4 14424/10/4 15776/10/6 21768/12/6 26504/13/6 32264/14/6 "
    "32264/14/6-2",
    "136/1/2 176/1/2 232/1/2 320/1/2 376/1/2 464/1/2 648/2/2 792/2/2 928/2/2 1264/3/2 1488/3/2 "
    "1744/3/2 2288/4/2 2592/4/2 3328/5/2 3576/5/4 4200/5/4 4672/5/4 5296/5/4 5896/5/4 6568/5/4 "
    "7184/5/4 9736/7/4 11432/8/4 14424/10/4 15776/10/6 21768/12/6 26504/13/6 32264/14/6 "
    "38576/15/6",
    "4581/15/2-3 4581/15/2-1 5101/15/2 6673/15/2 8574/15/2 10255/15/2 11835/15/2 14936/15/4 "
    "17548/15/4 20617/15/4 23370/15/4 23370/15/4+1.5 23370/15/4+2.5 23370/15/4+4 23370/15/4+5",
    "4581/15/2-3 4581/15/2-1 5101/15/2 6673/15/2 8574/15/2 10255/15/2 11835/15/2 14936/15/4 "
    "17548/15/4 20617/15/4 23370/15/4 25558/15/4 26969/15/4 27456/15/4 27952/15/4",
    "4592/15/2-3 4592/15/2-1 5296/15/2 7312/15/2 9392/15/2 11032/15/2 14952/15/4 17880/15/4 "
    "21384/15/4 24232/15/4 27960/15/6 32264/15/6 32264/15/6+2 32264/15/6+4 32264/15/6+6",
    "4592/15/2-3 4592/15/2-1 5296/15/2 7312/15/2 9392/15/2 11032/15/2 14952/15/4 17880/15/4 "
    "21384/15/4 24232/15/4 27960/15/6 32264/15/6 36568/15/6 39984/15/6 42192/15/6",
};

/* Reads a row, and moves on to the next. */
static struct nb_cqi_row next_row(char **text)
{
    struct nb_cqi_row row = {0};

    row.format.bits = (uint16_t)strtoul(*text, text, 10);
    row.format.codes = (uint8_t)strtoul(*text + 1, text, 10);
    row.format.modulation = (uint8_t)(strtoul(*text + 1, text, 10) / 2 - 1);
    if (**text == '+' || **text == '-')
        row.delta = (nb_db)(strtod(*text, text) * NB_DB_ONE);
    return row;
}

TEST_EACH(every_row_is_the_standards, NB_CQI_TABLES)
{
    const bool octet_aligned = _i == NB_CQI_TABLE_F || _i == NB_CQI_TABLE_G || _i >= NB_CQI_TABLE_J;
    char *text = (char *)standard[_i];

    for (uint32_t cqi = _i < NB_CQI_TABLE_H; cqi <= (_i < NB_CQI_TABLE_H ? 30 : 14); cqi++) {
        const struct nb_cqi_row row = nb_cqi_row((enum nb_cqi_table)_i, cqi);
        const struct nb_cqi_row wanted = next_row(&text);

        ck_assert_mem_eq(&row, &wanted, sizeof row);
        ck_assert_uint_le(nb_hs_tfri(octet_aligned, row.format), 62);
    }
}

static struct nb_hs_dsch_config configured(uint32_t category, bool qam64, bool mimo)
{
    struct nb_hs_dsch_config config = nb_hs_dsch_config_defaults();

    config.category = category;
    config.qam64 = qam64;
    config.has_mimo = mimo;
    return config;
}

/* Table 7a. Its columns: plain; 64QAM; MIMO, for one block and two; both, for one block and two. */
static const char *const table_7a[] = {
    "A-----", "A-----", "A-----", "A-----", "A-----", "A-----", "B-----", "B-----",
    "C-----", "D-----", "E-----", "E-----", "CF----", "DG----", "C-CH--", "D-DI--",
    "CFCH--", "DGDI--", "CFCHFJ", "DGDIGK", "C-----", "D-----", "CF----", "DG----",
};

TEST_EACH(each_category_has_its_tables, COUNT(table_7a))
{
    static const int columns[] = {0, 1, 2, 4};

    for (int mode = 0; mode < 4; mode++) {
        const struct nb_hs_dsch_config config = configured((uint32_t)_i + 1, mode & 1, mode & 2);
        const char *letters = &table_7a[_i][columns[mode]];
        struct nb_refusal refusal;

        ck_assert_int_eq(nb_hs_category_check(&config, &refusal), letters[0] != '-');
        if (letters[0] != '-')
            ck_assert_int_eq('A' + nb_hs_capability(&config).table, letters[0]);
        if (letters[0] != '-' && config.has_mimo)
            ck_assert_int_eq('A' + nb_hs_capability(&config).dual_table, letters[1]);
    }
}

/* TS 25.306 Table 5.1a, with the soft channel bits of one cell and one stream. */
TEST(every_category_has_its_row)
{
    static const uint32_t rows[24][4] = {
        {5, 3, 7298, 19200},    {5, 3, 7298, 28800},    {5, 2, 7298, 28800},
        {5, 2, 7298, 38400},    {5, 1, 7298, 57600},    {5, 1, 7298, 67200},
        {10, 1, 14411, 115200}, {10, 1, 14411, 134400}, {15, 1, 20251, 172800},
        {15, 1, 27952, 172800}, {5, 2, 3630, 14400},    {5, 1, 3630, 28800},
        {15, 1, 35280, 259200}, {15, 1, 42192, 259200}, {15, 1, 23370, 172800},
        {15, 1, 27952, 172800}, {15, 1, 35280, 259200}, {15, 1, 42192, 259200},
        {15, 1, 35280, 259200}, {15, 1, 42192, 259200}, {15, 1, 23370, 172800},
        {15, 1, 27952, 172800}, {15, 1, 35280, 259200}, {15, 1, 42192, 259200}};

    for (uint32_t i = 0; i < COUNT(rows); i++) {
        struct nb_hs_dsch_config config = {.category = i + 1};

        ck_assert_uint_eq(nb_hs_capability(&config).max_codes, rows[i][0]);
        ck_assert_uint_eq(nb_hs_capability(&config).inter_tti, rows[i][1]);
        ck_assert_uint_eq(nb_hs_capability(&config).max_bits, rows[i][2]);
        ck_assert_uint_eq(nb_hs_capability(&config).processes, 6 / rows[i][1]);
        /* So many that the memory is the limit. */
        config.harq_processes = 100;
        config.has_harq_processes = true;
        ck_assert_uint_eq(nb_hs_capability(&config).max_bits, rows[i][3] / 100 - 24);
    }
    ck_assert(nb_hsdpa_category_has_64qam(24, false) && !nb_hsdpa_category_has_64qam(24, true));
    ck_assert(!nb_hsdpa_category_has_64qam(25, false));
}

/* The same table: MIMO doubles the memory, and without 64QAM has the blocks of category 15 or 16.
 */
TEST(mimo_has_its_own_limits)
{
    static const uint32_t rows[][3] = {{17, false, 23370}, {18, false, 27952}, {20, true, 42192}};

    for (int i = 0; i < COUNT(rows); i++) {
        struct nb_hs_dsch_config config = configured(rows[i][0], rows[i][1], true);

        ck_assert_uint_eq(nb_hs_capability(&config).max_bits, rows[i][2]);
        ck_assert_uint_eq(nb_hs_capability(&config).processes, 12);
        config.harq_processes = 16;
        config.has_harq_processes = true;
        ck_assert_uint_eq(nb_hs_capability(&config).max_bits,
                          (rows[i][1] ? 518400 : 345600) / 16 - 24);
    }
}

/* TS 25.321 9.2.3: k_0 for 1 to 15 codes. QPSK and 16QAM; then octet aligned, also with 64QAM. */
TEST(tfri_0_has_the_size_of_k_0)
{
    static const uint8_t k0[5][15] = {
        {1, 40, 63, 79, 92, 102, 111, 118, 125, 131, 136, 141, 145, 150, 153},
        {40, 79, 102, 118, 131, 141, 150, 157, 164, 169, 175, 180, 184, 188, 192},
        {1, 58, 81, 97, 109, 119, 128, 136, 142, 148, 153, 158, 163, 167, 171},
        {58, 97, 119, 136, 148, 158, 167, 174, 181, 187, 192, 197, 201, 206, 209},
        {81, 119, 142, 158, 171, 181, 190, 197, 204, 209, 215, 220, 224, 228, 233},
    };

    for (uint32_t row = 0; row < 5; row++) {
        for (uint32_t codes = 1; codes <= 15; codes++)
            ck_assert_uint_eq(nb_hs_block_bits(row >= 2, row < 2 ? row : row - 2, codes, 0),
                              nb_hs_size_bits(row >= 2, k0[row][codes - 1]));
    }
}

TEST(sizes_follow_the_formulas_of_25_321)
{
    for (uint32_t k = 1; k <= 254; k++)
        ck_assert_uint_eq(nb_hs_size_bits(false, k),
                          k < 40 ? 125 + 12 * k : (uint32_t)(296 * pow(2085.0 / 2048, k)));
    for (uint32_t k = 1; k <= 295; k++) {
        ck_assert_uint_eq(
            nb_hs_size_bits(true, k),
            8 * (k < 40 ? 14 + k : (uint32_t)(27 * pow(5274.0 / 27, k / 295.0) + 1e-9)));
    }
    ck_assert_uint_eq(nb_hs_block_bits(false, NB_HS_QPSK, 1, 0), 137);
    ck_assert_uint_eq(nb_hs_block_bits(false, NB_HS_16QAM, 15, 62), 27952);
    ck_assert_uint_eq(nb_hs_block_bits(true, NB_HS_64QAM, 15, 62), 42192);
    ck_assert_uint_eq(nb_hs_block_bits(false, NB_HS_64QAM, 15, 0), 0);
    ck_assert_uint_eq(nb_hs_block_bits(true, NB_HS_QPSK, 0, 0), 0);
    ck_assert_uint_eq(nb_hs_block_bits(true, NB_HS_QPSK, 16, 0), 0);
    ck_assert_uint_eq(nb_hs_block_bits(true, NB_HS_QPSK, 1, 63), 0);
    ck_assert_uint_eq(nb_hs_tfri(false, (struct nb_hs_format){138, 1, NB_HS_QPSK}), NB_HS_NO_TFRI);
}

/* By table, a category and whether it has 64QAM. */
static const uint32_t users[][2] = {{6, 0}, {8, 0}, {9, 0}, {10, 0}, {12, 0}, {13, 1}, {14, 1}};

TEST_EACH(at_the_reference_power_a_cqi_gives_its_row, COUNT(users))
{
    const struct nb_hs_dsch_config config = configured(users[_i][0], users[_i][1], false);
    const struct nb_hs_capability capability = nb_hs_capability(&config);
    char *text = (char *)standard[_i];
    struct nb_cqi_scale scale;

    nb_cqi_scale_init(&scale, (enum nb_cqi_table)_i);
    for (uint32_t cqi = 1; cqi <= 30; cqi++) {
        const struct nb_cqi_row row = next_row(&text);
        const float ratio = scale.gain[cqi] * powf(10, (float)row.delta / NB_DB_ONE / 10);
        const uint32_t codes = nb_hs_codes_for(&scale, ratio, UINT32_MAX, capability.max_codes);
        const struct nb_hs_format format = nb_hs_format_for(&capability, codes, ratio, UINT32_MAX);

        ck_assert_mem_eq(&format, &row.format, sizeof format);
    }
}

TEST(a_type_a_report_holds_two_cqis)
{
    ck_assert_uint_eq(nb_cqi_of_block(31 + 15 * 9, 0), 9);
    ck_assert_uint_eq(nb_cqi_of_block(31 + 15 * 9 + 4, 1), 4);
}
