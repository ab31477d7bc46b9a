"""Large changes let slots in, and yet are whole. tests/bench/stalls.py measures the waits."""

import itertools

import harness
import recordings
from harness import control_pb, link_setup

LINKS = 2000


def message(text):
    return control_pb.ControlRequest(request=harness.parse_request(text))


class Chores(harness.TestCase):
    def test_a_large_deletion_runs_in_pieces_and_replays(self):
        for text, cells in (("reset {}", {1}), ("cell_deletion { cell: 1 }", set())):
            daemon, rnc, l1 = self.node(200, record={"file": "inputs.rec"})
            rnc.do(text)
            l1.step()
            self.assertEqual((l1.contexts, set(l1.cells), set(rnc.cells())), ({}, cells, cells))
            daemon.stop()
            path = daemon.folder / "inputs.rec"
            runs = itertools.groupby(entry.WhichOneof("kind") for entry in recordings.entries(path))
            self.assertLessEqual(max(len(list(run)) for _, run in runs), 32)
            self.assertEqual(harness.run("nodebd", "--replay", path).returncode, 0)

    def test_other_requests_find_it_not_begun_or_done(self):
        daemon, rnc, l1 = self.node(LINKS)
        other = daemon.control()
        rnc.send(message("reset {}"))
        self.assertEqual(l1.receive().WhichOneof("kind"), "context_removed")
        other.do(link_setup(LINKS + 1))
        self.assertFalse(rnc.answer().response.HasField("refusal"))
        self.assertEqual(set(other.contexts()), {LINKS + 1})

    def test_it_ends_though_its_client_leaves_or_the_daemon_stops(self):
        daemon, rnc, l1 = self.node(LINKS, save_state=True)
        rnc.send(message("reset {}"))
        rnc.close()
        l1.receive()
        daemon.stop()
        self.assertEqual(daemon.start().control().status().node.contexts, 0)

    def test_a_kill_finds_it_saved_whole_or_not_at_all(self):
        daemon, rnc, l1 = self.node(LINKS, save_state=True)
        rnc.send(message("cell_deletion { cell: 1 }"))
        for _ in range(100):
            l1.receive()
        node = daemon.restart().status().node
        self.assertIn((node.cells, node.contexts), [(1, LINKS), (0, 0)])

    def test_a_refused_reload_touches_no_cell(self):
        for name, text, reason in [("9.conf", "id = 9; t_cell_chips = 256;", "t_cell_chips"),
                                   ("8.conf", "id = 8;", "max_cells allows 3")]:
            daemon = self.idle_daemon(max_cells=3, record={"file": "inputs.rec"})
            daemon.write_cell("2.conf", "id = 2;")
            daemon.write_cell("9.conf", "id = 9;")
            rnc = daemon.start().control()
            rnc.do("cell_setup { id: 1 }")
            daemon.write_cell("2.conf", "id = 2; n_insync_ind = 9;")
            daemon.write_cell(name, text)
            self.assertIn(reason, rnc.reload().response.refusal.reason)
            daemon.stop()
            entries = recordings.entries(daemon.folder / "inputs.rec")
            self.assertEqual(sum(entry.HasField("request") for entry in entries), 3)

    def test_a_request_past_its_deadline_is_not_applied(self):
        rnc = self.daemon().control()
        now_ms = rnc.call(status={}).clock_ms
        late = rnc.call(request={"cell_setup": {"id": 1}}, deadline_ms=now_ms - 1)
        self.assertRefused(late.response, "node_b_resources_unavailable", "deadline_ms")
        rnc.call(request={"cell_setup": {"id": 2}}, deadline_ms=now_ms + 1000 * harness.TIMEOUT_S)
        self.assertEqual(set(rnc.cells()), {2})
