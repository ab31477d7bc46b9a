"""The modelled RNC: first cells, serving cells, admission, traffic, other carriers and warnings."""

import math
import unittest

from calls import call, frames_of, ue, ue_column
from simulation import SCENARIOS, run_scenario, slot_of

DRIVE = 'multipath = "static"; speed_kmh = 180; route = ({ x_m = 80; }, { x_m = 140; });'
HSPA = "hsdpa = { codes = 10; }; e_dch = { };"
GAPS = 'gap_patterns = ({ tgsn = 4; tgl1 = 7; tgpl1 = 2; direction = "%s"; });'


def play(scenario, *flags):
    return run_scenario(scenario, "--no-report", *flags)


def kinds(run):
    return [(warning["kind"], warning["text"].partition(":")[0]) for warning in run.summary["warnings"]]


class FirstCell(unittest.TestCase):
    def test_a_ue_that_names_none_starts_on_its_best(self):
        # At 550 m the nearer cell is 3.3 dB better off, and the other's P-CPICH 5 dB stronger.
        run = play("frames = 20; cells = ({ id = 4; cpich_power_dbm = 35; },"
                   "{ id = 9; node_b = 2; x_m = 1000; cpich_power_dbm = 30; hsdpa = { }; });"
                   "ues = ({ id = 1; route = ({ x_m = 550; }); }, { id = 2; route = ({ x_m = 600; }); },"
                   "{ id = 3; route = ({ x_m = 500; }); hs_dsch = { }; },"
                   "{ id = 4; route = ({ x_m = 900; }); links = ({ initial_dl_power_db = -7.5; }); });")
        self.assertEqual([(link["ue"], link["cell"]) for link in run.summary["links"]],
                         [(1, 4), (2, 9), (3, 9), (4, 9)])
        self.assertEqual(run.column("dl_power_db", 4, 9)[0], -7.5)
        self.assertEqual(len(run.named("radio_link_restore")), 4)


class ServingCell(unittest.TestCase):
    def drive(self, node_b, keys="", *flags):
        return play(f"frames = 130; cells = ({{ id = 1; {HSPA} }}, {{ id = 2; node_b = {node_b}; x_m = 200; {HSPA} }});"
                    f"ues = ({{ id = 1; {DRIVE} hs_dsch = {{ }}; e_dch = {{ tti_ms = 2; }}; {keys} }});", *flags)

    def test_it_follows_the_ue_within_a_node_b_and_across_two(self):
        # Cell 2 is 4 dB better from x / (200 - x) = 10^(4 / 37.6) on, and the UE goes 0.5 m a frame.
        crossing = math.ceil((200 / (1 + 10 ** (-4 / 37.6)) - 80) / 0.5)
        for node_b in 1, 2:
            with self.subTest(node_b=node_b):
                run = self.drive(node_b, "signalling_delay_ms = 150; handover = { time_to_trigger_ms = 20;"
                                 "serving_hysteresis_db = 4; serving_time_to_trigger_ms = 70; };")
                self.assertEqual(frames_of(run, "serving_cell_change"), [crossing + 7])
                change = 15 * (crossing + 7 + 15)
                sent = [(3 * int(row["subframe"]), row["cell"]) for row in run.csv("hs.csv")]
                self.assertEqual({(slot >= change, cell) for slot, cell in sent}, {(False, "1"), (True, "2")})
                self.assertLess(min(slot for slot, cell in sent if cell == "2"), change + 30)
                grants = {(slot_of(row) >= change, row["cell"]) for row in run.csv("e_dch_signals.csv")
                          if row["channel"] == "e_agch"}
                self.assertEqual(grants - {(True, "2")}, {(False, "1")})
                # A cell that still served either channel would be kept.
                self.assertIn("drops cell 1", run.named("active_set_update")[-1]["detail"])
                self.assertEqual(run.named("refused") + run.summary["warnings"], [])

    def test_a_ue_with_dtx_and_a_run_over_nbap_change_too(self):
        dtx = 'dl_channel = "f_dpch"; ul_rate_kbps = 0; dtx_drx = { };'
        for run in self.drive(2, dtx), self.drive(2, "", "--nbap"):
            self.assertEqual(run.named("refused"), [])
            self.assertEqual({row["cell"] for row in run.csv("hs.csv")}, {"1", "2"})

    def test_it_can_be_held(self):
        run = self.drive(2, "handover = { serving_cell_change = false; };")
        self.assertEqual({row["cell"] for row in run.csv("hs.csv")}, {"1"})

    def test_a_file_arrives_whole_across_the_change(self):
        run = play(f"frames = 250; cells = ({{ id = 1; {HSPA} }}, {{ id = 2; node_b = 2; x_m = 200; {HSPA} }});"
                   f"ues = ({{ id = 1; {DRIVE} hs_dsch = {{ category = 12; }};"
                   "downloads = { size_kbytes = 300; reading_time_s = 100000; }; });")
        self.assertEqual([cell["hsdpa"]["throughput_kbps"] > 100 for cell in run.summary["cells"]], [True] * 2)
        self.assertAlmostEqual(run.summary["hsdpa"]["throughput_kbps"] * 2.5, 2400, delta=25)
        self.assertEqual(run.summary["downloads"]["files"], 1)


