/* The hooks of DTX and DRX, and the life of their state. */
#include "features/cpc/check.h"
#include "features/cpc/expectation.h"
#include "node/objects/roster.h"
#include "node/slot/plan.h"

_Static_assert(NB_FEATURE_EDCH < NB_FEATURE_CPC, "a slot's E-DCH blocks choose its DTX cycle");

/* Of the contexts that have DTX, or had it in a slot whose record is still to come. */
static struct nb_roster *roster(const struct nb_node *node)
{
    return node->feature_state[NB_FEATURE_CPC];
}

static void release_context(struct nb_node *node, struct nb_context *context)
{
    nb_roster_put(roster(node), context->index, false);
}

static void follow_status(struct nb_node *node, struct nb_context *context)
{
    const struct nb_cpc *cpc = nb_cpc_of(context);

    context->dtx_drx_enabled = cpc->enabled;
    if (cpc->configured)
        nb_roster_put(roster(node), context->index, true);
    nb_context_want_frames(context, NB_FEATURE_CPC, cpc->configured);
    nb_cpc_forget_bursts(nb_cpc_ue(context));
}

static bool same_bursts(const struct nb_cpc *a, const struct nb_cpc *b)
{
    return a->enabled == b->enabled && a->config.cycle_1_subframes == b->config.cycle_1_subframes &&
           a->config.cycle_2_subframes == b->config.cycle_2_subframes &&
           a->config.burst_1_subframes == b->config.burst_1_subframes &&
           a->config.burst_2_subframes == b->config.burst_2_subframes;
}

static void apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_cpc_ue *ue = nb_cpc_ue(context);
    const uint64_t slot = node->clock.time_slots - context->slot_offset;

    if (!ue && !context->features->has_dtx_drx)
        return;
    if (!ue) {
        ue = (struct nb_cpc_ue *)roster(node)->states + context->index;
        *ue = (struct nb_cpc_ue){0};
        context->feature_state[NB_CONTEXT_STATE_CPC] = ue;
    }

    const struct nb_cpc_period was = ue->present;
    nb_cpc_configure(&ue->present.cpc, context->features, slot);
    if (was.cpc.enabled && !same_bursts(&was.cpc, &ue->present.cpc))
        nb_cpc_end_period(ue, &was, slot);
    if (!ue->present.cpc.enabled)
        ue->present.orders = (struct nb_cpc_orders){0};
    ue->counted_frame = node->clock.running ? context->frame : NB_NEVER;
    /* Until HSDPA's hook names the serving cell. */
    ue->lead_chips = (int32_t)nb_link_cell(node, context->links[0])->config.t_cell_chips -
                     node->links[context->links[0]].offset_chips;
    follow_status(node, context);
}

static void export_context(const struct nb_node *node, const struct nb_context *context,
                           struct nb_context_state *state)
{
    const struct nb_cpc *cpc = nb_cpc_of(context);

    (void)node;
    state->has_hsdpa = cpc->configured;
    state->hsdpa = (struct nb_hsdpa_state){
        .modes = {.dtx = cpc->enabled, .drx = cpc->enabled && cpc->config.has_drx},
        .has_modes = true,
        .enabling_frame = context->frame + 1 + cpc->frames_left,
        .has_enabling_frame = cpc->configured && !cpc->enabled,
    };
}

static bool restore_context(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_state *state, struct nb_refusal *refusal)
{
    (void)refusal;
    if (!nb_cpc_of(context)->configured || !state->has_hsdpa)
        return true;

    struct nb_cpc *cpc = &nb_cpc_ue(context)->present.cpc;
    const uint64_t first = state->hsdpa.enabling_frame;
    const uint64_t left = first > context->frame ? first - context->frame - 1 : 0;
    cpc->enabled = !state->hsdpa.has_enabling_frame;
    /* The UE's cycle is not known, and cycle 2 expects the less of it. */
    cpc->idle_from = 0;
    if (left < cpc->frames_left)
        cpc->frames_left = (uint32_t)left;
    follow_status(node, context);
    return true;
}

static void frame(struct nb_node *node, struct nb_context *context)
{
    struct nb_cpc_ue *ue = nb_cpc_ue(context);

    ue->frames[context->frame % NB_CPC_FRAMES].ul_gap = context->gap_frame.gap.ul;
    ue->frames[context->frame % NB_CPC_FRAMES].hs_dpcch = 0;
    /* The UE has also counted the frames that layer 1 missed. */
    for (; ue->counted_frame < context->frame - 1 && ue->present.cpc.frames_left > 0;
         ue->counted_frame++)
        ue->present.cpc.frames_left--;
    ue->counted_frame = context->frame;
    if (!nb_cpc_frame(&ue->present.cpc))
        return;
    ue->present.enabled_slot = context->frame * NB_SLOTS_PER_FRAME;
    follow_status(node, context);
    nb_plan(node, context);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

static void receive(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    NB_BITSET_FOR_EACH(each, &roster(node)->members) {
        const struct nb_context *context = &node->contexts[each.number];
        const struct nb_cpc_period *present = &nb_cpc_ue(context)->present;

        nb_cpc_expect(node, context, uplink);
        if (!present->cpc.configured &&
            nb_uplink_time(node) - context->slot_offset >= present->from_slot)
            nb_roster_put(roster(node), each.number, false);
    }
}

static void after_power(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    (void)uplink;
    NB_BITSET_FOR_EACH(each, &roster(node)->members) {
        const struct nb_context *context = &node->contexts[each.number];
        const bool no_tpc = nb_cpc_ue(context)->no_tpc && context->dtx_drx_enabled;

        for (uint32_t i = 0; no_tpc && i < context->n_links; i++)
            node->link_records[context->links[i]].flags |= NB_DOWNLINK_NO_TPC;
    }
}

const struct nb_feature nb_cpc_feature = {
    .roster = {.state_size = sizeof(struct nb_cpc_ue)},
    .check_context = nb_cpc_check_context,
    .apply_context = apply_context,
    .release_context = release_context,
    .export_context = export_context,
    .restore_context = restore_context,
    .receive = receive,
    .frame = frame,
    .after_power = after_power,
};
