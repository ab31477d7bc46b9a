#include "nbap/upstream.h"

#include "client/control.h"
#include "nbap/log.h"
#include "nbap/timer.h"
#include "nodeb/refusal.h"
#include "wire/convert.h"

#include <event2/buffer.h>
#include <stdlib.h>

#define US_PER_MS 1000
#define MAX_INDICATIONS 65536
#define MAX_QUESTIONS 8192
#define STEPS_PER_TURN 64
#define TICK_MS 250
/* A daemon that stays silent this much longer than a procedure waits is sought anew. */
#define EXTRA_PATIENCE_S 30
/* The last part of a procedure's time is for the daemon's answer to come back. */
#define ANSWER_SHARE 10

struct question {
    nbap_on_reply *on_reply;
    void *user;
    uint64_t tag;
    int64_t deadline_us;  /* for the daemon to take it up; 0 for none */
    Nodeb__Request *copy; /* while it waits to be sent; NULL for the status */
};

struct nbap_upstream {
    struct event_base *base;
    struct nbap_upstream_options options;
    struct nb_control *control;
    struct event *readable;
    struct event *tick;
    struct event *alarm; /* at the procedure's deadline */
    bool was_online;
    bool absence_logged;

    /* The daemon's last word: when it came, and its own clock when it was said. */
    int64_t heard_us;
    uint64_t clock_ms;

    /* A ring. These counts never wrap. */
    struct question questions[MAX_QUESTIONS];
    uint64_t n_answered;
    uint64_t n_sent;
    uint64_t n_asked;

    int64_t deadline_us;
    uint64_t run;                 /* counts the requests of procedures */
    struct nb_response *response; /* while the latest waits */
    struct nb_response received;

    struct evbuffer *indications;
    bool audit_due;
    bool polling;
    bool has_l1_clock; /* the daemon has said whether it runs */
    bool l1_clock;
    bool l1_clock_is_news;
};

static void on_indication(void *user, const struct nb_indication *indication)
{
    struct nbap_upstream *upstream = user;

    if (evbuffer_get_length(upstream->indications) >= MAX_INDICATIONS * sizeof *indication ||
        evbuffer_add(upstream->indications, indication, sizeof *indication) != 0)
        upstream->audit_due = true;
}

/* By the daemon's clock as it was last heard, which can only make the deadline earlier. */
static bool send_question(struct nbap_upstream *upstream, const Nodeb__Request *request,
                          int64_t deadline_us)
{
    Nodeb__ControlRequest outer = NODEB__CONTROL_REQUEST__INIT;
    Nodeb__StatusRequest status = NODEB__STATUS_REQUEST__INIT;

    if (request == NULL) {
        outer.kind_case = NODEB__CONTROL_REQUEST__KIND_STATUS;
        outer.status = &status;
    } else {
        outer.kind_case = NODEB__CONTROL_REQUEST__KIND_REQUEST;
        outer.request = (Nodeb__Request *)request;
    }
    outer.has_deadline_ms = deadline_us != 0;
    outer.deadline_ms =
        upstream->clock_ms + (uint64_t)((deadline_us - upstream->heard_us) / US_PER_MS);
    if (nbs_control_send(upstream->control, &outer) != NB_CLIENT_OK)
        return false;
    upstream->n_sent++;
    return true;
}

static void drop_copy(struct question *question)
{
    if (question->copy != NULL)
        nodeb__request__free_unpacked(question->copy, NULL);
    question->copy = NULL;
}

static void send_backlog(struct nbap_upstream *upstream)
{
    while (upstream->n_sent < upstream->n_asked) {
        struct question *question = &upstream->questions[upstream->n_sent % MAX_QUESTIONS];

        if (!send_question(upstream, question->copy, question->deadline_us))
            return;
        drop_copy(question);
    }
}

static Nodeb__Request *copy_of(const Nodeb__Request *request)
{
    uint8_t *packed = malloc(nodeb__request__get_packed_size(request) + 1);
    Nodeb__Request *copy =
        packed != NULL ? nodeb__request__unpack(NULL, nodeb__request__pack(request, packed), packed)
                       : NULL;

    free(packed);
    return copy;
}

static bool ask(struct nbap_upstream *upstream, const struct nb_request *asked,
                struct question question)
{
    /* Frames leave room for procedures. */
    const uint64_t room = question.deadline_us != 0 ? MAX_QUESTIONS : MAX_QUESTIONS - 64;
    struct nbs_arena *arena = &upstream->control->session.draft;

    nbs_arena_reset(arena);

    const Nodeb__Request *request =
        asked ? nbs_to_message(&nb_request_schema, &nodeb__request__descriptor, asked, arena)
              : NULL;
    if ((asked != NULL && request == NULL) || !nb_control_is_online(upstream->control) ||
        upstream->n_asked - upstream->n_answered >= room)
        return false;

