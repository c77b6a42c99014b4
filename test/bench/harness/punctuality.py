"""Whether the demo, on the real clock, takes as long as its virtual time says."""

from . import report
from .process import BenchError
from .settings import Settings
from .summary import run_with_summary

TOLERANCE = 0.05


def measure(settings: Settings) -> None:
    demo = settings.build_dir / "demo" / "autopilot-drts"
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
