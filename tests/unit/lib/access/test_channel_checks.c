/* What a cell's common channels and common E-DCH must satisfy, on both sides of each rule. */
#include "tests/unit/lib/edits.h"

#define C "common_channels."
#define S C "s_ccpchs[0]."
#define P0 C "prachs[0]."
#define P1 C "prachs[1]."
#define POOL "common_e_dch."
#define POWER NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED

/* Physical channels 1 to 9 and transport channels 1 to 4, which are numbered apart. */
static const char cell[] =
    C "s_cpichs[0].id=1 " S "id=2 " S "pich.id=3 " S "mich.id=4 " S "fachs[0].id=1 " S
      "pch.id=2 " P0 "id=5 " P0 "aich.id=6 " P0 "rach_id=3 " P0 "signatures[0]=2 " P0
      "sub_channels[0]=7 " P1 "id=7 " P1 "aich.id=8 " P1 "rach_id=4 " P1 "signatures[0]=3 " P1
      "sub_channels[0]=7 " C "cpch.id=9 e_dch " POOL "prach=5 " POOL "signatures[0]=9 " POOL
      "resources[0] " POOL "resources[1]";

TEST(each_channel_has_its_own_id)
{
    static const struct verdict rows[] = {
        {"", ACCEPTED},
        {C "s_cpichs[1].id=255", ACCEPTED},
        {C "s_cpichs[1].id=1", "s_cpichs[1].id", SEMANTIC},
        {S "id=1", "s_ccpchs[0].id", SEMANTIC},
        {S "fachs[1].id=1", "s_ccpchs[0].fachs[1].id", SEMANTIC},
        {S "pch.id=1", "s_ccpchs[0].pch.id", SEMANTIC},
        {S "pich.id=2", "s_ccpchs[0].pich.id", SEMANTIC},
        {S "mich.id=3", "s_ccpchs[0].mich.id", SEMANTIC},
        {P0 "id=4", "prachs[0].id", SEMANTIC},
        {P0 "aich.id=5", "prachs[0].aich.id", SEMANTIC},
        {P1 "rach_id=2", "prachs[1].rach_id", SEMANTIC},
        {P1 "rach_id=2 " P1 "rach_id! " P1 "aich.id=1 " P1 "aich.id!", ACCEPTED},
        {C "cpch.id=8", "cpch.id", SEMANTIC},
    };

    try_cells(cell, rows, COUNT(rows));
}

TEST(channels_come_with_those_that_they_need)
{
    static const struct verdict rows[] = {
        {S "fachs! " S "mich!", ACCEPTED},
        {S "pch! " S "pich!", ACCEPTED},
        {S "fachs! " S "mich! " S "pch! " S "pich!", "s_ccpchs[0].fachs", SEMANTIC},
        {S "pich!", "s_ccpchs[0].pich", SEMANTIC},
        {S "pch!", "s_ccpchs[0].pch", SEMANTIC},
        {S "fachs!", "s_ccpchs[0].mich", SEMANTIC},
        {"e_dch!", "common_e_dch", SEMANTIC},
        {POOL "prach=6", POOL "prach", SEMANTIC},
        {POOL "prach=7", ACCEPTED},
    };

    try_cells(cell, rows, COUNT(rows));
}

TEST(a_preamble_and_a_code_have_one_meaning)
{
    static const struct verdict rows[] = {
        {P0 "signatures[1]=2", "prachs[0].signatures", SEMANTIC},
        {P0 "sub_channels[1]=7", "prachs[0].sub_channels", SEMANTIC},
        {P1 "signatures[0]=2", "prachs[1].signatures", SEMANTIC},
        {P1 "signatures[0]=9", "prachs[1].signatures", SEMANTIC},
        {P1 "signatures[0]=2 " P1 "sub_channels[0]=8", ACCEPTED},
        {P1 "signatures[0]=2 " P1 "scrambling_code=1", ACCEPTED},
        {POOL "signatures[1]=2", POOL "signatures", SEMANTIC},
        {POOL "signatures[1]=9", POOL "signatures", SEMANTIC},
        {POOL "e_agch_code=252", POOL "e_agch_code", SEMANTIC},
        {"e_dch.e_agch_codes[0]=240 " POOL "e_agch_code=252", ACCEPTED},
        {POOL "resources[0].e_hich_code=125", POOL "resources[0].e_hich_code", SEMANTIC},
        {POOL "resources[1].e_hich_signature=0", POOL "resources[1].e_hich_signature", SEMANTIC},
        {POOL "resources[1].e_hich_signature=0 " POOL "resources[1].e_hich_code=124", ACCEPTED},
        {"e_dch.e_agch_codes[0]=240 e_dch.e_agch_codes[1]=240", "e_dch.e_agch_codes", SEMANTIC},
        {"e_dch.e_agch_codes[0]=240 e_dch.e_agch_codes[1]=241", ACCEPTED},
    };

    try_cells(cell, rows, COUNT(rows));
}

TEST(a_loop_starts_within_its_limits)
{
    static const struct verdict rows[] = {
        {C "cpch.initial_dl_power_db=-30 " POOL "initial_dl_power_db=0", ACCEPTED},
        {C "cpch.initial_dl_power_db=-30.1", "cpch.initial_dl_power_db", POWER},
        {POOL "initial_dl_power_db=0.1", POOL "initial_dl_power_db", POWER},
    };

    try_cells(cell, rows, COUNT(rows));
}
