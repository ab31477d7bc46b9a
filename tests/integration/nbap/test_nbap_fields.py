"""Each key's IE and unit, at both ends of its range, as tshark reads what `encode` writes.

The raw values are worked out by hand from TS 25.433. A row is a key, two of its values, tshark's
field and the two raw values. `encode` itself refuses whatever does not decode to the same keys.
"""

import harness
import iub

CELL = [
    ("id", 0, 65535, "C_ID", 0, 65535),
    ("local_cell_id", 268435455, 0, "Local_Cell_ID", 268435455, 0),
    ("configuration_generation", 0, 255, "ConfigurationGenerationID", 0, 255),
    ("t_cell_chips", 2304, 0, "T_Cell", 9, 0),
    ("ul_uarfcn", 0, 16383, "UARFCN", [0, 16383], [16383, 0]),
    ("dl_uarfcn", 16383, 0, "UARFCN", [0, 16383], [16383, 0]),
    ("max_tx_power_dbm", 0, 50, "MaximumTransmissionPower", 0, 500),
    ("closed_loop_timing", 2, 1, "Closedlooptimingadjustmentmode", 1, 0),
    ("primary_scrambling_code", 0, 511, "PrimaryScramblingCode", 0, 511),
    ("n_insync_ind", 1, 256, "n_INSYNC_IND", 1, 256),
    ("n_outsync_ind", 256, 1, "n_OUTSYNC_IND", 256, 1),
    ("t_rlfailure_s", 0, 25.5, "t_RLFAILURE", 0, 255),
    ("dl_tpc_pattern_01_count", 30, 0, "DL_TPC_Pattern01Count", 30, 0),
    ("p_sch_power_db", -35, 15, "primarySCH_Power", -350, 150),
    ("s_sch_power_db", 15, -35, "secondarySCH_Power", 150, -350),
    ("bch_power_db", -35, 15, "bCH_Power", -350, 150),
    ("cpich_power_dbm", -10, 50, "primaryCPICH_Power", -100, 500),
    ("power_raise_limit_db", 0, 10, "powerRaiseLimit", 0, 10),
    ("dl_power_averaging_window_size", 60, 1, "dLPowerAveragingWindowSize", 60, 1),
    ("s_cpichs[].id", 0, 251, "commonPhysicalChannelID", [252, 253, 254, 0, 255],
     [252, 253, 254, 251, 255]),
    ("s_cpichs[].power_db", 15, -35, "secondaryCPICH_Power", 150, -350),
    ("s_cpichs[].scrambling_code", 0, 15, "dl_ScramblingCode", 0, 15),
    ("s_cpichs[].channelisation_code", 255, 0, "fDD_DL_ChannelisationCodeNumber", 255, 0),
    ("ipdl.spacing_frames", 5, 50, "iP_SpacingFDD", 0, 7),
    ("ipdl.length_symbols", 10, 5, "iP_Length", 1, 0),
    ("ipdl.offset", 0, 9, "iP_Offset", 0, 9),
    ("ipdl.seed", 63, 0, "seed", 63, 0),
    ("ipdl.active", True, False, "iPDL_Indicator", 0, 1),
    ("ipdl.burst.start", 0, 15, "burstStart", 0, 15),
    ("ipdl.burst.length", 25, 10, "burstLength", 25, 10),
    ("ipdl.burst.freq", 1, 16, "burstFreq", 1, 16),
]
CELL_CHANGE = [row for row in CELL if row[0] in (
    "id", "configuration_generation", "max_tx_power_dbm", "n_insync_ind", "n_outsync_ind",
    "t_rlfailure_s", "p_sch_power_db", "s_sch_power_db", "bch_power_db", "cpich_power_dbm")]
