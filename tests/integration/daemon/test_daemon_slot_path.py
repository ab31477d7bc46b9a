"""Once links are set up, the loop of the real daemon neither allocates nor writes a file."""

import os
import struct
import unittest

import harness
from harness import link_setup, set_record
from recordings import record

LINKS = [
    "dpch { limited_power_increase: true }",
    "dpch { tx_diversity: TX_DIVERSITY_CLOSED_LOOP_1 }",
    "gap_patterns { tgcfn: 5 tgsn: 11 tgl1: 7 tgpl1: 4 }",
    "dpch { dl_channel: DL_CHANNEL_F_DPCH dpc_mode: 1 }",
]
FEATURES = ["hsdpa", "e-dch", "random-access", "common-e-dch", "measurements", "ipdl", "mode2-gain"]


def configuration(rnc):
    return [item.config for item in (*rnc.cells().values(), *rnc.contexts().values())]


@unittest.skipIf(harness.is_sanitized(), "the sanitizer has its own allocator")
class SlotPath(harness.TestCase):
    def counted(self):
        daemon = self.idle_daemon(save_state=True, record={"file": "inputs.rec"}, max_links=1024)
        self.tally_file = daemon.folder / "tally"
        self.tally_file.write_bytes(bytes(16))
        daemon.start(env={**os.environ, "NODEB_TALLY": str(self.tally_file),
                          "LD_PRELOAD": str(harness.BUILD / "tests/tally.so")})
        # Sending an indication to a subscriber is no part of the slot path.
        return daemon, daemon.control(subscribe=False), daemon.l1()

    def tally(self):
        """Allocations and writes so far."""
        return struct.unpack("<QQ", self.tally_file.read_bytes())

    def test_slots_with_commits_failures_logs_and_odd_ticks(self):
        daemon, rnc, l1 = self.counted()
        rnc.do(harness.ROOMY_CELL, *(link_setup(n, config=LINKS[n % 4]) for n in range(40)),
               "dl_power_control { context_id: 0 type: BALANCING_TYPE_COMMON "
               "balancing { reference_power_db: -12 } }",
               "reconfiguration_prepare { context_id: 1 dpch { ul_sir_target_db: 2 } }",
               "reconfiguration_commit { context_id: 1 cfn: 20 }")
        l1.step()
        before = self.tally()
        self.assertGreater(min(before), 0, "nothing is being counted")

        self.assertGreater(l1.flap(60, 40).last_indication, 2000)
        for slot in (905, 905, 900, 17):
            l1.step(set_record(tpc=1) * 40, slot)
        l1.send(*[l1.uplink() for _ in range(100)])
        last = [l1.downlink() for _ in range(100)][-1]
        daemon.wait_for_log("layer 1 sends no slots")
        self.assertEqual(last.links[1].sir_target_cdb, 200)
        self.assertEqual(self.tally(), before)

    def test_each_feature_answers_as_recorded_and_survives_a_kill(self):
        for name in FEATURES:
            with self.subTest(name):
                recorded = record(harness.ROOT / f"conf/scenarios/{name}.cfg", frames=15)
                daemon, rnc, l1 = self.counted()
                slots = 0
                for entry in recorded:
                    if entry.HasField("request"):
                        rnc.request(entry.request)
                    elif entry.HasField("uplink"):
                        before = self.tally()
                        l1.send(harness.l1_pb.L1Request(uplink=entry.uplink))
                    elif entry.HasField("downlink"):
                        self.assertEqual(l1.expect("downlink").downlink, entry.downlink)
                        self.assertEqual(self.tally(), before)
                        slots += 1
                self.assertGreaterEqual(slots, 15 * 15)
                configured = configuration(rnc)
                rnc = daemon.restart()
                self.assertEqual((configuration(rnc), rnc.events()), (configured, []))
