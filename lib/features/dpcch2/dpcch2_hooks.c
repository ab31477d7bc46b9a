/*
 * DPCCH2 and the F-DPCH that steers it (Release 12, 4.3.1.3, and TS 25.433 8.2.17.2). The roster's
 * members are the HS-DSCH serving links.
 */
#include "dch/power/delayed_loops.h"
#include "dch/power/slot_format.h"
#include "features/hsdpa/hsdpa_api.h"
#include "features/list.h"
#include "node/node.h"
#include "node/objects/roster.h"
#include "nodeb/refusal.h"

struct dpcch2_link {
    uint64_t first_slot; /* as the serving link */
    bool sync_source;
    /* Of the uplink slot at hand. */
    bool received;
    int16_t sir_cdb;
    struct nb_ul_loop loop;
};

static bool check_context(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *config, struct nb_refusal *refusal)
{
    const struct nb_features *features = &config->features;

    (void)node;
    (void)context;
    if (features->has_dpcch2 && features->has_ssdt)
        return nb_refuse(refusal, NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED, "dpcch2",
                         "no release has both it and ssdt; leave one of them out");
    return true;
}

/* A Node B without the serving link keeps the settings, and has nothing to do. */
static void apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_roster *roster = node->feature_state[NB_FEATURE_DPCCH2];
    struct dpcch2_link *links = roster->states;
    const struct nb_link *serving =
        context->features->has_dpcch2 ? nb_hsdpa_serving_link(node, context) : NULL;

    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t index = context->links[i];
        const bool used = &node->links[index] == serving;

        if (nb_roster_put(roster, index, used)) {
            links[index] = (struct dpcch2_link){.first_slot = node->clock.time_slots};
            nb_ul_loop_start(&links[index].loop, nb_link_set(node, index)->ul_sir_target_db);
        }
        if (!used)
            continue;
        links[index].sync_source = context->features->dpcch2.sync_source;
        /* The DPDCH follows the DPCCH, so its CRCs say no more than that does. */
        nb_link_set(node, index)->ignores_crcs = links[index].sync_source;
        /* The second F-DPCH counts in the cell's total as any other does. */
        NB_LINK_LOOP(node, index, weight) += (float)NB_F_DPCH_MEAN_POWER;
    }
}

static void release_link(struct nb_node *node, struct nb_context *context, uint32_t link_index)
{
    (void)context;
    nb_roster_put(node->feature_state[NB_FEATURE_DPCCH2], link_index, false);
}

static void apply_delay(struct nb_node *node)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_DPCCH2];
    struct dpcch2_link *links = roster->states;

    NB_BITSET_FOR_EACH(each, &roster->members)
        nb_ul_loop_start(&links[each.number].loop,
                         nb_link_set(node, each.number)->ul_sir_target_db);
}

static bool is_expected(const struct nb_node *node, const struct dpcch2_link *link, uint32_t index)
{
    return nb_slot_expected(node, NB_LINK_LOOP(node, index, set_index)) &&
           nb_link_ran(node, index) && nb_uplink_time(node) + 1 >= link->first_slot;
}

static void receive(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_DPCCH2];
    struct dpcch2_link *links = roster->states;

    for (uint32_t i = 0; uplink->has_dch_options && i < uplink->dch_options.n_dpcch2; i++) {
        const struct nb_dpcch2_uplink *record = &uplink->dch_options.dpcch2[i];

        if (nb_bitset_has(&roster->members, record->link_index)) {
            links[record->link_index].received = true;
            links[record->link_index].sir_cdb = record->sir_cdb;
        }
    }
    /* 4.3.1.3. The set is about to add the DPCCH's quality, which this cancels. */
    NB_BITSET_FOR_EACH(each, &roster->members) {
        const struct dpcch2_link *link = &links[each.number];
        const uint32_t set_index = NB_LINK_LOOP(node, each.number, set_index);
        const struct nb_set_uplink *dpcch = nb_set_record(uplink, set_index);

        if (link->sync_source && is_expected(node, link, each.number))
            NB_SET_LOOP(node, set_index, quality_cdb) +=
                nb_slot_quality_cdb(link->received, link->sir_cdb) -
                nb_slot_quality_cdb((dpcch->flags & NB_UPLINK_RECEIVED) != 0, dpcch->sir_cdb);
    }
}

/* The loop has the set's target, algorithm and step, and the link's initial pattern. */
static bool command(const struct nb_node *node, struct dpcch2_link *link, uint32_t index, bool sent)
{
    const uint32_t set = NB_LINK_LOOP(node, index, set_index);
    const struct nb_link_downlink *record = &node->link_records[index];
    const bool expected = is_expected(node, link, index);

    return nb_ul_loop_command(
        &link->loop,
        &(struct nb_ul_loop_slot){
            .delay_slots = node->uplink_delay_slots,
            .compensated = NB_DELAY_LOOP(node, set, ul_compensated),
            .algorithm = NB_DELAY_LOOP(node, set, ul_group) > 1 ? 2 : 1,
            .step_db = NB_DELAY_LOOP(node, set, ul_step) * NB_UL_LEVEL_DB,
            .expected = expected,
            .received = link->received,
            .sir_cdb = link->sir_cdb,
            .target_db =
                expected ? NB_SET_LOOP(node, set, held_target) : NB_SET_LOOP(node, set, target),
            .number = record->slot,
            .heard = sent && (NB_DELAY_LOOP(node, set, last_sent) & NB_HELD_LISTENING) &&
                     !NB_SET_LOOP(node, set, ue_silent),
            .forced = record->state == NB_SYNC_STATE_INITIAL,
            .forced_tpc = record->flags & NB_DOWNLINK_TPC,
        });
}

/* The second F-DPCH is sent whenever the link's own TPC field is. */
static void steer(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_DPCCH2];
    struct dpcch2_link *links = roster->states;
    struct nb_dpcch2_downlink *records = roster->records;
    struct nb_dch_options_downlink *downlink = &node->downlink.dch_options;

    (void)uplink;
    NB_BITSET_FOR_EACH(each, &roster->members) {
        const uint32_t flags = node->link_records[each.number].flags;
        const bool sent = (flags & NB_DOWNLINK_TRANSMIT) && !(flags & NB_DOWNLINK_NO_TPC);
        const bool tpc = command(node, &links[each.number], each.number, sent);

        links[each.number].received = false;
        if (!sent)
            continue;
        records[downlink->n_dpcch2++] =
            (struct nb_dpcch2_downlink){.link_index = (uint16_t)each.number, .tpc = tpc};
        downlink->dpcch2 = records;
        node->downlink.has_dch_options = true;
    }
}

const struct nb_feature nb_dpcch2_feature = {
    .roster = {.state_size = sizeof(struct dpcch2_link),
               .record_size = sizeof(struct nb_dpcch2_downlink)},
    .check_context = check_context,
    .apply_context = apply_context,
    .release_link = release_link,
    .apply_delay = apply_delay,
    .receive = receive,
    .after_power = steer,
};
