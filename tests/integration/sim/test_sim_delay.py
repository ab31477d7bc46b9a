"""The simulator as a buffered radio."""

import unittest

from calls import call, ue
from simulation import SCENARIOS, run_scenario


def fault_counts(value, path=""):
    """The summary's counts of what a UE missed, or of what went to the wrong block."""
    if isinstance(value, (dict, list)):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from fault_counts(member, f"{path}.{key}")
    elif any(word in path for word in ("not_listening", "missed", "rejected_choices")):
        yield path, value


class Delay(unittest.TestCase):
    def test_measured_records_are_held_back(self):
        script = 'dl_delay_compensation = false; script = { sync = "i"; tpc = "%s"; };' % ("-" * 300 + "1" + "-" * 999)
        for delay in 1, 2, 7, 240:
            run = call(40, ue(script), top=f"uplink_delay_slots = {delay};")
            powers = run.column("dl_power_db")
            self.assertEqual([slot for slot in range(1, 600) if powers[slot] != powers[slot - 1]], [300 + delay])

    def test_queue_sizes_are_not(self):
        # The only packet is complete in slot 599, and goes in the next subframe.
        for delay in 1, 16:
            run = call(45, ue('hs_dsch = { }; hs_rate_kbps = 1.5; hs_packet_bits = 599; script = { sync = "i"; };'),
                       cells="{ id = 1; hsdpa = { }; }", top=f"uplink_delay_slots = {delay};")
            self.assertEqual([row["subframe"] for row in run.csv("hs.csv")], ["200"])

    def test_what_comes_too_late_is_a_warning(self):
        flags = ("--no-csv", "--set", "frames=100")
        run = run_scenario(SCENARIOS / "random-access.cfg", *flags, "--set", "uplink_delay_slots=16")
        warning = next(warning for warning in run.summary["warnings"] if warning["kind"] == "too_late")
        self.assertRegex(warning["text"], r"too late for aich \d+ times: its \S+ allows an uplink_delay_slots of up to \d, not 16")
        self.assertIn(warning["text"], run.stderr)
        self.assertIn(warning["text"], (run.out / "report.html").read_text(encoding="utf-8"))
        self.assertEqual(run_scenario(SCENARIOS / "random-access.cfg", *flags).summary["warnings"], [])

    def test_the_loops_swing_without_compensation(self):
        # The rms errors of a separate model of the loops, at a delay of 4 on a still channel.
        with_it, without = run_scenario(SCENARIOS / "uplink-delay.cfg", "--no-csv", "--no-report").summary["ues"]
        for entry, uplink_db, downlink_db in (with_it, 0.57, 1.05), (without, 2.08, 2.08):
            self.assertAlmostEqual(entry["uplink"]["sir_spread_db"], uplink_db, delta=0.15)
            self.assertAlmostEqual(entry["downlink"]["sir_spread_db"], downlink_db, delta=0.25)

    def test_a_rest_that_starts_late_is_no_bad_block(self):
        for delay in 2, 4, 15:
            with self.subTest(delay=delay):
                first = run_scenario(SCENARIOS / "early-termination.cfg", "--no-csv", "--no-report", "--set", "frames=100",
                                     "--set", f"uplink_delay_slots={delay}").summary["ues"][0]
                # Of the 80 frames after it has settled, 35 rest.
                self.assertLess(first["downlink"]["blocks"], 70)
                self.assertLess(first["downlink"]["bler_percent"], 10)

    def test_every_shipped_scenario_runs_at_each_delay(self):
        for path in sorted(SCENARIOS.glob("*.cfg")):
            has_layout = "layout =" in path.read_text(encoding="utf-8")
            smaller = ("--set", "layout.sites=1", "--set", "ues[0].count=9") if has_layout else ()
            for delay in 1, 2, 4, 16:
                with self.subTest(path.name, delay=delay):
                    summary = run_scenario(path, "--no-csv", "--no-report", "--set", "frames=40", *smaller,
                                           "--set", "warm_up_frames=0",
                                           "--set", f"uplink_delay_slots={delay}").summary
                    self.assertEqual([warning for warning in summary["warnings"]
                                      if warning["kind"] != "too_few_ues" and "beyond the run" not in warning["text"]
                                      and (delay == 1 or warning["kind"] != "too_late")], [])
                    self.assertEqual([fault for fault in fault_counts(summary) if fault[1]], [])
