"""Runs a drts program and reads its summary."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from .process import BenchError, Outcome, run
from .settings import Settings

VIRTUAL_CLOCK = "clock=virtual"


@dataclass(frozen=True)
class Summary:
    ticks: int
    switches: int
    preemptions: int
    virtual_ns: int
    overruns: int


def run_with_summary(
    settings: Settings, command: Sequence[str | Path], options: str
) -> tuple[Outcome, Summary]:
    path = settings.work_dir / "summary.json"
    path.unlink(missing_ok=True)
    outcome = run(command, {"DRTS_OPTIONS": f"{options}:summary={path}"}, settings.cpu)
    try:
        values = json.loads(path.read_text())
        return outcome, Summary(*(int(values[field.name]) for field in fields(Summary)))
    except (OSError, ValueError, KeyError) as error:
        raise BenchError(f"{command[0]} left no valid summary in {path}: {error!r}") from error
