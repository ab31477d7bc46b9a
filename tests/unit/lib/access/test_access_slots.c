/* Sub-channels (6.1.1), and the resource that an indicator names (6.1A). */
#include "features/access/air/access_slots.h"
#include "features/access/air/common_e_dch.h"
#include "tests/support/unit.h"

#define CYCLE_SLOTS 61440
#define NONE (-1)

TEST(table_7)
{
    static const int table[8][NB_SUB_CHANNELS] = {
        {0, 1, 2, 3, 4, 5, 6, 7, NONE, NONE, NONE, NONE},
        {12, 13, 14, NONE, NONE, NONE, NONE, NONE, 8, 9, 10, 11},
        {NONE, NONE, NONE, 0, 1, 2, 3, 4, 5, 6, 7, NONE},
        {9, 10, 11, 12, 13, 14, NONE, NONE, NONE, NONE, NONE, 8},
        {6, 7, NONE, NONE, NONE, NONE, 0, 1, 2, 3, 4, 5},
        {NONE, NONE, 8, 9, 10, 11, 12, 13, 14, NONE, NONE, NONE},
        {3, 4, 5, 6, 7, NONE, NONE, NONE, NONE, 0, 1, 2},
        {NONE, NONE, NONE, NONE, NONE, 8, 9, 10, 11, 12, 13, 14},
    };

    /* Through the end of an SFN cycle. */
    for (uint64_t each = CYCLE_SLOTS / 2 - 60; each < CYCLE_SLOTS / 2 + 60; each++) {
        const int *row = table[2 * each / 15 % 8];

        for (int sub_channel = 0; sub_channel < NB_SUB_CHANNELS; sub_channel++)
            ck_assert(nb_access_slot_available(each, (uint16_t)(1 << sub_channel)) ==
                      (row[sub_channel] == (int)(each % 15)));
    }
}

TEST(indicators_name_resources)
{
    ck_assert_uint_eq(nb_default_resource(0x8430, 4, 3), 0);
    ck_assert_uint_eq(nb_default_resource(0x8430, 10, 3), 2);
    ck_assert_uint_eq(nb_default_resource(0x8430, 15, 3), 0);
    ck_assert_uint_eq(nb_default_resource(0x0003, 1, 3), 1);
    ck_assert_uint_eq(nb_e_ai_step((struct nb_e_ai){0, 1}), 0);
    ck_assert_uint_eq(nb_e_ai_step((struct nb_e_ai){15, -1}), 31);
    ck_assert(nb_e_ai_of_step(6).signature == 3 && nb_e_ai_of_step(6).value == 1);
}
