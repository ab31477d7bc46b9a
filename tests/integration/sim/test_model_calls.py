"""Modelled calls: their start, failure, compressed mode and handovers."""

import math
import unittest

from calls import TWO_NODE_BS, call, frames_of, mean, scenario, ue, ue_column
from simulation import SCENARIOS, Run, run_scenario, slot_of

PERFECT = 'multipath = "perfect"; path_loss_db = 120;'
DRIVE = 'multipath = "static"; speed_kmh = 180; route = ( { x_m = 70; }, { x_m = 130; } );'


def shipped(name, *flags):
    return run_scenario(SCENARIOS / f"{name}.cfg", "--no-report", *flags)


def updates(run):
    return [" ".join(row["detail"].split()[:3]).rstrip(",")
            for row in run.named("active_set_update")]


class Start(unittest.TestCase):
    def test_the_keys_of_a_scripted_scenario_are_enough(self):
        gaps = "gap_patterns = ( { tgcfn = 20; tgsn = 8; tgl1 = 14; tgpl1 = 4; } );"
        variants = ["", "dpc_mode = 1;", 'dl_channel = "f_dpch";', 'tx_diversity = "sttd";',
                    'tx_diversity = "closed_loop_1";' + gaps, "limited_power_increase = true;",
                    "first_rls = false;", 'dl_channel = "f_dpch";' + gaps]
        run = call(200, *(ue(keys, number) for number, keys in enumerate(variants, 1)))
        for keys, entry in zip(variants, run.summary["ues"]):
            with self.subTest(keys):
                self.assertGreater(entry["in_sync_percent"], 90)
                self.assertLess(entry["uplink"]["bler_percent"], 6)
                self.assertLess(entry["downlink"]["bler_percent"] or 0, 6)

    def test_the_preamble_and_post_verification(self):
        keys = PERFECT + "pc_preamble_frames = 3; initial_ul_power_dbm = -7;"
        dark = 'outages = ( { start_frame = 0; frames = 10; direction = "dl"; } );'
        run = call(30, ue(keys), ue(keys + "post_verification = true;" + dark, 2))

        def frames(number):
            dpcch, total = (ue_column(run, name, number)
                            for name in ("ul_dpcch_dbm", "ul_total_dbm"))
            return "".join("." if total[slot] is None else "pd"[total[slot] > dpcch[slot]]
                           for slot in range(0, 15 * 18, 15))

        self.assertEqual(frames(1), "....pppddddddddddd")
        self.assertEqual(frames(2), "pppd........pppddd")
        self.assertIn(ue_column(run, "ul_dpcch_dbm")[60], (-8, -6))

    def test_gain_factors_algorithms_and_limits(self):
        run = call(40, ue(PERFECT + "ul_rate_kbps = 64;"),
                   ue(PERFECT + "power_control_algorithm = 2; initial_ul_power_dbm = 5;", 2),
                   ue(PERFECT + "max_ul_power_dbm = -2;", 3),
                   ue(PERFECT + "tpc_ul_step_db = 2; ul_rate_kbps = 0;", 4))
        dpcch = {number: ue_column(run, "ul_dpcch_dbm", number) for number in (1, 2, 4)}
        # A = 15/11 sqrt(64/12.2) = 3.12, so beta_c is 4.
        self.assertAlmostEqual(ue_column(run, "ul_total_dbm")[400] - dpcch[1][400],
                               10 * math.log10(1 + (15 / 4) ** 2), delta=0.02)
        steps = [slot for slot in range(61, 590) if dpcch[2][slot] != dpcch[2][slot - 1]]
        self.assertEqual({slot % 5 for slot in steps}, {4})
        self.assertEqual(mean(ue_column(run, "ul_total_dbm", 3), 20), -2)
        self.assertAlmostEqual(abs(dpcch[4][401] - dpcch[4][400]), 2, delta=0.02)
        self.assertEqual(ue_column(run, "ul_total_dbm", 4), dpcch[4])

    def test_keys_that_contradict_each_other_are_named(self):
        for keys, key in (("route = ( { x_m = 1; } ); path_loss_db = 100;", "path_loss_db"),
                          ("scatter_m = 5;", "scatter_m"),
                          ('multipath = "static"; route = ( { x_m = 1; }, { x_m = 2; } );',
                           "route"),
                          ("outages = ( { start_frame = 1; frames = 1; cell = 9; } );",
                           "outages[0].cell"),
                          ("handover = { };", "handover"),
                          (DRIVE + "handover = { drop_below_db = 2; };", "handover.drop_below_db"),
                          ("compressed_mode = { start_below_dbm = -90; };", "compressed_mode"),
                          ("dl_qout_db = 0;", "dl_qout_db"),
                          ("min_ul_power_dbm = 25;", "min_ul_power_dbm"),
                          ("beta_d = 14;", "beta_d")):
            with self.subTest(key):
                run = Run(scenario(1, ue(keys)))
                self.assertEqual(run.status, 2)
                self.assertIn(f"(at ues[0].{key})", run.stderr)


