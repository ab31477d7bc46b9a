"""`nodeb-sim run --nbap` gives what the same run gives without it."""

import subprocess

import harness
import iub
import simulation

SCRIPT = 'script = { sync = "i"; tpc = "0011101"; sir_db = [3, 9, 5]; };'

# Defaults that NBAP must spell out, keys that go round the stub, and actions in mid-frame.
BUSY = f"""
frames = 40;
cells = (
    {{ id = 1; qin_db = 1; t_cell_chips = 512; n_insync_ind = 1;
       prachs = ({{ id = 1; signatures = [3, 1]; sub_channels = [0]; max_messages = 2;
                    aich = {{}}; }});
       s_ccpchs = ({{ id = 2; fachs = ({{ id = 1; power_db = -6; }}); }}); }},
    {{ id = 2; t_cell_chips = 2304; bch_power_db = -5; }}, {{ id = 3; }});
ues = (
    {{ id = 1; {SCRIPT} dl_tti_ms = [20, 20, 40];
       links = ({{ cell = 1; initial_dl_power_db = -9; max_dl_power_db = -4; chip_offset = 1000; }},
                {{ cell = 2; min_dl_power_db = -7; }});
       gap_patterns = ({{ tgcfn = 0; tgsn = 3; tgl1 = 5; tgpl1 = 4; dl_method = "puncturing"; }},
                       {{ tgcfn = 2; tgsn = 3; tgl1 = 3; tgpl1 = 4; direction = "ul";
                          dl_method = "higher_layer"; }}); }},
    {{ id = 2; {SCRIPT} start_frame = 3; balancing = {{ adjustment_period_frames = 2; }};
       links = ({{ cell = 3; initial_dl_power_db = -9; reference_power_db = -5;
                   frame_offset = 7; }});
       gap_patterns = ({{ tgcfn = 252; tgsn = 0; tgl1 = 7; tgpl1 = 3; }}); }});
actions = (
    {{ frame = 5; slot = 7;
       radio_link_addition = {{ context_id = 1; links = ({{ cell = 3; }}); }}; }},
    {{ frame = 6; slot = 3; outer_loop_update = {{ context_id = 1; ul_sir_target_db = 4; }}; }},
    {{ frame = 7; reconfiguration_prepare = {{ context_id = 1; tpc_dl_step_db = 2; }}; }},
    {{ frame = 8; slot = 14; reconfiguration_commit = {{ context_id = 1; cfn = 9; }}; }},
    {{ frame = 9; slot = 14;
       dl_power_control = {{ context_id = 1; type = "common"; reference_power_db = -6; }}; }},
    {{ frame = 11; compressed_mode_command = {{ context_id = 1; cfn = 12; sequences = (
       {{ id = 5; tgcfn = 13; }}); }}; }},
    {{ frame = 12; cell_reconfiguration = {{ id = 2; n_outsync_ind = 3; qout_db = -9; }}; }},
    {{ frame = 13; measurement_initiation = {{ id = 1; type = "code_power"; context_id = 1;
       reporting = "periodic"; period_ms = 50; }}; }},
    {{ frame = 14; measurement_initiation = {{ id = 2; type = "carrier_power"; cell = 1;
       frame = 20; }}; }},
    {{ frame = 30; measurement_termination = {{ id = 1; }}; }},
    {{ frame = 35; radio_link_deletion = {{ context_id = 2; }}; }});
"""

# NBAP must name what these groups leave out, and the stub's defaults must be the daemon's.
HSPA = """
frames = 30;
cells = ({ id = 1; hsdpa = { scheduler = "round_robin"; first_code = 4;
                             hs_scch_codes = [4, 5, 6, 7, 8]; }; e_dch = {}; },
         { id = 2; hsdpa = { fach = { transmissions = 3; }; paging = {}; };
           common_flows = { fach = ({ id = 1; }); }; e_dch = { target_noise_rise_db = 3; }; });
ues = ({ id = 1; dl_channel = "f_dpch"; hs_dsch = {}; e_dch = { tti_ms = 2; }; dtx_drx = {};
         links = ({ cell = 2; initial_dl_power_db = -12; e_dch = { serving = true; }; }); },
       { id = 2; e_dch = {};
         links = ({ cell = 1; initial_dl_power_db = -12; e_dch = { serving = true; }; }); });
actions = (
    { frame = 10; reconfiguration_prepare = { context_id = 2; hs_dsch = { category = 8; }; }; },
    { frame = 10; reconfiguration_commit = { context_id = 2; cfn = 12; }; },
    { frame = 13; hsdpa = { queue = { context_id = 2; full = true; }; }; },
    { frame = 15; cell_reconfiguration = { id = 1; max_tx_power_dbm = 42;
      hsdpa = { scheduler = "max_ci"; first_code = 8; hs_scch_codes = [4, 5, 6, 7, 8]; }; }; },
    { frame = 20; reconfiguration = { context_id = 1; remove = ["dtx_drx"]; }; });
"""

