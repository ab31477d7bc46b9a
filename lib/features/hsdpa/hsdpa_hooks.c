/* HSDPA's hooks, and the life of its state. */
#include "features/hsdpa/air/discontinuous.h"
#include "features/hsdpa/cell_change.h"
#include "features/hsdpa/config.h"
#include "features/hsdpa/fach.h"
#include "features/hsdpa/feedback.h"
#include "features/hsdpa/ordering.h"
#include "features/hsdpa/paging.h"
#include "features/hsdpa/schedulers.h"
#include "features/hsdpa/subframe.h"
#include "features/hsdpa/user.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(NB_FEATURE_CPC < NB_FEATURE_HSDPA,
               "HSDPA builds on the DTX and DRX that CPC settles");
_Static_assert(NB_FEATURE_ACCESS < NB_FEATURE_HSDPA && NB_FEATURE_EDCH < NB_FEATURE_HSDPA,
               "HSDPA takes the power that the common and E-DCH channels leave");

static bool create(struct nb_node *node)
{
    const uint32_t contexts = node->limits.max_links;
    struct nb_hs_node *hs = calloc(1, sizeof *hs);

    node->feature_state[NB_FEATURE_HSDPA] = hs;
    if (!hs)
        return false;
    hs->schedulers[hs->n_schedulers++] = &nb_hs_round_robin;
    hs->schedulers[hs->n_schedulers++] = &nb_hs_max_ci;
    hs->schedulers[hs->n_schedulers++] = &nb_hs_proportional_fair;
    for (uint32_t table = 0; table < NB_CQI_TABLES; table++)
        nb_cqi_scale_init(&hs->scales[table], table);
    hs->users = calloc(contexts, sizeof *hs->users);
    return hs->users && nb_bitset_init(&hs->cells, node->limits.max_cells) &&
           nb_bitset_init(&hs->dtx_users, contexts) && nb_bitset_init(&hs->order_users, contexts) &&
           nb_bitset_init(&hs->changing_users, contexts) &&
           nb_hs_output_init(&hs->output, &node->limits);
}

static void destroy(struct nb_node *node)
{
    struct nb_hs_node *hs = nb_hs_node(node);

    if (!hs)
        return;
    nb_bitset_free(&hs->cells);
    nb_bitset_free(&hs->dtx_users);
    nb_bitset_free(&hs->order_users);
    nb_bitset_free(&hs->changing_users);
    nb_hs_output_free(&hs->output);
    free(hs->users);
    free(hs);
}

static bool reserve_cell(struct nb_node *node, struct nb_cell *base,
                         const struct nb_cell_config *config)
{
    struct nb_hs_cell *cell = base->feature_state[NB_FEATURE_HSDPA];

    if (!config->has_hsdpa)
        return true;
    if (!cell) {
        cell = calloc(1, sizeof *cell + nb_hs_node(node)->state_bytes);
        if (!cell)
            return false;
        *cell = (struct nb_hs_cell){.node = node, .cell = base, .config = &base->config.hsdpa};
        base->feature_state[NB_FEATURE_HSDPA] = cell;
    }
    if (config->hsdpa.has_fach && !cell->common.fach_counts)
        cell->common.fach_counts = calloc(NB_HS_IDENTITIES, 1);
    return !config->hsdpa.has_fach || cell->common.fach_counts;
}

static void apply_cell(struct nb_node *node, struct nb_cell *base)
{
    struct nb_hs_cell *cell = base->feature_state[NB_FEATURE_HSDPA];

    if (!cell)
        return;
    nb_bitset_put(&nb_hs_node(node)->cells, base->index, base->config.has_hsdpa);
    if (base->config.has_hsdpa) {
        const struct nb_hs_scheduler *scheduler =
            nb_hs_find_scheduler(node, cell->config->scheduler);

        nb_hsdpa_cell_config_complete(&base->config);
        if (scheduler != cell->scheduler)
            memset(cell->scheduler_state, 0, nb_hs_node(node)->state_bytes);
        cell->scheduler = scheduler;
        cell->forgetting = NB_HS_SUBFRAME_MS / (float)cell->config->averaging_ms;
        cell->margin_steps = nb_hs_margin_steps(cell->config->target_bler);
        nb_hs_resources_configure(cell);
    } else {
        nb_hs_resources_cut(cell);
    }
    nb_hs_fach_configure(cell);
    nb_hs_paging_configure(cell);
    /* The node does this for the UEs that have a link here. */
    for (struct nb_hs_flow *flow = cell->first; flow; flow = flow->next) {
        if (nb_hs_carrier_of(flow) == NB_HS_SECONDARY)
            nb_hs_user_configure(node, flow->user);
    }
}

static void release_cell(struct nb_node *node, struct nb_cell *base)
{
    struct nb_hs_cell *cell = base->feature_state[NB_FEATURE_HSDPA];

    if (!cell)
        return;
    /* Its links have gone, so only UEs that have it as their secondary cell are left. */
    while (cell->first) {
        struct nb_hs_user *user = cell->first->user;
        struct nb_hs_dsch_config *config = &user->context->own_features->hs_dsch;

        config->has_secondary_cell = false;
        config->n_secondary_hs_scch_codes = 0;
        nb_hs_user_configure(node, user);
        nb_mark_changed(node, NB_OBJECT_CONTEXT, user->context->id);
    }
    nb_bitset_put(&nb_hs_node(node)->cells, base->index, false);
    free(cell->common.fach_counts);
    free(cell);
}

static bool reserve_context(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_config *config)
{
    struct nb_hs_user **place = &nb_hs_node(node)->users[context->index];

    if (*place || !config->features.has_hs_dsch)
        return true;
    *place = calloc(1, sizeof **place);
    if (!*place)
        return false;
    (*place)->context = context;
    (*place)->average_bits = 1;
    (*place)->h_rnti = nb_hsdpa_first_h_rnti(context->id);
    return true;
}

