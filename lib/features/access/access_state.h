/* The random access feature's state, and the calls between its files. */
#ifndef NODEB_FEATURES_ACCESS_ACCESS_STATE_H
#define NODEB_FEATURES_ACCESS_ACCESS_STATE_H

#include "features/access/air/access_slots.h"
#include "features/access/air/common_e_dch.h"
#include "features/access/loops.h"
#include "features/edch/edch_api.h"
#include "features/list.h"
#include "node/node.h"

#define NB_MAX_PRACHS 4
#define NB_MAX_RACH_MESSAGES 64
#define NB_MAX_PCPCHS 16
#define NB_MAX_ACCESS_CHANNELS (NB_MAX_COMMON_RESOURCES + NB_MAX_PCPCHS)
/* Each PRACH's signatures and one E-AI; the AP-AICH's signatures and one on the CD-ICH. */
#define NB_MAX_INDICATORS ((NB_MAX_PRACHS + 1) * NB_SIGNATURES + 2)
#define NB_PENDING_ACCESS_SLOTS 4

/* The preambles of one access slot that are above the threshold. */
struct nb_detections {
    uint64_t access_slot;
    uint16_t signatures;
    int16_t ratio_cdb[NB_SIGNATURES];
};

/* Preambles acknowledged in one period of 20 ms. */
struct nb_preamble_count {
    uint64_t period;
    uint32_t count;
};

struct nb_prach {
    uint32_t id;
    struct nb_detections pending[NB_PENDING_ACCESS_SLOTS];
    uint64_t busy_until[NB_MAX_RACH_MESSAGES]; /* in access slots */
    struct nb_preamble_count acknowledged[2];
};

/* A common E-DCH resource or a PCPCH. It is in use until end_slot. */
struct nb_access_channel {
    uint64_t start_slot;
    uint64_t end_slot;
    struct nb_access_loops loops;
    struct nb_access_channel_uplink uplink; /* of this slot */
    /* A PCPCH is held from its access preamble for a collision detection preamble in this one. */
    uint64_t collision_access_slot;
    /* The rest is a common E-DCH resource's. */
    struct nb_edch_timing timing;
    struct nb_edch_command e_hich[NB_EDCH_HISTORY];
    bool resolved;
    bool releasing;
    bool dismissed; /* by the E-AGCH */
    uint16_t e_rnti;
    bool grant_waits;
    struct nb_edch_command absolute_grant;
};

struct nb_access_cell {
    struct nb_prach prachs[NB_MAX_PRACHS]; /* in the configuration's order */
    uint32_t n_prachs;
    struct nb_detections cpch_pending[2][NB_PENDING_ACCESS_SLOTS]; /* access, then collision */
    /* By enum nb_access_channel_kind: a bit for each channel in use, and the channels. */
    uint32_t busy[2];
    struct nb_access_channel channels[2][NB_MAX_COMMON_RESOURCES];
    uint64_t e_agch_free_slot;
    /* Of the present access slot. */
    struct nb_access_indicator indicators[NB_MAX_INDICATORS];
    uint32_t n_indicators;
    nb_db rtwp_dbm; /* the latest measured */
    bool has_rtwp;
};

struct nb_access_node {
    struct nb_bitset cells; /* those with a PRACH or a CPCH */
    /* These come with the first such cell. */
    struct nb_access_indicator *indicators;
    struct nb_access_channel_downlink *channels;
    uint32_t n_indicators;
    uint32_t n_channels;
    /* After a restart, no channel is granted before this slot. */
    bool restarted;
    uint64_t first_grant_slot;
};

static inline struct nb_access_node *nb_access_node(const struct nb_node *node)
{
    return node->feature_state[NB_FEATURE_ACCESS];
}

static inline struct nb_access_cell *nb_access_cell(const struct nb_cell *cell)
{
    return cell->feature_state[NB_FEATURE_ACCESS];
}

/* A bit for each channel of this kind that is in use. */
static inline uint32_t nb_access_in_use(const struct nb_cell *cell,
                                        enum nb_access_channel_kind kind)
{
    return nb_access_cell(cell) ? nb_access_cell(cell)->busy[kind] : 0;
}

static inline bool nb_access_busy(const struct nb_cell *cell, enum nb_access_channel_kind kind,
                                  uint32_t number)
{
    return number < NB_MAX_COMMON_RESOURCES && (nb_access_in_use(cell, kind) >> number & 1);
}

static inline struct nb_access_channel *nb_resource(const struct nb_cell *cell, uint32_t number)
{
    return &nb_access_cell(cell)->channels[NB_ACCESS_COMMON_E_DCH][number];
}

