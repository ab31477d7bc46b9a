/* TS 25.215 5.2: what a measurement's value is, on demand and while it runs. */
#include "features/measurement/cell_history.h"
#include "tests/unit/lib/scene.h"

FIXTURE(NULL, end_scene)

#define START "measurement_initiation "
#define SLOTS 470

/* Not a number if it is refused as not available. */
__attribute__((format(printf, 1, 2))) static double on_demand(const char *format, ...)
{
    static struct nb_response response;
    char text[160] = START;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text + strlen(START), sizeof text - strlen(START), format, arguments);
    va_end(arguments);

    const struct nb_request request = request_of(text);
    if (nb_node_request(node, &request, &response))
        return response.measurement.values[0].value;
    ck_assert_int_eq(response.refusal.cause, NB_CAUSE_MEASUREMENT_TEMPORARILY_NOT_AVAILABLE);
    ck_assert_str_eq(response.refusal.field, "type");
    return NAN;
}

static bool next_report(struct nb_measurement_report *report)
{
    struct nb_indication indication;

    while (nb_node_next_indication(node, &indication)) {
        *report = indication.measurement_report;
        if (indication.kind == NB_INDICATION_MEASUREMENT_REPORT)
            return true;
    }
    return false;
}

/* Cell 1's RTWP, and the round trip time of the UE's link. */
static struct nb_cell_uplink cell;
static struct nb_round_trip trip;

static void start(uint32_t delay_slots, const char *ue)
{
    start_scene(delay_slots, ue);
    cell = (struct nb_cell_uplink){-9000, NB_CELL_UPLINK_RTWP};
    trip = (struct nb_round_trip){.link_index = 1, .sixteenths = 16 * 1024 + 1};
    extra.has_measurement = true;
    extra.measurement = (struct nb_measurement_uplink){&cell, 1, &trip, 1};
}

/* The SIR is 0 and 10 dB by turns, and the RTWP -100 and -90 dBm. */
static void alternate(int32_t first, int32_t last)
{
    for (int32_t slot = first; slot <= last; slot++) {
        record.sir_cdb = slot % 2 ? 0 : 1000;
        cell.rtwp_cdbm = slot % 2 ? -10000 : -9000;
        run_to(slot);
    }
}

/* Means are linear: 10 log 5.5 is 7.40. The cell sends 100 mW and 10 (32 + 8 x 1.585) / 40. */
static const struct {
    const char *request;
    double mean;
    uint32_t bin;
} values[] = {
    {"type=sir context_id=0", 7.40, 37},
    {"type=sir context_id=0 object=links", 7.40, 37},
    {"type=sir_error context_id=0", 1.40, 65},
    {"type=code_power context_id=0", 12, 54},
    {"type=round_trip_time context_id=0", 1024.0625, 2370},
    {"type=carrier_power cell=1", 0.28, 1},
    {"type=non_hs_carrier_power cell=1", 0.28, 1},
    {"type=rtwp cell=1", -92.60, 195},
    {"type=hs_dsch_provided_bit_rate cell=1", 0, 0},
};

/* Frame 31 starts in slot 465 for the UE, and in slot 461 for its cell. */
TEST_EACH(a_value_comes_at_once_or_in_the_frame_asked_for, COUNT(values))
{
    const int32_t due = strstr(values[_i].request, "cell") ? 461 : 465;
    struct nb_measurement_report report;

    start(1, "po3_db=2");
    ck_assert_double_nan(on_demand("%s", values[_i].request));
    alternate(0, 165);
    ck_assert_double_eq(on_demand("%s", values[_i].request), values[_i].mean);
    ck_assert_int_eq(node_ask(node, START "%s frame=31 report_frame=0", values[_i].request)->kind,
                     NB_RESPONSE_NONE);
    alternate(166, due - 1);
    ck_assert(!next_report(&report));
    alternate(due, due + 15);
    ck_assert(next_report(&report) && !report.has_frame && report.n_values == 1);
    ck_assert_double_eq(report.values[0].value, values[_i].mean);
    ck_assert_uint_eq(report.values[0].bin, values[_i].bin);
    ck_assert(!next_report(&report));
}