SHARED = [
    CELL[0], CELL[2],
    ("max_shared_power_dbm", 0, 50, "MaximumTransmissionPower", 0, 500),
    ("hsdpa.codes", 1, 15, "number_of_HS_PDSCH_codes", 1, 15),
    ("hsdpa.first_code", 15, 1, "hS_PDSCH_Start_code_number", 15, 1),
    ("hsdpa.hs_scch_codes", [1], [127, 5], "HS_SCCH_FDD_Code_Information_Item", 1, [127, 5]),
    ("hsdpa.fach.hs_scch_power_db", -35, 15, "hSSCCH_Power", [-350, 150], [150, -350]),
    ("hsdpa.paging.hs_scch_power_db", 15, -35, "hSSCCH_Power", [-350, 150], [150, -350]),
    ("hsdpa.fach.hs_pdsch_power_db", 15, -35, "hSPDSCH_Power", [150, -350], [-350, 150]),
    ("hsdpa.paging.hs_pdsch_power_db", -35, 15, "hSPDSCH_Power", [150, -350], [-350, 150]),
    ("hsdpa.paging.transmissions", 1, 5, "number_of_PCCH_transmission", 1, 5),
    ("hsdpa.paging.size_indices", [1], [32, 2], "transport_Block_Size_Index_for_Enhanced_PCH", 1,
     [32, 2]),
    ("e_dch.e_agch_codes", [0], [255], "FDD_DL_ChannelisationCodeNumber", [0, 127], [255, 0]),
    ("e_dch.e_rgch_e_hich_codes", [127], [0], "FDD_DL_ChannelisationCodeNumber", [0, 127],
     [255, 0]),
    ("e_dch.reference_rtwp_dbm", -112, -50, "Reference_ReceivedTotalWideBandPower", 1, 621),
    ("e_dch.target_noise_rise_db", 61.9, 0, "Maximum_Target_ReceivedTotalWideBandPower", 620, 621),
    ("e_dch.target_non_serving_ratio", 0, 1, "Target_NonServing_EDCH_To_Total_EDCH_Power_Ratio", 0,
     100),
    ("common_e_dch.prach", 0, 255, "commonPhysicalChannelID", 0, 255),
    ("common_e_dch.signatures", [0], [14, 15], "common_E_DCH_PreambleSignatures", 1, 0xC000),
    ("common_e_dch.e_ai", True, False, "e_AI_Indicator", 1, 0),
    ("common_e_dch.tti_ms", 2, 10, "e_TTI", 0, 1),
    ("common_e_dch.ul_sir_target_db", -8.2, 17.3, "uL_SIR_Target", -82, 173),
    ("common_e_dch.tpc_dl_step_db", 2, 0.5, "fdd_TPC_DownlinkStepSize", 3, 0),
    ("common_e_dch.max_unresolved_ttis", 8, 120, "max_EDCH_Resource_Allocation_for_CCCH", 0, 7),
    ("common_e_dch.implicit_release", False, True, "common_E_DCH_ImplicitRelease_Indicator", 0, 1),
    ("common_e_dch.e_agch_code", 255, 0, "common_E_DCH_E_AGCH_ChannelisationCodeNumber", 255, 0),
    ("common_e_dch.resources[].s_offset", 0, 9, "soffset", 0, 9),
    ("common_e_dch.resources[].f_dpch_code", 0, 255, "f_DPCH_DL_Code_Number", 0, 255),
    ("common_e_dch.resources[].e_hich_code", 127, 0, "e_RGCH_E_HICH_Channelisation_Code", 127, 0),
    ("common_e_dch.resources[].e_hich_signature", 39, 0, "e_HICH_Signature_Sequence", 39, 0),
]
IN_CELL = [("cell", 0, 65535, "C_ID", 0, 65535), CELL[2]]
PRACH = IN_CELL + [
    ("prach.id", 0, 255, "commonPhysicalChannelID", [0, 255], [255, 0]),
    ("prach.aich.id", 255, 0, "commonPhysicalChannelID", [0, 255], [255, 0]),
    ("prach.rach_id", 255, 0, "commonTransportChannelID", 255, 0),
    ("prach.scrambling_code", 15, 0, "scramblingCodeNumber", 15, 0),
    ("prach.signatures", [0], [15, 1], "preambleSignatures", 1, 0x8002),
    ("prach.sub_channels", [11], [0, 2], "rACH_SubChannelNumbers", 0x800, 5),
    ("prach.preamble_threshold_db", -36, 0, "preambleThreshold", 0, 72),
    ("prach.message_length_ms", 10, 20, "transmissionTimeInterval", 0, 1),
    ("prach.aich.transmission_timing", 1, 0, "aICH_TransmissionTiming", 1, 0),
    ("prach.aich.power_db", -22, 5, "aICH_Power", -22, 5),
    ("prach.aich.channelisation_code", 0, 255, "fdd_dl_ChannelisationCodeNumber", 0, 255),
]
S_CCPCH = IN_CELL + [
    ("s_ccpch.id", 0, 255, "commonPhysicalChannelID", [0, 1, 2], [255, 254, 253]),
    ("s_ccpch.pich.id", 1, 254, "commonPhysicalChannelID", [0, 1, 2], [255, 254, 253]),
    ("s_ccpch.mich.id", 2, 253, "commonPhysicalChannelID", [0, 1, 2], [255, 254, 253]),
    ("s_ccpch.fachs[].id", 0, 255, "commonTransportChannelID", [0, 255], [255, 0]),
    ("s_ccpch.pch.id", 255, 0, "commonTransportChannelID", [0, 255], [255, 0]),
    ("s_ccpch.slot_format", 0, 17, "secondary_CCPCH_SlotFormat", 0, 17),
    ("s_ccpch.offset_chips", 38144, 0, "fdd_S_CCPCH_Offset", 149, 0),
    ("s_ccpch.channelisation_code", 0, 255, "fdd_DL_ChannelisationCodeNumber", 0, 255),
    ("s_ccpch.po1_db", 0, 6, "pO1_ForTFCI_Bits", 0, 24),
    ("s_ccpch.po3_db", 6, 0, "pO3_ForPilotBits", 24, 0),
    ("s_ccpch.fachs[].power_db", -35, 15, "maxFACH_Power", -350, 150),
    ("s_ccpch.pch.power_db", 15, -35, "pCH_Power", 150, -350),
    ("s_ccpch.pich.power_db", -10, 5, "pICH_Power", -10, 5),
    ("s_ccpch.mich.power_db", 5, -10, "mICH_Power", 5, -10),
]

