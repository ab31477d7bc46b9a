/* The place that a link holds in its cell, which gives its E-RNTI, codes and signatures. */
#include "base/refusal.h"
#include "features/edch/edch_state.h"

#define UES_PER_E_HICH_CODE 20 /* each takes two of its 40 signatures */

uint32_t nb_edch_places(const struct nb_cell *cell)
{
    return cell->config.has_e_dch ? cell->config.e_dch.n_e_rgch_e_hich_codes * UES_PER_E_HICH_CODE
                                  : 0;
}

/* A place that was held for a change lapses when that change is no longer prepared. */
static bool is_held(const struct nb_edch_leg *leg)
{
    return leg->context && (leg->active || leg->context->is_prepared);
}

uint32_t nb_edch_places_held(const struct nb_cell *cell)
{
    const struct nb_edch_cell *state = nb_edch_cell(cell);
    uint32_t count = 0;

    for (uint32_t place = 0; state && place < state->span; place++)
        count += is_held(&state->legs[place]);
    return count;
}

struct nb_edch_leg *nb_edch_leg(const struct nb_node *node, uint32_t link_index)
{
    struct nb_edch_leg **legs = nb_edch_node(node)->legs;

    return legs ? legs[link_index] : NULL;
}

struct nb_e_dch_link_state nb_edch_names(const struct nb_cell *cell, const struct nb_edch_leg *leg)
{
    const uint32_t place = (uint32_t)(leg - nb_edch_cell(cell)->legs);

    return (struct nb_e_dch_link_state){
        .e_rnti = place + 1,
        .e_rgch_e_hich_code = cell->config.e_dch.e_rgch_e_hich_codes[place / UES_PER_E_HICH_CODE],
        .e_hich_signature = place % UES_PER_E_HICH_CODE * 2,
        .e_rgch_signature = place % UES_PER_E_HICH_CODE * 2 + 1,
        .e_agch_code = cell->config.e_dch.e_agch_codes[leg->e_agch],
    };
}

/* Moves the link's leg to a place that is free, or makes one there. */
static struct nb_edch_leg *take_place(struct nb_node *node, uint32_t link_index, uint32_t place)
{
    const struct nb_cell *cell = nb_link_cell(node, link_index);
    struct nb_edch_cell *state = nb_edch_cell(cell);
    struct nb_edch_leg *former = nb_edch_leg(node, link_index);
    const struct nb_edch_leg fresh = {
        .context = node->links[link_index].context,
        .link_index = link_index,
        .set_index = NB_LINK_LOOP(node, link_index, set_index),
        .e_agch = place % cell->config.e_dch.n_e_agch_codes,
    };
    const struct nb_edch_leg leg = former ? *former : fresh;

    if (former)
        nb_edch_leave_place(node, former);
    state->legs[place] = leg;
    state->span = place < state->span ? state->span : place + 1;
    nb_edch_node(node)->legs[link_index] = &state->legs[place];
    return &state->legs[place];
}

void nb_edch_leave_place(struct nb_node *node, struct nb_edch_leg *leg)
{
    struct nb_edch_cell *cell = nb_edch_cell(nb_link_cell(node, leg->link_index));

    leg->context = NULL;
    nb_edch_node(node)->legs[leg->link_index] = NULL;
    while (cell->span > 0 && !cell->legs[cell->span - 1].context)
        cell->span--;
}

void nb_edch_free_lapsed_places(struct nb_node *node, struct nb_edch_cell *cell)
{
    for (struct nb_edch_leg *leg = cell->legs; leg < cell->legs + cell->span; leg++) {
        if (leg->context && !is_held(leg))
            nb_edch_leave_place(node, leg);
    }
}

struct nb_edch_leg *nb_edch_hold_place(struct nb_node *node, uint32_t link_index)
{
    struct nb_edch_cell *cell = nb_edch_cell(nb_link_cell(node, link_index));
    uint32_t place = 0;

