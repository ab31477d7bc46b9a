#include "sim/sweep/figures.h"
#include "sim/sweep/sweep.h"
#include "tests/support/unit.h"

#include <math.h>

static const struct {
    const char *text;
    const char *values; /* each followed by "|"; NULL if the text is refused */
} cases[] = {
    {"k=3,50, 120", "3|50|120|"},
    {"k=-0.3:0.1:0.1", "-0.3|-0.2|-0.1|0|0.1|"},
    {"k=2:1:-0.5,7", "2|1.5|1|7|"},
    {"k=1:2:0.7", "1|1.7|"},
    {"k=flat,\"a,b\",[1, 2],{ x = (1, 2); }", "flat|\"a,b\"|[1, 2]|{ x = (1, 2); }|"},
    {"k", NULL},
    {"=1", NULL},
    {"k=", NULL},
    {"k=1,,2", NULL},
    {"k=1:2:0", NULL},
    {"k=2:1:1", NULL},
    {"k=1:10001:1", NULL},
};

TEST_EACH(values_and_ranges, COUNT(cases))
{
    struct sim_sweep_key key;
    struct nbs_error error;
    char joined[128] = "";
    int length = 0;

    ck_assert_int_eq(sim_sweep_key_parse(&key, cases[_i].text, &error), cases[_i].values != NULL);
    if (cases[_i].values) {
        for (size_t i = 0; i < key.n_values; i++)
            length += sprintf(joined + length, "%s|", key.values[i]);
        ck_assert_str_eq(key.name, "k");
        ck_assert_str_eq(joined, cases[_i].values);
    }
}

TEST(figures_are_named_by_path_and_averaged_over_lists)
{
    json_t *summary = json_loads("{\"seed\": 1, \"title\": \"t\", \"gain_db\": 2.5, \"ues\": ["
                                 "{\"id\": 1, \"a\": 1, \"hs\": {\"b\": 10}},"
                                 "{\"id\": 2, \"a\": 2}, {\"id\": 3, \"a\": null}]}",
                                 0, NULL);
    json_t *expected =
        json_loads("{\"gain_db\": 2.5, \"ues.a\": 1.5, \"ues.hs.b\": 10.0}", 0, NULL);
    json_t *figures = sim_sweep_figures(summary);

    ck_assert(json_equal(figures, expected));
    json_decref(summary);
    json_decref(expected);
    json_decref(figures);
}

static const struct {
    const char *name;
    enum sim_figure_status status;
    double value;
} metrics[] = {
    {"ues.a", SIM_FIGURE_FOUND, 40},
    {"ues.a:p0", SIM_FIGURE_FOUND, 10},
    {"ues.a:p5", SIM_FIGURE_FOUND, 11},
    {"ues.a:p50", SIM_FIGURE_FOUND, 20},
    {"ues.a:p97.5", SIM_FIGURE_FOUND, 86.5},
    {"ues.a:p100", SIM_FIGURE_FOUND, 90},
    {"ues[id=3].a", SIM_FIGURE_FOUND, 90},
    {"ues[2].a", SIM_FIGURE_FOUND, 20},
    {"links[ue=3].b", SIM_FIGURE_FOUND, 6},
    {"events.refused", SIM_FIGURE_FOUND, 0},
    {"events.reset", SIM_FIGURE_FOUND, 0},
    {"events.radio_link_failure", SIM_FIGURE_FOUND, 0},
    {"ues.hsdpa.c", SIM_FIGURE_NOT_YET, 0}, /* UE 7 has not begun */
    {"links[ue=7].b", SIM_FIGURE_NOT_YET, 0},
    {"ues.b", SIM_FIGURE_UNKNOWN, 0},
    {"links.a", SIM_FIGURE_UNKNOWN, 0},
    {"ues[id=2].a", SIM_FIGURE_UNKNOWN, 0},
    {"ues[4].a", SIM_FIGURE_UNKNOWN, 0},
    {"speed", SIM_FIGURE_UNKNOWN, 0},
    {"events.refuzed", SIM_FIGURE_UNKNOWN, 0},
    {"links[ue=8].b", SIM_FIGURE_UNKNOWN, 0},
    {"links[cell=7].b", SIM_FIGURE_UNKNOWN, 0},
    {"links[id=7].b", SIM_FIGURE_UNKNOWN, 0},
    {"ues.a:p100.1", SIM_FIGURE_MALFORMED, 0},
    {"ues.a:", SIM_FIGURE_MALFORMED, 0},
    {"ues[-1].a", SIM_FIGURE_MALFORMED, 0},
    {"ues[", SIM_FIGURE_MALFORMED, 0},
    {"top:p5", SIM_FIGURE_MALFORMED, 0},
};

TEST_EACH(a_metric_picks_one_or_a_percentile, COUNT(metrics))
{
    json_t *summary = json_loads("{\"top\": 1, \"links\": [{\"ue\": 3, \"b\": 6}], \"ues\": ["
                                 "{\"id\": 3, \"a\": 90}, {\"id\": 5, \"a\": 10},"
                                 "{\"id\": 6, \"a\": 20}, {\"id\": 7, \"a\": null}]}",
                                 0, NULL);
    struct nbs_error error;
    double value;

    ck_assert_int_eq(sim_sweep_figure(summary, metrics[_i].name, &value, &error),
                     metrics[_i].status);
    if (metrics[_i].status == SIM_FIGURE_FOUND)
        ck_assert_double_eq_tol(value, metrics[_i].value, 1e-9);
    json_decref(summary);
}

/* Student's t at 97.5 %, as tables give it for 1, 2, 3, 4, 9, 30 and 1,000 degrees of freedom. */
TEST(confidence_follows_student)
{
    static const double table[][2] = {{1, 12.706}, {2, 4.303},  {3, 3.182},   {4, 2.776},
                                      {9, 2.262},  {30, 2.042}, {1000, 1.962}};

    for (size_t i = 0; i < COUNT(table); i++)
        ck_assert_double_eq_tol(sim_confidence_95(sqrt(table[i][0]), (uint64_t)table[i][0] + 1),
                                table[i][1], 0.0006);
    ck_assert_double_nan(sim_confidence_95(0, 1));
}
