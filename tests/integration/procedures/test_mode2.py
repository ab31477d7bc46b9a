"""Closed loop mode 2 (Release 99, 7.3)."""

import itertools
import random
import unittest

from options import LINK, assert_matches_oracle, gaps, scenario
from simulation import SCENARIOS, assert_matches_vector, run_scenario


class Scenarios(unittest.TestCase):
    def test_the_vector(self):
        assert_matches_vector("mode2")

    def test_a_gap_that_starts_or_ends_in_each_slot(self):
        dice = random.Random(2)
        assert_matches_oracle("mode2", [
            {"gap_patterns": gaps(["dl", "both"][slot % 2], slot, length),
             "script": {"fbi": "".join(dice.choices("01", k=90))}}
            for slot, length in [*itertools.product(range(15), (3, 7)), (4, 4), (6, 5), (9, 10), (8, 14)]])

    def test_an_uplink_gap_holds_the_weights(self):
        run = run_scenario(scenario(3, f"""tx_diversity = "closed_loop_2"; links = ({LINK});
            gap_patterns = ({{ tgcfn = 1; tgpl1 = 4; tgsn = 4; tgl1 = 7; direction = "ul"; }});
            script = {{ fbi = "{"0" * 15 + "1111" + "0" * 26}"; }};"""))
        for column, held, later in [("w1", 0.894, 0.447), ("w2_re", 0.316, -0.894)]:
            weights = run.column(column)
            self.assertEqual([weights[n] for n in [*range(19, 27), 30]], [held] * 8 + [later])

    def test_gain(self):
        run = run_scenario(SCENARIOS / "mode2-gain.cfg", "--set", "frames=1000", "--no-csv", "--no-report")
        self.assertAlmostEqual(run.summary["diversity_gain_db"], 2.82, delta=0.15)
