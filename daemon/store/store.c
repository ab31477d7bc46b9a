#include "daemon/store/store.h"

#include "daemon/base/files.h"
#include "daemon/base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define ASIDE ".bad"

bool store_lock(struct store *store, const char *folder, struct nbs_error *error)
{
    const int fd = folder_make(folder) ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;

    if (fd < 0)
        return nbs_fail(error, "%s: cannot keep saved state there: %s", folder, strerror(errno));
    store->folder = folder;
    store->folder_fd = fd;
    if (flock(fd, LOCK_EX | LOCK_NB) == 0)
        return true;
    return errno == EWOULDBLOCK
               ? nbs_fail(error, "%s: another nodebd is running with this folder", folder)
               : nbs_fail(error, "%s: cannot lock it: %m", folder);
}

static void set_aside(const struct store *store, const char *why)
{
    const int fd = store->folder_fd;

    renameat(fd, JOURNAL_NAME, fd, JOURNAL_NAME ASIDE);
    renameat(fd, CHECKPOINTS_NAME, fd, CHECKPOINTS_NAME ASIDE);
    LOG(LOG_ERR, "the saved state in %s is set aside as *" ASIDE ": %s", store->folder, why);
}

static enum store_finding judge(enum standing standing, const struct restored *restored)
{
    if (standing != STANDING_CURRENT) {
        LOG(LOG_WARNING, "the saved state %s, and may be out of date",
            standing == STANDING_OTHER_BOOT
                ? "is from before the last boot, or the boot's ID is hidden"
                : "was in doubt at the last start");
        return STORE_DOUBTFUL;
    }
    if (restored->links_without_checkpoint > 0) {
        LOG(LOG_WARNING, "%u links resume with an older power and synchronisation state",
            restored->links_without_checkpoint);
        return STORE_DOUBTFUL;
    }
    return STORE_RESTORED;
}

static bool map_file(const struct store *store, const char *name, ProtobufCBinaryData *contents,
                     struct nbs_error *error)
{
    return file_map(store->folder_fd, name, contents) ||
           nbs_fail(error, "%s: %s", name, strerror(errno));
}

static bool is_absent(const struct store *store, const char *name)
{
    return faccessat(store->folder_fd, name, F_OK, 0) != 0 && errno == ENOENT;
}

static enum store_finding load(const struct store *store, struct saved_files *files,
                               struct engine *engine, struct owners *owners,
                               struct restored *restored, struct nbs_error *error)
{
    if (!map_file(store, JOURNAL_NAME, &files->journal, error) ||
        !map_file(store, CHECKPOINTS_NAME, &files->checkpoints, error) ||
        !restore(engine, owners, files, restored, error))
        return STORE_SET_ASIDE;
    const enum standing standing =
        checkpoints_standing((const void *)files->checkpoints.data, store->folder_fd);
    if (standing != STANDING_BEHIND)
        return judge(standing, restored);
    nbs_fail(error, "it lacks changes that were acknowledged while saving had failed");
    return STORE_SET_ASIDE;
}

enum store_finding store_load(struct store *store, struct engine *engine, struct owners *owners,
                              struct restored *restored)
{
    struct saved_files files = {0};
    struct nbs_error error;

    /* A start may have failed just after it set the state aside. */
    if (!store->folder || (is_absent(store, JOURNAL_NAME) && is_absent(store, CHECKPOINTS_NAME) &&
                           is_absent(store, JOURNAL_NAME ASIDE)))
        return STORE_EMPTY;
    const enum store_finding finding = load(store, &files, engine, owners, restored, &error);
    if (finding == STORE_SET_ASIDE)
        set_aside(store, error.text);
    file_unmap(&files.journal);
    file_unmap(&files.checkpoints);
    return finding;
}

static bool open_checkpoints(struct store *store, const struct journal_setup *setup,
                             enum standing standing)
{
    checkpoints_close(&store->checkpoints);
    return checkpoints_open(&store->checkpoints, setup->base, store->folder_fd, setup->engine->node,
                            setup->engine->limits.max_links, setup->instance, standing);
}

/* On a full disk, the checkpoints that were set aside give up their room. */
static bool make_room(const struct store *store)
{
    const int cause = errno;
    const bool made = (cause == ENOSPC || cause == EDQUOT) &&
                      unlinkat(store->folder_fd, CHECKPOINTS_NAME ASIDE, 0) == 0;

    errno = cause;
    return made;
}

bool store_start(struct store *store, struct journal_setup setup, uint64_t last_indication,
                 bool audit_is_due, struct nbs_error *error)
{
    const enum standing standing = audit_is_due ? STANDING_DOUBTFUL : STANDING_CURRENT;

    if (!store->folder)
        return true;
    if (!open_checkpoints(store, &setup, standing) &&
        !(make_room(store) && open_checkpoints(store, &setup, standing)))
        return nbs_fail(error, "%s/" CHECKPOINTS_NAME ": %s", store->folder, strerror(errno));
    store->checkpoints.file->last_indication = last_indication;
    setup.folder_fd = store->folder_fd;
    setup.checkpoints = &store->checkpoints;
    store->journal = journal_create(&setup);
    return store->journal || nbs_fail(error, "cannot start the thread that saves state");
}

void store_close(struct store *store)
{
    journal_destroy(store->journal);
    checkpoints_close(&store->checkpoints);
    if (store->folder)
        close(store->folder_fd);
    *store = (struct store){0};
}

/* A checkpoint is restored after its context, so it must never be the older of the two. */
void store_save_object(struct store *store, const Nodeb__StoredObject *object)
{
    if (!store->journal)
        return;
    journal_append(store->journal, object);
    if (object->kind_case == NODEB__STORED_OBJECT__KIND_CONTEXT)
        for (size_t i = 0; i < object->context->n_links; i++)
            checkpoints_save_link(&store->checkpoints, object->context->links[i]->link_index);
}

void store_save_links(struct store *store, uint32_t context_id)
{
    struct nb_context_state context;

    if (store->journal && nb_context_export(store->checkpoints.node, context_id, &context))
        for (uint32_t i = 0; i < context.n_links; i++)
            checkpoints_save_link(&store->checkpoints, context.links[i].link_index);
}

void store_save_indication_number(struct store *store, uint64_t number)
{
    if (store->journal)
        store->checkpoints.file->last_indication = number;
}

void store_save_clock(struct store *store)
{
    if (store->journal)
        checkpoints_save_clock(&store->checkpoints);
}

void store_save_share(struct store *store)
{
    if (store->journal)
        checkpoints_save_share(&store->checkpoints);
}

void store_commit(struct store *store)
{
    if (store->journal)
        journal_commit(store->journal);
}

void store_hold(struct store *store, bool held)
{
    if (store->journal)
        journal_hold(store->journal, held);
}

uint64_t store_ticket(const struct store *store)
{
    return store->journal ? journal_ticket(store->journal) : 0;
}

bool store_is_saved(const struct store *store, uint64_t ticket)
{
    return !store->journal || journal_is_saved(store->journal, ticket);
}

void store_tick(struct store *store, int64_t now_ns)
{
    if (!store->journal)
        return;
    journal_tick(store->journal, now_ns);
    checkpoints_tick(&store->checkpoints);
}
