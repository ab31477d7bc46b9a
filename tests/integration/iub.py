"""For the tests of nodeb-nbap: the stub as a process, an RNC's SCTP over UDP, and tshark."""

import collections
import re
import signal
import socket
import struct
import subprocess
import xml.etree.ElementTree as xml

import harness

DATA, INIT, INIT_ACK, SACK, HEARTBEAT, ABORT, COOKIE_ECHO, COOKIE_ACK = 0, 1, 2, 3, 4, 6, 10, 11
SCTP_PORT = 25433
CASES = harness.ROOT / "tests/integration/nbap/cases"

INITIATING, SUCCESSFUL, UNSUCCESSFUL = 0, 1, 2
REJECT, IGNORE, NOTIFY = 0, 1, 2
AUDIT, AUDIT_REQUIRED, RESOURCE_STATUS, COMMIT = 0, 1, 28, 30
# With Common Measurement Termination, Compressed Mode, DL Power Control and Activation.
UNANSWERED = {COMMIT, 9, 14, 20, 51}
# Measurement reports, and Radio Link Failure and Restore.
REPORTS = {8, 18, 25, 26}


def head(pdu):
    """The PDU's type and its procedure code."""
    return pdu[0] >> 5, pdu[1]


def case(name):
    """The PDUs in a file of CASES."""
    return [bytes.fromhex(line) for line in (CASES / f"{name}.hex").read_text().splitlines()
            if not line.startswith("#")]


def named_case(name):
    """The same by name, from a file that has one comment before each."""
    return dict(zip(re.findall(r"(?m)^# (.*)", (CASES / f"{name}.hex").read_text())[1:], case(name)))


def link_setup(context, more=""):
    return (f"radio_link_setup = {{ id = {context}; {more} "
            "links = ({ cell = 1; initial_dl_power_db = -9; }); };")


def _crc_of_octet(crc):
    for _ in range(8):
        crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    return crc


_CRC_TABLE = [_crc_of_octet(octet) for octet in range(256)]


def tlv(first, second, body):
    """An SCTP chunk, padded."""
    return struct.pack("!BBH", first, second, 4 + len(body)) + body + bytes(-len(body) % 4)


def tlvs(data):
    while data:
        first, second, length = struct.unpack_from("!BBH", data)
        yield first, second, data[4:length]
        data = data[length + -length % 4:]


def data_chunk(tsn, payload, flags=3, stream=0, sequence=0, protocol=25):
    return tlv(DATA, flags, struct.pack("!IHHI", tsn, stream, sequence, protocol) + payload)


def sctp_packet(chunks, tag=1, source=5000):
    header, crc = struct.pack("!HHI", source, SCTP_PORT, tag), 0xFFFFFFFF
    for octet in header + bytes(4) + chunks:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ octet) & 0xFF]
    return header + struct.pack("<I", crc ^ 0xFFFFFFFF) + chunks


class Rnc:
    """Just enough of RFC 9260 and RFC 6951 for loopback, written apart from libusrsctp."""

    def __init__(self, stub, address, sctp_port):
        self.socket = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET,
                                    socket.SOCK_DGRAM)
        self.socket.settimeout(harness.TIMEOUT_S)
        self.socket.bind((address, 0))
        self.socket.connect((stub.address, stub.port))
        self.sctp_port = sctp_port
        self.tag, self.tsn, self.peer_tsn, self.stream = 0, 1, 0, None
        self.sequences = collections.Counter()
        self._chunks = collections.deque()
        self._send(tlv(INIT, 0, struct.pack("!IIHHI", 77, 1 << 20, 4, 4, self.tsn)))

    def _send(self, chunk):
        self.socket.send(sctp_packet(chunk, self.tag, self.sctp_port))

    def _next(self, wanted):
        while True:
            if not self._chunks:
                self._chunks.extend(tlvs(self.socket.recv(65536)[12:]))
            kind, flags, body = self._chunks.popleft()
            if kind == wanted:
                return flags, body
            if kind == ABORT:
                raise ConnectionAbortedError

    def associate(self):
        _, body = self._next(INIT_ACK)
        self.tag, _, _, _, self.peer_tsn = struct.unpack_from("!IIHHI", body)
        cookie = next(value for high, low, value in tlvs(body[16:]) if (high, low) == (0, 7))
        self._send(tlv(COOKIE_ECHO, 0, cookie))
        self._next(COOKIE_ACK)
        return self

    def send(self, pdu, stream=0, protocol=25):
        for start in range(0, len(pdu), 4000):
            flags = 2 * (start == 0) + (start + 4000 >= len(pdu))
            self._send(data_chunk(self.tsn, pdu[start:start + 4000], flags, stream,
                                  self.sequences[stream], protocol))
            self.tsn += 1
        self.sequences[stream] += 1

    def receive(self, passing=()):
        """The next PDU but for these indications, and Resource Status, which comes in real time."""
        while (head(pdu := self.receive_any())[0] == INITIATING
               and pdu[1] in {RESOURCE_STATUS, *passing}):
            pass
        return pdu

    def receive_any(self):
        """The next PDU. `stream` is then the one that it came on."""
        pdu = b""
        while True:
            flags, body = self._next(DATA)
            tsn, self.stream, _, protocol = struct.unpack_from("!IHHI", body)
            if tsn != self.peer_tsn:
                continue
            assert protocol == 25
            self._send(tlv(SACK, 0, struct.pack("!IIHH", tsn, 1 << 20, 0, 0)))
            self.peer_tsn = (tsn + 1) % 2**32
            pdu += body[12:]
            if flags & 1:
                return pdu

    def abort(self):
        self._send(tlv(ABORT, 0, b""))

    def lose(self):
        """Drops the next DATA chunk, as a network might."""
        self._next(DATA)

    def ask(self, pdu, passing=(), stream=0):
        self.send(pdu, stream)
        return self.receive(passing)


