/* Measurements as their objects come and go, their limits, and what is refused. */
#include "tests/unit/lib/edits.h"

#define START "measurement_initiation "
#define STOP "measurement_termination "
#define EVERY " reporting=periodic period_ms="
#define OF_CELL "type=rtwp cell=1 "
#define OF_UE "type=code_power context_id=0 "
#define OF_SETS "type=sir context_id=0 "
#define OF_ALL "type=sir context_id=1048575 "
#define ADD_LINK "radio_link_addition links[0].cell=2 links[0].combining="
#define WRONG_OBJECT NB_CAUSE_MEASUREMENT_NOT_SUPPORTED_FOR_THE_OBJECT
#define NO_ROOM NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE

static struct nb_node *node;
static struct nb_measurement_report reports[1024];
static uint32_t n_reports;
static struct nb_measurement_failure failure;

static void set_up(void)
{
    node = node_with_cells();
    node_ask(node, "radio_link_setup");
}

static void tear_down(void)
{
    nb_node_destroy(node);
}

FIXTURE(set_up, tear_down)

static void run_slots(uint32_t slots)
{
    struct nb_indication indication;

    n_reports = 0;
    while (slots-- > 0) {
        node_slot(node, heard(6, true), NULL);
        while (nb_node_next_indication(node, &indication)) {
            if (indication.kind == NB_INDICATION_MEASUREMENT_REPORT && n_reports < COUNT(reports))
                reports[n_reports++] = indication.measurement_report;
            if (indication.kind == NB_INDICATION_MEASUREMENT_FAILURE)
                failure = indication.measurement_failure;
        }
    }
}

static uint32_t running(void)
{
    uint32_t count = 0;
    uint32_t id;

    for (uint32_t cursor = 0; nb_node_next_object(node, NB_OBJECT_MEASUREMENT, &cursor, &id);)
        count++;
    return count;
}

/* How many measurements would have to be saved anew. */
static uint32_t changed(void)
{
    struct nb_change change;
    uint32_t count = 0;

    while (nb_node_next_change(node, &change))
        count += change.object == NB_OBJECT_MEASUREMENT;
    return count;
}

TEST(objects_come_and_go)
{
    node_ask(node, START "id=1 " OF_UE EVERY "200");
    node_ask(node, START "id=2 " OF_SETS EVERY "200 object_ids[0]=0");
    run_slots(50);
    node_ask(node, ADD_LINK "must_not");
    run_slots(251);
    ck_assert(n_reports == 2 && reports[0].frame == 20);
    ck_assert(reports[0].n_values == 2 && reports[0].values[1].object_id == 1);
    ck_assert_uint_eq(reports[1].n_values, 1);

    ck_assert_uint_eq(changed(), 2);
    node_ask(node, "radio_link_deletion link_ids[0]=0");
    ck_assert_uint_eq(changed(), 1);
    ck_assert(
        strstr(node_deny(node, START OF_SETS "object_ids[0]=0", "object_ids", WRONG_OBJECT)->reason,
               "has no set 0"));
    run_slots(300);
    ck_assert(n_reports == 1 && reports[0].n_values == 1 && running() == 1);
    node_ask(node, "radio_link_deletion");
    ck_assert_uint_eq(running(), 0);
}

TEST(a_set_lasts_while_it_has_a_link)
{
    node_ask(node, ADD_LINK "must");
    node_ask(node, START OF_SETS EVERY "80");
    node_ask(node, START OF_CELL EVERY "80");
    node_ask(node, "cell_deletion cell=1");
    run_slots(121);
    ck_assert(running() == 1 && n_reports == 1 && reports[0].type == NB_MEASUREMENT_TYPE_SIR);
}

TEST_EACH(a_link_that_comes_back_is_not_the_one_named, 2)
{
    node_ask(node, ADD_LINK "must");
    node_ask(node, START OF_UE EVERY "10 object_ids[0]=%d object_ids[1]=%d", _i, 1 - _i);
    changed();
    node_ask(node, "radio_link_deletion link_ids[0]=1");
    ck_assert_uint_eq(changed(), 1);
    node_ask(node, ADD_LINK "must");
    run_slots(16);
    ck_assert(reports[0].n_values == 1 && reports[0].values[0].object_id == 0);
    /* It is due before its first measurement period is over, and has what there is. */
    ck_assert_double_eq(reports[0].values[0].value, 10);
}

TEST(all_contexts_are_reported_a_few_in_each_slot)
{
    uint64_t seen = 0;

    node_ask(node, START OF_ALL EVERY "80");
    node_ask(node, "radio_link_deletion");
    for (uint32_t id = 0; id < 64; id++)
        node_ask(node, "radio_link_setup id=%u", id);
    run_slots(120);
    for (uint32_t slot = 0; slot < 2; slot++) {
        run_slots(1);
        ck_assert_uint_eq(n_reports, 32);
        for (uint32_t i = 0; i < n_reports; i++)
            seen |= UINT64_C(1) << reports[i].context_id;
    }
    ck_assert_uint_eq(seen, UINT64_MAX);
    node_ask(node, "reset");
    ck_assert_uint_eq(running(), 0);
}

