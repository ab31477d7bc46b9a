/* A measurement on more contexts than one step of its walk reaches. */
#include "tests/unit/lib/edits.h"

#define CONTEXTS 512
#define PERIOD_SLOTS 150
#define START "measurement_initiation type=code_power reporting=periodic period_ms=100 "
#define ON_ALL START "context_id=1048575 "
#define STOP "measurement_termination "

static struct nb_node *node;
static uint32_t reports[3][CONTEXTS]; /* by measurement and context */
static uint32_t failures;

static void set_up(void)
{
    struct nb_request request = link_setup(0, 1);

    node = nb_node_create(&(struct nb_limits){.max_cells = 1, .max_links = CONTEXTS});
    node_ask(node, "cell_setup");
    for (; request.radio_link_setup.id < CONTEXTS; request.radio_link_setup.id++)
        node_request(node, &request);
}

static void tear_down(void)
{
    nb_node_destroy(node);
}

FIXTURE(set_up, tear_down)

static void run_slots(uint32_t slots)
{
    struct nb_indication news;

    memset(reports, 0, sizeof reports);
    while (slots-- > 0) {
        node_slot(node, heard(6, false), NULL);
        while (nb_node_next_indication(node, &news)) {
            failures += news.kind == NB_INDICATION_MEASUREMENT_FAILURE;
            if (news.kind == NB_INDICATION_MEASUREMENT_REPORT)
                reports[news.measurement_report.id][news.measurement_report.context_id]++;
        }
    }
}

static void assert_each_reported(uint32_t id, uint32_t times)
{
    for (uint32_t context = 0; context < CONTEXTS; context++)
        ck_assert_uint_eq(reports[id][context], times);
}

/* The request and slot 0 reach 256 contexts, but only the first 128 before frame 0 starts. */
TEST(it_reaches_a_few_contexts_in_each_slot)
{
    node_ask(node, ON_ALL "id=0");
    run_slots(PERIOD_SLOTS + NB_SLOTS_PER_FRAME);
    for (uint32_t context = 0; context < CONTEXTS; context++)
        ck_assert_uint_eq(reports[0][context], context < 128);
    run_slots(PERIOD_SLOTS);
    run_slots(PERIOD_SLOTS);
    assert_each_reported(0, 1);
}

/* It ends during its first walk, or with most of its reports waiting. */
TEST_EACH(it_falls_silent_at_once, 2)
{
    uint32_t cursor = 0;
    uint32_t index;

    node_ask(node, ON_ALL "id=0");
    run_slots(_i ? PERIOD_SLOTS + NB_SLOTS_PER_FRAME + 1 : 1);
    node_ask(node, STOP "id=0");
    ck_assert(!nb_node_next_object(node, NB_OBJECT_MEASUREMENT, &cursor, &index));
    run_slots(2 * PERIOD_SLOTS);
    assert_each_reported(0, 0);
}

/* There is room for 1,032 objects: two such measurements, however far their walks have come. */
TEST(room_is_counted_ahead)
{
    /* This leaves the lowest index free, so that the third walks before the second has left. */
    node_ask(node, START "context_id=0 id=2");
    node_ask(node, ON_ALL "id=0");
    node_ask(node, ON_ALL "id=1");
    node_ask(node, STOP "id=2");
    node_deny(node, ON_ALL "id=2", "id", NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE);
    run_slots(10);
    node_ask(node, STOP "id=1");
    node_ask(node, ON_ALL "id=2");
    run_slots(2 * PERIOD_SLOTS);
    run_slots(PERIOD_SLOTS);
    for (uint32_t id = 0; id < 3; id++)
        assert_each_reported(id, id != 1);
    ck_assert_uint_eq(failures, 0);
}

TEST(a_full_context_on_the_way_fails_it)
{
    for (uint32_t id = 10; id < 74; id++)
        node_ask(node, START "context_id=511 id=%u", id);
    node_ask(node, ON_ALL "id=0");
    run_slots(10);
    ck_assert_uint_eq(failures, 1);
    for (uint32_t id = 10; id < 74; id++)
        node_ask(node, STOP "id=%u", id);
    run_slots(2 * PERIOD_SLOTS);
    assert_each_reported(0, 0);
}

TEST(contexts_may_go_while_it_leaves)
{
    node_ask(node, ON_ALL "id=0");
    run_slots(10);
    node_ask(node, STOP "id=0");
    node_ask(node, "reset");
    run_slots(1);
    node_ask(node, "radio_link_setup id=3");
    node_ask(node, ON_ALL "id=0");
    run_slots(PERIOD_SLOTS + 2 * NB_SLOTS_PER_FRAME);
    ck_assert_uint_eq(reports[0][3], 1);
}

/* It leaves 128 contexts in the request and in each slot. Until then its index is not free. */
TEST_EACH(it_leaves_a_few_contexts_in_each_slot, 2)
{
    uint32_t cursor = 0;
    uint32_t index;

    node_ask(node, ON_ALL "id=0");
    run_slots(3);
    node_ask(node, STOP "id=0");
    run_slots(2 + (uint32_t)_i);
    node_ask(node, START "context_id=0 id=1");
    ck_assert(nb_node_next_object(node, NB_OBJECT_MEASUREMENT, &cursor, &index));
    ck_assert_uint_eq(index, !_i);
    ck_assert_int_eq(nb_measurement_export(node, 0, &(struct nb_measurement_state){0}), _i);
}

/* A frame has room for 480 reports, so 16 frames have 15 for each context. */
TEST(each_context_has_its_turn_when_too_many_are_due)
{
    node_ask(node, ON_ALL "period_ms=10");
    run_slots(3 * NB_SLOTS_PER_FRAME);
    run_slots(16 * NB_SLOTS_PER_FRAME);
    assert_each_reported(0, 15);
}
