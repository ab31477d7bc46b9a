#include "tests/support/unit.h"

#include "daemon/base/loop.h"
#include "daemon/config/cell_requests.h"
#include "daemon/store/store.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CELLS 300

static const struct nb_limits limits = {.max_cells = CELLS, .max_links = 1};
static char folder[32];
static struct event_base *base;
static struct engine engine;
static struct owners owners;
static struct store store;

static void on_saved(void *user)
{
    (void)user;
}

static void start(void)
{
    struct nbs_error error;

    strcpy(folder, "/tmp/nodeb-store-XXXXXX");
    base = loop_create();
    const struct journal_setup setup = {base, &engine, &owners, .on_saved = on_saved};
    ck_assert(mkdtemp(folder) && store_lock(&store, folder, &error));
    ck_assert(engine_init(&engine, &limits, NULL, 0, &error));
    ck_assert(store_start(&store, setup, 0, false, &error));
}

static void stop(void)
{
    unlinkat(store.folder_fd, JOURNAL_NAME, 0);
    unlinkat(store.folder_fd, CHECKPOINTS_NAME, 0);
    store_close(&store);
    engine_destroy(&engine);
    event_base_free(base);
    rmdir(folder);
}

/* Saves the new cell so many times over. */
static void add_cell(uint32_t id, unsigned copies)
{
    struct nb_cell_config config = nb_cell_config_defaults();
    struct nb_refusal refusal;

    config.id = id;
    ck_assert(cell_set_up(&engine, &config, &refusal));
    const Nodeb__StoredObject *cell = engine_export(&engine, NB_OBJECT_CELL, id);
    while (copies-- > 0)
        store_save_object(&store, cell);
}

/* What a daemon would find that started now. */
static uint32_t cells_on_disk(void)
{
    struct engine other;
    struct restored restored;
    struct nb_node_status status;
    struct nbs_error error;

    ck_assert(engine_init(&other, &limits, NULL, 0, &error));
    ck_assert_int_ne(store_load(&store, &other, &owners, &restored), STORE_SET_ASIDE);
    nb_node_status(other.node, &status);
    engine_destroy(&other);
    return status.cells;
}

static void commit_and_wait(void)
{
    const uint64_t ticket = store_ticket(&store);

    store_commit(&store);
    ck_assert(!store_is_saved(&store, ticket));
    while (!store_is_saved(&store, ticket))
        event_base_loop(base, EVLOOP_ONCE);
}

/* A cell takes over 80 bytes, so these pass the 2 MiB that may wait. */
TEST(changes_that_outrun_the_thread_are_saved_by_a_fresh_copy)
{
    start();
    add_cell(0, 1);
    commit_and_wait();
    ck_assert_uint_eq(cells_on_disk(), 1);
    for (uint32_t id = 1; id < CELLS; id++)
        add_cell(id, 100);
    commit_and_wait();
    ck_assert_uint_eq(cells_on_disk(), CELLS);
    stop();
}
