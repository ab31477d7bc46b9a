"""nodeb-sim bench, and the demo. No test here judges a time."""

import json
import os
import subprocess

import harness
from simulation import nodeb_sim


class Bench(harness.TestCase):
    def bench(self, *flags):
        done = nodeb_sim("bench", "--json", "--slots", 150, *flags)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_the_daemon_beside_the_echo(self):
        figures = self.bench("--links", 300)
        self.assertEqual(figures["cells"], 3)
        for name in "uplink_bytes", "downlink_bytes":
            self.assertAlmostEqual(figures[name], 8 * 300 + 50, delta=50)
        for times in figures["daemon"], figures["echo"]:
            self.assertTrue(0 < times["p50_us"] <= times["p99_us"] <= times["p999_us"])
        self.assertAlmostEqual(figures["ratio_p50"] * figures["echo"]["p50_us"] / figures["daemon"]["p50_us"],
                               1, places=3)
        self.assertAlmostEqual(figures["bytes_per_link"] * 300 / figures["resident_bytes"], 1, places=3)

    def test_the_client_on_a_core_of_its_own(self):
        self.assertEqual(self.bench("--links", 5)["cores"], 1)
        if len(os.sched_getaffinity(0)) > 1:
            self.assertEqual(self.bench("--links", 5, "--cores", 2)["cores"], 2)

    def test_a_delay_is_compared_with_none(self):
        for flags in "", "--library":
            figures = self.bench("--links", 70, "--slots", 330, "--delay", 240, *flags.split())
            self.assertEqual(figures["uplink_delay_slots"], 240)
            ratio = figures["delayed"]["p50_us"] / figures["prompt"]["p50_us"]
            self.assertAlmostEqual(figures["delay_ratio_p50"], ratio, delta=ratio / 100)

    def test_hsdpa_users_are_served(self):
        figures = self.bench("--links", 200, "--hs-users", 150)
        self.assertGreater(figures["hs_blocks_per_subframe"], 1)
        self.assertGreater(figures["subframe_ratio_p50"], 0)

    def test_paced_with_chores(self):
        figures = self.bench("--links", 20, "--paced")
        self.assertTrue(all(figures[name] > 0 for name in ("setups_and_deletions", "audits", "scrapes")), figures)
        self.assertAlmostEqual(figures["late_excess_points"],
                               figures["daemon"]["late_percent"] - figures["echo"]["late_percent"], places=2)

    def test_the_library_and_the_closed_loop(self):
        figures = self.bench("--links", 200, "--library")
        self.assertAlmostEqual(figures["ns_per_link"] * 200 / 1000 / figures["library"]["p50_us"], 1, places=3)
        self.assertGreater(self.bench("--links", 35, "--closed-loop")["times_real_time"], 0)

    def test_the_table(self):
        done = nodeb_sim("bench", "--links", 1, "--slots", 15)
        self.assertRegex(done.stdout, r"median +99th +99.9th\ndaemon( +[\d.]+ us){3}\necho( +[\d.]+ us){3}\n")

    def test_bad_commands(self):
        self.assertEqual(nodeb_sim("bench").returncode, 2)
        for flags in ("--links 0", "--links 65537", "--hs-users 6", "--paced --library", "--cores 3", "--cores 2 --library",
                      "--cores 2 --delay 4", "--delay 0", "--delay 241", "--delay 4 --paced", "--delay 4 --hs-users 1"):
            self.assertEqual(nodeb_sim("bench", "--links", 5, *flags.split()).returncode, 2, flags)


class Demo(harness.TestCase):
    def test_it_says_what_happened_and_ends_with_a_report(self):
        out = self.folder() / "two words"
        done = subprocess.run([harness.ROOT / "scripts/nodeb-demo", out], capture_output=True, text=True,
                              env={**os.environ, "NODEB_BUILD": str(harness.BUILD)}, timeout=300, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        # Pattern 1, set 1 has a gap of 7 slots from slot 11 in every fourth frame from 8 to 52.
        self.assertRegex(done.stdout, r"UE 1 +#{11}\.{4} \.{3}#{12} #{15} +84 of 840")
        # Frame 24 has the fifth verdict out of sync, and frame 53 the fourth in sync again.
        self.assertRegex(done.stdout, r"0.35 s .*radio link failure\n +0.54 s .*radio link restore")
        self.assertRegex(done.stdout, r"Node B 2, UE 1: radio link restore")
        self.assertEqual(done.stdout.splitlines()[-1].strip(), str(out / "soft-handover/report.html"))
        self.assertTrue((out / "soft-handover/report.html").exists())
