#include "features/hsdpa/ordering.h"

#include "base/refusal.h"
#include "features/edch/edch_api.h"
#include "features/hsdpa/feedback.h"
#include "features/hsdpa/hs_scch_hooks.h"
#include "features/hsdpa/propose.h"
#include "features/hsdpa/send.h"
#include "node/objects/review.h"

#include <math.h>

static uint8_t with_mode(uint32_t modes, enum nb_hs_mode mode, bool active)
{
    return (uint8_t)(active ? modes | mode : modes & ~mode);
}

/* What the UE is known to be doing. */
static uint32_t known_modes(const struct nb_hs_user *user)
{
    return user->ordering.sent ? user->terminal.switches.before : user->terminal.switches.after;
}

/* CPC expects the uplink, and the E-DCH sends its grants, by what the orders have switched. */
static void tell_cpc(const struct nb_node *node, const struct nb_hs_user *user)
{
    const struct nb_hs_switches *switches = &user->terminal.switches;
    const bool was_awake = !nb_hs_modes_let_sleep(switches->before);
    const bool awake =
        !nb_hs_modes_let_sleep(switches->after) && (was_awake || !user->ordering.sent);
    /* The E-DCH TTI boundary of a DTX order is at most a frame after a DRX order would apply. */
    const uint64_t applied_slot = switches->subframe * NB_SLOTS_PER_SUBFRAME + NB_SLOTS_PER_FRAME;

    if (!(switches->configured & NB_HS_MODE_DTX))
        return;
    nb_cpc_note_orders(node, user->context,
                       (struct nb_cpc_orders){
                           .dtx_slot = switches->dtx_slot,
                           .dtx_was_off = !(switches->before & NB_HS_MODE_DTX),
                           .dtx_off = !(switches->after & NB_HS_MODE_DTX),
                           .unanswered = user->ordering.sent,
                           .awake_slot = !awake      ? 0
                                         : was_awake ? 1
                                                     : applied_slot,
                       });
}

static bool has_orders(const struct nb_hs_user *user)
{
    return user->ordering.sent || user->ordering.wanted != known_modes(user);
}

/* The count of transmissions ends with an order that is no longer wanted. */
static void note_change(struct nb_node *node, struct nb_hs_user *user)
{
    if (!has_orders(user))
        user->ordering.transmissions = 0;
    nb_bitset_put(&nb_hs_node(node)->order_users, user->context->index, has_orders(user));
    nb_mark_changed(node, NB_OBJECT_CONTEXT, user->context->id);
}

void nb_hs_ordering_configure(struct nb_node *node, struct nb_hs_user *user, uint32_t continued)
{
    const struct nb_features *features = user->context->features;
    const bool uplink = features->has_secondary_uplink && features->secondary_uplink.active;
    struct nb_hs_switches *switches = &user->terminal.switches;
    struct nb_hs_ordering *ordering = &user->ordering;
    uint32_t kept = user->flows[NB_HS_SERVING].cell ? continued & switches->configured : 0;

    /* The RNC may switch the secondary uplink frequency too, by its key. */
    if (uplink != ((known_modes(user) & NB_HS_MODE_SECONDARY_UPLINK) != 0)) {
        kept = with_mode(kept, NB_HS_MODE_SECONDARY_UPLINK, false);
        switches->before = with_mode(switches->before, NB_HS_MODE_SECONDARY_UPLINK, uplink);
        switches->after = with_mode(switches->after, NB_HS_MODE_SECONDARY_UPLINK, uplink);
    }
    if (!(switches->configured & NB_HS_MODE_SECONDARY_CELL))
        kept = with_mode(kept, NB_HS_MODE_SECONDARY_UPLINK, false);
    ordering->wanted = (uint8_t)((ordering->wanted & kept) | (switches->after & ~kept));
    tell_cpc(node, user);
    if (has_orders(user))
        note_change(node, user);
}

static bool apply_switches(const struct nb_hs_user *user, const struct nb_hs_scch_order *request,
                           uint32_t *wanted, struct nb_refusal *refusal)
{
    const uint32_t configured =
        user->flows[NB_HS_SERVING].cell ? user->terminal.switches.configured : 0;
    const struct {
        bool given, active;
        enum nb_hs_mode mode;
        const char *field, *need;
    } switches[] = {
        {request->has_dtx, request->dtx, NB_HS_MODE_DTX, "dtx", "dtx_drx, past its enabling delay"},
        {request->has_drx, request->drx, NB_HS_MODE_DRX, "drx",
         "dtx_drx.drx, past its enabling delay"},
        {request->has_hs_scch_less, request->hs_scch_less, NB_HS_MODE_SCCH_LESS, "hs_scch_less",
         "hs_dsch.hs_scch_less"},
        {request->has_secondary_cell, request->secondary_cell, NB_HS_MODE_SECONDARY_CELL,
         "secondary_cell", "hs_dsch.secondary_cell"},
        {request->has_secondary_uplink, request->secondary_uplink, NB_HS_MODE_SECONDARY_UPLINK,
         "secondary_uplink", "secondary_uplink"},
    };

    for (size_t i = 0; i < sizeof switches / sizeof switches[0]; i++) {
        if (!switches[i].given)
            continue;
        if (!(configured & switches[i].mode)) {
            return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE,
                             switches[i].field, "the UE needs a serving cell here and %s",
                             switches[i].need);
        }
        *wanted = with_mode(*wanted, switches[i].mode, switches[i].active);
    }
    return true;
}