# UE 1 changes its serving cell at a CFN. UE 2 gains its HSPA with a link, and then moves at once.
HANDOVER = """
frames = 30;
cells = ({ id = 1; hsdpa = {}; e_dch = {}; }, { id = 2; hsdpa = {}; e_dch = {}; },
         { id = 3; hsdpa = {}; e_dch = {}; });
ues = ({ id = 1; dl_channel = "f_dpch"; hs_dsch = {}; e_dch = { tti_ms = 2; };
         links = ({ cell = 1; initial_dl_power_db = -12; e_dch = { serving = true; }; }); },
       { id = 2; links = ({ cell = 1; initial_dl_power_db = -12; }); });
actions = (
    { frame = 2; hsdpa = { queue = { context_id = 1; full = true; }; }; },
    { frame = 8; radio_link_addition = { context_id = 2; hs_dsch = { serving_link = 1; };
      e_dch = {}; links = ({ cell = 3; e_dch = { serving = true; }; }); }; },
    { frame = 9; hsdpa = { queue = { context_id = 2; full = true; }; }; },
    { frame = 10; slot = 4; radio_link_addition = { context_id = 1; cfn = 15; dtx_drx = {};
      hs_dsch = { serving_link = 1; }; links = ({ cell = 2; e_dch = { serving = true; }; }); }; },
    { frame = 20; radio_link_addition = { context_id = 2; hs_dsch = { serving_link = 2; };
      links = ({ cell = 2; e_dch = { serving = true; }; }); }; });
"""

# A modelled call in soft handover within one Node B, with blocks that often fail.
CALL = """
frames = 60;
cells = ({ id = 1; qin_db = -7; qout_db = -9; }, { id = 2; qin_db = -7; qout_db = -9; });
ues = ({ id = 1; ul_bler_target = 0.3; outer_loop_step_db = 2; ul_sir_target_db = 4;
         links = ({ cell = 1; initial_dl_power_db = -12; },
                  { cell = 2; combining = "must_not"; }); });
actions = (
    { frame = 9; radio_parameter_update = { context_id = 1; cfn = 12; po2_db = 7.75; }; },
    { frame = 20; radio_parameter_update = { context_id = 1; dpc_mode = 1; }; },
    { frame = 21; outer_loop_update = { context_id = 1; set_id = 1; ul_sir_target_db = 9; }; });
"""