/* An F-DPCH has no pilot bits, and so no PO3. */
TEST(an_answer_names_its_object_and_frame)
{
    start(1, "dl_channel=f_dpch po3_db=2 links[0].id=5");
    run_to(42);

    struct nb_measurement_report report =
        node_ask(node, START "id=3 type=code_power context_id=0")->measurement;
    ck_assert(report.id == 3 && report.frame == 2 && report.has_context_id && !report.has_cell);
    ck_assert(report.has_object && report.values[0].has_object_id);
    ck_assert(report.values[0].object_id == 5 && report.values[0].value == 10);
    run_to(55);
    report = node_ask(node, START "type=rtwp cell=1")->measurement;
    ck_assert(report.frame == 3 && report.cell == 1 && !report.has_context_id);
    ck_assert(!report.has_object && !report.values[0].has_object_id);
    run_to(56);
    ck_assert_uint_eq(node_ask(node, START "type=rtwp cell=1")->measurement.frame, 4);
}

/* What was on the air in each of the Node B's slots, as ratios and milliwatts. */
enum quantity {
    SIR,
    TARGET,
    POWER,
    RTWP,
    QUANTITIES
};
static struct {
    double value;
    bool counts;
} air[QUANTITIES][SLOTS];

static void note(enum quantity quantity, int32_t slot, bool counted, double value_db)
{
    air[quantity][slot].counts = counted;
    air[quantity][slot].value = pow(10, value_db / 10);
}

static double mean_db(enum quantity quantity, int32_t first, int32_t end)
{
    double sum = 0;
    int32_t count = 0;

    for (int32_t slot = first < 0 ? 0 : first; slot < end; slot++) {
        sum += air[quantity][slot].counts ? air[quantity][slot].value : 0;
        count += air[quantity][slot].counts;
    }
    return count > 0 ? 10 * log10(sum / count) : NAN;
}

static const char *const requests[] = {"type=sir context_id=0", "type=sir_error context_id=0",
                                       "type=code_power context_id=0", "type=rtwp cell=1"};
static const int32_t period_slots[] = {120, 120, 150, 150};

static double expected(enum quantity quantity, int32_t first, int32_t end)
{
    const double level_db = mean_db(quantity, first, end);

    return quantity == TARGET ? mean_db(SIR, first, end) - level_db : level_db;
}

static void expect_near(double value, double wanted, double tolerance, int32_t slot)
{
    if (isnan(value) != isnan(wanted) || fabs(value - wanted) > tolerance)
        ck_abort_msg("slot %d has %g, not %g", slot, value, wanted);
}

/* Runs the Node B's slot. Levels are random, records are lost, and the target is often changed. */
static void run_random_slot(int32_t slot, uint64_t *seed)
{
    static double target_db;
    static bool ul_gap;

    if (slot == 1 || random_below(seed, 20) == 0) {
        target_db = random_below(seed, 12);
        node_ask(node, "outer_loop_update ul_sir_target_db=%g", target_db);
    }
    record.sir_cdb = (int16_t)(random_below(seed, 3000) - 1000);
    record.tpc = (int8_t)(random_below(seed, 3) - 1);
    record.flags = NB_VERDICT_IN_SYNC | (random_below(seed, 5) ? NB_UPLINK_RECEIVED : 0);
    cell.rtwp_cdbm = (int16_t)(random_below(seed, 4000) - 11000);
    cell.flags = random_below(seed, 5) ? NB_CELL_UPLINK_RTWP : 0;
    run_to(slot - LAG_SLOTS);

    const bool measured = slot > LAG_SLOTS && !ul_gap && (record.flags & NB_UPLINK_RECEIVED);
    note(SIR, slot - 1, measured, record.sir_cdb / 100.0);
    note(TARGET, slot - 1, measured, target_db);
    note(RTWP, slot - 1, cell.flags, cell.rtwp_cdbm / 100.0);
    note(POWER, slot, slot >= LAG_SLOTS,
         link_has(1, NB_DOWNLINK_TRANSMIT) ? 20 + downlink->links[1].power_cdb / 100.0 : -INFINITY);
    ul_gap = link_has(1, NB_DOWNLINK_UL_GAP);
}

/* Slot format 1 keeps its pilot bits in a gap's frame, so the target has no further term. */
#define GAPS                                                                                       \
    "ul_slot_format=1 gap_patterns[0].tgcfn=2 gap_patterns[0].tgsn=4 gap_patterns[0].tgl1=7 "      \
    "gap_patterns[0].tgpl1=3"

