/* Closed loop mode 2 on the DPCH. */
#include "features/list.h"
#include "features/mode2/mode2.h"
#include "node/node.h"
#include "node/objects/roster.h"

struct mode2_link {
    struct nb_mode2 state;
    uint8_t timing_slots;
    uint64_t first_slot; /* in mode 2 */
};

static void apply_context(struct nb_node *node, struct nb_context *context)
{
    struct nb_roster *roster = node->feature_state[NB_FEATURE_MODE2];
    struct mode2_link *links = roster->states;

    for (uint32_t i = 0; i < context->n_links; i++) {
        const uint32_t index = context->links[i];
        const bool used = context->dpch.tx_diversity == NB_TX_DIVERSITY_CLOSED_LOOP_2 &&
                          !node->links[index].config.tx_diversity_off;

        if (nb_roster_put(roster, index, used))
            links[index] = (struct mode2_link){.state = nb_mode2_start(),
                                               .first_slot = node->clock.time_slots};
        if (used)
            links[index].timing_slots =
                (uint8_t)nb_link_cell(node, index)->config.closed_loop_timing;
    }
}

static void release_link(struct nb_node *node, struct nb_context *context, uint32_t link_index)
{
    (void)context;
    nb_roster_put(node->feature_state[NB_FEATURE_MODE2], link_index, false);
}

static void weigh_antennas(struct nb_node *node, const struct nb_uplink_slot *uplink)
{
    const struct nb_roster *roster = node->feature_state[NB_FEATURE_MODE2];
    struct mode2_link *links = roster->states;

    (void)uplink;
    NB_BITSET_FOR_EACH(each, &roster->members) {
        const uint32_t set_index = NB_LINK_LOOP(node, each.number, set_index);
        struct mode2_link *link = &links[each.number];
        const bool sending =
            nb_uplink_time(node) + 1 >= link->first_slot && nb_link_sent_next(node, each.number);

        /* 7.3.2 also holds for a link that is activated again. */
        if (!(NB_LINK_LOOP(node, each.number, flags) & NB_DOWNLINK_ACTIVE))
            link->state = nb_mode2_start();
        node->link_records[each.number].weights =
            nb_mode2_slot(&link->state, nb_uplink_slot_number(node, set_index),
                          nb_outcome_fbi(node->outcomes[set_index]), link->timing_slots, sending);
    }
}

const struct nb_feature nb_mode2_feature = {
    .roster = {.state_size = sizeof(struct mode2_link)},
    .apply_context = apply_context,
    .release_link = release_link,
    .after_power = weigh_antennas,
};
