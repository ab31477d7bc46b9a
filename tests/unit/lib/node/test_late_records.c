/* A record that comes L slots late is judged by the slot that it was measured in. */
#include "dch/power/delayed_loops.h"
#include "node/node.h"
#include "tests/unit/lib/edits.h"

#define SLOTS 700

static const uint32_t delays[] = {2, 3, 4, 15, 16, 17, 180, 240};

static struct nb_node *node;

static void set_delay(uint32_t slots)
{
    struct nb_refusal refusal;

    ck_assert(nb_node_set_uplink_delay(node, slots, &refusal));
}

/* Two cells whose loops follow the clauses to the letter. */
static void start(uint32_t delay)
{
    node = node_new();
    for (uint32_t id = 1; id <= 2; id++)
        node_ask(node,
                 "cell_setup id=%u ul_delay_compensation=0 dl_delay_compensation=0 "
                 "n_outsync_ind=2 t_rlfailure_s=0",
                 id);
    set_delay(delay);
}

static void tear_down(void)
{
    nb_node_destroy(node);
}

FIXTURE(NULL, tear_down)

static void set_up_ue(uint32_t id)
{
    node_ask(node, "radio_link_setup id=%u", id);
}

static struct nb_link_downlink link_at(uint64_t slot, struct nb_set_uplink record)
{
    return node_run_to(node, slot, record)->links[0];
}

static const struct nb_downlink_slot *jump_to(uint64_t slot, struct nb_set_uplink record)
{
    return nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot, .sets = &record, .n_sets = 1});
}

enum kind {
    MODE_1,
    MODE_2,
    SSDT,
    DPC_MODE_1,
    KINDS
};

/* The power follows only where the downlink has no gaps, which do not move with the delay. */
static const char *const kinds[KINDS] = {
    "tx_diversity=closed_loop_1",
    "tx_diversity=closed_loop_2",
    "ssdt.code_length=short ssdt.qth_db=-1 links[0].ssdt_id=a",
    "dpc_mode=1 gap_patterns[0].direction=ul gap_patterns[0].delta_sir1_db=0",
};

/* Whole decibels and a half, so that no target is met exactly. */
static struct nb_set_uplink record_of(int64_t slot)
{
    uint64_t seed = (uint64_t)(slot + 1000) * UINT64_C(0x9e3779b97f4a7c15);
    const bool bad_spell = slot / 60 % 3 == 2;

    return (struct nb_set_uplink){
        .sir_cdb = (int16_t)(100 * random_below(&seed, 12) + 55),
        .tpc = (int8_t)(random_below(&seed, 7) - 3),
        .fbi = {(int8_t)(random_below(&seed, 9) - 4)},
        .flags = (uint8_t)((random_below(&seed, 20) ? NB_UPLINK_RECEIVED : 0) |
                           (slot % 15 != 14 ? NB_VERDICT_NONE
                            : bad_spell     ? NB_VERDICT_OUT_OF_SYNC
                                            : NB_VERDICT_IN_SYNC)),
    };
}

/* The same air and the same requests at any delay, for a UE whose frames start in any slot. */
static void play(enum kind kind, uint32_t delay, uint32_t offset, struct nb_link_downlink *sent)
{
    start(delay);
    node_ask(node,
             "radio_link_setup links[0].chip_offset=%u gap_patterns[0].tgsn=11 "
             "gap_patterns[0].tgl1=7 gap_patterns[0].tgpl1=3 gap_patterns[0].tgcfn=2 "
             "gap_patterns[0].delta_sir1_db=2.5 %s",
             offset * NB_CHIPS_PER_SLOT, kinds[kind]);
    for (uint32_t n = 0; n < offset; n++)
        node_slot(node, record_of(0), NULL);
    for (uint32_t n = 0; n < SLOTS; n++) {
        if (n % 37 == 20)
            node_ask(node, "outer_loop_update ul_sir_target_db=%u", 2 + n % 9);
        sent[n] = node_slot(node, record_of((int64_t)n - delay), NULL)->links[0];
    }
}

