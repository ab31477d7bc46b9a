"""Measurements in scenarios, and through the daemon's sockets."""

import functools
import math
import re
import struct
import unittest

from harness import link_setup, set_record
from options import RecordsCase
from simulation import SCENARIOS, run_scenario


def reports(run, number, scope="ue"):
    return [(int(row["frame"]), float(row["value"])) for row in run.csv("measurements.csv")
            if row["id"] == str(number) and (row["object"] == "cell") == (scope == "cell")]


def actions(*requests, more=""):
    return "actions = (" + ", ".join(
        f"{{ frame = 0; measurement_initiation = {{ id = {number}; {keys} }}; }}"
        for number, keys in enumerate(requests)) + more + ");"


class Measurements(unittest.TestCase):
    def test_every_event_on_a_scripted_rtwp(self):
        levels = [-105] * 20 + [-95] * 40 + [-101] * 20 + [-105] * 40
        events = ['"event_a"; threshold = -100.0; hysteresis_ms = 150;',
                  '"event_b"; threshold = -104.0;',
                  '"event_c"; threshold = 9.9; change_time_ms = 100;',
                  '"event_d"; threshold = 9.9; change_time_ms = 300;',
                  '"event_e"; threshold = -100.0; threshold_2 = -103.0; period_ms = 250;',
                  '"event_f"; threshold = -104.0; threshold_2 = -96.0;',
                  '"periodic"; period_ms = 400; filter_coefficient = 2;']
        run = run_scenario(f"frames = 121; cells = ({{ id = 1; rtwp_dbm = {levels}; }});" + actions(
            *(f'type = "rtwp"; cell = 1; reporting = {keys}' for keys in events)))
        self.assertEqual([reports(run, number, "cell") for number in range(7)], [
            [(45, -95)],
            [(10, -105), (90, -105)],
            [(30, -95)],
            [(90, -105)],
            [(30, -95), (55, -95), (80, -101), (90, -105)],
            [(10, -105), (30, -95), (90, -105)],
            [(40, -97.5), (80, -99.66), (120, -104.67)],
        ])

    def test_compressed_mode(self):
        """Gaps count in the code power and not in the SIR, whose target has the DeltaSIR terms."""
        run = run_scenario("""frames = 11; cells = ({ id = 1; cpich_power_dbm = 30.0; });
            ues = ({ id = 1; ul_slot_format = 1; ul_sir_target_db = 5.0; dl_inner_loop = false;
                gap_patterns = ({ tgcfn = 2; tgprc = 1; tgpl1 = 4; tgsn = 4; tgl1 = 7;
                                  dl_method = "higher_layer"; delta_sir1_db = 3.0; });
                links = ({ cell = 1; initial_dl_power_db = -10.0; });
                script = { sir_db = [9]; }; });""" + actions(
            *(f'type = "{name}"; context_id = 1; reporting = "periodic"; period_ms = 100;'
              for name in ("sir", "sir_error", "code_power"))))
        raised = 8 * 10 ** 0.3
        for number, value in enumerate([9, 4 - 10 * math.log10((105 + raised) / 113),
                                        20 + 10 * math.log10((135 + raised) / 150)]):
            self.assertAlmostEqual(reports(run, number)[0][1], value, delta=0.006)

    def test_on_demand_is_what_is_reported_periodically(self):
        """Slots are lost, the SIR and the power vary, and every other frame has a gap and a raised target."""
        objects = [f'type = "{name}"; context_id = 1;' for name in ("sir", "sir_error", "code_power")]
        objects += [f'type = "{name}"; cell = 1;' for name in ("carrier_power", "rtwp")]
        text = """frames = 41; cells = ({ id = 1; rtwp_dbm = [-100, -90]; });
            ues = ({ id = 1; links = ({ cell = 1; initial_dl_power_db = 0; });
                gap_patterns = ({ tgcfn = 2; tgsn = 4; tgl1 = 7; tgpl1 = 2; delta_sir1_db = 3.0; });
                script = { sync = "i"; sir_db = [0, 10, 5]; tpc = "11000"; received = "11110"; }; });""" + actions(
            *(f'{keys} reporting = "periodic"; period_ms = 400;' for keys in objects),
            more="".join(f", {{ frame = 40; slot = 1; measurement_initiation = {{ id = 9; {keys} }}; }}"
                         for keys in objects))
        for delay in 1, 16:
            run = run_scenario(text, "--set", f"uplink_delay_slots={delay}", "--no-report")
            periodic = sorted((int(row["id"]), float(row["value"])) for row in run.csv("measurements.csv"))
            on_demand = [float(re.findall(r"\bvalue = (-?[\d.]+)", row["detail"])[0])
                         for row in run.events if "on_demand" in row["detail"] and "value =" in row["detail"]]
            self.assertEqual((len(on_demand), len(periodic)), (5, 5))
            for value, (_, expected) in zip(on_demand, periodic):
                self.assertAlmostEqual(value, expected, delta=0.011)
            self.assertEqual(on_demand[4], -92.6)

    def test_an_f_dpch_fills_a_tenth_of_the_slot(self):
        run = run_scenario("""frames = 11; cells = ({ id = 1; });
            ues = ({ id = 1; count = 4; dl_channel = "f_dpch"; links = ({ cell = 1; initial_dl_power_db = 0; });
                     script = { sync = "i"; }; });"""
                           + actions('type = "carrier_power"; cell = 1; reporting = "periodic"; period_ms = 100;'))
        self.assertEqual(reports(run, 0, "cell"), [(10, 14)])

    def test_carrier_power_leaves_out_what_is_silent(self):
        def percent(keys):
            run = run_scenario(f"frames = 11; cells = ({{ id = 1; {keys} }});" + actions(
                *(f'type = "{name}"; cell = 1; reporting = "periodic"; period_ms = 100;'
                  for name in ("carrier_power", "non_hs_carrier_power"))), "--no-report")
            self.assertEqual(reports(run, 0, "cell"), reports(run, 1, "cell"))
            return reports(run, 0, "cell")[0][1]

        # The P-CPICH is 10 %. A PICH sends 96 % of the time, a CSICH 20 %, and an indicator 1.6 slots.
        self.assertEqual(percent("s_ccpchs = ({ id = 1; pch = { id = 1; power_db = 0; }; pich = { id = 2; power_db = 0; }; });"), 29.6)
        self.assertEqual(percent("cpch = { id = 1; csich_power_db = 0; };"), 12)
        self.assertEqual(percent("""prachs = ({ id = 1; signatures = [0]; sub_channels = [8]; aich = { power_db = 0; }; });
            preambles = ({ access_slot = 8; signature = 0; });"""), round(10 + 10 * 1.6 / 150, 2))
        # The first idle period, of one slot, starts in frame 5 or 6.
        self.assertEqual(percent("ipdl = { spacing_frames = 5; length_symbols = 10; offset = 0; seed = 1; };"),
                         round(10 * 149 / 150, 2))

    def test_round_trip_time(self):
        run = run_scenario("""frames = 21; cells = ({ id = 1; }); ues = ({ id = 1;
            links = ({ cell = 1; initial_dl_power_db = -10; });
            script = { round_trip_chips = %s; }; });""" % ([875.9375] * 10 + [1030.3125] * 10)
                           + actions('type = "round_trip_time"; context_id = 1; reporting = "periodic"; period_ms = 100;'))
        # TS 25.133: bin 1 starts at 876 chips, and each is a sixteenth wide.
        self.assertEqual([(row["object"], row["bin"]) for row in run.csv("measurements.csv")],
                         [("link", "0"), ("link", "2470")])

    def test_what_admission_control_needs_of_hsdpa(self):
        ue = """{ id = %d; dl_channel = "f_dpch"; multipath = "perfect"; path_loss_db = 125.0; hs_rate_kbps = %d;
            hs_dsch = { priority = %d; guaranteed_bit_rate_bps = %d; }; dl_inner_loop = false; ul_rate_kbps = 0;
            e_dch = { }; links = ({ cell = 1; initial_dl_power_db = 0; e_dch = { serving = true; }; }); }"""
        run = run_scenario(
            "frames = 161; cells = ({ id = 1; hsdpa = { }; e_dch = { }; }); "
            f"ues = ({ue % (1, 360, 0, 100000)}, {ue % (2, 840, 15, 300000)}, {ue % (3, 240, 15, 0)});"
            + actions(*(f'type = "{name}"; cell = 1; reporting = "periodic"; period_ms = 1600; filter_coefficient = 2;'
                        for name in ("carrier_power", "non_hs_carrier_power", "hs_dsch_provided_bit_rate",
                                     "hs_dsch_required_power")),
                      'type = "hs_dsch_provided_bit_rate"; cell = 1; reporting = "periodic"; period_ms = 100;'),
            "--no-report")
        values = {(int(row["id"]), row["object_id"]): float(row["value"]) for row in run.csv("measurements.csv")}
        self.assertEqual(set(values), {(0, ""), (1, ""), (2, "0"), (2, "15"), (3, "0"), (3, "15"), (4, "0"), (4, "15")})
        # The P-CPICH is a tenth of the maximum, and each F-DPCH a tenth of that.
        self.assertEqual(values[1, ""], 13)
        self.assertGreater(values[0, ""], 14)
        for priority, offered_kbps in ("0", 360), ("15", 1080):
            rates = [float(row["value"]) for row in run.csv("measurements.csv")
                     if (row["id"], row["object_id"]) == ("4", priority)]
            self.assertAlmostEqual(sum(rates) / 16, offered_kbps, delta=0.03 * offered_kbps)
            self.assertAlmostEqual(values[2, priority], functools.reduce(lambda old, new: (old + new) / 2, rates),
                                   delta=0.01)
        self.assertAlmostEqual(values[3, "15"] / values[3, "0"], 3, delta=0.3)

    def test_the_example(self):
        run = run_scenario(SCENARIOS / "measurements.cfg")
        self.assertEqual(run.named("refused"), [])
        self.assertEqual([frame for frame, _ in reports(run, 1)], list(range(24, 700, 24)))
        self.assertAlmostEqual(reports(run, 2, "cell")[0][1], -103, delta=0.3)
        for number in (2, 3, 4):
            self.assertIn(reports(run, number)[0][0], range(300, 360))
        self.assertLess(reports(run, 2)[-1][1], 24)


