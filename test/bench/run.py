"""Measures what drts costs, and prints the ratios and their targets as Markdown.

Exits with status 1 if a build or a run fails or a checksum is wrong. A missed target is no failure.
"""

import argparse
import importlib
import os
import shlex
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path

from harness import report
from harness.compiler import VARIANTS
from harness.process import BenchError
from harness.settings import Settings
from harness.sources import overhead_programs

# Each is a module in harness/, with a function measure(settings).
SECTIONS = [
    *("overhead", "scaling"),
    *("switch", "cpus", "lock", "decision", "memory", "endurance"),
    *("punctuality", "background", "recording", "flight"),
    *("prices", "tune", "wcei", "calibration", "worst_case", "report_page", "explore"),
    "firmware",
]


def one_of(known: Collection[str], name: str) -> str:
    if name not in known:
        raise argparse.ArgumentTypeError(f"'{name}' is not one of {', '.join(known)}")
    return name


def some_of(known: Collection[str], names: str) -> list[str]:
    return [one_of(known, name) for name in dict.fromkeys(names.split(","))]


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections",
        nargs="*",
        type=partial(one_of, SECTIONS),
        metavar="SECTION",
        help=f"any of {', '.join(SECTIONS)} (default: all)",
    )
    parser.add_argument(
        "--build-dir", type=Path, default="build", metavar="DIR", help="where drts was built"
    )
    parser.add_argument(
        "--runs", type=int, default=7, metavar="N", help="runs per measurement (default: 7)"
    )
    cpus = sorted(os.sched_getaffinity(0))
    parser.add_argument(
        "--cpu",
        type=int,
        choices=cpus,
        default=cpus[-1],
        metavar="N",
        help="the CPU to measure on (default: the last)",
    )
    parser.add_argument(
        "--extra-flags",
        type=shlex.split,
        default=[],
        metavar="FLAGS",
        help="more flags for the drts builds, as in --extra-flags=--drts-preempt=access",
    )

    group = parser.add_argument_group("the overhead, scaling and prices sections")
    for option, known in (("--programs", list(overhead_programs())), ("--variants", [*VARIANTS])):
        group.add_argument(
            option,
            type=partial(some_of, known),
            default=known,
            metavar="A,B",
            help=f"any of {', '.join(known)} (default: all)",
        )
    group.add_argument(
        "--instructions", action="store_true", help="count with callgrind instead of timing"
    )
    group.add_argument(
        "--no-compile-time",
        dest="compile_time",
        action="store_false",
        help="do not measure compile time, and so reuse plain builds that are up to date",
    )
    return parser


def main() -> int:
    parser = make_parser()
    arguments = parser.parse_intermixed_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if not arguments.build_dir.is_dir():
        parser.error(f"{arguments.build_dir} is not a directory; run tools/dev build first")
    settings = Settings(
        build_dir=arguments.build_dir.resolve(),
        programs=arguments.programs,
        variants=arguments.variants,
        runs=arguments.runs,
        cpu=arguments.cpu,
        instructions=arguments.instructions,
        compile_time=arguments.compile_time,
        extra_flags=arguments.extra_flags,
    )
    settings.work_dir.mkdir(exist_ok=True)

    print(f"CPU: {report.cpu_model()}, {os.cpu_count()} logical CPUs.", flush=True)
    if settings.extra_flags:
        print(f"Extra drts flags: `{shlex.join(settings.extra_flags)}`.", flush=True)
    status = 0
    for name in arguments.sections or SECTIONS:
        try:
            importlib.import_module(f"harness.{name}").measure(settings)
        except BenchError as error:
            report.progress(f"error: {name}: {error}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
