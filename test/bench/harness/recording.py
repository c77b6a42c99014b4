"""A run that is recorded over one that is not."""

from functools import partial
from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, build
from .process import run
from .sampling import paired_medians
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK

TARGET = 1.05
JOBS = 10_000

# The bytes of each job's datagram, and the steps of its work. The last does nothing but take input.
LOADS = {"controller": (64, 20_000), "telemetry": (1400, 20_000), "no work": (1400, 0)}


def measure(settings: Settings) -> None:
    executable = build(settings, runtime_program("datagrams"), DEFAULT_COUNTER).executable
    recording = executable.with_suffix(".recording")
    rows = []
    for name, (size, steps) in LOADS.items():
        time = partial(_seconds, settings, [executable, str(JOBS), str(size), str(steps)])
        rounds = []
        for _ in range(settings.runs):
            recording.unlink(missing_ok=True)
            rounds.append({"plain": time(""), "recorded": time(f":record={recording}")})
        typical = paired_medians(rounds, "plain")
        ratio = typical["recorded"] / typical["plain"]
        rows.append(
            [
                name,
                f"{size:,}",
                *(f"{seconds * 1e6 / JOBS:.1f}" for seconds in typical.values()),
                f"{recording.stat().st_size / JOBS:,.0f}",
                report.ratio(ratio),
                report.at_most(ratio, TARGET) if steps else "",
            ]
        )
    recording.unlink()
    report.table(
        "Recording",
        "Each job sends, polls for and receives one UDP datagram on loopback. CPU time for a job "
        "on the virtual clock, so that no idling hides the cost, with that of the scribe. "
        f"Median of {settings.runs} pairs.",
        ["Load", "Datagram", "Plain (µs)", "Recorded (µs)", "Bytes kept", "Ratio", "Target"],
        rows,
    )


def _seconds(settings: Settings, command: list[str | Path], options: str) -> float:
    return run(command, {"DRTS_OPTIONS": VIRTUAL_CLOCK + options}, settings.cpu).cpu_seconds
