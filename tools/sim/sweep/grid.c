/* The keys and values of a sweep. */
#include "sim/sweep/sweep.h"

#include "sim/core/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* True if the item is three numbers with colons between them. */
static bool parse_range(const char *item, double numbers[3])
{
    for (int i = 0; i < 3; i++) {
        char *end;

        numbers[i] = strtod(item, &end);
        if (end == item || *end != (i < 2 ? ':' : '\0'))
            return false;
        item = end + 1;
    }
    return true;
}

static bool add_item(struct sim_sweep_key *key, const char *item, struct nbs_error *error)
{
    double range[3];

    if (!*item)
        return nbs_fail(error, "%s has an empty value", key->name);
    if (!parse_range(item, range)) {
        SIM_APPEND(key->values, key->n_values) = item;
        return true;
    }

    const double steps = floor((range[1] - range[0]) / range[2] + 1e-9);
    if (!(steps >= 0 && steps + (double)key->n_values < SIM_SWEEP_MAX_RUNS))
        return nbs_fail(error, "%s is not first:last:step with 1 to %d values", item,
                        SIM_SWEEP_MAX_RUNS);
    /* Rounded, so that -0.3 + 3 * 0.1 is 0. */
    for (int i = 0; i <= (int)steps; i++)
        SIM_APPEND(key->values, key->n_values) =
            sim_text("%.12g", round((range[0] + i * range[2]) * 1e9) / 1e9 + 0.0);
    return true;
}

/* A comma within quotes or brackets belongs to the value. */
static size_t item_length(const char *text)
{
    bool quoted = false;
    int depth = 0;
    size_t length = 0;

    for (; text[length] && (text[length] != ',' || quoted || depth > 0); length++) {
        quoted ^= text[length] == '"';
        if (!quoted)
            depth += (strchr("([{", text[length]) != NULL) - (strchr(")]}", text[length]) != NULL);
    }
    return length;
}

static char *trimmed(const char *text, size_t length)
{
    for (; length && *text == ' '; length--)
        text++;
    while (length && text[length - 1] == ' ')
        length--;
    return sim_text("%.*s", (int)length, text);
}

bool sim_sweep_key_parse(struct sim_sweep_key *key, const char *text, struct nbs_error *error)
{
    const char *separator = strchr(text, '=');
    bool ok = true;

    *key = (struct sim_sweep_key){0};
    if (!separator || separator == text)
        return nbs_fail(error, "\"%s\" is not KEY=VALUES", text);
    key->name = trimmed(text, (size_t)(separator - text));
    while (ok && *separator) {
        const size_t length = item_length(separator + 1);

        ok = add_item(key, trimmed(separator + 1, length), error);
        separator += 1 + length;
    }
    return ok;
}

size_t sim_sweep_repeats(const struct sim_sweep *sweep)
{
    return sweep->seeds ? sweep->seeds : 1;
}

const char *sim_sweep_value(const struct sim_sweep *sweep, size_t point, size_t key)
{
    for (size_t k = key + 1; k < sweep->n_keys; k++)
        point /= sweep->keys[k].n_values;
    return sweep->keys[key].values[point % sweep->keys[key].n_values];
}

double sim_sweep_size(const struct sim_sweep *sweep)
{
    double runs = (double)sim_sweep_repeats(sweep);

    for (size_t k = 0; k < sweep->n_keys; k++)
        runs *= (double)sweep->keys[k].n_values;
    return runs;
}

size_t sim_sweep_settings(const struct sim_sweep *sweep, size_t run,
                          const char *settings[SIM_SWEEP_MAX_SETTINGS])
{
    size_t count = 0;

    for (; count < sweep->n_keys; count++)
        settings[count] = sim_text("%s=%s", sweep->keys[count].name,
                                   sim_sweep_value(sweep, run / sim_sweep_repeats(sweep), count));
    if (sweep->seeds)
        settings[count++] = sim_text("seed=%zu", run % sweep->seeds + 1);
    return count;
}
