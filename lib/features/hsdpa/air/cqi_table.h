/* TS 25.214 6A.2.3: the CQI mapping tables. */
#ifndef NODEB_FEATURES_HSDPA_AIR_CQI_TABLE_H
#define NODEB_FEATURES_HSDPA_AIR_CQI_TABLE_H

#include "features/hsdpa/air/block_size.h"

#define NB_CQI_MAX 30
#define NB_CQI_DUAL_MAX 14

/* A to G are for one block, CQI 1..30. H to K are for each of two, CQI 0..14. */
enum nb_cqi_table {
    NB_CQI_TABLE_A,
    NB_CQI_TABLE_B,
    NB_CQI_TABLE_C,
    NB_CQI_TABLE_D,
    NB_CQI_TABLE_E,
    NB_CQI_TABLE_F,
    NB_CQI_TABLE_G,
    NB_CQI_TABLE_H,
    NB_CQI_TABLE_I,
    NB_CQI_TABLE_J,
    NB_CQI_TABLE_K,
    NB_CQI_TABLES,
};

struct nb_cqi_row {
    struct nb_hs_format format;
    nb_db delta;
};

/* All zero for CQI 0 of tables A to G, which is "out of range". */
struct nb_cqi_row nb_cqi_row(enum nb_cqi_table table, uint32_t cqi);

static inline uint32_t nb_cqi_highest(enum nb_cqi_table table)
{
    return table < NB_CQI_TABLE_H ? NB_CQI_MAX : NB_CQI_DUAL_MAX;
}

/* 6A.2.2: one block's CQI, from the value of a type A report for two. */
static inline uint32_t nb_cqi_of_block(uint32_t dual, uint32_t block)
{
    return block == 0 ? (dual - 31) / 15 : (dual - 31) % 15;
}

#endif
