/* The HSDPA, DTX and DRX side of one UE, modelled or scripted. */
#ifndef SIM_FEATURES_HSDPA_HANDSET_H
#define SIM_FEATURES_HSDPA_HANDSET_H

#include "features/hsdpa/air/terminal.h"
#include "nodeb/state.h"
#include "sim/core/random.h"
#include "sim/model/model.h"

#define SIM_HS_CARRIERS 2
#define SIM_HS_PROCESSES 16
/* More than the subframes from an HS-SCCH to the end of its last answer. */
#define SIM_HS_RING 16

/* What a HARQ process holds. */
struct sim_hs_buffer {
    float gathered; /* as a share of what the block needs */
    uint16_t bits;
    bool new_data;
    bool decoded;
    bool indicated; /* new_data has been read from an HS-SCCH */
    bool lost;      /* an HS-SCCH for it since then was too weak; the UE itself does not know */
};

/* The serving or the secondary cell. */
struct sim_hs_carrier {
    const struct sim_cell *cell; /* NULL if there is none */
    unsigned tx_antennas;
    struct sim_downlink channel[2]; /* by receive antenna, in the subframe's first slot */
    bool receiving;
    char letters[2];                        /* the script's, for its blocks */
    struct nb_hs_transmission transmission; /* whose HS-PDSCH is on the air */
    struct sim_hs_buffer buffers[SIM_HS_PROCESSES];
    struct sim_hs_buffer blind[SIM_HS_RING]; /* HS-SCCH-less operation's, by subframe */
    /* The latest HS-SCCH that it detected, and the latest block. */
    uint64_t control_subframe;
    uint8_t control_code;
    uint64_t block_subframe;
};

/* A serving cell change that a target cell has ordered. */
struct sim_hs_change {
    const struct sim_cell *cell; /* NULL if there is none */
    bool decoded;
    uint64_t activation_slot; /* as sim_cell_slot() counts */
};

/* One HS-DPCCH subframe on its way. */
struct sim_hs_dpcch {
    struct nb_hs_report report;
    double ack_amplitude; /* 0 where nothing is sent */
    double cqi_amplitude;
    double ack_energy; /* received, over the noise */
    double cqi_energy;
};

struct sim_handset {
    struct sim_run *run;
    struct sim_ue *ue;
    struct sim_model_ue *model;       /* NULL if it is scripted */
    const Nodeb__HsdpaScript *script; /* NULL if it is modelled */
    const struct sim_cqi_scale *scales;
    struct sim_random random;
    unsigned rx_antennas;

    /* Where it is served, or else any with its DTX. NULL if it has neither. */
    const struct sim_context *context;
    /* By Node B: from the simulator's frame count to its own, and since when it has served. */
    uint64_t frame_shifts[SIM_MAX_NODE_BS];
    uint64_t serving_since[SIM_MAX_NODE_BS];
    struct nb_features features;
    enum nb_tx_diversity diversity; /* of the serving link */
    struct nb_hs_capability capability;
    struct nb_hs_terminal terminal;
    struct nb_cpc cpc;
    int32_t lead_chips;

    struct sim_hs_carrier carriers[SIM_HS_CARRIERS];
    uint8_t mode1_weights;
    uint8_t answers[SIM_HS_RING][2]; /* by subframe */
    bool two_blocks[SIM_HS_RING];
    struct nb_hs_report measured; /* the report that is being repeated */
    struct sim_hs_dpcch dpcch;
    size_t letter; /* the next of the script's answers */

    const struct sim_cell *network_cell; /* the one that the Node Bs take to be serving */
    bool moved;                          /* that has changed in this slot */
    struct sim_hs_change change;
    uint32_t change_orders;
    uint64_t ready_subframe;     /* after a serving cell change */
    uint64_t addressed_subframe; /* of the latest block for it, heard or not */
    uint64_t unheard;            /* transmissions that came while it could not listen */
    uint64_t missed; /* those that no earlier loss on the air explains, and blocks taken for old */
    struct {
        uint64_t dtx_slots;
        uint64_t silent_slots;
    } counted;
};

static inline bool sim_handset_served(const struct sim_handset *handset)
{
    return handset->carriers[0].cell != NULL;
}

/* Takes the UE's configuration from its contexts, as RRC would bring it, once one has changed. */
void sim_handset_context_changed(struct sim_handset *handset, const struct sim_node_b *node_b);
/* And again when a serving cell change order lets it. */
void sim_handset_follow(struct sim_handset *handset);
/* In each downlink slot, after any serving cell change order and before the rest. */
void sim_handset_begin_slot(struct sim_handset *handset);

/* The timing of the UE's link in a cell, with its gaps. False if it has none there. */
bool sim_handset_timing_in(const struct sim_handset *handset, const struct sim_cell *cell,
                           struct nb_hs_timing *timing);

/* reception.c. In a subframe's first slot, before its transmissions: ends those of the last. */
void sim_handset_begin_subframe(struct sim_handset *handset);
/* For a serving cell change order, and for each other transmission that is meant for the UE. */
void sim_handset_receive_change(struct sim_handset *handset, const struct nb_hs_transmission *sent);
void sim_handset_receive(struct sim_handset *handset, const struct nb_hs_transmission *sent);

/* hs_dpcch.c. In each downlink slot, once the UE has received it. */
void sim_handset_plan_uplink(struct sim_handset *handset);
/* In each uplink slot. True if the Node B's receiver now has a report. */
bool sim_handset_uplink(struct sim_handset *handset, struct nb_hs_report *report);

/* hsdpa_module.c: the cell that the Node Bs take to be serving the UE, or NULL. */
const struct sim_cell *sim_hsdpa_serving_cell(const struct sim_run *run, const struct sim_ue *ue);

#endif
