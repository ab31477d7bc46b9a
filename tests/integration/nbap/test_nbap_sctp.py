"""The associations of `nodeb-nbap serve`, over UDP and in the kernel, and its settings."""

import errno
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path

import harness
import iub
from conversation import WRONG_STATE
from iub import AUDIT, INITIATING, SUCCESSFUL, head

RL_RESTORE, RL_SETUP = 26, 27


class OverUdp(harness.TestCase):
    def setUp(self):
        self.audit, self.audit_on = iub.encode(self, "audit = {}; audit = { cursor = 1; };")

    def test_it_opens_one_socket_on_its_one_address(self):
        stub = iub.Stub(self, self.daemon())
        stub.rnc().ask(self.audit)
        process = Path(f"/proc/{stub.process.pid}")
        links = [os.readlink(fd) for fd in (process / "fd").iterdir()]
        inodes = {link[8:-1] for link in links if link.startswith("socket:")}
        inodes -= {line.split()[6] for line in (process / "net/unix").read_text().splitlines()}
        udp = {line.split()[9]: line.split()[1]
               for line in (process / "net/udp").read_text().splitlines()}
        self.assertEqual([udp.get(inode, "not UDP") for inode in inodes],
                         [f"0100007F:{stub.port:04X}"])

    def test_only_peers_and_only_nbap_get_in(self):
        stub = iub.Stub(self, self.daemon(), 'peers=["127.0.0.2"]')
        stranger = stub.knock("127.0.0.1")
        stub.wait_for_log(r"127\.0\.0\.1:\d+: turned away")
        rnc = stub.rnc("127.0.0.2")
        rnc.send(self.audit_on, protocol=19)
        self.assertEqual((head(rnc.ask(self.audit, stream=3)), rnc.stream), ((SUCCESSFUL, AUDIT), 3))
        self.assertIn("dropped a message with payload protocol 19", stub.log())
        stranger.socket.setblocking(False)
        self.assertRaises(BlockingIOError, stranger.socket.recv, 100)

    def test_a_lost_packet_is_sent_again(self):
        rnc = iub.Stub(self, self.daemon()).rnc()
        rnc.send(self.audit)
        rnc.lose()
        self.assertEqual(head(rnc.receive()), (SUCCESSFUL, AUDIT))

    def test_a_flood_of_bad_pdus_does_not_flood_the_log(self):
        stub = iub.Stub(self, self.daemon(), "max_log_lines_per_s=1")
        rnc = stub.rnc()
        for _ in range(200):
            rnc.ask(b"\0")
        self.assertLess(stub.log().count("\n"), 100)

    def test_a_long_audit_comes_in_parts(self):
        daemon = self.daemon()
        daemon.control().do(*(f"cell_setup {{ id: {n} }}" for n in range(100, 120)))
        stub = iub.Stub(self, daemon)
        rnc = stub.rnc()
        for pdu in (self.audit, self.audit_on, self.audit_on):
            rnc.ask(pdu)
        first, second, third = iub.tshark(stub.pcap)[1::2]
        self.assertEqual(first["c_ID"] + second["c_ID"], list(range(100, 120)))
        self.assertEqual([part["End_Of_Audit_Sequence_Indicator"] for part in (first, second)],
                         [[1], [0]])
        self.assertEqual(third["protocol"], [WRONG_STATE])

    def test_dead_associations_make_way(self):
        stub = iub.Stub(self, self.daemon())
        rncs = [stub.rnc() for _ in range(17)]
        self.assertRaises(ConnectionAbortedError, rncs[0].receive)
        stub.succeed(rncs[1], self.audit)
        stub.succeed(rncs[16], self.audit)

    def test_ipv6(self):
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            self.skipTest("no IPv6 loopback")
        rnc = iub.Stub(self, self.daemon(), 'address="::1"').rnc("::1")
        self.assertEqual(head(rnc.ask(self.audit)), (SUCCESSFUL, AUDIT))


class Settings(harness.TestCase):
    def test_bad_settings_name_their_line(self):
        for text, complaint in [
            ('address = "rnc.example";', ':1: address: "rnc.example" is not an IPv4 or IPv6'),
            ('\naddress = "192.0.2.1";', ":2: address: beyond loopback, list"),
            ('peers = ["127.0.0.1",\n "10.0.0.0/8"];', ":2: peers: "),
            ('peers = ["::1"];', "it must be IPv4"),
            ("control_ports = ({ id = 1; });", "give its rnc_port"),
            ("control_ports = ({ id = 1; rnc_port = 5; }, { id = 2; stream = 1; });", "an earlier one"),
            ("local_cells = ({ id = 1; }, { id = 1; });", "an earlier one"),
            ("local_cells = ({ id = 1; min_power_dbm = 2; max_power_dbm = 1; });", "is above max_power"),
            ("frames = { first_port = 40000; };", "first_port: it is above last_port, 32767"),
            ('frames = { address = "::1"; };', "address: it must be of the same IP version"),
            ('frames = { address = "node-b"; };', "is not an IPv4 or IPv6 address"),
        ]:
            path = self.folder() / "nbap.conf"
            path.write_text(text)
            done = harness.run("nodeb-nbap", "serve", "--check", "-c", path)
            self.assertEqual(done.returncode, 2)
            self.assertIn(complaint, done.stderr)
        shipped = harness.run("nodeb-nbap", "serve", "--check", "-c",
                              harness.ROOT / "conf/nbap.conf")
        self.assertEqual((shipped.returncode, shipped.stderr), (0, ""))


