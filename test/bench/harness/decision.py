"""How the cost of a decision in the scheduler core grows with the number of tasks."""

import json
import math
from operator import itemgetter

from . import report
from .process import BenchError, run
from .settings import Settings

TARGET = 3.0
FEW, MANY = 10, 1000
NS_PER_UNIT = {"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9}


def measure(settings: Settings) -> None:
    best = _best_times(settings)
    shapes = [name.removesuffix(f"/{FEW}") for name in best if name.endswith(f"/{FEW}")]
    if not shapes or any(f"{shape}/{MANY}" not in best for shape in shapes):
        raise BenchError(f"expected SHAPE/{FEW} and SHAPE/{MANY} in pairs, but got {list(best)}")
    rows = []
    for shape in shapes:
        few, many = best[f"{shape}/{FEW}"], best[f"{shape}/{MANY}"]
        verdict = report.at_most(many / few, TARGET)
        rows.append([shape, f"{few:.1f}", f"{many:.1f}", report.ratio(many / few), verdict])
    report.table(
        "Decision",
        f"A decision in the core, {MANY:,} tasks over {FEW}. CPU time, best of {settings.runs}.",
        ["Shape", f"{FEW} tasks (ns)", f"{MANY:,} tasks (ns)", "Ratio", "Target"],
        rows,
    )


def _best_times(settings: Settings) -> dict[str, float]:
    """Nanoseconds by benchmark name, in the order of their definitions."""
    executable = settings.build_dir / "test" / "bench" / "core_decision"
    flags = [
        "--benchmark_format=json",
        f"--benchmark_repetitions={settings.runs}",
        "--benchmark_enable_random_interleaving=true",
        "--benchmark_min_time=0.1",
    ]
    output = run([executable, *flags], cpu=settings.cpu).stdout
    best: dict[str, float] = {}
    try:
        for entry in sorted(json.loads(output)["benchmarks"], key=itemgetter("family_index")):
            name = entry["run_name"]
            if entry.get("error_occurred"):
                raise BenchError(f"{name}: {entry['error_message']}")
            if entry["run_type"] == "iteration":
                nanoseconds = entry["cpu_time"] * NS_PER_UNIT[entry["time_unit"]]
                best[name] = min(best.get(name, math.inf), nanoseconds)
    except (ValueError, KeyError) as error:
        raise BenchError(f"cannot read the output of {executable}: {error!r}") from error
    return best
