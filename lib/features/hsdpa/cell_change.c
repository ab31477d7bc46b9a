#include "features/hsdpa/cell_change.h"

#include "base/refusal.h"
#include "features/edch/edch_api.h"
#include "features/hsdpa/air/discontinuous.h"
#include "features/hsdpa/config.h"
#include "features/hsdpa/ordering.h"
#include "node/objects/links.h"

/* The UE's HS-DSCH after a serving cell change, and the link that would serve it. */
static const struct nb_link *plan_change(const struct nb_node *node, const struct nb_hs_user *user,
                                         struct nb_hs_dsch_config *config,
                                         struct nb_refusal *refusal)
{
    *config = *nb_hs_config(user);

    const struct nb_link *link = nb_context_link(node, user->context, config->target_link);
    config->serving_link = config->target_link;
    config->has_serving_link = true;
    config->has_target_link = false;
    config->secondary_cell = config->target_secondary_cell;
    config->has_secondary_cell = config->has_target_secondary_cell;
    config->has_target_secondary_cell = false;
    config->has_target_activation_cfn = false;
    /* The order names the UE by the H-RNTI that it has, so that must be free in the new cells. */
    config->h_rnti = config->has_h_rnti ? config->h_rnti : user->h_rnti;
    config->has_h_rnti = true;
    /* What named the old cells' channels is chosen afresh. */
    if (nb_hs_config(user)->has_serving_link) {
        config->n_hs_scch_codes = 0;
        config->has_s_cpich = false;
        config->hs_scch_less.has_first_code = false;
    }
    config->n_secondary_hs_scch_codes = 0;
    return nb_hs_check_serving(node, user->context, config, link->config.cell, refusal) ? link
                                                                                        : NULL;
}

bool nb_hs_cell_change_check(const struct nb_node *node, const struct nb_hs_user *user,
                             struct nb_refusal *refusal)
{
    struct nb_hs_dsch_config config;

    if (!nb_hs_config(user)->has_target_link) {
        return nb_refuse(refusal, NB_CAUSE_MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE,
                         "serving_cell_change", "the UE's hs_dsch has no target_link");
    }
    return plan_change(node, user, &config, refusal) ||
           nb_refuse_within(refusal, "serving_cell_change");
}

void nb_hs_cell_change_start(struct nb_node *node, struct nb_hs_user *user)
{
    if (!user->change.wanted)
        user->change = (struct nb_hs_cell_change){.wanted = true};
    nb_bitset_put(&nb_hs_node(node)->changing_users, user->context->index, true);
}

/* An order that has gone out keeps its frame, though that may have passed meanwhile. */
void nb_hs_cell_change_restore(struct nb_node *node, struct nb_hs_user *user,
                               const struct nb_hsdpa_state *state)
{
    if (!state->changing_cell || !nb_hs_config(user)->has_target_link)
        return;
    nb_hs_cell_change_start(node, user);
    if (state->has_cell_change_frame) {
        user->change.subframe = nb_hs_now(node);
        user->change.activation_frame = state->cell_change_frame;
    }
}

/* The target cell may have changed since the request. If it cannot serve, the change has failed. */
static const struct nb_link *plan_or_fail(struct nb_node *node, struct nb_hs_user *user,
                                          struct nb_hs_dsch_config *config)
{
    struct nb_refusal refusal;
    const struct nb_link *link = plan_change(node, user, config, &refusal);

    if (!link) {
        user->change = (struct nb_hs_cell_change){0};
        nb_hs_order_tell(node, user, NB_HS_ORDER_FAILED);
        nb_mark_changed(node, NB_OBJECT_CONTEXT, user->context->id);
    }
    return link;
}

