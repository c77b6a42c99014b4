#!/usr/bin/python3
"""Checks that the demo and an interpreter each give one schedule hash and one output.

The runs are spread evenly over: with and without CPU load, with and without a trace, and as root
and as an ordinary user. Only root can do the last.
"""

import argparse
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from suite.builds import ONE_EPOCH, Failure

HERE = Path(__file__).resolve().parent
SCRIPTS = HERE.parent.parent / "tools" / "scripts"
LEAST_PREEMPTIONS = 100
AS_NOBODY = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]


@dataclass(frozen=True)
class Conditions:
    clock: str
    loaded: bool = False
    traced: bool = False
    as_nobody: bool = False


@dataclass(frozen=True)
class Outcome:
    schedule_hash: str
    preemptions: int
    output: str


def build_demo(build_dir: Path) -> Path:
    subprocess.run([SCRIPTS / "build-demo", build_dir], check=True)
    return build_dir / "demo" / "autopilot-drts"


def build_interpreter(build_dir: Path) -> Path:
    program = build_dir / "conformance" / "interpreter"
    inputs = HERE / "Inputs"
    subprocess.run(
        [SCRIPTS / "compile-if-stale", build_dir, inputs, program, build_dir / "bin" / "drts-clang"]
        + ["-O2", "-isystem", "/usr/share/duktape", inputs / "interpreter.c", "-pthread", "-lm"],
        check=True,
    )
    return program


PROGRAMS: dict[str, Callable[[Path], Path]] = {"demo": build_demo, "duktape": build_interpreter}


@contextmanager
def cpu_load(wanted: bool) -> Iterator[None]:
    # The kernel ends each of them even if this process is killed.
    spin = ["setpriv", "--pdeathsig=KILL", "sh", "-c", "while :; do :; done"]
    spinners = [subprocess.Popen(spin) for _ in os.sched_getaffinity(0) if wanted]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


class Runner:
    """Runs a copy of a program in a folder that the ordinary user can reach."""

    def __init__(self, drts: Path, program: Path, folder: Path) -> None:
        self.drts = drts
        self.program = folder / program.name
        self.results = folder / "results"
        shutil.copy(program, self.program)
        self.results.mkdir()
        self.program.chmod(0o755)
        folder.chmod(0o755)
        if os.geteuid() == 0:
            shutil.chown(self.results, "nobody")

    def run(self, conditions: Conditions, *more_options: str) -> Outcome:
        summary_file, trace = self.results / "summary.json", self.results / "trace"
        summary_file.unlink(missing_ok=True)
        trace.unlink(missing_ok=True)
        options = [f"clock={conditions.clock}", ONE_EPOCH, f"summary={summary_file.name}"]
        options += more_options
        if conditions.traced:
            options.append(f"trace={trace.name}")
        process = subprocess.run(
            [*(AS_NOBODY if conditions.as_nobody else []), self.program],
            cwd=self.results,
            env={**os.environ, "DRTS_OPTIONS": ":".join(options)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        if process.returncode != 0:
            raise Failure(f"{conditions}: status {process.returncode}\n{process.stderr}")
        summary = json.loads(summary_file.read_bytes())
        if not summary["repeatable"]:
            raise Failure(f"{conditions}: not repeatable: {summary['unrepeatable']}")
        if conditions.traced:
            self.check_trace(trace, conditions, summary["schedule_hash"])
        return Outcome(summary["schedule_hash"], summary["preemptions"], process.stdout)

    def check_trace(self, trace: Path, conditions: Conditions, schedule_hash: str) -> None:
        dump = subprocess.check_output([self.drts, "dump", trace], text=True)
        if f" hash={schedule_hash} " not in dump:
            raise Failure(f"{conditions}: the trace does not end with the summary's hash")
        releases = re.findall(r" release=(\d+) real=(\d+)$", dump, re.MULTILINE)
        if not releases:
            raise Failure(f"{conditions}: the trace shows no release")
        for release, real in releases:
            if conditions.clock == "real" and int(real) < int(release):
                raise Failure(f"{conditions}: the job released at {release} ns began at {real} ns")


def spread(clock: str, runs: int) -> Iterator[tuple[Conditions, int]]:
    """Each combination of conditions, with its share of the runs."""
    users = [False, True] if os.geteuid() == 0 else [False]
    combinations = list(itertools.product([True, False], [True, False], users))
    for index, combination in enumerate(combinations):
        if share := len(range(index, runs, len(combinations))):
            yield Conditions(clock, *combination), share


def check(runner: Runner, runs: dict[str, int]) -> Outcome:
    expected = runner.run(Conditions("virtual"))
    if expected.preemptions < LEAST_PREEMPTIONS or not expected.output:
        raise Failure(f"too few preemptions, or no output: {expected}")

    # Otherwise a hash that covers nothing would pass.
    model = runner.results / "model.json"
    model.write_text('{"version": 1, "a": 1.01}')
    other = runner.run(Conditions("virtual"), f"model={model.name}")
    if other.schedule_hash == expected.schedule_hash or other.output == expected.output:
        raise Failure(f"another model should change the hash and the output: {other}")

    for clock, count in runs.items():
        for conditions, share in spread(clock, count):
            print(f"  {share} runs, {conditions}", file=sys.stderr, flush=True)
            with cpu_load(conditions.loaded):
                for _ in range(share):
                    if (outcome := runner.run(conditions)) != expected:
                        raise Failure(f"{conditions}:\n  got      {outcome}\n  expected {expected}")
    return expected


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build-dir", type=Path, required=True, metavar="DIR")
    parser.add_argument("--virtual-runs", type=int, default=1000, metavar="N", help="default: 1000")
    parser.add_argument("--real-runs", type=int, default=50, metavar="N", help="default: 50")
    parser.add_argument("--program", choices=PROGRAMS, action="append", help="default: all")
    arguments = parser.parse_args()
    runs = {"virtual": arguments.virtual_runs, "real": arguments.real_runs}
    if min(runs.values()) < 0 or sum(runs.values()) == 0:
        parser.error("the numbers of runs must not be negative, or both zero")
    build_dir: Path = arguments.build_dir.resolve()
    users = "root and nobody" if os.geteuid() == 0 else "this user only (run as root for both)"

    status = 0
    for name in arguments.program or PROGRAMS:
        try:
            program = PROGRAMS[name](build_dir)
            # Not under $TMPDIR, which may be private.
            with tempfile.TemporaryDirectory(prefix="drts.", dir="/tmp") as folder:
                outcome = check(Runner(build_dir / "bin" / "drts", program, Path(folder)), runs)
        except (Failure, subprocess.CalledProcessError) as failure:
            print(f"{name}: FAILED: {failure}", flush=True)
            status = 1
            continue
        print(
            f"{name}: one hash ({outcome.schedule_hash}, {outcome.preemptions} preemptions) and one"
            f" output in {runs['virtual']} virtual and {runs['real']} real runs, as {users}",
            flush=True,
        )
    return status


if __name__ == "__main__":
    sys.exit(main())
