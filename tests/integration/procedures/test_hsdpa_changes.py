"""HSDPA's state across reconfigurations, orders and cell changes, and what a real UE would hear."""

import unittest

import harness
from harness import link_setup, set_record
from simulation import Run, run_scenario, slot_of
from test_hsdpa_daemon import REJECTED, choice, outcomes, transmissions
from test_hsdpa_scripted import DTX, EXACT, F_DPCH, LINK, play, request, scenario, table

TWO_LINKS = LINK + ", { cell = 2; }"
DUAL_CELL = "category = 21; secondary_cell = 2;"


def change(frame, keys):
    return f"{{ frame = {frame}; reconfiguration = {{ context_id = 1; {keys} }}; }}"


def order(frame, keys):
    return request(frame, "order", f"context_id = 1; {keys}")


def missed(run):
    return [row["detail"] for row in run.named("hs_missed")]


class HsScch(harness.TestCase):
    def test_a_ue_keeps_its_hs_scch_unless_it_has_enhanced_support(self):
        for enhanced in ("false", "true"):
            other = f""", {{ id = 2; links = ( {LINK} ); hs_dsch = {{ category = 6; enhanced_hs_scch = {enhanced}; }};
                             script = {{ sync = "i"; cqi = [30]; }}; }}"""
            run = play(hs="category = 6;", ue="hs_rate_kbps = 250; hs_packet_bits = 1000;", script="cqi = [30];",
                       more=other)
            codes = dict(table(run, "subframe", "hs_scch_code", ue=2))
            self.assertEqual(list(codes), list(range(min(codes), 50)))
            self.assertEqual(len(set(codes.values())) > 1, enhanced == "true")
            self.assertEqual(missed(run), [])

    def test_that_binds_an_external_scheduler(self):
        node_b = self.daemon()
        node_b.control().do('cell_setup { id: 1 hsdpa { scheduler: "external" } }', *(
            link_setup(context, config=f"features {{ hs_dsch {{ {keys} }} }}") for context, keys in
            ((7, ""), (8, "enhanced_hs_scch: true"), (9, "category: 14 qam64: true"))))
        l1 = node_b.l1()

        def subframe(*choices):
            first = l1.step(set_record() * 3, hsdpa={"choices": b"".join(choices)})
            offered = l1.run(2, set_record() * 3).message.hsdpa.candidates
            return ([(sent.context, sent.code) for sent in transmissions(first)],
                    [(item.context, item.fault) for item in outcomes(first) if item.result == REJECTED],
                    [list(offered[at + 32:at + 36]) for at in range(0, len(offered), 40)])

        l1.run(30, set_record() * 3)
        self.assertEqual(subframe(choice(7, 5), choice(8, 6, 6), choice(9, 7, 11, codes=1, bits=120))[2],
                         [[5, 0, 0, 0], [4, 5, 6, 7], [0, 0, 0, 7]])
        self.assertEqual(subframe(choice(7, 4, process=1), choice(8, 7, 6, process=1))[:2], ([(8, 7)], [(7, 5)]))
        self.assertEqual(subframe(choice(7, 4, process=1))[0], [(7, 4)])

    def test_an_order_about_hs_scch_less_operation_warns_without_that_support(self):
        rnc = self.daemon().control()
        rnc.do("cell_setup { id: 1 hsdpa { } }")
        for context, enhanced, fields in ((7, "false", ["order.hs_scch_less"]), (8, "true", [])):
            rnc.do(link_setup(context, config=f"""dpch {{ dl_channel: DL_CHANNEL_F_DPCH }} features {{ hs_dsch {{
                enhanced_hs_scch: {enhanced} hs_scch_less {{ blocks {{ size_index: 16 }} }} }} }}"""))
            response = rnc.request(f"hsdpa {{ order {{ context_id: {context} hs_scch_less: false }} }}")
            self.assertEqual([warning.field for warning in response.warnings], fields)

    def test_the_choices_for_a_prepared_change_are_told_and_kept(self):
        node_b = self.daemon()
        rnc = node_b.control()
        l1 = node_b.l1(uplink_delay_slots=4)
        rnc.do("cell_setup { id: 1 hsdpa { first_code: 2 hs_scch_codes: [4, 5, 6, 7, 8, 9] } }", link_setup(7),
               "reconfiguration_prepare { context_id: 7 features { hs_dsch { } } }")
        told = rnc.request("audit { scope: AUDIT_SCOPE_CONTEXTS id: 7 prepared: true }").audit.contexts[0]
        hs_dsch = told.config.features.hs_dsch
        # The set of context 7 starts at place 4 x 7 mod 6.
        self.assertEqual((list(hs_dsch.hs_scch_codes), hs_dsch.harq_processes, hs_dsch.h_rnti), ([8, 9, 4, 5], 7, 7))
        rnc.do("reconfiguration_commit { context_id: 7 cfn: 2 }")
        l1.run(45, set_record())
        self.assertEqual(rnc.contexts()[7].config.features.hs_dsch.hs_scch_codes, hs_dsch.hs_scch_codes)

    def test_a_ue_that_is_out_of_sync_is_not_served(self):
        text = scenario(cell="n_outsync_ind = 1; t_rlfailure_s = 0;").replace('sync = "i";', 'sync = "iiiooiiiii";')
        self.assertEqual(table(run_scenario(text, "--no-report"), "subframe"), [*range(1, 20), *range(30, 50)])

    def test_a_guaranteed_rate_goes_before_a_better_channel(self):
        other = f', {{ id = 2; links = ( {LINK} ); hs_dsch = {{ }}; script = {{ sync = "i"; cqi = [30]; }}; }}'
        rates = [play(hs=f"guaranteed_bit_rate_bps = {bps};", hsdpa='scheduler = "max_ci"; averaging_ms = 40;',
                      more=other, frames=40).summary["ues"][0]["hsdpa"]["throughput_kbps"] for bps in (0, 600000)]
        self.assertEqual(rates[0], 0)
        self.assertTrue(570 < rates[1] < 750, rates)


