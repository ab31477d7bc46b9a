"""The control socket: clients that misbehave, stall or come back, and their indications."""

import socket

import harness
from harness import control_pb

STATE = "message_not_compatible_with_receiver_state"
KEPT = 65536


def numbers(client):
    client.status()
    return [reply.indication_number for reply in client.indications]


class Clients(harness.TestCase):
    def test_the_first_message_must_be_a_hello_of_this_version(self):
        daemon = self.daemon()
        for first, cause, field in [
                ({"status": {}}, STATE, "hello"),
                ({"hello": {"version": 2}}, "abstract_syntax_error_reject", "version"),
                ({"hello": {}}, "abstract_syntax_error_reject", "version"),
                ({"hello": {"version": 1, "name": "n" * 64}}, "semantic_error", "name")]:
            peer = daemon.raw_control()
            peer.send(control_pb.ControlRequest(**first))
            self.assertTurnedAway(peer, cause, field)

    def test_an_odd_message_is_refused_and_the_connection_stays(self):
        rnc = self.daemon().control()
        rnc.send(b"\x1a\x7f", b"", control_pb.ControlRequest(transaction=5, hello={"version": 1}))
        self.assertRefused(rnc.answer().response, "transfer_syntax_error", "")
        self.assertRefused(rnc.answer().response, STATE, "kind")
        self.assertEqual(rnc.answer().transaction, 5)
        rnc.do("cell_setup { id: 1 }")

    def test_a_client_that_closes_its_sending_half_gets_every_answer(self):
        rnc = self.daemon(save_state=True).control()
        rnc.send(*(control_pb.ControlRequest(transaction=n, request={"cell_setup": {"id": n}})
                   for n in range(200)))
        rnc.socket.shutdown(socket.SHUT_WR)
        self.assertEqual([rnc.receive().transaction for _ in range(200)], list(range(200)))
        self.assertRaises(EOFError, rnc.receive)

    def test_a_client_that_asks_without_reading_is_held_back(self):
        daemon, rnc, l1 = self.node(links=4)
        greedy = daemon.control()
        greedy.socket.settimeout(0.2)
        audit = control_pb.ControlRequest(request={"audit": {"scope": "AUDIT_SCOPE_CONTEXTS"}})
        with self.assertRaises(TimeoutError):
            greedy.socket.sendall(harness.frame(audit) * 1000000)
        self.assertEqual(l1.run(15).tick, "next")
        self.assertEqual(rnc.status().node.contexts, 4)


class Indications(harness.TestCase):
    def test_each_subscriber_gets_each_once_and_others_get_none(self):
        daemon, rnc, l1 = self.node(links=3)
        second, bystander = daemon.control(), daemon.control(subscribe=False)
        self.assertEqual(l1.flap(5, 3).last_indication, 9)
        self.assertEqual(numbers(rnc), list(range(1, 10)))
        self.assertEqual(numbers(second), list(range(1, 10)))
        self.assertEqual(numbers(bystander), [])

    def test_a_subscriber_that_returns_gets_what_it_missed(self):
        daemon, rnc, l1 = self.node(links=3)
        l1.flap(5, 3)
        back = daemon.control(instance=rnc.hello.instance, last_indication=4)
        self.assertEqual(back.hello.last_indication, 9)
        self.assertEqual(numbers(back), [5, 6, 7, 8, 9])
        self.assertEqual(numbers(daemon.control()), [])

    def test_a_subscriber_of_another_history_is_asked_to_audit(self):
        daemon, rnc, _ = self.node()
        for instance, last in ((rnc.hello.instance ^ 1, 0), (rnc.hello.instance, 1)):
            back = daemon.control(instance=instance, last_indication=last)
            self.assertEqual(back.event_kinds(), ["audit_required"])

    def test_after_a_kill_only_a_subscriber_that_missed_one_is_asked_to_audit(self):
        daemon, rnc, l1 = self.node(links=3, save_state=True)
        l1.flap(5, 3)
        daemon.kill()
        daemon.start()
        abreast = daemon.control(instance=rnc.hello.instance, last_indication=9)
        behind = daemon.control(instance=rnc.hello.instance, last_indication=8)
        daemon.l1().flap(1, 3)
        self.assertEqual(numbers(abreast), [10, 11, 12])
        self.assertEqual(numbers(behind), [0, 10, 11, 12])
        self.assertEqual(behind.events()[0][0], "audit_required")

    def test_a_subscriber_that_stalls_stops_no_slot_and_learns_what_it_lost(self):
        daemon, stalled, l1 = self.node(links=1000)
        total = l1.flap(92, 1000).last_indication
        self.assertEqual(total, 90000)
        got = numbers(stalled)
        gap = got.index(0)
        self.assertEqual(got[:gap], list(range(1, gap + 1)))
        self.assertEqual(got[gap + 1:], list(range(total - KEPT + 1, total + 1)))
        self.assertIn(f"{total - KEPT - gap} indications",
                      stalled.indications[gap].indication.audit_required.reason)
        daemon.wait_for_log('client "test" has missed')
