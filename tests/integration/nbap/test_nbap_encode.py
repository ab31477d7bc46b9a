"""`nodeb-nbap encode` and `decode`, on requests that build on each other or that NBAP cannot carry."""

import harness
import iub

# Each request with tshark's raw values, worked out by hand from TS 25.433.
SEQUENCE: list[tuple[str, dict]] = [
    ("cell_setup = { id = 1; s_cpichs = ({ id = 9; power_db = 0; });"
     " broadcast_ids = { p_sch = 20; s_sch = 21; p_cpich = 22; p_ccpch = 23; bch = 24; mimo_pilot = 9; }; };",
     {"commonPhysicalChannelID": [20, 21, 22, 9, 23], "commonTransportChannelID": 24,
      "primary_and_secondary_CPICH": 9}),
    ("""common_channel_setup = { cell = 1; prach = { id = 2; rach_id = 3; signatures = [1];
            sub_channels = [1]; aich = { id = 4; }; };
        transport = { multiplexes = ({ id = 2; ctfcs = [0, 4]; sttd = true;
                                       gains = ({ tfci = 0; beta_c = 9; beta_d = 14; }); });
            channels = ({ kind = "rach"; id = 3; physical_channel = 2; tti_ms = 20; crc_bits = 24;
                          coding = "convolutional_half"; rate_matching = 256; rnc_address = "192.0.2.1";
                          rnc_port = 258; formats = ({ blocks = 512; size_bits = 5000; }); }); }; };""",
     {"ctfc4bit": [0, 4], "betaC": [9, 9], "betaD": [14, 14], "sTTD_Indicator": 0, "cRC_Size": 4,
      "codingRate": 0, "rateMatchingAttribute": 256, "nrOfTransportBlocks": 512,
      "transportBlockSize": 5000, "BindingID": "01:02:00:00",
      "TransportLayerAddress": "35:00:01:c0:00:02:01" + ":00" * 13}),
    ("""common_channel_setup = { cell = 1; changes = ({ channel = "aich"; id = 4; power_db = -22; },
            { channel = "prach"; id = 2; signatures = [15]; sub_channels = [0, 11]; }); };""",
     {"procedureCode": 11, "aICH_Power": -22, "preambleSignatures": 0x8000,
      "rACH_SubChannelNumbers": 0x801}),
    ("""cell_reconfiguration = { id = 1; sfn = 4095; e_dch = {};
        hsdpa = { fach = { hs_dpcch = true; cqi_cycle_ms = 20; measurement_power_offset_db = -6; }; };
        common_e_dch = { prach = 2; signatures = [5]; resources = ({}); }; };""",
     {"SFN": 4095, "cqiFeedback_CycleK": 5, "measurement_Power_Offset": -12}),
    ("""system_information_update = { cell = 1; modification_sfn = 4088;
        deleted = ({ block = 28; occurrence = 16; });
        segments = ({ block = 9; repetition_frames = 4096; position = 4094; },
                    { block = 49; type = "first"; size_bits = 12; data = "a5f0"; }); };""",
     {"BCCH_ModificationTime": 511, "iB_Type": [28, 9, 49], "iB_OC_ID": [16, 1, 1], "iB_SG_REP": 10,
      "iB_SG_POS": 4094, "sIB_Originator": [0, 1], "segment_Type": 0, "iB_SG_DATA": 0xA5F}),
    ("""radio_link_setup = { id = 1; dl_channel = "f_dpch"; cfn = 255;
        links = ({ id = 0; cell = 1; initial_dl_power_db = 0; propagation_delay_chips = 3069;
                   delayed_activation = { cfn = 254; }; e_dch = { serving = true; cell_fach_e_rnti = 77; }; });
        hs_dsch = { enhanced_hs_scch = true; priority = 15; guaranteed_bit_rate_bps = 64000; s_cpich = 9; };
        e_dch = { tti_ms = 2; qam16 = true; e_tfci_table = 2; max_e_dpdchs = "two_m2_two_m4"; };
        dtx_drx = { drx = { grant_inactivity_ttis = 256; }; }; };""",
     {"CFN": 255, "propagationDelay": 255, "ExtendedPropagationDelay": 1023, "cfn": 254, "E_RNTI": 77,
      "UE_SupportIndicatorExtension": 0xC0000000, "schedulingPriorityIndicator": [15, 0],
      "mAChsGuaranteedBitRate": 64000, "CommonPhysicalChannelID": 9,
      "Primary_CPICH_Usage_for_Channel_Estimation": 1, "SixteenQAM_UL_Operation_Indicator": 0,
      "e_DCH_TFCI_Table_Index": 2, "maxSet_E_DPDCHs": 10,
      "inactivity_Threshold_for_UE_Grant_Monitoring": 9}),
    ("radio_link_activation = { context_id = 1; links = ({ id = 0; cfn = 3; first_rls = false; },"
     " { id = 1; active = false; }); };",
     {"procedureCode": 51, "delayed_activation_update": [0, 1], "synchronised": 3,
      "firstRLS_Indicator": 1, "deactivation_type": 1}),
    # Timing that stays is not sent, or it would start anew.
    ("reconfiguration_prepare = { context_id = 1; dtx_drx = { burst_1_subframes = 5; }; };",
     {"enabling_Delay": [], "uE_DPCCH_burst1": 2}),
    ("reconfiguration_prepare = { context_id = 1; dtx_drx = { timing_count = 1; enabling_delay_frames = 2; }; };",
     {"enabling_Delay": 2}),
    ('measurement_initiation = { id = 1; cell = 1; type = "hs_dsch_required_power"; '
     'reporting = "event_a"; threshold = 12.5; };',
     {"CommonMeasurementType": 9, "HS_DSCHRequiredPowerValue": 125}),
]