class NewDataIndicator(unittest.TestCase):
    def test_it_outlives_a_change(self):
        for before, after in (("", "hs_scch_less = { blocks = ( { size_index = 16; } ); };"),
                              ("", "harq_processes = 4;"), ("category = 14;", "category = 14; qam64 = true;"),
                              ("", "serving_link = 1;")):
            packets = [request(frame, "queue", "context_id = 1; add_bits = 3000;") for frame in (3, 9)]
            run = play(hs=before, ue="hs_rate_kbps = 0;" + F_DPCH, links=TWO_LINKS, frames=12, script="cqi = [20];",
                       actions=",".join([packets[0], change(6, f"hs_dsch = {{ {after} }};"), packets[1]]))
            self.assertEqual(table(run, "harq_process", "new_data"), [(0, 1), (0, 0)], after)
            self.assertEqual(missed(run), [])


class Timing(unittest.TestCase):
    @staticmethod
    def silent(keys):
        """The first slot from frame 8 on that the UE leaves out, after an order has ended DTX."""
        group = (DTX % "").replace(F_DPCH, "")
        for old, new in keys:
            group = group.replace(old, new)
        run = play(hs="cqi_cycle_ms = 0;", ue="hs_rate_kbps = 0;" + DTX % "", frames=16,
                   actions=order(3, "dtx = false;") + "," + change(8, group))
        return min((slot - 1 for slot, gap in run.column("no_tpc").items() if gap and slot > 60), default=None)

    def test_new_timing_undoes_orders_after_its_enabling_delay(self):
        self.assertEqual(self.silent([("offset_subframes = 3", "offset_subframes = 4")]), 150)
        self.assertEqual(self.silent([("delay_frames = 2", "delay_frames = 4")]), 180)
        self.assertEqual(self.silent([("offset_subframes = 3;", "offset_subframes = 3; timing_count = 1;")]), 150)

    def test_other_changes_continue(self):
        self.assertIsNone(self.silent([]))
        self.assertIsNone(self.silent([("cycle_2_subframes = 20", "cycle_2_subframes = 40")]))

    def test_orders_end_when_another_node_b_serves(self):
        run = play(hs="cqi_cycle_ms = 0;", ue="hs_rate_kbps = 0;" + DTX % "",
                   actions=order(3, "dtx = false;") + "," + change(8, 'remove = ["hs_dsch"];'))
        self.assertEqual(min(slot for slot, gap in run.column("no_tpc").items() if gap and slot > 60), 120)

    def test_new_hs_scch_less_settings_undo_their_order(self):
        group = "enhanced_hs_scch = true; hs_scch_less = { blocks = ( { size_index = %d; } ); };"
        for size_index, hs_scch_type in ((16, 1), (17, "")):
            run = play(hs=group % 16, ue="hs_rate_kbps = 0;" + F_DPCH, actions=",".join((
                order(2, "hs_scch_less = false;"), change(5, f"hs_dsch = {{ {group % size_index} }};"),
                request(7, "queue", "context_id = 1; bits = 200;"))))
            self.assertEqual(table(run, "hs_scch_type"), [hs_scch_type])
            self.assertEqual((len(run.named("hs_scch_order")), missed(run)), (1, []))

    def test_dtx_voids_delta_sir(self):
        gaps = """gap_patterns = ( { tgcfn = 1; tgsn = 4; tgl1 = 3; tgpl1 = 4; direction = "dl";
                                     delta_sir1_db = 2.5; delta_sir_after1_db = 1.5; } );"""
        target = play(ue=gaps + (DTX % "").replace("delay_frames = 2", "delay_frames = 4")).column("sir_target_db")
        self.assertEqual([target[15 * frame] for frame in (1, 2, 3, 5, 6)], [8.5, 7.5, 6, 6, 6])