class Traffic(unittest.TestCase):
    def test_downloads_take_turns_with_reading(self):
        # Category 12 carries 3,319 bits in 2 ms at its best CQI, so 400 kbit take 0.24 s.
        summary = call(800, ue('multipath = "perfect"; hs_dsch = { category = 12; };'
                               "downloads = { size_kbytes = 50; reading_time_s = 0.1; };"),
                       cells="{ id = 1; hsdpa = { }; }", top="warm_up_frames = 50;", flags=["--no-csv"]).summary
        downloads = summary["ues"][0]["downloads"]
        self.assertAlmostEqual(downloads["time_mean_s"], 0.25, delta=0.02)
        self.assertAlmostEqual(downloads["throughput_kbps"], 400 / downloads["time_mean_s"], delta=5)
        self.assertAlmostEqual(downloads["files"], 7.5 / 0.35, delta=4)

    def test_each_call_starts_its_features_afresh(self):
        # The DPCCH2 starts at the DPCCH's power. In this scenario's outage, it ends each call above it.
        run = play(SCENARIOS / "dpcch2.cfg", "--set", "frames=120", "--set", "ues[0].outages[0].start_frame=0",
                   "--set", "ues[0].calls={ arrivals_per_s = 100; mean_duration_s = 0.3; }")
        offsets = {slot_of(row): float(row["offset_db"]) for row in run.csv("dpcch2.csv")}
        starts = [offsets[slot] for slot in offsets if slot - 1 not in offsets]
        self.assertGreater(max(offsets[slot] for slot in sorted(offsets)[:-1] if slot + 1 not in offsets), 3)
        self.assertEqual(set(starts), {0})

    def test_speech_pauses_in_both_directions(self):
        run = call(300, ue('count = 10; multipath = "perfect"; path_loss_db = 135;'
                           "voice_activity = 0.3; talk_spurt_s = 0.1;"), top="warm_up_frames = 20;",
                   flags=("--csv-every", 100))
        for direction in "uplink", "downlink":
            self.assertAlmostEqual(sum(entry[direction]["blocks"] for entry in run.summary["ues"]) / 2800,
                                   0.3, delta=0.06)
        # Slot format 11 gives the DPDCH 28 of its 40 bits.
        links_mw = 10 * 10 ** (3.3 + run.summary["dl_power_linear_mean_db"] / 10)
        self.assertAlmostEqual((10 ** (run.summary["cells"][0]["power_mean_dbm"] / 10) - 10 ** 3.3) / links_mw,
                               12 / 40 + 0.3 * 28 / 40, delta=0.05)


class Admission(unittest.TestCase):
    def blocked(self, limits, keys="", cell=""):
        calls = call(2, ue(f"count = 60; {keys}"), top=f"admission = {{ {limits} }};",
                     cells=f"{{ id = 1; {cell} }}", flags=["--no-csv"]).summary["calls"]
        return {key[len("blocked_by_"):]: count for key, count in calls.items() if "blocked" in key and count}

    def test_each_limit_admits_what_fits(self):
        # At 6 dB a call takes x / (2 + x) of the RTWP, with x = 3.98 / 256 * 2.86: 2.175 %. 3 dB is 49.9 %.
        self.assertEqual(self.blocked("max_noise_rise_db = 3;"), {"ul_load": 60 - 22})
        # A fifth of 43 dBm leaves as much as the P-CPICH has, which is 15.8 links at -12 dB.
        self.assertEqual(self.blocked("max_dl_power_percent = 20;"), {"dl_power": 60 - 15})
        # 14 HS-PDSCHs, 4 HS-SCCHs and the common channels leave 10 codes; 15 leave 2, for 40 F-DPCHs.
        self.assertEqual(self.blocked("", cell="hsdpa = { codes = 14; };"), {"codes": 60 - 10})
        self.assertEqual(self.blocked("", 'dl_channel = "f_dpch"; ul_rate_kbps = 0;', "hsdpa = { };"),
                         {"codes": 60 - 40})
        # An E-AGCH at code 240 of 256 lies in the 15th HS-PDSCH, so the Node B takes 14. E-DCH takes 2 of the 10 left.
        self.assertEqual(self.blocked("", cell="hsdpa = { }; e_dch = { e_agch_codes = [240]; };"), {"codes": 60 - 8})

    def test_too_few_copies_are_no_blocking(self):
        run = call(50, ue("calls = { arrivals_per_s = 100; };"))
        self.assertEqual((kinds(run), run.summary["blocking_percent"]), ([("too_few_ues", "UE 1")], 0))


