/* Gives a call a link in one more cell: by an addition, or by a set-up in another Node B. */
#include "nodeb/configuration.h"
#include "sim/core/requests.h"
#include "sim/rnc/calls.h"
#include "sim/rnc/rnc.h"

#define POWER_STEP_DB 0.1
#define HEAD_START_DB 6

/* The lowest RL ID and SSDT identification that no link of the UE has. */
static void name_link(const struct sim_call *call, struct nb_link_config *link)
{
    uint32_t ids = 0;
    uint32_t ssdt_ids = 0;

    for (const struct sim_link *other = NULL; (other = sim_next_link(call->shown.ue, other));) {
        ids |= 1U << other->id;
        ssdt_ids |= 1U << other->config->ssdt_id;
    }
    link->id = (uint32_t)__builtin_ctzll(~(uint64_t)ids);
    link->has_id = true;
    link->ssdt_id = (enum nb_ssdt_id)__builtin_ctz(~ssdt_ids);
}

/*
 * A new link holds its power, and says "up", until it is in sync. If it alone satisfies the UE, the
 * old link sinks out of hearing and the UE runs up to its maximum. So where the RNC chooses the
 * powers, and balancing will bring them together, the old link gets a head start.
 */
static double head_start_db(const struct sim_call *call, const struct sim_cell *old,
                            const struct sim_cell *cell)
{
    if (!call->shown.ue->on_best_cell || !call->handover->balancing || old->node_b == cell->node_b)
        return 0;
    return HEAD_START_DB + fmax(0, sim_rnc_rscp_dbm(call, cell) - sim_rnc_rscp_dbm(call, old));
}

/* The best link's twin: its limits, its mean power, and frames that arrive with its frames. */
static struct nb_link_config new_link(const struct sim_call *call, const struct sim_cell *cell)
{
    const unsigned best = sim_rnc_best_link(call);
    const struct sim_link *twin = call->shown.links[best].link;
    const uint32_t t_cell_chips[] = {twin->cell->state.config.t_cell_chips,
                                     cell->state.config.t_cell_chips};
    const double power_db = call->links[best].mean_power_db - head_start_db(call, twin->cell, cell);
    struct nb_link_config links[] = {*twin->config, *twin->config};
    struct nb_link_config *link = &links[1];

    name_link(call, link);
    link->cell = cell->id;
    link->has_initial_dl_power_db = link->has_frame_offset = link->has_chip_offset = false;
    link->has_dl_channelisation_code = false;
    link->has_reference_power_db = false;
    link->has_e_dch &= cell->state.config.has_e_dch;
    link->e_dch.serving = false;
    link->combining = NB_COMBINING_MAY;
    nb_links_complete(links, 1, 2, t_cell_chips,
                      (nb_db)lround(power_db / POWER_STEP_DB) * NB_DB(POWER_STEP_DB));
    return *link;
}

/* Restates a sequence from its present pattern on. Returns that pattern's first frame. */
static uint64_t restate(const struct nb_gap_sequence *sequence, uint64_t frame,
                        struct nb_context_config *config)
{
    const uint32_t length = sequence->pattern.tgpl1;
    const uint64_t done =
        frame > sequence->start_frame ? (frame - sequence->start_frame) / length : 0;
    const uint64_t start = sequence->start_frame + done * length;

    if (sequence->tgprc != 0 && done >= sequence->tgprc)
        return frame;
    for (uint32_t i = 0; i < config->n_gap_patterns; i++) {
        struct nb_gap_pattern *pattern = &config->gap_patterns[i];

        if (pattern->id == sequence->pattern.id) {
            pattern->has_tgcfn = true;
            pattern->tgcfn = nb_cfn(start);
            pattern->tgprc = sequence->tgprc == 0 ? 0 : sequence->tgprc - (uint32_t)done;
        }
    }
    return start;
}

