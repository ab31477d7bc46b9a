#include "sim/output/csv.h"

#include "nodeb/schema/slot.h"
#include "sim/core/memory.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUFFER_BYTES (1 << 16)
#define NUMBER_BYTES 24 /* a sign, twenty digits, a point and a comma */
#define MAX_DECIMALS 6

/* Every field is followed by a comma, which the end of the row turns into a newline. */
struct sim_csv {
    FILE *file;
    int error;
    size_t used;
    char buffer[BUFFER_BYTES];
};

static void flush(struct sim_csv *csv)
{
    if (fwrite(csv->buffer, 1, csv->used, csv->file) != csv->used && !csv->error)
        csv->error = errno;
    csv->used = 0;
}

static void put(struct sim_csv *csv, char letter)
{
    if (csv->used == BUFFER_BYTES)
        flush(csv);
    csv->buffer[csv->used++] = letter;
}

struct sim_csv *sim_csv_create(const char *path, const char *header)
{
    FILE *file = fopen(path, "we");

    if (!file)
        return NULL;

    struct sim_csv *csv = sim_alloc(1, sizeof *csv);
    csv->file = file;
    if (header)
        fprintf(file, "%s\n", header);
    return csv;
}

bool sim_csv_close(struct sim_csv *csv)
{
    flush(csv);
    if (fclose(csv->file) != 0 && !csv->error)
        csv->error = errno;

    const int error = csv->error;
    free(csv);
    errno = error;
    return !error;
}

int sim_csv_error(const struct sim_csv *csv)
{
    return csv->error;
}

/* Writes scaled / 10^decimals, from its last digit backwards. */
static void put_fixed(struct sim_csv *csv, int64_t scaled, unsigned decimals)
{
    uint64_t rest = scaled < 0 ? -(uint64_t)scaled : (uint64_t)scaled;
    char text[NUMBER_BYTES];
    size_t start = sizeof text;

    text[--start] = ',';
    for (unsigned digit = 0; rest || digit <= decimals; digit++, rest /= 10) {
        if (digit && digit == decimals)
            text[--start] = '.';
        text[--start] = (char)('0' + rest % 10);
    }
    if (scaled < 0)
        text[--start] = '-';
    if (csv->used + NUMBER_BYTES > BUFFER_BYTES)
        flush(csv);
    while (start < sizeof text)
        csv->buffer[csv->used++] = text[start++];
}

void sim_csv_int(struct sim_csv *csv, int64_t value)
{
    put_fixed(csv, value, 0);
}

void sim_csv_int_if(struct sim_csv *csv, bool given, int64_t value)
{
    if (given)
        put_fixed(csv, value, 0);
    else
        put(csv, ',');
}

void sim_csv_number(struct sim_csv *csv, double value, unsigned decimals)
{
    static const double scales[MAX_DECIMALS + 1] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6};
    const double scaled = value * scales[decimals];

    if (fabs(scaled) < 0x1p62)
        put_fixed(csv, (int64_t)(scaled + copysign(0.5, scaled)), decimals);
    else
        put(csv, ',');
}

static bool looks_like_formula(const char *text)
{
    char *end;

    if (!*text || !strchr("=+-@\t\r", *text))
        return false;
    (void)strtod(text, &end);
    return *end != '\0';
}

void sim_csv_text(struct sim_csv *csv, const char *text)
{
    const bool quoted = strpbrk(text, ",\"\r\n") != NULL;

    if (quoted)
        put(csv, '"');
    if (looks_like_formula(text))
        put(csv, '\'');
    for (; *text; text++) {
        if (*text == '"')
            put(csv, '"');
        put(csv, *text);
    }
    if (quoted)
        put(csv, '"');
    put(csv, ',');
}

void sim_csv_time(struct sim_csv *csv, uint64_t slot)
{
    sim_csv_int(csv, (int64_t)(slot / NB_SLOTS_PER_FRAME));
    sim_csv_int(csv, (int64_t)(slot % NB_SLOTS_PER_FRAME));
}

void sim_csv_weights(struct sim_csv *csv, uint8_t code, unsigned decimals)
{
    const struct nb_weights weights =
        code ? nb_weights_decode(code) : (struct nb_weights){NAN, NAN, NAN};

    sim_csv_number(csv, weights.w1, decimals);
    sim_csv_number(csv, weights.w2_re, decimals);
    sim_csv_number(csv, weights.w2_im, decimals);
}

void sim_csv_end_row(struct sim_csv *csv)
{
    if (csv->used)
        csv->buffer[csv->used - 1] = '\n';
}
