"""Whether drts keeps real time: over a whole run, and at each release."""

from pathlib import Path

from . import report
from .compiler import DEFAULT_COUNTER, PLAIN, build
from .process import BenchError, run
from .releases import Latencies, traced_latencies
from .settings import Settings
from .sources import runtime_program
from .summary import run_with_summary

TOLERANCE = 0.05
RELEASES = 10_000
MEDIAN_TARGET = 0.25
P99_TARGET = 1.0


def measure(settings: Settings) -> None:
    demo = settings.build_dir / "demo" / "autopilot-drts"
    _measure_duration(settings, demo)
    _measure_releases(settings, demo)


def _measure_duration(settings: Settings, demo: Path) -> None:
    runs = [run_with_summary(settings, [demo], "clock=real") for _ in range(settings.runs)]
    if any(summary.virtual_ns == 0 for _, summary in runs):
        raise BenchError(f"no virtual time passed in {demo}")
    # Being on time once shows little, so this section does not take the best run.
    runs.sort(key=lambda run: abs(run[0].wall_seconds * 1e9 / run[1].virtual_ns - 1))
    rows = []
    for label, (outcome, summary) in (("median", runs[len(runs) // 2]), ("worst", runs[-1])):
        ratio = outcome.wall_seconds * 1e9 / summary.virtual_ns
        times = [f"{summary.virtual_ns / 1e6:,.1f}", f"{outcome.wall_seconds * 1e3:,.1f}"]
        verdict = report.near_one(ratio, TOLERANCE)
        rows.append([label, *times, f"{summary.overruns:,}", report.ratio(ratio), verdict])
    report.table(
        "Punctuality",
        "The demo's wall time on the real clock, start-up included, over its virtual time.",
        [f"Run, of {settings.runs}", "Virtual (ms)", "Wall (ms)", "Overruns", "Ratio", "Target"],
        rows,
    )


def _fit_model(settings: Settings, demo: Path) -> Path:
    drts = settings.tool()
    profile = settings.work_dir / "autopilot.profile"
    model = settings.work_dir / "autopilot.model.json"
    run([drts, "profile", "-o", profile, "--", demo], cpu=settings.cpu)
    run([drts, "fit", profile, "-o", model], statuses=(0, 1))
    return model


def _measure_releases(settings: Settings, demo: Path) -> None:
    program = runtime_program("release_loop")
    plain_loop = build(settings, program, PLAIN).executable
    drts_loop = build(settings, program, DEFAULT_COUNTER).executable
    model = _fit_model(settings, demo)
    # Under another model the demo's race may end the other way, with status 1.
    tolerant_demo: list[str | Path] = ["sh", "-c", '"$0" || [ $? = 1 ]', demo]

    # They take turns, so that a noisy spell falls on all of them alike.
    plain, unspun, spun, fitted = Latencies(), Latencies(), Latencies(), Latencies()
    while min(len(plain.values), len(fitted.values)) < RELEASES:
        plain.values += map(int, run([plain_loop], cpu=settings.cpu).stdout.split())
        spun.values += traced_latencies(settings, [drts_loop], "")
        unspun.values += traced_latencies(settings, [drts_loop], "spin=0")
        fitted.values += traced_latencies(settings, tolerant_demo, f"model={model}")

    def row(label: str, latencies: Latencies, *verdicts: str) -> list[str]:
        shares = [f"{latencies.late_share():.2%}", "; ".join(verdicts)]
        return [label, f"{len(latencies.values):,}", *latencies.cells(), *shares]

    def against_plain(name: str, percent: int, target: float) -> str:
        ratio = spun.percentile(percent) / plain.percentile(percent)
        return f"{name} ratio {report.ratio(ratio)} {report.at_most(ratio, target)}"

    on_time = fitted.late_share() <= plain.late_share()
    report.table(
        "Release latency",
        "From when a job is due to when it starts. The loop is `SCHED_FIFO` around "
        "`clock_nanosleep`, with a period of 1 ms. The figures for drts are from its trace.",
        ["Program", "Releases", "Median (µs)", "p99 (µs)", "Over 100 µs", "Target"],
        [
            row("Plain loop", plain),
            row("drts loop, `spin=0`", unspun),
            row(
                "drts loop",
                spun,
                against_plain("median", 50, MEDIAN_TARGET),
                against_plain("p99", 99, P99_TARGET),
            ),
            row("Demo, fitted model", fitted, report.verdict("≤ plain loop", on_time)),
        ],
    )
