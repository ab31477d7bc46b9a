#include "features/measurement/reporter.h"
#include "nodeb/measurement_bins.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define EVENT(letter, level)                                                                       \
    .reporting = NB_REPORTING_EVENT_##letter, .threshold = (level), .has_threshold = true
#define WITH(key, value) .key = (value), .has_##key = true

/* RTWP has a sample every 10 frames, from frame 10: here a digit, or '-' for none. */
static const struct {
    struct nb_measurement_initiation request;
    const char *samples;
    const char *report_frames;
} runs[] = {
    {{.reporting = NB_REPORTING_PERIODIC, WITH(period_ms, 170)}, "11111", "17 34 51"},
    {{.reporting = NB_REPORTING_PERIODIC, WITH(period_ms, 200), WITH(frame, 3)}, "1111", "3 23 43"},
    /* Equal is not above. It is reported again only after it has been back. */
    {{EVENT(A, 5)}, "1566756", "30 70"},
    {{EVENT(B, 5)}, "9544354", "30 70"},
    /* The hysteresis time starts afresh after a dip or a lost sample... */
    {{EVENT(A, 5), WITH(hysteresis_ms, 250)}, "1661666", "75"},
    {{EVENT(A, 5), WITH(hysteresis_ms, 150)}, "16-66", "55"},
    /* ...and does not hold back an event that is there from the start. */
    {{EVENT(B, 5), WITH(hysteresis_ms, 250)}, "1111", "10"},
    /* A rise of more than 3 within two samples; a slower one does not count. */
    {{EVENT(C, 3), WITH(change_time_ms, 200)}, "01234568", ""},
    {{EVENT(C, 3), WITH(change_time_ms, 200)}, "024", "30"},
    {{EVENT(C, 1), WITH(change_time_ms, 300)}, "024689", "20 50"},
    {{EVENT(D, 3), WITH(change_time_ms, 200)}, "0997599", "50"},
    {{EVENT(C, 3), WITH(change_time_ms, 10)}, "0268", "30"},
    /* E and F go on between the thresholds, and close with a report. */
    {{EVENT(E, 6), WITH(threshold_2, 3)}, "1753275", "20 50 60"},
    {{EVENT(E, 6), WITH(threshold_2, 3), WITH(period_ms, 120), WITH(hysteresis_ms, 50)},
     "175422",
     "25 37 49 55"},
    {{EVENT(F, 3), WITH(threshold_2, 6), WITH(period_ms, 200)}, "9256777", "20 40 50"},
    {{EVENT(F, 3)}, "92334", "20 50"},
    /* With k = 2 the values are 0, 4, 6, 7. */
    {{EVENT(A, 6), .filter_coefficient = 2}, "0888", "40"},
};

TEST_EACH(reports_when_the_clause_says, COUNT(runs))
{
    struct nb_measurement_initiation request = runs[_i].request;
    const char *samples = runs[_i].samples;
    const uint64_t start = (uint64_t)3 * NB_SFN_CYCLE;
    struct nb_reporter reporter;
    char frames[64] = "";

    request.type = NB_MEASUREMENT_TYPE_RTWP;
    nb_reporter_start(&reporter, &request, start);
    for (uint32_t frame = 0; frame < 10 * (strlen(samples) + 1); frame++) {
        const size_t used = strlen(frames);

        if (frame > 0 && frame % 10 == 0) {
            const char digit = samples[frame / 10 - 1];

            nb_reporter_sample(&reporter, &request, start + frame,
                               digit == '-' ? NAN : (double)(digit - '0'));
        }
        if (nb_reporter_due(&reporter, &request, start + frame))
            snprintf(frames + used, sizeof frames - used, used ? " %u" : "%u", frame);
    }
    ck_assert_str_eq(frames, runs[_i].report_frames);
}

TEST(the_filter_starts_from_the_first_sample)
{
    const struct nb_measurement_initiation request = {.filter_coefficient = 3};
    struct nb_reporter reporter;

    nb_reporter_start(&reporter, &request, 0);
    nb_reporter_sample(&reporter, &request, 8, 10);
    ck_assert_double_eq(reporter.filtered, 10);
    nb_reporter_sample(&reporter, &request, 16, NAN);
    ck_assert(!reporter.available);
    nb_reporter_sample(&reporter, &request, 24, 20);
    ck_assert_double_eq_tol(reporter.filtered, 13.5355, 1e-4);
}

