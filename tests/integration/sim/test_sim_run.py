"""nodeb-sim run: its flags, its files, bad scenarios, and daemons of its own or already running."""

import os
import resource
import signal
import socket
import struct
import subprocess
import time
from pathlib import Path

import harness
from simulation import SIM, Run, assert_matches_vector, nodeb_sim, read_csv, run_scenario

# Each key stands on a line of its own, for the errors to name.
SCENARIO = """frames = 4;
cells = ({
    id = 1;
    n_insync_ind = 1;
});
ues = ({
    id = 7;
    links = ({
        cell = 1;
        initial_dl_power_db = -10;
    });
    script = {
        sync = "i";
        tpc = "10";
        sir_db = [4, 9];
    };
});
"""
ENDLESS = ["--set", "frames=100000000", "--csv-every", "1000"]


class Results(harness.TestCase):
    def test_the_summary(self):
        summary = run_scenario(SCENARIO).summary
        self.assertEqual({key: summary[key] for key in ("version", "title", "seed", "frames", "duration_s")},
                         {"version": 1, "title": "scenario.cfg", "seed": 1, "frames": 4, "duration_s": 0.04})
        # In sync from slot 15. Uplink slots 15 to 58 alternate between 9 and 4 dB.
        self.assertEqual(summary["ues"], [{"id": 7, "in_sync_percent": 75, "radio_link_failures": 0,
                                           "sir_mean_db": 6.5, "sir_error_mean_db": 0.5,
                                           "sir_error_deviation_db": 2.5}])
        # Slots 15, 17 ... 59 have -9 dB: 23 of the 60.
        (link,) = summary["links"]
        self.assertEqual((link["slots_sent"], link["dl_power_min_db"], link["dl_power_max_db"]), (60, -10, -9))
        self.assertAlmostEqual(link["dl_power_mean_db"], -10 + 23 / 60, places=4)
        self.assertAlmostEqual(link["dl_power_deviation_db"], (23 * 37) ** 0.5 / 60, places=4)
        self.assertEqual(summary["events"], {"cell_setup": 1, "radio_link_setup": 1, "radio_link_restore": 1})

    def test_a_scenario_needs_no_ues(self):
        run = run_scenario("frames = 1; cells = ({ id = 0; });")
        self.assertEqual((run.links, run.summary["ues"]), ([], []))

    def test_copies_and_set(self):
        run = run_scenario(SCENARIO, "--set", "ues[0].count=3", "--set", "ues[*].links[0].initial_dl_power_db=-4.5")
        self.assertEqual([(row["ue"], row["dl_power_db"]) for row in run.links[:3]],
                         [("7", "-4.500"), ("8", "-4.500"), ("9", "-4.500")])

    def test_thinning_and_skipping(self):
        thinned = run_scenario(SCENARIO, "--csv-every", "3")
        self.assertEqual([row["frame"] for row in thinned.links], ["0"] * 15 + ["3"] * 15)
        done = nodeb_sim("run", thinned.path, "--out", thinned.out, "--no-csv", "--no-report", "--quiet")
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, "", ""))
        self.assertEqual(sorted(os.listdir(thinned.out)), ["events.csv", "summary.json"])

    def test_a_seed_fixes_every_file(self):
        modelled = SCENARIO[:SCENARIO.index("    script")].replace("frames = 4", "frames = 30") + "shadowing_db = 4; });"
        runs = [run_scenario(modelled, "--seed", seed) for seed in (5, 5, 6)]
        files = [{path.name: path.read_bytes() for path in run.out.iterdir()} for run in runs]
        self.assertEqual(files[0], files[1])
        for name in "links.csv", "ues.csv":
            self.assertNotEqual(files[0][name], files[2][name])

    def test_realtime_is_no_faster_than_the_air(self):
        start = time.monotonic()
        run = run_scenario(SCENARIO, "--set", "frames=40", "--realtime")
        self.assertGreaterEqual(time.monotonic() - start, 0.4)
        self.assertEqual(len(run.links), 600)


