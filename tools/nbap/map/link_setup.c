/* Radio Link Setup, Addition and Deletion (TS 25.433 8.2.17, 8.3.1 and 8.3.6). */
#include "nbap/map/ue.h"
#include "nodeb/configuration.h"

static void map_new_link(struct nbap_map *map, struct per_value *item, struct nb_link_config *link,
                         enum nb_tx_diversity diversity)
{
    map_link_code(map, item, RECORD(link_config, link), !link->sf_2_code_unknown);
    link->sf_2_code_unknown = !per_has(per_first(item, "codes"), "sf_2_code_change");
    link->tx_diversity_off = map_link_diversity(map, item, diversity, link->tx_diversity_off);
    /* The daemon takes it for the whole request. */
    map_key_if(map, item, "timing_maintained",
               nbap_key_is_given(nbap_find_key(map->body, "timing_maintained")), map->body);
}

static void map_dl_channel(struct nbap_map *map, struct per_value *message,
                           struct nb_dpch_config *dpch)
{
    const bool fractional = dpch->dl_channel == NB_DL_CHANNEL_F_DPCH;
    struct per_value *f_dpch = map_part_if(map, message, "f_dpch", fractional);
    struct per_value *dl_dpch = map_part_if(map, message, "dl_dpch", !fractional);

    if ((f_dpch == NULL) == (dl_dpch == NULL))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "dl_channel", "give either a DPCH or an F-DPCH");
    dpch->dl_channel = f_dpch != NULL ? NB_DL_CHANNEL_F_DPCH : NB_DL_CHANNEL_DPCH;
    map_keys(map, f_dpch != NULL ? f_dpch : dl_dpch, RECORD(dpch_config, dpch));
}

/* The control protocol gives each sequence's start with its pattern. */
static void map_running_sequences(struct nbap_map *map, struct per_value *message,
                                  struct nb_radio_link_setup *setup)
{
    struct per_value *part = map_part_if(map, message, "active", setup->has_past_change_cfn);
    struct nb_gap_pattern *const first = setup->config.gap_patterns;
    struct nb_gap_pattern *const end = first + setup->config.n_gap_patterns;
    struct nb_compressed_mode_command command = {.cfn = setup->past_change_cfn,
                                                 .active = nbap_setup_sequences(setup)};

    if (part == NULL && command.active.n_sequences > 0)
        map_fail(map, NB_CAUSE_INVALID_CM_SETTINGS, "past_change_cfn",
                 "NBAP needs it with tgcfn; or send a compressed_mode_command");
    map_keys(map, part, RECORD(compressed_mode_command, &command));
    if (part == NULL || map->writing)
        return;
    setup->past_change_cfn = command.cfn;
    setup->has_past_change_cfn = true;
    for (uint32_t i = 0; i < command.active.n_sequences; i++) {
        const struct nb_sequence_start *start = &command.active.sequences[i];
        struct nb_gap_pattern *pattern = first;

        while (pattern < end && pattern->id != start->id)
            pattern++;
        if (pattern == end || pattern->has_tgcfn) {
            map_fail(map, NB_CAUSE_INVALID_CM_SETTINGS, "gap_patterns",
                     "pattern %u is not defined, or is started twice", start->id);
            return;
        }
        pattern->tgcfn = start->tgcfn;
        pattern->has_tgcfn = true;
        pattern->tgprc = start->tgprc;
    }
}

struct nb_active_sequences nbap_setup_sequences(const struct nb_radio_link_setup *setup)
{
    struct nb_active_sequences active = {0};

    for (uint32_t i = 0; i < setup->config.n_gap_patterns; i++) {
        const struct nb_gap_pattern *pattern = &setup->config.gap_patterns[i];

        if (pattern->has_tgcfn)
            active.sequences[active.n_sequences++] =
                (struct nb_sequence_start){.id = nb_gap_pattern_id(pattern, i),
                                           .tgcfn = pattern->tgcfn,
                                           .tgprc = pattern->tgprc};
    }
    return active;
}

