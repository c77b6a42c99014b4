"""Builds a subject with fast paths on and off, and compares the two at each slice length."""

import threading
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from disturbed.subject import DISTURBER_DIR, Subject
from suite import prices
from suite.builds import PLAIN_CLANG, TRIPLES, Build, Failure, Outcome, Program, mismatch, succeed

# The ticks in a slice, and how many slices an endless subject gets. A guard meets its boundary
# most often in short ones, and they cost the least.
SLICES = {100: 2000, 1_000: 400, 10_000: 100, 100_000: 50}
LEAST_PREEMPTIONS = min(SLICES.values())


def first_difference(a: Outcome, b: Outcome) -> str:
    """The disturber prints a line at each preemption, so this finds what the trace cannot."""
    for line_a, line_b in zip_longest(a.output.splitlines(), b.output.splitlines()):
        if line_a != line_b:
            return f"The outputs part where A has {line_a!r}, and B {line_b!r}\n"
    return ""


class Comparison:
    def __init__(self, build_dir: Path, folder: Path, priced: bool) -> None:
        self.priced = priced
        self.bin = build_dir / "bin"
        self.folder = folder
        self.lock = threading.Lock()
        self.disturbers: dict[str, Path] = {}

    def disturber(self, target: str) -> Path:
        with self.lock:
            if target not in self.disturbers:
                path = self.folder / f"disturber-{target}.o"
                flags = [f"--target={TRIPLES[target]}", "-O2", "-fPIC", "-c"]
                source = DISTURBER_DIR / "disturber.c"
                succeed([PLAIN_CLANG, *flags, source, "-o", path], self.folder)
                self.disturbers[target] = path
            return self.disturbers[target]

    def compile(self, subject: Subject, build: Build, fast_paths: str, folder: Path) -> Program:
        inputs = [f"--drts-fast-paths={fast_paths}", str(subject.source)]
        inputs.append(str(self.disturber(build.target)))
        flags = [*subject.flags, f"-I{DISTURBER_DIR}", "-fuse-ld=lld", "-lm"]
        # `env` would take a path with a '=' for a setting.
        name = f"{build.name}-{fast_paths}".replace("=", "-")
        return build.compile(self.bin / subject.compiler, [*inputs, *flags], folder, name)

    def with_prices(self, subject: Subject, build: Build, folder: Path) -> Subject:
        def with_flag(flag: str) -> Subject:
            return replace(subject, flags=(*subject.flags, flag))

        def compile_with(flag: str) -> Program:
            return self.compile(with_flag(flag), build, "off", folder)

        return with_flag(prices.make_prices(self.bin / "drts", folder, compile_with))

    def check(self, subject: Subject, build: Build, folder: Path) -> None:
        if self.priced:
            subject = self.with_prices(subject, build, folder)
        programs = [self.compile(subject, build, side, folder) for side in ["off", "on"]]
        for ticks, count in SLICES.items():
            # As part of the command, the setting is in every message and in `drts diff --run`.
            setting = f"DISTURBER={ticks} {subject.leap} {0 if subject.ends else count}"
            off, on = (
                replace(program, command=("env", setting, *program.command, *subject.arguments))
                for program in programs
            )
            rate = prices.RATE if self.priced else 1
            expected, actual = off.run(f"rate={rate}"), on.run(f"rate={rate}")
            if actual != expected:
                raise Failure(
                    f"with slices of {ticks} ticks:\n{first_difference(expected, actual)}"
                    + mismatch(self.bin / "drts", (off, expected), (on, actual))
                )
            least = LEAST_PREEMPTIONS if subject.ends else count
            if subject.ends and self.priced:
                # Low prices for its hot code leave a subject fewer slices.
                least = min(least, 1 + expected.ticks // (2 * ticks * rate))
            if expected.preemptions < least:
                raise Failure(f"too few preemptions with slices of {ticks} ticks: {expected}")
