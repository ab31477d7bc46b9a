/* What is done for speed must change no result. */
#include "node/node.h"
#include "tests/unit/lib/edits.h"

#include <math.h>
#include <string.h>

#define UES 1500

static struct nb_request ue_setup(uint32_t id)
{
    struct nb_request request = link_setup(id, id % 16);
    struct nb_radio_link_setup *ue = &request.radio_link_setup;
    struct nb_gap_pattern *pattern = &ue->config.gap_patterns[0];
    uint64_t seed = id * UINT64_C(0x9e3779b97f4a7c15);

    ue->config.links[0].max_dl_power_db = NB_DB(0);
    ue->config.links[0].chip_offset = random_below(&seed, 38400);
    ue->config.links[0].has_chip_offset = true;
    ue->config.dpch.dpc_mode = random_below(&seed, 2);
    ue->config.dpch.tpc_dl_step_db = NB_DB(0.5) * (1 + (nb_db)random_below(&seed, 4));
    ue->config.dpch.limited_power_increase = random_below(&seed, 2);
    ue->config.dpch.tx_diversity = random_below(&seed, 3);
    ue->balancing.reference_power_db = NB_DB(-15);
    ue->balancing.has_reference_power_db = true;
    ue->has_balancing = random_below(&seed, 2);
    *pattern = nb_gap_pattern_defaults();
    pattern->tgsn = random_below(&seed, 15);
    pattern->tgl1 = 7;
    pattern->tgpl1 = 3;
    pattern->tgcfn = 2;
    pattern->has_tgcfn = true;
    ue->config.n_gap_patterns = random_below(&seed, 2);
    return request;
}

static struct nb_node *node_of_16_cells(void)
{
    struct nb_node *node = nb_node_create(&(struct nb_limits){.max_cells = 16, .max_links = UES});

    for (uint32_t id = 0; id < 16; id++) {
        struct nb_request cell = cell_setup(id);

        cell.cell_setup.power_raise_limit_db = NB_DB(3);
        cell.cell_setup.closed_loop_timing = 1 + id % 2;
        node_request(node, &cell);
    }
    return node;
}

static void set_up_ue(struct nb_node *node, uint32_t id)
{
    const struct nb_request request = ue_setup(id);

    node_request(node, &request);
}

static void delete_ue(struct nb_node *node, uint32_t id)
{
    node_ask(node, "radio_link_deletion context_id=%u", id);
}

/* Each UE's uplink depends on its id and the slot, and not on its index. */
static const struct nb_link_downlink *run_slot(struct nb_node *node, uint32_t slot)
{
    static struct nb_set_uplink records[UES];

    NB_BITSET_FOR_EACH(each, &node->used_contexts) {
        const struct nb_context *context = &node->contexts[each.number];
        uint64_t seed = (context->id * UINT64_C(1000) + slot) * UINT64_C(0x9e3779b97f4a7c15);

        records[context->sets[0]] = (struct nb_set_uplink){
            .sir_cdb = (int16_t)(random_below(&seed, 6000) - 3000),
            .tpc = (int8_t)(random_below(&seed, 256) - 128),
            .fbi = {(int8_t)(random_below(&seed, 5) - 2)},
            .flags = random_below(&seed, 8) ? NB_UPLINK_RECEIVED | NB_VERDICT_IN_SYNC : 0,
        };
    }
    return nb_node_slot(node,
                        &(struct nb_uplink_slot){.slot = slot, .sets = records, .n_sets = UES})
        ->links;
}

/*
 * One node has every third UE only, and runs the plain loops. The other is full, so that it groups
 * its indices; its other UEs come and go; and it runs each version that this processor has.
 */
TEST_EACH(a_link_depends_on_neither_its_neighbours_nor_the_instruction_set, 2)
{
    struct nb_loops versions[NB_LOOPS_VERSIONS];
    const uint32_t n_versions = nb_loops_versions(versions);
    struct nb_node *quiet = node_of_16_cells();
    struct nb_node *busy = node_of_16_cells();
    struct nb_refusal refusal;

    ck_assert(nb_node_set_uplink_delay(quiet, (uint32_t)(1 + 6 * _i), &refusal) &&
              nb_node_set_uplink_delay(busy, (uint32_t)(1 + 6 * _i), &refusal));
    quiet->loops = versions[0];
    for (uint32_t id = 0; id < UES; id++) {
        set_up_ue(busy, id);
        if (id % 3 == 0)
            set_up_ue(quiet, id);
    }
    for (uint32_t slot = 0; slot < 300; slot++) {
        const uint32_t renewed = (slot * 21 + 1) % UES;

        busy->loops = versions[slot % n_versions];
        delete_ue(busy, renewed);
        set_up_ue(busy, renewed);

        const struct nb_link_downlink *expected = run_slot(quiet, slot);
        const struct nb_link_downlink *found = run_slot(busy, slot);
        for (uint32_t id = 0; id < UES; id += 3) {
            if (memcmp(&expected[id / 3], &found[nb_context_find(busy, id)->links[0]],
                       sizeof *found) != 0)
                ck_abort_msg("UE %u in slot %u", id, slot);
        }
    }
    nb_node_destroy(quiet);
    nb_node_destroy(busy);
}

