#include "sim/rnc/nbap/route.h"

#include "sim/rnc/nbap/local_keys.h"

static bool carry(struct sim_route *route, const struct nb_request *request,
                  struct nb_response *response)
{
    return sim_iub_request(route->iub, request, response, &route->transport.unsendable) &&
           response->kind != NB_RESPONSE_REFUSAL;
}

/* What a UE has of its own for the Node B's loops follows its set-up round the stub. */
static bool set_up_links(struct sim_route *route, const struct nb_request *request,
                         struct nb_response *response)
{
    struct nb_request carried = *request;
    struct nb_request rest = {.kind = NB_REQUEST_RECONFIGURATION,
                              .reconfiguration = {.context_id = request->radio_link_setup.id,
                                                  .dpch = request->radio_link_setup.config.dpch}};
    struct nb_response answer;

    rest.reconfiguration.dpch_given =
        sim_copy_local_keys(RECORD(dpch_config, &carried.radio_link_setup.config.dpch), NULL);
    if (!carry(route, &carried, response))
        return false;
    if (rest.reconfiguration.dpch_given == 0 || sim_directly(route, &rest, &answer))
        return true;
    *response = answer;
    return false;
}

bool sim_by_nbap(struct sim_route *route, const struct nb_request *request,
                 struct nb_response *response)
{
    return (request->kind == NB_REQUEST_RADIO_LINK_SETUP ? set_up_links : carry)(route, request,
                                                                                 response);
}

bool sim_directly(struct sim_route *route, const struct nb_request *request,
                  struct nb_response *response)
{
    response->kind = NB_RESPONSE_NONE;
    return route->direct->request(route->direct, request, response) &&
           response->kind != NB_RESPONSE_REFUSAL;
}
