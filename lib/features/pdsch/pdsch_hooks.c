/* The PDSCH (Release 5, 5.2.2). Its roster has no members, only a state for each link index. */
#include "features/list.h"
#include "features/ssdt/ssdt_api.h"
#include "node/node.h"
#include "node/objects/roster.h"
#include "nodeb/refusal.h"

/* The largest step of formula (1). Without room for it, no link in the cell could rise. */
#define LINK_MARGIN NB_DB(2)

_Static_assert(NB_FEATURE_MODE2 < NB_FEATURE_PDSCH, "a new link's PDSCH takes mode 2's weights");

struct pdsch_link {
    uint64_t last_slot; /* in which it had data */
    uint64_t new_until; /* while the node has worked out fewer slots, its record may be another's */
};

static bool check_window(const struct nb_features *features, struct nb_refusal *refusal)
{
    const struct nb_pdsch_ssdt_config *window = &features->pdsch.ssdt;

    if (!features->has_ssdt) {
        return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "pdsch.ssdt",
                         "counts SSDT's IDs, but the UE sends none; add ssdt or leave this out");
    }

    const uint32_t ids = window->window_frames * nb_ssdt_ids_per_frame(&features->ssdt);
    return window->primary_commands <= ids ||
           nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "pdsch.ssdt.primary_commands",
                     "%u is more than the IDs that fit in the window; use at most %u",
                     window->primary_commands, ids);
}

static bool check_context(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *config, struct nb_refusal *refusal)
{
    const struct nb_features *features = &config->features;

    (void)node;
    (void)context;
    if (!features->has_pdsch)
        return true;
    if (config->dpch.dl_channel != NB_DL_CHANNEL_DPCH)
        return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "dl_channel",
                         "f_dpch has no DPDCH, which pdsch needs; use dpch");
    return !features->pdsch.has_ssdt || check_window(features, refusal);
}

static void note_new_links(struct nb_node *node, const struct nb_context *context, bool all)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_PDSCH];
    struct pdsch_link *links = roster->states;

    for (uint32_t i = 0; context->features->has_pdsch && i < context->n_links; i++) {
        if (all || !node->links[context->links[i]].started)
            links[context->links[i]].new_until = node->counters.slots + 1;
    }
}

static void apply_context(struct nb_node *node, struct nb_context *context)
{
    note_new_links(node, context, false);
}

static bool restore_context(struct nb_node *node, struct nb_context *context,
                            const struct nb_context_state *state, struct nb_refusal *refusal)
{
    (void)state;
    (void)refusal;
    note_new_links(node, context, true);
    return true;
}

/* NULL unless the link runs and carries its UE's PDSCH. */
static const struct nb_pdsch_config *config_of(const struct nb_node *node, uint32_t index)
{
    if (!nb_bitset_has(&node->used_links, index))
        return NULL;

    const struct nb_link *link = &node->links[index];
    const struct nb_features *features = link->context->features;
    const bool carries = features->has_pdsch && features->pdsch.link_id == link->config.id;

    return carries && NB_LINK_LOOP(node, index, sending) != 0 ? &features->pdsch : NULL;
}

/* A PDSCH takes nothing from the dedicated channels. False if the cell has nothing left for it. */
static bool reserve_power(struct nb_cell_power *cell, nb_db level, struct nb_pdsch_downlink *record)
{
    const double margin_mw = cell->dedicated_mw * (nb_db_to_linear(LINK_MARGIN) - 1);
    const double room_mw = nb_cell_spare_mw(cell) - cell->reserved_mw - margin_mw;
    const nb_db most = nb_db_from_linear(room_mw / cell->cpich_mw) - NB_DB(0.01);

    if (most < nb_db_from_cdb(NB_SHARE_LOWEST_CDB))
        return false;
    if (level > most)
        record->flags |= NB_PDSCH_LIMITED;
    record->power_cdb = (int16_t)nb_db_to_cdb(nb_db_min(level, most));
    cell->reserved_mw += cell->cpich_mw * nb_db_to_linear(nb_db_from_cdb(record->power_cdb));
    return true;
}

/*
 * The DPCH changes at its pilot field and the PDSCH at its next slot border (7.1), so the PDSCH
 * follows the power and the weights of the slot before.
 */
static void send_data(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_PDSCH];
    struct pdsch_link *links = roster->states;
    struct nb_pdsch_downlink *records = roster->records;
    struct nb_dch_options_downlink *downlink = &node->downlink.dch_options;

    for (uint32_t i = 0; uplink->has_dch_options && i < uplink->dch_options.n_pdsch; i++) {
        const struct nb_pdsch_data *data = &uplink->dch_options.pdsch[i];
        const uint32_t index = data->link_index;
        const struct nb_pdsch_config *config = config_of(node, index);

        if (!config || links[index].last_slot == node->clock.time_slots)
            continue;
        links[index].last_slot = node->clock.time_slots;

        const bool primary =
            config->has_ssdt && nb_ssdt_own_ids(node, index, config->ssdt.window_frames) >=
                                    config->ssdt.primary_commands;
        struct nb_pdsch_downlink record = {
            .link_index = data->link_index,
            .flags = primary ? NB_PDSCH_PRIMARY : 0,
            .weights = node->link_records[index].weights,
        };
        const nb_db data_offset = nb_db_from_cdb(nb_db_clamp(
            data->power_offset_cdb, NB_PDSCH_LEAST_OFFSET_CDB, NB_PDSCH_MOST_OFFSET_CDB));
        const nb_db level = NB_LINK_LOOP(node, index, power) + data_offset +
                            (primary ? config->ssdt.primary_offset_db : 0);

        if (reserve_power(&node->cell_power[NB_LINK_LOOP(node, index, cell_index)], level, &record))
            records[downlink->n_pdsch++] = record;
    }
    downlink->pdsch = records;
    node->downlink.has_dch_options |= downlink->n_pdsch > 0;
}

/* A new link has no slot before. In its first, the DPCH has the initial weights. */
static void weigh_new_links(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_PDSCH];
    const struct pdsch_link *links = roster->states;
    struct nb_pdsch_downlink *records = roster->records;

    (void)uplink;
    for (uint32_t i = 0; i < node->downlink.dch_options.n_pdsch; i++) {
        if (node->counters.slots < links[records[i].link_index].new_until)
            records[i].weights = node->link_records[records[i].link_index].weights;
    }
}

const struct nb_feature nb_pdsch_feature = {
    .roster = {.state_size = sizeof(struct pdsch_link),
               .record_size = sizeof(struct nb_pdsch_downlink)},
    .check_context = check_context,
    .apply_context = apply_context,
    .restore_context = restore_context,
    .before_power = send_data,
    .after_power = weigh_new_links,
};
