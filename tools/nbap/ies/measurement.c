/*
 * Common and dedicated measurements. Alternatives have the control protocol's words for the type
 * of measurement and the kind of reporting, and hold the bins of TS 25.133.
 */
#include "nbap/ies/common.h"
#include "nbap/ies/messages.h"

#define RTWP {"rtwp", INT(0, 621)}
#define CARRIER_POWER {"carrier_power", INT(0, 100)}
#define PREAMBLES {"acknowledged_preambles", INT_EXT(0, 240, 240)}
#define NON_HS_POWER(level) {"non_hs_carrier_power", EXT(587, level), INT(0, 100)}
#define NO_CPCH {"CPCH's preambles", .kind = PER_RETIRED}, {"CPCH", .kind = PER_RETIRED}
#define DEDICATED_VALUES \
    {"sir", INT(0, 63)}, {"sir_error", INT(0, 125)}, {"code_power", INT(0, 127)}, \
    {"rscp", INT(0, 127)}, {"timing_deviation", INT(0, 8191)}, {"round_trip_time", INT(0, 32767)}

static const struct per_field level[] = {
    RTWP, CARRIER_POWER, PREAMBLES, {"iscp", INT(0, 127)}, DEDICATED_VALUES, NO_CPCH,
    NON_HS_POWER(REJECT), {"hs_dsch_required_power", EXT(586, REJECT), INT(0, 1000)}, END,
};

static const struct per_field change[] = {
    {"rtwp", INT(0, 620)},
    CARRIER_POWER,
    PREAMBLES,
    {"iscp", INT(0, 126)},
    {"sir", INT(0, 62)},
    {"sir_error", INT(0, 124)},
    {"code_power", INT_EXT(0, 112, 112)},
    {"rscp", INT(0, 126)},
    {"round_trip_time", INT(0, 32766)},
    NO_CPCH,
    NON_HS_POWER(REJECT),
    END,
};

#define TENS_OF_MS INT_EXT(1, 6000, 6000), STEP(10)
#define HYSTERESIS {"hysteresis", CHOICE({"hysteresis_ms", TENS_OF_MS, KEY}), OPTIONAL, INLINE}

static const struct per_field period[] = {
    {"short", TENS_OF_MS},
    {"minutes", INT_EXT(1, 60, 60), STEP(60000)},
    END,
};

static const struct per_field on_level[] = {{"threshold", CHOICE_OF(level)}, HYSTERESIS, END};

static const struct per_field on_change[] = {
    {"threshold", CHOICE_OF(change)},
    {"change_time", CHOICE({"change_time_ms", TENS_OF_MS, KEY}), INLINE},
    END,
};

static const struct per_field between_levels[] = {
    {"threshold", CHOICE_OF(level)},
    {"threshold_2", CHOICE_OF(level), OPTIONAL},
    HYSTERESIS,
    {"period", CHOICE_OF(period), OPTIONAL},
    END,
};

/* In the order of enum nb_reporting. */
static const struct per_field reporting[] = {
    {"on_demand", NOTHING},
    {"periodic", CHOICE_OF(period)},
    {"event_a", GROUP_OF(on_level)},
    {"event_b", GROUP_OF(on_level)},
    {"event_c", GROUP_OF(on_change)},
    {"event_d", GROUP_OF(on_change)},
    {"event_e", GROUP_OF(between_levels)},
    {"event_f", GROUP_OF(between_levels)},
    END,
};

#define ID_IE(level) {"id", IE(133, level), INT(0, 1048575), KEY}
#define REPORTING_IES \
    {"filter_coefficient", IE(132, REJECT), OPTIONAL, KEY, \
     ONE_OF_EXT(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 17, 19)}, \
    {"reporting", IE(198, REJECT), CHOICE_OF(reporting)}
#define SFN_IE(level) {"frame", IE(268, level), SFN, OPTIONAL, KEY}

/* A common measurement is on a cell or on a RACH. */
#define ON_CELL_OR_RACH(...)                                                                       \
    CHOICE({"cell", GROUP(__VA_ARGS__)}, {"rach", GROUP(__VA_ARGS__)}, \
           {"CPCH", .kind = PER_RETIRED})
#define AVAILABLE(...)                                                                             \
    "result", CLOSED_CHOICE({"available", GROUP(__VA_ARGS__)}, {"not_available", NOTHING})

#define BY_PRIORITY(...) LIST(1, 16, GROUP({"object_id", INT(0, 15), KEY}, __VA_ARGS__))

static const struct per_field common_value[] = {
    CARRIER_POWER, RTWP, PREAMBLES, {"iscp", INT(0, 127)}, NO_CPCH,
    NON_HS_POWER(IGNORE),
    {"hs_dsch_required_power", EXT(585, IGNORE),
     BY_PRIORITY({"bin", INT(0, 1000)},
                 {"ues", OPTIONAL,
                  LIST(1, 16, GROUP({"id", CONTEXT_ID}, {"weight", INT(0, 100), OPTIONAL}))})},
    {"hs_dsch_provided_bit_rate", EXT(583, IGNORE),
     BY_PRIORITY({"bin", INT_EXT(0, 16777215, 256000000)})},
    END,
};

