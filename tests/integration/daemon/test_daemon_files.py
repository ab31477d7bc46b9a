"""The daemon's files: checking them, reloading them, and who wins against the RNC."""

import re
import signal

import harness
from harness import link_setup

# It has 13 keys that may be left out, and one request removes at most 8.
RICH_CELL = """id = 2; n_insync_ind = 9; local_cell_id = 3; ul_uarfcn = 9613; dl_uarfcn = 10563;
p_sch_power_db = -3; s_sch_power_db = -4; bch_power_db = -2; max_shared_power_dbm = 41;
s_ccpchs = ({ id = 10; fachs = ({ id = 1; power_db = 0; }); }); cpch = { id = 5; pcpchs = 2; };
prachs = ({ id = 1; signatures = [0]; sub_channels = [0]; aich = {}; }); hsdpa = {}; e_dch = {};
common_e_dch = { prach = 1; signatures = [12]; resources = ({ s_offset = 0; }); };"""


class Check(harness.TestCase):
    def test_checking_makes_no_file(self):
        daemon = self.idle_daemon(run_dir="run", save_state=True, record={"file": "inputs"})
        self.assertEqual(daemon.check().returncode, 0)
        self.assertEqual({path.name for path in daemon.folder.iterdir()}, {"nodebd.conf", "cells.d"})

    def test_a_bad_setting_is_named_with_its_line(self):
        daemon = self.idle_daemon()
        for line, message in [
                ("max_link = 5;", "max_link: .*max_links"),
                ("max_links = 4294967297;", "max_links: .*65536"),
                ('l1_socket = "tcp:0.0.0.0:7000";', "l1_socket: .*needs the group tls"),
                ('metrics_address = "tcp:0.0.0.0:7000";', "metrics_address: .*not a loopback"),
                ('l1_socket = "control.sock";', "l1_socket: .*must differ"),
                ('socket_group = "no such group";', "socket_group: there is no group"),
                ('cells_dir = "absent";', "cells_dir: .*No such file"),
                ('tls = { certificate = "a"; key = "b"; ca = "c"; };', "tls: "),
                (f'control_socket = "{"x" * 120}";', "control_socket: ")]:
            with self.subTest(line):
                daemon.conf.write_text(f'run_dir = ".";\n{line}\n')
                for result in (daemon.check(), harness.run("nodebd", "-c", daemon.conf)):
                    self.assertEqual(result.returncode, 2)
                    self.assertRegex(result.stderr, f"nodebd.conf:2: {message}")

    def test_a_host_and_port_without_tcp_still_name_a_file_with_a_warning(self):
        for key in ("control_socket", "l1_socket"):
            result = self.idle_daemon(**{key: "localhost:7214"}).check()
            self.assertEqual(result.returncode, 0)
            self.assertRegex(result.stderr, rf"warning: .*: {key}: this is the file /.*tcp:HOST:PORT")
        self.assertEqual(self.idle_daemon(l1_socket=harness.loopback(), run_dir="a:b").check().stderr, "")

    def test_a_bad_cell_is_named_with_its_file_and_line(self):
        daemon = self.idle_daemon()
        daemon.write_cell("a.conf", "id = 1;")
        for text, message in [("\nid = 1;", "b.conf:2: id: cell 1 is also in a.conf"),
                              ("id = 2;\n\nqout_db = 0;", "b.conf:3: qout_db: "),
                              ("id = 2;\nt_rlfailure_s = 1,5;", "b.conf:2: ")]:
            daemon.write_cell("b.conf", text)
            result = daemon.check()
            self.assertEqual(result.returncode, 2)
            self.assertIn(message, result.stderr)

    def test_backups_are_ignored_and_files_load_as_people_save_them(self):
        daemon = self.idle_daemon()
        for name in ("a.conf~", ".a.conf.swp", "#a.conf#", "a.conf.bak", "a.conf.dpkg-old",
                     "a.conf.orig", "._a.conf", "README"):
            daemon.write_cell(name, "not a cell")
        (daemon.folder / "cells.d/.#a.conf").symlink_to("user@host.1234")
        text = "# Süd\r\nid = {};\r\ncpich_power_dbm = -10; # last"
        for cell, (name, encoding) in enumerate([("a.conf", "utf-8-sig"), ("b.cfg", "utf-16"),
                                                 ("C.CONF", "latin-1")]):
            (daemon.folder / "cells.d" / name).write_bytes(text.format(cell).encode(encoding))
        cells = daemon.start().control().cells()
        self.assertEqual({n: cell.config.cpich_power_dbm for n, cell in cells.items()},
                         {0: -10, 1: -10, 2: -10})

    def test_a_file_of_another_kind_is_recognised(self):
        for path, kind in [("cells.d/sector-1.conf", "a cell file"), ("scenarios/voice.cfg", "a scenario")]:
            result = harness.run("nodebd", "--check", "-c", harness.ROOT / "conf" / path)
            self.assertEqual(result.returncode, 2)
            self.assertIn(f"this is {kind}", result.stderr)

    def test_a_cell_that_an_rnc_is_now_refused_still_loads_from_a_file_with_a_warning(self):
        """TS 25.433 8.2.1.4 forbids a MICH without a FACH, and release 1.0 took one."""
        cell = ("id = 1;\ns_ccpchs = ({ id = 2; pch = { id = 3; power_db = 0; }; "
                "pich = { id = 4; power_db = 0; }; mich = { id = 5; power_db = 0; }; });")
        daemon = self.idle_daemon(record={"file": "inputs.rec"})
        daemon.write_cell("1.conf", cell)
        warning = r"warning: \S+/1.conf:\d: \S*mich: needs a FACH"
        checked = daemon.check()
        self.assertEqual(checked.returncode, 0)
        self.assertRegex(checked.stderr, warning)
        self.assertEqual(set(daemon.start().control().cells()), {1})
        sent = daemon.ctl("send", f"cell_setup = {{ {cell.replace('1', '9')} }};")
        self.assertIn("needs a FACH", sent.stderr)
        self.assertEqual(sent.returncode, 1)
        daemon.stop()
        self.assertEqual(len(re.findall(warning, daemon.log())), 1)
        self.assertEqual(harness.run("nodebd", "--replay", daemon.folder / "inputs.rec").returncode, 0)

    def test_wrong_arguments(self):
        for arguments in (["nodebd.conf"], ["--print"], ["--replay", "a", "--check"], ["--colour"]):
            result = harness.run("nodebd", *arguments)
            self.assertEqual(result.returncode, 2)
            self.assertIn("--help", result.stderr)


