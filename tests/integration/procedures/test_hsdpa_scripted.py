"""HSDPA and DTX with scripted UEs, checked subframe by subframe against hand calculations."""

import math
import unittest

from simulation import Run, run_scenario, slot_of

# With these the cell has just over the 33 + 7 dBm that a CQI assumes, and takes a CQI as it is.
EXACT = {"cell": "max_shared_power_dbm = 40.3;", "hsdpa": "max_hs_scch_power_db = -4.8;"}
F_DPCH = 'dl_channel = "f_dpch";'
LINK = "{ cell = 1; initial_dl_power_db = -20; }"
DTX = (F_DPCH + """dtx_drx = { enabling_delay_frames = 2; cycle_1_subframes = 10; cycle_2_subframes = 20;
                    cycle_2_inactivity_ttis = 32; offset_subframes = 3; %s };""")


def scenario(hs="", script="", ue="", cell="", hsdpa="", actions="", frames=10, links=LINK, more=""):
    return f"""
        frames = {frames};
        cells = ( {{ id = 1; n_insync_ind = 1; {cell} hsdpa = {{ target_bler = 0; {hsdpa} }}; }},
                  {{ id = 2; hsdpa = {{ target_bler = 0; }}; }} );
        ues = ( {{ id = 1; links = ( {links} ); hs_dsch = {{ {hs} }}; {ue}
                   script = {{ sync = "i"; {script} }}; }} {more} );
        actions = ( {actions} );"""


def play(**parts):
    return run_scenario(scenario(**parts), "--no-report")


def table(run, *columns, name="hs.csv", **only):
    """These columns of the rows that have these values, with whole numbers as such."""
    def value(text):
        return int(text) if text.lstrip("-").isdigit() else text

    rows = [row for row in run.csv(name) if all(value(row[key]) == wanted for key, wanted in only.items())]
    return [tuple(value(row[column]) for column in columns) if len(columns) > 1 else value(row[columns[0]])
            for row in rows]


def request(frame, kind, keys):
    return f"{{ frame = {frame}; hsdpa = {{ {kind} = {{ {keys} }}; }}; }}"


def one_packet(bits, frame=2):
    """Parts of a scenario whose UE gets this much data at the start of a frame, and no more."""
    return {"ue": "hs_rate_kbps = 0;", "actions": request(frame, "queue", f"context_id = 1; bits = {bits};")}


