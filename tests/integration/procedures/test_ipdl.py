"""Idle periods (clause 8)."""

import math
import struct
import unittest

from options import LINK, RecordsCase, by_slot, scenario
from simulation import SCENARIOS, assert_matches_vector, run_scenario


class Scenarios(unittest.TestCase):
    def test_the_vector(self):
        assert_matches_vector("ipdl")

    def test_the_indicator_stops_and_resumes_the_same_sequence(self):
        run = run_scenario(SCENARIOS / "ipdl.cfg", "--set", "frames=2100", "--no-report")
        frames = [int(row["start_symbol"]) // 150 for row in run.csv("idle.csv") if row["cell"] == "1"]
        self.assertEqual(frames, [*range(10, 1000, 10), *range(2000, 2100, 10)])

    def test_a_modelled_ue_loses_the_silent_symbols(self):
        # 8.3 with seed 0: rand(1) = 1283, and 1283 mod 140 = 23. Symbols 773 to 782 are silent.
        run = run_scenario(scenario(
            7, f'multipath = "perfect"; dl_inner_loop = false; links = ({LINK});',
            cells="{ id = 1; ipdl = { spacing_frames = 5; length_symbols = 10; seed = 0; }; }"))
        sir_db = by_slot(run, "ues.csv", "dl_sir_db")
        for slot, share in (77, 0.3), (78, 0.7), (79, 1):
            self.assertAlmostEqual(sir_db[slot] - sir_db[76], 10 * math.log10(share), delta=0.02)


class Records(RecordsCase):
    def test_an_idle_period_over_two_slots(self):
        self.start(cell="ipdl { spacing_frames: 7 length_symbols: 10 offset: 3 seed: 20 }")
        self.assertFalse(self.l1.run(109).message.HasField("ipdl"))
        # It starts at symbol 1096: 7 frames, 3403 mod 140, and 3.
        records = [struct.unpack("<HHHbB", self.l1.step().message.ipdl.periods) for _ in range(2)]
        self.assertEqual(records, [(0, 1, 0b1111000000, 6, 10), (0, 1, 0b0000111111, -4, 10)])
