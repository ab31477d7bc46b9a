/* Measurements in the slot path. The meter gathers in each slot, and a watch is judged once a
 * frame. */
#include "features/measurement/objects.h"
#include "features/measurement/report.h"

#include <math.h>

/* Reports beyond these wait for the next slot, and one that is overtaken is sent only once. */
#define REPORTS_PER_SLOT 32

static void receive(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    struct nb_measurements *table = nb_measurements(node);

    nb_meter_receive(&table->meter, node, uplink);
    NB_BITSET_FOR_EACH(each, &table->used_watches)
        nb_tally_gather(&table->tallies[each.number], node, uplink);
}

/* An object that comes later is reported together with the others of its context. */
static void start(struct nb_watch *watch, const struct nb_watch *before, uint64_t frame)
{
    const struct nb_measurement_initiation *request = &watch->measurement->request;

    nb_reporter_start(&watch->reporter, request, frame);
    if (before && before->measurement == watch->measurement && !request->has_threshold)
        watch->reporter.next_report = before->reporter.next_report;
    watch->next_sample = frame + nb_measurement_period_frames(request->type);
    watch->started = true;
}

/* A report may be due before the first period is over. A type's classes go into their filter. */
static double take_sample(const struct nb_node *node, struct nb_watch *watch, bool period_over)
{
    const struct nb_measurements *table = nb_measurements(node);
    const struct nb_measurement_initiation *request = &watch->measurement->request;
    struct nb_tally *tally = &table->tallies[nb_watch_index(table, watch)];
    struct nb_by_class classes;
    const double value = period_over
                             ? nb_meter_take(&table->meter, node, request, tally, &classes)
                             : nb_meter_read(&table->meter, node, request, tally->index, &classes);

    if (nb_measurement_is_by_class(request->type) && !isnan(value))
        nb_reporter_sample_classes(&watch->reporter, request, &classes);
    return value;
}

static void judge(struct nb_node *node, struct nb_watch *watch, uint64_t frame)
{
    struct nb_measurements *table = nb_measurements(node);
    const struct nb_measurement_initiation *request = &watch->measurement->request;
    struct nb_reporter *reporter = &watch->reporter;

    if (frame >= watch->next_sample) {
        nb_reporter_sample(reporter, request, frame, take_sample(node, watch, true));
        watch->next_sample = frame + nb_measurement_period_frames(request->type);
    }
    if (!nb_reporter_due(reporter, request, frame))
        return;
    if (isnan(reporter->filtered))
        watch->due_value = take_sample(node, watch, false);
    else
        watch->due_value = reporter->available ? reporter->filtered : NAN;
    watch->due_frame = (uint16_t)nb_report_frame_number(watch->owner, frame);
    nb_bitset_put(&table->due_watches, nb_watch_index(table, watch), true);
}

static void turn_frame(struct nb_node *node, struct nb_watch *first, uint64_t frame)
{
    struct nb_measurements *table = nb_measurements(node);

    for (struct nb_watch *watch = first, *before = NULL; watch;
         before = watch, watch = watch->next) {
        if (!watch->started) {
            start(watch, before, frame);
            nb_tally_take(&table->tallies[nb_watch_index(table, watch)]);
        }
    }
    for (struct nb_watch *watch = first; watch; watch = watch->next)
        judge(node, watch, frame);
}

static void context_frame(struct nb_node *node, struct nb_context *context)
{
    turn_frame(node, context->feature_state[NB_CONTEXT_STATE_MEASUREMENT], context->frame);
}

/* One report holds all that a measurement has due in one cell or context. */
static void send_report(struct nb_node *node, const struct nb_watch *due)
{
    struct nb_measurements *table = nb_measurements(node);
    struct nb_measurement *measurement = due->measurement;
    struct nb_indication indication = {
        .kind = NB_INDICATION_MEASUREMENT_REPORT,
        .measurement_report = nb_report_begin(&measurement->request, due->owner, due->due_frame),
    };

    for (const struct nb_watch *watch = nb_first_watch(due->owner); watch; watch = watch->next) {
        const uint32_t index = nb_watch_index(table, watch);

        if (watch->measurement == measurement && nb_bitset_has(&table->due_watches, index)) {
            nb_report_add(&indication.measurement_report, watch->object_id, watch->due_value,
                          &watch->reporter.classes);
            nb_bitset_put(&table->due_watches, index, false);
        }
    }
    if (measurement->ended)
        return;
    nb_indicate(node, &indication);
    if (measurement->request.reporting == NB_REPORTING_ON_DEMAND)
        nb_measurement_end(node, measurement);
}

/* The search goes round, so that every watch has its turn however many are due. */
static void send_reports(struct nb_node *node)
{
    struct nb_measurements *table = nb_measurements(node);
    const struct nb_bitset *due = &table->due_watches;

    for (uint32_t sent = 0; sent < REPORTS_PER_SLOT && due->count > 0; sent++) {
        const uint32_t index =
            nb_bitset_next(due, table->next_due < due->span ? table->next_due : 0);

        send_report(node, &table->watches[index]);
        table->next_due = due->count > 0 ? index + 1 : 0;
    }
}

static void after_power(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    (void)uplink;
    nb_meter_transmit(&nb_measurements(node)->meter, node);
    if (node->clock.time_slots % NB_SLOTS_PER_FRAME == 0) {
        NB_BITSET_FOR_EACH(each, &nb_measurements(node)->watched_cells)
            turn_frame(node, node->cells[each.number]->feature_state[NB_FEATURE_MEASUREMENT],
                       node->clock.time_slots / NB_SLOTS_PER_FRAME);
    }
    send_reports(node);
    nb_measurements_walk(node);
}

/* A restored link's propagation delay is of unknown age. */
static bool restore_context(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_state *state, struct nb_refusal *refusal)
{
    (void)state;
    (void)refusal;
    for (uint32_t i = 0; i < context->n_links; i++)
        nb_measurements(node)->meter.round_trips[context->links[i]].last_slot = 1;
    return true;
}

const struct nb_feature nb_measurement_feature = {
    .create = nb_measurements_create,
    .destroy = nb_measurements_destroy,
    .apply_cell = nb_measurement_apply_cell,
    .release_cell = nb_measurement_release_cell,
    .apply_context = nb_measurement_apply_context,
    .release_link = nb_measurement_release_link,
    .restore_context = restore_context,
    .reset = nb_measurement_reset,
    .receive = receive,
    .frame = context_frame,
    .after_power = after_power,
};
