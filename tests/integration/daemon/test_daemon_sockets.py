"""Who may connect: Unix sockets, loopback TCP and mutual TLS."""

import grp
import os
import ssl

import harness
from harness import Control, Layer1, make_certificate, set_record


class Unix(harness.TestCase):
    def modes(self, **settings):
        daemon = self.idle_daemon(run_dir="run", save_state=True, **settings)
        daemon.control_socket = daemon.folder / "run/control.sock"
        daemon.start(umask=0).control()
        run = daemon.folder / "run"
        return {path.name: path.stat().st_mode & 0o777 for path in (run, *run.iterdir())}

    def test_all_is_closed_to_other_users_whatever_the_umask(self):
        self.assertEqual(self.modes(), {"run": 0o700, "control.sock": 0o600, "l1.sock": 0o600,
                                        "state.journal": 0o600, "state.checkpoints": 0o600})

    def test_a_group_gets_the_sockets_alone(self):
        self.assertEqual(self.modes(socket_group=grp.getgrgid(os.getgid()).gr_name),
                         {"run": 0o750, "control.sock": 0o660, "l1.sock": 0o660,
                          "state.journal": 0o600, "state.checkpoints": 0o600})

    def test_neither_a_live_socket_nor_a_file_is_replaced(self):
        daemon = self.daemon()
        self.assertIn("another nodebd", harness.run("nodebd", "-c", daemon.conf).stderr)
        daemon.l1().step()
        daemon.stop()
        daemon.control_socket.write_text("notes")
        self.assertEqual(harness.run("nodebd", "-c", daemon.conf).returncode, 1)
        self.assertEqual(daemon.control_socket.read_text(), "notes")


class Tcp(harness.TestCase):
    def start(self, daemon, **settings):
        self.control_port, self.l1_port = harness.free_port(), harness.free_port()
        daemon.configure(control_socket=harness.loopback(self.control_port),
                         l1_socket=harness.loopback(self.l1_port), max_links=1000, **settings)
        daemon.launch()
        daemon.wait_for_log("is ready")
        return daemon

    def with_tls(self):
        daemon = self.idle_daemon()
        for name, authority in (("ca", None), ("daemon", "ca"), ("peer", "ca"), ("stranger", None)):
            make_certificate(daemon.folder, name, authority)
        return self.start(daemon, tls={"certificate": "daemon.pem", "key": "daemon.key",
                                       "ca": "ca.pem"})

    def secure(self, daemon, port, name="peer"):
        context = ssl.create_default_context(cafile=daemon.folder / "ca.pem")
        if name:
            context.load_cert_chain(daemon.folder / f"{name}.pem", daemon.folder / f"{name}.key")
        return daemon.keep(context.wrap_socket(harness.connect(port), server_hostname="127.0.0.1"))

    def assertServes(self, daemon, connect):
        rnc = daemon.keep(Control(connect(self.control_port)))
        rnc.do(harness.ROOMY_CELL, *harness.many_links(1000))
        l1 = daemon.keep(Layer1(connect(self.l1_port)))
        self.assertEqual(len(l1.contexts), 1000)
        self.assertEqual({link.state for link in l1.run(46, set_record() * 1000).links}, {1})
        self.assertEqual(len(rnc.events()), 1000)
        l1.send(*[l1.uplink() for _ in range(1000)], l1.uplink(bytes(8 * 65536)))
        self.assertEqual([l1.expect("downlink").downlink.slot for _ in range(1001)],
                         list(range(46, 1047)))
        second = daemon.keep(harness.Connection(connect(self.l1_port), harness.l1_pb.L1Reply))
        self.assertIn("another layer 1", second.receive().refusal.reason)
        l1.socket.sendall(b"\xff" * 10)
        self.assertIn("varint", l1.receive().refusal.reason)

    def test_loopback_needs_no_tls(self):
        daemon = self.start(self.idle_daemon())
        self.assertServes(daemon, lambda port: daemon.keep(harness.connect(port)))

    def test_an_intermediate_authority_admits_its_own_clients_alone(self):
        daemon = self.idle_daemon()
        for name, authority in (("ca", None), ("daemon", "ca"), ("operators", "ca"), ("office", "ca"),
                                ("peer", "operators"), ("laptop", "office")):
            make_certificate(daemon.folder, name, authority)
        with open(daemon.folder / "laptop.pem", "a") as chain:
            chain.write((daemon.folder / "office.pem").read_text() + (daemon.folder / "ca.pem").read_text())
        self.start(daemon, tls={"certificate": "daemon.pem", "key": "daemon.key", "ca": "operators.pem"})
        self.assertEqual(daemon.keep(Control(self.secure(daemon, self.control_port))).hello.version, 1)
        layer_1 = daemon.keep(Layer1(self.secure(daemon, self.l1_port)))
        daemon.wait_for_log(f"has connected (127.0.0.1:{layer_1.socket.getsockname()[1]})")
        for name in ("laptop", "daemon"):
            with self.assertRaises((OSError, EOFError)):
                Control(self.secure(daemon, self.control_port, name))

    def test_mutual_tls(self):
        daemon = self.with_tls()
        self.assertServes(daemon, lambda port: self.secure(daemon, port))

    def test_a_peer_without_a_trusted_certificate_gets_nothing(self):
        daemon = self.with_tls()
        for port, client in ((self.control_port, Control), (self.l1_port, Layer1)):
            for name in (None, "stranger"):
                with self.assertRaises((OSError, EOFError)):
                    client(self.secure(daemon, port, name))
            with self.assertRaises((OSError, EOFError)):
                client(daemon.keep(harness.connect(port)))
        daemon.wait_for_log("peer did not return a certificate")
        daemon.wait_for_log("certificate verify failed")
        self.assertEqual(daemon.keep(Layer1(self.secure(daemon, self.l1_port))).step().tick, "next")
