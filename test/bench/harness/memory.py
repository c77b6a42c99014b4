"""Whether the runtime's memory grows with the length of a traced run."""

from dataclasses import dataclass
from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, build
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK, Summary, run_with_summary

TOLERANCE = 0.02
LENGTH_FACTOR = 10

# The peak varies by a few pages only, and the long run is slow.
MAX_RUNS = 3


@dataclass(frozen=True)
class Usage:
    threads: int
    peak_kib: int
    summary: Summary

    def cells(self) -> list[str]:
        counts = (self.summary.switches, self.summary.preemptions, self.threads, self.peak_kib)
        return [f"{count:,}" for count in counts]


def measure(settings: Settings) -> None:
    program = runtime_program("periodic_tasks")
    executable = build(settings, program, DEFAULT_COUNTER).executable
    runs = min(settings.runs, MAX_RUNS)
    short, long = (
        min((_run(settings, executable, repeats) for _ in range(runs)), key=lambda u: u.peak_kib)
        for repeats in (program.default_repeats(), program.default_repeats() * LENGTH_FACTOR)
    )
    ratio = long.peak_kib / short.peak_kib
    verdict = report.near_one(ratio, TOLERANCE)
    report.table(
        "Memory",
        f"Peak resident memory of periodic tasks, with tracing on. Least of {runs}.",
        ["Run", "Switches", "Preemptions", "Threads", "Peak (KiB)", "Ratio", "Target"],
        [
            ["short", *short.cells(), "", ""],
            [f"{LENGTH_FACTOR} times as long", *long.cells(), report.ratio(ratio), verdict],
        ],
    )


def _run(settings: Settings, executable: Path, repeats: int) -> Usage:
    trace = executable.with_suffix(".trace")
    options = f"{VIRTUAL_CLOCK}:trace={trace}"
    outcome, summary = run_with_summary(settings, [executable, str(repeats)], options)
    trace.unlink(missing_ok=True)
    threads, peak_kib = outcome.two_numbers()
    return Usage(threads, peak_kib, summary)
