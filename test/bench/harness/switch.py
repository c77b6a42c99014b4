"""A task switch over Linux's own, for the same program on one CPU."""

from functools import partial

from . import report
from .compiler import DEFAULT_COUNTER, PLAIN, build
from .process import BenchError, run
from .sampling import best_net_of_startup
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK, run_with_summary

# What the turn is passed with, the program, and the target for the defaults.
CASES = (
    ("Semaphores", "task_switch", 0.15),
    ("A mutex and a condition variable", "condition_switch", 0.2),
)
OPTIONS = {
    "Real clock": "clock=real",
    "Virtual clock": VIRTUAL_CLOCK,
    "Kernel hand-off": f"{VIRTUAL_CLOCK}:user_switch=off",
}
SWITCHES_PER_REPEAT = 2


def measure(settings: Settings) -> None:
    report.table(
        "Task switch",
        "Two threads that pass a turn, with the watchdog on: ns for each switch, and that over the "
        f"plain build's on one CPU. Wall time, best of {settings.runs}.",
        ["Through", "Plain (ns)", *OPTIONS, "Target"],
        [_row(settings, *case) for case in CASES],
    )


def _row(settings: Settings, title: str, name: str, target: float) -> list[str]:
    program = runtime_program(name)
    tasks = build(settings, program, DEFAULT_COUNTER).executable
    threads = build(settings, program, PLAIN).executable
    repeats = program.default_repeats()

    def time_tasks(options: str, count: int) -> float:
        outcome, summary = run_with_summary(settings, [tasks, str(count)], options)
        if summary.switches < SWITCHES_PER_REPEAT * count:
            raise BenchError(f"{tasks} made only {summary.switches} switches in {count} repeats")
        return outcome.wall_seconds

    def time_threads(count: int) -> float:
        return run([threads, str(count)], cpu=settings.cpu).wall_seconds

    timers = {label: partial(time_tasks, options) for label, options in OPTIONS.items()}
    best = best_net_of_startup(settings.runs, repeats, {"plain": time_threads, **timers})
    ns = {label: seconds * 1e9 / (SWITCHES_PER_REPEAT * repeats) for label, seconds in best.items()}
    cells = [f"{ns[label]:,.0f} ns, {report.ratio(ns[label] / ns['plain'])}" for label in OPTIONS]
    worst = max(ns["Real clock"], ns["Virtual clock"]) / ns["plain"]
    return [title, f"{ns['plain']:,.0f}", *cells, report.at_most(worst, target)]
