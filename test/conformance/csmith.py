#!/usr/bin/python3
"""Checks random C programs: the output is plain clang's, and every build has one tick total.

A case is a number, from which its program follows. It is built at -O0 and -O2 for this machine,
and at one of the two for each other 64-bit target; the next case swaps them.
"""

import signal
import sys
from pathlib import Path

from suite import csmith_programs
from suite.builds import HOST, PLAIN_CLANG, Build, Failure, execute, mismatch, succeed
from suite.cache import Cache
from suite.cases import Skip, kept_on_failure, make_parser, positive, run_cases, run_main, select

FLAGS = [*csmith_programs.FLAGS, "-fuse-ld=lld"]
OTHER_TARGETS = [target for target in ["x86_64", "aarch64", "riscv64"] if target != HOST]
SIZES = range(10_000, 60_000)


def plain_output(source: Path) -> str:
    """Empty if the program does not end. The limit is on CPU time, so load has no say in that."""
    program = source.with_name("plain")
    succeed([PLAIN_CLANG, "-O0", "-fsigned-char", *FLAGS, source, "-o", program], source.parent)
    process = execute(["prlimit", "--cpu=1", program], source.parent)
    if process.returncode == -signal.SIGKILL:
        return ""
    if process.returncode != 0 or not process.stdout:
        raise Failure(f"the plain build has status {process.returncode}, or no output")
    return process.stdout


def builds_of(case: int) -> list[Build]:
    levels = ["-O0", "-O2"]
    return [
        *(Build(level) for level in levels),
        *(Build(levels[(case + i) % 2], target) for i, target in enumerate(OTHER_TARGETS)),
    ]


class Checker:
    def __init__(self, build_dir: Path) -> None:
        self.bin = build_dir / "bin"
        self.folder = build_dir / "conformance" / "csmith"
        self.cache = Cache(self.folder / "cache")
        self.generator = csmith_programs.Generator(self.cache, SIZES)

    def check(self, name: str) -> str:
        case = int(name)
        with kept_on_failure(self.folder / name) as folder:
            text = self.generator.program(case, folder)
            source = folder / "program.c"
            source.write_text(text)
            header = csmith_programs.HEADER.read_text()
            output = self.cache.get([text, header], lambda: plain_output(source))
            if not output:
                raise Skip("the plain build does not end within a second of CPU time")
            self.compare(builds_of(case), source, output)
        return ""

    def compare(self, builds: list[Build], source: Path, output: str) -> None:
        runs = []
        for build in builds:
            program = build.compile(self.bin / "drts-clang", [*FLAGS, source], source.parent)
            outcome = program.run()
            runs.append((program, outcome))
            if outcome.output != output:
                raise Failure(f"{build.name} prints {outcome.output!r}, and plain clang {output!r}")
            if outcome.ticks != runs[0][1].ticks:
                raise Failure(mismatch(self.bin / "drts", runs[0], runs[-1]))


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--count", type=positive, default=1000, metavar="N", help="default: 1000")
    arguments = parser.parse_args()
    names = select(parser, [str(i + 1) for i in range(arguments.count)], arguments.only or [])
    return run_cases(names, Checker(arguments.build_dir).check, arguments.jobs)


if __name__ == "__main__":
    sys.exit(run_main(main))
