#include "client/l1_session.h"

#include "client/session.h"
#include "client/tables.h"
#include "nodeb/l1.pb-c.h"
#include "nodeb/schema/l1.h"
#include "wire/convert.h"

#include <stdlib.h>

struct nb_l1 {
    struct nbs_session session;
    uint32_t uplink_delay_slots;
    bool greeted;
    uint64_t next_slot;
    uint64_t last_indication;
    struct nb_downlink_slot downlink;
    struct nbs_tables *tables;
};

static Nodeb__L1Hello hello_of(struct nb_l1 *l1)
{
    Nodeb__L1Hello hello = NODEB__L1_HELLO__INIT;

    hello.has_version = true;
    hello.version = NBS_L1_VERSION;
    hello.name = l1->session.name;
    hello.has_uplink_delay_slots = true;
    hello.uplink_delay_slots = l1->uplink_delay_slots;
    return hello;
}

static void greet(struct nbs_session *session)
{
    struct nb_l1 *l1 = (struct nb_l1 *)session;
    Nodeb__L1Request request = NODEB__L1_REQUEST__INIT;
    Nodeb__L1Hello hello = hello_of(l1);

    l1->greeted = false;
    request.kind_case = NODEB__L1_REQUEST__KIND_HELLO;
    request.hello = &hello;
    nbs_connection_send(&session->connection, &request.base);
}

static enum nbs_event take_hello(struct nb_l1 *l1, const Nodeb__L1Reply *reply)
{
    struct nbs_error *error = &l1->session.error;

    if (reply->kind_case != NODEB__L1_REPLY__KIND_HELLO) {
        nbs_fail(error, "%s is not an L1 socket", l1->session.target.name);
    } else if (reply->hello->version != NBS_L1_VERSION) {
        nbs_fail(error, "the daemon speaks version %u of the L1 protocol, not %u",
                 reply->hello->version, NBS_L1_VERSION);
    } else if (reply->hello->uplink_delay_slots != l1->uplink_delay_slots) {
        nbs_fail(error, "the daemon did not take uplink_delay_slots = %u; release 1.0 knows only 1",
                 l1->uplink_delay_slots);
    } else {
        l1->greeted = true;
        l1->next_slot = reply->hello->next_slot;
        nbs_tables_begin_listing(l1->tables);
        return NBS_EVENT_NEWS;
    }
    return NBS_EVENT_REFUSED;
}

static enum nbs_event take_downlink(struct nb_l1 *l1, const Nodeb__L1Reply *reply)
{
    struct nb_refusal fault;

    if (l1->session.in_flight == 0) {
        nbs_fail(&l1->session.error, "the daemon sent a slot that was not asked for");
        return NBS_EVENT_FAILED;
    }
    l1->last_indication = reply->last_indication;
    return nbs_reply_to_struct(&nb_downlink_slot_schema, &reply->downlink->base, &l1->downlink,
                               &fault)
               ? NBS_EVENT_ANSWER
               : nbs_session_faulty(&l1->session, &fault);
}

static enum nbs_event take(struct nbs_session *session)
{
    struct nb_l1 *l1 = (struct nb_l1 *)session;
    const Nodeb__L1Reply *reply = (const Nodeb__L1Reply *)session->message;
    struct nb_refusal fault;
    bool kept = true;

    if (reply->kind_case == NODEB__L1_REPLY__KIND_REFUSAL) {
        nbs_session_refused(session, reply->refusal);
        return session->in_flight > 0 ? NBS_EVENT_ANSWER : NBS_EVENT_REFUSED;
    }
    if (!l1->greeted)
        return take_hello(l1, reply);
    switch (reply->kind_case) {
    case NODEB__L1_REPLY__KIND_DOWNLINK:
        return take_downlink(l1, reply);
    case NODEB__L1_REPLY__KIND_READY:
        nbs_tables_end_listing(l1->tables);
        return NBS_EVENT_ONLINE;
    case NODEB__L1_REPLY__KIND_CELL:
        kept = nbs_tables_put_cell(l1->tables, &reply->cell->base, &fault);
        break;
    case NODEB__L1_REPLY__KIND_CONTEXT:
        kept = nbs_tables_put_context(l1->tables, &reply->context->base, &fault);
        break;
    case NODEB__L1_REPLY__KIND_CELL_REMOVED:
        nbs_tables_remove_cell(l1->tables, reply->cell_removed->cell);
        break;
    case NODEB__L1_REPLY__KIND_CONTEXT_REMOVED:
        nbs_tables_remove_context(l1->tables, reply->context_removed->context_id);
        break;
    default:
        break; /* of a later release */
    }
    return kept ? NBS_EVENT_NEWS : nbs_session_faulty(session, &fault);
}