class Harq(unittest.TestCase):
    def test_a_cqi_gives_its_row(self):
        run = play(script="cqi = [3, 12, 15, 16, 22, 27, 30, 0];", **EXACT)
        rows = {row[0]: row[1:] for row in table(run, "subframe", "tb_bits", "codes", "modulation")}
        self.assertEqual([rows.get(n + 5) for n in range(8, 16)],
                         [(233, 1, "QPSK"), (1742, 3, "QPSK"), (3319, 5, "QPSK"), (3565, 5, "16QAM"),
                          (7168, 5, "16QAM"), (21754, 15, "16QAM"), (25558, 15, "16QAM"), None])

    def test_gamma_shifts_the_format(self):
        run = play(hs="measurement_power_offset_db = 10;", script="cqi = [22];", **EXACT)
        self.assertEqual(set(table(run, "codes")), {5})
        self.assertTrue(4664 < table(run, "tb_bits")[-1] <= 5287)  # the sizes of CQI 18 and 19

    def test_nack_and_dtx_up_to_the_retry_limit(self):
        run = play(script='harq = "n-nn";', **one_packet(1000))
        self.assertEqual(table(run, "subframe", "transmission", "redundancy_version", "new_data", "harq_process"),
                         [(10, 1, 0, 1, 0), (16, 2, 2, 1, 0), (22, 3, 2, 1, 0), (28, 4, 5, 1, 0)])
        self.assertEqual(table(run, "subframe", "result", "data_bits", name="hs_outcomes.csv"),
                         [(15, "nacked", 1000), (21, "unanswered", 1000), (27, "nacked", 1000),
                          (33, "nacked", 1000), (33, "dropped", 1000)])

    def test_repetition_with_preamble_and_postamble(self):
        run = play(hs="ack_repetitions = 2; harq_preamble = true; cqi_cycle_ms = 0;", script='harq = "na";',
                   **one_packet(100))
        self.assertEqual(table(run, "subframe"), [10, 17])
        self.assertEqual(table(run, "subframe", "ack", name="hs_dpcch.csv"),
                         [(8, "pre"), (9, "pre"), (10, "nack"), (11, "nack"), (12, "post"), (13, "post"),
                          (15, "pre"), (16, "pre"), (17, "ack"), (18, "ack"), (19, "post"), (20, "post")])

    def test_the_reporting_cycle(self):
        # With no offset, subframe n has m = 121 + 30 n, so 5 CFN + ceil(m / 30) is n + 5.
        run = play(hs="cqi_cycle_ms = 16; cqi_repetitions = 2;", ue="hs_rate_kbps = 0;", frames=5)
        self.assertEqual([n for n in table(run, "subframe", name="hs_dpcch.csv") if n >= 0], [3, 4, 11, 12, 19])

    def test_minimum_inter_tti(self):
        for category, step in ((2, 3), (4, 2), (6, 1)):
            sent = table(play(hs=f"category = {category};"), "subframe")
            self.assertEqual({b - a for a, b in zip(sent, sent[1:])}, {step})

    def test_round_robin_takes_turns_and_max_ci_does_not(self):
        more = "".join(f', {{ id = {cqi}; links = ( {LINK} ); hs_dsch = {{ }}; script = {{ cqi = [{cqi}]; }}; }}'
                       for cqi in (10, 20))
        turns = table(play(hsdpa='scheduler = "round_robin";', more=more), "ue")
        self.assertEqual(turns[:9], [1, 10, 20] * 3)
        self.assertEqual(set(table(play(hsdpa='scheduler = "max_ci";', more=more), "ue", first_code=1)), {20})

    def test_nothing_is_sent_into_a_gap(self):
        # Slots 64 to 70: subframes 20 to 23 touch them, and the answers to 17, 18 and 19.
        run = play(ue="gap_patterns = ( { tgcfn = 4; tgprc = 1; tgsn = 4; tgl1 = 7; tgpl1 = 4; } );")
        self.assertEqual(set(range(5, 50)) - set(table(run, "subframe")), set(range(17, 24)))

    def test_a_script_is_checked(self):
        run = Run(scenario(script='harq = "ax";'))
        self.assertEqual(run.status, 2)
        self.assertIn("script.harq", run.stderr)


