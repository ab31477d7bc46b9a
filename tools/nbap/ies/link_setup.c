/* Radio Link Setup, Addition and Deletion Request. */
#include "nbap/ies/hspa.h"
#include "nbap/ies/link.h"
#include "nbap/ies/messages.h"

#define COMBINING ONE_OF_EXT(NB_COMBINING_MAY, NB_COMBINING_MUST, NB_COMBINING_MUST_NOT)

const struct per_field nbap_ul_scrambling_code[] = {
    {"ul_scrambling_code", INT(0, 16777215), KEY},
    {"long_scrambling_code", ENUM(2), USUAL(1), KEY},
    END,
};

const struct per_field nbap_dl_code[] = {
    {"dl_scrambling_code", DL_SCRAMBLING_CODE, KEY},
    {"dl_channelisation_code", DL_CODE, KEY},
    {"sf_2_code_change", ACTIVE, OPTIONAL, USUAL(1), KEY},
    END,
};

const struct per_field nbap_tfci_signalling[] = {
    {"option", ENUM(2)},
    {"TFCI split type", RETIRED},
    {"TFCI2 length", RETIRED},
    END,
};

const struct per_field nbap_power_offsets[] = {
    {"po1_db", POWER_OFFSET, KEY},
    {"po2_db", POWER_OFFSET, KEY},
    {"po3_db", POWER_OFFSET, KEY},
    END,
};

const struct per_field nbap_f_dpch[] = {
    {"offsets", GROUP({"ignored_po2", POWER_OFFSET})},
    {"tpc_dl_step_db", TPC_STEP, KEY},
    {"limited_power_increase", ACTIVE, KEY},
    {"dl_inner_loop", ACTIVE, KEY},
    END,
};

static const struct per_field ul_dpch[] = {
    {"scrambling", GROUP_OF(nbap_ul_scrambling_code), INLINE},
    UL_CODES(PER_MANDATORY),
    {"ul_slot_format", UL_SLOT_FORMAT, KEY},
    {"ul_sir_target_db", SIR_TARGET, KEY},
    {"tx_diversity", TX_DIVERSITY, KEY},
    {"SSDT", RETIRED},
    {"SSDT's S field", RETIRED},
    {"dpc_mode", EXT(450, REJECT), ENUM_EXT(2, 2), OPTIONAL, KEY},
    UL_DPDCH_INDICATOR_IE,
    END,
};

static const struct per_field dl_dpch[] = {
    {"tfcs", GROUP_OF(nbap_dl_tfcs)},
    {"dl_slot_format", DL_SLOT_FORMAT, KEY},
    {"tfci_signalling", GROUP_OF(nbap_tfci_signalling)},
    DL_MULTIPLEXING(PER_MANDATORY),
    {"PDSCH", RETIRED},
    {"PDSCH code mapping", RETIRED},
    {"offsets", GROUP_OF(nbap_power_offsets), INLINE},
    {"tpc_dl_step_db", TPC_STEP, KEY},
    {"limited_power_increase", ACTIVE, KEY},
    {"dl_inner_loop", ACTIVE, KEY},
    END,
};

static const struct per_field first_link[] = {
    {"id", LINK_ID, KEY},
    {"cell", CELL_ID, KEY},
    {"first_rls", ONE_OF_EXT(true, false)},
    {"frame_offset", INT(0, 255), KEY},
    {"chip_offset", INT(0, 38399), KEY},
    {"propagation_delay_chips", INT(0, 255), STEP(3), CONTINUED("extended_delay"), OPTIONAL, KEY},
    {"combining", COMBINING, OPTIONAL, KEY},
    {"codes", DL_CODES},
    {"initial_dl_power_db", DL_POWER, KEY},
    {"max_dl_power_db", DL_POWER, USUAL(500), KEY},
    {"min_dl_power_db", DL_POWER, KEY},
    {"SSDT", RETIRED},
    {"diversity", ACTIVE, OPTIONAL},
    DCH_BEARERS_IE,
    DELAYED_ACTIVATION_IE,
    P_CPICH_USAGE_IE,
    {"s_cpich", EXT(600, IGNORE), CHANNEL_ID, OPTIONAL},
    E_DCH_LINK_IES,
    TIMING_MAINTAINED_IE,
    {"extended_delay", EXT(819, IGNORE), INT(255, 1023), STEP(3), OPTIONAL},
    F_DPCH_SLOT_FORMAT_IE,
    {"cell_fach_e_rnti", EXT(998, IGNORE), RNTI, OPTIONAL},
    END,
};

