#include "sim/core/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define LARGE_PAGE_BYTES ((size_t)2 << 20)

/* It stands before each piece of kept memory. */
static struct kept {
    _Alignas(max_align_t) struct kept *earlier;
    size_t bytes;
} * latest;

void *sim_allocated(void *memory)
{
    if (!memory) {
        fputs("nodeb-sim: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

void *sim_alloc(size_t count, size_t size)
{
    return sim_allocated(calloc(count ? count : 1, size ? size : 1));
}

/* The capacity is always the next power of two, so it need not be stored. */
void *sim_grow(void *array, size_t count, size_t size)
{
    if (count & (count - 1))
        return array;
    return sim_allocated(reallocarray(array, count ? 2 * count : 1, size));
}

char *sim_vformat(const char *format, va_list arguments)
{
    char *text;

    return sim_allocated(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *sim_format(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = sim_vformat(format, arguments);
    va_end(arguments);
    return text;
}

static void *keep(struct kept *piece, size_t bytes)
{
    *piece = (struct kept){latest, bytes};
    latest = piece;
    return piece + 1;
}

void *sim_keep(size_t count, size_t size)
{
    return keep(sim_alloc(1, sizeof(struct kept) + count * size), count * size);
}

void *sim_keep_hot(size_t count, size_t size)
{
    const size_t bytes =
        (sizeof(struct kept) + count * size + LARGE_PAGE_BYTES - 1) & ~(LARGE_PAGE_BYTES - 1);

    if (count * size < LARGE_PAGE_BYTES / 4)
        return sim_keep(count, size);

    struct kept *piece = sim_allocated(aligned_alloc(LARGE_PAGE_BYTES, bytes));
    madvise(piece, bytes, MADV_HUGEPAGE);
    return memset(keep(piece, count * size), 0, count * size);
}

void *sim_keep_more(const void *array, size_t count, size_t size)
{
    if (!array)
        return sim_keep(count + 1, size);

    const size_t bytes = ((const struct kept *)array)[-1].bytes;
    return count * size < bytes ? (void *)array
                                : memcpy(sim_keep(2 * count + 1, size), array, bytes);
}

char *sim_text(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = sim_vformat(format, arguments);
    va_end(arguments);

    const size_t size = strlen(text) + 1;
    char *kept = memcpy(sim_keep(size, 1), text, size);
    free(text);
    return kept;
}

const void *sim_kept_mark(void)
{
    return latest;
}

void sim_kept_release(const void *mark)
{
    while (latest != mark) {
        struct kept *piece = latest;

        latest = piece->earlier;
        free(piece);
    }
}
