#include "nbap/log.h"

#include "nbap/timer.h"
#include "wire/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

static struct {
    uint32_t limit;
    int64_t second;
    uint64_t lines; /* offered in that second */
} rate;

void nbap_log_limit(uint32_t lines_per_s)
{
    rate.limit = lines_per_s;
}

static bool within_limit(void)
{
    const int64_t second = nbap_now_us() / 1000000;

    if (second != rate.second) {
        if (rate.lines > rate.limit)
            fprintf(stderr, "%" PRIu64 " lines were left out\n", rate.lines - rate.limit);
        rate.second = second;
        rate.lines = 0;
    }
    return ++rate.lines <= rate.limit;
}

void nbap_log(const char *format, ...)
{
    char line[1024];
    char safe[sizeof line];
    va_list arguments;

    if (rate.limit > 0 && !within_limit())
        return;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "%s\n", nbs_text_escape(line, safe, sizeof safe));
}