class BadInput(harness.TestCase):
    def test_each_fault_names_its_line_and_key(self):
        for old, new, line, key, reason in [
            ("frames = 4", "frames = 0", 1, "frames", "1 to"),
            ("n_insync_ind", "n_insink_ind", 4, "n_insink_ind", "n_insync_ind"),
            ("n_insync_ind = 1", "n_insync_ind = 257", 4, "n_insync_ind", "256"),
            ("n_insync_ind = 1", "cpich_power_dbm = 44", 2, "max_tx_power_dbm", "44"),
            ("n_insync_ind = 1;", "}, { id = 1;", 4, "id", r"cells\[0\]"),
            ("cell = 1", "cell = 2", 9, "cell", "no cell 2"),
            ("-10;", "-10; max_dl_power_db = -11;", 10, "initial_dl_power_db", "-1[01]"),
            ("id = 7;", 'id = 7; tx_diversity = "closed_loop_1"; ul_slot_format = 0;', 7, "ul_slot_format", "FBI"),
            ('"10"', '"102"', 14, "tpc", "character 3"),
            ('"10";', '"10"; harq = "ax";', 14, "harq", "character 2"),
            ('"10";', '"10"; e_dch = "";', 14, "e_dch", "empty"),
            ("[4, 9]", "[]", 15, "sir_db", "empty"),
            ('"i"', '""', 13, "sync", "empty"),
            ("[4, 9]", '["a"]', 15, "sir_db", "-300 to 300"),
            ("frames = 4;", "frames = 4; actions = ({ frame = 1; });", 1, "actions", "request"),
            ("frames = 4;", "frames = 4; actions = ({ frame = 1; node_b = 2; reset = {}; });", 1, "node_b", "2"),
            ("frames = 4;", "frames = 4; report = { ues = [8]; };", 1, "ues", "no UE 8"),
            ("frames = 4;", 'frames = 4; plugins = ["none.so"];', 1, "plugins", "No such file"),
        ]:
            with self.subTest(new):
                run = Run(SCENARIO.replace(old, new))
                self.assertEqual(run.status, 2, run.stderr)
                self.assertRegex(run.stderr, rf"^{run.path}:{line}: {key}: .*{reason}.*\n$")

    def test_a_refusal_by_the_second_node_b_names_the_link_as_written(self):
        run = Run("""frames = 1; cells = ({ id = 1; }, { id = 2; node_b = 2; });
                     ues = ({ id = 1; script = {}; links = ({ cell = 1; initial_dl_power_db = -10; },
                     { cell = 2; min_dl_power_db = -5; max_dl_power_db = -6; }); });""")
        self.assertEqual(run.status, 2)
        self.assertRegex(run.stderr, r":3: \S*dl_power_db: ")

    def test_a_link_in_a_second_node_b_is_completed_as_one_in_the_first(self):
        rows = [[(row["frame"], row["slot"], row["cfn"], row["link_slot"], row["dl_power_db"])
                 for row in run_scenario(
                     f"""frames = 3; cells = ({{ id = 1; t_cell_chips = 2304; }}, {{ id = 2; node_b = {node_b}; }});
                     ues = ({{ id = 1; script = {{ sync = "-"; }}; links = (
                     {{ cell = 1; initial_dl_power_db = -10; chip_offset = 1024; }},
                     {{ cell = 2; max_dl_power_db = -15; }}); }});""").links if row["cell"] == "2"]
                for node_b in (1, 2)]
        self.assertEqual(rows[0], rows[1])
        self.assertEqual({row[-1] for row in rows[1]}, {"-15.000"})

    def test_a_run_removes_the_earlier_runs_files_and_no_others(self):
        first = run_scenario(SCENARIO, "--set", "cells[0].ipdl={ spacing_frames = 5; length_symbols = 5; }")
        self.assertIn("idle.csv", first.summary["csv_files"])
        (first.out / "notes.csv").write_text("mine")
        self.assertEqual(nodeb_sim("run", first.path, "--out", first.out).returncode, 0)
        self.assertEqual(sorted(path.name for path in first.out.glob("*.csv")),
                         ["events.csv", "links.csv", "notes.csv"])

    def test_a_rejected_scenario_leaves_earlier_results(self):
        good = run_scenario(SCENARIO)
        before = {path.name: path.read_bytes() for path in good.out.iterdir()}
        late_fault = ["--set", "ues[0].start_frame=2", "--set", "ues[0].links[0].max_dl_power_db=-11"]
        self.assertEqual(nodeb_sim("run", good.path, "--out", good.out, *late_fault).returncode, 2)
        self.assertEqual({path.name: path.read_bytes() for path in good.out.iterdir()}, before)
        self.assertEqual(nodeb_sim("check", good.path, *late_fault).returncode, 2)
        self.assertEqual(nodeb_sim("run", "--check", good.path).stdout, f"{good.path}: valid\n")

    def test_bad_commands(self):
        path = self.folder() / "a.cfg"
        path.write_text(SCENARIO)
        out = ["--out", path.parent / "out"]
        cases: list[tuple[list, int, str]] = [
            ([], 2, "Usage"),
            (["walk"], 2, "not a command"),
            (["run", *out], 2, "needs a scenario"),
            (["run", path], 2, "needs --out"),
            (["run", path, "--out"], 2, "--out needs a value"),
            (["run", path, path, *out], 2, "one too many"),
            (["run", path, *out, "--fast"], 2, "no option --fast"),
            (["run", path, *out, "--seed", "-1"], 2, "--seed"),
            (["run", path, *out, "--csv-every", "0"], 2, "--csv-every"),
            (["run", path, *out, "--set", "framez=1"], 2, "frames"),
            (["run", path, *out, "--l1", "x"], 2, "go with --connect"),
            (["run", path.parent / "none.cfg", *out], 2, "No such file"),
            (["run", path, "--out", path], 1, "cannot write"),
            (["run", path, *out, "--connect", path.parent], 1, "l1.sock"),
        ]
        for arguments, status, text in cases:
            with self.subTest(arguments):
                done = nodeb_sim(*arguments)
                self.assertEqual(done.returncode, status, done.stderr)
                self.assertIn(text, done.stderr)

    def test_a_file_that_cannot_grow_ends_the_run(self):
        def limit_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

        path = self.folder() / "a.cfg"
        path.write_text(SCENARIO)
        done = nodeb_sim("run", path, "--out", path.parent, "--set", "frames=100000000", preexec_fn=limit_files)
        self.assertEqual(done.returncode, 1)
        self.assertIn("links.csv: File too large", done.stderr)


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


