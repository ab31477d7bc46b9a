/* The transport of a set-up, an addition or a reconfiguration. */
#include "nbap/map/ue.h"

/* Whether the request changes any of these keys. */
static bool changes(const struct nbap_ue *ue, const char *const keys[])
{
    for (; *keys != NULL; keys++)
        if (!nbap_same_key(&nb_context_transport_schema, *keys, ue->transport,
                           ue->present_transport))
            return true;
    return false;
}

/* What is below UL or DL DPCH Information. Writing sends only what changes. */
static void map_dpch(struct nbap_map *map, const struct nbap_ue *ue, const char *dpch,
                     const char *const keys[], const char *ctfcs, const char *gains)
{
    const struct nbap_record record = RECORD(context_transport, ue->transport);
    const bool new_tfcs = changes(ue, NAMES(ctfcs, gains));
    struct per_value *part = map_part_if(map, ue->message, dpch, new_tfcs || changes(ue, keys));

    for (; *keys != NULL; keys++)
        map_key_if(map, part, *keys, changes(ue, NAMES(*keys)), record);
    map_tfcs(map, map_part_if(map, part, "tfcs", new_tfcs), record, ctfcs, gains);
    map_keys(map, per_find(part, "scrambling"), record);
    map_key_if(map, part, "max_ul_dpdchs",
               per_has(part, "min_ul_spreading_factor") &&
                   ue->transport->min_ul_spreading_factor == 4,
               record);
}

/* A set-up takes a port that is up, by the context's number. 8.3.2.2: a new bearer, the next. */
static uint32_t choose_port(const struct nbap_site *site, uint32_t first)
{
    uint32_t chosen = 0;

    /* Backwards, so that the last one looked at is the first choice. */
    for (uint32_t i = site->n_control_ports; i-- > 0;) {
        const uint32_t place = (first + i) % site->n_control_ports;

        if (!site->control_ports[place].down || site->control_ports[chosen].down)
            chosen = place;
    }
    return site->control_ports[chosen].id;
}

static void read_control_port(struct nbap_map *map, const struct nbap_ue *ue)
{
    if (map->request.kind == NB_REQUEST_RADIO_LINK_SETUP)
        ue->transport->control_port = choose_port(&map->site, ue->id);
    if (per_has(ue->message, "signalling_bearer"))
        ue->transport->control_port =
            choose_port(&map->site, nbap_port_place(&map->site, ue->transport->control_port) + 1);
}

/* The daemon has one queue for a UE: with the highest priority, and all the guaranteed rates. */
static void sum_up_queues(struct nb_hs_dsch_config *hs_dsch, const struct nb_context_transport *all)
{
    const double most =
        nb_schema_find(&nb_hs_dsch_config_schema, "guaranteed_bit_rate_bps")->ranges[0].high;
    double sum = 0;

    if (all->n_hs_queues == 0)
        return;
    hs_dsch->priority = 0;
    for (const struct nb_hs_queue_config *queue = all->hs_queues;
         queue < all->hs_queues + all->n_hs_queues; queue++) {
        sum += queue->has_guaranteed_bit_rate_bps ? queue->guaranteed_bit_rate_bps : 0;
        if (queue->priority > hs_dsch->priority)
            hs_dsch->priority = queue->priority;
    }
    hs_dsch->guaranteed_bit_rate_bps = (uint32_t)(sum < most ? sum : most);
}

/* Writing a request that has no transport: NBAP needs channels, so simple ones are made up. */
static void write_made_up(struct nbap_map *map, struct nbap_ue *ue, struct nb_dpch_config *ttis)
{
    ue->transport = &ue->after.transport;
    *ue->transport = *ue->present_transport;
    nbap_make_up_flows(ue->transport, ue->features);
    if (ttis != NULL) {
        nbap_make_up_dchs(ue->transport, ttis);
        map_dchs(map, ue);
        /* A TTI that is listed twice arrives once. */
        ttis->n_dl_tti_ms = 0;
        nbap_add_dl_ttis(ttis, ue->transport);
    }
    map_hs_queues(map, ue);
    map_e_flows(map, ue);
}

void map_transport(struct nbap_map *map, struct nbap_ue *ue, struct nb_dpch_config *ttis)
{
    const struct nbap_key key = nbap_find_key(map->body, "transport");

    map_foresee(map, ue);
    if (map->failed)
        return;
    if (map->writing && !nbap_key_is_given(key)) {
        write_made_up(map, ue, ttis);
        return;
    }
    if (!map->writing)
        *ue->transport = *ue->present_transport;
    map_dpch(map, ue, "ul_dpch",
             NAMES("min_ul_spreading_factor", "max_ul_dpdchs", "ul_puncture_limit"), "ul_ctfcs",
             "ul_gains");
    map_dpch(map, ue, "dl_dpch", NAMES("dl_tfci", "dl_flexible_positions"), "dl_ctfcs", NULL);
    map_dchs(map, ue);
    map_hs_queues(map, ue);
    map_e_flows(map, ue);
    map_bearers(map, ue);
    if (map->writing)
        return;
    map_check_abnormal(map, ue);
    read_control_port(map, ue);
    sum_up_queues(&ue->features->hs_dsch, ue->transport);
    nbap_key_set_count(
        key, !nbap_same(&nb_context_transport_schema, ue->transport, ue->present_transport));
}
