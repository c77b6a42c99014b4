"""Finds the programs. To add one to the overhead section, put its source in programs/."""

import re
from dataclasses import dataclass
from pathlib import Path

from .process import BenchError

BENCH_DIR = Path(__file__).resolve().parent.parent
FLAGS_FILE = BENCH_DIR / "programs" / "compile_flags.txt"

# The pass was not tuned on these, so they show what a user's code costs. To tune on one, take it
# out of here, and write another in its place.
SET_ASIDE = frozenset({"biquad", "huffman", "red_black", "sha1", "statechart", "transforms"})


@dataclass(frozen=True)
class Program:
    source: Path

    @property
    def name(self) -> str:
        return self.source.stem

    @property
    def is_cxx(self) -> bool:
        return self.source.suffix == ".cpp"

    def default_repeats(self) -> int:
        match = re.search(r"repeat_count\(argc, argv, (\d+)\)", self.source.read_text())
        if match is None:
            raise BenchError(f"{self.source} does not call repeat_count(argc, argv, DEFAULT)")
        return int(match[1])


def overhead_programs() -> dict[str, Program]:
    paths = sorted((BENCH_DIR / "programs").iterdir())
    return {path.stem: Program(path) for path in paths if path.suffix in (".c", ".cpp")}


def runtime_program(name: str) -> Program:
    return Program(BENCH_DIR / "runtime" / f"{name}.c")
