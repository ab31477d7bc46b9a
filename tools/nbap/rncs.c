#include "nbap/rncs.h"

#include "nbap/log.h"
#include "nbap/map/mappings.h"
#include "nbap/timer.h"

/* An RNC that has asked for nothing by then waits to be told of the local cells. */
#define SILENCE_US 1000000
/* An RNC drops the calls of a disabled cell, so a layer 1 that is back by then is not reported. */
#define CLOCK_GRACE_US 500000

static struct nbap_site *site_of(const struct nbap_rncs *rncs)
{
    return &rncs->translator->map.site;
}

static uint16_t next_transaction(struct nbap_rncs *rncs)
{
    rncs->transaction = (rncs->transaction + 1) & NBAP_MAX_TRANSACTION;
    return rncs->transaction;
}

/* An RNC that misses an indication gets Audit Required. */
static bool send_to(struct nbap_rncs *rncs, unsigned association, uint16_t stream,
                    const struct nbap_encoded *pdu, bool is_indication)
{
    return nbap_inbox_send(&rncs->inbox, association, stream, pdu->data, pdu->size, is_indication);
}

static bool carries(const struct nbap_rnc *rnc, const struct nbap_control_port *port)
{
    return rnc->up && (port->rnc_port == 0 || port->rnc_port == rnc->sctp_port);
}

/* An association is the Node B control port too, unless a configured port has its stream 0. */
static bool carries_common(const struct nbap_site *site, const struct nbap_rnc *rnc)
{
    for (uint32_t i = 0; i < site->n_control_ports && !site->any_control_port; i++)
        if (carries(rnc, &site->control_ports[i]) && site->control_ports[i].stream == 0)
            return false;
    return rnc->up;
}

static bool send_by_class(struct nbap_rncs *rncs, const struct nbap_encoded *pdu, bool dedicated,
                          bool only_where_used)
{
    bool sent = false;

    for (unsigned i = 0; i < NBAP_MAX_ASSOCIATIONS; i++) {
        const struct nbap_port port = rncs->list[i].ports[dedicated];

        if ((port.used || !only_where_used) && carries_common(site_of(rncs), &rncs->list[i]))
            sent |= send_to(rncs, i, port.stream, pdu, true);
    }
    return sent;
}

/* It goes wherever procedures of its class have come from, or failing that to every RNC. */
static bool send_unasked(struct nbap_rncs *rncs, const struct nbap_encoded *pdu, bool dedicated)
{
    const bool guessing = site_of(rncs)->any_control_port;

    return (guessing && send_by_class(rncs, pdu, dedicated, true)) ||
           send_by_class(rncs, pdu, dedicated, false);
}

/* A context that has gone has no port any more, so its last word goes on the first that is up. */
static bool send_on_port(struct nbap_rncs *rncs, const struct nbap_encoded *pdu,
                         uint32_t context_id)
{
    const struct nbap_site *site = site_of(rncs);
    const struct nb_context_state *context =
        site->n_control_ports > 1 ? map_context(&rncs->translator->map, context_id) : NULL;
    uint32_t place = context != NULL ? nbap_context_port(site, &context->config) : 0;
    bool sent = false;

    while (context == NULL && site->control_ports[place].down && place + 1 < site->n_control_ports)
        place++;
    for (unsigned i = 0; i < NBAP_MAX_ASSOCIATIONS; i++)
        if (carries(&rncs->list[i], &site->control_ports[place]))
            sent |= send_to(rncs, i, site->control_ports[place].stream, pdu, true);
    return sent;
}

void nbap_rncs_indicate(struct nbap_rncs *rncs, const struct nb_indication *indication)
{
    const struct nbap_procedure *procedure = nbap_procedure_for_indication(indication);
    struct nbap_encoded pdu;

    if (procedure == NULL)
        return;
    for (unsigned i = 0; i < NBAP_MAX_ASSOCIATIONS; i++) {
        struct nbap_rnc *rnc = &rncs->list[i];

        if (nbap_gateway_answer_late(rncs->translator, &rnc->session, indication, &pdu)) {
            send_to(rncs, i, rnc->ports[procedure->dedicated].stream, &pdu, false);
            return;
        }
    }
    if (!nbap_encode_indication(rncs->translator, indication, next_transaction(rncs), &pdu)) {
        nbap_log("%s: not sent: %s", procedure->name,
                 nbap_refusal_text(&rncs->translator->map.refusal).text);
    } else if (procedure->dedicated && !site_of(rncs)->any_control_port) {
        rncs->unheard |= !send_on_port(
            rncs, &pdu, nbap_key_number(nbap_body(RECORD(indication, indication)), "context_id"));
    } else {
        rncs->unheard |= !send_unasked(rncs, &pdu, procedure->dedicated);
    }
}

