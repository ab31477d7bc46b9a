/* Both kinds of Radio Link Reconfiguration. */
#include "nbap/ies/hspa.h"
#include "nbap/ies/link.h"
#include "nbap/ies/messages.h"

#define DCH_CHANGE_IES(deletion_ie) \
    {"dch_changes", IE(62, REJECT), LIST(1, 128, GROUP_OF(nbap_dch_group_change)), OPTIONAL}, \
    {"dch_groups", IE(48, REJECT), DCH_GROUPS, OPTIONAL}, \
    {"dch_deletions", IE(deletion_ie, REJECT), LIST(1, 128, GROUP({"id", CHANNEL_ID})), OPTIONAL}
#define SIGNALLING_BEARER_IE {"signalling_bearer", EXT(138, REJECT), ENUM(1), OPTIONAL}

static const struct per_field prepared_ul_dpch[] = {
    {"scrambling", GROUP_OF(nbap_ul_scrambling_code), OPTIONAL, INLINE},
    {"ul_sir_target_db", SIR_TARGET, OPTIONAL, KEY},
    UL_CODES(PER_OPTIONAL),
    {"ul_slot_format", UL_SLOT_FORMAT, OPTIONAL, KEY},
    {"tx_diversity", TX_DIVERSITY, OPTIONAL, KEY},
    {"SSDT", RETIRED},
    {"SSDT's S field", RETIRED},
    UL_DPDCH_INDICATOR_IE,
    END,
};

static const struct per_field prepared_dl_dpch[] = {
    {"tfcs", GROUP_OF(nbap_dl_tfcs), OPTIONAL},
    {"dl_slot_format", DL_SLOT_FORMAT, OPTIONAL, KEY},
    {"tfci_signalling", GROUP_OF(nbap_tfci_signalling), OPTIONAL},
    DL_MULTIPLEXING(PER_OPTIONAL),
    {"PDSCH code mapping", RETIRED},
    {"PDSCH", RETIRED},
    {"limited_power_increase", ACTIVE, OPTIONAL, KEY},
    {"power", EXT(630, REJECT), OPTIONAL, INLINE,
     GROUP({"offsets", GROUP_OF(nbap_power_offsets), INLINE}, {"tpc_dl_step_db", TPC_STEP, KEY},
           {"dl_inner_loop", ACTIVE, KEY})},
    END,
};

static const struct per_field prepared_link[] = {
    {"id", LINK_ID, KEY},
    {"codes", DL_CODES, OPTIONAL},
    {"max_dl_power_db", DL_POWER, OPTIONAL, KEY},
    {"min_dl_power_db", DL_POWER, OPTIONAL, KEY},
    {"SSDT's indication", RETIRED},
    {"SSDT", RETIRED},
    {"diversity", ACTIVE, OPTIONAL},
    REFERENCE_POWER_IE,
    DCH_BEARERS_IE,
    {"timing_adjustment", EXT(21, REJECT), OPTIONAL, KEY,
     ONE_OF(NB_TIMING_ADJUSTMENT_ADVANCE, NB_TIMING_ADJUSTMENT_DELAY)},
    P_CPICH_USAGE_IE,
    {"s_cpich_change", EXT(595, IGNORE), CHOICE({"s_cpich", CHANNEL_ID, KEY}, {"none", NOTHING}),
     OPTIONAL},
    E_DCH_LINK_IES,
    F_DPCH_SLOT_FORMAT_IE,
    END,
};

const struct per_field nbap_reconfiguration_prepare = MESSAGE(
    "Prepare",
    NODE_B_CONTEXT_IE(REJECT),
    {"ul_dpch", IE(293, REJECT), GROUP_OF(prepared_ul_dpch), OPTIONAL, INLINE},
    {"dl_dpch", IE(81, REJECT), GROUP_OF(prepared_dl_dpch), OPTIONAL},
    DCH_CHANGE_IES(52),
    {"links", IE(214, REJECT), OPTIONAL, KEY,
     LIST(1, 16, WRAPPED(208, REJECT), GROUP_OF(prepared_link))},
    GAP_PATTERNS_IE,
    SIGNALLING_BEARER_IE,
    HS_DSCH_IE,
    {"hs_dsch_change", EXT(534, REJECT), GROUP_OF(nbap_hs_dsch_change), OPTIONAL},
    HS_DSCH_FLOW_IES,
    HS_DSCH_SERVING_IES,
    {"e_dpch", EXT(676, REJECT), GROUP_OF(nbap_e_dpch_change), OPTIONAL},
    E_DCH_IE,
    E_DCH_CHANGE_IES,
    E_DCH_SERVING_IE,
    {"f_dpch", EXT(631, REJECT), GROUP_OF(nbap_f_dpch), OPTIONAL},
    CPC_CHANGE_IES(1041, nbap_secondary_change));

static const struct per_field unsynchronised_link[] = {
    {"id", LINK_ID, KEY},
    {"max_dl_power_db", DL_POWER, OPTIONAL, KEY},
    {"min_dl_power_db", DL_POWER, OPTIONAL, KEY},
    {"codes", DL_CODES, OPTIONAL},
    REFERENCE_POWER_IE,
    DCH_BEARERS_IE,
    E_DCH_LINK_IES,
    F_DPCH_SLOT_FORMAT_IE,
    END,
};

const struct per_field nbap_reconfiguration_request = MESSAGE(
    "Request",
    NODE_B_CONTEXT_IE(REJECT),
    {"ul_dpch", IE(294, REJECT), OPTIONAL,
     GROUP({"tfcs", GROUP_OF(nbap_ul_tfcs), OPTIONAL}, UL_DPDCH_INDICATOR_IE)},
    {"dl_dpch", IE(82, REJECT), OPTIONAL, INLINE,
     GROUP({"tfcs", GROUP_OF(nbap_dl_tfcs), OPTIONAL},
           {"tfci_signalling", GROUP_OF(nbap_tfci_signalling), OPTIONAL},
           {"limited_power_increase", ACTIVE, OPTIONAL, KEY})},
    DCH_CHANGE_IES(54),
    {"links", IE(215, REJECT), OPTIONAL, KEY,
     LIST(1, 16, WRAPPED(209, REJECT), GROUP_OF(unsynchronised_link))},
    GAP_PATTERNS_IE,
    SIGNALLING_BEARER_IE,
    HS_DSCH_IE,
    {"hs_dsch_change", EXT(615, REJECT), GROUP_OF(nbap_hs_dsch_quick_change), OPTIONAL},
    HS_DSCH_FLOW_IES,
    HS_DSCH_SERVING_IES,
    {"e_dpch", EXT(682, REJECT), GROUP_OF(nbap_e_dpch_change), OPTIONAL},
    E_DCH_IE,
    E_DCH_CHANGE_IES,
    E_DCH_SERVING_IE,
    CPC_CHANGE_IES(1042, nbap_secondary_quick_change));

/* The CFN inside the active sequences means nothing here (8.3.3.2). */
const struct per_field nbap_reconfiguration_commit = MESSAGE(
    "Commit",
    NODE_B_CONTEXT_IE(IGNORE),
    {"cfn", IE(24, IGNORE), CFN, KEY},
    {"compressed_mode", IE(315, IGNORE), GROUP_OF(nbap_active_sequences), OPTIONAL, KEY});

const struct per_field nbap_reconfiguration_cancel = MESSAGE("Cancel", NODE_B_CONTEXT_IE(IGNORE));