TEST_EACH(each_result_comes_l_less_one_slots_later, KINDS *COUNT(delays))
{
    const enum kind kind = (enum kind)(_i % KINDS);
    const uint32_t shift = delays[_i / KINDS] - 1;
    struct nb_link_downlink prompt[SLOTS];
    struct nb_link_downlink late[SLOTS];
    uint32_t failures = 0;

    play(kind, 1, 0, prompt);
    nb_node_destroy(node);
    play(kind, shift + 1, (uint32_t)_i % NB_SLOTS_PER_FRAME, late);
    for (uint32_t n = 1; n + shift < SLOTS; n++) {
        const struct nb_link_downlink was = prompt[n];
        const struct nb_link_downlink is = late[n + shift];
        const uint32_t differ =
            was.flags & is.flags & NB_DOWNLINK_TRANSMIT ? was.flags ^ is.flags : 0;
        const bool commanded =
            was.state != NB_SYNC_STATE_INITIAL && !(prompt[n - 1].flags & NB_DOWNLINK_UL_GAP);

        if (is.state != was.state || is.weights != was.weights || (differ & NB_DOWNLINK_DPDCH) ||
            (commanded && (differ & NB_DOWNLINK_TPC)) ||
            (kind == DPC_MODE_1 && is.power_cdb != was.power_cdb))
            ck_abort_msg("uplink slot %u", n - 1);
        failures += was.state == NB_SYNC_STATE_OUT_OF_SYNC;
    }
    ck_assert_uint_gt(failures, 0);
}

/* Slot 14 of the new UE's first frame is slot 314; all before slot 300 is the old UE's. */
TEST_EACH(an_earlier_owners_records_count_for_nothing, COUNT(delays))
{
    const uint32_t delay = delays[_i];

    start(delay);
    set_up_ue(1);
    ck_assert_int_eq(link_at(299, heard(0, true)).state, NB_SYNC_STATE_IN_SYNC);
    node_ask(node, "radio_link_deletion context_id=1");
    set_up_ue(2);
    ck_assert_uint_eq(node_context(node, 2)->sets[0].set_index, 0);
    ck_assert_int_eq(link_at(313 + delay, heard(0, true)).state, NB_SYNC_STATE_INITIAL);
    ck_assert_int_eq(link_at(314 + delay, heard(0, true)).state, NB_SYNC_STATE_IN_SYNC);
}

/* With _i odd, the slot in which the link starts is missed. */
TEST_EACH(a_link_follows_its_set_from_its_own_first_uplink_slot, 12)
{
    const uint32_t delay = delays[2 + _i / 2];
    struct nb_set_uplink still = heard(0, true);

    still.tpc = 0;
    start(delay);
    set_up_ue(1);
    node_run_to(node, 299, still);
    node_ask(node,
             "radio_link_addition context_id=1 links[0].cell=2 links[0].initial_dl_power_db=-10");
    jump_to(300 + (uint32_t)_i % 2, still);
    ck_assert_int_eq(node_run_to(node, 299 + delay, heard(0, true))->links[1].power_cdb, -1000);
    ck_assert_int_eq(node_run_to(node, 300 + delay, heard(0, true))->links[1].power_cdb, -900);
}

/* 7.2.4.1: the link starts in a downlink gap of 7 slots, so slot 7 has the first feedback. */
TEST_EACH(mode_1_ignores_feedback_until_a_slot_was_sent, COUNT(delays))
{
    const uint32_t delay = _i == 0 ? 1 : delays[_i];
    struct nb_set_uplink record = heard(0, true);

    record.fbi[0] = 50;
    start(delay);
    node_ask(node, "radio_link_setup tx_diversity=closed_loop_1 gap_patterns[0].tgl1=7 "
                   "gap_patterns[0].tgpl1=40 gap_patterns[0].tgcfn=0 gap_patterns[0].direction=dl");
    /* (1 + j)/2; then -pi/2 from slot 7; then pi from slot 8. */
    ck_assert_int_eq(link_at(6 + delay, record).weights, NB_WEIGHTS_CLOSED_LOOP | 1);
    ck_assert_int_eq(link_at(7 + delay, record).weights, NB_WEIGHTS_CLOSED_LOOP | 7);
    ck_assert_int_eq(link_at(8 + delay, record).weights, NB_WEIGHTS_CLOSED_LOOP | 5);
}

