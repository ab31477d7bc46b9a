"""Many features at once, in cells that are short of power, and those that exclude each other."""

import collections
import unittest

from options import LINK, scenario
from simulation import Run, run_scenario, slot_of

MAX_DBM, SHARED_DBM, CPICH_DBM = 37.0, 32.0, 30.0

CELL = f"""max_tx_power_dbm = {MAX_DBM}; cpich_power_dbm = {CPICH_DBM}; max_shared_power_dbm = {SHARED_DBM};
    hsdpa = {{ link_margin_db = 0.0; }}; e_dch = {{ }}; bch_power_db = -2.0; cpch = {{ id = 5; }};
    ipdl = {{ spacing_frames = 5; length_symbols = 10; }};
    prachs = ( {{ id = 1; signatures = [0, 1]; sub_channels = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
                  aich = {{ }}; }} );
    common_e_dch = {{ prach = 1; signatures = [8, 9]; resources = ( {{ }}, {{ s_offset = 9; }} ); e_ai = true; }};"""

POWERS = "cell = 1; initial_dl_power_db = -6.0; min_dl_power_db = -25.0; max_dl_power_db = 0.0;"
DRIVE = """speed_kmh = 250.0; route = ( { x_m = 440.0; }, { x_m = 560.0; } ); dl_noise_dbm = -80.0;
    handover = { add_within_db = 3.0; balancing = { }; };"""
GAPS = 'gap_patterns = ( { tgcfn = 30; tgpl1 = 3; tgsn = 11; tgl1 = 7; direction = "both"; } );'

SCENARIO = f"""frames = 280;
cells = ( {{ id = 1; t_cell_chips = 768; {CELL} }},
          {{ id = 2; t_cell_chips = 2304; node_b = 2; x_m = 1000.0; {CELL} }} );
ues = (
    {{ id = 1; count = 2; dl_channel = "f_dpch"; ul_rate_kbps = 0.0; hs_dsch = {{ }}; dtx_drx = {{ }};
       e_dch = {{ tti_ms = 2; }}; {GAPS} {DRIVE}
       links = ( {{ {POWERS} chip_offset = 38271; e_dch = {{ serving = true; }}; }} ); }},
    {{ id = 11; count = 2; hs_dsch = {{ }}; e_dch = {{ tti_ms = 10; }}; {GAPS} {DRIVE}
       links = ( {{ {POWERS} frame_offset = 255; chip_offset = 17793; e_dch = {{ serving = true; }}; }} ); }},
    {{ id = 21; ssdt = {{ }}; pdsch = {{ }}; {DRIVE} links = ( {{ {POWERS} ssdt_id = "a"; }} ); }},
    {{ id = 31; count = 4; path_loss_db = 122.0; dl_noise_dbm = -80.0; links = ( {{ {POWERS} }} ); }}
);
idle_ues = ( {{ id = 100; count = 6; cell = 1; mean_pause_ms = 200.0; path_loss_db = 105.0; }},
    {{ id = 200; count = 4; cell = 1; mean_pause_ms = 200.0; path_loss_db = 105.0; uses = "common_e_dch"; }},
    {{ id = 300; count = 2; cell = 1; mean_pause_ms = 200.0; path_loss_db = 105.0; uses = "cpch"; }} );
actions = ( {{ frame = 5; measurement_initiation = {{ id = 1; type = "carrier_power"; cell = 1;
    reporting = "periodic"; period_ms = 100; }}; }} );"""


def mw(dbm):
    return 10 ** (float(dbm) / 10)