class Requests(RecordsCase):
    def reports(self):
        return [body for kind, body in self.rnc.events() if kind == "measurement_report"]

    def test_acknowledged_preambles(self):
        self.start(cell="common_channels { prachs { id: 3 rach_id: 9 signatures: [0, 1, 2] "
                   "sub_channels: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11] aich { id: 4 } } }")
        ask = ("measurement_initiation { id: %d type: MEASUREMENT_TYPE_ACKNOWLEDGED_PREAMBLES "
               "cell: 1 rach_id: %d %s }")
        self.assertEqual(self.rnc.request(ask % (1, 8, "")).refusal.field, "rach_id")
        self.rnc.do(ask % (1, 9, "reporting: REPORTING_PERIODIC period_ms: 20"))
        self.l1.run(33)
        # In access slot 2: two preambles above the threshold, and one below.
        self.l1.step(access={"preambles": b"".join(
            struct.pack("<HBBBBh", 0, 3, 0, 2, signature, ratio)
            for signature, ratio in enumerate([-1000, -1000, -3000]))})
        self.l1.run(30)
        self.assertEqual(self.rnc.do(ask % (2, 9, "")).measurement.values[0].bin, 2)
        self.l1.run(30)
        self.assertEqual([(r.frame, r.values[0].bin) for r in self.reports()],
                         [(2, 0), (4, 2), (6, 0)])
        self.rnc.do('cell_reconfiguration { config { id: 1 } remove: "prachs" }')
        self.l1.run(60)
        self.assertEqual(self.reports(), [])

    def test_measurements_outlive_the_daemon(self):
        ask = ("measurement_initiation { id: %d type: MEASUREMENT_TYPE_%s "
               "reporting: REPORTING_PERIODIC period_ms: 100 }")
        self.start(link_setup(7), ask % (4, "SIR context_id: 7"), ask % (5, "SIR context_id: 7"),
                   ask % (5, "CARRIER_POWER cell: 1"), "measurement_termination { id: 4 }",
                   save_state=True)
        self.l1.run(20, set_record())
        self.nodebd.stop()
        self.nodebd.start()
        self.rnc, self.l1 = self.nodebd.control(), self.nodebd.l1()
        self.l1.run(180, set_record(sir_db=3.5))
        self.assertEqual(sorted((r.id, r.values[0].value) for r in self.reports()),
                         [(5, 3.5), (5, 11)])

    def test_the_audit_lists_what_runs_after_a_restart(self):
        daemon = self.daemon(save_state=True)
        start = "measurement_initiation { id: %d %s reporting: REPORTING_PERIODIC period_ms: 100 }"
        daemon.control().do("cell_setup { id: 1 }",
                            *(start % (n, "type: MEASUREMENT_TYPE_RTWP cell: 1") for n in range(17)),
                            start % (5, "type: MEASUREMENT_TYPE_SIR context_id: 1048575"),
                            "measurement_termination { id: 2 }")
        daemon.stop()
        daemon.start()
        rnc = daemon.control()

        def page(keys):
            return rnc.request(f"audit {{ scope: AUDIT_SCOPE_MEASUREMENTS {keys} }}").audit

        first = page("")
        last = page(f"cursor: {first.next_cursor}")
        self.assertEqual([each.id for each in first.measurements], [0, 1, *range(3, 17)])
        self.assertEqual([each.context_id for each in last.measurements], [1048575])
        self.assertFalse(last.HasField("next_cursor"))
        self.assertEqual([each.HasField("cell") for each in page("id: 5").measurements], [True, False])
        self.assertEqual(len(page("id: 2").measurements), 0)
