"""How large the files of a long run are, and how quickly its end is found."""

from functools import partial
from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, build
from .process import run
from .sampling import best_of
from .settings import Settings
from .sources import BENCH_DIR, Program
from .summary import VIRTUAL_CLOCK

MOST_KB_A_SECOND = 10
MOST_SLOWDOWN = 2
REAL_SECONDS = 10
LONG_SECONDS = 8 * 3600


def measure(settings: Settings) -> None:
    source = Program(BENCH_DIR.parent / "Inputs" / "flight.c")
    program = build(settings, source, DEFAULT_COUNTER).executable
    short, long, recording = (program.with_suffix(end) for end in (".short", ".long", ".rec"))

    _fly(program, REAL_SECONDS, f"trace={short}:record={recording}")
    rows = []
    for name, path in (("Trace", short), ("Recording", recording)):
        rate = path.stat().st_size / 1000 / REAL_SECONDS
        rows.append([name, f"{rate:.1f}", report.at_most(rate, MOST_KB_A_SECOND)])
    report.table(
        "The files of a flight",
        f"{REAL_SECONDS} s on the real clock of a 1 kHz task that takes 4 random bytes a job, over "
        "a 100 Hz one.",
        ["File", "kB a second", "Target"],
        rows,
    )

    _fly(program, 1, f"{VIRTUAL_CLOCK}:trace={short}")
    _fly(program, LONG_SECONDS, f"{VIRTUAL_CLOCK}:trace={long}")
    times = best_of(
        settings.runs,
        {
            "short": partial(_report_seconds, settings, short, 0),
            "long": partial(_report_seconds, settings, long, LONG_SECONDS - 1),
        },
    )
    ratio = times["long"] / times["short"]
    row = [f"{long.stat().st_size / 1e6:.0f}", *(f"{time * 1e3:.1f}" for time in times.values())]
    long.unlink()
    report.table(
        "The last second of 8 hours",
        f"Wall time of `drts report`. Best of {settings.runs}.",
        ["Trace (MB)", "A trace of 1 s (ms)", "That second (ms)", "Ratio", "Target"],
        [[*row, report.ratio(ratio), report.at_most(ratio, MOST_SLOWDOWN)]],
    )


def _fly(program: Path, seconds: int, options: str) -> None:
    run([program, str(1000 * seconds)], {"DRTS_OPTIONS": options})


def _report_seconds(settings: Settings, trace: Path, start: int) -> float:
    page = trace.with_suffix(".html")
    return run([settings.tool(), "report", trace, f"--from={start}s", "-o", page]).wall_seconds
