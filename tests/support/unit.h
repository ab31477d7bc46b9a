/* What every unit test program shares. unit.c has main(), which runs all its tests. */
#ifndef TESTS_SUPPORT_UNIT_H
#define TESTS_SUPPORT_UNIT_H

#include <check.h>
#include <stdint.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

TCase *all_tests(void);

/* A Check test that adds itself, and runs once for each `_i` from `first` to `end` - 1. */
#define TEST_RANGE(name, first, end)                                                               \
    static void name(int _i);                                                                      \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        static const TTest test = {#name, name, __FILE__, __LINE__};                               \
        tcase_add_loop_test(all_tests(), &test, first, end);                                       \
    }                                                                                              \
    static void name(int _i CK_ATTRIBUTE_UNUSED)
#define TEST_EACH(name, count) TEST_RANGE(name, 0, count)
#define TEST(name) TEST_RANGE(name, 0, 1)

/* Functions, or NULL, to run before and after each test of the program. */
#define FIXTURE(before, after)                                                                     \
    __attribute__((constructor)) static void add_fixture(void)                                     \
    {                                                                                              \
        tcase_add_checked_fixture(all_tests(), before, after);                                     \
    }

/* A seeded number from 0 to bound - 1, for property tests. */
uint32_t random_below(uint64_t *seed, uint32_t bound);

#endif
