#include "node/requests/context_check.h"

#include "base/refusal.h"
#include "node/node.h"
#include "node/objects/link_timing.h"
#include "node/objects/links.h"
#include "node/requests/configuration.h"

#define UNSUPPORTED NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED
/* A cell's change is checked in rounded dB, so its links may lie this share above its maximum. */
#define RESTORED_POWER_SLACK 1e-4

/* TS 25.211 Table 2. Formats 4 and 5 had two FBI bits up to Release 5, for SSDT. */
static bool check_ul_slot_format(struct nb_context_config *config, struct nb_refusal *refusal)
{
    static const struct {
        uint32_t allowed; /* a bit for each format */
        const char *words;
    } by_fbi_bits[] = {{0x1f, "0 to 4"}, {0x0c, "2 or 3"}, {0x30, "4 or 5"}};
    const struct nb_features *features = &config->features;
    struct nb_dpch_config *dpch = &config->dpch;
    const uint32_t fbi_bits = nb_fbi_bits(config);

    if (!dpch->has_ul_slot_format)
        dpch->ul_slot_format = nb_default_ul_slot_format(config);
    dpch->has_ul_slot_format = true;
    /* Release 12 gave the number 5 to the format of its DCH enhancements, which checks it. */
    if (features->has_frame_early_termination)
        return true;
    if (fbi_bits == 1 && features->has_ssdt && dpch->ul_slot_format >= 4)
        return true;
    return (by_fbi_bits[fbi_bits].allowed >> dpch->ul_slot_format & 1) ||
           nb_refuse(refusal, UNSUPPORTED, "ul_slot_format",
                     "%u does not suit a UE that needs %u FBI bit%s; use %s", dpch->ul_slot_format,
                     fbi_bits, fbi_bits == 1 ? "" : "s", by_fbi_bits[fbi_bits].words);
}

bool nb_named_format_check(const struct nb_node *node, const struct nb_context_config *config,
                           struct nb_refusal *refusal)
{
    const uint32_t format = config->dpch.ul_slot_format;

    return !config->features.has_dtx_drx || (format != 0 && format != 2) ||
           nb_forbid(node, refusal, UNSUPPORTED, "ul_slot_format",
                     "%u cannot be used with dtx_drx; use %u", format, format + 1);
}

/* TS 25.433 8.2.17.4 and 8.3.2.4. With SSDT, 4 is Release 5's format of that number. */
static bool check_f_dpch_format(const struct nb_node *node, const struct nb_context_config *config,
                                struct nb_refusal *refusal)
{
    return config->dpch.ul_slot_format != 4 || config->features.has_ssdt ||
           config->dpch.dl_channel == NB_DL_CHANNEL_F_DPCH ||
           nb_forbid(node, refusal, UNSUPPORTED, "ul_slot_format",
                     "4 needs an F-DPCH; with a DPCH use 0 to 3");
}

/* TS 25.211 5.3.1.1: the closed loop needs dedicated pilots. */
static bool check_diversity(const struct nb_dpch_config *dpch, struct nb_refusal *refusal)
{
    return !nb_is_closed_loop(dpch) || dpch->dl_channel == NB_DL_CHANNEL_DPCH ||
           nb_refuse(refusal, NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED, "tx_diversity",
                     "%s needs a DPCH; with an F-DPCH use none or sttd",
                     nb_words_text(&nb_tx_diversity_words, (int32_t)dpch->tx_diversity));
}

static bool check_patterns(struct nb_context_config *config, struct nb_refusal *refusal)
{
    uint32_t used_ids = 0;

    for (uint32_t i = 0; i < config->n_gap_patterns; i++) {
        struct nb_gap_pattern *pattern = &config->gap_patterns[i];

        nb_pattern_complete(pattern, i);
        if (used_ids >> pattern->id & 1) {
            nb_refuse(refusal, NB_CAUSE_INVALID_CM_SETTINGS, "id",
                      "%u is taken by an earlier pattern; give each its own", pattern->id);
            return nb_refuse_within(refusal, "gap_patterns[%u]", i);
        }
        if (!nb_pattern_check(pattern, refusal))
            return nb_refuse_within(refusal, "gap_patterns[%u]", i);
        used_ids |= 1U << pattern->id;
    }
    return true;
}

static uint32_t t_cell_chips(const struct nb_node *node, const struct nb_link_config *link)
{
    return nb_cell_find(node, link->cell)->config.t_cell_chips;
}

