/* Common E-DCH resources and PCPCHs while they are in use: their loops, power and release. */
#include "dch/power/slot_format.h"
#include "features/access/access_state.h"
#include "features/access/common_power.h"

#include <math.h>

static const struct nb_access_loop_config *loop_config(const struct nb_cell *cell,
                                                       enum nb_access_channel_kind kind)
{
    return kind == NB_ACCESS_PCPCH ? &cell->config.common_channels.cpch.loops
                                   : &cell->config.common_e_dch.loops;
}

/* What can be had in this slot without taking from the dedicated links. */
static double spare_mw(const struct nb_cell_power *power)
{
    return nb_cell_spare_mw(power) - power->reserved_mw;
}

/* A slot's mean power, as a ratio to the power that the loop sets. */
static double weight_of(const struct nb_cell *cell, enum nb_access_channel_kind kind)
{
    return kind == NB_ACCESS_PCPCH ? nb_cpch_dpcch_weight(cell->config.common_channels.cpch.po2_db)
                                   : NB_F_DPCH_MEAN_POWER;
}

bool nb_access_admits(const struct nb_node *node, const struct nb_cell *cell,
                      enum nb_access_channel_kind kind)
{
    const struct nb_cell_power *power = &node->cell_power[cell->index];
    const double ratio = nb_db_to_linear(loop_config(cell, kind)->initial_dl_power_db);

    return node->clock.time_slots >= nb_access_node(node)->first_grant_slot &&
           ratio * weight_of(cell, kind) * power->cpich_mw <= spare_mw(power);
}

struct nb_access_channel *nb_access_grant(struct nb_node *node, const struct nb_cell *cell,
                                          enum nb_access_channel_kind kind, uint32_t number,
                                          uint64_t start_slot, uint64_t end_slot)
{
    struct nb_access_cell *state = nb_access_cell(cell);
    struct nb_access_channel *channel = &state->channels[kind][number];

    state->busy[kind] |= 1U << number;
    *channel = (struct nb_access_channel){.start_slot = start_slot, .end_slot = end_slot};
    nb_access_loops_start(&channel->loops, loop_config(cell, kind));
    node->counters.access.channels_granted++;
    return channel;
}

void nb_access_release(struct nb_node *node, const struct nb_cell *cell,
                       enum nb_access_channel_kind kind, uint32_t number)
{
    if (!nb_access_busy(cell, kind, number))
        return;
    if (kind == NB_ACCESS_COMMON_E_DCH)
        nb_mark_changed(node, NB_OBJECT_CELL, cell->config.id);
    node->counters.access.channels_released++;
    nb_access_cell(cell)->busy[kind] &= ~(1U << number);
}

bool nb_access_take_channel(struct nb_node *node, const struct nb_cell *cell,
                            const struct nb_access_channel_uplink *record)
{
    if (record->kind > NB_ACCESS_PCPCH || !nb_access_busy(cell, record->kind, record->number))
        return false;

    struct nb_access_channel *channel =
        &nb_access_cell(cell)->channels[record->kind][record->number];
    if (nb_uplink_time(node) < channel->start_slot)
        return false;
    channel->uplink = *record;
    if (record->kind == NB_ACCESS_PCPCH && (record->flags & NB_ACCESS_END))
        channel->end_slot = node->clock.time_slots;
    return true;
}

/* Above its minimum a channel gets only what the links leave. False if not even that fits. */
static bool reserve_power(struct nb_cell_power *power, const struct nb_access_loop_config *config,
                          double weight, nb_db *level)
{
    const double reference_mw = weight * power->cpich_mw;

    if (nb_db_to_linear(*level) * reference_mw > spare_mw(power))
        *level =
            nb_db_max(config->min_dl_power_db,
                      nb_db_from_linear(fmax(0, spare_mw(power)) / reference_mw) - NB_DB(0.01));

    const double power_mw = nb_db_to_linear(nb_db_from_cdb(nb_db_to_cdb(*level))) * reference_mw;
    if (power_mw > nb_cell_floor_room_mw(power))
        return false;
    power->reserved_mw += power_mw;
    return true;
}

static void transmit(struct nb_node *node, const struct nb_cell *cell,
                     enum nb_access_channel_kind kind, uint32_t number, uint32_t slot)
{
    struct nb_access_node *all = nb_access_node(node);
    struct nb_access_channel *channel = &nb_access_cell(cell)->channels[kind][number];
    const bool sent = reserve_power(&node->cell_power[cell->index], loop_config(cell, kind),
                                    weight_of(cell, kind), &channel->loops.power);

    all->channels[all->n_channels++] = (struct nb_access_channel_downlink){
        .cell_index = (uint16_t)cell->index,
        .kind = (uint8_t)kind,
        .number = (uint8_t)number,
        .power_cdb = (int16_t)nb_db_to_cdb(channel->loops.power),
        .flags =
            (uint8_t)nb_if(sent, NB_DOWNLINK_TRANSMIT | nb_if(channel->loops.tpc, NB_DOWNLINK_TPC)),
        .slot = (uint8_t)slot,
        .state = (uint8_t)channel->loops.state,
    };
}

static void run(struct nb_node *node, const struct nb_cell *cell, enum nb_access_channel_kind kind,
                uint32_t number)
{
    const uint64_t now = node->clock.time_slots;
    struct nb_access_channel *channel = &nb_access_cell(cell)->channels[kind][number];

    if (now < channel->start_slot)
        return;

    /* A PCPCH's first frame starts after its power control preamble. */
    const uint32_t preamble_slots =
        kind == NB_ACCESS_PCPCH ? cell->config.common_channels.cpch.power_control_preamble_slots
                                : 0;
    const uint64_t age = now - channel->start_slot;
    const struct nb_access_slot slot = {
        .age_slots = age,
        .number = (uint32_t)((age + NB_SLOTS_PER_FRAME - preamble_slots) % NB_SLOTS_PER_FRAME),
        .delay_slots = node->uplink_delay_slots,
        .uplink = channel->uplink,
    };
    const bool failed =
        !nb_access_loops_slot(&channel->loops, loop_config(cell, kind), &cell->config, &slot);

    channel->uplink = (struct nb_access_channel_uplink){0};
    if (failed || now >= channel->end_slot) {
        node->counters.access.channels_failed += failed;
        nb_access_release(node, cell, kind, number);
        return;
    }
    transmit(node, cell, kind, number, slot.number);
}

void nb_access_run_channels(struct nb_node *node, const struct nb_cell *cell)
{
    for (enum nb_access_channel_kind kind = 0; kind <= NB_ACCESS_PCPCH; kind++) {
        for (uint32_t busy = nb_access_in_use(cell, kind); busy != 0; busy &= busy - 1)
            run(node, cell, kind, (uint32_t)__builtin_ctz(busy));
    }
}