/* TS 25.433 8.2.17: the new Node B joins the gap sequences. False if CFNs cannot say how. */
static bool join_sequences(const struct sim_call *call, struct nb_radio_link_setup *setup)
{
    const struct nb_context_state *state = &call->context->state;
    const uint64_t frame = call->shown.received.frame;
    uint64_t earliest = frame;
    uint64_t latest = frame;

    for (uint32_t i = 0; i < setup->config.n_gap_patterns; i++) {
        setup->config.gap_patterns[i].has_tgcfn = false;
        setup->config.gap_patterns[i].tgprc = 0;
    }
    if (!state->has_gaps)
        return true;
    for (uint32_t i = 0; i < state->gaps.after.n_list; i++) {
        const uint64_t start = restate(&state->gaps.after.list[i], frame, &setup->config);

        earliest = start < earliest ? start : earliest;
        latest = start > latest ? start : latest;
    }
    setup->has_past_change_cfn = state->gaps.after.n_list > 0;
    setup->past_change_cfn = nb_cfn(earliest);
    return state->gaps.change_frame <= frame && latest - earliest < NB_CFN_CYCLE;
}

/* The UE keeps its inner loop, whatever the new cell takes for granted. */
static void state_power_control(const struct sim_call *call, const struct nb_cell_config *cell,
                                struct nb_dpch_config *dpch)
{
    dpch->power_control_algorithm = call->power_config.algorithm;
    dpch->rpp = call->power_config.rpp;
    dpch->tpc_ul_step_db = call->power_config.step_db;
    dpch->has_power_control_algorithm |=
        dpch->power_control_algorithm != cell->power_control_algorithm;
    dpch->has_rpp |= dpch->rpp != cell->rpp;
    dpch->has_tpc_ul_step_db |= dpch->tpc_ul_step_db != cell->tpc_ul_step_db;
}

static bool make_setup(const struct sim_call *call, const struct sim_cell *cell,
                       struct nb_radio_link_setup *setup)
{
    const struct nb_context_state *state = &call->context->state;
    struct nb_features *features = &setup->config.features;
    struct nb_radio_link_setup written;

    sim_ue_setup(call->shown.ue, &written);
    *setup = (struct nb_radio_link_setup){
        .id = call->shown.ue->id,
        .config = state->config,
        .balancing = state->balancing,
        .has_balancing = state->balancing_type == NB_BALANCING_TYPE_COMMON,
    };
    setup->config.dpch.ul_sir_target_db = call->rnc.told_target_db;
    state_power_control(call, &cell->state.config, &setup->config.dpch);
    /* With DTX, formats 0 and 2 stand only where the set-up named none. */
    if (features->has_dtx_drx && !written.config.dpch.has_ul_slot_format)
        setup->config.dpch.has_ul_slot_format = false;
    /* The bearers that the UE has are those of another Node B. */
    setup->config.transport = written.config.transport;
    setup->config.has_transport = written.config.has_transport;
    /* What only a serving Node B has. */
    features->has_hs_dsch = false;
    setup->config.transport.n_hs_queues = 0;
    features->has_pdsch = false;
    features->has_dpcch2 = false;
    features->has_secondary_uplink = false;
    return join_sequences(call, setup);
}

bool sim_rnc_add_link(struct sim_call *call, const struct sim_cell *cell)
{
    const struct nb_link_config link = new_link(call, cell);
    struct nb_request request;

    if (sim_admission_judge(call, &call->context->state.config.dpch, &link, false) !=
        SIM_SHORT_OF_NOTHING)
        return false;
    if (call->shown.ue->contexts[cell->node_b->index]) {
        request.kind = NB_REQUEST_RADIO_LINK_ADDITION;
        request.radio_link_addition = (struct nb_radio_link_addition){
            .context_id = call->shown.ue->id,
            .links = {link},
            .n_links = 1,
        };
    } else {
        request.kind = NB_REQUEST_RADIO_LINK_SETUP;
        if (!make_setup(call, cell, &request.radio_link_setup))
            return false;
        request.radio_link_setup.config.links[0] = link;
        request.radio_link_setup.config.n_links = 1;
    }
    return sim_request(call->run, cell->node_b, &request);
}
