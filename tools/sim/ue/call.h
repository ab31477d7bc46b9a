/* A modelled UE's call: the UE, the Node Bs' receivers for it, and the RNC's part. */
#ifndef SIM_UE_CALL_H
#define SIM_UE_CALL_H

#include "dch/compressed/gaps.h"
#include "sim/channel/block.h"
#include "sim/model/model.h"
#include "sim/output/call_figures.h"
#include "sim/ue/antenna_verification.h"
#include "sim/ue/dl_tpc.h"
#include "sim/ue/mode1_feedback.h"
#include "sim/ue/outer_loop.h"
#include "sim/ue/transmitter.h"
#include "sim/ue/ul_power.h"

#define SIM_CHIP_RATE_KCPS 3840.0
#define SIM_FRAME_MS 10
#define SIM_DPCCH_SPREADING 256.0F
/* A running mean of the SIR forgets over about this many slots. */
#define SIM_MEAN_SIR_SLOTS 128

/* What goes with each of sim_model_ue's links. */
struct sim_call_link {
    uint32_t cell_index;
    unsigned set;
    struct sim_ue_verification verification;
    float ul_gain; /* in this slot */
    double mean_power_db;
};

/* A radio link set, and its receiver in the Node B. */
struct sim_call_set {
    uint32_t node_b_index;
    uint32_t id;
    const struct sim_link *first_link;
    struct nb_set_uplink *record;
    struct sim_block block;
    /* CRC results that wait for the set's slot 14. */
    uint8_t crc_good;
    uint8_t crc_bad;
    bool failed;
    uint64_t failure_slot;
};

/* What holds for one frame. */
struct sim_call_frame {
    struct nb_gap_frame gaps;
    enum nb_tx_diversity diversity;
    bool f_dpch;
    bool repeat_tpc;
    bool ssdt;
    uint32_t dl_tti_frames;
    float dl_spreading;
    nb_db dl_offset_db; /* of the SIR target, in compressed mode */
    float tpc_offset;   /* PO2 and PO3 as ratios */
    float pilot_offset;
    double dpdch_share; /* of the downlink slot */
    double dpdch_ratio;
    nb_db dpdch_gain_db; /* of the DPCCH and DPDCH together over the DPCCH */
    /* From the SIR to the Eb/N0 of the DCH, and the share of its block that each slot carries. */
    float dl_eb_n0;
    float ul_eb_n0;
    float dl_share;
    float ul_share;
};

/* A condition of the RNC's that must hold for some time, about one cell. */
struct sim_trigger {
    const struct sim_cell *cell;
    uint32_t frames;
};

/* Of one cell on another carrier, so far. */
struct sim_gap_measurement {
    const struct sim_cell *cell;
    uint32_t slots;
    double sum_mw;
};

/* What admission control expects a link to take. */
struct sim_link_cost {
    double codes;    /* at spreading factor 128 */
    double dl_share; /* of the time in which its power is sent */
    double ul_sinr;  /* for a chip, of all the UE's channels */
};

/* From a call's admission to its end, across hard handovers. Frames are the run's. */
struct sim_call_life {
    bool running;
    uint64_t end_frame;
    /* Of the latest set-up. */
    uint64_t setup_frame;
    const struct sim_cell *cell;
    double first_power_db;
    struct sim_link_cost cost;
    /* A hard handover that is decided. */
    const struct sim_cell *move_to;
    uint64_t move_frame;
    bool moved;
    uint32_t bad_frames;
    bool starved;
};

/* Since the latest synchronisation procedure A. */
struct sim_call_rnc {
    bool connected; /* a Node B has gained synchronisation: downlink data flows */
    struct sim_ue_outer_loop loop;
    double mean_sir_db;
    nb_db told_target_db;
    struct sim_trigger add;
    struct sim_trigger drop;
    struct sim_trigger serve;
    uint32_t busy_frames; /* until a reconfiguration applies */
    bool compressed;
    struct sim_gap_measurement measurement;
    /* The Node Bs that were told to balance, as bits, and the reference that they have. */
    uint64_t balanced;
    nb_db reference_db;
    uint32_t reference_age_frames;
};

