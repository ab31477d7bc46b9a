/* Site selection diversity (Release 5, 5.2.1.4). */
#include "features/list.h"
#include "features/ssdt/selection.h"
#include "features/ssdt/ssdt_api.h"
#include "node/objects/roster.h"
#include "node/slot/dpdch_switch.h"
#include "nodeb/refusal.h"

/* More than the longest delay. */
#define KEPT_TARGETS 256

struct ssdt_link {
    struct nb_ssdt_config config;
    enum nb_ssdt_id id;
    uint64_t first_slot; /* with this code */
    struct nb_ssdt selection;
    struct nb_ssdt_window window;
    struct nb_dpdch_switch weights;
    int16_t targets_cdb[KEPT_TARGETS]; /* by time. Qth counts from the target without gap terms */
};

static bool check_context(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *config, struct nb_refusal *refusal)
{
    const enum nb_tx_diversity diversity = config->dpch.tx_diversity;

    (void)node;
    (void)context;
    if (!config->features.has_ssdt)
        return true;
    if (config->dpch.dl_channel != NB_DL_CHANNEL_DPCH)
        return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "dl_channel",
                         "f_dpch has no DPDCH, which ssdt needs; use dpch");
    if (diversity != NB_TX_DIVERSITY_NONE && diversity != NB_TX_DIVERSITY_STTD) {
        return nb_refuse(refusal, NB_CAUSE_TX_DIVERSITY_MODE_NOT_SUPPORTED, "tx_diversity",
                         "%s may not be used with ssdt (Release 5, 5.2.1.4.1); use none or sttd",
                         nb_words_text(&nb_tx_diversity_words, (int32_t)diversity));
    }
    for (uint32_t i = 0; i < config->n_links; i++) {
        if (!config->links[i].has_ssdt_id)
            return nb_refuse(refusal, NB_CAUSE_SEMANTIC_ERROR, "ssdt",
                             "the link in cell %u has no ssdt_id; give each link one, a to h",
                             config->links[i].cell);
    }
    return true;
}

/* A cell that gets a new code starts again as primary. */
static void configure(struct ssdt_link *link, const struct nb_ssdt_config *config,
                      enum nb_ssdt_id id, bool joined, uint64_t now)
{
    if (joined || link->id != id || link->config.code_length != config->code_length ||
        link->config.fbi_bits != config->fbi_bits)
        *link = (struct ssdt_link){.id = id, .first_slot = now};
    link->config = *config;
}

static void apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_roster *roster = node->feature_state[NB_FEATURE_SSDT];
    struct ssdt_link *links = roster->states;
    const struct nb_features *features = context->features;

    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t index = context->links[i];
        const bool joined = nb_roster_put(roster, index, features->has_ssdt);

        if (!features->has_ssdt)
            continue;
        configure(&links[index], &features->ssdt, node->links[index].config.ssdt_id, joined,
                  node->clock.time_slots);
        links[index].weights = nb_dpdch_switch_of(&context->dpch);
    }
}

static void release_link(struct nb_node *node, struct nb_context *context, uint32_t link_index)
{
    (void)context;
    nb_roster_put(node->feature_state[NB_FEATURE_SSDT], link_index, false);
}

static void jump(struct nb_node *node)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_SSDT];
    struct ssdt_link *links = roster->states;

    NB_BITSET_FOR_EACH(each, &roster->members)
        nb_ssdt_drop_id(&links[each.number].selection);
}

static void take_slot(const struct nb_node *node, struct ssdt_link *link, uint32_t index,
                      const struct nb_uplink_slot *uplink)
{
    const uint32_t set_index = NB_LINK_LOOP(node, index, set_index);
    const uint32_t ul_slot = nb_uplink_slot_number(node, set_index);
    const uint64_t slot_after = nb_uplink_time(node) + 1;

    link->targets_cdb[node->clock.time_slots % KEPT_TARGETS] =
        (int16_t)nb_db_to_cdb(node->sets[set_index].ul_sir_target_db);
    if (!nb_link_ran(node, index) || slot_after < link->first_slot) {
        nb_ssdt_drop_id(&link->selection);
        return;
    }

    const enum nb_ssdt_outcome outcome = nb_ssdt_receive(
        &link->selection, &link->config, link->id,
        nb_db_from_cdb(link->targets_cdb[slot_after % KEPT_TARGETS]), ul_slot,
        nb_outcome_received(node->outcomes[set_index]) ? nb_set_record(uplink, set_index) : NULL);
    nb_ssdt_window_count(&link->window, ul_slot, outcome == NB_SSDT_OWN_ID);
}

/* 5.2.1.4.5: the DPCCH's power goes on as ever, and the DPDCH's is that or nothing. */
static void select_sites(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_SSDT];
    struct ssdt_link *links = roster->states;

    NB_BITSET_FOR_EACH(each, &roster->members) {
        struct ssdt_link *link = &links[each.number];

        /* A link that is activated again knows no more than a new one. */
        if (!(NB_LINK_LOOP(node, each.number, flags) & NB_DOWNLINK_ACTIVE)) {
            link->selection = (struct nb_ssdt){0};
            link->window = (struct nb_ssdt_window){0};
            continue;
        }
        take_slot(node, link, each.number, uplink);
        nb_dpdch_switch(node, each.number, &link->weights,
                        link->config.uplink_only || nb_ssdt_is_primary(&link->selection));
    }
}

uint32_t nb_ssdt_own_ids(const struct nb_node *node, uint32_t link_index, uint32_t frames)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_SSDT];
    const struct ssdt_link *links = roster->states;

    return nb_ssdt_window_sum(&links[link_index].window, frames);
}

const struct nb_feature nb_ssdt_feature = {
    .roster = {.state_size = sizeof(struct ssdt_link)},
    .check_context = check_context,
    .apply_context = apply_context,
    .release_link = release_link,
    .jump = jump,
    .before_power = select_sites,
};
