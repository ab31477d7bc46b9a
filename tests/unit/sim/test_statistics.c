#include "sim/bench/bench.h"
#include "sim/core/moments.h"
#include "sim/core/random.h"
#include "tests/support/unit.h"

#define DRAWS 100000

/* By hand: the first output is rotl(1 + 4, 23) + 1, and leaves the state {7, 0, 262146, 6 << 45}.
 */
TEST(the_generator_is_xoshiro256_plus_plus)
{
    struct sim_random random = {.state = {1, 2, 3, 4}};

    ck_assert_uint_eq(sim_random_bits(&random), (5 << 23) + 1);
    ck_assert_uint_eq(sim_random_bits(&random), (7 << 23) + (6 << 4) + 7);
}

static uint64_t first_of(uint64_t seed, const char *purpose, uint64_t number)
{
    struct sim_random random = sim_random_stream(seed, purpose, number);

    return sim_random_bits(&random);
}

TEST(a_stream_depends_on_seed_purpose_and_number)
{
    const uint64_t first = first_of(1, "ab", 2);

    ck_assert_uint_eq(first_of(1, "ab", 2), first);
    ck_assert_uint_ne(first_of(2, "ab", 2), first);
    ck_assert_uint_ne(first_of(1, "ba", 2), first);
    ck_assert_uint_ne(first_of(1, "ab", 3), first);
    ck_assert_uint_ne(first_of(2, "ab", 1), first);
}

/* Each tolerance is about four standard errors. */
TEST(the_distributions_have_their_moments)
{
    struct sim_random random = sim_random_stream(1, "test", 0);
    struct sim_moments normal = {0};
    struct sim_moments products = {0};
    struct sim_moments die = {0};
    double beyond_two = 0;

    for (int i = 0; i < DRAWS; i++) {
        const double value = sim_random_normal(&random);

        sim_moments_add(&normal, value);
        sim_moments_add(&products, value * sim_random_normal(&random));
        sim_moments_add(&die, 1 + sim_random_below(&random, 6));
        beyond_two += fabs(value) > 2;
    }
    ck_assert_double_eq_tol(sim_moments_mean(&normal), 0, 0.013);
    ck_assert_double_eq_tol(sim_moments_deviation(&normal), 1, 0.009);
    ck_assert_double_eq_tol(sim_moments_mean(&products), 0, 0.013);
    ck_assert_double_eq_tol(beyond_two / DRAWS, 0.0455, 0.0026);
    ck_assert_double_eq_tol(sim_moments_mean(&die), 3.5, 0.022);
    ck_assert_double_eq_tol(sim_moments_deviation(&die), sqrt(35.0 / 12), 0.01);
}

TEST(a_percentile_is_the_nearest_rank)
{
    uint64_t times_ns[1000];

    for (uint64_t i = 0; i < 1000; i++)
        times_ns[i] = 1000 * (1 + i * 7 % 1000);
    ck_assert_double_eq(sim_percentile_us(times_ns, 1000, 0.5), 500);
    ck_assert_double_eq(sim_percentile_us(times_ns, 1000, 0.99), 990);
    ck_assert_double_eq(sim_percentile_us(times_ns, 1000, 0.999), 999);
    ck_assert_double_eq(sim_percentile_us(times_ns, 15, 0.999), 15);
}
