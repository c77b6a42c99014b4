"""A task switch over the futex hand-off that it cannot do without."""

from . import report
from .compiler import DEFAULT_COUNTER, PLAIN, build
from .process import BenchError, run
from .sampling import best_net_of_startup
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK, run_with_summary

TARGET = 1.3
HANDOFFS_PER_REPEAT = 2


def measure(settings: Settings) -> None:
    program = runtime_program("task_switch")
    tasks = build(settings, program, DEFAULT_COUNTER).executable
    threads = build(settings, runtime_program("futex_handoff"), PLAIN).executable
    repeats = program.default_repeats()
    switches: dict[int, int] = {}

    def time_tasks(count: int) -> float:
        outcome, summary = run_with_summary(settings, [tasks, str(count)], VIRTUAL_CLOCK)
        switches[count] = summary.switches
        return outcome.wall_seconds

    def time_threads(count: int) -> float:
        return run([threads, str(count)], cpu=settings.cpu).wall_seconds

    best = best_net_of_startup(settings.runs, repeats, {"drts": time_tasks, "futex": time_threads})
    if switches[repeats] - switches[0] < repeats:
        raise BenchError(f"{tasks} made only {switches[repeats]} switches in {repeats} repeats")
    switch_ns = best["drts"] * 1e9 / (switches[repeats] - switches[0])
    handoff_ns = best["futex"] * 1e9 / (HANDOFFS_PER_REPEAT * repeats)
    ratio = switch_ns / handoff_ns
    row = [f"{handoff_ns:,.0f}", f"{switch_ns:,.0f}"]
    report.table(
        "Task switch",
        "A switch through semaphores over a bare futex hand-off, both on one CPU. "
        f"Wall time, best of {settings.runs}.",
        ["Futex (ns)", "drts (ns)", "Ratio", "Target"],
        [[*row, report.ratio(ratio), report.at_most(ratio, TARGET)]],
    )
