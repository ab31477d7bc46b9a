#include "tests/support/unit.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

TCase *all_tests(void)
{
    static TCase *tests;

    if (!tests)
        tests = tcase_create("tests");
    return tests;
}

int main(void)
{
    Suite *suite = suite_create(program_invocation_short_name);
    SRunner *runner = srunner_create(suite);

    /* Only a guard against hangs: no test depends on the machine's speed. */
    tcase_set_timeout(all_tests(), 300);
    suite_add_tcase(suite, all_tests());
    srunner_run_all(runner, CK_ENV);

    const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

uint32_t random_below(uint64_t *seed, uint32_t bound)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*seed >> 32) * bound >> 32);
}
