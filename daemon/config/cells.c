#include "daemon/config/cells.h"

#include "daemon/base/log.h"
#include "daemon/config/cell_requests.h"
#include "wire/convert.h"

#include <stdlib.h>

enum action {
    REPLACE, /* first: it is the likeliest to be refused, and the cleanest to undo */
    DELETE,
    SET_UP,
    ACTIONS,
};

struct step {
    enum action action;
    const struct cell_file *file; /* NULL for a deletion */
    struct nb_cell_state before;  /* unless it is a set-up */
};

/* All that can be foreseen is checked before the first cell is touched. */
enum stage {
    READING_FILES,
    FINDING_DELETIONS,
    CARRYING_OUT,
    UNDOING,
    TAKING_OWNERSHIP,
    APPLIED,
    REFUSED,
};

struct cells_plan {
    struct cells *cells;
    const struct cell_files *files;
    enum cells_occasion occasion;
    struct cells_outcome *outcome;
    struct nbs_error *error;
    enum stage stage;
    uint32_t cursor;  /* within the stage */
    uint32_t n_cells; /* once the steps so far are taken */
    uint8_t has_file[CELL_IDS / 8];
    uint32_t count;
    struct step steps[];
};

static void log_warnings(const struct nb_node *node, const struct cell_file *file)
{
    const struct nb_warning *warnings;
    struct nbs_error line;

    for (uint32_t i = 0, count = nb_node_warnings(node, &warnings); i < count; i++) {
        nbs_settings_fail(file->source, &line, warnings[i].field, "%s", warnings[i].reason);
        LOG(LOG_WARNING, "%s", line.text);
    }
}

static bool plan_file(struct cells_plan *plan, const struct cell_file *file)
{
    struct cells_outcome *outcome = plan->outcome;
    struct engine *engine = plan->cells->engine;
    const uint32_t id = file->config.id;
    const uint8_t owner = plan->cells->owners.of_cell[id];
    struct step *step = &plan->steps[plan->count];
    struct nb_refusal refusal;

    if (!cell_check(engine, &file->config, false, &refusal))
        return nbs_settings_refused(file->source, plan->error, "", &refusal);
    if (plan->occasion != CELLS_AT_START)
        log_warnings(engine->node, file);
    plan->has_file[id / 8] |= (uint8_t)(1U << id % 8);
    const bool exists = nb_cell_export(engine->node, id, &step->before);
    if (exists ? owner != OWNER_FILE : owner == OWNER_NOBODY && plan->occasion == CELLS_AT_START) {
        outcome->overridden[outcome->n_overridden++] = id;
    } else if (!exists || !cell_is_unchanged(engine, &step->before.config, &file->config)) {
        if (exists && plan->occasion == CELLS_AT_RELOAD &&
            !cell_check(engine, &file->config, true, &refusal))
            return nbs_settings_refused(file->source, plan->error, "", &refusal);
        plan->n_cells += !exists;
        step->action = exists ? REPLACE : SET_UP;
        step->file = file;
        plan->count++;
    }
    return true;
}

static bool plan_deletion(struct cells_plan *plan, uint32_t id)
{
    if (plan->cells->owners.of_cell[id] != OWNER_FILE || plan->has_file[id / 8] >> id % 8 & 1)
        return true;
    struct step *step = &plan->steps[plan->count++];
    step->action = DELETE;
    step->file = NULL;
    plan->n_cells--;
    nb_cell_export(plan->cells->engine->node, id, &step->before);
    return step->before.links == 0 || plan->occasion == CELLS_AT_START ||
           nbs_fail(plan->error, "cell %u has no file any more, but still has %u radio link%s", id,
                    step->before.links, step->before.links == 1 ? "" : "s");
}

static bool check_room(const struct cells_plan *plan)
{
    const uint32_t most = plan->cells->engine->limits.max_cells;
    const struct step *last = &plan->steps[plan->count];

    if (plan->n_cells <= most)
        return true;
    do
        last--;
    while (last->action != SET_UP);
    return nbs_settings_fail(last->file->source, plan->error, "id",
                             "no room for cell %u; max_cells allows %u", last->file->config.id,
                             most);
}

static bool take_step(const struct cells_plan *plan, const struct step *step)
{
    struct engine *engine = plan->cells->engine;
    struct nb_refusal refusal;

    if (step->action == REPLACE) {
        if (cell_replace(engine, &step->before.config, &step->file->config, &refusal))
            return true;
        if (plan->occasion == CELLS_AT_RELOAD)
            return nbs_settings_refused(step->file->source, plan->error, "", &refusal);
    }
    if (step->action != SET_UP)
        cell_delete(engine, step->before.config.id);
    return step->action == DELETE || cell_set_up(engine, &step->file->config, &refusal) ||
           nbs_settings_refused(step->file->source, plan->error, "", &refusal);
}

static void undo_step(struct engine *engine, const struct step *step)
{
    struct nb_refusal refusal;

    if (step->action == REPLACE)
        cell_replace(engine, &step->file->config, &step->before.config, &refusal);
    else if (step->action == DELETE)
        cell_set_up(engine, &step->before.config, &refusal);
    else
        cell_delete(engine, step->file->config.id);
}

/* The cursor goes over the steps once for each action. NULL if this one is not due yet. */
static const struct step *step_at_cursor(const struct cells_plan *plan)
{
    const struct step *step = &plan->steps[plan->cursor % plan->count];

    return step->action == plan->cursor / plan->count ? step : NULL;
}

static void take_ownership(struct cells *cells, const struct step *step)
{
    if (step->file)
        cells_set_owner(cells, step->file->config.id, OWNER_FILE);
    else
        cells_set_owner(cells, step->before.config.id, OWNER_RNC);
}

