#include "daemon/hub/reload.h"

#include "daemon/base/log.h"
#include "daemon/base/refusal.h"

#include <stdlib.h>
#include <string.h>

struct reload {
    struct hub *hub;
    struct worker *worker;
    uint64_t number;      /* of the one under way, or 0 */
    uint64_t next_number; /* of the one that must follow it, or 0 */
    struct chore chore;
    struct cells_outcome outcome;
    /* The thread's, while that is busy. */
    bool read;
    struct cells_plan *plan;
    struct settings settings;
    struct cell_files files;
    struct nbs_error error;
};

static void forget_files(struct reload *reload)
{
    free(reload->plan);
    reload->plan = NULL;
    cell_files_free(&reload->files);
    settings_free(&reload->settings);
}

/* It also runs after a reload, just to free its memory: that would delay a slot. */
static void read_files(void *user)
{
    struct reload *reload = user;

    forget_files(reload);
    reload->read = reload->number &&
                   settings_read(reload->hub->path, &reload->settings, &reload->error) &&
                   cell_files_read(&reload->settings, &reload->files, &reload->error);
}

static bool take_step(void *user)
{
    struct reload *reload = user;
    struct hub *hub = reload->hub;

    if (!reload->plan && reload->read &&
        settings_check_live(&hub->settings, &reload->settings, &reload->error))
        reload->plan = cells_plan_create(&hub->cells, &reload->files, CELLS_AT_RELOAD,
                                         &reload->outcome, &reload->error);
    return reload->plan && cells_plan_step(reload->plan);
}

static void take_settings(struct reload *reload)
{
    struct hub *hub = reload->hub;

    hub->settings.config->max_clients = reload->settings.config->max_clients;
    log_set_level((int)reload->settings.config->log_level);
    LOG(LOG_NOTICE, "reloaded: %zu of the cells changed", reload->outcome.n_changed);
    cells_log_overridden(&reload->outcome);
    if (reload->outcome.n_changed > 0)
        hub_ask_for_audit(hub, "a reload has changed cells");
}

/* A long path gives way to the end of the error, which names the key and the cause. */
static void explain(const struct nbs_error *error, struct nb_refusal *refusal)
{
    const char *text = error->text;
    const char *slash;

    while (strlen(text) >= sizeof(refusal->reason) &&
           (slash = memchr(text, '/', strcspn(text, ":"))))
        text = slash + 1;
    refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "", "%s", text);
}

static void start_next(struct reload *reload)
{
    reload->number = reload->next_number;
    reload->next_number = 0;
    if (reload->number)
        service_reloading(&reload->hub->service);
    worker_start(reload->worker);
}

static void finish(void *user)
{
    struct reload *reload = user;
    struct hub *hub = reload->hub;
    struct refusal_reply parts;
    struct nb_refusal refusal;

    if (cells_plan_is_applied(reload->plan)) {
        take_settings(reload);
        hub->statistics.reloads++;
        refusal_reply(&parts, NULL);
        parts.reply.overridden_cells = reload->outcome.overridden;
        parts.reply.n_overridden_cells = reload->outcome.n_overridden;
    } else {
        hub->statistics.refused_reloads++;
        LOG(LOG_ERR, "the reload is refused, and nothing has changed: %s", reload->error.text);
        explain(&reload->error, &refusal);
        refusal_reply(&parts, &refusal);
    }
    hub->outlets.answer(hub->outlets.user, reload->number, &parts.reply);
    service_ready(&hub->service);
    start_next(reload);
}

static void files_read(void *user)
{
    struct reload *reload = user;

    if (reload->number)
        hub_add_chore(reload->hub, &reload->chore);
    else if (reload->next_number)
        start_next(reload);
}

uint64_t reload_request(struct reload *reload)
{
    if (!reload->next_number)
        reload->next_number = ++reload->hub->last_chore;
    const uint64_t number = reload->next_number;
    if (!reload->number && !worker_is_busy(reload->worker))
        start_next(reload);
    return number;
}

struct reload *reload_create(struct hub *hub)
{
    struct reload *reload = calloc(1, sizeof(*reload));

    if (!reload)
        return NULL;
    reload->hub = hub;
    reload->chore = (struct chore){.step = take_step, .done = finish, .user = reload};
    reload->worker = worker_create(hub->base, read_files, files_read, reload);
    if (reload->worker)
        return reload;
    free(reload);
    return NULL;
}

void reload_destroy(struct reload *reload)
{
    if (!reload)
        return;
    worker_destroy(reload->worker);
    forget_files(reload);
    free(reload);
}
