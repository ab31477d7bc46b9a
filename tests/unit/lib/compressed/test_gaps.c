#include "dch/compressed/gaps.h"
#include "tests/support/unit.h"

#include <string.h>

#define START 1000

static struct nb_gap_sequence sequence(uint32_t tgsn, uint32_t tgl1, uint32_t tgd, uint32_t tgpl1)
{
    struct nb_gap_sequence result = {.pattern = nb_gap_pattern_defaults(), .start_frame = START};

    result.pattern.tgsn = tgsn;
    result.pattern.tgl1 = tgl1;
    result.pattern.tgd = tgd;
    result.pattern.tgpl1 = tgpl1;
    nb_pattern_complete(&result.pattern, 0);
    return result;
}

static struct nb_gap_schedule only(struct nb_gap_sequence one)
{
    return (struct nb_gap_schedule){.after = {.list = {one}, .n_list = 1}};
}

/* A letter a slot: G in a gap, r in recovery, R for the first slot after a downlink gap too. */
static const struct {
    uint32_t tgsn, tgl1, tgd, tgpl1;
    const char *frames[3];
} layouts[] = {
    /* TS 25.101 A.5. */
    {11, 7, 0, 4, {"...........GGGG", "GGGRrrrrrr.....", "..............."}},
    {4, 7, 15, 4, {"....GGGGGGGRrrr", "rrr.GGGGGGGRrrr", "rrr............"}},
    {8, 14, 0, 4, {"........GGGGGGG", "GGGGGGGRrrrrrr.", "..............."}},
    {12, 3, 0, 2, {"............GGG", "Rrr............", "............GGG"}},
    {0, 1, 0, 2, {"GR.............", "...............", "GR............."}},
    /* Gaps that touch are still two: the later one gives RPL. */
    {0, 3, 27, 2, {"GGGRrr.........", "............GGG", "GGGRrr........."}},
    /* The next gap cuts the recovery short. */
    {7, 7, 0, 1, {".......GGGGGGGR", "rrrrrr.GGGGGGGR", "rrrrrr.GGGGGGGR"}},
    {12, 5, 19, 3, {"............GGG", "GGRrrrr........", ".GGGGGRrrrr...."}},
};

TEST_EACH(gaps_and_recovery_lie_where_the_pattern_says, COUNT(layouts))
{
    const struct nb_gap_schedule schedule =
        only(sequence(layouts[_i].tgsn, layouts[_i].tgl1, layouts[_i].tgd, layouts[_i].tgpl1));

    ck_assert_uint_eq(nb_gap_slots(&schedule, START - 1).dl, 0);
    for (uint32_t f = 0; f < 3; f++) {
        const struct nb_gap_frame frame = nb_gap_frame(&schedule, START + f, NULL, 0);
        char letters[NB_SLOTS_PER_FRAME + 1] = "";

        for (uint32_t slot = 0; slot < NB_SLOTS_PER_FRAME; slot++) {
            letters[slot] =
                ".G?r?R"[nb_slots_has(frame.gap.dl, slot) + 3 * nb_slots_has(frame.recovery, slot) +
                         2 * nb_slots_has(frame.after_dl_gap, slot)];
        }
        ck_assert_str_eq(letters, layouts[_i].frames[f]);
        ck_assert_uint_eq(frame.gap.ul, frame.gap.dl);
        ck_assert_uint_eq(nb_gap_slots(&schedule, START + f).ul, frame.gap.ul);
        ck_assert(!frame.conflict);
    }
}

TEST(a_second_gap_ends_the_recovery_from_the_first)
{
    struct nb_gap_schedule schedule = only(sequence(6, 7, 0, 4));

    schedule.after.list[1] = sequence(1, 1, 0, 4);
    schedule.after.list[1].start_frame++;
    schedule.after.n_list = 2;
    /* Slot 0 is left of the first recovery; slot 2 is all of the second. */
    ck_assert_uint_eq(nb_gap_frame(&schedule, START + 1, NULL, 0).recovery, 0x5);

    /* In one frame, a gap in slot 11 ends the period that would run from slot 9 to slot 0. */
    schedule.after.list[0] = sequence(2, 7, 0, 4);
    schedule.after.list[1] = sequence(11, 1, 0, 4);
    schedule.after.list[0].pattern.direction = NB_GAP_DIRECTION_UL;
    schedule.after.list[1].pattern.direction = NB_GAP_DIRECTION_DL;
    ck_assert_uint_eq(nb_gap_frame(&schedule, START, NULL, 0).recovery, 1 << 9 | 1 << 10 | 1 << 12);
    ck_assert_uint_eq(nb_gap_frame(&schedule, START + 1, NULL, 0).recovery, 0);
}

TEST(each_delta_sir_has_its_frame)
{
    static const double coding_db[] = {0.1, 0.2 + 0.4, 0.8, 0.1, 0.2 + 0.4, 0.8, 0};
    struct nb_gap_schedule schedule = only(sequence(0, 1, 15, 3));
    struct nb_gap_pattern *pattern = &schedule.after.list[0].pattern;

    schedule.after.list[0].tgprc = 2;
    pattern->delta_sir1_db = NB_DB(0.1);
    pattern->delta_sir_after1_db = NB_DB(0.2);
    pattern->delta_sir2_db = NB_DB(0.4);
    pattern->delta_sir_after2_db = NB_DB(0.8);
    nb_pattern_complete(pattern, 0);
    for (uint32_t f = 0; f < (uint32_t)COUNT(coding_db); f++) {
        const struct nb_gap_frame frame = nb_gap_frame(&schedule, START + f, NULL, 0);

        ck_assert_int_eq(frame.coding, NB_DB(coding_db[f]));
        ck_assert_int_eq(frame.compression, f % 3 < 2 && f < 6 ? NB_DB(3) : 0);
    }

    pattern->tgd = 0;
    pattern->tgpl1 = 1;
    ck_assert_int_eq(nb_gap_frame(&schedule, START + 1, NULL, 0).coding, NB_DB(0.1));
    ck_assert_int_eq(nb_gap_frame(&schedule, START + 2, NULL, 0).coding, NB_DB(0.2));
}

