#include "tests/support/unit.h"

#include "daemon/config/cell_requests.h"
#include "daemon/config/cells.h"

#include <stdlib.h>
#include <string.h>

static struct engine engine;
static struct store no_store;
static struct cells cells = {.engine = &engine, .store = &no_store};
static struct cells_outcome outcome;
static struct nbs_error error;

static struct cell_file file_of(struct nbs_settings *source, uint32_t id, uint32_t n_insync_ind)
{
    struct cell_file file = {source, nb_cell_config_defaults()};

    file.config.id = id;
    file.config.n_insync_ind = n_insync_ind;
    return file;
}

/* 0 if there is no such cell. */
static uint32_t n_insync_ind(uint32_t id)
{
    static struct nb_cell_state cell;

    return nb_cell_export(engine.node, id, &cell) ? cell.config.n_insync_ind : 0;
}

/* In the daemon only a want of memory gets past the checks. Here cell 9 takes the last room. */
TEST(a_reload_that_fails_halfway_is_undone)
{
    struct nbs_settings *source = nbs_settings_parse("f", "", 0, NBS_SETTINGS_SINGLE, &error);
    struct cell_file before[] = {file_of(source, 1, 11), file_of(source, 2, 12)};
    struct cell_file after[] = {file_of(source, 1, 21), file_of(source, 3, 23),
                                file_of(source, 4, 24)};
    const struct cell_file intruder = file_of(source, 9, 99);
    const struct cell_files files = {after, COUNT(after)};
    struct nb_refusal refusal;

    ck_assert(
        engine_init(&engine, &(struct nb_limits){.max_cells = 3, .max_links = 1}, NULL, 0, &error));
    ck_assert(cells_apply(&cells, &(struct cell_files){before, COUNT(before)}, CELLS_AT_START,
                          &outcome, &error));
    struct cells_plan *plan = cells_plan_create(&cells, &files, CELLS_AT_RELOAD, &outcome, &error);
    while (n_insync_ind(3) == 0)
        ck_assert(cells_plan_step(plan));
    ck_assert(n_insync_ind(1) == 21 && n_insync_ind(2) == 0);
    ck_assert(cell_set_up(&engine, &intruder.config, &refusal));
    while (cells_plan_step(plan))
        continue;
    ck_assert(!cells_plan_is_applied(plan) && strstr(error.text, "no room for cell 4"));
    for (uint32_t id = 1; id <= 4; id++)
        ck_assert_uint_eq(n_insync_ind(id), id <= 2 ? 10 + id : 0);
    ck_assert_int_eq(cells.owners.of_cell[2], OWNER_FILE);
    free(plan);
    engine_destroy(&engine);
    nbs_settings_free(source);
}