/* The place of a PRACH in the list; n_prachs if it is not there. */
static inline uint32_t nb_prach_place(const struct nb_common_channels_config *config, uint32_t id)
{
    uint32_t place = 0;

    while (place < config->n_prachs && config->prachs[place].id != id)
        place++;
    return place;
}

/* The signatures of a PRACH that ask for a common E-DCH resource. */
static inline uint16_t nb_resource_signatures(const struct nb_cell_config *config,
                                              uint32_t prach_id)
{
    const struct nb_common_e_dch_config *pool = &config->common_e_dch;

    return config->has_common_e_dch && pool->prach == prach_id
               ? nb_access_mask(pool->signatures, pool->n_signatures)
               : 0;
}

/* Those and the RACH's. */
static inline uint16_t nb_prach_signatures(const struct nb_cell_config *config,
                                           const struct nb_prach_config *prach)
{
    return nb_access_mask(prach->signatures, prach->n_signatures) |
           nb_resource_signatures(config, prach->id);
}

/* check.c */
bool nb_access_check_cell(const struct nb_node *node, const struct nb_cell *cell,
                          const struct nb_cell_config *config, struct nb_refusal *refusal);
/* Whether the channels that a request sets up can stand beside those that the cell has. */
bool nb_access_check_new(const struct nb_node *node, const struct nb_cell *cell,
                         const struct nb_common_channel_setup *request, struct nb_refusal *refusal);

/* changes.c */
bool nb_common_channel_change(struct nb_common_channels_config *config,
                              const struct nb_common_channel_change *change,
                              struct nb_refusal *refusal);

/* indicators.c */
/* False if layer 1 held the record back too long, or it is for nothing that the cell has. */
bool nb_access_take_preamble(struct nb_node *node, const struct nb_cell *cell,
                             const struct nb_preamble *preamble);
/* Takes the strongest signature out of an access slot's preambles. False if none is left. */
bool nb_next_preamble(struct nb_detections pending[NB_PENDING_ACCESS_SLOTS], uint64_t access_slot,
                      uint32_t *signature);
/* Whether the cell has the power for indicators with this ratio to the P-CPICH. */
bool nb_indicators_fit(const struct nb_node *node, const struct nb_cell *cell, double ratio);
/* Puts an indicator on the air for this access slot. False if there is no power for it. */
bool nb_send_indicator(struct nb_node *node, const struct nb_cell *cell,
                       struct nb_access_indicator indicator, nb_db power_db);
/* In the second slot of an access slot: its indicators go on. */
void nb_continue_indicators(struct nb_node *node, const struct nb_cell *cell);

/* prach.c and cpch.c: the answers of the access slot that starts now. */
void nb_prach_answer(struct nb_node *node, const struct nb_cell *cell, uint32_t place);
void nb_cpch_answer(struct nb_node *node, const struct nb_cell *cell);

/* channels.c */
/* Whether one more channel of this kind may start in the cell. */
bool nb_access_admits(const struct nb_node *node, const struct nb_cell *cell,
                      enum nb_access_channel_kind kind);
/* Starts a free channel, to run from start_slot until just before end_slot. */
struct nb_access_channel *nb_access_grant(struct nb_node *node, const struct nb_cell *cell,
                                          enum nb_access_channel_kind kind, uint32_t number,
                                          uint64_t start_slot, uint64_t end_slot);
void nb_access_release(struct nb_node *node, const struct nb_cell *cell,
                       enum nb_access_channel_kind kind, uint32_t number);
/* False if the record is for a channel that does not run. */
bool nb_access_take_channel(struct nb_node *node, const struct nb_cell *cell,
                            const struct nb_access_channel_uplink *record);
void nb_access_run_channels(struct nb_node *node, const struct nb_cell *cell);

/* resources.c: what a common E-DCH resource has beside its loops. */
void nb_resource_grant(struct nb_node *node, const struct nb_cell *cell, uint32_t number);
bool nb_resource_take_block(struct nb_node *node, const struct nb_cell *cell,
                            const struct nb_access_channel_uplink *record);
void nb_resources_plan(const struct nb_node *node, const struct nb_cell *cell);
void nb_resource_release(struct nb_node *node, const struct nb_cell *cell, uint32_t number);
void nb_resources_export(const struct nb_cell *cell, struct nb_cell_state *state);
bool nb_resources_restore(struct nb_node *node, struct nb_cell *cell,
                          const struct nb_cell_state *state, struct nb_refusal *refusal);

/* cell_dch.c: the hooks by which a link takes over from a resource. */
void nb_access_apply_context(struct nb_node *node, struct nb_context *context);
void nb_access_context_frame(struct nb_node *node, struct nb_context *context);

#endif
