/* `nodeb-sim run --nbap`: the RNC half speaks NBAP to a stub in front of each daemon. */
#include "nbap/map/mappings.h"
#include "nodeb/measurement_bins.h"
#include "sim/core/memory.h"
#include "sim/rnc/nbap/route.h"

#include <stdlib.h>

/*
 * In a set-up, NBAP names only sequences that are already running. One that is still to start
 * takes a Compressed Mode Command for the links' first frame.
 */
static void set_up_links(struct sim_route *route, const struct nb_request *request,
                         struct nb_response *response)
{
    const struct nb_radio_link_setup *setup = &request->radio_link_setup;
    struct nb_request step = *request;
    struct nb_response answer;

    for (uint32_t i = 0; i < setup->config.n_gap_patterns; i++)
        step.radio_link_setup.config.gap_patterns[i].has_tgcfn = false;
    if (!sim_by_nbap(route, &step, response))
        return;

    const struct nb_context_state *context = map_context(&route->iub->translator->map, setup->id);
    if (context == NULL)
        return;
    step = (struct nb_request){
        .kind = NB_REQUEST_COMPRESSED_MODE_COMMAND,
        .compressed_mode_command = {.context_id = setup->id,
                                    .cfn = (uint32_t)(context->frame + 1) % NB_CFN_CYCLE,
                                    .active = nbap_setup_sequences(setup)}};
    if (sim_by_nbap(route, &step, &answer))
        return;
    *response = answer;
    step = (struct nb_request){.kind = NB_REQUEST_RADIO_LINK_DELETION,
                               .radio_link_deletion = {.context_id = setup->id}};
    sim_by_nbap(route, &step, &answer);
}

static void start_measurement(struct sim_route *route, const struct nb_request *request,
                              struct nb_response *response)
{
    const struct nb_measurement_initiation *asked = &request->measurement_initiation;

    if (!sim_by_nbap(route, request, response) || response->kind == NB_RESPONSE_MEASUREMENT)
        return;
    route->measurements =
        sim_grow(route->measurements, route->n_measurements, sizeof *route->measurements);
    route->measurements[route->n_measurements++] = (struct nb_measurement_termination){
        .id = asked->id,
        .scope = nb_measurement_is_dedicated(asked->type) ? NB_MEASUREMENT_SCOPE_DEDICATED
                                                          : NB_MEASUREMENT_SCOPE_COMMON,
        .has_scope = true,
        .context_id = asked->context_id,
        .has_context_id = asked->has_context_id};
}

static void end_measurement(struct sim_route *route, const struct nb_request *request,
                            struct nb_response *response)
{
    const struct nb_measurement_termination *asked = &request->measurement_termination;
    struct nb_request whole = *request;

    for (size_t i = 0; i < route->n_measurements && !asked->has_context_id; i++)
        if (route->measurements[i].id == asked->id &&
            (!asked->has_scope || asked->scope == route->measurements[i].scope))
            whole.measurement_termination = route->measurements[i];
    sim_by_nbap(route, &whole, response);
}

static bool route_request(struct sim_transport *self, const struct nb_request *request,
                          struct nb_response *response)
{
    struct sim_route *route = (struct sim_route *)self;
    const struct nb_radio_link_setup *setup = &request->radio_link_setup;

    self->unsendable = false;
    response->kind = NB_RESPONSE_NONE;
    if (sim_frames_request(route->iub->frames, request))
        return true;
    /*
     * The Node B's own decisions, and the simulator's view of the state. A frame that was refused
     * comes this way too, since frames bring back no reason.
     */
    if (request->kind == NB_REQUEST_AUDIT || nbap_procedure_for_request(request) == NULL)
        sim_directly(route, request, response);
    else if (request->kind == NB_REQUEST_CELL_SETUP)
        sim_nbap_set_up_cell(route, &request->cell_setup, response);
    else if (request->kind == NB_REQUEST_CELL_RECONFIGURATION)
        sim_nbap_change_cell(route, &request->cell_reconfiguration, response);
    else if (request->kind == NB_REQUEST_COMMON_CHANNEL_SETUP)
        sim_nbap_set_up_channel(route, &request->common_channel_setup, response);
    else if (request->kind == NB_REQUEST_MEASUREMENT_INITIATION)
        start_measurement(route, request, response);
    else if (request->kind == NB_REQUEST_MEASUREMENT_TERMINATION)
        end_measurement(route, request, response);
    else if (request->kind == NB_REQUEST_RADIO_LINK_SETUP && !setup->has_past_change_cfn &&
             nbap_setup_sequences(setup).n_sequences > 0)
        set_up_links(route, request, response);
    else
        sim_by_nbap(route, request, response);
    return route->run->exit_status == 0;
}

