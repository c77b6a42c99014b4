#!/usr/bin/python3
"""Checks libstdc++'s thread and atomics tests: each passes on both clocks, with one schedule.

A case is a file of 30_threads or 29_atomics that is meant to be run, without ".cc". Plain clang
builds only those that fail, and they are skipped if it fails too.
"""

import re
import sys
import threading
from pathlib import Path

from suite.builds import Failure, Words
from suite.cache import Cache
from suite.cases import Skip, kept_on_failure, run_cases, run_main, select
from suite.outside import (
    Compiler,
    Schedule,
    Tally,
    Test,
    make_suite_parser,
    read_known_failures,
    unpack,
)

FOLDERS = ["30_threads", "29_atomics"]
NOT_RUN = re.compile(r"dg-do +(compile|link|preprocess)")
OPTIONS = re.compile(r'dg-(?:additional-)?options +"([^"]*)"')

# Those of a test's options that matter to it. drts needs dynamic linking, so -static is not one.
HONOURED = re.compile(r"-std=.*|-O\d|-fno-inline")

# Most of a test's compile time would go into these.
COMMON_HEADERS = ["atomic", "condition_variable", "future", "mutex", "shared_mutex", "thread"]


def flags_of(source: Path) -> list[str]:
    text = source.read_text(encoding="latin-1")
    standard = "gnu++14" if "c++14_only" in text else "gnu++17"
    options = filter(HONOURED.fullmatch, " ".join(OPTIONS.findall(text)).split())
    return [f"-std={standard}", *(option.replace("++23", "++2b") for option in options)]


class Builder:
    def __init__(self, compiler: Compiler, sources: Path) -> None:
        self.compiler = compiler
        self.common: Words = ["-w", "-pthread", "-I", sources / "util"]
        self.header = sources / "common.h"
        self.lock = threading.Lock()
        if not self.header.exists():
            self.header.write_text("".join(f"#include <{name}>\n" for name in COMMON_HEADERS))

    def build(self, source: Path, program: Path) -> Path:
        flags = [*self.common, *flags_of(source)]
        if "-std=gnu++98" not in flags:
            with self.lock:
                header: Words = ["-fpch-instantiate-templates", "-xc++-header", self.header]
                flags += ["-include-pch", self.compiler.compile([*flags, *header], ".pch")]
        code = self.compiler.compile([*flags, source])
        return self.compiler.link([code, "-Wl,--as-needed", "-latomic"], program)


def main() -> int:
    parser = make_suite_parser(__doc__)
    arguments = parser.parse_args()
    home = arguments.build_dir / "conformance" / "libstdcxx"
    sources = home / "sources"
    members = [f"*/libstdc++-v3/testsuite/{folder}" for folder in [*FOLDERS, "util"]]
    unpack("gcc-12/gcc-12*.tar.xz", "gcc-12-source", 3, members, sources)
    names = sorted(
        str(source.relative_to(sources).with_suffix(""))
        for folder in FOLDERS
        for source in (sources / folder).rglob("*.cc")
        if not NOT_RUN.search(source.read_text(encoding="latin-1"))
    )
    chosen = select(parser, names, arguments.only or [])
    tally = Tally("libstdc++", read_known_failures(arguments.known, "libstdc++", names))
    cache = Cache(home / "cache")
    drts = Builder(Compiler.of_drts(arguments.build_dir, "drts-clang++", home), sources)
    plain = Builder(Compiler(Path("clang++-19"), [], home), sources)

    def make_test(builder: Builder, name: str, program: Path) -> Test:
        builder.build(sources / f"{name}.cc", program)
        return Test([program], program.parent, arguments.time_limit, {})

    def plain_verdict(name: str, folder: Path) -> str:
        step = "build"
        try:
            test = make_test(plain, name, folder / "plain")
            step = "pass"
            test.run()
        except Failure:
            return f"it does not {step} with plain clang"
        return ""

    def attempt(name: str, folder: Path) -> Schedule:
        try:
            schedule = make_test(drts, name, folder / "test").run_on_both_clocks()
        except Failure:
            if reason := cache.get([name], lambda: plain_verdict(name, folder)):
                raise Skip(reason) from None
            raise
        if schedule.unrepeatable:
            raise Failure(f"marked as not repeatable: {schedule.unrepeatable}")
        return schedule

    def check(name: str) -> str:
        with kept_on_failure(home / "runs" / name.replace("/", "-")) as folder:
            return tally.judge(name, lambda: attempt(name, folder))

    status = run_cases(chosen, check, arguments.jobs)
    print(tally)
    return status


if __name__ == "__main__":
    sys.exit(run_main(main))
