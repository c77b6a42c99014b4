"""How much of the idle time a background task gets, and that the schedule does not notice it."""

import json
from pathlib import Path
from typing import Any

from . import report
from .compiler import DEFAULT_COUNTER, build
from .process import run
from .releases import Latencies, traced_latencies
from .settings import Settings
from .sources import runtime_program

TARGET = 0.9
KERNEL_PRIORITIES = {"SCHED_FIFO": "on", "none, as without root": "off"}


def measure(settings: Settings) -> None:
    program = build(settings, runtime_program("background_task"), DEFAULT_COUNTER).executable
    path = settings.work_dir / "summary.json"
    options = f"rate=2:summary={path}"
    run([program], {"DRTS_OPTIONS": f"{options}:clock=virtual", "BACKGROUND_SLEEPS": "1"})
    expected_hash = _read(path)["schedule_hash"]

    rows = []
    for label, setting in KERNEL_PRIORITIES.items():
        latencies = Latencies()
        idle_ns = got_ns = real_ns = 0
        unchanged = True
        for _ in range(settings.runs):
            run_options = f"{options}:kernel_priority={setting}"
            latencies.values += traced_latencies(settings, [program], run_options)
            summary = _read(path)
            tasks_ns = summary["cpu_ns"] - summary["spin_ns"] - summary["background_ns"]
            real_ns += summary["real_ns"]
            idle_ns += summary["real_ns"] - tasks_ns
            got_ns += summary["background_ns"]
            unchanged &= summary["repeatable"] and summary["schedule_hash"] == expected_hash
        share = got_ns / idle_ns
        met = share >= TARGET and unchanged
        verdict = report.verdict(f"≥ {TARGET:.0%}, same hash", met)
        figures = [f"{idle_ns / real_ns:.1%}", f"{share:.1%}", "same" if unchanged else "differs"]
        rows.append([label, *latencies.cells(), *figures, verdict])
    report.table(
        "Background tasks",
        "A busy background task beside a 1 ms periodic one. Idle time is real time less the "
        "periodic task's CPU time, so spinning for a release counts against the share. The hash "
        f"is compared with a run in which the background task sleeps. Sum of {settings.runs} runs.",
        ["Kernel priority", "Release median (µs)", "p99 (µs)", "Idle", "Share", "Hash", "Target"],
        rows,
    )


def _read(path: Path) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads(path.read_text())
    return summary
