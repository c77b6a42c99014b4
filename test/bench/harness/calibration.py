"""How evenly fitted weights price programs that had no part in the fit."""

import json
import math
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count
from pathlib import Path

from . import report
from .compiler import COUNTERS, Variant, build
from .process import run
from .sampling import best_net_of_startup
from .settings import Settings
from .sources import Program, overhead_programs
from .summary import VIRTUAL_CLOCK, run_with_summary

TARGET = 0.67
WEIGHTS = ("equal", "fitted")
MOST_RUNS = 5
# Of each program's usual repeats.
SHARE_OF_REPEATS = 0.2

Rates = dict[str, dict[str, float]]  # Ticks per ns, by weights and program.


def measure(settings: Settings) -> None:
    programs = [overhead_programs()[name] for name in settings.programs]
    rates = {counter: _rates(settings, programs, counter) for counter in COUNTERS}
    columns = [(counter, weights) for counter in COUNTERS for weights in WEIGHTS]
    report.table(
        "Calibration: rates",
        "Ticks per ns with every weight 1, and with those that `drts calibrate` fits to its "
        f"kernels. CPU time, best of {min(settings.runs, MOST_RUNS)}.",
        ["Program", *(f"`{counter.name}`, {weights}" for counter, weights in columns)],
        [
            [name, *(f"{rates[counter][weights][name]:.1f}" for counter, weights in columns)]
            for name in settings.programs
        ],
    )
    if len(programs) > 1:
        report.table(
            "Calibration: spread",
            "The spread is the standard deviation of the logarithm of time per tick, over those "
            "programs. The range is the slowest over the fastest.",
            ["Counter", "Spread, equal", "Spread, fitted", "Ratio", "Target"]
            + ["Range, equal", "Range, fitted"],
            [_spread_row(counter, rates[counter]) for counter in COUNTERS],
        )


def _spread_row(counter: Variant, rates: Rates) -> list[str]:
    samples = [list(rates[weights].values()) for weights in WEIGHTS]
    equal, fitted = (statistics.pstdev(map(math.log, sample)) for sample in samples)
    return [
        f"`{counter.name}`",
        *map(report.ratio, (equal, fitted, fitted / equal)),
        report.at_most(fitted / equal, TARGET),
        *(f"{max(sample) / min(sample):.1f}" for sample in samples),
    ]


def _rates(settings: Settings, programs: list[Program], counter: Variant) -> Rates:
    files = _write_weights(settings, counter)
    variants = {
        weights: Variant(
            f"{counter.name}-{weights}", True, (*counter.flags, f"--drts-weights={files[weights]}")
        )
        for weights in WEIGHTS
    }
    report.progress(f"calibration: building with the {counter.name} counter")
    with ThreadPoolExecutor(cpu_count()) as pool:
        builds = {
            (program, weights): pool.submit(build, settings, program, variant)
            for program in programs
            for weights, variant in variants.items()
        }
    rates: Rates = {weights: {} for weights in WEIGHTS}
    for program in programs:
        executables = {weights: builds[program, weights].result().executable for weights in WEIGHTS}
        for weights, rate in _time(settings, program, executables).items():
            rates[weights][program.name] = rate
    return rates


def _write_weights(settings: Settings, counter: Variant) -> dict[str, Path]:
    files = {name: settings.work_dir / f"weights-{counter.name}-{name}.json" for name in WEIGHTS}
    report.progress(f"calibration: fitting the {counter.name} counter")
    flags = " ".join([*counter.flags, *settings.extra_flags])
    drts = settings.tool()
    run([drts, "calibrate", f"--flags={flags}", "-o", files["fitted"]])
    text = files["fitted"].read_text()
    keys = json.loads(text[text.index("{"):])["weights"]
    files["equal"].write_text(json.dumps({"version": 1, "weights": dict.fromkeys(keys, 1)}))
    return files


def _time(settings: Settings, program: Program, executables: dict[str, Path]) -> dict[str, float]:
    repeats = math.ceil(program.default_repeats() * SHARE_OF_REPEATS)
    ticks: dict[tuple[str, int], int] = {}

    def seconds(weights: str, count: int) -> float:
        command = [str(executables[weights]), str(count)]
        outcome, summary = run_with_summary(settings, command, VIRTUAL_CLOCK)
        ticks[weights, count] = summary.ticks
        return outcome.cpu_seconds

    timers = {weights: partial(seconds, weights) for weights in WEIGHTS}
    best = best_net_of_startup(min(settings.runs, MOST_RUNS), repeats, timers)
    return {name: (ticks[name, repeats] - ticks[name, 0]) / best[name] / 1e9 for name in WEIGHTS}
