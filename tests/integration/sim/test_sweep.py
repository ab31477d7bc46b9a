"""nodeb-sim sweep and merge."""

import json
import os
import re
import shutil
import signal
import statistics
import subprocess

import harness
from simulation import SCENARIOS, nodeb_sim, read_csv

# In sync from slot 15, after which the power rises by a step in each of 15 slots.
RAMP = """frames = 2; cells = ({ id = 1; n_insync_ind = 1; });
ues = ({ id = 1; links = ({ cell = 1; initial_dl_power_db = -30; }); script = { sync = "i"; tpc = "1"; }; });"""
FADING = "frames = 30; cells = ({ id = 1; }); ues = ({ id = 1; links = ({ cell = 1; initial_dl_power_db = -10; }); });"


def messages(done):
    """Standard error, but for the progress that a slow machine shows."""
    return re.sub(r"(?m)^ *\d+ %: .*\n", "", done.stderr)


class Sweep(harness.TestCase):
    def sweep(self, scenario, *flags):
        folder = self.folder()
        (folder / "a.cfg").write_text(scenario)
        return nodeb_sim("sweep", folder / "a.cfg", "--out", folder / "out", *flags), folder / "out"

    def test_every_mix_of_two_keys(self):
        step, start = "ues[0].tpc_dl_step_db", "ues[0].links[0].initial_dl_power_db"
        done, out = self.sweep(RAMP, "--vary", f"{step}=0.5:1.5:0.5", "--vary", f"{start}=-35,-20",
                               "--metric", "links.dl_power_max_db")
        self.assertEqual(done.returncode, 0, done.stderr)
        expected = [(a, b, b + 15 * a) for a in (0.5, 1, 1.5) for b in (-35, -20)]
        for name in "sweep.csv", "runs.csv":
            self.assertEqual([tuple(float(row[key]) for key in (step, start, "links.dl_power_max_db"))
                              for row in read_csv(out / name)], expected)
        self.assertEqual([tuple(map(float, line.split())) for line in done.stdout.splitlines()[1:-1]], expected)
        self.assertEqual(sorted(os.listdir(out / "runs/6")), ["events.csv", "summary.json"])

    def test_seeds_give_a_mean_and_a_deviation(self):
        done, out = self.sweep(FADING, "--vary", "ues[0].multipath=flat", "--seeds", "2", "--keep", "--jobs", "1")
        self.assertEqual(done.returncode, 0, done.stderr)
        runs = read_csv(out / "runs.csv")
        self.assertEqual([row["seed"] for row in runs], ["1", "2"])
        a, b = (json.loads((out / f"runs/{n}/summary.json").read_text())["ues"][0]["sir_mean_db"] for n in (1, 2))
        self.assertNotEqual(a, b)
        (point,) = read_csv(out / "sweep.csv")
        self.assertAlmostEqual(float(point["ues.sir_mean_db"]), (a + b) / 2, places=4)
        self.assertAlmostEqual(float(point["ues.sir_mean_db:deviation"]), abs(a - b) / 2, places=4)
        self.assertAlmostEqual(float(point["ues.sir_mean_db:ci95"]), 12.706 * abs(a - b) / 2, places=2)
        self.assertTrue((out / "runs/2/report.html").exists())

    def test_a_bad_value_is_found_before_any_run(self):
        done, out = self.sweep(RAMP, "--vary", "ues[0].dpc_mode=0,1,2")
        self.assertEqual(done.returncode, 2)
        self.assertIn("run 3: ues[0].dpc_mode=2", done.stderr)
        self.assertFalse(out.exists())

    def test_bad_commands(self):
        for flags, text in [(["--keep"], "needs --vary"), (["--vary", "frames"], "KEY=VALUES"),
                            (["--vary", "frames=1", "--vary", "frames=2"], "twice"),
                            (["--vary", "frames=1:200:1", "--seeds", "51"], "10200 runs"),
                            (["--vary", "frames=1", "--metric", "speed"], "no run has the figure speed"),
                            (["--vary", "frames=1", "--metric", "events.call_droped"], "figure events.call_droped"),
                            (["--vary", "frames=1", "--metric", "links[cell=2].slots_sent"], "no such one"),
                            (["--vary", "frames=1", "--metric", "cells[id=2].power_mean_dbm"], "no such one"),
                            (["--vary", "frames=1", "--metric", "ues.sir_mean_db:p101"], "0 to 100"),
                            (["--seeds", "2", "--shard", "0/2"], "--shard's K"),
                            (["--seeds", "2", "--shard", "3/2"], "--shard's K"),
                            (["--seeds", "2", "--shard", "2"], "not K/N")]:
            with self.subTest(flags):
                done, out = self.sweep(RAMP, *flags)
                self.assertEqual(done.returncode, 2)
                self.assertIn(text, done.stderr)
                self.assertFalse(out.exists())

    def test_seeds_alone_give_an_interval_too(self):
        done, out = self.sweep(FADING, "--seeds", "3", "--metric", "ues.sir_mean_db")
        values = [float(row["ues.sir_mean_db"]) for row in read_csv(out / "runs.csv")]
        (row,) = (row for row in read_csv(out / "seeds.csv") if row["figure"] == "ues.sir_mean_db")
        self.assertAlmostEqual(float(row["ci95"]), 4.303 * statistics.stdev(values) / 3**0.5, places=2)
        self.assertIn(f"ues.sir_mean_db: {statistics.mean(values):.3f} +/- ", done.stdout)
        nodeb_sim("sweep", out.parent / "a.cfg", "--out", out, "--vary", "frames=1").check_returncode()
        self.assertFalse((out / "seeds.csv").exists(), "it is of the earlier sweep")

    def test_a_metric_names_a_cell_or_a_percentile_also_of_ues_that_start_late(self):
        ues = ", ".join(f"{{ id = {n}; start_frame = 2; links = ({{ cell = {cell}; initial_dl_power_db = {power}; }}); "
                        'script = { sync = "-"; }; }' for n, cell, power in ((1, 7, -30), (2, 7, -20), (3, 9, 0)))
        names = "links.dl_power_mean_db:p25", "links[cell=7].dl_power_mean_db", "cells[id=9].power_max_dbm"
        done, out = self.sweep(f"frames = 4; cells = ({{ id = 7; }}, {{ id = 9; }}); ues = ({ues});",
                               "--vary", "cells[1].cpich_power_dbm=20,30", *(f"--metric={name}" for name in names))
        self.assertEqual(done.returncode, 0, done.stderr)
        low, high = ([float(row[name]) for name in names] for row in read_csv(out / "sweep.csv"))
        self.assertEqual(low[:2], [-25, -25])
        self.assertAlmostEqual(high[2] - low[2], 10, places=2)

    def test_names_are_judged_beforehand_whenever_their_figures_begin(self):
        link = "links = ({ cell = 1; initial_dl_power_db = -10; });"
        names = "hsdpa_throughput_mbps", "cells.hsdpa.throughput_kbps", "ues.hsdpa.throughput_kbps:p5"
        for top, keys in [("warm_up_frames = 5;", "hs_dsch = { };"), ("", "hs_dsch = { }; start_frame = 5;"),
                          ("", "hs_dsch = { }; calls = { arrivals_per_s = 50; };"),
                          ("actions = ({ frame = 5; reconfiguration = { context_id = 1; hs_dsch = { }; }; });", "")]:
            with self.subTest(top + keys):
                text = f"frames = 20; {top} cells = ({{ id = 1; hsdpa = {{ }}; }}); ues = ({{ id = 1; {link} {keys} }});"
                done, out = self.sweep(text, "--seeds", "1", *(f"--metric={name}" for name in names))
                self.assertEqual(done.returncode, 0, done.stderr)
                done, out = self.sweep(text, "--seeds", "1", "--metric", "ues.hsdpa.thruput_kbps")
                self.assertEqual((done.returncode, out.exists()), (2, False))
        done, out = self.sweep((SCENARIOS / "random-access.cfg").read_text(), "--seeds", "1", "--set", "frames=20",
                               "--metric", "cells.random_access.sent")
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_the_runs_warnings_are_passed_on(self):
        done, out = self.sweep(FADING, "--vary", "ues[0].start_frame=0,40,50", "--vary", "uplink_delay_slots=1,2",
                               "--metric", "events.call_dropped")
        self.assertEqual([row["events.call_dropped"] for row in read_csv(out / "runs.csv")], ["0.000000"] * 6)
        self.assertEqual(messages(done), "nodeb-sim: warning: call_never_started in 4 of 6 runs, first in run 3: "
                                         "UE 1: its start_frame, 40, lies beyond the run\n")
        self.assertEqual((out / "sweep.csv").read_text().count("uplink_delay_slots"), 1)