CONTEXT = ("context_id", 0, 1048574, "NodeB_CommunicationContextID", 0, 1048574)
NEW_CONTEXT = ("id", 0, 1048574, "CRNC_CommunicationContextID", 0, 1048574)
POWER_CONTROL = [
    ("tpc_dl_step_db", 0.5, 2, "fdd_TPC_DownlinkStepSize", 0, 3),
    ("limited_power_increase", True, False, "limitedPowerIncrease", 0, 1),
    ("dl_inner_loop", False, True, "innerLoopDLPCStatus", 1, 0),
]
DPCH = POWER_CONTROL + [
    ("ul_scrambling_code", 16777215, 0, "uL_ScramblingCodeNumber", 16777215, 0),
    ("ul_sir_target_db", -8.2, 17.3, "ul_SIR_Target", -82, 173),
    ("ul_slot_format", 0, 5, "ul_DPCCH_SlotFormat", 0, 5),
    ("dl_slot_format", 18, 0, "dl_DPCH_SlotFormat", 18, 0),
    ("tx_diversity", "none", "closed_loop_1", "diversityMode", 0, 2),
    ("po1_db", 0, 6, "pO1_ForTFCI_Bits", 0, 24),
    ("po2_db", 6, 0, "pO2_ForTPC_Bits", 24, 0),
    ("po3_db", 0, 6, "pO3_ForPilotBits", 0, 24),
    ("dl_tti_ms", [10], [80, 20], "transmissionTimeInterval", [0, 0], [0, 3, 0, 1]),
]
GAPS = [
    ("gap_patterns[].tgsn", 0, 14, "tGSN", 0, 14),
    ("gap_patterns[].tgl1", 14, 1, "tGL1", 14, 1),
    ("gap_patterns[].tgl2", 1, 14, "tGL2", 1, 14),
    ("gap_patterns[].tgd", 269, 0, "tGD", 269, 0),
    ("gap_patterns[].tgpl1", 1, 144, "tGPL1", 1, 144),
    ("gap_patterns[].direction", "ul", "both", "uL_DL_mode", 0, 2),
    ("gap_patterns[].dl_method", "higher_layer", "puncturing", "downlink_Compressed_Mode_Method",
     [], 0),
    ("gap_patterns[].ul_method", "sf_2", "higher_layer", "uplink_Compressed_Mode_Method", 0, 1),
    ("gap_patterns[].dl_frame_type", "b", "a", "dL_FrameType", 1, 0),
    ("gap_patterns[].delta_sir1_db", 0, 3, "delta_SIR1", 0, 30),
    ("gap_patterns[].delta_sir_after1_db", 3, 0, "delta_SIR_after1", 30, 0),
    ("gap_patterns[].delta_sir2_db", 3, 0, "delta_SIR2", 30, 0),
    ("gap_patterns[].delta_sir_after2_db", 0, 3, "delta_SIR_after2", 0, 30),
]
CODES = [
    ("links[].dl_scrambling_code", 15, 0, "dl_ScramblingCode", 15, 0),
    ("links[].dl_channelisation_code", 0, 511, "fdd_DL_ChannelisationCodeNumber", 0, 511),
    ("links[].sf_2_code_change", True, False, "transmissionGapPatternSequenceCodeInformation",
     0, 1),
]
LINK_ID = ("links[].id", 0, 31, "rL_ID", 0, 31)
NEW_LINK = CODES + [
    ("links[].cell", 65535, 0, "c_ID", 65535, 0),
    ("links[].frame_offset", 0, 255, "frameOffset", 0, 255),
    ("links[].chip_offset", 38399, 0, "chipOffset", 38399, 0),
]
FIRST_POWER = ("links[].initial_dl_power_db", -35, 15, "initialDL_transmissionPower", -350, 150)
SETUP = DPCH + GAPS + NEW_LINK + [
    NEW_CONTEXT, LINK_ID, FIRST_POWER,
    ("links[].min_dl_power_db", -35, 15, "minimumDL_power", -350, 150),
    ("links[].max_dl_power_db", 15, -35, "maximumDL_power", 150, -350),
    ("first_rls", True, False, "firstRLS_indicator", 0, 1),
    ("timing_maintained", False, True, "SynchronisationIndicator", [], 0),
    ("dpc_mode", 1, 0, "DPC_Mode", 1, []),
    ("past_change_cfn", 0, 255, "cMConfigurationChangeCFN", 0, 255),
    ("gap_patterns[].id", 1, 6, "tGPSID", [1, 1], [6, 6]),
    ("gap_patterns[].tgcfn", 255, 0, "tGCFN", 255, 0),
    ("gap_patterns[].tgprc", 0, 511, "tGPRC", 0, 511),
    ("balancing.reference_power_db", 15, -35, "dLReferencePower", 150, -350),
    ("balancing.adjustment_period_frames", 1, 256, "adjustmentPeriod", 1, 256),
    ("balancing.adjustment_ratio", 1, 0, "adjustmentRatio", 100, 0),
    ("balancing.max_adjustment_step_slots", 10, 1, "maxAdjustmentStep", 10, 1),
]
HSPA = [
    ("links[].id", 0, 31, "rL_ID", [0, 0], 31),
    ("links[].f_dpch_slot_format", 9, 1, "F_DPCH_SlotFormat", 9, 1),
    ("hs_dsch.serving_link", 0, 31, "RL_ID", 0, 31),
    ("hs_dsch.category", 1, 24, "hSDSCH_Physical_Layer_Category", 1, 24),
    ("hs_dsch.h_rnti", 65535, 0, "HSDSCH_RNTI", 65535, 0),
    ("hs_dsch.mac_d_flows", [0], [7, 3], "hsDSCH_MACdFlow_ID", 0, [3, 7]),
    ("hs_dsch.measurement_power_offset_db", -6, 13, "measurement_Power_Offset", -12, [26, 26]),
    ("hs_dsch.cqi_cycle_ms", 64, 2, "cqiFeedback_CycleK", 11, 1),
    ("hs_dsch.cqi_repetitions", 1, 4, "cqiRepetitionFactor", 1, 4),
    ("hs_dsch.ack_repetitions", 4, 1, "ackNackRepetitionFactor", 4, 1),
    ("hs_dsch.ack_power_offset", 0, 8, "ackPowerOffset", 0, 8),
    ("hs_dsch.nack_power_offset", 8, 0, "nackPowerOffset", 8, 0),
    ("hs_dsch.cqi_power_offset", 0, 8, "cqiPowerOffset", 0, 8),
    ("hs_dsch.hs_scch_power_offset_db", -32, 31.75, "hsscch_PowerOffset", 0, [255, 255]),
    ("hs_dsch.harq_preamble", True, False, "HARQ_Preamble_Mode", 1, []),
    ("hs_dsch.qam64", False, True, "SixtyfourQAM_UsageAllowedIndicator", [], 0),
    ("hs_dsch.mimo", {}, None, "MIMO_ActivationIndicator_element", "", []),
    ("hs_dsch.secondary_cell", None, 65535, "hSPDSCH_RL_ID", [], 31),
    ("hs_dsch.hs_scch_less.blocks[].size_index", 1, 90, "transport_Block_Size_Index", 1, 90),
    ("hs_dsch.hs_scch_less.blocks[].second_code", True, False, "hSPDSCH_Second_Code_Support", 1, 0),
    ("dtx_drx.offset_subframes", 0, 159, "uE_DTX_DRX_Offset", 0, 159),
    ("dtx_drx.enabling_delay_frames", 128, 0, "enabling_Delay", 8, 0),
    ("dtx_drx.cycle_1_subframes", 20, 1, "uE_DTX_Cycle1_2ms", 6, []),
    ("dtx_drx.cycle_2_subframes", 4, 160, "uE_DTX_Cycle2_10ms", [], 5),
    ("dtx_drx.burst_1_subframes", 1, 5, "uE_DPCCH_burst1", 0, 2),
    ("dtx_drx.burst_2_subframes", 5, 1, "uE_DPCCH_burst2", 2, 0),
    ("dtx_drx.cycle_2_inactivity_ttis", 1, 256, "inactivity_Threshold_for_UE_DTX_Cycle2", 0, 7),
    ("dtx_drx.long_preamble_slots", 15, 2, "uE_DTX_Long_Preamble", 2, 0),
    ("dtx_drx.cqi_timer_subframes", 0, None, "cQI_DTX_Timer", 0, 11),
    ("dtx_drx.drx.cycle_subframes", 4, 20, "uE_DRX_Cycle", 0, 5),
    ("dtx_drx.drx.inactivity_subframes", 512, 0, "inactivity_Threshold_for_UE_DRX_Cycle", 10, 0),
    ("dtx_drx.drx.grant_monitoring", False, True, "uE_DRX_Grant_Monitoring", 0, 1),
    ("e_dch.tti_ms", 2, 10, "e_TTI", 0, 1),
    ("e_dch.e_tfci_table", 1, 0, "e_DCH_TFCI_Table_Index", 1, 0),
    ("e_dch.reference_e_tfcis[].e_tfci", 0, 127, "reference_E_TFCI", 0, 127),
    ("e_dch.reference_e_tfcis[].power_offset", 0, 31, "reference_E_TFCI_PO", 0, 29),
    ("e_dch.reference_e_tfcis[].power_offset", 0, 31, "Ext_Reference_E_TFCI_PO", [], 31),
    ("e_dch.interpolation", True, False, "E_DPDCH_PowerInterpolation", 1, []),
    ("e_dch.e_dpcch_power_offset", 0, 8, "e_DPCCH_PO", 0, 8),
    ("e_dch.boost_e_tfci", 126, 0, "e_TFCI_BetaEC_Boost", 126, 0),
    ("e_dch.delta_t2tp_db", 10, 16, "uL_Delta_T2TP", 0, 6),
    ("e_dch.harq_offset_db", 6, 0, "eDCH_HARQ_PO_FDD", 6, 0),
    ("e_dch.max_e_dpdchs", "sf256", "two_sf2_two_sf4", "maxSet_E_DPDCHs", 0, 9),
    ("e_dch.max_retransmissions", 0, 15, "maximum_Number_of_Retransmissions_For_E_DCH", 0, 15),
    ("e_dch.two_step_threshold", 37, 0, "e_RGCH_2_IndexStepThreshold", 37, 0),
    ("e_dch.three_step_threshold", 0, 37, "e_RGCH_3_IndexStepThreshold", 0, 37),
    ("links[].e_dch.serving", True, False, "E_DCH_RL_Indication", 0, 0),
    ("links[].e_dch.e_agch_power_offset_db", -32, 31.75, "e_AGCH_PowerOffset", 0, 255),
    ("links[].e_dch.e_rgch_power_offset_db", 31.75, -32, "e_RGCH_PowerOffset", 255, 0),
    ("links[].e_dch.e_hich_power_offset_db", -32, 31.75, "e_HICH_PowerOffset", 0, 255),
]
F_DPCH = POWER_CONTROL + [("dl_channel", "f_dpch", "f_dpch", "dl_DPCH_SlotFormat", [], [])]
HSPA_SETUP = HSPA + F_DPCH + [
    NEW_CONTEXT, FIRST_POWER, ("links[].cell", 1, 2, "c_ID", 1, [2, 65535]),
    ("e_dch.puncture_limit", 0.44, 1, "ul_PunctureLimit", [15, 1], [15, 15]),
]
ADDITION = NEW_LINK + [
    CONTEXT, LINK_ID,
    ("links[].combining", "may", "must_not", "diversityControlField", 0, 2),
    ("links[].initial_dl_power_db", -35, 15, "initialDL_TransmissionPower", -350, 150),
    ("links[].min_dl_power_db", 15, -35, "minimumDL_Power", 150, -350),
    ("links[].max_dl_power_db", -35, 15, "maximumDL_Power", -350, 150),
    ("links[].reference_power_db", 15, -35, "DL_Power", 150, -350),
]
# Here the serving link and the H-RNTI are components of HS-DSCH Serving Cell Change Information.
HSPA_ADDITION = [row for row in HSPA if row[3] not in ("RL_ID", "HSDSCH_RNTI")] + [
    CONTEXT, ("links[].cell", 1, 2, "c_ID", 1, [2, 65535]),
    ("hs_dsch.h_rnti", 65535, 0, "hsdsch_RNTI", 65535, 0),
    ("hs_dsch.serving_link", 0, 31, "hspdsch_RL_ID", 0, 31),
    ("cfn", 255, 0, "CFN", 255, 0),
    ("e_dch.puncture_limit", 0.44, 1, "ul_PunctureLimit", 1, 15),
]
LINK_CHANGE = CODES + GAPS + [
    CONTEXT, LINK_ID,
    ("links[].min_dl_power_db", -35, 15, "minDL_Power", -350, 150),
    ("links[].max_dl_power_db", 15, -35, "maxDL_Power", 150, -350),
    ("links[].reference_power_db", -35, 15, "DL_Power", -350, 150),
]
PREPARE = LINK_CHANGE + DPCH + [
    ("links[].timing_adjustment", "advance", "delay", "DL_DPCH_TimingAdjustment", 0, 1)]