    if (nb_edch_leg(node, link_index))
        return nb_edch_leg(node, link_index);
    nb_edch_free_lapsed_places(node, cell);
    while (cell->legs[place].context)
        place++;
    return take_place(node, link_index, place);
}

void nb_edch_hold_places(struct nb_node *node, const struct nb_context *context,
                         const struct nb_context_config *config)
{
    for (uint32_t i = 0; i < config->n_links; i++) {
        const struct nb_link *link = nb_context_link(node, context, config->links[i].id);
        struct nb_edch_leg *leg = link ? nb_edch_leg(node, nb_link_index(node, link)) : NULL;

        if (link && nb_edch_link_enabled(&config->links[i]))
            nb_edch_hold_place(node, nb_link_index(node, link));
        else if (leg && !is_held(leg))
            nb_edch_leave_place(node, leg); /* or the next change to be prepared would revive it */
    }
}

void nb_edch_export(const struct nb_node *node, const struct nb_context *context,
                    struct nb_context_state *state)
{
    state->e_dch.n_links = 0;
    for (uint32_t i = 0; i < context->n_links; i++) {
        const struct nb_edch_leg *leg = nb_edch_leg(node, context->links[i]);
        const struct nb_link_config *link = &node->links[context->links[i]].config;

        if (!leg || !is_held(leg))
            continue;

        struct nb_e_dch_link_state chosen = nb_edch_names(nb_link_cell(node, leg->link_index), leg);
        chosen.link_id = link->id;
        chosen.serving_grant = nb_edch_node(node)->sets[leg->set_index].serving_grant;
        chosen.has_serving_grant = leg->active && link->e_dch.serving;
        state->e_dch.links[state->e_dch.n_links++] = chosen;
    }
    state->has_e_dch = state->e_dch.n_links > 0;
}

/* The UE was told its place, so the link goes back to it. */
static bool restore_leg(struct nb_node *node, const struct nb_context *context,
                        const struct nb_e_dch_link_state *saved)
{
    const struct nb_link *link = nb_context_link(node, context, saved->link_id);
    const uint32_t place = saved->e_rnti - 1;

    if (!link)
        return false;

    const uint32_t index = nb_link_index(node, link);
    const struct nb_cell *cell = nb_link_cell(node, index);
    if (place >= nb_edch_places(cell) || (!nb_edch_leg(node, index) && !context->is_prepared))
        return false;

    const struct nb_context *holder = nb_edch_cell(cell)->legs[place].context;
    if (holder && holder != context)
        return false;

    struct nb_edch_leg *leg = take_place(node, index, place);
    for (uint32_t i = 0; i < cell->config.e_dch.n_e_agch_codes; i++)
        leg->e_agch = cell->config.e_dch.e_agch_codes[i] == saved->e_agch_code ? i : leg->e_agch;

    struct nb_edch_set *set = &nb_edch_node(node)->sets[leg->set_index];
    /* The blocks on their way are still this UE's. */
    set->has_run = true;
    set->since_slot = 0;
    if (saved->has_serving_grant)
        set->serving_grant = saved->serving_grant;
    return true;
}

bool nb_edch_restore(struct nb_node *node, struct nb_context *context,
                     const struct nb_context_state *state, struct nb_refusal *refusal)
{
    /* Links may have come and gone since a change was prepared, so it holds what the state says. */
    for (uint32_t i = 0; i < context->n_links; i++) {
        struct nb_edch_leg *leg = nb_edch_leg(node, context->links[i]);

        if (leg && !leg->active)
            nb_edch_leave_place(node, leg);
    }
    for (uint32_t i = 0; state->has_e_dch && i < state->e_dch.n_links; i++) {
        if (!restore_leg(node, context, &state->e_dch.links[i])) {
            nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "e_rnti",
                      "%u is not free for an E-DCH link %u", state->e_dch.links[i].e_rnti,
                      state->e_dch.links[i].link_id);
            return nb_refuse_within(refusal, "e_dch.links[%u]", i);
        }
    }
    return true;
}
