"""Random access and the common channels, through the daemon and the simulator."""

import collections
import struct
import unittest

import harness
from simulation import SCENARIOS, Run, run_scenario, slot_of

ALL = "[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]"
POOL = """e_dch = { }; common_e_dch = { prach = 1; signatures = [12, 13, 14];
    resources = ( { }, { s_offset = 9; }, { } ); %s };"""


def cell(prach="", more="", aich="", sub_channels=ALL):
    return f"""cells = ( {{ id = 1; {more}
        prachs = ( {{ id = 1; signatures = [0, 1, 2, 3]; sub_channels = {sub_channels};
                     aich = {{ {aich} }}; {prach} }} ); }} );"""


def script(*preambles):
    return "preambles = ( %s );" % ", ".join(
        "{ access_slot = %d; signature = %d; ratio_db = %.2f; }" % each for each in preambles)


def answers(run):
    return [(slot_of(row), row["kind"], int(row["signature"]), int(row["value"]), row["granted"])
            for row in run.csv("indicators.csv")]


def outcomes(run):
    return [row["detail"].split()[0] for row in run.named("random_access")]


class Answers(unittest.TestCase):
    def test_threshold_signatures_and_sub_channels(self):
        preambles = script((12, 0, -17.5), (12, 1, -17.49), (12, 4, 0), (13, 2, 0), (17, 3, 0), (24, 2, 0))
        run = run_scenario("frames = 4;" + cell("preamble_threshold_db = -17.5;", preambles,
                                                "power_db = -9.0;", "[0, 5]"))
        self.assertEqual(answers(run), [(24, "ai", 1, 1, ""), (34, "ai", 3, 1, ""), (48, "ai", 2, 1, "")])
        self.assertEqual([(row["access_slot"], row["power_db"]) for row in run.csv("indicators.csv")],
                         [("12", "-9.00"), ("2", "-9.00"), ("9", "-9.00")])

    def test_no_file_for_what_the_run_lacks(self):
        run = run_scenario("frames = 2;" + cell(more=script((8, 0, 0))))
        self.assertEqual({path.name for path in run.out.glob("*.csv")},
                         {"events.csv", "indicators.csv", "links.csv"})

    def test_refusal_by_rtwp(self):
        more = "rtwp_dbm = [-90.0, -89.9];" + script((4, 0, 0), (12, 0, 0))
        run = run_scenario("frames = 2;" + cell("max_rtwp_dbm = -90.0;", more))
        self.assertEqual([each[3] for each in answers(run)], [1, -1])

    def test_e_ai(self):
        preambles = script((4, 13, 0), (5, 13, 0), (6, 13, -3), (6, 14, 0), (7, 12, 0))
        run = run_scenario("frames = 8;" + cell(more=POOL % "e_ai = true;" + preambles))
        self.assertEqual(answers(run), [
            (8, "ai", 13, 1, "1"),
            (10, "e_ai", 0, -1, "2"), (10, "ai", 13, -1, "2"),
            (12, "e_ai", 0, -1, "0"), (12, "ai", 14, -1, "0"),
            (14, "e_ai", 0, 1, ""), (14, "ai", 12, -1, "")])
        # No UE follows, so each F-DPCH lasts four frames.
        slots = [slot_of(row) for row in run.csv("access_channels.csv") if row["number"] == "1"]
        self.assertEqual(slots, list(range(12, 72)))


