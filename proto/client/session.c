#include "client/session.h"

#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#define NEVER_US INT64_MAX
#define US_PER_S 1000000
#define DEFAULT_PATIENCE_MS 10000
#define RETRY_US 10000
/* Each refused or failed attempt is a line in the daemon's log. */
#define RETRY_AFTER_FAILURE_US 250000
/* Bounds a call whose time is up, while the daemon tells of thousands of contexts. */
#define MOST_NEWS_WHEN_LATE 64

static int64_t now_us(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * US_PER_S + now.tv_nsec / 1000;
}

static struct timespec to_timespec(int64_t time_us)
{
    return (struct timespec){(time_t)(time_us / US_PER_S), (long)(time_us % US_PER_S * 1000)};
}

int64_t nbs_deadline_us(int64_t timeout_us)
{
    return timeout_us < 0 || timeout_us > NEVER_US / 2 ? NEVER_US : now_us() + timeout_us;
}

static const char *find_address(const struct nbs_session *session, char path[PATH_MAX])
{
    return nbs_client_address(session->address, session->protocol->socket_name, path, PATH_MAX);
}

bool nbs_session_init(struct nbs_session *session, const struct nbs_protocol *protocol,
                      const struct nb_client_options *options)
{
    const struct nbs_tls_files files = {options->tls_certificate, options->tls_key,
                                        options->tls_ca};
    const char *name = options->name ? options->name : "";
    char path[PATH_MAX];

    *session = (struct nbs_session){
        .protocol = protocol,
        .address = options->address ? strdup(options->address) : NULL,
        .user = options->user,
        .patience_us =
            1000 * (int64_t)(options->patience_ms ? options->patience_ms : DEFAULT_PATIENCE_MS),
        .error.text = "not connected yet",
        .epoll_fd = -1,
        .timer_fd = -1,
        .timer_us = NEVER_US,
    };
    if (!nbs_connection_init(&session->connection) || (options->address && !session->address) ||
        !nbs_arena_init(&session->draft, NBS_CONNECTION_BUFFER_BYTES))
        return nbs_fail(&session->error, "out of memory");
    if (snprintf(session->name, sizeof session->name, "%s", name) >= (int)sizeof session->name)
        return nbs_fail(&session->error, "name: it is longer than %zu bytes",
                        sizeof session->name - 1);
    return nbs_target_init(&session->target, find_address(session, path), &files, &session->error);
}

static void close_descriptor(struct nbs_session *session)
{
    if (session->epoll_fd >= 0)
        close(session->epoll_fd);
    if (session->timer_fd >= 0)
        close(session->timer_fd);
    session->epoll_fd = session->timer_fd = -1;
}

void nbs_session_destroy(struct nbs_session *session)
{
    close_descriptor(session);
    nbs_connection_destroy(&session->connection);
    nbs_target_destroy(&session->target);
    nbs_arena_destroy(&session->draft);
    free(session->address);
}

void nbs_session_explain(const struct nbs_session *session, struct nb_client_error *error)
{
    if (error)
        snprintf(error->text, sizeof error->text, "%s",
                 session ? session->error.text : "out of memory");
}

static void watch_socket(struct nbs_session *session, uint32_t events)
{
    const int change = !events                   ? EPOLL_CTL_DEL
                       : session->watched_events ? EPOLL_CTL_MOD
                                                 : EPOLL_CTL_ADD;

    if (session->epoll_fd >= 0 && events != session->watched_events &&
        epoll_ctl(session->epoll_fd, change, session->connection.stream.fd,
                  &(struct epoll_event){.events = events}) == 0)
        session->watched_events = events;
}

/*
 * Makes the descriptor readable whenever a step has work. A timer that is set too early is left,
 * which costs one idle step for each span of patience in place of a system call for each slot.
 */
