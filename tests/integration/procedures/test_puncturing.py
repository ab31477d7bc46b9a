"""Compressed mode by puncturing (Release 5, 5.2.1.3)."""

import math
import unittest

from options import scenario
from simulation import SCENARIOS, run_scenario


class Scenarios(unittest.TestCase):
    def test_the_power_rises_in_the_whole_tti(self):
        power = run_scenario(SCENARIOS / "puncturing.cfg").column("dl_power_db")
        short, long = (10 * math.log10(15 * frames / (15 * frames - 7)) for frames in (2, 4))
        for n, value in power.items():
            if 79 <= n % 120 < 86:
                self.assertIsNone(value)
            else:
                rise = [0, 0, short, long][n // 30 % 4]
                self.assertAlmostEqual(value, rise - 10, delta=0.01, msg=n)

    def test_a_gap_over_two_frames_and_the_raised_maximum(self):
        power = run_scenario(scenario(5, """script = { sync = "i"; tpc = "1"; };
            gap_patterns = ({ tgcfn = 2; tgpl1 = 8; tgsn = 12; tgl1 = 10; dl_method = "puncturing"; });
            links = ({ cell = 1; initial_dl_power_db = -10.0; max_dl_power_db = -8.0; });""")
        ).column("dl_power_db")
        self.assertEqual([power[n] for n in (29, 41, 59, 74)], [-8, -7.03, -5.27, -8])
