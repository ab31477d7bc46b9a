#include "sim/output/csv.h"
#include "tests/support/unit.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int file;
static char content[1 << 20];

static struct sim_csv *create(const char *header)
{
    char path[32];

    file = memfd_create("csv", 0);
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    return sim_csv_create(path, header);
}

static const char *finish(struct sim_csv *csv)
{
    ck_assert(sim_csv_close(csv));

    const ssize_t size = read(file, content, sizeof content - 1);
    ck_assert_int_ge(size, 0);
    content[size] = '\0';
    close(file);
    return content;
}

static const struct {
    double value;
    unsigned decimals;
    const char *line;
} numbers[] = {
    {0, 3, "0.000\n"},       {-0.0004, 3, "0.000\n"}, {-0.05, 3, "-0.050\n"},
    {0.70711, 3, "0.707\n"}, {9.9996, 3, "10.000\n"}, {-2.5, 0, "-3\n"},
    {1e-6, 6, "0.000001\n"}, {NAN, 2, "\n"},          {-INFINITY, 2, "\n"},
    {1e300, 2, "\n"},
};

TEST_EACH(numbers_are_rounded_to_their_decimals, COUNT(numbers))
{
    struct sim_csv *csv = create(NULL);

    sim_csv_number(csv, numbers[_i].value, numbers[_i].decimals);
    sim_csv_end_row(csv);
    ck_assert_str_eq(finish(csv), numbers[_i].line);
}

static const char *const texts[][2] = {
    {"plain", "plain\n"},   {"a,b", "\"a,b\"\n"}, {"say \"hi\"", "\"say \"\"hi\"\"\"\n"},
    {"a\nb", "\"a\nb\"\n"}, {"=1+1", "'=1+1\n"},  {"@a,b", "\"'@a,b\"\n"},
    {"-1+x", "'-1+x\n"},    {"-3.5", "-3.5\n"},   {"", "\n"},
};

TEST_EACH(text_stays_text, COUNT(texts))
{
    struct sim_csv *csv = create(NULL);

    sim_csv_text(csv, texts[_i][0]);
    sim_csv_end_row(csv);
    ck_assert_str_eq(finish(csv), texts[_i][1]);
}

TEST(many_rows_read_as_printf_writes_them)
{
    static char expected[sizeof content];
    struct sim_csv *csv = create("a,b,c,d");
    int length = sprintf(expected, "a,b,c,d\n");

    for (long long row = 0; row < 20000; row++) {
        const long long value = row ? row * row * (row % 2 ? -7919 : 1) : INT64_MIN;

        sim_csv_int(csv, value);
        sim_csv_text(csv, "x");
        sim_csv_int_if(csv, false, 1);
        sim_csv_int_if(csv, true, 2);
        sim_csv_end_row(csv);
        length += sprintf(expected + length, "%lld,x,,2\n", value);
    }
    ck_assert(strcmp(finish(csv), expected) == 0);
}

TEST(a_full_disk_is_reported)
{
    struct sim_csv *csv = sim_csv_create("/dev/full", "a");

    ck_assert(!sim_csv_close(csv));
    ck_assert_int_eq(errno, ENOSPC);
}
