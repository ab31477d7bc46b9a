"""Runs the real programs in temporary folders, and speaks to the daemon's two sockets.

    class Example(harness.TestCase):
        def test_link(self):
            daemon = self.daemon()
            rnc, l1 = daemon.control(), daemon.l1()
            rnc.do("cell_setup { id: 1 }")
            rnc.do(harness.link_setup(7))
            self.assertEqual(l1.step().links[0].power_cdb, -1000)

Requests are written in protobuf's text format. simulation.py runs scenarios.
"""

import collections
import hashlib
import importlib
import os
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest
import urllib.request
from pathlib import Path
from typing import Any

from google.protobuf import text_format

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("NODEB_BUILD", "build")
# Generous, as tests share a loaded machine. Only a failing test waits so long.
TIMEOUT_S = 30


def _generate_classes():
    """Each state of the .proto files gets a folder, so that tests may run side by side."""
    protos = sorted((ROOT / "proto/nodeb").glob("*.proto"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in protos)).hexdigest()
    folder = BUILD / "python" / digest[:16]
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=folder.parent))
        subprocess.run(["protoc", f"-I{ROOT}/proto", f"--python_out={draft}", *protos], check=True)
        try:
            draft.rename(folder)
        except OSError:
            shutil.rmtree(draft)
    sys.path.insert(0, str(folder))


def proto(name):
    """The classes of proto/nodeb/NAME.proto."""
    return importlib.import_module(f"nodeb.{name}_pb2")


_generate_classes()
common_pb, control_pb, l1_pb = proto("common"), proto("control"), proto("l1")
procedures_pb, slot_pb = proto("procedures"), proto("slot")

IN_SYNC, OUT_OF_SYNC, NO_VERDICT, RECEIVED = 1, 2, 3, 4
# A cell with power enough for thousands of links, which report each change of verdict at once.
ROOMY_CELL = ("cell_setup { id: 1 cpich_power_dbm: -10 max_tx_power_dbm: 50 "
              "n_insync_ind: 1 n_outsync_ind: 1 t_rlfailure_s: 0 }")
Link = collections.namedtuple("Link", "power_cdb sir_target_cdb flags weights slot state")
# `message` is the whole DownlinkSlot.
Downlink = collections.namedtuple("Downlink", "slot tick links last_indication message")


def set_record(sir_db=6.0, tpc=0, verdict=IN_SYNC, fbi=(0, 0), crc_good=0, crc_bad=0):
    """A struct nb_set_uplink. `tpc` is a soft bit: positive asks for more power."""
    return struct.pack("<hbbbBBB", round(sir_db * 100), tpc, *fbi, RECEIVED | verdict,
                       crc_good, crc_bad)


def link_setup(context, cell=1, config="", link=""):
    """A Radio Link Setup for one link at -10 dB, with more keys of the context and the link."""
    return (f"radio_link_setup {{ id: {context} config {{ {config} "
            f"links {{ cell: {cell} initial_dl_power_db: -10 {link} }} }} }}")


def parse_request(request):
    """Takes a Request or its text."""
    if isinstance(request, str):
        return text_format.Parse(request, procedures_pb.Request())
    return request


def many_links(count, first=0, cell=1):
    """Set-ups of as many contexts, with one link each."""
    template = parse_request(link_setup(0, cell))
    requests = [procedures_pb.Request() for _ in range(count)]
    for context, request in enumerate(requests, first):
        request.CopyFrom(template)
        request.radio_link_setup.id = context
    return requests


def cause_of(refusal):
    return common_pb.Cause.Name(refusal.cause).removeprefix("CAUSE_").lower()


def varint(number):
    out = bytearray()
    while number >= 0x80:
        out.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes(out) + bytes([number])


def frame(message):
    body = message if isinstance(message, bytes) else message.SerializeToString()
    return varint(len(body)) + body


def wait_until(condition, what="a condition"):
    """Returns the condition's first true value."""
    start = time.monotonic()
    while not (value := condition()):
        if (waited_s := time.monotonic() - start) > TIMEOUT_S:
            raise AssertionError(f"timed out waiting for {what}")
        time.sleep(max(0.002, waited_s / 50))
    return value