static const struct per_field balancing[] = {
    {"type", BALANCING_TYPE, KEY},
    {"reference_power_db", DL_POWER, OPTIONAL},
    {"links", LIST(1, 16, GROUP_OF(nbap_link_reference)), OPTIONAL},
    {"max_adjustment_step_slots", INT(1, 10), OPTIONAL},
    {"adjustment_period_frames", INT(1, 256), OPTIONAL},
    {"adjustment_ratio", INT(0, 100), STEP(0.01), OPTIONAL},
    END,
};

const struct per_field nbap_link_setup_request = MESSAGE(
    "Request",
    {"id", IE(44, REJECT), CONTEXT_ID, KEY},
    {"ul_dpch", IE(295, REJECT), GROUP_OF(ul_dpch), INLINE},
    {"dl_dpch", IE(83, REJECT), GROUP_OF(dl_dpch), OPTIONAL},
    {"dch_groups", IE(56, REJECT), DCH_GROUPS},
    {"links", IE(216, NOTIFY), LIST(1, 16, WRAPPED(211, NOTIFY), GROUP_OF(first_link)), KEY},
    GAP_PATTERNS_IE,
    {"active", IE(315, REJECT), GROUP_OF(nbap_active_sequences), OPTIONAL},
    {"balancing", EXT(28, IGNORE), GROUP_OF(balancing), OPTIONAL},
    HS_DSCH_IE,
    HS_DSCH_SERVING_IES,
    {"e_dpch", EXT(677, REJECT), GROUP_OF(nbap_e_dpch), OPTIONAL},
    E_DCH_IE,
    E_DCH_SERVING_IE,
    {"f_dpch", EXT(632, REJECT), GROUP_OF(nbap_f_dpch), OPTIONAL},
    {"no_dch", EXT(822, REJECT), ONE_OF(true), OPTIONAL},
    {"cfn", EXT(702, REJECT), CFN, OPTIONAL, KEY},
    DTX_DRX_IE,
    HS_SCCH_LESS_IE,
    SECONDARY_CELLS_IE(1037));

static const struct per_field added_link[] = {
    {"id", LINK_ID, KEY},
    {"cell", CELL_ID, KEY},
    {"frame_offset", INT(0, 255), KEY},
    {"chip_offset", INT(0, 38399), KEY},
    {"combining", COMBINING, KEY},
    {"codes", DL_CODES},
    {"initial_dl_power_db", DL_POWER, OPTIONAL, KEY},
    {"max_dl_power_db", DL_POWER, OPTIONAL, KEY},
    {"min_dl_power_db", DL_POWER, OPTIONAL, KEY},
    {"SSDT", RETIRED},
    {"diversity", ACTIVE, OPTIONAL},
    REFERENCE_POWER_IE,
    DCH_BEARERS_IE,
    DELAYED_ACTIVATION_IE,
    E_DCH_LINK_IES,
    TIMING_MAINTAINED_IE,
    F_DPCH_SLOT_FORMAT_IE,
    END,
};

static const struct per_field serving_cell_change[] = {
    {"serving_link", LINK_ID},
    {"hs_dsch", GROUP_OF(nbap_hs_dsch), OPTIONAL},
    {"h_rnti", RNTI},
    HS_SCCH_LESS_IE,
    DTX_DRX_IE,
    END,
};

const struct per_field nbap_link_addition_request = MESSAGE(
    "Request",
    NODE_B_CONTEXT_IE(REJECT),
    {"without_gaps", IE(335, REJECT), ACTIVE, OPTIONAL, KEY},
    {"links", IE(212, NOTIFY), LIST(1, 15, WRAPPED(205, NOTIFY), GROUP_OF(added_link)), KEY},
    E_DCH_SERVING_IE,
    {"cfn", EXT(702, REJECT), INT(0, 255), OPTIONAL, KEY},
    {"cell_change", EXT(700, REJECT), GROUP_OF(serving_cell_change), OPTIONAL},
    {"e_dpch", EXT(772, REJECT), GROUP_OF(nbap_e_dpch_added), OPTIONAL},
    E_DCH_IE,
    SECONDARY_CELLS_IE(1039));

const struct per_field nbap_link_deletion_request = MESSAGE(
    "Request",
    NODE_B_CONTEXT_IE(REJECT),
    {"crnc_context_id", IE(44, REJECT), CONTEXT_ID},
    {"link_ids", IE(213, NOTIFY), LIST(1, 16, WRAPPED(206, NOTIFY), GROUP({"id", LINK_ID})), KEY});
