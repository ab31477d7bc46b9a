/*
 * Frame early termination (Release 12, 4.3.1.2, 5.1.2.2.1 and 6C.0).
 * The roster's members are links, and its states are their sets'.
 */
#include "features/fet/frames.h"
#include "features/list.h"
#include "node/objects/roster.h"
#include "node/slot/dpdch_switch.h"
#include "nodeb/refusal.h"

#define UNSUPPORTED NB_CAUSE_REQUESTED_CONFIGURATION_NOT_SUPPORTED
#define FET_UL_SLOT_FORMAT 5
#define LONGEST_INTERVAL_SLOTS (UINT64_C(4) * NB_SLOTS_PER_FRAME)
#define FIRST_FET_DL_SLOT_FORMAT 17

/* Two tables in one: an index names a set in the first part and a link in the second. */
struct fet_entry {
    struct fet_set {
        uint64_t known_at;     /* the uplink slot of which layer 1 last spoke */
        uint64_t announced_at; /* the slot in which `frame` was last announced */
        uint64_t frame_count;  /* the UE's frame that it is for */
        uint16_t known;        /* enum nb_fet_uplink_flag */
        uint16_t frame;        /* enum nb_fet_downlink_flag */
        bool keeps_dpcch;      /* it was detected in the latest slot of a pause */
        bool tpc;              /* from the last slot before a gap */
    } set;
    struct nb_dpdch_switch link_weights;
};

/* TS 25.433 8.2.17.4 ties the slot formats to the feature. They have no FBI field. */
static bool check_context(const struct nb_node *node, const struct nb_context *context,
                          const struct nb_context_config *config, struct nb_refusal *refusal)
{
    const struct nb_dpch_config *dpch = &config->dpch;
    const bool fet_format = dpch->dl_slot_format >= FIRST_FET_DL_SLOT_FORMAT;

    (void)node;
    (void)context;
    if (!config->features.has_frame_early_termination) {
        return !fet_format || nb_refuse(refusal, UNSUPPORTED, "dl_slot_format",
                                        "%u is only for frame_early_termination; use 0 to 16",
                                        dpch->dl_slot_format);
    }
    if (dpch->dl_channel != NB_DL_CHANNEL_DPCH || config->features.has_dtx_drx)
        return nb_refuse(refusal, UNSUPPORTED, "frame_early_termination",
                         "is for a DPCH; it cannot be used with f_dpch or dtx_drx");
    if (config->features.has_ssdt || dpch->tx_diversity > NB_TX_DIVERSITY_STTD)
        return nb_refuse(refusal, UNSUPPORTED, "frame_early_termination",
                         "leaves no FBI bits; it cannot be used with ssdt or a closed loop");
    if (dpch->ul_slot_format != FET_UL_SLOT_FORMAT)
        return nb_refuse(refusal, UNSUPPORTED, "ul_slot_format",
                         "%u does not suit frame_early_termination; use 5", dpch->ul_slot_format);
    return fet_format || nb_refuse(refusal, UNSUPPORTED, "dl_slot_format",
                                   "%u does not suit frame_early_termination; use 17 or 18",
                                   dpch->dl_slot_format);
}

static void apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_roster *roster = node->feature_state[NB_FEATURE_FET];
    struct fet_entry *entries = roster->states;
    const bool used = context->features->has_frame_early_termination;
    const bool was_used = nb_bitset_has(&roster->members, context->links[0]);

    if (!used && !was_used)
        return;
    for (uint32_t i = 0; i < context->n_links; i++) {
        nb_roster_put(roster, context->links[i], used);
        entries[context->links[i]].link_weights = nb_dpdch_switch_of(&context->dpch);
    }
    for (uint32_t i = 0; i < context->n_sets; i++) {
        const uint32_t index = context->sets[i];

        if (used != was_used || !node->sets[index].started) {
            entries[index].set = (struct fet_set){0};
            NB_SET_LOOP(node, index, expected_gap) = false;
            NB_SET_LOOP(node, index, ue_silent) = false;
        }
        /* 5.1.2.2.1: such a UE follows algorithm 1, whichever it was told. */
        if (used)
            NB_DELAY_LOOP(node, index, ul_algorithm) = 1;
    }
}

static void release_link(struct nb_node *node, struct nb_context *context, uint32_t link_index)
{
    (void)context;
    nb_roster_put(node->feature_state[NB_FEATURE_FET], link_index, false);
}

static uint64_t frame_at(const struct nb_context *context, uint64_t time_slots)
{
    return (time_slots - context->slot_offset) / NB_SLOTS_PER_FRAME;
}

/*
 * Moves a link's set on to the frame of this slot, which the uplink frame before decides.
 * 4.3.1.2: the downlink is sent whole until the link is established, and while the uplink is not
 * detected reliably. The UE's pauses are still expected, or they would keep the set out of sync.
 */