def is_sanitized():
    """AddressSanitizer brings its own allocator, and needs terabytes of address space."""
    return b"__asan_init" in (BUILD / "nodebd").read_bytes()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def loopback(port=None):
    return f"tcp:127.0.0.1:{port or free_port()}"


def make_certificate(folder, name, authority=None, address="127.0.0.1"):
    """NAME.pem and NAME.key, signed by the authority of that name or else by itself."""
    signer = ["-CA", f"{authority}.pem", "-CAkey", f"{authority}.key"] if authority else []
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", f"/CN={name}",
                    "-addext", f"subjectAltName=IP:{address}", "-keyout", f"{name}.key",
                    "-out", f"{name}.pem", *signer], cwd=folder, check=True, capture_output=True)


def run(program, *arguments, **options):
    """Runs a program of the build to its end, keeping its output as text."""
    options.setdefault("timeout", 4 * TIMEOUT_S)
    return subprocess.run([BUILD / program, *map(str, arguments)], capture_output=True, text=True,
                          check=False, **options)


def connect(address):
    """To a Unix socket's path, or to a port on loopback."""
    is_tcp = isinstance(address, int)
    stream = socket.socket(socket.AF_INET if is_tcp else socket.AF_UNIX)
    stream.settimeout(TIMEOUT_S)
    try:
        stream.connect(("127.0.0.1", address) if is_tcp else str(address))
    except OSError:
        stream.close()
        raise
    return stream


class Connection:
    """Messages on a connected socket. `receive` raises EOFError once the daemon has closed it."""

    def __init__(self, stream, reply_type):
        self.socket = stream
        self._reader = stream.makefile("rb")
        self._reply_type = reply_type

    def send(self, *messages):
        self.socket.sendall(b"".join(map(frame, messages)))

    def _read(self, size):
        try:
            data = self._reader.read(size)
        except ConnectionResetError:
            data = b""
        if len(data) < size:
            raise EOFError("the daemon closed the connection")
        return data

    def receive(self):
        size = shift = 0
        while (byte := self._read(1)[0]) & 0x80:
            size |= (byte & 0x7F) << shift
            shift += 7
        return self._reply_type.FromString(self._read(size | byte << shift))

    def close(self):
        self._reader.close()
        self.socket.close()


class Control(Connection):
    """A client of the control socket. `indications` gathers ControlReply messages."""

    def __init__(self, stream, **hello):
        super().__init__(stream, control_pb.ControlReply)
        self.indications = []
        self.hello = self.call(hello={"version": 1, "name": "test", "subscribe": True, **hello}).hello

    def answer(self):
        while (reply := self.receive()).HasField("indication"):
            self.indications.append(reply)
        return reply

    def call(self, **fields):
        self.send(control_pb.ControlRequest(**fields))
        return self.answer()

    def request(self, request):
        """Returns the Response, which may be a refusal."""
        return self.call(request=parse_request(request)).response

    def do(self, *requests):
        """Runs requests that must succeed, several at a time. Returns the last Response."""
        for start in range(0, len(requests), 50):
            batch = requests[start:start + 50]
            self.send(*(control_pb.ControlRequest(request=parse_request(item)) for item in batch))
            for request in batch:
                response = self.answer().response
                if response.HasField("refusal"):
                    raise AssertionError(f"{request} was refused: {response.refusal}")
        return response

    def status(self):
        """Its answer follows every earlier indication."""
        return self.call(status={}).status

    def reload(self):
        return self.call(reload={})

    def _audit(self, scope):
        page = self.do(f"audit {{ scope: AUDIT_SCOPE_{scope.upper()} }}").audit
        yield from getattr(page, scope)
        while page.HasField("next_cursor"):
            page = self.do(f"audit {{ scope: AUDIT_SCOPE_{scope.upper()} "
                           f"cursor: {page.next_cursor} }}").audit
            yield from getattr(page, scope)

    def cells(self):
        return {cell.config.id: cell for cell in self._audit("cells")}

    def contexts(self):
        return {context.id: context for context in self._audit("contexts")}

    def events(self):
        """Takes the Indication messages so far, as (kind, body) pairs."""
        self.status()
        taken, self.indications = [reply.indication for reply in self.indications], []
        return [(item.WhichOneof("kind"), getattr(item, item.WhichOneof("kind"))) for item in taken]

    def event_kinds(self):
        return [kind for kind, _ in self.events()]


