"""The responses and indications of `nodeb-nbap serve`."""

import struct

import harness
import iub
from conversation import CELLS, LINK, WRONG_STATE, Conversation, answer, error
from iub import INITIATING, SUCCESSFUL, UNSUCCESSFUL


class Procedures(Conversation):
    def test_answers_and_indications(self):
        self.cells()
        self.radio_links()
        self.measurements()
        self.hspa()
        self.converse("reset = { context_ids = [8, 9]; }; cell_deletion = { cell = 2; };",
                      answer(SUCCESSFUL, 13), answer(SUCCESSFUL, 3))
        self.assertEqual((list(self.control.cells()), list(self.control.contexts())), ([1], [7]))
        self.converse("reset = {};", answer(SUCCESSFUL, 13))
        self.assertEqual(self.control.contexts(), {})
        self.judge()

    def cells(self):
        self.converse(
            CELLS + """
            cell_setup = { id = 2; };
            cell_reconfiguration = { id = 1; n_outsync_ind = 2; };
            cell_reconfiguration = { id = 9; configuration_generation = 1; };
            cell_reconfiguration = { id = 2; ipdl = { spacing_frames = 5; length_symbols = 5; }; };
            cell_reconfiguration = { id = 9; configuration_generation = 1; e_dch = {}; };
            common_channel_setup = { cell = 1; configuration_generation = 4; prach = { id = 5;
                rach_id = 6; signatures = [1]; sub_channels = [2]; aich = { id = 8; }; }; };
            common_channel_setup = { cell = 1; s_ccpch = { id = 9;
                fachs = ({ id = 10; power_db = -3; }); pch = { id = 12; power_db = -4; };
                pich = { id = 13; power_db = -5; }; }; };
            common_channel_setup = { cell = 9; s_ccpch = { id = 9; }; };
            audit = {};
            common_channel_deletion = { cell = 1; id = 9; };
            """,
            answer(SUCCESSFUL, 5, shortTransActionId=1, messageDiscriminator=0),
            answer(SUCCESSFUL, 5, shortTransActionId=2),
            answer(UNSUCCESSFUL, 5, protocol=WRONG_STATE),
            answer(SUCCESSFUL, 4),
            answer(UNSUCCESSFUL, 4, radioNetwork=0),
            answer(SUCCESSFUL, 4),
            answer(UNSUCCESSFUL, 37, radioNetwork=0),
            answer(SUCCESSFUL, 12, commonTransportChannelID=6),
            answer(SUCCESSFUL, 12, commonTransportChannelID=[10, 12]),
            answer(UNSUCCESSFUL, 12, radioNetwork=0),
            answer(SUCCESSFUL, 0, End_Of_Audit_Sequence_Indicator=0, c_ID=[1, 2],
                   local_Cell_ID=[11, 2, 1, 2, 3], configurationGenerationID=[4, 0],
                   commonPhysicalChannelID=[252, 253, 254, 255, 9, 13, 5, 8, 252, 253, 254, 255],
                   commonTransportChannelID=[255, 12, 10, 6, 255]),
            answer(SUCCESSFUL, 10))
        self.ask(iub.encode(self, "cell_reconfiguration = { id = 2; configuration_generation = 1; "
                                  "ipdl = { spacing_frames = 7; length_symbols = 5; }; };")[0],
                 answer(UNSUCCESSFUL, 4, radioNetwork=37))
        cell = self.control.cells()[1].config
        self.assertEqual((cell.n_insync_ind, cell.n_outsync_ind), (1, 2))
        self.assertEqual((len(cell.common_channels.prachs), len(cell.common_channels.s_ccpchs)),
                         (1, 0))

    def radio_links(self):
        both = {"CRNC_CommunicationContextID": 7, "NodeB_CommunicationContextID": 7}
        self.converse(
            LINK + LINK + """
            radio_link_addition = { context_id = 7; links = ({ id = 5; cell = 2; }); };
            radio_link_addition = { context_id = 7; links = ({ id = 6; cell = 9; }); };
            radio_link_deletion = { context_id = 7; link_ids = [5]; };
            radio_link_deletion = { context_id = 7; link_ids = [20]; };
            reconfiguration = { context_id = 7; limited_power_increase = true;
                                gap_patterns = ({ tgsn = 1; tgl1 = 7; tgpl1 = 4; }); };
            reconfiguration = { context_id = 70; limited_power_increase = true; };
            reconfiguration_prepare = { context_id = 7; ul_sir_target_db = 2; };
            reconfiguration_cancel = { context_id = 7; };
            reconfiguration_prepare = { context_id = 7; ul_sir_target_db = 3; };
            reconfiguration_commit = { context_id = 7; cfn = 1; };
            compressed_mode_command = { context_id = 70; cfn = 1; };
            dl_power_control = { context_id = 7; type = "common"; reference_power_db = -8; };
            radio_link_setup = { id = 8; balancing = { reference_power_db = -9; };
                links = ({ cell = 1; initial_dl_power_db = -10; },
                         { cell = 2; combining = "must_not"; }); };
            """,
            answer(SUCCESSFUL, 27, **both, rL_ID=4, rL_Set_ID=0, dCH_ID=1, sSDT_SupportIndicator=1),
            answer(UNSUCCESSFUL, 27, CRNC_CommunicationContextID=7, radioNetwork=5),
            answer(SUCCESSFUL, 23, messageDiscriminator=1, rL_ID=[5, 4], rL_Set_ID=0),
            answer(UNSUCCESSFUL, 23, CRNC_CommunicationContextID=7, radioNetwork=0),
            answer(SUCCESSFUL, 24, CRNC_CommunicationContextID=7),
            answer(SUCCESSFUL, 24, CRNC_CommunicationContextID=7),
            answer(SUCCESSFUL, 34, CRNC_CommunicationContextID=7),
            answer(UNSUCCESSFUL, 34, CRNC_CommunicationContextID=70),
            answer(SUCCESSFUL, 31), None, answer(SUCCESSFUL, 31), None,
            error(WRONG_STATE, [14], dedicated=True, NodeB_CommunicationContextID=70), None,
            answer(SUCCESSFUL, 27, rL_ID=[0, 1], rL_Set_ID=[0, 1],
                   DL_PowerBalancing_ActivationIndicator=[0, 0]))

        self.l1 = self.node_b.l1()
        self.l1.run(45, harness.set_record())
        self.expect(answer(INITIATING, 26, CRNC_CommunicationContextID=7, rL_Set_ID=0))
        self.l1.run(45, harness.set_record(verdict=harness.OUT_OF_SYNC))
        self.expect(answer(INITIATING, 25, CRNC_CommunicationContextID=7, radioNetwork=10))
        context = self.control.contexts()[7]
        self.assertEqual((context.config.dpch.ul_sir_target_db,
                          context.balancing.reference_power_db), (3, -8))

    def hspa(self):
        """The responses name what the daemon then uses, also when it is only prepared."""
        self.converse(
            """
            cell_reconfiguration = { id = 1; hsdpa = { codes = 10; first_code = 6;
                hs_scch_codes = [9, 8]; }; e_dch = { e_agch_codes = [30];
                e_rgch_e_hich_codes = [20]; }; };
            cell_reconfiguration = { id = 2; hsdpa = { first_code = 3; hs_scch_codes = [3]; };
                e_dch = { e_agch_codes = [31]; e_rgch_e_hich_codes = [21]; }; };
            radio_link_setup = { id = 9; dl_channel = "f_dpch"; dtx_drx = {}; e_dch = { tti_ms = 2; };
                hs_dsch = { category = 14; qam64 = true; mac_d_flows = [2];
                            hs_scch_less = { blocks = ({ size_index = 3; second_code = true; }); }; };
                links = ({ cell = 1; initial_dl_power_db = -10; e_dch = { serving = true; }; },
                         { cell = 2; }); };
            reconfiguration_prepare = { context_id = 9; hs_dsch = { serving_link = 1; category = 12; };
                links = ({ id = 0; e_dch = { enabled = false; }; },
                         { id = 1; e_dch = { serving = true; }; }); };
            """,
            answer(SUCCESSFUL, 37), answer(SUCCESSFUL, 37),
            answer(SUCCESSFUL, 27, codeNumber=[9, 8], number_of_Processes=6, hsDSCHMacdFlow_Id=2,
                   SixtyfourQAM_DL_UsageIndicator=0, HSDSCH_TBSizeTableIndicator=0,
                   hSPDSCH_First_Code_Index=14, hSPDSCH_Second_Code_Index=15,
                   e_AGCH_Channelisation_Code=30, e_RGCH_E_HICH_Channelisation_Code=20),
            ready := answer(SUCCESSFUL, 31, codeNumber=3, e_AGCH_Channelisation_Code=31))
        self.converse(f"reconfiguration_commit = {{ context_id = 9; "
                      f"cfn = {(self.l1.next_slot // 15 + 2) % 256}; }}; audit = {{}};",
                      None, answer(SUCCESSFUL, 0))
        self.run_frames(4)
        context = self.control.contexts()[9]
        (leg,), hs_dsch = context.e_dch.links, context.config.features.hs_dsch
        self.assertEqual((leg.link_id, list(hs_dsch.hs_scch_codes)), (1, [3]))
        self.assertFalse(hs_dsch.HasField("hs_scch_less"))
        ready.update(rL_ID=1, primary_e_RNTI=leg.e_rnti, number_of_Processes=hs_dsch.harq_processes,
                     e_HICH_Signature_Sequence=leg.e_hich_signature,
                     e_RGCH_Signature_Sequence=leg.e_rgch_signature)

        self.converse('reconfiguration = { context_id = 9; remove = ["hs_dsch", "e_dch", "dtx_drx"]; };',
                      answer(SUCCESSFUL, 34))
        self.assertEqual(self.control.contexts()[9].config.features.ListFields(), [])

    def test_serving_cell_changes_in_additions(self):
        self.converse(
            "".join(f"""cell_setup = {{ id = {n}; }};
                cell_reconfiguration = {{ id = {n}; hsdpa = {{ first_code = 6; codes = 5;
                    hs_scch_codes = [{10 + n}]; }};
                    e_dch = {{ e_agch_codes = [{30 + n}]; e_rgch_e_hich_codes = [{20 + n}]; }}; }};
                """ for n in (1, 2, 3, 4)) + """
            radio_link_setup = { id = 7; dl_channel = "f_dpch";
                links = ({ id = 4; cell = 1; initial_dl_power_db = -10; }); };
            radio_link_addition = { context_id = 7; e_dch = { tti_ms = 2; }; dtx_drx = {};
                hs_dsch = { serving_link = 5; h_rnti = 77; category = 10;
                            hs_scch_less = { blocks = ({ size_index = 3; }); }; };
                links = ({ id = 5; cell = 2; e_dch = { serving = true; }; }); };
            """,
            *[answer(SUCCESSFUL, 5), answer(SUCCESSFUL, 37)] * 4, answer(SUCCESSFUL, 27),
            first := answer(SUCCESSFUL, 23, hS_DSCH_serving_cell_choice=0, codeNumber=12,
                            hSPDSCH_First_Code_Index=10, e_DCH_serving_cell_choice=0, rl_ID=5,
                            e_AGCH_Channelisation_Code=32,
                            e_RGCH_E_HICH_Channelisation_Code=[22, 22]))
        before = self.control.contexts()[7]
        first.update(primary_e_RNTI=before.e_dch.links[0].e_rnti)
        self.assertEqual([field.name for field, _ in before.config.features.ListFields()],
                         ["hs_dsch", "dtx_drx", "e_dch"])

        # A category that the daemon refuses leaves no link behind.
        change = """radio_link_addition = {{ context_id = 7; cfn = 3;
            hs_dsch = {{ serving_link = 6; h_rnti = 78; category = {}; secondary_cell = 4;
                         hs_scch_less = {{ blocks = ({{ size_index = 3; }}); }}; }};
            links = ({{ id = 6; cell = 3; e_dch = {{ serving = true; }}; }}); }};"""
        self.ask(iub.encode(self, self.history + change.format(10))[-1], answer(UNSUCCESSFUL, 23))
        self.assertEqual(self.control.contexts()[7], before)
        self.converse(change.format(21),
                      second := answer(SUCCESSFUL, 23, codeNumber=[13, 14], rl_ID=[5, 6],
                                       hS_DSCH_Secondary_Serving_cell_choice=0,
                                       e_AGCH_Channelisation_Code=33))
        self.l1 = self.node_b.l1()
        for frames, link, code, h_rnti in [(2, 5, 12, 77), (2, 6, 13, 78)]:
            self.l1.run(15 * frames, harness.set_record(verdict=harness.NO_VERDICT))
            context = self.control.contexts()[7]
            hs_dsch, links = context.config.features.hs_dsch, context.config.links
            self.assertEqual((hs_dsch.serving_link, list(hs_dsch.hs_scch_codes), hs_dsch.h_rnti),
                             (link, [code], h_rnti))
            self.assertEqual([(each.id, each.e_dch.serving) for each in links],
                             [(each, each == link) for each in (4, 5, 6)])
        second.update(primary_e_RNTI=context.e_dch.links[1].e_rnti)
        self.judge()

    def test_a_measurement_with_no_room_for_a_new_link_fails(self):
        """A context has room for 64 measured objects."""
        self.converse(
            CELLS + LINK + """measurement_initiation = { id = 99; type = "code_power";
                context_id = 7; reporting = "periodic"; period_ms = 60000; };""",
            *(answer(SUCCESSFUL, code) for code in (5, 5, 27, 17)))
        self.control.do(*(f"measurement_initiation {{ id: {n} type: MEASUREMENT_TYPE_CODE_POWER "
                          "context_id: 7 object_ids: 4 reporting: REPORTING_PERIODIC "
                          "period_ms: 60000 }" for n in range(63)),
                        "radio_link_addition { context_id: 7 links { cell: 2 } }")
        self.expect(answer(INITIATING, 16, CRNC_CommunicationContextID=7, MeasurementID=99,
                           radioNetwork=6))
        self.judge()

    def run_frames(self, frames):
        """With a SIR of 4.2 dB, which is bin 31, and an RTWP of -100.05 dBm, which is bin 120."""
        for _ in range(15 * frames):
            self.l1.step(harness.set_record(sir_db=4.2, verdict=harness.NO_VERDICT),
                         measurement={"cells": struct.pack("<hH", -10005, 1) * 2})

    def measurements(self):
        self.run_frames(20)
        soon = self.l1.next_slot // 15 + 2
        self.converse(
            f"""
            measurement_initiation = {{ id = 1; type = "rtwp"; cell = 1; }};
            measurement_initiation = {{ id = 1; type = "sir"; context_id = 7; }};
            measurement_initiation = {{ id = 2; type = "rtwp"; cell = 9; }};
            measurement_initiation = {{ id = 3; type = "sir"; context_id = 70; }};
            measurement_initiation = {{ id = 4; type = "rtwp"; cell = 1; frame = {soon}; }};
            audit = {{}};
            """,
            answer(SUCCESSFUL, 7, MeasurementID=1, received_total_wide_band_power=120),
            answer(SUCCESSFUL, 17, MeasurementID=1, CRNC_CommunicationContextID=7, rL_Set_ID=0,
                   sIR_Value=31),
            answer(UNSUCCESSFUL, 7, MeasurementID=2, radioNetwork=0),
            answer(UNSUCCESSFUL, 17, MeasurementID=3, CRNC_CommunicationContextID=70),
            None, answer(SUCCESSFUL, 0))
        self.run_frames(4)
        self.expect(answer(SUCCESSFUL, 7, MeasurementID=4, SFN=soon,
                           received_total_wide_band_power=120))

        for scope, where, code, value in [
                ('"common"', 'type = "rtwp"; cell = 1', 7, {"received_total_wide_band_power": 120}),
                ('"dedicated"; context_id = 7', 'type = "sir"; context_id = 7', 17,
                 {"sIR_Value": 31})]:
            self.converse(f'measurement_initiation = {{ id = 5; {where}; reporting = "event_a"; '
                          f'threshold = {-101 if code == 7 else 3}; }};',
                          answer(SUCCESSFUL, code, MeasurementID=5))
            self.run_frames(20)
            self.expect(answer(INITIATING, code + 1, MeasurementID=5, **value))
            self.converse(f'measurement_termination = {{ id = 5; scope = {scope}; }};'
                          "audit = {};", None, answer(SUCCESSFUL, 0))
