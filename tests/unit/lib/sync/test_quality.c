#include "dch/sync/quality.h"
#include "tests/support/unit.h"

#define IN NB_VERDICT_IN_SYNC
#define OUT NB_VERDICT_OUT_OF_SYNC
#define NONE NB_VERDICT_NONE

static const struct nb_quality_thresholds thresholds = {.qin_db = NB_DB(1), .qout_db = NB_DB(-3)};

struct step {
    uint32_t frames;
    int32_t sir_db;
    int32_t slots;
    uint8_t crc_good;
    uint8_t crc_bad;
    enum nb_verdict verdict; /* of each of these frames */
};

static void run(struct nb_quality *quality, const struct step *steps, bool established)
{
    for (const struct step *step = steps; step->frames > 0; step++) {
        const struct nb_quality_frame frame = {{100 * step->sir_db * step->slots, step->slots},
                                               step->slots < NB_SLOTS_PER_FRAME,
                                               step->crc_good,
                                               step->crc_bad};

        for (uint32_t i = 0; i < step->frames; i++) {
            ck_assert_msg(nb_quality_verdict(quality, &frame, &thresholds, established) ==
                              step->verdict,
                          "step %td, frame %u", step - steps, i);
        }
    }
}

TEST(the_first_phase_looks_at_40_ms_and_is_never_out_of_sync)
{
    struct nb_quality quality = {0};

    /* The mean of 5, 5, 5 and -11 is exactly Qin, which is not better than it. */
    run(&quality,
        (const struct step[]){
            {3, 5, 15, 0, 0, NONE}, {1, 5, 15, 0, 9, IN}, {40, -11, 15, 0, 9, NONE}, {0}},
        false);
    /* It lasts until 160 ms after the channel is established. */
    run(&quality, (const struct step[]){{16, -11, 15, 0, 0, NONE}, {1, -11, 15, 0, 0, OUT}, {0}},
        true);
}

static const struct step second_phase[][6] = {
    /* After k frames at -11 dB the mean is 5 - k. On the way back it is -11 + k. */
    {{3, -11, 15, 0, 0, IN},
     {5, -11, 15, 0, 0, NONE},
     {8, -11, 15, 0, 0, OUT},
     {7, 5, 15, 0, 0, OUT},
     {5, 5, 15, 0, 0, NONE}},
    /* The twentieth bad block in a row. */
    {{19, 5, 15, 0, 1, NONE}, {1, 5, 15, 0, 1, OUT}, {1, 5, 15, 1, 0, IN}},
    /* One good block starts the count afresh. */
    {{19, 5, 15, 0, 1, NONE}, {1, 5, 15, 1, 0, IN}, {19, 5, 15, 0, 1, NONE}, {1, 5, 15, 0, 1, OUT}},
    /* A good block counts for 160 ms, and no longer. */
    {{1, 5, 15, 1, 0, IN}, {1, 5, 15, 0, 1, NONE}, {14, 5, 15, 0, 0, IN}, {1, 5, 15, 0, 0, NONE}},
    /* Twenty bad blocks are not enough while a good one lies within 160 ms. */
    {{1, 5, 15, 1, 1, IN}, {15, 5, 15, 0, 4, NONE}, {1, 5, 15, 0, 4, OUT}},
    /* Without blocks, bad ones count until they are 160 ms old. */
    {{1, 5, 15, 0, 20, OUT}, {15, 5, 15, 0, 0, OUT}, {1, 5, 15, 0, 0, IN}},
    {{1, 5, 15, 0, 1, NONE}, {15, 5, 15, 0, 0, NONE}, {1, 5, 15, 0, 0, IN}},
    {{1, 5, 15, 1, 0, IN}, {1, 5, 15, 0, 1, NONE}, {1, 5, 15, 0, 0, IN}},
    /* Under DTX the window is 240 slots: five a frame move it a third as fast. */
    {{11, -11, 5, 0, 0, IN}, {15, -11, 5, 0, 0, NONE}, {1, -11, 5, 0, 0, OUT}},
    /* A frame without any slot has no verdict. */
    {{50, 0, 0, 0, 0, NONE}, {1, 5, 15, 0, 0, IN}},
};

TEST_EACH(the_second_phase_looks_at_160_ms_and_the_crcs, COUNT(second_phase))
{
    struct nb_quality quality = {0};

    run(&quality, (const struct step[]){{3, 5, 15, 0, 0, NONE}, {30, 5, 15, 0, 0, IN}, {0}}, true);
    run(&quality, second_phase[_i], true);
}

/* The oldest of the four frames lifts their 60 slots just above Qin. */
TEST(the_least_excess_counts)
{
    struct nb_quality quality = {0};

    for (int32_t i = 0; i < 4; i++) {
        const struct nb_quality_frame frame = {.sum = {1500 + (i == 0), 15}};

        ck_assert_int_eq(nb_quality_verdict(&quality, &frame, &thresholds, false),
                         i == 3 ? IN : NONE);
    }
    ck_assert(!nb_quality_worse(&quality, 3, NB_DB(1)) &&
              !nb_quality_better(&quality, 3, NB_DB(1)));
    ck_assert(nb_quality_worse(&quality, 3, NB_DB(1) + 1));
}
