/* Common Transport Channel Setup, Reconfiguration and Deletion; System Information Update. */
#include "nbap/ies/common.h"
#include "nbap/ies/messages.h"

#define TRANSPORT_CHANNEL \
    {"id", CHANNEL_ID, KEY}, {"formats", GROUP_OF(nbap_format_set)}, \
    WINDOW(PER_MANDATORY), {"power_db", DL_POWER, KEY}
#define INDICATOR_CHANNEL(...) \
    {"id", CHANNEL_ID, KEY}, {"channelisation_code", DL_CODE, KEY}, \
    {"power_db", INT(-10, 5), KEY}, {"mode", __VA_ARGS__}, {"sttd", STTD}
#define RACH_SLOT_FORMATS LIST(1, 8, GROUP({"format", ENUM_EXT(4, 4), USUAL(2)}))

static const struct per_field s_ccpch[] = {
    {"id", CHANNEL_ID, KEY},
    {"offset_chips", INT(0, 149), STEP(256), KEY},
    {"scrambling_code", DL_SCRAMBLING_CODE, OPTIONAL, KEY},
    {"channelisation_code", DL_CODE, KEY},
    {"tfcs", GROUP_OF(nbap_dl_tfcs)},
    {"slot_format", INT_EXT(0, 17, 17), KEY},
    {"tfci_presence", ENUM(2), OPTIONAL},
    {"flexible_positions", ENUM(2), USUAL(1), KEY},
    {"offsets", GROUP({"po1_db", POWER_OFFSET, KEY}, {"po3_db", POWER_OFFSET, KEY}), INLINE},
    {"sttd", STTD},
    {"fachs", WRAPPED(121, REJECT), LIST(1, 8, GROUP(TRANSPORT_CHANNEL, BEARER_IES)), OPTIONAL,
     KEY},
    {"pch", WRAPPED(156, REJECT), OPTIONAL, KEY,
     GROUP(TRANSPORT_CHANNEL, {"pich", GROUP(INDICATOR_CHANNEL(ONE_OF_EXT(18, 36, 72, 144)))},
           BEARER_IES)},
    {"mich", EXT(642, REJECT), GROUP(INDICATOR_CHANNEL(ENUM_EXT(4, 8))), OPTIONAL, KEY},
    END,
};

const struct per_field nbap_aich[] = {
    {"id", CHANNEL_ID, KEY},
    {"transmission_timing", ENUM(2), KEY},
    {"channelisation_code", DL_CODE, KEY},
    {"power_db", INT(-22, 5), KEY},
    {"sttd", STTD},
    END,
};

static const struct per_field prach[] = {
    {"id", CHANNEL_ID, KEY},
    {"scrambling_code", INT(0, 15), KEY},
    {"tfcs", GROUP_OF(nbap_ul_tfcs)},
    {"signatures", BITS(16), KEY},
    {"slot_formats", RACH_SLOT_FORMATS},
    {"sub_channels", BITS(12), KEY},
    {"puncture_limit", PUNCTURE_LIMIT},
    {"preamble_threshold_db", PREAMBLE_THRESHOLD, KEY},
    {"rach", WRAPPED(196, REJECT), INLINE,
     GROUP({"rach_id", CHANNEL_ID, KEY}, {"formats", GROUP_OF(nbap_format_set)}, BEARER_IES)},
    {"aich", GROUP_OF(nbap_aich), KEY},
    END,
};

const struct per_field nbap_channel_setup_request = MESSAGE(
    "Request",
    CELL_IE("cell"),
    GENERATION_IE,
    {"channel", IE(36, IGNORE), INLINE,
     CHOICE({"s_ccpch", GROUP_OF(s_ccpch), KEY}, {"prach", GROUP_OF(prach), KEY},
            {"CPCH", .kind = PER_RETIRED})});

static const struct per_field bearer[] = {{"id", CHANNEL_ID}, BEARER, END};

const struct per_field nbap_channel_setup_response = MESSAGE(
    "Response",
    {"fachs", IE(362, IGNORE), LIST(1, 8, GROUP_OF(bearer)), OPTIONAL},
    {"pch", IE(374, IGNORE), GROUP_OF(bearer), OPTIONAL},
    {"rach", IE(385, IGNORE), GROUP_OF(bearer), OPTIONAL},
    DIAGNOSTICS_IE);

const struct per_field nbap_channel_deletion_request =
    MESSAGE("Request", CELL_IE("cell"), {"id", IE(35, REJECT), CHANNEL_ID, KEY}, GENERATION_IE);

#define POWER_CHANGE(...) {"id", CHANNEL_ID, KEY}, {"power_db", __VA_ARGS__, OPTIONAL, KEY}

static const struct per_field s_ccpch_change[] = {
    {"fachs", WRAPPED(323, REJECT), OPTIONAL,
     LIST(1, 256, GROUP(POWER_CHANGE(DL_POWER), WINDOW(PER_OPTIONAL)))},
    {"pch", WRAPPED(375, REJECT), GROUP(POWER_CHANGE(DL_POWER), WINDOW(PER_OPTIONAL)), OPTIONAL},
    {"pich", WRAPPED(380, REJECT), GROUP(POWER_CHANGE(INT(-10, 5))), OPTIONAL},
    {"mich", EXT(640, REJECT), GROUP(POWER_CHANGE(INT(-10, 5))), OPTIONAL},
    END,
};

static const struct per_field prach_change[] = {
    {"prachs", WRAPPED(383, REJECT), OPTIONAL,
     LIST(1, 16,
          GROUP({"id", CHANNEL_ID, KEY}, {"signatures", BITS(16), KEY, OPTIONAL},
                {"slot_formats", RACH_SLOT_FORMATS, OPTIONAL},
                {"sub_channels", BITS(12), KEY, OPTIONAL}))},
    {"aichs", WRAPPED(316, REJECT), LIST(1, 16, GROUP(POWER_CHANGE(INT(-22, 5)))), OPTIONAL},
    END,
};

const struct per_field nbap_channel_reconfiguration_request = MESSAGE(
    "Request",
    CELL_IE("cell"),
    GENERATION_IE,
    {"channel", IE(334, REJECT),
     CHOICE({"s_ccpch", GROUP_OF(s_ccpch_change)}, {"prach", GROUP_OF(prach_change)},
            {"CPCH", .kind = PER_RETIRED})});

static const struct per_field broadcast_block[] = {
    {"from_rnc", ENUM_EXT(2, 2), OPTIONAL},
    {"repetition_frames", ONE_OF(4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096), OPTIONAL, KEY},
    {"segments", WRAPPED(266, REJECT),
     LIST(1, 16,
          GROUP({"position", INT(0, 4094), OPTIONAL, KEY}, {"type", ENUM_EXT(7, 7), OPTIONAL, KEY},
                {"data", STRING(0, INT32_MAX, 1), OPTIONAL}))},
    END,
};

const struct per_field nbap_system_information_request = MESSAGE(
    "Request",
    CELL_IE("cell"),
    {"modification_sfn", IE(9, REJECT), INT(0, 511), STEP(8), OPTIONAL, KEY},
    {"blocks", IE(134, REJECT),
     LIST(1, 64,
          GROUP({"block", ENUM_EXT(26, 50), KEY}, {"occurrence", INT(1, 16), KEY},
                {"action",
                 CLOSED_CHOICE({"put", GROUP_OF(broadcast_block)}, {"delete", NOTHING})}))});
