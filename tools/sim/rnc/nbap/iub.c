#include "sim/rnc/nbap/iub.h"

#include "nbap/map/mappings.h"
#include "sim/core/memory.h"
#include "sim/core/node_bs.h"

#include <event2/event.h>
#include <stdlib.h>
#include <time.h>

static void queue(struct sim_iub *iub, const struct nb_indication *indication)
{
    iub->indications = sim_grow(iub->indications, iub->n_indications, sizeof *indication);
    iub->indications[iub->n_indications++] = *indication;
    iub->has_indication = true;
}

/* To the control protocol, the answer to a measurement for a later frame is an indication. */
static void queue_late_answer(struct sim_iub *iub, const struct nb_response *response)
{
    struct nb_indication indication = {.kind = NB_INDICATION_MEASUREMENT_FAILURE};

    if (response->kind == NB_RESPONSE_MEASUREMENT) {
        indication.kind = NB_INDICATION_MEASUREMENT_REPORT;
        indication.measurement_report = response->measurement;
    } else {
        indication.measurement_failure.cause = response->refusal.cause;
    }
    queue(iub, &indication);
}

static void take_message(struct sim_iub *iub, const uint8_t *data, size_t size)
{
    const struct nbap_map *map = &iub->translator->map;
    const struct nbap_pdu pdu = nbap_unpack(iub->translator, data, size);

    if (pdu.message == NULL || !nbap_read(iub->translator, &pdu)) {
        sim_fail(iub->run, "Node B %u: cannot read its %s", iub->number, nbap_pdu_title(&pdu).text);
        iub->ended = true;
    } else if (pdu.header.type == NBAP_INITIATING && !nbap_is_error_indication(pdu.procedure)) {
        if (pdu.header.code != NBAP_RESOURCE_STATUS)
            queue(iub, &map->indication);
    } else if (iub->response != NULL && pdu.header.transaction == iub->asked) {
        *iub->response = map->response;
        iub->answered = iub->asked == iub->transaction;
    } else if (iub->response != NULL && pdu.header.transaction == iub->transaction) {
        iub->answered = true;
    } else {
        queue_late_answer(iub, &map->response);
    }
}

static void on_event(void *user, struct nbap_event event)
{
    struct sim_iub *iub = user;

    iub->association = event.association;
    iub->up |= event.kind == NBAP_EVENT_UP;
    iub->ended |= event.kind == NBAP_EVENT_DOWN;
    if (event.kind == NBAP_EVENT_MESSAGE)
        take_message(iub, event.data, event.size);
}

/* The endpoint's own timer keeps each turn of the loop short. */
static bool wait_for(struct sim_iub *iub, const bool *condition)
{
    const time_t start = time(NULL);

    while (!*condition && !iub->ended && difftime(time(NULL), start) * 1000 <= SIM_TIMEOUT_MS)
        event_base_loop(iub->base, EVLOOP_ONCE);
    return *condition || sim_fail(iub->run, "Node B %u: nodeb-nbap %s", iub->number,
                                  iub->ended ? "has ended the association" : "does not answer");
}

static bool connect_to_stub(struct sim_iub *iub)
{
    struct nbs_error error;

    iub->options = (struct nbap_endpoint_options){.over_udp = true,
                                                  .sctp_port = iub->stub.sctp_port,
                                                  .connect = true,
                                                  .peers.count = 1,
                                                  .on_event = on_event,
                                                  .user = iub};
    nbap_host_parse("127.0.0.1", &iub->options.local);
    iub->options.peers.hosts[0] = nbap_host_at_port(&iub->options.local, iub->stub.udp_port);
    iub->endpoint = nbap_endpoint_open(iub->base, &iub->options, &error);
    if (iub->endpoint == NULL)
        return sim_fail(iub->run, "Node B %u: %s", iub->number, error.text);
    return wait_for(iub, &iub->up);
}

struct sim_iub *sim_iub_open(struct sim_run *run, const struct sim_node_b *node_b,
                             struct nbap_daemon daemon)
{
    struct sim_iub *iub = sim_alloc(1, sizeof *iub);

    iub->run = run;
    iub->number = node_b->number;
    iub->base = sim_allocated(event_base_new());
    iub->translator = sim_allocated(nbap_translator_create(daemon));
    if (sim_stub_start(&iub->stub, run, node_b) && connect_to_stub(iub))
        iub->frames = sim_frames_open(run, &iub->stub, &iub->translator->map);
    if (iub->frames != NULL)
        return iub;
    sim_iub_close(iub);
    return NULL;
}

void sim_iub_close(struct sim_iub *iub)
{
    sim_frames_close(iub->frames);
    nbap_endpoint_close(iub->endpoint);
    sim_stub_stop(&iub->stub, iub->run);
    event_base_free(iub->base);
    free(iub->translator);
    free(iub->indications);
    free(iub);
}

/* Encoding a set-up settles its bearers, so it is encoded again with their ends. */
static bool encode(struct sim_iub *iub, const struct nb_request *request, struct nbap_encoded *pdu)
{
    if (!nbap_encode_request(iub->translator, request, iub->transaction, pdu))
        return false;
    if (request->kind != NB_REQUEST_RADIO_LINK_SETUP)
        return true;

    struct nb_request whole = iub->translator->map.request;
    sim_frames_name_ends(iub->frames, &whole.radio_link_setup.config.transport);
    return nbap_encode_request(iub->translator, &whole, iub->transaction, pdu);
}

/* False if NBAP does not carry it. A failure to send ends the association, and so the wait. */
static bool send_request(struct sim_iub *iub, const struct nb_request *request)
{
    struct nbap_encoded pdu;

    iub->transaction = (iub->transaction + 1) & NBAP_MAX_TRANSACTION;
    iub->answered = false;
    if (!encode(iub, request, &pdu))
        return false;
    nbap_endpoint_send(iub->endpoint, iub->association, 0, pdu.data, pdu.size);
    return true;
}

bool sim_iub_request(struct sim_iub *iub, const struct nb_request *request,
                     struct nb_response *response, bool *unsendable)
{
    response->kind = NB_RESPONSE_NONE;
    sim_frames_forget(iub->frames);
    if (!send_request(iub, request)) {
        response->kind = NB_RESPONSE_REFUSAL;
        response->refusal = iub->translator->map.refusal;
        /* A request that makes no sense would be refused by the daemon too. */
        *unsendable = response->refusal.cause != NB_CAUSE_SEMANTIC_ERROR;
        return iub->run->exit_status == 0;
    }
    iub->asked = iub->transaction;
    /* The stub works in order, so the answer to an audit shows that the request is behind it. */
    if (!nbap_has_response(nbap_procedure_for_request(request)) || nbap_is_answered_late(request))
        send_request(iub, &(struct nb_request){.kind = NB_REQUEST_AUDIT});

    iub->response = response;
    const bool answered = wait_for(iub, &iub->answered);
    iub->response = NULL;
    if (response->kind == NB_RESPONSE_REFUSAL)
        sim_stub_explain(&iub->stub, iub->asked, &response->refusal);
    return answered;
}

bool sim_iub_next_indication(struct sim_iub *iub, struct nb_indication *indication)
{
    if (!wait_for(iub, &iub->has_indication))
        return false;
    *indication = iub->indications[iub->n_taken++];
    iub->has_indication = iub->n_taken < iub->n_indications;
    if (!iub->has_indication)
        iub->n_taken = iub->n_indications = 0;
    return true;
}
