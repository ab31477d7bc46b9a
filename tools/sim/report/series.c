#include "sim/report/charts.h"

#include "sim/channel/decibel.h"
#include "sim/report/samples.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A chunk ends one slot late, and held values reach into the next. */
#define RING_SLOTS ((uint64_t)2 * SIM_CHUNK_SLOTS)

struct sim_series {
    double scale;
    uint32_t hold_slots;
    uint64_t bin_slots;
    bool is_power;
    bool used;
    json_t *chunks; /* by number */
    int32_t ring[RING_SLOTS];
    int32_t low[SIM_OVERVIEW_BINS];
    int32_t high[SIM_OVERVIEW_BINS];
    double sum[SIM_OVERVIEW_BINS];
    uint32_t count[SIM_OVERVIEW_BINS];
};

static void blank(int32_t *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = SIM_SAMPLE_BLANK;
}

double sim_plot_resolution(const struct sim_plot *plot)
{
    if (plot->style == SIM_PLOT_STATES)
        return 1;
    return plot->resolution > 0 ? plot->resolution : 0.01;
}

struct sim_series *sim_series_create(const struct sim_plot *plot, uint64_t bin_slots)
{
    struct sim_series *series = sim_alloc(1, sizeof *series);

    series->scale = 1 / sim_plot_resolution(plot);
    series->hold_slots = plot->hold_slots ? plot->hold_slots : 1;
    series->bin_slots = bin_slots;
    series->is_power = plot->style == SIM_PLOT_POWER;
    series->chunks = json_object();
    blank(series->ring, RING_SLOTS);
    blank(series->low, SIM_OVERVIEW_BINS);
    blank(series->high, SIM_OVERVIEW_BINS);
    return series;
}

void sim_series_free(struct sim_series *series)
{
    json_decref(series->chunks);
    free(series);
}

void sim_series_put(struct sim_series *series, uint64_t slot, double value)
{
    if (!series || !(fabs(value * series->scale) < INT32_MAX))
        return;

    const int32_t sample = (int32_t)lrint(value * series->scale);
    for (uint32_t i = 0; i < series->hold_slots; i++)
        series->ring[(slot + i) % RING_SLOTS] = sample;
}

static void add_to_bin(struct sim_series *series, uint64_t bin, int32_t sample)
{
    if (!series->count[bin] || sample < series->low[bin])
        series->low[bin] = sample;
    if (!series->count[bin] || sample > series->high[bin])
        series->high[bin] = sample;
    series->sum[bin] += series->is_power ? sim_from_db(sample / series->scale) : (double)sample;
    series->count[bin]++;
}

size_t sim_series_end_chunk(struct sim_series *series, uint64_t chunk, uint32_t slots, bool keep)
{
    const uint64_t first_slot = chunk * SIM_CHUNK_SLOTS;
    int32_t *samples = &series->ring[first_slot % RING_SLOTS];
    bool any = false;
    size_t bytes = 0;

    for (uint32_t i = 0; i < slots; i++)
        if (samples[i] != SIM_SAMPLE_BLANK) {
            add_to_bin(series, (first_slot + i) / series->bin_slots, samples[i]);
            any = true;
        }
    if (any && keep) {
        json_t *text = sim_samples_encode(samples, slots);
        char key[24];

        bytes = json_string_length(text) + sizeof key;
        snprintf(key, sizeof key, "%" PRIu64, chunk);
        json_object_set_new(series->chunks, key, text);
    }
    series->used |= any;
    blank(samples, SIM_CHUNK_SLOTS);
    return bytes;
}

static double mean_sample(const struct sim_series *series, size_t bin)
{
    const double mean = series->sum[bin] / series->count[bin];

    return series->is_power ? sim_to_db(mean) * series->scale : mean;
}

bool sim_series_export(const struct sim_series *series, json_t *object)
{
    int32_t mean[SIM_OVERVIEW_BINS];

    if (!series->used)
        return false;
    /* The mean of states needs finer steps than they do; it is kept in 16ths. */
    for (size_t i = 0; i < SIM_OVERVIEW_BINS; i++)
        mean[i] =
            series->count[i]
                ? (int32_t)fmax(-INT32_MAX, fmin(INT32_MAX, round(16.0 * mean_sample(series, i))))
                : SIM_SAMPLE_BLANK;
    json_object_set_new(object, "low", sim_samples_encode(series->low, SIM_OVERVIEW_BINS));
    json_object_set_new(object, "high", sim_samples_encode(series->high, SIM_OVERVIEW_BINS));
    json_object_set_new(object, "mean_16ths", sim_samples_encode(mean, SIM_OVERVIEW_BINS));
    json_object_set(object, "chunks", series->chunks);
    return true;
}
