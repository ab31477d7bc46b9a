"""The daemon as a service: systemd's protocols, the log and the metrics."""

import fcntl
import os
import re
import resource
import shutil
import signal
import socket
import subprocess
import unittest
import urllib.error
from pathlib import Path

import harness
from harness import link_setup, set_record


class Systemd(harness.TestCase):
    """The test plays systemd."""

    def notified(self, **environment):
        daemon = self.idle_daemon()
        self.manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(self.manager.close)
        self.manager.bind(str(daemon.folder / "notify"))
        self.manager.settimeout(harness.TIMEOUT_S)
        daemon.launch(env={**os.environ, "NOTIFY_SOCKET": str(daemon.folder / "notify"),
                           **environment})
        self.assertEqual(self.manager.recv(4096), b"READY=1")
        return daemon

    def expect(self, start):
        harness.wait_until(lambda: self.manager.recv(4096).decode().startswith(start), start)

    def test_readiness_status_reload_and_stop(self):
        daemon = self.notified()
        self.expect("STATUS=No layer 1 clock; cells: 0")
        daemon.control().do("cell_setup { id: 1 }", link_setup(1))
        daemon.l1().run(61, set_record())
        self.expect("STATUS=Running; cells: 1, radio links: 1")
        self.expect("STATUS=No layer 1 clock; cells: 1, radio links: 1, in sync: 1")
        daemon.process.send_signal(signal.SIGHUP)
        self.expect("RELOADING=1\nMONOTONIC_USEC=")
        self.expect("READY=1")
        daemon.stop()
        self.expect("STOPPING=1")
        self.assertFalse(daemon.control_socket.exists())

    def test_the_watchdog_is_fed_without_a_layer_1(self):
        self.notified(WATCHDOG_USEC="100000")
        for _ in range(3):
            self.expect("WATCHDOG=1")

    def test_a_manager_that_does_not_read_stops_nothing(self):
        daemon = self.notified()
        rnc = daemon.control()
        for _ in range(400):
            rnc.reload()
        self.assertEqual(daemon.l1().step().tick, "next")

    def activated(self, names, l1_address=None):
        """Passes two sockets as descriptors 3 and 4, as systemd does."""
        daemon = self.idle_daemon(control_socket="unused-1", l1_socket="unused-2")
        with socket.socket(socket.AF_UNIX) as control, \
                socket.socket(socket.AF_INET if l1_address else socket.AF_UNIX) as l1:
            control.bind(str(daemon.control_socket))
            l1.bind(l1_address or str(daemon.l1_socket))
            control.listen()
            l1.listen()
            script = f'LISTEN_FDS=2 LISTEN_FDNAMES={names} LISTEN_PID=$$ exec "$@" 3<&0 4>&1'
            daemon.launch(["sh", "-c", script, "sh"], stdin=l1, stdout=control)
        return daemon

    def assertFailsToStart(self, daemon, message):
        self.assertEqual(daemon.process.wait(harness.TIMEOUT_S), 1)
        daemon.process = None
        self.assertIn(message, daemon.log())

    def test_socket_activation(self):
        daemon = self.activated("l1:control")
        daemon.control().do("cell_setup { id: 1 }")
        self.assertEqual(list(daemon.l1().cells), [1])
        self.assertFalse((daemon.folder / "unused-1").exists())
        daemon.stop()
        self.assertTrue(daemon.control_socket.exists())

    def test_a_socket_of_another_name_is_refused(self):
        self.assertFailsToStart(self.activated("l1:rnc"), 'a socket named "rnc"')

    def test_the_default_folder(self):
        daemon = self.idle_daemon(run_dir=None)
        daemon.start(env={**os.environ, "RUNTIME_DIRECTORY": str(daemon.folder)})
        self.assertEqual(daemon.control_socket.stat().st_mode & 0o777, 0o660)


