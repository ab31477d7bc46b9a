#include "sim/core/requests.h"

#include "nodeb/configuration.h"
#include "sim/core/describe.h"
#include "sim/core/leftovers.h"
#include "sim/core/module.h"
#include "sim/core/options.h"
#include "sim/core/radio.h"
#include "sim/core/transport.h"
#include "sim/output/output.h"
#include "wire/convert.h"
#include "wire/print.h"

#include <stdlib.h>
#include <string.h>

static void log_outcome(struct sim_run *run, const struct sim_node_b *node_b,
                        const struct nb_request *request, const struct nb_response *response,
                        bool frequent)
{
    const char *name = sim_kind_name(&nb_request_schema, request);
    struct sim_subject subject = sim_request_subject(run, request);

    subject.node_b = node_b;
    if (response->kind == NB_RESPONSE_REFUSAL) {
        const struct nb_refusal *refusal = &response->refusal;

        sim_event(run, subject, "refused", "%s: %s: %s%s%s", name,
                  nbs_word(&nb_cause_words, (int32_t)refusal->cause), refusal->field,
                  *refusal->field ? ": " : "", refusal->reason);
    } else if (!frequent) {
        char *asked = sim_describe(&nb_request_schema, &nodeb__request__descriptor, request);
        char *answer = sim_describe(&nb_response_schema, &nodeb__response__descriptor, response);

        sim_event(run, subject, name, "%s%s%s", asked, *answer ? " -> " : "", answer);
        free(asked);
        free(answer);
    }
    for (uint32_t i = 0; i < response->n_warnings; i++) {
        const struct nb_warning *warning = &response->warnings[i];

        sim_warn(run, subject, "suspect_request", "%s: %s%s%s", name, warning->field,
                 *warning->field ? ": " : "", warning->reason);
    }
}

static void note_setup(const struct sim_run *run, const struct sim_node_b *node_b,
                       const struct nb_request *request)
{
    if (request->kind == NB_REQUEST_RADIO_LINK_SETUP) {
        struct sim_ue *ue = sim_find_ue(run, request->radio_link_setup.id);

        if (ue)
            ue->holders |= sim_node_b_bit(node_b);
    } else if (request->kind == NB_REQUEST_CELL_SETUP) {
        struct sim_cell *cell = sim_find_cell(run, request->cell_setup.id);

        if (cell)
            cell->ours = true;
    }
}

static bool send_request(const struct sim_run *run, struct sim_node_b *node_b,
                         const struct nb_request *request, struct nb_response *response)
{
    if (!run->options->control_address)
        return node_b->transport->request(node_b->transport, request, response);

    struct nb_request marked = *request;
    sim_leftovers_mark(run, &marked);
    return node_b->transport->request(node_b->transport, &marked, response);
}

/* `origin` has no group for the modelled RNC's requests. */
static bool reject(struct sim_run *run, const struct nb_request *request, struct sim_origin origin,
                   const struct nb_refusal *refusal)
{
    static const char links[] = "links[";
    const char *key = refusal->field;

    if (!origin.group)
        return sim_reject(run, "", sim_kind_name(&nb_request_schema, request), "%s: %s", key,
                          refusal->reason);
    if (origin.places && strncmp(key, links, strlen(links)) == 0) {
        char *rest;
        const unsigned long place = strtoul(key + strlen(links), &rest, 10);

        key = sim_text("%s%u%s", links, origin.places[place % SIM_MAX_LINKS], rest);
    }
    return sim_reject(run, origin.group, key, "%s", refusal->reason);
}

bool sim_request_for(struct sim_run *run, struct sim_node_b *node_b,
                     const struct nb_request *request, struct sim_origin origin)
{
    struct nb_response response;

    response.kind = NB_RESPONSE_NONE;
    response.n_warnings = 0;
    if (run->exit_status || !send_request(run, node_b, request, &response))
        return false;
    log_outcome(run, node_b, request, &response,
                !origin.group && request->kind == NB_REQUEST_OUTER_LOOP_UPDATE);
    if (response.kind == NB_RESPONSE_REFUSAL)
        return (origin.required || node_b->transport->unsendable) &&
               reject(run, request, origin, &response.refusal);
    note_setup(run, node_b, request);
    return true;
}

bool sim_request(struct sim_run *run, struct sim_node_b *node_b, const struct nb_request *request)
{
    return sim_request_for(run, node_b, request, (struct sim_origin){0});
}

void sim_number_links(struct nb_context_config *config)
{
    struct nb_link_config complete[SIM_MAX_LINKS];

    memcpy(complete, config->links, config->n_links * sizeof *complete);
    nb_links_complete(complete, 0, config->n_links, (const uint32_t[SIM_MAX_LINKS]){0}, 0);
    for (uint32_t i = 0; i < config->n_links; i++) {
        config->links[i].id = complete[i].id;
        config->links[i].has_id = true;
    }
}

void sim_ue_setup(const struct sim_ue *ue, struct nb_radio_link_setup *setup)
{
    struct nb_refusal refusal;

    /* It passed the same checks when it was read. */
    (void)nbs_to_struct(&nb_radio_link_setup_schema, &ue->spec->setup->base, setup, &refusal);
    setup->id = ue->id;
    sim_number_links(&setup->config);
}

static void deliver(struct sim_run *run, struct sim_node_b *node_b,
                    const struct nb_indication *indication)
{
    struct sim_subject subject = sim_indication_subject(run, indication);
    char *detail = sim_describe(&nb_indication_schema, &nodeb__indication__descriptor, indication);

    subject.node_b = node_b;
    sim_event(run, subject, sim_kind_name(&nb_indication_schema, indication), "%s", detail);
    free(detail);
    SIM_MODULES_CALL(run, indication, self, node_b, indication);
}

bool sim_collect_indications(struct sim_run *run)
{
    for (uint32_t n = 0; n < run->n_node_bs; n++) {
        struct sim_node_b *node_b = &run->node_bs[n];
        struct nb_indication indication;

        while (node_b->indications_seen < sim_radio_last_indication(node_b)) {
            if (!node_b->transport->next_indication(node_b->transport, &indication))
                return false;
            node_b->indications_seen++;
            if (indication.kind != NB_INDICATION_NONE)
                deliver(run, node_b, &indication);
        }
    }
    return true;
}