class OwnDaemons(harness.TestCase):
    def start(self):
        """A long run, once it shows its progress. Returns it, its folder and its daemon's id."""
        folder = self.folder()
        (folder / "a.cfg").write_text(SCENARIO)
        process = subprocess.Popen([SIM, "run", folder / "a.cfg", "--out", folder / "out", "--realtime", *ENDLESS],
                                   env={**os.environ, "TMPDIR": str(folder)}, text=True,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        assert process.stderr
        self.assertRegex(process.stderr.readline(), r"0 %: \d+ of 1500000000 slots, about \d+ s left")
        (socket_path,) = folder.glob("nodeb-sim-*/1/control.sock")
        with harness.connect(socket_path) as stream:
            credentials = stream.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        return process, folder, struct.unpack("3i", credentials)[0]

    def test_an_interrupted_run_keeps_its_results_so_far(self):
        process, folder, daemon = self.start()
        process.send_signal(signal.SIGINT)
        self.assertIn("Stopped early", process.communicate()[0])
        self.assertEqual(process.returncode, 130)
        self.assertTrue(has_ended(daemon))
        self.assertEqual(sorted(os.listdir(folder)), ["a.cfg", "out"])
        self.assertEqual(sorted(os.listdir(folder / "out")),
                         ["events.csv", "links.csv", "report.html", "summary.json"])

    def test_the_daemon_ends_with_a_killed_run(self):
        process, _, daemon = self.start()
        process.kill()
        harness.wait_until(lambda: has_ended(daemon), "the daemon's end")

    def test_a_lost_daemon_fails_the_run(self):
        process, folder, daemon = self.start()
        os.kill(daemon, signal.SIGKILL)
        self.assertRegex(process.communicate()[1], r"nodeb-sim: Node B 1, frame \d+: ")
        self.assertEqual(process.returncode, 1)
        self.assertEqual(len(read_csv(folder / "out/links.csv")) % 15, 0)


class Connect(harness.TestCase):
    def with_cell_file(self):
        daemon = self.idle_daemon()
        daemon.write_cell("one.conf", "id = 1; n_insync_ind = 3; cpich_power_dbm = 30;")
        return daemon.start()

    def test_vectors_match_in_a_daemon_whose_clock_has_run(self):
        daemon = self.daemon()
        l1 = daemon.l1()
        l1.step(slot=1234)
        l1.close()
        l1.socket.close()
        rnc = daemon.control()
        harness.wait_until(lambda: not rnc.status().l1_connected, "layer 1 to be gone")
        for cycle, name in enumerate(["compressed", "sync"], 1):
            run = assert_matches_vector(name, "--connect", daemon.folder)
            self.assertEqual(rnc.status().node.clock.next_slot, 61440 * cycle + 15 * run.summary["frames"])
            self.assertEqual((rnc.cells(), rnc.contexts()), ({}, {}))

    def test_a_cell_that_agrees_keeps_the_daemons_settings_and_links(self):
        daemon = self.with_cell_file()
        rnc = daemon.control()
        rnc.do(harness.link_setup(99))
        run = run_scenario(SCENARIO.replace("n_insync_ind = 1", "cpich_power_dbm = 30"), f"--connect={daemon.folder}")
        self.assertEqual([row["frame"] for row in run.named("radio_link_restore")], ["3"])
        self.assertEqual({row["ue"] for row in run.links}, {"7"})
        self.assertEqual((list(rnc.cells()), list(rnc.contexts())), ([1], [99]))

    def test_a_cell_that_differs_replaces_the_files_for_the_run(self):
        daemon = self.with_cell_file()
        run = run_scenario(SCENARIO, "--connect", "--control", daemon.control_socket, "--l1", daemon.l1_socket)
        self.assertEqual([row["frame"] for row in run.named("radio_link_restore")], ["1"])
        self.assertEqual(daemon.control().cells()[1].config.n_insync_ind, 3)

    def test_what_is_in_use_is_left_alone(self):
        daemon = self.with_cell_file()
        rnc = daemon.control()
        rnc.do(harness.link_setup(7))
        for ue, text in (7, ":7: id: .*already has a UE 7"), (8, ":3: id: "):
            run = Run(SCENARIO.replace("id = 7", f"id = {ue}"), "--connect", daemon.folder)
            self.assertEqual(run.status, 2)
            self.assertRegex(run.stderr, text)
            self.assertEqual((list(rnc.cells()), list(rnc.contexts())), ([1], [7]))

    def test_what_a_killed_run_leaves_gives_way_to_the_next(self):
        daemon = self.with_cell_file()
        rnc = daemon.control()
        path = daemon.folder / "long.cfg"
        path.write_text("frames = 100000; cells = ({ id = 1; n_insync_ind = 9; });"
                        "ues = ({ id = 6; count = 2; links = ({ cell = 1; initial_dl_power_db = -10; }); });")
        with subprocess.Popen([SIM, "run", path, "--out", daemon.folder / "out", "--quiet", "--realtime",
                               "--connect", daemon.folder]) as killed:
            try:
                harness.wait_until(lambda: len(rnc.contexts()) == 2, "the first run's UEs")
            finally:
                killed.kill()
        harness.wait_until(lambda: not rnc.status().l1_connected, "layer 1 to be gone")
        run = run_scenario(SCENARIO, "--connect", daemon.folder)
        self.assertEqual(len(run.named("leftover_removed")), 3)
        self.assertEqual({row["ue"] for row in run.links}, {"7"})
        self.assertEqual((rnc.cells()[1].config.n_insync_ind, rnc.contexts()), (3, {}))

    def test_a_daemon_that_has_a_layer_1_refuses(self):
        daemon = self.daemon()
        daemon.l1()
        run = Run(SCENARIO, "--connect", daemon.folder)
        self.assertEqual(run.status, 1)
        self.assertIn("the L1 socket refused", run.stderr)
