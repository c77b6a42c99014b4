"""How late releases are, in real time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .process import BenchError, run
from .settings import Settings

LATE_NS = 100_000

# A slice that follows a timer. It is due at its virtual start: a higher task may come first.
_RELEASE = re.compile(r"^switch .* start=(\d+) release=\d+ real=(\d+)", re.MULTILINE)


@dataclass
class Latencies:
    """In nanoseconds."""

    values: list[int] = field(default_factory=list)

    def percentile(self, percent: float) -> int:
        return sorted(self.values)[int(len(self.values) * percent / 100)]

    def late_share(self) -> float:
        return sum(value > LATE_NS for value in self.values) / len(self.values)

    def cells(self) -> list[str]:
        """The median and the 99th percentile, in microseconds."""
        return [f"{self.percentile(percent) / 1e3:,.1f}" for percent in (50, 99)]


def traced_latencies(settings: Settings, command: Sequence[str | Path], options: str) -> list[int]:
    """Runs a drts program on the real clock. A task that starts ahead of its time is not late."""
    trace = settings.work_dir / "releases.trace"
    run(command, {"DRTS_OPTIONS": f"{options}:clock=real:trace={trace}"}, settings.cpu)
    records = run([settings.tool(), "dump", trace]).stdout
    latencies = [max(int(real) - int(start), 0) for start, real in _RELEASE.findall(records)]
    if not latencies:
        raise BenchError(f"{command[0]} had no releases")
    return latencies
