/* Which sequences run in which frames, as changes are ordered, withdrawn and passed. */
#include "dch/compressed/schedule.h"
#include "tests/unit/lib/edits.h"

static struct nb_gap_schedule schedule;

/* Patterns are told apart by their TGSN. */
static struct nb_gap_pattern pattern(uint32_t id, uint32_t tgsn)
{
    struct nb_gap_pattern made = nb_gap_pattern_defaults();

    made.tgsn = tgsn;
    made.tgl1 = made.tgpl1 = 1;
    nb_pattern_complete(&made, id - 1);
    return made;
}

static void order(uint64_t present, uint64_t frame, uint32_t tgsn, uint64_t start_frame)
{
    const struct nb_gap_sequences one = {
        .list = {{.pattern = pattern(1, tgsn), .start_frame = start_frame}}, .n_list = 1};

    nb_schedule_change(&schedule, present, frame, &one);
}

/* It is frame 100, and changes to TGSN 1, 2 and 3 wait for frames 102, 104 and 106. */
static void set_up(void)
{
    schedule = (struct nb_gap_schedule){0};
    order(100, 106, 3, 0);
    order(100, 102, 1, 0);
    order(100, 104, 2, 0);
}

FIXTURE(set_up, NULL)

/* The TGSN in force in each of the frames 100 to 107. */
static const char *in_force(void)
{
    static char text[9];

    for (uint32_t i = 0; i < 8; i++) {
        const struct nb_gap_sequences *sequences = nb_schedule_in_force(&schedule, 100 + i);

        text[i] = (char)(sequences->n_list > 0 ? '0' + sequences->list[0].pattern.tgsn : '-');
    }
    return text;
}

TEST(each_change_becomes_the_next_in_turn)
{
    ck_assert_str_eq(in_force(), "--112233");
    order(100, 104, 5, 0);
    for (uint64_t frame = 101; frame < 108; frame++) {
        ck_assert_int_eq(nb_schedule_advance(&schedule, frame), frame == 102 || frame == 104);
        ck_assert_uint_eq(schedule.change_frame, frame < 102 ? 102 : frame < 104 ? 104 : 106);
        ck_assert_str_eq(in_force() + 2, "115533");
    }
}

TEST(only_what_lies_ahead_and_within_the_span_is_withdrawn)
{
    static const struct {
        uint64_t present, first, last;
        const char *left;
    } rows[] = {
        {100, 104, 104, "--111133"}, {100, 105, 106, "--112222"},      {100, 0, 103, "----2233"},
        {100, 103, 103, "--112233"}, {102, 0, UINT64_MAX, "--111111"},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        set_up();
        nb_schedule_withdraw(&schedule, rows[i].present, rows[i].first, rows[i].last);
        ck_assert_str_eq(in_force(), rows[i].left);
    }
}

TEST(what_ran_earlier_is_remembered_for_32_frames)
{
    nb_schedule_advance(&schedule, 104);
    order(135, 200, 4, 0);
    order(137, 200, 5, 0);
    ck_assert(schedule.has_earlier && schedule.before_frame == 106);
    ck_assert_str_eq(in_force() + 4, "2233");
    order(138, 200, 6, 0);
    ck_assert(!schedule.has_earlier);
}

TEST(new_patterns_reach_the_changes_after_their_frame)
{
    static const struct {
        uint64_t frame;
        uint32_t id;
        const char *result;
    } rows[] = {
        {101, 1, "--999999"}, {102, 1, "--119999"}, {104, 1, "--112299"}, {102, 2, "--11----"}};

    for (int i = 0; i < COUNT(rows); i++) {
        const struct nb_gap_pattern patterns[] = {pattern(rows[i].id, 9), pattern(1, 8)};

        set_up();
        nb_schedule_replace_patterns(&schedule, rows[i].frame, patterns, 1);
        ck_assert_str_eq(in_force(), rows[i].result);
    }
}

/* Frame 100 turns out to be frame 1000, whose CFN is 232. */
TEST_EACH(once_the_frame_is_known_everything_waits_for_its_cfn, 2)
{
    const uint64_t cfn = _i == 0 ? 233 : 232;
    const uint64_t expected = _i == 0 ? 1001 : 1256;

    schedule = (struct nb_gap_schedule){0};
    order(100, 100, 1, cfn);
    order(100, cfn, 2, cfn);
    nb_schedule_anchor(&schedule, 100, 1000);
    ck_assert_uint_eq(nb_schedule_in_force(&schedule, 999)->n_list, 0);
    ck_assert_uint_eq(nb_schedule_in_force(&schedule, 1000)->list[0].start_frame, expected);
    ck_assert_uint_eq(schedule.change_frame, expected);
    ck_assert_uint_eq(schedule.after.list[0].start_frame, expected);
}

TEST(a_sequence_names_a_pattern_once_and_starts_at_the_next_frame_with_its_cfn)
{
    const struct nb_gap_pattern patterns[] = {pattern(2, 0), pattern(1, 0), pattern(3, 0)};
    struct nb_active_sequences active = {
        .sequences = {{.id = 2, .tgcfn = 232}, {.id = 1, .tgcfn = 231}}, .n_sequences = 2};
    struct nb_gap_sequences sequences;
    struct nb_refusal refusal;

    ck_assert(nb_schedule_resolve(&sequences, &active, patterns, 2, 1000, &refusal));
    ck_assert(sequences.list[0].start_frame == 1000 && sequences.list[1].start_frame == 1255);
    for (active.sequences[1].id = 2; active.sequences[1].id <= 3; active.sequences[1].id++) {
        ck_assert(!nb_schedule_resolve(&sequences, &active, patterns, 2, 1000, &refusal));
        ck_assert_str_eq(refusal.field, "sequences[1].id");
    }
}

TEST(a_schedule_from_outside_must_be_complete_and_in_order)
{
    static const struct {
        const char *edits;
        bool sound;
    } rows[] = {
        {"before_frame=20 later[0].frame=21", true},
        {"before_frame=21", false},
        {"before_frame=21 earlier!", true},
        {"later[0].frame=20", false},
        {"later[1].frame=30", false},
        {"earlier.list[0].pattern.id!", false},
        {"before.list[0].pattern.tgl2!", false},
        {"after.list[1].pattern.id=2", false},
        {"after.list[1].pattern.delta_sir2_db!", false},
        {"later[0].sequences.list[0].pattern.delta_sir_after2_db!", false},
        {"later[1].sequences.list[0].pattern.tgl1=14", false},
    };
    const struct nb_gap_sequences two = {
        .list = {{.pattern = pattern(2, 0)}, {.pattern = pattern(1, 0)}}, .n_list = 2};

    for (int i = 0; i < COUNT(rows); i++) {
        schedule = (struct nb_gap_schedule){.earlier = two,
                                            .has_earlier = true,
                                            .before = two,
                                            .change_frame = 20,
                                            .after = two,
                                            .later = {{30, two}, {40, two}},
                                            .n_later = 2};
        edit(&nb_gap_schedule_schema, &schedule, rows[i].edits);
        ck_assert_msg(nb_schedule_is_sound(&schedule) == rows[i].sound, "%s", rows[i].edits);
    }
}
