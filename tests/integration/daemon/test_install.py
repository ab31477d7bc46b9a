"""What `make install` puts down works by itself."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import harness
import manual
from harness import BUILD, ROOT

SANITIZED = harness.is_sanitized()


def run(*command, **options):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                            check=False, **options)
    if result.returncode != 0:
        raise AssertionError(f"{command} ended with {result.returncode}: {result.stdout}")
    return result.stdout


def make(*arguments):
    """It takes the build as it is, so that no program changes under another test."""
    return run("make", "-C", ROOT, "--assume-old=all", f"BUILD={BUILD}", *arguments,
               env={**os.environ, "MAKEFLAGS": ""})


class Installed(harness.TestCase):
    prefix: Path

    @classmethod
    def setUpClass(cls):
        cls.prefix = Path(tempfile.mkdtemp(prefix="nodeb-"))
        cls.addClassCleanup(shutil.rmtree, cls.prefix)
        make("install", f"PREFIX={cls.prefix}")

    def test_the_demo_runs(self):
        folder = self.folder()
        run(self.prefix / "bin/nodeb-demo", "out", cwd=folder)
        self.assertTrue(list(folder.glob("out/**/report.html")))

    def test_the_settings_load(self):
        settings = self.prefix / "etc/nodeb/nodebd.conf"
        self.assertIn(f"{settings} is valid", run(self.prefix / "bin/nodebd", "--check"))
        self.assertIn(str(settings), (self.prefix / "share/man/man8/nodebd.8").read_text())

    def test_the_manual_has_no_dead_link(self):
        pages = sorted(self.prefix.glob("share/doc/nodeb/*.md"))
        self.assertEqual({page.name for page in pages},
                         {"README.md", *(page.name for page in ROOT.glob("docs/*.md"))})
        self.assertEqual(manual.dead_links(pages), [])

    def test_the_c_example_links(self):
        flags = run("pkg-config", "--cflags", "--libs", "nodeb",
                    env={**os.environ, "PKG_CONFIG_PATH": str(self.prefix / "lib/pkgconfig")}).split()
        program = self.folder() / "minimal"
        every_header = [f"-include{path}" for path in self.prefix.glob("include/**/*.h")]
        run("cc", "-std=c11", "-Wall", "-Werror", *every_header,
            *["-fsanitize=address,undefined"] * SANITIZED,
            self.prefix / "share/nodeb/examples/minimal.c", *flags, "-o", program)
        self.assertIn("[libnodeb.so.2]", run("readelf", "--dynamic", program))
        run(program, env={})

    def test_the_python_client_finds_its_messages(self):
        self.assertIn("usage", run(sys.executable,
                                   self.prefix / "share/nodeb/examples/example_client.py", "--help"))

    def test_completion(self):
        def offers(*words):
            script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
                      '_nodeb "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
            return run("bash", "-c", script,
                       self.prefix / "share/bash-completion/completions" / words[0],
                       self.prefix / "bin" / words[0], *words[1:]).split()

        self.assertEqual(offers("nodebctl", "s"), ["status", "send"])
        self.assertEqual(offers("nodebctl", "send", "s"), [])
        self.assertEqual(offers("nodeb-sim", "run", "--no-c"), ["--no-csv"])

    @unittest.skipUnless(shutil.which("systemd-analyze"), "systemd is not installed")
    @unittest.skipUnless(os.geteuid() == 0 or Path("/run/systemd").exists(), "needs /run/systemd")
    def test_the_units_are_clean_and_tight(self):
        units = sorted(self.prefix.glob("lib/systemd/system/*"))
        self.assertEqual(run("systemd-analyze", "verify", "--man=no", *units), "")
        self.assertNotRegex((ROOT / "systemd/nodebd.service").read_text(), "(?m)^ProcSubset")
        for unit in (unit for unit in units if unit.suffix == ".service"):
            run("systemd-analyze", "security", "--offline=true", "--threshold=15", unit)

    def test_the_template_differs_only_in_its_names(self):
        template = (ROOT / "systemd/nodebd@.service").read_text()
        self.assertEqual(re.sub("[ /-]%i", "", template),
                         (ROOT / "systemd/nodebd.service").read_text())


class Staged(harness.TestCase):
    def test_settings_outlast_a_second_install_and_an_uninstall(self):
        stage = self.folder()
        make("install", f"DESTDIR={stage}", "PREFIX=/usr")
        self.assertIn("ExecStart=/usr/bin/nodebd --config /etc/nodeb/nodebd.conf\n",
                      (stage / "usr/lib/systemd/system/nodebd.service").read_text())
        (stage / "etc/nodeb/nodebd.conf").write_text("# mine")
        shutil.rmtree(stage / "etc/nodeb/cells.d")
        make("install", f"DESTDIR={stage}", "PREFIX=/usr")
        make("uninstall", f"DESTDIR={stage}", "PREFIX=/usr")
        self.assertEqual({path.name for path in stage.rglob("*") if not path.is_dir()},
                         {"nodebd.conf", "nbap.conf"})
        self.assertEqual((stage / "etc/nodeb/nodebd.conf").read_text(), "# mine")
