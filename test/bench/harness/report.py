"""Prints Markdown to standard output, and progress to standard error."""

import platform
import re
import sys
from collections.abc import Sequence
from pathlib import Path


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def cpu_model() -> str:
    match = re.search(r"^model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return match[1] if match else platform.machine()


def ratio(value: float) -> str:
    return f"{value:.3f}"


def at_most(value: float, limit: float) -> str:
    return verdict(f"≤ {limit:.2f}", value <= limit)


def below(value: float, limit: float) -> str:
    return verdict(f"< {limit:.2f}", value < limit)


def near_one(value: float, tolerance: float) -> str:
    return verdict(f"within {tolerance:.0%}", abs(value - 1) <= tolerance)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'missed'}"


def table(title: str, caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    print(f"\n### {title}\n\n{caption}\n")
    for row in (header, ["-" * width for width in widths], *rows):
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")
    sys.stdout.flush()
