"""Each limit of docs/limits.md refuses clearly, in a daemon whose address space is capped."""

import resource

import harness
from harness import control_pb, l1_pb, link_setup, varint

CAP_BYTES = 192 << 20
SYNTAX = "transfer_syntax_error"


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def padded(message, size):
    """The message with an unknown field that brings it to this size."""
    body = message.SerializeToString() + b"\x7a"
    filling = size - len(body) - len(varint(size - 100))
    return body + varint(filling) + bytes(filling)


class Limits(harness.TestCase):
    def setUp(self):
        self.cap = None if harness.is_sanitized() else cap_memory

    def capped(self, **settings):
        return self.idle_daemon(save_state=True, **settings).start(preexec_fn=self.cap)

    def check(self, daemon):
        result = daemon.check(preexec_fn=self.cap)
        self.assertEqual(result.returncode, 2, result.stderr)
        return result.stderr

    def test_the_size_of_a_control_message(self):
        daemon = self.capped()
        rnc = daemon.control()
        rnc.send(padded(control_pb.ControlRequest(status={}), 65536))
        self.assertTrue(rnc.answer().HasField("status"))
        for prefix, reason in ((varint(65537), "limit is 65536"), (varint(2**63), "limit is 65536"),
                               (b"\xff" * 10, "varint")):
            rnc = daemon.control()
            rnc.socket.sendall(prefix)
            response = rnc.answer().response
            self.assertRefused(response, SYNTAX, "")
            self.assertIn(reason, response.refusal.reason)
            self.assertRaises(EOFError, rnc.receive)

    def test_the_size_of_an_l1_message(self):
        l1 = self.capped().l1()
        l1.send(padded(l1.uplink(bytes(8 * 65536)), 2 << 20))
        self.assertEqual(l1.downlink().slot, 0)
        l1.send(l1.uplink(bytes(8 * 65537)))
        self.assertEqual(l1.receive().refusal.field, "sets")
        l1.socket.sendall(varint((2 << 20) + 1))
        self.assertIn("limit is 2097152", l1.receive().refusal.reason)
        self.assertRaises(EOFError, l1.receive)

    def test_a_message_of_very_many_parts(self):
        daemon = self.capped()
        rnc, l1 = daemon.control(), daemon.l1()
        request = control_pb.ControlRequest()
        for _ in range(30000):
            request.request.radio_link_setup.config.links.add()
        rnc.send(request)
        self.assertIn("too many parts", rnc.answer().response.refusal.reason)
        l1.send(l1_pb.L1Request(uplink={"slot": 1}).SerializeToString() + b"\x78\x00" * 1000000)
        self.assertIn("too many parts", l1.receive().refusal.reason)

    def test_deep_nesting_in_a_message(self):
        rnc = self.capped().control()
        nested = b""
        for _ in range(10000):
            nested = b"\x1a" + varint(len(nested)) + nested
        rnc.send(nested)
        self.assertEqual(rnc.answer().response.WhichOneof("kind"), "refusal")

    def test_clients(self):
        daemon = self.capped(max_clients=3)
        first = daemon.control()
        harness.wait_until(lambda: first.status().clients == 1)
        _, third = daemon.control(), daemon.control()
        for _ in range(40):
            response = daemon.raw_control().receive().response
            self.assertRefused(response, "control_processing_overload", "")
        self.assertIn("max_clients is 3", response.refusal.reason)
        third.close()
        harness.wait_until(lambda: first.status().clients == 2)
        daemon.control().status()

    def test_cells_and_links(self):
        rnc = self.capped(max_cells=2, max_links=3).control()
        rnc.do("cell_setup { id: 1 }", "cell_setup { id: 2 }", *harness.many_links(3))
        for request, field, limit in (("cell_setup { id: 3 }", "id", "max_cells"),
                                      (link_setup(9), "links", "max_links")):
            response = rnc.request(request)
            self.assertRefused(response, "node_b_resources_unavailable", field)
            self.assertIn(limit, response.refusal.reason)

    def test_file_descriptors(self):
        daemon = self.capped()
        rnc = daemon.control()
        soft, hard = resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (3, hard))
        waiting = daemon.raw_control()
        daemon.wait_for_log("cannot accept a connection: Too many open files")
        rnc.status()
        resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (soft, hard))
        waiting.send(control_pb.ControlRequest(hello={"version": 1}))
        self.assertEqual(waiting.receive().hello.version, 1)

    def test_files(self):
        daemon = self.idle_daemon(max_cells=1)
        daemon.write_cell("a.conf", "id = 1;".ljust(65537))
        self.assertIn("at most 65536 bytes", self.check(daemon))
        daemon.write_cell("a.conf", "id = 1; ipdl = " + "{ a = " * 5000)
        self.assertRegex(self.check(daemon), r"a\.conf:1: .*16")
        daemon.write_cell("b.conf", "id = 2;")
        self.assertIn("max_cells: it is 1, but cells_dir has 2 cell files", self.check(daemon))
        with open(daemon.conf, "ab") as conf:
            conf.truncate(1 << 30)
        self.assertIn("16 MiB", self.check(daemon))
