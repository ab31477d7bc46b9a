"""Runs inside the machine that tests/system/boot starts: the packages, under Debian's own systemd
and kernel. It installs and removes software, so it is for that machine alone."""

import json
import os
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

import harness

RUN = Path("/run/nodeb")
SETTINGS = Path("/etc/nodeb/nodebd.conf")
SCTP_TESTS = ["test_nbap_sctp.KernelSctp"]
harness.TIMEOUT_S = 120  # the processor is emulated


def run(*command, status=0):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                            check=False)
    if result.returncode != status:
        raise AssertionError(f"{command} ended with {result.returncode}: {result.stdout}")
    return result.stdout


def shown(name, unit="nodebd"):
    return run("systemctl", "show", "--value", "-p", name, unit).strip()


def status(*options):
    return json.loads(run("nodebctl", "--wait", "60", "--timeout", "120", *options, "--json", "status"))


class Package(unittest.TestCase):
    def setUp(self):
        self.addCleanup(SETTINGS.write_text, SETTINGS.read_text())
        run("systemctl", "stop", "nodebd")
        run("systemctl", "reset-failed")
        for file in RUN.glob("state.*"):
            file.unlink()
        run("systemctl", "start", "nodebd")

    def rnc(self):
        rnc = harness.Control(harness.connect(RUN / "control.sock"))
        self.addCleanup(rnc.close)
        return rnc

    def assertComesBackWhole(self, disturb):
        self.rnc().do(harness.link_setup(7))
        before = shown("MainPID")
        disturb(int(before))
        harness.wait_until(lambda: shown("MainPID") != before and shown("SubState") == "running")
        rnc = self.rnc()
        self.assertEqual((set(rnc.contexts()), rnc.events()), ({7}, []))

    def test_it_runs_in_real_time_with_locked_memory_and_no_privilege(self):
        self.assertEqual([status()[key] for key in ("realtime", "memory_locked")], [True, True])
        pid = int(shown("MainPID"))
        self.assertEqual((os.sched_getscheduler(pid), os.sched_getparam(pid).sched_priority),
                         (os.SCHED_FIFO, 50))
        process = Path(f"/proc/{pid}/status").read_text()
        self.assertRegex(process, r"VmLck:\s+[1-9]")
        self.assertRegex(process, r"CapEff:\s+0+\n")
        self.assertRegex(process, r"Seccomp:\s+2")
        self.assertRegex(process, r"Uid:\s+[1-9]")

    def test_it_serves_slots_and_names_layer_1(self):
        self.rnc().do(harness.link_setup(7))
        l1 = harness.Layer1(harness.connect(RUN / "l1.sock"))
        self.addCleanup(l1.close)
        self.assertEqual(l1.run(120, harness.set_record()).links[0].state, 1)
        self.assertEqual(status()["l1_peer"], f"process {os.getpid()}")
        harness.wait_until(lambda: "in sync: 1" in shown("StatusText"))

    def test_a_kill_loses_nothing(self):
        self.assertComesBackWhole(lambda pid: os.kill(pid, signal.SIGKILL))

    def test_the_watchdog_restarts_a_loop_that_stands_still(self):
        self.assertComesBackWhole(lambda pid: os.kill(pid, signal.SIGSTOP))

    def test_state_on_a_disk_is_trusted_after_a_restart(self):
        SETTINGS.write_text(SETTINGS.read_text() + 'state_dir = "/var/lib/nodeb";\n')
        run("systemctl", "restart", "nodebd")
        self.assertComesBackWhole(lambda _: run("systemctl", "restart", "nodebd"))

    def test_installing_again_keeps_the_links(self):
        self.assertComesBackWhole(lambda _: run("dpkg", "-i", *Path().glob("nodeb_*.deb")))

    def test_a_refused_reload_fails_and_bad_settings_are_not_retried(self):
        run("systemctl", "reload", "nodebd")
        SETTINGS.write_text("max_links = 0;")
        run("systemctl", "reload", "nodebd", status=1)
        self.assertEqual(status()["node"]["cells"], 3)
        run("systemctl", "restart", "nodebd", status=1)
        time.sleep(2)
        self.assertEqual((shown("ActiveState"), shown("NRestarts")), ("failed", "0"))

    def test_socket_activation(self):
        sockets = ["nodebd-control.socket", "nodebd-l1.socket"]
        run("systemctl", "stop", "nodebd")
        run("systemctl", "start", *sockets)
        self.addCleanup(run, "systemctl", "stop", "nodebd", *sockets)
        self.assertEqual(status()["node"]["cells"], 3)

    def test_a_second_instance(self):
        Path("/etc/nodeb/west/cells.d").mkdir(parents=True)
        Path("/etc/nodeb/west/nodebd.conf").write_text(SETTINGS.read_text())
        run("systemctl", "start", "nodebd@west")
        self.addCleanup(run, "systemctl", "stop", "nodebd@west")
        self.assertEqual(status("-s", "/run/nodeb-west")["node"]["cells"], 0)

    def test_the_stub_listens_on_the_kernels_sctp(self):
        run("systemctl", "start", "nodeb-nbap")
        self.addCleanup(run, "systemctl", "stop", "nodeb-nbap")
        harness.wait_until(lambda: len(Path("/proc/net/sctp/eps").read_text().splitlines()) > 1)


def main():
    print(run("dpkg", "-i", *(deb for deb in Path().glob("*.deb") if "dbgsym" not in deb.name
                              and "-dev" not in deb.name)))
    print(os.uname().release, run("systemctl", "--version").splitlines()[0])
    if shown("ActiveState") != "active":
        sys.exit("the package did not start nodebd")
    run("modprobe", "sctp")
    for program in Path("/usr/bin").glob("nodeb*"):
        (harness.BUILD / program.name).symlink_to(program)
    loader = unittest.defaultTestLoader
    suite = unittest.TestSuite([loader.loadTestsFromTestCase(Package),
                                loader.loadTestsFromNames(SCTP_TESTS)])
    result = unittest.TextTestRunner(verbosity=2).run(suite)
    run("dpkg", "--purge", "nodeb")
    if result.wasSuccessful() and not result.skipped:
        print(f"The system passed {result.testsRun} tests.")
    else:
        print(run("journalctl", "--no-pager", "-n", "60", "-u", "nodeb*"))


if __name__ == "__main__":
    main()
