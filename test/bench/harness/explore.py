"""How soon `drts explore` finds each bug in test/races/, beside the usual ways to look for one."""

import json
import resource
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import report
from .looping import Search, loop
from .process import BenchError, run
from .sampling import paired_medians
from .settings import Settings
from .sources import BENCH_DIR

RACES = BENCH_DIR.parent / "races" / "Inputs"
SECONDS = 1
STRATEGIES = ["seeds", "pct", "sampled", "aimed", "mix"]
# One that never sleeps, and one that mostly does.
SHORT_TESTS = ["lost_update.c", "clock_wrap.c"]
TSAN_OPTIONS = {"TSAN_OPTIONS": "halt_on_error=1:atexit_sleep_ms=0"}


def measure(settings: Settings) -> None:
    shutil.rmtree(_folder(settings), ignore_errors=True)
    _folder(settings).mkdir()
    resource.setrlimit(resource.RLIMIT_CORE, (0, resource.getrlimit(resource.RLIMIT_CORE)[1]))
    _compare_searches(settings)
    _compare_rates(settings)


def _compare_searches(settings: Settings) -> None:
    sources = [path for path in sorted(RACES.iterdir()) if path.suffix in (".c", ".cpp")]
    # Linux and TSan could not tell that those with options for the search have failed.
    sources = [path for path in sources if "// Options:" not in path.read_text()]
    report.progress("explore: building")
    with ThreadPoolExecutor(2) as pool:
        builds = list(pool.map(lambda source: _build_all(settings, source), sources))
    results = {}
    for source, (plain, tsan, counted) in zip(sources, builds):
        report.progress(f"explore: {source.stem}")
        results[source.stem] = [
            loop([plain], SECONDS, {}),
            # Where the kernel randomizes many bits of an address, TSan's layout does not fit.
            loop(["setarch", "-R", tsan], SECONDS, TSAN_OPTIONS),
            *(_explore(settings, counted, strategy) for strategy in STRATEGIES),
        ]
    rows = [[name, *map(_describe, searches)] for name, searches in results.items()]
    totals = [sum(search.found for search in column) for column in zip(*results.values())]
    report.table(
        "Finding races",
        f"Runs and seconds to the first failure, with {SECONDS} s for each way of searching. In "
        "brackets, the runs that found nothing. Linux and TSan have every CPU, and drts has one "
        "job. A report of TSan's counts as a failure.",
        ["Bug", "Linux", "TSan", *(f"drts {strategy}" for strategy in STRATEGIES)],
        [*rows, ["Found", *(f"{total} of {len(sources)}" for total in totals)]],
    )


def _compare_rates(settings: Settings) -> None:
    rows = []
    for name in SHORT_TESTS:
        source = RACES / name
        looped, counted = (_build(settings, source, k, ["-DMENDED"]) for k in ("plain", "drts"))
        rounds = []
        for _ in range(settings.runs):
            pair = {"plain": loop([looped], SECONDS, {})}
            pair["alone"] = _explore(settings, counted, "mix")
            pair["drts"] = _explore(settings, counted, "mix", jobs=())
            if any(search.found for search in pair.values()):
                raise BenchError(f"the mended {name} failed")
            rounds.append({kind: search.runs / search.seconds for kind, search in pair.items()})
        plain, alone, explored = paired_medians(rounds, "plain").values()
        rates = [f"{plain:.0f}", f"{alone:.0f}", report.ratio(alone / plain)]
        rates += [f"{explored:.0f}", report.ratio(explored / plain)]
        rows.append([source.stem, *rates, report.verdict("≥ 3", explored >= 3 * plain)])
    report.table(
        "Runs a second",
        "A mended program started in a loop, and under `drts explore`: with one job, and with "
        f"its default of one for each CPU. Median of {settings.runs} rounds.",
        ["Program", "Linux", "One job", "Ratio", "Default", "Ratio", "Target"],
        rows,
    )


def _folder(settings: Settings) -> Path:
    return settings.work_dir / "explore"


def _build_all(settings: Settings, source: Path) -> list[str]:
    return [_build(settings, source, kind) for kind in ("plain", "tsan", "drts")]


def _build(settings: Settings, source: Path, kind: str, flags: Sequence[str] = ()) -> str:
    plus = "++" if source.suffix == ".cpp" else ""
    clang = [f"clang{plus}-19", "-pthread", f"-I{settings.build_dir / 'include'}"]
    wrapper = str(settings.tool(f"drts-clang{plus}"))
    compiler = {
        "plain": clang,
        "tsan": [*clang, "-fsanitize=thread"],
        "drts": [wrapper, "--drts-preempt=access", *settings.extra_flags],
    }[kind]
    output = _folder(settings) / "-".join([source.stem, kind, *flags])
    language = ["-std=c++20"] if plus else ["-D_GNU_SOURCE"]
    run([*compiler, "-O2", *language, *flags, source, "-o", output])
    return str(output)


def _explore(
    settings: Settings, program: str, strategy: str, jobs: Sequence[str] = ("--jobs=1",)
) -> Search:
    result = _folder(settings) / "result.json"
    command = [str(settings.tool()), "explore", f"--strategy={strategy}", *jobs]
    command += [f"--time={SECONDS}s", "--runs=1000000", "--quiet", f"--json={result}"]
    command += ["-o", str(result.with_name("failure.drts")), "--", program]
    run(command, statuses=(0, 1))
    values = json.loads(result.read_text())
    return Search(values["found"], values["runs"], values["seconds"])


def _describe(search: Search) -> str:
    return f"{search.runs}, {search.seconds:.3f} s" if search.found else f"({search.runs})"
