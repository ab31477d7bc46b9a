#include "sim/rnc/rnc.h"

#include "sim/channel/decibel.h"
#include "sim/core/requests.h"
#include "sim/output/output.h"
#include "sim/rnc/calls.h"

/* TS 25.427: the range and the step of the target. */
#define LOWEST_TARGET_DB (-8.2)
#define HIGHEST_TARGET_DB 17.3
#define TARGET_STEP_DB 0.1
/* The Node Bs are told when the target has moved this far. */
#define TELL_CHANGE_DB 0.2
/* The target stays this far above the level at which a Node B gains synchronisation. */
#define ABOVE_QIN_DB 1.0
/* A link's mean power forgets over about this many frames. */
#define MEAN_POWER_FRAMES 20

void sim_rnc_start(struct sim_call *call)
{
    const nb_db target_db = call->context->state.config.dpch.ul_sir_target_db;
    const double qin_db = nb_db_to_double(call->shown.links[0].link->cell->state.config.qin_db);
    const bool perfect = call->shown.station->perfect;

    call->rnc = (struct sim_call_rnc){
        .loop =
            {
                .error_rate = perfect ? 0 : call->keys->ul_bler_target,
                .step_db = call->keys->outer_loop_step_db,
                .min_db = fmin(fmax(qin_db + ABOVE_QIN_DB, LOWEST_TARGET_DB), HIGHEST_TARGET_DB),
                .max_db = HIGHEST_TARGET_DB,
                .target_db = nb_db_to_double(target_db),
            },
        .mean_sir_db = nb_db_to_double(target_db),
        .told_target_db = target_db,
    };
}

void sim_rnc_take_block(struct sim_call *call, bool good)
{
    if (call->rnc.connected && call->rnc.loop.error_rate > 0)
        sim_ue_outer_loop_update(&call->rnc.loop, !good, call->rnc.mean_sir_db);
}

void sim_rnc_take_indication(struct sim_call *call, const struct sim_node_b *node_b,
                             uint32_t set_id, bool failure)
{
    call->rnc.connected |= !failure;
    for (unsigned i = 0; i < call->n_sets; i++) {
        struct sim_call_set *set = &call->sets[i];

        if (set->node_b_index == node_b->index && set->id == set_id) {
            set->failed = failure;
            set->failure_slot = call->run->slot;
        }
    }
}

void sim_rnc_tell_all(struct sim_call *call, const struct nb_request *request)
{
    for (uint32_t i = 0; i < call->run->n_node_bs; i++) {
        if (call->shown.ue->holders >> i & 1)
            sim_request(call->run, &call->run->node_bs[i], request);
    }
}

void sim_rnc_delete_links(struct sim_call *call)
{
    sim_rnc_tell_all(call,
                     &(struct nb_request){NB_REQUEST_RADIO_LINK_DELETION,
                                          .radio_link_deletion.context_id = call->shown.ue->id});
}

bool sim_rnc_triggered(struct sim_trigger *trigger, const struct sim_cell *cell, uint32_t time_ms)
{
    if (cell != trigger->cell)
        *trigger = (struct sim_trigger){.cell = cell};
    if (!cell || trigger->frames++ < time_ms / SIM_FRAME_MS)
        return false;
    trigger->frames = 0;
    return true;
}

unsigned sim_rnc_best_link(const struct sim_call *call)
{
    const struct sim_model_ue *ue = &call->shown;
    unsigned best = 0;

    for (unsigned i = 1; i < ue->n_links; i++) {
        if (sim_station_rscp_mw(ue->station, ue->links[i].link->cell) >
            sim_station_rscp_mw(ue->station, ue->links[best].link->cell))
            best = i;
    }
    return best;
}

double sim_rnc_rscp_dbm(const struct sim_call *call, const struct sim_cell *cell)
{
    return sim_to_db(sim_station_rscp_mw(call->shown.station, cell));
}

static void tell_target(struct sim_call *call)
{
    struct sim_call_rnc *rnc = &call->rnc;

    if (fabs(rnc->loop.target_db - nb_db_to_double(rnc->told_target_db)) < TELL_CHANGE_DB)
        return;
    struct nb_request request;

    rnc->told_target_db =
        (nb_db)lround(rnc->loop.target_db / TARGET_STEP_DB) * NB_DB(TARGET_STEP_DB);
    request.kind = NB_REQUEST_OUTER_LOOP_UPDATE;
    request.outer_loop_update = (struct nb_outer_loop_update){
        .context_id = call->shown.ue->id,
        .ul_sir_target_db = rnc->told_target_db,
    };
    sim_rnc_tell_all(call, &request);
}

static void release_set(struct sim_call *call, unsigned index)
{
    const struct sim_model_ue *ue = &call->shown;
    struct sim_node_b *node_b = &call->run->node_bs[call->sets[index].node_b_index];
    struct nb_request request = {NB_REQUEST_RADIO_LINK_DELETION,
                                 .radio_link_deletion.context_id = ue->ue->id};
    struct nb_radio_link_deletion *deletion = &request.radio_link_deletion;

    /* With its last set, the call loses all that it has in the Node B. */
    for (unsigned i = 0; i < ue->n_links && call->n_sets > 1; i++) {
        if (call->links[i].set == index)
            deletion->link_ids[deletion->n_link_ids++] = ue->links[i].link->id;
    }
    call->sets[index].failed = false;
    if (sim_request(call->run, node_b, &request) && call->n_sets == 1) {
        call->figures.releases++;
        sim_event(call->run, (struct sim_subject){.ue = ue->ue}, "call_released",
                  "no restore within %g s of the failure", call->keys->release_after_s);
        sim_calls_drop(call, "its radio link failed, and was not restored");
    }
}

/* True if it deleted a set. */
static bool release_failed_set(struct sim_call *call)
{
    const double patience_slots = call->keys->release_after_s * NB_SLOTS_PER_SECOND;

    for (unsigned i = 0; i < call->n_sets; i++) {
        const struct sim_call_set *set = &call->sets[i];

        if (set->failed && (double)(call->run->slot - set->failure_slot) >= patience_slots) {
            release_set(call, i);
            return true;
        }
    }
    return false;
}

static void follow_powers(struct sim_call *call)
{
    for (unsigned i = 0; i < call->shown.n_links; i++) {
        const struct sim_link *link = call->shown.links[i].link;
        double *mean_db = &call->links[i].mean_power_db;

        if (sim_link_running(link))
            *mean_db += (link->downlink.power_cdb / 100.0 - *mean_db) / MEAN_POWER_FRAMES;
    }
}

/* The view shows a change only from the next slot on, so the RNC makes one in a frame. */
void sim_rnc_act(struct sim_call *call)
{
    tell_target(call);
    if (call->rnc.busy_frames > 0 && --call->rnc.busy_frames > 0)
        return;
    if (call->life.move_to || release_failed_set(call) || !call->rnc.connected)
        return;
    if (call->keys->compressed_mode && sim_rnc_try_other_carrier(call))
        return;
    if (call->handover && (sim_rnc_change_serving_cell(call) || sim_rnc_update_active_set(call)))
        return;
    follow_powers(call);
    if (call->handover)
        sim_rnc_balance(call);
}
