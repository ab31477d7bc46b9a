"""Saved state: kills, damaged files and a full disk."""

import os
import random
import resource
import select
import shutil
import struct
import time

import harness
import recordings
from harness import control_pb, link_setup, set_record

FIXTURES = harness.ROOT / "tests/fixtures/1.0"
PATTERN = "gap_patterns { tgcfn: 3 tgsn: 11 tgl1: 7 tgpl1: 4 direction: GAP_DIRECTION_UL }"
STEP_CDB = 50


def picture(rnc):
    """What the RNC has configured: N_INSYNC_IND by cell, and (PO1, patterns, cells) by context."""
    cells = {("cell", n): cell.config.n_insync_ind for n, cell in rnc.cells().items()}
    return cells | {("ue", n): (ue.config.dpch.po1_db, len(ue.config.gap_patterns),
                                tuple(link.cell for link in ue.config.links))
                    for n, ue in rnc.contexts().items()}


def missing_from(new, old):
    """The lines of the old message's text that the new one lacks."""
    lines = iter(str(new).splitlines())
    return [line for line in str(old).splitlines() if line not in lines]


def random_request(rng, before):
    """A request that must succeed, and the picture after it. Cell 1 and context 0 stay."""
    after = dict(before)
    cell, ue = rng.randrange(2, 5), rng.randrange(1, 9)
    if ("cell", cell) not in before:
        after["cell", cell] = rng.randrange(1, 257)
        return f"cell_setup {{ id: {cell} n_insync_ind: {after['cell', cell]} }}", after
    if rng.random() < 0.1:
        del after["cell", cell]
        for key in [key for key in before if key[0] == "ue"]:
            cells = tuple(n for n in after[key][2] if n != cell)
            after[key] = (*after[key][:2], cells)
            if not cells:
                del after[key]
        return f"cell_deletion {{ cell: {cell} }}", after
    if ("ue", ue) not in before:
        after["ue", ue] = (0, patterns := rng.randrange(2), (cell,))
        return link_setup(ue, cell, PATTERN * patterns), after
    po1, patterns, cells = before["ue", ue]
    if rng.random() < 0.3:
        del after["ue", ue]
        return f"radio_link_deletion {{ context_id: {ue} }}", after
    if cell not in cells:
        after["ue", ue] = (po1, patterns, (*cells, cell))
        return f"radio_link_addition {{ context_id: {ue} links {{ cell: {cell} }} }}", after
    after["ue", ue] = (po1 := rng.randrange(25) / 4, patterns, cells)
    return f"reconfiguration {{ context_id: {ue} dpch {{ po1_db: {po1} }} }}", after


