"""How long a simulated hour takes, and whether memory stays flat, with a thousand threads too."""

from . import report
from .compiler import DEFAULT_COUNTER, build
from .process import BenchError
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK, run_with_summary

TOLERANCE = 0.02
SPEED_TARGET = 0.2
HOUR_MS = 3_600_000
SLOW_THREADS = (8, 1000)


def measure(settings: Settings) -> None:
    executable = build(settings, runtime_program("long_run"), DEFAULT_COUNTER).executable
    rows = []
    for threads in SLOW_THREADS:
        command = [str(executable), str(threads), str(HOUR_MS)]
        outcome, summary = run_with_summary(settings, command, VIRTUAL_CLOCK)
        slow, same = run_with_summary(settings, command, f"{VIRTUAL_CLOCK}:user_switch=off")
        if same.switches != summary.switches:
            raise BenchError(f"{executable} had another schedule with the kernel hand-off")
        speed = outcome.wall_seconds / slow.wall_seconds
        early_kib, late_kib = outcome.two_numbers()
        counts = (threads, summary.switches, summary.preemptions, early_kib, late_kib)
        rows.append(
            [
                *(f"{count:,}" for count in counts),
                f"{summary.virtual_ns / 1e9:,.0f}",
                f"{outcome.wall_seconds:.1f}",
                f"{slow.wall_seconds:.1f}",
                report.ratio(speed),
                report.at_most(speed, SPEED_TARGET),
                report.ratio(late_kib / early_kib),
                report.near_one(late_kib / early_kib, TOLERANCE),
            ]
        )
    report.table(
        "Endurance",
        "A simulated hour of a 1 kHz loop, a 100 Hz task and many threads at 1 Hz, on the virtual "
        "clock. Peak resident memory after 6 minutes and after 60, in one run.",
        [
            *("Threads at 1 Hz", "Switches", "Preemptions", "6 min (KiB)", "60 min (KiB)"),
            *("Virtual (s)", "Real (s)", "Kernel hand-off (s)", "Over that", "Target"),
            *("Memory ratio", "Target"),
        ],
        rows,
    )
