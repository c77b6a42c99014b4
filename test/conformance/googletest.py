#!/usr/bin/python3
"""Builds GoogleTest, unchanged, with CC=drts-clang CXX=drts-clang++, and runs its own tests.

A case is a test of CTest's. Plain clang builds only those that fail, and they are skipped if it
fails too. Both builds are kept for the next run.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from suite.builds import MESSAGE_LINES, Failure, Words, spell, succeed
from suite.cases import Skip, run_cases, run_main, select
from suite.outside import Compiler, Tally, make_suite_parser, read_known_failures

SOURCES = Path("/usr/src/googletest")

# These compare the dates in a report with the real one. Some others compare all that a program
# prints, and would fail on drts's warning about a real epoch.
NEED_REAL_DATE = ["gtest_xml_output_unittest", "googletest-json-output-unittest"]


class Tree:
    """A build of GoogleTest. It starts afresh when its compiler has changed."""

    def __init__(self, compiler: Compiler, jobs: int) -> None:
        self.folder = compiler.folder
        self.jobs = jobs
        if not (self.folder / "build.ninja").exists():
            cxx = str(compiler.command)
            compilers = {"CC": "".join(cxx.rsplit("++", 1)), "CXX": cxx}
            succeed(["cmake", "-GNinja", "-Dgtest_build_tests=ON", SOURCES], self.folder, compilers)

    def tests(self) -> list[str]:
        listing = json.loads(succeed(["ctest", "--show-only=json-v1"], self.folder))
        return [test["name"] for test in listing["tests"]]

    def call(self, command: Words, options: str = "") -> None:
        process = subprocess.run(
            command,
            cwd=self.folder,
            env={**os.environ, "DRTS_OPTIONS": options},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="backslashreplace",
        )
        if process.returncode != 0:
            lines = process.stdout.splitlines()[-3 * MESSAGE_LINES:]
            raise Failure("\n".join([f"in {self.folder}: {spell(command)}", *lines]))

    def remove_programs(self) -> None:
        for path in (self.folder / "googletest").iterdir():
            if path.is_file() and os.access(path, os.X_OK):
                path.unlink()

    def build(self, name: str = "") -> None:
        """A test that is a script may run any program, so it needs them all."""
        is_program = (SOURCES / "googletest" / "test" / f"{name}.cc").exists()
        self.call(["ninja", f"-j{self.jobs}", *([name] if is_program else [])])

    def run(self, name: str, time_limit: int) -> None:
        checks = ["--output-on-failure", "--no-tests=error", "--timeout", str(time_limit)]
        options = "epoch=now" if name in NEED_REAL_DATE else ""
        self.call(["ctest", *checks, "-R", f"^{name}$"], options)


def main() -> int:
    parser = make_suite_parser(__doc__)
    arguments = parser.parse_args()
    if not SOURCES.exists():
        raise Failure(f"there is no {SOURCES}; install googletest")
    home = arguments.build_dir / "conformance" / "googletest"
    drts = Tree(Compiler.of_drts(arguments.build_dir, "drts-clang++", home), arguments.jobs)
    plain = Tree(Compiler(Path("clang++-19"), [], home), arguments.jobs)
    names = drts.tests()
    chosen = select(parser, names, arguments.only or [])
    tally = Tally("GoogleTest", read_known_failures(arguments.known, "GoogleTest", names))
    # Ninja does not know when the runtime has changed.
    drts.remove_programs()
    drts.build()

    def attempt(name: str) -> None:
        try:
            drts.run(name, arguments.time_limit)
        except Failure:
            plain.build(name)
            try:
                plain.run(name, arguments.time_limit)
            except Failure:
                raise Skip(f"{name} does not pass with plain clang") from None
            raise

    # One at a time, as some write files of the same name.
    status = run_cases(chosen, lambda name: tally.judge(name, lambda: attempt(name)), 1)
    print(tally)
    return status


if __name__ == "__main__":
    sys.exit(run_main(main))
