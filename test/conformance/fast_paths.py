#!/usr/bin/python3
"""Checks that fast paths change nothing: not the output, the ticks or the schedule.

Each case is built with them on and off, and run with slices of 100 to 100,000 ticks. At each
preemption another task hashes the program's memory, and rewrites its data and loop bounds.

  bench-NAME  A program in test/bench/programs/.
  csmith-N    A random program from Csmith.
  loops-N     Generated loop kernels.

The benchmarks and the cases with an odd number are built at -O2 for this machine. The others take
turns at the rest of the choices of --build.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from disturbed import bench, csmith, loops
from disturbed.comparison import Comparison
from disturbed.subject import Subject
from suite.builds import HOST, TRIPLES, Build
from suite.cache import Cache
from suite.cases import kept_on_failure, make_parser, run_cases, run_main, select

CSMITH_CASES = 1000
LOOP_CASES = 300

USUAL = Build("-O2")
OTHERS = {
    "native": Build("-O3 -march=native"),
    "Os": Build("-Os"),
    "O1": Build("-O1"),
    "access": Build("-O2 --drts-preempt=access"),
    # The optimizer sees no polls here, and must not take a loop that only a race ends for dead.
    "optimized": Build("-O2 --drts-count=optimized -fno-finite-loops"),
    "lto": Build("-O2 -flto"),
    "thin-lto": Build("-O2 -flto=thin"),
    "llvm22": Build("-O2", llvm=22),
    "pic": Build("-O2 -fPIC"),
    **{target: Build("-O2", target) for target in TRIPLES if target != HOST},
}
BUILDS = {"O2": USUAL, **OTHERS}
ROTATION = [build for other in OTHERS.values() for build in [other, USUAL]]


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--build", choices=BUILDS, help="build every case in this way")
    parser.add_argument("--prices", action="store_true", help="build with made-up prices")
    arguments = parser.parse_args()
    folder = arguments.build_dir / "conformance" / f"fast_paths{'-prices' * arguments.prices}"
    folder.mkdir(parents=True, exist_ok=True)
    comparison = Comparison(arguments.build_dir, folder, arguments.prices)

    cases: dict[str, tuple[Callable[[Path], Subject], Build]] = {}
    for source in bench.sources():
        cases[f"bench-{source.stem}"] = partial(bench.prepare, source), USUAL
    for family, prepare, count in [
        ("loops", loops.prepare, LOOP_CASES),
        ("csmith", csmith.Programs(Cache(folder / "cache")).prepare, CSMITH_CASES),
    ]:
        for case in range(1, count + 1):
            cases[f"{family}-{case}"] = partial(prepare, case), ROTATION[case % len(ROTATION)]

    def check(name: str) -> str:
        prepare, build = cases[name]
        with kept_on_failure(folder / name) as case_folder:
            comparison.check(prepare(case_folder), BUILDS.get(arguments.build, build), case_folder)
        return ""

    return run_cases(select(parser, list(cases), arguments.only or []), check, arguments.jobs)


if __name__ == "__main__":
    sys.exit(run_main(main))
