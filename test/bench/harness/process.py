"""Runs and times child processes."""

import os
import resource
import shlex
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

TIMEOUT_SECONDS = 600


class BenchError(Exception):
    """A build or a run went wrong. A missed target is not an error."""


@dataclass(frozen=True)
class Outcome:
    stdout: str
    stderr: str
    wall_seconds: float
    cpu_seconds: float

    def two_numbers(self) -> tuple[int, int]:
        """For a program that prints just those."""
        try:
            first, second = map(int, self.stdout.split())
        except ValueError as error:
            raise BenchError(f"expected two numbers, but got '{self.stdout.strip()}'") from error
        return first, second


def run(
    command: Sequence[str | Path],
    environment: Mapping[str, str] | None = None,
    cpu: int | None = None,
    statuses: Sequence[int] = (0,),
) -> Outcome:
    """Runs a command that must exit with one of `statuses`, pinned to `cpu` if that is given."""
    arguments = [str(argument) for argument in command]
    settings = [f"{name}={value}" for name, value in (environment or {}).items()]
    shown = shlex.join(settings + arguments)
    cpu_before = _children_cpu_seconds()
    start = time.perf_counter()
    try:
        child = subprocess.run(
            arguments,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
            preexec_fn=None if cpu is None else partial(os.sched_setaffinity, 0, {cpu}),
        )
    except OSError as error:
        raise BenchError(f"cannot run {arguments[0]}: {error.strerror}") from error
    except subprocess.TimeoutExpired as error:
        raise BenchError(f"no end after {TIMEOUT_SECONDS} s: {shown}") from error
    wall_seconds = time.perf_counter() - start
    if child.returncode not in statuses:
        raise BenchError(f"{_describe(child.returncode)}: {shown}\n{child.stderr}".rstrip())
    return Outcome(child.stdout, child.stderr, wall_seconds, _children_cpu_seconds() - cpu_before)


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _describe(status: int) -> str:
    return f"exit status {status}" if status > 0 else f"killed ({signal.strsignal(-status)})"
