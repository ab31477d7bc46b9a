#include "sim/sweep/figures.h"

#include "sim/core/memory.h"
#include "sim/output/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What names, places or sets something is no figure. */
static bool is_label(const char *key)
{
    static const char *const names[] = {"version",
                                        "seed",
                                        "id",
                                        "node_b",
                                        "ue",
                                        "cell",
                                        "best_cell",
                                        "x_m",
                                        "y_m",
                                        "azimuth_deg",
                                        "warm_up_frames",
                                        "uplink_delay_slots"};

    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(key, names[i]) == 0)
            return true;
    return false;
}

/* Adds each number within `value` to the list that `lists` has for its name. A null adds none. */
static void gather(json_t *lists, const char *name, json_t *value)
{
    const char *key;
    json_t *member;
    size_t index;

    if ((json_is_number(value) || json_is_null(value)) && !json_object_get(lists, name))
        json_object_set_new(lists, name, json_array());
    if (json_is_number(value))
        json_array_append(json_object_get(lists, name), value);
    json_array_foreach(value, index, member) gather(lists, name, member);
    json_object_foreach(value, key, member)
    {
        char *inner = sim_format("%s%s%s", name, *name ? "." : "", key);

        if (!is_label(key))
            gather(lists, inner, member);
        free(inner);
    }
}

