#!/usr/bin/env python3
"""Writes docs/calls.md from the runtime's lists, or checks that it is so."""

import argparse
import difflib
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROW_WIDTH = 200

INTRODUCTION = """# The table of calls

<!-- tools/scripts/call_table.py writes this page. -->

A call that is not listed goes straight to libc. A call's variants for 64 bits, C23 and
`_FORTIFY_SOURCE` are treated as it is. C++'s `std::thread`, `mutex`, `future` and the rest work
through these calls and `futex`.
"""
SECTIONS = {
    "MODELLED": "## Modelled\n\nThese work under the scheduler, in virtual time. What they take"
    " from [outside](recording.md) is recorded.",
    "REDIRECTED": "## Recorded\n\nlibc does the work. A recording keeps the result, and a"
    " [replay](recording.md#replays) changes nothing outside.",
    "OBSERVED": "## Observed\n\nlibc does the work, and drts only looks on: for example to wait for"
    " a stream's lock, or to keep an id.",
    "UNMODELLED": "## Unsupported\n\nlibc does the work, drts"
    " [reports it](posix.md#what-is-not-modelled), and the run is not repeatable.",
}
SYSTEM_CALLS = (
    "## Through syscall\n\n`syscall(SYS_...)` is modelled for `futex`, and treated as libc's"
    " wrapper for the first group here."
)

# For each list, its topics. A call has the first whose pattern is found in its name.
TOPICS = {
    "aio": {"Asynchronous I/O": ""},
    "api": {"`drts.h`": ""},
    "descriptors": {
        "Message queues": "^mq_",
        "Polling": "poll|select",
        "Sockets": "sock|accept|bind|connect|listen|peer|recv|^send(?!file)|shutdown",
        "Terminals": "^tc|tty|pty$|pts|pt$",
        "Random numbers": "random|entropy",
        "Ids": "^get.*id$",
    },
    "files": {
        "Shared objects": "^(shm|sem|msg|ftok)|map$",
        "Temporary files": "temp|tmp",
        "Folders": "dir|dents|cwd|glob|ftw",
        "Attributes": "attr$|chmod|chown|utime",
        "Status": "stat|access|pathconf",
        "The system": "mount|^fs(config|pick)|module|swap|root|boot|log$|^set|acct|quota|hangup",
    },
    "process": {
        "Scheduling": "sched|affinity|yield|priority|nice|nprocs|getcpu",
        "Programs": "exec|[eE]xit|^dl",
        "Credentials": "[ug]id$|groups|capset",
    },
    "streams": {"Wide streams": "w(c|s|char|ide|printf|scanf)$", "Formatting": "printf|scanf"},
    "threads": {
        "Mutexes": "mutex|^mtx",
        "Conditions": "cond|^cnd",
        "Other locks": "rwlock|spin|barrier",
        "Semaphores": "^sem",
        "Initializers": "once|guard",
    },
    "time": {"Timers": "timer|alarm", "Sleeping": "sleep"},
}


@dataclass(frozen=True)
class Call:
    name: str
    kind: str
    topic: str


def library_calls() -> Iterator[Call]:
    for path in sorted((ROOT / "include/drts/abi/calls").glob("*.inc")):
        entries = re.findall(r'^DRTS_([A-Z]+)\(\s*(\w+)(?:,\s*"(.*)")?\)', path.read_text(), re.M)
        topics = TOPICS.get(path.stem, {})
        for kind, name, why in entries:
            found = (topic for topic, pattern in topics.items() if re.search(pattern, name))
            yield Call(name, kind, why.capitalize() or next(found, path.stem.capitalize()))


def system_calls() -> Iterator[Call]:
    text = (ROOT / "runtime/posix/system_calls.inc").read_text()
    for kind, name in re.findall(r"^DRTS_(ROUTE|REPORT)\((\w+)", text, re.M):
        yield Call(name, kind, "As in libc" if kind == "ROUTE" else "Unsupported")


def without_variants(calls: Iterable[Call]) -> list[Call]:
    """Leaves out the names that no source spells, and those that only add a 64 to another."""
    spelt = [call for call in calls if not re.match("__(?!cxa_guard)", call.name)]
    known = {(call.name, call.kind) for call in spelt}
    return [
        call
        for call in spelt
        if "64" not in call.name or (re.sub("_time64|64v?", "", call.name), call.kind) not in known
    ]


def table(calls: list[Call]) -> Iterator[str]:
    yield "| Topic | Calls |\n|---|---|"
    for topic in sorted({call.topic for call in calls}):
        names = sorted(call.name for call in calls if call.topic == topic)
        text = ", ".join(f"`{name}`" for name in names)
        for index, line in enumerate(textwrap.wrap(text, ROW_WIDTH)):
            yield f"| {topic} | {line} |" if index == 0 else f"|| {line} |"


def page() -> str:
    calls = without_variants(library_calls())
    lines = [INTRODUCTION]
    for kind, heading in SECTIONS.items():
        lines += [heading, "", *table([call for call in calls if call.kind == kind]), ""]
    return "\n".join([*lines, SYSTEM_CALLS, "", *table(without_variants(system_calls())), ""])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing; exit 1 if outdated")
    parser.add_argument("--names", action="store_true", help="only list the calls, variants too")
    parser.add_argument("page", nargs="?", type=Path, default=ROOT / "docs/calls.md")
    arguments = parser.parse_args()

    new = page()
    if arguments.names:
        print("\n".join(call.name for call in library_calls()))
    elif not arguments.check:
        arguments.page.write_text(new)
    elif new != (old := arguments.page.read_text()):
        sys.stdout.writelines(difflib.unified_diff(old.splitlines(True), new.splitlines(True), n=0))
        print(f"The table of calls is out of date. Run {Path(__file__).relative_to(ROOT)}.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
