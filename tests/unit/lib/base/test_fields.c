/* One field at a time: what it holds, what it allows, and how it says so. */
#include "nodeb/nodeb.h"
#include "tests/support/unit.h"

#include <string.h>

TEST(each_type_says_what_it_allows)
{
    static const struct {
        const struct nb_schema *schema;
        const char *name, *text;
    } rows[] = {
        {&nb_e_dch_config_schema, "qam16", "true or false"},
        {&nb_ssdt_config_schema, "code_length", "short, medium or long"},
        {&nb_e_dch_cell_config_schema, "scheduler", "up to 31 bytes"},
        {&nb_access_uplink_schema, "preambles", "records of 8 bytes"},
        {&nb_prach_config_schema, "aich", "a group"},
        {&nb_hs_dsch_config_schema, "harq_processes", "1 to 8, 12, 14 or 16"},
        {&nb_link_state_schema, "link_index", "0 to 4294967295"},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        char text[80] = "stale";

        nb_field_describe(nb_schema_find(rows[i].schema, rows[i].name), text, sizeof text);
        ck_assert_str_eq(text, rows[i].text);
    }
}

TEST(an_explanation_is_cut_to_its_buffer)
{
    char text[80] = "";

    nb_field_explain_value(nb_schema_find(&nb_cell_config_schema, "t_cell_chips"), 1, text, 30);
    ck_assert_str_eq(text, "1 is not allowed; use 0 to 23");
}

TEST(a_field_without_a_range_has_that_of_its_type)
{
    const struct nb_field flag = {.type = NB_FIELD_BOOL};
    const struct nb_field wide = {.type = NB_FIELD_U64};

    ck_assert(nb_field_allows(&flag, 0) && nb_field_allows(&flag, 1));
    ck_assert(!nb_field_allows(&flag, -1) && !nb_field_allows(&flag, 2));
    ck_assert(nb_field_allows(&wide, 0) && nb_field_allows(&wide, 1e19));
    ck_assert(!nb_field_allows(&wide, -1) && !nb_field_allows(&wide, 2e19));
}

TEST(a_choice_is_undone_only_by_its_own_field)
{
    const struct nb_field *page = nb_schema_find(&nb_hsdpa_request_schema, "page");
    const struct nb_field *order = nb_schema_find(&nb_hsdpa_request_schema, "order");
    struct nb_hsdpa_request request = {0};

    nb_field_set_count(page, &request, 1);
    nb_field_set_count(order, &request, 0);
    ck_assert_int_eq(request.kind, NB_HSDPA_REQUEST_PAGE);
    nb_field_set_count(page, &request, 0);
    ck_assert_int_eq(request.kind, 0);
}

TEST(a_text_needs_its_end_and_a_list_its_least_length)
{
    struct nb_e_dch_cell_config cell = nb_e_dch_cell_config_defaults();
    struct nb_prach_config prach = {.n_signatures = 1, .n_sub_channels = 1, .has_rach_id = true};
    struct nb_refusal refusal;

    memset(cell.scheduler, 'a', 31);
    ck_assert(nb_schema_check(&nb_e_dch_cell_config_schema, &cell, &refusal));
    memset(cell.scheduler, 'a', sizeof cell.scheduler);
    ck_assert(!nb_schema_check(&nb_e_dch_cell_config_schema, &cell, &refusal));
    ck_assert_str_eq(refusal.field, "scheduler");

    ck_assert(!nb_schema_remove(&nb_prach_config_schema, &prach, "sub_channels"));
    ck_assert(nb_schema_remove(&nb_prach_config_schema, &prach, "signatures"));
    ck_assert(prach.n_signatures == 0 && prach.n_sub_channels == 1 && prach.has_rach_id);
}