    const bool sent = upstream->n_sent == upstream->n_asked &&
                      send_question(upstream, request, question.deadline_us);
    if (!sent && request != NULL) {
        question.copy = copy_of(request);
        if (question.copy == NULL)
            return false;
    }
    upstream->questions[upstream->n_asked++ % MAX_QUESTIONS] = question;
    return true;
}

bool nbap_upstream_ask(struct nbap_upstream *upstream, const struct nb_request *request,
                       nbap_on_reply *on_reply, void *user, uint64_t tag)
{
    return ask(upstream, request, (struct question){on_reply, user, tag, 0, NULL});
}

/* `message` is NULL if the connection is lost. */
static void answer_oldest(struct nbap_upstream *upstream, const Nodeb__ControlReply *message)
{
    struct question question = upstream->questions[upstream->n_answered++ % MAX_QUESTIONS];
    struct nbap_reply reply = {0};

    if (message != NULL && message->kind_case == NODEB__CONTROL_REPLY__KIND_STATUS) {
        reply.status = message->status;
    } else if (message != NULL) {
        nbs_control_response(upstream->control, &upstream->received);
        reply.response = &upstream->received;
    }
    drop_copy(&question);
    question.on_reply(question.user, question.tag, reply);
}

static void on_status(void *user, uint64_t tag, struct nbap_reply reply)
{
    struct nbap_upstream *upstream = user;

    (void)tag;
    upstream->polling = false;
    if (reply.status == NULL)
        return;

    /* A clock that has never run has not been lost. */
    const bool running = reply.status->l1_clock || !reply.status->node->clock->running;
    upstream->l1_clock_is_news |= !upstream->has_l1_clock || running != upstream->l1_clock;
    upstream->has_l1_clock = true;
    upstream->l1_clock = running;
}

static void on_tick(evutil_socket_t fd, short what, void *user)
{
    struct nbap_upstream *upstream = user;

    (void)fd;
    (void)what;
    if (!upstream->polling)
        upstream->polling = nbap_upstream_ask(upstream, NULL, on_status, upstream, 0);
}

/*
 * After a break the daemon sends what we have missed, or else Audit Required. But a stub that has
 * just started cannot know which indications the one before it passed on.
 */
static void come_online(struct nbap_upstream *upstream, const Nodeb__ControlHello *hello)
{
    upstream->audit_due |= !upstream->was_online && hello->last_indication > 0;
    upstream->was_online = true;
    upstream->absence_logged = false;
    nbap_log("connected to the daemon");
    on_tick(-1, 0, upstream);
    upstream->options.on_doubt(upstream->options.user);
}

static void go_offline(struct nbap_upstream *upstream)
{
    if (!upstream->absence_logged)
        nbap_log("waiting for the daemon: %s", nb_control_error(upstream->control));
    upstream->absence_logged = true;
    upstream->n_sent = upstream->n_asked;
    while (upstream->n_answered < upstream->n_asked)
        answer_oldest(upstream, NULL);
}

static void on_readable(evutil_socket_t fd, short what, void *user)
{
    struct nbap_upstream *upstream = user;

    (void)fd;
    (void)what;
    for (unsigned i = 0; i < STEPS_PER_TURN; i++) {
        const enum nbs_event event = nbs_session_step(&upstream->control->session, 0);
        const Nodeb__ControlReply *reply = nbs_control_reply(upstream->control);

        if (event == NBS_EVENT_NONE)
            break;
        if (event == NBS_EVENT_ONLINE || event == NBS_EVENT_ANSWER) {
            upstream->heard_us = nbap_now_us();
            upstream->clock_ms = reply->clock_ms;
        }
        if (event == NBS_EVENT_ONLINE)
            come_online(upstream, reply->hello);
        else if (event == NBS_EVENT_ANSWER)
            answer_oldest(upstream, reply);
        else if (event != NBS_EVENT_NEWS)
            go_offline(upstream);
    }
    send_backlog(upstream);
}

bool nbap_upstream_next_indication(struct nbap_upstream *upstream, struct nb_indication *indication)
{
    if (evbuffer_remove(upstream->indications, indication, sizeof *indication) > 0)
        return true;
    if (!upstream->audit_due)
        return false;
    upstream->audit_due = false;
    *indication = (struct nb_indication){.kind = NB_INDICATION_AUDIT_REQUIRED};
    return true;
}

bool nbap_upstream_next_clock(struct nbap_upstream *upstream, bool *running)
{
    const bool is_news = upstream->l1_clock_is_news;

    upstream->l1_clock_is_news = false;
    *running = upstream->l1_clock;
    return is_news;
}

static int64_t timeout_us(const struct nbap_upstream *upstream)
{
    return (int64_t)upstream->options.timeout_s * 1000 * US_PER_MS;
}

