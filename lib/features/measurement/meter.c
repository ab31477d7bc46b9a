#include "features/measurement/meter.h"

#include "features/access/access_api.h"

#include <stdlib.h>

#define PERIOD_SLOTS ((uint64_t)NB_PERIOD_FRAMES * NB_SLOTS_PER_FRAME)
/* In this time a UE moves by about one step of the propagation delay, 230 m. */
#define PROPAGATION_DELAY_SLOTS (UINT64_C(10) * NB_SLOTS_PER_SECOND)

/* Pages of these arrays cost memory only once an index in them is used. */
bool nb_meter_init(struct nb_meter *meter, const struct nb_limits *limits)
{
    meter->links = nb_link_history_create(limits->max_links);
    meter->cells = calloc(limits->max_cells, sizeof *meter->cells);
    meter->round_trips = calloc(limits->max_links, sizeof *meter->round_trips);
    return meter->links && meter->cells && meter->round_trips;
}

void nb_meter_free(struct nb_meter *meter)
{
    free(meter->links);
    free(meter->cells);
    free(meter->round_trips);
}

/* Frames that layer 1 skipped are closed empty. */
static void open_frame_of(struct nb_meter *meter, const struct nb_node *node, uint64_t slot)
{
    const uint64_t frame = slot / NB_SLOTS_PER_FRAME;

    for (uint32_t closed = 0; meter->open_frame < frame && closed <= NB_PERIOD_FRAMES; closed++) {
        nb_link_history_close(meter->links, node, meter->open_frame);
        NB_BITSET_FOR_EACH(each, &node->used_cells)
            nb_cell_history_close(&meter->cells[each.number], node, node->cells[each.number],
                                  meter->open_frame);
        meter->open_frame++;
    }
    meter->open_frame = frame;
}

static void take_round_trip(struct nb_meter *meter, const struct nb_node *node,
                            const struct nb_round_trip *record)
{
    const uint32_t index = record->link_index;

    if (nb_bitset_has(&node->used_links, index) && nb_link_ran(node, index))
        meter->round_trips[index] =
            (struct nb_round_trip_time){node->clock.time_slots + PERIOD_SLOTS, record->sixteenths};
}

void nb_meter_configure(struct nb_meter *meter, const struct nb_node *node,
                        const struct nb_context *context)
{
    for (uint32_t i = 0; i < context->n_links; i++) {
        const struct nb_link_config *link = &node->links[context->links[i]].config;
        struct nb_round_trip_time *latest = &meter->round_trips[context->links[i]];

        if (link->has_propagation_delay_chips && latest->last_slot == 0)
            *latest =
                (struct nb_round_trip_time){node->clock.time_slots + PROPAGATION_DELAY_SLOTS,
                                            16 * (NB_T0_CHIPS + 2 * link->propagation_delay_chips)};
    }
}

void nb_meter_receive(struct nb_meter *meter, const struct nb_node *node,
                      const struct nb_uplink_slot *uplink)
{
    open_frame_of(meter, node, node->clock.time_slots - 1);
    nb_link_history_receive(meter->links, node, uplink);
    NB_BITSET_FOR_EACH(each, &node->used_cells)
        nb_cell_history_receive(&meter->cells[each.number], node, node->cells[each.number], uplink);
    for (uint32_t i = 0; uplink->has_measurement && i < uplink->measurement.n_round_trips; i++)
        take_round_trip(meter, node, &uplink->measurement.round_trips[i]);
    open_frame_of(meter, node, node->clock.time_slots);
}

void nb_meter_transmit(struct nb_meter *meter, const struct nb_node *node)
{
    nb_link_history_transmit(meter->links, node);
    nb_cell_histories_transmit(meter->cells, node);
}

static double round_trip_chips(const struct nb_round_trip_time *latest, uint64_t now)
{
    return now <= latest->last_slot ? latest->sixteenths / 16.0 : NAN;
}

/* Those of the last 20 ms. */
static double preambles(const struct nb_node *node, const struct nb_cell *cell,
                        const struct nb_measurement_initiation *request)
{
    uint32_t count;

    if (!nb_acknowledged_preambles(node, cell, request->has_rach_id ? &request->rach_id : NULL,
                                   &count))
        return NAN;
    return count;
}

bool nb_meter_lacks_rach(const struct nb_node *node, const struct nb_cell *cell,
                         const struct nb_measurement_initiation *request)
{
    return request->type == NB_MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES &&
           isnan(preambles(node, cell, request));
}

static double of_cell(const struct nb_cell_history *history, enum nb_measurement_type type)
{
    const struct nb_cell_sums sums = nb_cell_period(history);
    const double share = type == NB_MEASUREMENT_TYPE_CARRIER_POWER ? sums.carrier : sums.non_hs;

    if (type == NB_MEASUREMENT_TYPE_RTWP)
        return nb_mean_db(sums.rtwp, sums.rtwp_slots) + NB_RTWP_REFERENCE_CDBM / 100.0;
    return sums.slots > 0 ? 100 * share / sums.slots : NAN;
}

/* To 0.01, which is as fine as the slot records are. */
static double rounded(double value)
{
    return round(100 * value) / 100;
}

static double sir_db(enum nb_measurement_type type, struct nb_link_means means)
{
    return rounded(means.level_db - (type == NB_MEASUREMENT_TYPE_SIR_ERROR ? means.target_db : 0));
}

/* 5.2.5: of the pilot bits, or of an F-DPCH's TPC bits. */
static double code_power_dbm(const struct nb_node *node, uint32_t link_index,
                             struct nb_link_means means)
{
    const struct nb_dpch_config *dpch = &node->links[link_index].context->dpch;
    const nb_db offset = dpch->dl_channel == NB_DL_CHANNEL_DPCH ? dpch->po3_db : 0;

    return rounded(
        means.level_db +
        nb_db_to_double(nb_link_cell(node, link_index)->config.cpich_power_dbm + offset));
}

double nb_meter_read(const struct nb_meter *meter, const struct nb_node *node,
                     const struct nb_measurement_initiation *request, uint32_t index,
                     struct nb_by_class *classes)
{
    switch (request->type) {
    case NB_MEASUREMENT_TYPE_SIR:
    case NB_MEASUREMENT_TYPE_SIR_ERROR:
        return sir_db(request->type, nb_link_history_sir(meter->links, index));
    case NB_MEASUREMENT_TYPE_CODE_POWER:
        return code_power_dbm(node, index, nb_link_history_power(meter->links, index));
    case NB_MEASUREMENT_TYPE_ROUND_TRIP_TIME:
        return round_trip_chips(&meter->round_trips[index], node->clock.time_slots);
    case NB_MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES:
        return preambles(node, node->cells[index], request);
    case NB_MEASUREMENT_TYPE_HS_DSCH_REQUIRED_POWER:
    case NB_MEASUREMENT_TYPE_HS_DSCH_PROVIDED_BIT_RATE:
        return rounded(nb_cell_classes(&meter->cells[index], request->type, classes));
    default:
        return rounded(of_cell(&meter->cells[index], request->type));
    }
}

double nb_meter_take(const struct nb_meter *meter, const struct nb_node *node,
                     const struct nb_measurement_initiation *request, struct nb_tally *tally,
                     struct nb_by_class *classes)
{
    if (nb_measurement_is_sir(request->type))
        return sir_db(request->type, nb_tally_take(tally));
    if (request->type == NB_MEASUREMENT_TYPE_CODE_POWER)
        return code_power_dbm(node, tally->index, nb_tally_take(tally));
    return nb_meter_read(meter, node, request, tally->index, classes);
}
