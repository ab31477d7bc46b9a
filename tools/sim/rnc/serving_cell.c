/* The serving HS-DSCH and E-DCH cell follows the UE: event 1D of TS 25.331 14.1.2.4. */
#include "sim/core/requests.h"
#include "sim/output/output.h"
#include "sim/rnc/rnc.h"

/* The links that serve now. Either may be NULL. */
struct serving {
    const struct sim_link *hs_dsch;
    const struct sim_link *e_dch;
};

static struct serving find_serving(const struct sim_model_ue *ue)
{
    struct serving serving = {0};

    for (unsigned i = 0; i < ue->n_links; i++) {
        const struct sim_link *link = ue->links[i].link;

        if (link->cell == ue->serving_cell && sim_link_serves_hs_dsch(link))
            serving.hs_dsch = link;
        if (sim_link_serves_e_dch(link))
            serving.e_dch = link;
    }
    return serving;
}

/* A second carrier, a target cell, a PDSCH or a DPCCH2 ties the UE to the cell that it has. */
static bool is_tied(const struct sim_link *link)
{
    const struct nb_features *features = &link->context->state.config.features;

    return features->has_secondary_uplink || features->has_pdsch || features->has_dpcch2 ||
           (features->has_hs_dsch &&
            (features->hs_dsch.has_secondary_cell || features->hs_dsch.has_target_link));
}

static bool can_serve(const struct sim_link *link, struct serving serving)
{
    return sim_link_running(link) && link->downlink.state == NB_SYNC_STATE_IN_SYNC &&
           (!serving.hs_dsch || link->cell->state.config.has_hsdpa) &&
           (!serving.e_dch || (link->config->has_e_dch && link->config->e_dch.enabled));
}

/* The best link that is better than `old` by the hysteresis, or at all if `old` is lost. */
static const struct sim_link *better_link(const struct sim_call *call, struct serving serving,
                                          const struct sim_link *old)
{
    const struct sim_link *best = NULL;
    double best_dbm =
        old->downlink.state == NB_SYNC_STATE_OUT_OF_SYNC
            ? -INFINITY
            : sim_rnc_rscp_dbm(call, old->cell) + call->handover->serving_hysteresis_db;

    for (unsigned i = 0; i < call->shown.n_links; i++) {
        const struct sim_link *link = call->shown.links[i].link;

        if (link != old && can_serve(link, serving) &&
            sim_rnc_rscp_dbm(call, link->cell) > best_dbm) {
            best = link;
            best_dbm = sim_rnc_rscp_dbm(call, link->cell);
        }
    }
    return best;
}

void sim_rnc_forget_serving_cell(struct nb_hs_dsch_config *config)
{
    config->has_serving_link = config->has_target_link = config->has_h_rnti = false;
    config->has_secondary_cell = config->has_target_secondary_cell = false;
    config->n_hs_scch_codes = config->n_secondary_hs_scch_codes = 0;
}

static void set_e_dch_serving(struct nb_reconfiguration *change, const struct sim_link *link,
                              bool serving)
{
    struct nb_link_change *own = &change->links[change->n_links++];

    *own = nb_link_change_defaults();
    own->id = link->id;
    own->has_e_dch = true;
    own->e_dch = link->config->e_dch;
    own->e_dch.serving = serving;
}

/* One Node B's part of the change. False if it has none. */
static bool describe_change(const struct sim_context *context, struct serving from,
                            const struct sim_link *to, struct nb_reconfiguration *change)
{
    const Nodeb__HsDschConfig *written = context->ue->spec->setup->config->features->hs_dsch;
    const bool gains = to->context == context;

    *change = nb_reconfiguration_defaults();
    change->context_id = context->ue->id;
    if (from.hs_dsch && from.hs_dsch != to && gains) {
        change->features.has_hs_dsch = true;
        change->features.hs_dsch = from.hs_dsch->context->state.config.features.hs_dsch;
        sim_rnc_forget_serving_cell(&change->features.hs_dsch);
        /* Unless the scenario gave their number, it was the old Node B's choice. */
        change->features.hs_dsch.has_harq_processes &= written && written->has_harq_processes;
        change->features.hs_dsch.has_serving_link = true;
        change->features.hs_dsch.serving_link = to->id;
    } else if (from.hs_dsch && from.hs_dsch != to && from.hs_dsch->context == context) {
        snprintf(change->remove[change->n_remove++], sizeof change->remove[0], "hs_dsch");
    }
    if (from.e_dch && from.e_dch != to && from.e_dch->context == context)
        set_e_dch_serving(change, from.e_dch, false);
    if (from.e_dch && from.e_dch != to && gains)
        set_e_dch_serving(change, to, true);
    return change->features.has_hs_dsch || change->n_remove > 0 || change->n_links > 0;
}

/* TS 25.433 8.3.2 and 8.3.3: all Node Bs prepare, and then all commit for one CFN or none does. */
static bool change_at(struct sim_call *call, struct serving from, const struct sim_link *to,
                      uint32_t cfn)
{
    struct sim_ue *ue = call->shown.ue;
    struct nb_request request = {.kind = NB_REQUEST_RECONFIGURATION_PREPARE};
    uint64_t prepared = 0;
    bool all = true;

    for (struct sim_context *context = NULL; all && (context = sim_next_context(ue, context));) {
        if (!describe_change(context, from, to, &request.reconfiguration_prepare))
            continue;
        all = sim_request(call->run, context->node_b, &request);
        prepared |= all ? sim_node_b_bit(context->node_b) : 0;
    }
    if (all) {
        request.kind = NB_REQUEST_RECONFIGURATION_COMMIT;
        request.reconfiguration_commit =
            (struct nb_reconfiguration_commit){.context_id = ue->id, .cfn = cfn};
    } else {
        request.kind = NB_REQUEST_RECONFIGURATION_CANCEL;
        request.reconfiguration_cancel.context_id = ue->id;
    }
    for (struct sim_context *context = NULL; (context = sim_next_context(ue, context));)
        if (prepared & sim_node_b_bit(context->node_b))
            sim_request(call->run, context->node_b, &request);
    return all;
}

bool sim_rnc_change_serving_cell(struct sim_call *call)
{
    const struct serving serving = find_serving(&call->shown);
    const struct sim_link *old = serving.hs_dsch ? serving.hs_dsch : serving.e_dch;

    if (!old || !call->handover->serving_cell_change || is_tied(old))
        return false;

    const struct sim_link *to = better_link(call, serving, old);
    const uint32_t delay_frames = call->keys->signalling_delay_ms / SIM_FRAME_MS;

    if (!sim_rnc_triggered(&call->rnc.serve, to ? to->cell : NULL,
                           call->handover->serving_time_to_trigger_ms) ||
        !to || !change_at(call, serving, to, nb_cfn(call->shown.received.frame + delay_frames)))
        return false;
    call->rnc.busy_frames = delay_frames;
    call->figures.counted.serving_cell_changes++;
    sim_event(call->run, (struct sim_subject){.cell = to->cell, .ue = call->shown.ue},
              "serving_cell_change", "from cell %u to cell %u, %.1f dB better, in %u ms",
              old->cell->id, to->cell->id,
              sim_rnc_rscp_dbm(call, to->cell) - sim_rnc_rscp_dbm(call, old->cell),
              call->keys->signalling_delay_ms);
    return true;
}