static double mean_of(const json_t *list)
{
    double sum = 0;

    for (size_t i = 0; i < json_array_size(list); i++)
        sum += json_number_value(json_array_get(list, i));
    return json_array_size(list) ? sum / (double)json_array_size(list) : NAN;
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Between the two nearest ranks, as NumPy and spreadsheets take it. */
static double percentile_of(const json_t *list, double percent)
{
    const size_t count = json_array_size(list);

    if (count == 0)
        return NAN;

    double *values = sim_alloc(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = json_number_value(json_array_get(list, i));
    qsort(values, count, sizeof *values, rising);

    const double rank = percent / 100 * (double)(count - 1);
    const double below = values[(size_t)floor(rank)];
    const double result = below + (values[(size_t)ceil(rank)] - below) * (rank - floor(rank));
    free(values);
    return result;
}

json_t *sim_sweep_figures(json_t *summary)
{
    json_t *lists = json_object();
    json_t *figures = json_object();
    const char *name;
    json_t *list;

    gather(lists, "", summary);
    json_object_foreach(lists, name, list)
    {
        if (json_array_size(list) > 0)
            sim_summary_number(figures, name, mean_of(list));
    }
    json_decref(lists);
    return figures;
}

/* A name in its parts: HEAD[KEY=NUMBER]TAIL:pPERCENT. */
struct parts {
    char head[64];
    char key[16];   /* empty: `number` is a place in the list */
    int64_t number; /* -1: the whole list */
    char path[192]; /* the head and the tail */
    double percent; /* NAN: the mean */
};

static bool parse_choice(const char **text, struct parts *parts)
{
    const size_t letters = strspn(++*text, "abcdefghijklmnopqrstuvwxyz_");
    char *end;

    if (letters > 0 && letters < sizeof parts->key && (*text)[letters] == '=') {
        memcpy(parts->key, *text, letters);
        *text += letters + 1;
    }
    parts->number = strtoll(*text, &end, 10);
    if (end == *text || *end != ']' || parts->number < 0)
        return false;
    *text = end + 1;
    return true;
}

static bool parse(const char *name, struct parts *parts)
{
    const size_t head = strcspn(name, ".[:");
    const char *rest = name + head;
    char *end;

    *parts = (struct parts){.number = -1, .percent = NAN};
    if (head >= sizeof parts->head || (*rest == '[' && !parse_choice(&rest, parts)))
        return false;
    memcpy(parts->head, name, head);

    const size_t tail = strcspn(rest, ":");
    snprintf(parts->path, sizeof parts->path, "%s%.*s", parts->head, (int)tail, rest);
    rest += tail;
    if (*rest == '\0')
        return true;
    if (rest[1] != 'p')
        return false;
    parts->percent = strtod(rest + 2, &end);
    return end > rest + 2 && *end == '\0' && parts->percent >= 0 && parts->percent <= 100;
}

static json_t *choose(json_t *list, const struct parts *parts)
{
    json_t *chosen = json_array();
    json_t *member;
    size_t index;

    json_array_foreach(list, index, member)
    {
        const json_t *key = json_object_get(member, parts->key);

        if (*parts->key ? json_is_integer(key) && json_integer_value(key) == parts->number
                        : (int64_t)index == parts->number)
            json_array_append(chosen, member);
    }
    return chosen;
}

static bool some_ue_has_had_no_link(json_t *summary)
{
    json_t *ue;
    size_t index;
    bool found = false;

    json_array_foreach(json_object_get(summary, "ues"), index, ue)
    {
        const struct parts own = {.key = "ue",
                                  .number = json_integer_value(json_object_get(ue, "id"))};
        json_t *links = choose(json_object_get(summary, "links"), &own);

        found = found || json_array_size(links) == 0;
        json_decref(links);
    }
    return found;
}

/* Whether some figure lies in the same group as `path`. */
static bool has_group_of(json_t *lists, const char *path)
{
    const char *dot = strrchr(path, '.');
    const char *name;
    json_t *unused;

    json_object_foreach(lists, name, unused)
    {
        if (!dot || strncmp(name, path, (size_t)(dot - path) + 1) == 0)
            return true;
    }
    return false;
}

/* Whether a choice among the links names a UE or a cell of the scenario, or is by place. */
static bool may_choose_link(json_t *summary, const struct parts *parts)
{
    const struct parts by_id = {.key = "id", .number = parts->number};
    json_t *chosen =
        choose(json_object_get(summary, strcmp(parts->key, "ue") == 0 ? "ues" : "cells"), &by_id);
    const bool exists = json_array_size(chosen) > 0;

    json_decref(chosen);
    return !*parts->key ||
           (exists && (strcmp(parts->key, "ue") == 0 || strcmp(parts->key, "cell") == 0));
}

enum sim_figure_status sim_sweep_figure(json_t *summary, const char *name, double *value,
                                        struct nbs_error *error)
{
    struct parts parts;

    *value = NAN;
    if (!parse(name, &parts)) {
        nbs_fail(error, "%s is not like ues.sir_mean_db, ues.sir_mean_db:p5 (0 to 100) or %s", name,
                 "cells[id=2].noise_rise_db");
        return SIM_FIGURE_MALFORMED;
    }

    json_t *whole = json_object_get(summary, parts.head);
    if (whole && !json_is_array(whole) && (parts.number >= 0 || !isnan(parts.percent))) {
        nbs_fail(error, "%s: %s is no list, as cells, ues and links are", name, parts.head);
        return SIM_FIGURE_MALFORMED;
    }

    json_t *chosen = parts.number >= 0 ? choose(whole, &parts) : json_incref(whole);
    json_t *all = json_object();
    json_t *lists = json_object();
    gather(all, "", summary);
    gather(lists, parts.head, chosen);

    const json_t *list = json_object_get(lists, parts.path);
    const bool nobody = parts.number >= 0 && json_array_size(chosen) == 0;
    const bool is_links = strcmp(parts.head, "links") == 0;
    const bool in_another = json_object_get(all, parts.path) != NULL;
    enum sim_figure_status status = SIM_FIGURE_UNKNOWN;
    if (list) {
        *value = isnan(parts.percent) ? mean_of(list) : percentile_of(list, parts.percent);
        status = SIM_FIGURE_FOUND;
    } else if (strncmp(name, SIM_EVENTS_PREFIX, strlen(SIM_EVENTS_PREFIX)) == 0 &&
               sim_is_event_name(name + strlen(SIM_EVENTS_PREFIX))) {
        *value = 0;
        status = SIM_FIGURE_FOUND;
    } else if (nobody && !(is_links && may_choose_link(summary, &parts))) {
        nbs_fail(error, "%s: the scenario has no such one among its %s", name, parts.head);
    } else if (in_another || ((is_links || strcmp(parts.head, "ues") == 0) &&
                              !has_group_of(all, parts.path) && some_ue_has_had_no_link(summary))) {
        status = SIM_FIGURE_NOT_YET;
    } else {
        nbs_fail(error, "no run has the figure %s; a run's summary.json shows the names", name);
    }
    json_decref(lists);
    json_decref(all);
    json_decref(chosen);
    return status;
}

/* P(|T| < t) for Student's t, by its finite series in theta = atan(t / sqrt(freedom)). */
static double t_within(double theta, uint64_t freedom)
{
    const bool odd = freedom % 2;
    double term = odd ? cos(theta) : 1;
    double sum = 0;

    for (uint64_t power = odd; power + 2 <= freedom; power += 2) {
        sum += term;
        term *= cos(theta) * cos(theta) * (double)(power + 1) / (double)(power + 2);
    }
    return odd ? (theta + sin(theta) * sum) / M_PI_2 : sin(theta) * sum;
}

double sim_confidence_95(double deviation, uint64_t n)
{
    double low = 0;
    double high = M_PI_2;

    if (n < 2)
        return NAN;
    while (high - low > 1e-12) {
        const double middle = (low + high) / 2;

        *(t_within(middle, n - 1) < 0.95 ? &low : &high) = middle;
    }
    /* t s / sqrt(n), where t = tan(theta) sqrt(n - 1) and s = deviation sqrt(n / (n - 1)). */
    return tan(low) * deviation;
}
