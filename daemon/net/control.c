#include "daemon/net/control.h"

#include "daemon/base/log.h"
#include "daemon/base/refusal.h"
#include "daemon/net/client.h"

#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <stdlib.h>
#include <unistd.h>

#define ARENA_BYTES KIB(512)
/* A client that sends without pause still gets its answers, and cannot outrun the journal. */
#define MAX_HELD_ANSWERS 64

struct control {
    struct hub *hub;
    LIST_HEAD(, client) clients;
    struct desk desk;
};

static void free_client(struct client *client)
{
    LIST_REMOVE(client, link);
    client->hub->n_clients--;
    if (client->stream)
        bufferevent_free(client->stream);
    if (client->held)
        evbuffer_free(client->held);
    loop_free(client->task);
    free(client);
}

static void turn_away(struct desk *desk, struct bufferevent *stream,
                      const struct nb_refusal *refusal)
{
    struct refusal_reply parts;

    statistics_count_refusal(&desk->requests.hub->statistics, refusal->cause);
    LOG(LOG_WARNING, "a client is turned away: %s%s%s", refusal->field, *refusal->field ? ": " : "",
        refusal->reason);
    partings_add(&desk->partings, stream, &refusal_reply(&parts, refusal)->base);
}

/* Indications go first, so that an answer follows all that happened before its request. */
static bool may_take_more(struct client *client)
{
    return client_catch_up(client) && client_has_room(client) && !client->dismissed &&
           !client->awaited_chore && client->held_answers < MAX_HELD_ANSWERS;
}

/* True if it has run out of messages. */
static bool take_messages(struct client *client)
{
    struct evbuffer *input = bufferevent_get_input(client->stream);
    const int64_t end_ns = clock_now_ns() + LOOP_PIECE_NS;
    struct nbs_frame frame;

    client->is_queued = false;
    for (bool in_time = true; may_take_more(client); in_time = clock_now_ns() < end_ns) {
        const enum nbs_frame_status status =
            nbs_frame_peek(input, CONTROL_MAX_MESSAGE_BYTES, &frame);

        if (status == NBS_FRAME_PARTIAL)
            return true;
        if (client->greeted && hub_is_busy(client->hub)) {
            client->is_queued = true;
            break;
        }
        if (!in_time) {
            loop_schedule(client->task);
            break;
        }
        if (status == NBS_FRAME_COMPLETE) {
            client_take(client, &frame);
            evbuffer_drain(input, frame.size);
        } else {
            peer_refuse_frame(status, &frame, CONTROL_MAX_MESSAGE_BYTES, &client->last_word);
            client->dismissed = true;
        }
    }
    return false;
}

/*
 * A plain socket nearly always has room. Left to the stream, the write would cost four more system
 * calls. True if there was something to send.
 */
static bool release_answers(struct client *client)
{
    struct evbuffer *output = bufferevent_get_output(client->stream);
    const bool any = evbuffer_get_length(client->held) > 0;

    if (any && evbuffer_get_length(output) == 0 && !bufferevent_openssl_get_ssl(client->stream))
        evbuffer_write(client->held, bufferevent_getfd(client->stream));
    evbuffer_add_buffer(output, client->held);
    client->held_answers = 0;
    return any;
}

static void serve(struct client *client)
{
    struct evbuffer *output = bufferevent_get_output(client->stream);
    const bool wants_input = take_messages(client);

    /* What it was holding may be all that kept it from taking more. */
    if (store_is_saved(&client->hub->store, client->ticket) && release_answers(client) &&
        !wants_input)
        loop_schedule(client->task);

    const bool holds_nothing = evbuffer_get_length(client->held) == 0;
    if (client->dismissed && holds_nothing) {
        turn_away(client->desk, client->stream, &client->last_word);
        client->stream = NULL;
        free_client(client);
    } else if (!wants_input) {
        bufferevent_disable(client->stream, EV_READ);
    } else if (!client->input_ended) {
        bufferevent_enable(client->stream, EV_READ);
    } else if (holds_nothing && evbuffer_get_length(output) == 0) {
        LOG(LOG_DEBUG, "client \"%s\" has left", client->name);
        free_client(client);
    }
}

