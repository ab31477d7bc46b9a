/* Physical Shared Channel Reconfiguration. */
#include "nbap/ies/hspa.h"
#include "nbap/ies/link.h"
#include "nbap/ies/messages.h"

#define CODES(name, ...) \
    CHOICE({name, LIST(1, 32, __VA_ARGS__), KEY}, {"remove", NOTHING}), OPTIONAL
#define LARGEST_PDU {"max_pdu_octets", INT_EXT(1, 1504, 1505), USUAL(41), KEY}
#define WIDE_BAND_POWER INT(0, 621), OPTIONAL
#define QUEUES LIST(1, 8, GROUP({"queue", GROUP_OF(common_queue), INLINE})), OPTIONAL, KEY
#define NEW_BEARER_IE {"new_bearer", EXT(996, IGNORE), ONE_OF_EXT(true, false), OPTIONAL}
#define PAGING_FLOW_ID INT(0, 3)

static const struct per_field common_queue[] = {
    {"id", INT(0, 7), KEY},
    {"priority", INT(0, 15), KEY},
    {"t1_ms", T1, KEY},
    {"reset_timer", ENUM_EXT(4, 4)},
    {"discard_ms", DISCARD_TIMER, KEY},
    {"window_pdus", WINDOW_SIZE, KEY},
    LARGEST_PDU,
    END,
};

/* NBAP gives these two powers for the BCCH; the daemon uses them for all that it sends there. */
static const struct per_field cell_fach[] = {
    {"common", SENT, INLINE,
     GROUP({"ccch_queue", INT(0, 7)}, {"srb1_queue", INT(0, 7)}, {"flow", FLOW_ID},
           {"occasion_coefficient", INT(1, 12), OPTIONAL}, {"rach_measurement", ENUM_EXT(3, 3)},
           {"bcch", INLINE,
            GROUP({"h_rnti", RNTI}, {"hs_scch_power_db", DL_POWER, KEY},
                  {"hs_pdsch_power_db", DL_POWER, KEY})})},
    {"flows", SENT,
     LIST(1, 8, GROUP({"id", FLOW_ID}, BEARER, {"qos", QOS}, {"queues", QUEUES}, NEW_BEARER_IE))},
    END,
};

static const struct per_field paging_flow[] = {
    {"id", PAGING_FLOW_ID},
    {"pich", CHOICE({"shared", SEQUENCE({"id", CHANNEL_ID})},
                    {"own", SEQUENCE({"id", CHANNEL_ID}, {"code", DL_CODE}, {"power", INT(-10, 5)},
                                     {"mode", ENUM_EXT(4, 4)}, {"sttd", STTD})})},
    BEARER,
    {"qos", QOS},
    WINDOW(PER_MANDATORY),
    {"queues", QUEUES},
    NEW_BEARER_IE,
    END,
};

static const struct per_field paging[] = {
    {"flows", LIST(1, 4, GROUP_OF(paging_flow))},
    {"hs_scch_power_db", DL_POWER, KEY},
    {"hs_pdsch_power_db", DL_POWER, KEY},
    {"transmissions", INT(1, 5), KEY},
    {"size_indices", LIST(1, 2, GROUP({"index", INT(1, 32), USUAL(15)})), KEY},
    END,
};

static const struct per_field common_e_dpch[] = {
    {"max_e_dpdchs", E_DPDCH_SET, USUAL(6)},
    {"puncture_limit", PUNCTURE_LIMIT},
    {"e_tfcs", GROUP_OF(nbap_e_tfcs)},
    {"tti_ms", E_TTI, KEY},
    {"e_dpcch_power_offset", INT(0, 8), USUAL(4)},
    {"two_step_threshold", STEP_THRESHOLD, OPTIONAL},
    {"three_step_threshold", STEP_THRESHOLD, OPTIONAL},
    {"redundancy_versions", ENUM(2), USUAL(1)},
    END,
};

static const struct per_field common_limits[] = {
    {"reference_offset", INT(0, 6), OPTIONAL},
    {"scheduling_offset", INT(0, 6), OPTIONAL},
    {"ccch_ttis", ONE_OF_ADDED(8, 8, 12, 16, 24, 32, 40, 80, 120, 20)},
    {"collision_ttis", INT_EXT(8, 24, 24)},
    {"block_sizes", OPTIONAL,
     GROUP({"cell_edge", INT_EXT(0, 5000, 5000)}, {"others", INT_EXT(0, 5000, 5000)})},
    {"implicit_release", BOOLEAN, KEY},
    END,
};

static const struct per_field common_hs_dpcch[] = {
    {"ack_repetitions", REPETITIONS},
    {"ack_offset", HS_DPCCH_OFFSET},
    {"nack_offset", HS_DPCCH_OFFSET},
    {"cqi", SENT, INLINE,
     GROUP({"cqi_cycle_ms", CQI_CYCLE, KEY}, {"repetitions", REPETITIONS, OPTIONAL},
           {"offset", HS_DPCCH_OFFSET}, {"measurement_power_offset_db", MEASUREMENT_OFFSET, KEY})},
    END,
};

static const struct per_field common_preambles[] = {
    {"prach", CHANNEL_ID, KEY},
    {"signatures", BITS(16), KEY},
    {"scrambling_code", INT(0, 15)},
    {"preamble_threshold_db", PREAMBLE_THRESHOLD},
    {"e_ai", BOOLEAN, SENT, KEY},
    {"aich", GROUP_OF(nbap_aich), OPTIONAL},
    END,
};

