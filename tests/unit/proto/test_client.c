/* libnodeb-client's public interface, against the real daemon. */
#include "nodeb/client.h"
#include "tests/support/unit.h"

#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define LONG_US 30000000

static char folder[32];
static char settings[64];
static pid_t daemon_pid;
static struct nb_l1 *l1;
static struct nb_control *control;
static struct nb_request request;
static struct nb_response response;
static const struct nb_downlink_slot *downlink;
static struct nb_client_error error;
/* What the callbacks were told, as "+c5 -u7 ". */
static char news[256];
static uint32_t restores;
static uint32_t audits_required;
static volatile uint64_t allocations;

#ifndef __SANITIZE_ADDRESS__
void *__libc_malloc(size_t size);

__attribute__((visibility("default"))) void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}
#else
__attribute__((visibility("default"))) void __sanitizer_malloc_hook(const void *block, size_t size)
{
    allocations += block && size;
}
#endif

static void note(char sign, char kind, uint32_t id)
{
    snprintf(news + strlen(news), sizeof news - strlen(news), "%c%c%u ", sign, kind, id);
}

static void on_cell(void *user, uint32_t id, const struct nb_cell_state *state)
{
    ck_assert_ptr_eq(user, news);
    note(state ? '+' : '-', 'c', id);
}

static void on_context(void *user, uint32_t id, const struct nb_context_state *state)
{
    ck_assert_ptr_eq(user, news);
    note(state ? '+' : '-', 'u', id);
}

static void on_indication(void *user, const struct nb_indication *indication)
{
    ck_assert_ptr_eq(user, news);
    restores += indication->kind == NB_INDICATION_RADIO_LINK_RESTORE;
    audits_required += indication->kind == NB_INDICATION_AUDIT_REQUIRED;
}

