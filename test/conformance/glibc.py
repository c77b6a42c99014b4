#!/usr/bin/python3
"""Checks glibc's thread and timer tests: each passes on both clocks, with one schedule.

A case is a tst-*.c file of sysdeps/pthread, nptl or rt, without ".c", such as nptl/tst-cond22. It
is skipped unless it builds outside glibc and passes with plain clang. One that starts another
process must pass too, but its schedules are not compared.
"""

import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from suite.builds import HOST, PLAIN_CLANG, Failure, Words, succeed
from suite.cache import Cache
from suite.cases import Skip, kept_on_failure, run_cases, run_main, select
from suite.outside import (
    Compiler,
    Schedule,
    Tally,
    Test,
    make_suite_parser,
    read_known_failures,
    unpack,
)

FOLDERS = ["sysdeps/pthread", "nptl", "rt"]
# What the tests include, and the installed libc lacks.
INTERNAL_HEADERS = ["support", "include", f"sysdeps/{HOST}", "sysdeps/generic"]
BORROWED = ["test-skeleton.c", "posix/tst-vfork*", "locale/tst-C-locale.c", "elf/tst-*.c"]
LEAST_BUILT = 250
LEAST_PERCENT = 95
KNOWN_FAILURE_LIMIT_S = 30  # Some hang.

# What glibc's own build would define.
FLAGS = [
    *("-O1", "-w", "-Wno-everything", "-pthread", "-fPIC", "-fgnu89-inline", "-D_GNU_SOURCE"),
    *("-DTIMEOUTFACTOR=1", "-D_ISOMAC", "-Dattribute_hidden=", "-Dlibc_hidden_proto(name)="),
    *("-D__HAVE_64B_ATOMICS=1", "-DUSE_ATOMIC_COMPILER_BUILTINS=1"),
]
# In place of the files that only glibc's own build can make or use.
STAND_INS = {
    "config.h": "",
    "elf/dl-tunables.h": "",
    "shlib-compat.h": "#define TEST_COMPAT(...) 0",
    "atomic.h": """
        #define atomic_load_acquire(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
        #define atomic_load_relaxed(place) __atomic_load_n(place, __ATOMIC_RELAXED)
        #define atomic_store_relaxed(place, value) __atomic_store_n(place, value, __ATOMIC_RELAXED)
    """,
    "support/support_paths.c": 'const char support_objdir_root[] = ".";',
}
NOT_SUPPORT = re.compile(r"tst-.*|.*-container|.*_main|README.*|test-.*|links-.*|.*time64")
MAKEFILE_FLAGS = re.compile(r"^CFLAGS-(tst-\S+)\.c \+= (.*)", re.MULTILINE)
LOADED_MODULE = re.compile(r'"(tst-[\w-]+)\.so"')

# The rest of what the makefiles say.
LINKED_WITH = {
    "tst-_res1": ["tst-_res1mod1", "tst-_res1mod2"],
    "tst-fini1": ["tst-fini1mod"],
}
ARGUMENTS = {
    "tst-cancel7": ["--command", "exec ./test"],
    "tst-cancelx7": ["--command", "exec ./test"],
    "tst-exec4": ["./test"],
    "tst-mqueue7": ["--", "./test"],
    "tst-umask1": ["umask.temp"],
}
# These loop on calls that take far longer than the 32 ticks that they are charged.
# A model of a slower machine lets them end in about the time that they mean to.
SLOW_RATE = "rate=0.05"
SLOWED = re.compile(r"tst-(cond1[678]|create-detached|.*-select-loop|rwlock-try.*-stall)")

STARTS_PROCESS = re.compile(
    r"x?fork|vfork|_Fork|x?clone|x?system|popen|x?posix_spawnp?|f?exec[lv]\w*"
    r"|support_\w*sub(process|program)\w*"
)
NO_BUILD = "it does not build outside glibc"
NO_PASS = "it does not pass with plain clang"


