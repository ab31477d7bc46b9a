/* Blocking calls on the control socket in protobuf's terms, for our tools. It never reconnects. */
#ifndef NODEB_CLIENT_CONTROL_H
#define NODEB_CLIENT_CONTROL_H

#include "client/control_session.h"

struct nbs_client_options {
    const char *name; /* for the daemon's logs */
    /*
     * If set, the client subscribes. It is called from within any function below that receives,
     * and must not call them itself. `reply` has indication and indication_number.
     */
    void (*on_indication)(void *user, const Nodeb__ControlReply *reply);
    void *user;
    const struct nbs_position *resume; /* if set, the indications after it come first */
};

struct nbs_client;

/* The library's options for an endpoint. */
struct nb_client_options nbs_endpoint_options(const struct nbs_endpoint *endpoint, const char *name,
                                              void *user);

/* Connects and exchanges hellos. The address may be anything that nbs_client_address() takes. */
struct nbs_client *nbs_client_open(const struct nbs_endpoint *endpoint,
                                   const struct nbs_client_options *options,
                                   struct nbs_error *error);
void nbs_client_close(struct nbs_client *client);
struct nbs_position nbs_client_position(const struct nbs_client *client);

/*
 * These send one message and wait for its answer, which lasts until the client's next use. A
 * refusal is an answer: NULL or false means that the connection failed.
 */
const Nodeb__ControlReply *nbs_client_call(struct nbs_client *client,
                                           const Nodeb__ControlRequest *request,
                                           struct nbs_error *error);
bool nbs_client_run(struct nbs_client *client, const struct nb_request *request,
                    struct nb_response *response, struct nbs_error *error);
const Nodeb__DaemonStatus *nbs_client_status(struct nbs_client *client, struct nbs_error *error);

/* Gives each page of an audit to `on_page`, which returns false to stop. A refusal is an error. */
bool nbs_client_audit(struct nbs_client *client, const Nodeb__Audit *audit,
                      bool (*on_page)(void *user, const Nodeb__AuditPage *page), void *user,
                      struct nbs_error *error);

/* Waits for one indication and hands it to on_indication. */
enum nbs_io nbs_client_wait(struct nbs_client *client, int timeout_ms, struct nbs_error *error);

#endif
