"""Frame early termination (Release 12, 6C.0)."""

import struct
import unittest

from harness import link_setup, set_record
from options import DPDCH, LINK, NO_TPC, RecordsCase, cell_mw, scenario
from simulation import SCENARIOS, run_scenario

FET = f"frame_early_termination = {{ }}; dl_slot_format = 17; links = ({LINK});"


class Scenarios(unittest.TestCase):
    def test_frames_rest_only_in_sync_and_with_a_known_tfci(self):
        run = run_scenario(scenario(14, FET + 'fet_intervals = "1112s-1";'
                                    'script = { sync = "--iiiiiiiiiiii"; tpc = "1"; sir_db = [9]; };'))
        flags = ["".join(row[name] for name in ("ul_dtx", "dl_drx", "ul_gap"))
                 for row in run.csv("fet.csv")]
        self.assertEqual(flags[1::2], ["101", "111", "111", "000", "100", "000", "111"])
        self.assertEqual(set(flags[::2]), {"000"})
        self.assertEqual({n // 15 for n, on in run.column("dpdch").items() if not on}, {3, 5, 13})
        # No command comes in a gap, and the first slot after it repeats the last one sent.
        power = run.column("dl_power_db")
        self.assertEqual([power[n] for n in (45, 60, 61)], [-9, -9, -8])
        self.assertEqual(run.column("dl_tpc")[60], 0)
        self.assertEqual([n for n, none in run.column("no_tpc").items() if none and n < 75],
                         list(range(46, 60)))

    def test_pauses_do_not_keep_a_set_out_of_sync(self):
        run = run_scenario(scenario(80, FET + f'script = {{ received = "{"1" * 15 + "0" * 15}"; }};',
                                    cells="{ id = 1; n_outsync_ind = 1; t_rlfailure_s = 0.0; }"))
        self.assertEqual(len(run.named("radio_link_restore")), 1)
        self.assertEqual(run.named("radio_link_failure"), [])

    def test_modelled_calls(self):
        resting, weak = run_scenario(SCENARIOS / "early-termination.cfg", "--no-csv", "--no-report").summary["ues"]
        self.assertAlmostEqual(resting["dl_resting_percent"], 100 * 7 / 16, delta=1.5)
        self.assertEqual(weak["dl_resting_percent"], 0)
        for direction in ("uplink", "downlink"):
            self.assertLess(resting[direction]["bler_percent"], 3)

    def test_corrections_that_come_due_in_a_pause_are_not_lost(self):
        run = run_scenario(SCENARIOS / "early-termination.cfg", "--no-report", "--set", "frames=200",
                           "--set", "uplink_delay_slots=16")
        ue = run.summary["ues"][0]
        self.assertEqual(ue["dl_resting_percent"], 0)
        self.assertLess(abs(ue["sir_error_mean_db"]), 1)
        self.assertLess(ue["sir_error_deviation_db"], 2.5)


class Records(RecordsCase):
    def test_a_resting_frame_has_one_tpc_command(self):
        self.start(link_setup(7, config="features { frame_early_termination { } } "
                              "dpch { dl_slot_format: 17 }"))
        self.l1.run(15, set_record())
        tfci = {"fet": struct.pack("<HHHH", 0, 3, 65535, 3)}
        slots = [self.l1.step(set_record(), dch_options=tfci)] + [self.l1.step() for _ in range(31)]
        self.assertEqual([slot.links[0].flags & (DPDCH | NO_TPC) for slot in slots],
                         [0] + [NO_TPC] * 14 + [DPDCH] * 17)
        self.assertEqual(struct.unpack("<HH", slots[0].message.dch_options.fet), (0, 7))
        self.assertAlmostEqual(cell_mw(slots[0]), 1010, 1)