TEST(the_second_gap_takes_what_it_lacks_from_the_first)
{
    struct nb_gap_pattern pattern = {.tgl1 = 5, .delta_sir1_db = 6, .delta_sir_after1_db = 7};

    nb_pattern_complete(&pattern, 3);
    ck_assert(pattern.id == 4 && pattern.tgl2 == 5);
    ck_assert(pattern.delta_sir2_db == 6 && pattern.delta_sir_after2_db == 7);
}

TEST(puncturing_costs_what_the_worst_tti_loses)
{
    /* Four slots in frame 1000 and three in 1001. 10 log(15/11), (15/12), (30/23) and (60/53). */
    static const uint32_t ttis_ms[] = {40, 20};
    struct nb_gap_schedule schedule = only(sequence(11, 7, 0, 8));

    schedule.after.list[0].pattern.dl_method = NB_GAP_METHOD_PUNCTURING;
    ck_assert_int_eq(nb_db_to_cdb(nb_gap_frame(&schedule, START, NULL, 0).compression), 135);
    ck_assert_int_eq(nb_db_to_cdb(nb_gap_frame(&schedule, START + 1, NULL, 0).compression), 97);
    ck_assert_int_eq(nb_db_to_cdb(nb_gap_frame(&schedule, START + 1, ttis_ms, 2).compression), 115);
    ck_assert_int_eq(nb_db_to_cdb(nb_gap_frame(&schedule, START + 3, ttis_ms, 2).compression), 54);
    ck_assert_int_eq(nb_gap_frame(&schedule, START + 4, ttis_ms, 2).compression, 0);
    ck_assert_int_eq(nb_gap_frame(&schedule, START + 1, ttis_ms, 1).compression,
                     nb_db_from_linear(60.0 / 53));

    /* Each pattern has a term of its own: 10 log(60/53) + 10 log(60/59). */
    schedule.after.list[schedule.after.n_list++] = sequence(0, 1, 0, 8);
    schedule.after.list[1].start_frame += 2;
    schedule.after.list[1].pattern.id = 6;
    schedule.after.list[1].pattern.dl_method = NB_GAP_METHOD_PUNCTURING;
    ck_assert_int_eq(nb_db_to_cdb(nb_gap_frame(&schedule, START, ttis_ms, 1).compression), 61);
}

TEST(two_gaps_conflict_only_in_one_direction)
{
    struct nb_gap_schedule schedule = only(sequence(0, 3, 0, 4));

    schedule.after.list[1] = sequence(8, 3, 0, 4);
    schedule.after.n_list = 2;
    schedule.after.list[0].pattern.direction = NB_GAP_DIRECTION_UL;
    ck_assert(nb_gap_frame(&schedule, START, NULL, 0).conflict);
    schedule.after.list[1].pattern.direction = NB_GAP_DIRECTION_DL;
    ck_assert(!nb_gap_frame(&schedule, START, NULL, 0).conflict);

    /* A pattern's first gap runs on into the frame of its second. */
    schedule = only(sequence(12, 5, 15, 4));
    ck_assert(nb_gap_frame(&schedule, START + 1, NULL, 0).conflict);
}

static const struct {
    uint32_t tgsn, tgl1, tgd, tgpl1;
    const char *field; /* empty if it is good */
    const char *advice;
} checks[] = {
    {8, 14, 0, 2, "", ""},
    {7, 14, 0, 2, "tgl1", "in slot 8 to 8"},
    {9, 14, 0, 2, "tgl1", "in slot 8 to 8"},
    {12, 10, 0, 2, "", ""},
    {13, 10, 0, 2, "tgl1", "in slot 8 to 12"},
    {7, 8, 0, 2, "tgl1", "in slot 8 to 14"},
    {8, 10, 20, 4, "tgl2", "10 slots from slot 13"},
    {8, 7, 0, 1, "", ""},
    {9, 7, 0, 1, "tgpl1", "gap 1 does; use at least 2"},
    {0, 3, 28, 2, "tgpl1", "gap 2 does; use at least 3"},
    {0, 3, 27, 2, "", ""},
};

TEST_EACH(a_frame_keeps_eight_slots_and_a_pattern_holds_its_gaps, COUNT(checks))
{
    const struct nb_gap_sequence one =
        sequence(checks[_i].tgsn, checks[_i].tgl1, checks[_i].tgd, checks[_i].tgpl1);
    struct nb_refusal refusal = {0};

    ck_assert_int_eq(nb_pattern_check(&one.pattern, &refusal), checks[_i].field[0] == '\0');
    ck_assert_str_eq(refusal.field, checks[_i].field);
    ck_assert_msg(strstr(refusal.reason, checks[_i].advice), "%s", refusal.reason);
}
