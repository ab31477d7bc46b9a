"""Transmission timing adjustments (4.3.4)."""

import unittest

from harness import link_setup, set_record
from options import LINK, RecordsCase, scenario
from simulation import SCENARIOS, run_scenario


class Scenarios(unittest.TestCase):
    def test_a_drifting_link_is_brought_back(self):
        run = run_scenario(SCENARIOS / "timing-adjustment.cfg", "--set", "frames=780", "--no-report")
        # It starts 20 chips late and drifts by half a chip a frame: 128 more, and then 256.
        self.assertEqual([(row["frame"], row["cell"]) for row in run.named("timing_report")],
                         [("257", "2"), ("769", "2")])
        self.assertEqual(run.named("refused") + run.named("radio_link_failure"), [])

    def test_an_early_link_is_delayed_and_the_uplink_follows_slowly(self):
        run = run_scenario(scenario(310, f"""links = ({LINK}); script = {{ sync = "i"; }};
            path_delays = ({{ cell = 1; chips = 900.0; chips_per_s = -51.25; }});"""))
        self.assertEqual([row["frame"] for row in run.named("timing_report")], ["298"])
        self.assertIn('"delay"', run.named("reconfiguration_prepare")[0]["detail"])


class Records(RecordsCase):
    def test_a_timing_adjustment_reaches_layer_1_at_its_cfn_and_disturbs_nothing(self):
        self.start(link_setup(7, link="frame_offset: 1 chip_offset: 0"))
        self.l1.run(30, set_record())
        self.rnc.do("reconfiguration_prepare { context_id: 7 links { id: 0 "
                    "timing_adjustment: TIMING_ADJUSTMENT_ADVANCE } }",
                    "reconfiguration_commit { context_id: 7 cfn: 3 }")
        timings = []
        for slots in (30, 1, 1):
            link = self.l1.run(slots, set_record()).links[0]
            config = self.l1.contexts[7].config.links[0]
            timings.append((config.frame_offset, config.chip_offset, link.slot, link.state))
        self.assertEqual(timings, [(1, 0, 14, 1), (0, 38144, 0, 1), (0, 38144, 1, 1)])
