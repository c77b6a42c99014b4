#!/usr/bin/python3
"""Runs the runtime's tests on Debian 13's glibc and libstdc++, with drts as it was built here.

Each program is compiled and linked here too. It finds its loader and libraries through a symbolic
link, so one binary runs on either system's, and must have one schedule hash on both.

Some programs are then compiled with Debian 13's headers, and must keep their hash as well.
"""

import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from suite import debian, runtime_tests
from suite.builds import Failure, succeed
from suite.cases import make_parser, run_cases, run_main, select
from suite.runtime_tests import TESTS

TRIPLE = sysconfig.get_config_var("MULTIARCH")
RELEASE = "trixie"
PACKAGES = ["libc6", "libc6-dev", "libgcc-s1", "libstdc++6"]

# Between them, these call most of what the headers rename or wrap.
HEADER_PROGRAMS = [
    "posix/formatted-io.c",
    "posix/stream-locks.c",
    "posix/conditions.c",
    "descriptors/between-tasks.c",
    "descriptors/message-queues.c",
]

# These must pass, but docs/counter.md says why their hashes may differ.
OWN_HASHES = [
    "programs/robot.cpp",  # std::barrier hashes the addresses of threads.
    "scheduling/library-callbacks.c",  # Its own malloc counts libc's allocations.
]
# Debian 12's gdb cannot list the threads of another libc.
LEFT_OUT = ["tools/gdb.c"]


def libraries_in(root: Path) -> Path:
    return root / "usr/lib" / str(TRIPLE)


def link_flags(libraries: str) -> list[str]:
    (loader,) = {path.name for path in Path("/lib", TRIPLE).glob("ld-linux*.so.?")}
    # Unlike a RUNPATH, an RPATH holds for the libraries' own libraries too.
    flag = f"-Wl,--dynamic-linker={libraries}/{loader},--disable-new-dtags,-rpath,{libraries}"
    return ["--start-no-unused-arguments", flag, "--end-no-unused-arguments"]


def run_lit(names: list[str], build: Path, work: Path, libraries: Path, jobs: int) -> int:
    shutil.rmtree(work, ignore_errors=True)
    for name in names:
        link = work / "links" / (TESTS / "runtime" / name).relative_to("/")
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(libraries)
        if name in OWN_HASHES:
            Path(f"{link}.own-hash").touch()
    # lit puts the test's path for %s. Programs for other targets keep their own libraries.
    own_link = f"{work}/links%s"
    compare = shlex.join([str(TESTS / "conformance/Inputs/same-on-own-libc"), own_link, TRIPLE])
    substitutions = [
        (r"%(cc|cxx)\b(?!.*target)", rf"%\1 {shlex.join(link_flags(own_link))}"),
        ("%(both-clocks|hash-of)", rf"{compare} %\1"),
    ]
    return subprocess.call(runtime_tests.lit_command(names, build, work, substitutions, jobs))


def check_headers(case: str, build: Path, work: Path, root: Path) -> str:
    _, level, name = case.split("/", 2)
    folder = work / re.sub(r"\W", "-", case)
    folder.mkdir(parents=True, exist_ok=True)
    libraries = libraries_in(root)
    compile_it = [str(build / "bin/drts-clang"), "-O2", "-D_GNU_SOURCE", f"-I{TESTS}/Inputs"]
    compile_it += [f"-D_FORTIFY_SOURCE={level[-1]}", str(TESTS / "runtime" / name)]
    newer = ["-isystem", f"{root}/usr/include/{TRIPLE}", "-isystem", f"{root}/usr/include"]
    newer += [*link_flags(str(libraries)), str(libraries / "libc.so.6")]
    newer += [str(libraries / "libm.so.6"), "-Wl,--allow-shlib-undefined"]
    hashes = []
    builds: dict[str, list[str]] = {"own": [], "newer": newer}
    for program, flags in builds.items():
        succeed([*compile_it, *flags, "-o", program], folder)
        hashes.append(succeed([TESTS / "Inputs/hash-of", "", f"./{program}"], folder).strip())
    if hashes[0] != hashes[1]:
        raise Failure(f"the hash is {hashes[1]}, and {hashes[0]} with this machine's headers")
    return ""


def main() -> int:
    parser = make_parser(__doc__)
    arguments = parser.parse_args()
    build = arguments.build_dir
    work = build / "conformance/newer_libc"
    tests = [name for name in runtime_tests.names() if name not in LEFT_OUT]
    with_headers = [f"headers/fortify-{n}/{name}" for n in (0, 2) for name in HEADER_PROGRAMS]
    chosen = select(parser, tests + with_headers, arguments.only or [])
    root = debian.fetch(RELEASE, PACKAGES, work / "packages")
    status = 0
    if names := [name for name in chosen if name in tests]:
        status |= run_lit(names, build, work / "lit", libraries_in(root), arguments.jobs)
    if names := [name for name in chosen if name in with_headers]:
        status |= run_cases(
            names, lambda case: check_headers(case, build, work / "headers", root), arguments.jobs
        )
    return status


if __name__ == "__main__":
    sys.exit(run_main(main))
