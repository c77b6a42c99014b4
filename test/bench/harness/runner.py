"""Runs the builds of one program, and checks their output against the plain build's."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from . import preemption
from .compiler import (
    BETWEEN_SWITCHES,
    LESS_SWITCHES,
    PLAIN,
    PREEMPTED,
    TSAN,
    WITH_SWITCHES,
    Variant,
)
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

    def time_round(self, variants: Sequence[Variant], repeats: int) -> dict[Variant, float]:
        """Each variant's CPU time for `repeats`, less that for none."""
        net = {}
        for variant in variants:
            startup = self._seconds(variant, 0)
            for key, seconds in self._seconds(variant, repeats).items():
                net[key] = seconds - startup[key]
        return net

    def instructions(self, variant: Variant, repeats: int) -> float:
        profile = self._executables[variant].with_suffix(".callgrind")
        callgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={profile}"]
        if variant == PREEMPTED:
            self._run_preempted(repeats, [*callgrind, *preemption.CALLGRIND_FLAGS])
        else:
            self._run(variant, repeats, callgrind, {})
        match = re.search(r"^totals: (\d+)", profile.read_text(), re.MULTILINE)
        if match is None:
            raise BenchError(f"{profile} has no instruction count")
        return int(match[1])

    def _seconds(self, variant: Variant, repeats: int) -> dict[Variant, float]:
        if variant != PREEMPTED:
            # Where the kernel randomizes many bits of an address, TSan's fixed layout does not fit.
            launcher = ["setarch", "-R"] if variant == TSAN else []
            return {variant: self._run(variant, repeats, launcher, {}).cpu_seconds}
        skipped = self._run(variant, repeats, [], preemption.SKIP_SWITCHES)
        timed = self._run(variant, repeats, [], preemption.TIME_SLICES)
        real, summary = self._run_preempted(repeats, [])
        preemption.check(timed, summary)
        preemption.check_skipped(skipped, summary)
        return {
            LESS_SWITCHES: skipped.cpu_seconds,
            BETWEEN_SWITCHES: preemption.own_seconds(timed),
            WITH_SWITCHES: real.cpu_seconds,
        }

    def _run(
        self, variant: Variant, repeats: int, launcher: Sequence[str], extra: Mapping[str, str]
    ) -> Outcome:
        executable = self._executables[variant]
        environment = {
            "DRTS_OPTIONS": VIRTUAL_CLOCK,
            "LLVM_PROFILE_FILE": str(executable.with_suffix(".profraw")),
            **extra,
        }
        outcome = run([*launcher, executable, str(repeats)], environment, self._settings.cpu)
        self._check_output(variant, repeats, outcome)
        return outcome

    def _run_preempted(self, repeats: int, launcher: Sequence[str]) -> tuple[Outcome, Summary]:
        command = [*launcher, str(self._executables[PREEMPTED]), str(repeats)]
        outcome, summary = run_with_summary(self._settings, command, VIRTUAL_CLOCK)
        preemption.check(outcome, summary)
        self._check_output(PREEMPTED, repeats, outcome)
        self.preempted_summary = summary
        return outcome, summary

    def _check_output(self, variant: Variant, repeats: int, outcome: Outcome) -> None:
        checksum = outcome.stdout.strip()
        if variant == PLAIN:
            self._checksums.setdefault(repeats, checksum)
        if checksum != self._checksums[repeats]:
            raise BenchError(
                f"{self._executables[variant]} {repeats} printed '{checksum}', "
                f"but the plain build printed '{self._checksums[repeats]}'"
            )
