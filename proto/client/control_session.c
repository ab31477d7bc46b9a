#include "client/control_session.h"

#include "nodeb/refusal.h"
#include "nodeb/schema/control.h"
#include "wire/convert.h"

#include <stdlib.h>

static void greet(struct nbs_session *session)
{
    struct nb_control *control = (struct nb_control *)session;
    Nodeb__ControlRequest request = NODEB__CONTROL_REQUEST__INIT;
    Nodeb__ControlHello hello = NODEB__CONTROL_HELLO__INIT;

    hello.has_version = true;
    hello.version = NBS_CONTROL_VERSION;
    hello.name = session->name;
    hello.has_subscribe = true;
    hello.subscribe = control->subscribe;
    hello.has_instance = hello.has_last_indication = control->subscribe && control->has_position;
    hello.instance = control->position.instance;
    hello.last_indication = control->position.last_indication;
    request.has_transaction = true;
    request.transaction = ++control->transaction;
    request.kind_case = NODEB__CONTROL_REQUEST__KIND_HELLO;
    request.hello = &hello;
    nbs_connection_send(&session->connection, &request.base);
}

const Nodeb__Refusal *nbs_reply_refusal(const Nodeb__ControlReply *reply)
{
    const bool refused = reply->kind_case == NODEB__CONTROL_REPLY__KIND_RESPONSE &&
                         reply->response->kind_case == NODEB__RESPONSE__KIND_REFUSAL;

    return refused ? reply->response->refusal : NULL;
}

enum nbs_event nbs_control_unexpected(struct nb_control *control)
{
    const Nodeb__Refusal *refusal = nbs_reply_refusal(nbs_control_reply(control));

    if (refusal)
        return nbs_session_refused(&control->session, refusal);
    nbs_fail(&control->session.error, "the daemon's answer does not fit the request");
    return NBS_EVENT_FAILED;
}

static enum nbs_event take_hello(struct nb_control *control, const Nodeb__ControlHello *hello)
{
    if (hello->version != NBS_CONTROL_VERSION) {
        nbs_fail(&control->session.error,
                 "the daemon speaks version %u of the control protocol, not %u", hello->version,
                 NBS_CONTROL_VERSION);
        return NBS_EVENT_REFUSED;
    }
    if (!control->has_position || control->position.instance != hello->instance)
        control->position = (struct nbs_position){hello->instance, hello->last_indication};
    control->has_position = true;
    return NBS_EVENT_ONLINE;
}

static enum nbs_event take_indication(struct nb_control *control, const Nodeb__ControlReply *reply)
{
    struct nb_refusal fault;

    if (reply->has_indication_number)
        control->position.last_indication = reply->indication_number;
    if (control->on_indication &&
        reply->indication->kind_case != NODEB__INDICATION__KIND__NOT_SET &&
        nbs_reply_to_struct(&nb_indication_schema, &reply->indication->base, &control->indication,
                            &fault))
        control->on_indication(control->session.user, &control->indication);
    return NBS_EVENT_NEWS;
}

static enum nbs_event take(struct nbs_session *session)
{
    struct nb_control *control = (struct nb_control *)session;
    const Nodeb__ControlReply *reply = nbs_control_reply(control);
    struct nb_refusal fault;

    if (!nbs_reply_to_struct(&nb_control_reply_schema, &reply->base, NULL, &fault))
        return nbs_session_faulty(session, &fault);
    if (session->state == NBS_SESSION_GREETING)
        return reply->kind_case == NODEB__CONTROL_REPLY__KIND_HELLO
                   ? take_hello(control, reply->hello)
                   : nbs_control_unexpected(control);
    if (reply->kind_case == NODEB__CONTROL_REPLY__KIND_INDICATION)
        return take_indication(control, reply);
    if (session->in_flight > 0 &&
        reply->transaction == control->transaction - session->in_flight + 1)
        return NBS_EVENT_ANSWER;
    return reply->kind_case == NODEB__CONTROL_REPLY__KIND__NOT_SET
               ? NBS_EVENT_NEWS
               : nbs_control_unexpected(control);
}

struct nb_control *nb_control_create(const struct nb_control_options *options,
                                     struct nb_client_error *error)
{
    static const struct nbs_protocol protocol = {NBS_CONTROL_SOCKET, "the daemon",
                                                 &nodeb__control_reply__descriptor, greet, take};
    struct nb_control *control = calloc(1, sizeof *control);