static enum stage begin(struct cells_plan *plan, enum stage stage)
{
    plan->cursor = 0;
    return stage;
}

static enum stage advance(struct cells_plan *plan)
{
    const struct step *step;
    uint32_t id;

    switch (plan->stage) {
    case READING_FILES:
        if (plan->cursor == plan->files->count)
            return begin(plan, FINDING_DELETIONS);
        return plan_file(plan, &plan->files->list[plan->cursor++]) ? READING_FILES : REFUSED;
    case FINDING_DELETIONS:
        if (!nb_node_next_object(plan->cells->engine->node, NB_OBJECT_CELL, &plan->cursor, &id))
            return check_room(plan) ? begin(plan, CARRYING_OUT) : REFUSED;
        return plan_deletion(plan, id) ? FINDING_DELETIONS : REFUSED;
    case CARRYING_OUT:
        if (plan->cursor == ACTIONS * plan->count)
            return begin(plan, TAKING_OWNERSHIP);
        step = step_at_cursor(plan);
        plan->cursor++; /* a step that fails is undone too, as it may have taken several requests */
        return !step || take_step(plan, step) ? CARRYING_OUT : UNDOING;
    case UNDOING:
        if (plan->cursor-- == 0)
            return REFUSED;
        step = step_at_cursor(plan);
        if (step)
            undo_step(plan->cells->engine, step);
        return UNDOING;
    case TAKING_OWNERSHIP:
        if (plan->cursor == plan->count)
            return APPLIED;
        take_ownership(plan->cells, &plan->steps[plan->cursor++]);
        return TAKING_OWNERSHIP;
    default:
        return plan->stage;
    }
}

struct cells_plan *cells_plan_create(struct cells *cells, const struct cell_files *files,
                                     enum cells_occasion occasion, struct cells_outcome *outcome,
                                     struct nbs_error *error)
{
    struct nb_node_status status;

    nb_node_status(cells->engine->node, &status);
    struct cells_plan *plan =
        malloc(sizeof(*plan) + (files->count + status.cells) * sizeof(*plan->steps));
    if (!plan) {
        nbs_fail(error, "there is not enough memory to apply the cell files");
        return NULL;
    }
    *plan = (struct cells_plan){cells, files, occasion, outcome, error, .n_cells = status.cells};
    outcome->n_changed = outcome->n_overridden = 0;
    return plan;
}

bool cells_plan_step(struct cells_plan *plan)
{
    plan->stage = advance(plan);
    plan->outcome->n_changed = plan->count;
    return plan->stage != APPLIED && plan->stage != REFUSED;
}

bool cells_plan_is_applied(const struct cells_plan *plan)
{
    return plan && plan->stage == APPLIED;
}

bool cells_apply(struct cells *cells, const struct cell_files *files, enum cells_occasion occasion,
                 struct cells_outcome *outcome, struct nbs_error *error)
{
    struct cells_plan *plan = cells_plan_create(cells, files, occasion, outcome, error);

    while (plan && cells_plan_step(plan))
        continue;
    const bool applied = cells_plan_is_applied(plan);
    free(plan);
    return applied;
}

void cells_log_overridden(const struct cells_outcome *outcome)
{
    for (size_t i = 0; i < outcome->n_overridden; i++)
        LOG(LOG_NOTICE, "cell %u: its file is passed over, as the RNC has set or deleted the cell",
            outcome->overridden[i]);
}

static bool is_replaceable(const struct cells *cells, const Nodeb__CellConfig *message,
                           struct nb_cell_state *present)
{
    const struct nb_node *node = cells->engine->node;
    struct nb_cell_config config;
    struct nb_refusal refusal;

    return nbs_to_struct(&nb_cell_config_schema, &message->base, &config, &refusal) &&
           nb_cell_config_check(node, &config, &refusal) &&
           cells->owners.of_cell[config.id] == OWNER_FILE &&
           nb_cell_export(node, config.id, present) && present->links == 0;
}

Nodeb__Response *cells_run_request(struct cells *cells, const Nodeb__Request *request)
{
    struct engine *engine = cells->engine;
    struct nb_cell_state present;
    struct nb_refusal refusal;

    if (request->kind_case != NODEB__REQUEST__KIND_CELL_SETUP ||
        !is_replaceable(cells, request->cell_setup, &present))
        return engine_request(engine, request);
    cell_delete(engine, present.config.id);
    Nodeb__Response *response = engine_request(engine, request);
    if (response->kind_case != NODEB__RESPONSE__KIND_REFUSAL)
        return response;
    /* Memory is short. Putting the file's cell back overwrites the refusal, so ask again. */
    cell_set_up(engine, &present.config, &refusal);
    return engine_request(engine, request);
}

bool cells_pass_to_rnc(const Nodeb__Request *request)
{
    return request->kind_case == NODEB__REQUEST__KIND_CELL_SETUP ||
           request->kind_case == NODEB__REQUEST__KIND_CELL_RECONFIGURATION ||
           request->kind_case == NODEB__REQUEST__KIND_CELL_DELETION ||
           request->kind_case == NODEB__REQUEST__KIND_COMMON_CHANNEL_SETUP ||
           request->kind_case == NODEB__REQUEST__KIND_COMMON_CHANNEL_DELETION ||
           request->kind_case == NODEB__REQUEST__KIND_SYSTEM_INFORMATION_UPDATE;
}

void cells_set_owner(struct cells *cells, uint32_t id, Nodeb__CellOwner owner)
{
    if (cells->owners.of_cell[id] == owner)
        return;
    cells->owners.of_cell[id] = (uint8_t)owner;
    const Nodeb__StoredObject object = owners_export(&cells->owners, id);
    store_save_object(cells->store, &object);
}