struct sim_call {
    struct sim_model_ue shown; /* first, so that either pointer gives the other */
    struct sim_run *run;
    struct sim_calls *all;
    const Nodeb__ModelUe *keys;
    const Nodeb__Handover *handover; /* NULL if its links stay as they are */
    const Nodeb__BlockErrorCurve *curve;
    struct sim_random random;
    struct sim_random traffic_random;
    float sir_error_db;
    double tpc_error_rate;
    double feedback_error_rate;

    struct sim_call_link links[SIM_MAX_ACTIVE_SET];
    struct sim_call_set sets[SIM_MAX_ACTIVE_SET];
    unsigned n_sets;
    /* The first running link's context gives the settings, the frame count and the gaps. */
    const struct sim_context *context;
    bool frame_stale;
    struct sim_call_frame frame;

    struct nb_quality_thresholds thresholds;
    struct sim_ue_dl_sync sync;
    enum nb_verdict verdict;
    struct sim_ue_transmitter_config transmitter_config;
    struct sim_ue_transmitter transmitter;
    struct sim_ue_ul_power_config power_config;
    double limit_mw; /* the max_power_mw that power_config follows */
    struct sim_ue_ul_power power;
    struct sim_ue_dl_tpc dl_tpc;
    struct sim_ue_outer_loop dl_loop;
    struct sim_ue_mode1_feedback feedback;
    double dl_mean_sir_db;
    struct sim_block dl_block;
    bool dl_block_sent;
    bool ul_block_sent;
    bool dl_block_bad; /* the latest one */
    bool ul_block_bad;
    bool dl_pause; /* in speech */
    bool ul_pause;
    double frame_energy; /* the sum of this frame's total powers */

    /* From this slot's downlink to its uplink. */
    struct sim_ue_tpc_commands commands;
    bool dl_measured;
    float dl_sir_db;
    float dl_estimate_db;
    float complex antenna_correlation;
    bool recovering;
    /* The mode 1 commands of the last two slots, newest first; -1 where none was sent. */
    int8_t feedback_sent[2];
    /* What this slot's uplink carries, and its true SIR and target in the best set. */
    bool dpdch_sent;
    bool tpc;
    int8_t fbi[2];
    float ul_sir_db;
    float ul_target_db;

    struct sim_call_life life;
    struct sim_call_rnc rnc;
    struct sim_call_figures figures;
};

/* call.c */
void sim_call_init(struct sim_call *call, struct sim_run *run, struct sim_ue *ue);
/* Follows the UE's links into a new slot. False if none of them runs. */
bool sim_call_begin_slot(struct sim_call *call);

/* active_set.c: takes the links and sets from the UE's contexts. */
void sim_call_update_links(struct sim_call *call);

/* The carrier of its links, of which it must have one. */
uint32_t sim_call_carrier(const struct sim_call *call);

/* speech.c: whether a direction pauses in the next TTI, and at a time taken at random. */
bool sim_call_pauses(struct sim_call *call, bool pausing, uint32_t tti_frames);
bool sim_call_pauses_now(struct sim_call *call);
double sim_dpdch_share(const struct nb_dpch_config *dpch);
/* In a pause, layer 1 leaves the DPDCH out of the power that its cells were told to send. */
void sim_call_mute_downlink(const struct sim_call *call);

/* frame.c */
float sim_dl_spreading(const struct nb_dpch_config *dpch);
void sim_call_plan_frame(struct sim_call *call);

/* receiver.c and uplink.c */
void sim_call_receive(struct sim_call *call);
void sim_call_transmit(struct sim_call *call);
/* At the start of a frame: adds the last one's mean power to cells in which the UE has no link. */
void sim_call_interfere(struct sim_call *call);

/* node_b_receiver.c: fills in the sets' records, once the RTWP is known. */
void sim_call_measure(struct sim_call *call);

#endif