class Together(unittest.TestCase):
    result: Run

    @classmethod
    def setUpClass(cls):
        cls.result = run_scenario(SCENARIO, "--no-report")

    def test_the_cell_keeps_its_maximum(self):
        figures = self.result.summary["cells"][0]
        self.assertGreater(figures["congested_percent"], 1)
        self.assertAlmostEqual(figures["power_max_dbm"], MAX_DBM - 0.005, delta=0.00501)
        reported = [float(row["value"]) for row in self.result.csv("measurements.csv")]
        self.assertTrue(90 < max(reported) <= 100, reported)

    def test_the_shared_channels_keep_theirs(self):
        total_mw = collections.defaultdict(float)
        for row in self.result.csv("e_dch_signals.csv"):
            total_mw[row["cell"], slot_of(row)] += mw(CPICH_DBM + float(row["power_db"]))
        self.assertGreater(len(self.result.csv("hs.csv")), 100)
        for row in self.result.csv("hs.csv"):
            for slot in range(3 * int(row["subframe"]), 3 * int(row["subframe"]) + 3):
                total_mw[row["cell"], slot] += mw(row["hs_scch_power_dbm"])
                total_mw[row["cell"], slot + 2] += mw(row["power_dbm"])
        self.assertAlmostEqual(max(total_mw.values()) / mw(SHARED_DBM), 1, delta=0.002)

    def test_every_call_gets_a_second_link_and_its_data_through(self):
        added = {int(row["ue"]) for row in self.result.named("active_set_update")}
        self.assertEqual(added, {1, 2, 11, 12, 21})
        for ue in self.result.summary["ues"][:4]:
            self.assertGreater(ue["e_dch"]["throughput_kbps"], 10, ue)
            self.assertLess(ue["e_dch"]["lost_blocks"], 0.1 * ue["e_dch"]["blocks"], ue)

    def test_the_e_hich_keeps_its_timing(self):
        """6B.3, where the chip offsets round to 149 and 70 symbols.

        TS 25.211 7.10 puts the E-HICH 2 + 3 * 6 and 2 + 3 * 0 slots after the cell's frame. It answers
        the TTI three before, and the second UE's CFN is 255 behind the SFN.
        """
        for ue, tti_slots, first_slot, cfn_lag in ("1", 3, 20, 0), ("11", 15, 2, 255):
            rows = [row for row in self.result.csv("e_dch_signals.csv")
                    if (row["ue"], row["cell"], row["channel"], row["signal_slot"]) == (ue, "1", "e_hich", "0")]
            self.assertTrue(slot_of(rows[0]) < 255 * 15 < slot_of(rows[-1]))
            for row in rows:
                start = slot_of(row) - first_slot - 3 * tti_slots
                self.assertEqual((15 * int(row["cfn"]) + 3 * int(row["subframe"])),
                                 (start - 15 * cfn_lag) % (15 * 256), row)


class Refusals(unittest.TestCase):
    def test_forbidden_combinations(self):
        ssdt = 'ssdt = { }; links = ({ cell = 1; initial_dl_power_db = -10.0; ssdt_id = "a"; });'
        plain = f"links = ({LINK});"
        fet = plain + "frame_early_termination = { }; dl_slot_format = 17;"
        window = "pdsch = { ssdt = { window_frames = 2; primary_commands = 3; primary_offset_db = 0.0; }; };"
        for keys, reason in [
            (ssdt + 'tx_diversity = "closed_loop_1";', "tx_diversity: closed_loop_1 may not be used"),
            (ssdt + 'tx_diversity = "closed_loop_2";', "tx_diversity: closed_loop_2 may not be used"),
            (ssdt + 'dl_channel = "f_dpch";', "dl_channel: f_dpch has no DPDCH, which ssdt"),
            (ssdt + window, "primary_commands: 3 is more than the IDs that fit"),
            (ssdt + "hs_dsch = { }; dpcch2 = { };", "dpcch2: no release has both"),
            (plain + "ssdt = { };", "ssdt: the link in cell 1 has no ssdt_id"),
            (plain + window, "ssdt: counts SSDT's IDs"),
            (plain + 'pdsch = { }; dl_channel = "f_dpch";', "f_dpch has no DPDCH, which pdsch"),
            (plain + 'pdsch_frames = "12";', "pdsch_frames: character 2"),
            (plain + "dl_slot_format = 18;", "dl_slot_format: 18 is only for"),
            (plain + "frame_early_termination = { };", "dl_slot_format: 11 does not suit"),
            (plain + "path_delays = ({ cell = 2; });", "cell: the scenario has no cell 2"),
            (fet + "ul_slot_format = 0;", "ul_slot_format: 0 does not suit"),
            (fet + 'dl_channel = "f_dpch";', "frame_early_termination: is for a DPCH"),
            (fet + 'tx_diversity = "closed_loop_1"; ul_slot_format = 2;', "leaves no FBI bits"),
            (fet + 'fet_intervals = "";', "fet_intervals: it is empty"),
        ]:
            with self.subTest(keys):
                run = Run(scenario(1, keys + "script = { };", cells="{ id = 1; hsdpa = { }; }"))
                self.assertEqual(run.status, 2)
                self.assertIn(reason, run.stderr)