class Layer1(Connection):
    """A layer 1. It keeps `cells` and `contexts` as the daemon tells of them."""

    def __init__(self, stream, **hello):
        super().__init__(stream, l1_pb.L1Reply)
        self.cells, self.contexts = {}, {}
        self.send(l1_pb.L1Request(hello={"version": 1, "name": "test", **hello}))
        self.hello = self.expect("hello").hello
        self.next_slot = self.hello.next_slot
        self.expect("ready")

    def expect(self, wanted):
        """Reads up to the next message that is no news of a cell or a context."""
        while (kind := (reply := self.receive()).WhichOneof("kind")) != wanted:
            if kind == "cell":
                self.cells[reply.cell.config.id] = reply.cell
            elif kind == "cell_removed":
                self.cells.pop(reply.cell_removed.cell, None)
            elif kind == "context":
                self.contexts[reply.context.id] = reply.context
            elif kind == "context_removed":
                self.contexts.pop(reply.context_removed.context_id, None)
            else:
                raise AssertionError(f"expected {wanted}, but got {reply}")
        return reply

    def uplink(self, sets=b"", slot=None, **parts):
        """The message for the next slot. `sets` is set_record()s joined, by set index."""
        slot = self.next_slot if slot is None else slot
        self.next_slot = (slot + 1) % 2**64
        return l1_pb.L1Request(uplink={"slot": slot, "sets": sets, **parts})

    def downlink(self):
        reply = self.expect("downlink")
        links = [Link(*fields) for fields in struct.iter_unpack("<hhBBBB", reply.downlink.links)]
        tick = slot_pb.Tick.Name(reply.downlink.tick).removeprefix("TICK_").lower()
        return Downlink(reply.downlink.slot, tick, links, reply.last_indication, reply.downlink)

    def step(self, sets=b"", slot=None, **parts):
        self.send(self.uplink(sets, slot, **parts))
        return self.downlink()

    def run(self, slots, sets=b""):
        """Runs slots with the same uplink, and returns the last Downlink."""
        for _ in range(slots - 1):
            self.send(self.uplink(sets))
            self.expect("downlink")
        return self.step(sets)

    def flap(self, frames, sets):
        """Has so many sets gain and lose synchronisation by turns, in a ROOMY_CELL.

        Each frame gives one indication for each set, once the sets have started.
        """
        for _ in range(frames):
            verdict = OUT_OF_SYNC if self.next_slot // 15 % 2 else IN_SYNC
            downlink = self.run(15, set_record(verdict=verdict) * sets)
        return downlink


def _setting(value):
    if isinstance(value, dict):
        return "{ " + " ".join(f"{key} = {_setting(item)};" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_setting, value)) + "]"
    return str(value).lower() if isinstance(value, (int, float)) else f'"{value}"'


