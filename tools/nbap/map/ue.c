#include "nbap/map/ue.h"

#include "nodeb/configuration.h"

void map_ue(struct nbap_map *map, struct per_value *message, struct nbap_ue *ue)
{
    static struct nb_context_config nothing;
    const bool at_setup = map->request.kind == NB_REQUEST_RADIO_LINK_SETUP;
    const char *id_key = at_setup ? "id" : "context_id";

    map_key(map, message, id_key, map->body);
    ue->id = nbap_key_number(map->body, id_key);
    ue->message = ue->hs_parent = message;
    ue->features = nbap_key_element(nbap_find_key(map->body, "features"), 0);
    ue->transport = nbap_key_element(nbap_find_key(map->body, "transport"), 0);
    ue->context = at_setup ? NULL : map_context(map, ue->id);

    nothing.transport = nb_context_transport_defaults();
    ue->present = ue->context != NULL ? &ue->context->config : &nothing;
    ue->present_transport = &(ue->present->has_transport ? ue->present : &nothing)->transport;
}

void map_foresee(struct nbap_map *map, struct nbap_ue *ue)
{
    struct nb_refusal refusal;

    ue->after = *ue->present;
    if (map->request.kind == NB_REQUEST_RADIO_LINK_SETUP)
        ue->after = map->request.radio_link_setup.config;
    else if (map->request.kind != NB_REQUEST_RADIO_LINK_ADDITION)
        nb_context_config_change(&ue->after, map->body.value, &refusal); /* the daemon refuses */
    else if (!nb_context_config_add(&ue->after, map->body.value, &refusal))
        map_fail(map, refusal.cause, refusal.field, "%s", refusal.reason);
}

const struct nb_link_config *nbap_link(const struct nb_context_config *config, uint32_t id)
{
    for (uint32_t i = 0; i < config->n_links; i++)
        if (config->links[i].id == id)
            return &config->links[i];
    return NULL;
}

const struct nb_link_state *nbap_link_state(const struct nb_context_state *context, uint32_t id)
{
    const struct nb_link_config *link = context != NULL ? nbap_link(&context->config, id) : NULL;

    return link != NULL ? &context->links[link - context->config.links] : NULL;
}

/* The daemon keeps a link's first code only; more codes change nothing in its procedures. */
void map_link_code(struct nbap_map *map, struct per_value *item, struct nbap_record link,
                   bool with_gap_code)
{
    struct per_value *code = map_item(map, item, "codes", 0);

    map_part_if(map, code, "sf_2_code_change", with_gap_code);
    map_keys(map, code, link);
}

bool map_link_diversity(struct nbap_map *map, struct per_value *item, enum nb_tx_diversity mode,
                        bool off)
{
    return mode != NB_TX_DIVERSITY_NONE ? !map_number(map, item, "diversity", !off) : off;
}

void map_dpch_and_gaps(struct nbap_map *map, struct per_value *message,
                       const struct nb_dpch_config *dpch, struct nb_gap_pattern *patterns,
                       uint32_t count)
{
    const struct nb_gap_pattern defaults = nb_gap_pattern_defaults();

    /* The slot formats whose TFCI field may be left empty. */
    map_part_if(map, per_find(message, "dl_dpch"), "dl_tfci",
                dpch->dl_slot_format >= 12 && dpch->dl_slot_format <= 16);
    if (dpch->tx_diversity == NB_TX_DIVERSITY_CLOSED_LOOP_2)
        map_fail(map, NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED, "tx_diversity",
                 "closed loop mode 2 left NBAP after Release 5");
    for (uint32_t i = 0; i < count; i++) {
        struct per_value *item = map_item(map, message, "gap_patterns", i);
        struct nb_gap_pattern *pattern = &patterns[i];
        const bool downlink = pattern->direction != NB_GAP_DIRECTION_UL;
        const bool uplink = pattern->direction != NB_GAP_DIRECTION_DL;

        if (!pattern->has_id)
            map_number(map, item, "id", nb_gap_pattern_id(pattern, i));
        map_conditional_key(map, item, "dl_method", downlink, RECORD(gap_pattern, pattern));
        map_conditional_key(map, item, "ul_method", uplink, RECORD(gap_pattern, pattern));

        /* These have no effect, so nothing is lost with them. */
        pattern->dl_method = downlink ? pattern->dl_method : defaults.dl_method;
        pattern->ul_method = uplink ? pattern->ul_method : defaults.ul_method;
        pattern->tgprc = pattern->has_tgcfn ? pattern->tgprc : defaults.tgprc;
    }
}
