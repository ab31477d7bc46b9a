/* Compressed mode, power control, activation, and a radio link's failure and restoration. */
#include "nbap/ies/link.h"
#include "nbap/ies/messages.h"

#define GAP_LENGTH INT(1, 14)
#define DELTA_SIR INT(0, 30), STEP(0.1)

const struct per_field nbap_gap_pattern[] = {
    {"id", INT(1, 6), KEY},
    {"tgsn", INT(0, 14), KEY},
    {"tgl1", GAP_LENGTH, KEY},
    {"tgl2", GAP_LENGTH, OPTIONAL, KEY},
    {"tgd", INT(0, 269), KEY},
    {"tgpl1", INT_EXT(1, 144, 144), KEY},
    {"ignored_tgpl2", INT_EXT(1, 144, 144), OPTIONAL},
    {"direction", ONE_OF(NB_GAP_DIRECTION_UL, NB_GAP_DIRECTION_DL, NB_GAP_DIRECTION_BOTH), KEY},
    /* TS 25.433 calls the first value "not-Used-puncturing". It is read as puncturing. */
    {"dl_method", OPTIONAL,
     ONE_OF_EXT(NB_GAP_METHOD_PUNCTURING, NB_GAP_METHOD_SF_2, NB_GAP_METHOD_HIGHER_LAYER)},
    {"ul_method", ONE_OF_EXT(NB_GAP_METHOD_SF_2, NB_GAP_METHOD_HIGHER_LAYER), OPTIONAL},
    {"dl_frame_type", ONE_OF_EXT(NB_GAP_FRAME_TYPE_A, NB_GAP_FRAME_TYPE_B), KEY},
    {"delta_sir1_db", DELTA_SIR, KEY},
    {"delta_sir_after1_db", DELTA_SIR, KEY},
    {"delta_sir2_db", DELTA_SIR, OPTIONAL, KEY},
    {"delta_sir_after2_db", DELTA_SIR, OPTIONAL, KEY},
    END,
};

const struct per_field nbap_active_sequences[] = {
    {"cfn", CFN, KEY},
    {"sequences", OPTIONAL, KEY,
     LIST(0, 6, GROUP({"id", INT(1, 6), KEY}, {"tgprc", INT(0, 511), KEY}, {"tgcfn", CFN, KEY}))},
    END,
};

const struct per_field nbap_compressed_mode_command = MESSAGE(
    "Command",
    NODE_B_CONTEXT_IE(IGNORE),
    {"active", IE(315, IGNORE), GROUP_OF(nbap_active_sequences), INLINE});

const struct per_field nbap_link_reference[] = {
    {"id", LINK_ID, KEY},
    {"reference_power_db", DL_POWER, KEY},
    END,
};

const struct per_field nbap_dl_power_control_request = MESSAGE(
    "Request",
    NODE_B_CONTEXT_IE(IGNORE),
    {"type", IE(169, IGNORE), BALANCING_TYPE, KEY},
    {"reference_power_db", IE(85, IGNORE), DL_POWER, OPTIONAL},
    {"dl_inner_loop", IE(12, IGNORE), ACTIVE, OPTIONAL, KEY},
    {"links", IE(86, IGNORE), OPTIONAL,
     LIST(1, 16, WRAPPED(84, IGNORE), GROUP_OF(nbap_link_reference))},
    {"max_adjustment_step_slots", IE(130, IGNORE), INT(1, 10), OPTIONAL},
    {"adjustment_period_frames", IE(129, IGNORE), INT(1, 256), OPTIONAL},
    {"adjustment_ratio", IE(317, IGNORE), INT(0, 100), STEP(0.01), OPTIONAL});

#define REPORTED(link_ie, set_ie, ...)                                                             \
    CHOICE({"links", GROUP({"list", LIST(1, 16, WRAPPED(link_ie, IGNORE), GROUP(__VA_ARGS__))})},  \
           {"sets", GROUP({"list", LIST(1, 16, WRAPPED(set_ie, IGNORE), GROUP(__VA_ARGS__))})})

const struct per_field nbap_link_failure_indication = MESSAGE(
    "Indication",
    CRNC_CONTEXT_IE,
    {"object", IE(199, IGNORE), REPORTED(207, 241, {"id", LINK_ID}, {"cause", CAUSE})});

const struct per_field nbap_link_restore_indication = MESSAGE(
    "Indication",
    CRNC_CONTEXT_IE,
    {"object", IE(200, IGNORE), REPORTED(210, 242, {"id", LINK_ID})});

#define EXECUTION {"when", CLOSED_CHOICE({"cfn", CFN, KEY}, {"at_once", NOTHING}), INLINE}

static const struct per_field link_activation[] = {
    {"id", LINK_ID, KEY},
    {"update",
     CLOSED_CHOICE({"activate",
                    GROUP(EXECUTION, {"initial_dl_power_db", DL_POWER, KEY},
                          {"first_rls", ONE_OF_EXT(true, false), OPTIONAL, KEY},
                          {"propagation_delay", INT(0, 255), OPTIONAL},
                          {"extended_delay", EXT(819, REJECT), INT(255, 1023), OPTIONAL})},
                   {"deactivate", GROUP(EXECUTION)})},
    END,
};

const struct per_field nbap_link_activation_command = MESSAGE(
    "Command",
    NODE_B_CONTEXT_IE(IGNORE),
    {"links", IE(232, IGNORE), LIST(1, 16, WRAPPED(233, IGNORE), GROUP_OF(link_activation)), KEY});