    if (!control) {
        nbs_session_explain(NULL, error);
        return NULL;
    }
    control->on_indication = options->on_indication;
    control->subscribe = options->on_indication != NULL;
    if (nbs_session_init(&control->session, &protocol, &options->client))
        return control;
    nbs_session_explain(&control->session, error);
    nb_control_destroy(control);
    return NULL;
}

void nb_control_destroy(struct nb_control *control)
{
    if (control)
        nbs_session_destroy(&control->session);
    free(control);
}

enum nb_client_result nb_control_connect(struct nb_control *control, int64_t wait_us)
{
    return nbs_session_connect(&control->session, wait_us);
}

bool nb_control_is_online(const struct nb_control *control)
{
    return control->session.state == NBS_SESSION_ONLINE;
}

int nb_control_fd(struct nb_control *control)
{
    return nbs_session_fd(&control->session);
}

const char *nb_control_error(const struct nb_control *control)
{
    return control->session.error.text;
}

enum nb_client_result nbs_control_send(struct nb_control *control,
                                       const Nodeb__ControlRequest *request)
{
    Nodeb__ControlRequest numbered = *request;

    numbered.has_transaction = true;
    numbered.transaction = control->transaction + 1;

    const enum nb_client_result result = nbs_session_send(&control->session, &numbered.base);
    control->transaction += result == NB_CLIENT_OK;
    return result;
}

enum nb_client_result nb_control_send(struct nb_control *control, const struct nb_request *request)
{
    struct nbs_session *session = &control->session;
    Nodeb__ControlRequest outer = NODEB__CONTROL_REQUEST__INIT;

    nbs_session_await(session, NBS_EVENT_ONLINE, 0);
    nbs_arena_reset(&session->draft);
    outer.kind_case = NODEB__CONTROL_REQUEST__KIND_REQUEST;
    outer.request =
        nbs_to_message(&nb_request_schema, &nodeb__request__descriptor, request, &session->draft);
    return outer.request ? nbs_control_send(control, &outer) : nbs_session_send(session, NULL);
}

static enum nb_client_result refuse_locally(const struct nb_control *control,
                                            struct nb_response *response)
{
    nb_schema_init(&nb_response_schema, response);
    response->kind = NB_RESPONSE_REFUSAL;
    nb_refuse(&response->refusal, NB_CAUSE_SEMANTIC_ERROR, "", "%s", control->session.error.text);
    return NB_CLIENT_REFUSED;
}

enum nb_client_result nbs_control_response(struct nb_control *control, struct nb_response *response)
{
    const Nodeb__ControlReply *reply = nbs_control_reply(control);
    const bool fits = reply->kind_case == NODEB__CONTROL_REPLY__KIND_RESPONSE;
    struct nb_refusal fault;

    if (!fits || nbs_reply_refusal(reply))
        nbs_control_unexpected(control);
    if (!fits ||
        !nbs_reply_to_struct(&nb_response_schema, &reply->response->base, response, &fault))
        return refuse_locally(control, response);
    return response->kind == NB_RESPONSE_REFUSAL ? NB_CLIENT_REFUSED : NB_CLIENT_OK;
}

enum nb_client_result nb_control_receive(struct nb_control *control, int64_t timeout_us,
                                         struct nb_response *response)
{
    const enum nb_client_result result =
        nbs_session_await(&control->session, NBS_EVENT_ANSWER, nbs_deadline_us(timeout_us));

    return result == NB_CLIENT_OK ? nbs_control_response(control, response) : result;
}

enum nb_client_result nb_control_request(struct nb_control *control,
                                         const struct nb_request *request, int64_t timeout_us,
                                         struct nb_response *response)
{
    struct nbs_session *session = &control->session;
    const int64_t deadline_us = nbs_deadline_us(timeout_us);

    /* A daemon may have gone while the client was idle: find that out before the request is lost.
     */
    if (session->in_flight == 0)
        nbs_session_await(session, NBS_EVENT_ANSWER, 0);
    nbs_session_await(session, NBS_EVENT_ONLINE, deadline_us);

    enum nb_client_result result = nb_control_send(control, request);
    if (result == NB_CLIENT_REFUSED)
        return refuse_locally(control, response);
    if (result == NB_CLIENT_OK)
        result = nbs_session_await_last(session, deadline_us);
    return result == NB_CLIENT_OK ? nbs_control_response(control, response) : result;
}
