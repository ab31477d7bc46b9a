"""Site selection diversity (Release 5, 5.2.1.4)."""

import itertools
import random
import unittest

from harness import link_setup, set_record
from options import DPDCH, RecordsCase, assert_matches_oracle, cell_mw, gaps
from oracle.ssdt import CODES, code_words
from simulation import SCENARIOS, assert_matches_vector, run_scenario


class Scenarios(unittest.TestCase):
    def test_the_vector(self):
        assert_matches_vector("ssdt")

    def test_each_form_of_code_with_gaps_and_bit_errors(self):
        dice, ues = random.Random(5), []
        for (bits, length), direction in itertools.product(CODES, ("ul", "both", "dl")):
            keys = {"fbi_bits": bits, "code_length": length, "qth_db": -3.0}
            slots: list[str] = []
            while len(slots) < 90:
                slots += code_words(keys)[dice.choice("bgbgacdefh")][len(slots) % 15 - 15:]
            ues.append({"ssdt": keys, "ul_slot_format": 4, "ul_sir_target_db": 4.0,
                        "gap_patterns": gaps(direction, dice.randrange(15), dice.choice([3, 4, 5, 7])),
                        "script": {"fbi": "".join(str(int(bit) ^ (dice.random() < 0.15)) for bit in "".join(slots)),
                                   "sir_db": dice.choices([-4, 0, 1, 6, 9], k=90)}})
        assert_matches_oracle("ssdt", ues)

    def test_modelled_ues_choose_their_cell(self):
        run = run_scenario(SCENARIOS / "ssdt.cfg", "--set", "frames=400")
        both_ways, uplink_only = (ue["ssdt"] for ue in run.summary["ues"])
        self.assertLess(both_ways["mean_dpdchs"], 1.3)
        self.assertLess(both_ways["no_dpdch_percent"], 3)
        self.assertGreater(both_ways["primary_changes"], 10)
        self.assertEqual(uplink_only["mean_dpdchs"], 2)
        self.assertEqual({row["primary"] for row in run.csv("pdsch.csv")}, {"0", "1"})


class Records(RecordsCase):
    def test_a_non_primary_cell_saves_the_power_of_its_dpdch(self):
        self.start(link_setup(7, config="features { ssdt { } }", link="ssdt_id: SSDT_ID_B"))
        names_a = set_record(fbi=(-9, 0))
        self.assertAlmostEqual(cell_mw(self.l1.run(17, names_a)), 1100, 1)
        # Slot format 11 has 28 bits of data among its 40.
        self.assertAlmostEqual(cell_mw(self.l1.step(names_a)), 1030, 1)
        self.rnc.do('reconfiguration { context_id: 7 remove: "ssdt" dpch { ul_slot_format: 0 } }')
        downlink = self.l1.step(names_a)
        self.assertAlmostEqual(cell_mw(downlink), 1100, 1)
        self.assertTrue(downlink.links[0].flags & DPDCH)
