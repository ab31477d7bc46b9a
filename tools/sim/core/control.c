/* The transport that speaks the control protocol itself. */
#include "client/control.h"
#include "sim/core/node_bs.h"
#include "sim/core/transport.h"
#include "wire/convert.h"

struct control {
    struct sim_transport transport;
    struct sim_run *run;
    const struct sim_node_b *node_b;
    struct nbs_client *client;
    /* Indications that came while a request waited. Every slot empties it. */
    struct nb_indication *queue;
    size_t queued;
    size_t taken;
};

static bool lost(const struct control *control, const struct nbs_error *error)
{
    return sim_fail(control->run, "Node B %u: %s", control->node_b->number, error->text);
}

static void on_indication(void *user, const Nodeb__ControlReply *reply)
{
    struct control *control = user;
    struct nb_indication *indication = &SIM_APPEND(control->queue, control->queued);
    struct nb_refusal refusal;

    if (!nbs_to_struct(&nb_indication_schema, &reply->indication->base, indication, &refusal))
        sim_fail(control->run, "Node B %u sent a bad indication: %s: %s", control->node_b->number,
                 refusal.field, refusal.reason);
}

static bool control_request(struct sim_transport *self, const struct nb_request *request,
                            struct nb_response *response)
{
    struct control *control = (struct control *)self;
    struct nbs_error error;

    return nbs_client_run(control->client, request, response, &error) || lost(control, &error);
}

static bool control_next_indication(struct sim_transport *self, struct nb_indication *indication)
{
    struct control *control = (struct control *)self;
    struct nbs_error error;

    while (control->taken == control->queued) {
        control->taken = control->queued = 0;
        if (nbs_client_wait(control->client, SIM_TIMEOUT_MS, &error) != NBS_IO_OK)
            return lost(control, &error);
    }
    *indication = control->queue[control->taken++];
    return !control->run->exit_status;
}

static void control_close(struct sim_transport *self)
{
    nbs_client_close(((struct control *)self)->client);
}

struct sim_transport *sim_control_open(struct sim_run *run, struct sim_node_b *node_b)
{
    struct control *control = sim_keep(1, sizeof *control);
    const struct nbs_endpoint endpoint = sim_endpoint(run, node_b->control_address);
    const struct nbs_client_options options = {
        .name = "nodeb-sim", .on_indication = on_indication, .user = control};
    struct nbs_error error;

    control->transport = (struct sim_transport){.request = control_request,
                                                .next_indication = control_next_indication,
                                                .close = control_close};
    control->run = run;
    control->node_b = node_b;
    control->client = nbs_client_open(&endpoint, &options, &error);
    if (!control->client) {
        lost(control, &error);
        return NULL;
    }
    node_b->indications_seen = nbs_client_position(control->client).last_indication;
    return &control->transport;
}
