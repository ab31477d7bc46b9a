/*
 * A cell's E-HICHs, E-RGCHs and E-AGCHs on the air, and their power (5.2.11 to 5.2.14). Each
 * subframe is planned two slots before it starts, so that HSDPA knows what is left for it.
 */
#include "features/edch/edch_state.h"

#include <math.h>

#define HIGHEST_CDB 6000 /* no cell's maximum is further above its P-CPICH */

static struct nb_edch_subframe *planned(struct nb_edch_air *air)
{
    return &air->subframes[!air->present];
}

void nb_edch_add_signal(const struct nb_cell *cell, struct nb_edch_signal signal,
                        const struct nb_edch_timing *timing, struct nb_edch_moment moment,
                        uint8_t gap_slots)
{
    struct nb_edch_subframe *subframe = planned(&nb_edch_cell(cell)->air);

    if (subframe->count == NB_MAX_EDCH_SIGNALS)
        return;
    signal.cell_index = (uint16_t)cell->index;
    signal.slot = (uint8_t)moment.slot;
    signal.cfn = nb_edch_cfn(timing, moment.tti);
    signal.subframe = nb_edch_subframe(timing, moment.tti);
    subframe->gap_slots[subframe->count] = gap_slots;
    subframe->signals[subframe->count++] = signal;
}

static void clear(struct nb_edch_subframe *subframe)
{
    subframe->count = 0;
    subframe->share = 0;
    subframe->power_mw = 0;
}

static void sum_shares(struct nb_edch_subframe *subframe)
{
    subframe->share = 0;
    for (uint32_t i = 0; i < subframe->count; i++) {
        struct nb_edch_signal *signal = &subframe->signals[i];

        signal->power_cdb =
            (int16_t)nb_db_clamp(signal->power_cdb, NB_SHARE_LOWEST_CDB, HIGHEST_CDB);
        subframe->share += nb_share(signal->power_cdb, 1);
    }
}

/* 5.2.11: all signals give way alike. If even their least power is too much, none is sent. */
static void limit(struct nb_node *node, const struct nb_cell *cell,
                  struct nb_edch_subframe *subframe)
{
    const struct nb_cell_power *power = &node->cell_power[cell->index];
    const double room_mw = fmin(nb_cell_floor_room_mw(power), nb_edch_cell(cell)->max_shared_mw);

    subframe->power_mw = nb_share_mw(power, subframe->share);
    if (subframe->count == 0 || subframe->power_mw <= room_mw)
        return;

    const int32_t excess_cdb =
        1 + nb_db_to_cdb(nb_db_from_linear(subframe->power_mw / fmax(room_mw, 1e-9)));
    for (uint32_t i = 0; i < subframe->count; i++)
        subframe->signals[i].power_cdb = (int16_t)(subframe->signals[i].power_cdb - excess_cdb);
    sum_shares(subframe);
    subframe->power_mw = nb_share_mw(power, subframe->share);
    if (subframe->power_mw > room_mw)
        clear(subframe);
    node->counters.e_dch.limited_subframes++;
}

void nb_edch_finish_plan(struct nb_node *node, const struct nb_cell *cell)
{
    struct nb_edch_air *air = &nb_edch_cell(cell)->air;

    sum_shares(planned(air));
    limit(node, cell, planned(air));
    air->planned_mw = planned(air)->power_mw;
}

void nb_edch_transmit(struct nb_node *node, const struct nb_cell *cell)
{
    const uint32_t slot =
        (uint32_t)((node->clock.time_slots - NB_EDCH_SUBFRAME_PHASE) % NB_SLOTS_PER_SUBFRAME);
    struct nb_edch_node *all = nb_edch_node(node);
    struct nb_edch_air *air = &nb_edch_cell(cell)->air;

    if (slot == 0) {
        air->present = !air->present;
        clear(planned(air));
    }

    /* An AICH or a new limit may have come since it was planned. */
    struct nb_edch_subframe *subframe = &air->subframes[air->present];
    limit(node, cell, subframe);
    node->cell_power[cell->index].reserved_mw += subframe->power_mw;
    for (uint32_t i = 0; i < subframe->count; i++) {
        struct nb_edch_signal *record = &all->records[all->n_records++];

        *record = subframe->signals[i];
        record->slot = (uint8_t)(record->slot + slot);
        record->flags |= (uint8_t)nb_if(subframe->gap_slots[i] >> slot & 1, NB_EDCH_DL_GAP);
    }
}

void nb_edch_withdraw(const struct nb_cell *cell, uint32_t link_index)
{
    for (uint32_t which = 0; which < 2; which++) {
        struct nb_edch_subframe *subframe = &nb_edch_cell(cell)->air.subframes[which];
        uint32_t kept = 0;

        for (uint32_t i = 0; i < subframe->count; i++) {
            const struct nb_edch_signal *signal = &subframe->signals[i];

            if (signal->link_index == link_index && !(signal->flags & NB_EDCH_COMMON))
                continue;
            subframe->gap_slots[kept] = subframe->gap_slots[i];
            subframe->signals[kept++] = *signal;
        }
        subframe->count = kept;
        sum_shares(subframe);
    }
}

struct nb_edch_power nb_edch_power(const struct nb_cell *cell)
{
    if (!cell->config.has_e_dch)
        return (struct nb_edch_power){0};

    const struct nb_edch_air *air = &nb_edch_cell(cell)->air;
    return (struct nb_edch_power){air->subframes[air->present].power_mw, air->planned_mw};
}
