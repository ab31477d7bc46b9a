/* The peer is the other end of a Unix socket in this process, with its answers written ahead. */
#include "client/control.h"
#include "nodeb/l1.pb-c.h"
#include "tests/support/unit.h"
#include "wire/address.h"
#include "wire/framing.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BYTES(text) (text), sizeof(text) - 1
/* Replies as frames: a hello to transaction 1 with last_indication 7, and indication 8. */
#define HELLO "\x08\x08\x01\x12\x04\x08\x01\x20\x07"
#define INDICATION "\x06\x2A\x02\x22\x00\x30\x08"

static char folder[32];
static char path[64];
static int listener;
static struct nbs_error error;
static struct nbs_endpoint endpoint = {.address = path};

static struct {
    pthread_t thread;
    const void *bytes;
    size_t size;
    int fd;
} peer;

static void set_up(void)
{
    struct nbs_address address;

    snprintf(folder, sizeof folder, "/tmp/nodeb-test-XXXXXX");
    snprintf(path, sizeof path, "%s/control.sock", mkdtemp(folder));
    listener = socket(AF_UNIX, SOCK_STREAM, 0);
    ck_assert(nbs_address_parse(path, &address, &error));
    ck_assert_int_eq(bind(listener, &address.any, address.length), 0);
    ck_assert_int_eq(listen(listener, 1), 0);
}

static void tear_down(void)
{
    close(listener);
    unlink(path);
    rmdir(folder);
}

FIXTURE(set_up, tear_down)

static void *answer(void *unused)
{
    peer.fd = accept(listener, NULL, NULL);
    send(peer.fd, peer.bytes, peer.size, MSG_NOSIGNAL);
    return unused;
}

static void start_peer(const void *bytes, size_t size)
{
    peer.bytes = bytes;
    peer.size = size;
    pthread_create(&peer.thread, NULL, answer, NULL);
}

static const struct {
    const char *text;
    sa_family_t family; /* 0 for an error */
    bool local;
} addresses[] = {
    {"unix:a:b", AF_UNIX, true},          {"./a:b", AF_UNIX, true},
    {"tcp:127.9.9.9:1", AF_INET, true},   {"tcp:0.0.0.0:65535", AF_INET, false},
    {"tcp:192.0.2.1:80", AF_INET, false}, {"tcp:[::1]:80", AF_INET6, true},
    {"tcp:[::]:80", AF_INET6, false},     {"", 0, false},
    {"localhost:80", 0, false},           {"tcp:::1:80", 0, false},
    {"tcp:127.0.0.1", 0, false},          {"tcp:127.0.0.1:0", 0, false},
    {"tcp:127.0.0.1:65536", 0, false},    {"tcp::80", 0, false},
};

TEST_EACH(an_address_is_parsed, COUNT(addresses))
{
    struct nbs_address address;

    ck_assert(nbs_address_parse(addresses[_i].text, &address, &error) ==
              (addresses[_i].family != 0));
    ck_assert_uint_eq(address.any.sa_family, addresses[_i].family);
    ck_assert(nbs_address_is_local(&address) == addresses[_i].local);
}

TEST(a_path_has_a_limit_and_a_folder_stands_for_its_socket)
{
    struct nbs_address address;
    char text[109] = "";

    memset(text, 'a', 108);
    ck_assert(!nbs_address_parse(text, &address, &error));
    ck_assert(nbs_address_parse(text + 1, &address, &error));
    ck_assert_str_eq(nbs_client_address(folder, NBS_CONTROL_SOCKET, text, sizeof text), path);
    ck_assert_str_eq(nbs_client_address(path, NBS_L1_SOCKET, text, sizeof text), path);
}

static struct nbs_target target;
static struct nbs_connection connection;

static void connect_to_peer(void)
{
    ck_assert(nbs_target_init(&target, path, &endpoint.tls, &error));
    ck_assert(nbs_connection_init(&connection));
    ck_assert_int_eq(nbs_stream_open(&connection.stream, &target, &error), NBS_IO_OK);
    pthread_join(peer.thread, NULL);
}

