#include "node/objects/context_gaps.h"
#include "tests/support/unit.h"

#include <stdlib.h>

static void fill(struct nb_gap_sequences *sequences, uint32_t count, uint64_t first_frame)
{
    sequences->n_list = count;
    for (uint32_t i = 0; i < count; i++)
        sequences->list[i] = (struct nb_gap_sequence){.start_frame = first_frame + i};
}

static void expect(const struct nb_gap_sequences *sequences, uint32_t count, uint64_t first_frame)
{
    ck_assert_uint_eq(sequences->n_list, count);
    for (uint32_t i = 0; i < count; i++)
        ck_assert_uint_eq(sequences->list[i].start_frame, first_frame + i);
}

/* Saved state may hold more sequences than its context has patterns. */
TEST_EACH(a_full_schedule_and_the_patterns_outlast_growth, 7)
{
    const uint32_t count = (uint32_t)_i;
    struct nb_gap_schedule given = {.has_earlier = true,
                                    .before_frame = 11,
                                    .change_frame = 12,
                                    .n_later = 2,
                                    .later = {{.frame = 13}, {.frame = 14}}};
    struct nb_gap_schedule loaded = {0};
    struct nb_context_gaps *gaps = NULL;

    fill(&given.earlier, count, 100);
    fill(&given.before, count, 200);
    fill(&given.after, count, 300);
    fill(&given.later[0].sequences, count, 400);
    fill(&given.later[1].sequences, count, 500);
    ck_assert(nb_gaps_reserve(&gaps, 0) && !nb_gaps_load(gaps, &loaded));
    ck_assert(nb_gaps_reserve(&gaps, 1));
    gaps->patterns[gaps->n_patterns++] = (struct nb_gap_pattern){.id = 3, .tgl1 = 7};
    ck_assert(nb_gaps_reserve_schedule(&gaps, &given));
    nb_gaps_store(gaps, &given);
    ck_assert(nb_gaps_reserve(&gaps, 6));

    ck_assert_ptr_eq(nb_gaps_load(gaps, &loaded), &loaded);
    ck_assert(loaded.has_earlier && loaded.before_frame == 11 && loaded.change_frame == 12);
    ck_assert(loaded.n_later == 2 && loaded.later[0].frame == 13 && loaded.later[1].frame == 14);
    expect(&loaded.earlier, count, 100);
    expect(&loaded.before, count, 200);
    expect(&loaded.after, count, 300);
    expect(&loaded.later[0].sequences, count, 400);
    expect(&loaded.later[1].sequences, count, 500);
    ck_assert(gaps->n_patterns == 1 && gaps->patterns[0].id == 3 && gaps->patterns[0].tgl1 == 7);
    free(gaps);
}
