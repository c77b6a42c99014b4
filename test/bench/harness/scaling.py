"""How compile time grows with the number of loops in one function."""

from functools import partial

from . import many_loops, report
from .compiler import COUNTERS, PLAIN, compile_seconds
from .sampling import best_of
from .settings import Settings
from .sources import Program

TARGET = 12.0
FEW, MANY = 50, 500

# The long compilations take seconds each.
MAX_RUNS = 3


def measure(settings: Settings) -> None:
    if not settings.compile_time:
        report.progress("scaling is left out, since it measures only compile time")
        return
    variants = [PLAIN, *(counter for counter in COUNTERS if counter.name in settings.variants)]
    programs = {loops: _write_program(settings, loops) for loops in (0, FEW, MANY)}
    runs = min(settings.runs, MAX_RUNS)
    timers = {
        (variant, loops): partial(compile_seconds, settings, program, variant)
        for variant in variants
        for loops, program in programs.items()
    }
    best = best_of(runs, timers)
    rows = []
    for variant in variants:
        few, many = (best[variant, loops] - best[variant, 0] for loops in (FEW, MANY))
        times = [f"{seconds * 1e3:,.0f}" for seconds in (few, many)]
        verdict = report.at_most(many / few, TARGET) if variant.uses_drts else ""
        rows.append([f"`{variant.name}`", *times, report.ratio(many / few), verdict])
    report.table(
        "Compile-time scaling",
        f"Compiling one function at `-O2`, {MANY} loops over {FEW}. Equal numbers of them are "
        "vectorizable, bounded by a field, short and constant, nested, and branchy. "
        f"CPU time, less that for no loops, best of {runs}.",
        ["Build", f"{FEW} loops (ms)", f"{MANY} loops (ms)", "Ratio", "Target"],
        rows,
    )


def _write_program(settings: Settings, loops: int) -> Program:
    source = settings.work_dir / f"loops_{loops}.c"
    source.write_text(many_loops.source(loops))
    return Program(source)