static void update_descriptor(struct nbs_session *session)
{
    if (session->epoll_fd < 0)
        return;

    const bool open = session->state != NBS_SESSION_OFFLINE;
    const bool at_once = open && nbs_connection_has_input(&session->connection);
    const int64_t wanted_us = at_once || session->due_us < 1 ? 1 : session->due_us;

    if (open)
        watch_socket(session, EPOLLIN | (session->connection.wants_room ? EPOLLOUT : 0));
    if (wanted_us < session->timer_us ||
        (wanted_us > session->timer_us && session->timer_us <= now_us())) {
        const struct itimerspec timer = {.it_value =
                                             to_timespec(wanted_us == NEVER_US ? 0 : wanted_us)};

        timerfd_settime(session->timer_fd, TFD_TIMER_ABSTIME, &timer, NULL);
        session->timer_us = wanted_us;
    }
}

int nbs_session_fd(struct nbs_session *session)
{
    if (session->epoll_fd >= 0)
        return session->epoll_fd;
    session->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
    session->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
    if (epoll_ctl(session->epoll_fd, EPOLL_CTL_ADD, session->timer_fd,
                  &(struct epoll_event){.events = EPOLLIN}) != 0)
        close_descriptor(session);
    update_descriptor(session);
    return session->epoll_fd;
}

static void renew_patience(struct nbs_session *session)
{
    const bool waiting = session->state == NBS_SESSION_GREETING || session->in_flight > 0;

    session->due_us = waiting ? nbs_deadline_us(session->patience_us) : NEVER_US;
}

static enum nbs_event go_offline(struct nbs_session *session, enum nbs_event cause)
{
    const enum nbs_event event = session->state == NBS_SESSION_ONLINE ? NBS_EVENT_LOST : cause;
    const bool soon = event == NBS_EVENT_LOST || event == NBS_EVENT_ABSENT;

    watch_socket(session, 0);
    nbs_connection_close(&session->connection);
    session->state = NBS_SESSION_OFFLINE;
    session->in_flight = 0;
    session->due_us = nbs_deadline_us(soon ? RETRY_US : RETRY_AFTER_FAILURE_US);
    return event;
}

static enum nbs_event broken(struct nbs_session *session, enum nbs_io status)
{
    return go_offline(session, status == NBS_IO_ABSENT ? NBS_EVENT_ABSENT : NBS_EVENT_FAILED);
}

/* Which path a folder, or no address at all, stands for depends on what exists by now. */
static bool find_socket_again(struct nbs_session *session)
{
    struct nbs_target *target = &session->target;
    char path[PATH_MAX];

    if (target->address.host[0] != '\0')
        return true;

    const char *address = find_address(session, path);
    snprintf(target->name, sizeof target->name, "%.*s", (int)sizeof target->name - 1, address);
    return nbs_address_parse(address, &target->address, &session->error);
}

static enum nbs_event attempt(struct nbs_session *session)
{
    const enum nbs_io status =
        find_socket_again(session)
            ? nbs_stream_open(&session->connection.stream, &session->target, &session->error)
            : NBS_IO_FAILED;

    if (status != NBS_IO_OK)
        return broken(session, status);
    session->state = NBS_SESSION_GREETING;
    renew_patience(session);
    session->protocol->greet(session);
    return NBS_EVENT_NONE;
}

static enum nbs_event receive(struct nbs_session *session)
{
    const enum nbs_io status = nbs_connection_receive(
        &session->connection, session->protocol->reply, &session->message, &session->error);

    if (status == NBS_IO_TIMEOUT) {
        if (now_us() < session->due_us)
            return NBS_EVENT_NONE;
        nbs_fail(&session->error, "the daemon did not answer in time");
    }
    if (status != NBS_IO_OK)
        return broken(session, status);

    const enum nbs_event event = session->protocol->take(session);
    if (event == NBS_EVENT_REFUSED || event == NBS_EVENT_FAILED)
        return go_offline(session, event);
    if (event == NBS_EVENT_ONLINE)
        session->state = NBS_SESSION_ONLINE;
    if (event == NBS_EVENT_ANSWER)
        session->in_flight--;
    renew_patience(session);
    return event;
}