class OverNbap(harness.TestCase):
    maxDiff = None

    def compare(self, scenario, *flags):
        """Returns the run over NBAP."""
        plain = simulation.run_scenario(scenario, "--no-report", *flags)
        run = simulation.run_scenario(scenario, "--no-report", "--nbap", *flags)
        names = sorted(path.name for path in plain.out.glob("*.csv"))
        self.assertIn("links.csv", names)
        for name in names:
            self.assertEqual((run.out / name).read_text().splitlines(),
                             (plain.out / name).read_text().splitlines(), name)
        return run

    def test_vectors(self):
        for name in ("reference", "sync", "power", "compressed", "mode1"):
            with self.subTest(name):
                run = self.compare(simulation.VECTORS / f"{name}.cfg")
                printed = harness.run("nodeb-nbap", "decode", run.out / "nbap.pcap").stdout
                self.assertEqual(printed.count("radio_link_setup = {"),
                                 len({row["ue"] for row in run.links}))

    def test_procedures_keep_in_step(self):
        run = self.compare(BUSY)
        self.assertEqual([row["detail"].split(":")[0] for row in run.named("refused")],
                         ["compressed_mode_command"])
        seen = iub.tshark(run.out / "nbap.pcap")
        self.assertEqual([mark for packet in seen for mark in packet.marks], [])
        self.assertLessEqual({4, 5, 7, 12, 14, 17, 18, 19, 20, 21, 23, 24, 26, 27, 30, 31},
                             {packet["procedureCode"][0] for packet in seen if packet})

    def test_the_outer_loop_runs_on_frames(self):
        run = self.compare(CALL)
        names = ("ul-sir-target", "tpc-po", "crci", "dch.quality-estimate", "header.bad_checksum",
                 "payload-crc.bad")
        printed = subprocess.run(
            ["tshark", "-n", "-r", run.out / "nbap.pcap", "-Y", "fp", "-T", "fields",
             *(f"-efp.{name}" for name in names)],
            capture_output=True, text=True, check=True).stdout
        targets, offsets, crcis, estimates, *faults = (
            [value for value in column if value]
            for column in zip(*(line.split("\t") for line in printed.splitlines())))
        self.assertEqual((offsets, faults), (["7.75", "0"], [[], []]))
        self.assertEqual({each[-1] for each in crcis}, {"0", "1"})
        self.assertGreater(len(set(estimates)), 1)
        self.assertGreater(len(targets), 5)
        self.assertLessEqual({round(float(row["sir_target_db"]), 1) for row in run.links} - {4, 9},
                             {round(float(target), 1) for target in targets})

    def test_hsdpa_and_e_dch(self):
        run = self.compare(HSPA)
        self.assertEqual(run.named("refused"), [])
        self.assertEqual({row["ue"] for row in run.csv("e_dch.csv")}, {"1", "2"})

    def test_serving_cell_changes_in_additions(self):
        run = self.compare(HANDOVER)
        self.assertEqual(run.named("refused"), [])
        for ue, old, new, frame in [("1", "1", "2", 15), ("2", "3", "2", 20)]:
            sent = {(row["cell"], int(row["subframe"]) >= 5 * frame)
                    for row in run.csv("hs.csv") if row["ue"] == ue}
            self.assertEqual(sent, {(old, False), (new, True)})
            self.assertIn((ue, new, "acknowledged"), {(row["ue"], row["cell"], row["result"])
                                                      for row in run.csv("hs_outcomes.csv")})
        self.assertEqual({row["ue"] for row in run.csv("e_dch.csv") if row["decoded"] == "1"},
                         {"1", "2"})
        self.assertEqual([mark for packet in iub.tshark(run.out / "nbap.pcap") if packet
                          for mark in packet.marks], [])

    def test_what_nbap_lacks_is_refused_where_it_stands(self):
        action = (f"frames = 2; cells = ({{ id = 1; }}); ues = ({{ id = 1; {SCRIPT} links = ({{ "
                  "cell = 1; initial_dl_power_db = -9; }); });\nactions = ({ frame = 1; "
                  "reconfiguration = { context_id = 1; dpc_mode = 1; }; });")
        for scenario, complaint in [
            (simulation.VECTORS / "ssdt.cfg", r"ssdt\.cfg:\d+: ssdt: NBAP's Radio Link Setup does"),
            (simulation.VECTORS / "mode2.cfg", r"mode2\.cfg:\d+: tx_diversity: closed loop mode 2"),
            (action, r"scenario\.cfg:2: dpc_mode: NBAP's Unsynchronised"),
        ]:
            run = simulation.Run(scenario, "--nbap")
            self.assertEqual(run.status, 2)
            self.assertRegex(run.stderr, complaint)
            self.assertEqual(list(run.out.glob("*.pcap*")), [])

    def test_the_daemons_refusal_reads_the_same(self):
        scenario = (f"frames = 1; cells = ({{ id = 1; }}); ues = ({{ id = 1; {SCRIPT} links = ({{ "
                    "cell = 1;\n initial_dl_power_db = -9; min_dl_power_db = -3; }); });")
        plain, run = (simulation.Run(scenario), simulation.Run(scenario, "--nbap"))
        self.assertEqual(run.status, 2)
        self.assertEqual(run.stderr.partition(":")[2], plain.stderr.partition(":")[2])
