/* events.csv, and the warnings among the events. */
#include "sim/output/files.h"
#include "sim/report/collect.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define KEPT_OF_A_KIND 100
#define PRINTED_OF_A_KIND 3

static const char *text_of(const json_t *warning, const char *key)
{
    return json_string_value(json_object_get(warning, key));
}

static size_t count_of(const struct sim_run *run, const char *kind)
{
    return (size_t)json_integer_value(json_object_get(run->output->event_counts, kind));
}

bool sim_is_event_name(const char *name)
{
    /* Beside those of the requests and the indications. */
    static const char *const names[] = {
        "active_set_update",
        "call_blocked",
        "call_dropped",
        "call_never_started",
        "call_released",
        "carrier_handover",
        "cell_found",
        "hs_missed",
        "hs_scch_order",
        "hs_scch_order_failed",
        "hsdpa_cut",
        "leftover_removed",
        "no_service",
        "other_carrier_measured",
        "paging_indicator",
        "random_access",
        "refused",
        "secondary_uplink",
        "serving_cell_change",
        "suspect_request",
        "timing_report",
        "too_few_ues",
        "too_late",
        "ue_transmitter_off",
        "ue_transmitter_on",
    };
    const struct nb_field *request = nb_schema_find(&nb_request_schema, name);
    const struct nb_field *field = request ? request : nb_schema_find(&nb_indication_schema, name);

    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return field && field->flags & NB_FIELD_ONEOF;
}

void sim_event(struct sim_run *run, struct sim_subject subject, const char *name,
               const char *detail_format, ...)
{
    struct sim_csv *csv = run->output->events;
    const size_t earlier = count_of(run, name);
    va_list arguments;

    assert(earlier > 0 || sim_is_event_name(name));
    sim_summary_count(run->output->event_counts, name, earlier + 1);
    if (!csv)
        return;
    if (subject.ue) {
        subject.has_ue_id = true;
        subject.ue_id = subject.ue->id;
    }
    if (subject.cell && !subject.node_b)
        subject.node_b = subject.cell->node_b;
    va_start(arguments, detail_format);
    char *detail = sim_vformat(detail_format, arguments);
    va_end(arguments);
    sim_csv_time(csv, run->slot);
    sim_csv_int_if(csv, subject.node_b, subject.node_b ? subject.node_b->number : 0);
    sim_csv_int_if(csv, subject.has_ue_id, subject.ue_id);
    sim_csv_int_if(csv, subject.cell, subject.cell ? subject.cell->id : 0);
    sim_csv_text(csv, name);
    sim_csv_text(csv, detail);
    sim_csv_end_row(csv);
    sim_report_event(run, subject, name, detail);
    free(detail);
}

static const char *with_subject(struct sim_subject subject, const char *text)
{
    if (subject.ue || subject.has_ue_id)
        return sim_text("UE %u: %s", subject.ue ? subject.ue->id : subject.ue_id, text);
    if (subject.cell)
        return sim_text("Cell %u: %s", subject.cell->id, text);
    return subject.node_b ? sim_text("Node B %u: %s", subject.node_b->number, text) : text;
}

void sim_warn(struct sim_run *run, struct sim_subject subject, const char *kind, const char *format,
              ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = sim_vformat(format, arguments);
    va_end(arguments);
    sim_event(run, subject, kind, "%s", text);
    if (count_of(run, kind) <= KEPT_OF_A_KIND)
        json_array_append_new(
            json_object_get(sim_summary(run), "warnings"),
            json_pack("{ss so}", "kind", kind, "text", sim_json_text(with_subject(subject, text))));
    free(text);
}

void sim_print_warnings(struct sim_run *run)
{
    const json_t *warnings = json_object_get(sim_summary(run), "warnings");

    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *kind = text_of(json_array_get(warnings, i), "kind");
        size_t earlier = 0;

        for (size_t k = 0; k < i; k++)
            earlier += strcmp(text_of(json_array_get(warnings, k), "kind"), kind) == 0;
        if (earlier < PRINTED_OF_A_KIND)
            sim_print_error("warning: %s", text_of(json_array_get(warnings, i), "text"));
        else if (earlier == PRINTED_OF_A_KIND)
            sim_print_error("warning: events.csv has %zu more of the kind %s",
                            count_of(run, kind) - earlier, kind);
    }
}
