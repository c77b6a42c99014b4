"""Writes a trace of version 1 to standard output, so that tests can hold any record, good or bad.

Each line of standard input is a Python expression that calls the functions below.
"""

import struct
import sys

BUDGET, QUANTUM, DISPLACED, YIELD, SLEEP, BLOCK, EXIT = range(7)
WAIT, LOCK, UNLOCK, SKIP = range(4)


def header(version: int = 1) -> bytes:
    return struct.pack("<8sI4x", b"DRTSTRC", version)


def record(kind: int, body: bytes = b"", text: str = "") -> bytes:
    data = struct.pack("<HHI", kind, len(body), len(text.encode())) + body + text.encode()
    return data + bytes(-len(data) % 8)


def setup(seed: int = 0, quantum: int = 1000000, virtual: bool = True) -> bytes:
    return record(1, struct.pack("<QqqB7x", seed, quantum, 1000000, virtual))


def function(rate: int = 1000000, b: int = 5000, task: str = "", phase: str = "") -> bytes:
    return record(2, struct.pack("<qq", rate, b), f"{task}\0{phase}")


def counter(
    version: int = 1, bound: int = 2048, count: int = 0, preempt: int = 0, weights: str = "load=1"
) -> bytes:
    return record(3, struct.pack("<IIBB6x", version, bound, count, preempt), weights)


def task(index: int, name: str, priority: int = 0, period: int = 0, deadline: int = 0) -> bytes:
    return record(4, struct.pack("<IIqq", index, priority, period, deadline), name)


def site(index: int, file: str, line: int) -> bytes:
    return record(5, struct.pack("<QI4x", index, line), file)


def switch(
    stop: int,
    task: int = 0,
    to: int = 1,
    reason: int = BUDGET,
    ticks: int = 100,
    site: int = 0,
    idle: int = 0,
    release: int = -1,
    real: int = 0,
) -> bytes:
    fields = (task, to, ticks, site, stop, stop + idle, release, real, reason)
    return record(6, struct.pack("<IIqQqqqqB7x", *fields))


def phase(at: int, name: str, ticks: int = 100, site: int = 0) -> bytes:
    return record(7, struct.pack("<I4xqqQ", 0, ticks, at, site), name)


def sample(at: int, real: int = 0, access: int = 0, address: int = 0, size: int = 0) -> bytes:
    return record(8, struct.pack("<IB3xqqqQQQ", 0, access, 100, at, real, 0, address, size))


def place(ticks: int, site: int, task: int = 0) -> bytes:
    """A sample, by the fields that diff compares."""
    return record(8, struct.pack("<IB3xqqqQQQ", task, 0, ticks, 0, 0, site, 0, 0))


def incident(at: int, kind: int, late: int) -> bytes:
    return record(9, struct.pack("<IIqq", 0, kind, at, late))


def job(task: int, release: int, end: int, deadline: int = -1) -> bytes:
    return record(11, struct.pack("<I4xqqqq", task, 100, release, end, deadline))


def lock(at: int, event: int, address: int, name: str = "", task: int = 0, site: int = 0) -> bytes:
    return record(14, struct.pack("<IB3xqQQ", task, event, at, site, address), name)


def end(at: int, status: int = 0, ending: int = 0, hash: int = 1, repeatable: int = 1) -> bytes:
    return record(10, struct.pack("<IiqqQBB6x", 0, status, 100, at, hash, ending, repeatable))


def start() -> bytes:
    """What most tests want before their first switch."""
    return header() + setup() + function() + counter() + task(0, "main") + task(1, "worker")


if __name__ == "__main__":
    for line in sys.stdin:
        sys.stdout.buffer.write(eval(line))