static struct fet_set *set_at(struct nb_node *node, uint32_t link_index, uint64_t time_slots)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_FET];
    const struct nb_context *context = node->links[link_index].context;
    const uint64_t count = frame_at(context, time_slots);
    struct fet_entry *entries = roster->states;
    struct fet_set *set = &entries[NB_LINK_LOOP(node, link_index, set_index)].set;

    if (set->frame_count == count)
        return set;
    set->frame_count = count;
    set->frame = 0;
    if (frame_at(context, set->known_at) + 1 == count)
        set->frame =
            nb_fet_frame(&context->features->frame_early_termination, nb_cfn(count), set->known);
    if (nb_link_set(node, link_index)->sync.state != NB_SYNC_STATE_IN_SYNC)
        set->frame &= (uint16_t)~NB_FET_DL_DRX;
    return set;
}

/*
 * Whether the UE pauses in slot n - 1. If its TFCI is still to come, it is taken to go on as it
 * did: else all corrections could fall in its pauses, and be counted all the same.
 */
static bool pauses_now(const struct nb_node *node, const struct nb_context *context,
                       const struct fet_set *set)
{
    const uint64_t count = frame_at(context, node->clock.time_slots - 1);
    const bool recent = nb_uplink_time(node) - set->known_at <= LONGEST_INTERVAL_SLOTS;
    const uint16_t guess = recent ? nb_fet_frame(&context->features->frame_early_termination,
                                                 nb_cfn(count), set->known)
                                  : 0;

    return ((count == set->frame_count ? set->frame : guess) & NB_FET_UL_GAP) && !set->keeps_dpcch;
}

/* A UE that has other channels to send keeps its DPCCH on, so a slot that is detected counts. */
static void receive(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_FET];
    struct fet_entry *entries = roster->states;

    NB_BITSET_FOR_EACH(each, &roster->members) {
        const uint32_t index = NB_LINK_LOOP(node, each.number, set_index);
        struct fet_set *set = set_at(node, each.number, nb_uplink_time(node));
        const bool pause = set->frame & NB_FET_UL_GAP;

        if (pause)
            set->keeps_dpcch = nb_set_record(uplink, index)->flags & NB_UPLINK_DETECTED;
        NB_SET_LOOP(node, index, expected_gap) = pause && !set->keeps_dpcch;
        NB_SET_LOOP(node, index, ue_silent) =
            pauses_now(node, node->links[each.number].context, set);
    }
    for (uint32_t i = 0; uplink->has_dch_options && i < uplink->dch_options.n_fet; i++) {
        const struct nb_fet_uplink *record = &uplink->dch_options.fet[i];

        if (nb_bitset_has(&node->used_sets, record->set_index) &&
            nb_set_ran(node, record->set_index)) {
            entries[record->set_index].set.known = record->flags;
            entries[record->set_index].set.known_at = nb_uplink_time(node);
        }
    }
}

/* A decision comes L - 1 slots into its frame. If that is over, the rest is lost. */
static void announce(struct nb_node *node, struct fet_set *set, uint16_t set_index, bool in_time)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_FET];
    struct nb_fet_downlink *records = roster->records;
    struct nb_dch_options_downlink *downlink = &node->downlink.dch_options;

    if (set->announced_at == node->clock.time_slots)
        return;
    set->announced_at = node->clock.time_slots;
    if (in_time) {
        records[downlink->n_fet++] = (struct nb_fet_downlink){set_index, set->frame};
        downlink->fet = records;
        node->downlink.has_dch_options = true;
    } else if (set->frame & NB_FET_DL_DRX) {
        nb_note_too_late(node, "early_termination", "frame_early_termination", NB_SLOTS_PER_FRAME);
    }
}

/*
 * 5.1.2.2.1: a downlink slot starts during the uplink slot before it. If that was a gap it needs
 * no TPC command, unless it starts a frame. It then repeats the command of the last slot measured;
 * with a delay, the core's commands already go on from that slot.
 */
static void rest_links(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_FET];
    struct fet_entry *entries = roster->states;

    (void)uplink;
    NB_BITSET_FOR_EACH(each, &roster->members) {
        if (!(NB_LINK_LOOP(node, each.number, flags) & NB_DOWNLINK_ACTIVE))
            continue;

        const uint16_t set_index = NB_LINK_LOOP(node, each.number, set_index);
        const bool gap = NB_SET_LOOP(node, set_index, expected_gap);
        nb_outcome *outcome = &node->outcomes[set_index];
        struct fet_set *set = set_at(node, each.number, nb_uplink_time(node) + 1);
        const bool in_time = set->frame_count == node->links[each.number].context->frame;
        const bool resting = in_time && (set->frame & NB_FET_DL_DRX);

        if (nb_uplink_slot_number(node, set_index) == NB_LAST_SLOT)
            announce(node, set, set_index, in_time);
        if (gap && node->uplink_delay_slots == 1)
            *outcome = nb_outcome_with_tpc(*outcome, set->tpc);
        set->tpc = nb_outcome_tpc(*outcome);
        nb_link_flag(node, each.number, NB_DOWNLINK_NO_TPC,
                     resting && gap && nb_outcome_slot(*outcome) != 0);
        nb_dpdch_switch(node, each.number, &entries[each.number].link_weights, !resting);
    }
}

const struct nb_feature nb_fet_feature = {
    .roster = {.state_size = sizeof(struct fet_entry),
               .record_size = sizeof(struct nb_fet_downlink)},
    .check_context = check_context,
    .apply_context = apply_context,
    .release_link = release_link,
    .receive = receive,
    .before_power = rest_links,
};
