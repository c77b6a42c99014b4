"""How close `drts worst-case` comes to inputs that are known to be the worst."""

import re
import shutil
from pathlib import Path

from . import report, worst_inputs
from .process import BenchError, run
from .settings import Settings
from .sources import BENCH_DIR
from .summary import VIRTUAL_CLOCK

TARGET = 0.95

# The harness, its worst input, the seconds to search, and whether the target is set for it.
CASES = [
    ("insertion_sort", worst_inputs.insertion_sort, 10, True),
    ("parser", worst_inputs.parser, 20, True),
    ("hash_table", worst_inputs.hash_table, 10, False),
    ("quicksort", worst_inputs.quicksort, 30, False),
]


def measure(settings: Settings) -> None:
    folder = settings.work_dir / "worst-case"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    drts, clang = settings.tool(), settings.tool("drts-clang")
    rows = []
    for name, worst_input, seconds, has_target in CASES:
        report.progress(f"worst_case: {name}")
        harness, known, output = (folder / f"{name}{end}" for end in ("", ".known", ".found"))
        flags = ["-O2", "-fsanitize=fuzzer", *settings.extra_flags]
        run([clang, *flags, BENCH_DIR / "worst_case" / f"{name}.c", "-o", harness])
        known.write_bytes(worst_input())
        limits = [f"--seconds={seconds}", f"--max-length={worst_inputs.LENGTH}"]
        run([drts, "worst-case", *limits, "-o", output, "--", harness], cpu=settings.cpu)
        most, found = _ticks(harness, known), _ticks(harness, output / "most-ticks")
        if has_target and found > most:
            raise BenchError(f"{known} is not the worst input: see {output}")
        verdict = report.verdict(f"≥ {TARGET:.0%} in 60 s", found >= TARGET * most)
        share = f"{found / most:.1%}"
        rows.append([name, *map(str, (seconds, most, found)), share, verdict if has_target else ""])
    report.table(
        "Worst case",
        f"One search from nothing, over inputs of up to {worst_inputs.LENGTH} bytes. The known "
        "worst input is worked out from the algorithm. For quicksort it is only an adversary's.",
        ["Harness", "Seconds", "Known worst (ticks)", "Found", "Share", "Target"],
        rows,
    )


def _ticks(harness: Path, input_file: Path) -> int:
    output = run([harness, input_file], {"DRTS_OPTIONS": VIRTUAL_CLOCK}).stdout
    match = re.search(r": (\d+) ticks$", output)
    if match is None:
        raise BenchError(f"{harness} {input_file} printed '{output}'")
    return int(match[1])
