/* Invariants over random, seeded UEs and uplinks. */
#include "tests/support/node.h"
#include "tests/support/unit.h"

#include <math.h>
#include <string.h>

#define UES 24
#define SEEDS 12
#define SLOTS (300 * NB_SLOTS_PER_FRAME)

static uint64_t seed;
static struct nb_radio_link_setup ues[UES];

static int32_t between(int32_t low, int32_t high)
{
    return low + (int32_t)random_below(&seed, (uint32_t)(high - low + 1));
}

static struct nb_gap_pattern random_pattern(void)
{
    struct nb_gap_pattern pattern = nb_gap_pattern_defaults();

    pattern.tgsn = random_below(&seed, 15);
    pattern.tgl1 = 1 + random_below(&seed, 7);
    pattern.tgd = random_below(&seed, 2) * (30 + random_below(&seed, 15));
    pattern.tgpl1 = 5 + random_below(&seed, 3);
    pattern.direction = random_below(&seed, 3);
    pattern.dl_method = random_below(&seed, 3);
    pattern.delta_sir1_db = NB_DB(0.1) * between(0, 30);
    pattern.delta_sir_after1_db = NB_DB(0.1) * between(0, 30);
    pattern.tgcfn = random_below(&seed, 256);
    pattern.has_tgcfn = true;
    return pattern;
}

static struct nb_radio_link_setup random_ue(uint32_t id)
{
    struct nb_radio_link_setup ue = link_setup(id, 1).radio_link_setup;
    struct nb_link_config *link = &ue.config.links[0];

    ue.config.dpch.dpc_mode = random_below(&seed, 2);
    ue.config.dpch.tpc_dl_step_db = NB_DB(0.5) * between(1, 4);
    ue.config.dpch.limited_power_increase = random_below(&seed, 2);
    link->min_dl_power_db = NB_DB(0.1) * between(-350, -150);
    link->max_dl_power_db = NB_DB(0.1) * between(-100, 0);
    link->frame_offset = random_below(&seed, 256);
    link->has_frame_offset = true;
    ue.config.gap_patterns[0] = random_pattern();
    ue.config.n_gap_patterns = random_below(&seed, 2);
    ue.has_balancing = random_below(&seed, 2);
    ue.balancing = (struct nb_balancing){
        .reference_power_db = NB_DB(0.1) * between(-300, 0),
        .has_reference_power_db = true,
        .adjustment_period_frames = 1 + random_below(&seed, 9),
        .adjustment_ratio = between(0, 100) / 100.0,
        .max_adjustment_step_slots = 1 + random_below(&seed, 10),
    };
    return ue;
}

static struct nb_node *start(double max_tx_power_dbm)
{
    struct nb_node *node = node_new();
    struct nb_request cell = cell_setup(1);

    cell.cell_setup.max_tx_power_dbm = NB_DB(max_tx_power_dbm);
    cell.cell_setup.n_outsync_ind = 2;
    cell.cell_setup.t_rlfailure_s = 0.1;
    node_request(node, &cell);
    for (uint32_t i = 0; i < UES; i++)
        node_request(node, &(struct nb_request){.kind = NB_REQUEST_RADIO_LINK_SETUP,
                                                .radio_link_setup = ues[i]});
    return node;
}

static void choose_ues(int round)
{
    seed = (uint64_t)round;
    for (uint32_t i = 0; i < UES; i++)
        ues[i] = random_ue(i);
}

/* Long runs of "up" and of "down", so that both limits are reached. */
static struct nb_uplink_slot random_uplink(uint32_t slot)
{
    static struct nb_set_uplink records[UES];

    for (uint32_t i = 0; i < UES; i++) {
        records[i] = (struct nb_set_uplink){
            .sir_cdb = (int16_t)between(-1000, 2000),
            .tpc = (int8_t)(between(-60, 60) + ((slot + 7 * i) / 200 % 2 ? 50 : -50)),
            .flags = (uint8_t)((between(0, 9) ? NB_UPLINK_RECEIVED : 0) | between(1, 3)),
        };
    }
    return (struct nb_uplink_slot){.slot = slot, .sets = records, .n_sets = UES};
}

