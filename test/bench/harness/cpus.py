"""Four busy virtual CPUs over the same work on one."""

from functools import partial

from . import report
from .compiler import DEFAULT_COUNTER, build
from .sampling import best_net_of_startup
from .settings import Settings
from .sources import runtime_program
from .summary import VIRTUAL_CLOCK, run_with_summary

TARGET = 1.5
OPTIONS = {
    "The default model": "",
    "A model near the machine's speed": ":rate=10",
    "The default model, kernel hand-off": ":user_switch=off",
}


def measure(settings: Settings) -> None:
    report.table(
        "Virtual CPUs",
        f"Four busy threads on the virtual clock. Wall time, best of {settings.runs}.",
        ["With", "cpus=1 (s)", "cpus=4 (s)", "Ratio", "Target"],
        [_row(settings, title, options) for title, options in OPTIONS.items()],
    )


def _row(settings: Settings, title: str, options: str) -> list[str]:
    program = runtime_program("busy_tasks")
    executable = build(settings, program, DEFAULT_COUNTER).executable

    def time_on(cpus: str, count: int) -> float:
        text = f"{VIRTUAL_CLOCK}:cpus={cpus}{options}"
        outcome, _ = run_with_summary(settings, [executable, str(count)], text)
        return outcome.wall_seconds

    timers = {cpus: partial(time_on, cpus) for cpus in ("1", "4")}
    best = best_net_of_startup(settings.runs, program.default_repeats(), timers)
    ratio = best["4"] / best["1"]
    verdict = report.at_most(ratio, TARGET) if "user_switch" not in options else ""
    return [title, f"{best['1']:.3f}", f"{best['4']:.3f}", report.ratio(ratio), verdict]
