/* What other features need of the E-DCH. */
#ifndef NODEB_FEATURES_EDCH_EDCH_API_H
#define NODEB_FEATURES_EDCH_EDCH_API_H

#include "features/edch/air/timing.h"
#include "node/node.h"

/*
 * 5.2.11: a cell's E-AGCHs, E-RGCHs and E-HICHs together. Their subframes start two slots after
 * the HS-SCCH's, as the HS-PDSCH's do, and are planned when that HS-SCCH subframe starts.
 */
struct nb_edch_power {
    double present_mw; /* the subframe on the air */
    double planned_mw; /* the one last planned */
};

struct nb_edch_power nb_edch_power(const struct nb_cell *cell);

/* Whether dedicated links use this code for the E-AGCH, or else for the E-HICH and E-RGCH. */
bool nb_edch_uses_code(const struct nb_e_dch_cell_config *config, enum nb_edch_channel channel,
                       uint32_t code);

/* Follows an HS-SCCH order that a UE with a secondary uplink frequency has acknowledged. */
void nb_edch_switch_secondary(struct nb_node *node, struct nb_context *context, bool active);

/* Makes this link the serving one of its frequency, if it has E-DCH. Configure the links next. */
void nb_edch_move_serving(struct nb_node *node, struct nb_context *context, uint32_t link_index);

/* The rest lets a common E-DCH resource use the cell's E-HICH and E-AGCH. */

#define NB_EDCH_PLAN_LEAD_SLOTS NB_EDCH_SUBFRAME_PHASE
#define NB_EDCH_HISTORY 8 /* TTIs: more than pass between a command's decision and its end */

/* A value on a channel, for one TTI. */
struct nb_edch_command {
    uint64_t tti;
    int8_t value;
};

static inline bool nb_edch_plans_now(uint64_t slot)
{
    return slot % NB_SLOTS_PER_SUBFRAME == 0;
}

/*
 * The TTI that a block in the uplink slot at hand names. False if there can be none, or if layer 1
 * has held the block back so long that no delay would leave time for its E-HICH.
 */
bool nb_edch_block_tti(const struct nb_node *node, const struct nb_edch_timing *timing,
                       uint32_t cfn, uint32_t subframe, uint64_t *tti);
/* Whether that E-HICH can still be planned. If not it is counted, and `tti_key` is blamed. */
bool nb_edch_can_answer(struct nb_node *node, const struct nb_edch_timing *timing, uint64_t tti,
                        const char *tti_key);

/*
 * Adds the part of a signal that the next subframe holds. Call it in a slot that plans, before the
 * E-DCH's own before_power hook, for a cell with an e_dch group.
 */
void nb_edch_add_signal(const struct nb_cell *cell, struct nb_edch_signal signal,
                        const struct nb_edch_timing *timing, struct nb_edch_moment moment,
                        uint8_t gap_slots);

/* The cell's RTWP in the uplink slot at hand. False if there is none, or it predates the cell. */
static inline bool nb_cell_rtwp(const struct nb_node *node, const struct nb_cell *cell,
                                const struct nb_uplink_slot *uplink, nb_db *rtwp_dbm)
{
    if (!uplink->has_measurement || cell->index >= uplink->measurement.n_cells ||
        !(uplink->measurement.cells[cell->index].flags & NB_CELL_UPLINK_RTWP) ||
        nb_uplink_time(node) < cell->began_slot)
        return false;
    *rtwp_dbm = nb_db_from_cdb(uplink->measurement.cells[cell->index].rtwp_cdbm);
    return true;
}

#endif