/* The IE is a DL Power Control Request in small; the control protocol spreads it over the links. */
static void map_initial_balancing(struct nbap_map *map, struct per_value *message,
                                  struct nb_radio_link_setup *setup)
{
    struct per_value *part = map_part_if(map, message, "balancing", setup->has_balancing);
    struct nb_link_config *const end = setup->config.links + setup->config.n_links;
    struct nb_dl_power_control control = {.type = setup->balancing.has_reference_power_db
                                                      ? NB_BALANCING_TYPE_COMMON
                                                      : NB_BALANCING_TYPE_INDIVIDUAL,
                                          .has_type = true,
                                          .balancing = setup->balancing};

    if (part == NULL)
        return;
    for (const struct nb_link_config *link = setup->config.links; link < end; link++)
        if (link->has_reference_power_db)
            control.links[control.n_links++] =
                (struct nb_link_reference){link->id, link->reference_power_db};
    map_balancing(map, part, &control);
    setup->balancing = control.balancing;
    setup->has_balancing = control.type != NB_BALANCING_TYPE_NONE;

    for (uint32_t i = 0; i < control.n_links; i++) {
        struct nb_link_config *link = (void *)nbap_link(&setup->config, control.links[i].id);

        if (link == NULL) {
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "balancing", "there is no link %u",
                     control.links[i].id);
            return;
        }
        link->reference_power_db = control.links[i].reference_power_db;
        link->has_reference_power_db = true;
    }
}

/* NBAP's RNC has to name what the control protocol may leave to the Node B. */
static void complete_links(struct nbap_map *map, struct nb_context_config *config,
                           uint32_t first_new)
{
    uint32_t t_cell_chips[LENGTH(config->links)];

    for (uint32_t i = 0; i < config->n_links; i++) {
        const struct nb_cell_config *cell =
            config->n_links > 1 ? map_cell(map, config->links[i].cell) : NULL;

        t_cell_chips[i] = cell != NULL ? cell->t_cell_chips : 0;
    }
    nb_links_complete(config->links, first_new, config->n_links, t_cell_chips,
                      config->links[0].initial_dl_power_db);
}

static void complete_setup(struct nbap_map *map, struct nb_context_config *config)
{
    if (!config->links[0].has_initial_dl_power_db)
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "links[0].initial_dl_power_db", "it must be given");
    complete_links(map, config, 0);
    if (!config->dpch.has_ul_slot_format)
        config->dpch.ul_slot_format = nb_default_ul_slot_format(config);
    config->dpch.has_ul_slot_format = true;
}

/*
 * 8.2.17.4 forbids formats 0 and 2 with DTX, and the daemon refuses them if they are named. Yet
 * they are its defaults, which NBAP has no way to leave unnamed.
 */
static void leave_format_unnamed(struct nbap_map *map, struct nb_context_config *config)
{
    if (!config->features.has_dtx_drx ||
        config->dpch.ul_slot_format != nb_default_ul_slot_format(config))
        return;
    config->dpch.has_ul_slot_format = false;
    map_remark(map, "uplink slot format %u is not meant for DTX", config->dpch.ul_slot_format);
}

void map_link_setup(struct nbap_map *map, struct per_value *message)
{
    struct nb_radio_link_setup *setup = &map->request.radio_link_setup;
    struct nb_context_config *config = &setup->config;
    const bool names_format = map->writing && config->dpch.has_ul_slot_format;
    struct nbap_ue ue;

    map_ue(map, message, &ue);
    if (map->writing) {
        complete_setup(map, config);
        /* With nothing to wait for it, it has no effect, and 8.2.17.4 forbids it. */
        setup->has_cfn &= config->features.has_hs_dsch || config->features.has_e_dch;
    }
    map_keys(map, message, map->body);
    map_dl_channel(map, message, &config->dpch);
    map_dpch_and_gaps(map, message, &config->dpch, config->gap_patterns, config->n_gap_patterns);

    /* Backwards, so that the first link decides what the daemon takes for them all. */
    for (uint32_t i = config->n_links; i-- > 0;) {
        struct per_value *item = map_item(map, message, "links", i);

        map_new_link(map, item, &config->links[i], config->dpch.tx_diversity);
        map_key(map, item, "first_rls", map->body);
        map_key_if(map, item, "combining", i > 0, RECORD(link_config, &config->links[i]));
    }
    map_running_sequences(map, message, setup);
    map_initial_balancing(map, message, setup);
    map_features(map, &ue);
    map_new_e_dch_links(map, &ue, config->links, config->n_links);
    map_transport(map, &ue, &config->dpch);
    if (!map->writing)
        nbap_add_dl_ttis(&config->dpch, &config->transport);
    if (!names_format)
        leave_format_unnamed(map, config);
}

