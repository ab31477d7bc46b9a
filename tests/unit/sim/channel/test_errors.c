/* Bit and block errors against their formulas. */
#include "sim/channel/block.h"
#include "sim/channel/noise.h"
#include "tests/support/unit.h"

#define TRIES 400000

/* Q(sqrt(2 Eb/N0)) for 0, 4 and 6.79 dB, then a stated rate. */
static const struct {
    float eb_n0;
    double stated;
    double rate;
} bits[] = {
    {1, SIM_ERRORS_FROM_SIR, 0.0786},
    {2.512F, SIM_ERRORS_FROM_SIR, 0.0125},
    {4.775F, SIM_ERRORS_FROM_SIR, 0.001},
    {100, 0.04, 0.04},
};

TEST_EACH(bits_are_wrong_at_the_rate_of_bpsk, COUNT(bits))
{
    struct sim_random random = sim_random_stream(1, "test", 0);
    double errors = 0;

    for (int i = 0; i < TRIES; i++)
        errors += (sim_soft_bit(&random, i % 2, bits[_i].eb_n0, bits[_i].stated) > 0) != i % 2;
    ck_assert_double_eq_tol(errors / TRIES / bits[_i].rate, 1, 0.15);
}

/* With the midpoint at 3 dB and 2 dB a decade. A block has two halves. */
static const struct {
    float first_db, second_db;
    double rate;
} blocks[] = {
    {3, 3, 0.5},
    {1, 1, 10.0 / 11},
    {7, 7, 1.0 / 101},
    /* 2 (sqrt((1 + 10/2) (1 + 1/2)) - 1) = 4, or 6.02 dB, though the mean is 7.4 dB. */
    {10, 0, 0.02996},
};

TEST_EACH(blocks_fail_as_the_curve_says, COUNT(blocks))
{
    Nodeb__BlockErrorCurve curve = NODEB__BLOCK_ERROR_CURVE__INIT;
    struct sim_random random = sim_random_stream(2, "test", 0);
    double errors = 0;

    curve.midpoint_db = 3;
    curve.db_per_decade = 2;
    for (int i = 0; i < TRIES; i++) {
        struct sim_block block;

        sim_block_start(&block, &curve, &random);
        sim_block_add(&block, powf(10, blocks[_i].first_db / 10), 0.5F);
        sim_block_add(&block, powf(10, blocks[_i].second_db / 10), 0.5F);
        errors += !sim_block_decodable(&block);
    }
    ck_assert_double_eq_tol(errors / TRIES / blocks[_i].rate, 1, 0.05);
}
