/* Without memory a request is refused and changes nothing, and a node gives back all it took. */
#include "tests/support/memory.h"
#include "tests/unit/lib/edits.h"

#define PATTERN(n) " gap_patterns[" #n "].tgl1=3 gap_patterns[" #n "].tgpl1=2"
#define CELL " hsdpa.fach hsdpa.paging e_dch common_channels.cpch"
#define HSPA " hs_dsch e_dch links[0].e_dch.serving=1 transport.dchs[0].ul.formats[0]"

/* Cells 1 and 2 have HSPA, and UE 0 has a plain link in cell 1. */
static struct nb_node *plain_node(void)
{
    struct nb_node *node = node_with_cells();

    node_ask(node, "radio_link_setup");
    return node;
}

static const char *const requests[] = {
    "cell_setup id=4 system_information.modification_sfn=8" CELL,
    "cell_reconfiguration id=3" CELL,
    "cell_reconfiguration id=3 hsdpa e_dch sfn=9",
    "common_channel_setup cell=3 prach.sub_channels[0]=0 prach.signatures[0]=0 prach.rach_id=1",
    "radio_link_setup id=1 dl_channel=f_dpch dtx_drx dpcch2" HSPA PATTERN(0),
    "radio_link_setup id=1 ssdt links[0].ssdt_id=a pdsch",
    "radio_link_setup id=1 frame_early_termination dl_slot_format=17",
    "radio_link_setup id=1 cfn=9" HSPA,
    "radio_link_addition links[0].cell=2" HSPA " hs_dsch.serving_link=1",
    "radio_link_addition links[0].cell=2 cfn=9" HSPA " hs_dsch.serving_link=1",
    "reconfiguration" HSPA PATTERN(0),
    "reconfiguration_prepare" HSPA PATTERN(0),
};

TEST_EACH(a_request_is_applied_whole_or_not_at_all, COUNT(requests))
{
    const struct nb_request request = request_of(requests[_i]);

    ck_assert_uint_gt(starve_request(plain_node, &request), 0);
}

static struct nb_node *node_with_room_for_one_pattern(void)
{
    struct nb_node *node = node_with_cells();

    node_ask(node, "radio_link_setup id=5 gap_patterns[0].tgcfn=3" PATTERN(0));
    return node;
}

TEST(running_sequences_outlast_a_failure_to_store_more_patterns)
{
    const struct nb_request request =
        request_of("reconfiguration context_id=5" PATTERN(0) PATTERN(1));

    ck_assert_uint_eq(starve_request(node_with_room_for_one_pattern, &request), 1);
}

static bool restore(struct nb_node *node, const void *state, struct nb_refusal *refusal)
{
    return nb_context_restore(node, state, refusal);
}

/* Its schedule holds more sequences than it has patterns, now or after the prepared change. */
TEST(a_context_is_restored_whole_or_not_at_all)
{
    struct nb_node *node = node_with_cells();

    node_ask(node, "radio_link_setup gap_patterns[0].tgcfn=3 gap_patterns[1].tgcfn=4" PATTERN(0)
                       PATTERN(1));
    node_ask(node, "reconfiguration" PATTERN(0));
    node_ask(node, "reconfiguration_prepare" HSPA);
    ck_assert_uint_gt(starve(node_with_cells, restore, node_context(node, 0)), 3);
    nb_node_destroy(node);
}

static bool delay(struct nb_node *node, const void *slots, struct nb_refusal *refusal)
{
    return nb_node_set_uplink_delay(node, *(const uint32_t *)slots, refusal);
}

TEST(a_delay_is_set_or_left_as_it_was)
{
    ck_assert_uint_gt(starve(plain_node, delay, &(uint32_t){5}), 0);
}

TEST(a_node_is_made_whole_or_not_at_all)
{
    const uint32_t in_use = blocks_in_use();
    bool starved = true;

    for (uint32_t n = 1; starved; n++) {
        fail_allocation(n);
        struct nb_node *node = nb_node_create(&(struct nb_limits){.max_cells = 2, .max_links = 9});
        starved = allocation_failed();
        ck_assert_msg(starved == !node, "allocation %u", n);
        nb_node_destroy(node);
        ck_assert(blocks_in_use() == in_use);
    }
}

/* So a plain UE costs only its places in the node's arrays, and a commit is safe on the slot path.
 */
TEST(nothing_is_allocated_that_is_not_needed_or_is_there)
{
    static const char *const free_of_charge[] = {
        "radio_link_setup id=1",
        "reconfiguration_cancel",
        "reconfiguration_prepare" HSPA PATTERN(0),
        "reconfiguration_commit cfn=1 compressed_mode.sequences[0].id=1",
        "compressed_mode_command cfn=2 sequences[0].id=1",
        "measurement_initiation context_id=1 type=sir reporting=periodic period_ms=10",
    };
    static struct nb_response response;
    const uint32_t in_use = blocks_in_use();
    struct nb_node *node = plain_node();

    node_ask(node, "%s", free_of_charge[2]);
    for (int i = 0; i < COUNT(free_of_charge); i++) {
        const struct nb_request request = request_of(free_of_charge[i]);

        fail_allocation(1);
        const bool accepted = nb_node_request(node, &request, &response);
        ck_assert_msg(!allocation_failed() && accepted, "%s", free_of_charge[i]);
    }
    fail_allocation(1);
    for (uint64_t slot = 0; slot < 45; slot++)
        nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot});
    ck_assert(!allocation_failed());
    ck_assert(node_context(node, 0)->config.features.has_hs_dsch);
    nb_node_destroy(node);
    ck_assert(blocks_in_use() == in_use);
}