static bool init(struct nb_l1 *l1, const struct nb_l1_options *options)
{
    static const struct nbs_protocol protocol = {NBS_L1_SOCKET, "the L1 socket",
                                                 &nodeb__l1_reply__descriptor, greet, take};
    struct nb_refusal fault;

    if (!nbs_session_init(&l1->session, &protocol, &options->client))
        return false;
    l1->uplink_delay_slots = options->uplink_delay_slots ? options->uplink_delay_slots : 1;

    const Nodeb__L1Hello hello = hello_of(l1);
    if (!nbs_check_message(&nb_l1_hello_schema, &hello.base, &fault))
        return nbs_fail(&l1->session.error, "%s: %s", fault.field, fault.reason);
    l1->tables = nbs_tables_create(options);
    return l1->tables || nbs_fail(&l1->session.error, "out of memory");
}

struct nb_l1 *nb_l1_create(const struct nb_l1_options *options, struct nb_client_error *error)
{
    struct nb_l1 *l1 = calloc(1, sizeof *l1);

    if (l1 && init(l1, options))
        return l1;
    nbs_session_explain(l1 ? &l1->session : NULL, error);
    nb_l1_destroy(l1);
    return NULL;
}

void nb_l1_destroy(struct nb_l1 *l1)
{
    if (!l1)
        return;
    nbs_tables_destroy(l1->tables);
    nbs_session_destroy(&l1->session);
    free(l1);
}

enum nb_client_result nb_l1_connect(struct nb_l1 *l1, int64_t wait_us)
{
    return nbs_session_connect(&l1->session, wait_us);
}

bool nb_l1_is_online(const struct nb_l1 *l1)
{
    return l1->session.state == NBS_SESSION_ONLINE;
}

int nb_l1_fd(struct nb_l1 *l1)
{
    return nbs_session_fd(&l1->session);
}

int nbs_l1_socket(const struct nb_l1 *l1)
{
    return l1->session.connection.stream.fd;
}

const char *nb_l1_error(const struct nb_l1 *l1)
{
    return l1->session.error.text;
}

uint64_t nb_l1_next_slot(const struct nb_l1 *l1)
{
    return l1->next_slot;
}

enum nb_client_result nb_l1_send(struct nb_l1 *l1, const struct nb_uplink_slot *uplink)
{
    struct nbs_session *session = &l1->session;
    Nodeb__L1Request request = NODEB__L1_REQUEST__INIT;

    nbs_session_await(session, NBS_EVENT_ONLINE, 0);
    nbs_arena_reset(&session->draft);
    request.kind_case = NODEB__L1_REQUEST__KIND_UPLINK;
    request.uplink = nbs_to_message(&nb_uplink_slot_schema, &nodeb__uplink_slot__descriptor, uplink,
                                    &session->draft);
    return nbs_session_send(session, request.uplink ? &request.base : NULL);
}

static enum nb_client_result hand_out(struct nb_l1 *l1, enum nb_client_result result,
                                      const struct nb_downlink_slot **downlink)
{
    const Nodeb__L1Reply *reply = (const Nodeb__L1Reply *)l1->session.message;

    if (result == NB_CLIENT_OK && reply->kind_case == NODEB__L1_REPLY__KIND_REFUSAL)
        result = NB_CLIENT_REFUSED;
    *downlink = result == NB_CLIENT_OK ? &l1->downlink : NULL;
    return result;
}

enum nb_client_result nb_l1_receive(struct nb_l1 *l1, int64_t timeout_us,
                                    const struct nb_downlink_slot **downlink)
{
    return hand_out(l1,
                    nbs_session_await(&l1->session, NBS_EVENT_ANSWER, nbs_deadline_us(timeout_us)),
                    downlink);
}

enum nb_client_result nb_l1_exchange(struct nb_l1 *l1, const struct nb_uplink_slot *uplink,
                                     int64_t timeout_us, const struct nb_downlink_slot **downlink)
{
    const int64_t deadline_us = nbs_deadline_us(timeout_us);
    enum nb_client_result result;

    nbs_session_await(&l1->session, NBS_EVENT_ONLINE, deadline_us);
    while ((result = nb_l1_send(l1, uplink)) == NB_CLIENT_AGAIN) {
        result = nbs_session_await(&l1->session, NBS_EVENT_ANSWER, deadline_us);
        if (result != NB_CLIENT_OK)
            break;
    }
    if (result == NB_CLIENT_OK)
        result = nbs_session_await_last(&l1->session, deadline_us);
    return hand_out(l1, result, downlink);
}

uint32_t nb_l1_in_flight(const struct nb_l1 *l1)
{
    return l1->session.in_flight;
}

uint64_t nb_l1_last_indication(const struct nb_l1 *l1)
{
    return l1->last_indication;
}

const struct nb_cell_state *nb_l1_cell(const struct nb_l1 *l1, uint32_t cell_index)
{
    return nbs_tables_cell(l1->tables, cell_index);
}

const struct nb_l1_link *nb_l1_link(const struct nb_l1 *l1, uint32_t link_index)
{
    return nbs_tables_link(l1->tables, link_index);
}

bool nb_l1_context(struct nb_l1 *l1, uint32_t id, struct nb_context_state *state)
{
    return nbs_tables_context(l1->tables, id, state);
}
