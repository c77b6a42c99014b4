#!/usr/bin/python3
"""Checks that a racy program has one output, one tick total and one schedule, however it is built.

A case is LANGUAGE/POLL-MODE/BUILD, and is compared with the -O0 build for this machine. BUILDS is
not the whole product of its axes, though --full is. It has every set of flags on this machine with
LLVM 19; every target at -O0 and -O2; and every target, -O0 and both kinds of LTO with LLVM 22.
"""

import shutil
import sys
import threading
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from suite import prices
from suite.builds import HOST, TRIPLES, Build, Failure, Outcome, Program, mismatch, succeed
from suite.cases import make_parser, run_cases, run_main, select

INPUTS = Path(__file__).resolve().parent.parent / "portability" / "Inputs"
EIGEN = "-isystem/usr/include/eigen3"
LEAST_PREEMPTIONS = 200

LANGUAGES: dict[str, tuple[str, list[str | Path]]] = {
    "c": ("drts-clang", [INPUTS / "racy.c", INPUTS / "shapes.c", "-lm"]),
    "c++": ("drts-clang++", ["-std=c++20", EIGEN, INPUTS / "racy.cpp", INPUTS / "filter.cpp"]),
}
POLL_MODES = ["loop", "access"]

NATIVE, SMALL, FULL_LTO, THIN_LTO = "-O3 -march=native", "-Os -g", "-O2 -flto", "-O2 -flto=thin"
FLAGS = ["-O0", "-O1", "-O2", NATIVE, SMALL, FULL_LTO, THIN_LTO]
OTHER_TARGETS = [target for target in TRIPLES if target != HOST]
REFERENCE = Build("-O0")
BUILDS = [
    *(Build(flags) for flags in FLAGS),
    *(Build(flags, target) for target in OTHER_TARGETS for flags in ["-O0", "-O2"]),
    *(Build(flags, llvm=22) for flags in ["-O0", NATIVE, FULL_LTO, THIN_LTO]),
    *(Build(flags, other, 22) for flags, other in zip(cycle(["-O2", SMALL, "-O1"]), OTHER_TARGETS)),
]
ALL_BUILDS = [
    Build(flags, target, llvm)
    for llvm in [19, 22]
    for target in [HOST, *OTHER_TARGETS]
    for flags in FLAGS
    if flags != NATIVE or target == HOST
]


class Group:
    """The builds of one program in one poll mode, which must all agree."""

    def __init__(self, build_dir: Path, language: str, poll_mode: str, priced: bool) -> None:
        compiler, arguments = LANGUAGES[language]
        self.compiler = build_dir / "bin" / compiler
        self.drts = build_dir / "bin" / "drts"
        self.arguments = [f"--drts-preempt={poll_mode}", "-Wall", "-Wextra", "-Werror", *arguments]
        suite = "matrix-prices" if priced else "matrix"
        self.folder = build_dir / "conformance" / suite / language / poll_mode
        self.priced = priced
        self.rate = prices.RATE if priced else 1
        self.lock = threading.Lock()
        self.reference: tuple[Program, Outcome] | None = None

    def build_and_run(self, build: Build) -> tuple[Program, Outcome]:
        # The default linker cannot do LTO without a plugin for each version of LLVM, and
        # that of binutils 2.40 crashes on LLVM 22's debug information for RISC-V.
        needs_lld = "-flto" in build.flags or (build.target, build.llvm) == ("riscv64", 22)
        linker = ["-fuse-ld=lld"] if needs_lld else []
        program = build.compile(self.compiler, [*self.arguments, *linker], self.folder)
        program = replace(program, options=(f"rate={self.rate}",))
        return program, program.run()

    def build_with(self, flag: str) -> Program:
        return REFERENCE.compile(self.compiler, [*self.arguments, flag], self.folder)

    def expected(self) -> tuple[Program, Outcome]:
        with self.lock:
            if self.reference is None:
                shutil.rmtree(self.folder, ignore_errors=True)
                self.folder.mkdir(parents=True)
                if self.priced:
                    self.arguments += [prices.make_prices(self.drts, self.folder, self.build_with)]
                self.reference = self.build_and_run(REFERENCE)
            return self.reference

    def check_reference(self) -> str:
        """Agreement means little unless the program is preempted, and notices where."""
        program, outcome = self.expected()
        if outcome.preemptions < LEAST_PREEMPTIONS:
            raise Failure(f"fewer than {LEAST_PREEMPTIONS} preemptions: {outcome}")
        other = program.run(f"rate={1.01 * self.rate:g}")
        if other.schedule_hash == outcome.schedule_hash or other.output == outcome.output:
            raise Failure(f"another model should change the hash and the output: {other}")
        return str(outcome)

    def compare_polls(self, program: Program) -> None:
        """The hash covers only the polls at which a task happened to be preempted."""
        traces = [self.folder / f"{program.path.name}.{side}.trace" for side in "ab"]
        for side, trace in zip([self.expected()[0], program], traces):
            side.run("sample=1", f"trace={trace.name}")
        report = succeed([self.drts, "diff", *traces], self.folder)
        for trace in traces:
            trace.unlink()
        if len(report.splitlines()) > 1:
            raise Failure(report)

    def check(self, build: Build, every_poll: bool) -> str:
        if build == REFERENCE:
            return self.check_reference()
        expected = self.expected()
        actual = self.build_and_run(build)
        if actual[1] != expected[1]:
            raise Failure(mismatch(self.drts, expected, actual))
        if every_poll:
            self.compare_polls(actual[0])
        return "the same"


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--full", action="store_true", help="try every combination")
    parser.add_argument(
        "--every-poll", action="store_true", help="compare the ticks and the line of every poll too"
    )
    parser.add_argument("--prices", action="store_true", help="build with made-up prices")
    arguments = parser.parse_args()
    groups = {
        f"{language}/{poll_mode}": Group(arguments.build_dir, language, poll_mode, arguments.prices)
        for language in LANGUAGES
        for poll_mode in POLL_MODES
    }
    cases = {
        f"{name}/{build.name}": (group, build)
        for name, group in groups.items()
        for build in (ALL_BUILDS if arguments.full else BUILDS)
    }
    chosen = {cases[name] for name in select(parser, list(cases), arguments.only or [])}
    chosen |= {(group, REFERENCE) for group, _ in chosen}
    names = [name for name, case in cases.items() if case in chosen]

    def check(name: str) -> str:
        group, build = cases[name]
        return group.check(build, arguments.every_poll)

    return run_cases(names, check, arguments.jobs)


if __name__ == "__main__":
    sys.exit(run_main(main))
