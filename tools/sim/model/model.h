/*
 * How other modules reach a modelled UE. The model's hooks run before theirs, so for slot n:
 *
 *     model's downlink hook   the channel moves to slot n, and each UE receives
 *     their downlink hooks    read the channel and `received`; fill in `next` for uplink slot n
 *     model's uplink hook     each UE transmits; RTWP and the sets' records are worked out
 *     their uplink hooks      read `sent`, each link's ul_sinr, and RTWP
 */
#ifndef SIM_MODEL_MODEL_H
#define SIM_MODEL_MODEL_H

#include "sim/channel/channel.h"

#define SIM_MAX_ACTIVE_SET 8
/* A shared channel that has data waiting and delivers none for so long gives no service. */
#define SIM_NO_SERVICE_SLOTS (2 * (uint64_t)NB_SLOTS_PER_SECOND)

/* A radio link in the active set. Links on a secondary uplink frequency are not among them. */
struct sim_model_link {
    const struct sim_link *link;
    const struct sim_path *path;
    /* This slot at receive antenna 0, with two transmit antennas if tx_diversity is set. */
    struct sim_downlink downlink;
    /*
     * The DPCCH's SINR for a chip at this cell, summed over its antennas; 0 if it was not sent.
     * Multiply by a channel's power ratio and spreading factor, and add over a set's links.
     */
    float ul_sinr;
};

/* What other modules want of the coming uplink slot. It is cleared after each. */
struct sim_model_wishes {
    /* Leave the slot out, as an uplink DPCCH transmission gap (6C.2). */
    bool dtx;
    /* Leave out only the DPDCH. */
    bool no_dpdch;
    /* Add to it the power of further channels, as a ratio to the DPCCH's. */
    double extra_ratio;
    /* The power ratio of channels that give way first at the power limit: the E-DPDCHs. */
    double reducible_ratio;
    /* FBI bits from another procedure: 1 for "1", -1 for "0", 0 for none. Errors are added. */
    int8_t fbi[2];
    /* An HS-SCCH order just decoded switches the secondary uplink frequency on (1) or off (-1). */
    int8_t secondary_order;
};

/* The downlink slot just received. */
struct sim_model_received {
    /* Whether the UE has a running link. If not, the rest is void and it sends nothing. */
    bool active;
    unsigned slot;  /* 0..14 in the UE's frame */
    uint64_t frame; /* its CFN is this modulo 256 */
    bool dl_gap;
    bool ul_gap;
    /* Of this uplink frame: 15 and the normal number unless it is compressed. */
    unsigned ul_slots;
    unsigned pilot_bits;
    unsigned normal_pilot_bits;
    /* Whether the transmitter is on (4.3.2.3, 5.1.2.2.1.1), and if so past its preamble. */
    bool transmitter_on;
    bool data_allowed;
    /* The DPDCH's gain factors in this frame, in fifteenths. */
    unsigned beta_c;
    unsigned beta_d;
};

/* The uplink slot last worked out. */
struct sim_model_sent {
    bool transmitted;
    /* Both keep their values through slots that are not transmitted. */
    double dpcch_mw;
    double total_mw;
    /* What was left of the wish. */
    double reducible_ratio;
};

struct sim_model_ue {
    struct sim_ue *ue;
    struct sim_station *station;
    /* They may change places whenever a context changes. */
    struct sim_model_link links[SIM_MAX_ACTIVE_SET];
    unsigned n_links;
    struct sim_model_received received;
    struct sim_model_sent sent;

    /* The rest is for other modules to set. */
    struct sim_model_wishes next;
    /* It starts as max_ul_power_dbm. Lower it by what another frequency sends. */
    double max_power_mw;
    /* The HS-DSCH serving cell: an F-DPCH's quality is its link's, and the RNC never drops it. */
    const struct sim_cell *serving_cell;
    /* The HS-DPCCH's offsets count from this ratio to the DPCCH's power: 1 or the DPCCH2's. */
    double hs_reference_ratio;
    /* While it holds a common E-DCH. A call that starts then runs on without procedure A. */
    bool in_cell_fach;
    double cell_fach_dpcch_dbm;
    /* UE_DTX_DRX_Enabled, UL_DTX_Active and DL_DRX_Active (6C). */
    bool dtx_drx_enabled;
    bool ul_dtx_active;
    bool dl_drx_active;
    /*
     * 5.1.2.6: called when reducible_ratio is more than the `room` (which may be negative) below
     * the maximum power. Returns the ratio to send; any excess then scales all channels alike.
     */
    double (*reduce)(void *context, double room);
    void *reduce_context;
};

/* The keys of a UE's inner loop: those of its set-up, or else of its cell. */
struct sim_ul_loop_keys {
    uint8_t algorithm;
    uint8_t rpp;
    nb_db step_db;
};
struct sim_ul_loop_keys sim_ul_loop_keys(const struct sim_context *context);

/* model/check.c. Whether the layout gives a modelled UE its place, and the rules between its keys.
 */
bool sim_ue_dropped(const struct sim_run *run, const struct sim_ue *ue);
bool sim_model_check_ue(struct sim_run *run, const struct sim_ue *ue);

/* Whether it has a call, which it keeps through the break of a hard handover. */
bool sim_model_call_runs(const struct sim_model_ue *ue);
/* Warns that the call has had nothing for a while, once for each call. */
void sim_model_no_service(struct sim_model_ue *ue, const char *what);

/* The UE's link in a cell, or NULL. */
const struct sim_model_link *sim_model_link(const struct sim_model_ue *ue,
                                            const struct sim_cell *cell);

#endif
