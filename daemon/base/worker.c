#include "daemon/base/worker.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define STACK_BYTES ((size_t)1 << 20)

struct worker {
    void (*work)(void *user);
    void (*done)(void *user);
    void *user;
    pthread_t thread;
    sem_t start;
    int finish_fd;
    struct event *finish_event;
    atomic_bool finished;
    atomic_bool quit;
    bool busy;
};

static void *run_jobs(void *user)
{
    struct worker *worker = user;

    for (;;) {
        if (sem_wait(&worker->start) != 0)
            continue;
        if (worker->quit)
            return NULL;
        worker->work(worker->user);
        worker->finished = true;
        eventfd_write(worker->finish_fd, 1);
    }
}

/* The event is edge-triggered, which spares the loop a read for each job. */
static void on_finish(evutil_socket_t fd, short events, void *user)
{
    struct worker *worker = user;

    (void)fd, (void)events;
    if (atomic_exchange(&worker->finished, false)) {
        worker->busy = false;
        worker->done(worker->user);
    }
}

/* Signals are for the loop, so the thread starts with all of them blocked. */
static bool start_thread(struct worker *worker)
{
    pthread_attr_t attributes;
    sigset_t all;

    sigfillset(&all);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_attr_setsigmask_np(&attributes, &all);
    const int status = pthread_create(&worker->thread, &attributes, run_jobs, worker);
    pthread_attr_destroy(&attributes);
    return status == 0;
}

static void release(struct worker *worker)
{
    loop_free(worker->finish_event);
    if (worker->finish_fd >= 0)
        close(worker->finish_fd);
    sem_destroy(&worker->start);
    free(worker);
}

struct worker *worker_create(struct event_base *base, void (*work)(void *user),
                             void (*done)(void *user), void *user)
{
    struct worker *worker = calloc(1, sizeof(*worker));

    if (!worker)
        return NULL;
    worker->work = work;
    worker->done = done;
    worker->user = user;
    sem_init(&worker->start, 0, 0);
    worker->finish_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (worker->finish_fd >= 0)
        worker->finish_event =
            event_new(base, worker->finish_fd, EV_READ | EV_PERSIST | EV_ET, on_finish, worker);
    if (worker->finish_event && event_add(worker->finish_event, NULL) == 0 && start_thread(worker))
        return worker;
    release(worker);
    return NULL;
}

void worker_destroy(struct worker *worker)
{
    if (!worker)
        return;
    worker->quit = true;
    sem_post(&worker->start);
    pthread_join(worker->thread, NULL);
    release(worker);
}

bool worker_is_busy(const struct worker *worker)
{
    return worker->busy;
}

void worker_start(struct worker *worker)
{
    worker->busy = true;
    sem_post(&worker->start);
}

bool worker_wait(struct worker *worker, int timeout_ms)
{
    while (worker->busy) {
        struct pollfd finish = {.fd = worker->finish_fd, .events = POLLIN};
        const int ready = poll(&finish, 1, timeout_ms);

        if (ready == 0 || (ready < 0 && errno != EINTR))
            return false;
        eventfd_read(worker->finish_fd, &(eventfd_t){0});
        on_finish(worker->finish_fd, EV_READ, worker);
    }
    return true;
}
