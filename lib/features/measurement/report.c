#include "features/measurement/report.h"

#include <math.h>

uint32_t nb_report_frame_number(struct nb_owner owner, uint64_t frame)
{
    return (uint32_t)(frame % (owner.cell ? NB_SFN_CYCLE : NB_CFN_CYCLE));
}

struct nb_measurement_report nb_report_begin(const struct nb_measurement_initiation *request,
                                             struct nb_owner owner, uint32_t frame_number)
{
    return (struct nb_measurement_report){
        .id = request->id,
        .scope = nb_scope_of(request),
        .type = request->type,
        .reporting = request->reporting,
        .cell = request->cell,
        .has_cell = request->has_cell,
        .context_id = owner.context ? owner.context->id : 0,
        .has_context_id = owner.context != NULL,
        .object = nb_measurement_object_of(request),
        .has_object = owner.context != NULL,
        .frame = frame_number,
        .has_frame = request->report_frame,
    };
}

static void add_value(struct nb_measurement_report *report, uint32_t object_id, double value)
{
    struct nb_measurement_value *entry = &report->values[report->n_values++];

    entry->object_id = object_id;
    entry->has_object_id = report->has_object || nb_measurement_is_by_class(report->type);
    entry->has_value = entry->has_bin = !isnan(value);
    if (entry->has_value) {
        /* Sixteenths of a chip need four decimals. */
        const double steps = report->type == NB_MEASUREMENT_TYPE_ROUND_TRIP_TIME ? 1e4 : 100;

        entry->value = round(steps * value) / steps;
        entry->bin = nb_measurement_bin(report->type, entry->value);
    }
}

void nb_report_add(struct nb_measurement_report *report, uint32_t object_id, double value,
                   const struct nb_by_class *classes)
{
    /* A report needs a value, so a cell without any class has a zero for the first. */
    if (!nb_measurement_is_by_class(report->type) || isnan(value) || classes->present == 0) {
        add_value(report, object_id, value);
        return;
    }
    for (uint32_t i = 0; i < NB_PRIORITY_CLASSES; i++) {
        if (classes->present >> i & 1)
            add_value(report, i, classes->values[i]);
    }
}
