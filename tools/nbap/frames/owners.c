#include "nbap/frames/owners.h"

#include "nbap/frames/capacity.h"
#include "nbap/frames/layouts.h"
#include "nbap/log.h"
#include "nbap/map/record.h"

#include <stdlib.h>

/* A slow sweep finds what other clients of the daemon have changed. */
#define SWEEP_PAUSE_MS 2000
#define PAGE_PAUSE_MS 20
/* Longer than any TTI, so that frames from before a commit still find their bearer. */
#define COMMIT_POLL_MS 100

/* Why an owner is audited. */
enum reason {
    FOR_TIMER,
    FOR_REQUEST
};

static struct fp_owner *find(const struct fp_owners *owners, enum nb_audit_scope scope, uint32_t id)
{
    struct fp_owner *owner = LIST_FIRST(&owners->buckets[id % FP_OWNER_BUCKETS]);

    while (owner != NULL && (owner->scope != scope || owner->id != id))
        owner = LIST_NEXT(owner, link);
    return owner;
}

static void on_owner_timer(evutil_socket_t fd, short what, void *user);

static struct fp_owner *create(struct fp_owners *owners, enum nb_audit_scope scope, uint32_t id)
{
    struct fp_owner *owner = calloc(1, sizeof *owner);
    struct event *timer = evtimer_new(owners->bearers->base, on_owner_timer, owner);

    if (owner == NULL || timer == NULL) {
        free(owner);
        nbap_event_free(timer);
        return NULL;
    }
    *owner = (struct fp_owner){.owners = owners, .scope = scope, .id = id, .timer = timer};
    LIST_INSERT_HEAD(&owners->buckets[id % FP_OWNER_BUCKETS], owner, link);
    return owner;
}

/* Closes the bearers that the daemon no longer lists. False if the owner has gone with them. */
static bool prune(struct fp_owner *owner)
{
    for (struct fp_bearer *bearer = LIST_FIRST(&owner->bearers), *next; bearer != NULL;
         bearer = next) {
        next = LIST_NEXT(bearer, link);
        if (bearer->listed)
            bearer->listed = false;
        else
            fp_bearer_close(bearer);
    }
    owner->sweep = owner->owners->sweep;
    if (!LIST_EMPTY(&owner->bearers))
        return true;
    LIST_REMOVE(owner, link);
    event_free(owner->timer);
    free(owner);
    return false;
}

/* It takes the layout. A port that comes twice is in both the present and the prepared lists. */
static void list(struct fp_owner *owner, uint32_t id, uint32_t set_id,
                 const struct nb_bearer_ends *ends, uint32_t offset_chips, struct fp_layout *layout)
{
    struct fp_bearer *bearer = layout != NULL && ends->port != 0
                                   ? fp_bearer_on_port(owner->owners->bearers, (uint16_t)ends->port)
                                   : NULL;

    if (bearer == NULL || (bearer->owner != NULL && bearer->owner != owner)) {
        if (bearer != NULL)
            nbap_log("port %u is listed for both %u and %u; the first keeps it", ends->port,
                     bearer->owner->id, owner->id);
        free(layout);
        return;
    }
    free(bearer->prepared);
    bearer->prepared = bearer->listed ? layout : NULL;
    if (bearer->listed)
        return;
    LIST_REMOVE(bearer, link);
    LIST_INSERT_HEAD(&owner->bearers, bearer, link);
    fp_bearer_name_rnc(bearer, ends->rnc_address, (uint16_t)ends->rnc_port);
    free(bearer->layout);
    bearer->layout = layout;
    bearer->owner = owner;
    bearer->listed = true;
    bearer->offset_chips = offset_chips;
    if (!fp_has_flow_control(layout->kind))
        bearer->has_data = bearer->has_asked = 0;
    bearer->envelope = fp_envelope_of(layout->kind, id, set_id, owner->id, ends->port);
}

static void list_flows(struct fp_owner *owner, const struct nb_common_flows *flows,
                       uint32_t t_cell_chips)
{
    for (const struct nb_fach_flow *flow = flows->fach; flow < flows->fach + flows->n_fach; flow++)
        list(owner, flow->id, 0, &flow->ends, t_cell_chips, fp_layout_of_fach_flow(flow));
    for (const struct nb_paging_flow *flow = flows->paging; flow < flows->paging + flows->n_paging;
         flow++)
        list(owner, flow->id, 0, &flow->ends, t_cell_chips, fp_layout_of_paging_flow(flow));
    for (const struct nb_uplink_flow *flow = flows->uplink; flow < flows->uplink + flows->n_uplink;
         flow++)
        list(owner, flow->id, 0, &flow->ends, t_cell_chips, fp_layout_of_uplink_flow(flow));
}

