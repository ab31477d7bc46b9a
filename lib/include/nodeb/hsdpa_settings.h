/* HSDPA's defaults and limits, for a program that builds requests. */
#ifndef NODEB_HSDPA_SETTINGS_H
#define NODEB_HSDPA_SETTINGS_H

#include "nodeb/schema/hsdpa.h"

#define NB_HSDPA_NO_LINK UINT32_MAX

struct nb_cell_config;

/* Fills in what a cell's hsdpa group leaves open, as the Node B will. */
NB_API void nb_hsdpa_cell_config_complete(struct nb_cell_config *cell);

/* Whether a UE of this category can take 64QAM, with or without MIMO. False if there is none. */
NB_API bool nb_hsdpa_category_has_64qam(uint32_t category, bool mimo);

/* The serving link is the one named, or else the UE's first. A mere target Node B has none. */
static inline uint32_t nb_hsdpa_serving_link_id(const struct nb_hs_dsch_config *config,
                                                uint32_t first_link_id)
{
    if (config->has_serving_link)
        return config->serving_link;
    return config->has_target_link ? NB_HSDPA_NO_LINK : first_link_id;
}

/* The H-RNTI that the Node B gives a new UE, if no other UE of its cells has it. */
static inline uint16_t nb_hsdpa_first_h_rnti(uint32_t context_id)
{
    return (uint16_t)context_id;
}

static inline bool nb_hsdpa_octet_aligned(const struct nb_hs_dsch_config *config)
{
    return config->has_octet_aligned ? config->octet_aligned : config->qam64;
}

#endif
