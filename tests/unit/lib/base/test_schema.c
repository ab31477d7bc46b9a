#include "base/bitset.h"
#include "node/objects/roster.h"
#include "nodeb/nodeb.h"
#include "nodeb/refusal.h"
#include "tests/support/unit.h"

#include <math.h>
#include <string.h>

static const struct {
    const struct nb_schema *schema;
    const char *name;
    double value;
    bool allowed;
} values[] = {
    /* The ranges of TS 25.433 9.2. */
    {&nb_cell_config_schema, "cpich_power_dbm", -10, true},
    {&nb_cell_config_schema, "cpich_power_dbm", -10.1, false},
    {&nb_cell_config_schema, "cpich_power_dbm", 50, true},
    {&nb_cell_config_schema, "cpich_power_dbm", 50.1, false},
    {&nb_cell_config_schema, "cpich_power_dbm", 33.05, false},
    {&nb_cell_config_schema, "cpich_power_dbm", 33.3F, true},
    {&nb_cell_config_schema, "cpich_power_dbm", 33.3001, false},
    {&nb_cell_config_schema, "cpich_power_dbm", NAN, false},
    {&nb_cell_config_schema, "cpich_power_dbm", INFINITY, false},
    {&nb_cell_config_schema, "n_insync_ind", 0, false},
    {&nb_cell_config_schema, "n_insync_ind", 256, true},
    {&nb_cell_config_schema, "n_insync_ind", 257, false},
    {&nb_cell_config_schema, "n_insync_ind", 1.5, false},
    {&nb_cell_config_schema, "n_insync_ind", 4294967297.0, false},
    {&nb_cell_config_schema, "t_cell_chips", 2304, true},
    {&nb_cell_config_schema, "t_cell_chips", 255, false},
    {&nb_gap_pattern_schema, "tgd", 0, true},
    {&nb_gap_pattern_schema, "tgd", 1, false},
    {&nb_gap_pattern_schema, "tgd", 14, false},
    {&nb_gap_pattern_schema, "tgd", 15, true},
    {&nb_gap_pattern_schema, "tgd", 269, true},
    {&nb_gap_pattern_schema, "tgd", 270, false},
    {&nb_gap_pattern_schema, "tgl2", 15, false},
    {&nb_dpch_config_schema, "ul_sir_target_db", -8.2, true},
    {&nb_dpch_config_schema, "ul_sir_target_db", 17.3, true},
    {&nb_dpch_config_schema, "ul_sir_target_db", 17.4, false},
    {&nb_dpch_config_schema, "tx_diversity", 3, true},
    {&nb_dpch_config_schema, "tx_diversity", 4, false},
};

TEST_EACH(a_value_is_judged_by_range_and_step, COUNT(values))
{
    const struct nb_field *field = nb_schema_find(values[_i].schema, values[_i].name);

    ck_assert_int_eq(nb_field_allows(field, values[_i].value), values[_i].allowed);
}

TEST(a_refusal_names_the_path_the_value_and_what_is_allowed)
{
    struct nb_radio_link_setup setup = nb_radio_link_setup_defaults();
    struct nb_refusal refusal;

    ck_assert(!nb_schema_check(&nb_radio_link_setup_schema, &setup, &refusal));
    ck_assert_str_eq(refusal.field, "links");
    ck_assert_str_eq(refusal.reason, "0 entries are not allowed; give 1 to 16");

    setup.config.n_links = 2;
    setup.config.links[1].has_max_dl_power_db = true;
    setup.config.links[1].max_dl_power_db = NB_DB(15.1);
    ck_assert(!nb_schema_check(&nb_radio_link_setup_schema, &setup, &refusal));
    ck_assert_str_eq(refusal.field, "links[1].max_dl_power_db");
    ck_assert_str_eq(refusal.reason, "15.1 is not allowed; use -35 to 15 in steps of 0.1");
}

TEST(only_the_given_keys_of_a_patch_are_checked)
{
    static struct nb_reconfiguration change;
    struct nb_refusal refusal;

    ck_assert(nb_schema_check(&nb_reconfiguration_schema, &change, &refusal));
    change.dpch_given = NB_DPCH_CONFIG_TPC_DL_STEP_DB_GIVEN;
    ck_assert(!nb_schema_check(&nb_reconfiguration_schema, &change, &refusal));
    ck_assert_str_eq(refusal.field, "tpc_dl_step_db");
    change.context_id = 1048575;
    ck_assert(!nb_schema_check(&nb_reconfiguration_schema, &change, &refusal));
    ck_assert_str_eq(refusal.field, "context_id");
}