def sequences(prefix):
    return [(f"{prefix}sequences[].id", 1, 6, "tGPSID", 1, 6),
            (f"{prefix}sequences[].tgcfn", 255, 0, "tGCFN", 255, 0),
            (f"{prefix}sequences[].tgprc", 0, 511, "tGPRC", 0, 511)]


BALANCING = [
    CONTEXT,
    ("type", "common", "individual", "PowerAdjustmentType", 1, 2),
    ("reference_power_db", -35, None, "DL_Power", -350, []),
    ("links", None, [{"id": 31, "reference_power_db": 15}], "dl_ReferencePower", [], 150),
    ("adjustment_period_frames", 1, 256, "AdjustmentPeriod", 1, 256),
    ("adjustment_ratio", 1, 0, "ScaledAdjustmentRatio", 100, 0),
    ("max_adjustment_step_slots", 1, 10, "MaxAdjustmentStep", 1, 10),
    ("dl_inner_loop", False, True, "InnerLoopDLPCStatus", 1, 0),
]
MEASUREMENT_ID = ("id", 0, 1048575, "MeasurementID", 0, 1048575)
COMMON_MEASUREMENT = [
    MEASUREMENT_ID,
    ("cell", 65535, 0, "c_ID", 65535, 0),
    ("rach_id", None, 255, "commonTransportChannelID", [], 255),
    ("type", "rtwp", "acknowledged_preambles", "CommonMeasurementType", 0, 2),
    ("filter_coefficient", 1, 19, "MeasurementFilterCoefficient", 1, 14),
    ("report_frame", True, False, "FNReportingIndicator", 0, 1),
    ("frame", 4095, 0, "SFN", 4095, 0),
    ("reporting", "event_e", "event_c", "ReportCharacteristics", 6, 4),
    ("threshold", -112, 240, "acknowledged_prach_preambles", [], 240),
    ("threshold_2", -50, None, "received_total_wide_band_power", [1, 621], []),
    ("hysteresis_ms", 10, None, "msec", [1, 6000], 6000),
    ("period_ms", 60000, None, "msec", [1, 6000], 6000),
    ("change_time_ms", None, 60000, "msec", [1, 6000], 6000),
]
DEDICATED_MEASUREMENT = [
    MEASUREMENT_ID,
    ("context_id", 1048575, 0, "NodeB_CommunicationContextID", 1048575, 0),
    ("type", "sir", "code_power", "DedicatedMeasurementType", 0, 2),
    ("object_ids", None, [0, 31], "rL_ID", [], [0, 31]),
    ("object", "sets", "links", "DedicatedMeasurementObjectType_DM_Rqst", 3, 0),
    ("reporting", "event_b", "periodic", "ReportCharacteristics", 3, 1),
    ("threshold", 20, None, "sir", 63, []),
    ("period_ms", None, 3600000, "min", [], 60),
    ("frame", 0, 255, "CFN", 0, 255),
]