class OtherCarrier(unittest.TestCase):
    def edge(self, node_b, direction="both", margin_db=3):
        """Cell 1 arrives at -95.1 dBm, and cell 2, 800 m away, at -91.5 dBm."""
        return call(90, ue(f'multipath = "static"; route = ({{ x_m = 1000; }}); {GAPS % direction}'
                           "compressed_mode = { start_below_dbm = -94; measurement_slots = 35;"
                           f"handover_margin_db = {margin_db}; }}; signalling_delay_ms = 60;"),
                    cells=f"{{ id = 1; dl_uarfcn = 10562; }},"
                          f"{{ id = 2; node_b = {node_b}; x_m = 1800; dl_uarfcn = 10587; }}")

    def test_the_ue_measures_in_its_gaps_and_is_handed_over(self):
        for node_b in 1, 2:
            run = self.edge(node_b)
            gaps = [slot for slot, power in run.column("dl_power_db").items() if power is None]
            (decided,) = frames_of(run, "carrier_handover")
            self.assertEqual(decided, gaps[34] // 15 + 1)
            self.assertIn("cell 2 arrives at -91.5 dBm", run.named("other_carrier_measured")[0]["detail"])
            self.assertEqual(max(run.column("state")), 15 * (decided + 6) - 1)
            after = run.column("state", cell=2)
            self.assertEqual((min(after), after[15 * 90 - 1]), (15 * (decided + 7), "in_sync"))
            self.assertNotIn(None, run.column("dl_power_db", cell=2).values())
            self.assertEqual((run.summary["calls"]["attempts"], run.summary["warnings"]), (1, []))

    def test_it_stays_without_downlink_gaps_or_the_margin(self):
        self.assertEqual(self.edge(2, "ul").named("other_carrier_measured"), [])
        run = self.edge(2, margin_db=4)
        self.assertEqual((len(run.named("other_carrier_measured")) > 1, run.named("carrier_handover")), (True, []))


class Warnings(unittest.TestCase):
    def test_calls_that_go_wrong_are_named_on_the_terminal_and_in_the_summary(self):
        outage = 'outages = ({ start_frame = 30; frames = 999; direction = "%s"; });'
        run = call(260, ue(), ue("path_loss_db = 170;", 2), ue(outage % "ul" + "release_after_s = 0.1;", 3),
                   ue(outage % "dl", 4), ue('hs_dsch = { }; multipath = "perfect";', 5, cells=(2,)),
                   ue("start_frame = 255;", 6),
                   cells="{ id = 1; t_rlfailure_s = 0.1; }, { id = 2; hsdpa = { codes = 0; }; }", flags=["--no-csv"])
        self.assertEqual(sorted(kinds(run)), [("call_dropped", "UE 3"), ("call_dropped", "UE 4"),
                                              ("call_never_started", "UE 2"), ("no_service", "UE 4"),
                                              ("no_service", "UE 5")])
        self.assertEqual(run.stderr.splitlines()[-5:],
                         ["nodeb-sim: warning: " + warning["text"] for warning in run.summary["warnings"]])
        self.assertEqual([run.summary["calls"][key] for key in ("never_started", "dropped", "without_service")],
                         [1, 2, 2])

    def test_an_e_dch_that_gets_no_grant_has_no_service(self):
        link = "links = ({{ cell = {}; initial_dl_power_db = -10; e_dch = {{ serving = true; }}; }});"
        run = play("frames = 220; cells = ({ id = 1; e_dch = { target_noise_rise_db = 0; }; }, { id = 2; e_dch = { }; });"
                   f"ues = ({{ id = 1; e_dch = {{ }}; {link.format(1)} }}, {{ id = 2; e_dch = {{ }}; {link.format(2)} }});",
                   "--no-csv")
        self.assertEqual(kinds(run), [("no_service", "UE 1")])

    def test_what_the_node_b_finds_suspect_is_passed_on(self):
        run = call(1, ue(), cells="{ id = 1; local_cell_id = 7; }, { id = 2; local_cell_id = 7; }")
        self.assertEqual(kinds(run), [("suspect_request", "Cell 2")])
        self.assertIn("local_cell_id", run.stderr)


class InnerLoopKeys(unittest.TestCase):
    def test_the_ue_takes_its_step_from_its_set_up_or_else_its_cell(self):
        run = call(30, ue('multipath = "perfect";'), ue('multipath = "perfect"; tpc_ul_step_db = 1;', 2),
                   cells="{ id = 1; tpc_ul_step_db = 2; }")
        for number, step in (1, 2), (2, 1):
            powers = ue_column(run, "ul_dpcch_dbm", number)
            self.assertEqual({round(abs(powers[slot] - powers[slot - 1]), 1) for slot in range(300, 440)}, {step})
        self.assertIn("tpc_ul_step_db = 1", run.named("radio_link_setup")[1]["detail"])