class Builder:
    def __init__(self, compiler: Compiler, sources: Path, jobs: int) -> None:
        self.compiler = compiler
        self.sources = sources
        self.flags: list[str | Path] = [*FLAGS, "-I", sources]
        # After the installed headers, of which these folders have versions for other systems.
        for folder in [*FOLDERS, *INTERNAL_HEADERS]:
            self.flags += ["-idirafter", sources / folder]
        makefiles = "".join((sources / folder / "Makefile").read_text() for folder in FOLDERS)
        self.own_flags = dict(MAKEFILE_FLAGS.findall(makefiles))
        self.support = compiler.keep(self.flags, ".a", lambda path: self.make_support(path, jobs))

    def compile(self, source: Path) -> Path:
        own = [flag for flag in self.own_flags.get(source.stem, "").split() if flag[:2] == "-f"]
        return self.compiler.compile([*self.flags, *own, source])

    def make_support(self, archive: Path, jobs: int) -> None:
        """Leaves out the parts that do not build. The tests that need one then fail to link."""

        def compile_part(source: Path) -> Path | None:
            try:
                return self.compiler.compile([*self.flags, "-include", "limits.h", source])
            except Failure:
                return None

        folder = self.sources / "support"
        parts = sorted(path for path in folder.glob("*.c") if not NOT_SUPPORT.fullmatch(path.stem))
        with ThreadPoolExecutor(jobs) as pool:
            objects = [*filter(None, pool.map(compile_part, parts))]
        objects.append(self.compile(folder / "support_test_main.c"))
        succeed(["ar", "rcs", archive, *objects], archive.parent)

    def build(self, source: Path, folder: Path) -> None:
        parts = [source.with_stem(stem) for stem in LINKED_WITH.get(source.stem, [])]
        objects: Words = [*map(self.compile, [source, *parts]), self.support]
        self.compiler.link([*objects, "-rdynamic", "-lm"], folder / "test")
        for stem in set(LOADED_MODULE.findall(source.read_text(encoding="latin-1"))):
            module = self.compile(source.with_stem(stem))
            self.compiler.link([module, "-shared"], folder / f"{stem}.so")

    def starts_process(self, source: Path) -> bool:
        symbols = succeed(["nm", "--undefined-only", "-j", self.compile(source)], self.sources)
        return any(map(STARTS_PROCESS.fullmatch, symbols.split()))


def make_test(name: str, folder: Path, time_limit: int) -> Test:
    """With TEST_DIRECT, the driver does not fork, and writes how the test is meant to end."""
    ending = folder / "ending"
    (folder / "Makefile").write_text("tst-cancel4 reads this, as it would in glibc's tree.\n")

    def is_expected(status: int) -> bool:
        lines = ending.read_text().splitlines() if ending.exists() else []
        expected = dict(line.partition("=")[::2] for line in lines)
        if "signal" in expected:
            return status < 0 and signal.strsignal(-status) == expected["signal"]
        return status == int(expected.get("exit", 0))

    environment = {key: str(folder) for key in ["TMPDIR", "LD_LIBRARY_PATH"]}
    command: Words = [folder / "test", *ARGUMENTS.get(Path(name).name, [])]
    return Test(
        command, folder, time_limit, {**environment, "TEST_DIRECT": str(ending)}, is_expected
    )


def main() -> int:
    parser = make_suite_parser(__doc__)
    arguments = parser.parse_args()
    home = arguments.build_dir / "conformance" / "glibc"
    sources = home / "sources"
    members = [f"*/{member}" for member in [*FOLDERS, *INTERNAL_HEADERS, *BORROWED]]
    unpack("glibc/glibc-*.tar.xz", "glibc-source", 1, members, sources)
    for path, text in STAND_INS.items():
        (sources / path).write_text(text + "\n")
    names = [
        f"{folder}/{source.stem}"
        for folder in FOLDERS
        for source in sorted((sources / folder).glob("tst-*.c"))
    ]
    chosen = select(parser, names, arguments.only or [])
    known = read_known_failures(arguments.known, "glibc", names)
    alone, several = Tally("one process", known), Tally("several processes", known)
    cache = Cache(home / "cache")
    plain = Builder(Compiler(PLAIN_CLANG, [], home), sources, arguments.jobs)
    compiler = Compiler.of_drts(arguments.build_dir, "drts-clang", home)
    drts = Builder(compiler, sources, arguments.jobs)
    built = []

    def plain_verdict(source: Path, test: Test) -> str:
        reason = NO_BUILD
        try:
            plain.build(source, test.folder)
            reason = NO_PASS
            test.run()
        except Failure:
            return reason
        return ""

    def attempt(source: Path, test: Test, compares: bool) -> Schedule | None:
        drts.build(source, test.folder)
        if compares:
            return test.run_on_both_clocks([SLOW_RATE] if SLOWED.fullmatch(source.stem) else [])
        test.run("clock=real")
        return None

    def check(name: str) -> str:
        source = sources / f"{name}.c"
        with kept_on_failure(home / "runs" / name) as folder:
            test = make_test(name, folder, arguments.time_limit)
            reason = cache.get([name, *FLAGS], lambda: plain_verdict(source, test))
            if reason != NO_BUILD:
                built.append(name)
            if reason:
                raise Skip(reason)
            tally = several if plain.starts_process(source) else alone
            if name in known:
                test = replace(test, time_limit=min(test.time_limit, KNOWN_FAILURE_LIMIT_S))
            return tally.judge(name, lambda: attempt(source, test, tally is alone))

    status = run_cases(chosen, check, arguments.jobs)
    print(f"{len(built)} of {len(chosen)} build", alone, several, sep="\n")
    if chosen == names and (
        len(built) < LEAST_BUILT or 100 * len(alone.passed) < LEAST_PERCENT * len(alone.tried)
    ):
        print(f"at least {LEAST_BUILT} must build, and {LEAST_PERCENT}% with one process pass")
        return 1
    return status


if __name__ == "__main__":
    sys.exit(run_main(main))
