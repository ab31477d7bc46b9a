"""nodebctl against a real daemon."""

import contextlib
import json
import os
import pty
import select
import subprocess
from pathlib import Path

import harness

CALL = """\
cell_setup = { id = 4; cpich_power_dbm = 30; max_tx_power_dbm = 41.5; n_insync_ind = 1; };
cell_setup = { id = 5; };
radio_link_setup = {
    id = 70; ul_sir_target_db = 7.5; tx_diversity = "STTD";
    links = ({ id = 2; cell = 4; initial_dl_power_db = -12; min_dl_power_db = -20;
               max_dl_power_db = 1; }, { id = 3; cell = 5; });
};
"""


class Base(harness.TestCase):
    def setUp(self):
        self.nodebd = self.daemon()

    def ctl(self, *arguments, status=0, **options):
        result = self.nodebd.ctl(*arguments, **options)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def json(self, *arguments):
        return json.loads(self.ctl("--json", *arguments).stdout)

    def table(self, *arguments):
        return [line.split() for line in self.ctl(*arguments).stdout.splitlines()]

    def spawn(self, *arguments, **options):
        process = subprocess.Popen([harness.BUILD / "nodebctl", "-s", self.nodebd.folder, *arguments],
                                   **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def gain_sync(self):
        self.ctl("send", input=CALL)
        self.nodebd.l1().run(45, harness.set_record())


class Showing(Base):
    def test_status_says_when_there_is_no_clock(self):
        self.assertIn("no layer 1 clock: layer 1 is not connected", self.ctl("status").stdout)
        l1 = self.nodebd.l1()
        self.assertIn("no layer 1 clock: layer 1 is connected", self.ctl("status").stdout)
        harness.wait_until(lambda: l1.step() and "running, at SFN" in self.ctl("status").stdout)
        self.assertEqual(self.json("status")["node"]["counters"]["slots"], l1.next_slot)

    def test_tables(self):
        self.gain_sync()
        self.assertIn("2: 2 in sync, 0 out of sync, 0 initial", self.ctl("status").stdout)
        titles, cell = self.table("cells", "--cell", 4)
        shown = dict(zip(titles, cell))
        self.assertEqual([shown[title] for title in ("CELL", "LINKS", "MAX_DBM", "CPICH_DBM")],
                         ["4", "1", "41.5", "30.0"])
        self.assertEqual(self.table("links", "--cell", 4)[1:],
                         [["70", "2", "4", "0", "in_sync", "-12.00", "-20.0", "1.0", "7.5", "sttd"]])

    def test_links_of_a_cell_that_is_not_there(self):
        self.ctl("send", "cell_setup = { id = 98; };")
        self.assertEqual(self.json("links", "--cell", "98"), [])
        self.assertIn("found no cell 99", self.ctl("links", "--cell", "99", status=1).stderr)

    def test_json_covers_every_page(self):
        self.assertEqual(self.json("links"), [])
        self.nodebd.control().do(*(f"cell_setup {{ id: {n} }}" for n in range(9)),
                               *(harness.link_setup(100 + n, cell=n % 9) for n in range(30)))
        self.assertEqual([cell["id"] for cell in self.json("cells")], list(range(9)))
        self.assertEqual([(link["context_id"], link["cell"], link["state"])
                          for link in self.json("links")],
                         [(100 + n, n % 9, "initial") for n in range(30)])
        self.assertEqual([link["cell"] for link in self.json("links", "--context", 111)], [2])
        self.assertIn("found no cell 9", self.ctl("cells", "--cell", 9, status=1).stderr)

    def test_events_are_followed_across_a_restart(self):
        self.gain_sync()
        self.assertRegex(self.ctl("events", "--since", 0, "--count", 1).stdout,
                         r"^1  SFN \d+ slot 0  radio_link_restore = "
                         r"{ context_id = 70; set_id = 0; link_ids = \[2, 3\]; };\n$")
        follower = self.spawn("events", "--json", "--since", "0", stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, text=True)
        self.assertEqual(json.loads(follower.stdout.readline())["indication_number"], 1)
        self.nodebd.kill()
        self.assertIn("trying again", follower.stderr.readline())
        self.nodebd.start()
        self.assertIn("audit_required", json.loads(follower.stdout.readline()))

    def test_top(self):
        self.assertIn("needs a terminal", self.ctl("top", status=2).stderr)
        self.gain_sync()
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        top = self.spawn("top", stdin=theirs, stdout=theirs,
                         env={**os.environ, "TERM": "vt100", "LINES": "24", "COLUMNS": "80"})
        os.close(theirs)
        screen = bytearray()

        def shows(text):
            if select.select([ours], [], [], 0.05)[0]:
                with contextlib.suppress(OSError):
                    screen.extend(os.read(ours, 65536))
            return text in screen

        harness.wait_until(lambda: shows(b"LATEST EVENTS"), "the first screen")
        self.assertRegex(bytes(screen), rb"(?s)41\.5.*in_sync.*-12\.00")
        self.nodebd.stop()
        os.write(ours, b" ")
        harness.wait_until(lambda: shows(b"Trying again"), "word of the daemon's end")
        os.write(ours, b"q")
        self.assertEqual(top.wait(harness.TIMEOUT_S), 0)


class Sending(Base):
    def test_from_an_argument_a_file_and_standard_input(self):
        file = self.folder() / "a=b.cfg"
        file.write_text("cell_setup = { id = 2; };", encoding="utf-16")
        result = self.ctl("send", "cell_setup={id=1}", file, "-",
                          input="cell_deletion = { cell = 1; }; status = {};")
        self.assertRegex(result.stdout, r"(?s)^(# cell_setup: ok\n){2}# cell_deletion: ok\n"
                                        r"# status: ok\nstatus = {.* cells = 1;")
        self.assertEqual(list(self.nodebd.control().cells()), [2])

    def test_a_faulty_file_sends_nothing(self):
        result = self.ctl("send", status=2, input=CALL + "cell_deletoin = { cell = 4; };")
        self.assertEqual(result.stderr,
                         "stdin:8: cell_deletoin: unknown key; did you mean cell_deletion?\n")
        self.ctl("send", "--check", input=CALL)
        self.assertIn("no request", self.ctl("send", status=2, input="# nothing").stderr)
        self.assertIn("cannot read", self.ctl("send", self.folder() / "absent", status=2).stderr)
        self.assertEqual(self.nodebd.control().cells(), {})

    def test_a_refusal_names_its_line_and_stops_the_rest(self):
        text = CALL.replace("id = 5", "id = 6") + "cell_setup = { id = 7; };"
        result = self.ctl("send", status=1, input=text)
        self.assertRegex(result.stderr, r"^stdin:6: cell: refused with cause \w+: .*"
                                        r"links\[1\].cell\)\n.*stopped at request 3 of 4")
        result = self.ctl("send", "--json", "--keep-going", status=1, input=text)
        answers = [json.loads(line) for line in result.stdout.splitlines()]
        self.assertEqual([answer["ok"] for answer in answers], [False, False, False, True])
        self.assertEqual(answers[2]["refusal"]["field"], "links[1].cell")

    def test_reload(self):
        self.ctl("send", "cell_setup = { id = 1; };")
        self.nodebd.write_cell("a.conf", "id = 1;")
        self.nodebd.write_cell("b.conf", "id = 2;\nqin_db = 1,5;")
        self.assertIn("b.conf:2: qin_db: a decimal comma", self.ctl("reload", status=1).stderr)
        self.nodebd.write_cell("b.conf", "id = 2;")
        self.assertIn("cell 1: its file was passed over", self.ctl("reload").stdout)
        self.assertEqual([cell["id"] for cell in self.json("cells")], [1, 2])


class Connecting(Base):
    def test_usage(self):
        for line in ("", "stat", "status x", "status --check", "--frob", "cells --cell 65536",
                     "cells --cell -1", "status --timeout nan"):
            self.assertIn("--help", self.ctl(*line.split(), status=2).stderr)
        self.assertRegex(self.ctl("--version").stdout, r"^nodebctl \d+\.\d+\.\d+\n$")

    def test_the_environment_names_the_daemon(self):
        result = harness.run("nodebctl", "status",
                             env={**os.environ, "NODEB_SOCKET": str(self.nodebd.control_socket)})
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_a_daemon_that_is_not_there_yet(self):
        self.nodebd.stop()
        self.assertIn("is nodebd running?", self.ctl("status", status=3).stderr)
        waiting = self.spawn("--wait", str(harness.TIMEOUT_S), "cells", stdout=subprocess.PIPE)
        self.nodebd.start()
        self.assertEqual(waiting.wait(harness.TIMEOUT_S), 0)

    def test_a_folder_that_is_not_there_yet(self):
        later = self.idle_daemon(run_dir="later")
        waiting = self.spawn("-s", later.folder / "later", "--wait", "30", "status", stdout=subprocess.PIPE)
        harness.wait_until(lambda: Path(f"/proc/{waiting.pid}/stat").read_text().split()[2] == "S")
        later.launch()
        self.assertEqual(waiting.wait(), 0)

    def test_a_full_daemon_says_so(self):
        self.nodebd = self.daemon(max_clients=2)
        self.nodebd.control()
        self.nodebd.control()
        self.assertIn("the daemon refused", self.ctl("status", status=3).stderr)


class Tls(harness.TestCase):
    def status(self, server, client, trusted):
        """The daemon shows `server` and trusts "rnc". nodebctl shows `client`."""
        address = harness.loopback()
        self.idle_daemon(control_socket=address,
                         tls={"certificate": self.keys / f"{server}.pem",
                              "key": self.keys / f"{server}.key", "ca": self.keys / "rnc.pem"}).launch()
        return harness.run("nodebctl", "status", "-s", address, "--wait", harness.TIMEOUT_S,
                           "--tls-certificate", self.keys / f"{client}.pem",
                           "--tls-key", self.keys / f"{client}.key",
                           "--tls-ca", self.keys / f"{trusted}.pem")

    def setUp(self):
        self.keys = self.folder()
        for host, name in enumerate(("node", "rnc", "other"), 1):
            harness.make_certificate(self.keys, name, address=f"127.0.0.{host}")

    def test_both_sides_are_known(self):
        result = self.status("node", "rnc", "node")
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_either_side_may_be_turned_away(self):
        for names, text in ((("node", "rnc", "other"), "certificate is not accepted"),
                            (("other", "rnc", "other"), "IP address mismatch"),
                            (("node", "other", "node"), "TLS failed|closed the connection")):
            result = self.status(*names)
            self.assertEqual(result.returncode, 3)
            self.assertRegex(result.stderr, text)