/* Sleeps until there may be work. */
static void await_work(const struct nbs_session *session, int64_t deadline_us)
{
    const struct nbs_connection *connection = &session->connection;
    const int64_t until_us = deadline_us < session->due_us ? deadline_us : session->due_us;
    const int64_t left_us = until_us - now_us();
    const struct timespec left = to_timespec(left_us);
    struct pollfd wanted = {connection->stream.fd,
                            (short)(POLLIN | (connection->wants_room ? POLLOUT : 0)), 0};

    if (left_us > 0 && !nbs_connection_has_input(connection))
        ppoll(&wanted, 1, until_us == NEVER_US ? NULL : &left, NULL);
}

enum nbs_event nbs_session_step(struct nbs_session *session, int64_t deadline_us)
{
    enum nbs_event event = NBS_EVENT_NONE;

    do {
        await_work(session, deadline_us);
        if (session->state != NBS_SESSION_OFFLINE)
            event = receive(session);
        else if (now_us() >= session->due_us)
            event = attempt(session);
    } while (event == NBS_EVENT_NONE && now_us() < deadline_us);
    update_descriptor(session);
    return event;
}

enum nb_client_result nbs_session_connect(struct nbs_session *session, int64_t wait_us)
{
    const int64_t deadline_us = nbs_deadline_us(wait_us);

    while (session->state != NBS_SESSION_ONLINE) {
        const enum nbs_event event = nbs_session_step(session, NEVER_US);

        if (event == NBS_EVENT_REFUSED)
            return NB_CLIENT_REFUSED;
        if (event == NBS_EVENT_FAILED || (event == NBS_EVENT_ABSENT && now_us() >= deadline_us))
            return NB_CLIENT_OFFLINE;
    }
    return NB_CLIENT_OK;
}

enum nb_client_result nbs_session_await(struct nbs_session *session, enum nbs_event wanted,
                                        int64_t deadline_us)
{
    if (wanted == NBS_EVENT_ONLINE && session->state == NBS_SESSION_ONLINE)
        return NB_CLIENT_OK;
    for (uint32_t late = 0; late < MOST_NEWS_WHEN_LATE; late += now_us() >= deadline_us) {
        const enum nbs_event event = nbs_session_step(session, deadline_us);

        if (event == wanted)
            return NB_CLIENT_OK;
        if (event == NBS_EVENT_NONE || event == NBS_EVENT_LOST)
            break;
    }
    return session->state == NBS_SESSION_ONLINE ? NB_CLIENT_AGAIN : NB_CLIENT_OFFLINE;
}

enum nb_client_result nbs_session_await_last(struct nbs_session *session, int64_t deadline_us)
{
    enum nb_client_result result;

    do {
        result = nbs_session_await(session, NBS_EVENT_ANSWER, deadline_us);
    } while (result == NB_CLIENT_OK && session->in_flight > 0);
    return result;
}

enum nb_client_result nbs_session_send(struct nbs_session *session, const ProtobufCMessage *message)
{
    const struct nbs_bytes *output = &session->connection.output;

    if (session->state != NBS_SESSION_ONLINE)
        return NB_CLIENT_OFFLINE;
    if (session->in_flight == NB_CLIENT_MAX_IN_FLIGHT)
        return NB_CLIENT_AGAIN;
    if (!message || !nbs_connection_send(&session->connection, message)) {
        if (message && output->end > output->start)
            return NB_CLIENT_AGAIN;
        nbs_fail(&session->error, "the message is too large");
        return NB_CLIENT_REFUSED;
    }
    if (session->in_flight++ == 0)
        renew_patience(session);
    update_descriptor(session);
    return NB_CLIENT_OK;
}

enum nbs_event nbs_session_refused(struct nbs_session *session, const Nodeb__Refusal *refusal)
{
    const char *field = refusal->field ? refusal->field : "";

    nbs_fail(&session->error, "%s refused: %s%s%s", session->protocol->peer_name, field,
             *field ? ": " : "", refusal->reason ? refusal->reason : "");
    return NBS_EVENT_REFUSED;
}

enum nbs_event nbs_session_faulty(struct nbs_session *session, const struct nb_refusal *fault)
{
    nbs_fail(&session->error, "the daemon sent a faulty message: %s: %s", fault->field,
             fault->reason);
    return NBS_EVENT_FAILED;
}