class Failure(unittest.TestCase):
    def test_one_call_outlasts_its_tunnel_and_one_is_released(self):
        run = shipped("tunnel", "--no-csv")
        (off,) = frames_of(run, "ue_transmitter_off")
        (failure,) = frames_of(run, "radio_link_failure")
        self.assertTrue(200 < off < 246)
        # N_OUTSYNC_IND and T_RLFAILURE, from about the time that the UE falls silent.
        self.assertAlmostEqual(failure, off + 20 + 100, delta=16)
        self.assertTrue(470 < frames_of(run, "radio_link_restore")[1] < 540)
        self.assertEqual(frames_of(run, "call_released"), [])
        self.assertEqual(frames_of(run, "call_released", 2),
                         [frames_of(run, "radio_link_failure", 2)[0] + 400])
        self.assertEqual(run.summary["released_calls"], 1)

    def test_the_ue_resumes_at_the_power_that_it_had(self):
        dark = 'outages = ( { start_frame = 40; frames = 30; direction = "dl"; } );'
        run = call(120, ue(PERFECT + dark))
        power = ue_column(run, "ul_dpcch_dbm")
        off, on = frames_of(run, "ue_transmitter_off")[0], frames_of(run, "ue_transmitter_on")[1]
        self.assertIsNone(power[15 * off])
        self.assertLessEqual(abs(power[15 * on] - power[15 * off - 1]), 1.01)

    def test_a_failed_set_goes_and_the_call_stays(self):
        run = call(120, ue("release_after_s = 0.1;"
                           "outages = ( { start_frame = 40; frames = 80; cell = 1; } );",
                           1, [1, 2]),
                   cells="{ id = 1; t_rlfailure_s = 0.1; }, { id = 2; node_b = 2; }")
        self.assertEqual([row["node_b"] for row in run.named("radio_link_deletion")], ["1"])
        self.assertEqual(run.summary["released_calls"], 0)
        self.assertLess(run.summary["ul_bler_percent"], 3)


