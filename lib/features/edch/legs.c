/* Which of a UE's links carry E-DCH and which of them serve, on one frequency or two. */
#include "features/edch/edch_state.h"
#include "node/objects/links.h"

#include <math.h>
#include <string.h>

static void start_set(const struct nb_node *node, struct nb_edch_set *set,
                      struct nb_context *context)
{
    *set = (struct nb_edch_set){
        .context = context,
        .n_legs = set->n_legs,
        .serving = set->serving,
        .since_slot = node->clock.time_slots,
        .timing = set->timing,
        .serving_grant = context->features->e_dch.initial_serving_grant,
    };
}

/* What was reported and ordered so far named other TTIs, or blocks of other sizes. */
static void forget_ttis(const struct nb_node *node, struct nb_edch_set *set)
{
    set->since_slot = node->clock.time_slots;
    set->granted_tti = 0;
    memset(set->reported, 0, sizeof set->reported);
}

/* Commands name their TTIs by number, and in longer TTIs those numbers are yet to come. */
static void forget_commands(struct nb_edch_set *set, struct nb_edch_leg *leg)
{
    memset(set->e_hich, 0, sizeof set->e_hich);
    memset(set->e_rgch, 0, sizeof set->e_rgch);
    leg->absolute_grant = leg->other_grant = (struct nb_edch_command){0};
}

static void activate(struct nb_node *node, struct nb_edch_leg *leg)
{
    const struct nb_e_dch_config *config = &leg->context->features->e_dch;
    const struct nb_edch_context *ue = nb_edch_context(leg->context);
    const struct nb_link *link = &node->links[leg->link_index];
    const int32_t t_cell_chips = (int32_t)nb_link_cell(node, leg->link_index)->config.t_cell_chips;
    struct nb_edch_set *set = &nb_edch_node(node)->sets[leg->set_index];

    leg->timing = nb_edch_timing(link->offset_chips - t_cell_chips, config->tti_ms);
    if (set->n_legs == 0)
        start_set(node, set, leg->context);
    else if (ue->tti_ms != config->tti_ms || ue->e_tfci_table != config->e_tfci_table)
        forget_ttis(node, set);
    if (ue->tti_ms != config->tti_ms)
        forget_commands(set, leg);
    set->n_legs += !leg->active;
    leg->active = true;
}

/* Finds whether a set is the serving one, and which of its links comes first. */
static void configure_set(struct nb_node *node, const struct nb_context *context,
                          uint32_t set_index)
{
    struct nb_edch_set *set = &nb_edch_node(node)->sets[set_index];
    bool first = true;

    set->serving = false;
    for (uint32_t i = 0; i < context->n_links; i++) {
        struct nb_edch_leg *leg = nb_edch_leg(node, context->links[i]);

        if (!leg || !leg->active || leg->set_index != set_index)
            continue;
        /* TS 25.433 8.3.2.2: a link that no longer serves gives up its E-AGCH. */
        if (node->links[leg->link_index].config.e_dch.serving)
            set->serving = true;
        else
            leg->absolute_grant = (struct nb_edch_command){0};
        if (first || leg->timing.origin[NB_TIMING_E_HICH] < set->timing.origin[NB_TIMING_E_HICH])
            set->timing = leg->timing;
        first = false;
    }
    /* Should it come to serve again, the grant that it last gave says nothing. */
    if (!set->serving)
        set->serving_grant = context->features->e_dch.initial_serving_grant;
}

void nb_edch_release_link(struct nb_node *node, struct nb_context *context, uint32_t link_index)
{
    struct nb_edch_leg *leg = nb_edch_leg(node, link_index);

    if (!leg)
        return;
    nb_edch_leave_place(node, leg);
    nb_edch_withdraw(nb_link_cell(node, link_index), link_index);
    nb_edch_node(node)->sets[leg->set_index].n_legs -= leg->active;
    configure_set(node, context, leg->set_index);
}

/* The smallest absolute grant that allows a block with data. */
static double min_ratio(const struct nb_context *context)
{
    const double least = nb_edch_data_ratio(context, 1) * (1 - 1e-9);
    uint32_t value = NB_ABSOLUTE_GRANT_ZERO;

    while (value < NB_ABSOLUTE_GRANT_MAX && nb_absolute_grant_ratio(value) < least)
        value++;
    return nb_absolute_grant_ratio(value);
}

/*
 * Each activation runs procedure A on that frequency (the later change request's 4.3.2.3), and
 * starts from the initial grant (TS 25.331 8.5.59).
 */
static void follow_secondary(struct nb_node *node, struct nb_context *context)
{
    const bool active = context->features->secondary_uplink.active;
    bool first = true;

    for (uint32_t i = 0; i < context->n_sets; i++) {
        struct nb_set *set = &node->sets[context->sets[i]];
        struct nb_edch_set *grants = &nb_edch_node(node)->sets[context->sets[i]];

        if (!set->secondary_uplink)
            continue;
        if (!set->started)
            set->first_rls = first && grants->serving;
        first &= !set->first_rls;
        if (set->suspended == active)
            start_set(node, grants, context);
        nb_set_suspend(node, context, context->sets[i], !active);
    }
}

void nb_edch_switch_secondary(struct nb_node *node, struct nb_context *context, bool active)
{
    if (!context->features->has_secondary_uplink)
        return;
    context->own_features->secondary_uplink.active = active;
    follow_secondary(node, context);
    nb_mark_changed(node, NB_OBJECT_CONTEXT, context->id);
}

void nb_edch_move_serving(struct nb_node *node, struct nb_context *context, uint32_t link_index)
{
    const struct nb_link_config *target = &node->links[link_index].config;

    for (uint32_t i = 0; i < context->n_links && nb_edch_link_enabled(target); i++) {
        struct nb_link_config *link = &node->links[context->links[i]].config;

        if (link->secondary_uplink == target->secondary_uplink)
            link->e_dch.serving = link == target;
    }
}

void nb_edch_apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_edch_context *state = nb_edch_context(context);

    if (!state)
        return;
    for (uint32_t i = 0; i < context->n_links; i++) {
        if (nb_edch_link_enabled(&node->links[context->links[i]].config))
            activate(node, nb_edch_hold_place(node, context->links[i]));
    }
    /* Only now, so that a set whose E-DCH moves to another link keeps its state. */
    for (uint32_t i = 0; i < context->n_links; i++) {
        const struct nb_edch_leg *leg = nb_edch_leg(node, context->links[i]);

        if (leg && leg->active && !nb_edch_link_enabled(&node->links[leg->link_index].config))
            nb_edch_release_link(node, context, leg->link_index);
    }
    if (!context->features->has_e_dch)
        return;
    *state = (struct nb_edch_context){.tti_ms = context->features->e_dch.tti_ms,
                                      .e_tfci_table = context->features->e_dch.e_tfci_table};
    state->min_ratio = min_ratio(context);
    state->max_ratio = nb_edch_data_ratio(context, nb_edch_largest_e_tfci(context, INFINITY));
    for (uint32_t i = 0; i < context->n_sets; i++)
        configure_set(node, context, context->sets[i]);
    follow_secondary(node, context);
}
