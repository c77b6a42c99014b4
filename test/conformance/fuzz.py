#!/usr/bin/python3
"""Fuzzes drts's own parsers with libFuzzer, under ASan and UBSan.

Each starts from the stored samples of its format, and from the inputs that once broke it, which are
in test/fuzz/Inputs/ as PARSER-WHAT. A failure's input stays in the build directory.
"""

import argparse
import re
import shutil
import subprocess
import sys
from pathlib import Path

from suite.builds import Failure, spell
from suite.cases import kept_on_failure, make_parser, positive, run_cases, run_main, select

TESTS = Path(__file__).resolve().parent.parent
SAMPLES = {
    "options": "fuzz/Inputs/options.txt",
    "model": "unit/format/samples/model-v*.json",
    "weights": "unit/format/samples/weights-v*.json",
    "prices": "unit/format/samples/prices-v*.json",
    "phases": "unit/format/samples/phases-v*.json",
    "task-set": "analysis/Inputs/task-set-v*.json",
    "schedule": "explore/Inputs/pose-v*.drts",
    "ignore-list": "fuzz/Inputs/ignored*.txt",
    "trace": "tools/Inputs/trace-v*.drts",
    "recording": "runtime/Inputs/udp-controller-v*.rec",
    "profile": "tools/Inputs/profile-v*.drts",
    "instructions": "fuzz/Inputs/instructions.bin",
    "firmware-log": "fuzz/Inputs/board-log.bin",
    "linker-script": "../docs/examples/firmware/board.ld",
}
# More than a path's limit, and for a recording more than the runtime's buffer.
MAX_BYTES = 8192
MAX_RECORDING_BYTES = 80_000
HANG_S = 10
REPORT_LINES = 40


def fuzz(name: str, arguments: argparse.Namespace, folder: Path) -> str:
    samples = sorted(TESTS.glob(SAMPLES[name]))
    if not samples:
        raise Failure(f"there is no sample {SAMPLES[name]}")
    corpus = folder / "corpus"
    corpus.mkdir()
    for seed in [*samples, *(TESTS / "fuzz" / "Inputs").glob(f"{name}-*")]:
        shutil.copy(seed, corpus)

    command: list[str | Path] = [
        arguments.build_dir / "test" / "fuzz" / "parser_fuzzer",
        f"--parser={name}",
        f"-runs={arguments.runs}" if arguments.runs else f"-max_total_time={arguments.seconds}",
        f"-seed={arguments.seed}",
        f"-max_len={MAX_RECORDING_BYTES if name == 'recording' else MAX_BYTES}",
        f"-timeout={HANG_S}",
        "-close_fd_mask=2",
        "-print_funcs=0",
        "-reload=0",
        corpus,
    ]
    run = subprocess.run(command, cwd=folder, stderr=subprocess.PIPE, text=True, errors="replace")
    done = re.search(r"^#(\d+)\s+DONE\s+cov: (\d+)", run.stderr, re.MULTILINE)
    if run.returncode != 0 or done is None:
        report = [line for line in run.stderr.splitlines() if not re.match(r"#\d+\t|INFO", line)]
        raise Failure("\n".join([spell(command), *report[:REPORT_LINES]]))
    return f"{done[1]} executions, {done[2]} edges"


def main() -> int:
    parser = make_parser(__doc__)
    length = parser.add_mutually_exclusive_group()
    length.add_argument(
        "--seconds", type=positive, default=600, metavar="N", help="for each parser; default: 600"
    )
    length.add_argument("--runs", type=positive, metavar="N", help="so many inputs for each parser")
    parser.add_argument("--seed", type=positive, default=0, metavar="N", help="default: a new one")
    arguments = parser.parse_args()

    # The tests' short search may run during a long one.
    home = arguments.build_dir / "conformance" / ("fuzz-runs" if arguments.runs else "fuzz")

    def check(name: str) -> str:
        with kept_on_failure(home / name) as folder:
            return fuzz(name, arguments, folder)

    return run_cases(select(parser, list(SAMPLES), arguments.only or []), check, arguments.jobs)


if __name__ == "__main__":
    sys.exit(run_main(main))