class SecondaryCell(unittest.TestCase):
    def test_it_comes_back_on_with_a_new_serving_cell(self):
        text = scenario(hs=DUAL_CELL, links=LINK + ", { cell = 3; }", frames=12,
                        actions=order(3, "secondary_cell = false;") + "," +
                        change(8, f"hs_dsch = {{ serving_link = 1; {DUAL_CELL} }};"))
        run = run_scenario(text.replace("cells = (", "cells = ( { id = 3; hsdpa = { }; },"), "--no-report")
        self.assertEqual([n for n in table(run, "subframe", cell=2) if n >= 20], list(range(41, 60)))
        self.assertEqual(missed(run), [])

    def test_it_can_send_orders(self):
        run = play(hs=DUAL_CELL, ue=DTX % "", actions=order(4, "dtx = false; from_secondary_cell = true;"))
        self.assertEqual([(slot_of(row), row["cell"]) for row in run.named("hs_scch_order")], [(60, "2")])
        self.assertEqual((20 in table(run, "subframe", cell=1), 20 in table(run, "subframe", cell=2)), (True, False))
        self.assertEqual(table(run, "subframe", name="hs_outcomes.csv", result="order_acknowledged"), [25])

    def test_its_order_is_answered_in_its_own_field(self):
        # The order comes first, and is missed; the serving cell's block beside it is acknowledged.
        run = play(hs=DUAL_CELL, ue="hs_rate_kbps = 0;" + DTX % "", script='harq = "-aa";',
                   actions=order(4, "dtx = false; from_secondary_cell = true;") + "," +
                   request(4, "queue", "context_id = 1; bits = 100;"))
        self.assertEqual([slot_of(row) // 3 for row in run.named("hs_scch_order")], [20, 26])


class ServingCellChange(unittest.TestCase):
    @staticmethod
    def play(hs="", script="", ue=""):
        return play(hs="serving_link = 0; target_link = 1;" + hs, links=TWO_LINKS, script=script, ue=ue, frames=14,
                    actions=order(4, "serving_cell_change = true;"))

    def test_the_old_cell_serves_until_the_activation_time(self):
        run = self.play("target_activation_cfn = 9;")
        self.assertEqual([slot_of(row) // 3 for row in run.named("serving_cell_change")], [20, 21, 22, 23])
        self.assertEqual(table(run, "subframe", cell=1), list(range(1, 45)))
        self.assertEqual(table(run, "subframe", cell=2), list(range(46, 70)))
        self.assertEqual(set(table(run, "result", name="hs_outcomes.csv", cell=2)), {"acknowledged"})
        self.assertEqual(missed(run), [])

    def test_taking_the_target_away_aborts_it(self):
        run = play(hs="serving_link = 0; target_link = 1; target_activation_cfn = 9;", links=TWO_LINKS, frames=14,
                   actions=order(4, "serving_cell_change = true;") + "," + change(6, "hs_dsch = { serving_link = 0; };"))
        self.assertEqual((table(run, "subframe"), set(table(run, "cell"))), (list(range(1, 70)), {1}))
        self.assertEqual(missed(run), [])

    def test_the_ue_changes_only_if_it_decodes_an_order(self):
        for hs in ("", "target_activation_cfn = 9;"):
            for misses, results in ((3, {"acknowledged"}), (4, {"unanswered", "dropped"})):
                run = self.play(hs, f"missed_cell_changes = {misses};")
                self.assertEqual(set(table(run, "result", name="hs_outcomes.csv", cell=2)), results)
                self.assertEqual(missed(run), [])

    def test_the_serving_e_dch_link_is_in_the_same_cell(self):
        links = "{ cell = 1; initial_dl_power_db = -20; e_dch = { serving = true; }; }, { cell = 2; e_dch = { }; }"
        text = scenario(hs="serving_link = 0; target_link = 1;", links=links, ue="e_dch = { };", actions=",".join((
            change(2, "hs_dsch = { serving_link = 1; };"), order(4, "serving_cell_change = true;"),
            change(8, "hs_dsch = { serving_link = 1; };"))))
        run = Run(text.replace("hsdpa = { target", "e_dch = { }; hsdpa = { target"), "--no-report")
        self.assertEqual([(row["frame"], "serving E-DCH" in row["detail"]) for row in run.named("refused")],
                         [("2", True)])


class Pilots(unittest.TestCase):
    PILOT = "s_cpichs = ( { id = 5; power_db = -3; } );"

    def test_a_cqi_refers_to_the_phase_reference(self):
        # P_CPICH + Gamma is the same 40 dBm as without, so the CQI gives just its row.
        run = play(hs="s_cpich = 5; measurement_power_offset_db = 10;", script="cqi = [22];",
                   cell=EXACT["cell"] + self.PILOT, hsdpa=EXACT["hsdpa"])
        self.assertEqual(set(table(run, "tb_bits")[5:]), {7168})

    def test_a_modelled_ue_measures_it(self):
        cqis = [run_scenario(f"""frames = 30; cells = ( {{ id = 1; {self.PILOT} hsdpa = {{ }}; }} );
                    ues = ( {{ id = 1; multipath = "perfect"; path_loss_db = 135; hs_rate_kbps = 0; hs_dsch = {{ {keys} }};
                               links = ( {{ cell = 1; initial_dl_power_db = -5; }} ); }} );""",
                             "--no-csv", "--no-report").summary["hsdpa"]["mean_cqi"]
                for keys in ("measurement_power_offset_db = 3;", "s_cpich = 5; measurement_power_offset_db = 6;",
                             "s_cpich = 5; measurement_power_offset_db = 3;")]
        self.assertAlmostEqual(cqis[0], cqis[1], delta=0.1)
        self.assertAlmostEqual(cqis[0] - cqis[2], 3, delta=1.1)


class CellFach(unittest.TestCase):
    @staticmethod
    def play(ec_n0_db, keys="e_rnti = 100;", delay=1):
        return run_scenario(f"""frames = 50; uplink_delay_slots = {delay};
            cells = ( {{ id = 1; e_dch = {{ }}; hsdpa = {{ fach = {{ transmissions = 2; hs_dpcch = true; hs_scch_power_db = 3; }}; }};
                prachs = ( {{ id = 1; signatures = [0]; sub_channels = [0, 1, 2, 3]; aich = {{ transmission_timing = 1; }}; }} );
                common_e_dch = {{ prach = 1; signatures = [12]; resources = ( {{ }} ); }}; }} );
            idle_ues = ( {{ id = 100; cell = 1; uses = "common_e_dch"; blocks = 100; path_loss_db = 100;
                            multipath = "perfect"; }} );
            hs_common_ues = ( {{ id = 8; cell = 1; h_rnti = 900; e_rnti = 100; cpich_ec_n0_db = {ec_n0_db}; }} );
            actions = ( {request(40, "fach", f"cell = 1; h_rnti = 900; bits = 880; {keys}")} );""", "--no-report")

    def test_an_acknowledged_block_goes_once_at_the_power_of_the_cqi(self):
        run = self.play(0)
        self.assertEqual(table(run, "subframe", "harq_process"), [(200, 0), (201, 1)])
        self.assertEqual(table(run, "subframe", "result", name="hs_outcomes.csv"),
                         [(205, "acknowledged"), (206, "acknowledged")])
        # 464 bits in 480 symbols need 0.95; the P-CPICH's 33 dBm would bring 16 / 1.48. Twice that: 25.5 dBm.
        self.assertAlmostEqual(float(table(run, "power_dbm")[0]), 25.5, delta=1.2)

    def test_a_nack_brings_it_again(self):
        # Each transmission brings 0.34 of the 0.95.
        for delay, trip in ((1, 6), (3, 7)):
            run = self.play(-15, delay=delay)
            self.assertEqual(table(run, "subframe", "redundancy_version", harq_process=0)[:3],
                             [(200, 0), (200 + trip, 2), (200 + 2 * trip, 5)])
            self.assertEqual(len(run.csv("hs_received.csv")), 2)

    def test_without_an_e_rnti_blocks_are_repeated_blindly(self):
        self.assertEqual(table(self.play(0, ""), "subframe", "harq_process"), [(200, 0), (201, 0), (202, 1), (203, 1)])


if __name__ == "__main__":
    unittest.main()
