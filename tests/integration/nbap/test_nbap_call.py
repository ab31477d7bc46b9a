"""An RNC's bring-up and call, in PDUs that another encoder made, with tshark reading the answers."""

import struct
import subprocess
import time

import harness
import iub
from iub import CASES, COMMIT, INITIATING, RESOURCE_STATUS, case

LOOPBACK = "35:00:01:7f:00:00:01" + ":00" * 13


def ports(answer):
    return [int(each[:5].replace(":", ""), 16) for each in answer["bindingID"]]


def pass_cfn(l1, state):
    """Skips to just before the frame of a context's commit, and runs into it."""
    start = l1.next_slot + 15 * (state.commit_frame - state.frame - 2)
    l1.step(slot=max(start, l1.next_slot))
    l1.run(60)


class Call(harness.TestCase):
    maxDiff = None

    def start(self, *settings):
        self.node_b = self.daemon()
        self.stub = iub.Stub(self, self.node_b, *settings)
        self.rnc, self.control = self.stub.rnc(), self.node_b.control()
        self.audit = case("bring-up")[1]

    def succeed(self, pdus):
        """An audit shows that a request with no answer is done."""
        for pdu in pdus:
            if pdu[1] in iub.UNANSWERED:
                self.rnc.send(pdu)
                pdu = self.audit
            self.stub.succeed(self.rnc, pdu, {iub.AUDIT_REQUIRED, *iub.REPORTS})

    def sent(self):
        """What tshark makes of all that the Node B has sent, by procedure."""
        found = {}
        for packet in iub.tshark(self.stub.pcap, with_status=True):
            code = packet["procedureCode"][0]
            if packet["NBAP_PDU"] != [INITIATING] or code in {RESOURCE_STATUS, *iub.REPORTS}:
                self.assertEqual(packet.marks, [])
                found.setdefault(code, []).append(packet)
        return found

    def test_bring_up_and_call(self):
        self.start()
        l1, pdus = self.node_b.l1(), case("bring-up")
        self.assertEqual(len(pdus), 48)
        self.succeed(pdus[:22])
        l1.run(2)
        self.check_cell(l1.cells[30141].config)
        for _ in range(165):
            l1.step(measurement={"cells": struct.pack("<hH", -10005, 1) * 2})
        l1.step(slot=15 * 12)
        states = []
        for pdu in pdus[22:]:
            self.succeed([pdu])
            if pdu[1] == COMMIT:
                pass_cfn(l1, self.control.contexts()[1001])
                states.append(l1.contexts[1001].config)
        self.assertEqual((self.control.cells(), self.control.contexts()), ({}, {}))
        self.assertNotRegex(self.stub.log(), "refused|warning|not sent")
        self.check_answers(self.sent(), *self.check_context(*states))

    def check_cell(self, cell):
        rach, pch, fach, _ = cell.transport.channels
        self.assertEqual((rach.id, rach.physical_channel, rach.ends.rnc_address, rach.ends.rnc_port),
                         (1, 2, "127.0.0.1", 0x4E86))
        self.assertEqual([(each.blocks, each.size_bits) for each in rach.format_set.formats],
                         [(1, 168), (1, 360)])
        self.assertEqual((rach.format_set.tti_ms, rach.format_set.coding), (20, 1))
        self.assertEqual((pch.id, pch.window.toaws_ms, pch.window.toawe_ms, fach.id), (3, 35, 10, 4))
        self.assertEqual(cell.common_channels.s_ccpchs[1].fachs[0].power_db, 1.5)
        self.assertEqual(
            [(each.of.block, each.repetition_frames, each.position, each.size_bits, each.data)
             for each in cell.system_information.segments][3:5],
            [(7, 32, 6, 64, "0123456789abcdef"), (9, 16, 10, 0, "")])

    def check_context(self, voice, hsdpa, moved, _, released):
        self.assertEqual([(dch.id, dch.set, dch.dl.tti_ms) for dch in voice.transport.dchs],
                         [(31, 31, 40), (8, 8, 20), (9, 8, 20), (10, 8, 20)])
        self.assertEqual(list(voice.dpch.dl_tti_ms), [40, 20])
        self.assertEqual(list(voice.transport.ul_ctfcs), [0, 1, 11, 12, 13, 23])
        self.assertEqual([(each.tfci, each.beta_c, each.beta_d) for each in voice.transport.ul_gains],
                         [(0, 0, 0), (5, 11, 15)])
        self.assertAlmostEqual(voice.transport.ul_puncture_limit, 0.84)
        data, (queue,) = hsdpa.transport.dchs[4], hsdpa.transport.hs_queues
        self.assertEqual((data.id, data.HasField("dl"), data.ul.coding), (14, False, 3))
        self.assertEqual((queue.flow, queue.discard_ms, hsdpa.features.hs_dsch.priority), (1, 4000, 3))
        bearers = {(each.kind, each.id): each.ends for each in hsdpa.transport.bearers}
        self.assertEqual((bearers[0, 14].rnc_port, bearers[1, 1].rnc_port), (0x7934, 0x7D00))
        self.assertEqual(moved.transport, hsdpa.transport)
        # The link that the bearers came with has gone, but its set has not.
        self.assertEqual(released.transport.bearers, voice.transport.bearers)
        self.assertEqual((len(released.transport.dchs), len(released.transport.hs_queues)), (4, 0))
        return [bearers[key].port for key in ((0, 31), (0, 8))], [bearers[0, 14].port, bearers[1, 1].port]

    def check_answers(self, sent, voice_ports, data_ports):
        announced = sent[RESOURCE_STATUS][0]
        self.assertEqual((announced["local_CellID"], announced["addorDeleteIndicator"]),
                         ([1, 2, 3], [0, 0, 0]))
        self.assertEqual((sent[0][0]["local_Cell_ID"], sent[0][0]["HSDPA_Capability"]),
                         ([1, 2, 3], [0, 0, 0]))
        self.assertEqual(sent[0][1]["commonPhysicalChannelID"][:4], [20, 21, 22, 23])
        self.assertEqual(sent[0][1]["commonTransportChannelID"][:5], [10, 3, 4, 5, 1])
        self.assertEqual(len(sent[0][1]["HS_DSCH_Resources_Information_AuditRsp_element"]), 2)
        common = [port for answer in sent[12] for port in ports(answer)]
        self.assertEqual(len(set(common)), 8)
        setup, (voice, data, *_) = sent[27][1], sent[31]
        self.assertEqual((setup["dCH_ID"], setup["transportLayerAddress"]), ([31], [LOOPBACK]))
        self.assertEqual(setup["received_total_wide_band_power"], [120])
        self.assertEqual((voice["dCH_ID"], ports(voice)), ([31, 8, 9, 10], voice_ports))
        self.assertNotIn(ports(setup)[0], voice_ports)
        self.assertEqual((data["dCH_ID"], ports(data)), ([14], data_ports))
        self.assertEqual(ports(sent[23][0]), [])
        # 1024 chips and twice 6, from 876 in sixteenths (TS 25.133 9.2.8).
        self.assertEqual(sent[17][2]["roundTripTime"], [(1036 - 876) * 16 + 1])

    def test_replay_waits_for_each_commit(self):
        node_b = self.daemon()
        l1 = node_b.l1()
        with subprocess.Popen([harness.BUILD / "nodeb-nbap", "replay", CASES / "bring-up.hex", "-s",
                               node_b.control_socket], stdout=subprocess.PIPE, text=True) as replay:
            control = node_b.control()
            while replay.poll() is None:
                state = control.contexts().get(1001)
                if state and state.HasField("commit_frame"):
                    pass_cfn(l1, state)
                time.sleep(0.005)
            lines = replay.communicate()[0].splitlines()
        self.assertEqual([line.rpartition(": ")[2] for line in lines], ["done"] * 48)

    def test_other_rncs_cases(self):
        self.start()
        l1, seen = self.node_b.l1(), {}
        for name in ("no-bearers", "addition-invents-dch-1", "64qam-allowed-category-8",
                     "signalling-bearer", "delete-what-is-gone", "documented-refusals",
                     "setup-serving-cell-change-cfn", "cm-deactivation-flag", "accepted-nonsense",
                     "addition-timing-maintained", "sf2-without-code-information"):
            for cell in self.control.cells():
                self.control.do(f"cell_deletion {{ cell: {cell} }}")
            self.succeed(case(name))
            seen[name] = self.control.contexts().get(1), self.control.cells().get(30141)
        self.assertIsNone(seen["delete-what-is-gone"][0])
        context, cell = seen["documented-refusals"]
        self.assertEqual((context.config.links[1].tx_diversity_off, cell.held.frame % 4096), (True, 100))
        self.assertEqual(seen["setup-serving-cell-change-cfn"][0].commit_frame % 256, 40)
        self.assertTrue(seen["cm-deactivation-flag"][0].links[1].without_gaps)
        self.assertEqual([each.procedure for each in seen["addition-timing-maintained"][0].sets], [0, 1])
        transport = seen["no-bearers"][0].config.transport
        self.assertEqual([(each.id, each.flow, each.ddi, list(each.sizes_bits))
                          for each in transport.e_channels], [(7, 2, 2, [336])])
        self.assertIn("warning: the UE has no DCH 77 to delete", self.stub.log())

        l1.run(15 * 12)
        self.succeed([self.audit])
        sent = self.sent()
        self.assertEqual(sent[25][0]["radioNetwork"], [17])
        first = sent[27][0]
        self.assertEqual((first["dCH_ID"], first["e_DCH_MACdFlow_ID"], first["hsDSCHMacdFlow_Id"]),
                         ([31], [2], [1]))
        self.assertCountEqual(ports(first), [each.ends.port for each in transport.bearers])
        self.assertEqual((sent[23][0]["dCH_ID"], len(ports(sent[23][0]))), ([31, 8, 9, 10], 2))
        self.assertEqual(sent[27][2]["SixtyfourQAM_DL_UsageIndicator"], [1])
        self.assertEqual(sent[31][0]["CommunicationControlPortID"], [0])

    def test_a_link_waits_for_its_activation(self):
        self.start()
        l1 = self.node_b.l1()
        pdus = iub.encode(self, """
            cell_setup = { id = 1; };
            radio_link_setup = { id = 7; balancing = { reference_power_db = -9; };
                links = ({ id = 2; cell = 1; initial_dl_power_db = -10; delayed_activation = {}; }); };
            radio_link_activation = { context_id = 7;
                links = ({ id = 2; cfn = 9; initial_dl_power_db = -4.5; first_rls = true; }); };
            reconfiguration = { context_id = 7; links = ({ id = 2; reference_power_db = -8; }); };
            """)
        self.succeed(pdus[:2])
        l1.run(45)
        self.succeed(pdus[2:])
        link, = self.control.contexts()[7].links
        self.assertEqual((link.held, link.activation_frame % 256, link.activation.initial_dl_power_db),
                         (True, 9, -4.5))
        self.assertEqual(self.sent()[34][0]["DL_PowerBalancing_UpdatedIndicator"], [0])

    def test_local_cells_are_those_of_the_settings(self):
        self.start("local_cells=({ id = 70; dl_credits = 300; ul_credits = 200; max_power_dbm = 40;"
                   " min_power_dbm = 20; hsdpa = false; })", "costs={ dl = [32, 16]; ul = [5]; }")
        self.assertEqual(self.rnc.receive_any()[1], RESOURCE_STATUS)
        for pdu in iub.encode(self, """
                cell_setup = { id = 1; local_cell_id = 1; max_tx_power_dbm = 40; };
                cell_setup = { id = 1; local_cell_id = 70; max_tx_power_dbm = 40.1; };
                cell_setup = { id = 1; local_cell_id = 70; max_tx_power_dbm = 40; };
                cell_reconfiguration = { id = 1; hsdpa = {}; };"""):
            self.rnc.ask(pdu)

        l1 = self.node_b.l1()
        l1.step()
        self.assertEqual(self.rnc.receive_any()[1], RESOURCE_STATUS)
        self.succeed([self.audit])
        self.rnc.socket.settimeout(0.05)
        for _ in range(20 * harness.TIMEOUT_S):
            l1.step()
            try:
                self.rnc.receive_any()
                break
            except TimeoutError:
                continue
        sent = self.sent()
        self.assertEqual([each["radioNetwork"] for each in sent[5] + sent[37]], [[30], [2], [], [9]])
        added, lost, back = sent[RESOURCE_STATUS][:3]
        expected = {"local_CellID": 70, "dl_or_global_capacityCredit": 300, "ul_capacityCredit": 200,
                    "maximumDL_PowerCapability": 400, "minimumDL_PowerCapability": 500,
                    "dl_Cost_2": [32] + [16] * 7, "HSDPA_Capability": 1, "E_DCH_Capability": 0}
        self.assertEqual(added.pick(expected), expected)
        # The cell, its SCHs, P-CPICH, P-CCPCH and BCH.
        for packet, state in ((lost, 1), (sent[0][0], 1), (back, 0)):
            self.assertEqual((packet["c_ID"], packet["resourceOperationalState"][:6]), ([1], [state] * 6))

    def cell_and_links(self, *contexts):
        """And last a Reset."""
        return iub.encode(self, "cell_setup = { id = 1; n_insync_ind = 1; };"
                          + "".join(map(iub.link_setup, contexts)) + "reset = {};")

    def test_each_context_has_its_configured_port(self):
        self.start("control_ports=({ id = 11; stream = 1; }, { id = 12; stream = 2; })")
        cell, *links, reset = self.cell_and_links(2, 3, 4)
        self.succeed([cell, *links])
        self.node_b.l1().run(45, harness.set_record() * 3)
        streams = []
        for _ in links:
            self.rnc.receive()
            streams.append(self.rnc.stream)
        self.assertEqual(streams, [1, 2, 1])
        port_11 = b"\x20\0" + iub.ie(414, iub.REJECT, b"\0\0\x0b")
        self.succeed([iub.Message(reset).pdu([iub.ie(416, iub.IGNORE, port_11)])])
        self.assertEqual(list(self.control.contexts()), [3])
        self.assertEqual([each["CommunicationControlPortID"] for each in self.sent()[27]],
                         [[11], [12], [11]])

    def test_ports_that_are_associations_come_and_go(self):
        self.start("control_ports=({ id = 11; rnc_port = 5001; }, { id = 12; rnc_port = 5002; })")
        cell, *links, _ = self.cell_and_links(2, 4, 6)
        l1 = self.node_b.l1()

        def connect(port):
            rnc = self.stub.rnc(sctp_port=port)
            self.assertEqual(self.rnc.receive_any()[1], RESOURCE_STATUS)
            return rnc

        self.succeed([cell])
        second = connect(5002)
        self.succeed(links[:1])
        first = connect(5001)
        self.succeed(links[1:2])
        l1.run(45, harness.set_record() * 2)
        self.assertEqual([iub.Message(rnc.receive_any()).ies[0][-1] for rnc in (second, first)], [2, 4])
        first.abort()
        self.assertEqual(self.rnc.receive_any()[1], RESOURCE_STATUS)
        self.succeed([links[2], self.audit])
        sent = self.sent()
        self.assertEqual([each["CommunicationControlPortID"] for each in sent[27]], [[12], [11], [12]])
        self.assertEqual([(each["communicationControlPortID"], each["resourceOperationalState"][-2:])
                          for each in sent[RESOURCE_STATUS] + sent[0]
                          if each["communicationControlPortID"]],
                         [([11, 12], states) for states in ([1, 0], [0, 0], [1, 0], [1, 0])])