# The request, its procedure code and its rows. Each comes first where nothing has been set up.
CASES = [
    ("cell_reconfiguration", 4, CELL_CHANGE),
    ("cell_reconfiguration", 37, SHARED),
    ("cell_setup", 5, CELL),
    ("cell_deletion", 3, IN_CELL[:1]),
    ("common_channel_setup", 12, PRACH),
    ("common_channel_setup", 12, S_CCPCH),
    ("common_channel_deletion", 10, IN_CELL + [("id", 255, 0, "CommonPhysicalChannelID", 255, 0)]),
    ("radio_link_addition", 23, ADDITION),
    ("radio_link_addition", 23, HSPA_ADDITION),
    ("reconfiguration_prepare", 31, PREPARE),
    ("reconfiguration_prepare", 31, HSPA + F_DPCH + [CONTEXT]),
    ("reconfiguration", 34, LINK_CHANGE + POWER_CONTROL[1:2]),
    ("reconfiguration", 34, HSPA + [CONTEXT]),
    ("radio_link_setup", 27, SETUP),
    ("radio_link_setup", 27, HSPA_SETUP),
    ("reconfiguration_commit", 30,
     [CONTEXT, ("cfn", 0, 255, "CFN", 0, 255)] + sequences("compressed_mode.")),
    ("reconfiguration_cancel", 29, [CONTEXT]),
    ("compressed_mode_command", 14,
     [CONTEXT, ("cfn", 0, 255, "cMConfigurationChangeCFN", 0, 255)] + sequences("")),
    ("dl_power_control", 20, BALANCING),
    ("radio_link_deletion", 24, [CONTEXT, ("link_ids", [0], [31, 1], "rL_ID", 0, [31, 1])]),
    ("measurement_initiation", 7, COMMON_MEASUREMENT),
    ("measurement_initiation", 17, DEDICATED_MEASUREMENT),
    ("measurement_termination", 9, [MEASUREMENT_ID, ("scope", "common", "common", "ddMode", 2, 2)]),
    ("measurement_termination", 19,
     [MEASUREMENT_ID, CONTEXT, ("scope", "dedicated", "dedicated", "messageDiscriminator", 1, 1)]),
    ("reset", 13,
     [("context_ids", None, [0, 1048574], "cRNC_CommunicationContextID", [], [0, 1048574])]),
    ("audit", 0, [("cursor", 0, 1, "Start_Of_Audit_Sequence_Indicator", 0, 1)]),
]


