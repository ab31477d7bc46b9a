"""Whichever file call fails, the daemon comes back with what it acknowledged, or says otherwise."""

import itertools
import os
import shutil

import harness
from harness import link_setup

NEVER_AGAIN = 10**6


def is_asked_to_audit(rnc):
    return "audit_required" in rnc.event_kinds()


class Faults(harness.TestCase):
    def setUp(self):
        self.nodebd = self.daemon(save_state=True, state_dir="state")
        self.nodebd.control().do(harness.ROOMY_CELL, link_setup(1))
        self.nodebd.stop()
        self.state = self.nodebd.folder / "state"
        shutil.copytree(self.state, self.nodebd.folder / "good")

    def start_with_faults(self, first, last):
        """False if the daemon gave up."""
        self.nodebd.launch(env={
            **os.environ, "LD_PRELOAD": str(harness.BUILD / "tests/faults.so"),
            "ASAN_OPTIONS": "verify_asan_link_order=0", "NODEB_FAULT_FOLDER": str(self.state),
            "NODEB_FAULT_FIRST": str(first), "NODEB_FAULT_LAST": str(last)})
        process = self.nodebd.process
        harness.wait_until(lambda: "is ready" in self.nodebd.log() or process.poll() is not None)
        if process.poll() is not None:
            self.assertEqual(process.returncode, 1, self.nodebd.log())
            self.nodebd.process = None
        return process.poll() is None

    def assertHonest(self, acknowledged):
        """Returns the RNC, and the contexts that it then knows of."""
        rnc = self.nodebd.control()
        found = set(rnc.contexts())
        if found != acknowledged:
            self.assertTrue(is_asked_to_audit(rnc), self.nodebd.log())
            self.nodebd.wait_for_log("set aside")
        return rnc, found

    def each_call(self, last_of, end):
        """Returns the names of the calls that were made to fail."""
        calls = []
        for first in itertools.count(1):
            shutil.rmtree(self.state)
            shutil.copytree(self.nodebd.folder / "good", self.state)
            acknowledged = {1}
            if self.start_with_faults(first, last_of(first)):
                rnc, acknowledged = self.assertHonest(acknowledged)
                rnc.request(harness.ROOMY_CELL)
                rnc.do(link_setup(2))
                acknowledged.add(2)
                end()
            if "injected into" not in (log := self.nodebd.log()):
                return calls
            calls.append(log.split("injected into ")[1].split()[0])
            self.nodebd.start()
            with self.subTest(call=first, log=log):
                self.assertHonest(acknowledged)
            self.nodebd.kill()

    def test_one_call_fails_and_the_daemon_is_killed(self):
        calls = self.each_call(lambda first: first, self.nodebd.kill)
        self.assertLessEqual({"flock", "openat", "mmap", "write", "pwrite", "renameat"}, set(calls))

    def test_all_calls_fail_from_one_on_and_the_daemon_is_stopped(self):
        self.assertIn("unlinkat", self.each_call(lambda _: NEVER_AGAIN, self.nodebd.stop))

    def test_restarts_that_cannot_write_keep_the_good_journal(self):
        for _ in range(2):
            (self.state / "state.journal.new").mkdir(exist_ok=True)
            rnc = self.nodebd.start().control()
            self.assertEqual(rnc.status().saved_state, harness.control_pb.FILE_STATUS_STOPPED)
            self.assertEqual((set(rnc.contexts()), is_asked_to_audit(rnc)), ({1}, False))
            self.nodebd.kill()

    def test_a_stop_saves_what_it_can_after_a_failure(self):
        (self.state / "state.journal.new").mkdir()
        self.nodebd.start().control().do(link_setup(2))
        (self.state / "state.journal.new").rmdir()
        self.nodebd.stop()
        self.assertEqual(set(self.nodebd.start().control().contexts()), {1, 2})

    def write_boot_id(self, boot_id):
        with open(self.state / "state.checkpoints", "r+b") as file:
            file.seek(24)
            file.write(boot_id)

    def test_doubt_outlasts_a_start_that_could_not_save(self):
        self.write_boot_id(bytes(range(16)))
        (self.state / "state.journal.new").mkdir()
        self.nodebd.start().control().status()
        rnc = self.nodebd.restart()
        self.assertEqual((set(rnc.contexts()), is_asked_to_audit(rnc)), ({1}, True))

    def test_state_in_memory_from_a_sandbox_that_hid_the_boot_is_trusted(self):
        """Release 1.0's unit did, so this is an upgrade."""
        self.write_boot_id(bytes(16))
        memory = f"/dev/shm/{self.nodebd.folder.name}"
        self.addCleanup(shutil.rmtree, shutil.copytree(self.state, memory))
        self.nodebd.configure(state_dir=memory)
        rnc = self.nodebd.start().control()
        self.assertEqual((set(rnc.contexts()), is_asked_to_audit(rnc)), ({1}, False))
        self.nodebd.stop()

    def test_failed_starts_leave_the_recording_of_a_crash(self):
        self.nodebd.configure(record={"file": "inputs.rec"})
        self.nodebd.start().l1().run(20)
        recording = self.nodebd.folder / "inputs.rec"
        harness.wait_until(lambda: "slots: 20," in harness.run("nodebd", "--replay", recording).stdout)
        self.nodebd.kill()
        of_crash = recording.read_bytes()
        (self.state / "state.checkpoints").unlink()
        for _ in range(2):
            (self.state / "state.checkpoints").mkdir(exist_ok=True)
            (self.state / "state.checkpoints.bad/full").mkdir(parents=True, exist_ok=True)
            self.assertEqual(harness.run("nodebd", "-c", self.nodebd.conf).returncode, 1)
        shutil.rmtree(self.state)
        self.nodebd.start().control().status()
        self.assertEqual(recording.with_suffix(".rec.1").read_bytes(), of_crash)
