/* Decides on active set updates, as events 1A, 1B and 1C of TS 25.331 14.1.2 would. */
#include "sim/channel/channel.h"
#include "sim/core/requests.h"
#include "sim/output/output.h"
#include "sim/rnc/rnc.h"

static bool is_neighbour(const void *context, const struct sim_cell *cell)
{
    const struct sim_call *call = context;

    return sim_cell_radio(call->shown.station, cell)->carrier == sim_call_carrier(call) &&
           !sim_model_link(&call->shown, cell);
}

/* The weakest cell that may be dropped, or NULL. */
static const struct sim_cell *worst_active(const struct sim_call *call, const struct sim_cell *best)
{
    const struct sim_model_ue *ue = &call->shown;
    const struct sim_cell *worst = NULL;

    for (unsigned i = 0; i < ue->n_links; i++) {
        const struct sim_link *link = ue->links[i].link;
        const struct sim_cell *cell = link->cell;
        const bool serves = cell == ue->serving_cell || sim_link_serves_e_dch(link);

        if (cell != best && !serves &&
            (!worst ||
             sim_station_rscp_mw(ue->station, cell) < sim_station_rscp_mw(ue->station, worst)))
            worst = cell;
    }
    return worst;
}

/* Returns true. */
static bool note(struct sim_call *call, const struct sim_cell *cell, const char *what)
{
    call->figures.counted.active_set_updates++;
    sim_event(call->run, (struct sim_subject){.cell = cell, .ue = call->shown.ue},
              "active_set_update", "%s cell %u, whose P-CPICH arrives at %.1f dBm", what, cell->id,
              sim_rnc_rscp_dbm(call, cell));
    return true;
}

static bool drop(struct sim_call *call, const struct sim_cell *cell)
{
    const struct nb_request request = {
        .kind = NB_REQUEST_RADIO_LINK_DELETION,
        .radio_link_deletion = {.context_id = call->shown.ue->id,
                                .link_ids = {sim_model_link(&call->shown, cell)->link->id},
                                .n_link_ids = 1},
    };

    return sim_request(call->run, cell->node_b, &request) && note(call, cell, "drops");
}

bool sim_rnc_update_active_set(struct sim_call *call)
{
    const Nodeb__Handover *keys = call->handover;
    const struct sim_link *best = call->shown.links[sim_rnc_best_link(call)].link;
    const struct sim_cell *neighbour =
        sim_station_best_cell(call->shown.station, is_neighbour, call);
    const struct sim_cell *worst = worst_active(call, best->cell);
    const double best_dbm = sim_rnc_rscp_dbm(call, best->cell);
    const double neighbour_dbm = neighbour ? sim_rnc_rscp_dbm(call, neighbour) : -INFINITY;
    const double worst_dbm = worst ? sim_rnc_rscp_dbm(call, worst) : INFINITY;
    const bool full = call->shown.n_links >= keys->max_links;
    const bool wanted = neighbour_dbm >= best_dbm - keys->add_within_db &&
                        (!full || neighbour_dbm >= worst_dbm + keys->replace_above_db);
    /* No link goes before the best one can carry the call. */
    const bool safe = best->downlink.state == NB_SYNC_STATE_IN_SYNC && sim_link_running(best);
    const bool unwanted = safe && worst_dbm < best_dbm - keys->drop_below_db;

    if (sim_rnc_triggered(&call->rnc.drop, unwanted ? worst : NULL, keys->time_to_trigger_ms) &&
        worst)
        return drop(call, worst);
    if (!sim_rnc_triggered(&call->rnc.add, wanted ? neighbour : NULL, keys->time_to_trigger_ms) ||
        !neighbour || (full && !worst))
        return false;
    if (!full)
        return sim_rnc_add_link(call, neighbour) && note(call, neighbour, "adds");
    /* A replacement makes room now, and adds the cell in the next frame. */
    call->rnc.add.frames = keys->time_to_trigger_ms / SIM_FRAME_MS;
    return drop(call, worst);
}
