"""What the checks that run another project's thread tests share."""

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
from argparse import ArgumentParser
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from suite.builds import MESSAGE_LINES, ONE_EPOCH, Failure, Words, spell, succeed
from suite.cases import make_parser, positive

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "conformance.md"


def make_suite_parser(description: str | None) -> ArgumentParser:
    parser = make_parser(description)
    parser.add_argument(
        "--known",
        type=Path,
        default=MANUAL,
        metavar="FILE",
        help=f"the page whose tables list the known failures; default: {MANUAL.name}",
    )
    parser.add_argument(
        "--time-limit", type=positive, default=300, metavar="SECONDS", help="of one run"
    )
    return parser


def unpack(tarballs: str, package: str, depth: int, members: Sequence[str], folder: Path) -> None:
    if folder.exists():
        return
    found = sorted(Path("/usr/src").glob(tarballs))
    if not found:
        raise Failure(f"there is no /usr/src/{tarballs}; install {package}")
    partial = folder.with_name(folder.name + ".partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    options = [f"--strip-components={depth}", "--wildcards", "--no-wildcards-match-slash"]
    succeed(["tar", "-xf", found[-1], *options, *members], partial)
    partial.rename(folder)


def read_known_failures(page: Path, heading: str, names: Sequence[str]) -> dict[str, str]:
    """From the rows "| `NAME`, `NAME` | CAUSE |" under that heading."""
    section = page.read_text().partition(f"## {heading}\n")[2].partition("\n## ")[0]
    causes = {}
    for tests, cause in re.findall(r"^\| *(`[^|]*)\|(.*)\|$", section, re.MULTILINE):
        for name in re.findall(r"`([^`]*)`", tests):
            if name not in names or name in causes or not cause.strip():
                raise Failure(f"{page}: '{name}' must be a test, listed once, with a cause")
            causes[name] = cause.strip()
    return causes


class Compiler:
    """Keeps what it has compiled for as long as it stays the same itself."""

    def __init__(self, command: Path, parts: Sequence[Path], home: Path) -> None:
        self.command = command
        digest = hashlib.sha256(succeed([command, "--version"], Path.cwd()).encode())
        for part in parts:
            digest.update(part.read_bytes())
        self.folder = home / command.name / digest.hexdigest()[:16]
        for stale in self.folder.parent.glob("*"):
            if stale != self.folder:
                shutil.rmtree(stale)
        self.folder.mkdir(parents=True, exist_ok=True)

    @staticmethod
    def of_drts(build_dir: Path, name: str, home: Path) -> "Compiler":
        wrapper = build_dir / "bin" / name
        return Compiler(wrapper, [wrapper, build_dir / "lib" / "drts" / "drts-pass.so"], home)

    def keep(self, inputs: Words, suffix: str, make: Callable[[Path], object]) -> Path:
        """The file that `make` writes, which depends only on the inputs."""
        path = self.folder / (hashlib.sha256(spell(inputs).encode()).hexdigest()[:32] + suffix)
        if not path.exists():
            # Renamed once it is whole, so that an interrupted run leaves no part of it.
            with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
                make(Path(scratch) / path.name)
                (Path(scratch) / path.name).replace(path)
        return path

    def compile(self, arguments: Words, suffix: str = ".o") -> Path:
        return self.keep(
            arguments,
            suffix,
            lambda path: succeed([self.command, "-c", *arguments, "-o", path], self.folder),
        )

    def link(self, arguments: Words, path: Path) -> Path:
        succeed([self.command, *arguments, "-fuse-ld=lld", "-o", path], path.parent)
        return path


@dataclass(frozen=True)
class Schedule:
    hash: str
    ticks: int
    preemptions: int
    unrepeatable: list[str]


@dataclass(frozen=True)
class Test:
    """A program, and how to tell from its status whether it has passed."""

    command: Words
    folder: Path
    time_limit: int
    environment: Mapping[str, str]
    is_expected: Callable[[int], bool] = lambda status: status == 0

    def run(self, options: str = "") -> None:
        # A file and a session of its own, since it may leave children behind.
        log = self.folder / "output"
        with log.open("wb") as output, subprocess.Popen(
            ["prlimit", "--core=0", *self.command],
            cwd=self.folder,
            env={**os.environ, **self.environment, "DRTS_OPTIONS": options},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as process:
            try:
                status = process.wait(self.time_limit)
                problem = "" if self.is_expected(status) else f"status {status}"
            except subprocess.TimeoutExpired:
                problem = f"no end within {self.time_limit} s"
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
        if problem:
            lines = log.read_text(errors="backslashreplace").splitlines()[-MESSAGE_LINES:]
            heading = f"{problem}: DRTS_OPTIONS={options} {spell(self.command)}"
            raise Failure("\n".join([heading, *(line[-200:] for line in lines)]))

    def run_on(self, clock: str, options: Sequence[str]) -> Schedule:
        file = self.folder / f"{clock}.json"
        self.run(":".join([f"clock={clock}", ONE_EPOCH, f"summary={file.name}", *options]))
        try:
            summary = json.loads(file.read_bytes())
        except (OSError, ValueError):
            raise Failure(f"no summary on the {clock} clock: {spell(self.command)}") from None
        return Schedule(
            summary["schedule_hash"],
            summary["ticks"],
            summary["preemptions"],
            summary.get("unrepeatable", []),
        )

    def run_on_both_clocks(self, options: Sequence[str] = ()) -> Schedule:
        virtual, real = self.run_on("virtual", options), self.run_on("real", options)
        if virtual.hash != real.hash:
            raise Failure(f"the clocks give two schedules:\n{virtual}\n{real}")
        return virtual


class Tally:
    """Counts the tests that pass with plain clang, and holds their results against the manual's."""

    def __init__(self, title: str, known: Mapping[str, str]) -> None:
        self.title = title
        self.known = known
        self.tried: list[str] = []
        self.passed: list[Schedule | None] = []

    def judge(self, name: str, attempt: Callable[[], Schedule | None]) -> str:
        """Returns a remark. `attempt` gives None if it has compared no schedules."""
        try:
            schedule = attempt()
        except Failure:
            self.tried.append(name)
            if name not in self.known:
                raise
            return f"known to fail: {self.known[name]}"
        self.tried.append(name)
        self.passed.append(schedule)
        if schedule is None:
            return ""
        if schedule.unrepeatable:
            return f"marked as not repeatable: {'; '.join(schedule.unrepeatable)}"
        if name in self.known:
            raise Failure("it is listed as a failure, and passes")
        return ""

    def __str__(self) -> str:
        text = f"{self.title}: {len(self.passed)} of {len(self.tried)} pass"
        if schedules := [schedule for schedule in self.passed if schedule]:
            preempted = sum(schedule.preemptions > 0 for schedule in schedules)
            marked = sum(bool(schedule.unrepeatable) for schedule in schedules)
            text += f" with equal hashes ({preempted} preempted, {marked} marked as not repeatable)"
        return text
