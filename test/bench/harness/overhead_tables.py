"""The overhead section's tables and their targets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from . import report
from .compiler import (
    ACCESS,
    BETWEEN_SWITCHES,
    COUNTERS,
    LESS_SWITCHES,
    OPTIMIZED,
    PLAIN,
    PORTABLE,
    PREEMPTED,
    TSAN,
    WITH_SWITCHES,
    Variant,
)
from .preemption import SLICE_TICKS
from .settings import Settings
from .sources import SET_ASIDE
from .summary import Summary

# One quantity of one program, in the plain build and each other variant. Empty if not measured.
Costs = Mapping[Variant, float]
Targets = Mapping[Variant, Mapping[str, float]]

NO_TARGETS: Targets = {}
RUN_TARGETS: Targets = {
    OPTIMIZED: {"geomean": 1.04},
    PORTABLE: {"geomean": 1.05, "worst": 1.25},
    LESS_SWITCHES: {"geomean": 1.20},
    WITH_SWITCHES: {"geomean": 1.4},
}
SIZE_TARGETS: Targets = {counter: {"geomean": 1.8} for counter in COUNTERS}
SMALL_SIZE_TARGETS: Targets = {PORTABLE: {"geomean": 1.5}}
COMPILE_TARGETS: Targets = {counter: {"geomean": 1.5} for counter in COUNTERS}


@dataclass(frozen=True)
class Method:
    """What the captions must tell, beyond the settings."""

    rounds: int
    divisor: int
    slow_rounds: int
    slow_divisor: int
    compilations: int
    short_compile_seconds: float


@dataclass(frozen=True)
class Result:
    run: Costs
    slow_run: Costs
    text_bytes: Costs
    small_text_bytes: Costs
    compile_seconds: Costs
    preempted: Summary | None


def ratio(costs: Costs, variant: Variant) -> float:
    return costs[variant] / costs[PLAIN]


def print_tables(settings: Settings, method: Method, results: Mapping[str, Result]) -> None:
    measured = next(iter(results.values()))
    if measured.run:
        _print_runs(settings, method, results)
    if measured.slow_run:
        _print_slow_runs(settings, method, {name: r.slow_run for name, r in results.items()})
    if measured.text_bytes:
        sizes = {name: result.text_bytes for name, result in results.items()}
        caption = "The object file's `.text` sections over plain `-O2`."
        report.table("Code size", caption, *_tabulate(sizes, "bytes", 1, SIZE_TARGETS))
    if measured.small_text_bytes:
        sizes = {name: result.small_text_bytes for name, result in results.items()}
        table = _tabulate(sizes, "bytes", 1, SMALL_SIZE_TARGETS)
        report.table("Code size at `-Os`", "The same, over plain `-Os`.", *table)
    if measured.compile_seconds:
        times = {name: result.compile_seconds for name, result in results.items()}
        caption = (
            f"CPU time over plain `-O2`, without linking. Best of {method.compilations} where the "
            f"plain build takes under {method.short_compile_seconds} s, and else one compilation."
        )
        report.table("Compile time", caption, *_tabulate(times, "ms", 1e3, COMPILE_TARGETS))


def _print_runs(settings: Settings, method: Method, results: Mapping[str, Result]) -> None:
    if settings.instructions:
        title = "Instructions"
        caption = "Instructions over plain `-O2`, counted by callgrind, less start-up."
        unit, scale, targets = "millions", 1e-6, NO_TARGETS
        explanation = "The runtime's own instructions are left out."
    else:
        title = "Run time"
        caption = _describe_timing(method.divisor, method.rounds)
        unit, scale, targets = "ms", 1e3, RUN_TARGETS
        explanation = (
            f"`{LESS_SWITCHES.name}` is a whole run whose slices end as often, with the registers "
            "saved and restored, but which skips each call to the scheduler. "
            f"`{BETWEEN_SWITCHES.name}` is the slices of a run with real switches, so it also has "
            "the caches and branch predictors that they leave cold. "
            f"`{WITH_SWITCHES.name}` is the whole of such a run."
        )

    def tabulate(variants: Collection[Variant]) -> tuple[list[str], list[list[str]]]:
        costs = {
            name: {v: cost for v, cost in result.run.items() if v == PLAIN or v in variants}
            for name, result in results.items()
        }
        return _tabulate(costs, unit, scale, targets)

    preempted = {PREEMPTED, LESS_SWITCHES, BETWEEN_SWITCHES, WITH_SWITCHES}
    if others := next(iter(results.values())).run.keys() - preempted - {PLAIN}:
        report.table(title, caption, *tabulate(others))
    if summaries := [result.preempted for result in results.values() if result.preempted]:
        header, rows = tabulate(preempted)
        slices = [f"{s.ticks / s.preemptions:,.0f}" if s.preemptions else "" for s in summaries]
        _add_column(header, rows, "Ticks per preemption", slices)
        caption = (
            f"The `{PORTABLE.name}` object, preempted by a periodic task every {SLICE_TICKS:,} "
            f"ticks. {caption} {explanation}"
        )
        report.table(f"{title} when preempted", caption, header, rows)


def _print_slow_runs(settings: Settings, method: Method, costs: Mapping[str, Costs]) -> None:
    caption = f"`{ACCESS.name}` is `{PORTABLE.name}` with `--drts-preempt=access`. "
    if settings.instructions:
        caption += "Instructions over plain `-O2`, counted by callgrind, less start-up."
        header, rows = _tabulate(costs, "millions", 1e-6, NO_TARGETS)
    else:
        caption += f"`{TSAN.name}` is plain clang with `-fsanitize=thread`. "
        caption += _describe_timing(method.slow_divisor, method.slow_rounds)
        header, rows = _tabulate(costs, "ms", 1e3, NO_TARGETS)
    if all(ACCESS in cost and TSAN in cost for cost in costs.values()):
        ratios = [cost[ACCESS] / cost[TSAN] for cost in costs.values()]
        worst = f"{report.ratio(max(ratios))} ({report.below(max(ratios), 1)})"
        cells = [*map(report.ratio, [*ratios, geometric_mean(ratios)]), worst]
        _add_column(header, rows, f"`{ACCESS.name}` over `{TSAN.name}`", cells)
    report.table("Polls at every access", caption, header, rows)


def _describe_timing(divisor: int, rounds: int) -> str:
    return (
        f"CPU time over plain `-O2` in the same round, for 1/{divisor} of the repeats, less "
        f"start-up. Median of {rounds} rounds."
    )


def _tabulate(
    costs: Mapping[str, Costs], unit: str, scale: float, targets: Targets
) -> tuple[list[str], list[list[str]]]:
    """A header, a row of ratios for each program, and rows for their geomean and their worst."""
    variants = [variant for variant in next(iter(costs.values())) if variant != PLAIN]
    header = ["Program", f"Plain ({unit})", *(f"`{variant.name}`" for variant in variants)]
    rows = [
        [name, f"{cost[PLAIN] * scale:,.0f}", *(report.ratio(ratio(cost, v)) for v in variants)]
        for name, cost in costs.items()
    ]
    rows += _totals(list(costs.values()), "", variants, targets)
    set_aside = [cost for name, cost in costs.items() if name in SET_ASIDE]
    if 0 < len(set_aside) < len(costs):
        rows += _totals(set_aside, " set aside", variants, targets)
    return header, rows


def _totals(
    costs: Sequence[Costs], which: str, variants: Sequence[Variant], targets: Targets
) -> list[list[str]]:
    ratios = {variant: [ratio(cost, variant) for cost in costs] for variant in variants}
    totals = {
        "geomean": {variant: geometric_mean(ratios[variant]) for variant in variants},
        "worst": {variant: max(ratios[variant]) for variant in variants},
    }
    rows = []
    for statistic, values in totals.items():
        row = [f"**{statistic} of {len(costs)}{which}**", ""]
        for variant, value in values.items():
            limit = targets.get(variant, {}).get(statistic)
            verdict = "" if limit is None else f" ({report.at_most(value, limit)})"
            row.append(report.ratio(value) + verdict)
        rows.append(row)
    return rows


def _add_column(header: list[str], rows: list[list[str]], title: str, cells: list[str]) -> None:
    header.append(title)
    for index, row in enumerate(rows):
        row.append(cells[index] if index < len(cells) else "")