class InParts(harness.TestCase):
    def setUp(self):
        self.root = self.folder()
        (self.root / "a.cfg").write_text(FADING)
        self.flags = [self.root / "a.cfg", "--vary", "ues[0].speed_kmh=3,50,120", "--seeds", "2",
                      "--metric", "ues.sir_mean_db:p50"]

    def sweep(self, name, *flags):
        done = nodeb_sim("sweep", *self.flags, "--out", self.root / name, *flags)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def tables(self, name):
        return [(self.root / name / file).read_text() for file in ("runs.csv", "sweep.csv", "sweep.html")]

    def written(self, name):
        return {path: path.stat().st_mtime_ns for path in (self.root / name).glob("runs/*/summary.json")}

    def test_an_interrupted_sweep_goes_on_and_a_cut_run_does_not_count(self):
        self.flags = [self.root / "a.cfg", "--vary", "frames=2,3,100000000", "--jobs", "1", "--keep"]
        with subprocess.Popen([harness.BUILD / "nodeb-sim", "sweep", *self.flags, "--out", self.root / "out"],
                              stderr=subprocess.DEVNULL) as sweep:
            try:
                harness.wait_until((self.root / "out/runs/3/links.csv.part").exists, "the third run")
            finally:
                sweep.send_signal(signal.SIGINT)
        self.assertEqual(sweep.returncode, 130)
        self.assertIn("1 of 3 runs are missing", nodeb_sim("merge", self.root / "out").stderr)
        before = {path: time for path, time in self.written("out").items() if path.parent.name != "3"}
        self.flags[2] = "frames=2,3,4"
        self.assertIn("2 of 3 runs are done", self.sweep("out").stderr)
        self.assertLess(before.items(), self.written("out").items())
        self.sweep("whole")
        self.assertEqual(self.tables("out"), self.tables("whole"))

    def test_nothing_stale_is_taken(self):
        self.flags = [self.root / "a.cfg", "--seeds", "2"]
        self.sweep("out")
        (self.root / "out/runs/2/summary.json").write_text("{")
        self.assertIn("1 of 2 runs are done", self.sweep("out").stderr)
        self.assertEqual(messages(self.sweep("out", "--fresh")), "")
        (self.root / "a.cfg").write_text(FADING.replace("30", "20"))
        self.assertEqual(messages(self.sweep("out")), "")
        self.assertEqual(messages(self.sweep("out", "--set", "frames=10")), "")

    def test_shards_under_gnu_parallel_give_the_result_of_one_run(self):
        self.sweep("whole")
        for out in "shared", "part{}":
            subprocess.run(["parallel", "--will-cite", "--quote", harness.BUILD / "nodeb-sim", "sweep", *self.flags,
                            "--quiet", "--out", self.root / out, "--shard", "{}/4", ":::", "1", "2", "3", "4"],
                           check=True, env={**os.environ, "PARALLEL_HOME": str(self.root), "HOME": str(self.root)})
        self.assertEqual([len(self.written(f"part{k}")) for k in (1, 2, 3, 4)], [2, 2, 1, 1])
        parts = sorted(self.root.glob("part?"))
        self.assertEqual(nodeb_sim("merge", self.root / "shared").returncode, 0)
        self.assertEqual(nodeb_sim("merge", *parts, "--out", self.root / "merged").returncode, 0)
        self.assertEqual(self.tables("shared"), self.tables("whole"))
        self.assertEqual(self.tables("merged"), self.tables("whole"))

        shutil.rmtree(parts[2])
        self.sweep("part3", "--shard", "3/4", "--set", "frames=5")
        done = nodeb_sim("merge", *parts)
        self.assertEqual(done.returncode, 1)
        self.assertIn("run 3, of shard 3/4", done.stderr)
        (parts[0] / "sweep.json").write_text('{"version": 2}')
        self.assertEqual(nodeb_sim("merge", *parts).returncode, 2)