void nbap_upstream_begin(struct nbap_upstream *upstream, int64_t arrival_us)
{
    struct nbs_session *session = &upstream->control->session;

    /* The daemon may have gone or come since the loop last looked. */
    on_readable(-1, 0, upstream);
    if (session->state == NBS_SESSION_OFFLINE) {
        session->due_us = 0;
        on_readable(-1, 0, upstream);
    }
    upstream->deadline_us =
        (arrival_us > upstream->heard_us ? arrival_us : upstream->heard_us) + timeout_us(upstream);
}

bool nbap_upstream_wait(struct nbap_upstream *upstream)
{
    const int64_t left_us = upstream->deadline_us - nbap_now_us();

    if (left_us <= 0 || upstream->control->session.state == NBS_SESSION_OFFLINE)
        return false;
    nbap_timer_within(upstream->alarm, (uint32_t)(left_us / US_PER_MS) + 1);
    return event_base_loop(upstream->base, EVLOOP_ONCE) == 0;
}

/* The tag holds the request's number, above a bit that is set if it changes anything. */
static void on_response(void *user, uint64_t tag, struct nbap_reply reply)
{
    struct nbap_upstream *upstream = user;
    const bool awaited = upstream->response != NULL && tag >> 1 == upstream->run;

    if (awaited && reply.response != NULL) {
        *upstream->response = *reply.response;
        upstream->response = NULL;
    } else if (tag & 1 && (reply.response == NULL || reply.response->kind != NB_RESPONSE_REFUSAL)) {
        /* The daemon had begun it before it stalled or went, so the RNC had better look. */
        upstream->audit_due = true;
        upstream->options.on_doubt(upstream->options.user);
    }
}

void nbap_upstream_run(struct nbap_upstream *upstream, const struct nb_request *request,
                       struct nb_response *response)
{
    const struct question question = {
        .on_reply = on_response,
        .user = upstream,
        .tag = ++upstream->run << 1 | (request->kind != NB_REQUEST_AUDIT),
        .deadline_us = upstream->deadline_us - timeout_us(upstream) / ANSWER_SHARE};

    upstream->response = response;
    if (nbap_now_us() < question.deadline_us && ask(upstream, request, question))
        while (upstream->response != NULL && nbap_upstream_wait(upstream))
            continue;
    if (upstream->response == NULL)
        return;
    upstream->response = NULL;
    nb_schema_init(&nb_response_schema, response);
    response->kind = NB_RESPONSE_REFUSAL;
    nb_refuse(&response->refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "", "%s",
              upstream->control->session.state == NBS_SESSION_OFFLINE
                  ? nb_control_error(upstream->control)
                  : "the daemon did not answer in time");
}

static void on_alarm(evutil_socket_t fd, short what, void *user)
{
    (void)fd;
    (void)what;
    (void)user;
}

static bool start(struct nbap_upstream *upstream)
{
    upstream->indications = evbuffer_new();
    upstream->readable = event_new(upstream->base, nb_control_fd(upstream->control),
                                   EV_READ | EV_PERSIST, on_readable, upstream);
    upstream->tick = event_new(upstream->base, -1, EV_PERSIST, on_tick, upstream);
    upstream->alarm = evtimer_new(upstream->base, on_alarm, NULL);
    return upstream->indications != NULL && upstream->readable != NULL && upstream->tick != NULL &&
           upstream->alarm != NULL && event_add(upstream->readable, NULL) == 0 &&
           event_add(upstream->tick,
                     &(struct timeval){.tv_usec = (suseconds_t)TICK_MS * US_PER_MS}) == 0;
}

struct nbap_upstream *nbap_upstream_open(struct event_base *base,
                                         const struct nbap_upstream_options *options,
                                         struct nbs_error *error)
{
    struct nbap_upstream *upstream = calloc(1, sizeof *upstream);
    struct nb_control_options own = {
        nbs_endpoint_options(options->endpoint, "nodeb-nbap", upstream), on_indication};
    struct nb_client_error fault = {"out of memory"};

    own.client.patience_ms = 1000 * (int32_t)(options->timeout_s + EXTRA_PATIENCE_S);
    if (upstream != NULL) {
        upstream->base = base;
        upstream->options = *options;
        upstream->control = nb_control_create(&own, &fault);
    }
    if (upstream != NULL && upstream->control != NULL && start(upstream))
        return upstream;
    nbs_fail(error, "%s", fault.text);
    nbap_upstream_close(upstream);
    return NULL;
}

void nbap_upstream_close(struct nbap_upstream *upstream)
{
    if (upstream == NULL)
        return;
    nbap_event_free(upstream->readable);
    nbap_event_free(upstream->tick);
    nbap_event_free(upstream->alarm);
    for (uint64_t i = upstream->n_sent; i < upstream->n_asked; i++)
        drop_copy(&upstream->questions[i % MAX_QUESTIONS]);
    if (upstream->indications != NULL)
        evbuffer_free(upstream->indications);
    nb_control_destroy(upstream->control);
    free(upstream);
}