static bool same_set(const struct nb_set_indication *a, const struct nb_set_indication *b)
{
    return a->context_id == b->context_id && a->set_id == b->set_id &&
           (!a->has_cause || a->cause == b->cause);
}

static bool same_values(const struct nb_measurement_report *a,
                        const struct nb_measurement_report *b)
{
    uint32_t j = 0;

    /* A response leaves out the values that are not available. */
    for (uint32_t i = 0; i < a->n_values; i++) {
        while (j < b->n_values && !b->values[j].has_bin)
            j++;
        if (a->values[i].has_bin && (j == b->n_values || a->values[i].bin != b->values[j++].bin))
            return false;
    }
    return a->id == b->id;
}

static bool agrees(const struct nb_indication *own, const struct nb_indication *carried)
{
    switch (own->kind == carried->kind ? own->kind : NB_INDICATION_NONE) {
    case NB_INDICATION_RADIO_LINK_FAILURE:
        return same_set(&own->radio_link_failure, &carried->radio_link_failure);
    case NB_INDICATION_RADIO_LINK_RESTORE:
        return same_set(&own->radio_link_restore, &carried->radio_link_restore);
    case NB_INDICATION_MEASUREMENT_REPORT:
        return same_values(&own->measurement_report, &carried->measurement_report);
    case NB_INDICATION_MEASUREMENT_FAILURE:
        return own->measurement_failure.cause == carried->measurement_failure.cause;
    case NB_INDICATION_AUDIT_REQUIRED:
        return true;
    default:
        /* An on-demand measurement that has no value fails. */
        return own->kind == NB_INDICATION_MEASUREMENT_REPORT &&
               carried->kind == NB_INDICATION_MEASUREMENT_FAILURE;
    }
}

/*
 * The daemon's own indication has more than NBAP's: its slot, a set's links, exact values. So that
 * is the one given, once NBAP's has come and says the same.
 */
static bool route_next_indication(struct sim_transport *self, struct nb_indication *indication)
{
    struct sim_route *route = (struct sim_route *)self;
    struct nb_indication carried;

    if (!route->direct->next_indication(route->direct, indication))
        return false;

    const struct nbap_procedure *procedure = nbap_procedure_for_indication(indication);
    if (procedure == NULL)
        return true;
    do {
        if (!sim_iub_next_indication(route->iub, &carried))
            return false;
        /* The stub sends this one of its own accord too. */
    } while (carried.kind == NB_INDICATION_AUDIT_REQUIRED && indication->kind != carried.kind);
    return agrees(indication, &carried) ||
           sim_fail(route->run, "NBAP's %s differs from the daemon's", procedure->name);
}

static bool carry_block(struct sim_transport *self, struct sim_ul_block *block)
{
    return sim_frames_carry(((struct sim_route *)self)->iub->frames, block);
}

static void route_close(struct sim_transport *self)
{
    struct sim_route *route = (struct sim_route *)self;

    if (route->iub != NULL)
        sim_iub_close(route->iub);
    if (route->direct != NULL)
        route->direct->close(route->direct);
    free(route->measurements);
    free(route);
}

static void audit(void *route, const struct nb_request *request, struct nb_response *response)
{
    sim_directly(route, request, response);
}

struct sim_transport *sim_nbap_open(struct sim_run *run, struct sim_node_b *node_b)
{
    struct sim_route *route = sim_alloc(1, sizeof *route);

    route->transport = (struct sim_transport){.request = route_request,
                                              .next_indication = route_next_indication,
                                              .carry_block = carry_block,
                                              .close = route_close};
    route->run = run;
    route->iub = sim_iub_open(run, node_b, (struct nbap_daemon){audit, route});
    if (route->iub != NULL)
        route->direct = sim_control_open(run, node_b);
    if (route->direct != NULL)
        return &route->transport;
    route_close(&route->transport);
    return NULL;
}
