#include "nbap/frames/stack.h"

#include "nbap/log.h"
#include "wire/address.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SOCKET_TYPE (SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC)
#define SEND_BUFFER_OCTETS (2 << 20)
#define FRAMES_PER_TURN 256

/* The whole identity must match, since the port may have gone to another bearer. */
static enum fp_fate take(struct fp_bearers *bearers, const struct fp_envelope *envelope,
                         struct fp_frame frame)
{
    struct fp_bearer *bearer = bearers->by_port[envelope->port];
    struct fp_data data;

    if (bearer == NULL || bearer->layout == NULL ||
        memcmp(envelope, &bearer->envelope, sizeof *envelope) != 0)
        return FP_NO_BEARER;

    const enum fp_fate fate = fp_bearer_check(bearer, frame, FP_UPLINK, &data);
    if (fate == FP_GOOD)
        fp_bearer_send(bearer, frame);
    return fate;
}

static void on_frames(evutil_socket_t fd, short what, void *user)
{
    struct fp_stack *stack = user;
    struct {
        struct fp_envelope envelope;
        uint8_t frame[FP_MAX_FRAME_OCTETS];
    } message;

    (void)what;
    for (unsigned i = 0; i < FRAMES_PER_TURN; i++) {
        const ssize_t size = recv(fd, &message, sizeof message, MSG_TRUNC);
        enum fp_fate fate = FP_TOO_SHORT;

        if (size < 0 && errno == EAGAIN)
            return;
        if (size <= 0) {
            nbap_log("the stack has gone");
            fp_unwatch(&stack->connection);
            return;
        }

        const size_t frame_size = (size_t)size - sizeof message.envelope;
        if ((size_t)size > sizeof message.envelope)
            fate = frame_size > FP_MAX_FRAME_OCTETS
                       ? FP_UNEXPECTED
                       : take(stack->bearers, &message.envelope,
                              (struct fp_frame){message.frame, frame_size});
        stack->bearers->counts[fate] += fate != FP_GOOD;
    }
}

/* The newcomer wins, so that a stack that hangs cannot keep its successor out. */
static void on_connection(evutil_socket_t listener, short what, void *user)
{
    struct fp_stack *stack = user;
    const int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

    (void)what;
    if (fd < 0)
        return;
    nbap_log("a stack has connected%s", stack->connection ? ", in place of the one before" : "");
    fp_unwatch(&stack->connection);
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){SEND_BUFFER_OCTETS}, sizeof(int));
    stack->connection = fp_watch(stack->bearers->base, fd, on_frames, stack);
}

/* The descriptor, or -1 with errno set. */
static int open_listener(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    errno = ENAMETOOLONG;
    if (strlen(path) >= sizeof address.sun_path)
        return -1;
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    nbs_remove_dead_socket(&address);

    const int fd = socket(AF_UNIX, SOCKET_TYPE, 0);
    if (fd < 0 || (bind(fd, (const struct sockaddr *)&address, sizeof address) == 0 &&
                   chmod(path, 0660) == 0 && listen(fd, 4) == 0))
        return fd;

    const int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

void fp_stack_listen(struct fp_stack *stack)
{
    const char *path = stack->bearers->options->socket;

    if (stack->listener != NULL)
        return;

    const int fd = open_listener(path);
    if (fd >= 0) {
        stack->listener = fp_watch(stack->bearers->base, fd, on_connection, stack);
        nbap_log("a stack may connect to %s", path);
    } else if (!stack->failure_logged) {
        nbap_log("no stack can connect to %s yet: %s", path, strerror(errno));
        stack->failure_logged = true;
    }
}

void fp_stack_close(struct fp_stack *stack)
{
    if (stack->listener != NULL)
        unlink(stack->bearers->options->socket);
    fp_unwatch(&stack->listener);
    fp_unwatch(&stack->connection);
}

enum fp_fate fp_stack_pass(struct fp_stack *stack, const struct fp_bearer *bearer,
                           struct fp_frame frame)
{
    struct iovec parts[] = {{(void *)&bearer->envelope, sizeof bearer->envelope},
                            {(void *)frame.data, frame.size}};

    if (stack->connection == NULL)
        return FP_NO_STACK;
    if (sendmsg(event_get_fd(stack->connection),
                &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, MSG_NOSIGNAL) >= 0)
        return FP_DOWNLINK_PASSED;
    return errno == EPIPE || errno == ECONNRESET ? FP_NO_STACK : FP_STACK_FULL;
}