/* On the one HS-SCCH that the UE monitors in that link's cell, in a subframe that it hears. */
static bool send(struct nb_node *node, struct nb_hs_user *user, const struct nb_link *link)
{
    struct nb_hs_cell *cell = nb_hs_cell(nb_cell_find(node, link->config.cell));
    const uint64_t now = nb_hs_now(node);
    struct nb_hs_terminal terminal = user->terminal;

    terminal.timing.lead_chips = nb_hs_lead_chips(node, link);
    /* Another Node B's orders are not known here, so DRX counts as active if it is configured. */
    if (!link->started || nb_hs_reception_in_gap(&terminal.timing, now) ||
        (user->flows[NB_HS_SERVING].cell && nb_hs_terminal_repeating(&terminal, now)) ||
        ((terminal.switches.configured & NB_HS_MODE_DRX) &&
         !nb_drx_listens(nb_cpc_of(user->context), &terminal, now)) ||
        !nb_hs_order_transmit(cell, user, cell->config->hs_scch_codes[0],
                              cell->resources.max_hs_scch_mw, NB_HS_FOR_CELL_CHANGE,
                              NB_HS_ORDER_CELL_CHANGE))
        return false;

    /* The order is not acknowledged, so it is repeated blindly. */
    if (user->change.subframe == 0) {
        user->change.subframe = now;
        user->change.repeats = (uint8_t)cell->config->max_transmissions;
    }
    user->change.repeats--;
    if (!user->change.wanted || !nb_hs_config(user)->has_target_activation_cfn)
        user->ready_subframe = now + NB_HS_CELL_CHANGE_SUBFRAMES;
    return true;
}

/* The first order sets the activation time. Without a CFN that is "now", and the old cell stops. */
static void send_before_change(struct nb_node *node, struct nb_hs_user *user)
{
    const struct nb_hs_dsch_config *present = nb_hs_config(user);
    const bool first = user->change.subframe == 0;
    struct nb_hs_dsch_config config;

    /* A change for "now" waits for the answer to an order that is under way. */
    if (first ? user->ordering.sent && !present->has_target_activation_cfn
              : user->change.repeats == 0)
        return;

    const struct nb_link *link = plan_or_fail(node, user, &config);
    if (link && send(node, user, link) && first) {
        user->change.activation_frame =
            present->has_target_activation_cfn
                ? nb_context_next_frame(user->context, true, present->target_activation_cfn)
                : user->context->frame;
        nb_mark_changed(node, NB_OBJECT_CONTEXT, user->context->id);
    }
}

void nb_hs_cell_changes_send(struct nb_node *node)
{
    struct nb_hs_node *hs = nb_hs_node(node);

    NB_BITSET_FOR_EACH(each, &hs->changing_users) {
        struct nb_hs_user *user = hs->users[each.number];

        nb_hs_follow_gaps(user);
        /*
         * From its serving cell a UE would take the order's bits for the end of DTX and DRX, so
         * after a change the repeats stop when such an order would have applied.
         */
        if (user->change.wanted) {
            send_before_change(node, user);
        } else if (user->change.repeats > 0 && user->flows[NB_HS_SERVING].cell &&
                   nb_hs_now(node) - user->change.subframe < NB_HS_ORDER_DELAY_SUBFRAMES) {
            send(node, user, &node->links[user->link_index]);
        } else {
            user->change.repeats = 0;
            nb_bitset_put(&hs->changing_users, each.number, false);
        }
    }
}

static void make_change(struct nb_node *node, struct nb_hs_user *user)
{
    const struct nb_hs_cell_change rest = {
        .repeats = nb_hs_config(user)->has_target_activation_cfn ? 0 : user->change.repeats,
        .subframe = user->change.subframe,
    };
    struct nb_hs_dsch_config config;
    const struct nb_link *link = plan_or_fail(node, user, &config);

    if (!link)
        return;
    user->context->own_features->hs_dsch = config;
    nb_edch_move_serving(node, user->context, nb_link_index(node, link));
    nb_links_configure(node, user->context);
    user->change = rest;
    nb_mark_changed(node, NB_OBJECT_CONTEXT, user->context->id);
}

void nb_hs_cell_changes_make(struct nb_node *node)
{
    NB_BITSET_FOR_EACH(each, &nb_hs_node(node)->changing_users) {
        struct nb_hs_user *user = nb_hs_node(node)->users[each.number];
        /* The UE's frames have not yet turned in this slot. */
        const uint64_t frame =
            (node->clock.time_slots - user->context->slot_offset) / NB_SLOTS_PER_FRAME;

        if (user->change.wanted && user->change.subframe != 0 &&
            frame >= user->change.activation_frame)
            make_change(node, user);
    }
}
