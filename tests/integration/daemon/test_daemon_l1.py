"""The L1 socket: ticks, news of links, and a layer 1 that drops, stalls or comes twice."""

import re
import threading

import harness
from harness import l1_pb, link_setup, set_record

UP = set_record(tpc=1)
STATE = "message_not_compatible_with_receiver_state"


class Ticks(harness.TestCase):
    """The link is in sync, and each slot that counts raises its power by 1 dB."""

    def setUp(self):
        _, self.rnc, self.l1 = self.node()
        self.assertEqual(self.l1.run(100, set_record()).links[0].power_cdb, -1000)

    def step(self, slot):
        downlink = self.l1.step(UP, slot)
        self.assertEqual(downlink.slot, slot)
        return downlink.tick, [(link.power_cdb, link.slot) for link in downlink.links]

    def counts(self):
        counters = self.rnc.status().node.counters
        return counters.missed_slots, counters.repeated_slots, counters.backward_slots

    def test_power_stands_still_in_missed_slots(self):
        self.assertEqual(self.step(100), ("next", [(-900, 10)]))
        self.assertEqual(self.step(108), ("missed", [(-800, 3)]))
        self.assertEqual(self.step(109), ("next", [(-700, 4)]))
        self.assertEqual(self.counts(), (7, 0, 0))

    def test_a_repeated_slot_gets_the_same_answer(self):
        self.assertEqual(self.step(100), ("next", [(-900, 10)]))
        self.assertEqual(self.step(100), ("repeated", [(-900, 10)]))
        self.assertEqual(self.step(101), ("next", [(-800, 11)]))
        self.assertEqual(self.counts(), (0, 1, 0))

    def test_a_stale_slot_is_ignored(self):
        self.assertEqual(self.step(85), ("stale", []))
        self.assertEqual(self.step(100), ("next", [(-900, 10)]))
        self.assertEqual(self.counts(), (0, 0, 1))

    def test_an_older_slot_restarts_the_count_and_time_runs_on(self):
        before = self.rnc.status().node.clock.time_slots
        self.assertEqual(self.step(84), ("restarted", [(-900, 9)]))
        self.assertEqual(self.step(85), ("next", [(-800, 10)]))
        self.assertEqual(self.rnc.status().node.clock.time_slots - before, 4096 * 15 - 14)
        self.assertEqual(self.counts(), (0, 0, 1))


class News(harness.TestCase):
    def test_a_change_comes_before_the_slot_that_it_affects(self):
        _, rnc, l1 = self.node()
        l1.run(30)
        rnc.do("reconfiguration_prepare { context_id: 0 dpch { ul_sir_target_db: 9.5 } }",
               "reconfiguration_commit { context_id: 0 cfn: 4 }")
        self.assertEqual(l1.run(30).links[0].sir_target_cdb, 600)
        self.assertEqual(l1.contexts[0].config.dpch.ul_sir_target_db, 6)
        self.assertEqual(l1.step().links[0].sir_target_cdb, 950)
        self.assertEqual(l1.contexts[0].config.dpch.ul_sir_target_db, 9.5)
        rnc.do("cell_deletion { cell: 1 }")
        l1.step()
        self.assertEqual((l1.cells, l1.contexts), ({}, {}))

    def test_a_layer_1_that_connects_amid_changes_ends_with_the_true_picture(self):
        daemon, rnc, l1 = self.node(links=1500, max_links=2000)
        l1.close()
        newcomer = daemon.raw_l1()
        newcomer.send(l1_pb.L1Request(hello={"version": 1}))
        rnc.do(*(f"radio_link_deletion {{ context_id: {n} }}" for n in range(0, 1500, 7)),
               *harness.many_links(100, first=5000))
        newcomer.send(l1_pb.L1Request(uplink={"slot": 0}))
        known, kinds = set(), []
        while (kind := (reply := newcomer.receive()).WhichOneof("kind")) != "downlink":
            kinds.append(kind)
            if kind == "context":
                known.add(reply.context.id)
            elif kind == "context_removed":
                known.discard(reply.context_removed.context_id)
        self.assertEqual(kinds[:2], ["hello", "cell"])
        self.assertEqual(kinds.count("ready"), 1)
        self.assertEqual(known, {n for n in range(1500) if n % 7} | set(range(5000, 5100)))


