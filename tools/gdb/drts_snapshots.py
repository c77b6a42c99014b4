"""The snapshots that the runtime takes for gdb: see runtime/posix/snapshots/snapshots.h."""

import contextlib
import os
import select
import signal
from collections.abc import Callable
from typing import NamedTuple

from drts_view import View

MOST = 24
PATIENCE_S = 10


class Snapshot(NamedTuple):
    process: int  # A descriptor, which unlike an id never comes to mean another.
    number: int
    view: View
    preemptions: int
    passed_fatal: bool


class Snapshots:
    def __init__(self) -> None:
        self._all: list[Snapshot] = []
        self._taken = 0
        self._copy: int | None = None

    def add(self, view: View, preemptions: int, passed_fatal: bool) -> None:
        """Keeps the latest close together, and earlier ones ever further apart."""
        self._taken += 1
        process = os.pidfd_open(view.snapshot)
        self._all.append(Snapshot(process, self._taken, view, preemptions, passed_fatal))
        if len(self._all) > MOST:
            numbers = [0] + [each.number for each in self._all]
            index = min(
                range(len(self._all) - 1),
                key=lambda i: (numbers[i + 2] - numbers[i]) / (self._taken - numbers[i + 1]),
            )
            _end(self._all.pop(index).process)

    def revive(self, is_before: Callable[[Snapshot], bool]) -> tuple[Snapshot, int] | None:
        """Gives the last one that comes before a place, and the id of a new copy of it."""
        while self._all and not is_before(self._all[-1]):
            _end(self._all.pop().process)
        if not self._all:
            return None
        last = self._all[-1]
        with (
            contextlib.suppress(OSError),
            open(f"/proc/{last.view.snapshot}/fd/{last.view.reply_fd}", "rb", 0) as replies,
        ):
            signal.pidfd_send_signal(last.process, signal.SIGUSR1)
            if select.select([replies], [], [], PATIENCE_S)[0]:
                copy = int(replies.read(32))
                self._end_copy()
                self._copy = os.pidfd_open(copy)
                self._taken = last.number
                return last, copy
        return None

    def clear(self) -> None:
        """gdb would let a process that it has attached to run on."""
        self._end_copy()
        while self._all:
            _end(self._all.pop().process)

    def _end_copy(self) -> None:
        if self._copy is not None:
            _end(self._copy)
        self._copy = None


def _end(process: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        signal.pidfd_send_signal(process, signal.SIGKILL)
    os.close(process)
