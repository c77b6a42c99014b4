"""Reads and writes the view for debuggers that runtime/observers/debugger.h lays out."""

import struct
from enum import IntEnum
from typing import NamedTuple

import gdb

VERSION = 3
WORD = 8


class Event(IntEnum):
    IN_PROGRAM = 0
    IN_RUNTIME = 1
    START = 2
    TICK = 3
    SWITCH = 4
    END = 5
    SNAPSHOT = 6


class Request(NamedTuple):
    tick: int = -1
    task: int = -1
    switch: int = -1
    ns: int = -1


class Task(NamedTuple):
    id: int
    kernel_id: int
    name: str
    policy: str
    priority: int
    state: str
    waits_for: str
    object: str
    holder: int
    ticks: int
    file: str
    line: int
    cpu: int


class View(NamedTuple):
    event: Event
    cause: str
    ticks: int
    leeway: int
    virtual_ns: int
    switches: int
    task: int
    next_task: int
    snapshot: int
    reply_fd: int
    tasks: dict[int, Task]

    def name_of(self, task: int) -> str:
        return self.tasks[task].name if task in self.tasks else f"#{task}"


def has_symbol(name: str) -> bool:
    try:
        gdb.parse_and_eval(f"&{name}")
    except gdb.error:
        return False
    return True


def send(request: Request) -> None:
    """Also tells the runtime that a debugger is attached."""
    gdb.selected_inferior().write_memory(_base() + WORD, struct.pack("<5q", 1, *request))


def ask_for_snapshots(debugger: int) -> None:
    gdb.selected_inferior().write_memory(_base() + 6 * WORD, struct.pack("<q", debugger))


def read() -> View:
    event, cause, *numbers, count, address = _words(_base() + 7 * WORD, 12)
    ticks, leeway, ns, switches, running, next_task, snapshot, reply_fd = numbers
    size = len(Task._fields)
    tasks = [_task(_words(address + index * size * WORD, size)) for index in range(count)]
    by_id = {task.id: task for task in tasks}
    return View(
        Event(event),
        _text(cause),
        ticks,
        leeway,
        ns,
        switches,
        running,
        next_task,
        snapshot,
        reply_fd,
        by_id,
    )


def _base() -> int:
    address = int(gdb.parse_and_eval("(unsigned long long) &__drts_debugger"))
    if _words(address, 1) != (VERSION,):
        raise gdb.GdbError("The program was linked with another version of drts.")
    return address


def _words(address: int, count: int) -> tuple[int, ...]:
    return struct.unpack(f"<{count}q", gdb.selected_inferior().read_memory(address, count * WORD))


def _task(words: tuple[int, ...]) -> Task:
    kinds = Task.__annotations__.values()
    return Task._make(_text(word) if kind is str else word for word, kind in zip(words, kinds))


def _text(address: int) -> str:
    """With its control characters escaped, so that a name cannot steer the terminal."""
    if address == 0:
        return ""
    pointer = gdb.Value(address).cast(gdb.lookup_type("char").pointer())
    try:
        text = pointer.string("utf-8", "backslashreplace")
    except gdb.MemoryError:
        return "?"  # It was in a library that has been unloaded.
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
