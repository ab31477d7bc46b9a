#include "sim/core/scenario.h"

#include "nodeb/schema/scenario.h"
#include "settings/settings.h"
#include "sim/core/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define MAX_UES 65536
#define PLOTTED_BY_DEFAULT 8

static bool ue_has(const struct sim_run *run, size_t index, const char *key)
{
    char path[64];

    snprintf(path, sizeof path, "ues[%zu]%s", index, key);
    return nbs_settings_has(run->settings, path);
}

/* A Radio Link Setup needs a cell, so a UE that leaves the choice to the RNC gets a stand-in. */
static bool fill_in(struct sim_run *run, bool **on_best_cell, struct nbs_error *error)
{
    if (nbs_settings_has(run->settings, "layout") && !nbs_settings_has(run->settings, "cells") &&
        !nbs_settings_override(run->settings, "cells=({id=1;})", error))
        return false;
    for (size_t i = 0; ue_has(run, i, ""); i++) {
        const bool has_link = ue_has(run, i, ".links[0]");
        const bool open = ue_has(run, i, ".id") && !ue_has(run, i, ".script") &&
                          (has_link || !ue_has(run, i, ".links")) &&
                          !ue_has(run, i, ".links[0].cell") && !ue_has(run, i, ".links[1]");
        const char *stand_in =
            sim_text("ues[%zu].links%s", i, has_link ? "[0].cell=0" : "=({cell=0;})");

        *on_best_cell = sim_keep_more(*on_best_cell, i, sizeof **on_best_cell);
        (*on_best_cell)[i] = open && nbs_settings_override(run->settings, stand_in, error);
    }
    return true;
}

static Nodeb__Scenario *read_file(struct sim_run *run, bool **on_best_cell, struct nbs_error *error)
{
    const struct sim_options *options = run->options;
    const char *text = options->scenario_text;

    run->settings = text ? nbs_settings_parse(options->scenario_path, text, strlen(text),
                                              NBS_SETTINGS_SINGLE, error)
                         : nbs_settings_read(options->scenario_path, NBS_SETTINGS_SINGLE, error);
    if (!run->settings)
        return NULL;
    for (size_t i = 0; i < options->n_overrides; i++)
        if (!nbs_settings_override(run->settings, options->overrides[i], error))
            return NULL;
    if (!fill_in(run, on_best_cell, error))
        return NULL;
    return nbs_settings_message(run->settings, &nb_scenario_schema, &nodeb__scenario__descriptor,
                                error);
}

struct sim_node_b *sim_find_node_b(const struct sim_run *run, uint32_t number)
{
    for (uint32_t i = 0; i < run->n_node_bs; i++)
        if (run->node_bs[i].number == number)
            return &run->node_bs[i];
    return NULL;
}

static struct sim_cell *add_cell(struct sim_run *run, uint32_t id, uint32_t node_b_number)
{
    struct sim_node_b *node_b = sim_find_node_b(run, node_b_number);
    struct sim_cell *cell = &run->cells[run->n_cells];

    if (!node_b) {
        node_b = &run->node_bs[run->n_node_bs];
        node_b->index = run->n_node_bs++;
        node_b->number = node_b_number;
    }
    cell->index = run->n_cells++;
    cell->id = id;
    cell->node_b = node_b;
    return cell;
}

static size_t count_actions(const Nodeb__Scenario *scenario, Nodeb__Request__KindCase kind)
{
    size_t count = 0;

    for (size_t i = 0; i < scenario->n_actions; i++)
        count += scenario->actions[i]->request->kind_case == kind;
    return count;
}

static bool list_cells(struct sim_run *run)
{
    const Nodeb__Scenario *scenario = run->scenario;
    const size_t later = count_actions(scenario, NODEB__REQUEST__KIND_CELL_SETUP);

    run->node_bs = sim_keep(SIM_MAX_NODE_BS, sizeof *run->node_bs);
    run->cells = sim_keep(scenario->n_cells + later, sizeof *run->cells);
    for (uint32_t i = 0; i < scenario->n_cells; i++) {
        const Nodeb__ScenarioCell *spec = scenario->cells[i];
        const struct sim_cell *twin = sim_find_cell(run, spec->config->id);
        struct sim_cell *cell = add_cell(run, spec->config->id, spec->node_b);

        cell->spec = spec;
        cell->path = sim_text("cells[%u]", i / sim_layout_copies(scenario));
        if (twin)
            return sim_reject(run, cell->path, "id", "%u is also the id of %s", cell->id,
                              twin->path);
    }
    for (uint32_t i = 0; i < scenario->n_actions; i++) {
        const Nodeb__Action *action = scenario->actions[i];
        const Nodeb__Request *request = action->request;

        if (request->kind_case != NODEB__REQUEST__KIND_CELL_SETUP ||
            sim_find_cell(run, request->cell_setup->id))
            continue;
        struct sim_cell *cell =
            add_cell(run, request->cell_setup->id,
                     action->has_node_b ? action->node_b : run->node_bs->number);
        cell->path = sim_text("actions[%u]", i);
    }
    return true;
}

/* Keeps ues_by_id in order. */
static struct sim_ue *add_ue(struct sim_run *run, uint32_t id)
{
    struct sim_ue *ue = &run->ues[run->n_ues];
    uint32_t place = run->n_ues;