static void allocate_capacity(struct fp_owner *owner, uint32_t queue_bits)
{
    fp_capacity_allocate(owner, queue_bits, owner->owners->bearers->options->config->hs_queue_kib);
}

/* Here and below, a group that is absent has empty lists. */
static void take_cell(struct fp_owners *owners, const struct nb_cell_state *state)
{
    const struct nb_cell_config *cell = &state->config;
    struct fp_owner *owner = find(owners, NB_AUDIT_SCOPE_CELLS, cell->id);

    if (owner == NULL && (cell->has_transport || cell->has_common_flows || state->has_held))
        owner = create(owners, NB_AUDIT_SCOPE_CELLS, cell->id);
    if (owner == NULL)
        return;
    for (uint32_t i = 0; i < cell->transport.n_channels; i++) {
        const struct nb_common_transport *channel = &cell->transport.channels[i];
        const struct nb_s_ccpch_config *s_ccpch =
            nbap_find_entry(RECORD(cell_config, cell), "s_ccpchs", channel->physical_channel);

        list(owner, channel->id, 0, &channel->ends,
             cell->t_cell_chips + (s_ccpch != NULL ? s_ccpch->offset_chips : 0),
             fp_layout_of_channel(&cell->transport, channel));
    }
    list_flows(owner, &cell->common_flows, cell->t_cell_chips);
    list_flows(owner, &state->held.common_flows, cell->t_cell_chips);
    if (prune(owner))
        allocate_capacity(owner, 0); /* its queue is not known */
}

static void list_all(struct fp_owner *owner, const struct nb_context_transport *transport,
                     uint32_t slot_offset)
{
    for (const struct nb_bearer *each = transport->bearers;
         each < transport->bearers + transport->n_bearers; each++)
        list(owner, each->id, each->set_id, &each->ends, slot_offset * NB_CHIPS_PER_SLOT,
             fp_layout_of_bearer(transport, each));
}

static void take_context(struct fp_owners *owners, const struct nb_context_state *state,
                         bool lingers)
{
    struct fp_owner *owner = find(owners, NB_AUDIT_SCOPE_CONTEXTS, state->id);

    if (owner == NULL && (state->config.has_transport || state->prepared.has_transport))
        owner = create(owners, NB_AUDIT_SCOPE_CONTEXTS, state->id);
    if (owner == NULL)
        return;

    const bool was_committed = owner->committed;
    owner->committed = state->has_commit_frame;
    if (!(lingers && was_committed && !owner->committed)) {
        list_all(owner, &state->config.transport, state->slot_offset);
        list_all(owner, &state->prepared.transport, state->slot_offset);
        if (!prune(owner))
            return;
    }
    if (was_committed || owner->committed)
        nbap_timer_within(owner->timer, COMMIT_POLL_MS);
    allocate_capacity(owner, state->hsdpa.queue_bits);
}

/* NULL if the daemon has gone or refused. */
static const struct nb_audit_page *take_page(struct fp_owners *owners, struct nbap_reply reply,
                                             bool lingers)
{
    if (reply.response == NULL || reply.response->kind != NB_RESPONSE_AUDIT)
        return NULL;

    const struct nb_audit_page *page = &reply.response->audit;
    for (uint32_t i = 0; i < page->n_cells; i++)
        take_cell(owners, &page->cells[i]);
    for (uint32_t i = 0; i < page->n_contexts; i++)
        take_context(owners, &page->contexts[i], lingers);
    return page;
}

static bool ask(struct fp_owners *owners, struct nb_audit audit, nbap_on_reply *on_reply,
                uint64_t tag)
{
    const struct nb_request request = {.kind = NB_REQUEST_AUDIT, .audit = audit};

    return nbap_upstream_ask(owners->upstream, &request, on_reply, owners, tag);
}

