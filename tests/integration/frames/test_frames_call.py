"""Bearers that NBAP sets up, and the capture of their frames as tshark reads it."""

import re
import socket
import struct
import subprocess
import xml.etree.ElementTree as xml

import harness
import iub
import user_plane as fp
from iub import COMMIT, SUCCESSFUL, UNSUCCESSFUL

# How a Transport Layer Address for IPv4 starts (RFC 4548).
NSAP = b"\x35\x00\x01"
# Of 1030 chips, whichever place the link has.
ROUND_TRIPS = b"".join(struct.pack("<HH", index, 16 * 1030) for index in range(256))
# tshark would mark the file's dummy system information. In its place (TS 25.331): a MIB for PLMN
# 001-01 that schedules SIB 1, a SIB 1 with LAC 1 and one domain, and then zeros.
DUMMY_BLOCK = bytes.fromhex("0123456789abcdef")
BLOCKS = [fp.bits((6, 0), (12, 1), (1, 0), (8, 1), (5, 0), (5, 0), (8, 0), (2, 0), (4, 3), (4, 1)),
          fp.bits((3, 0), (3, 1), (16, 1), (4, 0), (3, 1), (16, 0), (2, 0)), "", "", ""]


def with_real_blocks(update):
    """Each segment grows from 64 bits to 120, and the two lengths around it with it."""
    start, blocks = update[7:update.index(b"\x00\x86\x00\x75")], update[-0x75:]
    for block in BLOCKS:
        segment = fp.octets(fp.bits((8, 111)) + block.ljust(112, "0"))
        before, after = blocks.split(b"\x40" + DUMMY_BLOCK, 1)
        blocks = before[:-6] + b"\x15" + before[-5:] + b"\x78" + segment + after
    return update[:5] + iub.open_type(start + iub.ie(0x86, iub.REJECT, blocks))


def from_our_address(pdu):
    return pdu.replace(NSAP + b"\x7f\0\0\1", NSAP + socket.inet_aton(fp.ADDRESS))


def bindings(answer, address):
    """The port in each Binding ID that stands before this address, whose length is 160 bits."""
    pattern = b"(..)\0\0\x4f\x80" + re.escape(NSAP + socket.inet_aton(address))
    return [int.from_bytes(port, "big") for port in re.findall(pattern, answer, re.DOTALL)]


def ports_by_rnc_port(control):
    """The Node B's end of each bearer that the daemon has, present or prepared."""
    bearers = [each for cell in control.cells().values() for each in cell.config.transport.channels]
    for context in control.contexts().values():
        bearers += [*context.config.transport.bearers, *context.prepared.transport.bearers]
    return {each.ends.rnc_port: each.ends.port for each in bearers}


def dissect(pcap):
    """Each packet's fields by name, as lists of their whole text. The blocks are dummies."""
    done = subprocess.run(
        ["tshark", "-n", "-r", pcap, "-T", "pdml", "-o", "fp.call_mac:FALSE", "-o",
         "udp.check_checksum:TRUE"],
        capture_output=True, check=True, timeout=4 * harness.TIMEOUT_S)
    packets = []
    for packet in xml.fromstring(done.stdout):
        packets.append(fields := {})
        for item in packet.iter():
            fields.setdefault(item.get("name"), []).append(item.get("showname", ""))
    return packets


class Captured(harness.TestCase):
    maxDiff = None

    def assertSound(self, packets, frames):
        """So many frames, each with its CRCs found right, and no packet with a mark."""
        self.assertEqual([(number, mark) for number, packet in enumerate(packets, 1)
                          for name in ("_ws.expert", "_ws.malformed")
                          for mark in packet.get(name, [])], [])
        self.assertEqual(sum("fp" in packet for packet in packets), frames)
        for packet in packets:
            crcs = [text for name in ("fp.header-crc", "fp.edch.header-crc", "fp.payload-crc")
                    for text in packet.get(name, [])]
            self.assertEqual(bool(crcs), "fp" in packet)
            self.assertEqual([text for text in crcs if not text.endswith("[correct]")], [])

    def assertShows(self, packets, *texts):
        shown = "\n".join(text for packet in packets if "fp" in packet
                          for values in packet.values() for text in values)
        self.assertEqual([text for text in texts if text not in shown], [])