    ue->index = run->n_ues++;
    ue->id = id;
    for (; place > 0 && run->ues_by_id[place - 1]->id > id; place--)
        run->ues_by_id[place] = run->ues_by_id[place - 1];
    run->ues_by_id[place] = ue;
    return ue;
}

static bool add_copies(struct sim_run *run, uint32_t index, bool on_best_cell)
{
    const Nodeb__ScenarioUe *spec = run->scenario->ues[index];
    const Nodeb__ContextConfig *config = spec->setup->config;
    const char *path = sim_text("ues[%u]", index);

    if (on_best_cell)
        config->links[0]->cell = run->cells[0].id;
    for (uint32_t copy = 0; copy < spec->count; copy++) {
        const struct sim_ue *twin = sim_find_ue(run, spec->setup->id + copy);
        struct sim_ue *ue = add_ue(run, spec->setup->id + copy);

        ue->spec = spec;
        ue->copy = copy;
        ue->on_best_cell = on_best_cell;
        ue->path = path;
        if (twin)
            return sim_reject(run, ue->path, "id", "%u is also an id of %s", ue->id, twin->path);
    }
    for (uint32_t i = 0; i < config->n_links; i++)
        if (!sim_check_cell(run, path, sim_text("links[%u].cell", i), config->links[i]->cell))
            return false;
    return true;
}

static bool list_ues(struct sim_run *run, const bool *on_best_cell)
{
    const Nodeb__Scenario *scenario = run->scenario;
    size_t most = 0;

    for (size_t i = 0; i < scenario->n_ues; i++)
        most += scenario->ues[i]->count;
    if (most > MAX_UES)
        return sim_reject(run, "", "ues", "%zu UEs with their copies; allowed: up to %d", most,
                          MAX_UES);
    most += count_actions(scenario, NODEB__REQUEST__KIND_RADIO_LINK_SETUP);
    run->ues = sim_keep(most, sizeof *run->ues);
    run->ues_by_id = sim_keep(most, sizeof(struct sim_ue *));
    for (uint32_t i = 0; i < scenario->n_ues; i++)
        if (!add_copies(run, i, on_best_cell && on_best_cell[i]))
            return false;
    for (uint32_t i = 0; i < scenario->n_actions; i++) {
        const Nodeb__Request *request = scenario->actions[i]->request;

        if (request->kind_case == NODEB__REQUEST__KIND_RADIO_LINK_SETUP &&
            !sim_find_ue(run, request->radio_link_setup->id))
            add_ue(run, request->radio_link_setup->id)->path = sim_text("actions[%u]", i);
    }
    return true;
}

static bool choose_plotted(struct sim_run *run)
{
    const Nodeb__ReportSettings *report = run->scenario->report;

    if (!report || !report->n_ues) {
        for (uint32_t i = 0; i < run->n_ues && i < PLOTTED_BY_DEFAULT; i++)
            run->ues[i].plotted = true;
        return true;
    }
    for (size_t i = 0; i < report->n_ues; i++) {
        struct sim_ue *ue = sim_find_ue(run, report->ues[i]);

        if (!ue)
            return sim_reject(run, "report", "ues", "the scenario has no UE %u", report->ues[i]);
        ue->plotted = true;
    }
    return true;
}

static void shorten_to_probe(struct sim_run *run)
{
    const Nodeb__Scenario *scenario = run->scenario;
    uint64_t frames = 1;

    for (size_t i = 0; run->options->probe == SIM_PROBE_ACTIONS && i < scenario->n_actions; i++)
        frames = MAX(frames, (uint64_t)scenario->actions[i]->frame + NB_CFN_CYCLE + 1);
    run->slots = MIN(run->slots, frames * NB_SLOTS_PER_FRAME);
    run->warm_up_slots = 0;
}

static bool set_times(struct sim_run *run)
{
    const Nodeb__Scenario *scenario = run->scenario;

    run->seed = scenario->seed;
    run->slots = (uint64_t)scenario->frames * NB_SLOTS_PER_FRAME;
    run->warm_up_slots = (uint64_t)scenario->warm_up_frames * NB_SLOTS_PER_FRAME;
    if (run->options->probe)
        shorten_to_probe(run);
    return run->warm_up_slots < run->slots ||
           sim_reject(run, "", "warm_up_frames", "%u leaves none of the run's %u frames",
                      scenario->warm_up_frames, scenario->frames);
}

bool sim_scenario_load(struct sim_run *run)
{
    struct nbs_error error;
    bool *on_best_cell = NULL; /* by entry of `ues` */
    Nodeb__Scenario *scenario = read_file(run, &on_best_cell, &error);

    run->scenario = scenario;
    if (!scenario) {
        fprintf(stderr, "%s\n", error.text);
        run->exit_status = SIM_EXIT_BAD_INPUT;
    }

    return scenario && set_times(run) && sim_layout_expand(run, scenario) && list_cells(run) &&
           list_ues(run, on_best_cell) && choose_plotted(run);
}

void sim_scenario_free(struct sim_run *run)
{
    for (uint32_t i = 0; i < run->n_ues; i++)
        for (uint32_t n = 0; n < run->n_node_bs; n++)
            free(run->ues[i].contexts[n]);
    if (run->scenario)
        protobuf_c_message_free_unpacked((ProtobufCMessage *)run->scenario, NULL);
    if (run->settings)
        nbs_settings_free(run->settings);
}

const char *sim_scenario_title(const struct sim_run *run)
{
    return run->scenario->title ? run->scenario->title : basename(run->options->scenario_path);
}