class Daemon:
    """A nodebd with its files in `folder`. `settings` are keys of nodebd.conf."""

    DEFAULTS = {"run_dir": ".", "cells_dir": "cells.d", "save_state": False, "max_links": 256,
                "realtime_priority": 0, "lock_memory": False}

    def __init__(self, folder, **settings):
        self.folder = folder
        self.conf = folder / "nodebd.conf"
        self.control_socket, self.l1_socket = folder / "control.sock", folder / "l1.sock"
        self.process: Any = None  # a Popen while it runs
        self._connections = []
        (folder / "cells.d").mkdir(exist_ok=True)
        self.settings = dict(self.DEFAULTS)
        self.configure(**settings)

    def configure(self, **settings):
        """Rewrites nodebd.conf with these keys changed. None takes a key away."""
        self.settings.update(settings)
        self.conf.write_text("".join(f"{key} = {_setting(value)};\n"
                                     for key, value in self.settings.items() if value is not None))

    def write_cell(self, name, text):
        (self.folder / "cells.d" / name).write_text(text)

    def log(self):
        """All that this run has logged so far. Lines are written a moment after their events."""
        return (self.folder / "nodebd.log").read_text()

    def wait_for_log(self, text):
        wait_until(lambda: text in self.log(), f"'{text}' in the log")

    def launch(self, prefix=(), **options):
        """Starts the process without waiting. `options` go to Popen."""
        with open(self.folder / "nodebd.log", "wb") as log:
            options.setdefault("stderr", log)
            self.process = subprocess.Popen([*prefix, BUILD / "nodebd", "-c", self.conf], **options)

    def _answers(self):
        if self.process.poll() is not None:
            raise AssertionError(f"nodebd ended with {self.process.returncode}: {self.log()}")
        try:
            connect(self.control_socket).close()
        except (FileNotFoundError, ConnectionRefusedError):
            return False
        return True

    def start(self, prefix=(), **options):
        self.launch(prefix, **options)
        wait_until(self._answers, "the control socket")
        return self

    def _end(self, number):
        self.process.send_signal(number)
        try:
            status = self.process.wait(TIMEOUT_S)
        finally:
            self.process.kill()
            self.process = None
            while self._connections:
                self._connections.pop().close()
        return status

    def kill(self):
        if (status := self._end(signal.SIGKILL)) != -signal.SIGKILL:
            raise AssertionError(f"nodebd had already ended with {status}: {self.log()}")

    def restart(self):
        """Kills it, starts it again and returns a new Control."""
        self.kill()
        return self.start().control()

    def stop(self):
        """It must end cleanly: a sanitizer's finding fails the test here."""
        if self.process and (status := self._end(signal.SIGTERM)) != 0:
            raise AssertionError(f"nodebd ended with {status}: {self.log()}")

    def keep(self, connection):
        """Has a connection closed when the daemon ends."""
        self._connections.append(connection)
        return connection

    def control(self, **hello):
        return self.keep(Control(self.keep(connect(self.control_socket)), **hello))

    def l1(self, **hello):
        return self.keep(Layer1(self.keep(connect(self.l1_socket)), **hello))

    def raw_control(self):
        """A connection that has not said hello."""
        return self.keep(Connection(connect(self.control_socket), control_pb.ControlReply))

    def raw_l1(self):
        return self.keep(Connection(connect(self.l1_socket), l1_pb.L1Reply))

    def ctl(self, *arguments, **options):
        return run("nodebctl", "-s", self.folder, *arguments, **options)

    def check(self, **options):
        return run("nodebd", "--check", "-c", self.conf, **options)

    def metrics(self, path="/metrics"):
        url = str(self.settings["metrics_address"]).replace("tcp:", "http://") + path
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(url, timeout=TIMEOUT_S) as page:
            return page.read().decode()

    def resident_kib(self):
        pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGESIZE") // 1024


class TestCase(unittest.TestCase):
    def folder(self):
        """A temporary folder that lasts for the test."""
        folder = tempfile.TemporaryDirectory(prefix="nodeb-")
        self.addCleanup(folder.cleanup)
        return Path(folder.name)

    def idle_daemon(self, **settings):
        """A Daemon that is not yet started. It is stopped after the test."""
        daemon = Daemon(self.folder(), **settings)
        self.addCleanup(daemon.stop)
        return daemon

    def daemon(self, **settings):
        return self.idle_daemon(**settings).start()

    def node(self, links=1, **settings):
        """A daemon with ROOMY_CELL and contexts from 0 on, its RNC and its layer 1."""
        daemon = self.daemon(**{"max_links": max(links, 256), **settings})
        rnc = daemon.control()
        rnc.do(ROOMY_CELL, *many_links(links))
        return daemon, rnc, daemon.l1()

    def assertRefused(self, response, cause, field):
        self.assertEqual(response.WhichOneof("kind"), "refusal")
        self.assertEqual((cause_of(response.refusal), response.refusal.field), (cause, field),
                         response.refusal.reason)

    def assertTurnedAway(self, peer, cause, field):
        """The peer, on either socket, gets this refusal and nothing more."""
        reply = peer.receive()
        self.assertRefused(getattr(reply, "response", reply), cause, field)
        self.assertRaises(EOFError, peer.receive)
