"""The bench-NAME cases: the benchmark programs, with the hooks of their bench.h turned on."""

import re
from pathlib import Path

from disturbed.subject import Subject
from suite.builds import Failure

PROGRAMS = Path(__file__).resolve().parents[2] / "bench" / "programs"
# The default repeat counts take about the same time, so one share of them suits all.
REPEAT_DIVISOR = 25
LEAP = 2_000_000
# The heap follows .bss, so it would move with the size of the code. Duktape hashes its address.
FIXED_HEAP = "-Wl,--section-start=.bss=0x8000000"


def sources() -> list[Path]:
    return sorted(path for path in PROGRAMS.iterdir() if path.suffix in [".c", ".cpp"])


def prepare(source: Path, _folder: Path) -> Subject:
    text = source.read_text()
    repeats = re.search(r"repeat_count\(argc, argv, (\d+)\)", text)
    if not repeats or "WHEN_DISTURBED(share_" not in text:
        raise Failure(f"{source} must call repeat_count, and share some data: see bench.h")
    flags = [*(PROGRAMS / "compile_flags.txt").read_text().split(), "-DBENCH_DISTURBED", FIXED_HEAP]
    flags += ["-std=c++20"] if source.suffix == ".cpp" else []
    count = max(1, int(repeats[1]) // REPEAT_DIVISOR)
    return Subject(source, tuple(flags), (str(count),), LEAP, ends=True)
