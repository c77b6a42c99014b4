"""Builds a program in one of several ways, runs it, and compares the runs."""

import json
import os
import platform
import shlex
import subprocess
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

HOST = platform.machine()
PLAIN_CLANG = Path("clang-19")
TRIPLES = {
    "x86_64": "x86_64-linux-gnu",
    "aarch64": "aarch64-linux-gnu",
    "riscv64": "riscv64-linux-gnu",
    "arm": "arm-linux-gnueabihf",
}
if HOST == "x86_64":
    TRIPLES["i686"] = "i686-linux-gnu"
# Only there to end what hangs.
TIME_LIMIT_S = 120
MESSAGE_LINES = 12

Words = Sequence[str | Path]

# For runs that are compared: the two clocks have different epochs by default.
ONE_EPOCH = "epoch=1735689600"


class Failure(Exception):
    pass


def spell(command: Words) -> str:
    return shlex.join(map(str, command))


def execute(
    command: Words, folder: Path, environment: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, "DRTS_OPTIONS": "", **(environment or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="backslashreplace",
            timeout=TIME_LIMIT_S,
        )
    except subprocess.TimeoutExpired:
        raise Failure(f"no end within {TIME_LIMIT_S} s: {spell(command)}") from None
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from None


def succeed(command: Words, folder: Path, environment: Mapping[str, str] | None = None) -> str:
    """Returns the standard output of a command that must exit with 0."""
    process = execute(command, folder, environment)
    if process.returncode != 0:
        message = process.stderr.splitlines()[:MESSAGE_LINES]
        raise Failure("\n".join([f"status {process.returncode}: {spell(command)}", *message]))
    return process.stdout


@dataclass(frozen=True)
class Outcome:
    output: str
    ticks: int
    schedule_hash: str
    preemptions: int

    def __str__(self) -> str:
        return (
            f"{self.ticks} ticks, hash {self.schedule_hash}, {self.preemptions} preemptions,"
            f" output {self.output.strip()[-80:]!r}"
        )


@dataclass(frozen=True)
class Build:
    flags: str
    target: str = HOST
    llvm: int = 19

    @property
    def name(self) -> str:
        """Such as "aarch64-llvm19-O2-flto=thin"."""
        return f"{self.target}-llvm{self.llvm}{self.flags.replace(' ', '')}"

    def compile(self, compiler: Path, arguments: Words, folder: Path, name: str = "") -> "Program":
        flags = [f"--drts-llvm={self.llvm}"] if self.llvm != Build.llvm else []
        emulator = []
        if self.target != HOST:
            flags.append(f"--target={TRIPLES[self.target]}")
        if self.target not in [HOST, "i686"]:
            emulator = [f"qemu-{self.target}", "-L", f"/usr/{TRIPLES[self.target]}"]
            emulator += ["-R", "64G"] if "64" in self.target else []
        path = folder / (name or self.name)
        succeed([compiler, *flags, *self.flags.split(), *arguments, "-o", path], folder)
        return Program(path, (*emulator, str(path)))


@dataclass(frozen=True)
class Program:
    path: Path
    command: tuple[str, ...]
    options: tuple[str, ...] = ()

    def run(self, *options: str) -> Outcome:
        # One program may be run by several threads at once.
        summary_file = self.path.with_name(f"{self.path.name}.{threading.get_ident()}.json")
        summary_file.unlink(missing_ok=True)
        # Only its name is given, since a folder's could hold a ':'.
        text = ":".join(["clock=virtual", f"summary={summary_file.name}", *self.options, *options])
        output = succeed(self.command, self.path.parent, {"DRTS_OPTIONS": text})
        try:
            summary = json.loads(summary_file.read_bytes())
        except (OSError, ValueError):
            raise Failure(f"no summary: {spell(self.command)}") from None
        return Outcome(output, summary["ticks"], summary["schedule_hash"], summary["preemptions"])


def mismatch(drts: Path, a: tuple[Program, Outcome], b: tuple[Program, Outcome]) -> str:
    """Describes two runs that should have been the same, and where their counts part."""
    command: Words = [drts, "diff", "--run", spell(a[0].command), spell(b[0].command)]
    process = execute(command, a[0].path.parent)
    return (
        f"A is {a[0].path.name}: {a[1]}\nB is {b[0].path.name}: {b[1]}\n"
        f"$ {spell(command)}\n{process.stdout or process.stderr}"
    )