/* Slot 314 is missed, so its verdict cannot count; the next frame's does. */
TEST_EACH(a_missed_slots_record_counts_for_nothing, COUNT(delays))
{
    const uint32_t delay = delays[_i];

    start(delay);
    node_run_to(node, 299, heard(0, true));
    set_up_ue(1);
    node_run_to(node, 313, heard(0, true));
    jump_to(316, heard(0, true));
    ck_assert_int_eq(link_at(328 + delay, heard(0, true)).state, NB_SYNC_STATE_INITIAL);
    ck_assert_int_eq(link_at(329 + delay, heard(0, true)).state, NB_SYNC_STATE_IN_SYNC);
}

static const uint32_t changes[][2] = {{1, 16}, {16, 1}, {16, 4}, {4, 240}, {240, 2}};

/* Slot 299 is the first that the new history knows. Until then commands hold the UE's power. */
TEST_EACH(a_new_delay_voids_what_was_on_its_way, COUNT(changes))
{
    const uint32_t delay = changes[_i][1];
    int32_t ups = 0;

    start(changes[_i][0]);
    set_up_ue(1);
    ck_assert_int_eq(link_at(298, heard(0, true)).power_cdb, 500);
    set_delay(changes[_i][0]); /* which is no change */
    ck_assert_int_eq(link_at(299, heard(0, true)).flags & NB_DOWNLINK_TPC, NB_DOWNLINK_TPC);
    set_delay(delay);
    for (uint32_t n = 300; n < 299 + delay; n++) {
        const struct nb_link_downlink link = link_at(n, heard(0, false));

        ups += link.flags & NB_DOWNLINK_TPC ? 1 : -1;
        ck_assert(link.power_cdb == 500 && ups >= -1 && ups <= 1);
    }
    ck_assert_int_eq(link_at(299 + delay, heard(0, false)).power_cdb, 400);
}

TEST(a_restored_link_waits_for_its_own_records)
{
    start(16);
    set_up_ue(1);
    node_run_to(node, 99, heard(0, true));
    node = node_restart(node);
    set_delay(16);
    ck_assert_int_eq(link_at(114, heard(0, false)).power_cdb, 500);
    ck_assert_int_eq(link_at(115, heard(0, false)).power_cdb, 400);
}

TEST_EACH(a_delay_out_of_range_is_refused, 2)
{
    struct nb_node_status status;
    struct nb_refusal refusal;

    start(7);
    ck_assert(!nb_node_set_uplink_delay(node, _i == 0 ? 0 : 241, &refusal));
    ck_assert_str_eq(refusal.field, "uplink_delay_slots");
    nb_node_status(node, &status);
    ck_assert_uint_eq(status.uplink_delay_slots, 7);
}

