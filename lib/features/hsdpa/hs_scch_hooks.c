/*
 * TS 25.214 6A.1.1 and 6A.1.3.1. Every scheduler, built in, plugged in or external, is shown the
 * UEs that monitor a subframe's HS-SCCHs, may ask for a proposal, and has each choice checked.
 */
#include "features/hsdpa/hs_scch_hooks.h"

#include "features/hsdpa/admit.h"
#include "features/hsdpa/air/discontinuous.h"
#include "features/hsdpa/propose.h"
#include "features/hsdpa/send.h"

#include <string.h>

/* 6C.3. The UE may have missed an order that is not yet answered. */
static bool is_asleep(const struct nb_hs_user *user, uint64_t subframe)
{
    const struct nb_hs_terminal *terminal = &user->terminal;
    const bool dl_drx_active =
        nb_drx_active(&terminal->switches, &terminal->timing, subframe) ||
        (user->ordering.sent && nb_hs_modes_let_sleep(terminal->switches.before));

    return dl_drx_active && !nb_drx_listens(nb_cpc_of(user->context), terminal, subframe);
}

static inline bool within_inter_tti(const struct nb_hs_flow *flow, uint64_t subframe)
{
    return subframe < flow->addressed_subframe + flow->user->capability.inter_tti;
}

static inline enum nb_hs_fault obstacle(const struct nb_node *node, const struct nb_hs_flow *flow,
                                        uint64_t subframe)
{
    const struct nb_hs_user *user = flow->user;
    const struct nb_hs_terminal *terminal = &user->terminal;

    /* 6A.1.1: one HS-SCCH in a subframe, the minimum inter-TTI, and N_acknack_transmit. */
    if (within_inter_tti(flow, subframe) || nb_hs_terminal_repeating(terminal, subframe))
        return NB_HS_FAULT_TOO_SOON;
    /* 6A.3. */
    if ((terminal->timing.dl_gaps | terminal->timing.ul_gaps) &&
        nb_hs_terminal_in_gap(terminal, subframe))
        return NB_HS_FAULT_GAP;
    /* Its answer could not be received. */
    if (NB_LINK_LOOP(node, user->link_index, sending) == 0 ||
        NB_LINK_LOOP(node, user->link_index, state) == NB_SYNC_STATE_OUT_OF_SYNC)
        return NB_HS_FAULT_NOT_HEARD;
    /* 6A.1.1: the 40 ms after a serving cell change order, and Secondary_Cell_Active. */
    if (subframe < user->ready_subframe ||
        (nb_hs_carrier_of(flow) == NB_HS_SECONDARY &&
         !(nb_hs_sure_modes(user, subframe) & NB_HS_MODE_SECONDARY_CELL)))
        return NB_HS_FAULT_NOT_HEARD;
    return (terminal->switches.configured & NB_HS_MODE_DRX) && is_asleep(user, subframe)
               ? NB_HS_FAULT_NOT_HEARD
               : NB_HS_FAULT_NONE;
}

/*
 * TS 25.433 8.2.17.2: without enhanced HS-SCCH support, a UE monitors only the HS-SCCH that it had
 * in the subframe before. With 64QAM the code keeps its place in the set, which carries a bit.
 */
static void keep_hs_scch(const struct nb_hs_flow *flow, uint8_t codes[NB_HS_SET_SIZE])
{
    const uint8_t *kept = memchr(codes, flow->kept_hs_scch, NB_HS_SET_SIZE);

    if (!kept)
        return;

    const ptrdiff_t place = flow->candidate.max_modulation == NB_HS_64QAM ? kept - codes : 0;
    memset(codes, NB_HS_NO_SCCH, NB_HS_SET_SIZE);
    codes[place] = flow->kept_hs_scch;
}

static inline void describe(const struct nb_hs_flow *flow, uint64_t subframe,
                            struct nb_hs_candidate *candidate)
{
    const struct nb_hs_user *user = flow->user;

    *candidate = flow->candidate;
    candidate->queue_bits = user->queue_bits;
    candidate->waited_subframes = (uint32_t)(subframe - flow->served_subframe);
    candidate->cqi_bits = flow->channel.bits;
    candidate->quality = flow->channel.gain * flow->per_reference_mw;
    candidate->average_bits = user->average_bits;
    candidate->free_processes = nb_hs_free_processes(flow);
    candidate->waiting_processes = flow->harq.waiting;
    candidate->cqi = flow->channel.cqi;
    if (user->average_bits < user->guaranteed_bits)
        candidate->flags |= NB_HS_CANDIDATE_BELOW_GUARANTEE;
    if (subframe == flow->addressed_subframe + 1 && flow->kept_hs_scch != NB_HS_NO_SCCH)
        keep_hs_scch(flow, candidate->hs_scch_codes);
    /* 6A.1.1: HS-SCCH_less_Active, which is for the serving cell alone. */
    if ((nb_hs_sure_modes(user, subframe) & NB_HS_MODE_SCCH_LESS) &&
        nb_hs_carrier_of(flow) == NB_HS_SERVING)
        candidate->flags |= NB_HS_CANDIDATE_SCCH_LESS;
}

enum nb_hs_fault nb_hs_examine(const struct nb_hs_flow *flow, uint64_t subframe,
                               struct nb_hs_candidate *candidate)
{
    describe(flow, subframe, candidate);
    return obstacle(flow->cell->node, flow, subframe);
}

