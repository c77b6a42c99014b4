#!/usr/bin/python3
"""Checks GCC's C torture programs: each passes with drts, with one tick total at -O0 and -O2.

A case is a file of gcc.c-torture/execute, without ".c". Plain clang builds only those that fail,
and they are skipped if it fails too.
"""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from suite.builds import PLAIN_CLANG, Build, Failure, Outcome, Program, Words, mismatch, succeed
from suite.cache import Cache
from suite.cases import Skip, kept_on_failure, make_parser, positive, run_cases, run_main, select
from suite.outside import unpack

EXCUSES = Path(__file__).resolve().parent / "Inputs" / "torture-excuses.txt"
GCC_TARBALLS = "gcc-12/gcc-12*.tar.xz"
LEVELS = ["-O0", "-O2"]

# Many of the programs are older than C99, and clang makes errors of what GCC 12 only warns of.
FLAGS = ["-w", "-Wno-everything", "-fuse-ld=lld", "-lm"]

# Those of a program's dg-options that clang has too. The others steer GCC's own passes.
DG_OPTIONS = re.compile(r'dg-(?:additional-)?options[ {]+"([^"]*)"')
HONOURED = re.compile(
    r"-std=\w+|-f(wrapv|gnu89-inline|fast-math|instrument-functions|omit-frame-pointer|pic)"
    r"|-fno-(inline|common|strict-aliasing|strict-overflow|builtin-\w+)"
)


@dataclass(frozen=True)
class Excuse:
    flags: list[str]
    reason: str


def read_excuses(path: Path, names: list[str]) -> dict[str, Excuse]:
    excuses = {}
    for number, line in enumerate(path.read_text().splitlines(), start=1):
        if line and not line.startswith("#"):
            words, _, reason = line.partition(":")
            name, *flags = words.split(" ")
            if name not in names or name in excuses or not reason.strip():
                raise Failure(f"{path}:{number}: expected 'PROGRAM [FLAG]...: REASON', once each")
            excuses[name] = Excuse(flags, reason.strip())
    return excuses


class TotalsDiffer(Failure):
    pass


class Case:
    def __init__(self, source: Path, folder: Path, bin_dir: Path, cache: Cache) -> None:
        self.source = source
        self.folder = folder
        self.bin_dir = bin_dir
        self.cache = cache
        options = " ".join(DG_OPTIONS.findall(source.read_text(encoding="latin-1"))).split()
        self.flags = [*FLAGS, *filter(HONOURED.fullmatch, options)]

    def check(self) -> None:
        a, b = (self.run(level) for level in LEVELS)
        if a and b and a[1].ticks == b[1].ticks:
            return
        if a and b and all(map(self.plain_passes, LEVELS)):
            raise TotalsDiffer(mismatch(self.bin_dir / "drts", a, b))
        raise Skip("it fails with plain clang")

    def check_excused(self, excuse: Excuse) -> None:
        try:
            self.check()
        except Skip:
            pass
        except Failure as failure:
            if excuse.flags:
                self.flags += excuse.flags
                self.check()
            elif not isinstance(failure, TotalsDiffer):
                raise
            return
        raise Failure("its excuse is no longer needed")

    def run(self, level: str) -> tuple[Program, Outcome] | None:
        """None if it fails with plain clang as well."""
        try:
            arguments: Words = [self.source, *self.flags]
            program = Build(level).compile(self.bin_dir / "drts-clang", arguments, self.folder)
            return program, program.run()
        except Failure:
            if self.plain_passes(level):
                raise
            return None

    def plain_passes(self, level: str) -> bool:
        # Clang reduces some programs with undefined behaviour to an empty main. To run on from
        # there into whatever the linker put next is no pass.
        flags = [level, *self.flags, "-mllvm", "-trap-unreachable"]

        def verdict() -> str:
            try:
                succeed([PLAIN_CLANG, self.source, *flags, "-o", "plain"], self.folder)
                succeed([self.folder / "plain"], self.folder)
            except Failure:
                return "fails"
            return "passes"

        return self.cache.get([self.source.name, *flags], verdict) == "passes"


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--count", type=positive, metavar="N", help="so many, evenly spread")
    parser.add_argument(
        "--excuses", type=Path, default=EXCUSES, metavar="FILE", help=f"default: {EXCUSES.name}"
    )
    arguments = parser.parse_args()
    home = arguments.build_dir / "conformance" / "torture"
    sources = home / "sources"
    unpack(GCC_TARBALLS, "gcc-12-source", 5, ["*/gcc/testsuite/gcc.c-torture/execute"], sources)
    cache = Cache(home / "cache")
    all_names = sorted(source.stem for source in sources.glob("*.c"))
    excuses = read_excuses(arguments.excuses, all_names)

    def check(name: str) -> str:
        with kept_on_failure(home / name) as folder:
            case = Case(sources / f"{name}.c", folder, arguments.build_dir / "bin", cache)
            if name not in excuses:
                case.check()
                return ""
            case.check_excused(excuses[name])
            return f"excused: {excuses[name].reason}"

    names = select(parser, all_names, arguments.only or [])
    count = min(arguments.count or len(names), len(names))
    sample = [names[i * len(names) // count] for i in range(count)]
    return run_cases(sample, check, arguments.jobs)


if __name__ == "__main__":
    sys.exit(run_main(main))