bool nb_hs_orders_check(const struct nb_node *node, const struct nb_hs_user *user,
                        const struct nb_hs_scch_order *request, uint32_t *modes,
                        struct nb_refusal *refusal)
{
    *modes = user->ordering.wanted;
    if (!apply_switches(user, request, modes, refusal))
        return false;

    /* TS 25.331 8.5.58. */
    const bool secondary_cell = *modes & NB_HS_MODE_SECONDARY_CELL;
    if (!secondary_cell && request->has_secondary_uplink && request->secondary_uplink) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "secondary_uplink",
                         "it needs an active secondary cell; %s",
                         nb_hs_config(user)->has_secondary_cell
                             ? "activate that too"
                             : "give the UE hs_dsch.secondary_cell first");
    }
    if (request->has_secondary_cell && !secondary_cell)
        *modes = with_mode(*modes, NB_HS_MODE_SECONDARY_UPLINK, false);
    if (request->from_secondary_cell && !(known_modes(user) & NB_HS_MODE_SECONDARY_CELL)) {
        return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE,
                         "from_secondary_cell", "the UE has no active secondary cell");
    }
    if (request->has_hs_scch_less && !nb_hs_config(user)->enhanced_hs_scch) {
        nb_warn(node, "order.hs_scch_less",
                "a UE without hs_dsch.enhanced_hs_scch need not follow this order");
    }
    return true;
}

void nb_hs_orders_start(struct nb_node *node, struct nb_hs_user *user, uint32_t modes,
                        bool from_secondary_cell)
{
    user->ordering.wanted = (uint8_t)modes;
    user->ordering.from_secondary_cell = from_secondary_cell;
    note_change(node, user);
}

bool nb_hs_order_transmit(struct nb_hs_cell *cell, const struct nb_hs_user *user,
                          uint32_t hs_scch_code, double power_mw, enum nb_hs_purpose purpose,
                          uint32_t order)
{
    const struct nb_hs_dsch_config *config = nb_hs_config(user);
    const struct nb_hs_transmission transmission = {
        .context_id = user->context->id,
        .h_rnti = (uint16_t)(config->has_h_rnti ? config->h_rnti : user->h_rnti),
        .hs_scch_power_mw = fminf((float)power_mw, cell->resources.left.hs_scch_power_mw),
        .hs_scch_type = purpose == NB_HS_FOR_ORDER && user->capability.mimo ? 3 : 1,
        .hs_scch_code = (uint8_t)hs_scch_code,
        .purpose = (uint8_t)purpose,
        .order = (uint8_t)order,
    };

    return hs_scch_code != NB_HS_NO_SCCH && nb_hs_transmit_if_room(cell, &transmission);
}

void nb_hs_order_tell(struct nb_node *node, const struct nb_hs_user *user, enum nb_hs_result result)
{
    node->counters.hsdpa.failed_orders += result == NB_HS_ORDER_FAILED;
    nb_hs_tell(node, (struct nb_hs_outcome){
                         .context_id = user->context->id,
                         .cell = (uint16_t)nb_link_cell(node, user->link_index)->config.id,
                         .result = (uint8_t)result,
                         .transmissions = user->ordering.transmissions,
                     });
}

static bool send_from(struct nb_hs_user *user, enum nb_hs_carrier carrier, uint64_t now)
{
    struct nb_hs_flow *flow = &user->flows[carrier];
    struct nb_hs_ordering *ordering = &user->ordering;
    const uint32_t order = nb_hs_order_towards(known_modes(user), ordering->wanted);
    struct nb_hs_candidate candidate;

    if (!flow->cell || nb_hs_examine(flow, now, &candidate) != NB_HS_FAULT_NONE)
        return false;
    for (uint32_t place = 0; place < NB_HS_SET_SIZE; place++) {
        const uint32_t code = candidate.hs_scch_codes[place];

        if (!nb_hs_order_transmit(flow->cell, user, code, nb_hs_scch_power_mw(flow),
                                  NB_HS_FOR_ORDER, order))
            continue;
        nb_hs_terminal_order(&user->terminal, now, order, nb_cpc_of(user->context)->tti_slots);
        nb_hs_note_addressed(flow, code);
        ordering->sent = true;
        ordering->transmissions++;
        ordering->carrier = (uint8_t)carrier;
        ordering->votes = (struct nb_harq_votes){.repetitions = user->terminal.ack_repetitions};
        ordering->subframe = now;
        tell_cpc(flow->cell->node, user);
        return true;
    }
    return false;
}