const struct per_field nbap_common_measurement_request = MESSAGE(
    "Request",
    ID_IE(REJECT),
    {"object", IE(32, REJECT), INLINE,
     CHOICE({"cell", GROUP({"cell", CELL_ID, KEY}, {"time_slot", INT(0, 14), OPTIONAL}), INLINE},
            {"rach", GROUP({"cell", CELL_ID, KEY}, {"rach_id", CHANNEL_ID, KEY}), INLINE},
            {"CPCH", .kind = PER_RETIRED})},
    {"type", IE(34, REJECT), ENUM_EXT(6, 28)},
    REPORTING_IES,
    {"report_frame", IE(11, REJECT), ACTIVE, KEY},
    SFN_IE(REJECT));

const struct per_field nbap_common_measurement_response = MESSAGE(
    "Response",
    ID_IE(IGNORE),
    {"object", IE(33, IGNORE), ON_CELL_OR_RACH({"value", CHOICE_OF(common_value)}), OPTIONAL},
    SFN_IE(IGNORE),
    DIAGNOSTICS_IE);

const struct per_field nbap_common_measurement_failure =
    MESSAGE("Failure", ID_IE(IGNORE), CAUSE_IE, DIAGNOSTICS_IE);

const struct per_field nbap_common_measurement_report = MESSAGE(
    "Report",
    ID_IE(IGNORE),
    {"object", IE(31, IGNORE), ON_CELL_OR_RACH({AVAILABLE({"value", CHOICE_OF(common_value)})})},
    SFN_IE(IGNORE));

const struct per_field nbap_common_measurement_termination = MESSAGE("Request", ID_IE(IGNORE));
const struct per_field nbap_common_measurement_indication =
    MESSAGE("Indication", ID_IE(IGNORE), CAUSE_IE);

#define LINK_OBJECT {"object_id", LINK_ID, KEY}, {"tdd_dpch", INT(0, 239), OPTIONAL}
#define SET_OBJECT {"object_id", INT(0, 31), KEY}

const struct per_field nbap_dedicated_measurement_request = MESSAGE(
    "Request",
    NODE_B_CONTEXT_IE(REJECT),
    ID_IE(REJECT),
    {"object", IE(68, REJECT), INLINE,
     CHOICE({"links", INLINE,
             GROUP({"object_ids", LIST(1, 16, WRAPPED(203, REJECT), GROUP(LINK_OBJECT)), KEY})},
            {"sets", GROUP({"object_ids", LIST(1, 16, GROUP(SET_OBJECT)), KEY}), INLINE},
            {"all_links", NOTHING}, {"all_sets", NOTHING})},
    {"type", IE(70, REJECT), ENUM_EXT(6, 16)},
    REPORTING_IES,
    {"report_frame", IE(6, REJECT), ACTIVE, KEY},
    {"frame", IE(24, REJECT), CFN, OPTIONAL, KEY});

#define DEDICATED_VALUE {"value", CHOICE(DEDICATED_VALUES)}, {"frame", CFN, OPTIONAL}
#define VALUES(number, ...) {"values", LIST(1, 16, WRAPPED(number, IGNORE), GROUP(__VA_ARGS__))}
#define ON_LINKS_OR_SETS(links, sets)                                                              \
    CHOICE({"links", GROUP_OF(links)}, {"sets", GROUP_OF(sets)}, {"all_links", GROUP_OF(links)},   \
           {"all_sets", GROUP_OF(sets)})

static const struct per_field link_answers[] = {VALUES(204, LINK_OBJECT, DEDICATED_VALUE), END};
static const struct per_field set_answers[] = {VALUES(240, SET_OBJECT, DEDICATED_VALUE), END};

const struct per_field nbap_dedicated_measurement_response = MESSAGE(
    "Response",
    CRNC_CONTEXT_IE,
    ID_IE(IGNORE),
    {"object", IE(69, IGNORE), ON_LINKS_OR_SETS(link_answers, set_answers), OPTIONAL},
    DIAGNOSTICS_IE);

const struct per_field nbap_dedicated_measurement_failure =
    MESSAGE("Failure", CRNC_CONTEXT_IE, ID_IE(IGNORE), CAUSE_IE, DIAGNOSTICS_IE);

static const struct per_field link_reports[] = {
    VALUES(202, LINK_OBJECT, {AVAILABLE(DEDICATED_VALUE)}), END};
static const struct per_field set_reports[] = {
    VALUES(238, SET_OBJECT, {AVAILABLE(DEDICATED_VALUE)}), END};

const struct per_field nbap_dedicated_measurement_report = MESSAGE(
    "Report",
    CRNC_CONTEXT_IE,
    ID_IE(IGNORE),
    {"object", IE(67, IGNORE), ON_LINKS_OR_SETS(link_reports, set_reports)});

const struct per_field nbap_dedicated_measurement_termination =
    MESSAGE("Request", NODE_B_CONTEXT_IE(IGNORE), ID_IE(IGNORE));
const struct per_field nbap_dedicated_measurement_indication =
    MESSAGE("Indication", CRNC_CONTEXT_IE, ID_IE(IGNORE), CAUSE_IE);