/* An addition has no IE that takes these away. */
static void refuse_removals(struct nbap_map *map, const struct nb_hs_dsch_config *next,
                            const struct nb_hs_dsch_config *present)
{
    if ((present->has_secondary_cell && !next->has_secondary_cell) ||
        (present->has_hs_scch_less && !next->has_hs_scch_less))
        map_fail(map, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "hs_dsch",
                 "NBAP's Radio Link Addition cannot end a secondary_cell or hs_scch_less");
}

/* TS 25.433 8.3.1.4. */
static void check_added_features(struct nbap_map *map, const struct per_value *message)
{
    const struct nb_radio_link_addition *addition = &map->request.radio_link_addition;

    if (addition->has_cfn && !per_has_any(message, NAMES("cell_change", "e_dch_serving")))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "cfn", "NBAP has it only for a serving cell change");
    if (per_has(message, "e_dch") != per_has(message, "e_dpch"))
        map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "e_dch",
                 "E-DPCH and E-DCH FDD Information go together");
}

/* An addition must name the links' IDs and timing. Their powers it may leave to the Node B. */
static void complete_addition(struct nbap_map *map, struct nbap_ue *ue)
{
    const uint32_t first_new = ue->present->n_links;

    map_foresee(map, ue);
    complete_links(map, &ue->after, first_new);
    for (uint32_t i = first_new; i < ue->after.n_links; i++) {
        struct nb_link_config *link = &map->request.radio_link_addition.links[i - first_new];

        link->id = ue->after.links[i].id;
        link->frame_offset = ue->after.links[i].frame_offset;
        link->chip_offset = ue->after.links[i].chip_offset;
        link->has_id = link->has_frame_offset = link->has_chip_offset = true;
    }
}

void map_link_addition(struct nbap_map *map, struct per_value *message)
{
    struct nb_radio_link_addition *addition = &map->request.radio_link_addition;
    struct nbap_ue ue;

    map_ue(map, message, &ue);
    if (map->writing)
        complete_addition(map, &ue);
    map_keys(map, message, map->body);
    for (uint32_t i = 0; i < addition->n_links; i++)
        map_new_link(map, map_item(map, message, "links", i), &addition->links[i],
                     ue.present->dpch.tx_diversity);
    if (map->writing && addition->features.has_hs_dsch && ue.present->features.has_hs_dsch)
        refuse_removals(map, &addition->features.hs_dsch, &ue.present->features.hs_dsch);
    map_features(map, &ue);
    map_new_e_dch_links(map, &ue, addition->links, addition->n_links);
    check_added_features(map, message);
    map_transport(map, &ue, NULL);
}

void map_link_deletion(struct nbap_map *map, struct per_value *message)
{
    struct nb_radio_link_deletion *deletion = &map->request.radio_link_deletion;

    if (map->writing && deletion->n_link_ids == 0) {
        const struct nb_context_state *context = map_context(map, deletion->context_id);

        if (context == NULL)
            map_fail(map, NB_CAUSE_SEMANTIC_ERROR, "context_id", "there is no such context");
        for (uint32_t i = 0; context != NULL && i < context->config.n_links; i++)
            deletion->link_ids[deletion->n_link_ids++] = context->config.links[i].id;
    }
    map_keys(map, message, map->body);
    /* 8.3.6.4. The RNC's ID is the Node B's here, so two that differ name no link at all. */
    deletion->ignore_unknown = true;
    map->moot =
        map_number(map, message, "crnc_context_id", deletion->context_id) != deletion->context_id;
}