/* With a second set, 63 measurements need 126 of the context's 64 places. */
TEST(a_measurement_without_room_fails)
{
    for (uint32_t id = 0; id < 64; id++)
        node_ask(node, START OF_SETS EVERY "80 id=%u", id);
    node_deny(node, START OF_SETS EVERY "80 id=64", "id", NO_ROOM);
    node_ask(node, STOP "id=0");
    node_ask(node, ADD_LINK "must_not");
    run_slots(1);
    ck_assert(failure.cause == NO_ROOM && failure.has_context_id && failure.context_id == 0);
    ck_assert_uint_eq(running(), 32);
}

TEST(all_contexts_have_the_room_of_one_even_while_there_is_none)
{
    node_ask(node, "radio_link_deletion");
    for (uint32_t id = 0; id < 64; id++)
        node_ask(node, START OF_ALL EVERY "80 id=%u", id);
    node_deny(node, START OF_ALL EVERY "80 id=64", "id", NO_ROOM);
    node_ask(node, START OF_CELL EVERY "80");
}

/* 64 links and 16 cells give room for 256 objects. */
TEST(a_refusal_leaves_nothing_behind)
{
    for (uint32_t id = 1; id < 60; id++)
        node_ask(node, "radio_link_setup id=%u", id);
    for (uint32_t id = 0; id < 4; id++)
        node_ask(node, START OF_ALL EVERY "80 id=%u", id);
    node_deny(node, START OF_ALL EVERY "80 id=4", "id", NO_ROOM);
    for (uint32_t id = 0; id < 16; id++)
        node_ask(node, START OF_CELL EVERY "80 id=%u", id);
    node_deny(node, START OF_CELL EVERY "80 id=16", "id", NO_ROOM);
    run_slots(135);
    ck_assert_uint_eq(n_reports, 256);
    node_ask(node, "radio_link_setup id=60");
    run_slots(1);
    ck_assert(failure.context_id == 1048575 && running() == 19);
}

TEST(ids_are_counted_apart)
{
    node_ask(node, START "id=1048575 " OF_SETS EVERY "80");
    node_ask(node, START "id=1048575 " OF_CELL EVERY "80");
    node_deny(node, START "id=1048575 type=rtwp cell=2", "id", WRONG_STATE);
    node_deny(node, STOP "id=1048575", "scope", SEMANTIC);
    node_deny(node, STOP "id=1048575 context_id=8", "id", WRONG_STATE);
    node_deny(node, STOP "id=1048575 context_id=0 scope=common", "id", WRONG_STATE);
    node_ask(node, STOP "id=1048575 scope=common");
    run_slots(121);
    ck_assert(n_reports == 1 && reports[0].scope == NB_MEASUREMENT_SCOPE_DEDICATED);
    node_ask(node, STOP "id=1048575 context_id=0");
    node_deny(node, STOP "id=1048575", "id", WRONG_STATE);
}

TEST_EACH(a_saved_measurement_needs_its_own_index_and_id, 5)
{
    static const uint32_t rows[][3] = {
        {0, 2, false}, {256, 2, false}, {255, 1, false}, {255, 2, true}, {255, 1048576, false}};
    struct nb_measurement_state state;

    node_ask(node, START "id=1 " OF_CELL EVERY "80");
    ck_assert(!nb_measurement_export(node, 1, &state) && nb_measurement_export(node, 0, &state));
    state.index = rows[_i][0];
    state.request.id = rows[_i][1];
    ck_assert_int_eq(nb_measurement_restore(node, &state, &(struct nb_refusal){0}), rows[_i][2]);
    ck_assert_uint_eq(running(), 1 + rows[_i][2]);
}

static void do_something(uint64_t *seed)
{
    static const char *const types[] = {"sir", "sir_error", "code_power"};
    static const char *const objects[] = {"", "object_ids[0]=1", "object_ids[0]=1 object_ids[1]=0"};
    static const char *const combining[] = {"may", "must", "must_not"};
    const uint32_t context = random_below(seed, 4);
    const uint32_t id = random_below(seed, 12);
    const uint32_t what = random_below(seed, 8);
    struct nb_response response;
    char text[200];

#define SAY(...) snprintf(text, sizeof text, __VA_ARGS__)
    if (what < 2 && id % 4 == 3)
        SAY(START "id=%u type=rtwp cell=%u" EVERY "10", id, 1 + context % 2);
    else if (what < 2)
        SAY(START "id=%u type=%s context_id=%u %s" EVERY "10", id, types[id % 4],
            random_below(seed, 4) ? context : 1048575, objects[id / 4]);
    else if (what == 2)
        SAY(STOP "id=%u", id);
    else if (what == 3)
        SAY("radio_link_setup id=%u", context);
    else if (what == 4)
        SAY(ADD_LINK "%s context_id=%u", combining[id % 3], context);
    else if (what == 5)
        SAY("radio_link_deletion context_id=%u link_ids[0]=%u", context, id % 2);
    else
        SAY(what == 6 ? "cell_setup id=%u" : "cell_deletion cell=%u",
            1 + (what == 6 ? context % 2 : id));

    const struct nb_request request = request_of(text);
    nb_node_request(node, &request, &response);
}

