"""HSDPA and DTX when the uplink is L slots old, with a layer 1 of the test's own where it can be.

Subframe n's HS-DPCCH comes in slots 3n + 14 + L to 3n + 16 + L, so a block can go again
ceil((16 + L) / 3) subframes after it was sent.
"""

import unittest

import harness
from harness import link_setup, set_record
from test_hsdpa_daemon import ACK, ACKNOWLEDGED, NACK, NACKED, ORDER_ACKNOWLEDGED, outcomes, report, transmissions
from test_hsdpa_scripted import DTX, one_packet, scenario, table
from simulation import run_scenario

UNANSWERED, DROPPED = 2, 3
FULL = "hsdpa { queue { context_id: 7 full: true } }"


class Radio(harness.TestCase):
    def start(self, delay, hs="", hsdpa=""):
        self.node_b = self.daemon()
        self.rnc = self.node_b.control()
        self.l1 = self.node_b.l1(uplink_delay_slots=delay)
        self.rnc.do(f"cell_setup {{ id: 1 hsdpa {{ {hsdpa} }} }}", "cell_setup { id: 2 hsdpa { } }",
                    link_setup(7, config=f"features {{ hs_dsch {{ {hs} }} }}"))

    def step(self, slot=None, **hsdpa):
        while slot and self.l1.next_slot < slot:
            self.l1.step(set_record())
        return self.l1.step(set_record(), hsdpa=hsdpa)

    def too_late(self):
        return {item.what: (item.setting, item.largest_delay_slots) for item in self.rnc.status().node.too_late}

    def play(self, delay, slots, sent):
        """A UE with an 8 ms cycle whose answer depends on the subframe. Returns the blocks settled."""
        settled = 0
        for slot in range(self.l1.next_slot, self.l1.next_slot + slots):
            n, place = divmod(slot - delay - 14, 3)
            answer = (ACK, NACK, ACK, 0, ACK, ACK, NACK)[n % 7] if n in sent else 0
            # 6A.1.2.1: m = 121 for subframe 0, so reports are due where (n + 5) mod 4 = 0.
            record = report(7, answer, 20 if n % 4 == 3 else None) if n >= 0 and place == n % 3 else b""
            downlink = self.step(reports=record)
            for outcome in outcomes(downlink):
                if outcome.result == DROPPED:
                    continue
                wanted = {ACK: ACKNOWLEDGED, NACK: NACKED, 0: UNANSWERED}[answer]
                if (place, outcome.process, outcome.result) == (2, sent.get(n), wanted):
                    del sent[n]
                    settled += 1
                else:
                    # Only an answer that a change of the delay has skipped.
                    skipped = min(m for m in sent if sent[m] == outcome.process)
                    self.assertEqual(outcome.result, UNANSWERED)
                    self.assertLessEqual(3 * skipped + 14 + delay, self.reconnected)
                    del sent[skipped]
            for block in transmissions(downlink):
                process = block.part_2 >> 4 & 7
                self.assertNotIn(process, sent.values())
                sent[slot // 3] = process
        return settled

    def test_each_answer_goes_to_its_block(self):
        self.reconnected = 0
        for delay, processes, round_trip in ((1, 6, 6), (2, 6, 6), (3, 7, 7), (5, 7, 7), (6, 8, 8), (8, 8, 8),
                                             (9, 8, 9), (16, 8, 11), (180, 8, 66), (240, 8, 86)):
            with self.subTest(delay=delay):
                self.start(delay, "cqi_cycle_ms: 8")
                self.rnc.do(FULL)
                self.assertEqual(self.rnc.contexts()[7].config.features.hs_dsch.harq_processes, processes)
                sent = {}
                self.play(delay, 2 * delay + 90, sent)
                self.assertEqual(self.play(delay, 3 * round_trip, sent), processes)
                self.assertEqual(self.rnc.status().node.counters.hsdpa.ignored_records, 0)
                self.assertEqual(self.too_late(),
                                 {"harq_round_trip": ("hs_dsch.harq_processes", 8)} if delay > 8 else {})
                self.node_b.stop()

    def test_the_delay_may_change_at_a_reconnection(self):
        self.start(4, "cqi_cycle_ms: 8")
        self.rnc.do(FULL)
        sent = {}
        self.reconnected = 0
        self.play(4, 90, sent)
        for delay in (31, 2):
            self.reconnected = self.l1.next_slot
            self.l1.close()
            harness.wait_until(lambda: not self.rnc.status().l1_connected)
            self.l1 = self.node_b.l1(uplink_delay_slots=delay)
            self.l1.next_slot = self.reconnected
            self.assertGreater(self.play(delay, 150, sent), 14)
            # The UE has been told its number of processes.
            self.assertEqual(self.rnc.contexts()[7].config.features.hs_dsch.harq_processes, 7)

    def test_a_ue_that_came_before_layer_1_gets_enough_processes(self):
        node_b = self.daemon()
        rnc = node_b.control()
        rnc.do("cell_setup { id: 1 hsdpa { } }", *(
            link_setup(context, config=f"features {{ hs_dsch {{ {keys} }} }}") for context, keys in
            enumerate(("category: 10", "category: 1", "category: 16 mimo { }", "harq_processes: 6"))))
        node_b.l1(uplink_delay_slots=4)
        self.assertEqual([rnc.contexts()[i].config.features.hs_dsch.harq_processes for i in range(4)], [7, 3, 14, 6])

    def test_a_cqi_from_before_the_context_counts_for_nothing(self):
        self.start(30)
        self.step(89)
        self.rnc.do("radio_link_deletion { context_id: 7 }", link_setup(7, config="features { hs_dsch { } }"))
        self.step(119, reports=report(7, cqi=25))
        self.assertFalse(self.rnc.contexts()[7].hsdpa.HasField("cqi"))
        self.step(120, reports=report(7, cqi=9))
        self.assertEqual(self.rnc.contexts()[7].hsdpa.cqi, 9)

    def test_an_order_waits_for_its_own_answer(self):
        self.start(16, "category: 21 secondary_cell: 2")
        self.step(59)
        self.rnc.do("hsdpa { order { context_id: 7 secondary_cell: false } }")
        self.assertEqual([sent.order for sent in transmissions(self.step(60))], [0b001000])
        # Without the delay this would be its ACK.
        self.step(75, reports=report(7, ACK))
        self.assertEqual(outcomes(self.step(92)), [])
        self.assertEqual([sent.order for sent in transmissions(self.step(93))], [0b001000])
        self.assertEqual([item.result for item in outcomes(self.step(125, reports=report(7, ACK)))],
                         [ORDER_ACKNOWLEDGED])


def delayed(delay, **parts):
    return run_scenario(scenario(**parts), "--no-report", "--set", f"uplink_delay_slots={delay}")


class Scripted(unittest.TestCase):
    IDLE = {"hs": "cqi_cycle_ms = 0;", "cell": "dl_delay_compensation = false;"}
    DTX = "hs_rate_kbps = 0;" + DTX % ""

    @staticmethod
    def moved(run, delay, slots):
        """The uplink slots whose TPC command moved the power."""
        power = run.column("dl_power_db")
        return {slot for slot in slots if power[slot + delay] != power[slot + delay - 1]}

    def test_bursts_are_judged_where_they_were_sent(self):
        sent = {3 * n + i for n in (83, 103, 123, 143) for i in range(-2, 4)}
        for delay in (4, 16, 100):
            run = delayed(delay, ue=self.DTX, script='tpc = "10";', frames=40, **self.IDLE)
            self.assertEqual(self.moved(run, delay, range(240, 480)), sent)
            # The UE reads the F-DPCH while it sends, however late that is heard.
            self.assertEqual({slot for slot in range(240, 480) if not run.column("no_tpc")[slot + 1]}, sent)

    def test_records_on_their_way_keep_the_old_pattern(self):
        change = """{ frame = 20; reconfiguration = { context_id = 1; dtx_drx = { enabling_delay_frames = 2;
            cycle_1_subframes = 10; cycle_2_subframes = 10; cycle_2_inactivity_ttis = 1; offset_subframes = 8; }; }; }"""
        run = delayed(60, ue=self.DTX, script='tpc = "10";', frames=32, actions=change, **self.IDLE)
        self.assertEqual(self.moved(run, 60, range(240, 400)),
                         set(range(300, 330)) | {3 * n + i for n in (83, 118, 128) for i in range(-2, 4)})

    def test_an_order_holds_for_the_slots_before_a_new_serving_cell(self):
        actions = """{ frame = 3; hsdpa = { order = { context_id = 1; dtx = false; }; }; },
            { frame = 20; reconfiguration = { context_id = 1; hs_dsch = { serving_link = 1; cqi_cycle_ms = 0; }; }; }"""
        run = delayed(60, ue=self.DTX, script='tpc = "10";', frames=28, actions=actions,
                      links="{ cell = 1; initial_dl_power_db = -20; }, { cell = 2; }", **self.IDLE)
        self.assertEqual(self.moved(run, 60, range(240, 299)), set(range(240, 299)))
        self.assertEqual(self.moved(run, 60, range(300, 350)), set(range(307, 313)))

    def test_hs_scch_less_operation_needs_its_answer_within_13_subframes(self):
        for delay, wanted in ((23, [(20, ""), (33, 2)]), (24, [(20, 1), (34, 1)])):
            parts = one_packet(200, frame=4)
            run = delayed(delay, hs="hs_scch_less = { blocks = ( { size_index = 16; } ); };", script='harq = "na";',
                          ue=parts["ue"] + 'dl_channel = "f_dpch";', actions=parts["actions"])
            self.assertEqual(table(run, "subframe", "hs_scch_type"), wanted)
            self.assertEqual("hs_dsch.hs_scch_less" in run.stdout + run.stderr, delay == 24)

    def test_a_cell_change_does_not_inherit_the_old_cells_cqi(self):
        links = "{ cell = 1; initial_dl_power_db = -20; }, { cell = 2; }"
        run = delayed(30, links=links, frames=14,
                      actions="{ frame = 8; reconfiguration = { context_id = 1; hs_dsch = { serving_link = 1; }; }; }")
        # The first report from slot 120 on ends with slot 122, and comes with slot 152.
        self.assertEqual(table(run, "subframe", cell=2)[0], 51)


if __name__ == "__main__":
    unittest.main()
