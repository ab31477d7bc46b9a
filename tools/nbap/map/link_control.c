/* DL Power Control, and Radio Link Failure, Restore and Activation (TS 25.433 8.3). */
#include "nbap/map/ue.h"

void map_balancing(struct nbap_map *map, struct per_value *parent,
                   struct nb_dl_power_control *control)
{
    const struct nbap_record record = RECORD(dl_power_control, control);

    map_keys(map, parent, record);

    const bool common = control->has_type && control->type == NB_BALANCING_TYPE_COMMON;
    const bool individual = control->has_type && control->type == NB_BALANCING_TYPE_INDIVIDUAL;
    map_conditional_key(map, parent, "reference_power_db", common, record);
    map_conditional_key(map, parent, "links", individual, record);
    for (const char *const *name =
             NAMES("max_adjustment_step_slots", "adjustment_period_frames", "adjustment_ratio");
         *name != NULL; name++)
        map_conditional_key(map, parent, *name, common || individual, record);
}

void map_dl_power_control(struct nbap_map *map, struct per_value *message)
{
    struct nb_dl_power_control *control = &map->request.dl_power_control;

    if (map->writing && !control->has_type)
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "type",
                 "NBAP needs it in every request");
    map_balancing(map, message, control);
}

/* NBAP needs both for a start, so those left out repeat what the daemon would take. */
static void complete_activation(struct nb_link_activation *link,
                                const struct nb_context_state *context)
{
    const struct nb_link_state *state = nbap_link_state(context, link->id);

    if (state == NULL)
        return;
    if (!link->has_initial_dl_power_db)
        link->initial_dl_power_db = nbap_link(&context->config, link->id)->initial_dl_power_db;
    for (uint32_t i = 0; !link->has_first_rls && i < context->n_sets; i++)
        if (context->sets[i].id == state->set_id)
            link->first_rls = context->sets[i].first_rls;
    link->has_initial_dl_power_db = link->has_first_rls = true;
}

void map_link_activation(struct nbap_map *map, struct per_value *message)
{
    struct nb_radio_link_activation *request = &map->request.radio_link_activation;

    map_keys(map, message, map->body);
    for (uint32_t i = 0; i < request->n_links && !map->failed; i++) {
        struct nb_link_activation *link = &request->links[i];
        struct per_value *update = map_part(map, map_item(map, message, "links", i), "update");

        link->active = map_choice(map, update, !link->active) == 0;
        if (map->writing && link->active)
            complete_activation(link, map_context(map, request->context_id));
        map_keys(map, update->first, RECORD(link_activation, link));
        if (link->active && !(link->has_first_rls && link->has_initial_dl_power_db))
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "first_rls",
                     "NBAP needs it, and the initial power, to start a link (8.3.18.3)");
    }
}

/* We report a set. Another Node B may list links, or several sets, of which the first counts. */
void map_set_indication(struct nbap_map *map, struct per_value *message)
{
    struct nb_set_indication *indication = map->body.value;
    struct per_value *sets = map_part(map, message, "object.sets.list");
    struct per_value *links = per_find(message, "object.links.list");
    struct per_value *first = map_nth(map, sets != NULL ? sets : links, 0);

    map_keys(map, message, map->body);
    if (sets != NULL)
        indication->set_id = map_number(map, first, "id", indication->set_id);
    for (const struct per_value *link = links != NULL ? first : NULL; link; link = link->next)
        indication->link_ids[indication->n_link_ids++] = map_id(link);
    indication->has_cause = map_cause(map, first, &indication->cause);
}