TEST(a_frame_number_means_its_next_occurrence)
{
    struct nb_measurement_initiation request = {.type = NB_MEASUREMENT_TYPE_SIR, WITH(frame, 4)};
    struct nb_reporter reporter;

    nb_reporter_start(&reporter, &request, 250);
    ck_assert(!nb_reporter_due(&reporter, &request, 259));
    ck_assert(nb_reporter_due(&reporter, &request, 260));
    request.type = NB_MEASUREMENT_TYPE_RTWP;
    nb_reporter_start(&reporter, &request, 250);
    ck_assert(!nb_reporter_due(&reporter, &request, 4099));
    ck_assert(nb_reporter_due(&reporter, &request, 4100));
}

static float least_before(const float *samples, uint32_t at, uint32_t length)
{
    float least = INFINITY;

    for (uint32_t back = 1; back <= length && back <= at; back++)
        least = fminf(least, samples[at - back]);
    return least;
}

static const uint32_t window_lengths[] = {1, 2, 31, 32, 33, 64, 100, 750};

TEST_EACH(the_window_is_never_too_long_and_hardly_too_short, COUNT(window_lengths))
{
    const uint32_t length = window_lengths[_i];
    struct nb_change_window window = {0};
    float samples[2000];
    uint64_t seed = 5;

    for (uint32_t i = 0; i < COUNT(samples); i++) {
        samples[i] = (float)(i + random_below(&seed, 20));

        const float least = nb_change_window_add(&window, length, samples[i]);
        if (least < least_before(samples, i, length) ||
            least > least_before(samples, i, length - (length - 1) / 32))
            ck_abort_msg("sample %u gives %g", i, (double)least);
    }
}

/* TS 25.133 9.2: the first bin and the last, a bin's width, and the edge between two bins. */
static const struct {
    enum nb_measurement_type type;
    uint32_t first, last;
    double width, edge;
    uint32_t below, on_edge, above;
} mappings[] = {
    {NB_MEASUREMENT_TYPE_SIR, 0, 63, 0.5, -11, 0, 1, 1},
    {NB_MEASUREMENT_TYPE_SIR_ERROR, 0, 125, 0.5, 0, 62, 63, 63},
    {NB_MEASUREMENT_TYPE_CODE_POWER, 10, 122, 0.5, -9.5, 10, 11, 11},
    {NB_MEASUREMENT_TYPE_CARRIER_POWER, 0, 100, 1, 7, 7, 7, 8},
    {NB_MEASUREMENT_TYPE_NON_HS_CARRIER_POWER, 0, 100, 1, 7, 7, 7, 8},
    {NB_MEASUREMENT_TYPE_RTWP, 0, 621, 0.1, -111.9, 1, 2, 2},
    {NB_MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES, 0, 240, 1, 7, 6, 7, 7},
    {NB_MEASUREMENT_TYPE_HS_DSCH_REQUIRED_POWER, 0, 1000, 0.1, 0.7, 7, 7, 8},
    {NB_MEASUREMENT_TYPE_HS_DSCH_PROVIDED_BIT_RATE, 0, 1000000000, 0.001, 7, 6999, 7000, 7000},
    {NB_MEASUREMENT_TYPE_ROUND_TRIP_TIME, 0, 32767, 0.0625, 876, 0, 1, 1},
};

TEST_EACH(values_fall_in_their_bins, COUNT(mappings))
{
    const enum nb_measurement_type type = mappings[_i].type;
    const double edge = mappings[_i].edge;
    const double little = mappings[_i].width / 100;

    ck_assert_uint_eq(nb_measurement_bin(type, -1e7), mappings[_i].first);
    ck_assert_uint_eq(nb_measurement_bin(type, 1e7), mappings[_i].last);
    ck_assert_uint_eq(nb_measurement_bin(type, edge - little), mappings[_i].below);
    ck_assert_uint_eq(nb_measurement_bin(type, edge), mappings[_i].on_edge);
    ck_assert_uint_eq(nb_measurement_bin(type, edge + little), mappings[_i].above);
    ck_assert_double_eq_tol(nb_measurement_bin_value(type, mappings[_i].on_edge), edge, 1e-9);
    ck_assert_double_eq_tol(nb_measurement_bin_width(type), mappings[_i].width, 1e-9);
}

/* Reports are due in frames 10, 20, 30 and 40. */
TEST(missed_periods_are_not_made_up_for)
{
    const struct nb_measurement_initiation request = {.reporting = NB_REPORTING_PERIODIC,
                                                      WITH(period_ms, 100)};
    struct nb_reporter reporter;

    nb_reporter_start(&reporter, &request, 0);
    ck_assert(nb_reporter_due(&reporter, &request, 33));
    ck_assert(!nb_reporter_due(&reporter, &request, 39));
    ck_assert(nb_reporter_due(&reporter, &request, 40));
}
