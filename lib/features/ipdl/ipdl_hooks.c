/* Tells layer 1 which symbols to silence (TS 25.214 8). */
#include "features/ipdl/position.h"
#include "features/list.h"
#include "node/node.h"
#include "node/objects/roster.h"

/* A slot can hold the end of the last frame's period and the start of this frame's. */
#define PERIODS_PER_SLOT 2

struct ipdl_cell {
    uint64_t frame;                      /* that the positions are for; 0 if they are void */
    int32_t positions[PERIODS_PER_SLOT]; /* in that frame, then in the one before */
};

static void apply_cell(struct nb_node *node, struct nb_cell *cell)
{
    struct nb_roster *roster = node->feature_state[NB_FEATURE_IPDL];
    struct ipdl_cell *cells = roster->states;

    nb_roster_put(roster, cell->index, cell->config.has_ipdl && cell->config.ipdl.active);
    cells[cell->index].frame = 0;
}

static void release_cell(struct nb_node *node, struct nb_cell *cell)
{
    nb_roster_put(node->feature_state[NB_FEATURE_IPDL], cell->index, false);
}

static void turn_frame(struct ipdl_cell *cell, const struct nb_ipdl_config *config, uint64_t frame)
{
    for (uint32_t back = 0; back < PERIODS_PER_SLOT; back++)
        cell->positions[back] = nb_ipdl_position(config, (uint32_t)((frame - back) % NB_SFN_CYCLE));
    cell->frame = frame;
}

static void announce(struct nb_node *node, const struct nb_cell *cell, int32_t first_symbol)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_IPDL];
    struct nb_idle_period *periods = roster->records;
    const uint32_t length = cell->config.ipdl.length_symbols;
    const uint16_t silent = nb_ipdl_silent_symbols(first_symbol, length);

    if (silent == 0)
        return;
    node->downlink.has_ipdl = true;
    node->downlink.ipdl.periods = periods;
    periods[node->downlink.ipdl.n_periods++] = (struct nb_idle_period){
        .cell_index = (uint16_t)cell->index,
        .cell = (uint16_t)cell->config.id,
        .silent = silent,
        .first_symbol = (int8_t)first_symbol,
        .symbols = (uint8_t)length,
    };
}

static void silence(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_IPDL];
    struct ipdl_cell *cells = roster->states;
    const uint64_t frame = node->clock.time_slots / NB_SLOTS_PER_FRAME;
    const int32_t symbol =
        (int32_t)(node->clock.time_slots % NB_SLOTS_PER_FRAME) * NB_SYMBOLS_PER_SLOT;

    (void)uplink;
    NB_BITSET_FOR_EACH(each, &roster->members) {
        struct ipdl_cell *cell = &cells[each.number];

        if (cell->frame != frame)
            turn_frame(cell, &node->cells[each.number]->config.ipdl, frame);
        for (int32_t back = PERIODS_PER_SLOT - 1; back >= 0; back--) {
            if (cell->positions[back] != NB_NO_IDLE_PERIOD)
                announce(node, node->cells[each.number],
                         cell->positions[back] - back * NB_SYMBOLS_PER_FRAME - symbol);
        }
    }
}

const struct nb_feature nb_ipdl_feature = {
    .roster = {.state_size = sizeof(struct ipdl_cell),
               .record_size = PERIODS_PER_SLOT * sizeof(struct nb_idle_period),
               .of_cells = true},
    .apply_cell = apply_cell,
    .release_cell = release_cell,
    .after_power = silence,
};
