/* A UE's E-DCH. */
#include "nbap/ies/hspa.h"

#define PROCESSES BITS(8), OPTIONAL
#define BIT_RATE INT_EXT(0, 16777215, 256000000), OPTIONAL
#define CHANNEL_OFFSET INT_EXT(0, 255, 255), CONTROL_POWER_OFFSET, SENT, KEY

static const struct per_field reference[] = {
    {"e_tfci", INT(0, 127), KEY},
    {"power_offset", INT(0, 29), CONTINUED("high_power_offset"), KEY},
    {"high_power_offset", EXT(902, REJECT), INT_EXT(30, 31, 31), OPTIONAL},
    END,
};

const struct per_field nbap_e_tfcs[] = {
    {"e_tfci_table", INT_EXT(0, 1, 7), KEY},
    {"minimum_set", INT(0, 127), OPTIONAL},
    {"reference_e_tfcis", LIST(1, 8, GROUP_OF(reference)), KEY},
    {"boost", EXT(945, REJECT), OPTIONAL, INLINE,
     GROUP({"boost_e_tfci", INT_EXT(0, 127, 127), KEY},
           {"delta_t2tp_db", INT_EXT(0, 6, 6), FROM(10), OPTIONAL, KEY})},
    {"interpolation", EXT(951, REJECT), BOOLEAN, OPTIONAL, KEY},
    END,
};

#define E_DPCH(need) \
    {"max_e_dpdchs", E_DPDCH_SET, .presence = (need), KEY}, \
    {"puncture_limit", INT(0, 15), FROM(0.4), STEP(0.04), .presence = (need), KEY}, \
    {"e_tfcs", GROUP_OF(nbap_e_tfcs), .presence = (need), INLINE}, \
    {"tti_ms", E_TTI, .presence = (need), KEY}, \
    {"e_dpcch_power_offset", INT(0, 8), .presence = (need), KEY}, \
    {"two_step_threshold", STEP_THRESHOLD, .presence = (need), KEY}, \
    {"three_step_threshold", STEP_THRESHOLD, .presence = (need), KEY}, \
    {"redundancy_versions", ENUM(2), USUAL(1), .presence = (need)}
#define LIMITS \
    {"scheduled_processes", PROCESSES}, \
    {"largest_bit_rate", INT_EXT(0, 5742, 34507), OPTIONAL}, \
    {"overload_level", INT_EXT(0, 10, 10), OPTIONAL}, \
    {"reference_offset", INT(0, 6), OPTIONAL}
#define GRANT_TABLE_IE {"grant_table", EXT(978, IGNORE), ENUM_EXT(2, 2), OPTIONAL}
#define QAM16_IE {"qam16", EXT(946, REJECT), ACTIVE, OPTIONAL, KEY}

const struct per_field nbap_e_dpch[] = {
    E_DPCH(PER_MANDATORY),
    {"with_hs_dsch", ACTIVE},
    {"cell_fach_e_rnti", EXT(998, REJECT), RNTI, OPTIONAL},
    END,
};
const struct per_field nbap_e_dpch_added[] = {
    E_DPCH(PER_MANDATORY),
    {"with_hs_dsch", EXT(783, REJECT), ACTIVE},
    END,
};
const struct per_field nbap_e_dpch_change[] = {
    E_DPCH(PER_OPTIONAL),
    {"with_hs_dsch", ACTIVE, OPTIONAL},
    END,
};

static const struct per_field pdu_size[] = {{"size", PDU_SIZE}, END};

static const struct per_field logical_channel[] = {
    {"id", INT(1, 15), KEY},
    {"priority", INT(0, 15), KEY},
    {"scheduling_information", ENUM(2)},
    {"bit_rate", BIT_RATE},
    {"ddi", INT(0, 62), KEY},
    {"sizes_bits", LIST(1, 32, GROUP_OF(pdu_size)), KEY},
    FLEXIBLE_SIZE_IE,
    END,
};

static const struct per_field grant_type[] = {
    {"non_scheduled", INLINE,
     GROUP({"non_scheduled_bits", INT(1, 19982), CONTINUED("more_bits"), KEY},
           {"processes", PROCESSES},
           {"more_bits", EXT(903, REJECT), INT_EXT(19983, 22978, 34507), OPTIONAL})},
    {"scheduled", NOTHING},
    END,
};

