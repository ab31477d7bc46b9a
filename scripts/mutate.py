"""Break the library in one small way at a time, and see whether a test notices.

It works on a copy of HEAD. It draws a line, then one change in it; one that does not compile, or
compiles to the same code, is drawn again. Each is first tried against its subject's quick tests.
Those left face each other test together, and a failure is traced to one of them alone.
"""

from __future__ import annotations

import argparse
import contextlib
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from run_tests import Runner

ROOT = Path(__file__).resolve().parents[1]
CHANGES = [(" < ", " <= "), (" <= ", " < "), (" > ", " >= "), (" >= ", " > "), (" == ", " != "),
           (" != ", " == "), (" && ", " || "), (r" \|\| ", " && "), (r" \+ ", " - "), (" - ", " + "),
           (r" \+= ", " -= "), (" -= ", " += "), (r"\btrue\b", "false"), (r"\bfalse\b", "true"),
           (r"\bif \(", "if (0 && "), (r"(?<![\w.])(\d+)(?![\w.])", r"(\1 + 1)")]
NOT_CODE = re.compile(r'/\*.*?\*/|"(?:\\.|[^"\\\n])*"|^#include[^\n]*|static_assert[^;]*', re.S | re.M)
TESTS = ("tests/unit/lib/**/test_*.c", "tests/unit/sim/*/test_*.c", "tests/unit/daemon/test_*.c",
         "tests/integration/procedures/test_*.py", "tests/integration/[!p]*/test_*.py")
LIBRARY = Path("build/libnodeb.a")
PROGRAMS = [Path("build", name) for name in ("nodebd", "nodeb-sim", "nodeb-nbap", "nodebctl")]
LIMIT_S = 60
QUICK_S = 0.5
# These try the build or the text, and no procedure.
LEFT_OUT = re.compile(r"test_(install|docs|example_\w+|report|sweep|tooling|tutorial)\.py")


@dataclass(frozen=True)
class Mutation:
    path: Path
    line: int
    sound: str
    broken: str

    def __str__(self) -> str:
        return f"{self.path}:{self.line + 1}: {self.sound.strip()}  =>  {self.broken.strip()}"


def mutations(folders: list[Path], draw: random.Random) -> Iterator[Mutation]:
    for path in sorted(path for folder in folders for path in folder.rglob("*.[ch]")):
        text = path.read_text()
        code = NOT_CODE.sub(lambda found: re.sub(".", "\0", found[0]), text)
        for line, (sound, bare) in enumerate(zip(text.split("\n"), code.split("\n"))):
            if choices := [sound[:found.start()] + found.expand(replacement) + sound[found.end():]
                           for pattern, replacement in CHANGES
                           for found in re.finditer(pattern, bare)]:
                yield Mutation(path, line, sound, draw.choice(choices))


def make(*targets: Path) -> bool:
    return subprocess.run(["make", "-s", "DEPS=no", "CFLAGS=-O1", *targets], check=False,
                          capture_output=True).returncode == 0


class Trial:
    def __init__(self) -> None:
        self.runner = Runner(Path("build"))
        self.applied: set[Mutation] = set()
        self.alive: list[Mutation] = []
        self.tests = [Path("build", path.with_suffix("")) if path.suffix == ".c" else path
                      for pattern in TESTS for path in sorted(Path().glob(pattern))
                      if not LEFT_OUT.search(path.name)]
        if not make(Path("test-programs"), *(test for test in self.tests if not test.suffix)):
            sys.exit("HEAD does not build")
        self.seconds: dict[Path, float] = {}  # of each Check program
        for test in (test for test in self.tests if not test.suffix):
            start = time.monotonic()
            if self.runner.run(test)[1].failed:
                sys.exit(f"{test} fails already")
            self.seconds[test] = time.monotonic() - start
        self.tests.sort(key=lambda test: self.seconds.get(test, LIMIT_S))

    def apply(self, group: list[Mutation]) -> None:
        for mutation in self.applied ^ set(group):
            lines = mutation.path.read_text().split("\n")
            lines[mutation.line] = mutation.broken if mutation in group else mutation.sound
            mutation.path.write_text("\n".join(lines))
        self.applied = set(group)

    def failure(self, group: list[Mutation], test: Path, case: str = "") -> str | None:
        """The first Python case that fails, or "" for any other failure."""
        self.apply(group)
        if not make(*(PROGRAMS if test.suffix else [test])):
            return ""
        limit_s = LIMIT_S if test.suffix else 5 + 5 * self.seconds[test]
        _, tally, output, _ = self.runner.run(test, limit_s, ["--failfast", case or test.stem])
        found = re.search(r"^(?:FAIL|ERROR): test\w+ \(([\w.]+)\)", output, re.M)
        return None if not tally.failed else found[1] if found else ""

    def blame(self, group: list[Mutation], test: Path, case: str) -> None:
        """The group has failed. Over sockets a single one must fail twice, against chance."""
        if len(group) > 1:
            for half in group[:len(group) // 2], group[len(group) // 2:]:
                if self.failure(half, test, case) is not None:
                    self.blame(half, test, case)
        elif not test.suffix or self.failure(group, test, case) is not None:
            self.alive.remove(group[0])
            print(f"killed by {test.stem}: {group[0]}", flush=True)

    def face(self, group: list[Mutation], test: Path) -> None:
        while group and (case := self.failure(group, test)) is not None:
            if test.suffix and self.failure([], test, case) is not None:
                print(f"left out, as it fails already: {test}", flush=True)
                self.tests.remove(test)
                return
            self.blame(group, test, case)
            if not case or set(group) <= set(self.alive):
                return  # the halves have faced the whole test, or fail only together
            group = [mutation for mutation in group if mutation in self.alive]


def sample(arguments: argparse.Namespace) -> None:
    trial, draw = Trial(), random.Random(arguments.seed)
    sound_code = LIBRARY.read_bytes()
    drawn = list(mutations(arguments.folders, draw))
    draw.shuffle(drawn)
    tried = 0
    while drawn and tried < arguments.count:
        trial.apply([mutation := drawn.pop()])
        if make(LIBRARY) and LIBRARY.read_bytes() != sound_code:
            tried += 1
            trial.alive.append(mutation)
            subject = mutation.path.parts[1 if mutation.path.parts[1] in ("node", "base") else 2]
            for test in [test for test in trial.tests if test.parent.name == subject]:
                if mutation in trial.alive and trial.seconds.get(test, LIMIT_S) < QUICK_S:
                    trial.face([mutation], test)
    for test in list(trial.tests):
        trial.face(list(trial.alive), test)
    for mutation in trial.alive:
        print(f"SURVIVED: {mutation}")
    print(f"{tried - len(trial.alive)} of {tried} killed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("folders", type=Path, nargs="*", default=[Path("lib")])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="nodeb-") as copy, contextlib.chdir(copy):
        subprocess.run(["git", "clone", "--quiet", ROOT, "."], check=True)
        sample(arguments)


if __name__ == "__main__":
    main()