TEST(a_share_is_never_too_low_and_hardly_too_high)
{
    for (int32_t level_cdb = NB_SHARE_LOWEST_CDB; level_cdb <= 7500; level_cdb++) {
        const double exact = NB_SHARE_OF_CPICH * pow(10, level_cdb / 1000.0) * 1.5;
        const double share = (double)nb_share(level_cdb, 1.5F);

        if (share < exact || share > exact * (1 + 3e-5) + 1)
            ck_abort_msg("%d cdB: %f for %f", level_cdb, share, exact);
    }
}

/* The first 512 indices go in order. Later blocks of 64 each keep to one phase, while any is free.
 */
TEST(frames_that_start_together_get_neighbouring_indices)
{
    static const uint32_t takes[][3] = {/* how many, their phase, and the first index */
                                        {511, 0, 0},  {1, 1, 511}, {1, 1, 512}, {2, 2, 576},
                                        {63, 1, 513}, {1, 1, 640}, {1, 3, 578}};
    struct nb_block_phases phases = {0};
    struct nb_bitset used;

    ck_assert(nb_bitset_init(&used, 11 * 64 + 5));
    for (int32_t i = 0; i < COUNT(takes); i++) {
        for (uint32_t k = 0; k < takes[i][0]; k++) {
            ck_assert_uint_eq(nb_index_choose(&used, &phases, (uint8_t)takes[i][1]),
                              takes[i][2] + k);
            nb_bitset_put(&used, takes[i][2] + k, true);
        }
    }
    nb_bitset_free(&used);
}

TEST(limits_out_of_range_give_no_node)
{
    ck_assert_ptr_null(nb_node_create(&(struct nb_limits){.max_cells = 0, .max_links = 1}));
    nb_node_destroy(NULL);
}

/* Layer 1 gives records for 63, 64 or 65 of 130 sets. What lies beyond them must not be read. */
TEST_EACH(a_set_without_a_record_has_received_nothing, 3)
{
    struct nb_node *node = node_of_16_cells();
    struct nb_set_uplink records[130];
    struct nb_uplink_slot uplink = {.sets = records, .n_sets = 63 + (uint32_t)_i};

    for (uint32_t id = 0; id < COUNT(records); id++) {
        node_ask(node, "radio_link_setup id=%u links[0].cell=%u", id, id % 16);
        records[id] = heard(20, true);
    }
    for (; uplink.slot < 15; uplink.slot++)
        nb_node_slot(node, &uplink);

    const struct nb_link_downlink *links = nb_node_slot(node, &uplink)->links;
    for (uint32_t i = 0; i < COUNT(records); i++) {
        ck_assert_uint_eq(links[i].state == NB_SYNC_STATE_IN_SYNC, i < uplink.n_sets);
        ck_assert_int_eq(links[i].power_cdb, i < uplink.n_sets ? -900 : -1000);
    }
    nb_node_destroy(node);
}

/* With a window of 4 commands and a limit of 3 dB, formula (2) gives "+++000++". */
TEST(limited_increase_counts_commands_and_ends_with_its_key)
{
    struct nb_node *node = node_new();

    node_ask(node, "cell_setup power_raise_limit_db=3 dl_power_averaging_window_size=4");
    for (uint32_t id = 0; id < 3; id++)
        node_ask(node, "radio_link_setup id=%u limited_power_increase=1 dpc_mode=%u", id, id / 2);
    /* Commands end in slots 14 on, or in every third from 14, and act a slot later. */
    node_run_to(node, 17, heard(0, true));
    node_ask(node, "reconfiguration context_id=0 limited_power_increase=0");

    const struct nb_link_downlink *links = node_run_to(node, 37, heard(0, true))->links;
    ck_assert_int_eq(links[0].power_cdb, 500);
    ck_assert_int_eq(links[2].power_cdb, -500);
    /* Its 23 commands: "+++000", then "++000" three times, and "++". */
    ck_assert_int_eq(links[1].power_cdb, 100);
    nb_node_destroy(node);
}

/* 7.2: a soft bit of 1 is a "1", and one of 0 changes nothing. Slot 2 is even, so it gives pi. */
TEST(the_weakest_feedback_bit_counts)
{
    struct nb_node *node = node_new();
    struct nb_set_uplink record = heard(0, true);

    node_ask(node, "cell_setup");
    node_ask(node, "radio_link_setup tx_diversity=closed_loop_1");
    ck_assert_uint_eq(node_run_to(node, 2, record)->links[0].weights, NB_WEIGHTS_CLOSED_LOOP | 1);
    record.fbi[0] = 1;
    ck_assert_uint_eq(node_run_to(node, 3, record)->links[0].weights, NB_WEIGHTS_CLOSED_LOOP | 3);
    record.fbi[0] = 0;
    ck_assert_uint_eq(node_run_to(node, 6, record)->links[0].weights, NB_WEIGHTS_CLOSED_LOOP | 3);
    nb_node_destroy(node);
}
