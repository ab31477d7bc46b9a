"""The uplink delay in layer 1's hello: taken, shown, changed, recorded and replayed."""

import json
import re
import struct

import harness
from harness import l1_pb, set_record


def connect(daemon, **hello):
    """A layer 1 with these keys in its hello, and the daemon's answer."""
    peer = daemon.raw_l1()
    peer.send(l1_pb.L1Request(hello={"version": 1, **hello}))
    return peer, peer.receive()


class Delay(harness.TestCase):
    def setUp(self):
        self.nodebd = self.daemon(metrics_address=harness.loopback(), record={"file": "inputs.rec"})
        self.rnc = self.nodebd.control()

    def test_each_hello_sets_it_and_is_told_what_was_taken(self):
        for given, taken in [(240, 240), (None, 1), (4, 4), (1, 1)]:
            peer, reply = connect(self.nodebd, uplink_delay_slots=given)
            self.assertTrue(reply.hello.HasField("uplink_delay_slots"))
            self.assertEqual(reply.hello.uplink_delay_slots, taken)
            self.assertEqual(self.rnc.status().node.uplink_delay_slots, taken)
            self.assertIn(f"\nnodeb_uplink_delay_slots {taken}\n", self.nodebd.metrics())
            self.assertIn(f"uplink delay {taken} slot", self.nodebd.ctl("status").stdout)
            peer.close()

    def test_one_out_of_range_is_refused_and_changes_nothing(self):
        connect(self.nodebd, uplink_delay_slots=7)[0].close()
        for slots in (0, 241):
            _, reply = connect(self.nodebd, uplink_delay_slots=slots)
            self.assertRefused(reply, "semantic_error", "uplink_delay_slots")
        self.assertEqual(self.rnc.status().node.uplink_delay_slots, 7)

    def test_what_comes_too_late_is_counted_each_time_and_logged_once_for_each_delay(self):
        """TS 25.211 7.3: the preamble for an AICH in slot 20 ends in uplink slot 16 at timing 1."""
        self.rnc.do("cell_setup { id: 1 common_channels { prachs { id: 3 signatures: 6 sub_channels: "
                    f"{list(range(12))} aich {{ id: 4 transmission_timing: 1 }} }} }} }}")
        preamble = {"preambles": struct.pack("<H4Bh", 0, 3, 0, 10, 6, -500)}
        for slots in (4, 5, 9):
            l1 = self.nodebd.l1(uplink_delay_slots=slots)
            for _ in range(20):
                l1.run(16 + slots)
                l1.step(access=preamble)
                l1.run(13 - slots)
            l1.close()
        [kind] = self.rnc.status().node.too_late
        self.assertEqual((kind.what, kind.largest_delay_slots, kind.count), ("aich", 4, 40))
        self.assertIn("transmission_timing", kind.setting)
        self.assertIn(f'\nnodeb_too_late_total{{what="aich",setting="{kind.setting}"}} 40\n', self.nodebd.metrics())
        advice = f"with this {kind.setting}, the largest delay that works is 4\n"
        self.assertIn(f"too late     aich: 40; {advice}", self.nodebd.ctl("status").stdout)
        self.nodebd.stop()
        self.assertEqual(re.findall(r"warning: aich: too late at an uplink delay of (\d+) .*; (.*\n)",
                                    self.nodebd.log()), [("5", advice), ("9", advice)])

    def test_a_replay_follows_its_changes(self):
        self.rnc.do(harness.ROOMY_CELL, harness.link_setup(1))
        for slots in (16, 1, 4):
            l1 = self.nodebd.l1(uplink_delay_slots=slots)
            for n in range(100):
                l1.step(set_record(sir_db=n % 11, tpc=n * n % 7 - 2))
            l1.close()
        self.nodebd.stop()
        result = harness.run("nodebd", "--replay", self.nodebd.folder / "inputs.rec", "--print")
        self.assertEqual(result.returncode, 0, result.stderr)
        entries = map(json.loads, result.stdout.splitlines())
        self.assertEqual([entry["uplink_delay_slots"] for entry in entries
                          if "uplink_delay_slots" in entry], [16, 1, 4])
