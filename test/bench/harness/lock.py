"""An uncontended lock and unlock over glibc's."""

from functools import partial
from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, PLAIN, build
from .process import BenchError, run
from .sampling import best_net_of_startup
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK

TARGET = 2.0


def measure(settings: Settings) -> None:
    program = runtime_program("uncontended_lock")
    repeats = program.default_repeats()
    timers = {
        variant: partial(_seconds, settings, build(settings, program, variant).executable)
        for variant in (PLAIN, DEFAULT_COUNTER)
    }
    best = best_net_of_startup(settings.runs, repeats, timers)
    ratio = best[DEFAULT_COUNTER] / best[PLAIN]
    row = [f"{best[variant] * 1e9 / repeats:.1f}" for variant in timers]
    report.table(
        "Lock",
        "An uncontended lock and unlock, with a second thread alive. "
        f"CPU time, best of {settings.runs}.",
        ["glibc (ns)", "drts (ns)", "Ratio", "Target"],
        [[*row, report.ratio(ratio), report.at_most(ratio, TARGET)]],
    )


def _seconds(settings: Settings, executable: Path, repeats: int) -> float:
    outcome = run([executable, str(repeats)], {"DRTS_OPTIONS": VIRTUAL_CLOCK}, settings.cpu)
    if outcome.stdout.strip() != f"{repeats:016x}":
        raise BenchError(f"{executable} {repeats} printed '{outcome.stdout.strip()}'")
    return outcome.cpu_seconds
