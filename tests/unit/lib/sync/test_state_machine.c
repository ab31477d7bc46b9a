#include "dch/sync/state_machine.h"
#include "tests/support/unit.h"

#include <string.h>

/* A letter a frame. Verdicts: i, o or - for none. Events: R(estore), F(ailure) or a dot. */
static const struct {
    struct nb_sync_config config;
    const char *verdicts;
    const char *events;
} runs[] = {
    /* N_INSYNC_IND successive indications, and one restore only. */
    {{3, 2, 4}, "iioiiiii", ".....R.."},
    /* A frame without a verdict does not break a run. */
    {{3, 2, 4}, "i-i--i", ".....R"},
    /* The initial state never fails. */
    {{3, 2, 4}, "oooooooooo", ".........."},
    /* The timer starts with the second "o", and expires four frames on, once. */
    {{3, 2, 4}, "iiioooooooooooo", "..R.....F......"},
    {{3, 2, 4}, "iiioioioio-i", "..R........."},
    {{3, 2, 4}, "iiioo----", "..R.....F"},
    /* Three in-sync frames stop it, even in its last frame; two do not. */
    {{3, 2, 4}, "iiioooiii----", "..R.........."},
    {{3, 2, 4}, "iiiooiioi", "..R.....F"},
    /* The count starts afresh at the failure. */
    {{3, 2, 4}, "iiiooooiiiii", "..R.....F..R"},
    /* A timer that was stopped starts from the beginning. */
    {{1, 2, 3}, "ioooiooooo", "R........F"},
    /* T_RLFAILURE = 0. */
    {{1, 2, 0}, "iooio-o", "R.FR..F"},
};

TEST_EACH(verdicts_give_events, COUNT(runs))
{
    struct nb_sync sync = {0};
    char events[32] = "";

    for (size_t frame = 0; frame < strlen(runs[_i].verdicts); frame++) {
        const char letter = runs[_i].verdicts[frame];
        enum nb_verdict verdict = letter == 'i' ? NB_VERDICT_IN_SYNC : NB_VERDICT_OUT_OF_SYNC;

        if (letter == '-')
            verdict = NB_VERDICT_NONE;
        events[frame] = ".RF"[nb_sync_frame(&sync, &runs[_i].config, verdict)];
    }
    ck_assert_str_eq(events, runs[_i].events);
}

static uint32_t frames_until_event(struct nb_sync *sync, const struct nb_sync_config *config,
                                   enum nb_verdict verdict)
{
    uint32_t frames = 1;

    while (nb_sync_frame(sync, config, verdict) == NB_SYNC_NO_EVENT && frames < 10000)
        frames++;
    return frames;
}

TEST(the_largest_values_work)
{
    const struct nb_sync_config config = nb_sync_config_of_cell(256, 255, 25.5);
    struct nb_sync sync = {0};

    ck_assert_uint_eq(frames_until_event(&sync, &config, NB_VERDICT_IN_SYNC), 256);
    ck_assert_uint_eq(frames_until_event(&sync, &config, NB_VERDICT_OUT_OF_SYNC), 255 + 2550);
    ck_assert_int_eq(sync.state, NB_SYNC_STATE_OUT_OF_SYNC);
    /* The saved state has room for runs of 256. */
    frames_until_event(&sync, &config, NB_VERDICT_OUT_OF_SYNC);
    ck_assert_uint_eq(sync.out_of_sync_run, 256);
    frames_until_event(&sync, &config, NB_VERDICT_IN_SYNC);
    frames_until_event(&sync, &config, NB_VERDICT_IN_SYNC);
    ck_assert_uint_eq(sync.in_sync_run, 256);
}

TEST_EACH(several_cells_give_the_most_lenient_values, 2)
{
    const struct nb_sync_config a = {2, 7, 10};
    const struct nb_sync_config b = {5, 3, 30};
    const struct nb_sync_config both =
        _i == 0 ? nb_sync_config_combine(a, b) : nb_sync_config_combine(b, a);

    ck_assert_uint_eq(both.n_insync_ind, 2);
    ck_assert_uint_eq(both.n_outsync_ind, 7);
    ck_assert_uint_eq(both.t_rlfailure_frames, 30);
}

/* TS 25.433 8.2.13.2: frames left of a timer of 10, its new length, and the frames then left. */
static const uint16_t timers[][3] = {{0, 30, 0}, {1, 30, 21}, {10, 30, 30}, {4, 7, 1},
                                     {4, 8, 2},  {4, 6, 1},   {4, 0, 1},    {12, 30, 12}};

TEST_EACH(a_new_t_rlfailure_keeps_the_time_that_has_run, COUNT(timers))
{
    struct nb_sync sync = {.state = NB_SYNC_STATE_IN_SYNC, .timer_frames = timers[_i][0]};

    nb_sync_retime(&sync, 10, timers[_i][1]);
    ck_assert_uint_eq(sync.timer_frames, timers[_i][2]);
}