TEST(a_roster_tells_who_has_just_joined)
{
    struct nb_roster *roster = nb_roster_create(3, 16, 8);

    ck_assert(!nb_roster_put(roster, 2, false) && nb_roster_put(roster, 2, true));
    ck_assert(!nb_roster_put(roster, 2, true) && !nb_roster_put(roster, 2, false));
    nb_roster_destroy(roster);
}

TEST(a_path_is_cut_at_95_bytes)
{
    struct nb_refusal refusal;

    nb_refuse(&refusal, NB_CAUSE_UNSPECIFIED, "cell", "is wrong");
    nb_refuse_within(&refusal, "%92s", "a");
    ck_assert_str_eq(refusal.field + 91, "a.ce");
    ck_assert_str_eq(refusal.reason, "is wrong");
}

TEST(a_patch_changes_only_what_it_gives)
{
    struct nb_cell_config cell = nb_cell_config_defaults();
    const struct nb_cell_config patch = {
        .n_insync_ind = 7, .n_outsync_ind = 9, .dl_uarfcn = 10700, .has_dl_uarfcn = true};

    cell.n_outsync_ind = 33;
    cell.common_channels.has_cpch = true;
    nb_schema_merge(&nb_cell_config_schema, &cell, &patch,
                    NB_CELL_CONFIG_N_INSYNC_IND_GIVEN | NB_CELL_CONFIG_DL_UARFCN_GIVEN |
                        NB_CELL_CONFIG_COMMON_CHANNELS_GIVEN);
    ck_assert_uint_eq(cell.n_insync_ind, 7);
    ck_assert_uint_eq(cell.n_outsync_ind, 33);
    ck_assert(cell.has_dl_uarfcn && cell.dl_uarfcn == 10700 && cell.common_channels.has_cpch);

    ck_assert(nb_schema_remove(&nb_cell_config_schema, &cell, "dl_uarfcn"));
    ck_assert(!cell.has_dl_uarfcn);
    ck_assert(!nb_schema_remove(&nb_cell_config_schema, &cell, "n_insync_ind"));
    ck_assert(!nb_schema_remove(&nb_cell_config_schema, &cell, "no_such_key"));
}

/* Reconfiguration copies these by name, so their types must agree. */
TEST(a_link_change_has_the_keys_of_a_link)
{
    for (uint32_t i = 0; i < nb_link_change_schema.n_fields; i++) {
        const struct nb_field *change = &nb_link_change_schema.fields[i];
        const struct nb_field *link = nb_schema_find(&nb_link_config_schema, change->name);

        if (strcmp(change->name, "timing_adjustment") != 0)
            ck_assert_msg(link && link->type == change->type && link->size == change->size &&
                              link->message == change->message,
                          "%s", change->name);
    }
}

TEST(levels_round_to_the_nearest_hundredth)
{
    ck_assert_int_eq(nb_db_to_cdb(NB_DB(-35)), -3500);
    ck_assert_int_eq(nb_db_to_cdb(NB_DB(-0.004)), 0);
    ck_assert_int_eq(nb_db_to_cdb(NB_DB(-0.006)), -1);
    ck_assert_int_eq(nb_db_to_cdb(NB_DB(2) / 3), 67);
    ck_assert_int_eq(nb_db_from_linear(100), NB_DB(20));
    ck_assert_int_eq(nb_db_from_linear(0), NB_DB(-300));
    ck_assert_int_eq(nb_db_from_linear(1e31), NB_DB(300));
}

TEST(a_bitset_agrees_with_an_array)
{
    enum {
        SIZE = 192
    };
    bool plain[SIZE + 1] = {false};
    struct nb_bitset set;
    uint64_t seed = 1;

    ck_assert(nb_bitset_init(&set, SIZE));
    for (uint32_t round = 0; round < 6000; round++) {
        const uint32_t number = random_below(&seed, SIZE);
        uint32_t first_free = 0;
        uint32_t next = 0;

        plain[number] = round / 1500 % 2 == 0;
        nb_bitset_put(&set, number, plain[number]);
        while (plain[first_free])
            first_free++;

        bool agrees = nb_bitset_first_free(&set) == first_free;
        NB_BITSET_FOR_EACH(each, &set) {
            agrees &= nb_bitset_next(&set, next) == each.number && plain[each.number];
            while (next < each.number)
                agrees &= !plain[next++];
            next++;
        }
        agrees &= set.span == next && !memchr(plain + next, true, SIZE - next);
        ck_assert(agrees);
    }
    nb_bitset_free(&set);
}