/* TS 25.215 6.1.1, counted in slots from the start of the run. */
static bool in_dl_gap(const struct nb_radio_link_setup *ue, uint32_t slot)
{
    const struct nb_gap_pattern *pattern = &ue->config.gap_patterns[0];
    const uint32_t start = 15 * ((pattern->tgcfn + ue->config.links[0].frame_offset) % 256);
    const uint32_t place = (slot - start) % (15 * pattern->tgpl1) - pattern->tgsn;

    return ue->config.n_gap_patterns > 0 && pattern->direction != NB_GAP_DIRECTION_UL &&
           slot >= start && (place < pattern->tgl1 || place - pattern->tgd < pattern->tgl1);
}

static bool keeps_its_limits(const struct nb_radio_link_setup *ue, uint32_t slot,
                             const struct nb_link_downlink *sent)
{
    const struct nb_link_config *link = &ue->config.links[0];
    /* The DeltaSIR terms show in the uplink target; compression adds at most 3 dB. */
    const int32_t delta_p_cdb =
        sent->sir_target_cdb - 600 + (sent->flags & NB_DOWNLINK_COMPRESSED ? 300 : 0);

    if (in_dl_gap(ue, slot))
        return !(sent->flags & (NB_DOWNLINK_TRANSMIT | NB_DOWNLINK_TPC | NB_DOWNLINK_DPDCH));
    return (sent->flags & NB_DOWNLINK_TRANSMIT) &&
           sent->power_cdb >= nb_db_to_cdb(link->min_dl_power_db) &&
           sent->power_cdb <= nb_db_to_cdb(link->max_dl_power_db) + delta_p_cdb;
}

/* Odd rounds have a cell of 24 dBm, which cannot give all links their maximum. */
TEST_EACH(power_stays_within_every_limit_and_nothing_is_sent_in_a_gap, SEEDS)
{
    const double max_dbm = _i % 2 ? 24 : 46;
    uint32_t congested = 0;

    choose_ues(_i);

    struct nb_node *node = start(max_dbm);
    for (uint32_t slot = 0; slot < SLOTS; slot++) {
        const struct nb_uplink_slot uplink = random_uplink(slot);
        const struct nb_downlink_slot *downlink = nb_node_slot(node, &uplink);
        double total_mw = 100;

        for (uint32_t i = 0; i < UES; i++) {
            const struct nb_link_downlink *sent = &downlink->links[i];

            if (!keeps_its_limits(&ues[i], slot, sent))
                ck_abort_msg("UE %u in slot %u: %d cdB", i, slot, sent->power_cdb);
            if (sent->flags & NB_DOWNLINK_TRANSMIT)
                total_mw += 100 * pow(10, sent->power_cdb / 1000.0);
        }
        if (total_mw > pow(10, max_dbm / 10) ||
            fabs(downlink->cells[0].power_mw / total_mw - 1) > 3e-5)
            ck_abort_msg("slot %u: %f mW", slot, total_mw);
        congested += (downlink->cells[0].flags & NB_CELL_CONGESTED) != 0;
    }
    ck_assert_int_eq(congested > 0, _i % 2);
    nb_node_destroy(node);
}

struct period {
    double start_db;
    double last_db;
    uint32_t slots; /* in which it may move: all but the link's first */
    uint32_t checked;
};

/* With the inner loop off, all movement is P_bal. */
static void follow_balancing(const struct nb_radio_link_setup *ue, struct period *period,
                             uint32_t slot, double power_db)
{
    const struct nb_balancing *config = &ue->balancing;
    const double rate_db = 1.0 / config->max_adjustment_step_slots;
    const uint32_t cfn = (slot / 15 + 256 - ue->config.links[0].frame_offset) % 256;

    if (fabs(power_db - period->last_db) > rate_db + 0.011)
        ck_abort_msg("UE %u in slot %u moves too fast", ue->id, slot);
    if (slot % 15 == 0 && cfn % config->adjustment_period_frames == 0) {
        const double sum_db = (1 - config->adjustment_ratio) *
                              (nb_db_to_double(config->reference_power_db) - period->start_db);
        const double reach_db = rate_db * period->slots;

        if (fabs(period->last_db - period->start_db - fmax(-reach_db, fmin(sum_db, reach_db))) >
            0.03)
            ck_abort_msg("UE %u misses its sum in slot %u", ue->id, slot);
        *period = (struct period){period->last_db, 0, slot > 0, period->checked + 1};
    } else if (period->checked > 0) {
        period->slots++;
    }
    period->last_db = power_db;
}