class IdleUes(unittest.TestCase):
    # The first preamble is sent at 90 - 103 - 27 dBm, and arrives 27 dB below the noise.
    UE = """idle_ues = ( { id = 9; cell = 1; multipath = "perfect"; constant_value_db = -27.0;
        power_ramp_step_db = 3.0; power_offset_db = 2.0; %s } );"""

    def test_ramping_and_the_message(self):
        for timing, spacing, lead in (0, 6, 3), (1, 8, 5):
            run = run_scenario("frames = 8;" + cell(aich=f"transmission_timing = {timing};") + self.UE % "")
            rows = run.csv("idle_ues.csv")
            first = slot_of(rows[0])
            expected = [(first + spacing * n + half, "preamble", -40 + 3 * n)
                        for n in range(4) for half in (0, 1)]
            expected += [(first + 4 * spacing + n, "rach_message", -29) for n in range(30)]
            self.assertEqual([(slot_of(row), row["activity"], round(float(row["control_power_dbm"])))
                              for row in rows], expected)
            # 1 + (15 / 11)^2 is 4.56 dB.
            self.assertAlmostEqual(float(rows[-1]["total_power_dbm"]), -24.44, delta=0.02)
            self.assertEqual([each[0] for each in answers(run)], [first + 3 * spacing + lead])
            self.assertEqual(outcomes(run), ["sent"])

    def test_no_ack(self):
        run = run_scenario("frames = 4;" + cell() + self.UE % "preamble_retrans_max = 3;")
        self.assertEqual((len(run.csv("preambles.csv")), outcomes(run)), (3, ["no_ack"]))

    def test_procedure_aa_and_implicit_release(self):
        for tti_ms in 2, 10:
            run = run_scenario("frames = 30;" + cell(more=POOL % f"tti_ms = {tti_ms}; absolute_grant = 5;")
                               + self.UE % 'uses = "common_e_dch"; signatures = [13]; blocks = 3;')
            (granted, *_), = answers(run)
            channel = run.csv("access_channels.csv")
            sent = [row for row in run.csv("idle_ues.csv") if row["activity"] == "common_e_dch"]
            self.assertEqual([slot_of(channel[0]), slot_of(sent[0])], [granted + 4] * 2)
            self.assertAlmostEqual(float(sent[0]["control_power_dbm"]), -29, delta=0.02)
            # 6 dB over the noise at two antennas, with a spreading factor of 256.
            self.assertAlmostEqual(float(sent[-1]["control_power_dbm"]), -34.1, delta=1.1)
            signals = run.csv("e_dch_signals.csv")
            self.assertEqual(collections.Counter((row["channel"], row["value"], row["resource"])
                                                 for row in signals if row["signal_slot"] == "0"),
                             {("e_hich", "1", "1"): 3, ("e_agch", "5", "1"): 1})
            self.assertEqual({row["e_rnti"] for row in signals if row["channel"] == "e_agch"}, {"9"})
            self.assertEqual(slot_of(channel[-1]), slot_of(signals[-1]))
            self.assertEqual(outcomes(run), ["sent"])

    def test_explicit_release(self):
        run = run_scenario("frames = 30; actions = ( { frame = 20; access = { cell = 1; release_resource = 0; }; } );"
                           + cell(more=POOL % "implicit_release = false;")
                           + self.UE % 'uses = "common_e_dch"; signatures = [12]; blocks = 2;')
        last = run.csv("e_dch_signals.csv")[-1]
        self.assertEqual((last["channel"], last["value"], last["frame"]), ("e_agch", "0", "21"))
        self.assertIn(run.csv("access_channels.csv")[-1]["frame"], ("21", "22"))
        self.assertEqual(outcomes(run), ["sent"])

    def test_a_ue_that_gives_no_identity_is_cut_short(self):
        run = run_scenario("frames = 25;" + cell(more=POOL % "max_unresolved_ttis = 9; dpcch_only_ttis = 1;")
                           + self.UE % 'uses = "common_e_dch"; ccch = true; blocks = 100;')
        self.assertEqual(len(run.csv("access_channels.csv")), 150)

    def test_pcpch(self):
        run = run_scenario("frames = 12; cells = ( { id = 1; cpch = { id = 4; pcpchs = 1; }; } );"
                           + self.UE.replace("2.0", "10.0") % 'uses = "cpch"; blocks = 2;')
        (access, *_), (collision, kind, *_) = answers(run)
        self.assertEqual((collision - access, kind), (6, "cd_ich"))
        sent = [row for row in run.csv("idle_ues.csv") if row["activity"] == "pcpch"]
        self.assertEqual([slot_of(row) for row in sent], list(range(collision + 3, collision + 41)))
        self.assertEqual([slot_of(row) for row in run.csv("access_channels.csv")], list(map(slot_of, sent)))
        # From -21 dBm towards -34.1: 2 dB a slot until the command turns, and then 1 dB.
        self.assertEqual([round(float(row["control_power_dbm"])) for row in sent[:11]],
                         [-21, -23, -25, -27, -29, -31, -33, -35, -34, -35, -34])

    def test_only_a_lost_contest_for_a_pcpch_is_a_collision(self):
        ue = self.UE.replace("-27.0", "-10.0")
        run = run_scenario("frames = 12; cells = ( { id = 1; cpch = { id = 4; }; } );" + ue % 'uses = "cpch";')
        access_slot = answers(run)[1][0] // 2
        rival = (f'preambles = ( {{ access_slot = {access_slot}; signature = {15 - answers(run)[1][2]}; '
                 'ratio_db = 20.0; kind = "cpch_collision"; } );')
        run = run_scenario(f"frames = 12; cells = ( {{ id = 1; cpch = {{ id = 4; }}; {rival} }} );"
                           + ue % 'uses = "cpch";')
        self.assertEqual(outcomes(run), ["collided"])
        alone = run_scenario(SCENARIOS / "cpch.cfg", "--set", "idle_ues[0].count=1", "--set", "frames=2000",
                             "--set", "idle_ues[0].mean_pause_ms=50", "--no-csv", "--no-report")
        figures = alone.summary["cells"][0]["random_access"]
        self.assertEqual((figures["collided"], figures["no_ack"] > 0), (0, True))

    def test_channels_go_from_under_their_ues(self):
        for action in ('cell_reconfiguration = { id = 1; remove = ["common_e_dch", "cpch"]; };',
                       "cell_deletion = { cell = 1; };"):
            run = run_scenario(f"frames = 40; actions = ( {{ frame = 10; {action} }} );"
                               + cell(more=POOL % "" + "cpch = { id = 4; };") + """idle_ues = (
                { id = 1; cell = 1; multipath = "perfect"; uses = "cpch"; blocks = 60; },
                { id = 2; cell = 1; multipath = "perfect"; uses = "common_e_dch"; blocks = 60; } );""")
            self.assertEqual(slot_of(run.csv("access_channels.csv")[-1]), 149)
            self.assertEqual(outcomes(run), ["cut_off"] * 2)

    def test_the_examples(self):
        for name in "random-access", "common-e-dch", "cpch":
            run = run_scenario(SCENARIOS / f"{name}.cfg", "--no-csv", "--no-report")
            figures = run.summary["cells"][0]["random_access"]
            self.assertGreater(figures["nack"], 0, name)
            self.assertGreater(figures["sent"], 0.4 * figures["attempts"], name)

    def test_both_loops_allow_for_the_delay(self):
        def swings(uses, more):
            cpch = "cpch = { id = 5; transmission_timing = 1; };"
            run = run_scenario("frames = 30; uplink_delay_slots = 4;"
                               + cell(aich="transmission_timing = 1;", more=POOL % "" + cpch + more)
                               + f'idle_ues = ( {{ id = 1; cell = 1; uses = "{uses}"; blocks = 60; multipath = "perfect"; '
                               "path_loss_db = 130.0; } );", "--no-report")
            return [round(max(values) - min(values)) for values in (
                [float(row["control_power_dbm"]) for row in run.csv("idle_ues.csv")[-150:]],
                [float(row["dl_power_db"]) for row in run.csv("access_channels.csv")[-150:]])]

        # A plain loop runs on for 2L - 1 steps from peak to peak.
        for uses in "common_e_dch", "cpch":
            self.assertEqual(swings(uses, "ul_delay_compensation = false; dl_delay_compensation = false;"), [7, 7])
            uplink, downlink = swings(uses, "")
            self.assertEqual(uplink, 1)
            self.assertLessEqual(downlink, 3)

    def test_a_ue_goes_on_to_cell_dch_without_procedure_a(self):
        for delay in 1, 4:
            run = run_scenario(SCENARIOS / "common-e-dch-to-dch.cfg", "--set", f"uplink_delay_slots={delay}",
                               "--set", "ues[0].multipath=perfect", "--no-report")
            resource, before = run.csv("access_channels.csv")[-1], run.csv("idle_ues.csv")[-1]
            link, after = run.links[0], run.csv("ues.csv")[:30]
            self.assertEqual((slot_of(resource) + 1, slot_of(before) + 1), (slot_of(link),) * 2)
            self.assertEqual((link["state"], float(link["dl_power_db"])), ("in_sync", float(resource["dl_power_db"])))
            self.assertEqual(slot_of(run.named("radio_link_restore")[0]), slot_of(link))
            for row in after:
                self.assertAlmostEqual(float(row["ul_dpcch_dbm"]), float(before["control_power_dbm"]), delta=3)
            self.assertEqual(run.summary["cells"][0]["random_access"]["moved"], 1)
            self.assertLessEqual(int(run.csv("e_dch.csv")[0]["frame"]), int(link["frame"]) + 1)

    def test_the_examples_at_each_delay(self):
        for name, key in [("random-access", "prachs.aich"), ("common-e-dch", "prachs.aich"), ("cpch", "cpch")]:
            for delay in 4, 5:
                run = run_scenario(SCENARIOS / f"{name}.cfg", "--set", "frames=100", "--set",
                                   f"uplink_delay_slots={delay}", "--no-csv", "--no-report")
                self.assertEqual(run.summary["cells"][0]["random_access"]["sent"] > 0, delay == 4, name)
                self.assertEqual(f"{key}.transmission_timing" in run.stdout + run.stderr, delay == 5, name)

    def test_bad_scenarios(self):
        for text, blame in [
                (cell() + self.UE % 'uses = "cpch";', "uses"),
                (cell() + self.UE % "prach = 2;", "prach"),
                (cell() + self.UE.replace("cell = 1", "cell = 2") % "", "cell"),
                (cell() + "idle_ues = ( { id = 1; count = 3; cell = 1; }, { id = 3; cell = 1; } );", "id"),
                (cell(more=script((9, 0, 0), (8, 0, 0))), "access_slot")]:
            run = Run("frames = 1;" + text)
            self.assertEqual(run.status, 2, text)
            self.assertRegex(run.stderr, rf"scenario.cfg:\d+: \S*{blame}: ")


