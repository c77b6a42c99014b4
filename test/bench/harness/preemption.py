"""Has a periodic task preempt a program, and tells the program's cost from that of the switches.

The switches can take longer than the program, so their cost is never estimated and subtracted. It
is left out as the program runs, by runtime/preempter.c or by callgrind:

  less switches     A run whose slices end as often, but in which each switch is skipped.
  between switches  The slices of a run with real switches, timed one by one.
  with switches     The whole of such a run, without that timing.
"""

import re
from pathlib import Path

from .compiler import PREEMPTED, build_helper, link
from .process import BenchError, Outcome
from .settings import Settings
from .sources import Program, runtime_program
from .summary import Summary

SLICE_TICKS = 100_000

# A library call cannot be preempted, so some slices run over.
SLICE_TOLERANCE = 0.05

# A preemption in a modelled call passes no poll, and so counts as the program's own time.
POLL_TOLERANCE = 0.01

SKIP_SWITCHES = {"SKIP_SWITCHES": "1"}
TIME_SLICES = {"TIME_SLICES": "1"}

POLLS = ("__drts_poll", "__drts_poll_access")

# The order matters: each --toggle-collect turns --collect-atstart off.
CALLGRIND_FLAGS = (
    *(f"--toggle-collect=__wrap_{poll}" for poll in POLLS),
    "--toggle-collect=run_preempter",
    "--collect-atstart=yes",
)


def link_with_preempter(settings: Settings, program: Program, object_file: Path) -> Path:
    """Links the portable build's object file, unchanged, into an executable of its own."""
    executable = settings.work_dir / PREEMPTED.name / program.name
    preempter = build_helper(settings, runtime_program("preempter"))
    wraps = [f"-Wl,--wrap={poll}" for poll in POLLS]
    link(settings, program, PREEMPTED, [str(object_file), str(preempter), *wraps], executable)
    return executable


def own_seconds(outcome: Outcome) -> float:
    return _read_totals(outcome)[1] / 1e9


def check(outcome: Outcome, summary: Summary) -> None:
    """Fails unless the slices were as long as claimed, and only the switches were left out."""
    # The run ends in the middle of a slice, hence the one to spare.
    expected = summary.ticks / SLICE_TICKS
    if abs(summary.preemptions - expected) > expected * SLICE_TOLERANCE + 1:
        raise BenchError(
            f"{summary.preemptions:,} preemptions in {summary.ticks:,} ticks "
            f"are not one in {SLICE_TICKS:,}"
        )
    polls = _read_totals(outcome)[0]
    if abs(polls - summary.preemptions) > summary.preemptions * POLL_TOLERANCE + 1:
        raise BenchError(
            f"{polls:,} polls entered the runtime and were left out of the cost, "
            f"but there were {summary.preemptions:,} preemptions"
        )


def check_skipped(outcome: Outcome, real: Summary) -> None:
    """Fails unless a run that skipped the switches had as many slices as a real one."""
    polls = _read_totals(outcome)[0]
    if abs(polls - real.preemptions) > real.preemptions * POLL_TOLERANCE + 1:
        raise BenchError(
            f"{polls:,} switches were skipped, in place of {real.preemptions:,} preemptions"
        )


def _read_totals(outcome: Outcome) -> tuple[int, int]:
    match = re.search(r"^preempter: (\d+) polls, (\d+) ns", outcome.stderr, re.MULTILINE)
    if match is None:
        raise BenchError(f"the preempter printed no totals\n{outcome.stderr}".rstrip())
    return int(match[1]), int(match[2])
