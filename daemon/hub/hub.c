#include "daemon/hub/hub.h"

#include "daemon/watch/events.h"

/* Long enough to get on, and far shorter than a slot. */
#define CHORE_PIECE_NS MICROSECONDS(100)

static void pass_on_change(struct hub *hub, const Nodeb__StoredObject *change)
{
    const bool is_gone = change->kind_case == NODEB__STORED_OBJECT__KIND__NOT_SET;

    hub->outlets.tell(hub->outlets.user, change);
    store_save_object(&hub->store, change);
    if (hub->cells_pass_to_rnc && change->type == NODEB__STORED_TYPE__STORED_TYPE_CELL)
        cells_set_owner(&hub->cells, change->id, is_gone ? OWNER_NOBODY : OWNER_RNC);
}

static void pass_on_indication(struct hub *hub, const Nodeb__Indication *indication)
{
    /* A subscriber that finds this number missing after a kill is told to audit. */
    indications_add(&hub->indications, indication);
    store_save_indication_number(&hub->store, hub->indications.last);
    /* Nor must a set come back in another state than the one that the RNC knows. */
    if (indication->kind_case == NODEB__INDICATION__KIND_RADIO_LINK_FAILURE)
        store_save_links(&hub->store, indication->radio_link_failure->context_id);
    else if (indication->kind_case == NODEB__INDICATION__KIND_RADIO_LINK_RESTORE)
        store_save_links(&hub->store, indication->radio_link_restore->context_id);
    events_log_indication(hub->engine.node, indication);
    hub->outlets.wake(hub->outlets.user);
}

static void observe(void *user, const Nodeb__RecordingEntry *entry)
{
    struct hub *hub = user;

    if (hub->recorder)
        recorder_add(hub->recorder, entry);
    if (entry->kind_case == NODEB__RECORDING_ENTRY__KIND_CHANGE)
        pass_on_change(hub, entry->change);
    else if (entry->kind_case == NODEB__RECORDING_ENTRY__KIND_INDICATION)
        pass_on_indication(hub, entry->indication);
}

bool hub_start_afresh(struct hub *hub, struct nbs_error *error)
{
    const Nodeb__DaemonConfig *config = hub->settings.config;

    if (hub->engine.node) {
        engine_destroy(&hub->engine);
        hub->cells.owners = (struct owners){0};
    }
    if (!engine_init(&hub->engine, &hub->settings.limits, config->plugins, config->n_plugins,
                     error))
        return false;
    hub->engine.observe = observe;
    hub->engine.user = hub;
    hub->cells.engine = &hub->engine;
    hub->cells.store = &hub->store;
    if (hub->recorder)
        recorder_rewind(hub->recorder);
    return true;
}

void hub_settle(struct hub *hub)
{
    engine_drain(&hub->engine);
    hub->cells_pass_to_rnc = false;
    hub->outlets.flush(hub->outlets.user);
    store_commit(&hub->store);
}

static void do_piece(evutil_socket_t fd, short events, void *user)
{
    struct hub *hub = user;
    struct chore *chore = STAILQ_FIRST(&hub->chores);
    const int64_t end_ns = clock_now_ns() + CHORE_PIECE_NS;
    bool more;

    (void)fd, (void)events;
    store_hold(&hub->store, true);
    do {
        more = chore->step(chore->user);
        engine_drain(&hub->engine);
    } while (more && clock_now_ns() < end_ns);
    store_hold(&hub->store, more);
    hub_settle(hub);
    if (!more) {
        STAILQ_REMOVE_HEAD(&hub->chores, link);
        chore->done(chore->user);
        hub->outlets.wake(hub->outlets.user);
    }
    if (hub_is_busy(hub))
        loop_schedule(hub->chore_task);
}

bool hub_start_chores(struct hub *hub)
{
    STAILQ_INIT(&hub->chores);
    hub->chore_task = loop_task(hub->base, do_piece, hub);
    return hub->chore_task != NULL;
}

void hub_stop_chores(struct hub *hub)
{
    while (hub_is_busy(hub))
        do_piece(-1, 0, hub);
    loop_free(hub->chore_task);
}

void hub_add_chore(struct hub *hub, struct chore *chore)
{
    STAILQ_INSERT_TAIL(&hub->chores, chore, link);
    loop_schedule(hub->chore_task);
}

bool hub_is_busy(const struct hub *hub)
{
    return !STAILQ_EMPTY(&hub->chores);
}

Nodeb__Indication *hub_audit_indication(const struct hub *hub, struct audit_indication *parts,
                                        const char *reason)
{
    nodeb__indication__init(&parts->indication);
    nodeb__audit_required__init(&parts->audit);
    parts->audit.reason = (char *)reason;
    parts->indication.has_slot = true;
    parts->indication.slot = nb_clock_export(hub->engine.node).next_slot;
    parts->indication.kind_case = NODEB__INDICATION__KIND_AUDIT_REQUIRED;
    parts->indication.audit_required = &parts->audit;
    return &parts->indication;
}

void hub_ask_for_audit(struct hub *hub, const char *reason)
{
    struct audit_indication parts;

    pass_on_indication(hub, hub_audit_indication(hub, &parts, reason));
}
