"""How compile time grows with the number of loops in one function."""

from functools import partial
from itertools import chain, product

from . import many_loops, report
from .compiler import COUNTERS, PLAIN, compile_seconds
from .sampling import best_of
from .settings import Settings
from .sources import Program

TARGET = 12.0
# LLVM's own passes grow faster than the function, so the ratio depends on the size.
SIZES = ((10, 100), (50, 500))

# The long compilations take seconds each.
MAX_RUNS = 3


def measure(settings: Settings) -> None:
    if not settings.compile_time:
        report.progress("scaling is left out, since it measures only compile time")
        return
    variants = [PLAIN, *(counter for counter in COUNTERS if counter.name in settings.variants)]
    programs = {loops: _write_program(settings, loops) for loops in (0, *chain(*SIZES))}
    runs = min(settings.runs, MAX_RUNS)
    timers = {
        (variant, loops): partial(compile_seconds, settings, program, variant)
        for variant in variants
        for loops, program in programs.items()
    }
    best = best_of(runs, timers)
    rows = []
    for size, variant in product(SIZES, variants):
        few, many = (best[variant, loops] - best[variant, 0] for loops in size)
        loops = f"{size[1]} over {size[0]}"
        times = f"{many * 1e3:,.0f}, {few * 1e3:,.0f}"
        verdict = report.at_most(many / few, TARGET) if variant.uses_drts else ""
        rows.append([loops, f"`{variant.name}`", times, report.ratio(many / few), verdict])
    report.table(
        "Compile-time scaling",
        "Compiling one function at `-O2`. Equal numbers of its loops are "
        "vectorizable, bounded by a field, short and constant, nested, and branchy. "
        f"CPU time, less that for no loops, best of {runs}.",
        ["Loops", "Build", "Measured (ms)", "Ratio", "Target"],
        rows,
    )


def _write_program(settings: Settings, loops: int) -> Program:
    source = settings.work_dir / f"loops_{loops}.c"
    source.write_text(many_loops.source(loops))
    return Program(source)
