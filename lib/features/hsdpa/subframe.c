#include "features/hsdpa/subframe.h"

#include "features/hsdpa/cell_change.h"
#include "features/hsdpa/fach.h"
#include "features/hsdpa/feedback.h"
#include "features/hsdpa/hs_scch_hooks.h"
#include "features/hsdpa/ordering.h"
#include "features/hsdpa/paging.h"

static struct nb_hs_cell *cell_at(const struct nb_node *node, uint32_t index)
{
    return node->cells[index]->feature_state[NB_FEATURE_HSDPA];
}

/* UEs outside CELL_DCH have first call on a subframe, and on the HS-SCCH power of the next. */
static void open_subframe(struct nb_hs_cell *cell, uint64_t subframe)
{
    nb_hs_resources_open(cell, nb_hs_fach_kept_mw(cell) + nb_hs_paging_kept_mw(cell, subframe));
}

static void start_subframe(struct nb_node *node, const struct nb_bitset *cells)
{
    NB_BITSET_FOR_EACH(each, cells) {
        struct nb_hs_cell *cell = cell_at(node, each.number);

        open_subframe(cell, nb_hs_now(node));
        nb_hs_fach_send(cell, nb_hs_paging_send(cell, nb_hs_now(node)));
    }
    nb_hs_cell_changes_send(node);
    nb_hs_orders_send(node);
    NB_BITSET_FOR_EACH(each, cells) {
        if (cell_at(node, each.number)->scheduler)
            nb_hs_schedule(cell_at(node, each.number));
    }
}

static void settle(struct nb_node *node, const struct nb_bitset *cells)
{
    nb_hs_orders_settle(node);
    NB_BITSET_FOR_EACH(each, cells)
        nb_hs_settle(cell_at(node, each.number));
}

static void make_offers(struct nb_node *node, const struct nb_bitset *cells)
{
    NB_BITSET_FOR_EACH(each, cells) {
        struct nb_hs_cell *cell = cell_at(node, each.number);

        if (cell->scheduler)
            continue;
        open_subframe(cell, nb_hs_now(node) + 1);
        nb_hs_make_offer(cell);
    }
}

void nb_hs_run_slot(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_bitset *cells = &nb_hs_node(node)->cells;
    const uint64_t slot = node->clock.time_slots % NB_SLOTS_PER_SUBFRAME;

    NB_BITSET_FOR_EACH(each, cells)
        nb_hs_resources_watch(cell_at(node, each.number));
    if (nb_hs_prompt_slot(node) % NB_SLOTS_PER_SUBFRAME == NB_SLOTS_PER_SUBFRAME - 1)
        settle(node, cells);
    if (slot == 0)
        start_subframe(node, cells);
    else if (slot == NB_SLOTS_PER_SUBFRAME - 1)
        make_offers(node, cells);
    if (uplink->has_hsdpa)
        nb_hs_take_choices(node, &uplink->hsdpa);
    NB_BITSET_FOR_EACH(each, cells)
        nb_hs_resources_reserve(cell_at(node, each.number));
}