/* The tag holds the reason, the scope and the ID. */
static void on_one(void *user, uint64_t tag, struct nbap_reply reply)
{
    struct fp_owners *owners = user;
    const enum reason reason = (enum reason)(tag >> 40);
    const struct nb_audit_page *page = take_page(owners, reply, reason == FOR_TIMER);
    struct fp_owner *owner = find(owners, (enum nb_audit_scope)(uint8_t)(tag >> 32), (uint32_t)tag);

    if (page != NULL && page->n_cells + page->n_contexts == 0 && owner != NULL)
        prune(owner);
    if (reason == FOR_REQUEST)
        owners->awaited--;
}

static bool ask_for_one(struct fp_owners *owners, enum nb_audit_scope scope, uint32_t id,
                        enum reason reason)
{
    return ask(owners, (struct nb_audit){.scope = scope, .id = id, .has_id = true}, on_one,
               (uint64_t)reason << 40 | (uint64_t)scope << 32 | id);
}

static void on_owner_timer(evutil_socket_t fd, short what, void *user)
{
    struct fp_owner *owner = user;

    (void)fd;
    (void)what;
    if (!ask_for_one(owner->owners, owner->scope, owner->id, FOR_TIMER) && owner->owners->known)
        nbap_timer_within(owner->timer, COMMIT_POLL_MS);
}

static void start_sweep(struct fp_owners *owners, bool hurried)
{
    owners->sweep++;
    owners->page = (struct nb_audit){.scope = NB_AUDIT_SCOPE_CELLS};
    owners->hurried = hurried;
    nbap_timer_within(owners->timer, hurried ? 0 : SWEEP_PAUSE_MS);
}

/* Those that the sweep has not met are asked for by name, which closes what has gone. */
static void end_sweep(struct fp_owners *owners)
{
    for (size_t i = 0; i < FP_OWNER_BUCKETS; i++)
        for (struct fp_owner *owner = LIST_FIRST(&owners->buckets[i]); owner != NULL;
             owner = LIST_NEXT(owner, link))
            if (owner->sweep != owners->sweep)
                nbap_timer_within(owner->timer, 0);
    owners->known = true;
    start_sweep(owners, false);
}

static void on_page(void *user, uint64_t sweep, struct nbap_reply reply)
{
    struct fp_owners *owners = user;
    const struct nb_audit_page *page = take_page(owners, reply, true);

    if (reply.response == NULL || sweep != owners->sweep)
        return;
    if (page != NULL && !page->has_next_cursor) {
        if (owners->page.scope == NB_AUDIT_SCOPE_CONTEXTS) {
            end_sweep(owners);
            return;
        }
        owners->page.scope = NB_AUDIT_SCOPE_CONTEXTS;
    }
    if (page != NULL)
        owners->page.cursor = page->has_next_cursor ? page->next_cursor : 0;
    nbap_timer_within(owners->timer, owners->hurried && page != NULL ? 0 : PAGE_PAUSE_MS);
}

static void on_sweep_timer(evutil_socket_t fd, short what, void *user)
{
    struct fp_owners *owners = user;

    (void)fd;
    (void)what;
    if (!ask(owners, owners->page, on_page, owners->sweep))
        nbap_timer_within(owners->timer, SWEEP_PAUSE_MS);
}

void fp_owners_relearn(struct fp_owners *owners)
{
    owners->known = false;
    start_sweep(owners, true);
}

void fp_owners_follow(struct fp_owners *owners, const struct nb_request *request)
{
    struct nb_audit subject;

    if (request->kind == NB_REQUEST_CELL_DELETION || request->kind == NB_REQUEST_RESET)
        start_sweep(owners, true);
    if (!nbap_subject_of(request, &subject))
        return;
    if (ask_for_one(owners, subject.scope, subject.id, FOR_REQUEST))
        owners->awaited++;
    else
        fp_owners_relearn(owners);
}

bool fp_owners_settled(const struct fp_owners *owners)
{
    return owners->known && owners->awaited == 0;
}

bool fp_owners_start(struct fp_owners *owners)
{
    owners->timer = evtimer_new(owners->bearers->base, on_sweep_timer, owners);
    return owners->timer != NULL;
}

void fp_owners_stop(struct fp_owners *owners)
{
    for (size_t i = 0; i < FP_OWNER_BUCKETS; i++) {
        for (struct fp_owner *owner = LIST_FIRST(&owners->buckets[i]), *next; owner != NULL;
             owner = next) {
            next = LIST_NEXT(owner, link);
            prune(owner);
        }
    }
    nbap_event_free(owners->timer);
}