bool nb_initial_power_check(const struct nb_link_config *link, nb_db power_db,
                            struct nb_refusal *refusal)
{
    /* Limits in the wrong order are blamed later. */
    return link->min_dl_power_db > link->max_dl_power_db ||
           power_db == nb_db_clamp(power_db, link->min_dl_power_db, link->max_dl_power_db) ||
           nb_refuse(refusal, NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED, "initial_dl_power_db",
                     "%g is outside the link's limits; use %g to %g", nb_db_to_double(power_db),
                     nb_db_to_double(link->min_dl_power_db),
                     nb_db_to_double(link->max_dl_power_db));
}

static bool check_new_link(const struct nb_link_config *link, struct nb_refusal *refusal)
{
    if (!link->has_initial_dl_power_db)
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "initial_dl_power_db",
                         "is missing; a UE's first link needs it");
    return nb_initial_power_check(link, link->initial_dl_power_db, refusal);
}

static bool complete_links(const struct nb_node *node, const struct nb_context *context,
                           struct nb_context_config *config, uint32_t first_new,
                           struct nb_refusal *refusal)
{
    uint32_t t_cells[NB_LINKS_PER_CONTEXT];

    for (uint32_t i = 0; i < config->n_links; i++) {
        if (!nb_cell_require(node, config->links[i].cell, "cell", refusal))
            return nb_refuse_within(refusal, "links[%u]", i - first_new);
        t_cells[i] = t_cell_chips(node, &config->links[i]);
    }
    nb_links_complete(config->links, first_new, config->n_links, t_cells,
                      context ? nb_present_power_db(node, context)
                              : config->links[0].initial_dl_power_db);
    for (uint32_t i = first_new; i < config->n_links; i++) {
        if (!check_new_link(&config->links[i], refusal))
            return nb_refuse_within(refusal, "links[%u]", i - first_new);
    }
    return true;
}

static bool check_distinct(const struct nb_context_config *config, uint32_t place,
                           struct nb_refusal *refusal)
{
    const struct nb_link_config *link = &config->links[place];

    for (uint32_t i = 0; i < place; i++) {
        if (config->links[i].id == link->id)
            return nb_refuse(refusal, NB_CAUSE_RL_ALREADY_ALLOCATED, "id",
                             "the UE already has a link %u; use a free id", link->id);
        if (config->links[i].cell == link->cell)
            return nb_refuse(refusal, NB_CAUSE_RL_ALREADY_ALLOCATED, "cell",
                             "the UE already has a link in cell %u; use another cell", link->cell);
    }
    return true;
}

static bool check_timing(const struct nb_node *node, const struct nb_link_config *link,
                         uint64_t slot_offset, struct nb_refusal *refusal)
{
    const int32_t lag = nb_link_lag_chips(link, t_cell_chips(node, link), slot_offset);
    const bool frames_apart = lag <= -NB_CHIPS_PER_FRAME || lag >= NB_CHIPS_PER_FRAME;
    struct nb_link_config aligned = *link;

    if (!nb_lag_is_early(lag) && !nb_lag_is_late(lag))
        return true;
    nb_link_place(&aligned, t_cell_chips(node, link), (int32_t)slot_offset * NB_CHIPS_PER_SLOT);
    return nb_refuse(refusal, NB_CAUSE_COMBINING_NOT_SUPPORTED,
                     frames_apart ? "frame_offset" : "chip_offset",
                     "%u puts the link %d chips from the UE's frame, but its links share one CFN; "
                     "stay within a slot of frame_offset %u, chip_offset %u",
                     frames_apart ? link->frame_offset : link->chip_offset, lag,
                     aligned.frame_offset, aligned.chip_offset);
}

/* A cell takes a link only if all its links fit at their minimum, so congestion can be resolved. */
static bool check_power(const struct nb_node *node, const struct nb_context *context,
                        const struct nb_link_config *link, float weight, double slack,
                        struct nb_refusal *refusal)
{
    const struct nb_cell_power *power = &node->cell_power[nb_cell_find(node, link->cell)->index];
    const struct nb_link *present = context ? nb_context_link(node, context, link->id) : NULL;
    const int64_t held = present ? present->floor_share : 0;
    const int64_t asked = nb_share(nb_db_to_cdb(link->min_dl_power_db), weight);
    const double room_mw =
        power->max_mw - power->common_mw - nb_share_mw(power, power->floor_share - held);