/* TS 25.433 8.2.15.2. Nobody misses these: an RNC that comes later has to audit anyway. */
static void announce(struct nbap_rncs *rncs, unsigned association)
{
    struct nbap_rnc *rnc = &rncs->list[association];
    struct nbap_encoded pdu;

    if (!rnc->announced && carries_common(site_of(rncs), rnc) &&
        nbap_encode_status(rncs->translator, map_local_cells_added, next_transaction(rncs), &pdu))
        send_to(rncs, association, rnc->ports[false].stream, &pdu, false);
    rnc->announced = true;
}

static void watch_ports(struct nbap_rncs *rncs)
{
    struct nbap_site *site = site_of(rncs);
    struct nbap_encoded pdu;
    bool changed = false;

    for (uint32_t i = 0; i < site->n_control_ports && !site->any_control_port; i++) {
        struct nbap_control_port *port = &site->control_ports[i];
        bool down = true;

        for (unsigned each = 0; each < NBAP_MAX_ASSOCIATIONS; each++)
            down = down && !carries(&rncs->list[each], port);
        /* One that is a stream of every association comes and goes with the listener. */
        changed |= down != port->down && port->rnc_port != 0;
        port->down = down;
    }
    if (changed &&
        nbap_encode_status(rncs->translator, map_ports_changed, next_transaction(rncs), &pdu))
        send_unasked(rncs, &pdu, false);
}

/* An RNC that has come back from another port learns here of what its old association lost. */
static void take_change(struct nbap_rncs *rncs, const struct nbap_event *event)
{
    rncs->list[event->association] = (struct nbap_rnc){
        .up = event->kind == NBAP_EVENT_UP, .sctp_port = event->sctp_port, .up_us = event->time_us};
    watch_ports(rncs);
    if (event->kind == NBAP_EVENT_UP ? rncs->unheard : event->missed_indication) {
        rncs->unheard = false;
        nbap_rncs_indicate(rncs, &(struct nb_indication){.kind = NB_INDICATION_AUDIT_REQUIRED});
    }
}

static void take_message(struct nbap_rncs *rncs, const struct nbap_event *event)
{
    struct nbap_rnc *rnc = &rncs->list[event->association];
    struct nbap_result result;

    nbap_gateway_handle(rncs->translator, &rnc->session, event->data, event->size, &result);
    rnc->ports[result.header.dedicated] = (struct nbap_port){true, event->stream};
    if (result.fate != NBAP_DONE || result.warned)
        nbap_log("%s: %s", nbap_host_text(&event->peer).text, result.text);
    if (result.answer.size > 0)
        send_to(rncs, event->association, event->stream, &result.answer, false);
    if (result.starts_afresh)
        announce(rncs, event->association);
}

void nbap_rncs_take(struct nbap_rncs *rncs, const struct nbap_event *event)
{
    (event->kind == NBAP_EVENT_MESSAGE ? take_message : take_change)(rncs, event);
}

static void tell_of_clock(struct nbap_rncs *rncs, bool lost)
{
    struct nbap_encoded pdu;
    uint32_t cursor = 0;

    if (site_of(rncs)->clock_lost == lost)
        return;
    site_of(rncs)->clock_lost = lost;
    do {
        if (nbap_encode_cell_status(rncs->translator, &cursor, next_transaction(rncs), &pdu))
            send_unasked(rncs, &pdu, false);
    } while (cursor != 0);
}

void nbap_rncs_tick(struct nbap_rncs *rncs, int64_t now_us)
{
    for (unsigned i = 0; i < NBAP_MAX_ASSOCIATIONS; i++) {
        const struct nbap_rnc *rnc = &rncs->list[i];

        if (rnc->up && !rnc->ports[false].used && !rnc->ports[true].used &&
            now_us - rnc->up_us >= SILENCE_US)
            announce(rncs, i);
    }
    if (nbap_rncs_clock_overdue(rncs, now_us))
        tell_of_clock(rncs, true);
}

bool nbap_rncs_clock_overdue(const struct nbap_rncs *rncs, int64_t now_us)
{
    return rncs->clock_stop_us != 0 && now_us - rncs->clock_stop_us >= CLOCK_GRACE_US &&
           !site_of(rncs)->clock_lost;
}

void nbap_rncs_set_clock(struct nbap_rncs *rncs, bool running)
{
    rncs->clock_stop_us = running ? 0 : nbap_now_us();
    if (running)
        tell_of_clock(rncs, false);
}