static void start_daemon(void)
{
    char program[4096];

    snprintf(program, sizeof program, "%s/nodebd",
             getenv("NODEB_BUILD") ? getenv("NODEB_BUILD") : "build");
    daemon_pid = fork();
    if (daemon_pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (freopen("/dev/null", "w", stderr))
            execl(program, program, "-c", settings, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
}

static void stop_daemon(void)
{
    kill(daemon_pid, SIGTERM);
    kill(daemon_pid, SIGCONT);
    waitpid(daemon_pid, NULL, 0);
}

static void freeze_daemon(void)
{
    kill(daemon_pid, SIGSTOP);
    waitpid(daemon_pid, NULL, WUNTRACED);
}

static struct nb_l1 *make_l1(int32_t patience_ms, uint32_t uplink_delay_slots)
{
    const struct nb_l1_options options = {
        {.address = folder, .patience_ms = patience_ms, .user = news},
        uplink_delay_slots,
        on_cell,
        on_context};

    return nb_l1_create(&options, &error);
}

static void set_up(void)
{
    snprintf(folder, sizeof folder, "/tmp/nodeb-test-XXXXXX");
    snprintf(settings, sizeof settings, "%s/nodebd.conf", mkdtemp(folder));

    FILE *file = fopen(settings, "we");
    fputs("run_dir = \".\"; save_state = false; max_links = 64; realtime_priority = 0;"
          "lock_memory = false;\n",
          file);
    fclose(file);
    l1 = make_l1(-1, 1);
    control = nb_control_create(
        &(struct nb_control_options){{.address = folder, .patience_ms = -1, .user = news},
                                     on_indication},
        &error);
    start_daemon();
}

static void tear_down(void)
{
    nb_l1_destroy(l1);
    nb_control_destroy(control);
    stop_daemon();
    unlink(settings);
    rmdir(folder);
}

FIXTURE(set_up, tear_down)

static enum nb_client_result ask(void)
{
    return nb_control_request(control, &request, LONG_US, &response);
}

static void draft_cell(uint32_t id)
{
    request.kind = NB_REQUEST_CELL_SETUP;
    request.cell_setup = nb_cell_config_defaults();
    request.cell_setup.id = id;
    request.cell_setup.n_insync_ind = 1;
}

static void add_cell(uint32_t id)
{
    draft_cell(id);
    ck_assert_int_eq(ask(), NB_CLIENT_OK);
}

static void add_ue(uint32_t id, uint32_t cell)
{
    struct nb_context_config *config = &request.radio_link_setup.config;

    request.kind = NB_REQUEST_RADIO_LINK_SETUP;
    request.radio_link_setup = nb_radio_link_setup_defaults();
    request.radio_link_setup.id = id;
    config->links[config->n_links++] = nb_link_config_defaults();
    config->links[0].cell = cell;
    config->links[0].has_id = config->links[0].has_initial_dl_power_db = true;
    config->links[0].id = 3;
    config->links[0].initial_dl_power_db = NB_DB(-12);
    ck_assert_int_eq(ask(), NB_CLIENT_OK);
}

static const struct nb_uplink_slot *uplink(uint64_t slot)
{
    static const struct nb_set_uplink heard = {.flags = NB_UPLINK_RECEIVED | NB_VERDICT_IN_SYNC};
    static struct nb_uplink_slot value;

    value = (struct nb_uplink_slot){.slot = slot, .sets = &heard, .n_sets = 1};
    return &value;
}

static void exchange(uint64_t slot)
{
    ck_assert_int_eq(nb_l1_exchange(l1, uplink(slot), LONG_US, &downlink), NB_CLIENT_OK);
    ck_assert_uint_eq(downlink->slot, slot);
}

static bool readable(int fd, int timeout_ms)
{
    return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, timeout_ms) == 1;
}

TEST(the_tables_follow_the_objects)
{
    static struct nb_context_state state;

    add_cell(5);
    add_cell(6);
    add_ue(1048574, 6);
    exchange(0);
    ck_assert_str_eq(news, "+c5 +c6 +u1048574 ");
    ck_assert_uint_eq(nb_l1_cell(l1, 1)->config.id, 6);
    ck_assert_ptr_null(nb_l1_cell(l1, 2));
    ck_assert_ptr_null(nb_l1_cell(l1, UINT32_MAX));
    ck_assert_ptr_null(nb_l1_link(l1, 65536));
    ck_assert_uint_eq(nb_l1_link(l1, 0)->context_id, 1048574);
    ck_assert_uint_eq(nb_l1_link(l1, 0)->id, 3);
    ck_assert_uint_eq(nb_l1_link(l1, 0)->cell, 6);
    ck_assert_int_eq(downlink->links[0].power_cdb, -1200);
    ck_assert(nb_l1_context(l1, 1048574, &state));
    ck_assert_int_eq(state.config.links[0].initial_dl_power_db, NB_DB(-12));
    ck_assert(!nb_l1_context(l1, 1048576, &state));

    request.kind = NB_REQUEST_RESET;
    request.reset = nb_reset_defaults();
    ck_assert_int_eq(ask(), NB_CLIENT_OK);
    add_ue(8, 5);
    exchange(1);
    ck_assert_ptr_nonnull(strstr(news, "-u1048574 "));
    ck_assert_uint_eq(nb_l1_link(l1, 0)->context_id, 8);
    ck_assert(!nb_l1_context(l1, 1048574, &state));
}

TEST(a_slot_allocates_nothing)
{
    add_cell(5);
    add_ue(7, 5);
    for (uint64_t slot = 0; slot < 30; slot++)
        exchange(slot);

    const uint64_t before = allocations;
    uint32_t answered = 0;
    for (uint64_t slot = 30; slot < 330; slot++)
        answered += nb_l1_exchange(l1, uplink(slot), LONG_US, &downlink) == NB_CLIENT_OK;

    const uint64_t after = allocations;
    ck_assert_uint_gt(before, 0);
    ck_assert_uint_eq(answered, 300);
    ck_assert_uint_eq(after, before);
}

TEST(slots_in_flight_have_a_limit_and_come_in_order_through_the_descriptor)
{
    const int fd = nb_l1_fd(l1);

    while (!nb_l1_is_online(l1) && readable(fd, -1))
        nb_l1_receive(l1, 0, &downlink);
    freeze_daemon();
    for (uint64_t slot = 0; slot < NB_CLIENT_MAX_IN_FLIGHT; slot++)
        ck_assert_int_eq(nb_l1_send(l1, uplink(slot)), NB_CLIENT_OK);
    ck_assert_int_eq(nb_l1_send(l1, uplink(NB_CLIENT_MAX_IN_FLIGHT)), NB_CLIENT_AGAIN);
    ck_assert_int_eq(nb_l1_receive(l1, 0, &downlink), NB_CLIENT_AGAIN);
    ck_assert(!readable(fd, 0));
    kill(daemon_pid, SIGCONT);
    /* One call for each wake-up must do, though many answers come in one read. */
    for (uint64_t slot = 0; nb_l1_in_flight(l1) > 0;) {
        ck_assert(readable(fd, LONG_US / 1000));
        if (nb_l1_receive(l1, 0, &downlink) == NB_CLIENT_OK)
            ck_assert_uint_eq(downlink->slot, slot++);
    }
    ck_assert(!readable(fd, 0));
}

/* Both ends show the one certificate, which is its own authority. */
static void restart_with_tls(char pem[64])
{
    struct sockaddr_in at = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    char address[32];

    ck_assert_int_eq(nb_control_connect(control, LONG_US), NB_CLIENT_OK);
    stop_daemon();
    snprintf(pem, 64, "%s/both.pem", folder);

    const pid_t openssl = fork();
    if (openssl == 0) {
        if (freopen("/dev/null", "w", stderr))
            execlp("openssl", "openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj",
                   "/CN=both", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", pem, "-out",
                   pem, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    waitpid(openssl, NULL, 0);
    ck_assert_int_eq(bind(probe, (struct sockaddr *)&at, sizeof at), 0);
    getsockname(probe, (struct sockaddr *)&at, &(socklen_t){sizeof at});
    close(probe);
    snprintf(address, sizeof address, "tcp:127.0.0.1:%u", ntohs(at.sin_port));

    FILE *file = fopen(settings, "ae");
    fprintf(file, "l1_socket = \"%s\";", address);
    fputs("tls = { certificate = \"both.pem\"; key = \"both.pem\"; ca = \"both.pem\"; };", file);
    fclose(file);
    nb_l1_destroy(l1);
    l1 = nb_l1_create(&(struct nb_l1_options){.client = {address, NULL, pem, pem, pem, -1, NULL}},
                      &error);
    ck_assert_msg(l1, "%s", error.text);
    start_daemon();
    ck_assert_int_eq(nb_l1_connect(l1, LONG_US), NB_CLIENT_OK);
}

/* Small slots share a TLS record. Large ones span several, and fill every buffer on their way. */
TEST_EACH(slots_in_flight_over_tls_come_in_order_through_the_descriptor, 2)
{
    static const struct nb_set_uplink sets[16384];
    struct nb_uplink_slot next = {.sets = sets, .n_sets = _i ? COUNT(sets) : 1};
    char pem[64];

    restart_with_tls(pem);
    unlink(pem);

    const int fd = nb_l1_fd(l1);
    freeze_daemon();
    while (nb_l1_send(l1, &next) == NB_CLIENT_OK)
        next.slot++;
    ck_assert_int_eq(next.slot < NB_CLIENT_MAX_IN_FLIGHT, _i);
    kill(daemon_pid, SIGCONT);
    for (uint64_t slot = 0; slot < 300;) {
        ck_assert(readable(fd, LONG_US / 1000));
        if (nb_l1_receive(l1, 0, &downlink) == NB_CLIENT_OK)
            ck_assert_uint_eq(downlink->slot, slot++);
        while (next.slot < 300 && nb_l1_send(l1, &next) == NB_CLIENT_OK)
            next.slot++;
    }
    ck_assert(!readable(fd, 0));
}

TEST(a_late_answer_is_not_taken_for_the_next_slot_s)
{
    exchange(10);
    freeze_daemon();
    ck_assert_int_eq(nb_l1_exchange(l1, uplink(11), 500, &downlink), NB_CLIENT_AGAIN);
    ck_assert_ptr_null(downlink);
    kill(daemon_pid, SIGCONT);
    exchange(12);
    ck_assert_int_eq(downlink->tick, NB_TICK_NEXT);
}

TEST(both_come_back_after_a_restart_and_tell_what_went)
{
    const int fd = nb_l1_fd(l1);

    add_cell(5);
    add_cell(6);
    add_ue(7, 5);
    exchange(0);
    stop_daemon();
    ck_assert_int_eq(nb_l1_exchange(l1, uplink(1), LONG_US, &downlink), NB_CLIENT_OFFLINE);
    ck_assert_int_eq(nb_l1_send(l1, uplink(2)), NB_CLIENT_OFFLINE);
    ck_assert_uint_eq(nb_l1_link(l1, 0)->context_id, 7);
    start_daemon();
    news[0] = '\0';
    audits_required = 0;
    add_cell(6);
    ck_assert_uint_eq(audits_required, 1);
    while (!nb_l1_is_online(l1) && readable(fd, -1))
        nb_l1_receive(l1, 0, &downlink);
    ck_assert_str_eq(news, "+c6 -u7 -c5 ");
    ck_assert_uint_eq(nb_l1_cell(l1, 0)->config.id, 6);
    ck_assert_ptr_null(nb_l1_cell(l1, 1));
    ck_assert_ptr_null(nb_l1_link(l1, 0));
    exchange(3);
}

TEST(a_silent_daemon_is_left)
{
    add_cell(5);
    nb_l1_destroy(l1);
    l1 = make_l1(20, 1);
    freeze_daemon();
    ck_assert_int_eq(nb_l1_connect(l1, 0), NB_CLIENT_OFFLINE);
    ck_assert_str_eq(nb_l1_error(l1), "the daemon did not answer in time");
}

TEST(refusals_name_their_causes)
{
    static struct nb_set_uplink too_many[65537];
    const struct nb_uplink_slot large = {.slot = 1, .sets = too_many, .n_sets = COUNT(too_many)};

    ck_assert_ptr_null(make_l1(0, 241));
    ck_assert_ptr_nonnull(strstr(error.text, "uplink_delay_slots"));
    exchange(0);

    struct nb_l1 *second = make_l1(-1, 240);
    ck_assert_int_eq(nb_l1_connect(second, 0), NB_CLIENT_REFUSED);
    ck_assert_ptr_nonnull(strstr(nb_l1_error(second), "layer 1"));
    nb_l1_destroy(second);
    ck_assert_int_eq(nb_l1_exchange(l1, &large, LONG_US, &downlink), NB_CLIENT_REFUSED);
    ck_assert_ptr_nonnull(strstr(nb_l1_error(l1), "sets"));
    exchange(1);
}

TEST(responses_come_in_order_with_indications_between)
{
    add_cell(5);
    add_ue(7, 5);
    for (uint64_t slot = 0; slot < 45; slot++)
        exchange(slot);
    for (uint32_t id = 4; id <= 6; id++) {
        draft_cell(id);
        ck_assert_int_eq(nb_control_send(control, &request), NB_CLIENT_OK);
    }
    ck_assert_int_eq(nb_control_receive(control, LONG_US, &response), NB_CLIENT_OK);
    ck_assert_int_eq(nb_control_receive(control, LONG_US, &response), NB_CLIENT_REFUSED);
    ck_assert_str_eq(response.refusal.field, "id");
    ck_assert_int_eq(nb_control_receive(control, LONG_US, &response), NB_CLIENT_OK);
    ck_assert_int_eq(nb_control_receive(control, 0, &response), NB_CLIENT_AGAIN);
    ck_assert_uint_eq(restores, 1);
}