void nb_hs_orders_send(struct nb_node *node)
{
    struct nb_hs_node *hs = nb_hs_node(node);

    NB_BITSET_FOR_EACH(each, &hs->order_users) {
        struct nb_hs_user *user = hs->users[each.number];
        const bool secondary = user->ordering.from_secondary_cell;

        if (user->ordering.sent || user->change.repeats > 0)
            continue;
        nb_hs_follow_gaps(user);
        /* 6A.1.1: either cell may send it. The other steps in if the first has no room. */
        if (!has_orders(user))
            note_change(node, user);
        else if (!send_from(user, secondary ? NB_HS_SECONDARY : NB_HS_SERVING, nb_hs_now(node)))
            send_from(user, secondary ? NB_HS_SERVING : NB_HS_SECONDARY, nb_hs_now(node));
    }
}

static void settle(struct nb_node *node, struct nb_hs_user *user)
{
    const struct nb_hs_cell *cell = user->flows[NB_HS_SERVING].cell;
    struct nb_hs_switches *switches = &user->terminal.switches;
    struct nb_hs_ordering *ordering = &user->ordering;
    const uint32_t switched = switches->before ^ switches->after;

    ordering->sent = false;
    if (nb_harq_result(ordering->votes) == NB_HS_ACKNOWLEDGED) {
        nb_hs_order_tell(node, user, NB_HS_ORDER_ACKNOWLEDGED);
        if (switched & NB_HS_MODE_SECONDARY_UPLINK)
            nb_edch_switch_secondary(node, user->context,
                                     switches->after & NB_HS_MODE_SECONDARY_UPLINK);
    } else {
        switches->after = switches->before;
        if (cell && ordering->transmissions < cell->config->max_transmissions)
            return;
        nb_hs_order_tell(node, user, NB_HS_ORDER_FAILED);
        ordering->wanted = switches->after;
    }
    ordering->transmissions = 0;
    note_change(node, user);
}

void nb_hs_orders_settle(struct nb_node *node)
{
    struct nb_hs_node *hs = nb_hs_node(node);

    NB_BITSET_FOR_EACH(each, &hs->order_users) {
        struct nb_hs_user *user = hs->users[each.number];

        if (!user->ordering.sent || !nb_harq_answered(user->ordering.votes, user->ordering.subframe,
                                                      nb_hs_reported_subframe(node)))
            continue;
        settle(node, user);
        tell_cpc(node, user);
    }
}

static struct nb_hs_modes modes_message(uint32_t modes)
{
    return (struct nb_hs_modes){
        .dtx = modes & NB_HS_MODE_DTX,
        .drx = modes & NB_HS_MODE_DRX,
        .hs_scch_less = modes & NB_HS_MODE_SCCH_LESS,
        .secondary_cell = modes & NB_HS_MODE_SECONDARY_CELL,
        .secondary_uplink = modes & NB_HS_MODE_SECONDARY_UPLINK,
    };
}

static uint8_t modes_bits(const struct nb_hs_modes *modes)
{
    return (uint8_t)(nb_if(modes->dtx, NB_HS_MODE_DTX) | nb_if(modes->drx, NB_HS_MODE_DRX) |
                     nb_if(modes->hs_scch_less, NB_HS_MODE_SCCH_LESS) |
                     nb_if(modes->secondary_cell, NB_HS_MODE_SECONDARY_CELL) |
                     nb_if(modes->secondary_uplink, NB_HS_MODE_SECONDARY_UPLINK));
}

void nb_hs_ordering_export(const struct nb_hs_user *user, struct nb_hsdpa_state *state)
{
    state->modes = modes_message(known_modes(user));
    state->has_modes = true;
    state->ordered = modes_message(user->ordering.wanted);
    state->has_ordered = user->ordering.wanted != known_modes(user);
}

void nb_hs_ordering_restore(struct nb_node *node, struct nb_hs_user *user,
                            const struct nb_hsdpa_state *state)
{
    struct nb_hs_switches *switches = &user->terminal.switches;

    if (state->has_modes)
        switches->after = modes_bits(&state->modes) & switches->configured;
    switches->before = switches->after;
    user->ordering.wanted = state->has_ordered ? modes_bits(&state->ordered) : switches->after;
    nb_hs_ordering_configure(node, user, switches->configured);
}
