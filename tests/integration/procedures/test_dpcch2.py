"""The DPCCH2 (Release 12, 4.3.1.3)."""

import unittest

from options import LINK, by_slot, scenario
from simulation import SCENARIOS, run_scenario


class Scenarios(unittest.TestCase):
    def test_it_keeps_the_serving_cell_in_sync(self):
        run = run_scenario(SCENARIOS / "dpcch2.cfg", "--no-report")
        self.assertEqual(run.named("radio_link_failure"), [])
        offsets = by_slot(run, "dpcch2.csv", "offset_db")
        self.assertAlmostEqual(sum(offsets[n] for n in range(3000, 6000)) / 3000, 15, delta=1.5)
        # The HS-DPCCH rises with it, so HSDPA keeps to its aim of 10 %.
        self.assertLess(run.summary["hsdpa"]["first_transmissions_failed_percent"], 15)
        run = run_scenario(SCENARIOS / "dpcch2.cfg", "--set", "ues[0].dpcch2.sync_source=false", "--no-report")
        (failure,) = run.named("radio_link_failure")
        self.assertIn("link_ids = [0]", failure["detail"])

    def test_its_loop_allows_for_a_delay(self):
        for algorithm in (1, 2):
            run = run_scenario(scenario(60, f"""hs_dsch = {{ }}; dpcch2 = {{ }}; links = ({LINK});
                multipath = "static"; sir_error_db = 0.0; tpc_error_rate = 0.0;
                power_control_algorithm = {algorithm};""", cells="{ id = 1; hsdpa = { }; }"),
                "--set", "uplink_delay_slots=16", "--no-report")
            # Both loops hold one target on one path, each within a step.
            offsets = by_slot(run, "dpcch2.csv", "offset_db")
            self.assertLess(max(abs(offsets[n]) for n in range(600, 900)), 2.5)

    def test_a_weak_dpcch2_fails_a_good_dpcch_and_gets_its_own_commands(self):
        run = run_scenario(scenario(60, f"""hs_dsch = {{ }}; dpcch2 = {{ }}; links = ({LINK});
            script = {{ sir_db = [9]; dpcch2_sir_db = {[7, 5, 5] * 100 + [-15] * 600}; }};""",
            cells="{ id = 1; hsdpa = { }; n_insync_ind = 1; n_outsync_ind = 1; t_rlfailure_s = 0.0; }"))
        # The mean of 16 frames is below -6 dB once 10 of them are at -15 dB.
        self.assertEqual([row["frame"] for row in run.named("radio_link_failure")], ["30"])
        commands = by_slot(run, "dpcch2.csv", "tpc")
        self.assertEqual([commands[n] for n in range(151, 157)], [0, 1, 1, 0, 1, 1])
        self.assertEqual(run.column("dl_tpc")[152], 0)

    def test_it_moves_with_the_serving_link_and_rests_without_one(self):
        run = run_scenario(scenario(
            30, f"hs_dsch = {{ }}; dpcch2 = {{ }}; links = ({LINK}, {{ cell = 2; }}); script = {{ }};",
            cells="{ id = 1; hsdpa = { }; }, { id = 2; hsdpa = { }; }", actions="""
            { frame = 10; reconfiguration = { context_id = 1; hs_dsch = { serving_link = 1; }; }; },
            { frame = 20; radio_link_deletion = { context_id = 1; link_ids = [1]; }; },
            { frame = 25; reconfiguration = { context_id = 1; dpc_mode = 1; }; }"""))
        self.assertEqual([row["cell"] for row in run.csv("dpcch2.csv")], ["1"] * 150 + ["2"] * 150)
        self.assertEqual(run.named("refused"), [])

    def test_it_follows_a_serving_cell_change_by_order(self):
        run = run_scenario(scenario(
            8, "hs_dsch = { serving_link = 0; target_link = 1; }; dpcch2 = { }; script = { };"
               f"links = ({LINK}, {{ cell = 2; }});",
            cells="{ id = 1; hsdpa = { }; }, { id = 2; hsdpa = { }; }",
            actions="{ frame = 4; hsdpa = { order = { context_id = 1; serving_cell_change = true; }; }; }"))
        cells = by_slot(run, "dpcch2.csv", "cell")
        self.assertEqual((cells[59], cells[63]), (1, 2))
