/* Measured values, in a report or in the response to an on-demand request, and failures. */
#include "nbap/map/mappings.h"
#include "nodeb/measurement_bins.h"

static void map_bin(struct nbap_map *map, struct per_value *part, enum nb_measurement_type type,
                    struct nb_measurement_value *value)
{
    value->bin = (uint32_t)map_quantity(map, part, value->bin);
    value->value = nb_measurement_bin_value(type, value->bin);
    value->has_bin = value->has_value = true;
}

/* The HS-DSCH's measurements have a value for each priority class. */
static void map_classes(struct nbap_map *map, struct per_value *list,
                        struct nb_measurement_report *report)
{
    report->n_values = map_count(map, list, report->n_values, LENGTH(report->values));
    for (uint32_t i = 0; i < report->n_values; i++) {
        struct per_value *item = map_nth(map, list, i);

        map_keys(map, item, RECORD(measurement_value, &report->values[i]));
        map_bin(map, map_part(map, item, "bin"), report->type, &report->values[i]);
    }
}

/* `item` holds the value, or in a report the choice of whether there is one. */
static void map_value(struct nbap_map *map, struct per_value *item,
                      struct nb_measurement_report *report, struct nb_measurement_value *value)
{
    struct per_value *result = map_part(map, item, "result");

    if (result != NULL) {
        map_choice(map, result, !value->has_bin);
        item = per_find(result, "available");
    }
    map_key_if(map, item, "frame", report->has_frame, RECORD(measurement_report, report));

    struct per_value *choice = map_part(map, item, "value");
    for (uint32_t i = 0; i < nb_measurement_type_words.count; i++) {
        const struct nb_word *type = &nb_measurement_type_words.list[i];
        struct per_value *bin =
            map_part_if(map, choice, type->text, type->value == (int32_t)report->type);

        if (bin == NULL)
            continue;
        report->type = (enum nb_measurement_type)type->value;
        if (bin->field->kind == PER_LIST)
            map_classes(map, bin, report);
        else
            map_bin(map, bin, report->type, value);
    }
}

static void map_dedicated_values(struct nbap_map *map, struct per_value *object,
                                 struct nb_measurement_report *report)
{
    const bool sets =
        map_choice(map, object, report->object == NB_MEASUREMENT_OBJECT_SETS) % 2 == 1;
    struct per_value *list = map_part(map, object->first, "values");

    report->object = sets ? NB_MEASUREMENT_OBJECT_SETS : NB_MEASUREMENT_OBJECT_LINKS;
    report->has_object = true;
    report->n_values = map_count(map, list, report->n_values, LENGTH(report->values));
    for (uint32_t i = 0; i < report->n_values; i++) {
        map_keys(map, map_nth(map, list, i), RECORD(measurement_value, &report->values[i]));
        map_value(map, map_nth(map, list, i), report, &report->values[i]);
    }
}

static void map_report(struct nbap_map *map, struct per_value *message,
                       struct nb_measurement_report *report)
{
    struct per_value *object = map_part(map, message, "object");

    report->scope = nbap_scope_of(message);
    map_keys(map, message, RECORD(measurement_report, report));
    if (object == NULL)
        return;
    if (report->scope == NB_MEASUREMENT_SCOPE_DEDICATED) {
        map_dedicated_values(map, object, report);
        return;
    }
    map_choice(map, object, report->type == NB_MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES);
    report->n_values = map->writing ? report->n_values : 1;
    map_value(map, object->first, report, &report->values[0]);
}

void map_measurement_report(struct nbap_map *map, struct per_value *message)
{
    map_report(map, message, &map->indication.measurement_report);
}

void map_measurement_response(struct nbap_map *map, struct per_value *message)
{
    struct nb_measurement_report *report = &map->response.measurement;
    uint32_t kept = 0;

    if (!map->writing && per_has(message, "object")) {
        map->response.kind = NB_RESPONSE_MEASUREMENT;
        *report = nb_measurement_report_defaults();
    }
    if (map->response.kind != NB_RESPONSE_MEASUREMENT)
        return;
    /* A response has no way to say that a value is not available. */
    for (uint32_t i = 0; i < report->n_values; i++)
        if (report->values[i].has_bin)
            report->values[kept++] = report->values[i];
    report->n_values = kept;
    if (map->writing && kept == 0)
        map_fail(map, NB_CAUSE_MEASUREMENT_TEMPORARILY_NOT_AVAILABLE, "", "there is no value");
    else
        map_report(map, message, report);
}

void map_measurement_failure(struct nbap_map *map, struct per_value *message)
{
    struct nb_measurement_failure *failure = &map->indication.measurement_failure;

    failure->scope = nbap_scope_of(message);
    map_keys(map, message, map->body);
    map_cause(map, message, &failure->cause);
}