class Kills(harness.TestCase):
    def restart(self, daemon):
        return daemon.restart(), daemon.l1()

    def test_200_kills_lose_nothing_that_was_acknowledged(self):
        """Each kill falls among requests and slots in flight; every tenth also hits a start."""
        rng = random.Random(25214)
        daemon, rnc, l1 = self.node(save_state=True)
        l1.run(45, set_record())
        now = picture(rnc)
        for kill in range(200):
            pictures, requests = [now], []
            for _ in range(rng.randrange(1, 9)):
                request, after = random_request(rng, pictures[-1])
                requests.append(control_pb.ControlRequest(request=harness.parse_request(request)))
                pictures.append(after)
            answered = rng.randrange(len(requests) + 1)
            first_slot = l1.next_slot
            l1.send(*[l1.uplink(set_record()) for _ in range(rng.randrange(30))])
            rnc.send(*requests[:answered])
            for _ in range(answered):
                self.assertFalse(rnc.answer().response.HasField("refusal"))
            rnc.send(*requests[answered:])
            time.sleep(rng.uniform(0, 0.0003))
            if kill % 10 == 0:
                daemon.kill()
                daemon.launch()
                time.sleep(rng.uniform(0, 0.008))
            rnc, l1 = self.restart(daemon)
            now = picture(rnc)
            self.assertIn(now, pictures[answered:], f"kill {kill}")
            self.assertNotIn("set aside", daemon.log())
            self.assertGreaterEqual(l1.next_slot, first_slot)
            link = l1.step(set_record()).links[0]
            self.assertEqual((link.state, link.power_cdb), (1, -1000))

    def test_every_link_resumes_from_at_most_100_ms_before(self):
        """The power falls by one step every three slots, so it tells the age of a checkpoint."""
        daemon = self.daemon(save_state=True)
        rnc, l1 = daemon.control(), daemon.l1()
        rnc.do(harness.ROOMY_CELL, *(
            link_setup(n, config="dpch { dpc_mode: 1 tpc_dl_step_db: 0.5 }") for n in range(200)))
        l1.run(200, set_record(tpc=1) * 200)
        last = l1.run(280, set_record(tpc=-1) * 200).links
        self.assertEqual({link.power_cdb // 100 for link in last}, {-32})
        rnc, l1 = self.restart(daemon)
        for before, after in zip(last, l1.step().links, strict=True):
            self.assertEqual(after.state, 1)
            self.assertIn((after.power_cdb - before.power_cdb) // STEP_CDB * 3, range(151))
        self.assertEqual(rnc.events(), [])

    def test_the_last_slot_is_saved_once_the_clock_stops(self):
        daemon, rnc, l1 = self.node(links=200, save_state=True)
        l1.run(45, set_record() * 200)
        l1.run(3, set_record(tpc=1) * 200)
        harness.wait_until(lambda: not rnc.status().l1_clock)
        _, l1 = self.restart(daemon)
        self.assertEqual({link.power_cdb for link in l1.step().links}, {-700})

    def test_an_acknowledged_target_and_a_reported_failure_survive_at_once(self):
        daemon, rnc, l1 = self.node(links=200, save_state=True)
        l1.run(45, set_record() * 200)
        l1.step(set_record(verdict=harness.OUT_OF_SYNC) * 200)
        rnc.do("outer_loop_update { context_id: 150 ul_sir_target_db: 9.5 }")
        _, l1 = self.restart(daemon)
        links = l1.step().links
        self.assertEqual(({link.state for link in links}, links[150].sir_target_cdb), ({2}, 950))

    def test_gap_patterns_and_a_commit_keep_their_timing(self):
        runs = []
        for killed in (False, True):
            daemon, rnc, l1 = self.node(links=0, save_state=True)
            rnc.do(link_setup(1, config=PATTERN, link="frame_offset: 2 chip_offset: 9000"))
            l1.run(100, set_record())
            rnc.do("reconfiguration_prepare { context_id: 1 dpch { ul_sir_target_db: 2 } }",
                   "reconfiguration_commit { context_id: 1 cfn: 14 }")
            if killed:
                rnc, l1 = self.restart(daemon)
            links = [l1.step(set_record()).links[0] for _ in range(200)]
            runs.append([(link.flags & 0x10, link.sir_target_cdb, link.slot) for link in links])
        self.assertEqual(runs[0], runs[1])
        self.assertEqual(({run[0] for run in runs[0]}, runs[0][-1][1]), ({0, 0x10}, 200))

    def test_the_journal_stays_small_and_whole_through_compaction(self):
        daemon, rnc, _ = self.node(links=0, save_state=True)
        for turn in range(40):
            rnc.do("reset { }", *harness.many_links(200, first=200 * turn))
        self.assertLess((daemon.folder / "state.journal").stat().st_size, 1 << 20)
        rnc, _ = self.restart(daemon)
        self.assertEqual(set(rnc.contexts()), set(range(7800, 8000)))


def overwrite(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


class Damage(harness.TestCase):
    def saved(self):
        daemon, _, l1 = self.node(links=3, save_state=True)
        l1.run(45, set_record() * 3)
        daemon.stop()
        return daemon, daemon.folder / "state.journal", daemon.folder / "state.checkpoints"

    def assertAskedToAudit(self, rnc):
        self.assertEqual(rnc.event_kinds(), ["audit_required"])

    def test_a_torn_or_foreign_file_is_set_aside(self):
        for message, damage in {
                "state.journal is cut short": lambda j, c: j.write_bytes(j.read_bytes()[:-1]),
                "checksum": lambda j, c: overwrite(j, 100, b"\xaa\x55"),
                "state.journal is cut short or is not nodebd's": lambda j, c: j.write_text("x" * 99),
                "state.checkpoints is cut short": lambda j, c: c.write_bytes(b""),
                "format version 2": lambda j, c: overwrite(j, 12, b"\x02"),
                "do not belong together": lambda j, c: overwrite(c, 16, bytes(8)),
                "state.journal: No such file": lambda j, c: j.unlink()}.items():
            with self.subTest(message):
                daemon, journal, checkpoints = self.saved()
                damage(journal, checkpoints)
                damaged = checkpoints.read_bytes()
                rnc = daemon.start().control()
                self.assertAskedToAudit(rnc)
                daemon.wait_for_log(message)
                self.assertEqual((rnc.cells(), rnc.contexts()), ({}, {}))
                self.assertEqual((daemon.folder / "state.checkpoints.bad").read_bytes(), damaged)
                rnc.do("cell_setup { id: 5 }")
                self.assertEqual(set(daemon.restart().cells()), {5})

    def test_state_beyond_the_new_limits_is_set_aside_whole(self):
        daemon, _, _ = self.saved()
        daemon.configure(max_links=2)
        rnc = daemon.start().control()
        self.assertAskedToAudit(rnc)
        self.assertEqual((rnc.cells(), rnc.contexts()), ({}, {}))
        daemon.wait_for_log("context 2 cannot be restored")

    def test_a_write_that_the_kill_cut_short_is_no_damage(self):
        daemon, journal, _ = self.saved()
        journal.write_bytes(journal.read_bytes() + b"\x7f\x08")
        rnc = daemon.start().control()
        self.assertEqual((len(rnc.contexts()), rnc.events()), (3, []))

    def test_state_from_another_boot_or_without_checkpoints_is_kept_and_audited(self):
        for offset, message in ((24, "before the last boot"), (104, "1 links resume")):
            daemon, _, checkpoints = self.saved()
            overwrite(checkpoints, offset, struct.pack("<I", 0x12345678))
            rnc = daemon.start().control()
            self.assertAskedToAudit(rnc)
            self.assertEqual(len(rnc.contexts()), 3)
            daemon.wait_for_log(message)

    def fill_disk(self):
        """A limit on the size of files fails a write as a full disk does."""
        daemon = self.daemon(save_state=True)
        rnc = daemon.control()
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (8192, -1))
        rnc.do(harness.ROOMY_CELL, *harness.many_links(100))
        daemon.wait_for_log("cannot save state: File too large")
        self.assertEqual(rnc.status().saved_state, control_pb.FILE_STATUS_STOPPED)
        return daemon, rnc

    def test_a_kill_while_the_disk_is_full_restores_nothing_stale(self):
        daemon, _ = self.fill_disk()
        rnc = daemon.restart()
        self.assertAskedToAudit(rnc)
        self.assertEqual(rnc.contexts(), {})

    def test_saving_resumes_when_there_is_room(self):
        daemon, rnc = self.fill_disk()
        self.assertEqual(len(daemon.l1().step().links), 100)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
        daemon.wait_for_log("state is being saved again")
        self.assertEqual(rnc.status().saved_state, control_pb.FILE_STATUS_ON)
        self.assertEqual(len(daemon.restart().contexts()), 100)

    def test_a_stalled_disk_holds_back_acknowledgements_but_no_slot(self):
        """The next compaction blocks, as it opens a pipe that nobody reads."""
        daemon, rnc, l1 = self.node(save_state=True)
        l1.close()
        os.mkfifo(pipe := daemon.folder / "state.journal.new")
        change = harness.parse_request("reconfiguration { context_id: 0 dpch { dpc_mode: 1 } }")
        observer = daemon.control()
        for _ in range(10000):
            rnc.send(control_pb.ControlRequest(request=change))
            if not select.select([rnc.socket], [], [], 1)[0]:
                break
            rnc.answer()
        else:
            self.fail("acknowledgements did not wait")
        self.assertEqual(daemon.l1().run(100).slot, 99)
        self.assertEqual(observer.status().node.contexts, 1)
        self.addCleanup(os.close, os.open(pipe, os.O_RDONLY | os.O_NONBLOCK))
        self.assertFalse(rnc.answer().response.HasField("refusal"))
        daemon.stop()

    def test_two_daemons_cannot_share_a_folder(self):
        daemon = self.daemon(save_state=True)
        second = harness.run("nodebd", "-c", daemon.conf)
        self.assertEqual(second.returncode, 1)
        self.assertIn("another nodebd is running", second.stderr)
        daemon.control().do("cell_setup { id: 1 }")


class EarlierReleases(harness.TestCase):
    def opened(self, folder):
        daemon = self.idle_daemon(save_state=True)
        for name in ("state.journal", "state.checkpoints"):
            shutil.copy(folder / name, daemon.folder)
        return daemon.start()

    def test_hspa_of_each_release_opens_whole(self):
        for folder in (FIXTURES / "hspa", FIXTURES / "../1.1"):
            self.assertOpensWhole(folder)

    def assertOpensWhole(self, folder):
        """The recording holds each object as that release last told layer 1 of it."""
        rnc = self.opened(folder).control()
        told = {(entry.change.WhichOneof("kind"), entry.change.id): entry.change
                for entry in recordings.entries(folder / "inputs.rec") if entry.HasField("change")}
        now = {**{("cell", n): cell.config for n, cell in rnc.cells().items()},
               **{("context", n): ue.config for n, ue in rnc.contexts().items()}}
        self.assertEqual(set(now), {("cell", 1), ("context", 1), ("context", 2), ("context", 3)})
        for (kind, number), config in now.items():
            self.assertEqual(missing_from(config, getattr(told[kind, number], kind).config), [])

    def test_the_state_of_release_1_0_opens(self):
        daemon = self.opened(FIXTURES)
        rnc = daemon.control()
        self.assertEqual(picture(rnc), {("cell", 1): 2, ("cell", 2): 3, ("ue", 7): (1.5, 1, (1, 2))})
        link = daemon.l1().step().links[0]
        self.assertEqual((link.power_cdb, link.sir_target_cdb, link.state), (-700, 950, 1))