class Offsets(unittest.TestCase):
    """The clauses' formulas, worked in chips for UEs with awkward offsets, across the CFN's wrap."""

    # Frame offset, chip offset, k, and UE_DTX_DRX_Offset if it has DTX and DRX.
    UES = ((20, 127, 16, None), (9, 38399, 64, None), (15, 5376, 40, None), (21, 5120, 8, None),
           (11, 2816, 16, 159), (17, 2560, 40, 7), (14, 30081, 64, 22))

    @staticmethod
    def drx_count(subframe, delay):
        """6C.3: 5 CFN_DRX + S_DRX, for a UE whose CFN 0 starts this long after SFN 0."""
        (count,) = (5 * (frame % 256) + s for frame in range(-30, 40) for s in range(5)
                    if -3840 <= 7680 * (subframe - s) - (delay + 38400 * frame) - 1024 < 3840)
        return count

    def test_reports_and_drx(self):
        ues = ",".join(f"""{{
            id = {ue}; {F_DPCH} script = {{ sync = "i"; cqi = [3]; }}; hs_rate_kbps = 20; hs_packet_bits = 200;
            links = ( {{ cell = 1; initial_dl_power_db = -20; frame_offset = {frames}; chip_offset = {chips}; }} );
            hs_dsch = {{ cqi_cycle_ms = {k}; }};""" + ("}" if offset is None else f"""
            dtx_drx = {{ enabling_delay_frames = 0; offset_subframes = {offset};
                         drx = {{ cycle_subframes = 8; inactivity_subframes = 0; }}; }}; }}""")
                       for ue, (frames, chips, k, offset) in enumerate(self.UES))
        run = run_scenario(f"frames = 32; cells = ( {{ id = 1; t_cell_chips = 2304; hsdpa = {{ }}; }} );"
                           f"ues = ( {ues} );", "--no-report")
        for ue, (frames, chips, k, offset) in enumerate(self.UES):
            delay = (38400 * frames + chips + 128) // 256 * 256
            due = []
            for n in range(20, 150):
                frame, t_diff = divmod(7680 * n + 5120 - delay, 38400)
                count = (5 * (frame % 256) + math.ceil((t_diff // 256 + 101) / 30) if offset is None
                         else self.drx_count(n + 4, delay) - offset)
                due += [n] * (count % (k // 2) == 0)
            reports = table(run, "subframe", "cqi", name="hs_dpcch.csv", ue=ue)
            self.assertEqual([n for n, cqi in reports if cqi != "" and 20 <= n < 150], due)
            if offset is not None:
                self.assertEqual({(self.drx_count(n, delay) - offset) % 8
                                  for n in table(run, "subframe", ue=ue) if n >= 20}, {0})


class Antennas(unittest.TestCase):
    def test_mimo_sends_two_blocks_with_orthogonal_weights(self):
        run = play(hs="category = 16; mimo = { n_cqi_type_a = 1; m_cqi = 1; };", **EXACT,
                   script=f"cqi = [{31 + 15 * 9 + 4}]; pci = [1];")
        self.assertEqual(table(run, "tb_bits", "modulation", "hs_scch_type", "w1", "w2_re", "w2_im", subframe=20),
                         [(20617, "16QAM", 3, "0.7071", "0.5000", "-0.5000"),
                          (8574, "QPSK", 3, "0.7071", "-0.5000", "0.5000")])
        first, second = table(run, "harq_process", subframe=20)
        self.assertEqual(second, first + 6)

    def test_mode_1_weights_follow_the_dpch_by_a_slot(self):
        run = play(ue='tx_diversity = "closed_loop_1";', script='fbi = "0010111";')
        for part in ("w2_re", "w2_im"):
            dpch, shared = run.column(part), run.column(f"hs_{part}")
            self.assertEqual(len(set(shared.values()) - {None}), 2)
            for slot in range(30, 150):
                self.assertAlmostEqual(shared[slot], dpch[slot - 1], places=3)

    def test_mode_2_weights_come_whole_from_the_hs_dpcch(self):
        run = play(ue='tx_diversity = "closed_loop_2";', script='fbi = "0"; fsm = [15, 4];')
        # FSM 1111: 0.8 of the power on antenna 1, and pi/4. FSM 0100: 0.2, and -pi/4.
        for subframe, power, phase in ((15, 0.8, 1), (16, 0.2, -1)):
            w1, w2_re, w2_im = map(float, table(run, "w1", "w2_re", "w2_im", subframe=subframe)[0])
            self.assertAlmostEqual(w1 ** 2, power, places=3)
            self.assertAlmostEqual(math.atan2(w2_im, w2_re), phase * math.pi / 4, places=3)


class Orders(unittest.TestCase):
    def test_the_secondary_cell_stops_and_starts(self):
        run = play(hs="category = 22; secondary_cell = 2;", script="secondary_cqi = [9];", frames=12,
                   actions=f'{request(4, "order", "context_id = 1; secondary_cell = false;")},'
                           f'{request(8, "order", "context_id = 1; secondary_cell = true;")}')
        self.assertEqual([slot_of(row) for row in run.named("hs_scch_order")], [60, 120])
        self.assertEqual(set(range(5, 60)) - set(table(run, "subframe", cell=1)), {20, 40})
        # Off twelve slots after the order's subframe; on again once the ACK has come.
        self.assertEqual(set(range(5, 60)) - set(table(run, "subframe", cell=2)), set(range(25, 46)))
        self.assertLess(max(table(run, "tb_bits", cell=2)), min(table(run, "tb_bits", cell=1)))

    def test_an_order_is_repeated_and_then_given_up(self):
        run = play(hs="category = 22; secondary_cell = 2;", ue="hs_rate_kbps = 0;", script='harq = "-";',
                   hsdpa="max_transmissions = 3;",
                   actions=request(2, "order", "context_id = 1; secondary_cell = false;"))
        self.assertEqual([slot_of(row) for row in run.named("hs_scch_order")], [30, 48, 66])
        self.assertEqual([slot_of(row) for row in run.named("hs_scch_order_failed")], [83])

    def test_hs_scch_less_operation(self):
        packets = ",".join(request(frame, "queue", "context_id = 1; bits = 300;") for frame in (2, 10))
        run = play(hs="hs_scch_less = { first_code = 9; blocks = ( { size_index = 3; }, { size_index = 16; } ); };",
                   ue=f"{F_DPCH} hs_rate_kbps = 0;", script='harq = "nnnaa";', frames=12,
                   actions=f'{packets}, {request(8, "order", "context_id = 1; hs_scch_less = false;")}')
        self.assertEqual(table(run, "subframe", "hs_scch_type", "tb_bits", "redundancy_version"),
                         [(10, "", 317, 0), (16, 2, 317, 3), (22, 2, 317, 4), (50, 1, 305, 0)])
        self.assertEqual(table(run, "hs_scch", "first_code")[0], ("", 9))
        self.assertEqual(table(run, "subframe", name="hs_outcomes.csv", result="dropped"), [27])

    def test_serving_cell_change(self):
        links = LINK + ", { cell = 2; }"
        run = play(hs="serving_link = 0; target_link = 1;", links=links, frames=12,
                   actions=request(4, "order", "context_id = 1; serving_cell_change = true;"))
        self.assertEqual([(slot_of(row), row["cell"]) for row in run.named("serving_cell_change")],
                         [(slot, "2") for slot in (60, 63, 66, 69)])
        # 40 ms from the end of subframe 23.
        self.assertEqual((table(run, "subframe", cell=1)[-1], table(run, "subframe", cell=2)[0]), (19, 44))

        run = play(links=links, actions="""
            { frame = 1; reconfiguration_prepare = { context_id = 1; hs_dsch = { serving_link = 1; }; }; },
            { frame = 1; reconfiguration_commit = { context_id = 1; cfn = 4; }; }""")
        self.assertEqual((table(run, "subframe", cell=1)[-1], table(run, "subframe", cell=2)[0]), (19, 21))

    def test_that_order_goes_only_when_the_ue_listens(self):
        def subframes(hs="", **parts):
            run = play(hs=f"serving_link = 0; target_link = 1; {hs}", links=LINK + ", { cell = 2; }",
                       actions=request(4, "order", "context_id = 1; serving_cell_change = true;"), **parts)
            self.assertEqual(run.summary["ues"][0]["hsdpa"]["sent_while_not_listening"], 0)
            return [slot_of(row) // 3 for row in run.named("serving_cell_change")]

        # 6C.3: (n - 3) mod 4 = 0, and 31 is more than twelve slots after the first.
        drx = DTX % "drx = { cycle_subframes = 4; inactivity_subframes = 0; };"
        self.assertEqual(subframes(ue=drx), [23, 27])
        # Slots 64 to 70 touch subframes 20 to 23.
        gap = "gap_patterns = ( { tgcfn = 4; tgprc = 1; tgsn = 4; tgl1 = 7; tgpl1 = 4; } );"
        self.assertEqual(subframes(ue=gap), [24, 25, 26, 27])
        # Blocks go in subframes 5, 9, 13 and 17, and the last one's answer is repeated up to 20.
        self.assertEqual(subframes(hs="ack_repetitions = 4;"), [21, 22, 23, 24])

    def test_serving_cell_change_to_another_node_b(self):
        text = scenario(hs="serving_link = 0; target_link = 1;", links=f"{LINK}, {LINK.replace('1', '2')}",
                        frames=12, actions="""
            { frame = 4; node_b = 2; hsdpa = { order = { context_id = 1; serving_cell_change = true; }; }; },
            { frame = 5; node_b = 1; reconfiguration = { context_id = 1; remove = ["hs_dsch"]; }; }""")
        run = run_scenario(text, "--no-report", "--set", "cells[1].node_b=2")
        self.assertEqual(run.named("refused"), [])
        self.assertEqual((table(run, "subframe", cell=1)[-1], table(run, "subframe", cell=2)[0]), (24, 44))
        self.assertEqual(set(table(run, "result", name="hs_outcomes.csv", cell=2)), {"acknowledged"})


class CommonStates(unittest.TestCase):
    def test_cell_fach(self):
        run = play(hsdpa="fach = { max_size_index = 40; transmissions = 3; };",
                   actions=request(2, "fach", "cell = 1; h_rnti = 999; bits = 500;"))
        self.assertEqual(table(run, "subframe", "tb_bits", "data_bits", "transmission", "harq_process",
                               purpose="fach", h_rnti=999, hs_scch_type=1),
                         [(10, 440, 440, 1, 0), (11, 440, 440, 2, 0), (12, 440, 440, 3, 0),
                          (13, 120, 60, 1, 1), (14, 120, 60, 2, 1), (15, 120, 60, 3, 1)])

    def test_a_block_that_never_finds_room_is_dropped(self):
        run = play(hsdpa="discard_ms = 20; fach = { hs_pdsch_power_db = 12; };",
                   actions=request(2, "fach", "cell = 1; h_rnti = 999; bits = 100;"))
        self.assertEqual(table(run, "subframe", "result", "data_bits", name="hs_outcomes.csv", ue=""),
                         [(19, "dropped", 100)])

    def test_paging(self):
        run = play(hsdpa="paging = { size_indices = [20, 6]; transmissions = 5; };",
                   actions=f'{request(1, "page", "cell = 1; bits = 150; paging_indicator = 17;")},'
                           f'{request(1, "page", "cell = 1; bits = 150; h_rnti = 77; sfn = 6;")}')
        self.assertEqual([(slot_of(row), row["detail"]) for row in run.named("paging_indicator")],
                         [(27, "17"), (72, "0")])
        self.assertEqual(table(run, "subframe", "hs_scch", "tb_bits", "redundancy_version", purpose="paging"),
                         [(15 + i, "", 160, rv) for i, rv in enumerate((0, 2, 5, 6, 1))] +
                         [(30 + i, 0, 152, rv) for i, rv in enumerate((0, 2, 5, 6, 1))])


class CommonUes(unittest.TestCase):
    @staticmethod
    def received(ues, *actions, hsdpa="fach = { }; paging = { size_indices = [6, 20]; };"):
        run = run_scenario(scenario(hsdpa=hsdpa, actions=",".join(actions), ue="hs_rate_kbps = 0;") +
                           f"hs_common_ues = ( {ues} );", "--no-report")
        return table(run, "subframe", "id", "tb_bits", "combined", name="hs_received.csv")

    def test_each_h_rnti_has_its_own_new_data_indicators(self):
        # 900 gets the cell's first and thirteenth block, and 901 the eleven between.
        got = self.received("{ id = 8; cell = 1; h_rnti = 900; }, { id = 9; cell = 1; h_rnti = 901; }",
                            *(request(2, "fach", f"cell = 1; h_rnti = {h_rnti}; bits = {440 * blocks};")
                              for h_rnti, blocks in ((900, 1), (901, 11), (900, 1))))
        self.assertEqual(got, [(10 + 2 * i, 9 if 0 < i < 12 else 8, 440, 1) for i in range(13)])

    def test_a_far_ue_combines_the_repetitions(self):
        # 464 bits in 480 symbols need 0.95, and each transmission brings 16 / 1.48 of -15 dB, or 0.34.
        for transmissions, wanted in ((2, []), (4, [(12, 8, 440, 3)])):
            self.assertEqual(self.received("{ id = 8; cell = 1; h_rnti = 900; cpich_ec_n0_db = -15; }",
                                           request(2, "fach", "cell = 1; h_rnti = 900; bits = 440;"),
                                           hsdpa=f"fach = {{ hs_scch_power_db = 3; transmissions = {transmissions}; }};"),
                             wanted)

    def test_only_a_paged_ue_wakes(self):
        ues = """{ id = 5; cell = 1; state = "ura_pch"; paging_indicator = 17; },
                 { id = 6; cell = 1; state = "cell_pch"; paging_indicator = 17; h_rnti = 77; },
                 { id = 7; cell = 1; state = "cell_pch"; paging_indicator = 18; }"""
        got = self.received(ues, *(request(1, "page", f"cell = 1; sfn = {sfn}; paging_indicator = {keys};")
                                   for sfn, keys in ((3, "17; bits = 150"), (4, "17; bits = 160"),
                                                     (5, "17; bits = 150; h_rnti = 77"), (7, "18; bits = 161"),
                                                     (9, "19; bits = 150; h_rnti = 77"))))
        self.assertEqual(got, [(15, 5, 160, 1), (20, 5, 160, 1), (25, 6, 152, 1), (35, 7, 272, 1)])

    def test_cell_dch_ends_what_waits_for_that_h_rnti(self):
        got = self.received("{ id = 8; cell = 1; h_rnti = 900; }",
                            request(2, "fach", "cell = 1; h_rnti = 900; bits = 4400;"),
                            "{ frame = 3; reconfiguration = { context_id = 1; hs_dsch = { h_rnti = 900; }; }; }")
        self.assertEqual([row[0] for row in got], [10, 12, 14])

    def test_its_keys_are_checked(self):
        for keys, field in (("cell = 3; h_rnti = 1;", "cell"), ("cell = 1;", "state"),
                            ('cell = 1; state = "ura_pch"; h_rnti = 1;', "h_rnti")):
            run = Run(scenario() + f"hs_common_ues = ( {{ id = 1; {keys} }} );")
            self.assertEqual(run.status, 2)
            self.assertIn(f"hs_common_ues[0].{field}", run.stderr)


class Discontinuity(unittest.TestCase):
    def idle(self, **parts):
        return play(hs="cqi_cycle_ms = 0;", ue="hs_rate_kbps = 0;" + DTX % "", **parts)

    def test_an_addition_can_bring_dtx_to_a_node_b_without_hsdpa(self):
        run = run_scenario(f"""frames = 40; cells = ({{ id = 1; }}, {{ id = 2; }});
            ues = ({{ id = 1; {F_DPCH} links = ({{ cell = 1; initial_dl_power_db = -5; }}); }});
            actions = ({{ frame = 20; radio_link_addition = {{ context_id = 1; links = ({{ cell = 2; }});
                dtx_drx = {{ enabling_delay_frames = 0; cycle_1_subframes = 10; cycle_2_subframes = 10; }}; }}; }});
            """, "--no-report")
        # The modelled UE sends a subframe, its preamble and its postamble: 6 slots in 30.
        self.assertEqual(sum(row["ul_dpcch_dbm"] != "" for row in run.csv("ues.csv")[450:570]), 24)

    def test_power_moves_only_after_slots_that_the_ue_sends(self):
        run = self.idle(script='tpc = "10";', frames=18)
        power, gap = run.column("dl_power_db"), run.column("no_tpc")
        # Continuous for two frames; then bursts in subframes 13 and 23, and by cycle 2 in 43, 63 and 83.
        sent = set(range(30)) | {3 * n + i for n in (13, 23, 43, 63, 83) for i in range(-2, 4)}
        self.assertEqual({slot - 1 for slot in range(16, 270) if power[slot] != power[slot - 1]},
                         sent - set(range(15)))
        self.assertEqual({slot - 1 for slot in range(1, 270) if not gap[slot]}, sent)

    def test_only_missing_bursts_count_against_synchronisation(self):
        def failures(first_heard):
            heard = "".join("1" if slot < 600 or (slot - first_heard) % 30 < 6 else "0" for slot in range(3000))
            text = scenario(hs="cqi_cycle_ms = 0;", ue="hs_rate_kbps = 0;" + DTX % "", frames=200,
                            cell="n_outsync_ind = 2; t_rlfailure_s = 0;", script=f'received = "{heard}";')
            return len(run_scenario(text.replace('sync = "i";', ""), "--no-report").named("radio_link_failure"))

        self.assertEqual((failures(7), failures(17)), (0, 1))

    def test_an_order_ends_dtx_at_the_next_tti(self):
        gap = self.idle(actions=request(3, "order", "context_id = 1; dtx = false;")).column("no_tpc")
        # Sent in slot 45; its ACK starts in uplink slot 57.1, with a preamble from 55.
        self.assertEqual([slot - 1 for slot in range(45, 150) if gap[slot]], list(range(44, 55)))

    def test_a_new_serving_cell_undoes_that_order(self):
        gap = self.idle(links=LINK + ", { cell = 2; }",
                        actions=request(3, "order", "context_id = 1; dtx = false;") + """,
            { frame = 8; reconfiguration = { context_id = 1; hs_dsch = { serving_link = 1; cqi_cycle_ms = 0; }; }; }
            """).column("no_tpc")
        self.assertEqual(min(slot for slot in range(60, 150) if gap[slot]), 120)

    def test_drx_confines_blocks_to_its_pattern_until_an_order_ends_it(self):
        run = play(ue=DTX % "drx = { cycle_subframes = 8; inactivity_subframes = 0; };", frames=12,
                   actions=request(8, "order", "context_id = 1; drx = false;"))
        self.assertEqual([slot_of(row) // 3 for row in run.named("hs_scch_order")], [43])
        self.assertEqual([n for n in table(run, "subframe") if n >= 10], [11, 19, 27, 35, *range(49, 60)])


if __name__ == "__main__":
    unittest.main()