/* A link that is about to start needs its power then, whatever has been scheduled by that time. */
static void make_room_for_links(struct nb_node *node, const struct nb_context *context)
{
    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t index = context->links[i];
        struct nb_hs_cell *cell = nb_hs_cell(nb_link_cell(node, index));

        if (cell && !node->links[index].started) {
            cell->resources.links_peak_mw += NB_LINK_LOOP(node, index, weight) *
                                             nb_db_to_linear(cell->cell->config.cpich_power_dbm +
                                                             NB_LINK_LOOP(node, index, power));
        }
    }
}

static void apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_hs_user *user = nb_hs_node(node)->users[context->index];

    make_room_for_links(node, context);
    if (user)
        nb_hs_user_configure(node, user);
}

static void release_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_hs_node *hs = nb_hs_node(node);
    struct nb_hs_user *user = hs->users[context->index];

    if (!user)
        return;
    nb_hs_user_detach(user);
    nb_bitset_put(&hs->dtx_users, context->index, false);
    nb_bitset_put(&hs->order_users, context->index, false);
    nb_bitset_put(&hs->changing_users, context->index, false);
    hs->users[context->index] = NULL;
    free(user);
}

static void export_context(const struct nb_node *node, const struct nb_context *context,
                           struct nb_context_state *whole)
{
    const struct nb_hs_user *user = nb_hs_node(node)->users[context->index];

    if (!context->features->has_hs_dsch)
        return;

    const struct nb_hs_flow *flow = &user->flows[NB_HS_SERVING];
    whole->has_hsdpa = true;
    whole->hsdpa = (struct nb_hsdpa_state){
        /* CPC's. */
        .enabling_frame = whole->hsdpa.enabling_frame,
        .has_enabling_frame = whole->hsdpa.has_enabling_frame,
        .changing_cell = user->change.wanted,
        .cell_change_frame = user->change.activation_frame,
        .has_cell_change_frame = user->change.wanted && user->change.subframe != 0,
        .full_queue = user->queue_bits == NB_HS_FULL_QUEUE,
        .queue_bits = user->queue_bits == NB_HS_FULL_QUEUE ? 0 : user->queue_bits,
        .cqi = flow->channel.cqi,
        .has_cqi = flow->cell && flow->channel.reported,
        .sent_bits = user->sent_bits,
        .acknowledged_bits = user->acknowledged_bits,
        .dropped_bits = user->dropped_bits,
    };
    nb_hs_ordering_export(user, &whole->hsdpa);
}

/* A queue's size and the blocks under way are long stale; the user plane says them again. */
static bool restore_context(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_state *state, struct nb_refusal *refusal)
{
    struct nb_hs_user *user = nb_hs_node(node)->users[context->index];

    (void)refusal;
    if (user && state->has_hsdpa) {
        nb_hs_user_configure(node, user);
        user->queue_bits = state->hsdpa.full_queue ? NB_HS_FULL_QUEUE : 0;
        nb_hs_ordering_restore(node, user, &state->hsdpa);
        nb_hs_cell_change_restore(node, user, &state->hsdpa);
    }
    return true;
}

static void receive(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    nb_hs_output_begin(&nb_hs_node(node)->output);
    if (uplink->has_hsdpa)
        nb_hs_receive(node, &uplink->hsdpa);
    nb_hs_cell_changes_make(node);
}

/* The RNC has told a UE its number of processes, so only one that has had no block can change. */
static void apply_delay(struct nb_node *node)
{
    NB_BITSET_FOR_EACH(each, &node->used_contexts) {
        struct nb_hs_user *user = nb_hs_node(node)->users[each.number];

        if (!user || !user->chose_processes || !user->flows[NB_HS_SERVING].cell ||
            user->terminal.data.newest != 0)
            continue;
        user->context->own_features->hs_dsch.has_harq_processes = false;
        nb_hs_user_configure(node, user);
        nb_mark_changed(node, NB_OBJECT_CONTEXT, user->context->id);
    }
}

static void frame(struct nb_node *node, struct nb_context *context)
{
    struct nb_hs_user *user = nb_hs_node(node)->users[context->index];

    /* The enabling delay has run out. */
    if (nb_cpc_of(context)->enabled && !(user->terminal.switches.configured & NB_HS_MODE_DTX))
        nb_hs_user_configure(node, user);
    else
        nb_hs_follow_gaps(user);
}

static void after_power(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_hs_node *hs = nb_hs_node(node);

    (void)uplink;
    NB_BITSET_FOR_EACH(each, &hs->dtx_users) {
        const struct nb_hs_user *user = hs->users[each.number];
        const uint64_t slot = node->clock.time_slots - user->context->slot_offset;

        if (nb_dtx_for_hs_dpcch(nb_cpc_of(user->context), &user->terminal, slot))
            nb_cpc_note_hs_dpcch(user->context, slot);
    }
    nb_hs_output_finish(node);
}

const struct nb_feature nb_hsdpa_feature = {
    .create = create,
    .destroy = destroy,
    .check_cell = nb_hs_check_cell,
    .reserve_cell = reserve_cell,
    .apply_cell = apply_cell,
    .release_cell = release_cell,
    .check_context = nb_hs_check_context,
    .complete_context = nb_hs_complete_context,
    .reserve_context = reserve_context,
    .apply_context = apply_context,
    .release_context = release_context,
    .export_context = export_context,
    .restore_context = restore_context,
    .apply_delay = apply_delay,
    .receive = receive,
    .frame = frame,
    .before_power = nb_hs_run_slot,
    .after_power = after_power,
};
