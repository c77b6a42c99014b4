#!/usr/bin/env python3
"""Writes the table of calls in docs/api.md from the runtime's lists, or checks that it is so."""

import argparse
import difflib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEADER = "| Family | Status | Calls |\n|---|---|---|\n"
LAST_ROW = "| Every other call | Passed through | |\n"
STATUSES = {
    "MODELLED": "Modelled",
    "OBSERVED": "Passed through",
    "REDIRECTED": "Passed through, and recorded",
    "UNMODELLED": "Unsupported",
}


def row(family: str, status: str, names: list[str]) -> str:
    calls = ", ".join(f"`{name}`" for name in sorted(set(names)))
    return f"| {family} | {status} | {calls} |\n"


def library_rows(folder: Path) -> Iterator[str]:
    for path in sorted(folder.glob("*.inc")):
        text = path.read_text()
        groups: dict[str, list[str]] = {}
        for kind, status in STATUSES.items():
            for name, why in re.findall(rf'^DRTS_{kind}\(\s*(\w+)(?:,\s*"(.*)")?\)', text, re.M):
                groups.setdefault(f"{status}: {why}" if why else status, []).append(name)
        for status, names in groups.items():
            yield row("Others" if path.stem == "unmodelled" else family_of(path), status, names)


def family_of(path: Path) -> str:
    return "`drts.h`" if path.stem == "api" else path.stem.capitalize()


def system_call_rows(path: Path) -> Iterator[str]:
    for kind, status in (("ROUTE", "As libc's wrapper"), ("REPORT", STATUSES["UNMODELLED"])):
        names = re.findall(rf"^DRTS_{kind}\((\w+)", path.read_text(), re.M)
        yield row("`syscall(SYS_...)`", status, names)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing; exit 1 if outdated")
    parser.add_argument("page", nargs="?", type=Path, default=ROOT / "docs/api.md")
    arguments = parser.parse_args()

    old = arguments.page.read_text()
    before, header, rest = old.partition(HEADER)
    _, last_row, after = rest.partition(LAST_ROW)
    if not header or not last_row:
        parser.error(f"{arguments.page} has no table of calls")
    rows = [
        *library_rows(ROOT / "include/drts/abi/calls"),
        *system_call_rows(ROOT / "runtime/posix/system_calls.inc"),
    ]
    new = "".join([before, HEADER, *rows, LAST_ROW, after])
    if not arguments.check:
        arguments.page.write_text(new)
    elif new != old:
        sys.stdout.writelines(difflib.unified_diff(old.splitlines(True), new.splitlines(True), n=0))
        print(f"The table of calls is out of date. Run {Path(__file__).relative_to(ROOT)}.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