/* While the last whole frames hold nothing, the one in progress stands in. */
TEST_EACH(on_demand_it_is_the_mean_of_the_node_bs_last_frames, QUANTITIES)
{
    const enum quantity quantity = (enum quantity)_i;
    uint64_t seed = 7;

    start(1, GAPS);
    run_to(-LAG_SLOTS);
    for (int32_t slot = 1; slot < 300; slot++) {
        const int32_t frame_start = slot - slot % 15;

        run_random_slot(slot, &seed);

        const double wanted = expected(quantity, frame_start - period_slots[_i], frame_start);
        if (!isnan(wanted) || quantity != TARGET)
            expect_near(on_demand("%s", requests[_i]),
                        isnan(wanted) ? expected(quantity, frame_start, slot + 1) : wanted, 0.01,
                        slot);
    }
}

TEST_EACH(while_it_runs_it_is_the_mean_of_its_objects_last_frames, QUANTITIES)
{
    struct nb_measurement_report report;
    uint32_t n_reports = 0;
    uint64_t seed = 9;

    start(1, GAPS);
    run_to(-LAG_SLOTS);
    node_ask(node, START "%s reporting=periodic period_ms=%d", requests[_i],
             period_slots[_i] / 15 * 10);
    for (int32_t slot = 1; slot < 470; slot++) {
        run_random_slot(slot, &seed);
        for (; next_report(&report); n_reports++)
            expect_near(report.values[0].value,
                        expected((enum quantity)_i, slot - period_slots[_i], slot), 0.0051, slot);
    }
    ck_assert_uint_eq(n_reports, 3);
}

/* Slots 0 to 150 are at 9 dB and -80 dBm. All after them are missed, up to the one given. */
TEST_EACH(missed_frames_hold_nothing, 5)
{
    static const struct {
        uint32_t slot;
        double sir_db, rtwp_dbm;
    } jumps[] = {
        {284, 9, -80}, {285, NAN, -80}, {314, NAN, -80}, {315, NAN, NAN}, {9000, NAN, NAN}};

    start(1, "");
    record.sir_cdb = 900;
    cell.rtwp_cdbm = -8000;
    run_to(151 - LAG_SLOTS);
    record.flags = 0;
    jump_to(jumps[_i].slot - LAG_SLOTS);
    expect_near(on_demand("%s", requests[SIR]), jumps[_i].sir_db, 0, _i);
    expect_near(on_demand("%s", requests[RTWP]), jumps[_i].rtwp_dbm, 0, _i);
}

TEST_EACH(silence_is_reported_without_a_value, 2)
{
    struct nb_measurement_report report;

    start(1, "");
    node_ask(node, START "%s reporting=periodic period_ms=200", requests[_i ? RTWP : SIR]);
    run_to(300);
    ck_assert(next_report(&report) && report.values[0].has_value);
    cell.flags = record.flags = 0;
    run_to(600);
    ck_assert(next_report(&report) && !report.values[0].has_value && !report.values[0].has_bin);
}

/*
 * The sums are kept short and in blocks of 64, and must still give every level back to its own
 * link. A SIR is held within 64 dB. Layer 1 leaves out the last set's record.
 */
TEST(each_of_many_links_has_its_own_steady_values)
{
    struct nb_set_uplink records[135];

    node = nb_node_create(&(struct nb_limits){.max_cells = 1, .max_links = 136});
    node_ask(node, "cell_setup");
    for (int id = 0; id <= COUNT(records); id++)
        node_ask(node, "radio_link_setup id=%d ul_sir_target_db=%g links[0].initial_dl_power_db=%g",
                 id, id / 10.0, id / 5.0 - 30);
    for (int id = 0; id < COUNT(records); id++)
        records[id] =
            (struct nb_set_uplink){(int16_t)(97 * id - 6497), .flags = NB_UPLINK_RECEIVED};
    for (uint64_t slot = 0; slot <= 30; slot++)
        nb_node_slot(node, &(struct nb_uplink_slot){.slot = slot, .sets = records, .n_sets = 135});
    for (int id = 0; id < COUNT(records); id++) {
        const double sir_db = fmin(fmax(records[id].sir_cdb / 100.0, -64), 64);

        expect_near(on_demand("type=sir context_id=%d", id), sir_db, 0, id);
        expect_near(on_demand("type=sir_error context_id=%d", id), sir_db - id / 10.0, 0.0101, id);
        expect_near(on_demand("type=code_power context_id=%d", id), id / 5.0 - 10, 1e-9, id);
    }
    ck_assert_double_nan(on_demand("type=sir context_id=135"));
    ck_assert_double_eq(on_demand("type=code_power context_id=135"), 17);
}

