#include "sim/core/run.h"

#include "settings/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct sim_counted_bytes {
    void *start;
    size_t size;
};

void sim_forget_warm_up(struct sim_run *run, void *figures, size_t size)
{
    SIM_APPEND(run->counted, run->n_counted) = (struct sim_counted_bytes){figures, size};
}

void sim_end_warm_up(struct sim_run *run)
{
    for (size_t i = 0; i < run->n_counted; i++)
        memset(run->counted[i].start, 0, run->counted[i].size);
}

struct sim_cell *sim_find_cell(const struct sim_run *run, uint32_t id)
{
    const uint32_t guess = id - run->cells[0].id; /* many cells are mostly numbered in a row */

    if (guess < run->n_cells && run->cells[guess].id == id)
        return &run->cells[guess];
    for (uint32_t i = 0; i < run->n_cells; i++)
        if (run->cells[i].id == id)
            return &run->cells[i];
    return NULL;
}

struct sim_ue *sim_find_ue(const struct sim_run *run, uint32_t id)
{
    uint32_t low = 0;
    uint32_t high = run->n_ues;

    while (low < high) {
        const uint32_t middle = (low + high) / 2;

        if (run->ues_by_id[middle]->id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < run->n_ues && run->ues_by_id[low]->id == id ? run->ues_by_id[low] : NULL;
}

void sim_complain(const char *format, va_list arguments)
{
    char *text = sim_vformat(format, arguments);
    struct nbs_error error;

    nbs_fail(&error, "%s", text);
    fprintf(stderr, "nodeb-sim: %s\n", error.text);
    free(text);
}

void sim_print_error(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    sim_complain(format, arguments);
    va_end(arguments);
}

bool sim_fail(struct sim_run *run, const char *format, ...)
{
    va_list arguments;

    if (run->exit_status)
        return false;
    run->exit_status = SIM_EXIT_FAILED;
    va_start(arguments, format);
    sim_complain(format, arguments);
    va_end(arguments);
    return false;
}

bool sim_reject(struct sim_run *run, const char *group, const char *key, const char *format, ...)
{
    struct nbs_error error;
    va_list arguments;

    if (run->exit_status)
        return false;
    run->exit_status = SIM_EXIT_BAD_INPUT;
    va_start(arguments, format);
    char *reason = sim_vformat(format, arguments);
    va_end(arguments);

    nbs_settings_fail(run->settings, &error,
                      sim_text("%s%s%s", group, *group && *key ? "." : "", key), "%s", reason);
    fprintf(stderr, "%s\n", error.text);
    free(reason);
    return false;
}

bool sim_check_cell(struct sim_run *run, const char *group, const char *key, uint32_t id)
{
    return sim_find_cell(run, id) || sim_reject(run, group, key, "the scenario has no cell %u", id);
}

bool sim_check_letters(struct sim_run *run, const char *group, const char *key, const char *text,
                       const char *letters)
{
    if (!text)
        return true;
    if (!*text)
        return sim_reject(run, group, key, "it is empty; give it an entry or leave it out");

    const size_t good = strspn(text, letters);
    return !text[good] ||
           sim_reject(run, group, key, "character %zu is none of \"%s\"", good + 1, letters);
}