TEST_EACH(balancing_meets_its_sum_and_stays_under_its_rate, SEEDS)
{
    struct period periods[UES];

    choose_ues(_i);
    for (uint32_t i = 0; i < UES; i++) {
        ues[i].has_balancing = true;
        ues[i].config.dpch.dl_inner_loop = false;
        ues[i].config.n_gap_patterns = 0;
        ues[i].config.links[0].min_dl_power_db = NB_DB(-35);
        ues[i].config.links[0].max_dl_power_db = NB_DB(15);
        periods[i] = (struct period){.start_db = -10, .last_db = -10};
    }

    struct nb_node *node = start(46);
    for (uint32_t slot = 0; slot < SLOTS; slot++) {
        const struct nb_uplink_slot uplink = random_uplink(slot);
        const struct nb_downlink_slot *downlink = nb_node_slot(node, &uplink);

        for (uint32_t i = 0; i < UES; i++)
            follow_balancing(&ues[i], &periods[i], slot, downlink->links[i].power_cdb / 100.0);
    }
    ck_assert_uint_gt(periods[0].checked, 30);
    nb_node_destroy(node);
}

/* The contexts as they were at first, and the checkpoints as they are now. */
static struct nb_node *copy_of(const struct nb_node *node, const struct nb_context_state *contexts)
{
    const struct nb_clock_state clock = nb_clock_export(node);
    struct nb_node *copy = node_new();
    struct nb_cell_state cell;
    struct nb_refusal refusal;

    ck_assert(nb_clock_restore(copy, &clock, &refusal));
    ck_assert(nb_cell_export(node, 1, &cell) && nb_cell_restore(copy, &cell, &refusal));
    for (uint32_t i = UES; i-- > 0;) {
        const struct nb_link_checkpoint checkpoint = nb_link_checkpoint_export(node, i);

        ck_assert_msg(nb_context_restore(copy, &contexts[i], &refusal), "%s", refusal.reason);
        ck_assert(!nb_link_checkpoint_restore(copy, (i + 1) % UES, &checkpoint));
        ck_assert(nb_link_checkpoint_restore(copy, i, &checkpoint));
    }
    ck_assert(!nb_context_restore(copy, &contexts[0], &refusal));
    return copy;
}

/* The history of limited increase and the rest of a balancing period are not saved. */
TEST_EACH(a_restored_node_goes_on_as_the_original_does, SEEDS)
{
    static struct nb_context_state contexts[UES];
    struct nb_node *copy = NULL;

    choose_ues(_i);
    for (uint32_t i = 0; i < UES; i++) {
        ues[i].has_balancing = false;
        ues[i].config.dpch.limited_power_increase = false;
    }

    struct nb_node *node = start(46);
    const uint32_t copy_slot = 3000 + 3 * (uint32_t)_i + 1;
    for (uint32_t i = 0; i < UES; i++)
        contexts[i] = *node_context(node, i);
    for (uint32_t slot = 0; slot < SLOTS; slot++) {
        const struct nb_uplink_slot uplink = random_uplink(slot);

        if (slot == copy_slot)
            copy = copy_of(node, contexts);

        const struct nb_link_downlink *links = nb_node_slot(node, &uplink)->links;
        if (copy && memcmp(links, nb_node_slot(copy, &uplink)->links, UES * sizeof *links) != 0)
            ck_abort_msg("they part in slot %u", slot);
    }
    nb_node_destroy(node);
    nb_node_destroy(copy);
}
