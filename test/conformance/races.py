#!/usr/bin/python3
"""Checks `drts explore` and `drts replay` on the buggy programs in test/races/Inputs/.

Each ends well on its usual schedule. Its bug must be found within 200 runs if it needs one
preemption, and within 5,000 otherwise. The failure must repeat in every replay, and in other
builds. The mended twin must not be reported.
"""

import argparse
import json
import re
import resource
import sys
from pathlib import Path
from typing import Any

from suite.builds import HOST, TRIPLES, Build, Failure, Program, execute, spell
from suite.cases import kept_on_failure, make_parser, positive, run_cases, run_main, select

RACES = Path(__file__).resolve().parent.parent / "races" / "Inputs"
RUNS_FOR_ONE_PREEMPTION = 200
RUNS_FOR_MORE = 5000
LEAST_TICKS = 100_000

USUAL = Build("-O2")
OTHERS = {
    "O0": Build("-O0 -g"),
    **{target: Build("-O2", target) for target in TRIPLES if target != HOST},
}


class Race:
    def __init__(self, source: Path, arguments: argparse.Namespace, folder: Path) -> None:
        self._source = source
        self._arguments = arguments
        self._folder = folder
        self._drts = arguments.build_dir / "bin" / "drts"
        stated = re.search(r"^// Options: (.*)$", source.read_text(), re.MULTILINE)
        self._options = stated[1].split() if stated else []

    def check(self) -> str:
        stated = re.search(r"^// Preemptions: (\d)$", self._source.read_text(), re.MULTILINE)
        if stated is None:
            raise Failure("its first comment has no line '// Preemptions: N'")
        limit = RUNS_FOR_ONE_PREEMPTION if stated[1] == "1" else RUNS_FOR_MORE

        buggy = self._build(USUAL)
        ends = not any(option.startswith("--until") for option in self._options)
        if ends and (ticks := buggy.run().ticks) < LEAST_TICKS:
            raise Failure(f"it has only {ticks} ticks in which to hide its bug")
        result = self._explore(buggy, limit)
        if not result["found"]:
            raise Failure(f"not found in {limit} runs")
        failure = json.loads((self._folder / "failure.drts").read_text())["failure"]
        for _ in range(self._arguments.replays):
            self._replay(buggy, failure)
        for name in self._arguments.replay_on or ["O0", "aarch64"]:
            self._replay(self._build(OTHERS[name]), failure)

        if self._explore(self._build(USUAL, "mended"), self._arguments.twin_runs)["found"]:
            raise Failure("its mended twin is reported")
        return (
            f"{failure['kind']} in run {result['runs']} of {limit}, "
            f"with {result['departures']} departure(s)"
        )

    def _build(self, build: Build, twin: str = "") -> Program:
        is_cxx = self._source.suffix == ".cpp"
        compiler = self._drts.with_name("drts-clang++" if is_cxx else "drts-clang")
        flags = ["--drts-preempt=access", "-D_GNU_SOURCE", "-Wall", "-Wextra", "-Werror"]
        flags += ["-std=c++20"] * is_cxx + ["-DMENDED"] * bool(twin)
        return build.compile(compiler, [*flags, self._source], self._folder, twin)

    def _explore(self, program: Program, runs: int) -> Any:
        options = ["--quiet", f"--runs={runs}", "--json=result.json", "-o", "failure.drts"]
        command = [str(self._drts), "explore", *options, *self._options, "--", *program.command]
        process = execute(command, self._folder)
        if process.returncode not in (0, 1):
            raise Failure(f"status {process.returncode}: {spell(command)}\n{process.stderr}")
        return json.loads((self._folder / "result.json").read_text())

    def _replay(self, program: Program, failure: Any) -> None:
        summary = self._folder / "summary.json"
        summary.unlink(missing_ok=True)
        options = [f"--summary={summary.name}", "failure.drts"]
        command = [str(self._drts), "replay", *options, "--", *program.command]
        process = execute(command, self._folder)
        schedule = json.loads(summary.read_text())["schedule_hash"] if summary.exists() else None
        if (process.returncode, schedule) != (failure["code"], failure.get("hash", "none")):
            raise Failure(f"the failure does not repeat: {spell(command)}\n{process.stderr}")


def main() -> int:
    parser = make_parser(__doc__)
    parser.add_argument("--replays", type=positive, default=100, metavar="N", help="default: 100")
    parser.add_argument(
        "--twin-runs", type=positive, default=RUNS_FOR_MORE, metavar="N", help="default: 5000"
    )
    parser.add_argument(
        "--replay-on", action="append", choices=OTHERS, help="default: O0 and aarch64"
    )
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sources = {path.stem: path for path in sorted(RACES.iterdir()) if path.suffix in (".c", ".cpp")}

    def check(name: str) -> str:
        with kept_on_failure(arguments.build_dir / "conformance" / "races" / name) as folder:
            return Race(sources[name], arguments, folder).check()

    return run_cases(select(parser, list(sources), arguments.only or []), check, arguments.jobs)


if __name__ == "__main__":
    sys.exit(run_main(main))
