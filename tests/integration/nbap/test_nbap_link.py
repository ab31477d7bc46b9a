"""The stub between its two peers, when one of them is late, stalled, or starts again."""

import contextlib
import select
import signal
import socket
import threading
import types

import harness
import iub
from iub import AUDIT, AUDIT_REQUIRED, INITIATING, SUCCESSFUL, UNSUCCESSFUL, head

RL_FAILURE, RL_RESTORE, RL_SETUP = 25, 26, 27
HEARTBEAT_ACK = 5

CELL = "cell_setup { id: 1 n_insync_ind: 1 n_outsync_ind: 1 t_rlfailure_s: 0 }"


def requests(test, *contexts):
    """An Audit Request, and a Radio Link Setup Request for each context."""
    return iub.encode(test, "audit = {};" + "".join(map(iub.link_setup, contexts)))


class Relay(threading.Thread):
    """Stands before the control socket. While `passing` is clear, it holds the answers back."""

    def __init__(self, test, daemon):
        super().__init__(daemon=True)
        self.passing, self.target = threading.Event(), daemon.control_socket
        self.place = types.SimpleNamespace(folder=daemon.folder,
                                           control_socket=daemon.folder / "relay.sock")
        self.listener = socket.create_server(str(self.place.control_socket), family=socket.AF_UNIX)
        test.addCleanup(self.listener.close)
        self.passing.set()
        self.start()

    def run(self):
        with self.listener.accept()[0] as near, socket.socket(socket.AF_UNIX) as far:
            far.connect(str(self.target))
            with contextlib.suppress(ConnectionError):
                while True:
                    watched = [near, far] if self.passing.is_set() else [near]
                    for source in select.select(watched, [], [], 0.02)[0]:
                        if source is near or self.passing.is_set():
                            if not (data := source.recv(65536)):
                                return
                            (far if source is near else near).sendall(data)


class Link(harness.TestCase):
    def setUp(self):
        self.node_b = self.daemon()
        self.control = self.node_b.control()
        self.control.do(CELL)

    def test_a_stalled_daemon_stops_no_heartbeat_and_applies_nothing_late(self):
        audit, *setups = requests(self, 1, 2, 3)
        rnc = iub.Stub(self, self.node_b, "request_timeout_s=1").rnc()
        harness.wait_until(lambda: head(rnc.ask(audit)) == (SUCCESSFUL, AUDIT))
        self.node_b.process.send_signal(signal.SIGSTOP)
        self.addCleanup(self.node_b.process.send_signal, signal.SIGCONT)
        for pdu in setups:
            rnc.send(pdu)
        self.assertEqual([head(rnc.receive()) for _ in setups], [(UNSUCCESSFUL, RL_SETUP)] * 3)

        # This request waits longer than the test may last, so the heartbeat cannot be behind it.
        patient = iub.Stub(self, self.node_b, "request_timeout_s=600").rnc()
        patient.send(setups[2])
        ping = iub.tlv(0, 1, b"ping")
        patient._send(iub.tlv(iub.HEARTBEAT, 0, ping))
        self.assertEqual(patient._next(HEARTBEAT_ACK)[1], ping)
        self.node_b.process.send_signal(signal.SIGCONT)
        self.assertEqual(head(patient.receive()), (SUCCESSFUL, RL_SETUP))
        self.assertEqual(list(self.control.contexts()), [3])

    def test_a_request_that_the_daemon_had_begun_brings_audit_required(self):
        audit, setup = requests(self, 1)
        relay = Relay(self, self.node_b)
        rnc = iub.Stub(self, relay.place, "request_timeout_s=3").rnc()
        harness.wait_until(lambda: head(rnc.ask(audit)) == (SUCCESSFUL, AUDIT))
        relay.passing.clear()
        self.assertEqual(head(rnc.ask(setup)), (UNSUCCESSFUL, RL_SETUP))
        relay.passing.set()
        self.assertEqual(list(self.control.contexts()), [1])
        self.assertEqual(head(rnc.receive()), (INITIATING, AUDIT_REQUIRED))

    def test_a_failure_during_a_restart_of_the_stub_is_not_lost(self):
        (audit,) = requests(self)
        first = iub.Stub(self, self.node_b)
        self.assertEqual(head(first.rnc().ask(audit)), (SUCCESSFUL, AUDIT))
        first.stop()
        self.control.do(harness.link_setup(7))
        self.node_b.l1().run(45, harness.set_record())
        self.assertEqual(head(iub.Stub(self, self.node_b).rnc().receive()),
                         (INITIATING, AUDIT_REQUIRED))

    def test_an_rnc_that_connects_late_is_told(self):
        stub = iub.Stub(self, self.node_b)
        self.control.do(harness.link_setup(7))
        self.node_b.l1().run(45, harness.set_record())
        self.assertIn(head(stub.rnc().receive()), [(INITIATING, AUDIT_REQUIRED), (INITIATING, RL_RESTORE)])

    def test_the_daemon_may_start_late_and_start_again(self):
        (audit,), daemon = requests(self), self.idle_daemon()
        rnc = iub.Stub(self, daemon).rnc()
        answers = [rnc.ask(audit)]
        daemon.start()
        answers.append(rnc.ask(audit))
        daemon.kill()
        daemon.start()
        answers += [rnc.receive(), rnc.ask(audit)]
        self.assertEqual(list(map(head, answers)), [(UNSUCCESSFUL, AUDIT), (SUCCESSFUL, AUDIT),
                                                    (INITIATING, AUDIT_REQUIRED), (SUCCESSFUL, AUDIT)])

    def test_an_rnc_that_comes_back_from_a_new_port_is_told(self):
        audit, setup = requests(self, 7)
        (deletion,) = iub.encode(self, "radio_link_deletion = { context_id = 9; link_ids = [0]; };")
        stub = iub.Stub(self, self.node_b)
        old, l1 = stub.rnc(), self.node_b.l1()
        old.ask(setup)
        old.ask(deletion)
        l1.run(45, harness.set_record())
        self.assertEqual(head(old.receive()), (INITIATING, RL_RESTORE))
        old.socket.close()
        new = stub.rnc()
        self.assertEqual(head(new.ask(audit)), (SUCCESSFUL, AUDIT))
        l1.run(45, harness.set_record(verdict=harness.OUT_OF_SYNC))
        self.assertIn(head(new.receive()), [(INITIATING, AUDIT_REQUIRED), (INITIATING, RL_FAILURE)])

    def test_a_restart_goes_on_with_the_capture_or_keeps_it(self):
        def run(*settings):
            stub = iub.Stub(self, self.node_b, *settings)
            stub.rnc().ask(audit)
            stub.stop()
            return stub.pcap

        def audits(path):
            return harness.run("nodeb-nbap", "decode", path).stdout.count("Audit Request")

        (audit,) = requests(self)
        run()
        pcap = run()
        self.assertEqual(audits(pcap), 2)
        whole, kept = pcap.read_bytes(), pcap.with_suffix(".pcap.1")
        for old in (whole[:-1], b"no capture", whole + whole[24:] * (2**19 // len(whole[24:]))):
            pcap.write_bytes(old)
            run("max_pcap_size_mib=1")
            self.assertEqual((kept.read_bytes() == old, audits(pcap)), (True, 1))
