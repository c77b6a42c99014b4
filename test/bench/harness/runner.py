"""Runs the builds of one program, and checks their output against the plain build's."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from . import preemption
from .compiler import PLAIN, PREEMPTED, TSAN, Variant
from .process import BenchError, Outcome, run
from .settings import Settings
from .summary import VIRTUAL_CLOCK, Summary, run_with_summary


class Runner:
    """For each repeat count, the plain build must run first."""

    def __init__(self, settings: Settings, executables: Mapping[Variant, Path]) -> None:
        self._settings = settings
        self._executables = executables
        self._checksums: dict[int, str] = {}
        # Of the latest preempted run.
        self.preempted_summary: Summary | None = None

    def seconds(self, variant: Variant, repeats: int) -> float:
        # Where the kernel randomizes many bits of an address, TSan's fixed layout does not fit.
        outcome = self._run(variant, repeats, ["setarch", "-R"] if variant == TSAN else [])
        return preemption.own_seconds(outcome) if variant == PREEMPTED else outcome.cpu_seconds

    def instructions(self, variant: Variant, repeats: int) -> float:
        profile = self._executables[variant].with_suffix(".callgrind")
        callgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={profile}"]
        callgrind += preemption.CALLGRIND_FLAGS if variant == PREEMPTED else []
        self._run(variant, repeats, callgrind)
        match = re.search(r"^totals: (\d+)", profile.read_text(), re.MULTILINE)
        if match is None:
            raise BenchError(f"{profile} has no instruction count")
        return int(match[1])

    def _run(self, variant: Variant, repeats: int, launcher: Sequence[str]) -> Outcome:
        executable = self._executables[variant]
        command = [*launcher, str(executable), str(repeats)]
        if variant == PREEMPTED:
            outcome, summary = run_with_summary(self._settings, command, VIRTUAL_CLOCK)
            preemption.check(outcome, summary)
            self.preempted_summary = summary
        else:
            environment = {
                "DRTS_OPTIONS": VIRTUAL_CLOCK,
                "LLVM_PROFILE_FILE": str(executable.with_suffix(".profraw")),
            }
            outcome = run(command, environment, self._settings.cpu)
        checksum = outcome.stdout.strip()
        if variant == PLAIN:
            self._checksums.setdefault(repeats, checksum)
        if checksum != self._checksums[repeats]:
            raise BenchError(
                f"{executable} {repeats} printed '{checksum}', "
                f"but the plain build printed '{self._checksums[repeats]}'"
            )
        return outcome
