#include "features/measurement/check.h"

#include "base/refusal.h"
#include "features/measurement/types.h"

#define SEMANTIC NB_CAUSE_SEMANTIC_ERROR
#define WRONG_OBJECT NB_CAUSE_MEASUREMENT_NOT_SUPPORTED_FOR_THE_OBJECT

#define OF(reporting) (1U << NB_REPORTING_##reporting)
#define TWO_LEVELS (OF(EVENT_E) | OF(EVENT_F))
#define LEVELS (OF(EVENT_A) | OF(EVENT_B) | TWO_LEVELS)
#define CHANGES (OF(EVENT_C) | OF(EVENT_D))

struct key {
    const char *name;
    bool given;
    bool needed;
    bool allowed;
};

static bool check_keys(const struct key *keys, size_t n_keys, enum nb_cause cause, const char *word,
                       struct nb_refusal *refusal)
{
    for (const struct key *key = keys; key < keys + n_keys; key++) {
        if (key->needed && !key->given)
            return nb_refuse(refusal, cause, key->name, "is missing; %s needs it", word);
        if (key->given && !key->allowed)
            return nb_refuse(refusal, cause, key->name, "does not go with %s; leave it out", word);
    }
    return true;
}

static bool check_object_keys(const struct nb_measurement_initiation *request,
                              struct nb_refusal *refusal)
{
    const bool dedicated = nb_measurement_is_dedicated(request->type);
    const struct key keys[] = {
        {"cell", request->has_cell, !dedicated, !dedicated},
        {"context_id", request->has_context_id, dedicated, dedicated},
        {"object", request->has_object, false, dedicated},
        {"object_ids", request->n_object_ids > 0, false, dedicated},
        {"rach_id", request->has_rach_id, false,
         request->type == NB_MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES},
    };

    return check_keys(keys, sizeof keys / sizeof keys[0], WRONG_OBJECT,
                      nb_words_text(&nb_measurement_type_words, (int32_t)request->type), refusal);
}

static bool check_reporting_keys(const struct nb_measurement_initiation *request,
                                 struct nb_refusal *refusal)
{
    const uint32_t is = 1U << request->reporting;
    const struct key keys[] = {
        {"period_ms", request->has_period_ms, is & OF(PERIODIC), is & (OF(PERIODIC) | TWO_LEVELS)},
        {"threshold", request->has_threshold, is & (LEVELS | CHANGES), is & (LEVELS | CHANGES)},
        {"threshold_2", request->has_threshold_2, false, is & TWO_LEVELS},
        {"hysteresis_ms", request->has_hysteresis_ms, false, is & LEVELS},
        {"change_time_ms", request->has_change_time_ms, is & CHANGES, is & CHANGES},
        {"frame", request->has_frame, false, is & (OF(ON_DEMAND) | OF(PERIODIC))},
    };

    return check_keys(keys, sizeof keys / sizeof keys[0], SEMANTIC,
                      nb_words_text(&nb_reporting_words, (int32_t)request->reporting), refusal);
}

/* 8.2.8.4, Table 4. */
static bool check_reporting(const struct nb_measurement_initiation *request,
                            struct nb_refusal *refusal)
{
    const bool rate = request->type == NB_MEASUREMENT_TYPE_HS_DSCH_PROVIDED_BIT_RATE;
    const uint32_t barred = rate ? LEVELS | CHANGES : CHANGES;

    return !nb_measurement_is_by_class(request->type) || !(barred >> request->reporting & 1) ||
           nb_refuse(refusal, WRONG_OBJECT, "reporting", "%s does not go with %s; use %s",
                     nb_words_text(&nb_reporting_words, (int32_t)request->reporting),
                     nb_words_text(&nb_measurement_type_words, (int32_t)request->type),
                     rate ? "on_demand or periodic" : "any but event_c and event_d");
}

static bool check_thresholds(const struct nb_measurement_initiation *request,
                             struct nb_refusal *refusal)
{
    const bool rising = request->reporting == NB_REPORTING_EVENT_E;

    if (request->has_change_time_ms && request->threshold < 0)
        return nb_refuse(refusal, SEMANTIC, "threshold",
                         "%g is not the size of a change; use 0 or more", request->threshold);
    /* Between two such thresholds the event would start and end without pause. */
    if (request->has_threshold_2 && (rising ? request->threshold_2 > request->threshold
                                            : request->threshold_2 < request->threshold))
        return nb_refuse(refusal, SEMANTIC, "threshold_2", "%g is %s threshold; use at %s %g",
                         request->threshold_2, rising ? "above" : "below",
                         rising ? "most" : "least", request->threshold);
    return true;
}

enum nb_measurement_object nb_measurement_object_of(const struct nb_measurement_initiation *request)
{
    if (request->has_object)
        return request->object;
    return nb_measurement_is_sir(request->type) ? NB_MEASUREMENT_OBJECT_SETS
                                                : NB_MEASUREMENT_OBJECT_LINKS;
}

static bool check_dedicated(const struct nb_measurement_initiation *request,
                            struct nb_refusal *refusal)
{
    const bool all_contexts = request->context_id == NB_ALL_CONTEXTS;

    if (!nb_measurement_is_sir(request->type) &&
        nb_measurement_object_of(request) == NB_MEASUREMENT_OBJECT_SETS)
        return nb_refuse(refusal, WRONG_OBJECT, "object", "sets have only a SIR; use links");
    if (all_contexts && request->n_object_ids > 0)
        return nb_refuse(refusal, WRONG_OBJECT, "object_ids",
                         "are numbered within one context; name one, or leave them out");
    if (all_contexts && request->reporting == NB_REPORTING_ON_DEMAND)
        return nb_refuse(refusal, WRONG_OBJECT, "context_id",
                         "an on-demand report covers one context, not all; name one");
    if (request->has_frame && request->frame >= NB_CFN_CYCLE)
        return nb_refuse(refusal, SEMANTIC, "frame", "%u is not a CFN; use 0 to 255",
                         request->frame);
    return true;
}

bool nb_measurement_check(const struct nb_measurement_initiation *request,
                          struct nb_refusal *refusal)
{
    return check_object_keys(request, refusal) && check_reporting(request, refusal) &&
           check_reporting_keys(request, refusal) && check_thresholds(request, refusal) &&
           (!nb_measurement_is_dedicated(request->type) || check_dedicated(request, refusal));
}