class Reload(harness.TestCase):
    """Cells 1 and 2 come from files, and cell 2 has a link."""

    def setUp(self):
        self.nodebd = self.idle_daemon(save_state=True, max_cells=4)
        self.nodebd.write_cell("1.conf", "id = 1; n_insync_ind = 11; ul_uarfcn = 9612;")
        self.nodebd.write_cell("2.conf", "id = 2; n_insync_ind = 2;")
        self.rnc = self.nodebd.start().control()
        self.rnc.do(link_setup(7, cell=2))

    def counts(self):
        return {n: cell.config.n_insync_ind for n, cell in self.rnc.cells().items()}

    def reload(self):
        reply = self.rnc.reload()
        self.assertIsNone(reply.response.WhichOneof("kind"), reply)
        return list(reply.overridden_cells)

    def remove(self, name):
        (self.nodebd.folder / "cells.d" / name).unlink()

    def assertReloadRefused(self, pattern):
        before = self.rnc.cells(), self.rnc.contexts()
        self.assertRegex(self.rnc.reload().response.refusal.reason, pattern)
        self.assertEqual((self.rnc.cells(), self.rnc.contexts()), before)
        self.assertEqual(self.rnc.events(), [])

    def test_changed_new_and_removed_files_apply_and_links_stay_up(self):
        l1 = self.nodebd.l1()
        before = l1.run(60, harness.set_record()).links[0]
        self.rnc.events()
        self.remove("1.conf")
        self.nodebd.write_cell("2.conf", "id = 2; n_insync_ind = 22;")
        self.nodebd.write_cell("3.conf", "id = 3; n_insync_ind = 33;")
        self.reload()
        self.assertEqual(self.counts(), {2: 22, 3: 33})
        self.assertEqual(l1.run(15, harness.set_record()).links[0], before)
        self.assertEqual({n: cell.config.n_insync_ind for n, cell in l1.cells.items()}, self.counts())
        self.assertEqual(self.rnc.event_kinds(), ["audit_required"])

    def test_any_number_of_keys_may_be_taken_out_of_a_file(self):
        self.nodebd.write_cell("2.conf", "id = 2;")
        self.reload()
        bare = self.rnc.cells()[2].config
        for apply in (self.reload, lambda: setattr(self, "rnc", self.nodebd.restart())):
            self.nodebd.write_cell("2.conf", RICH_CELL)
            self.reload()
            self.nodebd.write_cell("2.conf", "id = 2;")
            apply()
            self.assertEqual((self.rnc.cells()[2].config, list(self.rnc.contexts())), (bare, [7]))

    def test_unchanged_files_disturb_nobody_though_the_node_b_has_filled_in_their_groups(self):
        self.nodebd.write_cell("2.conf", RICH_CELL)
        self.reload()
        self.assertEqual(self.rnc.event_kinds(), ["audit_required"])
        self.reload()
        self.assertEqual(self.rnc.events(), [])
        self.assertEqual(self.nodebd.restart().hello.last_indication, 1)

    def test_sighup_reloads(self):
        self.nodebd.write_cell("1.conf", "id = 1; n_insync_ind = 12;")
        self.nodebd.process.send_signal(signal.SIGHUP)
        harness.wait_until(lambda: self.counts() == {1: 12, 2: 2})

    def test_one_fault_refuses_the_whole(self):
        self.nodebd.write_cell("1.conf", "id = 1; n_insync_ind = 12;")
        self.nodebd.write_cell("3.conf", "id = 3;")
        self.nodebd.write_cell("2.conf", "id = 2;\nn_insync = 3;")
        self.assertReloadRefused(r"2\.conf:2: n_insync: .*n_insync_ind")
        self.nodebd.write_cell("2.conf", "id = 2;\nt_cell_chips = 512;")
        self.assertReloadRefused(r"2\.conf:2: t_cell_chips: ")
        self.remove("2.conf")
        self.assertReloadRefused("cell 2 has no file any more, but still has 1 radio link")

    def test_running_out_of_cells_refuses_the_whole(self):
        self.rnc.do("cell_setup { id: 8 }", "cell_setup { id: 9 }")
        self.remove("1.conf")
        self.nodebd.write_cell("2.conf", "id = 2; n_insync_ind = 22;")
        self.nodebd.write_cell("3.conf", "id = 3;")
        self.nodebd.write_cell("4.conf", "id = 4;")
        self.assertReloadRefused(r"4\.conf:1: id: .*max_cells")

    def test_a_setting_that_needs_a_restart_is_refused_by_name(self):
        self.nodebd.write_cell("1.conf", "id = 1; n_insync_ind = 12;")
        harness.make_certificate(self.nodebd.folder, "h")
        fixed = {"run_dir": "b", "control_socket": "c", "l1_socket": "d", "socket_group": "root",
                 "save_state": False, "state_dir": "e", "max_cells": 5, "max_links": 6,
                 "realtime_priority": 7, "lock_memory": True, "metrics_address": "tcp:127.0.0.1:8",
                 "record": {"file": "f"}, "plugins": ["g"],
                 "tls": {"certificate": "h.pem", "key": "h.key", "ca": "h.pem"}}
        keys = harness.proto("daemon").DaemonConfig.DESCRIPTOR.fields_by_name
        self.assertEqual({*keys, *keys["limits"].message_type.fields_by_name} - {*fixed, "limits"},
                         {"cells_dir", "log_level", "max_clients"}, "a reload would ignore a new key")
        for key, value in fixed.items():
            with self.subTest(key):
                old = self.nodebd.settings.get(key)
                self.nodebd.configure(**{key: value})
                self.assertReloadRefused(rf"nodebd\.conf:\d+: {key}: .*restart")
                self.nodebd.configure(**{key: old})

    def test_the_log_level_and_the_limit_on_clients_change_live(self):
        self.nodebd.configure(log_level="debug", max_clients=1)
        self.reload()
        self.rnc.do("radio_link_deletion { context_id: 7 }")
        self.nodebd.wait_for_log('debug: context 7: radio_link_deletion from "test"')
        self.assertIn("max_clients is 1", self.nodebd.raw_control().receive().response.refusal.reason)

    def test_a_cell_that_the_rnc_has_set_is_the_rncs(self):
        self.rnc.do("cell_setup { id: 1 n_insync_ind: 101 }",
                    "cell_reconfiguration { config { id: 2 n_insync_ind: 102 } }")
        self.assertEqual(self.reload(), [1, 2])
        self.rnc = self.nodebd.restart()
        self.remove("1.conf")
        self.assertEqual(self.reload(), [2])
        self.assertEqual(self.counts(), {1: 101, 2: 102})

    def test_each_procedure_that_changes_a_files_cell_outlasts_a_reload_and_a_restart(self):
        changes = {
            "common_channel_setup": "cell: 1 s_ccpch { id: 6 fachs { id: 7 power_db: 0 } }",
            "common_channel_deletion": "cell: 1 id: 4",
            "system_information_update": "cell: 1 added { segments { of { block: 0 } repetition_frames: 8 "
                                         'position: 0 type: SEGMENT_TYPE_COMPLETE_SHORT size_bits: 8 data: "a5" } }'}
        of_cells = {field.name for field in harness.procedures_pb.Request.DESCRIPTOR.fields
                    if "cell" in field.message_type.fields_by_name}
        self.assertEqual(of_cells - set(changes), {"cell_deletion", "clearing", "access", "measurement_initiation"},
                         "if a new one changes the cell's settings, name it in cells_pass_to_rnc()")
        self.nodebd.write_cell("1.conf", "id = 1; s_ccpchs = ({ id = 4; fachs = ({ id = 5; power_db = 0; }); });")
        for procedure, keys in changes.items():
            with self.subTest(procedure):
                self.rnc.do("cell_deletion { cell: 1 }")
                self.reload()
                self.rnc.do(f"{procedure} {{ {keys} }}")
                changed = self.rnc.cells()[1].config
                self.assertEqual(self.reload(), [1])
                self.assertEqual(self.nodebd.restart().cells()[1].config, changed)
                self.rnc = self.nodebd.control()

    def test_a_refused_request_leaves_the_cell_to_its_file(self):
        for request in ("cell_setup { id: 2 }", "cell_setup { id: 1 qout_db: 5 }",
                        "cell_reconfiguration { config { id: 1 t_cell_chips: 256 } }"):
            self.assertTrue(self.rnc.request(request).HasField("refusal"))
        self.assertEqual((self.counts(), self.reload()), ({1: 11, 2: 2}, []))

    def test_a_cell_that_the_rnc_deleted_returns_at_a_reload_but_not_at_a_restart(self):
        self.rnc.do("cell_deletion { cell: 1 }")
        self.rnc = self.nodebd.restart()
        self.assertEqual(self.counts(), {2: 2})
        self.reload()
        self.assertEqual(self.counts(), {1: 11, 2: 2})

    def test_a_restart_applies_what_a_reload_could_not(self):
        instance = self.rnc.hello.instance
        self.nodebd.write_cell("2.conf", "id = 2; t_cell_chips = 512;")
        self.rnc = self.nodebd.restart()
        self.assertEqual((self.rnc.cells()[2].config.t_cell_chips, self.rnc.contexts()), (512, {}))
        back = self.nodebd.control(instance=instance, last_indication=0)
        self.assertEqual(back.event_kinds(), ["audit_required"])
