"""The MAC flows of CELL_FACH, paging and the common E-DCH, from another encoder's PDUs."""

import harness
import iub
import user_plane as fp
from iub import SUCCESSFUL, UNSUCCESSFUL
from test_frames_call import bindings, dissect, from_our_address

PDUS = {name: from_our_address(pdu) for name, pdu in iub.named_case("common-flows").items()}
MODIFY = "new queue for flow 2, new bearer for flow 5, no bundling for uplink flow 1"
DELETE_SOME = "delete flow 5, MAC-d flows 7 and 4, and some that are not there"
CELL = """cell_setup { id: 5 t_cell_chips: 1536
    hsdpa { first_code: 6 codes: 5 hs_scch_codes: [9, 8, 12, 11, 10] fach { harq_processes: 3 } }
    e_dch { e_agch_codes: 30 e_rgch_e_hich_codes: 28 }
    common_channels { prachs { id: 1 signatures: 0 sub_channels: 0 aich { id: 7 } } } }"""
# Ports are taken in turn.
FACH_2, FACH_5, PAGING_3, UPLINK_1, UPLINK_6, NEXT = range(5000, 5006)
FIRST_PORTS = set(range(FACH_2, NEXT))


def queues(flow):
    return [(each.id, each.priority, each.t1_ms, each.window_pdus, each.discard_ms,
             each.max_pdu_octets) for each in flow.queues]


def flipped(frame, place):
    return frame[:place] + bytes([frame[place] ^ 0x10]) + frame[place + 1:]


