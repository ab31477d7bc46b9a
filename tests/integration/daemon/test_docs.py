"""The manual and the shipped settings hold for the programs as they are."""

import re
import subprocess
import sys

import harness
import manual
from harness import ROOT

PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]
CHECKS = {
    "daemon": ["nodebd", "--check", "-c"],
    "request": ["nodebctl", "send", "--check"],
    "scenario": ["nodeb-sim", "check"],
    "nbap": ["nodeb-nbap", "serve", "--check", "-c"],
}


class Examples(harness.TestCase):
    def load(self, kind, path):
        result = harness.run(*CHECKS[kind], path)
        self.assertEqual(result.returncode, 0, result.stderr)

    def load_example(self, kind, text):
        folder = self.folder()
        (folder / "cells.d").mkdir()
        if kind == "cell":
            (folder / "cells.d/example.conf").write_text(text)
            kind, text = "daemon", 'cells_dir = "cells.d";'
        (folder / "example.cfg").write_text(text)
        self.load(kind, folder / "example.cfg")

    def test_every_example_in_the_manual_loads(self):
        kinds = set()
        for page in PAGES:
            text = page.read_text()
            for fence in manual.FENCE.finditer(text):
                language, _, kind = fence[1].partition(" ")
                if language == "cfg":
                    with self.subTest(page=page.name, line=text.count("\n", 0, fence.start()) + 1):
                        self.assertIn(kind, [*CHECKS, "cell"])
                        kinds.add(kind)
                        self.load_example(kind, fence[2])
        self.assertEqual(kinds, {*CHECKS, "cell"})

    def test_every_shipped_file_loads(self):
        for path in sorted(path for path in ROOT.glob("conf/**/*") if path.is_file()):
            with self.subTest(path=str(path)):
                if path.parent.name == "cells.d":
                    self.load_example("cell", path.read_text())
                elif path.suffix == ".cfg":
                    self.load("scenario", path)
                elif path.suffix == ".conf":
                    self.load({"nodebd": "daemon", "nbap": "nbap"}[path.stem], path)


class Pages(harness.TestCase):
    def test_the_generated_pages_are_current(self):
        for name in ("reference", "records"):
            fresh = subprocess.run([sys.executable, ROOT / f"scripts/generate_{name}.py",
                                    *sorted(ROOT.glob("proto/nodeb/*.proto"))],
                                   check=True, stdout=subprocess.PIPE).stdout
            self.assertTrue(fresh == (ROOT / f"docs/{name}.md").read_bytes(),
                            f"{name}.md is out of date: run `make reference`")

    def test_the_reference_refuses_a_key_or_a_word_without_a_description(self):
        own, changed = ROOT / "proto/nodeb/daemon.proto", self.folder() / "daemon.proto"
        for name in ("max_clients", "LOG_LEVEL_INFO"):
            changed.write_text(re.sub(rf"  //.*\n(?=[\w ]* {name} =)", "", own.read_text()))
            result = subprocess.run([sys.executable, ROOT / "scripts/generate_reference.py", changed,
                                     *set(ROOT.glob("proto/nodeb/*.proto")) - {own}],
                                    capture_output=True, text=True, check=False)
            self.assertEqual(result.returncode, 1)
            self.assertIn(f"{name} needs a comment", result.stderr)

    def test_the_compiler_agrees_with_the_record_tables(self):
        text = (ROOT / "docs/records.md").read_text()
        claims = []
        for name, size, rows in re.findall(r"^### (\w+)\n\n(\d+) bytes.*\n\n((?:\|.*\n)+)", text, re.M):
            claims.append(f"sizeof(struct {name}) == {size}")
            claims += [f"offsetof(struct {name}, {member}) == {offset}"
                       for offset, member in re.findall(r"^\| (\d+) \|[^|]*\| `(\w+)`", rows, re.M)]
        claims += [f"{name} == {value}" for value, name in re.findall(r"^\| (\w+) \| `(NB_\w+)`", text, re.M)]
        self.assertGreater(len(claims), 250)
        headers = ["stddef.h", *re.findall(r"bytes, in `(.*?)`", text)]
        source = "".join([*(f"#include <{header}>\n" for header in headers),
                          *(f'_Static_assert({claim}, "");\n' for claim in claims)])
        result = subprocess.run(["cc", "-fsyntax-only", "-I", ROOT / "lib/include", "-xc", "-"],
                                input=source, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_links_lead_to_files_and_headings(self):
        self.assertEqual(manual.dead_links(PAGES), [])

    def test_a_dead_link_is_found(self):
        page = self.folder() / "a.md"
        page.write_text("# A `b` (1.2)\n[ok](#a-b-12) [ok](a.md) [no](#a) [no](b.md)\n```\n# A\n```\n")
        self.assertEqual(manual.dead_links([page]), ["a.md: a.md#a", "a.md: b.md#"])

    def test_the_readme_lists_every_page(self):
        listed = {path for path, _ in manual.links(ROOT / "README.md")}
        self.assertEqual(set(ROOT.glob("docs/*.md")) - listed, set())

    def test_the_files_that_pages_name_exist(self):
        named = {(page.name, path) for page in PAGES for path in
                 re.findall(r"`((?:conf|daemon|lib|proto|scripts|tests|tools)/[\w./-]*)`", page.read_text())}
        named |= {("contributing.md", info.split()[1]) for info, _ in
                  manual.fences(ROOT / "docs/contributing.md") if info.startswith("diff ")}
        self.assertGreater(len(named), 100)
        self.assertEqual({(page, path) for page, path in named if not (ROOT / path).exists()}, set())

    def test_man_pages_have_the_options_of_their_programs(self):
        for page in sorted(ROOT.glob("docs/man/*")):
            with self.subTest(page=page.name):
                script = ROOT / "scripts" / page.stem
                usage = harness.run(script if script.exists() else page.stem, "--help").stdout
                texts = page.read_text().replace("\\-", "-"), usage
                in_page, in_help = ({"--help", *re.findall(r"--[a-z][a-z0-9-]*", text)}
                                    for text in texts)
                self.assertEqual(in_page, in_help)