def prach(number, keys="signatures: 1"):
    return f"prach {{ id: {number} sub_channels: 10 aich {{ }} {keys} }}"


class Requests(harness.TestCase):
    def test_setup_survives_a_restart_until_deletion(self):
        daemon = self.daemon(save_state=True)
        daemon.control().do("cell_setup { id: 1 }",
                            f"common_channel_setup {{ cell: 1 {prach(3)} }}",
                            f"common_channel_setup {{ cell: 1 replace: true configuration_generation: 9 "
                            f"{prach(3, 'signatures: 6')} }}")
        daemon.stop()
        daemon.start()
        rnc, l1 = daemon.control(), daemon.l1()
        self.assertEqual(rnc.cells()[1].config.configuration_generation, 9)
        self.assertEqual(l1.cells[1].config.common_channels.prachs[0].signatures, [6])
        preamble = struct.pack("<HBBBBh", 0, 3, 0, 10, 6, -500)
        answer = l1.step(slot=20, access={"preambles": preamble}).message.access.indicators
        self.assertEqual(struct.unpack("<HBBBBbBhBx", answer), (0, 3, 0, 10, 6, 1, 255, -600, 0))
        rnc.do("common_channel_deletion { cell: 1 id: 3 }")
        self.assertFalse(l1.step(slot=140, access={"preambles": preamble}).message.HasField("access"))
        counters = rnc.status().node.counters.access
        self.assertEqual((counters.acknowledged_preambles, counters.ignored_records), (1, 1))

    def test_a_crash_keeps_the_resources_in_use(self):
        daemon = self.daemon(save_state=True)
        rnc, l1 = daemon.control(), daemon.l1()
        rnc.do("cell_setup { id: 1 }", f"common_channel_setup {{ cell: 1 {prach(3)} }}",
               "cell_reconfiguration { config { id: 1 e_dch { } common_e_dch { prach: 3 signatures: [11, 12] "
               "resources { } resources { s_offset: 3 } } } }")
        l1.step(slot=20, access={"preambles": struct.pack("<HBBBBh", 0, 3, 0, 10, 12, -500)})
        l1.run(18)

        def block(cfn, flags):
            return {"channels": struct.pack("<HBBhbBHBB", 0, 0, 1, 600, -1, flags, 777, cfn, 0)}

        # The F-DPCH starts in slot 24, so its first frame has CFN 1 and ends with slot 38.
        l1.step(access=block(1, 15))
        rnc.do("common_channel_setup { cell: 1 s_ccpch { id: 9 fachs { id: 1 power_db: 0 } } }")
        daemon.kill()
        daemon.start()
        rnc, l1 = daemon.control(), daemon.l1()
        (held,) = l1.cells[1].held_resources
        self.assertEqual((held.number, held.e_rnti, held.dl_power_db), (1, 777, -11))
        channel = l1.step(slot=69, access=block(3, 7)).message.access.channels
        self.assertEqual(struct.unpack("<HBBhBBBxxx", channel), (0, 0, 1, -1200, 3, 0, 1))
        # T is 93, so CFN 3's E-HICH starts in slot 2 of the third frame after it.
        signals = l1.run(23).message.e_dch.signals
        self.assertIn((0, 1, 0, 1, 127, 1, 777, 0, 1, 3, 0), struct.iter_unpack("<HHBbxxBBHBBBB", signals))
        rnc.do("access { cell: 1 release_resource: 1 }")
        l1.run(60)
        self.assertFalse(l1.cells[1].held_resources)

    def test_running_channels_are_changed_whole_or_not_at_all(self):
        rnc = self.daemon().control()
        setup = "common_channel_setup { cell: 1 %s }"
        change = "changes { channel: COMMON_CHANNEL_KIND_%s } "
        rnc.do("cell_setup { id: 1 }",
               setup % "prach { id: 3 signatures: 1 sub_channels: 10 aich { id: 4 } }",
               setup % """s_ccpch { id: 5 fachs { id: 1 power_db: 0 } fachs { id: 2 power_db: 0 }
                   pch { id: 3 power_db: 0 } pich { id: 6 power_db: 0 } mich { id: 7 power_db: 0 } }""",
               setup % ("configuration_generation: 8 " + "".join(change % each for each in (
                   "FACH id: 2 power_db: -1.5", "PCH id: 3 power_db: -2.5", "PICH id: 6 power_db: -3",
                   "MICH id: 7 power_db: -4", "AICH id: 4 power_db: -5", "PRACH id: 3 signatures: [8, 9]"))))
        config = rnc.cells()[1].config
        s_ccpch, own = config.common_channels.s_ccpchs[0], config.common_channels.prachs[0]
        self.assertEqual([each.power_db for each in (*s_ccpch.fachs, s_ccpch.pch, s_ccpch.pich, s_ccpch.mich, own.aich)],
                         [0, -1.5, -2.5, -3, -4, -5])
        self.assertEqual((own.signatures, own.sub_channels, config.configuration_generation), ([8, 9], [10], 8))
        for bad, field in [("PICH id: 6 power_db: -11", "changes[1].power_db"), ("PCH id: 3 power_db: 15", "max_tx_power_dbm")]:
            request = setup % ("configuration_generation: 9 " + change % "FACH id: 1 power_db: -9" + change % bad)
            self.assertEqual(rnc.request(request).refusal.field, field)
        self.assertEqual(rnc.cells()[1].config, config)
        rnc.do("common_channel_deletion { cell: 2 id: 3 ignore_unknown: true }",
               "common_channel_deletion { cell: 1 id: 99 configuration_generation: 10 ignore_unknown: true }")
        self.assertEqual(rnc.cells()[1].config.configuration_generation, 10)

    def test_refusals(self):
        rnc = self.daemon().control()
        rnc.do("cell_setup { id: 1 }", f"common_channel_setup {{ cell: 1 {prach(3)} }}")
        before = rnc.cells()[1].config
        setup = "common_channel_setup { cell: 1 %s }"
        pool = "cell_reconfiguration { config { id: 1 %s common_e_dch { %s } } }"
        for request, field in [
                (setup % prach(4, "signatures: [2, 2]"), "prach.signatures"),
                (setup % "s_ccpch { id: 5 }", "s_ccpch.fachs"),
                (setup % "s_ccpch { id: 5 pch { id: 1 power_db: 0 } }", "s_ccpch.pich"),
                (setup % "s_ccpch { id: 5 pch { id: 1 power_db: 0 } pich { id: 6 power_db: 0 } mich { id: 7 power_db: 0 } }",
                 "s_ccpch.mich"),
                (setup % "s_ccpch { id: 5 fachs { id: 1 power_db: 10 } }", "max_tx_power_dbm"),
                (setup % "cpch { id: 5 loops { min_dl_power_db: -5 } }", "cpch.initial_dl_power_db"),
                (pool % ("e_dch { }", "prach: 3 signatures: 2 resources { e_hich_code: 125 }"),
                 "common_e_dch.resources[0].e_hich_code")]:
            response = rnc.request(request)
            self.assertTrue(response.HasField("refusal"), request)
            self.assertEqual(response.refusal.field, field, request)
        self.assertEqual(rnc.cells()[1].config, before)
