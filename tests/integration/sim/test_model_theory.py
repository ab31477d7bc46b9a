"""The closed loop against theory. docs/model.md gives the figures."""

import math
import statistics
import unittest

from calls import TWO_NODE_BS, call, mean, ue, ue_column
from simulation import SCENARIOS, run_scenario

MODE_1_DB = 10 * math.log10(1 + math.sin(math.pi / 4))
NO_CSV = ("--no-csv",)


def figure(run, first_id, group, name):
    """The mean over the copies of one UE, whose ids share their hundreds."""
    return statistics.mean(entry[group][name] for entry in run.summary["ues"]
                           if entry["id"] // 100 == first_id // 100)


class Diversity(unittest.TestCase):
    def test_the_shipped_scenario_gains_2_32_db(self):
        run = run_scenario(SCENARIOS / "mode1-gain.cfg", "--no-csv", "--no-report")
        self.assertAlmostEqual(run.summary["diversity_gain_db"], MODE_1_DB, delta=0.15)

    def test_the_gain_falls_with_speed_delay_and_errors_as_theory_says(self):
        # 1 + sin(pi/4) (1 - 2 errors) J0^2, over the ages of the two commands: the loop's timing
        # and one slot more, or two more at the end of a frame.
        cases = {100: (3, 0, 1, 2.32), 200: (60, 0, 1, 1.80), 300: (60, 0, 2, 1.13),
                 400: (120, 0, 1, 0.89), 500: (3, 0.1, 1, 1.95), 600: (3, 0.5, 1, 0.0)}
        ues = [ue(f"""count = 12; tx_diversity = "closed_loop_1"; multipath = "flat";
                      speed_kmh = {speed}; feedback_error_rate = {errors};""", number, [timing])
               for number, (speed, errors, timing, _) in cases.items()]
        run = call(500, *ues, flags=NO_CSV,
                   cells="{ id = 1; }, { id = 2; closed_loop_timing = 2; }")
        for number, case in cases.items():
            with self.subTest(case):
                self.assertAlmostEqual(figure(run, number, "downlink", "diversity_gain_db"),
                                       case[-1], delta=0.15)

    def test_antenna_verification_saves_power_when_feedback_is_wrong(self):
        ues = [ue(f"""count = 8; tx_diversity = "closed_loop_1"; multipath = "flat"; po3_db = 3;
                      feedback_error_rate = 0.1; antenna_verification = {verify};""", number)
               for number, verify in ((100, "true"), (200, "false"))]
        run = call(300, *ues, flags=NO_CSV)
        self.assertLess(figure(run, 100, "downlink", "sir_spread_db"),
                        0.8 * figure(run, 200, "downlink", "sir_spread_db"))


class Loops(unittest.TestCase):
    def test_the_inner_loop_narrows_the_spread_at_3_kmh_and_hardly_at_120(self):
        # Without a loop, Rayleigh fading spreads the SIR by 10 pi / (ln(10) sqrt(6)) dB. The
        # model's floor, 15 dB below zero, takes a little off that.
        free_db = 10 * math.pi / math.log(10) / math.sqrt(6)
        held = "max_ul_power_dbm = 5; min_ul_power_dbm = 5; dl_inner_loop = false;"
        cases = {100: (3, held), 200: (3, ""), 300: (120, held), 400: (120, "")}
        ues = [ue(f"""count = 6; multipath = "flat"; speed_kmh = {speed}; ul_bler_target = 0;
                      dl_bler_target = 0; dl_sir_target_db = 10; ul_sir_target_db = 10; {keys}""",
                  number, [number]) for number, (speed, keys) in cases.items()]
        cells = ", ".join(f"{{ id = {number}; rx_antennas = 1; }}" for number in cases)
        run = call(500, *ues, cells=cells, flags=NO_CSV)
        for direction in ("uplink", "downlink"):
            spread = {number: figure(run, number, direction, "sir_spread_db") for number in cases}
            with self.subTest(direction, **{str(key): value for key, value in spread.items()}):
                self.assertAlmostEqual(spread[100], free_db, delta=0.6)
                self.assertAlmostEqual(spread[300], free_db, delta=0.6)
                self.assertLess(spread[200], free_db / 2.5)
                self.assertAlmostEqual(spread[400], spread[300], delta=0.6)

    def test_the_outer_loops_reach_their_targets(self):
        ues = [ue('count = 3; multipath = "case_1"; ul_sir_target_db = 2;', 100),
               ue('count = 3; multipath = "case_3"; ul_sir_target_db = 4;', 200),
               ue("count = 3; ul_bler_target = 0.1; dl_bler_target = 0.05;", 300),
               ue('count = 3; dl_channel = "f_dpch"; f_dpch_error_target = 0.02;', 400)]
        run = call(2500, *ues, flags=NO_CSV)
        for number, group, name, percent in (
                (100, "uplink", "bler_percent", 1), (100, "downlink", "bler_percent", 1),
                (200, "uplink", "bler_percent", 1), (200, "downlink", "bler_percent", 1),
                (300, "uplink", "bler_percent", 10), (300, "downlink", "bler_percent", 5),
                (400, "downlink", "tpc_errors_percent", 2)):
            with self.subTest(number=number, group=group):
                ratio = figure(run, number, group, name) / percent
                self.assertTrue(1 / 1.3 < ratio < 1.3, ratio)

    def test_two_node_bs_drift_apart_unless_they_are_balanced(self):
        keys = "tpc_error_rate = 0.04;"
        balancing = """balancing = { reference_power_db = -20; adjustment_period_frames = 2;
                                     adjustment_ratio = 0.5; };"""
        run = call(400, ue(keys, 1, [1, 2]), ue(keys + balancing, 2, [1, 2]),
                   ue("tpc_error_rate = 0;", 3, [1, 2]), cells=TWO_NODE_BS)

        def differences(number):
            first, second = (run.column("dl_power_db", number, cell) for cell in (1, 2))
            return [first[slot] - second[slot] for slot in range(1500, 6000)]

        def rms(values):
            return math.sqrt(statistics.mean(value * value for value in values))

        self.assertGreater(rms(differences(1)), 6)
        self.assertLess(rms(differences(2)), 3.5)
        self.assertLess(statistics.pstdev(differences(3)), 1)
        self.assertAlmostEqual(run.summary["ues"][1]["downlink"]["imbalance_mean_db"],
                               statistics.fmean(abs(each) for each in differences(2)), delta=0.3)


class LinkBudget(unittest.TestCase):
    def test_powers_are_those_of_a_hand_calculation(self):
        keys = 'multipath = "perfect"; path_loss_db = 120; dl_sir_target_db = 7;'
        run = call(60, ue(keys))
        power = ue_column(run, "ul_dpcch_dbm")
        # Target, less 256 chips and two antennas, plus noise and loss. A loop of 1 dB steps
        # settles within 0.5 dB of that.
        self.assertAlmostEqual(mean(power, 30), 6 - 24.08 - 3.01 - 103 + 120, delta=0.6)
        self.assertAlmostEqual(ue_column(run, "ul_total_dbm")[500] - power[500],
                               10 * math.log10(1 + (15 / 11) ** 2), delta=0.02)
        self.assertAlmostEqual(mean(run.column("dl_power_db"), 30),
                               7 - 21.07 - 99 + 120 - 33, delta=0.6)