class Encode(harness.TestCase):
    maxDiff = None

    def test_transport_and_what_builds_on_a_cell_or_a_ue(self):
        pcap = self.folder() / "requests.pcap"
        iub.encode(self, "\n".join(request for request, _ in SEQUENCE), "--pcap", pcap)
        for (request, expected), seen in zip(SEQUENCE, iub.tshark(pcap), strict=True):
            with self.subTest(request):
                self.assertEqual(seen.pick(expected), expected)
                if "iB_SG_DATA" not in expected:  # tshark takes those bits for RRC's
                    self.assertEqual(seen.marks, [])

    def test_what_nbap_does_not_carry_is_named(self):
        link = "links = ({ cell = 1; initial_dl_power_db = -9; })"
        for request, complaint in [
            ("cell_setup = { id = 1;\n qin_db = 0; };", "2: qin_db: NBAP's Cell Setup does not"),
            (iub.link_setup(1, "po2_db = 7;"), "po2_db: NBAP cannot carry"),
            (iub.link_setup(1, 'ssdt = { code_length = "long"; };'),
             "ssdt: NBAP's Radio Link Setup does not"),
            (iub.link_setup(1, 'tx_diversity = "closed_loop_2";'), "tx_diversity: closed loop mode 2"),
            ("reconfiguration = { context_id = 1; ul_sir_target_db = 1; };",
             "ul_sir_target_db: NBAP's Unsynchronised"),
            ("cell_reconfiguration = { id = 1; configuration_generation = 2; n_insync_ind = 3; };",
             "n_outsync_ind: NBAP sends it with the keys given"),
            (f"radio_link_addition = {{ context_id = 1; {link}; dtx_drx = {{}}; }};",
             "dtx_drx: NBAP's Radio Link Addition does not"),
            (f"radio_link_addition = {{ context_id = 1; {link}; e_dch = {{}}; cfn = 1; }};",
             "cfn: NBAP has it only for a serving cell change"),
            (f"radio_link_setup = {{ id = 1; {link}; hs_dsch = {{}}; }}; radio_link_addition = {{ "
             "context_id = 1; links = ({ cell = 2; }); hs_dsch = { serving_link = 5; }; };",
             "serving_link: there is no such link"),
            (f"radio_link_setup = {{ id = 1; {link}; hs_dsch = {{ secondary_cell = 3; }}; }};"
             "radio_link_addition = { context_id = 1; links = ({ cell = 2; }); hs_dsch = {}; };",
             "hs_dsch: NBAP's Radio Link Addition cannot end a secondary_cell"),
            ("outer_loop_update = { context_id = 1; ul_sir_target_db = 1; };", "no such procedure"),
        ]:
            with self.subTest(request):
                done = iub.nbap(self, "encode", "reset = {};" + request)
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(complaint, done.stderr)

    def decoded(self, requests):
        return iub.nbap(self, "decode", "\n".join(pdu.hex() for pdu in iub.encode(self, requests))).stdout

    def test_a_channel_that_is_deleted_may_be_set_up_again(self):
        prach = ("common_channel_setup = { cell = 1; "
                 "prach = { id = 2; signatures = [1]; sub_channels = [1]; aich = {}; }; };")
        printed = self.decoded(f"cell_setup = {{ id = 1; }}; {prach}"
                               f"common_channel_deletion = {{ cell = 1; id = 2; }}; {prach}")
        done = self.daemon().ctl("send", "-", input=printed)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_a_commit_brings_back_no_link_that_was_deleted(self):
        printed = self.decoded(iub.link_setup(1) + """
            radio_link_addition = { context_id = 1; links = ({ id = 4; cell = 2; }); };
            reconfiguration_prepare = { context_id = 1; };
            radio_link_deletion = { context_id = 1; link_ids = [0]; };
            reconfiguration_commit = { context_id = 1; cfn = 0; };
            radio_link_deletion = { context_id = 1; };""")
        self.assertIn("link_ids = [4];", printed)
