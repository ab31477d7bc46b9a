#include "features/hsdpa/air/category.h"

#include "base/refusal.h"
#include "features/hsdpa/air/timing.h"
#include "nodeb/hsdpa_settings.h"

#define MAX_PROCESSES 8

enum option {
    QAM64 = 1,
    MIMO = 2,
    QAM64_WITH_MIMO = 4,
    DUAL_CELL = 8,
};

static const struct category {
    uint8_t max_codes;
    uint8_t inter_tti;
    uint16_t max_bits;
    uint32_t soft_bits; /* for one cell, without MIMO */
    enum nb_cqi_table table;
    uint32_t options;
} categories[] = {
    [1] = {5, 3, 7298, 19200, NB_CQI_TABLE_A, 0},
    [2] = {5, 3, 7298, 28800, NB_CQI_TABLE_A, 0},
    [3] = {5, 2, 7298, 28800, NB_CQI_TABLE_A, 0},
    [4] = {5, 2, 7298, 38400, NB_CQI_TABLE_A, 0},
    [5] = {5, 1, 7298, 57600, NB_CQI_TABLE_A, 0},
    [6] = {5, 1, 7298, 67200, NB_CQI_TABLE_A, 0},
    [7] = {10, 1, 14411, 115200, NB_CQI_TABLE_B, 0},
    [8] = {10, 1, 14411, 134400, NB_CQI_TABLE_B, 0},
    [9] = {15, 1, 20251, 172800, NB_CQI_TABLE_C, 0},
    [10] = {15, 1, 27952, 172800, NB_CQI_TABLE_D, 0},
    [11] = {5, 2, 3630, 14400, NB_CQI_TABLE_E, 0},
    [12] = {5, 1, 3630, 28800, NB_CQI_TABLE_E, 0},
    [13] = {15, 1, 35280, 259200, NB_CQI_TABLE_C, QAM64},
    [14] = {15, 1, 42192, 259200, NB_CQI_TABLE_D, QAM64},
    [15] = {15, 1, 23370, 172800, NB_CQI_TABLE_C, MIMO},
    [16] = {15, 1, 27952, 172800, NB_CQI_TABLE_D, MIMO},
    [17] = {15, 1, 35280, 259200, NB_CQI_TABLE_C, QAM64 | MIMO},
    [18] = {15, 1, 42192, 259200, NB_CQI_TABLE_D, QAM64 | MIMO},
    [19] = {15, 1, 35280, 259200, NB_CQI_TABLE_C, QAM64 | MIMO | QAM64_WITH_MIMO},
    [20] = {15, 1, 42192, 259200, NB_CQI_TABLE_D, QAM64 | MIMO | QAM64_WITH_MIMO},
    [21] = {15, 1, 23370, 172800, NB_CQI_TABLE_C, DUAL_CELL},
    [22] = {15, 1, 27952, 172800, NB_CQI_TABLE_D, DUAL_CELL},
    [23] = {15, 1, 35280, 259200, NB_CQI_TABLE_C, QAM64 | DUAL_CELL},
    [24] = {15, 1, 42192, 259200, NB_CQI_TABLE_D, QAM64 | DUAL_CELL},
};

static bool check_options(const struct nb_hs_dsch_config *config, struct nb_refusal *refusal)
{
    const struct {
        bool wanted;
        enum option option;
        const char *field, *name, *categories;
    } options[] = {
        {config->qam64, QAM64, "qam64", "64QAM", "13, 14, 17 to 20, 23 or 24"},
        {config->has_mimo, MIMO, "mimo", "MIMO", "15 to 20"},
        {config->qam64 && config->has_mimo, QAM64_WITH_MIMO, "qam64", "64QAM with MIMO",
         "19 or 20"},
        {config->has_secondary_cell, DUAL_CELL, "secondary_cell", "dual cell", "21 to 24"},
        {config->has_target_secondary_cell, DUAL_CELL, "target_secondary_cell", "dual cell",
         "21 to 24"},
    };

    for (size_t i = 0; i < sizeof options / sizeof options[0]; i++) {
        if (options[i].wanted && !(categories[config->category].options & options[i].option)) {
            return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED,
                             options[i].field, "category %u has no %s; use category %s",
                             config->category, options[i].name, options[i].categories);
        }
    }
    return true;
}

