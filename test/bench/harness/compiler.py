"""Builds a program in one of several variants."""

import re
import shlex
from collections.abc import Sequence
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
ACCESS = Variant("access", uses_drts=True, flags=(*PORTABLE.flags, "--drts-preempt=access"))
TSAN = Variant("tsan", uses_drts=False, flags=("-fsanitize=thread",))
# Only their sizes are measured.
PLAIN_SMALL = Variant("plain-Os", uses_drts=False, flags=("-Os",))
PORTABLE_SMALL = Variant("portable-Os", uses_drts=True, flags=(*PORTABLE.flags, "-Os"))
# Never compiled: it is linked from the portable build's object file.
PREEMPTED = Variant("preempted", uses_drts=True, flags=PORTABLE.flags)
# The ways to measure that one, which preemption.py explains.
LESS_SWITCHES = Variant("less switches", uses_drts=True)
BETWEEN_SWITCHES = Variant("between switches", uses_drts=True)
WITH_SWITCHES = Variant("with switches", uses_drts=True)

COUNTERS = (OPTIMIZED, PORTABLE)

# What the overhead section can compare with the plain build.
VARIANTS = {variant.name: variant for variant in (*COUNTERS, PREEMPTED, PROFILE, ACCESS, TSAN)}


@dataclass(frozen=True)
class Build:
    executable: Path
    object_file: Path
    # CPU time without linking, if nothing else was built meanwhile; None if a build was reused.
    compile_seconds: float | None

    def text_bytes(self) -> int:
        """Machine code only: the "text" total of `size` includes constants and unwind tables."""
        listing = run(["size", "-A", self.object_file]).stdout
        return sum(int(size) for size in re.findall(r"^\.text\S*\s+(\d+)", listing, re.MULTILINE))


def build(settings: Settings, program: Program, variant: Variant, reuse: bool = True) -> Build:
    """A drts build is never reused, since no dependency file names the pass or the runtime."""
    object_file = _object_file(settings, program, variant)
    executable = object_file.with_suffix("")
    dependencies = executable.with_suffix(".d")
    stamp = executable.with_suffix(".command")

    compile_command = _compile_command(settings, program, variant)
    link_command = _link_command(settings, program, variant, [str(object_file)], executable)
    commands = f"{shlex.join(compile_command)}\n{shlex.join(link_command)}\n"

    if reuse and not variant.uses_drts and _is_current(executable, dependencies, stamp, commands):
        return Build(executable, object_file, None)
    stamp.unlink(missing_ok=True)
    seconds = compile_seconds(settings, program, variant)
    run(link_command)
    stamp.write_text(commands)
    return Build(executable, object_file, seconds)


def compile_seconds(settings: Settings, program: Program, variant: Variant) -> float:
    """Compiles without linking, and returns the CPU time that it took."""
    _object_file(settings, program, variant).parent.mkdir(parents=True, exist_ok=True)
    return run(_compile_command(settings, program, variant)).cpu_seconds


def build_helper(settings: Settings, program: Program) -> Path:
    """An object file that can call the runtime, but is not counted."""
    object_file = _object_file(settings, program, PLAIN)
    object_file.parent.mkdir(parents=True, exist_ok=True)
    flags = ["-D__DRTS__", "-D_GNU_SOURCE", f"-I{settings.build_dir / 'include'}"]
    run([*_compile_command(settings, program, PLAIN), *flags])
    return object_file


def link(
    settings: Settings, program: Program, variant: Variant, inputs: Sequence[str], executable: Path
) -> None:
    executable.parent.mkdir(parents=True, exist_ok=True)
    run(_link_command(settings, program, variant, inputs, executable))


def _object_file(settings: Settings, program: Program, variant: Variant) -> Path:
    return settings.work_dir / variant.name / f"{program.name}.o"


def _compile_command(settings: Settings, program: Program, variant: Variant) -> list[str]:
    object_file = _object_file(settings, program, variant)
    command = [*_driver(settings, program, variant), *FLAGS_FILE.read_text().split()]
    command += ["-std=c++20"] if program.is_cxx else []
    command += settings.extra_flags if variant.uses_drts else []
    command += ["-c", str(program.source), "-o", str(object_file)]
    return [*command, "-MD", "-MF", str(object_file.with_suffix(".d"))]


def _link_command(
    settings: Settings, program: Program, variant: Variant, inputs: Sequence[str], executable: Path
) -> list[str]:
    command = _driver(settings, program, variant)
    command += settings.extra_flags if variant.uses_drts else []
    return [*command, *inputs, "-o", str(executable), "-pthread", "-lm"]


def _driver(settings: Settings, program: Program, variant: Variant) -> list[str]:
    name = "clang++" if program.is_cxx else "clang"
    if variant.uses_drts:
        return [str(settings.tool(f"drts-{name}")), "-O2", *variant.flags]
    # drts-clang turns contraction off, and the checksums must agree.
    return [f"{name}-19", "-O2", "-ffp-contract=off", *variant.flags]


def _is_current(executable: Path, dependencies: Path, stamp: Path, commands: str) -> bool:
    try:
        inputs = shlex.split(dependencies.read_text().replace("\\\n", " "))[1:]
        newest = max(Path(name).stat().st_mtime_ns for name in inputs)
        return stamp.read_text() == commands and newest <= executable.stat().st_mtime_ns
    except FileNotFoundError:
        return False
