"""What the counter costs a single-threaded program: run time, code size and compile time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from . import report
from .compiler import OPTIMIZED, PLAIN, VARIANTS, Variant, build
from .process import BenchError, Outcome, run
from .sampling import best_net_of_startup, best_of
from .settings import Settings
from .sources import Program, overhead_programs
from .summary import VIRTUAL_CLOCK

RUN_TARGETS = {OPTIMIZED: {"geomean": 1.10, "worst": 1.35}}

# Under callgrind, a program runs its default repeat count divided by this.
CALLGRIND_DIVISOR = 10

# One quantity of one program, in each variant.
Costs = Mapping[Variant, float]


@dataclass(frozen=True)
class Result:
    run: Costs
    text_bytes: Costs
    compile_seconds: Costs


class Runner:
    """Runs the builds of one program, and checks their output against the plain build's."""

    def __init__(self, settings: Settings, executables: Mapping[Variant, Path]) -> None:
        self._settings = settings
        self._executables = executables
        self._checksums: dict[int, str] = {}

    def seconds(self, variant: Variant, repeats: int) -> float:
        return self._run(variant, repeats).cpu_seconds

    def instructions(self, variant: Variant, repeats: int) -> float:
        profile = self._executables[variant].with_suffix(".callgrind")
        callgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={profile}"]
        self._run(variant, repeats, callgrind)
        match = re.search(r"^totals: (\d+)", profile.read_text(), re.MULTILINE)
        if match is None:
            raise BenchError(f"{profile} has no instruction count")
        return int(match[1])

    def _run(self, variant: Variant, repeats: int, launcher: Sequence[str] = ()) -> Outcome:
        executable = self._executables[variant]
        environment = {
            "DRTS_OPTIONS": VIRTUAL_CLOCK,
            "LLVM_PROFILE_FILE": str(executable.with_suffix(".profraw")),
        }
        outcome = run([*launcher, executable, str(repeats)], environment, self._settings.cpu)
        checksum = outcome.stdout.strip()
        if variant == PLAIN:
            self._checksums.setdefault(repeats, checksum)
        if checksum != self._checksums[repeats]:
            raise BenchError(
                f"{executable} {repeats} printed '{checksum}', "
                f"but the plain build printed '{self._checksums[repeats]}'"
            )
        return outcome


def measure(settings: Settings) -> None:
    variants = [VARIANTS[name] for name in settings.variants]
    programs = overhead_programs()
    results = {}
    failed = []
    for name in settings.programs:
        try:
            results[name] = _measure_program(settings, programs[name], variants)
        except BenchError as error:
            report.progress(f"error: {name}: {error}")
            failed.append(name)
            continue
        ratios = (f"{v.name} {report.ratio(_ratio(results[name].run, v))}" for v in variants)
        report.progress(f"{name}: {', '.join(ratios)}")
    if results:
        _print_tables(settings, variants, results)
    if failed:
        raise BenchError(f"failed, and left out of the tables: {', '.join(failed)}")


def _measure_program(settings: Settings, program: Program, variants: list[Variant]) -> Result:
    # The plain build comes first, since the others are checked against it.
    builds = {PLAIN: build(settings, program, PLAIN, reuse=not settings.compile_time)}
    builds |= {variant: build(settings, program, variant) for variant in variants}
    runner = Runner(settings, {variant: built.executable for variant, built in builds.items()})
    repeats = program.default_repeats()
    if settings.instructions:
        counters = {variant: partial(runner.instructions, variant) for variant in builds}
        costs = best_net_of_startup(1, max(1, repeats // CALLGRIND_DIVISOR), counters)
    else:
        costs = best_of(settings.runs, {v: partial(runner.seconds, v, repeats) for v in builds})
    return Result(
        costs,
        {variant: built.text_bytes() for variant, built in builds.items()},
        {v: built.compile_seconds for v, built in builds.items() if built.compile_seconds},
    )


def _ratio(costs: Costs, variant: Variant) -> float:
    return costs[variant] / costs[PLAIN]


def _print_tables(settings: Settings, variants: list[Variant], results: dict[str, Result]) -> None:
    run_costs = {name: result.run for name, result in results.items()}
    if settings.instructions:
        caption = "Instructions over plain `-O2`, counted by callgrind, less start-up."
        report.table("Instructions", caption, *_tabulate(run_costs, variants, "millions", 1e-6))
    else:
        caption = f"CPU time over plain `-O2`, best of {settings.runs}."
        cells = _tabulate(run_costs, variants, "ms", 1e3, RUN_TARGETS)
        report.table("Run time", caption, *cells)

    counters = [variant for variant in variants if variant.uses_drts]
    if counters:
        sizes = {name: result.text_bytes for name, result in results.items()}
        caption = "The object file's `.text` sections over plain `-O2`."
        report.table("Code size", caption, *_tabulate(sizes, counters, "bytes", 1))
    if counters and settings.compile_time:
        times = {name: result.compile_seconds for name, result in results.items()}
        caption = "CPU time of one compilation over plain `-O2`, without linking."
        report.table("Compile time", caption, *_tabulate(times, counters, "ms", 1e3))


def _tabulate(
    costs: Mapping[str, Costs],
    variants: list[Variant],
    unit: str,
    scale: float,
    targets: Mapping[Variant, Mapping[str, float]] | None = None,
) -> tuple[list[str], list[list[str]]]:
    """A header, a row of ratios for each program, and rows for their geomean and their worst."""
    header = ["Program", f"Plain ({unit})", *(f"`{variant.name}`" for variant in variants)]
    rows = [
        [name, f"{cost[PLAIN] * scale:,.0f}", *(report.ratio(_ratio(cost, v)) for v in variants)]
        for name, cost in costs.items()
    ]
    ratios = {variant: [_ratio(cost, variant) for cost in costs.values()] for variant in variants}
    totals = {
        "geomean": {variant: geometric_mean(ratios[variant]) for variant in variants},
        "worst": {variant: max(ratios[variant]) for variant in variants},
    }
    for statistic, values in totals.items():
        row = [f"**{statistic} of {len(costs)}**", ""]
        for variant, value in values.items():
            limit = (targets or {}).get(variant, {}).get(statistic)
            verdict = "" if limit is None else f" ({report.at_most(value, limit)})"
            row.append(report.ratio(value) + verdict)
        rows.append(row)
    return header, rows
