/* DPCCH2: its SIR at the serving cell, a modelled UE's loop for it, and dpcch2.csv. */
#include "sim/channel/decibel.h"
#include "sim/features/ue_features.h"
#include "sim/ue/tpc_combining.h"

#define SPREADING_FACTOR 256
/* A modelled UE holds its DPCCH2 within this of its DPCCH. */
#define SPAN_DB 20
#define LOWEST_SIR_DB (-30)

static const struct sim_table dpcch2_csv = {"dpcch2.csv", "frame,slot,ue,cell,tpc,offset_db"};

struct dpcch2_ue {
    double power_dbm;
    double offset_db; /* above the DPCCH */
    bool started;
    struct sim_ue_algorithm_2 algorithm_2;
};

static bool used_by(const struct sim_context *context)
{
    return context->state.config.features.has_dpcch2;
}

/* 5.1.2.2.1, with the UE's algorithm and step. */
static double step_db(struct dpcch2_ue *state, const struct sim_link *link, bool tpc)
{
    const struct sim_ul_loop_keys keys = sim_ul_loop_keys(link->context);
    const struct sim_ue_tpc_commands commands = {1, {tpc ? 1 : -1}};
    const struct nb_features *features = &link->context->state.config.features;

    if (keys.algorithm == 1)
        return sim_ue_algorithm_1(&commands) * nb_db_to_double(keys.step_db);
    return features->has_dtx_drx || features->has_frame_early_termination
               ? sim_ue_algorithm_1(&commands)
               : sim_ue_algorithm_2(&state->algorithm_2, link->downlink.slot, &commands);
}

/* It starts at the DPCCH's power, and then follows the second F-DPCH alone. */
static void follow(struct dpcch2_ue *state, const struct sim_model_ue *ue, double change_db)
{
    if (!ue->sent.transmitted)
        return;

    const double dpcch_dbm = sim_to_db(ue->sent.dpcch_mw);
    const double wanted_dbm = state->power_dbm + change_db;

    state->offset_db = state->started ? fmax(-SPAN_DB, fmin(wanted_dbm - dpcch_dbm, SPAN_DB)) : 0;
    state->power_dbm = dpcch_dbm + state->offset_db;
    state->started = true;
}

static void take_command(const struct sim_user *user, const struct sim_link *link)
{
    struct dpcch2_ue *state = user->state;
    const struct nb_dch_options_downlink *sent = sim_options_sent(link);
    const struct nb_dpcch2_downlink *record =
        sim_find_record(sent->dpcch2, sent->n_dpcch2, sizeof *record, link->link_index);

    if (!record)
        return;
    if (user->ue->model)
        follow(state, user->ue->model, step_db(state, link, record->tpc));

    struct sim_csv *csv = sim_link_row(user->run, &dpcch2_csv, link);
    if (csv) {
        sim_csv_int(csv, record->tpc);
        sim_csv_number(csv, user->ue->model ? state->offset_db : NAN, 2);
        sim_csv_end_row(csv);
    }
}

static void downlink(const struct sim_user *user)
{
    const struct dpcch2_ue *state = user->state;
    struct sim_model_ue *ue = user->ue->model;

    for (const struct sim_link *link = NULL; (link = sim_next_running_link(user->ue, link));)
        take_command(user, link);
    if (!ue)
        return;
    ue->hs_reference_ratio = sim_from_db(state->offset_db);
    ue->next.extra_ratio += ue->hs_reference_ratio;
}

static double sir_db(const struct sim_user *user, const struct sim_link *link, uint64_t slot)
{
    const struct dpcch2_ue *state = user->state;
    const struct sim_model_link *modelled =
        user->ue->model ? sim_model_link(user->ue->model, link->cell) : NULL;
    const Nodeb__Script *script = user->ue->spec->script;

    if (modelled)
        return fmax(sim_to_db(SPREADING_FACTOR * modelled->ul_sinr) + state->offset_db,
                    LOWEST_SIR_DB);
    if (script && script->options_keys->n_dpcch2_sir_db > 0)
        return script->options_keys->dpcch2_sir_db[slot % script->options_keys->n_dpcch2_sir_db];
    return link->set->uplink->sir_cdb / 100.0;
}

/* It is sent with the DPCCH. Every link gets a record, and the serving link's counts. */
static void uplink(const struct sim_user *user)
{
    for (const struct sim_link *link = NULL; (link = sim_next_running_link(user->ue, link));) {
        if (!(link->set->uplink->flags & NB_UPLINK_RECEIVED))
            continue;

        const struct nb_dpcch2_uplink record = {
            (uint16_t)link->link_index,
            (int16_t)lround(100 * sir_db(user, link, user->run->slot - 1))};
        SIM_ADD_RECORD(link->context->node_b, dch_options, dpcch2, record);
    }
}

static void left(const struct sim_user *user)
{
    if (user->ue->model)
        user->ue->model->hs_reference_ratio = 1;
}

const struct sim_ue_feature sim_dpcch2_feature = {
    .used_by = used_by,
    .state_size = sizeof(struct dpcch2_ue),
    .table = &dpcch2_csv,
    .uplink = uplink,
    .downlink = downlink,
    .left = left,
};
