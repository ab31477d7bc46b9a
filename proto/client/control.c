#include "client/control.h"

#include <stdlib.h>

#define US_PER_MS INT64_C(1000)

struct nbs_client {
    struct nb_control *control;
    struct nbs_client_options options;
};

static bool failed(const struct nbs_client *client, struct nbs_error *error)
{
    *error = client->control->session.error;
    return false;
}

static bool unexpected(const struct nbs_client *client, struct nbs_error *error)
{
    nbs_control_unexpected(client->control);
    return failed(client, error);
}

static enum nbs_event step(struct nbs_client *client, int64_t timeout_us)
{
    if (!nb_control_is_online(client->control))
        return NBS_EVENT_LOST;

    const enum nbs_event event =
        nbs_session_step(&client->control->session, nbs_deadline_us(timeout_us));
    if (event == NBS_EVENT_NEWS && client->options.on_indication &&
        nbs_control_reply(client->control)->kind_case == NODEB__CONTROL_REPLY__KIND_INDICATION)
        client->options.on_indication(client->options.user, nbs_control_reply(client->control));
    return event;
}

static bool await_answer(struct nbs_client *client, struct nbs_error *error)
{
    enum nbs_event event;

    do {
        event = step(client, NBS_FOREVER);
    } while (event == NBS_EVENT_NEWS);
    return event == NBS_EVENT_ANSWER || failed(client, error);
}

const Nodeb__ControlReply *nbs_client_call(struct nbs_client *client,
                                           const Nodeb__ControlRequest *request,
                                           struct nbs_error *error)
{
    const bool sent = nbs_control_send(client->control, request) == NB_CLIENT_OK;

    return (sent ? await_answer(client, error) : failed(client, error))
               ? nbs_control_reply(client->control)
               : NULL;
}

static const Nodeb__ControlReply *call_for(struct nbs_client *client,
                                           const Nodeb__ControlRequest *request,
                                           Nodeb__ControlReply__KindCase kind,
                                           struct nbs_error *error)
{
    const Nodeb__ControlReply *reply = nbs_client_call(client, request, error);

    return reply && (reply->kind_case == kind || unexpected(client, error)) ? reply : NULL;
}

struct nb_client_options nbs_endpoint_options(const struct nbs_endpoint *endpoint, const char *name,
                                              void *user)
{
    return (struct nb_client_options){
        .address = endpoint->address,
        .name = name,
        .tls_certificate = endpoint->tls.certificate,
        .tls_key = endpoint->tls.key,
        .tls_ca = endpoint->tls.ca,
        .patience_ms = endpoint->timeout_ms,
        .user = user,
    };
}

struct nbs_client *nbs_client_open(const struct nbs_endpoint *endpoint,
                                   const struct nbs_client_options *options,
                                   struct nbs_error *error)
{
    const struct nb_control_options own = {.client =
                                               nbs_endpoint_options(endpoint, options->name, NULL)};
    struct nb_client_error fault = {"out of memory"};
    struct nbs_client *client = malloc(sizeof *client);
    struct nb_control *control = client ? nb_control_create(&own, &fault) : NULL;

    if (!control) {
        nbs_fail(error, "%s", fault.text);
        free(client);
        return NULL;
    }
    *client = (struct nbs_client){control, *options};
    control->subscribe = options->on_indication != NULL;
    control->has_position = options->resume != NULL;
    if (options->resume)
        control->position = *options->resume;
    if (nb_control_connect(control, US_PER_MS * endpoint->wait_ms) == NB_CLIENT_OK)
        return client;
    failed(client, error);
    nbs_client_close(client);
    return NULL;
}

void nbs_client_close(struct nbs_client *client)
{
    if (client)
        nb_control_destroy(client->control);
    free(client);
}

struct nbs_position nbs_client_position(const struct nbs_client *client)
{
    return client->control->position;
}

bool nbs_client_run(struct nbs_client *client, const struct nb_request *request,
                    struct nb_response *response, struct nbs_error *error)
{
    if (!nb_control_is_online(client->control) ||
        nb_control_send(client->control, request) != NB_CLIENT_OK)
        return failed(client, error);
    if (!await_answer(client, error))
        return false;
    nbs_control_response(client->control, response);
    return true;
}

const Nodeb__DaemonStatus *nbs_client_status(struct nbs_client *client, struct nbs_error *error)
{
    Nodeb__ControlRequest request = NODEB__CONTROL_REQUEST__INIT;
    Nodeb__StatusRequest status = NODEB__STATUS_REQUEST__INIT;

    request.kind_case = NODEB__CONTROL_REQUEST__KIND_STATUS;
    request.status = &status;

    const Nodeb__ControlReply *reply =
        call_for(client, &request, NODEB__CONTROL_REPLY__KIND_STATUS, error);
    return reply ? reply->status : NULL;
}

bool nbs_client_audit(struct nbs_client *client, const Nodeb__Audit *audit,
                      bool (*on_page)(void *user, const Nodeb__AuditPage *page), void *user,
                      struct nbs_error *error)
{
    Nodeb__ControlRequest outer = NODEB__CONTROL_REQUEST__INIT;
    Nodeb__Request request = NODEB__REQUEST__INIT;
    Nodeb__Audit next = *audit;

    outer.kind_case = NODEB__CONTROL_REQUEST__KIND_REQUEST;
    outer.request = &request;
    request.kind_case = NODEB__REQUEST__KIND_AUDIT;
    request.audit = &next;
    for (;;) {
        const Nodeb__ControlReply *reply =
            call_for(client, &outer, NODEB__CONTROL_REPLY__KIND_RESPONSE, error);

        if (!reply)
            return false;
        if (reply->response->kind_case != NODEB__RESPONSE__KIND_AUDIT)
            return unexpected(client, error);

        const Nodeb__AuditPage *page = reply->response->audit;
        next.has_cursor = page->has_next_cursor;
        next.cursor = page->next_cursor;
        if (!on_page(user, page) || !next.has_cursor)
            return true;
    }
}

enum nbs_io nbs_client_wait(struct nbs_client *client, int timeout_ms, struct nbs_error *error)
{
    const enum nbs_event event = step(client, US_PER_MS * timeout_ms);

    if (event == NBS_EVENT_NEWS)
        return NBS_IO_OK;
    if (event == NBS_EVENT_NONE) {
        nbs_fail(error, "the daemon did not answer in time");
        return NBS_IO_TIMEOUT;
    }
    failed(client, error);
    return NBS_IO_CLOSED;
}