class LateAddress(harness.TestCase):
    """In a network namespace of its own, whose loopback the test brings up."""

    SCRIPT = """
import fcntl, socket, struct, subprocess, sys
stub = subprocess.Popen(sys.argv[1:], stderr=subprocess.PIPE, text=True)
print(stub.stderr.readline(), end="")
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))  # SIOCSIFFLAGS, IFF_UP
print(next(line for line in stub.stderr if line.startswith("listening")), end="")
stub.terminate()
sys.exit(stub.wait())
"""

    def test_it_waits_for_its_address(self):
        def alone(*command):
            return subprocess.run(["unshare", "-rn", *command], capture_output=True, text=True,
                                  timeout=harness.TIMEOUT_S)

        if alone(sys.executable, "-c", "import socket; socket.socket(socket.AF_INET6)").returncode:
            self.skipTest("no network namespaces with IPv6")
        done = alone(sys.executable, "-c", self.SCRIPT, harness.BUILD / "nodeb-nbap", "serve", "-s",
                     self.folder() / "control.sock", "--set=transport=udp", '--set=address="::1"')
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertRegex(done.stdout, r"^waiting for the address to come up: .*\[::1\]:9899.*\n"
                                      r"listening on UDP \[::1\]:9899")

    def test_a_port_that_is_taken_is_still_an_error(self):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as holder:
            holder.bind(("127.0.0.1", 0))
            done = harness.run("nodeb-nbap", "serve", "-s", self.folder() / "control.sock",
                               "--set=transport=udp", f"--set=udp_port={holder.getsockname()[1]}")
        self.assertEqual(done.returncode, 1)
        self.assertIn("Address already in use", done.stderr)


class KernelSctp(harness.TestCase):
    SEND_INFO = [(socket.IPPROTO_SCTP, 2, struct.pack("HH4sIi", 0, 0, b"\0\0\0\x19", 0, 0))]

    def setUp(self):
        try:
            socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
        except OSError:
            done = harness.run("nodeb-nbap", "serve", "--set", "transport=kernel")
            self.assertEqual(done.returncode, 1)
            self.assertIn("cannot use the kernel's SCTP", done.stderr)
            self.skipTest("no SCTP in this kernel")
        self.node_b = self.daemon()
        self.node_b.control().do(*(f"cell_setup {{ id: {n} n_insync_ind: 1 }}" for n in range(1, 17)))
        self.stub = iub.Stub(self, self.node_b, "transport=kernel",
                             f"sctp_port={harness.free_port()}")
        self.audit, self.setup = iub.encode(self, "audit = {};" + iub.link_setup(7))

    def rnc(self, receive_buffer=None):
        rnc = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP)
        self.addCleanup(rnc.close)
        if receive_buffer:
            rnc.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        rnc.settimeout(harness.TIMEOUT_S)
        rnc.connect((self.stub.address, self.stub.port))
        return rnc

    def ask(self, rnc, pdu):
        rnc.sendmsg([pdu], self.SEND_INFO)
        return head(rnc.recv(65536))

    def test_an_association_that_stalls_does_not_hold_up_another(self):
        """The stalled one is owed more than a socket's buffer holds, and gets it all later."""
        stalled, lively, count = self.rnc(receive_buffer=4096), self.rnc(), 1500
        for _ in range(count):
            stalled.sendmsg([b"\0"], self.SEND_INFO)
            self.assertEqual(self.ask(lively, b"\0")[0], INITIATING)  # an Error Indication
        self.assertEqual(self.ask(lively, self.audit), (SUCCESSFUL, AUDIT))
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.assertEqual({head(stalled.recv(65536))[0] for _ in range(count)}, {INITIATING})
        self.assertEqual(self.ask(stalled, self.audit), (SUCCESSFUL, AUDIT))
        self.assertNotIn("aborted", self.stub.log())

    def test_indications_come_and_a_stop_aborts(self):
        rnc = self.rnc()
        self.assertEqual(self.ask(rnc, self.setup), (SUCCESSFUL, RL_SETUP))
        self.rnc().close()
        self.stub.wait_for_log("association down")
        self.node_b.l1().run(45, harness.set_record())
        while head(rnc.recv(65536)) != (INITIATING, RL_RESTORE):
            pass
        self.stub.stop()
        with self.assertRaises(OSError) as ended:
            while rnc.recv(65536):
                pass
        self.assertEqual(ended.exception.errno, errno.ECONNRESET)

    def test_dead_associations_make_way(self):
        rncs = [self.rnc() for _ in range(17)]
        self.assertRaises(ConnectionResetError, rncs[0].recv, 100)
        self.assertEqual({self.ask(rnc, self.audit) for rnc in rncs[1:]}, {(SUCCESSFUL, AUDIT)})