/* Whatever has happened, exactly the measurements that are running go on reporting. */
TEST(requests_in_any_order)
{
    uint64_t seed = 11;
    uint32_t most = 0;

    for (uint32_t round = 0; round < 200; round++) {
        struct nb_measurement_state state;
        uint32_t expected = 0;
        uint32_t reported = 0;
        uint32_t index = 0;

        for (uint32_t i = 0; i < 7; i++)
            do_something(&seed);
        run_slots(31);
        for (uint32_t i = 0; i < n_reports; i++)
            reported |= 1U << reports[i].id;
        for (uint32_t cursor = 0;
             nb_node_next_object(node, NB_OBJECT_MEASUREMENT, &cursor, &index);) {
            ck_assert(nb_measurement_export(node, index, &state));
            if (nb_node_link_span(node) > 0 || state.request.context_id != NB_ALL_CONTEXTS)
                expected |= 1U << state.request.id;
        }
        ck_assert_uint_eq(reported, expected);
        most = running() > most ? running() : most;
    }
    ck_assert_uint_gt(most, 4);
}

#define EVENT(letter) "reporting=event_" #letter " threshold="
#define POWER "type=hs_dsch_required_power cell=1 "
#define RATE "type=hs_dsch_provided_bit_rate cell=1 "

/* TS 25.433 8.2.8.4, with its Table 4, and 8.3.8.4. */
TEST(keys_must_go_together)
{
    static const struct verdict rows[] = {
        {"type=rtwp", "cell", WRONG_OBJECT},
        {"type=rtwp cell=4", "cell", NB_CAUSE_UNKNOWN_CELL_ID},
        {"type=sir", "context_id", WRONG_OBJECT},
        {"type=sir context_id=8", "context_id", WRONG_STATE},
        {"type=acknowledged_preambles cell=1", "cell", WRONG_OBJECT},
        {OF_CELL "context_id=0", "context_id", WRONG_OBJECT},
        {OF_CELL "rach_id=7", "rach_id", WRONG_OBJECT},
        {OF_CELL "object=links", "object", WRONG_OBJECT},
        {OF_CELL "object_ids[0]=0", "object_ids", WRONG_OBJECT},
        {OF_UE "cell=1", "cell", WRONG_OBJECT},
        {OF_UE "object=sets", "object", WRONG_OBJECT},
        {"type=round_trip_time context_id=0 object=sets", "object", WRONG_OBJECT},
        {OF_UE "object_ids[0]=0 object_ids[1]=1", "object_ids", WRONG_OBJECT},
        {OF_UE "object_ids[0]=1", "object_ids", WRONG_OBJECT},
        {OF_UE "frame=255", ACCEPTED},
        {OF_UE "frame=256", "frame", SEMANTIC},
        {OF_CELL "frame=4095", ACCEPTED},
        {OF_ALL, "context_id", WRONG_OBJECT},
        {OF_ALL EVERY "10 object_ids[0]=0", "object_ids", WRONG_OBJECT},
        {OF_CELL "reporting=periodic", "period_ms", SEMANTIC},
        {OF_CELL EVERY "10 threshold=1", "threshold", SEMANTIC},
        {OF_CELL EVERY "10 hysteresis_ms=10", "hysteresis_ms", SEMANTIC},
        {OF_CELL "reporting=event_a", "threshold", SEMANTIC},
        {OF_CELL EVENT(a) "1 frame=0", "frame", SEMANTIC},
        {OF_CELL EVENT(b) "1 threshold_2=2", "threshold_2", SEMANTIC},
        {OF_CELL EVENT(c) "1", "change_time_ms", SEMANTIC},
        {OF_CELL EVENT(d) "0 change_time_ms=10", ACCEPTED},
        {OF_CELL EVENT(d) "-0.1 change_time_ms=10", "threshold", SEMANTIC},
        {OF_CELL EVENT(e) "1 threshold_2=1", ACCEPTED},
        {OF_CELL EVENT(e) "1 threshold_2=2", "threshold_2", SEMANTIC},
        {OF_CELL EVENT(f) "2 threshold_2=2", ACCEPTED},
        {OF_CELL EVENT(f) "2 threshold_2=1", "threshold_2", SEMANTIC},
        {"type=round_trip_time context_id=0 " EVENT(a) "2900", ACCEPTED},
        {"type=non_hs_carrier_power cell=1 " EVENT(c) "9 change_time_ms=100", ACCEPTED},
        {POWER EVENT(e) "40", ACCEPTED},
        {POWER EVENT(d) "9 change_time_ms=100", "reporting", WRONG_OBJECT},
        {RATE EVERY "10", ACCEPTED},
        {RATE EVENT(a) "9", "reporting", WRONG_OBJECT},
    };

    for (int i = 0; i < COUNT(rows); i++) {
        struct nb_request request = request_of(START);

        request.measurement_initiation.id = (uint32_t)i;
        edit(&nb_measurement_initiation_schema, &request.measurement_initiation, rows[i].edits);
        expect_answer(node, &request, &rows[i]);
    }
}
