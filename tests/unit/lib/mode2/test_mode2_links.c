/* When a link's mode 2 starts afresh (Release 99, 7.3.2). The UE's bits are all 1. */
#include "tests/unit/lib/scene.h"

FIXTURE(NULL, end_scene)

#define MODE_2 "tx_diversity=closed_loop_2 ul_slot_format=2 "

/* In steps of pi/4. */
static char phase(void)
{
    const uint8_t weights = downlink->links[1].weights;

    return (char)(weights ? '0' + (weights & NB_WEIGHTS_PHASE_MASK) : '.');
}

/* Table 12: pi, then 1, 11 and 111 give 0, 0 and pi/4. */
TEST(a_link_that_is_activated_again_starts_at_pi)
{
    start_scene(1, MODE_2);
    record.fbi[0] = 9;
    expect_picture(phase, 0, "40011");
    node_ask(node, "radio_link_activation links[0].id=0 links[0].active=0");
    run_to(20);
    node_ask(node, "radio_link_activation links[0].id=0 links[0].initial_dl_power_db=-10");
    expect_picture(phase, 30, "40011");
}

/* The UE first answers in slot 31, which comes 4 slots later. */
TEST(feedback_from_before_the_mode_began_is_ignored)
{
    start_scene(4, "");
    record.fbi[0] = 9;
    expect_picture(phase, 30, ".");
    node_ask(node, "reconfiguration " MODE_2);
    expect_picture(phase, 31, "44440");
}

TEST(a_link_may_stay_out)
{
    start_scene(1, MODE_2 "links[0].tx_diversity_off=1 links[1].cell=2");
    expect_picture(phase, 0, "..");
    ck_assert_uint_ne(downlink->links[2].weights, 0);
}

/* Table 12 has no row for the second and third bits without the first. */
TEST(the_phase_waits_for_its_first_bit)
{
    start_scene(1, MODE_2);
    run_to(1);
    record.fbi[0] = 9;
    expect_picture(phase, 2, "4440");
}
