"""Builds a program in one of several variants."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from .process import run
from .settings import Settings
from .sources import FLAGS_FILE, Program


@dataclass(frozen=True)
class Variant:
    name: str
    uses_drts: bool
    flags: tuple[str, ...] = ()


PLAIN = Variant("plain", uses_drts=False)
DEFAULT_COUNTER = Variant("drts", uses_drts=True)
OPTIMIZED = Variant("optimized", uses_drts=True, flags=("--drts-count=optimized",))
PORTABLE = Variant("portable", uses_drts=True, flags=("--drts-count=portable",))
PROFILE = Variant("profile-generate", uses_drts=False, flags=("-fprofile-generate",))

# What the overhead section can compare with the plain build.
VARIANTS = {variant.name: variant for variant in (OPTIMIZED, PORTABLE, PROFILE)}


@dataclass(frozen=True)
class Build:
    executable: Path
    object_file: Path
    # CPU time without linking; None if an earlier build was reused.
    compile_seconds: float | None

    def text_bytes(self) -> int:
        """Machine code only: the "text" total of `size` includes constants and unwind tables."""
        listing = run(["size", "-A", self.object_file]).stdout
        return sum(int(size) for size in re.findall(r"^\.text\S*\s+(\d+)", listing, re.MULTILINE))


def build(settings: Settings, program: Program, variant: Variant, reuse: bool = True) -> Build:
    """A drts build is never reused, since no dependency file names the pass or the runtime."""
    executable = settings.work_dir / variant.name / program.name
    object_file = executable.with_suffix(".o")
    dependencies = executable.with_suffix(".d")
    stamp = executable.with_suffix(".command")

    driver = _driver(settings, program, variant)
    compile_command = [*driver, *FLAGS_FILE.read_text().split()]
    compile_command += ["-std=c++20"] if program.is_cxx else []
    compile_command += settings.extra_flags if variant.uses_drts else []
    compile_command += ["-c", str(program.source), "-o", str(object_file)]
    compile_command += ["-MD", "-MF", str(dependencies)]
    link_command = [*driver, *(settings.extra_flags if variant.uses_drts else [])]
    link_command += [str(object_file), "-o", str(executable), "-pthread", "-lm"]
    commands = f"{shlex.join(compile_command)}\n{shlex.join(link_command)}\n"

    if reuse and not variant.uses_drts and _is_current(executable, dependencies, stamp, commands):
        return Build(executable, object_file, None)
    executable.parent.mkdir(parents=True, exist_ok=True)
    stamp.unlink(missing_ok=True)
    seconds = run(compile_command).cpu_seconds
    run(link_command)
    stamp.write_text(commands)
    return Build(executable, object_file, seconds)


def _driver(settings: Settings, program: Program, variant: Variant) -> list[str]:
    name = "clang++" if program.is_cxx else "clang"
    if variant.uses_drts:
        return [str(settings.build_dir / "bin" / f"drts-{name}"), "-O2", *variant.flags]
    # drts-clang turns contraction off, and the checksums must agree.
    return [f"{name}-19", "-O2", "-ffp-contract=off", *variant.flags]


def _is_current(executable: Path, dependencies: Path, stamp: Path, commands: str) -> bool:
    try:
        inputs = shlex.split(dependencies.read_text().replace("\\\n", " "))[1:]
        newest = max(Path(name).stat().st_mtime_ns for name in inputs)
        return stamp.read_text() == commands and newest <= executable.stat().st_mtime_ns
    except FileNotFoundError:
        return False