/* Frame 20 is in the 10 ms mode, so the UE and the downlink rest in frame 21: slots 315 to 329. */
TEST_EACH(early_termination_rests_once_the_tfci_has_come, COUNT(delays))
{
    const uint32_t delay = _i == 0 ? 1 : delays[_i];
    const struct nb_fet_uplink tfci = {0, NB_FET_UPLINK_10_MS_MODE | NB_FET_UPLINK_BLOCKS};
    const struct nb_uplink_slot extra = {.has_dch_options = true,
                                         .dch_options = {.fet = &tfci, .n_fet = 1}};
    struct nb_node_status status;

    start(delay);
    node_ask(node, "radio_link_setup frame_early_termination dl_slot_format=17");
    for (uint32_t n = 0; n < 335 + delay; n++) {
        const bool paused = n >= 315 + delay && n < 330 + delay;
        const struct nb_downlink_slot *downlink = node_slot(
            node, paused ? heard(0, true) : heard(0, false), n == 314 + delay ? &extra : NULL);
        const bool resting = n >= 314 + delay && n < 330;

        ck_assert_int_eq(!(downlink->links[0].flags & NB_DOWNLINK_DPDCH), resting);
        /* What layer 1 makes of the pause is no command. */
        ck_assert(n < 300 || downlink->links[0].power_cdb == -3000);
    }
    nb_node_status(node, &status);
    ck_assert_uint_eq(status.n_too_late, delay > 15);
    ck_assert(delay <= 15 ||
              (status.too_late[0].largest_delay_slots == 15 && status.too_late[0].count == 1));
}

/* The loops over blocks and those of a single channel are two programs for one rule. */
TEST_EACH(a_set_compensates_as_a_single_channel_does, 2 * COUNT(delays))
{
    const uint32_t delay = delays[_i / 2];
    struct nb_ul_loop_slot slot = {.delay_slots = delay,
                                   .compensated = true,
                                   .algorithm = 1 + (uint32_t)_i % 2,
                                   .step_db = NB_DB(2),
                                   .target_db = NB_DB(8)};
    struct nb_dl_loop dl = {0};
    struct nb_ul_loop ul;
    nb_db power = NB_DB(-10);

    start(delay);
    node_ask(node,
             "radio_link_setup ul_delay_compensation=1 dl_delay_compensation=1 "
             "tpc_ul_step_db=2 tpc_dl_step_db=0.5 ul_sir_target_db=8 "
             "power_control_algorithm=%u",
             slot.algorithm);
    nb_ul_loop_start(&ul, slot.target_db);
    for (uint32_t n = 0; n < SLOTS; n++) {
        const struct nb_set_uplink record = record_of((int64_t)n - delay);
        const struct nb_link_downlink link = link_at(n, record);

        slot.expected = n >= delay;
        slot.received = slot.expected && (record.flags & NB_UPLINK_RECEIVED);
        slot.sir_cdb = record.sir_cdb;
        slot.number = link.slot;
        slot.heard = n > 0;
        slot.forced = link.state == NB_SYNC_STATE_INITIAL;
        slot.forced_tpc = link.flags & NB_DOWNLINK_TPC;

        const nb_db p_tpc = nb_dl_loop_p_tpc(
            &dl, delay, nb_dl_p_tpc(slot.received ? record.tpc : 0, NB_DB(0.5)), NB_DB(0.5));
        power = nb_db_clamp(power + (slot.forced ? 0 : p_tpc), NB_DB(-30), NB_DB(5));
        if (nb_ul_loop_command(&ul, &slot) != slot.forced_tpc ||
            link.power_cdb != nb_db_to_cdb(power))
            ck_abort_msg("slot %u", n);
    }
}

TEST(what_comes_too_late_is_counted_by_kind_up_to_16)
{
    struct nb_node_status status;

    start(1);
    nb_note_too_late(node, "a", "x", 9);
    nb_note_too_late(node, "a", "y", 5);
    nb_note_too_late(node, "a", "x", 7);
    nb_note_too_late(node, "a", "x", 8);
    for (int letter = 'b'; letter <= 'z'; letter++)
        nb_note_too_late(node, (char[]){(char)letter, '\0'}, "x", 1);
    nb_node_status(node, &status);
    ck_assert_uint_eq(status.n_too_late, 16);
    ck_assert(status.too_late[0].count == 3 && status.too_late[0].largest_delay_slots == 7);
    ck_assert(status.too_late[1].count == 1 && status.too_late[1].largest_delay_slots == 5);
    ck_assert_str_eq(status.too_late[1].setting, "y");
    ck_assert_str_eq(status.too_late[15].what, "o");
}