static const struct per_field common_resource[] = {
    {"s_offset", INT_EXT(0, 9, 9), KEY},
    {"f_dpch_code", DL_CODE, KEY},
    {"scrambling", GROUP_OF(nbap_ul_scrambling_code), INLINE},
    {"e_hich_code", DL_CODE, KEY},
    {"e_rgch_signature", SIGNATURE, OPTIONAL},
    {"e_hich_signature", SIGNATURE, KEY},
    END,
};

static const struct per_field common_uplink_flow[] = {
    {"id", FLOW_ID},
    {"new_bearer", ONE_OF_EXT(true, false)},
    BEARER,
    {"qos", QOS},
    PAYLOAD_CRC,
    {"bundling", ACTIVE, OPTIONAL, KEY},
    {"mac_d_flows",
     LIST(1, 8,
          GROUP({"id", FLOW_ID, KEY}, {"max_retransmissions", INT(0, 15), KEY},
                {"harq_offset_db", INT(0, 6), KEY}, {"multiplexing", BITS(8), OPTIONAL},
                {"channels", LIST(1, 16, GROUP({"id", INT(1, 15), KEY}, LARGEST_PDU)), KEY}))},
    END,
};

static const struct per_field common_e_dch[] = {
    {"ul_dpch", SENT, INLINE,
     GROUP({"ul_sir_target_db", SIR_TARGET, KEY}, {"dpc_mode", ENUM_EXT(2, 2), OPTIONAL})},
    {"e_dpch", GROUP_OF(common_e_dpch), SENT, INLINE},
    {"limits", GROUP_OF(common_limits), SENT, INLINE},
    {"hs_dpcch", GROUP_OF(common_hs_dpcch), OPTIONAL},
    {"preambles", GROUP_OF(common_preambles), SENT, INLINE},
    {"f_dpch", GROUP({"slot_format", INT(0, 9)}, {"tpc_dl_step_db", TPC_STEP, KEY}), SENT, INLINE},
    {"e_agch_code", DL_CODE, SENT, KEY},
    {"resources", LIST(1, 32, GROUP_OF(common_resource)), SENT, KEY},
    {"flows", LIST(1, 8, GROUP_OF(common_uplink_flow)), SENT},
    END,
};

const struct per_field nbap_shared_channel_request = MESSAGE(
    "Request",
    CELL_IE("id"),
    GENERATION_IE,
    {"sfn", IE(268, REJECT), SFN, OPTIONAL, KEY},
    {"max_shared_power_dbm", IE(522, REJECT), MAX_POWER, OPTIONAL, KEY},
    {"hs_scrambling_code", IE(523, REJECT), DL_SCRAMBLING_CODE, OPTIONAL},
    {"hs_pdsch", IE(524, REJECT), OPTIONAL,
     GROUP({"codes", INT(0, 15), KEY}, {"first_code", INT(1, 15), OPTIONAL, KEY})},
    {"hs_scch", IE(525, REJECT), CODES("hs_scch_codes", INT(0, 127))},
    {"e_scrambling_code", EXT(663, REJECT), DL_SCRAMBLING_CODE, OPTIONAL},
    {"e_agch", EXT(664, REJECT), CODES("e_agch_codes", DL_CODE)},
    {"e_rgch_e_hich", EXT(678, REJECT), CODES("e_rgch_e_hich_codes", DL_CODE)},
    {"target_rtwp", EXT(683, REJECT), WIDE_BAND_POWER},
    {"reference_rtwp", EXT(698, IGNORE), WIDE_BAND_POWER},
    {"target_non_serving_ratio", EXT(693, REJECT), INT(0, 100), STEP(0.01), OPTIONAL},
    {"fach", EXT(897, REJECT), GROUP_OF(cell_fach), OPTIONAL},
    {"fach_deleted", EXT(943, REJECT), FLOWS_TO_DELETE},
    {"paging", EXT(899, REJECT), GROUP_OF(paging), OPTIONAL},
    {"paging_deleted", EXT(944, REJECT), LIST(1, 4, GROUP({"id", PAGING_FLOW_ID})), OPTIONAL},
    {"common_e_dch", EXT(989, REJECT), GROUP_OF(common_e_dch), OPTIONAL},
    {"uplink_deleted", EXT(990, REJECT), FLOWS_TO_DELETE},
    {"mac_d_deleted", EXT(991, REJECT), FLOWS_TO_DELETE});

const struct per_field nbap_shared_channel_response = MESSAGE(
    "Response",
    DIAGNOSTICS_IE,
    {"fach", EXT(898, IGNORE), OPTIONAL,
     GROUP({"hs_scch_codes", HS_SCCH_CODES}, {"memory", HARQ_MEMORY},
           {"flows", LIST(1, 8, GROUP_OF(nbap_hs_flow_answer)), OPTIONAL})},
    {"paging", EXT(900, IGNORE), OPTIONAL,
     LIST(1, 4, GROUP({"id", PAGING_FLOW_ID}, BEARER, {"hs_pdsch_code", INT(1, 15)}))},
    {"common_e_dch", EXT(992, IGNORE), OPTIONAL,
     GROUP({"flows", LIST(1, 8, GROUP({"id", FLOW_ID}, BEARER))}, {"serving_grant", INT(0, 38)})});

const struct per_field nbap_shared_channel_failure = MESSAGE(
    "Failure",
    {"level", IE(324, IGNORE),
     CHOICE({"general", GROUP({"cause", CAUSE})},
            {"tdd_sets", GROUP({"pdsch", LIST(0, 256, WRAPPED(408, IGNORE), SKIPPED), OPTIONAL},
                               {"pusch", LIST(0, 256, WRAPPED(409, IGNORE), SKIPPED), OPTIONAL})})},
    DIAGNOSTICS_IE);
