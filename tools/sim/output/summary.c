/* summary.json. It holds no wall-clock time, so one seed always gives the same file. */
#include "sim/core/scenario.h"
#include "sim/output/files.h"
#include "wire/text.h"

#include <math.h>
#include <string.h>

#define FORMAT_VERSION 1
#define SIGNIFICANT_DIGITS 6

json_t *sim_json_text(const char *text)
{
    char escaped[1024];

    if (nbs_utf8_is_valid(text, strlen(text)))
        return json_string(text);
    return json_string(nbs_text_escape(text, escaped, sizeof escaped));
}

json_t *sim_summary_create(const struct sim_run *run)
{
    json_t *cells = json_array();
    json_t *ues = json_array();

    for (uint32_t i = 0; i < run->n_cells; i++)
        json_array_append_new(cells, json_pack("{si si}", "id", (int)run->cells[i].id, "node_b",
                                               (int)run->cells[i].node_b->number));
    for (uint32_t i = 0; i < run->n_ues; i++)
        json_array_append_new(ues, json_pack("{si}", "id", (int)run->ues[i].id));
    return sim_allocated(
        json_pack("{si so sI si sf sI sI s[] so so}", "version", FORMAT_VERSION, "title",
                  sim_json_text(sim_scenario_title(run)), "seed", (json_int_t)run->seed, "frames",
                  0, "duration_s", 0.0, "warm_up_frames", (json_int_t)run->scenario->warm_up_frames,
                  "uplink_delay_slots", (json_int_t)run->scenario->uplink_delay_slots, "warnings",
                  "cells", cells, "ues", ues));
}

void sim_summary_complete(struct sim_run *run)
{
    json_t *summary = sim_summary(run);

    sim_summary_count(summary, "frames", run->slots / NB_SLOTS_PER_FRAME);
    json_object_set_new(summary, "duration_s", json_real((double)run->slots / NB_SLOTS_PER_SECOND));
    json_object_set(summary, "events", run->output->event_counts);
}

json_t *sim_summary(struct sim_run *run)
{
    return run->output->summary;
}

json_t *sim_summary_cell(struct sim_run *run, const struct sim_cell *cell)
{
    return json_array_get(json_object_get(sim_summary(run), "cells"), cell->index);
}

json_t *sim_summary_ue(struct sim_run *run, const struct sim_ue *ue)
{
    return json_array_get(json_object_get(sim_summary(run), "ues"), ue->index);
}

json_t *sim_summary_group(json_t *object, const char *key)
{
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_object());
    return json_object_get(object, key);
}

double sim_rounded(double value)
{
    const double whole_digits = fmax(0, ceil(log10(fabs(value) + 1e-9)));
    const double scale = pow(10, fmax(0, SIGNIFICANT_DIGITS - whole_digits));

    return round(value * scale) / scale + 0.0;
}

void sim_summary_number(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, isfinite(value) ? json_real(sim_rounded(value)) : json_null());
}

void sim_summary_level(json_t *object, const char *key, const struct sim_moments *linear)
{
    sim_summary_number(object, key, 10 * log10(sim_moments_mean(linear)));
}

void sim_summary_count(json_t *object, const char *key, uint64_t value)
{
    json_object_set_new(object, key, json_integer((json_int_t)value));
}
