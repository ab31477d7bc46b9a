"""The PDSCH's power (Release 5, 5.2.2)."""

import struct
import unittest

from harness import link_setup, set_record
from options import RecordsCase, by_slot, cell_mw, scenario
from simulation import run_scenario


class Scenarios(unittest.TestCase):
    def test_the_pdsch_follows_the_window_and_the_dedicated_channel(self):
        own, other = "01001", "00000"
        run = run_scenario(scenario(8, f"""
            ssdt = {{ code_length = "short"; uplink_only = true; }};
            pdsch = {{ ssdt = {{ window_frames = 2; primary_commands = 4; primary_offset_db = -5.0; }}; }};
            pdsch_offset_db = 1.25; pdsch_frames = "11111101";
            links = ({{ cell = 1; initial_dl_power_db = -10.0; ssdt_id = "b"; }});
            script = {{ sync = "i"; tpc = "1100"; fbi = "{own * 7 + other * 17}"; }};"""))
        dedicated = run.column("dl_power_db")
        self.assertEqual(by_slot(run, "pdsch.csv", "power_db"),
                         {n: dedicated[n - 1] + 1.25 - 5 * (n // 15 in (2, 3))
                          for n in range(1, 120) if n // 15 != 6})
        self.assertEqual(set(run.column("dpdch").values()), {1})


class Records(RecordsCase):
    def test_a_pdsch_has_its_link_s_weights_and_no_more_than_the_spare_power(self):
        self.start(link_setup(7, config="features { pdsch { } } "
                              "dpch { tx_diversity: TX_DIVERSITY_CLOSED_LOOP_2 }"), link_setup(8))

        def send(*data):
            records = b"".join(struct.pack("<Hh", *item) for item in data)
            downlink = self.l1.step(set_record(fbi=(9, 0)), dch_options={"pdsch": records})
            return downlink, list(struct.iter_unpack("<HhBBxx", downlink.message.dch_options.pdsch))

        before = self.l1.run(2, set_record(fbi=(-9, 0)))
        # A second record for a link, and those for links without a PDSCH, are passed over.
        downlink, sent = send((0, 1000), (0, 0), (1, 0), (65535, 0))
        self.assertEqual(sent, [(0, 0, 0, before.links[0].weights)])
        self.assertNotEqual(downlink.links[0].weights, before.links[0].weights)
        self.assertAlmostEqual(cell_mw(downlink), 2200, 1)
        downlink, sent = send((0, 3000))
        self.assertEqual(sent[0][2], 2)
        # The links have 200 mW, and would have 117 more after a step of 2 dB.
        self.assertTrue(9850 < cell_mw(downlink) <= 9883)
        self.assertEqual(downlink.links[0].power_cdb, -1000)