class Stub:
    """`nodeb-nbap serve` over UDP on a free port, which lasts for the test."""

    def __init__(self, test, daemon, *settings):
        self.test = test
        self.pcap, self._log = daemon.folder / "iub.pcap", daemon.folder / "nbap.log"
        flags = [f"--set={item}" for item in ("transport=udp", "udp_port=0", *settings)]
        with open(self._log, "wb") as log:
            self.process = subprocess.Popen(
                [harness.BUILD / "nodeb-nbap", "serve", "-s", daemon.control_socket,
                 "--pcap", self.pcap, *flags], stderr=log)
        test.addCleanup(self.stop)
        found = self.wait_for_log(r"listening on .* \[?([0-9.:]+?)\]?:(\d+), SCTP")
        self.address, self.port = found[1], int(found[2])

    def log(self):
        return self._log.read_text()

    def wait_for_log(self, pattern):
        return harness.wait_until(lambda: re.search(pattern, self.log()), f"'{pattern}' in the log")

    def knock(self, address, sctp_port=5000):
        """An RNC that has sent its INIT."""
        rnc = Rnc(self, address, sctp_port)
        self.test.addCleanup(rnc.socket.close)
        return rnc

    def rnc(self, address="127.0.0.1", sctp_port=5000):
        return self.knock(address, sctp_port).associate()

    def succeed(self, rnc, pdu, passing=()):
        answer = rnc.ask(pdu, passing)
        self.test.assertEqual(head(answer), (SUCCESSFUL, pdu[1]), self.log())
        return answer

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        self.test.assertEqual(self.process.wait(harness.TIMEOUT_S), 0, self.log())


def nbap(test, command, contents, *flags):
    """Runs nodeb-nbap on a file with these contents."""
    path = test.folder() / "input"
    path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return harness.run("nodeb-nbap", command, path, *flags)


def encode(test, requests, *flags):
    """The PDUs for requests in the configuration syntax."""
    done = nbap(test, "encode", requests, *flags)
    test.assertEqual(done.returncode, 0, done.stderr)
    return [bytes.fromhex(line) for line in done.stdout.split()]


class Dissected(collections.defaultdict):
    """tshark's numbers in one PDU, in lists by the names of their fields, less "nbap."."""

    def __init__(self, packet):
        super().__init__(list)
        self.marks = [item.get("showname") for item in packet.iter()
                      if item.get("name") in ("_ws.expert", "_ws.malformed")]
        for field in packet.iter("field"):
            name, shown = field.get("name"), field.get("show", "")
            if bits := re.search(r"decimal value (\d+)", field.get("showname", "")):
                shown = bits[1]
            if name.startswith("nbap."):
                self[name[5:]].append(int(shown) if re.fullmatch(r"-?\d+", shown) else shown)

    def pick(self, expected):
        """Those fields that `expected` names; a single value stands bare."""
        return {name: self[name] if isinstance(value, list) or len(self[name]) != 1
                else self[name][0] for name, value in expected.items()}


def tshark(pcap, with_status=False):
    done = subprocess.run(["tshark", "-n", "-r", pcap, "-T", "pdml"], capture_output=True,
                          check=True, timeout=4 * harness.TIMEOUT_S)
    seen = [Dissected(packet) for packet in xml.fromstring(done.stdout)]
    return [each for each in seen if with_status or each.get("procedureCode") != [RESOURCE_STATUS]]


def open_type(body):
    """X.691 11.2, with fragments of 16384 octets."""
    if len(body) >= 16384:
        return b"\xc1" + body[:16384] + open_type(body[16384:])
    return (bytes([len(body)]) if len(body) < 128 else struct.pack("!H", 0x8000 | len(body))) + body


def ie(number, criticality, value):
    return struct.pack("!HB", number, criticality << 6) + open_type(value)


def _opened(data):
    start, length = (2, (data[0] & 0x3F) << 8 | data[1]) if data[0] & 0x80 else (1, data[0])
    return data[start:start + length], data[start + length:]


class Message:
    """A PDU with a short transaction ID and no extension container, taken apart into its IEs."""

    def __init__(self, pdu):
        self.header, self.ies = pdu[:4], []
        rest = _opened(pdu[4:])[0][3:]
        while rest:
            value, after = _opened(rest[3:])
            self.ies.append(ie(int.from_bytes(rest[:2], "big"), rest[2] >> 6, value))
            rest = after

    def others(self, number):
        return [item for item in self.ies if int.from_bytes(item[:2], "big") != number]

    def pdu(self, ies=None, extensions=(), addition=b""):
        """With other IEs, extension IEs, or a component after the extension marker."""
        ies = self.ies if ies is None else ies
        body = struct.pack("!BH", 0x80 * bool(addition) + 0x40 * bool(extensions), len(ies))
        body += b"".join(ies)
        if extensions:
            body += struct.pack("!H", len(extensions) - 1) + b"".join(extensions)
        if addition:
            body += b"\x01" + open_type(addition)
        return self.header + open_type(body)
