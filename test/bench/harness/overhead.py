"""What the counter costs a single-threaded program: run time, code size and compile time."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from . import preemption, report
from .compiler import (
    ACCESS,
    COUNTERS,
    PLAIN,
    PLAIN_SMALL,
    PORTABLE,
    PORTABLE_SMALL,
    PREEMPTED,
    TSAN,
    VARIANTS,
    Build,
    Variant,
    build,
    compile_seconds,
)
from .overhead_tables import Costs, Method, Result, print_tables, ratio
from .process import BenchError
from .runner import Runner
from .sampling import best_net_of_startup, best_of, paired_medians
from .settings import Settings
from .sources import Program, overhead_programs

# These instrument every access, and can be many times slower than the rest.
SLOW_VARIANTS = (ACCESS, TSAN)

# Many short rounds stand a change in the machine's speed better than a few long ones.
ROUNDS_PER_RUN = 3
ROUND_DIVISOR = 4

# In a slow variant or under callgrind, a program runs its default repeat count divided by this.
SHORT_RUN_DIVISOR = 10

# A long compilation averages out its own noise, and is too dear to repeat.
SHORT_COMPILE_SECONDS = 1.5
MAX_COMPILATIONS = 3


def measure(settings: Settings) -> None:
    variants = [VARIANTS[name] for name in settings.variants]
    if settings.instructions and TSAN in variants:
        report.progress(f"{TSAN.name} is left out, since it cannot run under callgrind")
        variants.remove(TSAN)
    method = Method(
        rounds=settings.runs * ROUNDS_PER_RUN,
        divisor=ROUND_DIVISOR,
        slow_rounds=settings.runs,
        slow_divisor=SHORT_RUN_DIVISOR,
        compilations=min(settings.runs, MAX_COMPILATIONS),
        short_compile_seconds=SHORT_COMPILE_SECONDS,
    )
    programs = overhead_programs()
    results = {}
    failed = []
    for name in settings.programs:
        try:
            result = _measure_program(settings, method, programs[name], variants)
        except BenchError as error:
            report.progress(f"error: {name}: {error}")
            failed.append(name)
            continue
        results[name] = result
        ratios = (
            f"{variant.name} {report.ratio(ratio(costs, variant))}"
            for costs in (result.run, result.slow_run)
            for variant in costs
            if variant != PLAIN
        )
        report.progress(f"{name}: {', '.join(ratios)}")
    if results:
        print_tables(settings, method, results)
    if failed:
        raise BenchError(f"failed, and left out of the tables: {', '.join(failed)}")


def _measure_program(
    settings: Settings, method: Method, program: Program, variants: Sequence[Variant]
) -> Result:
    compared = _with_plain([variant for variant in variants if variant in COUNTERS])
    timed = compared if settings.compile_time else []
    small = {PLAIN: PLAIN_SMALL, PORTABLE: PORTABLE_SMALL} if PORTABLE in variants else {}
    builds = _build_all(settings, program, [*variants, *small.values()], timed)
    executables = {variant: built.executable for variant, built in builds.items()}
    if PREEMPTED in variants:
        object_file = builds[PORTABLE].object_file
        executables[PREEMPTED] = preemption.link_with_preempter(settings, program, object_file)

    runner = Runner(settings, executables)
    fast = [variant for variant in variants if variant not in SLOW_VARIANTS]
    slow = [variant for variant in variants if variant in SLOW_VARIANTS]
    repeats = program.default_repeats()
    few_repeats = max(1, repeats // SHORT_RUN_DIVISOR)
    if settings.instructions:
        counts = {v: partial(runner.instructions, v) for v in _with_plain([*fast, *slow])}
        costs = best_net_of_startup(1, few_repeats, counts)
        run_costs = {variant: costs[variant] for variant in _with_plain(fast)}
        slow_costs = {variant: costs[variant] for variant in _with_plain(slow)}
    else:
        run_costs = _run_times(runner, fast, max(1, repeats // ROUND_DIVISOR), method.rounds)
        slow_costs = _run_times(runner, slow, few_repeats, method.slow_rounds)
    return Result(
        run=run_costs,
        slow_run=slow_costs,
        text_bytes={variant: builds[variant].text_bytes() for variant in compared},
        small_text_bytes={variant: builds[built].text_bytes() for variant, built in small.items()},
        compile_seconds=_compile_times(settings, method, program, {v: builds[v] for v in timed}),
        preempted=runner.preempted_summary,
    )


def _with_plain(variants: Sequence[Variant]) -> list[Variant]:
    return [PLAIN, *variants] if variants else []


def _run_times(
    runner: Runner, variants: Sequence[Variant], repeats: int, rounds: int
) -> dict[Variant, float]:
    if not variants:
        return {}
    timed = [runner.time_round(_with_plain(variants), repeats) for _ in range(rounds)]
    usable = [seconds for seconds in timed if min(seconds.values()) > 0]
    if not usable:
        raise BenchError(f"{repeats} repeats took no longer than start-up; raise --runs")
    return paired_medians(usable, PLAIN)


def _build_all(
    settings: Settings, program: Program, variants: Sequence[Variant], timed: Sequence[Variant]
) -> dict[Variant, Build]:
    """A timed compilation has the machine to itself. The others run side by side."""
    builds = {variant: build(settings, program, variant, reuse=False) for variant in timed}
    needed = dict.fromkeys(PORTABLE if v == PREEMPTED else v for v in (PLAIN, *variants))
    untimed = [variant for variant in needed if variant not in builds]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return builds | dict(zip(untimed, pool.map(partial(build, settings, program), untimed)))


def _compile_times(
    settings: Settings, method: Method, program: Program, builds: Mapping[Variant, Build]
) -> Costs:
    first = {v: built.compile_seconds for v, built in builds.items() if built.compile_seconds}
    if not first or first[PLAIN] >= method.short_compile_seconds or method.compilations == 1:
        return first
    timers = {variant: partial(compile_seconds, settings, program, variant) for variant in first}
    later = best_of(method.compilations - 1, timers)
    return {variant: min(first[variant], later[variant]) for variant in first}