static const struct per_field flow[] = {
    {"id", FLOW_ID},
    {"retention", GROUP_OF(nbap_retention_priority)},
    {"qos", QOS},
    PAYLOAD_CRC,
    {"max_retransmissions", INT(0, 15), KEY},
    {"harq_offset_db", INT(0, 6), KEY},
    {"multiplexing", BITS(8), OPTIONAL},
    {"grant", CHOICE_OF(grant_type), USUAL(1), INLINE},
    {"bundling", ACTIVE, OPTIONAL, KEY},
    {"channels", LIST(1, 16, GROUP_OF(logical_channel))},
    END,
};

const struct per_field nbap_e_flows[] = {{"flows", LIST(1, 8, GROUP_OF(flow))}, END};
const struct per_field nbap_e_dch[] = {
    {"traffic", GROUP_OF(nbap_e_flows)}, LIMITS, QAM16_IE, GRANT_TABLE_IE, END,
};

static const struct per_field logical_channel_change[] = {
    {"id", INT(1, 15), KEY},
    {"priority", INT(0, 15), KEY, OPTIONAL},
    {"scheduling_information", ENUM(2), OPTIONAL},
    {"bit_rate", BIT_RATE},
    {"ddi", INT(0, 62), KEY, OPTIONAL},
    {"sizes_bits", LIST(0, 32, GROUP_OF(pdu_size)), KEY},
    FLEXIBLE_SIZE_IE,
    END,
};

static const struct per_field flow_change[] = {
    {"id", FLOW_ID},
    {"retention", GROUP_OF(nbap_retention_priority), OPTIONAL},
    NEW_BEARER,
    {"qos", QOS},
    {"max_retransmissions", INT(0, 15), OPTIONAL, KEY},
    {"harq_offset_db", INT(0, 6), OPTIONAL, KEY},
    {"multiplexing", BITS(8), OPTIONAL},
    {"grant", CHOICE_OF(grant_type), OPTIONAL, INLINE},
    {"bundling", ACTIVE, OPTIONAL, KEY},
    {"added", LIST(1, 16, GROUP_OF(logical_channel)), OPTIONAL},
    {"changed", LIST(1, 16, GROUP_OF(logical_channel_change)), OPTIONAL},
    {"deleted", LIST(1, 16, GROUP({"id", INT(1, 15)})), OPTIONAL},
    END,
};

const struct per_field nbap_e_dch_change[] = {
    {"flows", LIST(1, 8, GROUP_OF(flow_change)), OPTIONAL},
    LIMITS,
    {"mac_reset", ENUM(1), OPTIONAL},
    QAM16_IE,
    {"pdu_size_format", EXT(960, REJECT), SKIPPED},
    GRANT_TABLE_IE,
    END,
};

const struct per_field nbap_e_dch_link[] = {
    {"flows", LIST(1, 8, GROUP({"id", FLOW_ID}, BEARER))},
    {"e_agch_power_offset_db", CHANNEL_OFFSET},
    {"e_rgch_power_offset_db", CHANNEL_OFFSET},
    {"e_hich_power_offset_db", CHANNEL_OFFSET},
    END,
};

const struct per_field nbap_e_dch_channels[] = {
    {"scrambling_code", DL_SCRAMBLING_CODE, OPTIONAL},
    {"e_agch_code", DL_CODE, OPTIONAL},
    {"e_rnti", RNTI, OPTIONAL},
    {"secondary_e_rnti", RNTI, OPTIONAL},
    {"e_rgch_e_hich_code", DL_CODE, OPTIONAL, KEY},
    {"e_rgch_signature", SIGNATURE, OPTIONAL, KEY},
    {"e_hich_signature", SIGNATURE, OPTIONAL, KEY},
    {"serving_grant", INT(0, 38), OPTIONAL, KEY},
    {"grant_selector", ENUM(2), OPTIONAL},
    {"e_rgch_released", ENUM(1), OPTIONAL},
    END,
};