    if (link->min_dl_power_db > link->max_dl_power_db) {
        return nb_refuse(refusal, NB_CAUSE_POWER_LEVEL_NOT_SUPPORTED, "min_dl_power_db",
                         "%g is above max_dl_power_db; use at most %g",
                         nb_db_to_double(link->min_dl_power_db),
                         nb_db_to_double(link->max_dl_power_db));
    }
    if (asked <= held || nb_share_mw(power, asked) <= room_mw + slack * power->max_mw)
        return true;
    return nb_refuse(refusal, NB_CAUSE_DL_RADIO_RESOURCES_NOT_AVAILABLE, "min_dl_power_db",
                     "%g needs %.4g mW, but cell %u has %.4g mW left with all links at their "
                     "minimum",
                     nb_db_to_double(link->min_dl_power_db), nb_share_mw(power, asked), link->cell,
                     room_mw > 0 ? room_mw : 0);
}

bool nb_po2_check(const struct nb_node *node, const struct nb_context *context, nb_db po2_db,
                  struct nb_refusal *refusal)
{
    struct nb_dpch_config dpch = context->dpch;

    dpch.po2_db = po2_db;
    for (uint32_t i = 0; i < context->n_links; i++) {
        const struct nb_link_config *link = &node->links[context->links[i]].config;

        if (!check_power(node, context, link, nb_link_weight(&dpch), 0, refusal))
            return nb_refuse_within(refusal, "links[id = %u]", link->id);
    }
    return true;
}

static bool check_whole(const struct nb_node *node, const struct nb_context *context,
                        struct nb_context_config *config, uint32_t first_new, uint64_t slot_offset,
                        double power_slack, struct nb_refusal *refusal)
{
    const uint32_t added = config->n_links - first_new;
    const float weight = nb_link_weight(&config->dpch);

    if (node->used_links.count + added > node->limits.max_links) {
        return nb_refuse(refusal, NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE, "links",
                         "no room for %u more beside %u; max_links allows %u", added,
                         node->used_links.count, node->limits.max_links);
    }
    if (!check_diversity(&config->dpch, refusal) || !check_ul_slot_format(config, refusal) ||
        !check_f_dpch_format(node, config, refusal) || !check_patterns(config, refusal))
        return false;
    for (uint32_t i = 0; i < config->n_links; i++) {
        const struct nb_link_config *link = &config->links[i];

        if (check_distinct(config, i, refusal) && check_timing(node, link, slot_offset, refusal) &&
            check_power(node, context, link, weight, power_slack, refusal))
            continue;
        if (i >= first_new)
            return nb_refuse_within(refusal, "links[%u]", i - first_new);
        return nb_refuse_within(refusal, "links[id = %u]", link->id);
    }
    NB_FEATURES_TRY(check_context, node, context, config, refusal);
    return true;
}

uint32_t nb_context_slot_offset(const struct nb_node *node, const struct nb_context_config *config)
{
    return (uint32_t)nb_link_offset_chips(config->links, t_cell_chips(node, config->links)) /
           NB_CHIPS_PER_SLOT;
}

/* A context follows the timing adjustments of the links that it has, but not a new link. */
static uint64_t moved(const struct nb_node *node, const struct nb_context_config *config,
                      uint32_t n_old, uint64_t slot_offset)
{
    return slot_offset + (uint64_t)nb_links_shift(node, config->links, n_old, slot_offset);
}

bool nb_context_check(const struct nb_node *node, const struct nb_context *context,
                      struct nb_context_config *config, uint32_t first_new,
                      struct nb_refusal *refusal)
{
    nb_review_tolerate(node, context && context->tolerated);
    return complete_links(node, context, config, first_new, refusal) &&
           check_whole(node, context, config, first_new,
                       context ? moved(node, config, first_new, context->slot_offset)
                               : nb_context_slot_offset(node, config),
                       0, refusal);
}

bool nb_context_check_restored(const struct nb_node *node, struct nb_context_config *config,
                               uint64_t slot_offset, struct nb_refusal *refusal)
{
    for (uint32_t i = 0; i < config->n_links; i++) {
        const struct nb_link_config *link = &config->links[i];

        if (!link->has_id || !link->has_initial_dl_power_db || !link->has_min_dl_power_db ||
            !link->has_max_dl_power_db || !link->has_frame_offset || !link->has_chip_offset)
            return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "links",
                             "link %u lacks keys that every exported link has", i);
        if (!nb_cell_require(node, link->cell, "cell", refusal))
            return nb_refuse_within(refusal, "links[%u]", i);
    }
    return check_whole(node, NULL, config, 0, moved(node, config, config->n_links, slot_offset),
                       RESTORED_POWER_SLACK, refusal);
}
