"""How much CPU a fitted model wastes, with and without phases, beside the paper's figures."""

import re
import statistics
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, Variant, build
from .process import BenchError, run
from .sampling import best_of
from .settings import Settings
from .sources import BENCH_DIR, Program, overhead_programs
from .summary import VIRTUAL_CLOCK, run_with_summary

# For SPEC2000 gcc by T_unit in ms, and for gzip.
PAPER_GCC = {1: "37.73%", 2: "21.52%", 3: "15.29%"}
PAPER_PHASES = "0.28% to 2.10%"
PAPER_ONE_FUNCTION = "61.95%"

DUKTAPE_REPEATS = 20
MOST_VIRTUAL_OVER_REAL = 1.25
MOST_OF_ONE_FUNCTION = 0.5

# The time to fit, per interval, may grow this much for a profile that is ten times as long.
MOST_GROWTH = 1.5

ONE_FUNCTION = "(as one function)"
HEADER = ["WCEI rate", "Best rate", "Worst loss", "Noise"]


@dataclass(frozen=True)
class Row:
    """A line of what `drts fit` prints for main."""

    phase: str
    time: str
    figures: list[str]


def measure(settings: Settings) -> None:
    (settings.work_dir / "wcei").mkdir(exist_ok=True)
    _measure_units(settings)
    _measure_compressor(settings)
    executable = _measure_found_phases(settings)
    _measure_fitting_time(settings, executable)


def _measure_units(settings: Settings) -> None:
    executable = build(settings, overhead_programs()["duktape_script"], DEFAULT_COUNTER).executable
    profile = _profile(settings, "duktape", [executable, str(DUKTAPE_REPEATS)])
    rows = [
        [f"{unit} ms", *_fit(settings, profile, f"--unit={unit}ms")[0].figures, paper]
        for unit, paper in PAPER_GCC.items()
    ]
    report.table(
        "Worst loss by T_unit",
        f"Duktape, with one function. Rates are in ticks per ns, from the medians of "
        f"{settings.runs} runs. The paper simulated SPEC2000 gcc.",
        ["T_unit", *HEADER, "The paper's worst loss"],
        rows,
    )


def _measure_compressor(settings: Settings) -> None:
    _, profile, _, marked = _find_phases(settings, "compressor")
    rows = [
        [f"`{row.phase}`", row.time, *row.figures, PAPER_PHASES]
        for row in _fit(settings, marked)
        if row.phase not in ("-", ONE_FUNCTION)
    ]
    whole = _fit(settings, profile)[0]
    report.table(
        "Worst loss by phase",
        "stb_image_write makes a PNG, with the phases that `drts phases` finds. T_unit is 1 ms, "
        "and a phase that is shorter has one window. The paper simulated SPEC2000 gzip.",
        ["Phase", "Time", *HEADER, "The paper's worst loss"],
        [*rows, ["One function", whole.time, *whole.figures, PAPER_ONE_FUNCTION]],
    )


def _measure_found_phases(settings: Settings) -> Path:
    plain, plain_profile, marked, marked_profile = _find_phases(settings, "three_rates")
    one = _virtual_over_real(settings, plain, plain_profile)
    phased = _virtual_over_real(settings, marked, marked_profile)
    met = 1 <= phased <= MOST_VIRTUAL_OVER_REAL
    share = phased / one
    report.table(
        "Virtual time over real time",
        "Jobs with an integer, a divide-bound and a cache-missing part, and no markers in the "
        "source. The models are fitted with the default T_unit and margin. Real time is the median "
        f"of {settings.runs} new runs.",
        ["Model", "Ratio", "Target"],
        [
            ["One function", report.ratio(one), ""],
            [
                "Phases from `drts phases`",
                report.ratio(phased),
                report.verdict(f"1.00 to {MOST_VIRTUAL_OVER_REAL:.2f}", met),
            ],
            [
                "Phases over one function",
                report.ratio(share),
                report.below(share, MOST_OF_ONE_FUNCTION),
            ],
        ],
    )
    return marked


def _measure_fitting_time(settings: Settings, executable: Path) -> None:
    quick = replace(settings, runs=3)
    profiles = [
        _profile(quick, f"length-{ticks}", [executable, "8"], f"--interval={ticks}")
        for ticks in (10_000, 1_000)
    ]
    short, long = (_count_intervals(settings, profile) for profile in profiles)
    rows = []
    for command in ("fit", "phases"):
        best = best_of(
            quick.runs,
            {profile: partial(_cpu_seconds, settings, command, profile) for profile in profiles},
        )
        growth = best[profiles[1]] / long / (best[profiles[0]] / short)
        times = [f"{best[profile] * 1e3:,.0f}" for profile in profiles]
        verdict = report.at_most(growth, MOST_GROWTH)
        rows.append([f"`drts {command}`", *times, report.ratio(growth), verdict])
    report.table(
        "Fitting time",
        f"CPU time, best of {quick.runs}. The ratio is that of the time per interval.",
        ["Command", f"{short:,} intervals (ms)", f"{long:,} intervals (ms)", "Ratio", "Target"],
        rows,
    )


def _find_phases(settings: Settings, name: str) -> tuple[Path, Path, Path, Path]:
    """The executable and its profile, first as it is and then with markers."""
    program = Program(BENCH_DIR / "phased" / f"{name}.c")
    plain = build(settings, program, DEFAULT_COUNTER).executable
    profile = _profile(settings, name, [plain])
    phases = profile.with_suffix(".phases")
    _drts(settings, "phases", profile, "-o", phases)
    variant = Variant("phased", uses_drts=True, flags=(f"--drts-phases={phases}",))
    marked = build(settings, program, variant).executable
    return plain, profile, marked, _profile(settings, f"{name}-marked", [marked])


def _virtual_over_real(settings: Settings, executable: Path, profile: Path) -> float:
    model = profile.with_suffix(".model")
    _drts(settings, "fit", profile, "-o", model)
    runs = [
        run_with_summary(settings, [executable], f"{VIRTUAL_CLOCK}:model={model}")
        for _ in range(settings.runs)
    ]
    return statistics.median(
        summary.virtual_ns / 1e9 / outcome.wall_seconds for outcome, summary in runs
    )


def _profile(settings: Settings, name: str, command: list[str | Path], *options: str) -> Path:
    report.progress(f"profiling {name}")
    path = settings.work_dir / "wcei" / f"{name}.profile"
    _drts(settings, "profile", f"--runs={settings.runs}", *options, "-o", path, "--", *command)
    return path


def _fit(settings: Settings, profile: Path, *options: str) -> list[Row]:
    lines = _drts(settings, "fit", profile, *options).splitlines()
    cells = [re.split(r" {2,}", line.strip()) for line in lines if line.startswith("  main ")]
    if not cells:
        raise BenchError(f"drts fit printed no figures for main in {profile}")
    return [Row(row[1], row[2], row[3:7]) for row in cells]


def _count_intervals(settings: Settings, profile: Path) -> int:
    match = re.search(r"(\d+) intervals", _drts(settings, "fit", profile))
    if match is None:
        raise BenchError(f"drts fit printed no length for {profile}")
    return int(match[1])


def _cpu_seconds(settings: Settings, command: str, profile: Path) -> float:
    return run([settings.tool(), command, profile]).cpu_seconds


def _drts(settings: Settings, *arguments: str | Path) -> str:
    return run([settings.tool(), *arguments], cpu=settings.cpu).stdout