class BringUp(Captured):
    """The stub has its default address and ports."""

    def setUp(self):
        self.node_b = self.daemon()
        self.control, self.l1 = self.node_b.control(), self.node_b.l1()
        self.stub = iub.Stub(self, self.node_b, f'peers=["{fp.ADDRESS}"]')
        self.rnc = self.stub.rnc(fp.ADDRESS)
        self.stack = fp.stack(self, self.stub, self.node_b.folder / "frames.sock")
        self.ends, self.ports, self.frames = {}, {}, 0

    def play(self, pdu):
        if pdu[1] in iub.UNANSWERED:
            self.rnc.send(pdu)
            self.stub.succeed(self.rnc, self.audit, iub.REPORTS)
        else:
            announced = bindings(self.stub.succeed(self.rnc, pdu, iub.REPORTS), "127.0.0.1")
            for port, own in ports_by_rnc_port(self.control).items():
                if own not in self.ports.values():
                    self.assertIn(own, announced)
                    self.ends[port] = self.ends.get(port) or fp.End(self, fp.ADDRESS, port)
                    self.ends[port].to(own, "127.0.0.1")
                    self.ports[port] = own
        while pdu[1] == COMMIT and self.control.contexts()[1001].HasField("commit_frame"):
            self.l1.run(75)

    def converse(self, port, *frames):
        """Returns what came back."""
        answers = self.ends[port].after(*frames)
        self.frames += len(frames) + len(answers) + 2
        return answers

    def down(self, port, kind, channel, owner, frame):
        self.assertEqual(self.converse(port, frame), [])
        self.assertEqual(self.stack.recv(9999),
                         fp.envelope(kind, channel, owner, self.ports[port]) + frame)

    def up(self, port, kind, channel, owner, frame):
        self.stack.send(fp.envelope(kind, channel, owner, self.ports[port]) + frame)
        self.assertEqual(self.ends[port].receive(), frame)
        self.frames += 1

    def cfn_in_window(self, port):
        """Found as an RNC does, by a channel synchronisation."""
        (answer,) = self.converse(port, fp.control(fp.DL_SYNC, (8, 0)))
        return -(fp.read_control(answer, fp.UL_SYNC, 8, -16)[1] // 80)

    def common_channels(self):
        """With no channel synchronisation: on these, tshark marks every answer to one."""
        cfn = self.l1.next_slot // 15 + 2
        self.up(20102, fp.RACH, 1, 30141, fp.fach_or_rach(9, 0, bytes(21) + b"\0"))
        self.down(20106, fp.PCH, 3, 30141, fp.pch(cfn, 0, b"", indicators=bytes(5)))
        self.down(20106, fp.PCH, 3, 30141, fp.pch(cfn + 1, 1, bytes(30)))
        self.down(20108, fp.FACH, 4, 30141, fp.fach_or_rach(cfn, 1, bytes(21)))

    def signalling(self):
        cfn = self.cfn_in_window(30062)
        self.down(30062, fp.DCH, 31, 1001, fp.dch(cfn, [1], bytes(19)))
        self.up(30062, fp.DCH, 31, 1001, fp.dch(cfn, [1], bytes(19) + b"\x2a\0"))
        self.converse(30062, fp.control(fp.OUTER_LOOP, (8, 131)),
                      fp.control(fp.PARAMETER_UPDATE, (16, 6), (8, 0), (8, 0x20 | 9), (24, 0)))
        self.assertEqual(self.l1.run(30).links[0].sir_target_cdb, 490)
        dpch = self.control.contexts()[1001].config.dpch
        self.assertEqual((dpch.po2_db, dpch.dpc_mode), (2.25, 1))

    def speech(self):
        cfn, blocks = self.cfn_in_window(31016), bytes(11 + 13 + 8)
        self.down(31016, fp.DCH, 8, 1001, fp.dch(cfn, [2, 1, 1], blocks))
        self.up(31016, fp.DCH, 8, 1001, fp.dch(cfn, [2, 1, 1], blocks + b"\x11\0"))

    def hsdpa(self):
        self.ends[32000].send(fp.control(fp.CAPACITY_REQUEST, (8, 3), (16, 4096)))
        self.assertEqual(fp.read_control(self.ends[32000].receive(), fp.ALLOCATION_1,
                                         8, 13, 11, 8, 8), (3, 336, 2046, 10, 1))
        self.frames += 2
        self.down(32000, fp.HS_DSCH, 1, 1001, fp.hs_dsch_1(3, 336, 4))
        self.assertEqual(self.control.contexts()[1001].hsdpa.queue_bits, 4 * 336)

    def test_a_whole_call(self):
        pdus = [from_our_address(with_real_blocks(pdu) if DUMMY_BLOCK in pdu else pdu)
                for pdu in iub.case("bring-up")]
        self.audit = pdus[1]
        self.assertEqual(len(pdus), 48)
        frames_after = {6: self.common_channels, 25: self.signalling, 30: self.speech,
                        34: self.hsdpa}
        for number, pdu in enumerate(pdus, 1):
            self.l1.step(measurement={"round_trips": ROUND_TRIPS})
            self.play(pdu)
            if number in frames_after:
                frames_after[number]()
        self.assertEqual((self.control.cells(), fp.counts(self.stub)),
                         ({}, {"downlink": 6, "uplink": 3}))
        self.assertLessEqual(set(self.ports.values()), set(range(16384, 32768)))

        packets = dissect(self.stub.pcap)
        self.assertSound(packets, self.frames)
        self.assertShows(packets, "UL SYNCHRONISATION", "UL NODE SYNCHRONISATION",
                         "UL_SIR_TARGET: 4.9", "Quality Estimate: 42", "HS-DSCH Credits: 2046")


CALL = "cell_setup = { id = 1; };" + iub.link_setup(1)
FORMATS = "{ formats = ({ blocks = 1; size_bits = 148; }); }"


class OtherChannels(Captured):
    """What that call lacks: the E-DCH, flexible PDU sizes, and other settings."""

    def requests(self):
        def end(name):
            return f'rnc_address = "127.0.0.1"; rnc_port = {self.ends[name].port};'

        def ue(number, queue, channel):
            return f"""radio_link_setup = {{ id = {number}; dl_channel = "f_dpch";
                hs_dsch = {{ mac_d_flows = [1]; priority = 3; }};
                e_dch = {{ mac_d_flows = [1]; max_retransmissions = 7; }};
                links = ({{ cell = 5; initial_dl_power_db = -9; e_dch = {{ serving = true; }}; }});
                transport = {{ dchs = ({{ id = 1; set = 1; ul = {FORMATS}; dl = {FORMATS}; }});
                    hs_queues = ({{ id = 0; flow = 1; priority = 3; {queue} }});
                    e_flows = ({{ id = 1; }}); e_channels = ({{ id = 9; flow = 1; {channel} }});
                    bearers = ({{ kind = "hs_dsch"; id = 1; link_id = 0; {end(f"hs{number}")} }},
                               {{ kind = "dch"; id = 1; link_id = 0; }},
                               {{ kind = "e_dch"; id = 1; link_id = 0; {end(f"e{number}")} }});
                }}; }};"""

        return f"""cell_setup = {{ id = 5; }};
            cell_reconfiguration = {{ id = 5; hsdpa = {{ first_code = 6; codes = 5;
                hs_scch_codes = [9]; }};
                e_dch = {{ e_agch_codes = [30]; e_rgch_e_hich_codes = [20]; }}; }};
            {ue(1, "sizes = ({ index = 0; size_bits = 336; });", "ddi = 4; sizes_bits = [336];")}
            {ue(2, "max_pdu_octets = 1000;", "max_pdu_octets = 500;")}"""

    def test_tshark_agrees_on_their_frames(self):
        node_b = self.daemon()
        stub = iub.Stub(self, node_b, f'frames.address="{fp.ADDRESS}"')
        self.ends = {name: fp.End(self) for name in ("hs1", "e1", "hs2", "e2")}
        rnc, stack = stub.rnc(), fp.stack(self, stub, node_b.folder / "frames.sock")
        for pdu in iub.encode(self, self.requests()):
            stub.succeed(rnc, pdu)
        ports = ports_by_rnc_port(node_b.control())
        own = {name: ports[end.port] for name, end in self.ends.items()}
        for name, end in self.ends.items():
            end.to(own[name])

        for owner, frame in [(1, fp.e_dch_1(9, 4, 42, 2)), (2, fp.e_dch_2(9, 8, 300))]:
            stack.send(fp.envelope(fp.E_DCH, 1, owner, own[f"e{owner}"]) + frame)
            self.assertEqual(self.ends[f"e{owner}"].receive(), frame)
        self.ends["hs2"].send(fp.hs_dsch_2(3, [(99, 2), (7, 3), (1, 1)], drt=True))
        self.ends["hs2"].ask(fp.control(fp.CAPACITY_REQUEST, (8, 3), (16, 1)))
        self.assertEqual(fp.counts(stub), {"downlink": 1, "uplink": 2})

        packets = dissect(stub.pcap)
        self.assertSound(packets, 5)
        self.assertShows(packets, "HS-DSCH Credits: 261")

    def test_a_request_fails_when_the_ports_run_out(self):
        node_b = self.daemon()
        node_b.control().do("cell_setup { id: 1 }")
        stub = iub.Stub(self, node_b, f'frames.address="{fp.ADDRESS}"', "frames.first_port=5000",
                        "frames.last_port=5002")
        fp.End(self, fp.ADDRESS, 5001)
        rnc = stub.rnc()

        def ask(request):
            _, pdu, audit = iub.encode(self, "cell_setup = { id = 1; };" + request + "audit = {};")
            answer = rnc.ask(pdu)
            rnc.ask(audit)
            return iub.head(answer)[0], bindings(answer, fp.ADDRESS), fp.bound_ports() - {5001}

        def setup(number, more=""):
            return ask(iub.link_setup(number, more))

        self.assertEqual(setup(1), (SUCCESSFUL, [5000], {5000}))
        self.assertEqual(setup(1), (UNSUCCESSFUL, [], {5000}))
        self.assertEqual(setup(2, "dl_tti_ms = [10, 20];"), (UNSUCCESSFUL, [], {5000}))
        self.assertIn("transport_resource_unavailable", stub.log())
        self.assertEqual(setup(2), (SUCCESSFUL, [5002], {5000, 5002}))
        self.assertEqual(ask("radio_link_deletion = { context_id = 1; link_ids = [0]; };"),
                         (SUCCESSFUL, [], {5002}))
        ask("reset = {};")
        harness.wait_until(lambda: fp.bound_ports() == {5001})

    def test_behind_the_wildcard_bearers_bind_one_address(self):
        node_b = self.daemon()
        stub = iub.Stub(self, node_b, 'frames.address="0.0.0.0"')
        rnc = stub.rnc()
        *_, answer = map(rnc.ask, iub.encode(self, CALL))
        (port,) = bindings(answer, "127.0.0.1")
        fp.End(self).to(port, "127.0.0.1").after()
        fp.End(self, fp.ADDRESS, port)

    def test_ipv6(self):
        try:
            end = fp.End(self, "::1")
        except OSError:
            self.skipTest("no IPv6 loopback")
        node_b = self.daemon()
        rnc = iub.Stub(self, node_b, 'address="::1"').rnc("::1")
        *_, answer = map(rnc.ask, iub.encode(self, CALL))
        (port,) = ports_by_rnc_port(node_b.control()).values()
        self.assertIn(struct.pack("!HH", port, 0) + b"\x4f\x80\x35" + bytes(17) + b"\1", answer)
        end.to(port, "::1").after(fp.control(fp.OUTER_LOOP, (8, 92)))
        self.assertEqual(node_b.control().contexts()[1].sets[0].ul_sir_target_db, 1)
