"""No peer, past or present, keeps another out or fills the daemon's memory."""

import ctypes
import os
import socket
import struct
import time

import harness
from harness import l1_pb

GIVE_WAY_S = 3


def vanish(stream):
    """A filter drops all that comes for this socket, so its host seems to have gone without a word."""
    so_attach_filter, drop_all = 26, ctypes.create_string_buffer(struct.pack("HBBI", 6, 0, 0, 0))
    stream.setsockopt(socket.SOL_SOCKET, so_attach_filter, struct.pack("HP", 1, ctypes.addressof(drop_all)))


class Places(harness.TestCase):
    def test_peers_that_stop_say_nothing_or_vanish_lose_their_places(self):
        """These take 3, 5 and 8 s, so they wait side by side."""
        port = harness.free_port()
        daemon = self.daemon(l1_socket=harness.loopback(port))
        silent_client = daemon.raw_control()
        silent_l1 = daemon.keep(harness.Connection(harness.connect(port), l1_pb.L1Reply))
        vanished = daemon.keep(harness.Layer1(harness.connect(port)))
        vanished.step()
        vanish(vanished.socket)
        # Keepalive does not cover an answer that is unacknowledged: TCP would try for 15 minutes.
        vanished.send(vanished.uplink())

        self.assertAStoppedLayer1IsNamedAndGivesWay()
        self.assertTurnedAway(silent_client, "message_not_compatible_with_receiver_state", "hello")
        self.assertRaises(EOFError, silent_l1.receive)
        daemon.wait_for_log("layer 1 is gone: Connection timed out")
        self.assertFalse(daemon.control().status().l1_connected)
        self.assertEqual(daemon.keep(harness.Layer1(harness.connect(port))).step().slot, 2)

    def assertAStoppedLayer1IsNamedAndGivesWay(self):
        daemon, rnc, stopped = self.node()
        before_slot = time.monotonic()
        stopped.step()
        holder = ("test", f"process {os.getpid()}")
        self.assertEqual((rnc.status().l1_name, rnc.status().l1_peer), holder)
        self.assertIn('held by      "%s" (%s)' % holder, daemon.ctl("status").stdout)
        while True:
            caller = daemon.raw_l1()
            caller.send(l1_pb.L1Request(hello={"version": 1, "name": "spare"}))
            if (reply := caller.receive()).HasField("hello"):
                break
            self.assertIn('"%s" (%s)' % holder, reply.refusal.reason)
            self.assertLess(time.monotonic() - before_slot, harness.TIMEOUT_S)
            time.sleep(0.25)
        self.assertGreaterEqual(time.monotonic() - before_slot, GIVE_WAY_S)
        self.assertIn('"spare"', stopped.receive().refusal.reason)
        self.assertRaises(EOFError, stopped.receive)
        self.assertEqual((reply.hello.next_slot, rnc.status().l1_clock_losses), (1, 1))

    def test_silent_callers_keep_nobody_out(self):
        daemon = self.daemon()
        silent = [daemon.raw_l1() for _ in range(20)]
        self.assertEqual(daemon.l1().step().slot, 0)
        self.assertRaises(EOFError, silent[0].receive)


class Scrapes(harness.TestCase):
    def setUp(self):
        self.port = harness.free_port()
        self.nodebd = self.daemon(metrics_address=harness.loopback(self.port))

    def ask(self, request):
        with harness.connect(self.port) as stream, stream.makefile("rb") as answer:
            stream.sendall(request)
            return answer.read()

    def test_peers_get_in_just_after_a_scrape(self):
        for _ in range(5):
            for peer in (self.nodebd.control, self.nodebd.l1):
                self.assertIn(b"\nnodeb_cells 0\n", self.ask(b"GET /metrics HTTP/1.1\r\n\r\n"))
                connection = peer()
                self.assertEqual(connection.hello.version, 1)
                connection.socket.shutdown(socket.SHUT_RDWR)

    def test_each_kind_of_request_gets_its_status(self):
        for request, status in [
                (b"GET /metrics?name[]=x HTTP/1.0\n\n", b"HTTP/1.0 200"),
                (b"GET http://localhost/metrics HTTP/1.1\r\nHost: x\r\n\r\n", b"HTTP/1.1 200"),
                (b"GET /metrics/ HTTP/1.1\r\n\r\n", b"HTTP/1.1 404"),
                (b"POST /metrics HTTP/1.1\r\n\r\n", b"HTTP/1.1 501"),
                (b"GET /metrics\r\n\r\n", b"HTTP/1.1 400"),
                (b"GET /metrics HTTP/1.1\r\nA: ".ljust(8188, b"a") + b"\r\n\r\n", b"HTTP/1.1 200"),
                (b"GET /metrics HTTP/1.1\r\nA: ".ljust(8189, b"a") + b"\r\n\r\n", b"HTTP/1.1 431")]:
            head, body = self.ask(request).split(b"\r\n\r\n")
            self.assertEqual(head[:12], status)
            self.assertIn(b"Content-Length: %d\r" % len(body), head)

    def test_an_endless_line_is_not_kept(self):
        self.ask(b"GET /metrics HTTP/1.1\r\n\r\n")
        before_kib = self.nodebd.resident_kib()
        with harness.connect(self.port) as stream:
            try:
                stream.sendall(b"GET /metrics HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
                               + b"0" * (16 << 20))
            except ConnectionError:
                pass
            if not harness.is_sanitized():  # which holds back what is freed
                self.assertLess(self.nodebd.resident_kib() - before_kib, 1024)
            self.assertIn(b"nodeb_cells", self.ask(b"GET /metrics HTTP/1.1\r\n\r\n"))