/* Returns their number. With `idle_too`, also those with nothing to be sent. */
static uint32_t list_candidates(const struct nb_hs_cell *cell, uint64_t subframe, bool idle_too,
                                struct nb_hs_candidate *candidates)
{
    const struct nb_hs_flow *stalled = NULL;
    uint32_t count = 0;

    for (const struct nb_hs_flow *flow = cell->first; flow; flow = flow->next) {
        if (!flow->harq.waiting && flow->user->queue_bits == 0 && !idle_too)
            continue;
        if (!flow->harq.waiting && !nb_hs_free_processes(flow))
            stalled = within_inter_tti(flow, subframe) ? stalled : flow;
        else if (obstacle(cell->node, flow, subframe) == NB_HS_FAULT_NONE)
            describe(flow, subframe, &candidates[count++]);
    }
    if (stalled)
        nb_hs_note_stall(stalled);
    return count;
}

/* The UE's flow in this cell, or NULL. */
static struct nb_hs_flow *find_flow(const struct nb_hs_cell *cell, uint32_t context_id)
{
    struct nb_hs_user *user = nb_hs_served_user(cell->node, context_id);

    if (!user)
        return NULL;
    /* A Compressed Mode Command may have come since the UE's frame began. */
    if (user->context->gaps)
        nb_hs_follow_gaps(user);
    for (uint32_t i = 0; i < NB_HS_CARRIERS; i++) {
        if (user->flows[i].cell == cell)
            return &user->flows[i];
    }
    return NULL;
}

static enum nb_hs_fault reject(struct nb_node *node, const struct nb_hs_choice *choice,
                               enum nb_hs_fault fault)
{
    node->counters.hsdpa.rejected_choices++;
    nb_hs_tell(node, (struct nb_hs_outcome){.context_id = choice->context_id,
                                            .cell = choice->cell,
                                            .result = NB_HS_REJECTED,
                                            .fault = (uint8_t)fault,
                                            .harq_process = choice->blocks[0].harq_process});
    return fault;
}

/* A choice is sent whole, or dropped and counted. */
static enum nb_hs_fault take_choice(struct nb_hs_cell *cell, const struct nb_hs_choice *choice)
{
    struct nb_hs_flow *flow =
        choice->cell == cell->resources.whole.cell ? find_flow(cell, choice->context_id) : NULL;
    struct nb_hs_candidate candidate;
    struct nb_hs_transmission transmission;
    enum nb_hs_fault fault =
        flow ? nb_hs_examine(flow, nb_hs_now(cell->node), &candidate) : NB_HS_FAULT_UE;

    if (fault == NB_HS_FAULT_NONE)
        fault = nb_hs_admit(flow, &candidate, choice, &transmission);
    if (fault != NB_HS_FAULT_NONE)
        return reject(cell->node, choice, fault);
    nb_hs_send(flow, &transmission);
    return NB_HS_FAULT_NONE;
}

/* A scheduler sees copies, so nothing that it writes to can loosen a check. */
struct turn {
    struct nb_hs_cell *cell;
    struct nb_hs_offer offer;
};

static bool propose(const struct nb_hs_subframe *subframe, const struct nb_hs_candidate *shown,
                    struct nb_hs_choice *choice)
{
    const struct turn *turn = subframe->node_b;
    const struct nb_hs_flow *flow = find_flow(turn->cell, shown->context_id);
    struct nb_hs_candidate candidate;

    return flow &&
           nb_hs_examine(flow, nb_hs_now(turn->cell->node), &candidate) == NB_HS_FAULT_NONE &&
           nb_hs_propose(flow, &candidate, choice);
}

static enum nb_hs_fault choose(const struct nb_hs_subframe *subframe,
                               const struct nb_hs_choice *choice)
{
    struct turn *turn = subframe->node_b;
    const enum nb_hs_fault fault = take_choice(turn->cell, choice);

    turn->offer = turn->cell->resources.left;
    return fault;
}

void nb_hs_schedule(struct nb_hs_cell *cell)
{
    struct nb_hs_candidate *candidates = nb_hs_node(cell->node)->output.candidates;
    struct turn turn = {cell, cell->resources.left};
    const struct nb_hs_subframe subframe = {
        .number = nb_hs_now(cell->node),
        .offer = &turn.offer,
        .candidates = candidates,
        .n_candidates = list_candidates(cell, nb_hs_now(cell->node), false, candidates),
        .state = cell->scheduler_state,
        .node_b = &turn,
        .propose = propose,
        .choose = choose,
        .block_bits = nb_hs_block_bits,
    };

    if (subframe.n_candidates > 0)
        cell->scheduler->schedule(&subframe);
}

void nb_hs_make_offer(struct nb_hs_cell *cell)
{
    struct nb_hs_output *output = &nb_hs_node(cell->node)->output;

    output->offers[output->n_offers++] = cell->resources.left;
    output->n_candidates += list_candidates(cell, nb_hs_now(cell->node) + 1, true,
                                            output->candidates + output->n_candidates);
}

void nb_hs_take_choices(struct nb_node *node, const struct nb_hsdpa_uplink *uplink)
{
    const bool in_time = node->clock.time_slots % NB_SLOTS_PER_SUBFRAME == 0;

    for (uint32_t i = 0; i < uplink->n_choices; i++) {
        struct nb_hs_cell *cell = nb_hs_cell(nb_cell_find(node, uplink->choices[i].cell));

        if (cell && !cell->scheduler && in_time)
            take_choice(cell, &uplink->choices[i]);
        else
            reject(node, &uplink->choices[i], cell ? NB_HS_FAULT_UNASKED : NB_HS_FAULT_UE);
    }
}
