"""Starts a plain program again and again, as a user does who hopes to see a rare failure."""

import os
import select
import signal
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

# Far longer than any run of these programs that ends.
HANG_SECONDS = 1.0


@dataclass(frozen=True)
class Search:
    """If a failure was found, the runs and the seconds are those up to it."""

    found: bool
    runs: int
    seconds: float


def loop(command: Sequence[str], seconds: float, environment: Mapping[str, str]) -> Search:
    """A run that hangs is a failure, and the wait to be sure of that is not counted."""
    variables = {**os.environ, **environment}
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_RDWR, 0) for stream in range(3)]
    start = time.perf_counter()
    runs = 0
    while (elapsed := time.perf_counter() - start) < seconds:
        runs += 1
        child = os.posix_spawnp(command[0], list(command), variables, file_actions=quiet)
        handle = os.pidfd_open(child)
        hangs = not select.select([handle], [], [], HANG_SECONDS)[0]
        if hangs:
            os.kill(child, signal.SIGKILL)
        os.close(handle)
        if os.waitpid(child, 0)[1] != 0:
            return Search(True, runs, elapsed if hangs else time.perf_counter() - start)
    return Search(False, runs, elapsed)
