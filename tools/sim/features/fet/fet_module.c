/* Frame early termination: the UE's mode, layer 1's reading of its TFCI, and fet.csv. */
#include "features/fet/frames.h"
#include "sim/features/ue_features.h"

#include <string.h>

/* 4.3.1.2: the UE keeps to the 20 ms mode for the first 160 ms. */
#define SETTLING_FRAMES 16
/* It also does so unless it could send this many times its power. */
#define HEADROOM_RATIO 4
/* Layer 1 reads a modelled UE's TFCI if the frame's mean SIR is above this. */
#define TFCI_SIR_CDB (-300)

struct fet_ue {
    uint32_t frames_established;
    uint16_t known; /* of the interval in progress: an enum nb_fet_uplink_flag */
    uint16_t frame; /* as the UE sees it: an enum nb_fet_downlink_flag */
    bool unreadable;
    /* By Node B and set id: the SIR above TFCI_SIR_CDB, summed over the last frame sent. */
    int32_t margins_cdb[SIM_MAX_NODE_BS][32];
};

/* Over all its links. */
struct figures {
    uint64_t slots;
    uint64_t resting_slots;
};

static const struct sim_table fet_csv = {"fet.csv", "frame,slot,ue,cell,ul_dtx,dl_drx,ul_gap"};

static bool check_ue(struct sim_run *run, const struct sim_ue *ue)
{
    return sim_check_letters(run, ue->path, "fet_intervals", ue->spec->options_keys->fet_intervals,
                             "12es-");
}

static bool used_by(const struct sim_context *context)
{
    return context->state.config.features.has_frame_early_termination;
}

static void start_interval(const struct sim_user *user, uint32_t cfn)
{
    struct fet_ue *state = user->state;
    const struct sim_model_ue *ue = user->ue->model;
    const char letter = user->keys->fet_intervals[cfn / 2 % strlen(user->keys->fet_intervals)];
    const bool able = !ue || (state->frames_established > SETTLING_FRAMES &&
                              HEADROOM_RATIO * ue->sent.total_mw <= ue->max_power_mw);

    state->unreadable = letter == '-';
    state->known = letter == 's' ? NB_FET_UPLINK_DL_SRB : 0;
    if (letter != '2' && able)
        state->known |= NB_FET_UPLINK_10_MS_MODE;
    if (letter != 'e' || !able)
        state->known |= NB_FET_UPLINK_BLOCKS;
}

static void start_frame(const struct sim_user *user, uint32_t cfn)
{
    struct fet_ue *state = user->state;

    if (user->ue->model)
        state->frames_established =
            user->ue->model->received.data_allowed ? state->frames_established + 1 : 0;
    /* Like the Node B, the UE goes by what the frame before has shown. */
    state->frame = nb_fet_frame(&user->context->state.config.features.frame_early_termination, cfn,
                                state->known);
    if (cfn % 2 == 0 && state->frame == 0)
        start_interval(user, cfn);
    if (!(state->frame & NB_FET_UL_GAP))
        memset(state->margins_cdb, 0, sizeof state->margins_cdb);
}

static bool sends_other_channels(const struct sim_user *user)
{
    const struct nb_features *features = &user->context->state.config.features;

    return features->has_hs_dsch || features->has_e_dch;
}

static void note(const struct sim_user *user, const struct sim_link *link)
{
    struct figures *figures = user->counted;
    const struct nb_dch_options_downlink *sent = sim_options_sent(link);
    const struct nb_fet_downlink *record =
        sim_find_record(sent->fet, sent->n_fet, sizeof *record, link->set->set_index);
    struct sim_csv *csv = record ? sim_link_row(user->run, &fet_csv, link) : NULL;

    figures->slots++;
    figures->resting_slots += !(link->downlink.flags & NB_DOWNLINK_DPDCH) &&
                              (link->downlink.flags & NB_DOWNLINK_TRANSMIT);
    if (!csv)
        return;
    sim_csv_int(csv, (record->flags & NB_FET_UL_DTX) != 0);
    sim_csv_int(csv, (record->flags & NB_FET_DL_DRX) != 0);
    sim_csv_int(csv, (record->flags & NB_FET_UL_GAP) != 0);
    sim_csv_end_row(csv);
}

static void downlink(const struct sim_user *user)
{
    const struct fet_ue *state = user->state;
    const struct sim_link *link = sim_next_running_link(user->ue, NULL);
    struct sim_model_ue *ue = user->ue->model;

    if (link && link->downlink.slot == 0)
        start_frame(user,
                    sim_context_frame(link->context, user->run->first_slot + user->run->slot) %
                        NB_CFN_CYCLE);
    for (; link; link = sim_next_running_link(user->ue, link))
        note(user, link);
    if (!ue)
        return;
    ue->next.no_dpdch |= (state->frame & NB_FET_UL_DTX) || !(state->known & NB_FET_UPLINK_BLOCKS);
    ue->next.dtx |= (state->frame & NB_FET_UL_GAP) && !sends_other_channels(user);
}

static void read_tfci(const struct sim_user *user, const struct sim_link *link)
{
    struct fet_ue *state = user->state;
    struct sim_node_b *node_b = link->context->node_b;
    struct nb_set_uplink *heard = link->set->uplink;
    int32_t *margin_cdb = &state->margins_cdb[node_b->index][link->set->id];

    if (user->ue->model && (heard->flags & NB_UPLINK_RECEIVED)) {
        *margin_cdb += heard->sir_cdb - TFCI_SIR_CDB;
        if (heard->sir_cdb > TFCI_SIR_CDB)
            heard->flags |= NB_UPLINK_DETECTED;
    }
    if (link->downlink.slot != NB_SLOTS_PER_FRAME - 1 || state->unreadable || *margin_cdb < 0)
        return;

    const struct nb_fet_uplink record = {(uint16_t)link->set->set_index, state->known};
    SIM_ADD_RECORD(node_b, dch_options, fet, record);
}

static void uplink(const struct sim_user *user)
{
    for (const struct sim_link *link = NULL; (link = sim_next_running_link(user->ue, link));)
        read_tfci(user, link);
}

static void finish(const struct sim_user *user)
{
    const struct figures *figures = user->counted;

    sim_summary_number(sim_summary_ue(user->run, user->ue), "dl_resting_percent",
                       sim_percent(figures->resting_slots, figures->slots));
}

const struct sim_ue_feature sim_fet_feature = {
    .used_by = used_by,
    .state_size = sizeof(struct fet_ue),
    .counted_size = sizeof(struct figures),
    .table = &fet_csv,
    .check_ue = check_ue,
    .uplink = uplink,
    .downlink = downlink,
    .finish = finish,
};
