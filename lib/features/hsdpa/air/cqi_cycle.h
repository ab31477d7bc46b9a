/* TS 25.214 6A.1.2: the HS-DPCCH subframes that carry CQI reports, and of which type. */
#ifndef NODEB_FEATURES_HSDPA_AIR_CQI_CYCLE_H
#define NODEB_FEATURES_HSDPA_AIR_CQI_CYCLE_H

#include "features/hsdpa/air/timing.h"
#include "nodeb/schema/hsdpa.h"

struct nb_cqi_cycle {
    /* The clause's count of subframes is (subframe + shift) modulo the CFN cycle, plus base. */
    uint16_t shift;
    uint16_t base;
    uint8_t subframes; /* k'; 0 for no reports */
    uint8_t repetitions;
    uint8_t n_type_a; /* 0 without MIMO */
    uint8_t m;
};

struct nb_cqi_turn {
    bool due;
    bool type_a;
    uint8_t repetition; /* 0 where the report starts */
};

/* `dtx_drx` is NULL unless DTX_DRX_STATUS is TRUE. */
struct nb_cqi_cycle nb_cqi_cycle(const struct nb_hs_dsch_config *config,
                                 const struct nb_dtx_drx_config *dtx_drx,
                                 const struct nb_hs_timing *timing);

static inline uint32_t nb_cqi_count(const struct nb_cqi_cycle *cycle, uint64_t subframe)
{
    return (uint32_t)((subframe + cycle->shift) % NB_SUBFRAMES_PER_CFN_CYCLE) + cycle->base;
}

static inline struct nb_cqi_turn nb_cqi_turn(const struct nb_cqi_cycle *cycle, uint64_t subframe)
{
    if (cycle->subframes == 0)
        return (struct nb_cqi_turn){0};

    const uint32_t repetition =
        cycle->subframes == 1 ? 0 : nb_cqi_count(cycle, subframe) % cycle->subframes;
    const bool due = repetition < cycle->repetitions;

    if (cycle->n_type_a == 0)
        return (struct nb_cqi_turn){due, false, (uint8_t)repetition};

    const uint32_t report = nb_cqi_count(cycle, subframe - repetition) / cycle->subframes;
    return (struct nb_cqi_turn){due, report % cycle->m < cycle->n_type_a, (uint8_t)repetition};
}

#endif
