"""The command line of a check, and the running and counting of its cases."""

import argparse
import fnmatch
import os
import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from suite.builds import Failure


class Skip(Exception):
    """The case says nothing about drts. The message is the reason, by which cases are counted."""


def positive(text: str) -> int:
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return number


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--build-dir", type=lambda text: Path(text).resolve(), required=True, metavar="DIR"
    )
    parser.add_argument(
        "--only", action="append", metavar="PATTERN", help="only the cases that this glob names"
    )
    parser.add_argument(
        "--jobs",
        type=positive,
        default=len(os.sched_getaffinity(0)),
        metavar="N",
        help="default: one for each CPU",
    )
    return parser


def select(parser: argparse.ArgumentParser, names: Sequence[str], only: Sequence[str]) -> list[str]:
    for pattern in only:
        if not fnmatch.filter(names, pattern):
            parser.error(f"no case matches '{pattern}'; they have names such as '{names[0]}'")
    return [name for name in names if any(fnmatch.fnmatch(name, p) for p in only or ["*"])]


@contextmanager
def kept_on_failure(folder: Path) -> Iterator[Path]:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        yield folder
    except Failure as failure:
        raise Failure(f"{str(failure).rstrip()}\nThe files are in {folder}") from None
    except Skip:
        shutil.rmtree(folder)
        raise
    shutil.rmtree(folder)


def run_cases(names: Sequence[str], check: Callable[[str], str], jobs: int) -> int:
    """`check` returns a remark, which may be empty, or raises. Returns the exit status."""

    def attempt(name: str) -> str | Failure | Skip:
        try:
            return check(name)
        except (Failure, Skip) as verdict:
            return verdict

    passed = failed = 0
    skipped: Counter[str] = Counter()
    with ThreadPoolExecutor(jobs) as pool:
        for name, result in zip(names, pool.map(attempt, names)):
            if isinstance(result, Skip):
                skipped[str(result)] += 1
            elif isinstance(result, Failure):
                failed += 1
                print(f"{name}: FAILED\n{textwrap.indent(str(result).rstrip(), '  ')}", flush=True)
            else:
                passed += 1
                if result:
                    print(f"{name}: {result}", flush=True)
    for reason, count in sorted(skipped.items()):
        print(f"{count} skipped: {reason}")
    print(f"{passed} passed, {failed} failed")
    return 0 if passed > 0 and failed == 0 else 1


def run_main(main: Callable[[], int]) -> int:
    """A failure outside any case means that the check could not be set up."""
    try:
        return main()
    except (Failure, OSError) as failure:
        print(f"{Path(sys.argv[0]).stem}: {failure}", file=sys.stderr)
        return 2