def setting(value):
    if isinstance(value, dict):
        return "{ " + "".join(f"{key} = {setting(item)}; " for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "(" + ", ".join(map(setting, value)) + ")"
    return f'"{value}"' if isinstance(value, str) else str(value).lower()


def request_text(name, rows, end):
    request = {}
    for path, *values in rows:
        if values[end] is None:
            continue
        *groups, key = path.split(".")
        place = request
        for group in groups:
            place = (place.setdefault(group[:-2], [{}])[0] if group.endswith("[]")
                     else place.setdefault(group, {}))
        place[key] = values[end]
    return f"{name} = {setting(request)};\n"


class Fields(harness.TestCase):
    maxDiff = None

    def test_every_key_at_both_ends(self):
        runs = [(*case, end) for case in CASES for end in (0, 1)]
        pcap = self.folder() / "requests.pcap"
        pdus = iub.encode(self, "".join(request_text(name, rows, end)
                                        for name, _, rows, end in runs), "--pcap", pcap)
        for (name, code, rows, end), seen in zip(runs, iub.tshark(pcap), strict=True):
            with self.subTest(name=name, code=code, end=end):
                expected = {"procedureCode": code, **{row[3]: row[4 + end] for row in rows}}
                self.assertEqual(seen.pick(expected), expected)
                self.assertEqual(seen.marks, [])

        # What `decode` prints is a file of requests, which gives the same PDUs again.
        printed = harness.run("nodeb-nbap", "decode", pcap)
        self.assertEqual(printed.returncode, 0, printed.stdout)
        self.assertEqual([pdu.hex() for pdu in iub.encode(self, printed.stdout)],
                         [pdu.hex() for pdu in pdus])
