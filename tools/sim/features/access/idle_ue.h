/* A modelled UE that sends by random access (TS 25.214 6.1 and 6.1A, and Release 5's CPCH). */
#ifndef SIM_FEATURES_ACCESS_IDLE_UE_H
#define SIM_FEATURES_ACCESS_IDLE_UE_H

#include "features/edch/air/timing.h"
#include "sim/features/access/pcpch_power.h"
#include "sim/features/access/ramping.h"
#include "sim/features/edch/dpcch.h"
#include "sim/ue/ul_power.h"

#define SIM_BLOCKS_IN_FLIGHT 8

enum sim_activity {
    SIM_IDLE,
    SIM_PREAMBLE,
    SIM_COLLISION_PREAMBLE,
    SIM_RACH_MESSAGE,
    SIM_COMMON_E_DCH,
    SIM_PCPCH,
};

enum sim_outcome {
    SIM_SENT,
    SIM_NO_ACK,
    SIM_NACK,
    SIM_COLLIDED,
    SIM_CUT_OFF, /* its channel failed or was released */
    SIM_MOVED,   /* from its common E-DCH to CELL_DCH */
    SIM_OUTCOMES,
};

/* A common E-DCH resource or a PCPCH, as its UE knows it. */
struct sim_access_channel {
    uint32_t number;
    struct sim_dpcch dpcch;
    struct sim_ue_ul_power power;
    struct sim_pcpch_power pcpch_power;

    /* The rest is a common E-DCH's. */
    struct nb_edch_timing timing;
    uint64_t first_tti;
    struct {
        bool sent;
        struct sim_edch_soft e_hich;
    } flight[SIM_BLOCKS_IN_FLIGHT];
    uint32_t n_in_flight;
    uint32_t acknowledged;
    bool sending; /* in the present TTI */
    bool last;    /* that block empties the buffer */
    double tti_sir;
    double e_agch_energy;
    bool resolved;
};

struct sim_idle_ue {
    struct sim_run *run;
    const Nodeb__IdleUe *keys;
    uint32_t id;
    const struct sim_cell *cell;
    struct sim_station *station;
    struct sim_model_ue *call; /* the entry of `ues` that is the same phone, or NULL */
    const struct sim_path *path;
    struct sim_noise_source noise;

    enum sim_activity activity;
    /* In the cell's slots. While idle, start_slot is that of the next attempt. */
    uint64_t start_slot;
    uint64_t end_slot;
    uint64_t attempt_slot;

    /* The attempt. */
    uint32_t channel_id;
    struct sim_ramping_config config;
    struct sim_ramping ramping;
    uint32_t preambles;
    bool shared; /* another UE sent its last preamble too */
    struct sim_access_channel channel;
    /* Set when it ends, for the module to take. */
    bool ended;
    enum sim_outcome outcome;

    /* This uplink slot. Both are 0 if nothing is sent. */
    double control_mw;
    double total_mw;
    float gain;
};

static inline bool sim_idle_ue_is_resolved(const struct sim_idle_ue *ue)
{
    return ue->activity == SIM_COMMON_E_DCH && ue->channel.resolved;
}

/* idle_ue.c */
void sim_idle_ue_wait(struct sim_idle_ue *ue, uint64_t from_slot);
void sim_idle_ue_end(struct sim_idle_ue *ue, enum sim_outcome outcome);
/* In the downlink hook: takes the slot, and sends the uplink slot. */
void sim_idle_ue_slot(struct sim_idle_ue *ue);
/* In the uplink hook: whether a preamble ended in that slot. */
bool sim_idle_ue_preamble(const struct sim_idle_ue *ue, struct nb_preamble *preamble);
/* 5.1.1.2 and 5.1.3.2: a message part's power, as a ratio to its control part's. */
double sim_message_ratio(const struct sim_idle_ue *ue);

/* channel.c */
void sim_access_channel_begin(struct sim_idle_ue *ue, enum sim_activity activity, uint32_t number,
                              uint64_t start_slot);
void sim_access_channel_slot(struct sim_idle_ue *ue);
/* In the uplink hook, for a UE that sent on its channel. */
struct nb_access_channel_uplink sim_access_channel_report(struct sim_idle_ue *ue);

/* resource.c: the blocks on a common E-DCH. The first returns their power ratio in this slot. */
double sim_resource_slot(struct sim_idle_ue *ue, float dl_sinr);
void sim_resource_report(struct sim_idle_ue *ue, float sir,
                         struct nb_access_channel_uplink *record);

/* check.c: judges a scenario's idle UEs and scripted preambles. */
bool sim_access_check(struct sim_run *run);

#endif