class CommonFlows(harness.TestCase):
    maxDiff = None

    def setUp(self):
        self.node_b = self.daemon(save_state=True)
        self.control = self.node_b.control()
        self.control.do(CELL)
        self.start()
        self.assertEqual(self.ask("set up"), sorted(FIRST_PORTS))

    def start(self):
        self.stub = iub.Stub(self, self.node_b, f'peers=["{fp.ADDRESS}"]', "frames.first_port=5000",
                             f'frames.address="{fp.ADDRESS}"', "frames.hs_queue_kib=30",
                             "frames.lead_ms=10")
        self.rnc = self.stub.rnc(fp.ADDRESS)
        self.stack = fp.stack(self, self.stub, self.node_b.folder / "frames.sock")

    def ask(self, name, outcome=SUCCESSFUL):
        """The ports in the answer."""
        answer = self.rnc.ask(PDUS[name], {iub.AUDIT_REQUIRED})
        self.assertEqual(iub.head(answer)[0], outcome, self.stub.log())
        return bindings(answer, fp.ADDRESS)

    def config(self):
        return self.control.cells()[5].config

    def end(self, rnc_port, port):
        return fp.End(self, fp.ADDRESS, rnc_port).to(port)

    def ports(self):
        return fp.bound_ports() & set(range(5000, 5100))

    def test_the_response_and_what_the_daemon_keeps(self):
        request, response = iub.tshark(self.stub.pcap)
        expected = {"id": [898, 900, 992], "codeNumber": [9, 8, 12, 11], "number_of_Processes": 3,
                    "commonMACFlow_ID": [2, 5], "pagingMACFlow_ID": 3, "hSPDSCH_Code_Index": 10,
                    "ul_Common_MACFlowID": [1, 6], "serving_Grant_Value": 14,
                    "bindingID": [f"13:{low:x}:00:00" for low in range(0x88, 0x8D)]}
        self.assertEqual((response.pick(expected), request.marks + response.marks), (expected, []))

        flows = self.config().common_flows
        self.assertEqual(self.node_b.l1().cells[5].config.common_flows, flows)
        self.assertEqual([(each.id, each.ends.port, each.ends.rnc_port)
                          for each in [*flows.fach, *flows.paging, *flows.uplink]],
                         [(2, FACH_2, 21002), (5, FACH_5, 21005), (3, PAGING_3, 21003),
                          (1, UPLINK_1, 21011), (6, UPLINK_6, 21016)])
        self.assertEqual(queues(flows.fach[0]), [(0, 15, 80, 32, 500, 120), (1, 9, 50, 16, 0, 300)])
        (paging,) = flows.paging
        self.assertEqual((paging.pich, paging.window.toaws_ms, paging.window.toawe_ms, queues(paging)),
                         (8, 35, 7, [(4, 11, 50, 16, 0, 80)]))
        self.assertEqual([(each.payload_crc, each.bundling) for each in flows.uplink],
                         [(True, True), (False, False)])
        self.assertEqual([(each.id, each.flow, each.max_retransmissions, each.harq_offset_db,
                           [(channel.id, channel.max_pdu_octets) for channel in each.channels])
                          for each in flows.mac_d_flows],
                         [(7, 1, 3, 2, [(14, 60)]), (0, 1, 5, 4, [(1, 100), (2, 200)]),
                          (4, 6, 9, 6, [(5, 1504)])])

    def test_cell_fach_frames_and_credits(self):
        end, frame = self.end(21002, FACH_2), fp.hs_fach(9, 0xBEEF, 40, waiting=99)
        # 30 KiB hold 256 PDUs of 120 octets, and 102 of 300.
        for sent, allocation in [(fp.control(fp.CAPACITY_REQUEST, (8, 15), (16, 1)), (15, 120, 256)),
                                 (frame, (9, 300, 102))]:
            self.assertEqual(fp.read_control(end.ask(sent), fp.ALLOCATION_2, 8, 16, 16, 8, 8),
                             (*allocation, 10, 1))
        self.assertEqual(self.stack.recv(999), fp.envelope(fp.HS_FACH, 2, 5, FACH_2) + frame)
        frames = [packet for packet in dissect(self.stub.pcap) if "fp" in packet]
        self.assertEqual([packet.get("_ws.expert") for packet in frames], [None] * 4)
        self.assertIn("48879", frames[2]["fp.hrnti"][0])

        self.assertEqual(end.after(flipped(frame, 4), flipped(frame, 20), frame[:-1]), [])
        self.assertEqual(fp.counts(self.stub),
                         {"downlink": 1, "header_crc": 1, "payload_crc": 1, "too_short": 1})

    def test_paging_frames_and_synchronisation(self):
        end = self.end(21003, PAGING_3)
        shortest, longest, too_long = (fp.data([(8, 0xA5)] * (size - 1), b"a page")
                                       for size in (3, 96, 97))
        self.assertEqual(end.after(shortest, flipped(shortest, 1), flipped(shortest, 5), too_long,
                                   shortest[:4], longest), [])
        for frame in (shortest, longest):
            self.assertEqual(self.stack.recv(999), fp.envelope(fp.HS_PAGING, 3, 5, PAGING_3) + frame)
        self.assertEqual(fp.counts(self.stub, "downlink"), 2)

        # In 125 us: frame 300 less ToAWE and the lead, less two frames that T_cell shortens to 156.
        self.node_b.l1().run(30)
        self.assertEqual(fp.read_control(end.ask(fp.control(fp.DL_SYNC, (12, 300))), fp.UL_SYNC,
                                         12, 4, -20), (300, 0, 8 * (3000 - 7 - 10) - 156))

    def test_common_e_dch_frames(self):
        with_crc, without = self.end(21011, UPLINK_1), self.end(21016, UPLINK_6)
        frame, envelope = fp.common_e_dch(9, 0x1234, 30), fp.envelope(fp.COMMON_E_DCH, 1, 5, UPLINK_1)
        for sent in (flipped(frame, 9), flipped(frame, 30), fp.common_e_dch(9, 1, 30, 59), frame):
            self.stack.send(envelope + sent)
        self.assertEqual(with_crc.receive(), frame)
        self.stack.send(fp.envelope(fp.COMMON_E_DCH, 6, 5, UPLINK_6) + frame[:-2])
        self.assertEqual(without.receive(), frame[:-2])
        self.assertEqual(with_crc.after(frame, fp.control(fp.OUTER_LOOP, (8, 100))), [])
        self.assertEqual(fp.counts(self.stub), {"uplink": 2, "header_crc": 1, "payload_crc": 1,
                                                "too_short": 1, "unexpected": 2})

    def test_changes_and_deletions(self):
        self.assertEqual(self.ask(MODIFY), [FACH_2, NEXT, UPLINK_1])
        self.assertEqual([(each.ends.rnc_port, queues(each)) for each in self.config().common_flows.fach],
                         [(21002, [(6, 4, 50, 16, 0, 700)]), (21025, [])])
        before = self.config()
        self.assertFalse(before.common_flows.uplink[0].bundling)
        self.ask("two queues of one priority", UNSUCCESSFUL)
        self.stub.wait_for_log(r"common_flows.fach\[2\].queues\[1\].priority")
        self.assertEqual(self.config(), before)
        for name, ports, mac_d_flows, services in [
                (DELETE_SOME, {FACH_2, PAGING_3, UPLINK_1}, [0], [True, True, True]),
                ("delete the paging flow", {FACH_2, UPLINK_1}, [0], [True, False, True]),
                ("delete flow 2 and uplink flow 1", set(), [], [False, False, False])]:
            self.assertEqual(self.ask(name), [])
            config = self.config()
            self.assertEqual((self.ports(), [each.id for each in config.common_flows.mac_d_flows],
                              [config.hsdpa.HasField("fach"), config.hsdpa.HasField("paging"),
                               config.HasField("common_e_dch")]), (ports, mac_d_flows, services))
        self.assertEqual([each.marks for each in iub.tshark(self.stub.pcap) if each.marks], [])

    def test_flows_end_with_their_service(self):
        self.ask("delete the HS-SCCH codes")
        self.assertEqual(self.ports(), {UPLINK_1, UPLINK_6})

    def test_a_change_at_an_sfn_outlasts_a_restart_of_both(self):
        self.assertEqual(self.ask("flow 7 for flow 5 at SFN 8"), [NEXT])
        self.ask(DELETE_SOME, UNSUCCESSFUL)
        self.stub.stop()
        self.node_b.stop()
        self.node_b.start()
        self.control = self.node_b.control()
        self.start()
        harness.wait_until(lambda: self.ports() == FIRST_PORTS | {NEXT})
        self.end(21007, NEXT).after(frame := fp.hs_fach(0, 1, 10))
        self.assertEqual(self.stack.recv(999), fp.envelope(fp.HS_FACH, 7, 5, NEXT) + frame)
        self.assertEqual([each.id for each in self.config().common_flows.fach], [2, 5])
        self.node_b.l1().run(15 * 9)
        self.assertEqual([each.id for each in self.config().common_flows.fach], [2, 7])
        harness.wait_until(lambda: FACH_5 not in self.ports())

    def test_the_daemon_refuses_flows_that_clash(self):
        mac_d = "mac_d_flows { id: 1 flow: 0 channels { id: 1 } }"
        for flows, field in [("fach { id: 1 } fach { id: 1 }", "fach[1].id"),
                             ("paging { id: 0 queues { id: 1 } queues { id: 1 priority: 2 } }",
                              "paging[0].queues[1].id"),
                             ("uplink { id: 1 } uplink { id: 1 }", "uplink[1].id"),
                             (mac_d, "mac_d_flows[0].flow"),
                             (f"uplink {{ id: 0 }} {mac_d} {mac_d}", "mac_d_flows[1].id")]:
            self.assertRefused(self.control.request(
                f"cell_reconfiguration {{ config {{ id: 5 common_flows {{ {flows} }} }} }}"),
                "semantic_error", f"common_flows.{field}")


class Files(harness.TestCase):
    def test_encode_sends_what_decode_printed(self):
        cell = """cell_setup = { id = 5; };
            common_channel_setup = { cell = 5; prach = { id = 1; signatures = [0]; sub_channels = [0];
                                                         aich = { id = 7; }; }; };
            cell_reconfiguration = { id = 5; e_dch = { e_agch_codes = [30]; e_rgch_e_hich_codes = [28]; };
                hsdpa = { first_code = 6; codes = 5; hs_scch_codes = [9]; }; };"""

        def decode(pdus):
            done = iub.nbap(self, "decode", "\n".join(pdu.hex() for pdu in pdus))
            self.assertEqual(done.returncode, 0, done.stderr)
            return [line for line in done.stdout.splitlines() if not line.startswith("#")]

        printed = decode(iub.encode(self, cell) + [PDUS[name] for name in (
            "set up", MODIFY, "delete the paging flow")])
        self.assertIn("21025", "".join(printed))
        again = decode(iub.encode(self, "\n".join(printed)))
        self.assertEqual([line for line in again if "rnc_port" in line or "max_pdu_octets" in line],
                         [line for line in printed if "rnc_port" in line or "max_pdu_octets" in line])