static void on_task(evutil_socket_t fd, short events, void *user)
{
    (void)fd, (void)events;
    serve(user);
}

static void on_input(struct bufferevent *stream, void *user)
{
    (void)stream;
    serve(user);
}

static void on_sent(struct bufferevent *stream, void *user)
{
    struct client *client = user;

    (void)stream;
    loop_schedule(client->task);
}

static void on_stream_event(struct bufferevent *stream, short events, void *user)
{
    struct client *client = user;

    if (events & BEV_EVENT_CONNECTED)
        return;
    /* A client may close its sending half, and still read the answers. */
    if (events == (BEV_EVENT_EOF | BEV_EVENT_READING)) {
        client->input_ended = true;
        loop_schedule(client->task);
        return;
    }
    LOG(client->greeted ? LOG_INFO : LOG_WARNING, "client \"%s\" is gone: %s", client->name,
        peer_failure(stream));
    free_client(client);
}

void control_accept(struct control *control, struct peer peer)
{
    struct hub *hub = control->hub;
    const uint32_t limit = hub->settings.config->max_clients;
    struct nb_refusal refusal;

    if (hub->n_clients >= limit) {
        refuse(&refusal, NB_CAUSE_CONTROL_PROCESSING_OVERLOAD, "",
               "too many clients: max_clients is %u", limit);
        turn_away(&control->desk, peer_stream(hub->base, peer), &refusal);
        return;
    }
    struct client *client = calloc(1, sizeof(*client));
    if (!client) {
        close(peer.fd);
        return;
    }
    LIST_INSERT_HEAD(&control->clients, client, link);
    hub->n_clients++;
    client->hub = hub;
    client->desk = &control->desk;
    client->hello_deadline_ns = clock_now_ns() + SECONDS(PEER_HELLO_TIMEOUT_S);
    client->stream = peer_stream(hub->base, peer);
    client->held = evbuffer_new();
    client->task = loop_task(hub->base, on_task, client);
    if (!client->stream || !client->held || !client->task) {
        free_client(client);
        return;
    }
    bufferevent_setcb(client->stream, on_input, on_sent, on_stream_event, client);
    bufferevent_enable(client->stream, EV_READ);
}

void control_wake(struct control *control)
{
    const uint64_t last = control->hub->indications.last;

    for (struct client *client = LIST_FIRST(&control->clients); client;
         client = LIST_NEXT(client, link))
        if (evbuffer_get_length(client->held) > 0 || client->is_queued ||
            (client->subscribed && client->last_indication < last && client_has_room(client)))
            loop_schedule(client->task);
}

void control_answer(struct control *control, uint64_t number, const Nodeb__ControlReply *reply)
{
    for (struct client *client = LIST_FIRST(&control->clients); client;
         client = LIST_NEXT(client, link)) {
        if (client->awaited_chore != number)
            continue;
        client->awaited_chore = 0;
        client->ticket = store_ticket(&control->hub->store);
        client_answer(client, client->awaited_transaction, *reply);
        loop_schedule(client->task);
    }
}

void control_tick(struct control *control, int64_t now_ns)
{
    partings_tick(&control->desk.partings, now_ns);
    for (struct client *client = LIST_FIRST(&control->clients); client;
         client = LIST_NEXT(client, link)) {
        if (client->greeted || now_ns < client->hello_deadline_ns)
            continue;
        refuse(&client->last_word, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE, "hello",
               "none came within %d s", PEER_HELLO_TIMEOUT_S);
        client->dismissed = true;
        loop_schedule(client->task);
    }
}

struct control *control_create(struct hub *hub, struct reload *reload)
{
    struct control *control = calloc(1, sizeof(*control));

    if (!control)
        return NULL;
    control->hub = control->desk.requests.hub = hub;
    control->desk.reload = reload;
    if (nbs_arena_init(&control->desk.arena, ARENA_BYTES))
        return control;
    free(control);
    return NULL;
}

void control_destroy(struct control *control)
{
    if (!control)
        return;
    for (struct client *client = LIST_FIRST(&control->clients), *next; client; client = next) {
        next = LIST_NEXT(client, link);
        free_client(client);
    }
    partings_tick(&control->desk.partings, INT64_MAX);
    nbs_arena_destroy(&control->desk.arena);
    free(control);
}