static enum nbs_io receive_slot(uint64_t *slot)
{
    const ProtobufCMessage *message;
    const enum nbs_io status =
        nbs_connection_receive(&connection, &nodeb__downlink_slot__descriptor, &message, &error);

    *slot = status == NBS_IO_OK ? ((const Nodeb__DownlinkSlot *)message)->slot : 0;
    return status;
}

TEST(a_frame_may_come_in_parts_and_the_end_is_told)
{
    uint64_t slot;

    start_peer(BYTES("\x09\x09\x07\0\0\0\0\0\0\0\x09\x09\x2C"));
    connect_to_peer();
    ck_assert_int_eq(receive_slot(&slot), NBS_IO_OK);
    ck_assert_uint_eq(slot, 7);
    ck_assert(!nbs_connection_has_input(&connection));
    ck_assert_int_eq(receive_slot(&slot), NBS_IO_TIMEOUT);
    send(peer.fd, BYTES("\x01\0\0\0\0\0\0"), 0);
    close(peer.fd);
    ck_assert_int_eq(receive_slot(&slot), NBS_IO_OK);
    ck_assert_uint_eq(slot, 300);
    ck_assert_int_eq(receive_slot(&slot), NBS_IO_CLOSED);
    nbs_connection_destroy(&connection);
}

TEST(what_the_socket_does_not_take_waits_and_goes_out_whole)
{
    static uint8_t records[3 << 20];
    static uint8_t taken[sizeof records + 9];
    Nodeb__DownlinkSlot large = NODEB__DOWNLINK_SLOT__INIT;
    uint64_t slot;

    records[sizeof records - 1] = 9;
    large.has_links = true;
    large.links = (ProtobufCBinaryData){sizeof records, records};
    start_peer(BYTES(""));
    connect_to_peer();
    ck_assert(nbs_connection_send(&connection, &large.base));
    ck_assert(connection.wants_room);
    large.links.len = NBS_CONNECTION_BUFFER_BYTES - 1024;
    ck_assert(!nbs_connection_send(&connection, &large.base));
    /* A length of four bytes, a tag, and another length of four. */
    for (size_t size = 0; size < sizeof taken;) {
        size += (size_t)recv(peer.fd, taken + size, sizeof taken - size, 0);
        ck_assert_int_eq(receive_slot(&slot), NBS_IO_TIMEOUT);
    }
    ck_assert(!connection.wants_room);
    ck_assert_uint_eq(taken[sizeof taken - 1], 9);
    ck_assert_int_eq(recv(peer.fd, taken, 1, MSG_DONTWAIT), -1);
    nbs_connection_destroy(&connection);
}

static void count_indication(void *count, const Nodeb__ControlReply *reply)
{
    *(uint64_t *)count += reply->indication_number;
}

TEST(an_indication_may_come_before_an_answer)
{
    static struct nb_response response = {.kind = NB_RESPONSE_AUDIT};
    static const struct nb_request request = {.kind = NB_REQUEST_RESET};
    uint64_t sum = 0;
    const struct nbs_client_options options = {.on_indication = count_indication, .user = &sum};

    start_peer(BYTES(HELLO INDICATION "\x04\x08\x02\x1A\x00"));

    struct nbs_client *client = nbs_client_open(&endpoint, &options, &error);
    pthread_join(peer.thread, NULL);
    ck_assert_uint_eq(nbs_client_position(client).last_indication, 7);
    ck_assert(nbs_client_run(client, &request, &response, &error));
    ck_assert_int_eq(response.kind, NB_RESPONSE_NONE);
    ck_assert_uint_eq(sum, 8);
    ck_assert_uint_eq(nbs_client_position(client).last_indication, 8);
    ck_assert_int_eq(nbs_client_wait(client, 0, &error), NBS_IO_TIMEOUT);
    nbs_client_close(client);
}

