/* Memory for the simulator. None of these returns NULL: the program ends if there is none. */
#ifndef SIM_CORE_MEMORY_H
#define SIM_CORE_MEMORY_H

#include <stdarg.h>
#include <stddef.h>

/* Zeroed. */
__attribute__((returns_nonnull)) void *sim_alloc(size_t count, size_t size);
/* Makes room for element `count` of an array that only this function has allocated. */
__attribute__((returns_nonnull)) void *sim_grow(void *array, size_t count, size_t size);
/* A new string, for the caller to free. */
__attribute__((returns_nonnull, format(printf, 1, 2))) char *sim_format(const char *format, ...);
__attribute__((returns_nonnull, format(printf, 1, 0))) char *sim_vformat(const char *format,
                                                                         va_list arguments);
/* Passes on what some other allocator returned. */
__attribute__((returns_nonnull)) void *sim_allocated(void *memory);

/*
 * Kept memory is never freed by its user. What a run keeps goes when the run ends, and the rest
 * with the program. It is zeroed, and for the main thread alone.
 */
__attribute__((returns_nonnull)) void *sim_keep(size_t count, size_t size);
/* For what each slot walks through: if it is big, in large pages where there are some. */
__attribute__((returns_nonnull)) void *sim_keep_hot(size_t count, size_t size);
/* Makes room for element `count` of a kept array, or of NULL. The array may move. */
__attribute__((returns_nonnull)) void *sim_keep_more(const void *array, size_t count, size_t size);
/* A kept string. */
__attribute__((returns_nonnull, format(printf, 1, 2))) char *sim_text(const char *format, ...);
/* Frees all that was kept since a mark. */
const void *sim_kept_mark(void);
void sim_kept_release(const void *mark);

/* One more element at the end of a kept array. It evaluates its arguments more than once. */
#define SIM_APPEND(array, count)                                                                   \
    (*((array) = sim_keep_more(array, count, sizeof *(array)), &(array)[(count)++]))

#endif