class Peers(harness.TestCase):
    def test_a_second_layer_1_is_refused_and_the_first_goes_on(self):
        daemon, _, first = self.node()
        second = daemon.raw_l1()
        second.send(l1_pb.L1Request(hello={"version": 1}))
        self.assertTurnedAway(second, STATE, "")
        self.assertEqual(first.step().tick, "next")

    def test_a_wrong_start_is_refused_and_frees_the_place(self):
        daemon = self.daemon()
        for message, cause, field in [
                (l1_pb.L1Request(hello={"version": 2}), "abstract_syntax_error_reject", "version"),
                (l1_pb.L1Request(uplink={"slot": 1}), STATE, "hello"),
                (b"\xff", "transfer_syntax_error", "")]:
            peer = daemon.raw_l1()
            peer.send(message)
            self.assertTurnedAway(peer, cause, field)
        daemon.l1().step()

    def test_a_bad_slot_is_refused_and_does_not_count(self):
        _, _, l1 = self.node()
        l1.step()
        l1.send(l1_pb.L1Request(uplink={"slot": 1, "sets": bytes(9)}),
                l1_pb.L1Request(uplink={}), l1_pb.L1Request(hello={"version": 1}))
        self.assertEqual([l1.receive().refusal.field for _ in range(3)], ["sets", "slot", "uplink"])
        self.assertEqual(l1.step(slot=1).tick, "next")

    def test_a_slot_may_arrive_a_byte_at_a_time(self):
        _, rnc, l1 = self.node()
        for byte in harness.frame(l1.uplink(UP * 20, slot=77)):
            l1.socket.sendall(bytes([byte]))
            rnc.status()
        self.assertEqual(l1.downlink().slot, 77)

    def test_a_layer_1_that_reads_late_loses_no_answer(self):
        _, rnc, l1 = self.node(links=500)
        count = 1500  # 6 MB of answers, more than the socket holds
        l1.send(*[l1.uplink() for _ in range(count)])
        self.assertLess(rnc.status().node.counters.slots, count)
        rnc.do("radio_link_deletion { context_id: 3 }")
        self.assertEqual([l1.expect("downlink").downlink.slot for _ in range(count)],
                         list(range(count)))
        self.assertNotIn(3, l1.contexts)

    def test_a_layer_1_that_never_reads_is_dropped_in_the_end(self):
        daemon = self.daemon(max_links=16)
        rnc = daemon.control()
        links = " ".join(f"links {{ cell: {cell} }}" for cell in range(2, 17))
        rnc.do(*(f"cell_setup {{ id: {cell} }}" for cell in range(1, 17)), link_setup(1),
               f"radio_link_addition {{ context_id: 1 {links} }}")
        daemon.l1()
        change = harness.parse_request("reconfiguration { context_id: 1 dpch { dpc_mode: 1 } }")
        harness.wait_until(lambda: rnc.do(*[change] * 200) and not rnc.status().l1_connected)
        daemon.wait_for_log("layer 1 is gone: it does not read")
        self.assertEqual(len(daemon.l1().contexts[1].links), 16)

    def test_slots_sent_far_ahead_do_not_starve_the_rnc(self):
        _, rnc, l1 = self.node()
        same_slot = harness.frame(l1.uplink()) * 10000
        done = threading.Event()

        def send():
            while not done.is_set():
                l1.socket.sendall(same_slot)
            l1.socket.shutdown(1)

        def read():
            while l1.socket.recv(1 << 20):
                pass

        threads = [threading.Thread(target=work) for work in (send, read)]
        for thread in threads:
            thread.start()
        try:
            harness.wait_until(lambda: rnc.status().node.counters.repeated_slots > 20000)
            rnc.do(link_setup(5))
        finally:
            done.set()
            for thread in threads:
                thread.join()


class Manual(harness.TestCase):
    def test_the_bytes_in_the_manual_are_a_session(self):
        page = (harness.ROOT / "docs/l1-protocol.md").read_text()
        session = bytes.fromhex("".join(re.findall(r"^    [0-9a-f ]+$", page, re.M)))
        self.assertEqual(session[-8:], set_record(sir_db=6, tpc=1, verdict=harness.IN_SYNC))
        l1 = self.daemon().raw_l1()
        l1.socket.sendall(session)
        replies = [l1.receive() for _ in range(3)]
        self.assertEqual([reply.WhichOneof("kind") for reply in replies],
                         ["hello", "ready", "downlink"])
        self.assertEqual(replies[2].downlink.slot, 300)

    def test_a_links_cfn_follows_from_the_slot_offset(self):
        _, rnc, l1 = self.node(links=0)
        l1.step(slot=7000)
        rnc.do(link_setup(1, link="frame_offset: 9 chip_offset: 20000"),
               "reconfiguration_prepare { context_id: 1 dpch { ul_sir_target_db: 2 } }",
               "reconfiguration_commit { context_id: 1 cfn: 210 }")
        while (downlink := l1.step()).links[0].sir_target_cdb != 200:
            self.assertLess(downlink.slot, 12000)
        self.assertEqual(divmod((downlink.slot - l1.contexts[1].slot_offset) % 3840, 15), (210, 0))