static const struct {
    const char *bytes;
    size_t size;
    const char *error;
} greetings[] = {
    {BYTES("\x06\x08\x01\x12\x02\x08\x02"), "version 2 of the control protocol, not 1"},
    {BYTES("\x04\x08\x01\x12\x00"), "a faulty message: version: it is missing"},
    {BYTES("\x0A\x1A\x08\x0A\x06\x08\x00\x1A\x02no"), "the daemon refused: no"},
    {BYTES("\x04\x08\x01\x1A\x00"), "does not fit the request"},
    {BYTES("\x01\xFF"), "1 bytes that are no ControlReply"},
    {BYTES("\xFF\xFF\xFF\x7F"), "no valid length"},
};

TEST_EACH(an_odd_greeting_is_an_error, COUNT(greetings))
{
    start_peer(greetings[_i].bytes, greetings[_i].size);
    ck_assert_ptr_null(nbs_client_open(&endpoint, &(struct nbs_client_options){0}, &error));
    pthread_join(peer.thread, NULL);
    ck_assert_msg(strstr(error.text, greetings[_i].error), "%s", error.text);
}

TEST(waiting_for_a_daemon_ends)
{
    endpoint.timeout_ms = endpoint.wait_ms = 10;
    ck_assert_ptr_null(nbs_client_open(&endpoint, &(struct nbs_client_options){0}, &error));
    ck_assert_str_eq(error.text, "the daemon did not answer in time");
    unlink(path);
    ck_assert_ptr_null(nbs_client_open(&endpoint, &(struct nbs_client_options){0}, &error));
    ck_assert_ptr_nonnull(strstr(error.text, "is nodebd running?"));
}

static void keep_cause(void *cause, const struct nb_indication *indication)
{
    *(uint32_t *)cause = indication->radio_link_failure.cause;
}

/* A Radio Link Failure with cause 999, and a refusal with cause 998. */
TEST(causes_of_a_later_release_are_handed_on)
{
    static struct nb_response response;
    static const struct nb_request request = {.kind = NB_REQUEST_RESET};
    uint32_t cause = 0;
    struct nb_control *control = nb_control_create(
        &(struct nb_control_options){{.address = path, .user = &cause}, keep_cause}, NULL);

    start_peer(BYTES(HELLO "\x0B\x2A\x09\x12\x07\x08\x00\x10\x00\x20\xE7\x07"
                           "\x09\x08\x02\x1A\x05\x0A\x03\x08\xE6\x07"));
    ck_assert_int_eq(nb_control_connect(control, -1), NB_CLIENT_OK);
    pthread_join(peer.thread, NULL);
    ck_assert_int_eq(nb_control_send(control, &request), NB_CLIENT_OK);
    ck_assert_int_eq(nb_control_receive(control, -1, &response), NB_CLIENT_REFUSED);
    ck_assert_uint_eq(cause, 999);
    ck_assert_uint_eq(response.refusal.cause, 998);
    nb_control_destroy(control);
}

/* A hello, the end of the listing, and downlink slot 5 with tick 99. */
TEST(a_tick_of_a_later_release_is_handed_on)
{
    struct nb_l1 *l1 = nb_l1_create(&(struct nb_l1_options){.client.address = path}, NULL);
    const struct nb_downlink_slot *downlink;

    start_peer(BYTES("\x04\x0A\x02\x08\x01\x02\x3A\x00"
                     "\x0D\x12\x0B\x09\x05\0\0\0\0\0\0\0\x10\x63"));
    ck_assert_int_eq(nb_l1_connect(l1, -1), NB_CLIENT_OK);
    pthread_join(peer.thread, NULL);
    ck_assert_int_eq(nb_l1_exchange(l1, &(struct nb_uplink_slot){.slot = 5}, -1, &downlink),
                     NB_CLIENT_OK);
    ck_assert_uint_eq(downlink->tick, 99);
    nb_l1_destroy(l1);
}
