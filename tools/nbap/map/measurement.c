/* Measurement Initiation and Termination (TS 25.433 8.2.8, 8.2.10, 8.3.8 and 8.3.10). */
#include "nbap/map/mappings.h"
#include "nodeb/measurement_bins.h"

#include <math.h>

#define MAX_SHORT_PERIOD_MS 60000

/* Each type's number in NBAP's Common or Dedicated Measurement Type. */
static const uint32_t numbers[] = {
    [NB_MEASUREMENT_TYPE_SIR] = 0,
    [NB_MEASUREMENT_TYPE_SIR_ERROR] = 1,
    [NB_MEASUREMENT_TYPE_CODE_POWER] = 2,
    [NB_MEASUREMENT_TYPE_ROUND_TRIP_TIME] = 5,
    [NB_MEASUREMENT_TYPE_RTWP] = 0,
    [NB_MEASUREMENT_TYPE_CARRIER_POWER] = 1,
    [NB_MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES] = 2,
    [NB_MEASUREMENT_TYPE_NON_HS_CARRIER_POWER] = 8,
    [NB_MEASUREMENT_TYPE_HS_DSCH_REQUIRED_POWER] = 9,
    [NB_MEASUREMENT_TYPE_HS_DSCH_PROVIDED_BIT_RATE] = 10,
};

bool nbap_is_answered_late(const struct nb_request *request)
{
    return request->kind == NB_REQUEST_MEASUREMENT_INITIATION &&
           request->measurement_initiation.reporting == NB_REPORTING_ON_DEMAND &&
           request->measurement_initiation.has_frame;
}

enum nb_measurement_scope nbap_scope_of(const struct per_value *message)
{
    return per_find_field(message->field, "context_id") != NULL ? NB_MEASUREMENT_SCOPE_DEDICATED
                                                                : NB_MEASUREMENT_SCOPE_COMMON;
}

static void map_type(struct nbap_map *map, struct per_value *message,
                     struct nb_measurement_initiation *request)
{
    const bool dedicated = nbap_scope_of(message) == NB_MEASUREMENT_SCOPE_DEDICATED;
    const uint32_t number = map_number(map, message, "type", numbers[request->type]);

    for (enum nb_measurement_type type = 0; type < LENGTH(numbers); type++) {
        if (numbers[type] == number && nb_measurement_is_dedicated(type) == dedicated) {
            request->type = type;
            return;
        }
    }
    map_fail(map, NB_CAUSE_MEASUREMENT_NOT_SUPPORTED_FOR_THE_OBJECT, "type",
             "NBAP's number %u is not measured here", number);
}

static void map_object(struct nbap_map *map, struct per_value *message,
                       struct nb_measurement_initiation *request)
{
    struct per_value *object = map_part(map, message, "object");
    const bool sets = nb_measurement_object_of(request) == NB_MEASUREMENT_OBJECT_SETS;

    if (nbap_scope_of(message) == NB_MEASUREMENT_SCOPE_COMMON) {
        map_part(map, object, request->has_rach_id ? "rach" : "cell");
        return;
    }
    /* Links, sets, all links, all sets. */
    const uint32_t chosen = map_choice(map, object, (request->n_object_ids == 0 ? 2U : 0U) + sets);
    request->object = chosen % 2 == 1 ? NB_MEASUREMENT_OBJECT_SETS : NB_MEASUREMENT_OBJECT_LINKS;
    request->has_object = true;
}

static bool is_change(enum nb_reporting reporting)
{
    return reporting == NB_REPORTING_EVENT_C || reporting == NB_REPORTING_EVENT_D;
}

/* False if the message has none. */
static bool map_threshold(struct nbap_map *map, struct per_value *choice,
                          const struct nb_measurement_initiation *request, double *threshold)
{
    const enum nb_measurement_type type = request->type;
    const double width = nb_measurement_bin_width(type);
    struct per_value *part = map_conditional(
        map, choice, nb_words_text(&nb_measurement_type_words, (int32_t)type), true);

    if (part == NULL)
        return false;
    if (is_change(request->reporting)) {
        const double steps = map_quantity(map, part, round(*threshold / width));

        *threshold = map->writing ? *threshold : steps * width;
    } else {
        const uint32_t bin =
            (uint32_t)map_quantity(map, part, nb_measurement_bin(type, *threshold));

        *threshold = map->writing ? *threshold : nb_measurement_bin_value(type, bin);
    }
    return true;
}

static void map_period(struct nbap_map *map, struct per_value *choice,
                       struct nb_measurement_initiation *request)
{
    if (choice == NULL)
        return;
    map_choice(map, choice, request->period_ms > MAX_SHORT_PERIOD_MS);
    request->period_ms = (uint32_t)map_quantity(map, choice->first, request->period_ms);
    request->has_period_ms = true;
}

static void map_reporting(struct nbap_map *map, struct per_value *choice,
                          struct nb_measurement_initiation *request)
{
    request->reporting = (enum nb_reporting)map_choice(map, choice, request->reporting);

    struct per_value *event = choice != NULL ? choice->first : NULL;
    if (request->reporting == NB_REPORTING_PERIODIC)
        map_period(map, event, request);
    if (request->reporting < NB_REPORTING_EVENT_A)
        return;
    if (map->writing && !request->has_threshold)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "threshold", "an event needs it");
    if (map->writing && is_change(request->reporting) && !request->has_change_time_ms)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "change_time_ms", "this event needs it");
    request->has_threshold =
        map_threshold(map, map_part(map, event, "threshold"), request, &request->threshold);
    if (map_threshold(map, map_part_if(map, event, "threshold_2", request->has_threshold_2),
                      request, &request->threshold_2))
        request->has_threshold_2 = true;
    request->has_hysteresis_ms = request->has_hysteresis_ms && request->hysteresis_ms > 0;
    map_keys(map, event, map->body);
    map_period(map, map_part_if(map, event, "period", request->has_period_ms), request);
}

void map_measurement_initiation(struct nbap_map *map, struct per_value *message)
{
    struct nb_measurement_initiation *request = &map->request.measurement_initiation;
    const bool dedicated = nbap_scope_of(message) == NB_MEASUREMENT_SCOPE_DEDICATED;

    if (map->writing && !(dedicated ? request->has_context_id : request->has_cell))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, dedicated ? "context_id" : "cell",
                 "this type of measurement needs it");
    map_type(map, message, request);
    map_object(map, message, request);
    map_keys(map, message, map->body);
    map_reporting(map, map_part(map, message, "reporting"), request);
}

void map_measurement_termination(struct nbap_map *map, struct per_value *message)
{
    struct nb_measurement_termination *request = &map->request.measurement_termination;

    if (map->writing && !request->has_scope)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "scope", "NBAP needs it");
    if (map->writing && request->scope == NB_MEASUREMENT_SCOPE_DEDICATED &&
        !request->has_context_id)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "context_id", "NBAP needs it");
    request->scope = nbap_scope_of(message);
    request->has_scope = true;
    map_keys(map, message, map->body);
}
