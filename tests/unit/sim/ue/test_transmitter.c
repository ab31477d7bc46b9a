#include "sim/ue/transmitter.h"
#include "tests/support/unit.h"

#include <string.h>

#define FIRST_FRAME 1000
#define GOOD_8 "gggggggg"
#define GOOD_20 GOOD_8 GOOD_8 "gggg"
#define ON_8 "dddddddd"

static const struct nb_quality_thresholds thresholds = {.qin_db = NB_DB(-1), .qout_db = NB_DB(-5)};

/* A frame is g (3 dB), m (-3 dB, between the thresholds) or b (-14 dB). */
static enum nb_verdict receive(struct sim_ue_dl_sync *sync, char quality)
{
    const nb_db poor_db = quality == 'm' ? NB_DB(-3) : NB_DB(-14);

    for (int slot = 0; slot < 15; slot++)
        sim_ue_dl_sync_slot(sync, quality == 'g' ? NB_DB(3) : poor_db);
    return sim_ue_dl_sync_frame(sync, &thresholds, false);
}

/* In each frame the UE sends nothing (.), the preamble (p) or data too (d). */
static const struct {
    struct sim_ue_transmitter_config config;
    const char *downlink;
    const char *uplink;
} runs[] = {
    /* 4.3.2.3 d: not before 40 ms of the downlink have been good. */
    {{.tti_frames = 1}, "gggggg", "....dd"},
    {{.tti_frames = 1}, "mmmmmmgggg", "........dd"},
    {{.tti_frames = 1, .preamble_frames = 3}, "gggggggg", "....pppd"},
    {{.tti_frames = 4, .preamble_frames = 3}, "gggggggggg", ".....pppdd"},
    /* With post-verification the preamble starts at once, and grows to fit. */
    {{.tti_frames = 1, .preamble_frames = 2, .post_verification = true}, "gggggg", "ppdddd"},
    {{.tti_frames = 4, .preamble_frames = 1, .post_verification = true}, "gggggg", "ppppdd"},
    /* 5.1.2.2.1.1: after it fails, the preamble comes again. */
    {{.tti_frames = 1, .preamble_frames = 2, .post_verification = true},
     "mmmmgggggg",
     "ppdd..ppdd"},
    /* 4.3.2.3A */
    {{.tti_frames = 1, .procedure_aa = true}, "gggggg", "dddddd"},
    {{.tti_frames = 1, .procedure_aa = true}, "mmmmgggggg", "dddd......"},
    /* The transmitter stays on for 160 ms after establishment, however bad the downlink. */
    {{.tti_frames = 1}, "ggggbbbbbbbbbbbbbbbbbb", "...." ON_8 ON_8 ".."},
    /* Off when 8 of 16 frames are bad (-5.5 dB); on again when only 3 are (-0.2 dB). */
    {{.tti_frames = 1}, GOOD_20 "bbbbbbbb" GOOD_8 "gggggg", "...." ON_8 ON_8 ON_8 ".............d"},
    {{.tti_frames = 1}, GOOD_20 "mmmmmmmmmmmmmmmmmmmm", "...." ON_8 ON_8 ON_8 ON_8 "dddd"},
};

TEST_EACH(the_transmitter_follows_the_downlink, COUNT(runs))
{
    const struct sim_ue_transmitter_config *config = &runs[_i].config;
    struct sim_ue_transmitter transmitter;
    struct sim_ue_dl_sync sync = {0};
    char sent[64] = "";

    sim_ue_transmitter_start(&transmitter, config, FIRST_FRAME);
    for (size_t n = 0; n < strlen(runs[_i].downlink); n++) {
        sent[n] = FIRST_FRAME + n < transmitter.data_frame ? 'p' : 'd';
        if (!sim_ue_transmitter_on(&transmitter))
            sent[n] = '.';
        receive(&sync, runs[_i].downlink[n]);
        sim_ue_transmitter_frame(&transmitter, config, &sync, &thresholds, FIRST_FRAME + n + 1);
    }
    ck_assert_str_eq(sent, runs[_i].uplink);
}

TEST(the_first_in_sync_indication_establishes_the_downlink)
{
    struct sim_ue_dl_sync sync = {0};

    for (int frame = 0; frame < 5; frame++) {
        ck_assert_int_eq(receive(&sync, 'g'), frame < 3 ? NB_VERDICT_NONE : NB_VERDICT_IN_SYNC);
        ck_assert_int_eq(sync.established, frame >= 3);
    }
}

/* 4.3.1.2: twenty bad blocks give out-of-sync, though the DPCCH is good. */
TEST(bad_blocks_alone_give_out_of_sync)
{
    struct sim_ue_dl_sync sync = {0};

    for (int frame = 0; frame < 20; frame++)
        receive(&sync, 'g');
    for (int block = 1; block <= 20; block++) {
        sim_ue_dl_sync_block(&sync, false);
        ck_assert_int_eq(receive(&sync, 'g'),
                         block < 20 ? NB_VERDICT_NONE : NB_VERDICT_OUT_OF_SYNC);
    }
    sim_ue_dl_sync_block(&sync, true);
    ck_assert_int_eq(receive(&sync, 'g'), NB_VERDICT_IN_SYNC);
}