/* The new link takes the indices of the old one, whose frame was in progress. */
TEST(a_new_link_inherits_no_history)
{
    start(1, "ul_sir_target_db=17 links[0].initial_dl_power_db=5");
    run_to(157);
    node_ask(node, "radio_link_deletion");
    node_ask(node, "radio_link_setup links[0].chip_offset=10240");
    for (int i = 0; i < 5; i++)
        ck_assert_double_nan(on_demand("%s", values[i].request));
    record.sir_cdb = -321;
    for (int32_t slot = 166; slot <= 196; slot += 15) {
        run_to(slot);
        ck_assert_double_eq(on_demand("%s", requests[SIR]), -3.21);
        ck_assert_double_eq(on_demand("%s", requests[TARGET]), -9.21);
        ck_assert_double_eq(on_demand("%s", requests[POWER]), 10);
    }
    node_ask(node, "radio_link_deletion");
    node_ask(node, "radio_link_setup links[0].propagation_delay_chips=3");
    ck_assert_double_eq(on_demand("%s", values[4].request), 1024 + 2 * 3);
}

TEST(a_set_keeps_its_history_while_it_has_a_link)
{
    start(1, "links[1].cell=2");
    run_to(30);
    node_ask(node, "radio_link_deletion link_ids[0]=0");
    ck_assert_double_eq(on_demand("%s", requests[SIR]), 6);
}

/* The cell begins in the Node B's slot 0, and the link in its slot 4. */
TEST_EACH(what_is_older_than_its_object_counts_for_nothing, 3)
{
    static const int rows[] = {0, 4, 7};
    static const double results[] = {6, 1024.0625, -90};

    start(45, "");
    run_to(_i < 2 ? 44 : 40);
    ck_assert_double_nan(on_demand("%s", values[rows[_i]].request));
    run_to(_i < 2 ? 45 : 41);
    ck_assert_double_eq(on_demand("%s", values[rows[_i]].request), results[_i]);
}

/* 1024 chips and twice 3069 for 10 s, but not after a restart; or layer 1's value for 100 ms. */
TEST_EACH(a_round_trip_time_does_not_last, 3)
{
    const uint32_t last_slot = _i == 0 ? 14999 - LAG_SLOTS : 159;

    start(1, "links[0].propagation_delay_chips=3069");
    trip.link_index = _i == 1 ? 1 : 2;
    run_to(10);
    if (_i == 2)
        node = node_restart(node);
    jump_to(last_slot);
    expect_near(on_demand("%s", values[4].request), (double[]){7162, 1024.0625, NAN}[_i], 0, _i);
    jump_to(last_slot + 1);
    node_ask(node, "radio_link_addition links[0].cell=2");
    ck_assert_double_nan(on_demand("%s", values[4].request));
}

/* Of two frames, one has 3000 bits of class 0 and the other 1000 of class 15: 150 and 50 kbit/s. */
TEST(a_class_has_its_mean_over_the_frames_that_were_sent)
{
    const struct nb_cell_history history = {
        .past = {[0].slots = 1, [9].slots = 15},
        .classes = {[0] = {0x0001, {[0] = 3000}, {[0] = 0.5F}},
                    [5] = {0x0100, {[8] = 7000}, {[8] = 1}},
                    [9] = {0x8000, {[15] = 1000}, {[15] = 0.25F}}},
    };
    struct nb_by_class by;

    ck_assert_double_eq_tol(
        nb_cell_classes(&history, NB_MEASUREMENT_TYPE_HS_DSCH_PROVIDED_BIT_RATE, &by), 200, 1e-9);
    ck_assert_double_eq_tol(by.values[0], 150, 1e-9);
    ck_assert_double_eq(nb_cell_classes(&history, NB_MEASUREMENT_TYPE_HS_DSCH_REQUIRED_POWER, &by),
                        37.5);
    ck_assert(by.present == 0x8001 && by.values[0] == 25 && by.values[15] == 12.5);
}