class CompressedMode(unittest.TestCase):
    def test_the_ue_leaves_the_gaps_and_recovers_with_larger_steps(self):
        run = call(40, ue(PERFECT + """rpp = 1; dl_sir_target_db = 5; gap_patterns = (
            { tgcfn = 30; tgprc = 1; tgsn = 2; tgl1 = 3; tgpl1 = 4; delta_sir1_db = 1.5; } );"""))
        power = ue_column(run, "ul_dpcch_dbm")
        self.assertEqual([slot for slot in range(60, 599) if power[slot] is None], [452, 453, 454])
        self.assertEqual([round(abs(power[slot] - power[slot - 1]), 1) for slot in range(456, 461)],
                         [2, 2, 2, 1, 1])
        # Six pilot bits become five, which is 0.79 dB, beside the 1 dB step.
        self.assertIn(round(power[450] - power[449], 1), (1.8, -0.2))
        target = ue_column(run, "dl_sir_target_db")
        self.assertEqual([target[slot] for slot in (449, 450, 465)], [5, 5 + 3 + 1.5, 5])

    def test_the_rnc_runs_the_pattern_while_the_pilot_is_weak(self):
        run = shipped("compressed-mode")
        start, stop = frames_of(run, "compressed_mode_command")
        gaps = [slot // 15 for slot, power in run.column("dl_power_db").items() if power is None]
        self.assertEqual(min(gaps), start + 4)
        self.assertAlmostEqual(max(gaps), stop + 2, delta=2)
        self.assertLess(run.summary["dl_bler_percent"], 2)


class Handover(unittest.TestCase):
    def assert_handed_over(self, run):
        self.assertEqual(updates(run), ["adds cell 2", "drops cell 1"])
        self.assertEqual(run.summary["radio_link_failures"], 0)
        self.assertLess(max(run.summary["ul_bler_percent"], run.summary["dl_bler_percent"]), 2)

    def test_softer_handover_adds_to_the_set(self):
        run = shipped("softer-handover", "--no-csv")
        self.assert_handed_over(run)
        self.assertEqual(len(run.named("radio_link_addition")), 1)
        self.assertEqual(len(run.named("radio_link_restore")), 1)

    def test_soft_handover_spans_two_daemons_and_balances_them(self):
        run = shipped("soft-handover", "--no-csv")
        self.assert_handed_over(run)
        # 37.6 log((1000 - x) / x) is 3 dB at 454.2 m and -5 dB at 575.9 m; then 200 ms to trigger.
        for frame, place_m in zip(frames_of(run, "active_set_update"), (454.2, 575.9)):
            self.assertAlmostEqual(frame, (place_m - 380) / (50 / 360) + 20, delta=2)
        controls = run.named("dl_power_control")
        self.assertEqual({row["node_b"] for row in controls if "common" in row["detail"]},
                         {"1", "2"})
        self.assertIn("none", controls[-1]["detail"])

    def test_a_new_node_b_takes_up_the_timing_and_the_gaps(self):
        run = call(150, ue(DRIVE + """handover = { time_to_trigger_ms = 0; }; gap_patterns = (
                       { tgcfn = 7; tgprc = 19; tgsn = 11; tgl1 = 7; tgpl1 = 5; } );"""),
                   cells="{ id = 1; }, { id = 2; node_b = 2; x_m = 200; t_cell_chips = 512; }")
        self.assertEqual(updates(run), ["adds cell 2", "drops cell 1"])
        gaps = {15 * (7 + 5 * pattern) + 11 + slot for pattern in range(19) for slot in range(7)}
        for cell in (1, 2):
            powers = run.column("dl_power_db", cell=cell)
            self.assertEqual({slot for slot in powers if powers[slot] is None}, gaps & set(powers))
        self.assertLess(run.summary["ul_bler_percent"], 2)

    def test_a_better_cell_replaces_the_worst_of_a_full_set(self):
        run = call(150, ue(DRIVE + "handover = { max_links = 2; drop_below_db = 30; };", 1, [1, 3]),
                   cells=TWO_NODE_BS + ", { id = 3; x_m = -60; }", flags=("--no-csv",))
        self.assertEqual(updates(run), ["drops cell 3", "adds cell 2"])


class OtherShippedScenarios(unittest.TestCase):
    def test_the_ue_obeys_a_first_order_that_switches_its_secondary_uplink_off(self):
        run = shipped("secondary-uplink", "--set", "frames=12", "--set", "ues[0].secondary_uplink.active=true",
                      "--set", "actions[0].frame=10", "--set", "actions[0].hsdpa.order.secondary_uplink=false")
        (order,), (_, stop) = run.named("hs_scch_order"), run.named("secondary_uplink")
        self.assertEqual((slot_of(stop), stop["detail"]), (slot_of(order), "the UE stops transmitting"))

    def test_a_voice_call_stays_up(self):
        summary = shipped("voice", "--no-csv", "--set", "frames=500").summary
        self.assertGreater(summary["in_sync_percent"], 97)
        self.assertLess(max(summary["ul_bler_percent"], summary["dl_bler_percent"]), 2)

    def test_each_kind_of_diversity_needs_less_power(self):
        links = shipped("diversity", "--no-csv", "--set", "frames=1000").summary["links"]
        none, sttd, mode_1 = (link["dl_power_mean_db"] for link in links)
        self.assertGreater(none, sttd + 0.5)
        self.assertGreater(sttd, mode_1 + 0.5)

    def test_the_loaded_cell_starts_full_and_stays_within_its_maximum(self):
        start = shipped("loaded-cell", "--no-csv", "--set", "frames=4").summary
        self.assertAlmostEqual(start["cells"][0]["power_max_dbm"], 43, delta=0.1)
        summary = shipped("loaded-cell", "--no-csv", "--set", "frames=300").summary
        self.assertGreater(summary["cells"][0]["congested_percent"], 0)
        self.assertLess(summary["cells"][0]["power_max_dbm"], 43.01)
        self.assertEqual(summary["radio_link_failures"], 0)

    def test_limited_power_increase_slows_the_rise(self):
        run = shipped("limited-power-increase")
        free, limited = (run.column("dl_power_db", number) for number in (1, 2))
        self.assertGreater(free[1525] - free[1499], 15)
        self.assertEqual(max(limited[slot] - limited[slot - 31] for slot in range(1400, 1800)
                             if limited[slot] > limited[slot - 1]), 5)
        self.assertAlmostEqual(mean(limited, 120, 130), mean(free, 120, 130), delta=1)