bool nb_hs_category_check(const struct nb_hs_dsch_config *config, struct nb_refusal *refusal)
{
    if (!check_options(config, refusal))
        return false;
    if (config->qam64 && !nb_hsdpa_octet_aligned(config)) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "octet_aligned",
                         "64QAM has no bit-aligned block sizes; use true, or leave it out");
    }
    if (config->has_harq_processes &&
        (config->harq_processes > MAX_PROCESSES) != config->has_mimo) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "harq_processes",
                         "%u does not suit; use 12, 14 or 16 with MIMO, and up to 8 without",
                         config->harq_processes);
    }
    if (config->has_mimo && config->has_hs_scch_less) {
        return nb_refuse(
            refusal, NB_CAUSE_SEMANTIC_ERROR, "hs_scch_less",
            "a UE in MIMO mode always has HS-SCCH type 3 (6A.1.3.1); drop one of them");
    }
    return true;
}

bool nb_hsdpa_category_has_64qam(uint32_t category, bool mimo)
{
    return category < sizeof categories / sizeof categories[0] &&
           (categories[category].options & (mimo ? QAM64_WITH_MIMO : QAM64));
}

uint32_t nb_hs_processes_for(const struct nb_hs_dsch_config *config, uint32_t round_trip_subframes)
{
    const uint32_t inter_tti = categories[config->category].inter_tti;
    const uint32_t needed = (round_trip_subframes + inter_tti - 1) / inter_tti;

    return (needed < MAX_PROCESSES ? needed : MAX_PROCESSES) * (config->has_mimo ? 2 : 1);
}

struct nb_hs_capability nb_hs_capability(const struct nb_hs_dsch_config *config)
{
    const struct category *category = &categories[config->category];
    /* Above category 12, each pair has a lower one with table C and a higher one with table D. */
    const uint32_t higher = category->table == NB_CQI_TABLE_D;
    /* With MIMO and no 64QAM, every category is as 15 or 16. */
    const struct category *limits =
        config->has_mimo && !config->qam64 ? &categories[15 + higher] : category;
    const uint32_t processes = config->has_harq_processes
                                   ? config->harq_processes
                                   : nb_hs_processes_for(config, NB_HS_REPORT_SUBFRAMES + 1);
    const uint32_t buffer_bits =
        limits->soft_bits * (config->has_mimo ? 2 : 1) / processes - NB_HS_CRC_BITS;
    const enum nb_hs_modulation qam = config->qam64 ? NB_HS_64QAM : NB_HS_16QAM;

    return (struct nb_hs_capability){
        .max_bits = (uint16_t)(buffer_bits < limits->max_bits ? buffer_bits : limits->max_bits),
        .max_codes = category->max_codes,
        .max_modulation = (uint8_t)(category->table == NB_CQI_TABLE_E ? NB_HS_QPSK : qam),
        /* 6A.1.1: in HS-SCCH-less mode the last TFRI is what marks type 2. */
        .max_tfri = (uint8_t)(NB_HS_LAST_TFRI - config->has_hs_scch_less),
        .inter_tti = category->inter_tti,
        .processes = (uint8_t)processes,
        .table = (uint8_t)(config->qam64 ? NB_CQI_TABLE_F + higher : category->table),
        .dual_table = (uint8_t)((config->qam64 ? NB_CQI_TABLE_J : NB_CQI_TABLE_H) + higher),
        .octet_aligned = nb_hsdpa_octet_aligned(config),
        .mimo = config->has_mimo,
    };
}
