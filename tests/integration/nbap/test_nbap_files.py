"""`nodeb-nbap decode` and `replay`, on hex files and captures."""

import itertools
import re
import struct
import subprocess
import unittest

import harness
import iub

LIVE_PDU = harness.ROOT.parent / "shared/reference/nbap-prach-setup-2009.hex"
REQUESTS = "cell_setup = { id = 3; cpich_power_dbm = 30.5; }; cell_deletion = { cell = 3; };"
ETHERNET, NULL, RAW, LINUX_SLL, LINUX_SLL2, WIFI = 1, 0, 101, 113, 276, 105


def pcap(link_type, *packets):
    return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type) + b"".join(
        struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet for packet in packets)


def ipv4(payload, protocol=132, fragment=0):
    return struct.pack("!BBHHHBBH8x", 0x45, 0, 20 + len(payload), 0, fragment, 64, protocol,
                       0) + payload


def ipv6(payload):
    return struct.pack("!IHBB32x", 6 << 28, len(payload), 132, 64) + payload


def udp(payload):
    return ipv4(struct.pack("!HHHH", 40000, 40001, 8 + len(payload), 0) + payload, protocol=17)


class Files(harness.TestCase):
    def setUp(self):
        self.setup, self.deletion = iub.encode(self, REQUESTS)
        self.both = iub.sctp_packet(iub.data_chunk(1, self.setup)
                                    + iub.data_chunk(2, self.deletion))

    def decode(self, contents, status=0):
        done = iub.nbap(self, "decode", contents)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def assertHoldsBoth(self, contents):
        lines = self.decode(contents).stdout.splitlines()
        self.assertEqual([line for line in lines if line.endswith("= {")],
                         ["cell_setup = {", "cell_deletion = {"])
        self.assertIn("    cpich_power_dbm = 30.5;", lines)

    def test_hex_as_people_write_it(self):
        def dump(pdu):
            return "".join(f"{at:04x}  {pdu[at:at + 16].hex(' ')}\n"
                           for at in range(0, len(pdu), 16))

        plain = f"{self.setup.hex()}\n{self.deletion.hex()}"
        for text in (
            plain, plain.upper().replace("\n", "\r\n").encode("utf-8-sig"), plain.encode("utf-16"),
            f"# a trace\n\n{self.setup.hex(':')} # set-up\n0x{self.deletion.hex()}\n",
            ", ".join(f"0x{octet:02x}" for octet in self.setup) + "\n" + self.deletion.hex(" "),
            f"{self.setup[:30].hex()}\n{self.setup[30:].hex()}\n{self.deletion.hex()}",
            dump(self.setup) + dump(self.deletion),
        ):
            with self.subTest(text):
                self.assertHoldsBoth(text)
        piped = harness.run("nodeb-nbap", "decode", "-", input=plain)
        self.assertEqual(piped.stdout, self.decode(plain).stdout)

    def pdus_in(self, contents):
        """What decode prints, less the places in the file."""
        return re.sub(r"(?m)^# (line|packet) \d+", "#", self.decode(contents).stdout)

    def test_dumps_are_read_as_they_are(self):
        """One PDU has lines that repeat and text that looks like digits, and an odd length."""
        message = iub.Message(self.setup)
        long = message.pdu(extensions=[iub.ie(9000, iub.IGNORE, bytes(70) + b" ab cd 12 #|1")])
        long = long if len(long) % 2 else message.pdu(
            extensions=[iub.ie(9000, iub.IGNORE, bytes(71) + b" ab cd 12 #|1")])
        wanted = self.pdus_in(f"{long.hex()}\n{self.deletion.hex()}")
        for command in ("od", "od -b", "od -x", "od -tx1", "od -Ax -tx1z", "od -Ad -tx1 -w8",
                        "od -An -v -tx1", "xxd", "xxd -a", "xxd -g1 -u", "xxd -g4 -c32", "xxd -p",
                        "hexdump", "hexdump -C"):
            def dump(octets, words=command.split()):
                return subprocess.run(words, input=octets, capture_output=True, check=True).stdout

            with self.subTest(command):
                self.assertEqual(self.pdus_in(dump(long) + dump(self.deletion)), wanted)
                self.assertEqual(self.pdus_in(dump(long + self.deletion)), wanted)

    def test_a_text_column_that_looks_like_octets_is_still_text(self):
        pdu = iub.Message(self.deletion).pdu(extensions=[iub.ie(9000, iub.IGNORE, b"ab 12")])
        for start in (len(pdu) - 5, len(pdu) - 2):
            text = f"0000  {pdu[:start].hex(' ')}\n{start:04x}  {pdu[start:].hex(' ')}   "
            self.assertEqual(self.pdus_in(text + pdu[start:].decode()), self.pdus_in(pdu.hex()))

    def test_what_tshark_prints_of_whole_packets(self):
        link = iub.encode(self, REQUESTS + iub.link_setup(1), "--pcap",
                          exported := self.folder() / "exported.pcap")[2]
        ethernet = self.folder() / "ethernet.pcap"
        ethernet.write_bytes(pcap(ETHERNET, *(bytes(12) + b"\x08\x00" + packet for packet in (
            udp(b"no SCTP"), ipv4(self.both), ipv4(iub.sctp_packet(iub.data_chunk(3, link)))))))
        for path, flags in [(exported, "-x"), (ethernet, "-xPV")]:
            printed = subprocess.run(["tshark", "-n", flags, "-r", path], check=True,
                                     capture_output=True).stdout
            self.assertEqual(self.pdus_in(printed), self.pdus_in(exported.read_bytes()))
        self.assertIn("expected hexadecimal digits",
                      self.decode(printed.replace(b"\n0000  00", b"\n0000  0g", 1), 2).stderr)

    def test_a_bad_pdu_does_not_hide_the_next(self):
        printed = self.decode(f"{self.setup[:-1].hex()}\n{self.deletion.hex()}", status=1).stdout
        self.assertIn("# line 1: Cell Setup Request, transaction 1\n"
                      "#   refused: transfer_syntax_error", printed)
        self.assertIn("cell_deletion = {", printed)

    def test_bad_files_are_named(self):
        for contents, complaint in [
            (self.setup.hex() + "\n000", "input:2: an octet needs two digits"),
            ("cell_setup = {};", "input:1: expected hexadecimal digits"),
            ("0000  00 05\n0010  24", "input:2: this offset does not follow"),
            (" 00 05\n*\n 24", "input:2: without offsets a * cannot be filled in"),
            ("0000  00 05\n*\n", "no offset follows its *"),
            ("0000000 002400 999999", "input:1: expected octal digits"),
            ("", "no NBAP in it"),
            (pcap(RAW, ipv4(iub.sctp_packet(iub.data_chunk(1, self.setup, protocol=19)))),
             "no NBAP in it (SCTP with payload protocol 25)"),
            (pcap(WIFI), "link type 105 is not supported"),
            (pcap(RAW, ipv4(self.both))[:-3], "truncated"),
        ]:
            with self.subTest(complaint):
                done = self.decode(contents, status=2)
                self.assertIn(complaint, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_link_layers(self):
        for link_type, packet in [
            (ETHERNET, bytes(12) + b"\x81\x00\x00\x07\x08\x00" + ipv4(self.both) + bytes(4)),
            (LINUX_SLL, bytes(14) + b"\x86\xdd" + ipv6(self.both)),
            (LINUX_SLL2, b"\x08\x00" + bytes(18) + udp(self.both)),
            (NULL, b"\x02\0\0\0" + ipv4(self.both)),
        ]:
            with self.subTest(link_type):
                self.assertHoldsBoth(pcap(link_type, bytes(20), packet))

    def test_chunks_are_joined_and_counted_once(self):
        first, last, other = (ipv4(iub.sctp_packet(chunk)) for chunk in (
            iub.data_chunk(2**32 - 1, self.setup[:21], flags=2),
            iub.data_chunk(0, self.setup[21:], flags=1), iub.data_chunk(1, self.deletion)))
        self.assertHoldsBoth(pcap(RAW, first, first, last, other, last, other))
        for packets, loss in [
            ((first, other), "packet 1: the rest of this PDU is missing"),
            ((first,), "packet 1: the rest of this PDU is missing"),
            ((last,), "packet 1: the start of this PDU is missing"),
            ((other[:-5],), "captured only in part"),
            ((ipv4(self.both, fragment=0x2000),), "IP fragments"),
        ]:
            self.assertIn(loss, self.decode(pcap(RAW, *packets), status=1).stdout)

    def test_chunks_in_any_order_give_the_pdus_in_theirs(self):
        chunks = [iub.data_chunk(2**32 - 2, self.setup[:9], flags=2),
                  iub.data_chunk(2**32 - 1, self.setup[9:21], flags=0),
                  iub.data_chunk(0, self.setup[21:], flags=1),
                  iub.data_chunk(1, self.deletion, sequence=1)]
        packets = [ipv4(iub.sctp_packet(chunk, tag)) for tag, order
                   in enumerate(itertools.permutations(chunks)) for chunk in order + order[:2]]
        self.assertEqual(self.pdus_in(pcap(RAW, *packets)),
                         self.pdus_in(f"{self.setup.hex()}\n{self.deletion.hex()}\n" * 24))

    def test_a_chunk_may_be_overtaken_by_4096_others(self):
        def capture(others):
            def packet(tsn, pdu):
                return ipv4(struct.pack("!HHII", 1, 2, 3, 0) + iub.data_chunk(tsn, pdu))

            return pcap(RAW, *(packet(2 + n, self.deletion) for n in range(others)),
                        packet(1, self.setup))

        self.assertTrue(self.decode(capture(4096)).stdout.startswith("# packet 4097: Cell Setup"))
        self.assertIn("packet 4098: this chunk came too late", self.decode(capture(4097), 1).stdout)

    def test_what_text2pcap_makes(self):
        dump = "".join(f"0000 {pdu.hex(' ')}\n" for pdu in (self.setup, self.deletion))
        for flags in (["-P", "nbap"], ["-S", "1,2,25"]):
            made = subprocess.run(["text2pcap", "-q", *flags, "-", "-"], input=dump.encode(),
                                  capture_output=True, check=True).stdout
            self.assertEqual(made[:4], b"\x0a\x0d\x0d\x0a")
            self.assertHoldsBoth(made)

    def test_replay_sends_the_rncs_side_and_records_both(self):
        first, second = self.daemon(), self.daemon()
        recording = first.folder / "both.pcap"
        done = iub.nbap(self, "replay", f"{self.setup.hex()}\n" * 2, "-s", first.control_socket,
                        "--pcap", recording)
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stdout, "^line 1: Cell Setup Request, transaction 1: done\n"
                                      "line 2: .*: refused: message_not_compatible.*: id: .*\n$")
        again = harness.run("nodeb-nbap", "replay", recording, "-s", second.control_socket)
        self.assertEqual(again.stdout, done.stdout.replace("line 1", "packet 1")
                         .replace("line 2", "packet 3"))
        self.assertEqual(second.control().cells()[3].config.cpich_power_dbm, 30.5)

        kept = recording.read_bytes()
        over = harness.run("nodeb-nbap", "replay", recording, "--pcap", recording, "-s",
                           second.control_socket)
        self.assertEqual((over.returncode, recording.read_bytes()), (2, kept))

    @unittest.skipUnless(LIVE_PDU.exists(), "it is not part of the project")
    def test_a_prach_setup_from_a_live_network(self):
        printed = self.decode(LIVE_PDU.read_bytes()).stdout
        for line in ("signatures = [0, 1, 2, 3];", f"sub_channels = {list(range(12))};",
                     "preamble_threshold_db = -22.0;", "transmission_timing = 0;",
                     " power_db = -8.0;"):
            self.assertIn(line, printed)

        daemon = self.daemon()
        daemon.control().do("cell_setup { id: 30141 }")
        done = harness.run("nodeb-nbap", "replay", LIVE_PDU, "-s", daemon.control_socket)
        self.assertEqual(done.returncode, 0, done.stdout)
        (prach,) = daemon.control().cells()[30141].config.common_channels.prachs
        self.assertEqual((list(prach.signatures), list(prach.sub_channels),
                          prach.preamble_threshold_db, prach.aich.transmission_timing,
                          prach.aich.power_db), ([0, 1, 2, 3], list(range(12)), -22, 0, -8))

    def test_usage(self):
        for arguments in ("", "decode", "frobnicate", "decode x --check", "serve x"):
            done = harness.run("nodeb-nbap", *arguments.split())
            self.assertEqual(done.returncode, 2)
            self.assertIn("--help", done.stderr)