class Log(harness.TestCase):
    def test_lines_name_the_context_the_link_and_the_cell(self):
        daemon, rnc, l1 = self.node(links=0)
        rnc.do(link_setup(7, link="id: 5"))
        l1.flap(4, 1)
        daemon.wait_for_log("context 7, link 5 in cell 1: radio link failure (synchronisation_fail")
        rnc.request(link_setup(7))
        daemon.wait_for_log('context 7: radio_link_setup from "test" is refused (rl_already_alloc')

    def test_a_peers_text_stays_on_its_line(self):
        daemon = self.daemon()
        daemon.control(name="a\n<0>b\x1b[2J").do("cell_setup { id: 1 }")
        daemon.wait_for_log(r'from "a\x0a<0>b\x1b[2J"')

    def test_the_journal_gets_levels_and_no_times(self):
        daemon = self.idle_daemon()
        path = daemon.folder / "nodebd.log"
        path.touch()
        daemon.start(env={**os.environ,
                          "JOURNAL_STREAM": f"{path.stat().st_dev}:{path.stat().st_ino}"})
        daemon.wait_for_log("\n<5>nodebd ")

    def test_a_log_that_nobody_reads_stops_nothing(self):
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
        daemon = self.idle_daemon().start(stderr=writer)
        os.close(writer)
        daemon.control().do("cell_setup { id: 1 }", link_setup(1))
        self.assertEqual(daemon.l1().run(100, set_record()).links[0].state, 1)
        daemon.stop()

    def test_it_says_what_it_was_not_granted(self):
        def forbid():
            resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
            resource.setrlimit(resource.RLIMIT_MEMLOCK, (0, 0))

        powerless = ["setpriv", "--bounding-set=-sys_nice,-ipc_lock,-sys_resource"]
        daemon = self.idle_daemon(realtime_priority=10, lock_memory=True)
        status = daemon.start(powerless if os.geteuid() == 0 else [],
                              preexec_fn=forbid).control().status()
        self.assertFalse(status.realtime)
        daemon.wait_for_log("warning: no real-time priority")
        if not harness.is_sanitized():  # which pretends that mlockall() works
            self.assertFalse(status.memory_locked)
            daemon.wait_for_log("warning: memory is not locked")


class Memory(harness.TestCase):
    def test_the_loaders_tables_are_given_back(self):
        """Relocating libcrypto reads most of its first segment, which nothing needs afterwards."""
        daemon = self.daemon()
        daemon.control().status()
        found = re.search(r"r--p 0+ .*/libcrypto.*\nSize: +(\d+)(?:.*\n)+?Rss: +(\d+)",
                          Path(f"/proc/{daemon.process.pid}/smaps").read_text())
        if not found:
            self.skipTest("here the tables share their segment with code")
        self.assertLess(int(found[2]), int(found[1]) / 2)


class Metrics(harness.TestCase):
    def setUp(self):
        self.port = harness.free_port()
        self.nodebd, self.rnc, self.l1 = self.node(3, metrics_address=harness.loopback(self.port))

    def test_the_figures(self):
        self.rnc.do("cell_setup { id: 2 cpich_power_dbm: 30 max_tx_power_dbm: 40 }")
        self.rnc.request("cell_deletion { cell: 9 }")
        self.l1.run(46, set_record() * 2)
        self.l1.run(15, set_record() + set_record(verdict=harness.OUT_OF_SYNC))
        self.l1.step(slot=66)
        lines = [line.rsplit(" ", 1) for line in self.nodebd.metrics().splitlines() if line[0] != "#"]
        figures = {name.removeprefix("nodeb_"): float(value) for name, value in lines}
        expected = {
            'links{state="initial"}': 1, 'links{state="in_sync"}': 1,
            'links{state="out_of_sync"}': 1, "radio_link_restores_total": 2,
            "radio_link_failures_total": 1, "missed_slots_total": 5, "slots_total": 62,
            'refusals_total{cause="unknown_cell_id"}': 1, 'cell_links{cell="1"}': 3,
            'cell_power_watts{cell="2"}': 1, 'cell_max_power_watts{cell="2"}': 10,
            "slot_duration_seconds_count": 62, 'slot_duration_seconds_bucket{le="+Inf"}': 62,
            "late_slots_total": 62 - figures['slot_duration_seconds_bucket{le="0.000667"}']}
        self.assertEqual({name: figures[name] for name in expected}, expected)

    @unittest.skipUnless(shutil.which("promtool"), "promtool is not installed")
    def test_promtool_accepts_them(self):
        result = subprocess.run(["promtool", "check", "metrics"], input=self.nodebd.metrics(), text=True,
                                capture_output=True, check=False)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def test_odd_and_idle_connections_do_no_harm(self):
        with self.assertRaisesRegex(urllib.error.HTTPError, "404"):
            self.nodebd.metrics("/")
        descriptors = f"/proc/{self.nodebd.process.pid}/fd"
        before = len(os.listdir(descriptors))
        idle = [harness.connect(self.port) for _ in range(40)]
        harness.wait_until(lambda: self.rnc.status() and len(os.listdir(descriptors)) >= before + 7)
        self.assertLessEqual(len(os.listdir(descriptors)), before + 8)
        for number, stream in enumerate(idle):
            stream.sendall([b"GET /metrics HTTP/1.1\r\n\r\n", b"\0\r\n\r\n", b"x" * 9000][number % 3])
            stream.close()
        self.assertIn("nodeb_cells 1\n", self.nodebd.metrics())
